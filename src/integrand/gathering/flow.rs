//! The flow along fermion lines, after Denner, Eck, Hahn and Küblbeck, Nucl. Phys. B387 (1992) 467.

use super::lorentz::Seat;
use super::rules::spinor_pairs;
use crate::diagram::{Diagram, End, FermionLines};
use crate::limits;

pub(super) struct Flow {
    /// Whether it leaves a node by each end.
    pub leaves: [bool; 256],
    /// The lines in its loops, as bits.
    closed: u128,
    /// The graph's sign with it.
    pub is_negative: bool,
    /// The seat of each vertex.
    pub seats: Vec<Seat>,
}

impl Flow {
    /// With `ignores_arrows`, a loop's direction depends on its lines alone. The sign changes for each
    /// line that the flow runs against, and each pair that it enters by the barred leg.
    pub fn new(diagram: &Diagram, lines: &FermionLines, ignores_arrows: bool) -> Self {
        let (model, shape) = (diagram.setup.model(), diagram.shape);
        let is_negative = diagram.sfactor < 0;
        let mut flow = Self { leaves: [false; 256], closed: 0, is_negative, seats: Vec::new() };
        let is_spinor = |&exit: &End| !model.particle_at(diagram.incoming(exit)).is_ghost();
        for (exits, is_closed) in lines.chains().filter(|it| it.0.iter().any(is_spinor)) {
            // A counter term may stay open, for a user who then expects the arrows.
            let is_tree = |&exit: &End| shape.loops[shape.node_at(exit)] == 0;
            let may_turn = ignores_arrows && is_closed && exits.iter().all(is_tree);
            let turn = if may_turn { exits[0] % 2 } else { 0 };
            for exit in exits.iter().map(|exit| exit ^ turn) {
                flow.leaves[usize::from(exit)] = true;
                flow.closed |= u128::from(is_closed) << (exit / 2);
                flow.is_negative ^= is_spinor(&exit) && !diagram.is_psi(exit ^ 1);
            }
        }
        flow.seats = (shape.externals..shape.nodes).map(|node| flow.seat(diagram, node)).collect();
        flow.is_negative ^=
            flow.seats.iter().map(|it| it.turned.count_ones()).sum::<u32>() % 2 == 1;
        flow
    }

    fn seat(&self, diagram: &Diagram, node: usize) -> Seat {
        let (own, mut ordered) = (diagram.shape.ends_at(node), [0; limits::LEGS]);
        let ends = diagram.ends_in_model_order(node, &mut ordered);
        let places = ends.iter().map(|end| own.partition_point(|it| it < end) as u8).collect();
        let mut seat = Seat { places, turned: 0, closed: 0 };
        for [barred, _] in spinor_pairs(diagram.setup.model(), diagram.vertex(node)) {
            let end = ends[usize::from(barred)];
            seat.turned |= u32::from(!self.leaves[usize::from(end)]) << barred;
            seat.closed |= ((self.closed >> (end / 2) & 1) as u32) << barred;
        }
        seat
    }
}
