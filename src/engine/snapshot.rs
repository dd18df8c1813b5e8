//! Everything needed to go on with a process. Checkpoint files store this.

use serde::{Deserialize, Serialize};

use super::blocks::chunk::Chunk;
use super::blocks::sequence::{Blocking, Place, Sequencer};
use super::tally::Tally;
use crate::diagram::StoredCheck;
use crate::limits;
use crate::process::{Setup, Switch};
use crate::topology::{Path, Unit};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    /// All of the search from here on is still to do.
    frontier: Option<Path>,
    /// What a count still has to do, since it works in no order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    units: Vec<Unit>,
    pub tally: Tally,
    numbered: u64,
    topologies: u64,
    last_shape: Vec<u8>,
    /// The graphs that do not fill a block yet.
    open: Vec<u8>,
    /// The shape of the graph before those.
    #[serde(default)]
    shape_before_open: Vec<u8>,
    /// Whether the paths and the tally are those of the search with its shortcuts.
    #[serde(default)]
    pub has_shortcuts: bool,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self::after(Place::default())
    }
}

impl Snapshot {
    /// The beginning of a search whose graphs are numbered from `place` on.
    pub fn after(place: Place) -> Self {
        Self {
            frontier: Some(Path::new()),
            units: Vec::new(),
            tally: Tally::default(),
            numbered: place.graphs,
            topologies: place.topologies,
            shape_before_open: place.last_shape.clone(),
            last_shape: place.last_shape,
            open: Vec::new(),
            has_shortcuts: true,
        }
    }

    pub(super) fn of_count(units: Vec<Unit>, tally: Tally, has_shortcuts: bool) -> Self {
        Self { frontier: None, units, tally, has_shortcuts, ..Self::default() }
    }

    /// It holds once the sequencer's full blocks are written.
    pub(super) fn of_listing(
        frontier: Option<Path>,
        Sequencer { open: block, place, .. }: &Sequencer,
        tally: Tally,
        has_shortcuts: bool,
    ) -> Self {
        let mut open = Vec::new();
        block.to_chunk().write(&mut open);
        let shape_before_open = block.last_shape.clone();
        Self {
            frontier,
            tally,
            open,
            shape_before_open,
            has_shortcuts,
            ..Self::after(place.clone())
        }
    }

    /// Whether the numbers of a stored one agree with each other.
    pub fn is_consistent(&self) -> bool {
        let Some(open) = Chunk::read(&self.open) else { return false };
        let open_topologies = open.topologies().map_or(0, |(.., changes)| changes + 1);
        (open.len() as u64..limits::STORED_COUNT).contains(&self.numbered)
            && (open_topologies..=self.numbered).contains(&self.topologies)
            && self.units().iter().all(Unit::is_sound)
    }

    /// Whether a search of this process could have stored it, one that `lists` graphs or a count.
    pub fn suits(&self, setup: &Setup, lists: bool) -> bool {
        let (open, check) = (self.open_chunk(), &mut StoredCheck::new(setup, setup.loops as usize));
        let is_ordered = lists && setup.process.get(Switch::Expand);
        [&self.last_shape, &self.shape_before_open]
            .iter()
            .all(|shape| shape.is_empty() || check.begin_shape(shape).is_some())
            && open.runs(0..open.len()).all(|(run, _)| run.is_sound(check))
            && self.tally.is_sound(setup)
            && !(is_ordered && (self.is_scattered() || self.tally.graphs != self.numbered))
    }

    /// The work that is left.
    pub(super) fn units(&self) -> Vec<Unit> {
        let rest = self.frontier.clone().map(|start| Unit { start, floor: 0 });
        self.units.iter().cloned().chain(rest).collect()
    }

    /// Whether one path is not enough to say what is left.
    pub fn is_scattered(&self) -> bool {
        !self.units.is_empty()
    }

    /// The number of the last graph that is written.
    pub fn written(&self) -> u64 {
        self.numbered - self.open_chunk().len() as u64
    }

    fn open_chunk(&self) -> Chunk {
        Chunk::read(&self.open).unwrap_or_default()
    }

    pub(super) fn sequencer(&self, blocking: Blocking) -> Sequencer {
        let open = self.open_chunk();
        // Pushing the open graphs again counts their topologies again.
        let (last_shape, changes) = open
            .topologies()
            .map_or((&self.last_shape[..], 0), |(first, _, changes)| (first, changes));
        let place = Place {
            graphs: self.written(),
            topologies: self.topologies - changes,
            last_shape: last_shape.to_vec(),
        };
        let mut sequencer = Sequencer::new(blocking, place);
        sequencer.open.last_shape.clone_from(&self.shape_before_open);
        sequencer.push(open);
        sequencer
    }
}
