//! A process written back as the statements of a process file.

use std::fmt;

use super::{Bound, Gauge, ParticleBound, Process, Side, Switch};
use crate::model::{Particle, ParticleId};

/// The key of the statement by which a header records a known fault of its graphs.
pub(crate) const KNOWN_FAULT: &str = "KnownFault";

impl Process {
    /// Every order, option, filter and bound in force, as a process file would state it.
    pub fn options(&self) -> String {
        let has_choice = self.model.particles().iter().any(Particle::is_gauge_artefact)
            || self.model.ufo().gauges.is_some();
        let usual_gauge =
            if has_choice && self.request.gauge == Gauge::Feynman { " Gauge=Feynman;" } else { "" };
        let mut options = self.options_without_usual_gauge() + usual_gauge;
        for id in self.model.integrated_out() {
            let particle = self.model.particle_at(id);
            let is_bounded =
                self.request.fermion_loops.iter().any(|bounded| bounded.particles.contains(&id));
            if self.request.wanted_loops.contains(&id) && !is_bounded && !particle.is_antiparticle {
                options += &format!(" FermionLoops[{}]>=0;", particle.name());
            }
        }
        if self.request.may_lack_ghosts {
            options += " WithoutGhosts=Yes;";
        }
        options
    }

    /// The text that checkpoints and parts compare, so its spelling must not change.
    pub(crate) fn options_without_usual_gauge(&self) -> String {
        let mut statements = self.order_statements(self.model.couplings());
        if let Some(loops) = self.loops().ok().flatten().or(self.request.loops) {
            statements.push(format!("Loop={loops}"));
        }
        statements.extend(Switch::ALL.map(|switch| switch.statement(self.get(switch))));
        statements.extend(self.extension_statements(&|id| self.model.particle_at(id).name()));
        statements.iter().map(|statement| format!("{statement};")).collect::<Vec<_>>().join(" ")
    }

    /// The bounds on orders. An order of 0 that goes without saying is left out.
    pub(crate) fn order_statements(&self, couplings: &[String]) -> Vec<String> {
        let implied = |bound: &Bound| self.request.loops.is_none() && bound.exact() == Some(0);
        let named = couplings.iter().zip(self.order_bounds()).filter(|(_, bound)| !implied(bound));
        named.flat_map(|(coupling, bound)| bound.statements(coupling)).collect()
    }

    /// The statements that the paper does not have.
    pub(crate) fn extension_statements<'a>(
        &self,
        name: &dyn Fn(ParticleId) -> &'a str,
    ) -> Vec<String> {
        let request = &self.request;
        let particles = |ids: &[ParticleId]| -> Vec<&str> {
            ids.iter()
                .filter(|&&id| !self.model.particle_at(id).is_antiparticle)
                .map(|&id| name(id))
                .collect()
        };
        let sides = Side::BOTH.into_iter().filter(|&side| request.symmetrized[side as usize]);
        let lists = [
            ("Filter", request.filters.iter().map(|filter| filter.name()).collect::<Vec<_>>()),
            ("Exclude", particles(&request.excluded)),
            ("Symmetrize", sides.map(Side::keyword).collect()),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        let mut statements: Vec<String> =
            lists.map(|(key, items)| format!("{key}={{{}}}", items.join(","))).collect();
        for (key, bounds) in [("Lines", &request.lines), ("FermionLoops", &request.fermion_loops)] {
            for ParticleBound { particles: ids, bound } in bounds {
                let key = if ids.is_empty() {
                    key.to_owned()
                } else {
                    format!("{key}[{}]", particles(ids).join(","))
                };
                statements.extend(bound.statements(&key));
            }
        }
        if request.gauge == Gauge::Unitary {
            statements.push("Gauge=Unitary".to_owned());
        }
        statements.extend(self.selection_statements(name));
        if let Some(cut) = &request.cut {
            statements.push(cut.statement(&self.model, name));
        }
        statements.extend(self.mass_statements(|ids| particles(ids).join(",")));
        statements.extend(request.color.statements());
        statements.extend(request.foreign_statements.iter().cloned());
        if let Some(fault) = &request.known_fault {
            statements.push(format!("{KNOWN_FAULT}={fault}"));
        }
        statements
    }
}

/// The reaction, as in `electron positron -> W-plus W-minus`.
impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = |side| self.externals(side).map(Particle::name);
        let words: Vec<&str> =
            names(Side::Initial).chain(["->"]).chain(names(Side::Final)).collect();
        if self.request.externals.is_empty() {
            f.write_str("vacuum")
        } else {
            f.write_str(&words.join(" "))
        }
    }
}
