//! Bounds on quantities that add up over a graph's vertices: orders and numbers of lines.

use std::cell::Cell;

use crate::model::VertexId;
use crate::process::{Condition, Measure, Setup};

/// The quantities that the assignment follows as it goes. Any more are checked at its end.
pub(crate) const LANES: usize = 8;

/// One value for each of the first `LANES` quantities.
pub(crate) type Cost = [i16; LANES];

/// A condition on the sum of the vertices' shares.
#[derive(Clone)]
pub(crate) struct Quantity {
    pub condition: Condition,
    /// What is known of the sum of any graph that meets it.
    pub least: i32,
    pub most: i32,
    /// A lane holds the shares without this many low bits, so that no sum overflows.
    shift: u32,
}

impl Quantity {
    /// `sums` are the least and the greatest that any graph could have, and `reach` the greatest
    /// size of a sum over some of its vertices.
    fn new(condition: Condition, sums: [i32; 2], reach: i32) -> Self {
        let (from, to) = (condition.bound.least(), condition.bound.most());
        let (least, most) = match condition.is_inverse {
            false => (from, to),
            true if from <= sums[0] => (to + 1, i32::MAX),
            true if to >= sums[1] => (i32::MIN, from - 1),
            true => (i32::MIN, i32::MAX),
        };
        let shift =
            (0..i32::BITS).find(|shift| reach >> shift < i32::from(i16::MAX) / 2).unwrap_or(0);
        Self { condition, least, most, shift }
    }

    pub fn of(&self, setup: &Setup, id: VertexId) -> i32 {
        share(&self.condition, setup, id)
    }

    /// Whether its lane alone decides it.
    pub fn is_exact(&self) -> bool {
        self.shift == 0 && (self.least, self.most) != (i32::MIN, i32::MAX)
    }
}

fn share(condition: &Condition, setup: &Setup, id: VertexId) -> i32 {
    condition.measure.share(setup.model(), id, setup.vertex(id)).unwrap_or(0)
}

/// The first `LANES` values of `value`, and `filler` where there are fewer quantities. Values are
/// rounded down, so a sum that is too large in its lane is too large in truth.
pub(crate) fn lanes(
    quantities: &[Quantity],
    filler: i16,
    value: impl Fn(&Quantity) -> i32,
) -> Cost {
    let clamped =
        |it: &Quantity| (value(it) >> it.shift).clamp(i16::MIN.into(), i16::MAX.into()) as i16;
    std::array::from_fn(|lane| quantities.get(lane).map_or(filler, clamped))
}

#[inline(always)]
pub(crate) fn at_most(cost: &Cost, limit: &Cost) -> bool {
    (0..LANES).fold(true, |within, lane| within & (cost[lane] <= limit[lane]))
}

/// `total` after a part of it has grown from `old` to `new`.
#[inline(always)]
pub(crate) fn grown(total: Cost, old: &Cost, new: &Cost) -> Cost {
    std::array::from_fn(|lane| total[lane].wrapping_add(new[lane]).wrapping_sub(old[lane]))
}

/// Follows one condition on a sum over vertices through the censuses.
pub(crate) struct Sum {
    condition: Condition,
    /// The least and the greatest share of a vertex of each kind.
    shares: Vec<[i32; 2]>,
    /// Over the censuses that were tried: the least and the greatest sum, and the greatest size.
    extremes: Cell<[i32; 2]>,
    reach: Cell<i32>,
}

impl Sum {
    /// `kinds` are the vertices of each kind.
    pub fn new(condition: Condition, setup: &Setup, kinds: &[&[VertexId]]) -> Self {
        let extremes = |kind: &&[VertexId]| {
            let values = kind.iter().map(|&id| share(&condition, setup, id));
            values.fold([i32::MAX, i32::MIN], |[least, most], value| {
                [least.min(value), most.max(value)]
            })
        };
        let shares = kinds.iter().map(extremes).collect();
        Self { condition, shares, extremes: [i32::MAX, i32::MIN].into(), reach: 0.into() }
    }

    /// Whether a graph with so many vertices of each kind could meet it.
    pub fn allows(&self, counts: &[u32]) -> bool {
        let total = |share: fn([i32; 2]) -> i32| {
            let terms = self
                .shares
                .iter()
                .zip(counts)
                .map(|(&it, &count)| share(it).saturating_mul(count as i32));
            terms.fold(0, i32::saturating_add)
        };
        let (least, most, [lowest, highest]) =
            (total(|it| it[0]), total(|it| it[1]), self.extremes.get());
        self.extremes.set([lowest.min(least), highest.max(most)]);
        self.reach.set(self.reach.get().max(total(|it| it[0].abs().max(it[1].abs()))));
        self.condition.may_hold(least, most)
    }

    /// `None` if no graph could break it.
    pub fn into_quantity(self) -> Option<Quantity> {
        let extremes @ [least, most] = self.extremes.get();
        let opposite =
            Condition { is_inverse: !self.condition.is_inverse, ..self.condition.clone() };
        let is_settled = matches!(self.condition.measure, Measure::Vertices(_));
        (least <= most && opposite.may_hold(least, most) && !is_settled)
            .then(|| Quantity::new(self.condition, extremes, self.reach.get()))
    }
}
