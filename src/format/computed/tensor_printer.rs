//! Spells the tensors of the form factors and their overlaps, with their factors kept apart.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::One;

use super::ResultFormat;
use super::names::ResultNames;
use super::tensors::{Overlap, Tensors};
use crate::algebra::Coefficient;
use crate::error::Result;
use crate::family::Vector;
use crate::format::form::amplitude::Spelling;
use crate::format::text::joined;
use crate::integrand::{Amplitude, Helicity, Scalar, Structure, Symbol, TensorBasis};
use crate::model::rules::{Gamma, Index, Tensor};

/// Of a larger colour basis, only the elements that occur are listed.
const MOST_COLORS: usize = 200;

/// A sum with more letters is abbreviated.
const LONGEST_SUM: usize = 300;

pub(super) struct TensorPrinter<'a> {
    names: ResultNames,
    amplitude: &'a Amplitude<'a>,
    abbreviations: Vec<String>,
}

/// One factor of a product: a number, times powers of symbols and of denominators, times the rest.
struct Printed {
    number: BigRational,
    powers: Vec<(String, i32)>,
    rest: String,
}

fn to_the_power(base: &str, power: i32) -> String {
    match power {
        0 => "1".to_owned(),
        1 => base.to_owned(),
        _ => format!("{base}^{power}"),
    }
}

fn sum(terms: &[String]) -> String {
    match terms {
        [] => "0".to_owned(),
        _ => terms.join("+").replace("+-", "-"),
    }
}

/// The factors must need no brackets, but for a leading minus.
fn product(factors: impl IntoIterator<Item = String>) -> String {
    let mut is_negative = false;
    let mut kept = Vec::new();
    for factor in factors {
        is_negative ^= factor.starts_with('-');
        kept.extend(Some(factor.trim_start_matches('-').to_owned()).filter(|own| own != "1"));
    }
    let sign = if is_negative { "-" } else { "" };
    format!("{sign}{}", if kept.is_empty() { "1".to_owned() } else { kept.join("*") })
}

fn bracketed(terms: &[String]) -> String {
    if terms.len() > 1 { format!("({})", sum(terms)) } else { sum(terms) }
}

/// The numbers and the powers of all factors come first.
fn multiplied<'p>(factors: impl IntoIterator<Item = &'p Printed>) -> String {
    let mut number = BigRational::one();
    let mut powers = BTreeMap::<&str, i32>::new();
    let mut rests = Vec::new();
    for factor in factors {
        number *= &factor.number;
        for (base, power) in &factor.powers {
            *powers.entry(base).or_default() += power;
        }
        rests.push(factor.rest.clone());
    }
    let powers = powers.into_iter().map(|(base, power)| to_the_power(base, power));
    product([number.to_string()].into_iter().chain(powers).chain(rests))
}

impl<'a> TensorPrinter<'a> {
    pub fn new(amplitude: &'a Amplitude<'a>, format: ResultFormat) -> Result<Self> {
        let names = ResultNames::new(format, Spelling::new(amplitude)?, amplitude);
        Ok(Self { names, amplitude, abbreviations: Vec::new() })
    }

    /// A long sum gets a name, since it would otherwise be repeated many times.
    fn abbreviated(&mut self, sum: &str) -> Option<String> {
        if sum.len() <= LONGEST_SUM {
            return None;
        }
        let place = self.abbreviations.iter().position(|known| known == sum).unwrap_or_else(|| {
            self.abbreviations.push(sum.to_owned());
            self.abbreviations.len() - 1
        });
        Some(self.names.call("abbreviation", &(place + 1).to_string()))
    }

    /// The scalar must be real. The result is one factor.
    fn scalar(&self, scalar: &Scalar) -> String {
        let power = |equal: &[Symbol]| {
            let (base, unit) = self.names.base_of(&equal[0]);
            to_the_power(&base, unit * equal.len() as i32)
        };
        let mut terms = Vec::new();
        for (symbols, number) in scalar.terms() {
            let powers = symbols.chunk_by(|one, other| one == other).map(power);
            terms.push(product([number.re.to_string()].into_iter().chain(powers)));
        }
        terms.reverse();
        bracketed(&terms)
    }

    fn momentum(&self, place: usize) -> String {
        self.names.kinematic(&self.amplitude.setting.kinematics.independent[place])
    }

