//! Places in the search tree, and the cursor that confines a search to some of them.
//!
//! The tree has a node for each census, each node whose legs are all connected, and each line that
//! is given a particle, and also for each vertex where very many could stand. A node's *height* is
//! the number of lines left to connect or assign. Threads, shards, resuming and sampling all steer
//! the one search from here.
//!
//! A shortcut enters a node before it passes over the subtree, so the other nodes keep their paths.

use serde::{Deserialize, Serialize};

use super::share::Share;

/// A node of the search tree: which child to take at each depth, counted from 1. The order of
/// paths is the order of the search.
pub(crate) type Path = Vec<u32>;

const DEPTHS: usize = 256;

/// A unit of work: from `start` to the end of the subtree of `start[..floor]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Unit {
    pub start: Path,
    pub floor: usize,
}

impl Unit {
    /// Whether a stored one could be followed.
    pub fn is_sound(&self) -> bool {
        (self.floor..DEPTHS).contains(&self.start.len())
            && self.start.iter().all(|&child| child < u32::MAX / 2)
    }

    /// The same work in search order: the rest of the subtree that is begun, each of the next
    /// `siblings` alone, and all later ones. A unit whose start does not exist finds nothing.
    pub fn fan_out(self, siblings: u32) -> Vec<Self> {
        let Self { start, floor } = self;
        let Some(&begun) = start.get(floor) else { return vec![Self { start, floor }] };
        let later = |offset: u32| Self {
            start: [&start[..floor], &[begun + offset]].concat(),
            floor: floor + usize::from(offset <= siblings),
        };
        let first = Self { start: start.clone(), floor: floor + 1 };
        std::iter::once(first).chain((1..=siblings + 1).map(later)).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Following the path to the start of the unit.
    Seeking,
    Running,
    /// Out of budget: noting the next sibling at each depth above this one, as a new unit.
    Unwinding(usize),
    /// Noting the children of the start, without entering them.
    Listing,
    Halted,
}

pub(crate) struct Cursor {
    child: [u32; DEPTHS],
    depth: usize,
    /// The work done, in nodes visited and in what the search charges besides.
    steps: u64,
    /// The steps that known results have saved.
    saved: u64,
    /// `decide` is only asked from this many steps on, and at depths below `guard`.
    alarm: u64,
    guard: usize,
    phase: Phase,
    unit: Unit,
    /// `None` lists children instead of running.
    budget: Option<u64>,
    share: Option<Share>,
    rest: Vec<Unit>,
    children: Vec<(u32, u32)>,
}

impl Cursor {
    /// Runs a unit for about `budget` steps.
    pub fn running(unit: Unit, budget: u64, share: Option<Share>) -> Self {
        Self::new(unit, Some(budget), share)
    }

    /// Visits one node alone, to learn its children.
    pub fn listing(path: Path) -> Self {
        Self::new(Unit { floor: path.len(), start: path }, None, None)
    }

    fn new(unit: Unit, budget: Option<u64>, share: Option<Share>) -> Self {
        let mut cursor = Self {
            child: [0; DEPTHS],
            depth: 0,
            steps: 0,
            saved: 0,
            alarm: 0,
            guard: if share.is_some() { DEPTHS } else { unit.floor },
            phase: Phase::Seeking,
            unit,
            budget,
            share,
            rest: Vec::new(),
            children: Vec::new(),
        };
        if cursor.unit.start.is_empty() {
            cursor.arrive();
        }
        cursor
    }

    /// Offers the next child of the current node. If this returns true, `leave` must follow.
    #[inline(always)]
    pub fn enter(&mut self, height: u32) -> bool {
        let depth = self.depth;
        self.child[depth % DEPTHS] += 1;
        self.steps += 1;
        if (self.steps >= self.alarm || depth < self.guard) && !self.decide(depth, height) {
            return false;
        }
        self.depth = depth + 1;
        self.child[(depth + 1) % DEPTHS] = 0;
        true
    }

