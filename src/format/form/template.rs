//! The text of a vertex, made once for each arrangement of its legs.

use super::names::ModelNames;
use crate::diagram::Diagram;
use crate::format::buffer::leg_order::{LegOrder, UsualOrder};
use crate::format::buffer::text::{Piece, Short};
use crate::format::grf::UNASSIGNED;
use crate::format::text::joined;
use crate::model::Vertex;

/// A vertex's text, up to the index of each leg.
pub(super) struct Template {
    pub order: LegOrder,
    pub head: Piece<32>,
    pub legs: Box<[Piece<16>]>,
}

/// The same, if the order is usual and all are short.
#[derive(Clone, Copy, Default)]
pub(super) struct Usual {
    pub order: UsualOrder,
    pub head: Short<32>,
    pub legs: [Short<16>; 4],
}

impl Template {
    pub fn new(names: &ModelNames, diagram: &Diagram, node: usize) -> (Self, Option<Usual>) {
        let (order, ends) = (LegOrder::new(diagram, node), diagram.shape.ends_at(node));
        let head = Piece::new(if diagram.is_assigned() {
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
            Piece::new(format!(",leg({name}"))
        };
        let own = Self { legs: order.legs.iter().map(leg).collect(), order, head };
        let usual = own.usual();
        (own, usual)
    }

    fn usual(&self) -> Option<Usual> {
        let mut legs = [Short::default(); 4];
        for (short, leg) in legs.iter_mut().zip(&self.legs) {
            *short = leg.short()?;
        }
        Some(Usual { order: self.order.usual()?, head: self.head.short()?, legs })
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
