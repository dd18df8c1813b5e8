//! A structure, prepared once for all the places at which it is contracted.

use num_integer::Integer as _;
use num_traits::{One, ToPrimitive, Zero};
use smallvec::SmallVec;

use crate::algebra::{Coefficient, Number, fraction};
use crate::integrand::{Scalar, Structure};
use crate::model::rules::{Gamma, Index, Tensor};

/// The whole numbers of a template stay below this, so that a product of a few fits a word.
const MOST_NUMBER: i64 = 1 << 12;

/// Sums of a vertex's momenta with such coefficients still fit a vector.
const MOST_COEFFICIENT: i64 = 2;

/// What stands in the place of a Lorentz index.
#[derive(Clone, PartialEq)]
pub(super) enum Slot {
    Index(Index),
    /// A sum of the structure's momenta, each by its number and with its coefficient.
    Momentum(SmallVec<[(u8, i64); 2]>),
}

/// A product of tensors with at most one chain.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Term {
    pub number: i64,
    /// Whatever else it is multiplied by: a mass, a denominator, a large or a complex number.
    pub scalar: Option<Scalar>,
    /// Pairs that are contracted with each other.
    pub links: Vec<[Slot; 2]>,
    pub epsilons: Vec<[Slot; 4]>,
    /// The matrices of the chain, in which `None` is γ₅.
    pub gammas: Vec<Option<Slot>>,
}

/// A sum of terms whose chains all have the same row and column.
pub(super) struct Piece {
    pub chain: Option<[u8; 2]>,
    pub terms: Vec<Term>,
}

/// A structure is `scale` times the sum of its variants, and a variant is a product of pieces. Mostly
/// there is one variant of one piece. With several chains, each term is a variant and each chain a piece.
pub(crate) struct Template {
    pub(super) scale: Number,
    pub(super) variants: Vec<Vec<Piece>>,
}

/// Writes numbers as one scale times small whole numbers. Those that cannot be so written get `None`.
pub(super) fn as_multiples(numbers: &[&Number]) -> (Number, Vec<Option<i64>>) {
    let Some(&first) = numbers.first() else { return (Number::one(), Vec::new()) };
    let mut common = 1;
    let mut ratio_of = |number: &Number| {
        if number == first {
            return Some((1, 1));
        } else if *number == -first {
            return Some((-1, 1));
        }
        let ratio = Some(number / first).filter(|ratio| ratio.im.is_zero())?.re;
        let (top, bottom) = (ratio.numer().to_i64()?, ratio.denom().to_i64()?);
        if top.unsigned_abs() > MOST_NUMBER as u64
            || bottom > MOST_NUMBER
            || common.lcm(&bottom) > 64
        {
            return None;
        }
        common = common.lcm(&bottom);
        Some((top, bottom))
    };
    let ratios = Vec::from_iter(numbers.iter().map(|number| ratio_of(number)));
    let multiples =
        ratios.into_iter().map(|ratio| ratio.map(|(top, bottom)| top * (common / bottom)));
    let scale = if common == 1 { first.clone() } else { first.times(&fraction(1, common)) };
    (scale, multiples.collect())
}

/// A term with any number of chains.
#[derive(PartialEq)]
struct Product {
    term: Term,
    chains: Vec<([u8; 2], Vec<Option<Slot>>)>,
}

impl Product {
    fn new(tensors: &[Tensor], number: i64, scalar: Option<Scalar>) -> Self {
        let mut term = Term { number, scalar, ..Term::default() };
        let mut chains = Vec::new();
        let slot = |gamma: &Gamma| match *gamma {
            Gamma::Five => None,
            Gamma::Vector(index) => Some(Slot::Index(index)),
        };
        for tensor in tensors {
            match *tensor {
                Tensor::Chain(ends, ref gammas) => {
                    chains.push((ends, gammas.iter().map(slot).collect()))
                }
                Tensor::Momentum(number, index) => {
                    term.links.push([Slot::Momentum([(number, 1)][..].into()), Slot::Index(index)]);
                }
                Tensor::Metric(indices) => term.links.push(indices.map(Slot::Index)),
                Tensor::Epsilon(indices) => term.epsilons.push(indices.map(Slot::Index)),
            }
        }
        let mut product = Self { term, chains };
        product.join_chains();
        product
    }

