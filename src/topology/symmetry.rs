//! The automorphism group of a topology's nodes.

use crate::bits::{PerNode, members};

/// Each automorphism is, in one way, a permutation within the twin sets followed by the identity
/// or one of the maps.
#[derive(Default)]
pub(crate) struct Symmetry {
    /// Sets of nodes that can be permuted freely.
    pub twin_sets: Vec<u64>,
    /// The automorphisms that keep the order within twin sets, without the identity.
    pub maps: Vec<PerNode<u8>>,
}

/// Saturates, like every product of symmetry factors; a saturated factor is reported, never written.
#[inline(always)]
pub(crate) fn factorial(count: u32) -> u64 {
    const ALL: [u64; 22] = {
        let (mut all, mut count) = ([1_u64; 22], 1);
        while count < all.len() {
            all[count] = all[count - 1].saturating_mul(count as u64);
            count += 1;
        }
        all
    };
    ALL[(count as usize).min(ALL.len() - 1)]
}

impl Symmetry {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.twin_sets.clear();
        self.maps.clear();
    }

    pub fn is_trivial(&self) -> bool {
        self.twin_sets.is_empty() && self.maps.is_empty()
    }

    /// The number of permutations of the twin sets within `nodes`.
    pub fn twin_permutations(&self, nodes: u64) -> u64 {
        let sets = self.twin_sets.iter().filter(|&&set| set & nodes != 0);
        sets.fold(1, |product, set| product.saturating_mul(factorial(set.count_ones())))
    }

    /// The order of the group, leaving the twin sets outside `nodes` alone.
    pub fn order(&self, nodes: u64) -> u64 {
        self.twin_permutations(nodes).saturating_mul(self.maps.len() as u64 + 1)
    }

    /// Visits each automorphism but the identity, leaving the twin sets outside `nodes` alone.
    pub fn for_each(&self, nodes: u64, visit: &mut impl FnMut(&PerNode<u8>)) {
        self.permute(&mut PerNode::IDENTITY.clone(), nodes, 0, false, visit);
        for map in &self.maps {
            self.permute(&mut map.clone(), nodes, 0, true, visit);
        }
    }

    /// `nodes` are those whose image is not chosen yet.
    fn permute(
        &self,
        map: &mut PerNode<u8>,
        nodes: u64,
        set: usize,
        moved: bool,
        visit: &mut impl FnMut(&PerNode<u8>),
    ) {
        let Some(twins) = self.twin_sets.get(set).map(|twins| twins & nodes) else {
            if moved {
                visit(map);
            }
            return;
        };
        let rest = twins & twins.wrapping_sub(1);
        if rest == 0 {
            return self.permute(map, nodes, set + 1, moved, visit);
        }
        let first = twins.trailing_zeros() as usize;
        for other in members(twins) {
            map.0.swap(first, other);
            self.permute(map, nodes & !(twins ^ rest), set, moved || other != first, visit);
            map.0.swap(first, other);
        }
    }
}
