//! Looks for one 1PI graph with given legs and orders, without listing topologies.
//!
//! The graph grows from *loose* ends: particles on their way into a vertex. Each step takes one,
//! and either joins it to the loose end of its antiparticle or lets it enter a new vertex. Every
//! graph can be built so, whichever end is taken, and the search takes the one that the orders
//! left can least afford. A request that cannot be met therefore fails within a few vertices.

use std::sync::atomic::{AtomicBool, Ordering};

use smallvec::SmallVec;

use super::rules::{Budget, Move, Rules};
use crate::cache::BoundedCache;
use crate::model::ParticleId;

/// Bounds the memory of one worker.
const MOST_REMEMBERED: usize = 1 << 18;

/// Loose ends as their particles, with `EXTERNAL` added to those of external legs.
type Particles = SmallVec<[ParticleId; 12]>;

const EXTERNAL: ParticleId = 1 << 15;

#[derive(Clone, Copy, PartialEq)]
struct Loose {
    particle: ParticleId,
    /// The vertex that it leaves. `None` for an external leg.
    from: Option<u8>,
}

/// A graph under construction. It may still be in several pieces.
#[derive(Clone, Default)]
struct Draft {
    vertices: u8,
    lines: SmallVec<[[u8; 2]; 24]>,
    loose: SmallVec<[Loose; 12]>,
}

impl Draft {
    /// The vertices that `start` reaches without the line `cut`.
    fn side(&self, start: u8, cut: usize) -> u128 {
        let (mut reached, mut before) = (1_u128 << start, 0);
        while reached != before {
            before = reached;
            for (line, &[a, b]) in self.lines.iter().enumerate() {
                let ends = 1 << a | 1 << b;
                reached |= if line != cut && reached & ends != 0 { ends } else { 0 };
            }
        }
        reached
    }

    /// A piece, or one side of a bridge, stays as it is once it has no loose end.
    fn may_become_1pi(&self) -> bool {
        let open =
            self.loose.iter().filter_map(|end| end.from).fold(0, |set, at| set | 1_u128 << at);
        let is_whole =
            |side: u128| self.loose.is_empty() && side.count_ones() == u32::from(self.vertices);
        let may_grow = |side: u128| side & open != 0 || is_whole(side);
        (0..self.vertices).all(|vertex| may_grow(self.side(vertex, usize::MAX)))
            && self
                .lines
                .iter()
                .enumerate()
                .all(|(line, ends)| ends.iter().all(|&vertex| may_grow(self.side(vertex, line))))
    }
}

/// One worker's search. What it remembers holds for all legs and orders.
pub(super) struct Witness<'a> {
    rules: &'a Rules,
    cancel: &'a AtomicBool,
    closable: BoundedCache<(Particles, Budget), bool, MOST_REMEMBERED>,
}

impl<'a> Witness<'a> {
    pub fn new(rules: &'a Rules, cancel: &'a AtomicBool) -> Self {
        Self { rules, cancel, closable: BoundedCache::default() }
    }

    /// After cancellation the answer means nothing.
    pub fn exists(&mut self, legs: &[ParticleId], budget: Budget) -> bool {
        let loose = legs.iter().map(|&particle| Loose { particle, from: None }).collect();
        self.complete(&Draft { loose, ..Draft::default() }, budget)
    }

