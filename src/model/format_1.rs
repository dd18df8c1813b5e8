//! Release 0.1.0 read some models wrongly. A run that it began ends with that reading.

use super::vertex::pairs_in_listed_order;
use super::{Model, Origin};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Reading {
    #[default]
    Current,
    Format1,
}

const UFO_FAULT: &str = "release 0.1.0 read the particles of a UFO vertex as incoming, so its graphs name the conjugate vertices, and crossed four-fermion pairings and Majorana vertices can have the wrong sign";
const GHOST_FAULT: &str =
    "release 0.1.0 gave the wrong sign to a vertex that has ghosts between its fermions";

impl Model {
    /// The model as release 0.1.0 read it when it was loaded under this name.
    pub(crate) fn as_in_format_1(&self, name: &str) -> Option<Self> {
        self.0.origin.clone()?.read(name, &self.0.options, Reading::Format1).ok()
    }

    /// What is wrong with the graphs of this model, which is one that release 0.1.0 read.
    pub(crate) fn format_1_fault(&self) -> Option<String> {
        let mispaired = |vertex: &super::Vertex| {
            vertex.pairs != pairs_in_listed_order(&vertex.legs, self.particles())
        };
        match self.0.origin {
            Some(Origin::Folder(_)) => Some(UFO_FAULT.to_owned()),
            None if self.may_be_from_ufo() => {
                Some(format!("if `{}` is a UFO model: {UFO_FAULT}", self.name()))
            }
            _ => self.vertices().iter().any(mispaired).then(|| GHOST_FAULT.to_owned()),
        }
    }

    /// A part of that release does not say what format its model had. These marks rule a UFO out.
    fn may_be_from_ufo(&self) -> bool {
        !self.name().ends_with(".mdl")
            && self.particles().iter().all(|particle| particle.short_name.is_none())
            && self.vertices().iter().all(|vertex| vertex.loops == 0)
            && (1..).zip(self.vertices()).any(|(place, vertex)| vertex.name != format!("V{place}"))
    }
}
