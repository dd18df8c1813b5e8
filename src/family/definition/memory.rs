//! The kinematics that families were made for, as a process states them.

use serde::{Deserialize, Serialize};

use super::kinematics::RelatedLegs;
use crate::process::Process;

/// A folder keeps this beside Kira's files.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Memory {
    pub(super) legs: Option<Vec<String>>,
    /// Names of particles with their squared mass. No name stands for all.
    pub(super) masses: Vec<(Vec<String>, String)>,
    pub(super) relations: Vec<String>,
    pub related: Option<RelatedLegs>,
}

impl Memory {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// What all the processes agree in.
    pub fn of(processes: &[Process], related: Option<RelatedLegs>) -> Self {
        let own = |process: &Process| {
            let name = |&id| process.model().particle_at(id).name().to_owned();
            let masses = process.request.masses.iter();
            let masses =
                masses.map(|(ids, square)| (ids.iter().map(name).collect(), square.clone()));
            let (legs, relations) =
                (process.request.legs.clone(), process.request.relations.clone());
            Self { legs, masses: masses.collect(), relations, related: related.clone() }
        };
        let shared = |all: Self, other: Self| Self {
            legs: all.legs.filter(|it| Some(it) == other.legs.as_ref()),
            masses: if all.masses == other.masses { all.masses } else { Vec::new() },
            relations: if all.relations == other.relations { all.relations } else { Vec::new() },
            ..other
        };
        processes.iter().map(own).reduce(shared).unwrap_or_default()
    }
}
