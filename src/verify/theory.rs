//! A process's model, reduced to what a zero-dimensional theory needs.

use num_rational::BigRational;

use super::series::{Legs, Series, joined};
use crate::model::{ConservedNumbers, ParticleId, conserved_numbers};
use crate::process::{Bound, Setup};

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
    /// Only couplings with a bound are variables of the series.
    pub ceilings: Vec<i32>,
    bounds: Vec<Bound>,
    conserved: Option<ConservedNumbers>,
}

impl Theory {
    /// Topologies are the graphs of one real scalar that has a vertex of each kind.
    pub fn new(setup: &Setup) -> Self {
        let (process, model) = (&setup.process, setup.model());
        let assigned = process.request.assigned;
        let field = |particle: ParticleId| if assigned { particle } else { 0 };
        let bounded = process
            .order_bounds()
            .enumerate()
            .filter(|&(_, bound)| assigned && bound != Bound::ANY);
        let (couplings, bounds): (Vec<usize>, Vec<Bound>) = bounded.unzip();
        let all_ceilings = setup.order_ceilings();
        let mut kinds = rustc_hash::FxHashSet::default();
        let mut interactions = Vec::new();
        let mut with_leg = vec![Vec::new(); model.particles().len()];
        for (_, vertex) in setup.active_vertices() {
            let affordable = couplings
                .iter()
                .all(|&coupling| i32::from(vertex.orders[coupling]) <= all_ceilings[coupling]);
            if affordable && (assigned || kinds.insert((vertex.legs.len(), vertex.loops))) {
                let legs = joined(vertex.legs.iter().map(|&leg| field(leg)), &[]);
                legs.chunk_by(|a, b| a == b)
                    .for_each(|equal| with_leg[usize::from(equal[0])].push(interactions.len()));
                let value = Series::monomial(
                    couplings.iter().map(|&coupling| vertex.orders[coupling].into()).collect(),
                );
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
            one: Series::monomial(couplings.iter().map(|_| 0).collect()),
            ceilings: couplings.iter().map(|&coupling| all_ceilings[coupling]).collect(),
            bounds,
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
            powers.iter().zip(&self.bounds).all(|(&power, bound)| bound.contains(power))
        });
        wanted.map(|(_, value)| value).sum()
    }
}
