//! A numbering of a network's nodes that does not depend on the one that it came with.
//!
//! Each breadth-first walk gives a code, and the least one wins. Hashes of the nodes' surroundings
//! decide most of a walk's choices, so that few walks are left but the images under automorphisms.

use smallvec::SmallVec;

use super::network::{Kind, Network, Port, port};
use crate::bits::{below, bit, members, mix};
use crate::limits::COLOR_TENSORS as MOST;

const ROUNDS: usize = 3;
/// After so many walks no more are begun. A code describes its network, least or not.
const MOST_WALKS: u32 = 1 << 12;

/// A network in canonical form, with its open indices unlabelled, and how it was found in another.
pub(super) struct Canonical {
    /// For each node its kind and its neighbours, and at the end the loops.
    pub code: Vec<u32>,
    /// For each open index in this form, its node in the given network.
    pub open: SmallVec<[u8; 16]>,
    /// Whether the given network is minus this one.
    pub is_negative: bool,
    hashes: [u64; MOST],
    /// The walk: each node's number, and the node with each number.
    numbers: [u8; MOST],
    order: [u8; MOST],
    best_numbers: [u8; MOST],
    has_best: bool,
    walks: u32,
}

impl Default for Canonical {
    fn default() -> Self {
        Self {
            code: Vec::new(),
            open: SmallVec::new(),
            is_negative: false,
            hashes: [0; MOST],
            numbers: [0; MOST],
            order: [0; MOST],
            best_numbers: [0; MOST],
            has_best: false,
            walks: 0,
        }
    }
}

/// A node's three neighbours. An open index has its one thrice.
#[inline(always)]
fn neighbours(network: &Network, node: usize) -> [usize; 3] {
    let step = usize::from(!network.kinds[node].is_open());
    [0, step, 2 * step].map(|place| network.neighbour(node, place))
}

/// Sorts the items of a node's exchangeable indices, and says whether that is an odd permutation.
#[inline(always)]
fn sorted<T: Ord + Copy>(kind: Kind, [mut a, mut b, mut c]: [T; 3]) -> ([T; 3], bool) {
    let (first, mut is_odd) = (kind.first_exchangeable(), false);
    let mut order = |low: &mut T, high: &mut T| {
        is_odd ^= *low > *high;
        (*low, *high) = ((*low).min(*high), (*low).max(*high));
    };
    if first <= 1 {
        order(&mut b, &mut c);
    }
    if first == 0 {
        order(&mut a, &mut b);
        order(&mut b, &mut c);
    }
    ([a, b, c], is_odd)
}

impl Canonical {
    pub fn find(&mut self, network: &Network) {
        self.refine(network);
        self.code.clear();
        self.has_best = false;
        self.walks = 0;
        self.walk(network, 0, below(network.nodes));
        let [octets, triplets, sextets] = network.loops;
        self.code.push(u32::from_le_bytes([octets, triplets, sextets, 0]));
        self.is_negative = false;
        for node in (0..network.nodes).filter(|&node| network.kinds[node].is_antisymmetric()) {
            self.is_negative ^= self.ports(network, node).1;
        }
    }

    /// The network that was last found, in this form.
    pub fn network(&self, given: &Network) -> Network {
        let (mut network, mut moved) = (
            Network { nodes: given.nodes, loops: given.loops, ..Network::default() },
            [0; 4 * MOST],
        );
        for node in 0..given.nodes {
            let number = usize::from(self.best_numbers[node]);
            network.kinds[number] = given.kinds[node];
            let own = if given.kinds[node].is_open() {
                [port(node, 0); 3]
            } else {
                self.ports(given, node).0
            };
            for (place, &old) in own.iter().enumerate().take(given.kinds[node].indices().len()) {
                moved[usize::from(old)] = port(number, place);
            }
        }
        for node in 0..given.nodes {
            for place in 0..given.kinds[node].indices().len() {
                let ends = [port(node, place), given.link(node, place)];
                network.join(moved[usize::from(ends[0])], moved[usize::from(ends[1])]);
            }
        }
        network
    }

