//! The header of a part.

use serde::{Deserialize, Serialize};

use crate::family::Stored;
use crate::format::Style;
use crate::job::checkpoint::{Identity, model_digest};
use crate::job::output::ControlOutputs;
use crate::limits;
use crate::model::{Details, Model, Vertex};
use crate::process::{Request, Setup};

/// All that merging needs, so that it does without the input files.
#[derive(Serialize, Deserialize)]
pub(crate) struct Header {
    pub identity: Identity,
    /// Counted from 1.
    pub shard: u32,
    pub model: Model,
    processes: Vec<StoredSetup>,
    #[serde(default)]
    pub details: Option<Details>,
    /// What the merge writes unless it is told otherwise: one style, or a control file's outputs.
    #[serde(default)]
    pub style: Option<Style>,
    #[serde(default)]
    pub listings: ControlOutputs,
    #[serde(default)]
    pub split: Option<u64>,
    #[serde(default)]
    pub families: Option<Stored>,
}

#[derive(Serialize, Deserialize)]
struct StoredSetup {
    request: Request,
    loops: u32,
    counter_terms: Vec<Vertex>,
}

impl Header {
    pub fn new(identity: Identity, shard: u32, setups: &[&Setup]) -> Self {
        let store = |setup: &&Setup| StoredSetup {
            request: setup.process.request.clone(),
            loops: setup.loops,
            counter_terms: setup.extra.clone(),
        };
        Self {
            identity,
            shard,
            model: setups[0].model().clone(),
            details: setups[0].model().details(),
            style: None,
            listings: ControlOutputs::default(),
            split: None,
            families: None,
            processes: setups.iter().map(store).collect(),
        }
    }

    /// The identity, with a digest of the model that does not depend on its name.
    pub fn identity_by_contents(&self) -> Identity {
        let mut identity = self.identity.clone();
        identity.model = model_digest(&self.model);
        identity.by_contents = true;
        identity
    }

    pub fn processes(&self) -> usize {
        self.processes.len()
    }

    /// The most internal lines of a topology that lies within one cell, in the process of this index.
    pub fn most_whole_lines(&self, process: usize) -> usize {
        let forks = self.identity.shards.as_ref().map_or(&[][..], |(_, forks)| forks);
        let own = forks.chunks((forks.len() / self.processes.len()).max(1)).nth(process);
        // Below a topology, the height of the search tree is the number of lines to assign.
        let lowest = own.and_then(|forks| forks.iter().min()).map_or(0, |&fork| fork as usize);
        if self.processes[process].request.assigned { lowest } else { usize::MAX }
    }

    /// `None` if no run could have written this header.
    pub fn setups(&self) -> Option<Vec<Setup>> {
        let model = self.model.restored(self.details.clone())?;
        let restore = |stored: &StoredSetup| {
            Setup::restore(
                &model,
                stored.request.clone(),
                stored.loops,
                stored.counter_terms.clone(),
            )
        };
        let setups: Vec<Setup> = self.processes.iter().map(restore).collect::<Option<_>>()?;
        let mut styles =
            self.style.iter().chain(self.listings.files.iter().map(|(_, style)| style));
        let is_sound = (self.shard..=limits::SHARDS).contains(&self.identity.shards.as_ref()?.0)
            && self.split != Some(0)
            && setups.iter().all(|setup| {
                setup.process.loops().is_ok_and(|loops| loops.unwrap_or(0) == setup.loops)
            })
            && styles.all(|style| setups.iter().all(|setup| style.context.suits(setup)));
        is_sound.then_some(setups)
    }
}
