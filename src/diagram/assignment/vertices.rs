//! Chooses the vertices of a graph whose lines all have their particles, and hands it on.

use super::state::Assignment;
use crate::bits::{bit, members, mix};
use crate::diagram::graph::NodeSymmetry;
use crate::diagram::plan::{Plan, State, at_most};
use crate::model::VertexId;

/// More choices of vertices than this are nodes of the search tree, so that a unit can end there.
const VARIANTS_AT_ONCE: f64 = 256.0;

impl<const DENSE: bool, const CHAINS: bool> Assignment<'_, '_, '_, DENSE, CHAINS> {
    #[inline(always)]
    fn last_state(&self, node: usize) -> State {
        self.states[self.vertices.last_slots[self.slot(node)].into()]
    }

    #[inline(never)]
    pub(crate) fn choose_vertices(&mut self) {
        let (first_vertex, state) = (&self.table.first_vertex[..], &*self.states);
        for (vertex, &slot) in self.output.vertices.iter_mut().zip(self.vertices.last_slots) {
            *vertex = first_vertex[state[slot.into()] as usize];
        }
        if self.vertices.are_straightforward {
            return self.output.emit::<false>(NodeSymmetry { fixing: 1, all: 1 }, self.cursor);
        }
        self.choose_among_vertices();
    }

    #[inline(never)]
    fn choose_among_vertices(&mut self) {
        if !self.table.has_variants {
            return self.graph_is_assigned(0);
        }
        let is_undecided =
            |node: usize| u64::from(self.table.vertices(self.last_state(node)).len() > 1) << node;
        let undecided = members(self.vertices.nodes).map(is_undecided).sum();
        let ways: f64 = members(undecided)
            .map(|node| self.table.vertices(self.last_state(node)).len() as f64)
            .product();
        if ways > VARIANTS_AT_ONCE && self.cursor.is_listing() {
            self.sample_variants(undecided, ways);
        } else {
            self.choose_variants(undecided, undecided, ways);
        }
    }

    /// Vertices with the same legs differ in their orders or their fermion pairing. The `undecided`
    /// ones can be chosen in so many `ways`.
    fn choose_variants(&mut self, undecided: u64, varied: u64, ways: f64) {
        let Some(node) = members(undecided).next() else { return self.graph_is_assigned(varied) };
        let (variants, slot) = (self.table.vertices(self.last_state(node)), self.slot(node));
        let (undecided, fewer) = (undecided & !bit(node), ways / variants.len() as f64);
        for &variant in variants {
            self.output.vertices[slot] = variant;
            if ways <= VARIANTS_AT_ONCE {
                self.choose_variants(undecided, varied, fewer);
            } else if self.cursor.enter(0) {
                self.cursor.charge(fewer.min(VARIANTS_AT_ONCE) as u64);
                self.choose_variants(undecided, varied, fewer);
                self.cursor.leave();
            }
        }
    }

    /// A sample of the search only needs their number, which random choices tell well enough.
    #[cold]
    fn sample_variants(&mut self, varied: u64, ways: f64) {
        let (before, mut draws) = (self.output.counts.graphs, 0);
        for _ in 0..VARIANTS_AT_ONCE as u32 {
            for node in members(varied) {
                let (variants, slot) =
                    (self.table.vertices(self.last_state(node)), self.slot(node));
                draws += 1;
                self.output.vertices[slot] =
                    variants[(mix(mix(draws)) % variants.len() as u64) as usize];
            }
            self.graph_is_assigned(varied);
        }
        let found = (self.output.counts.graphs - before) as f64;
        self.output.counts.graphs = before.saturating_add((found * ways / VARIANTS_AT_ONCE) as u64);
    }

    #[inline]
    fn slot(&self, node: usize) -> usize {
        self.output.numbering.node.at(node) - self.output.shape.externals
    }

    #[inline(always)]
    fn graph_is_assigned(&mut self, varied: u64) {
        if self.bounds.are_set && !self.is_within_bounds(varied) {
            return;
        }
        let identity = |node: usize| {
            let id: VertexId = self.output.vertices[self.slot(node)];
            self.plan.setup.vertex(id).family.map_or((false, id), |family| (true, family))
        };
        let mut symmetry = NodeSymmetry { fixing: 1, all: 1 };
        for automorphism in
            self.automorphisms.all.iter().filter(|automorphism| automorphism.keeps_particles)
        {
            let images = members(varied).map(|node| identity(automorphism.map.at(node)));
            match images.cmp(members(varied).map(identity)) {
                std::cmp::Ordering::Less => return,
                std::cmp::Ordering::Equal => {
                    symmetry.all += 1;
                    symmetry.fixing += u64::from(automorphism.fixes_externals);
                }
                std::cmp::Ordering::Greater => {}
            }
        }
        symmetry.all = symmetry.all.saturating_mul(self.vertices.external_twins);
        self.output.emit::<false>(symmetry, self.cursor);
    }

    fn is_within_bounds(&self, varied: u64) -> bool {
        let Plan { quantities, setup, least, .. } = self.plan;
        if varied == 0 && self.plan.lanes_decide {
            return at_most(least, &self.bounds.costs[self.steps.len()]);
        }
        let vertices = &self.output.vertices[..self.vertices.nodes.count_ones() as usize];
        quantities.iter().all(|quantity| {
            let sum = vertices.iter().map(|&id| quantity.of(setup, id)).sum();
            quantity.condition.may_hold(sum, sum)
        })
    }
}
