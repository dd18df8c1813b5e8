//! Finds the repeats in a text of graphs.
//!
//! A graph follows an earlier one up to a number or a name. Some graph has mostly departed there in
//! the same way before, so only the places of departures are remembered and looked up.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::checksum::Checksum;

const SLOTS: usize = 1 << 12;
/// A departure is known by the text from so many bytes before it.
const BEFORE: usize = 8;
/// The bytes that are compared at once.
const STRIDE: usize = 64;

/// What the format calls a sequence: some literals, and then a copy of earlier text.
#[derive(Clone, Copy)]
pub(super) struct Repeat {
    pub literals: u32,
    pub length: u32,
    /// See [`Distances::offset`].
    pub offset: u32,
}

#[derive(Default)]
pub(super) struct Parsed {
    pub repeats: Vec<Repeat>,
    pub literals: Vec<u8>,
}

impl Parsed {
    pub fn clear(&mut self) {
        self.repeats.clear();
        self.literals.clear();
    }

    /// The percentage of copies that keep one of the last three distances. Runs through flavours have many.
    pub fn periodicity(&self) -> usize {
        100 * self.repeats.iter().filter(|it| it.offset <= 3).count() / self.repeats.len()
    }
}

/// How far back the latest copies began, as a reader remembers it.
#[derive(Clone, Copy)]
struct Distances([usize; 3]);

impl Distances {
    const FIRST: Self = Self([1, 4, 8]);

    /// Moves on to a distance. Returns its place among these, from 1, or else the distance plus 3.
    /// Without literals the first has no place, since that copy would just have gone on.
    #[inline(always)]
    fn offset(&mut self, distance: usize, has_literals: bool) -> u32 {
        let ([first, second, third], before) = (self.0, usize::from(has_literals));
        let (is_first, is_second) = (has_literals & (distance == first), distance == second);
        self.0 = [
            distance,
            select_unpredictable(is_first, second, first),
            select_unpredictable(is_first | is_second, third, second),
        ];
        let offset = select_unpredictable(distance == third, before + 2, distance + 3);
        select_unpredictable(is_first, 1, select_unpredictable(is_second, before + 1, offset))
            as u32
    }
}

pub(super) struct Finder {
    /// The last departure for each hash: of the text around it, and of its first eight bytes.
    by_context: Box<[u32; SLOTS]>,
    by_word: Box<[u32; SLOTS]>,
    distances: Distances,
    /// Whether to look for periods, which takes a little more time.
    pub is_periodic: bool,
}

impl Default for Finder {
    fn default() -> Self {
        Self {
            by_context: Box::new([0; SLOTS]),
            by_word: Box::new([0; SLOTS]),
            distances: Distances::FIRST,
            is_periodic: false,
        }
    }
}

impl Finder {
    /// Begins a frame.
    pub fn forget(&mut self) {
        self.by_context.fill(0);
        self.by_word.fill(0);
        (self.distances, self.is_periodic) = (Distances::FIRST, false);
    }

    /// Goes on from `start` to the end of the text, and with the checksum wherever it must wait.
    #[inline(always)]
    pub fn parse(
        &mut self,
        simd: impl Simd,
        text: &[u8],
        start: usize,
        parsed: &mut Parsed,
        checksum: &mut Checksum,
    ) {
        // A copy can stay in registers.
        let (mut sum, is_periodic) = (*checksum, self.is_periodic);
        let (mut written, mut at, mut distances) = (start, start.max(BEFORE), self.distances);
        while let Some(around) = text[at - BEFORE..].first_chunk::<{ BEFORE + STRIDE + 8 }>() {
            let own = word(around, BEFORE);
            let context = own
                ^ word(around, 0).rotate_left(21)
                ^ word(around, 16).rotate_left(7)
                ^ word(around, 24).rotate_left(42);
            let note = |table: &mut [u32; SLOTS], key: u64| {
                let slot = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOTS.ilog2());
                at - std::mem::replace(&mut table[slot as usize], at as u32) as usize
            };
            let (mut next, similar) =
                (note(&mut self.by_context, context), note(&mut self.by_word, own));
            let found = word(text, at - next);
            sum.step();
            let [first, second, _] = distances.0;
            // A periodic text goes on as it did two copies ago, or as in the last but for one byte.
            let goes_back =
                is_periodic && differences(simd, &text[at..], &text[at - second..]) == 0;
            let keeps_on = is_periodic && differences(simd, &text[at..], &text[at - first..]) <= 1;
            if goes_back | keeps_on {
                next = select_unpredictable(goes_back, second, first);
                at += usize::from(!goes_back);
            } else if found != own {
                // Often one digit differs, and the text goes on as before.
                let goes_on = word(text, at + 1 - first) as u32 == (own >> 8) as u32;
                if !goes_on && word(text, at - similar) != own {
                    at += 1;
                    continue;
                }
                next = select_unpredictable(goes_on, first, similar);
                at += usize::from(goes_on);
            }
            let (literals, length) = (at - written, common_length(simd, text, at, next, &mut sum));
            append(&mut parsed.literals, &text[written..], literals);
            let offset = distances.offset(next, literals > 0);
            parsed.repeats.push(Repeat {
                literals: literals as u32,
                length: length as u32,
                offset,
            });
            sum.step();
            (written, at) = (at + length, at + length);
        }
        parsed.literals.extend_from_slice(&text[written..]);
        (self.distances, *checksum) = (distances, sum);
    }
}

#[inline(always)]
fn word(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(text[at..at + 8].try_into().expect("a word has eight bytes"))
}

/// A bit for each byte of their first strides in which two texts differ.
#[inline(always)]
fn differences(simd: impl Simd, one: &[u8], other: &[u8]) -> u64 {
    let one = u8x64::from_slice(simd, &one[..STRIDE]);
    !one.simd_eq(u8x64::from_slice(simd, &other[..STRIDE])).to_bitmask()
}

/// A copy of fixed size needs no call, and what it has too much is cut off.
#[inline(always)]
fn append(literals: &mut Vec<u8>, text: &[u8], count: usize) {
    let length = literals.len() + count;
    if count <= 16 {
        literals.extend_from_slice(&text[..16]);
    } else {
        literals.extend_from_slice(&text[..count]);
    }
    literals.truncate(length);
}

/// How far a text agrees with that so much before it, within whole strides.
#[inline(always)]
fn common_length(
    simd: impl Simd,
    text: &[u8],
    at: usize,
    distance: usize,
    checksum: &mut Checksum,
) -> usize {
    let (mut length, later) = (0, &text[at..]);
    let earlier = &text[at - distance..][..later.len()];
    while let (Some(one), Some(other)) =
        (earlier[length..].first_chunk::<STRIDE>(), later[length..].first_chunk::<STRIDE>())
    {
        let others = differences(simd, one, other);
        checksum.step();
        if others != 0 {
            return length + others.trailing_zeros() as usize;
        }
        length += STRIDE;
    }
    length
}
