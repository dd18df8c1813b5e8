//! What two runs must share if one is to continue or complete the other.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::compression::Compression;
use crate::format::Format;
use crate::process::Setup;

/// Names the order in which the search finds graphs, and how it deals them to shards. Checkpoints
/// and parts name places in that order, so a release that changes it must still offer this one.
pub(super) const SEARCH_ORDER: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Identity {
    pub search_order: u32,
    model: String,
    reactions: String,
    options: String,
    /// `None` when graphs are only counted.
    pub format: Option<Format>,
    compression: Compression,
    pub verify: bool,
    /// The number of shards, and each process's cuts.
    pub shards: Option<(u32, Vec<u32>)>,
}

pub(super) fn digest(value: &impl Serialize) -> String {
    let hash = Sha256::digest(serde_json::to_vec(value).unwrap_or_default());
    hash[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Identity {
    pub fn new(
        setups: &[&Setup],
        format: Option<Format>,
        compression: Compression,
        verify: bool,
        shards: Option<(u32, Vec<u32>)>,
    ) -> Self {
        let each = |text: fn(&Setup) -> String| {
            digest(&setups.iter().map(|setup| text(setup)).collect::<Vec<_>>())
        };
        Self {
            search_order: SEARCH_ORDER,
            model: digest(setups[0].model()),
            reactions: each(|setup| {
                format!(
                    "{} {:?}",
                    setup.process,
                    setup.process.order_statements(setup.model().couplings())
                ) + &setup.loops.to_string()
            }),
            options: each(|setup| {
                format!("{} {}", setup.process.options(), setup.process.request.assigned)
            }),
            format,
            compression,
            verify,
            shards,
        }
    }

    /// What the other run had that this one has not.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let count = |identity: &Self| identity.shards.as_ref().map(|(count, _)| *count);
        let differences = [
            (self.search_order != other.search_order, "another search order"),
            (self.model != other.model, "another model"),
            (self.reactions != other.reactions, "another process"),
            (self.options != other.options, "other options"),
            (self.format.is_some() != other.format.is_some(), "another choice of -c"),
            (
                (self.format, self.compression) != (other.format, other.compression),
                "another output format",
            ),
            (self.verify != other.verify, "another choice of --verify"),
            (count(self) != count(other), "another number of shards"),
            (self != other, "another search order"),
        ];
        differences.into_iter().find(|&(differs, _)| differs).map(|(_, what)| what)
    }
}
