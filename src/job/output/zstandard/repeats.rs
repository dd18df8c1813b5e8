//! Finds the repeats in a text of graphs.
//!
//! A graph follows an earlier one up to a number or a name. Some graph has mostly departed there in
//! the same way before, so only the places of departures are remembered and looked up.

use std::hint::select_unpredictable;

use wide::u8x16;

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
    /// How far back the copy begins, plus 3. It is 1 if that is as far as the last time.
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
}

pub(super) struct Finder {
    /// The last departure for each hash: of the text around it, and of its first eight bytes.
    by_context: Box<[u32; SLOTS]>,
    by_word: Box<[u32; SLOTS]>,
    /// How far back the last copy began.
    distance: usize,
}

impl Default for Finder {
    fn default() -> Self {
        Self { by_context: Box::new([0; SLOTS]), by_word: Box::new([0; SLOTS]), distance: 1 }
    }
}

impl Finder {
    /// Begins a frame.
    pub fn forget(&mut self) {
        self.by_context.fill(0);
        self.by_word.fill(0);
        self.distance = 1;
    }

    /// Goes on from `start` to the end of the text.
    #[inline(never)]
    pub fn parse(&mut self, text: &[u8], start: usize, parsed: &mut Parsed) {
        let (mut written, mut at, mut distance) = (start, start.max(BEFORE), self.distance);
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
            let (alike, similar) =
                (note(&mut self.by_context, context), note(&mut self.by_word, own));
            let has_context = word(text, at - alike) == own;
            let has_word = word(text, at - similar) == own;
            // Often one digit differs, and the text goes on as before.
            let goes_on = word(text, at + 1 - distance) as u32 == (own >> 8) as u32;
            if !(has_context | has_word | goes_on) {
                at += 1;
                continue;
            }
            let skips = goes_on & !has_context;
            let next = select_unpredictable(
                skips,
                distance,
                select_unpredictable(has_context, alike, similar),
            );
            at += usize::from(skips);
            let (literals, length) = (at - written, common_length(text, at, next));
            append(&mut parsed.literals, &text[written..], literals);
            parsed.repeats.push(Repeat {
                literals: literals as u32,
                length: length as u32,
                offset: select_unpredictable(
                    (next == distance) & (literals > 0),
                    1,
                    next as u32 + 3,
                ),
            });
            (written, at, distance) = (at + length, at + length, next);
        }
        parsed.literals.extend_from_slice(&text[written..]);
        self.distance = distance;
    }
}

#[inline(always)]
fn word(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(text[at..at + 8].try_into().expect("a word has eight bytes"))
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
fn common_length(text: &[u8], at: usize, distance: usize) -> usize {
    let (mut length, later) = (0, &text[at..]);
    let earlier = &text[at - distance..][..later.len()];
    while let (Some(one), Some(other)) =
        (earlier[length..].first_chunk::<STRIDE>(), later[length..].first_chunk::<STRIDE>())
    {
        let (one, other) = (one.as_chunks::<16>().0, other.as_chunks::<16>().0);
        let equal = (0..STRIDE / 16).fold(0, |equal, part| {
            let bits = u8x16::from(one[part]).simd_eq(u8x16::from(other[part])).to_bitmask();
            equal | u64::from(bits) << (16 * part)
        });
        if equal != u64::MAX {
            return length + equal.trailing_ones() as usize;
        }
        length += STRIDE;
    }
    length
}
