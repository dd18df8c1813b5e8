//! Zstandard frames (RFC 8878) for the text of graphs, which is almost all long repeats.
//!
//! The library spends most of its time on short repeats and on fitting codes to every block. Here
//! [`repeats`] looks only where a graph departs from an earlier one, and one set of [`codes`] serves
//! the frame. A text of another kind is left to the library.

mod codes;
mod repeats;

use twox_hash::XxHash64;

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
const LENGTHS: std::ops::Range<usize> = 32 << 10..8 << 20;

#[derive(Default)]
pub(super) struct Encoder {
    finder: Finder,
    parsed: Parsed,
}

impl Encoder {
    /// `None` if the text does not suit. The frame depends on nothing but the text.
    pub fn frame(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        if !LENGTHS.contains(&text.len()) {
            return None;
        }
        let Self { finder, parsed } = self;
        finder.forget();
        parsed.clear();
        let blocks = text.len().div_ceil(BLOCK_BYTES);
        let mut stops = Vec::with_capacity(blocks);
        for block in 0..blocks {
            let [start, end] = [block, block + 1].map(|it| it * text.len() / blocks);
            let earlier = parsed.repeats.len();
            finder.parse(&text[..end], start, parsed);
            // Literals are not compressed, so they must be few. The first graphs have the most.
            let most_literals = 2 * parsed.repeats.len() + 2048;
            if parsed.literals.len() > most_literals || parsed.repeats.len() == earlier {
                return None;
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
            codes.write(&parsed.repeats[starts[1]..stop[1]], block == 0, &mut frame);
            let length = Some(frame.len() - header - 3).filter(|&it| it < text.len() / blocks)?;
            let fields = length << 3 | COMPRESSED_BLOCK | usize::from(block + 1 == blocks);
            frame[header..][..3].copy_from_slice(&three_bytes(fields));
            starts = stop;
        }
        frame.extend((XxHash64::oneshot(0, text) as u32).to_le_bytes());
        Some(frame)
    }
}

fn three_bytes(value: usize) -> [u8; 3] {
    [0, 8, 16].map(|shift| (value >> shift) as u8)
}
