//! The text of a vertex, made once for each arrangement of its legs.

use crate::diagram::{Diagram, End};
use crate::format::grf::UNASSIGNED;
use crate::format::symbols::Symbols;
use crate::format::text::{Piece, joined};
use crate::limits;
use crate::model::Vertex;

/// A vertex's text. Legs and pairs name its ends by their places in ascending order.
pub(super) struct Template {
    pub head: Piece<32>,
    pub legs: Box<[(Piece<16>, u8)]>,
    pub pairs: Box<[[u8; 2]]>,
    pub usual: Option<Usual>,
}

/// The same for three or four short legs and one pair at most, which need no checks.
pub(super) struct Usual {
    pub legs: [(Piece<16>, u8); 4],
    pub pair: [u8; 2],
    pub has_pair: bool,
}

impl Template {
    pub fn new(names: &Symbols, diagram: &Diagram, node: usize) -> Self {
        let (ends, mut ordered) = (diagram.shape.ends_at(node), [0; limits::LEGS]);
        let place = |end: End| ends.partition_point(|&other| other < end) as u8;
        let (head, shown, pairs) = if diagram.is_assigned() {
            let vertex = diagram.vertex(node);
            (
                vertex_head(names, vertex),
                diagram.ends_in_model_order(node, &mut ordered),
                &vertex.pairs[..],
            )
        } else {
            (format!("\n *vertex({UNASSIGNED},{},1", diagram.shape.loops[node]), ends, &[][..])
        };
        let leg = |&end: &End| {
            let name = if diagram.is_assigned() {
                &names.particles[usize::from(diagram.incoming(end))]
            } else {
                UNASSIGNED
            };
            (Piece::new(format!(",leg({name}")), place(end))
        };
        let (head, legs): (Piece<32>, Box<[(Piece<16>, u8)]>) =
            (Piece::new(head), shown.iter().map(leg).collect());
        let is_short = head.is_short() && legs.iter().all(|(leg, _)| leg.is_short());
        Self {
            usual: (is_short && (3..=4).contains(&legs.len()) && pairs.len() < 2).then(|| Usual {
                legs: std::array::from_fn(|at| {
                    legs.get(at).cloned().unwrap_or((Piece::new(""), 3))
                }),
                pair: pairs
                    .first()
                    .map_or([0; 2], |pair| pair.map(|leg| place(shown[usize::from(leg)]))),
                has_pair: !pairs.is_empty(),
            }),
            head,
            legs,
            pairs: pairs
                .iter()
                .map(|pair| pair.map(|leg| place(shown[usize::from(leg)])))
                .collect(),
        }
    }
}

fn vertex_head(names: &Symbols, vertex: &Vertex) -> String {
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
