//! The bookkeeping of a count, in which one assignment may stand for many.

use std::mem::{replace, take};

use super::tails::{Tail, Tails};
use crate::bits::{PerNode, bit};
use crate::diagram::plan::States;
use crate::model::ParticleId;

pub(crate) struct Counting<'a> {
    /// Whether every assignment of the lines that is within the bounds is simply counted.
    pub is_enough: bool,
    like_particles: Option<&'a PerNode<u64>>,
    tails: Option<&'a mut Tails>,
    /// For how many the current assignment stands.
    weight: u64,
}

impl<'a> Counting<'a> {
    pub fn new(
        is_enough: bool,
        like_particles: Option<&'a PerNode<u64>>,
        tails: Option<&'a mut Tails>,
    ) -> Self {
        Self { is_enough, like_particles, tails, weight: 1 }
    }

    #[inline(always)]
    pub fn add(&self, assignments: u64, graphs: &mut u64) {
        *graphs = graphs.saturating_add(assignments.saturating_mul(self.weight));
    }

    /// Of the `possible` particles of a line, the ones that must be tried.
    #[inline(always)]
    pub fn follow(&self, possible: u64, used: u64, is_lone: impl Fn() -> bool) -> Followed<'a> {
        let like_particles = self.like_particles.filter(|_| possible & !used != 0 && is_lone());
        Followed { untried: possible, used, like_particles, weight: self.weight }
    }

    #[inline(always)]
    pub fn tail(&self, position: usize, states: &States) -> Option<Tail> {
        self.tails.as_ref()?.at(position, states)
    }

    #[inline(always)]
    pub fn known(&self, tail: Tail) -> Option<u64> {
        self.tails.as_ref()?.count(tail)
    }

    /// Counts afresh, and returns the count and the weight so far.
    pub fn begin_tail(&mut self, graphs: &mut u64) -> [u64; 2] {
        [take(graphs), replace(&mut self.weight, 1)]
    }

    /// Goes back to those, and returns the tail's count. It is remembered if it is that of the `whole`.
    pub fn end_tail(
        &mut self,
        whole: Option<Tail>,
        [before, weight]: [u64; 2],
        graphs: &mut u64,
    ) -> u64 {
        if let Some((tails, tail)) = self.tails.as_mut().zip(whole) {
            tails.remember(tail, *graphs);
        }
        self.weight = weight;
        replace(graphs, before)
    }
}

/// One particle for each set of like ones that have not occurred yet, and all the others.
pub(crate) struct Followed<'a> {
    untried: u64,
    used: u64,
    like_particles: Option<&'a PerNode<u64>>,
    /// That of the assignment before this line.
    weight: u64,
}

impl Followed<'_> {
    /// Also sets the weight: that of the particle, and at the end the earlier one.
    #[inline(always)]
    pub fn next(&mut self, counting: &mut Counting) -> Option<ParticleId> {
        counting.weight = self.weight;
        if self.untried == 0 {
            return None;
        }
        let particle = self.untried.trailing_zeros() as usize;
        match self.like_particles {
            Some(like_particles) if self.used & bit(particle) == 0 => {
                let alike = like_particles[particle] & self.untried & !self.used;
                counting.weight = self.weight.saturating_mul(alike.count_ones().into());
                self.untried &= !alike;
            }
            _ => self.untried &= self.untried - 1,
        }
        Some(particle as ParticleId)
    }
}
