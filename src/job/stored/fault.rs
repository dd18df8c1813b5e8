//! The faults of earlier releases that a stored run can have.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KnownFault {
    ConjugateUfoVertices,
    GhostSign,
    LostTadpoles,
    BlobSign,
    LineCountedTwice,
    LostSubprocesses,
    KinematicsOrder,
    FormNameClash,
    SharedIds,
    UnmarkedR2Terms,
    StyleSign,
}

impl KnownFault {
    /// The name that messages and headers give it.
    pub fn name(self) -> &'static str {
        match self {
            Self::ConjugateUfoVertices => "conjugate-ufo-vertices",
            Self::GhostSign => "ghost-sign",
            Self::LostTadpoles => "lost-tadpoles",
            Self::BlobSign => "blob-sign",
            Self::LineCountedTwice => "line-counted-twice",
            Self::LostSubprocesses => "lost-subprocesses",
            Self::KinematicsOrder => "kinematics-order",
            Self::FormNameClash => "form-name-clash",
            Self::SharedIds => "shared-ids",
            Self::UnmarkedR2Terms => "unmarked-r2-terms",
            Self::StyleSign => "style-sign",
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::ConjugateUfoVertices => {
                "release 0.1.0 read the particles of a UFO vertex as incoming, so the graphs of a UFO model name the conjugate vertices, and can have the wrong sign"
            }
            Self::GhostSign => {
                "release 0.1.0 gave the wrong sign to a vertex that has ghosts between its fermions"
            }
            Self::LostTadpoles => "release 0.1.0 gave no graph for one leg with the filter nosnail",
            Self::BlobSign => {
                "release 0.1.0 listed the ghosts and fermions of a blob in an order that could contradict its sign"
            }
            Self::LineCountedTwice => {
                "release 0.2.0 counted a line twice if a selection named its particle twice, or with its antiparticle"
            }
            Self::LostSubprocesses => {
                "release 0.2.0 tried only one order of the legs that a selection tells apart, so a reaction with groups of particles could lose subprocesses"
            }
            Self::KinematicsOrder => {
                "release 0.2.0 took kinematics whose legs are in another order than the process's, and marked graphs as scaleless by the wrong legs"
            }
            Self::FormNameClash => {
                "release 0.2.0 gave a particle and an invariant one name in FORM"
            }
            Self::StyleSign => {
                "up to release 0.3.0, the built-in styles had the wrong relative signs for a UFO's rules"
            }
            Self::SharedIds => "releases up to 0.3.0 could give one id to several graphs",
            Self::UnmarkedR2Terms => {
                "release 0.2.0 did not store which counter terms are R2 terms, so their ids may not be those of a new run"
            }
        }
    }
}

impl fmt::Display for KnownFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`: {}", self.name(), self.description())
    }
}