    /// One term's tensors. A momentum that is contracted with an ε tensor is written as its argument.
    fn tensors(&self, tensors: &[Tensor]) -> Vec<String> {
        let name = |index: &Index| match index {
            Index::Leg(leg) | Index::Second(leg) => format!("lor{}", leg + 1),
            Index::Summed(number) => format!("lors{number}"),
        };
        let momentum_at = |index: &Index| {
            tensors.iter().find_map(|tensor| match tensor {
                Tensor::Momentum(place, own) if own == index => {
                    Some(self.momentum(usize::from(*place)))
                }
                _ => None,
            })
        };
        let is_in_epsilon = |index| {
            tensors
                .iter()
                .any(|tensor| matches!(tensor, Tensor::Epsilon(own) if own.contains(index)))
        };
        let mut texts = Vec::new();
        for tensor in tensors {
            texts.push(match tensor {
                Tensor::Momentum(_, index) if is_in_epsilon(index) => continue,
                Tensor::Momentum(place, index) => {
                    self.names.call(&self.momentum(usize::from(*place)), &name(index))
                }
                Tensor::Metric(indices) => self.names.call(
                    self.names.choose(["d_", "metric", "metric"]),
                    &joined(indices.iter().map(name), ","),
                ),
                Tensor::Epsilon(indices) => self.names.epsilon(
                    indices.iter().map(|index| momentum_at(index).unwrap_or_else(|| name(index))),
                ),
                Tensor::Chain(legs, gammas) => {
                    let ends = legs.map(|leg| format!("spin{}", leg + 1));
                    let gamma = |gamma: &Gamma| match gamma {
                        Gamma::Five => "g5".to_owned(),
                        Gamma::Vector(index) => name(index),
                    };
                    self.names.call(
                        "chain",
                        &joined(ends.into_iter().chain(gammas.iter().map(gamma)), ","),
                    )
                }
            });
        }
        texts
    }

    fn printed(&mut self, structure: &Structure) -> Printed {
        let (common, rest) = structure.factorised();
        let last = rest.terms().last().and_then(|(_, scalar)| scalar.terms().last());
        let unit = last.map_or_else(One::one, |(_, number)| number.clone());
        let term = |(tensors, scalar): (&Vec<Tensor>, &Scalar)| {
            let (common, rest) = Structure::from(scalar.scaled(&unit.inv())).factorised();
            let scalars =
                [common, rest.constant().unwrap_or_default()].map(|own| self.scalar(&own));
            product(scalars.into_iter().chain(self.tensors(tensors)))
        };
        let mut terms = Vec::from_iter(rest.terms().map(term));
        terms.reverse();
        let mut printed = Printed { number: unit.re, powers: Vec::new(), rest: bracketed(&terms) };
        if let Some(name) = self.abbreviated(&printed.rest) {
            printed.rest = name;
        }
        for symbol in common.atoms() {
            let (mut base, power) = self.names.base_of(symbol);
            let (function, sum) = base.split_at(base.find('(').unwrap_or(0));
            if let Some(name) =
                self.abbreviated(sum).filter(|_| matches!(symbol, Symbol::Denominator(_)))
            {
                base = format!("{function}({name})");
            }
            printed.powers.push((base, power));
        }
        printed
    }

    fn product_of(&mut self, structures: &[Structure]) -> String {
        multiplied(&Vec::from_iter(structures.iter().map(|structure| self.printed(structure))))
    }

    fn symmetries(basis: &TensorBasis) -> Vec<String> {
        let symmetries = &basis.symmetries;
        let mut names = Vec::from_iter(symmetries.has_parity.then(|| "parity".to_owned()));
        match &symmetries.helicity {
            Helicity::OfAll => names.push("total helicity of the fermions".to_owned()),
            Helicity::OfPairs(places) => {
                for [row, column] in places.iter().map(|&place| symmetries.pairs[place]) {
                    names.push(format!("helicity from leg {} to leg {}", column + 1, row + 1));
                }
            }
        }
        names
    }

    pub fn value(mut self, basis: &TensorBasis) -> Result<Tensors> {
        let overlap = |[own, conjugate]: [usize; 2], value: String| Overlap {
            own: own + 1,
            conjugate: conjugate + 1,
            value,
        };
        let tensors = basis.form_factors.iter().map(|own| self.product_of(&own.tensor)).collect();
        let spin_sums = basis.overlaps.as_ref().map(|all| {
            let factors = Vec::from_iter(all.factors.iter().map(|factor| self.printed(factor)));
            let value = |places: &[usize]| multiplied(places.iter().map(|&place| &factors[place]));
            all.entries.iter().map(|own| overlap(own.places, value(&own.factors))).collect()
        });
        let color_basis = self.amplitude.color_basis();
        let mut colors = Vec::from_iter(0..color_basis.elements().len());
        if colors.len() > MOST_COLORS {
            colors.retain(|place| self.amplitude.tables.colors.contains(place));
        }
        let mut color_sums = Vec::new();
        for (row, &own) in colors.iter().enumerate() {
            for (column, &conjugate) in colors.iter().enumerate() {
                let value = color_basis
                    .overlap(own, conjugate)?
                    .map(|sum| Structure::from(Scalar::of_color(&sum)));
                color_sums.extend(
                    value
                        .filter(|sum| !sum.vanishes())
                        .map(|sum| overlap([row, column], self.product_of(&[sum]))),
                );
            }
        }
        let reference = |&(leg, momentum): &(usize, Vector)| {
            let term = |(place, factor): (usize, i64)| {
                product([factor.abs().to_string(), self.momentum(place)])
            };
            (leg + 1, sum(&Vec::from_iter(momentum.external.terms().map(term))))
        };
        Ok(Tensors {
            tensors,
            symmetries: Self::symmetries(basis),
            references: basis.references.iter().map(reference).collect(),
            spin_sums,
            colors: colors.iter().map(|&place| self.names.colors[place].clone()).collect(),
            color_sums,
            abbreviations: self.abbreviations,
        })
    }
}