    #[inline(always)]
    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// Counts work that is not a visit to a node.
    #[inline(always)]
    pub fn charge(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// Counts work that was not needed. It shows as progress, and costs no budget.
    pub fn credit(&mut self, steps: u64) {
        self.saved = self.saved.saturating_add(steps);
    }

    pub fn is_shard(&self) -> bool {
        self.share.is_some()
    }

    /// Whether the current subtree belongs to one shard. If not, all must see the same nodes in it.
    #[inline]
    pub fn is_undivided(&self) -> bool {
        self.share.as_ref().is_none_or(|share| share.cell_depth().is_some())
    }

    /// Whether all of the current subtree is this unit's to count, or has been so far.
    #[inline]
    pub fn has_whole_subtree(&self) -> bool {
        self.phase == Phase::Running && self.is_undivided()
    }

    /// Refuses every further node.
    pub fn halt(&mut self) {
        (self.phase, self.alarm) = (Phase::Halted, 0);
    }

    pub fn is_halted(&self) -> bool {
        self.phase == Phase::Halted
    }

    /// Whether the search is only passing through a node that another unit has visited.
    #[inline]
    pub fn is_seeking(&self) -> bool {
        self.phase == Phase::Seeking
    }

    /// Whether the search is visiting one node alone.
    pub fn is_listing(&self) -> bool {
        self.budget.is_none()
    }

    /// The path of the current cell, empty without shards.
    #[inline]
    pub fn cell(&self) -> &[u32] {
        &self.child[..self.share.as_ref().and_then(Share::cell_depth).map_or(0, |depth| depth + 1)]
    }

    pub fn steps(&self) -> u64 {
        self.steps.saturating_add(self.saved)
    }

    /// The units that together are what the budget did not reach, in search order.
    pub fn into_rest(self) -> Vec<Unit> {
        self.rest
    }

    /// The number and the height of each child that was listed.
    pub fn children(&self) -> &[(u32, u32)] {
        &self.children
    }

    fn arrive(&mut self) {
        self.steps = 0;
        (self.phase, self.alarm) =
            self.budget.map_or((Phase::Listing, 0), |budget| (Phase::Running, budget));
    }

    #[cold]
    fn decide(&mut self, depth: usize, height: u32) -> bool {
        if self.phase == Phase::Seeking {
            if self.child[depth] != self.unit.start[depth] {
                return false;
            }
            if depth + 1 == self.unit.start.len() {
                self.arrive();
            }
            return self.owns(depth, height);
        }
        if depth < self.unit.floor {
            self.steps -= 1;
            return false;
        }
        match self.phase {
            Phase::Running if self.steps < self.alarm => return self.owns(depth, height),
            Phase::Running => {
                // Everything so far lay in one subtree. Its rest is one unit: smaller pieces would
                // not be worth their handling, while the siblings above it are likely to be.
                let begun = |depth: usize| self.unit.start.get(depth).copied().unwrap_or(1);
                let common =
                    (self.unit.floor..depth).find(|&depth| self.child[depth] != begun(depth));
                self.defer(depth, common.unwrap_or(depth));
            }
            Phase::Unwinding(above) if depth < above => self.defer(depth, depth),
            Phase::Listing => self.children.push((self.child[depth], height)),
            Phase::Unwinding(_) | Phase::Seeking | Phase::Halted => {}
        }
        false
    }

    fn defer(&mut self, depth: usize, floor: usize) {
        self.rest.push(Unit { start: self.child[..=depth].to_vec(), floor });
        (self.phase, self.alarm) = (Phase::Unwinding(floor), 0);
    }

    fn owns(&mut self, depth: usize, height: u32) -> bool {
        let Some(share) = &mut self.share else { return true };
        let enters = share.enters(depth, self.child[depth], height);
        self.guard = share.cell_depth().map_or(DEPTHS, |cell| self.unit.floor.max(cell + 1));
        enters
    }
}
