//! Bounds closed fermion loops from above and below, while a graph is being made.
//!
//! A loop of n vertices gives each of them a share of 1/n, and n is at least the length of the
//! shortest cycle through that vertex. So the topology alone limits the loops that are still to come.

use crate::bits::{PerNode, bit, members};
use crate::diagram::plan::{Plan, State, States, Step, Table};
use crate::model::{Particle, ParticleId, ParticleKind};
use crate::process::{Field, Property};
use crate::topology::{Census, Graph, Partial};

/// The shares of one loop.
const WHOLE: i32 = 60;
/// The share of a vertex that lies on no cycle of three lines or fewer.
const LEAST_SHARE: i32 = WHOLE / 4;
/// Any more bounds are left to the check of the finished graph.
const BOUNDS: usize = 4;

/// Flags of a particle or a chain, after one for each bound that counts it.
const FERMION: u8 = 1 << BOUNDS;
const EXTERNAL: u8 = FERMION << 1;
const ODD: u8 = FERMION << 2;

pub(crate) struct LoopRules {
    least: [i32; BOUNDS],
    most: [i32; BOUNDS],
    /// The greatest lower bound, in shares.
    needed: i32,
    /// Whether a graph without loops passes.
    pub asks_for_none: bool,
    bans_odd: bool,
    wants_odd: bool,
    flags: Vec<u8>,
    /// For each state: the most fermion pairs of a vertex that it can become.
    pairs: Vec<u8>,
    /// Whether a self-loop on a cubic vertex would be a tadpole that is banned.
    bans_cubic_self_loops: bool,
    /// Whether [`Chains`] decide all that is asked. They need one pair at most on each vertex.
    pub chains_decide: bool,
}

impl LoopRules {
    pub fn new(plan: &Plan) -> Self {
        let (setup, selection) = (&plan.setup, plan.demands.selection);
        let bounds = &setup.process.request.fermion_loops;
        let flags = |(id, particle): (usize, &Particle)| {
            let counts = |particles: &[ParticleId]| match particles {
                [] => particle.kind != ParticleKind::Ghost,
                _ => particles.contains(&(id as ParticleId)),
            };
            let counted = bounds
                .iter()
                .take(BOUNDS)
                .enumerate()
                .map(|(at, it)| u8::from(counts(&it.particles)) << at);
            if setup.fields[id] == Field::Boson { 0 } else { FERMION | counted.sum::<u8>() }
        };
        let mut pairs = vec![None; plan.table.masks.len()];
        let pairs: Vec<u8> = (0..pairs.len() as State)
            .map(|state| most_pairs(plan, &plan.table, state, &mut pairs))
            .collect();
        let clamped = |loops: i32| loops.clamp(-1, 2 * crate::limits::LOOPS as i32);
        Self {
            least: std::array::from_fn(|at| {
                bounds.get(at).map_or(0, |it| clamped(it.bound.least()))
            }),
            most: std::array::from_fn(|at| bounds.get(at).map_or(i32::MAX, |it| it.bound.most())),
            needed: WHOLE * bounds.iter().map(|it| clamped(it.bound.least())).max().unwrap_or(0),
            asks_for_none: bounds.iter().all(|it| it.bound.contains(0))
                && !selection.wants(Property::OddFermionLoop),
            bans_odd: selection.bans(Property::OddFermionLoop),
            wants_odd: selection.wants(Property::OddFermionLoop),
            flags: setup.model().particles().iter().enumerate().map(flags).collect(),
            chains_decide: bounds.len() <= BOUNDS && pairs.iter().all(|&pairs| pairs <= 1),
            pairs,
            bans_cubic_self_loops: setup.process.request.externals.len() > 1
                && (selection.bans(Property::Tadpole) || selection.bans(Property::Bridge)),
        }
    }

    pub fn bans_loops_of(&self, particle: ParticleId) -> bool {
        (0..BOUNDS).any(|at| self.most[at] <= 0 && self.flags[usize::from(particle)] >> at & 1 == 1)
    }

