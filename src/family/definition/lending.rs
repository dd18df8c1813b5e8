//! Hands the kinematics that families remember on to another process.

use super::families::Families;
use super::memory::Memory;
use crate::error::Result;
use crate::process::Process;

impl Families {
    /// Gives a process the squared momenta and the relations that these families were made with, unless
    /// it has its own. Their masses come before its own, which therefore win.
    pub fn lend_kinematics(&self, process: &mut Process) -> Result<()> {
        let (Memory { legs, masses, relations, .. }, model) =
            (&self.memory, process.model().clone());
        let legs = legs.as_ref().filter(|it| it.len() == process.request.externals.len());
        if let Some(legs) = legs.filter(|_| process.request.legs.is_none()) {
            process.set_legs(&texts(legs))?;
        }
        if process.request.relations.is_empty() {
            process.set_relations(&texts(relations))?;
        }
        let own = std::mem::take(&mut process.request.masses);
        for (names, square) in masses.iter().filter(|_| own.iter().all(|it| !it.0.is_empty())) {
            let mut known = texts(names);
            known.retain(|name| model.own_particle_id(name).is_ok());
            if names.is_empty() {
                process.set_mass(&["all"], square)?;
            } else if !known.is_empty() {
                process.set_mass_of_named(&known, square)?;
            }
        }
        process.request.masses.retain(|lent| own.iter().all(|it| it.0 != lent.0));
        process.request.masses.extend(own);
        Ok(())
    }

    /// With the legs that they were made for, if those are related.
    pub(crate) fn remembering(mut self, memory: Memory) -> Self {
        let related = memory.related.as_ref().and_then(|it| self.kinematics.with_legs(it));
        self.kinematics = related.map_or(self.kinematics, Into::into);
        Self { memory, ..self }
    }
}

fn texts(all: &[String]) -> Vec<&str> {
    all.iter().map(String::as_str).collect()
}
