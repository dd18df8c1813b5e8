//! The tensors of the form factors with their overlaps, as a value and as files.

use std::fmt::Write;

use num_traits::{One, Signed};
use serde::Serialize;

use super::ResultFormat;
use super::names::ResultNames;
use crate::algebra::Coefficient;
use crate::error::Result;
use crate::family::Vector;
use crate::format::form::amplitude::Spelling;
use crate::format::text::joined;
use crate::integrand::{Amplitude, Helicity, Product, Scalar, Structure, Symbol, TensorBasis};
use crate::model::rules::{Gamma, Index, Tensor};

/// Of a larger colour basis, only the elements that occur are listed.
const MOST_COLORS: usize = 200;

/// A tensor has fewer summed indices than this.
const SUMMED_INDICES: usize = 16;

/// What the form factors of an amplitude multiply. All texts are spelt as in `result.jsonl`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tensors {
    /// The tensor of each form factor, in the objects of the open amplitude.
    pub tensors: Vec<String>,
    /// The symmetries that have made the basis smaller, such as `parity`.
    pub symmetries: Vec<String>,
    /// Each massless vector's leg, counted from 1, with the momentum to which its polarisations must be transverse too.
    pub references: Vec<(usize, String)>,
    /// The overlaps of the tensors, summed over spins. `None` if a leg has no physical states.
    pub spin_sums: Option<Vec<Overlap>>,
    /// The elements of the colour basis.
    pub colors: Vec<String>,
    /// Their overlaps, summed over the colours of SU(N).
    pub color_sums: Vec<Overlap>,
}

/// One element of a basis times the conjugate of another. Those that vanish are left out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Overlap {
    /// The number of the first, counted from 1.
    pub own: usize,
    /// That of the one which is conjugated.
    pub conjugate: usize,
    /// The sum.
    pub value: String,
}

struct TensorPrinter<'a> {
    names: ResultNames,
    amplitude: &'a Amplitude<'a>,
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

impl TensorPrinter<'_> {
    /// The scalar must be real. The result is one factor.
    fn scalar(&self, scalar: &Scalar) -> String {
        let power = |equal: &[Symbol]| {
            let (base, unit) = self.names.base_of(&equal[0]);
            match unit * equal.len() as i32 {
                1 => base,
                power => format!("{base}^{power}"),
            }
        };
        let mut terms = Vec::new();
        for (symbols, number) in scalar.terms() {
            let powers = symbols.chunk_by(|one, other| one == other).map(power);
            terms.push(product([number.re.to_string()].into_iter().chain(powers)));
        }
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

    /// With all single terms and all common factors gathered in front.
    fn product(&self, structures: &Product) -> String {
        let mut in_front = Scalar::number(1);
        let mut factors = Vec::new();
        for structure in structures {
            let (common, rest) = structure.factorised();
            let first = rest.leading().and_then(Scalar::leading).cloned().unwrap_or_else(One::one);
            let unit =
                if rest.terms().len() == 1 || first.re.is_negative() { first } else { One::one() };
            in_front = in_front * common.scaled(&unit);
            let term = |(tensors, scalar): (&Vec<Tensor>, &Scalar)| {
                product(
                    [self.scalar(&scalar.scaled(&unit.inv()))]
                        .into_iter()
                        .chain(self.tensors(tensors)),
                )
            };
            factors.push(bracketed(&Vec::from_iter(rest.terms().map(term))));
        }
        product([self.scalar(&in_front)].into_iter().chain(factors))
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

    fn value(&self, basis: &TensorBasis) -> Result<Tensors> {
        let overlap = |[own, conjugate]: [usize; 2], value: &Product| Overlap {
            own: own + 1,
            conjugate: conjugate + 1,
            value: self.product(value),
        };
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
                        .map(|sum| overlap([row, column], &vec![sum])),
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
            tensors: basis.form_factors.iter().map(|own| self.product(&own.tensor)).collect(),
            symmetries: Self::symmetries(basis),
            references: basis.references.iter().map(reference).collect(),
            spin_sums: basis
                .overlaps
                .as_ref()
                .map(|all| all.iter().map(|own| overlap(own.places, &own.value)).collect()),
            colors: colors.iter().map(|&place| self.names.colors[place].clone()).collect(),
            color_sums,
        })
    }
}

impl Tensors {
    /// `None` if the amplitude has no form factors.
    pub(crate) fn new(amplitude: &Amplitude, format: ResultFormat) -> Result<Option<Self>> {
        let Some(basis) = &amplitude.tensors else { return Ok(None) };
        let names = ResultNames::new(format, Spelling::new(amplitude)?, amplitude);
        TensorPrinter { names, amplitude }.value(basis).map(Some)
    }

