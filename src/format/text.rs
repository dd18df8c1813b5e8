//! Writes short texts quickly. A copy of fixed size is a few instructions, where one of variable
//! size is a call, so texts are padded and copied whole, and the next one overwrites the padding.

use crate::diagram::{Momentum, MomentumSymbol};

/// The most that is copied at once.
const PADDING: usize = 128;
const PAGE: usize = 8192;

/// A text that is copied as `N` bytes if it is no longer.
#[derive(Clone)]
pub(super) struct Piece<const N: usize> {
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

    fn text(&self) -> &[u8] {
        self.head.get(..self.length).unwrap_or(&self.long)
    }
}

impl Piece<32> {
    #[inline(always)]
    pub fn join<'a>(parts: impl Iterator<Item = &'a Piece<16>> + Clone) -> Self {
        let (mut bytes, mut length) = ([0; 48], 0);
        for part in parts.clone() {
            if part.length > 16 || length + part.length > 32 {
                return Self::new(parts.flat_map(Piece::text).copied().collect::<Vec<_>>());
            }
            bytes[length..length + 16].copy_from_slice(&part.head);
            length += part.length;
        }
        Self { head: std::array::from_fn(|at| bytes[at]), length, long: Box::default() }
    }
}

/// A text of any length that is the same in every graph.
pub(super) struct Passage(Vec<Piece<64>>);

impl Passage {
    pub fn new(text: &str) -> Self {
        Self(text.as_bytes().chunks(64).map(Piece::new).collect())
    }
}

/// One text for each byte value, such as a node's or a line's number.
pub(super) struct Labels<const N: usize>(Box<[([u8; N], u8); 256]>);

impl<const N: usize> Labels<N> {
    pub fn new(text: impl Fn(usize) -> String) -> Self {
        Self(Box::new(std::array::from_fn(|value| {
            let piece = Piece::<N>::new(text(value));
            assert!(piece.length <= N, "a label must fit its padding");
            (piece.head, piece.length as u8)
        })))
    }

    /// The padded text, and its length.
    #[inline(always)]
    pub fn get(&self, value: usize) -> ([u8; N], u8) {
        self.0[value % 256]
    }
}

/// The text of each term that a momentum can have.
pub(super) struct Terms([[Labels<16>; 2]; 2]);

impl Terms {
    pub fn new(text: impl Fn(MomentumSymbol, i32) -> String) -> Self {
        let signed = |symbol: fn(u32) -> MomentumSymbol| {
            [1, -1].map(|sign| Labels::new(|index| text(symbol(index as u32), sign)))
        };
        Self([signed(MomentumSymbol::External), signed(MomentumSymbol::Loop)])
    }
}

/// A number that seldom changes by more than one from graph to graph, with its digits.
#[derive(Default)]
pub(super) struct Counter {
    value: u64,
    /// The first digit is the lowest byte.
    digits: u128,
    /// 0 if the digits are not known, or are too many.
    length: usize,
    /// What the last digit can still count.
    room: u64,
}

impl Counter {
    #[inline(always)]
    pub fn set(&mut self, value: u64) {
        let step = value.wrapping_sub(std::mem::replace(&mut self.value, value));
        if step < self.room {
            self.digits += u128::from(step) << (8 * (self.length - 1));
            self.room -= step;
        } else {
            self.spell();
        }
    }

    fn spell(&mut self) {
        let mut buffer = itoa::Buffer::new();
        let text = buffer.format(self.value);
        self.digits = text.bytes().rfold(0, |digits, digit| digits << 8 | u128::from(digit));
        (self.length, self.room) =
            if text.len() <= 16 { (text.len(), 10 - self.value % 10) } else { (0, 0) };
    }
}

/// Texts that are written once for a topology and copied for each graph, end to end.
#[derive(Default)]
pub(super) struct Stencils {
    page: Page,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Stencils {
    /// Replaces the texts by the `count` that `write` makes.
    #[inline(always)]
    pub fn cut(&mut self, count: usize, mut write: impl FnMut(&mut Pen, usize)) {
        self.bytes.clear();
        self.ends.clear();
        self.ends.push(0);
        let mut pen = Pen::new(&mut self.page, &mut self.bytes);
        for index in 0..count {
            write(&mut pen, index);
            self.ends.push(pen.position());
        }
        pen.padded(&[0; PADDING], PADDING);
        pen.finish();
        self.page.flush(&mut self.bytes);
    }
}

/// Pieces for the vertices that occur, made when they first do.
pub(super) struct VertexPieces<T>(Vec<Option<Box<T>>>);

impl<T> VertexPieces<T> {
    pub fn new(vertices: usize) -> Self {
        Self(std::iter::repeat_with(|| None).take(vertices).collect())
    }

    #[inline(always)]
    pub fn get(&mut self, id: u32, make: impl FnOnce() -> T) -> &T {
        self.0[id as usize].get_or_insert_with(|| Box::new(make()))
    }
}

/// The end of an output's text, with padding to spare.
pub(crate) struct Page {
    bytes: Box<[u8; PAGE + PADDING]>,
    length: usize,
}

impl Default for Page {
    fn default() -> Self {
        Self { bytes: Box::new([0; PAGE + PADDING]), length: 0 }
    }
}

impl Page {
    pub fn flush(&mut self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.bytes[..std::mem::take(&mut self.length)]);
    }
}

