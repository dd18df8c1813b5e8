//! Appends short texts quickly. A copy of fixed size is a few instructions, where one of variable
//! size is a call, so texts are padded, copied whole and cut back.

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

/// Texts that are written once and copied often, end to end in one buffer.
#[derive(Default)]
pub(super) struct Stencils {
    pub bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Stencils {
    const PADDING: usize = 128;

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
        self.ends.push(0);
    }

    /// Ends one text and begins the next.
    #[inline]
    pub fn cut(&mut self) {
        self.ends.push(self.bytes.len());
    }

    pub fn finish(&mut self) {
        self.bytes.extend_from_slice(&[0; Self::PADDING]);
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

pub(super) trait Append {
    fn text(&mut self, text: &str);
    fn padded<const N: usize>(&mut self, bytes: &[u8; N], length: usize);
    fn piece<const N: usize>(&mut self, piece: &Piece<N>);
    fn stencil<const N: usize>(&mut self, stencils: &Stencils, index: usize);
    fn number(&mut self, number: impl itoa::Integer);

    #[inline(always)]
    fn label<const N: usize>(&mut self, labels: &Labels<N>, value: usize) {
        let (bytes, length) = &labels.0[value % 256];
        self.padded(bytes, usize::from(*length));
    }
}

impl Append for Vec<u8> {
    #[inline(always)]
    fn text(&mut self, text: &str) {
        self.extend_from_slice(text.as_bytes());
    }

    #[inline(always)]
    fn padded<const N: usize>(&mut self, bytes: &[u8; N], length: usize) {
        let end = self.len() + length;
        self.extend_from_slice(bytes);
        self.truncate(end);
    }

    #[inline(always)]
    fn piece<const N: usize>(&mut self, piece: &Piece<N>) {
        if piece.length <= N {
            self.padded(&piece.head, piece.length)
        } else {
            self.extend_from_slice(&piece.long)
        }
    }

    #[inline(always)]
    fn stencil<const N: usize>(&mut self, stencils: &Stencils, index: usize) {
        let (start, end) = (stencils.ends[index], stencils.ends[index + 1]);
        match stencils.bytes[start..].first_chunk::<N>() {
            Some(bytes) if end - start <= N => self.padded(bytes, end - start),
            _ => self.extend_from_slice(&stencils.bytes[start..end]),
        }
    }

    #[inline]
    fn number(&mut self, number: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(number));
    }
}

pub(super) fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// A user's text for a one-line string or comment: without line ends and the given characters.
pub(super) fn defused(text: &str, special: &[char]) -> String {
    text.replace(|letter: char| letter.is_control() || special.contains(&letter), "?")
}
