//! What a physical result needs of a process, beyond the graphs that it names.

use super::{Bound, Gauge, ParticleBound, Process, Switch};
use crate::error::{Error, Result};
use crate::model::{Dialect, Particle, ParticleId};

impl Process {
    /// The process as amplitudes and their families take it. A file's default does not drop
    /// self-energies there, and a cut vector brings its ghosts and Goldstone bosons.
    pub(crate) fn completed_for_amplitude(&self) -> Result<Self> {
        let mut process = self.clone();
        if process.has_default_selfe {
            process.set(Switch::SelfEnergy, true);
        }
        if let Some(cut) = &mut process.request.cut {
            cut.add_gauge_partners(self)?;
        }
        Ok(process)
    }

    /// Excludes the Goldstone boson and the ghosts of each excluded vector. Without their vector
    /// they would make an amplitude depend on the gauge.
    pub(crate) fn exclude_gauge_partners(&mut self) {
        let excluded = &self.request.excluded;
        let is_orphan = |&field: &ParticleId| {
            self.model.vector_of(field).is_some_and(|vector| excluded.contains(&vector))
        };
        let fields = (0..self.model.particles().len() as ParticleId).filter(is_orphan);
        let orphans = Vec::from_iter(fields.filter(|&field| self.gauge_has(field)));
        self.request.excluded.extend(orphans);
        self.request.excluded.sort_unstable();
        self.request.excluded.dedup();
    }

    /// Refuses to guess about the loops that a model has replaced, if a leg is neither coloured nor a
    /// Higgs boson. No vertex of the model stands for the top loop of H → γγ.
    pub(crate) fn check_loop_ban(&self) -> Result<()> {
        let Some(&heavy) = self.loops_banned_by_model().first() else { return Ok(()) };
        let is_foreign = |leg: &&Particle| {
            let is_higgs = leg.twice_spin() == Some(0) && !leg.is_gauge_artefact();
            !is_higgs && leg.representation() == 1
        };
        let mut legs = self.request.externals.iter().map(|&id| self.model.particle_at(id));
        let Some(leg) = legs.find(is_foreign) else { return Ok(()) };
        Err(undecided_loops(
            self.model.particle_at(heavy),
            &format!("but not those that lead to the leg `{}`", leg.name()),
        ))
    }

    /// MadGraph's `heft` gives the order `HIG` to the vertices that stand for the top quark's loops, and
    /// has that quark too. An amplitude must say whether it wants both.
    fn check_top_loops_of_ufo(&self) -> Result<()> {
        let model = &self.model;
        let Some(order) = model.couplings().iter().position(|name| name == "HIG") else {
            return Ok(());
        };
        let has_effective_vertices = model.dialect() == Some(Dialect::Ufo)
            && self.order_bounds().nth(order).is_some_and(|bound| bound.ceiling() != Some(0))
            && model.vertices().iter().any(|vertex| vertex.orders[order] > 0);
        let top = (0..).zip(model.particles()).find(|(_, particle)| particle.pdg_code() == Some(6));
        let Some((id, top)) = top.filter(|_| has_effective_vertices) else { return Ok(()) };
        let is_decided = !self.may_be_internal()[usize::from(id)]
            || self.request.fermion_loops.iter().chain(&self.request.lines).any(|bound| {
                bound.particles.contains(&id)
                    || (bound.particles.is_empty() && bound.bound.ceiling() == Some(0))
            });
        if is_decided || self.loops()?.unwrap_or(0) == 0 {
            return Ok(());
        }
        Err(undecided_loops(top, "so these would count twice"))
    }

    /// With `true`, a UFO model that has no ghosts gives its loops of gauge bosons all the same.
    /// They are incomplete, and so by default they are refused.
    pub fn set_without_ghosts(&mut self, is_meant: bool) -> &mut Self {
        self.request.may_lack_ghosts = is_meant;
        self
    }

    /// Refuses unitary gauge if the model does not say which of its fields that drops.
    pub(crate) fn check_gauge(&self) -> Result<()> {
        if self.request.gauge != Gauge::Unitary || self.model.dialect() == Some(Dialect::Ufo) {
            return Ok(());
        }
        self.check_goldstones_are_declared()?;
        let particles = self.model.particles();
        // Goldstone bosons go with massive ghosts, and a particle of unknown spin could be either.
        let suggests_goldstones = |particle: &Particle| {
            let may_be_massive = particle.mass().is_none_or(|mass| !mass.is_zero());
            particle.is_gauge_artefact() || (particle.twice_spin().is_none() && may_be_massive)
        };
        if particles.iter().any(suggests_goldstones)
            && !particles.iter().any(|particle| {
                particle.details.is_goldstone || particle.attribute("Goldstone").is_some()
            })
            && !self.model.needs_unitary_gauge()
        {
            return Err(Error::input("the model marks no Goldstone boson for unitary gauge to drop")
                .with_help("mark them with `Goldstone=Yes;`, or in place of the gauge name them and their ghosts in --exclude"));
        }
        Ok(())
    }

    /// Refuses a gauge or loops with which the model's amplitudes would be wrong.
    pub(crate) fn check_gauge_of_amplitude(&self) -> Result<()> {
        if self.request.gauge == Gauge::Feynman && self.model.needs_unitary_gauge() {
            let model = self.model.name();
            return Err(Error::input(format!(
                "the model `{model}` is written for unitary gauge alone"
            ))
            .with_help("leave out --gauge feynman"));
        }
        self.check_top_loops_of_ufo()?;
        self.check_goldstones_are_declared()
    }

    fn check_goldstones_are_declared(&self) -> Result<()> {
        for (id, may_be_internal) in (0..).zip(self.may_be_internal()) {
            if may_be_internal {
                self.model.check_is_declared(id)?;
            }
        }
        Ok(())
    }

    /// Bans the closed loops of the fermions that the model has integrated out, as far as the process
    /// could have such loops and does not bound them itself. Setters call this after any such change.
    pub(super) fn ban_replaced_loops(&mut self) {
        if std::mem::take(&mut self.has_default_loop_ban) {
            self.request.fermion_loops.remove(0);
        }
        let mut particles = self.model.integrated_out();
        if particles.is_empty() {
            return;
        }
        let is_named = |id: &ParticleId| {
            self.request.wanted_loops.contains(id) || self.request.excluded.contains(id)
        };
        particles.retain(|id| !is_named(id));
        let is_tree = matches!(self.loops(), Ok(Some(0)));
        if !particles.is_empty() && !is_tree && self.request.assigned {
            self.request
                .fermion_loops
                .insert(0, ParticleBound { particles, bound: Bound::exactly(0) });
            self.has_default_loop_ban = true;
        }
    }

    /// The fermions whose loops are banned only because the model has integrated them out.
    pub(super) fn loops_banned_by_model(&self) -> &[ParticleId] {
        if self.has_default_loop_ban { &self.request.fermion_loops[0].particles } else { &[] }
    }
}

fn undecided_loops(heavy: &Particle, consequence: &str) -> Error {
    let name = heavy.name();
    Error::input(format!("the model's vertices replace loops of `{name}`, {consequence}")).with_help(
        format!("--fermion-loops {name}=0 drops all its loops, and --fermion-loops \"{name}>=0\" keeps them"),
    )
}
