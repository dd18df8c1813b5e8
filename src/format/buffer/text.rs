//! Short texts that are quick to write. A copy of fixed size is a few instructions, where one of variable
//! size is a call, so texts are padded and copied whole, and the next one overwrites the padding.

use super::page::{Burst, Pen};

/// A text that is copied as `N` bytes if it is no longer.
#[derive(Clone)]
pub(in crate::format) struct Piece<const N: usize> {
    head: [u8; N],
    length: usize,
    /// The whole text, if it is longer.
    long: Box<[u8]>,
}

impl<const N: usize> Piece<N> {
    pub fn new(text: impl AsRef<[u8]>) -> Self {
        let (text, mut head) = (text.as_ref(), [0; N]);
        let fits = head.get_mut(..text.len()).map(|start| start.copy_from_slice(text)).is_some();
        Self { head, length: text.len(), long: if fits { Box::default() } else { text.into() } }
    }

    #[inline(always)]
    pub fn set(&mut self, other: &Self) {
        (self.head, self.length) = (other.head, other.length);
        if !other.is_short() {
            self.long.clone_from(&other.long);
        }
    }

    /// In place, since loading bytes that were just stored one by one is slow.
    #[inline(always)]
    pub fn write(&mut self, start: &str, rest: &str) {
        let length = start.len() + rest.len();
        match self.head.get_mut(..length) {
            Some(room) => {
                room[..start.len()].copy_from_slice(start.as_bytes());
                room[start.len()..].copy_from_slice(rest.as_bytes());
                self.length = length;
            }
            None => *self = Self::new([start, rest].concat()),
        }
    }

    fn is_short(&self) -> bool {
        self.length <= N
    }

    pub fn short(&self) -> Option<Short<N>> {
        self.is_short().then_some(Short(self.head, self.length as u8))
    }
}

/// A text that is known to fit its padding, and its length.
#[derive(Clone, Copy)]
pub(in crate::format) struct Short<const N: usize>([u8; N], u8);

impl<const N: usize> Default for Short<N> {
    fn default() -> Self {
        Self([0; N], 0)
    }
}

/// One text for each byte value, such as a node's or a line's number.
pub(in crate::format) struct Labels<const N: usize>([Short<N>; 256]);

impl<const N: usize> Labels<N> {
    pub fn new(text: impl Fn(usize) -> String) -> Self {
        let label = |value| Piece::new(text(value)).short().expect("a label fits its padding");
        Self(std::array::from_fn(label))
    }
}

/// The text around a symmetry factor, which is small in most graphs.
pub(in crate::format) struct Factors {
    small: Labels<24>,
    text: fn(i64) -> String,
}

impl Factors {
    pub fn new(text: fn(i64) -> String) -> Self {
        Self { small: Labels::new(|byte| text((byte as i8).into())), text }
    }
}

/// A number that seldom changes by more than one from graph to graph.
#[derive(Default)]
pub(in crate::format) struct Counter {
    /// The greatest multiple of ten that does not exceed it, and the digits of that but the last.
    tens: u64,
    digits: [u8; 24],
    length: usize,
    /// It is kept apart, since loading bytes that were just stored one by one is slow.
    last: u8,
}

impl Counter {
    #[inline(always)]
    pub fn set(&mut self, value: u64) {
        if value.wrapping_sub(self.tens) >= 10 {
            self.spell(value / 10);
        }
        self.last = (value - self.tens) as u8;
    }

    #[inline(never)]
    fn spell(&mut self, tens: u64) {
        let mut buffer = itoa::Buffer::new();
        let text = if tens == 0 { "" } else { buffer.format(tens) };
        self.digits[..text.len()].copy_from_slice(text.as_bytes());
        (self.tens, self.length) = (10 * tens, text.len());
    }
}

/// Pieces for the vertices that occur, made when they first do.
pub(in crate::format) struct VertexPieces<T>(Vec<Option<Box<T>>>);

impl<T> VertexPieces<T> {
    pub fn new(vertices: usize) -> Self {
        Self(std::iter::repeat_with(|| None).take(vertices).collect())
    }

    #[inline(always)]
    pub fn get(&mut self, id: u32, make: impl FnOnce() -> T) -> &T {
        self.0[id as usize].get_or_insert_with(|| Box::new(make()))
    }
}

impl Burst<'_> {
    /// `None` unless it is short.
    #[inline(always)]
    pub fn piece<const N: usize>(&mut self, piece: &Piece<N>) -> Option<()> {
        piece.is_short().then(|| self.padded(&piece.head, piece.length as u8))
    }

    #[inline(always)]
    pub fn short<const N: usize>(&mut self, Short(bytes, length): &Short<N>) {
        self.padded(bytes, *length);
    }

    #[inline(always)]
    pub fn label<const N: usize>(&mut self, labels: &Labels<N>, value: usize) {
        self.short(&labels.0[value % 256]);
    }
}

impl Pen<'_> {
    #[inline(always)]
    pub fn piece<const N: usize>(&mut self, piece: &Piece<N>) {
        if piece.length <= N {
            self.padded(&piece.head, piece.length)
        } else {
            self.text(&piece.long)
        }
    }

    #[inline(always)]
    pub fn label<const N: usize>(&mut self, labels: &Labels<N>, value: usize) {
        let Short(bytes, length) = &labels.0[value % 256];
        self.padded(bytes, usize::from(*length));
    }

    #[inline(always)]
    pub fn number(&mut self, number: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(number));
    }

    #[inline(always)]
    pub fn factor(&mut self, factors: &Factors, number: i64) {
        match i8::try_from(number) {
            Ok(small) => self.label(&factors.small, usize::from(small as u8)),
            Err(_) => self.text((factors.text)(number)),
        }
    }

    #[inline(always)]
    pub fn counter(&mut self, counter: &Counter) {
        let room = self.claim(counter.length + 1);
        room[..24].copy_from_slice(&counter.digits);
        room[counter.length % 32] = b'0' + counter.last;
    }
}
