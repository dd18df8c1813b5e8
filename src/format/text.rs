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

/// Texts that are written once for a topology and copied for each graph, end to end.
#[derive(Default)]
pub(super) struct Stencils {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Stencils {
    /// Replaces the texts by the `count` that `write` makes.
    #[inline(always)]
    pub fn cut(&mut self, page: &mut Page, count: usize, mut write: impl FnMut(&mut Pen, usize)) {
        self.bytes.clear();
        self.ends.clear();
        self.ends.push(0);
        let mut pen = Pen::new(page, &mut self.bytes);
        for index in 0..count {
            write(&mut pen, index);
            self.ends.push(pen.out.len() + pen.at);
        }
        pen.padded(&[0; PADDING], PADDING);
        pen.finish();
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

/// Room to write in, with padding to spare.
pub(crate) struct Page(Box<[u8; PAGE + PADDING]>);

impl Default for Page {
    fn default() -> Self {
        Self(Box::new([0; PAGE + PADDING]))
    }
}

/// Writes on a page, and moves the page to the output when it is full. Functions that take a pen
/// are inlined, so that its position stays in a register.
pub(super) struct Pen<'a> {
    page: &'a mut [u8; PAGE + PADDING],
    at: usize,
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
        Self { page: &mut page.0, at: 0, out }
    }

    #[inline(always)]
    pub fn finish(self) {
        self.out.extend_from_slice(&self.page[..self.at]);
    }

    #[inline(always)]
    fn padded<const N: usize>(&mut self, bytes: &[u8; N], length: usize) {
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
        if self.page.get(self.at.wrapping_sub(1)).is_some_and(u8::is_ascii) {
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
