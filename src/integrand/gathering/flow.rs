//! The flow along fermion lines, after Denner, Eck, Hahn and Küblbeck, Nucl. Phys. B387 (1992) 467.

use crate::diagram::{Diagram, End, FermionLines};
use crate::integrand::rules::spinor_pairs;
use crate::limits;
use crate::model::rules::Placement;

pub(super) struct Flow {
    /// For each end, whether the flow leaves a vertex by it.
    pub leaves: [bool; 256],
    /// The lines of the closed fermion loops, as bits.
    closed_lines: u128,
    /// Whether the graph has a minus sign with this flow.
    pub is_negative: bool,
    pub placements: Vec<Placement>,
}

impl Flow {
    /// With `ignores_arrows`, a loop's direction depends on its lines alone, so that the graphs with
    /// both directions can merge. The sign changes for each line that the flow runs against, and for
    /// each pair of a vertex that it enters by the barred leg.
    pub fn new(diagram: &Diagram, lines: &FermionLines, ignores_arrows: bool) -> Self {
        let (model, shape) = (diagram.setup.model(), diagram.shape);
        let mut flow = Self {
            leaves: [false; 256],
            closed_lines: 0,
            is_negative: diagram.sfactor < 0,
            placements: Vec::new(),
        };
        let is_spinor = |&exit: &End| !model.particle_at(diagram.incoming(exit)).is_ghost();
        for (exits, is_closed) in lines.chains().filter(|(exits, _)| exits.iter().any(is_spinor)) {
            // The user may have to give a counter term its rule, and then expects the arrows.
            let has_counter_term = exits.iter().any(|&exit| shape.loops[shape.node_at(exit)] > 0);
            let is_reversed = ignores_arrows && is_closed && !has_counter_term && exits[0] % 2 == 1;
            for exit in exits.iter().map(|exit| exit ^ End::from(is_reversed)) {
                flow.leaves[usize::from(exit)] = true;
                flow.closed_lines |= u128::from(is_closed) << (exit / 2);
                flow.is_negative ^= is_spinor(&exit) && !diagram.is_psi(exit ^ 1);
            }
        }
        for node in shape.externals..shape.nodes {
            let placement = flow.placement(diagram, node);
            flow.is_negative ^= placement.transposed.count_ones() % 2 == 1;
            flow.placements.push(placement);
        }
        flow
    }

    fn placement(&self, diagram: &Diagram, node: usize) -> Placement {
        let ascending = diagram.shape.ends_at(node);
        let mut buffer = [0; limits::LEGS];
        let ends = diagram.ends_in_model_order(node, &mut buffer);
        let place = |end: &End| ascending.partition_point(|other| other < end) as u8;
        let mut placement =
            Placement { places: ends.iter().map(place).collect(), transposed: 0, closed: 0 };
        for [barred, _] in spinor_pairs(diagram.setup.model(), diagram.vertex(node)) {
            let end = ends[usize::from(barred)];
            if !self.leaves[usize::from(end)] {
                placement.transposed |= 1 << barred;
            }
            if self.closed_lines >> (end / 2) & 1 == 1 {
                placement.closed |= 1 << barred;
            }
        }
        placement
    }
}