    /// Makes one chain of two where the column of one is the row of the other.
    fn join_chains(&mut self) {
        let count = self.chains.len();
        for (left, right) in (0..count).flat_map(|left| (0..count).map(move |right| (left, right)))
        {
            if left != right && self.chains[left].0[1] == self.chains[right].0[0] {
                let ([_, column], gammas) = self.chains[right].clone();
                self.chains[left].0[1] = column;
                self.chains[left].1.extend(gammas);
                self.chains.remove(right);
                return self.join_chains();
            }
        }
    }

    /// The place among the links of the term's only momentum.
    fn only_momentum(&self) -> Option<usize> {
        let links = self.term.links.iter().enumerate();
        let mut places = links.filter(|(_, [first, _])| matches!(first, Slot::Momentum(_)));
        places.next().filter(|_| places.next().is_none()).map(|(place, _)| place)
    }

    /// Takes in a term that differs only in its one momentum, as g p₁ takes in −g p₂. A triple
    /// vertex of vectors then has three terms, and its momenta are never multiplied out.
    fn absorb(&mut self, other: &Self) -> bool {
        let Some(place) = self.only_momentum().filter(|&own| other.only_momentum() == Some(own))
        else {
            return false;
        };
        let (coefficient, rest) = other.term.number.div_rem(&self.term.number);
        let mut alike = other.term.clone();
        alike.number = self.term.number;
        let theirs =
            std::mem::replace(&mut alike.links[place][0], self.term.links[place][0].clone());
        if rest != 0
            || coefficient.abs() > MOST_COEFFICIENT
            || alike != self.term
            || other.chains != self.chains
        {
            return false;
        }
        if let (Slot::Momentum(own), Slot::Momentum(theirs)) =
            (&mut self.term.links[place][0], theirs)
        {
            own.extend(theirs.iter().map(|&(number, factor)| (number, factor * coefficient)));
        }
        true
    }

    /// Puts each momentum with a summed index in the other place of that index.
    fn contract_momenta(&mut self) {
        let is_summed_momentum =
            |link: &[Slot; 2]| matches!(link, [Slot::Momentum(_), Slot::Index(Index::Summed(_))]);
        while let Some(place) = self.term.links.iter().position(is_summed_momentum) {
            let [momentum, index] = self.term.links.remove(place);
            let in_chains =
                self.chains.iter_mut().flat_map(|(_, gammas)| gammas.iter_mut().flatten());
            let in_links = self.term.links.iter_mut().flatten();
            let mut slots =
                in_links.chain(self.term.epsilons.iter_mut().flatten()).chain(in_chains);
            if let Some(other) = slots.find(|slot| **slot == index) {
                *other = momentum;
            }
        }
    }

    /// One piece for each chain. The first has all other factors too.
    fn into_pieces(self) -> Vec<Piece> {
        if self.chains.is_empty() {
            return vec![Piece { chain: None, terms: vec![self.term] }];
        }
        let mut other_factors = Some(self.term);
        let piece = |(ends, gammas)| {
            let term = other_factors.take().unwrap_or(Term { number: 1, ..Term::default() });
            Piece { chain: Some(ends), terms: vec![Term { gammas, ..term }] }
        };
        self.chains.into_iter().map(piece).collect()
    }
}

impl Template {
    pub(super) fn new(structure: &Structure) -> Self {
        let leading = Vec::from_iter(structure.terms().filter_map(|(_, scalar)| scalar.leading()));
        let (scale, multiples) = as_multiples(&leading);
        let mut products = Vec::<Product>::new();
        for ((tensors, coefficient), multiple) in structure.terms().zip(multiples) {
            let number = multiple.unwrap_or(1);
            let scalar = coefficient.scaled(&scale.times(&fraction(number, 1)).inv());
            let product =
                Product::new(tensors, number, Some(scalar).filter(|it| *it != Scalar::number(1)));
            if !products.iter_mut().any(|earlier| earlier.absorb(&product)) {
                products.push(product);
            }
        }
        let mut variants = Vec::<Vec<Piece>>::new();
        for mut product in products {
            product.contract_momenta();
            let mut pieces = product.into_pieces();
            let is_alike = |variant: &&mut Vec<Piece>| {
                variant.len() == 1 && pieces.len() == 1 && variant[0].chain == pieces[0].chain
            };
            match variants.iter_mut().find(is_alike) {
                Some(variant) => variant[0].terms.append(&mut pieces[0].terms),
                None => variants.push(pieces),
            }
        }
        Self { scale, variants }
    }

    /// Its only piece, if it is not split.
    pub(super) fn whole(&self) -> Option<&Piece> {
        match &self.variants[..] {
            [variant] if variant.len() == 1 => variant.first(),
            _ => None,
        }
    }
}
