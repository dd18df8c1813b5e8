//! Sums of products of tensors, and the few tensors that rules are written with.

use std::collections::BTreeSet;

use super::frame::FrameVector;
use super::scalar::{Scalar, Symbol};
use super::symbols::Symbols;
use crate::algebra::{Number, Polynomial, fraction};
use crate::family::Vector;
use crate::model::rules::{Gamma, Index, Tensor};

/// The indices and the momenta in a structure are numbered from 0. Whatever uses the structure says
/// which ends and which momenta those are.
pub(crate) type Structure = Polynomial<Tensor, Scalar>;

/// What one of a [`Factor`]'s legs is joined to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    /// A leg of the amplitude, counted from 0.
    Leg(usize),
    /// The same leg of the conjugate amplitude, or the far side of its spinors in a projector.
    Conjugate(usize),
    /// Two chains within the factor meet here.
    Joint(usize),
}

/// A structure that multiplies a whole amplitude.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub structure: Structure,
    pub labels: Vec<Label>,
    pub momenta: Vec<Vector>,
    /// The structure numbers these after the momenta.
    pub frame_vectors: Vec<FrameVector>,
}

impl Factor {
    pub fn new(structure: Structure, labels: Vec<Label>, momenta: Vec<Vector>) -> Self {
        Self { structure, labels, momenta, frame_vectors: Vec::new() }
    }
}

pub(super) fn imaginary_unit() -> Structure {
    Scalar::from(Number::i()).into()
}

pub(crate) fn rational(top: i64, bottom: i64) -> Structure {
    Scalar::from(fraction(top, bottom)).into()
}

pub(crate) fn scalar(value: &Scalar) -> Structure {
    value.clone().into()
}

/// g^μν.
pub(crate) fn metric(mu: Index, nu: Index) -> Structure {
    Structure::atom(Tensor::Metric([mu.min(nu), mu.max(nu)]))
}

/// The component μ of the momentum with this number.
pub(crate) fn component(momentum: u8, mu: Index) -> Structure {
    Structure::atom(Tensor::Momentum(momentum, mu))
}

/// A product of γ matrices from the row of one leg to the column of another.
pub(crate) fn chain(legs: [u8; 2], gammas: &[Gamma]) -> Structure {
    Structure::atom(Tensor::Chain(legs, gammas.to_vec()))
}

/// q̸ + m, where q is the momentum with this number. The summed index has the same number.
pub(crate) fn slash_plus_mass(legs: [u8; 2], momentum: u8, mass: &Scalar) -> Structure {
    let mu = Index::Summed(momentum);
    chain(legs, &[Gamma::Vector(mu)]) * component(momentum, mu) + scalar(mass) * chain(legs, &[])
}

/// The projector on spin 2 between the legs 0 and 1, given that on spin 1 and one over its rank.
pub(super) fn spin_two(
    spin_one: impl Fn(Index, Index) -> Structure,
    inverse_rank: &Scalar,
) -> Structure {
    let [mu, nu] = [Index::Leg(0), Index::Second(0)];
    let [rho, sigma] = [Index::Leg(1), Index::Second(1)];
    let symmetric =
        spin_one(mu, rho) * spin_one(nu, sigma) + spin_one(mu, sigma) * spin_one(nu, rho);
    symmetric * rational(1, 2) - spin_one(mu, nu) * spin_one(rho, sigma) * scalar(inverse_rank)
}

impl Structure {
    /// With each chain read against its direction, as C Γᵀ C⁻¹.
    pub(super) fn transposed(&self) -> Self {
        let term = |(product, coefficient): (&Vec<Tensor>, &Scalar)| {
            let mut product = product.clone();
            let minus_signs = product.iter_mut().map(Tensor::transpose).filter(|&is| is).count();
            (product, if minus_signs % 2 == 1 { -coefficient } else { coefficient.clone() })
        };
        self.terms().map(term).collect()
    }

    /// The same rule in the conjugate amplitude. A chain Γ becomes γ⁰ Γ† γ⁰, and the ε tensor has a factor i.
    pub fn conjugated(&self, symbols: &Symbols) -> Self {
        let term = |(product, coefficient): (&Vec<Tensor>, &Scalar)| {
            let mut product = product.clone();
            let mut minus_signs = 0;
            for tensor in &mut product {
                match tensor {
                    Tensor::Chain(legs, gammas) => {
                        legs.reverse();
                        gammas.reverse();
                        minus_signs += gammas.iter().filter(|&&gamma| gamma == Gamma::Five).count();
                    }
                    Tensor::Epsilon(_) => minus_signs += 1,
                    Tensor::Momentum(..) | Tensor::Metric(_) => {}
                }
            }
            let conjugate = symbols.conjugate(coefficient);
            (product, if minus_signs % 2 == 1 { -&conjugate } else { conjugate })
        };
        self.terms().map(term).collect()
    }

    /// The product of the symbols that all terms have, and of any reciprocals; and what is left without that.
    pub fn factorised(&self) -> (Scalar, Self) {
        let terms =
            self.terms().map(|(tensors, scalar)| (tensors.clone(), scalar.with_reciprocals()));
        let whole = Self::from_iter(terms);
        let products = || whole.terms().flat_map(|(_, scalar)| scalar.terms()).map(|(own, _)| own);
        let mut common = Scalar::number(1);
        let mut inverse = Scalar::number(1);
        for symbol in BTreeSet::from_iter(products().flatten().map(Symbol::reciprocal_or_self)) {
            let power_in = |product: &Vec<Symbol>| {
                let own = product.iter().filter(|own| own.reciprocal_or_self() == symbol);
                own.map(|own| if own == symbol { 1 } else { -1 }).sum::<i32>()
            };
            let lowest = products().map(power_in).min().unwrap_or(0);
            common = common * Scalar::power_of(symbol.clone(), lowest);
            inverse = inverse * Scalar::power_of(symbol.clone(), -lowest);
        }
        (common, whole.scaled(&inverse))
    }

    /// Without the terms that have more than this power of 1 − ξ.
    pub fn truncated_in_gauge(&self, most: Option<u16>) -> Self {
        let is_kept = |symbols: &[Symbol]| {
            let power = symbols.iter().filter(|&symbol| *symbol == Symbol::GaugeParameter);
            most.is_none_or(|most| power.count() <= usize::from(most))
        };
        let term = |(product, coefficient): (&Vec<Tensor>, &Scalar)| {
            let kept = coefficient.replaced(|symbols| (!is_kept(symbols)).then(Scalar::default));
            (product.clone(), kept)
        };
        self.terms().map(term).collect()
    }
}
