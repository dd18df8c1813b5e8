//! A process's model, reduced to what a zero-dimensional theory needs.

use num_rational::BigRational;

use super::series::{Legs, Powers, Series, joined};
use crate::model::{ConservedNumbers, ParticleId, conserved_numbers};
use crate::process::{Condition, Setup};

pub(super) struct Interaction {
    pub legs: Legs,
    pub loops: u32,
    pub value: Series,
}

pub(super) struct Theory {
    pub anti: Vec<ParticleId>,
    pub may_be_internal: Vec<bool>,
    pub may_carry_tadpole: Vec<bool>,
    pub interactions: Vec<Interaction>,
    /// The interactions that each particle enters.
    pub with_leg: Vec<Vec<usize>>,
    pub externals: Legs,
    /// The series 1.
    pub one: Series,
    /// Only the sums over vertices that have a bound are variables of the series.
    pub ceilings: Vec<i32>,
    sums: Vec<Condition>,
    conserved: Option<ConservedNumbers>,
}

impl Theory {
    /// Topologies are the graphs of one real scalar that has a vertex of each kind.
    pub fn new(setup: &Setup) -> Self {
        let (process, model) = (&setup.process, setup.model());
        let assigned = process.request.assigned;
        let field = |particle: ParticleId| if assigned { particle } else { 0 };
        let mut sums = process.sums();
        sums.retain(|sum| assigned || sum.measure.is_topological());
        let share = |sum: &Condition, id, vertex| sum.measure.share(model, id, vertex).unwrap_or(0);
        // A negative share could make up for any excess.
        let ceiling = |sum: &Condition| {
            let only_grows =
                setup.active_vertices().all(|(id, vertex)| share(sum, id, vertex) >= 0);
            if only_grows && !sum.is_inverse { sum.bound.most() } else { i32::MAX }
        };
        let ceilings: Vec<i32> = sums.iter().map(ceiling).collect();
        let mut kinds = rustc_hash::FxHashSet::default();
        let mut interactions = Vec::new();
        let mut with_leg = vec![Vec::new(); model.particles().len()];
        for (id, vertex) in setup.active_vertices() {
            let powers: Powers = sums.iter().map(|sum| share(sum, id, vertex)).collect();
            let affordable = powers.iter().zip(&ceilings).all(|(power, ceiling)| power <= ceiling);
            if affordable && (assigned || kinds.insert((vertex.legs.len(), vertex.loops))) {
                let legs = joined(vertex.legs.iter().map(|&leg| field(leg)), &[]);
                legs.chunk_by(|a, b| a == b)
                    .for_each(|equal| with_leg[usize::from(equal[0])].push(interactions.len()));
                let value = Series::monomial(powers);
                interactions.push(Interaction { legs, loops: vertex.loops.into(), value });
            }
        }
        Self {
            anti: if assigned { setup.anti.clone() } else { vec![0] },
            may_be_internal: if assigned { process.may_be_internal() } else { vec![true] },
            may_carry_tadpole: model
                .particles()
                .iter()
                .map(|particle| !assigned || !particle.no_tadpole)
                .collect(),
            interactions,
            with_leg,
            externals: joined(process.incoming_particles().map(field), &[]),
            one: Series::monomial(sums.iter().map(|_| 0).collect()),
            ceilings,
            sums,
            conserved: assigned.then(|| conserved_numbers(model)),
        }
    }

    pub fn anti(&self, particle: ParticleId) -> ParticleId {
        self.anti[usize::from(particle)]
    }

    pub fn internal_particles(&self) -> impl Iterator<Item = ParticleId> + Clone {
        (0..self.anti.len() as ParticleId)
            .filter(|&particle| self.may_be_internal[usize::from(particle)])
    }

    /// False only if no graph has these legs. It saves most of the work in a large model.
    pub fn may_join(&self, legs: impl IntoIterator<Item = ParticleId>) -> bool {
        self.conserved.as_ref().is_none_or(|conserved| conserved.balance(legs))
    }

    /// The sum of the terms whose orders the process asks for.
    pub fn within_bounds(&self, series: &Series) -> BigRational {
        let wanted = series.0.iter().filter(|(powers, _)| {
            powers.iter().zip(&self.sums).all(|(&power, sum)| sum.may_hold(power, power))
        });
        wanted.map(|(_, value)| value).sum()
    }
}
