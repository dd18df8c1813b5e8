//! The products of normals with loop momenta, and their averages over the transverse space.
//!
//! The last normal is averaged first, over the directions that the momenta and the other normals leave.
//! In d such directions, ⟨k₁·n k₂·n … k₂ₘ·n⟩ = −Σⱼ k₁·kⱼ ⟨the others⟩ / (d + 2m − 2), where k₁·kⱼ has only
//! those directions.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::algebra::{Atom, Coefficient, Polynomial};

/// The place of a product of components along the normals. The place 0 is that of 1.
pub(super) type Components = u16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Piece {
    /// One over D plus this number.
    InverseDimension(i8),
    /// The product of two loop momenta's transverse parts.
    Transverse([u8; 2]),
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
}

/// What one thread has worked out for one frame.
pub(super) struct Normals {
    monomials: Vec<Vec<Piece>>,
    products: FxHashMap<(Components, Piece), Components>,
    averages: FxHashMap<Components, Arc<[AverageTerm]>>,
}

impl Default for Normals {
    fn default() -> Self {
        Self {
            monomials: vec![Vec::new()],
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

impl Normals {
    /// A product times the component of a loop momentum along a normal.
    pub fn times(&mut self, components: Components, normal: usize, momentum: usize) -> Components {
        let piece = Piece::Along { normal: normal as u8, momentum: momentum as u8 };
        *self.products.entry((components, piece)).or_insert_with(|| {
            let mut product = self.monomials[usize::from(components)].clone();
            product.push(piece);
            product.sort_unstable();
            let known = self.monomials.iter().position(|known| *known == product);
            let place = known.unwrap_or(self.monomials.len());
            if known.is_none() {
                self.monomials.push(product);
            }
            Components::try_from(place).expect("five legs have far fewer products")
        })
    }

    /// The frame has so many `momenta`.
    pub fn average(&mut self, components: Components, momenta: usize) -> Arc<[AverageTerm]> {
        let term = |(pieces, number): (&Vec<Piece>, &BigRational)| {
            let number = number.to_i64().expect("it counts a few pairings");
            let mut term = AverageTerm { number, pairs: Vec::new(), shifts: Vec::new() };
            for piece in pieces {
                match *piece {
                    Piece::InverseDimension(shift) => term.shifts.push(shift),
                    Piece::Transverse(pair) => term.pairs.push(pair),
                    Piece::Along { .. } => unreachable!("an average has no normal"),
                }
            }
            term
        };
        let monomial = &self.monomials[usize::from(components)];
        let make = || averaged(monomial, momenta).terms().map(term).collect();
        self.averages.entry(components).or_insert_with(make).clone()
    }
}
