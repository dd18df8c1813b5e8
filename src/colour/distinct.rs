//! The distinct networks of a process, by name.

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::basis::open_indices;
use super::contraction::Flow;
use super::network::Network;
use super::structures::Structures;
use crate::diagram::Graph;
use crate::error::Result;
use crate::limits;
use crate::process::Process;

/// It depends on the network alone, with its open indices in the order of the legs.
pub(super) fn network_name(Structures { canonical, .. }: &Structures) -> String {
    let mut hash = Sha256::new();
    canonical.code.iter().for_each(|word| hash.update(word.to_le_bytes()));
    hash.update(&canonical.open);
    let digits = hash.finalize()[..8].iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
    format!("color{digits:016x}")
}

/// A network in canonical form, and the place of each of its open indices among those of the legs.
pub(crate) type Labelled = (Network, Vec<u8>);

/// Finds the distinct networks among the structures of one process's graphs.
pub(crate) struct NetworkFinder {
    structures: Box<Structures>,
    seen: FxHashMap<Vec<u32>, Vec<Flow>>,
}

impl NetworkFinder {
    pub fn new(process: &Process) -> Result<Self> {
        let open = open_indices(process, limits::SELECTED_COLOR_FLOWS)?;
        let mut structures = Box::<Structures>::default();
        structures.begin_process(&open, process.request.initial);
        Ok(Self { structures, seen: FxHashMap::default() })
    }

    /// Calls `add` with each one that is new here.
    pub fn look_at(
        &mut self,
        graph: &Graph,
        add: &mut dyn FnMut(String, Labelled) -> Result<()>,
    ) -> Result<()> {
        self.structures.begin_graph(&graph.diagram)?;
        loop {
            self.structures.build(&graph.diagram)?;
            let Structures { canonical, network, .. } = &*self.structures;
            if !self
                .seen
                .get(&canonical.code)
                .is_some_and(|orders| orders.contains(&canonical.open))
            {
                self.seen.entry(canonical.code.clone()).or_default().push(canonical.open.clone());
                let legs = canonical.open.to_vec();
                add(network_name(&self.structures), (canonical.network(network), legs))?;
            }
            if !self.structures.advance() {
                return Ok(());
            }
        }
    }
}
