//! An integrand with all that closes its legs, as a network of sums of tensors without open indices.

use smallvec::SmallVec;

use super::template::{Piece, Template};
use crate::algebra::{Coefficient, Number};
use crate::family::Vector;
use crate::integrand::FrameVector;

/// Where two nodes are joined, by a Lorentz index or a spinor index or both.
pub(super) type Joint = u32;

/// What the 1/q² of a gauge term is.
#[derive(Clone, Copy, Default)]
pub(super) enum InverseSquare {
    /// The line is a bridge, whose square is a polynomial in the invariants.
    #[default]
    OfBridge,
    /// It is `sign` over the family's denominator at this place.
    InFamily { place: usize, sign: i64 },
}

/// A vertex, a propagator, a projector or a sum over spins, in its place.
#[derive(Default)]
pub(super) struct Site<'a> {
    /// The rules among which the terms of the integrand choose here.
    pub alternatives: Vec<&'a Template>,
    /// What the legs and the momenta of those rules are.
    pub joints: SmallVec<[Joint; 4]>,
    pub momenta: SmallVec<[Vector; 4]>,
    pub frame_vectors: &'a [FrameVector],
    pub inverse_square: InverseSquare,
    /// Whether the chains on its two sides may run in either direction, as for a Majorana fermion.
    pub is_spin_sum: bool,
    /// Whether it is a projector or a sum over spins.
    pub is_closing: bool,
}

/// One term of the integrand.
#[derive(Clone)]
pub(super) struct Choice {
    /// The alternative that it takes at each site.
    pub picks: SmallVec<[u16; 32]>,
    pub number: Number,
    /// What else it is multiplied by, as a number of the caller's.
    pub prefactor: usize,
}

/// One step of the contraction: a site, or one chain of a site that has several.
#[derive(Clone)]
pub(super) struct Node<'a> {
    /// The place of its site.
    pub site: usize,
    /// They all have the same chain. If there are several, they are the site's alternatives.
    pub alternatives: SmallVec<[&'a Piece; 3]>,
}

pub(super) struct Network<'a> {
    pub sites: &'a [Site<'a>],
    pub nodes: Vec<Node<'a>>,
    /// Their numbers include the scales of the templates.
    pub choices: Vec<Choice>,
}

impl Site<'_> {
    /// The piece of each alternative, if those can share one step.
    fn common_pieces(&self) -> Option<SmallVec<[&Piece; 3]>> {
        let pieces: SmallVec<[&Piece; 3]> =
            self.alternatives.iter().map(|template| template.whole()).collect::<Option<_>>()?;
        pieces.iter().all(|piece| piece.chain == pieces[0].chain).then_some(pieces)
    }
}

/// The networks whose sum is the product of these sites. There is one, unless a site has several chains.
pub(super) fn networks<'a>(sites: &'a [Site<'a>], mut choices: Vec<Choice>) -> Vec<Network<'a>> {
    let one = Number::whole(1);
    let mut common_scale = one.clone();
    for (place, site) in sites.iter().enumerate() {
        match site.alternatives[..] {
            [only] if only.scale == one => {}
            [only] => common_scale = common_scale.times(&only.scale),
            _ => {
                for choice in &mut choices {
                    let scale = &site.alternatives[usize::from(choice.picks[place])].scale;
                    if *scale != one {
                        choice.number = choice.number.times(scale);
                    }
                }
            }
        }
    }
    for choice in &mut choices {
        choice.number = choice.number.times(&common_scale);
    }

    let mut networks = vec![Network { sites, nodes: Vec::new(), choices }];
    for (place, site) in sites.iter().enumerate() {
        match site.common_pieces() {
            Some(alternatives) => {
                for network in &mut networks {
                    network.nodes.push(Node { site: place, alternatives: alternatives.clone() });
                }
            }
            None => {
                networks = networks.iter().flat_map(|network| network.split_at(place)).collect()
            }
        }
    }
    networks
}

impl<'a> Network<'a> {
    /// One network for each variant of each alternative at this site.
    fn split_at(&self, site: usize) -> Vec<Self> {
        let mut networks = Vec::new();
        for (pick, template) in (0..).zip(&self.sites[site].alternatives) {
            let choices = self.choices.iter().filter(|choice| choice.picks[site] == pick);
            let choices = Vec::from_iter(choices.cloned());
            for pieces in template.variants.iter().filter(|_| !choices.is_empty()) {
                let mut nodes = self.nodes.clone();
                nodes.extend(
                    pieces.iter().map(|piece| Node { site, alternatives: [piece][..].into() }),
                );
                networks.push(Self { sites: self.sites, nodes, choices: choices.clone() });
            }
        }
        networks
    }

    /// The joints of the row and the column of a node's chain.
    pub fn chain_of(&self, node: usize) -> Option<[Joint; 2]> {
        let Node { site, alternatives } = &self.nodes[node];
        Some(alternatives[0].chain?.map(|leg| self.sites[*site].joints[usize::from(leg)]))
    }
}
