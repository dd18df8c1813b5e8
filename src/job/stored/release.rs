//! Which release stored a file.

use serde::{Deserialize, Serialize};

/// The releases that differ in their known faults, oldest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Release {
    V0_1,
    V0_2,
    V0_3,
    Later,
}

/// The number in the checkpoints of today. Raise it, and add a [`Release`], when a result changes.
const REVISION: u32 = 4;

/// What a checkpoint says of the release that saved it. Those before 0.3.0 say nothing.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Stamp {
    #[serde(default)]
    is_after_release_0_2: bool,
    #[serde(default)]
    revision: u32,
}

impl Stamp {
    pub const CURRENT: Self = Self { is_after_release_0_2: true, revision: REVISION };

    /// Only release 0.1.0 did not know a model by its contents.
    pub(super) fn release(self, knows_model_by_contents: bool) -> Release {
        if !knows_model_by_contents {
            Release::V0_1
        } else if !self.is_after_release_0_2 {
            Release::V0_2
        } else if self.revision < REVISION {
            Release::V0_3
        } else {
            Release::Later
        }
    }
}
