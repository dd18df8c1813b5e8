//! The order in which the model lists a vertex's legs, in terms of the ends that it has in a graph.

use crate::diagram::{Diagram, End, FirstEnds};
use crate::limits;

/// The place of an end among those of its node, which ascend.
pub(in crate::format) fn place_of(ends: &[End], end: End) -> u8 {
    ends.partition_point(|&other| other < end) as u8
}

/// A vertex's legs in the model's order, and its pairs of fermions, as places of its ends.
pub(in crate::format) struct LegOrder {
    pub legs: Box<[u8]>,
    pub pairs: Box<[[u8; 2]]>,
}

/// The order of a vertex with three or four legs and at most one pair of fermions. It has a fixed
/// size, so printing it needs no loop.
#[derive(Clone, Copy, Default)]
pub(in crate::format) struct QuickLegOrder {
    legs: [u8; 4],
    pair: [u8; 2],
}

impl LegOrder {
    pub fn new(diagram: &Diagram, node: usize) -> Self {
        let ends = diagram.shape.ends_at(node);
        let mut ordered = [0; limits::LEGS];
        let (shown, pairs) = if diagram.is_assigned() {
            (diagram.ends_in_model_order(node, &mut ordered), &diagram.vertex(node).pairs[..])
        } else {
            (ends, &[][..])
        };
        let legs: Box<[u8]> = shown.iter().map(|&end| place_of(ends, end)).collect();
        let pairs: Box<[_]> =
            pairs.iter().map(|pair| pair.map(|leg| legs[usize::from(leg)])).collect();
        Self { legs, pairs }
    }

    /// The order in its form of fixed size, if the vertex is small enough.
    pub fn quick(&self) -> Option<QuickLegOrder> {
        // No such vertex has an end at this place.
        let none = 4;
        ((3..=4).contains(&self.legs.len()) && self.pairs.len() < 2).then(|| QuickLegOrder {
            legs: std::array::from_fn(|leg| self.legs.get(leg).copied().unwrap_or(none)),
            pair: self.pairs.first().copied().unwrap_or([none; 2]),
        })
    }
}

impl QuickLegOrder {
    /// The end at which the model's leg number `leg` lies, or `NO_END` if there is no such leg.
    #[inline(always)]
    pub fn leg(&self, leg: usize, ends: &FirstEnds) -> End {
        ends[usize::from(self.legs[leg]) % ends.len()]
    }

    /// The ends of the pair of fermions, which are `NO_END` if there is no pair.
    #[inline(always)]
    pub fn pair(&self, ends: &FirstEnds) -> [End; 2] {
        self.pair.map(|place| ends[usize::from(place) % ends.len()])
    }
}
