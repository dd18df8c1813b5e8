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

/// The same for three or four legs and one pair at most, which need no loops.
#[derive(Clone, Copy, Default)]
pub(in crate::format) struct UsualOrder {
    legs: [u8; 4],
    pair: [u8; 2],
}

impl LegOrder {
    pub fn new(diagram: &Diagram, node: usize) -> Self {
        let (ends, mut ordered) = (diagram.shape.ends_at(node), [0; limits::LEGS]);
        let (shown, pairs) = if diagram.is_assigned() {
            (diagram.ends_in_model_order(node, &mut ordered), &diagram.vertex(node).pairs[..])
        } else {
            (ends, &[][..])
        };
        let legs: Box<[u8]> = shown.iter().map(|&end| place_of(ends, end)).collect();
        let pairs: Box<[_]> = pairs.iter().map(|it| it.map(|leg| legs[usize::from(leg)])).collect();
        Self { legs, pairs }
    }

    pub fn usual(&self) -> Option<UsualOrder> {
        // No such vertex has an end at this place.
        let none = 4;
        ((3..=4).contains(&self.legs.len()) && self.pairs.len() < 2).then(|| UsualOrder {
            legs: std::array::from_fn(|leg| self.legs.get(leg).copied().unwrap_or(none)),
            pair: self.pairs.first().copied().unwrap_or([none; 2]),
        })
    }
}

/// What the vertex lacks is `NO_END`.
impl UsualOrder {
    #[inline(always)]
    pub fn leg(&self, leg: usize, ends: &FirstEnds) -> End {
        ends[usize::from(self.legs[leg]) % ends.len()]
    }

    #[inline(always)]
    pub fn pair(&self, ends: &FirstEnds) -> [End; 2] {
        self.pair.map(|place| ends[usize::from(place) % ends.len()])
    }
}