    fn complete(&mut self, draft: &Draft, budget: Budget) -> bool {
        let particles: Particles = draft
            .loose
            .iter()
            .map(|end| end.particle | if end.from.is_none() { EXTERNAL } else { 0 })
            .collect();
        if !self.can_close(particles.clone(), budget) || !draft.may_become_1pi() {
            return false;
        }
        // Of equals the oldest is taken: an end that waits may turn out to be a bridge.
        let freedom = |&at: &usize| self.rules.freedom(budget, draft.loose[at].particle);
        let Some(index) = (0..particles.len()).min_by_key(freedom) else { return true };
        let (rules, mut rest) = (self.rules, draft.clone());
        let Loose { particle, from } = rest.loose.remove(index);
        let may_be_internal = rules.may_be_internal[usize::from(particle)];
        for (at, &other) in rest.loose.iter().enumerate() {
            if other.particle != rules.anti[usize::from(particle)]
                || rest.loose[..at].contains(&other)
            {
                continue;
            }
            let mut joined = rest.clone();
            joined.loose.remove(at);
            match (from, other.from) {
                (Some(a), Some(b)) if may_be_internal => joined.lines.push([a, b]),
                (Some(_), None) | (None, Some(_)) => {}
                _ => continue,
            }
            if self.complete(&joined, budget) {
                return true;
            }
        }
        if from.is_some() && !may_be_internal {
            return false;
        }
        let vertex = rest.vertices;
        rest.vertices += 1;
        rest.lines.extend(from.map(|from| [from, vertex]));
        self.moves(particle, &[&particles[..index], &particles[index + 1..]].concat(), budget)
            .into_iter()
            .any(|(step, left)| {
                let mut grown = rest.clone();
                let ends =
                    step.leaving.iter().map(|&particle| Loose { particle, from: Some(vertex) });
                grown.loose.extend(ends);
                self.complete(&grown, left)
            })
    }

    /// The same question without regard to bridges and pieces, so that answers can be remembered.
    fn can_close(&mut self, mut particles: Particles, budget: Budget) -> bool {
        let rules = self.rules;
        if particles.is_empty() || self.cancel.load(Ordering::Relaxed) {
            return budget == 0;
        }
        particles.sort_unstable();
        let unmatched = self.unmatched(&particles);
        // A vertex has at most three legs for each unit of its weight.
        if unmatched.len() > 3 * rules.weight(budget) {
            return false;
        }
        let key = (particles.clone(), budget);
        if let Some(&known) = self.closable.get(&key) {
            return known;
        }
        let urgency = |&at: &usize| {
            let end = particles[at];
            (
                rules.freedom(budget, end & !EXTERNAL),
                !unmatched.contains(&end),
                rules.moves[usize::from(end & !EXTERNAL)].len(),
            )
        };
        let end = particles.remove((0..particles.len()).min_by_key(urgency).unwrap_or(0));
        let closes = self.partners(end).any(|partner| {
            let mut joined = particles.clone();
            let Ok(at) = joined.binary_search(&partner) else { return false };
            joined.remove(at);
            self.can_close(joined, budget)
        }) || self.moves(end & !EXTERNAL, &particles, budget).into_iter().any(
            |(step, left)| {
                self.can_close(particles.iter().chain(&step.leaving).copied().collect(), left)
            },
        );
        self.closable.insert(key, closes);
        closes
    }

    /// The ends that this one can be joined to. Two external legs cannot.
    fn partners(&self, end: ParticleId) -> impl Iterator<Item = ParticleId> + use<> {
        let anti = self.rules.anti[usize::from(end & !EXTERNAL)];
        [anti | EXTERNAL, anti].into_iter().skip(usize::from(end & EXTERNAL != 0))
    }

    /// The ends that are left when all that can are joined.
    fn unmatched(&self, ends: &[ParticleId]) -> Particles {
        let (mut left, inner): (Particles, Particles) =
            ends.iter().copied().partition(|&end| end & EXTERNAL != 0);
        for end in inner {
            match self.partners(end).find_map(|partner| left.iter().position(|&it| it == partner)) {
                Some(at) => drop(left.swap_remove(at)),
                None => left.push(end),
            }
        }
        left
    }

    /// The vertices that a particle can enter. Those that best match the other ends come first.
    fn moves(
        &self,
        particle: ParticleId,
        others: &[ParticleId],
        budget: Budget,
    ) -> Vec<(&'a Move, Budget)> {
        let rules = self.rules;
        let affordable = |step: &'a Move| Some((step, rules.after(budget, step)?));
        let mut moves: Vec<_> =
            rules.moves[usize::from(particle)].iter().filter_map(affordable).collect();
        moves.sort_by_cached_key(|(step, _)| {
            self.unmatched(&others.iter().chain(&step.leaving).copied().collect::<Particles>())
                .len()
        });
        moves
    }
}
