//! Writes repeats in the format's finite state entropy codes: sections 3.1.1.3.2 and 4.1 of RFC 8878.

use super::repeats::Repeat;

/// Each code has 2⁸ states.
const ACCURACY: u32 = 8;
const STATES: usize = 1 << ACCURACY;
/// For all three codes: described here, or as in the block before.
const DESCRIBED: u8 = 0b1010_1000;
const AS_BEFORE: u8 = 0b1111_1100;

/// A number is a symbol, and some bits that are added to the symbol's least number.
struct Alphabet {
    symbols: usize,
    least: [u32; 64],
    bits: [u8; 64],
    /// The symbols of small numbers. From there on, each symbol has twice the numbers of the last.
    of_small: [u8; 128],
    /// What such a symbol exceeds its bits by.
    of_large: u32,
}

impl Alphabet {
    /// The `first` symbols have one number each, and the rest have these `bits`.
    const fn new(first: usize, bits: &[u8]) -> Self {
        let symbols = first + bits.len();
        let of_large = symbols as u32 - 1 - bits[bits.len() - 1] as u32;
        let mut all = Self { symbols, least: [0; 64], bits: [0; 64], of_small: [0; 128], of_large };
        let (mut symbol, mut number) = (0, 0);
        while symbol < symbols {
            all.bits[symbol] = if symbol < first { 0 } else { bits[symbol - first] };
            all.least[symbol + 1] = all.least[symbol] + (1 << all.bits[symbol]);
            while number < 128 && number < all.least[symbol + 1] {
                all.of_small[number as usize] = symbol as u8;
                number += 1;
            }
            symbol += 1;
        }
        all
    }

    #[inline(always)]
    fn symbol(&self, number: u32) -> usize {
        let (small, large) =
            (self.of_small[number as usize % 128], (number | 1).ilog2() + self.of_large);
        std::hint::select_unpredictable(number < 128, small.into(), large) as usize % 64
    }
}