/// Writes on a page, and moves the page to the output when it is full. Functions that take a pen
/// are inlined, so that its position stays in a register.
pub(super) struct Pen<'a> {
    page: &'a mut [u8; PAGE + PADDING],
    at: usize,
    length: &'a mut usize,
    out: &'a mut Vec<u8>,
}

#[cold]
fn flush(out: &mut Vec<u8>, written: &[u8], more: &[u8]) {
    out.extend_from_slice(written);
    out.extend_from_slice(more);
}

impl<'a> Pen<'a> {
    #[inline(always)]
    pub fn new(page: &'a mut Page, out: &'a mut Vec<u8>) -> Self {
        Self { page: &mut page.bytes, at: page.length, length: &mut page.length, out }
    }

    #[inline(always)]
    pub fn finish(self) {
        *self.length = self.at;
    }

    /// The length of the whole text.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.out.len() + self.at
    }

    #[inline(always)]
    pub fn padded<const N: usize>(&mut self, bytes: &[u8; N], length: usize) {
        if self.at > PAGE {
            self.long(&[]);
        }
        self.page[self.at..self.at + N].copy_from_slice(bytes);
        self.at += length;
    }

    #[inline(always)]
    fn long(&mut self, bytes: &[u8]) {
        flush(self.out, &self.page[..self.at], bytes);
        self.at = 0;
    }

    #[inline(always)]
    pub fn text(&mut self, text: impl AsRef<[u8]>) {
        let bytes = text.as_ref();
        match self.page.get_mut(self.at..self.at + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.at += bytes.len();
            }
            None => self.long(bytes),
        }
    }

    #[inline(always)]
    pub fn piece<const N: usize>(&mut self, piece: &Piece<N>) {
        if piece.length <= N {
            self.padded(&piece.head, piece.length)
        } else {
            self.long(&piece.long)
        }
    }

    #[inline(always)]
    pub fn label<const N: usize>(&mut self, labels: &Labels<N>, value: usize) {
        let (bytes, length) = &labels.0[value % 256];
        self.padded(bytes, usize::from(*length));
    }

    #[inline(always)]
    pub fn stencil<const N: usize>(&mut self, stencils: &Stencils, index: usize) {
        let (start, end) = (stencils.ends[index], stencils.ends[index + 1]);
        match stencils.bytes[start..].first_chunk::<N>() {
            Some(bytes) if end - start <= N => self.padded(bytes, end - start),
            _ => self.long(&stencils.bytes[start..end]),
        }
    }

    #[inline(always)]
    pub fn number(&mut self, number: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(number));
    }

    /// For a number that has one or two digits in most graphs.
    #[inline(always)]
    pub fn factor(&mut self, number: i64) {
        let size = number.unsigned_abs();
        if size >= 100 {
            return self.number(number);
        }
        self.padded(b"-", usize::from(number < 0));
        self.padded(&[b'0' + size as u8 / 10], usize::from(size >= 10));
        self.padded(&[b'0' + size as u8 % 10], 1);
    }

    #[inline(always)]
    pub fn counter(&mut self, counter: &Counter) {
        match counter.length {
            0 => self.number(counter.value),
            length => self.padded(&counter.digits.to_le_bytes(), length),
        }
    }

    #[inline(always)]
    pub fn passage(&mut self, passage: &Passage) {
        for piece in &passage.0 {
            self.piece(piece);
        }
    }

    #[inline(always)]
    pub fn momentum(&mut self, terms: &Terms, momentum: &Momentum) {
        for (labels, symbols) in terms.0.iter().zip(momentum.groups()) {
            for (index, is_negative) in symbols {
                self.label(&labels[usize::from(is_negative)], index + 1);
            }
        }
    }

    /// Takes back the last character, unless it stands before `floor` in the output.
    #[inline(always)]
    pub fn back(&mut self, floor: usize) {
        if self.position() > floor
            && self.page.get(self.at.wrapping_sub(1)).is_some_and(u8::is_ascii)
        {
            self.at -= 1;
        } else {
            self.long(&[]);
            // A character ends at the first byte from behind that does not continue one.
            let last = self.out[floor..].iter().rposition(|byte| byte & 0xc0 != 0x80);
            self.out.truncate(floor + last.unwrap_or(0));
        }
    }

    /// Ends a list whose items are labels that end in a comma.
    #[inline(always)]
    pub fn close(&mut self, closing: &str) {
        self.at -= usize::from(self.page.get(self.at.wrapping_sub(1)) == Some(&b','));
        self.text(closing);
    }
}

pub(crate) fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// A user's text for a one-line string or comment: without line ends and the given characters.
pub(super) fn defused(text: &str, special: &[char]) -> String {
    text.replace(|letter: char| letter.is_control() || special.contains(&letter), "?")
}