    /// A tensor's ports in canonical order, and whether that is odd. Parallel links are in one
    /// order at both ends.
    #[inline(always)]
    fn ports(&self, network: &Network, node: usize) -> ([Port; 3], bool) {
        let key = |place: usize| {
            let (own, far) = (port(node, place), network.link(node, place));
            u32::from_be_bytes([0, self.best_numbers[usize::from(far / 4)], own.min(far), own])
        };
        let (keys, is_odd) = sorted(network.kinds[node], [0, 1, 2].map(key));
        (keys.map(|key| key as Port), is_odd)
    }

    fn refine(&mut self, network: &Network) {
        for (node, &kind) in network.kinds().iter().enumerate() {
            let [a, b, c] = neighbours(network, node);
            self.hashes[node] =
                mix(4 * kind as u64 + (bit(a) | bit(b) | bit(c)).count_ones() as u64);
        }
        for _ in 0..ROUNDS {
            let mut next = [0; MOST];
            for (node, &kind) in network.kinds().iter().enumerate() {
                let [a, b, c] = neighbours(network, node).map(|it| self.hashes[it]);
                let turn = 7 * u32::from(kind == Kind::T);
                let around =
                    a.wrapping_add(b.rotate_left(turn)).wrapping_add(c.rotate_left(2 * turn));
                next[node] = mix(around ^ self.hashes[node].rotate_left(29));
            }
            self.hashes[..network.nodes].copy_from_slice(&next[..network.nodes]);
        }
    }

    /// Goes on with a walk in which `done` nodes have their codes, and the `free` ones no numbers.
    fn walk(&mut self, network: &Network, mut done: usize, mut free: u64) {
        while done < network.nodes {
            let numbered = network.nodes - free.count_ones() as usize;
            let node = usize::from(self.order[done]);
            let candidates =
                if done == numbered { free } else { Self::next_to(network, node, free) };
            if candidates == 0 {
                if !self.note_code(network, done, node) {
                    return;
                }
                done += 1;
                continue;
            }
            let mut tied = self.least(network, candidates);
            loop {
                let next = tied.trailing_zeros() as usize;
                self.numbers[next] = numbered as u8;
                self.order[numbered] = next as u8;
                tied &= tied - 1;
                if tied == 0 || self.walks > MOST_WALKS {
                    free &= !bit(next);
                    break;
                }
                self.walks += 1;
                self.walk(network, done, free & !bit(next));
            }
        }
        // Among automorphisms, the one with the least order of the open indices wins.
        let open = self.order[..network.nodes]
            .iter()
            .copied()
            .filter(|&node| network.kinds[usize::from(node)].is_open());
        if !self.has_best || open.clone().lt(self.open.iter().copied()) {
            self.open.clear();
            self.open.extend(open);
            self.best_numbers = self.numbers;
            self.has_best = true;
        }
    }

    /// The free neighbours of which one is numbered next.
    #[inline(always)]
    fn next_to(network: &Network, node: usize, free: u64) -> u64 {
        let [a, b, c] = neighbours(network, node).map(|it| bit(it) & free);
        match network.kinds[node].first_exchangeable() {
            0 => a | b | c,
            _ if a != 0 => a,
            1 => b | c,
            _ if b != 0 => b,
            _ => c,
        }
    }

    #[inline(always)]
    fn least(&self, network: &Network, candidates: u64) -> u64 {
        if candidates & (candidates - 1) == 0 {
            return candidates;
        }
        let (mut least, mut tied) = (u64::MAX, 0);
        for node in members(candidates) {
            let key = (network.kinds[node] as u64) << 56 | self.hashes[node] >> 8;
            tied = if key < least { 0 } else { tied } | u64::from(key <= least) << node;
            least = least.min(key);
        }
        tied
    }

    /// Returns false if an earlier walk had a lesser code.
    #[inline(always)]
    fn note_code(&mut self, network: &Network, number: usize, node: usize) -> bool {
        let kind = network.kinds[node];
        let ([a, b, c], _) = sorted(kind, neighbours(network, node).map(|it| self.numbers[it]));
        let code = u32::from_be_bytes([kind as u8, a, b, c]);
        match self.code.get(number) {
            Some(&best) if code >= best => return code == best,
            _ => self.code.truncate(number),
        }
        self.code.push(code);
        self.has_best = false;
        true
    }
}
