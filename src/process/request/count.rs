//! Conditions on what can be counted in a graph: QGRAF's `true =` and `false =`, for any model.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, ParticleId, Vertex, VertexId};
use crate::process::{Bound, Process};

/// A number that each graph has. Legs are numbered from 1, as their momenta are.
///
/// A list of particles may be empty, and then every line counts. It is a set: a particle stands for
/// its antiparticle too, and a line counts once however often it is named.
///
/// ```
/// use feyngrc::{Bound, Count, Generator, Model, Process};
///
/// let mut process = Process::parse(&Model::load("all")?, "e- e+ -> e- e+")?;
/// let z_from_the_beams = Count::Channel { legs: &[1, 2], particles: &["Z"] };
/// process.set_loops(0)?.require(z_from_the_beams, Bound::at_least(1))?;
/// assert_eq!(Generator::new(&process)?.count()?, 1);
/// # Ok::<(), feyngrc::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Count<'a> {
    /// The internal lines with these particles.
    Lines(&'a [&'a str]),
    /// The internal lines with these particles that lie on a cycle.
    Chords(&'a [&'a str]),
    /// The internal lines with these particles whose removal splits the graph.
    Bridges(&'a [&'a str]),
    /// The bridges that have external legs on both sides.
    RegularBridges(&'a [&'a str]),
    /// The bridges of tadpoles.
    SingularBridges(&'a [&'a str]),
    /// The bridges that have exactly these legs on one side.
    Channel {
        /// At least one leg, and not all.
        legs: &'a [usize],
        /// What the bridge carries.
        particles: &'a [&'a str],
    },
    /// The sum of a whole-number property of the particles, over the internal lines.
    LineSum(&'a str),
    /// The sum of an order, or of a whole-number property, over the vertices.
    VertexSum(&'a str),
    /// The vertices with this many legs.
    Vertices(usize),
    /// The distinct vertices that these legs end on.
    LegVertices(&'a [usize]),
    /// The distinct vertices that these legs end on. No bound holds if another leg ends on one of them.
    OwnLegVertices(&'a [usize]),
}

/// Which internal lines count.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Place {
    Anywhere,
    Chord,
    Bridge,
    RegularBridge,
    SingularBridge,
    /// A bridge that has this set of legs on one side.
    Channel(u64),
}

/// What a line counts for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Weights {
    One,
    /// 1 each time that its particle or the antiparticle is in the list. Only a QGRAF control file
    /// has one there twice.
    Named(Vec<ParticleId>),
    /// A property, with its value for each particle.
    Function(String, Vec<i32>),
}

impl Weights {
    pub fn of(&self, model: &Model, particle: ParticleId) -> i32 {
        match self {
            Self::One => 1,
            Self::Named(named) => {
                named.iter().filter(|&&id| id == particle || id == model.anti(particle)).count()
                    as i32
            }
            Self::Function(_, values) => values[usize::from(particle)],
        }
    }
}

/// A [`Count`] whose names have been looked up in the model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Measure {
    Lines(Place, Weights),
    Order(usize),
    /// A property, with its value for each of the model's vertices. Automatic counter terms have 0.
    VertexSum(String, Vec<i32>),
    Vertices(usize),
    LegVertices {
        legs: u64,
        own: bool,
    },
}

impl Measure {
    /// What one vertex adds, if this is a sum over vertices. A line adds its weight at both ends.
    pub fn share(&self, model: &Model, id: VertexId, vertex: &Vertex) -> Option<i32> {
        match self {
            Self::Lines(Place::Anywhere, weights) => {
                Some(vertex.legs.iter().map(|&leg| weights.of(model, leg)).sum())
            }
            Self::Order(coupling) => Some(vertex.orders[*coupling].into()),
            Self::VertexSum(_, values) => Some(values.get(id as usize).copied().unwrap_or(0)),
            Self::Vertices(legs) => Some((vertex.legs.len() == *legs).into()),
            Self::Lines(..) | Self::LegVertices { .. } => None,
        }
    }

    /// Whether a topology has this number, whatever its particles.
    pub fn is_topological(&self) -> bool {
        matches!(self, Self::Lines(_, Weights::One) | Self::Vertices(_) | Self::LegVertices { .. })
    }

