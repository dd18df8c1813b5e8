//! The text of a vertex, made once for each arrangement of its legs.

use super::names::ModelNames;
use crate::diagram::Diagram;
use crate::format::buffer::leg_order::{LegOrder, QuickLegOrder};
use crate::format::buffer::text::{PreparedText, ShortText};
use crate::format::grf::UNASSIGNED;
use crate::format::text::joined;
use crate::model::Vertex;

/// A vertex's text, up to the index of each leg.
pub(super) struct Template {
    pub order: LegOrder,
    pub head: PreparedText<32>,
    pub legs: Box<[PreparedText<16>]>,
}

/// A template of fixed size, for a vertex with at most four legs and short names.
#[derive(Clone, Copy, Default)]
pub(super) struct QuickTemplate {
    pub order: QuickLegOrder,
    pub head: ShortText<32>,
    pub legs: [ShortText<16>; 4],
}

impl Template {
    pub fn new(
        names: &ModelNames,
        diagram: &Diagram,
        node: usize,
    ) -> (Self, Option<QuickTemplate>) {
        let order = LegOrder::new(diagram, node);
        let ends = diagram.shape.ends_at(node);
        let head = PreparedText::new(if diagram.is_assigned() {
            vertex_head(names, diagram.vertex(node))
        } else {
            format!("\n *vertex({UNASSIGNED},{},1", diagram.shape.loops[node])
        });
        let leg = |&place: &u8| {
            let name = if diagram.is_assigned() {
                &names.particles[usize::from(diagram.incoming(ends[usize::from(place)]))]
            } else {
                UNASSIGNED
            };
            PreparedText::new(format!(",leg({name}"))
        };
        let own = Self { legs: order.legs.iter().map(leg).collect(), order, head };
        let quick = own.quick();
        (own, quick)
    }

    fn quick(&self) -> Option<QuickTemplate> {
        let mut legs = [ShortText::default(); 4];
        for (short, leg) in legs.iter_mut().zip(&self.legs) {
            *short = leg.short()?;
        }
        Some(QuickTemplate { order: self.order.quick()?, head: self.head.short()?, legs })
    }
}

fn vertex_head(names: &ModelNames, vertex: &Vertex) -> String {
    let name = names.of_vertex(vertex);
    let powers = names.couplings.iter().zip(&vertex.orders).filter(|(_, order)| **order != 0);
    let powers = joined(
        powers.map(
            |(name, order)| if *order == 1 { name.clone() } else { format!("{name}^{order}") },
        ),
        "*",
    );
    format!("\n *vertex({name},{},{}", vertex.loops, if powers.is_empty() { "1" } else { &powers })
}