    /// The name and the text of a file for each of these formats.
    pub(crate) fn files(amplitude: &Amplitude) -> Result<Vec<(&'static str, String)>> {
        let mut files = Vec::new();
        for format in [ResultFormat::Form, ResultFormat::Mathematica, ResultFormat::Jsonl] {
            files.extend(Self::new(amplitude, format)?.map(|tensors| match format {
                ResultFormat::Form => ("tensors.h", tensors.for_form()),
                ResultFormat::Mathematica => ("tensors.m", tensors.for_mathematica()),
                ResultFormat::Jsonl => ("tensors.json", tensors.as_json()),
            }));
        }
        Ok(files)
    }

    fn for_form(&self) -> String {
        let mut text = "* The tensors of the form factors. Read this after process.h.\n".to_owned();
        let symmetries =
            if self.symmetries.is_empty() { "none".to_owned() } else { self.symmetries.join("; ") };
        writeln!(text, "* Symmetries used: {symmetries}.").ok();
        for (leg, momentum) in &self.references {
            writeln!(
                text,
                "* The polarisations of leg {leg} must be transverse to {momentum} too."
            )
            .ok();
        }
        writeln!(
            text,
            "\n#define FORMFACTORS \"{}\"\n#define COLORS \"{}\"",
            self.tensors.len(),
            self.colors.len()
        )
        .ok();

        text += "\n* Turns a result into the open amplitude.\n#procedure tensors\n";
        for (number, tensor) in (1..).zip(&self.tensors) {
            writeln!(text, "  id formfactor({number}) = {};", tensor.replace(")*(", ")\n    *("))
                .ok();
        }
        writeln!(text, "  Sum lors0,...,lors{};\n#endprocedure", SUMMED_INDICES - 1).ok();
        text += "\n* Replaces each element of the colour basis by its number.\n#procedure numbercolors\n";
        for (number, color) in (1..).zip(&self.colors) {
            let start = if color == "1" { "Multiply".to_owned() } else { format!("id {color} =") };
            writeln!(text, "  {start} color({number});").ok();
        }
        text += "#endprocedure\n";
        for (name, overlaps) in
            [("spinsum", self.spin_sums.as_ref()), ("colorsum", Some(&self.color_sums))]
        {
            let Some(overlaps) = overlaps else { continue };
            writeln!(text, "\n* {name}(i,j) is the element i times the conjugate of the element j.\n#procedure {name}s").ok();
            for Overlap { own, conjugate, value } in overlaps {
                writeln!(text, "  id {name}({own},{conjugate}) = {value};").ok();
            }
            writeln!(text, "  id {name}(?a) = 0;\n#endprocedure").ok();
        }
        text
    }

    fn for_mathematica(&self) -> String {
        let list = |items: Vec<String>| format!("{{\n    {}}}", items.join(",\n    "));
        let matrix = |overlaps: &[Overlap], size: usize| {
            let entry =
                |own: &Overlap| format!("{{{},{}}} -> {}", own.own, own.conjugate, own.value);
            format!(
                "SparseArray[{}, {{{size},{size}}}]",
                list(overlaps.iter().map(entry).collect())
            )
        };
        let entries = [
            ("Tensors", list(self.tensors.clone())),
            (
                "Symmetries",
                list(self.symmetries.iter().map(|name| format!("\"{name}\"")).collect()),
            ),
            (
                "References",
                list(self.references.iter().map(|(leg, own)| format!("{leg} -> {own}")).collect()),
            ),
            (
                "SpinSums",
                self.spin_sums
                    .as_ref()
                    .map_or("None".to_owned(), |own| matrix(own, self.tensors.len())),
            ),
            ("Colors", list(self.colors.clone())),
            ("ColorSums", matrix(&self.color_sums, self.colors.len())),
        ];
        format!(
            "<|\n{}\n|>\n",
            joined(entries.map(|(key, value)| format!("  \"{key}\" -> {value}")), ",\n")
        )
    }

    fn as_json(&self) -> String {
        #[derive(Serialize)]
        struct File<'a> {
            format: &'a str,
            version: u32,
            #[serde(flatten)]
            tensors: &'a Tensors,
        }
        let file = File { format: "feyngrc tensors", version: 1, tensors: self };
        serde_json::to_string_pretty(&file).expect("texts and numbers can be serialised") + "\n"
    }
}
