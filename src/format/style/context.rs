//! What a control file adds to a style.

use serde::{Deserialize, Serialize};

use crate::process::Setup;

/// The settings of a control file that a style's text depends on. A run without a control file has
/// defaults.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Context {
    /// The lines of each statement of the control file.
    pub commands: Option<Vec<Vec<String>>>,
    pub leg_momenta: Option<Vec<String>>,
    pub loop_momentum: Option<String>,
    pub index_offset: i64,
}

impl Context {
    /// Whether a context that was stored could belong to this process.
    pub fn suits(&self, setup: &Setup) -> bool {
        self.leg_momenta
            .as_ref()
            .is_none_or(|names| names.len() == setup.process.request.externals.len())
            && (i64::MIN / 2..=i64::MAX / 2).contains(&self.index_offset)
    }

    /// The names of the external momenta and of the loop momenta.
    pub(super) fn momenta(&self, setup: &Setup) -> [Vec<String>; 2] {
        let request = &setup.process.request;
        let numbered = |prefix: &str, count: usize| {
            (1..=count).map(|number| format!("{prefix}{number}")).collect::<Vec<_>>()
        };
        let usual = || {
            [
                numbered("p", request.initial),
                numbered("q", request.externals.len() - request.initial),
            ]
            .concat()
        };
        let prefix = self.loop_momentum.as_deref().unwrap_or("k");
        [self.leg_momenta.clone().unwrap_or_else(usual), numbered(prefix, setup.loops as usize)]
    }
}
