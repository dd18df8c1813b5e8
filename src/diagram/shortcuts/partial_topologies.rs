//! Gives up a partial topology on which no particles can be put.
//!
//! Each finished vertex passes on the particles that its later lines could carry, given those that
//! its earlier ones could. Sets of particles are masks modulo 64, so they can only be too large.

use rustc_hash::FxHashMap;

use crate::bits::{PerNode, below, bit, members};
use crate::diagram::plan::{DEAD, Plan, State, Table};
use crate::model::ParticleId;
use crate::topology::Partial;

/// Bounds the memory of one worker, in remembered answers and states.
const MOST_REMEMBERED: usize = 1 << 17;

/// A set of states of the table, as an index. 0 is the empty one.
type Set = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    /// The set that has only this state.
    Start(State),
    /// The set after this particle has entered.
    External(Set, ParticleId),
    /// The set after one of these particles has entered.
    Line(Set, u64),
    /// The particles that can leave, if all remaining legs must take one of these in.
    Leaving(Set, u64),
    /// The particles that can come out of a tree whose leaves are of these kinds of external leg.
    Currents(u64),
}

#[derive(Default)]
pub(crate) struct PartialTopologies {
    /// For each finished node of the current path, what may flow from it to later ones.
    leaving: PerNode<u64>,
    answers: FxHashMap<Question, u64>,
    sets: Vec<Vec<State>>,
    set_ids: FxHashMap<Vec<State>, Set>,
    states_held: usize,
}

impl PartialTopologies {
    pub fn admit(&mut self, plan: &Plan, partial: &Partial, node: usize, root: State) -> bool {
        let &Partial { graph, census, supply, cycles } = partial;
        if graph.externals & bit(node) != 0 {
            return true;
        }
        if self.answers.len() + self.states_held > MOST_REMEMBERED || self.sets.is_empty() {
            *self = Self { leaving: self.leaving, sets: vec![Vec::new()], ..Self::default() };
        }
        let (near, lines) = (graph.near[node], &graph.lines[node]);
        let mut set = self.ask(plan, Question::Start(root)) as Set;
        for external in members(near & graph.externals) {
            set = self.ask(plan, Question::External(set, plan.incoming(graph.kind.at(external))))
                as Set;
        }
        for earlier in members(near & !graph.externals & below(node)) {
            for _ in 0..lines[earlier] {
                set = self.ask(plan, Question::Line(set, self.leaving[earlier])) as Set;
            }
        }
        if set == 0 {
            return false;
        }
        let later = near & !graph.externals & !below(node);
        let starts_tree = |other: usize| graph.near[other] == bit(node) && lines[other] == 1;
        let entering = if cycles == 0 && lines[node] == 0 && members(later).all(starts_tree) {
            let kinds = (0..census.external_kinds).map(|kind| u64::from(supply[kind] > 0) << kind);
            self.ask(plan, Question::Currents(kinds.sum()))
        } else {
            plan.allowed[0].mask
        };
        self.leaving[node] = self.ask(plan, Question::Leaving(set, entering));
        self.leaving[node] != 0 || (later == 0 && lines[node] == 0)
    }

    #[inline(always)]
    fn ask(&mut self, plan: &Plan, question: Question) -> u64 {
        self.answers.get(&question).copied().unwrap_or_else(|| self.answer(plan, question))
    }

    #[cold]
    fn answer(&mut self, plan: &Plan, question: Question) -> u64 {
        let table = &*plan.table;
        let moves = |set: Set| self.sets[set as usize].iter().flat_map(|&state| table.moves(state));
        let after = |set, enters: &dyn Fn(ParticleId) -> bool| {
            moves(set).filter(|(particle, _)| enters(*particle)).map(|&(_, next)| next).collect()
        };
        let answer = match question {
            Question::Start(state) => {
                self.intern((state != DEAD).then_some(state).into_iter().collect())
            }
            Question::External(set, external) => self.intern(after(set, &|it| it == external)),
            Question::Line(set, mask) => self.intern(after(set, &|it| mask & bit(it.into()) != 0)),
            Question::Leaving(set, entering) => {
                let mut known = FxHashMap::default();
                let fits = moves(set).filter(|&&(particle, next)| {
                    entering & bit(particle.into()) != 0 && fills(table, next, entering, &mut known)
                });
                fits.fold(0, |mask, &(particle, _)| {
                    mask | bit(plan.setup.anti[usize::from(particle)].into())
                })
            }
            Question::Currents(kinds) => currents(plan, kinds),
        };
        *self.answers.entry(question).or_insert(answer)
    }

    fn intern(&mut self, mut states: Vec<State>) -> u64 {
        states.sort_unstable();
        states.dedup();
        if states.is_empty() {
            return 0;
        }
        let set = *self.set_ids.entry(states).or_insert_with_key(|states| {
            self.states_held += states.len();
            self.sets.push(states.clone());
            self.sets.len() as Set - 1
        });
        set.into()
    }
}

/// Whether these particles can fill all legs that the state has left.
fn fills(table: &Table, state: State, entering: u64, known: &mut FxHashMap<State, bool>) -> bool {
    if let Some(&answer) = known.get(&state) {
        return answer;
    }
    let moves = table.moves(state);
    let answer = moves.is_empty()
        || moves.iter().any(|&(particle, next)| {
            entering & bit(particle.into()) != 0 && fills(table, next, entering, known)
        });
    *known.entry(state).or_insert(answer)
}

/// A leaf may be used many times here, which only makes the answer larger.
fn currents(plan: &Plan, kinds: u64) -> u64 {
    let leaves = members(kinds).fold(0, |mask, kind| mask | bit(plan.incoming(kind).into()));
    let (mut found, mut before) = (0, u64::MAX);
    while found != before {
        before = found;
        let mut known = FxHashMap::default();
        for &(particle, next) in
            plan.kinds.iter().flat_map(|&kind| plan.table.moves(plan.table.root(kind)))
        {
            let leaving = bit(plan.setup.anti[usize::from(particle)].into()) & plan.allowed[0].mask;
            if leaving & !found != 0 && fills(&plan.table, next, leaves | before, &mut known) {
                found |= leaving;
            }
        }
    }
    found
}