    /// The external legs that it tells from the others.
    pub fn legs(&self) -> u64 {
        match self {
            Self::Lines(Place::Channel(legs), _) | Self::LegVertices { legs, .. } => *legs,
            _ => 0,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Condition {
    pub measure: Measure,
    pub bound: Bound,
    /// Whether the number must be outside the bound.
    pub is_inverse: bool,
}

impl Condition {
    /// Leaves each particle in its list once, with or without its antiparticle.
    pub(crate) fn drop_repeats(&mut self, model: &Model) {
        if let Measure::Lines(_, Weights::Named(named)) = &mut self.measure {
            let mut seen = rustc_hash::FxHashSet::default();
            named.retain(|&id| seen.insert(id.min(model.anti(id))));
        }
    }

    /// Whether some number from `least` to `most` satisfies it.
    #[inline]
    pub fn may_hold(&self, least: i32, most: i32) -> bool {
        if self.is_inverse {
            least < self.bound.least() || most > self.bound.most()
        } else {
            least <= self.bound.most() && most >= self.bound.least()
        }
    }

    /// The particles that it keeps off all internal lines.
    pub(in crate::process) fn banned_particles(&self) -> impl Iterator<Item = ParticleId> {
        let named = match &self.measure {
            Measure::Lines(Place::Anywhere, Weights::Named(named))
                if !self.may_hold(1, limits::WEIGHT) =>
            {
                &named[..]
            }
            _ => &[],
        };
        named.iter().copied()
    }

    /// This condition as a bound on the sum of the vertices' [shares](Measure::share), if it can be one.
    pub fn on_shares(&self, process: &Process) -> Option<Self> {
        let bound = match &self.measure {
            Measure::Lines(Place::Anywhere, weights) => {
                let outer: i32 =
                    process.incoming_particles().map(|id| weights.of(&process.model, id)).sum();
                Bound::signed(
                    Some(2 * self.bound.least() + outer),
                    Some(2 * self.bound.most() + outer),
                )
            }
            Measure::Lines(..) | Measure::LegVertices { .. } => return None,
            _ => self.bound,
        };
        Some(Self { bound, ..self.clone() })
    }
}

impl Process {
    /// Keeps only the graphs whose number is within the bound.
    pub fn require(&mut self, count: Count, bound: Bound) -> Result<&mut Self> {
        self.add_condition(count, bound, false)
    }

    /// Keeps only the graphs that [`Process::require`] would drop.
    pub fn forbid(&mut self, count: Count, bound: Bound) -> Result<&mut Self> {
        self.add_condition(count, bound, true)
    }

    /// Removes all that was required or forbidden.
    pub fn clear_selections(&mut self) -> &mut Self {
        self.request.conditions.clear();
        self
    }

    pub(in crate::process) fn add_condition(
        &mut self,
        count: Count,
        bound: Bound,
        is_inverse: bool,
    ) -> Result<&mut Self> {
        let mut condition = self.condition(count, bound, is_inverse)?;
        condition.drop_repeats(&self.model);
        self.request.conditions.push(condition);
        Ok(self)
    }

    /// A condition with QGRAF's meaning: a particle that is named twice counts twice.
    pub(in crate::process) fn condition(
        &self,
        count: Count,
        bound: Bound,
        is_inverse: bool,
    ) -> Result<Condition> {
        if bound.least() > bound.most() {
            return Err(Error::input("the lower bound is above the upper one"));
        } else if bound.is_negative() && !matches!(count, Count::LineSum(_) | Count::VertexSum(_)) {
            return Err(Error::input("a count cannot be negative"));
        }
        Ok(Condition { measure: self.measure(count)?, bound, is_inverse })
    }

    /// Every bound that is a sum over the vertices, as one on their shares.
    pub(crate) fn sums(&self) -> Vec<Condition> {
        let within = |measure, bound| Condition { measure, bound, is_inverse: false };
        let orders = self.order_bounds().enumerate().filter(|&(_, bound)| bound != Bound::ANY);
        let lines = self.request.lines.iter().map(|lines| {
            let named = lines.particles.iter().copied().filter(|&id| id <= self.model.anti(id));
            within(Measure::Lines(Place::Anywhere, Weights::Named(named.collect())), lines.bound)
        });
        orders
            .map(|(coupling, bound)| within(Measure::Order(coupling), bound))
            .chain(lines)
            .chain(self.request.conditions.iter().cloned())
            .filter_map(|condition| condition.on_shares(self))
            .collect()
    }

    fn measure(&self, count: Count) -> Result<Measure> {
        let model = &self.model;
        let lines = |place, names: &[&str]| {
            let mut named = Vec::new();
            for name in names {
                // A group counts once, although it may list both a particle and its antiparticle.
                let members = model.members(name)?;
                named.extend(
                    members
                        .iter()
                        .filter(|&&id| id <= model.anti(id) || !members.contains(&model.anti(id))),
                );
            }
            Ok(Measure::Lines(
                place,
                if named.is_empty() { Weights::One } else { Weights::Named(named) },
            ))
        };
        match count {
            Count::Lines(names) => lines(Place::Anywhere, names),
            Count::Chords(names) => lines(Place::Chord, names),
            Count::Bridges(names) => lines(Place::Bridge, names),
            Count::RegularBridges(names) => lines(Place::RegularBridge, names),
            Count::SingularBridges(names) => lines(Place::SingularBridge, names),
            Count::Channel { legs, .. } if legs.len() == self.request.externals.len() => {
                Err(Error::input("a channel must leave at least one leg on the other side"))
            }
            Count::Channel { legs, particles } => {
                lines(Place::Channel(self.leg_set(legs)?), particles)
            }
            Count::LineSum(name) => Ok(Measure::Lines(
                Place::Anywhere,
                Weights::Function(name.to_owned(), model.line_weights(name)?),
            )),
            Count::VertexSum(name) => match model.coupling_index(name) {
                Ok(coupling) if !model.is_sum_but_no_coupling(name) => Ok(Measure::Order(coupling)),
                _ => Ok(Measure::VertexSum(name.to_owned(), model.vertex_weights(name)?)),
            },
            Count::Vertices(legs) => Ok(Measure::Vertices(legs)),
            Count::LegVertices(legs) => {
                Ok(Measure::LegVertices { legs: self.leg_set(legs)?, own: false })
            }
            Count::OwnLegVertices(legs) => {
                Ok(Measure::LegVertices { legs: self.leg_set(legs)?, own: true })
            }
        }
    }

    fn leg_set(&self, legs: &[usize]) -> Result<u64> {
        let count = self.request.externals.len();
        let mut set = 0_u64;
        for &leg in legs {
            if !(1..=count).contains(&leg) {
                return Err(Error::input(format!(
                    "there is no leg {leg}: the process has {count}, counted from 1"
                )));
            } else if set >> (leg - 1) & 1 == 1 {
                return Err(Error::input(format!("leg {leg} is named twice")));
            }
            set |= 1 << (leg - 1);
        }
        if set == 0 { Err(Error::input("at least one leg must be named")) } else { Ok(set) }
    }

    /// Refuses selections that have no meaning for these graphs.
    pub(crate) fn check_selections(&self) -> Result<()> {
        let request = &self.request;
        let model = &self.model;
        let sets: Vec<u64> = self
            .external_classes()
            .iter()
            .map(|class| class.iter().map(|leg| 1 << leg).sum())
            .collect();
        let splits_class = |condition: &Condition| {
            sets.iter().any(|set| ![0, *set].contains(&(condition.measure.legs() & set)))
        };
        let is_one_field = || {
            let mut degrees = rustc_hash::FxHashSet::default();
            model.particles().len() == 1
                && model
                    .vertices()
                    .iter()
                    .all(|vertex| degrees.insert((vertex.legs.len(), vertex.loops)))
        };
        let fault = if request.conditions.iter().any(splits_class) {
            "a selection names some but not all of the legs that are treated as interchangeable"
        } else if !request.assigned
            && !request.conditions.iter().all(|condition| condition.measure.is_topological())
        {
            "topologies (-a) have no particles, so they cannot be selected by particles or by sums"
        } else if request.assigned && self.has_unlabelled_legs() && !is_one_field() {
            "`topol` needs a model of one neutral field with one vertex of each degree, or -a"
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }
}
