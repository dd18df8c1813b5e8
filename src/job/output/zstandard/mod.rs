//! Zstandard frames (RFC 8878) for the text of graphs, which is almost all long repeats.
//!
//! The library spends most of its time on short repeats and on fitting codes to every block. Here
//! [`repeats`] looks only where a graph departs from an earlier one, and one set of [`codes`] serves
//! the frame. Both use the widest vectors that the processor has, which changes no byte. A text of
//! another kind is left to the library.

mod checksum;
mod codes;
mod repeats;

use fearless_simd::{Level, dispatch};

use checksum::Checksum;
use codes::Codes;
use repeats::{Finder, Parsed};

const MAGIC: u32 = 0xfd2f_b528;
/// One segment, whose length has four bytes, and a checksum.
const DESCRIPTOR: u8 = 0b1010_0100;
const BLOCK_BYTES: usize = 128 << 10;
const COMPRESSED_BLOCK: usize = 0b100;
/// Literals that stand as they are, after a length of 20 bits.
const RAW_LITERALS: usize = 0b1100;
/// A shorter text does not repay its codes, and no reader needs to hold a longer one.
const LENGTHS: std::ops::Range<usize> = 192 << 10..8 << 20;
/// Bounds on [`Parsed::periodicity`]. One flavour gives 15 to 30, and six give 30 to 55.
const PERIODIC: usize = 27;
const VERY_PERIODIC: usize = 34;

#[derive(Default)]
pub(super) struct Encoder {
    finder: Finder,
    parsed: Parsed,
}

impl Encoder {
    /// `None` if the text does not suit. The frame depends on nothing but the arguments.
    ///
    /// A periodic text leaves little but the digits of its graphs' numbers. If each graph
    /// `repeats_number`, the library's codes for those make its frames a quarter smaller.
    pub fn frame(&mut self, text: &[u8], repeats_number: bool) -> Option<Vec<u8>> {
        self.frame_with(Level::new(), text, repeats_number)
    }

    fn frame_with(&mut self, level: Level, text: &[u8], repeats_number: bool) -> Option<Vec<u8>> {
        if !LENGTHS.contains(&text.len()) {
            return None;
        }
        let Self { finder, parsed } = self;
        let mut checksum = Checksum::of(text);
        finder.forget();
        parsed.clear();
        let blocks = text.len().div_ceil(BLOCK_BYTES);
        let mut stops = Vec::with_capacity(blocks);
        for block in 0..blocks {
            let [start, end] = [block, block + 1].map(|it| it * text.len() / blocks);
            let earlier = parsed.repeats.len();
            dispatch!(level, simd => finder.parse(simd, &text[..end], start, parsed, &mut checksum));
            // Literals are not compressed, so they must be few. The first graphs have the most.
            let most_literals = 2 * parsed.repeats.len() + 2048;
            if parsed.literals.len() > most_literals || parsed.repeats.len() == earlier {
                return None;
            }
            if block == 0 {
                let periodicity = parsed.periodicity();
                finder.is_periodic = periodicity >= PERIODIC;
                if repeats_number && periodicity >= VERY_PERIODIC {
                    return None;
                }
            }
            stops.push([parsed.literals.len(), parsed.repeats.len()]);
        }
        let codes = Codes::fitted(&parsed.repeats);
        let mut frame = Vec::with_capacity(parsed.literals.len() + 4 * parsed.repeats.len() + 1024);
        frame.extend(MAGIC.to_le_bytes());
        frame.push(DESCRIPTOR);
        frame.extend((text.len() as u32).to_le_bytes());
        let mut starts = [0; 2];
        for (block, stop) in stops.into_iter().enumerate() {
            let (header, literals) = (frame.len(), &parsed.literals[starts[0]..stop[0]]);
            frame.extend([0; 3]);
            frame.extend(three_bytes(literals.len() << 4 | RAW_LITERALS));
            frame.extend_from_slice(literals);
            let repeats = &parsed.repeats[starts[1]..stop[1]];
            dispatch!(level, _ => codes.write(repeats, block == 0, &mut frame));
            let length = Some(frame.len() - header - 3).filter(|&it| it < text.len() / blocks)?;
            let fields = length << 3 | COMPRESSED_BLOCK | usize::from(block + 1 == blocks);
            frame[header..][..3].copy_from_slice(&three_bytes(fields));
            starts = stop;
        }
        frame.extend(checksum.finish().to_le_bytes());
        Some(frame)
    }
}

fn three_bytes(value: usize) -> [u8; 3] {
    [0, 8, 16].map(|shift| (value >> shift) as u8)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// Copies from near and far, of all lengths, with a few fresh bytes between some.
    fn repetitive(rng: &mut Rng) -> Vec<u8> {
        let length = LENGTHS.start + rng.usize(..3 * BLOCK_BYTES);
        let mut text = Vec::from_iter((0..64).map(|_| rng.u8(..)));
        let (mut distances, mut stray) = ([1, 4, 8, 60], 1500);
        while text.len() < length {
            let fresh = if rng.u16(..500) == 0 { rng.usize(..=stray) } else { rng.usize(..2) };
            stray -= if fresh > 1 { fresh } else { 0 };
            text.extend((0..fresh).map(|_| rng.u8(..)));
            let slot = rng.usize(..distances.len());
            if rng.u8(..3) == 0 {
                distances[slot] = 1 + rng.usize(..text.len().min(400));
            }
            let distance =
                if rng.u16(..300) == 0 { 1 + rng.usize(..text.len()) } else { distances[slot] };
            let most = if rng.u16(..2000) == 0 { 2 * BLOCK_BYTES } else { 1 << rng.u8(6..10) };
            (0..rng.usize(..most)).for_each(|_| text.push(text[text.len() - distance]));
        }
        text
    }

    #[test]
    fn the_library_reads_each_frame_back_whatever_came_before_and_whatever_the_processor() {
        let (mut encoder, mut frames) = (Encoder::default(), 0);
        for seed in 0..150 {
            let text = repetitive(&mut Rng::with_seed(seed));
            let frame = encoder.frame(&text, false);
            let fresh = Encoder::default().frame_with(Level::baseline(), &text, false);
            assert!(frame == fresh, "seed {seed}");
            if let Some(frame) = frame {
                assert!(zstd::decode_all(&frame[..]).unwrap() == text, "seed {seed}");
                frames += 1;
            }
        }
        assert!(frames > 50, "only {frames} texts suit");
    }

    #[test]
    fn one_letter_is_read_back_at_the_edges_of_blocks() {
        for length in [LENGTHS.start, 2 * BLOCK_BYTES - 1, 2 * BLOCK_BYTES, 2 * BLOCK_BYTES + 1] {
            let text = vec![b'x'; length];
            let frame = Encoder::default().frame(&text, false).unwrap();
            assert!(zstd::decode_all(&frame[..]).unwrap() == text, "{length}");
        }
    }

    #[test]
    fn a_text_without_repeats_is_left_to_the_library() {
        let mut rng = Rng::with_seed(1);
        let text = Vec::from_iter((0..LENGTHS.start).map(|_| rng.alphanumeric() as u8));
        assert!(Encoder::default().frame(&text, false).is_none());
    }
}
