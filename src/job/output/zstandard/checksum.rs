//! A frame's checksum, XXH64, made in small steps beside the search for repeats.
//!
//! Alone it waits for the multiplier, which the search leaves idle. A crate's hasher cannot keep its
//! state in registers between such steps, and loses what that gains.

const PRIMES: [u64; 5] = [
    0x9e37_79b1_85eb_ca87,
    0xc2b2_ae3d_27d4_eb4f,
    0x1656_67b1_9e37_79f9,
    0x85eb_ca77_c2b2_ae63,
    0x27d4_eb2f_1656_67c5,
];
/// The bytes of one step.
const STRIPE: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Checksum<'a> {
    lanes: [u64; 4],
    length: usize,
    rest: &'a [u8],
}

#[inline(always)]
fn round(lane: u64, word: u64) -> u64 {
    lane.wrapping_add(word.wrapping_mul(PRIMES[1])).rotate_left(31).wrapping_mul(PRIMES[0])
}

impl<'a> Checksum<'a> {
    /// The text must have a whole stripe.
    pub fn of(text: &'a [u8]) -> Self {
        let lanes = [PRIMES[0].wrapping_add(PRIMES[1]), PRIMES[1], 0, PRIMES[0].wrapping_neg()];
        Self { lanes, length: text.len(), rest: text }
    }

    /// Any number of steps gives the same sum.
    #[inline(always)]
    pub fn step(&mut self) {
        if let Some((stripe, rest)) = self.rest.split_first_chunk::<STRIPE>() {
            for (lane, &word) in self.lanes.iter_mut().zip(stripe.as_chunks().0) {
                *lane = round(*lane, u64::from_le_bytes(word));
            }
            self.rest = rest;
        }
    }

    pub fn finish(mut self) -> u32 {
        (0..self.rest.len() / STRIPE).for_each(|_| self.step());
        let [p1, p2, p3, p4, p5] = PRIMES;
        let turned = self.lanes.iter().zip([1, 7, 12, 18]).map(|(lane, by)| lane.rotate_left(by));
        let mut sum = turned.fold(0, u64::wrapping_add);
        for lane in self.lanes {
            sum = (sum ^ round(0, lane)).wrapping_mul(p1).wrapping_add(p4);
        }
        sum = sum.wrapping_add(self.length as u64);
        let (words, rest) = self.rest.as_chunks();
        for word in words.iter().map(|&it| round(0, u64::from_le_bytes(it))) {
            sum = (sum ^ word).rotate_left(27).wrapping_mul(p1).wrapping_add(p4);
        }
        let (halves, bytes) = rest.as_chunks();
        for half in halves.iter().map(|&it| u64::from(u32::from_le_bytes(it))) {
            sum = (sum ^ half.wrapping_mul(p1)).rotate_left(23).wrapping_mul(p2).wrapping_add(p3);
        }
        for &byte in bytes {
            sum = (sum ^ u64::from(byte).wrapping_mul(p5)).rotate_left(11).wrapping_mul(p1);
        }
        sum = (sum ^ sum >> 33).wrapping_mul(p2);
        sum = (sum ^ sum >> 29).wrapping_mul(p3);
        (sum ^ sum >> 32) as u32
    }
}
