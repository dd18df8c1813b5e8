//! Bounds on quantities that add up over a graph's vertices: orders and numbers of lines.

use crate::model::{ParticleId, Vertex};
use crate::process::{Bound, Process};

/// The quantities that the assignment follows as it goes. Any more are checked at its end.
pub(super) const LANES: usize = 8;

/// One value for each of the first `LANES` quantities.
pub(super) type Cost = [i16; LANES];

#[derive(Clone)]
enum Measure {
    Order(usize),
    /// The legs that carry one of these particles.
    Legs(Vec<ParticleId>),
}

#[derive(Clone)]
pub(super) struct Quantity {
    measure: Measure,
    pub least: i32,
    pub most: i32,
}

impl Quantity {
    pub fn of(&self, vertex: &Vertex) -> i32 {
        match &self.measure {
            Measure::Order(coupling) => vertex.orders[*coupling].into(),
            Measure::Legs(particles) => {
                vertex.legs.iter().filter(|leg| particles.contains(leg)).count() as i32
            }
        }
    }
}

pub(super) fn quantities(process: &Process) -> Vec<Quantity> {
    let bounded = process.order_bounds().enumerate().filter(|&(_, bound)| bound != Bound::ANY);
    let orders = bounded.map(|(coupling, bound)| Quantity {
        measure: Measure::Order(coupling),
        least: bound.least(),
        most: bound.most(),
    });
    let lines = process.request.lines.iter().map(|lines| {
        // An internal line is two legs of vertices, and an external one is one.
        let external = process
            .incoming_particles()
            .filter(|particle| lines.particles.contains(particle))
            .count() as i32;
        let (least, most) = (2 * lines.bound.least() + external, 2 * lines.bound.most() + external);
        Quantity { measure: Measure::Legs(lines.particles.clone()), least, most }
    });
    orders.chain(lines).collect()
}

/// The first `LANES` values of `value`, clamped, and `filler` where there are fewer quantities.
pub(super) fn lanes(
    quantities: &[Quantity],
    filler: i16,
    value: impl Fn(&Quantity) -> i32,
) -> Cost {
    let clamped = |quantity| value(quantity).clamp(i16::MIN.into(), i16::MAX.into()) as i16;
    std::array::from_fn(|lane| quantities.get(lane).map_or(filler, clamped))
}

#[inline(always)]
pub(super) fn at_most(cost: &Cost, limit: &Cost) -> bool {
    (0..LANES).fold(true, |within, lane| within & (cost[lane] <= limit[lane]))
}

/// `total` after a part of it has grown from `old` to `new`.
#[inline(always)]
pub(super) fn grown(total: Cost, old: &Cost, new: &Cost) -> Cost {
    std::array::from_fn(|lane| total[lane].wrapping_add(new[lane]).wrapping_sub(old[lane]))
}