    /// Whether the lower bound is high enough to rule out some topologies of the census.
    pub fn may_prune(&self, census: &Census, roots: &PerNode<State>) -> bool {
        let pairs =
            |kind| i32::from(census.count[kind]) * i32::from(self.pairs[roots[kind] as usize]);
        let pairs: i32 = (census.external_kinds..census.kinds).map(pairs).sum();
        self.needed > 0 && (pairs - census.externals as i32) * LEAST_SHARE < self.needed
    }

    pub fn admit(
        &self,
        plan: &Plan,
        &Partial { graph, census, supply, .. }: &Partial,
        roots: &PerNode<State>,
    ) -> bool {
        let pairs = |kind: usize| i32::from(self.pairs[roots[kind] as usize]);
        let has_self_loops = |kind: usize| census.legs[kind] != 3 || !self.bans_cubic_self_loops;
        let unseen = (census.external_kinds..census.kinds).map(|kind| {
            i32::from(supply[kind])
                * pairs(kind)
                * if has_self_loops(kind) { WHOLE } else { WHOLE / 2 }
        });
        let is_fermion =
            |&node: &usize| self.flags[usize::from(plan.incoming(graph.kind.at(node)))] != 0;
        let fermions: u64 = members(graph.externals).filter(is_fermion).map(bit).sum();
        let seen = members(graph.vertices()).map(|node| {
            let kind = graph.kind.at(node);
            let free =
                pairs(kind) - members(graph.near[node] & fermions).count().div_ceil(2) as i32;
            if free > 0 { free * share(graph, node, has_self_loops(kind)) } else { 0 }
        });
        WHOLE * i32::from(census.cycles) >= self.needed
            && unseen.chain(seen).sum::<i32>() >= self.needed
    }
}

fn most_pairs(plan: &Plan, table: &Table, state: State, known: &mut [Option<u8>]) -> u8 {
    if let Some(pairs) = known[state as usize] {
        return pairs;
    }
    let own = table.vertices(state).iter().map(|&id| plan.setup.vertex(id).pairs.len() as u8);
    let later = table.moves(state).iter().map(|&(_, next)| most_pairs(plan, table, next, known));
    let pairs = own.chain(later).max().unwrap_or(0);
    *known[state as usize].insert(pairs)
}

/// One over the length of the shortest cycle that the vertex is on, or could still be on.
fn share(graph: &Graph, node: usize, may_get_self_loop: bool) -> i32 {
    let (near, lines) = (graph.near[node], &graph.lines[node]);
    let free = if graph.open & bit(node) != 0 { graph.free_legs[node] } else { 0 };
    let (mut doubled, mut around) = (free > 1, 0);
    for other in members(near) {
        doubled |= lines[other] > 1;
        around |= graph.near[other];
    }
    let open = near & graph.open;
    if lines[node] > 0 || (free > 1 && may_get_self_loop) {
        WHOLE
    } else if doubled {
        WHOLE / 2
    } else if around & near != 0 || free > 0 || open & open.wrapping_sub(1) != 0 {
        WHOLE / 3
    } else {
        LEAST_SHARE
    }
}

/// One end of an unfinished fermion line. A vertex without such a line is both ends of its own.
#[derive(Clone, Copy, Default)]
struct Tip {
    far: u8,
    flags: u8,
    shares: i16,
}

#[derive(Clone, Copy, Default)]
struct Score {
    closed: [u8; BOUNDS],
    has_odd: bool,
    /// Those of the vertices that can still end up in a loop.
    shares: i16,
    /// The vertices that may have fermions.
    hopeful: u64,
}

/// The fermion lines of a partial assignment.
#[derive(Default)]
pub(crate) struct Chains {
    tips: PerNode<Tip>,
    score: Score,
    /// What each line changed.
    history: Vec<(Score, [(u8, Tip); 2])>,
}

