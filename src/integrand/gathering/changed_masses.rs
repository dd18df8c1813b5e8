//! Refuses an amplitude that `--mass` would make depend on the gauge.
//!
//! A Goldstone boson couples to a particle in proportion to its mass. If that mass is switched off or
//! on while the couplings stay, the Ward identity fails at this vertex. It shows wherever a massive
//! vector's line could be its Goldstone boson's, with the particle at one end.

use rustc_hash::FxHashSet;

use crate::diagram::Diagram;
use crate::error::{Error, Result};
use crate::family::value;
use crate::model::{Model, ParticleId, Vertex};
use crate::process::{Gauge, Process};

#[derive(Clone, Copy, PartialEq)]
enum Change {
    MadeMassless,
    MadeMassive,
    /// The model's values give it a Yukawa coupling that is not that of its mass.
    OtherYukawa,
}

pub(super) struct ChangedMasses {
    /// For each particle. It is empty if no mass is switched off or on.
    changes: Vec<Option<Change>>,
    /// The sorted legs of the model's vertices.
    vertices: FxHashSet<Vec<ParticleId>>,
    /// A particle that was made massless, at the end of a line that depends on the gauge.
    exposed: Option<ParticleId>,
    /// Whether a graph couples a scalar to a particle that was made massless. Without such a vertex
    /// the graphs are those of a model in which it is massless throughout.
    has_kept_coupling: bool,
}

impl ChangedMasses {
    /// The model's values count only if the amplitude is evaluated with them.
    pub fn new(process: &Process, has_values: bool) -> Result<Self> {
        let model = process.model();
        let mut changes = Vec::new();
        for (id, particle) in (0..).zip(model.particles()) {
            let given = process.given_mass(id).map(value).transpose()?;
            let was_zero = particle.mass().map(|mass| mass.is_zero());
            changes.push(match (was_zero, given.map(|square| square.is_zero())) {
                (Some(false), Some(true)) => Some(Change::MadeMassless),
                // The mass of a photon or a gluon is a regulator.
                (Some(true), Some(false)) if particle.twice_spin() == Some(1) => {
                    Some(Change::MadeMassive)
                }
                _ if has_values && particle.details.has_other_yukawa => Some(Change::OtherYukawa),
                _ => None,
            });
        }
        if changes.iter().all(Option::is_none) {
            changes.clear();
        }
        let vertices = model.vertices().iter().map(Vertex::sorted_legs).collect();
        Ok(Self { changes, vertices, exposed: None, has_kept_coupling: false })
    }

    /// Looks at one more graph, and fails once the graphs so far depend on the gauge.
    pub fn check(&mut self, diagram: &Diagram) -> Result<()> {
        if self.changes.is_empty() {
            return Ok(());
        }
        let (model, shape) = (diagram.setup.model(), diagram.shape);
        for line in shape.externals..shape.lines {
            let ends = [0, 1].map(|side| {
                let end = (2 * line + side) as u8;
                (diagram.vertex(shape.node_at(end)), diagram.incoming(end))
            });
            if !ends.iter().all(|&(vertex, leg)| self.takes_goldstone(model, vertex, leg)) {
                continue;
            }
            for (vertex, _) in ends {
                if let Some(particle) = self.leg_with(vertex, Change::MadeMassive) {
                    return Err(refusal(model, particle, "massive, but it has no Yukawa coupling"));
                }
                if let Some(particle) = self.leg_with(vertex, Change::OtherYukawa)
                    && diagram.setup.process.request.gauge == Gauge::Feynman
                {
                    return Err(Error::input(format!(
                        "the Yukawa coupling of `{}` is not that of its mass, so the value would depend on the gauge",
                        model.particle_at(particle.min(model.anti(particle))).name()
                    ))
                    .with_help("give --gauge unitary, as MadGraph has it, or a card in which the two are equal"));
                }
                self.exposed = self.exposed.or(self.leg_with(vertex, Change::MadeMassless));
            }
        }
        for vertex in (shape.externals..shape.nodes).map(|node| diagram.vertex(node)) {
            self.has_kept_coupling |= self.leg_with(vertex, Change::MadeMassless).is_some()
                && model.legs(vertex).any(|leg| leg.twice_spin() == Some(0) && !leg.is_ghost());
        }
        self.verdict(model)
    }

    /// Takes over what was seen in other graphs, and fails if all of them together depend on the gauge.
    pub fn absorb(&mut self, other: &Self, model: &Model) -> Result<()> {
        self.exposed = self.exposed.or(other.exposed);
        self.has_kept_coupling |= other.has_kept_coupling;
        self.verdict(model)
    }

    fn verdict(&self, model: &Model) -> Result<()> {
        match self.exposed {
            Some(particle) if self.has_kept_coupling => {
                Err(refusal(model, particle, "massless, but its couplings keep the mass"))
            }
            _ => Ok(()),
        }
    }

    fn leg_with(&self, vertex: &Vertex, change: Change) -> Option<ParticleId> {
        vertex.legs.iter().copied().find(|&leg| self.changes[usize::from(leg)] == Some(change))
    }

    /// Whether this leg of a vertex is a Goldstone boson, or a vector whose Goldstone boson could take its place.
    fn takes_goldstone(&self, model: &Model, vertex: &Vertex, leg: ParticleId) -> bool {
        let is_goldstone = |&id: &ParticleId| model.particle_at(id).details.is_goldstone;
        if is_goldstone(&leg) {
            return true;
        }
        let Some(goldstone) = model.gauge_partners(leg).find(is_goldstone) else { return false };
        let mut legs = vertex.legs.clone();
        if let Some(own) = legs.iter_mut().find(|own| **own == leg) {
            *own = goldstone;
        }
        legs.sort_unstable();
        self.vertices.contains(&legs) || self.leg_with(vertex, Change::MadeMassive).is_some()
    }
}

fn refusal(model: &Model, particle: ParticleId, change: &str) -> Error {
    let particle = model.particle_at(particle.min(model.anti(particle)));
    Error::input(format!(
        "--mass makes `{}` {change}, so this amplitude would depend on the gauge",
        particle.name()
    ))
    .with_help(
        "change the mass in a card, and give that with --restrict: the couplings then follow",
    )
}
