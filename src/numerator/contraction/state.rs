//! What the open indices are contracted with, part of the way through a network.
//!
//! The open trace is an antisymmetrised product of γ matrices, so a set of bits describes it. A
//! further matrix either joins that product or is contracted with one of its members.

use std::hash::{Hash, Hasher};

use super::components::Components;
use super::factors::VectorId;

/// The most indices that are open at one time.
pub(super) const SLOTS: usize = 32;

/// What stands in the place of a Lorentz index.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    /// An index, by its slot. It occurs in two places.
    Index(u8),
    Vector(VectorId),
}

/// What an operand turns out to be, once the indices that it closes are followed.
#[derive(Clone, Copy)]
pub(super) enum Resolved {
    Vector(VectorId),
    /// An index whose second place is still to come.
    Open(u8),
    /// The member of the trace that had this index.
    InTrace(u8),
}

/// The codes for what a slot holds. The last two are added to another slot, and to a vector.
const NOTHING: u8 = 0;
const IN_TRACE: u8 = 1;
const INDEX: u8 = 2;
const VECTOR: u8 = INDEX + SLOTS as u8;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct State {
    slots: [u8; SLOTS],
    /// The members of the open trace: a bit for each slot, and then one for each vector.
    pub trace: u128,
    /// The choice of rules so far.
    pub choice: u32,
    /// The masses that occur to an odd power, as bits.
    pub masses: u16,
    /// The power of 1 − ξ, if that is bounded.
    pub xi_power: u8,
    /// How many ε tensors there have been. After an odd number, the first four slots are the indices of the last.
    pub epsilons: u8,
    /// Whether γ₅ stands before the open trace.
    pub has_five: bool,
    /// The loop momenta's components along the frame, by which its polynomial is still to be multiplied.
    pub components: Components,
}

impl Hash for State {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for word in self.slots.as_chunks().0 {
            hasher.write_u64(u64::from_le_bytes(*word));
        }
        hasher.write_u128(self.trace);
        hasher.write_u32(self.components);
        let small =
            u64::from(self.masses) << 16 | u64::from(self.xi_power) << 8 | u64::from(self.has_five);
        hasher.write_u64(u64::from(self.choice) << 32 | small);
    }
}

impl Resolved {
    /// The member of the trace that has this bit.
    pub fn of_bit(bit: u32) -> Self {
        match (bit as usize).checked_sub(SLOTS) {
            Some(vector) => Self::Vector(vector as VectorId),
            None => Self::Open(bit as u8),
        }
    }

    fn bit(self) -> u32 {
        match self {
            Self::Vector(vector) => SLOTS as u32 + u32::from(vector),
            Self::Open(slot) | Self::InTrace(slot) => slot.into(),
        }
    }
}

impl State {
    #[inline]
    fn slot(&mut self, slot: u8) -> &mut u8 {
        &mut self.slots[usize::from(slot) % SLOTS]
    }

    /// Whether contracting these two closes a loop of metrics. If so, their slots are cleared.
    #[inline]
    pub fn closes_metric_loop(&mut self, [one, other]: [Operand; 2]) -> bool {
        let (Operand::Index(one), Operand::Index(other)) = (one, other) else { return false };
        let is_loop = one == other || *self.slot(one) == INDEX + other;
        if is_loop {
            *self.slot(one) = NOTHING;
            *self.slot(other) = NOTHING;
        }
        is_loop
    }

    /// Uses up one place of an operand. An index that is then open must be given what it holds.
    #[inline]
    pub fn resolve(&mut self, operand: Operand) -> Resolved {
        match operand {
            Operand::Vector(vector) => Resolved::Vector(vector),
            Operand::Index(slot) => match std::mem::take(self.slot(slot)) {
                NOTHING => Resolved::Open(slot),
                IN_TRACE => Resolved::InTrace(slot),
                held if held < VECTOR => Resolved::Open(held - INDEX),
                held => Resolved::Vector(held - VECTOR),
            },
        }
    }

    #[inline]
    pub fn hold_vector(&mut self, slot: u8, vector: VectorId) {
        *self.slot(slot) = VECTOR + vector;
    }

    #[inline]
    pub fn join_indices(&mut self, one: u8, other: u8) {
        *self.slot(one) = INDEX + other;
        *self.slot(other) = INDEX + one;
    }

    /// The sign of moving a member of the trace to its end, or a new one from there.
    #[inline]
    fn sign_to_end(&self, bit: u32) -> i64 {
        1 - 2 * i64::from((self.trace >> bit >> 1).count_ones() % 2)
    }

    /// Takes a member off the end of the trace, and returns the sign of moving it there.
    #[inline]
    pub fn remove_from_trace(&mut self, member: Resolved) -> i64 {
        self.trace &= !(1 << member.bit());
        self.sign_to_end(member.bit())
    }

    /// Adds a member at the end of the trace, and returns the sign of sorting it in. That is 0 for a
    /// vector which is there already.
    #[inline]
    pub fn add_to_trace(&mut self, member: Resolved) -> i64 {
        if self.trace >> member.bit() & 1 == 1 {
            return 0;
        }
        if let Resolved::Open(slot) = member {
            *self.slot(slot) = IN_TRACE;
        }
        self.trace |= 1 << member.bit();
        self.sign_to_end(member.bit())
    }
}
