//! Colour tensors with three indices each, joined by their summed indices.

use crate::error::{Error, Result};
use crate::limits::COLOR_TENSORS;

/// What an index runs over. In `T(a,i,j)`, `i` is a triplet's and `j` an antitriplet's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Index {
    Octet,
    Triplet,
    Antitriplet,
    Sextet,
    Antisextet,
}

impl Index {
    /// That of the leg by which a particle of this representation enters. A singlet has none.
    pub fn of_incoming(representation: i64) -> Option<Self> {
        match representation {
            8 => Some(Self::Octet),
            -3 => Some(Self::Triplet),
            3 => Some(Self::Antitriplet),
            -6 => Some(Self::Sextet),
            6 => Some(Self::Antisextet),
            _ => None,
        }
    }

    /// The one that it can be summed with.
    pub fn dual(self) -> Self {
        match self {
            Self::Octet => Self::Octet,
            Self::Triplet => Self::Antitriplet,
            Self::Antitriplet => Self::Triplet,
            Self::Sextet => Self::Antisextet,
            Self::Antisextet => Self::Sextet,
        }
    }

    /// Its place in [`Network::loops`].
    pub fn place(self) -> usize {
        (self as usize).div_ceil(2)
    }
}

/// A tensor, or the end of an open index. Those come first, so that a walk begins at one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    OpenOctet,
    OpenTriplet,
    OpenAntitriplet,
    T,
    F,
    D,
    Epsilon,
    EpsilonBar,
    K6,
    K6Bar,
}

impl Kind {
    /// In the order of a UFO's arguments.
    #[inline]
    pub fn indices(self) -> &'static [Index] {
        use Index::{Antisextet, Antitriplet, Octet, Sextet, Triplet};
        match self {
            Self::OpenOctet => &[Octet],
            Self::OpenTriplet => &[Antitriplet],
            Self::OpenAntitriplet => &[Triplet],
            Self::T => &[Octet, Triplet, Antitriplet],
            Self::F | Self::D => &[Octet; 3],
            Self::Epsilon => &[Triplet; 3],
            Self::EpsilonBar => &[Antitriplet; 3],
            Self::K6 => &[Sextet, Antitriplet, Antitriplet],
            Self::K6Bar => &[Antisextet, Triplet, Triplet],
        }
    }

    #[inline]
    pub fn is_open(self) -> bool {
        self < Self::T
    }

    /// Its indices from this one on can be exchanged.
    #[inline]
    pub fn first_exchangeable(self) -> usize {
        match self {
            Self::F | Self::D | Self::Epsilon | Self::EpsilonBar => 0,
            Self::K6 | Self::K6Bar => 1,
            _ => 3,
        }
    }

    #[inline]
    pub fn is_antisymmetric(self) -> bool {
        matches!(self, Self::F | Self::Epsilon | Self::EpsilonBar)
    }
}

/// One index of one node: four times the node, plus the place among its indices.
pub(crate) type Port = u8;

#[inline]
pub(crate) fn port(node: usize, place: usize) -> Port {
    (4 * node + place) as Port
}

/// The open indices are its first nodes, unless it is in canonical form.
#[derive(Clone)]
pub(crate) struct Network {
    pub nodes: usize,
    pub kinds: [Kind; COLOR_TENSORS],
    /// The port that each one is joined to.
    pub links: [Port; 4 * COLOR_TENSORS],
    /// The closed loops with no tensor on them: of octets, of triplets and of sextets.
    pub loops: [u8; 3],
}

impl Default for Network {
    fn default() -> Self {
        Self {
            nodes: 0,
            kinds: [Kind::T; COLOR_TENSORS],
            links: [0; 4 * COLOR_TENSORS],
            loops: [0; 3],
        }
    }
}

impl Network {
    /// Returns the first port of the first.
    #[inline]
    pub fn add(&mut self, kinds: &[Kind]) -> Result<Port> {
        let first = self.nodes;
        let room = self.kinds.get_mut(first..first + kinds.len()).ok_or_else(too_many)?;
        for (own, &kind) in room.iter_mut().zip(kinds) {
            *own = kind;
        }
        self.nodes += kinds.len();
        Ok(port(first, 0))
    }

    #[inline]
    pub fn join(&mut self, one: Port, other: Port) {
        self.links[usize::from(one)] = other;
        self.links[usize::from(other)] = one;
    }

    #[inline]
    pub fn link(&self, node: usize, place: usize) -> Port {
        self.links[usize::from(port(node, place))]
    }

    #[inline]
    pub fn neighbour(&self, node: usize, place: usize) -> usize {
        usize::from(self.link(node, place) / 4)
    }

    #[inline]
    pub fn kinds(&self) -> &[Kind] {
        &self.kinds[..self.nodes]
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.kinds().iter().filter(|&&it| it == kind).count()
    }
}

#[cold]
fn too_many() -> Error {
    Error::input(format!(
        "a colour structure has more tensors and open indices than the limit of {COLOR_TENSORS}"
    ))
}
