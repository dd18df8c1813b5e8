//! ShortText texts that are quick to write. A copy of fixed size is a few instructions, where one of variable
//! size is a call, so texts are padded and copied whole, and the next one overwrites the padding.

use super::page::{PageWriter, QuickWriter};

/// A text that is copied as `N` bytes if it is no longer.
#[derive(Clone)]
pub(in crate::format) struct PreparedText<const N: usize> {
    head: [u8; N],
    length: usize,
    /// The whole text, if it is longer than `N` bytes.
    long: Box<[u8]>,
}

impl<const N: usize> PreparedText<N> {
    pub fn new(text: impl AsRef<[u8]>) -> Self {
        let text = text.as_ref();
        let mut head = [0; N];
        let mut long = Box::default();
        match head.get_mut(..text.len()) {
            Some(start) => start.copy_from_slice(text),
            None => long = text.into(),
        }
        Self { head, length: text.len(), long }
    }

    /// Becomes a copy of another text, with no allocation if that is short.
    #[inline(always)]
    pub fn set(&mut self, other: &Self) {
        self.head = other.head;
        self.length = other.length;
        if !other.is_short() {
            self.long.clone_from(&other.long);
        }
    }

    /// Becomes `start` followed by `rest`. They are written in place, since loading bytes that were
    /// just stored one by one is slow.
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

    pub fn short(&self) -> Option<ShortText<N>> {
        self.is_short().then_some(ShortText { bytes: self.head, length: self.length as u8 })
    }
}

/// A text that is known to fit in its `N` bytes.
#[derive(Clone, Copy)]
pub(in crate::format) struct ShortText<const N: usize> {
    bytes: [u8; N],
    length: u8,
}

impl<const N: usize> Default for ShortText<N> {
    fn default() -> Self {
        Self { bytes: [0; N], length: 0 }
    }
}

/// One text for each byte value, such as a node's or a line's number.
pub(in crate::format) struct Labels<const N: usize>([ShortText<N>; 256]);

impl<const N: usize> Labels<N> {
    pub fn new(text: impl Fn(usize) -> String) -> Self {
        let label =
            |value| PreparedText::new(text(value)).short().expect("a label fits its padding");
        Self(std::array::from_fn(label))
    }
}

/// The text of a symmetry factor, with what surrounds it. Most factors are small, and those are
/// prepared.
pub(in crate::format) struct FactorTexts {
    small: Labels<24>,
    text: fn(i64) -> String,
}

impl FactorTexts {
    pub fn new(text: fn(i64) -> String) -> Self {
        Self { small: Labels::new(|byte| text((byte as i8).into())), text }
    }
}

/// The digits of a number that seldom changes by more than one from graph to graph.
#[derive(Default)]
pub(in crate::format) struct CounterText {
    /// The greatest multiple of ten that does not exceed the number.
    tens: u64,
    /// All digits but the last, in the first `length` bytes.
    digits: [u8; 24],
    length: usize,
    /// The last digit. It is kept apart, since loading bytes that were just stored one by one is
    /// slow.
    last: u8,
}

impl CounterText {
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
        self.tens = 10 * tens;
        self.length = text.len();
    }
}

/// A text for each vertex of the model, made when the vertex first occurs.
pub(in crate::format) struct VertexTexts<T>(Vec<Option<Box<T>>>);

impl<T> VertexTexts<T> {
    pub fn new(vertices: usize) -> Self {
        Self(std::iter::repeat_with(|| None).take(vertices).collect())
    }

    #[inline(always)]
    pub fn get(&mut self, id: u32, make: impl FnOnce() -> T) -> &T {
        self.0[id as usize].get_or_insert_with(|| Box::new(make()))
    }
}

impl QuickWriter<'_> {
    /// Writes a text if it is short, and returns `None` if it is not.
    #[inline(always)]
    pub fn prepared<const N: usize>(&mut self, text: &PreparedText<N>) -> Option<()> {
        if !text.is_short() {
            return None;
        }
        self.padded(&text.head, text.length as u8);
        Some(())
    }

    #[inline(always)]
    pub fn short<const N: usize>(&mut self, text: &ShortText<N>) {
        self.padded(&text.bytes, text.length);
    }

    #[inline(always)]
    pub fn label<const N: usize>(&mut self, labels: &Labels<N>, value: usize) {
        self.short(&labels.0[value % 256]);
    }
}

impl PageWriter<'_> {
    #[inline(always)]
    pub fn prepared<const N: usize>(&mut self, text: &PreparedText<N>) {
        if text.length <= N { self.padded(&text.head, text.length) } else { self.text(&text.long) }
    }

    #[inline(always)]
    pub fn label<const N: usize>(&mut self, labels: &Labels<N>, value: usize) {
        let ShortText { bytes, length } = &labels.0[value % 256];
        self.padded(bytes, usize::from(*length));
    }

    #[inline(always)]
    pub fn number(&mut self, number: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(number));
    }

    #[inline(always)]
    pub fn factor(&mut self, factors: &FactorTexts, number: i64) {
        match i8::try_from(number) {
            Ok(small) => self.label(&factors.small, usize::from(small as u8)),
            Err(_) => self.text((factors.text)(number)),
        }
    }

    #[inline(always)]
    pub fn counter(&mut self, counter: &CounterText) {
        let room = self.claim(counter.length + 1);
        room[..24].copy_from_slice(&counter.digits);
        room[counter.length % 32] = b'0' + counter.last;
    }
}
