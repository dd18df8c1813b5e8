//! Deals the search tree out to shards, with no communication between them.
//!
//! At the first node of a path that is no higher than a *fork*, the path decides which quarter of
//! the shards goes on. After the last fork one shard is left, and its subtree is a *cell*. A deep
//! fork gives small cells and so a good balance, but all shards that are still there repeat the work
//! above it. Quartering lets the deep forks be repeated by only a few.

use smallvec::SmallVec;

use crate::bits::mix;

const WAYS: u32 = 4;

/// One shard's share.
#[derive(Clone, Debug)]
pub(crate) struct Share {
    whole: Group,
    /// Descending heights.
    pub forks: SmallVec<[u32; 12]>,
    /// The depth at which the current path passed each fork, and the shards that went on.
    passed: SmallVec<[(usize, Group); 12]>,
    /// The hash of each beginning of the current path.
    hashes: Vec<u64>,
}

/// Some shards, and this one's place among them.
#[derive(Clone, Copy, Debug)]
struct Group {
    size: u32,
    place: u32,
}

impl Share {
    /// Shard `index`, from 0, of `count`. `fork` gives the height of a fork above which this many
    /// shards repeat the work, when there are so many forks in all.
    pub fn new(index: u32, count: u32, fork: impl Fn(u32, usize) -> u32) -> Self {
        let sizes: Vec<u32> =
            std::iter::successors(Some(count), |&size| (size > WAYS).then(|| size.div_ceil(WAYS)))
                .collect();
        let forks = sizes.iter().map(|&size| fork(size, sizes.len())).collect();
        Self {
            whole: Group { size: count, place: index },
            forks,
            passed: SmallVec::new(),
            hashes: vec![0],
        }
    }

    pub fn count(&self) -> u32 {
        self.whole.size
    }

    /// The depth of the cell that the search is in, if it is in one.
    #[inline]
    pub(super) fn cell_depth(&self) -> Option<usize> {
        self.passed.get(self.forks.len() - 1).map(|&(depth, _)| depth)
    }

    /// Whether this shard enters a node, which is this child at this depth. It must be asked of
    /// each node that is not within a cell, in the order of the search.
    #[inline]
    pub(super) fn enters(&mut self, depth: usize, child: u32, height: u32) -> bool {
        while self.passed.last().is_some_and(|&(above, _)| above >= depth) {
            self.passed.pop();
        }
        self.hashes.resize(depth + 1, 0);
        let parent = self.hashes[depth];
        self.hashes.push(mix(mix(parent) ^ u64::from(child)));
        while self.forks.get(self.passed.len()).is_some_and(|&fork| height <= fork) {
            let Group { size, place } = self.passed.last().map_or(self.whole, |&(_, group)| group);
            // Siblings are alike in size, so they are dealt out in turn from a random first shard.
            // A node that passes several forks at once uses a later digit of its number at each.
            let earlier = self.passed.iter().filter(|&&(above, _)| above == depth).count() as u32;
            let first = (mix(mix(parent) ^ self.passed.len() as u64) >> 33) as u32;
            let chosen = (first + child / WAYS.pow(earlier)) % size;
            if chosen % WAYS != place % WAYS {
                return false;
            }
            self.passed.push((
                depth,
                Group { size: (size - place % WAYS).div_ceil(WAYS), place: place / WAYS },
            ));
        }
        true
    }
}