impl Chains {
    /// Begins a topology, with its external lines.
    pub fn begin(&mut self, plan: &Plan, rules: &LoopRules, graph: &Graph, state: &States) {
        self.history.clear();
        self.score = Score { hopeful: graph.vertices(), ..Score::default() };
        for node in 0..graph.nodes {
            let is_external = graph.externals & bit(node) != 0;
            let shares =
                if rules.needed > 0 && !is_external { share(graph, node, false) as i16 } else { 0 };
            self.tips[node] =
                Tip { far: node as u8, flags: EXTERNAL * u8::from(is_external), shares };
            self.score.shares += shares;
        }
        for node in members(if rules.needed > 0 { graph.vertices() } else { 0 }) {
            self.settle(rules, node, state[node]);
        }
        for node in members(graph.externals) {
            let flags = rules.flags[usize::from(plan.incoming(graph.kind.at(node)))];
            if flags != 0 {
                self.join(node, graph.near[node].trailing_zeros() as usize, flags);
            }
        }
    }

    /// `states` are those of the line's vertices, with it.
    #[inline(always)]
    pub fn add(
        &mut self,
        rules: &LoopRules,
        step: &Step,
        particle: ParticleId,
        states: [State; 2],
    ) {
        let (from, to, flags) =
            (usize::from(step.from), usize::from(step.to), rules.flags[usize::from(particle)]);
        if flags == 0 && rules.needed <= 0 {
            return;
        }
        let saved = |node: usize| (self.tips[node].far, self.tips[self.tips[node].far.into()]);
        self.history.push((self.score, [saved(from), saved(to)]));
        if flags == 0 {
            self.settle(rules, from, states[0]);
            self.settle(rules, to, states[1]);
        } else {
            self.join(from, to, flags);
        }
    }

    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.history.len()
    }

    #[inline(always)]
    pub fn rewind(&mut self, mark: usize) {
        while self.history.len() > mark
            && let Some((score, tips)) = self.history.pop()
        {
            self.score = score;
            for (node, tip) in tips {
                self.tips[node.into()] = tip;
            }
        }
    }

    /// Takes a vertex's share away once it can only have bosons.
    #[inline(always)]
    fn settle(&mut self, rules: &LoopRules, node: usize, state: State) {
        let lost = self.score.hopeful & u64::from(rules.pairs[state as usize] == 0) << node;
        self.score.hopeful ^= lost;
        self.score.shares -= self.tips[node].shares * i16::from(lost != 0);
    }

    #[inline(always)]
    fn join(&mut self, from: usize, to: usize, flags: u8) {
        let (one, other) = (self.tips[from], self.tips[to]);
        if usize::from(one.far) == to {
            for (at, closed) in self.score.closed.iter_mut().enumerate() {
                *closed += (one.flags | flags) >> at & 1;
            }
            self.score.has_odd |= one.flags & ODD == 0;
            self.score.shares -= one.shares;
            return;
        }
        let flags =
            (one.flags | other.flags | flags) & !ODD | (one.flags ^ other.flags ^ ODD) & ODD;
        let lost = (one.shares + other.shares) * i16::from(flags & EXTERNAL != 0);
        let shares = one.shares + other.shares - lost;
        self.score.shares -= lost;
        self.tips[one.far.into()] = Tip { far: other.far, flags, shares };
        self.tips[other.far.into()] = Tip { far: one.far, flags, shares };
    }

    /// Exact once all lines are there, since no share is left then.
    #[inline(always)]
    pub fn may_pass(&self, rules: &LoopRules, is_complete: bool) -> bool {
        let Score { closed, has_odd, shares, .. } = self.score;
        if closed == [0; BOUNDS] && !has_odd && rules.asks_for_none {
            return true;
        }
        let within = (0..BOUNDS).fold(true, |within, at| {
            let closed = i32::from(closed[at]);
            within
                & (closed <= rules.most[at])
                & (WHOLE * (rules.least[at] - closed) <= shares.into())
        });
        within & !(has_odd & rules.bans_odd) & (has_odd | !rules.wants_odd | !is_complete)
    }
}
