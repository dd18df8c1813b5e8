//! The components of the loop momenta along the frame's vectors, which wait in a state until the end.
//!
//! Those along a combination of momenta are long polynomials, and multiplying by them last keeps all
//! earlier ones short. Those along the normals are replaced by their averages over the transverse space.
//!
//! The last normal is averaged first, over the directions that the momenta and the other normals leave.
//! In d such directions, ⟨k₁·n k₂·n … k₂ₘ·n⟩ = −Σⱼ k₁·kⱼ ⟨the others⟩ / (d + 2m − 2), where k₁·kⱼ has only
//! those directions.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::algebra::{Atom, Coefficient, Polynomial};
use crate::integrand::FrameVector;

/// The place of a product of components. The place 0 is that of 1.
pub(super) type Components = u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Piece {
    /// One over D plus this number.
    InverseDimension(i8),
    /// The product of two loop momenta's transverse parts.
    Transverse([u8; 2]),
    /// The product of a combination and a loop momentum.
    InPlane([u8; 2]),
    /// The product of a normal and a loop momentum. These come last in a monomial.
    Along { normal: u8, momentum: u8 },
}

impl Atom for Piece {}

type Average = Polynomial<Piece, BigRational>;

pub(super) struct AverageTerm {
    pub number: i64,
    /// The pairs of loop momenta whose transverse parts are multiplied.
    pub pairs: Vec<[u8; 2]>,
    /// It is divided by D plus each of these.
    pub shifts: Vec<i8>,
    /// Each is a combination and a loop momentum, by whose product it is multiplied.
    pub in_plane: Vec<[u8; 2]>,
}

/// What one thread has worked out for one frame.
pub(super) struct ComponentTable {
    monomials: Vec<Vec<Piece>>,
    places: FxHashMap<Vec<Piece>, Components>,
    products: FxHashMap<(Components, Piece), Components>,
    averages: FxHashMap<Components, Arc<[AverageTerm]>>,
}

impl Default for ComponentTable {
    fn default() -> Self {
        Self {
            monomials: vec![Vec::new()],
            places: FxHashMap::default(),
            products: FxHashMap::default(),
            averages: FxHashMap::default(),
        }
    }
}

/// The frame has so many `momenta`.
fn averaged(monomial: &[Piece], momenta: usize) -> Average {
    let Some((&Piece::Along { normal, momentum: last }, others)) = monomial.split_last() else {
        return Average::term(monomial.to_vec(), BigRational::whole(1));
    };
    let partners =
        Vec::from_iter(others.iter().enumerate().filter_map(|(place, piece)| match *piece {
            Piece::Along { normal: own, momentum } if own == normal => Some((place, momentum)),
            _ => None,
        }));
    let shift = partners.len() as i8 - 1 - momenta as i8 - normal as i8;
    let mut sum = Average::default();
    for (place, partner) in partners {
        let mut product = Average::atom(Piece::Transverse([partner, last]));
        for normal in 0..normal {
            let components = [partner, last].map(|momentum| Piece::Along { normal, momentum });
            product.add_term(components.into(), BigRational::whole(1));
        }
        let mut rest = others.to_vec();
        rest[place] = Piece::InverseDimension(shift);
        sum += &(product * Average::term(rest, BigRational::whole(-1)));
    }
    sum.replaced(|shorter| Some(averaged(shorter, momenta)))
}

impl ComponentTable {
    /// A product times the component of a loop momentum along one of the frame's vectors.
    pub fn times(
        &mut self,
        components: Components,
        vector: FrameVector,
        momentum: usize,
    ) -> Components {
        let piece = match vector {
            FrameVector::Normal(normal) => {
                Piece::Along { normal: normal as u8, momentum: momentum as u8 }
            }
            FrameVector::Combination(place) => Piece::InPlane([place as u8, momentum as u8]),
        };
        *self.products.entry((components, piece)).or_insert_with(|| {
            let mut product = self.monomials[components as usize].clone();
            product.push(piece);
            product.sort_unstable();
            *self.places.entry(product).or_insert_with_key(|product| {
                self.monomials.push(product.clone());
                self.monomials.len() as Components - 1
            })
        })
    }

    /// The frame has so many `momenta`.
    pub fn average(&mut self, components: Components, momenta: usize) -> Arc<[AverageTerm]> {
        let term = |(pieces, number): (&Vec<Piece>, &BigRational)| {
            let number = number.to_i64().expect("it counts a few pairings");
            let mut term =
                AverageTerm { number, pairs: Vec::new(), shifts: Vec::new(), in_plane: Vec::new() };
            for piece in pieces {
                match *piece {
                    Piece::InverseDimension(shift) => term.shifts.push(shift),
                    Piece::Transverse(pair) => term.pairs.push(pair),
                    Piece::InPlane(pair) => term.in_plane.push(pair),
                    Piece::Along { .. } => unreachable!("an average has no normal"),
                }
            }
            term
        };
        let monomial = &self.monomials[components as usize];
        let make = || averaged(monomial, momenta).terms().map(term).collect();
        self.averages.entry(components).or_insert_with(make).clone()
    }
}