const LITERALS: Alphabet =
    Alphabet::new(16, &[1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
/// For lengths less 3.
const LENGTHS: Alphabet =
    Alphabet::new(32, &[1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
/// An offset's symbol is the place of its highest bit.
const OFFSET_SYMBOLS: usize = 24;

/// Those of its literals, its offset and its length.
#[inline(always)]
fn symbols(repeat: &Repeat) -> [usize; 3] {
    let offset = (repeat.offset | 1).ilog2() as usize;
    [LITERALS.symbol(repeat.literals), offset, LENGTHS.symbol(repeat.length - 3)]
}

/// Writes from the lowest bit up, into bytes that are there already.
struct Bits<'a> {
    bytes: &'a mut [u8],
    at: usize,
    pending: u64,
    count: u32,
}

impl Bits<'_> {
    /// Appends what `write` puts, which is at most so many bytes, and fills up the last byte.
    #[inline(always)]
    fn append(frame: &mut Vec<u8>, most: usize, write: impl FnOnce(&mut Bits)) {
        let at = frame.len();
        frame.resize(at + most + 8, 0);
        let mut bits = Bits { bytes: frame, at, pending: 0, count: 0 };
        write(&mut bits);
        bits.flush();
        let length = bits.at + usize::from(bits.count > 0);
        frame.truncate(length);
    }

    /// There is room for 56 bits after a `flush`.
    #[inline(always)]
    fn put(&mut self, value: u32, count: u32) {
        self.pending |= u64::from(value) << self.count;
        self.count += count;
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.bytes[self.at..self.at + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.at += self.count as usize / 8;
        self.pending >>= self.count & !7;
        self.count %= 8;
    }
}

struct Code {
    /// How many states each symbol has.
    shares: Vec<u32>,
    /// For each symbol: what gives the bits that a state sheds, and where its own states begin in
    /// `states`, less their number.
    moves: [(u32, u32); 64],
    /// Plus `STATES`, by symbol and then ascending.
    states: [u16; STATES],
}

impl Code {
    /// Every symbol gets a state, and the rest are shared out by the `counts`.
    fn fitted(counts: &[u32]) -> Self {
        let (spare, total) = ((STATES - counts.len()) as u32, counts.iter().sum::<u32>());
        let mut shares = Vec::from_iter(counts.iter().map(|count| 1 + count * spare / total));
        let left = STATES as u32 - shares.iter().sum::<u32>();
        *shares.iter_mut().max().expect("there are symbols") += left;
        let (mut moves, mut next, mut owners, mut first) = ([(0, 0); 64], [0; 64], [0; STATES], 0);
        for (symbol, &share) in shares.iter().enumerate() {
            for turn in first..first + share {
                owners[turn as usize * (STATES / 2 + STATES / 8 + 3) % STATES] = symbol as u8;
            }
            let most_bits = ACCURACY - share.ilog2();
            moves[symbol] = ((most_bits << 16) - (share << most_bits), first.wrapping_sub(share));
            next[symbol] = first as usize;
            first += share;
        }
        let mut states = [0; STATES];
        for (state, owner) in (STATES as u16..).zip(owners.map(usize::from)) {
            states[next[owner]] = state;
            next[owner] += 1;
        }
        Self { shares, moves, states }
    }

    fn describe(&self, bits: &mut Bits) {
        bits.put(ACCURACY - 5, 4);
        let mut most = STATES as u32 + 1;
        for share in &self.shares {
            // The lowest values take one bit less.
            let (value, width) = (share + 1, most.ilog2());
            let short = (2 << width) - 1 - most;
            bits.put(
                value + if value >> width > 0 { short } else { 0 },
                width + u32::from(value >= short),
            );
            bits.flush();
            most -= share;
        }
    }

    /// The state of `symbol` from which a reader gets to `state`, the bits that tell it to, and their number.
    #[inline(always)]
    fn before(&self, state: u32, symbol: usize) -> [u32; 3] {
        let (shed, first) = self.moves[symbol % 64];
        let count = (state + shed) >> 16;
        let kept = state >> count;
        [
            self.states[kept.wrapping_add(first) as usize % STATES].into(),
            state - (kept << count),
            count,
        ]
    }
}

/// For literals, offsets and lengths.
pub(super) struct Codes([Code; 3]);

impl Codes {
    /// There must be some repeats.
    pub fn fitted(repeats: &[Repeat]) -> Self {
        let mut counts = [[0; 64]; 3];
        // A sample is enough, since every symbol can be written.
        for repeat in repeats.iter().step_by(11) {
            counts.iter_mut().zip(symbols(repeat)).for_each(|(counts, symbol)| counts[symbol] += 1);
        }
        let sizes = [LITERALS.symbols, OFFSET_SYMBOLS, LENGTHS.symbols];
        Self(std::array::from_fn(|code| Code::fitted(&counts[code][..sizes[code]])))
    }

    /// Appends the sequences section of a block, which must have some repeats.
    #[inline(always)]
    pub fn write(&self, repeats: &[Repeat], is_first: bool, frame: &mut Vec<u8>) {
        match repeats.len() as u16 {
            few @ ..0x80 => frame.push(few as u8),
            more @ ..0x7f00 => frame.extend((more | 0x8000).to_be_bytes()),
            most => frame.extend([0xff].into_iter().chain((most - 0x7f00).to_le_bytes())),
        }
        frame.push(if is_first { DESCRIBED } else { AS_BEFORE });
        for code in self.0.iter().filter(|_| is_first) {
            Bits::append(frame, 2 * code.shares.len(), |bits| code.describe(bits));
        }
        let most = 10 * repeats.len() + 4;
        Bits::append(
            frame,
            most,
            #[inline(always)]
            |bits| self.put(repeats, bits),
        );
    }

    /// A reader begins at the end of the bits, so the last repeat comes first.
    #[inline(always)]
    fn put(&self, repeats: &[Repeat], bits: &mut Bits) {
        let (last, earlier) = repeats.split_last().expect("a block has repeats");
        let mut states: [u32; 3] =
            std::array::from_fn(|code| self.0[code].before(STATES as u32, symbols(last)[code])[0]);
        put_numbers(last, symbols(last), bits);
        for repeat in earlier.iter().rev() {
            let symbols = symbols(repeat);
            for code in [1, 2, 0] {
                let [state, value, count] = self.0[code].before(states[code], symbols[code]);
                states[code] = state;
                bits.put(value, count);
            }
            put_numbers(repeat, symbols, bits);
        }
        [2, 1, 0].into_iter().for_each(|code| bits.put(states[code] - STATES as u32, ACCURACY));
        bits.put(1, 1);
    }
}

/// What a repeat's numbers exceed the least of their symbols by.
#[inline(always)]
fn put_numbers(repeat: &Repeat, [literals, offset, length]: [usize; 3], bits: &mut Bits) {
    // Literals are few, and so are the bits of most lengths.
    if literals >= 16 {
        bits.put(repeat.literals - LITERALS.least[literals], LITERALS.bits[literals].into());
    }
    bits.put(repeat.length - 3 - LENGTHS.least[length], LENGTHS.bits[length].into());
    if bits.count > 63 - OFFSET_SYMBOLS as u32 {
        bits.flush();
    }
    bits.put(repeat.offset - (1 << offset), offset as u32);
    bits.flush();
}
