//! The symbols, scalars and tensors of an amplitude, in FORM's notation.

use std::collections::BTreeMap;
use std::fmt::Write;

use num_complex::Complex64;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;

use super::frame;
use crate::algebra::{Number, exact};
use crate::colour::Invariant;
use crate::error::{Error, Result};
use crate::family::{self, Names, Vector, squared_mass};
use crate::format::form::names::{FamilyNames, comment, is_reserved_in_amplitudes, parameter_name};
use crate::format::text::joined;
use crate::integrand::{Amplitude, Factor, Label, Scalar, Structure, Symbol, Symbols};
use crate::model::ParticleId;
use crate::model::rules::{Gamma, Index, Tensor};

/// How one amplitude's values are spelt.
pub(crate) struct Spelling {
    pub families: FamilyNames,
    /// The names of the kinematics and of the flavours, which no parameter of the model may be taken for.
    taken: FxHashSet<String>,
}

/// What the numbered legs and momenta of a structure are called.
pub(super) struct Arguments {
    pub labels: Vec<String>,
    pub momenta: Vec<String>,
    /// The summed indices are this with a number.
    pub summed_stem: &'static str,
}

/// The stem of summed indices that are contracted with a momentum at once.
pub(super) const PASSING_INDEX: &str = "fgmu";

/// A number as one factor.
pub(super) fn number(number: &Number) -> String {
    let Number { re, im } = number;
    match (re.is_zero(), im.is_zero()) {
        (_, true) => format!("({re})"),
        (true, _) => format!("({im}*i_)"),
        _ => format!("({re}{}{im}*i_)", if im.is_positive() { "+" } else { "" }),
    }
}

pub(super) fn decimal(value: impl Into<Complex64>) -> String {
    let value = value.into();
    number(&Number::new(exact(value.re), exact(value.im)))
}

pub(super) const COLOR_SYMBOLS: [Invariant; 9] = {
    use Invariant::*;
    [N, NA, TF, CF, CA, D33RR, D44RR, D44RA, D44AA]
};

fn color_name(invariant: Invariant) -> &'static str {
    match invariant {
        Invariant::N => "N",
        Invariant::NA => "NA",
        Invariant::TF => "TF",
        Invariant::CF => "CF",
        Invariant::CA => "CA",
        Invariant::D33RR => "d33RR",
        Invariant::D44RR => "d44RR",
        Invariant::D44RA => "d44RA",
        Invariant::D44AA => "d44AA",
    }
}

impl Spelling {
    /// Refuses a name of the user's that the library has a use for.
    pub fn new(amplitude: &Amplitude) -> Result<Self> {
        let (process, families) = (&amplitude.setup.process, amplitude.families);
        let loops = amplitude.setup.loops as usize;
        let mut taken = families.momenta(loops);
        taken.extend(families.kinematics.invariants.iter().map(|(name, _)| name.clone()));
        taken.extend(families.names().map(str::to_owned));
        if let Some(name) = taken.iter().find(|name| is_reserved_in_amplitudes(name)) {
            return Err(Error::input(format!(
                "`{name}` has a meaning of its own in an amplitude, so the kinematics cannot use it"
            )));
        }
        let mut taken = FxHashSet::from_iter(taken);
        for id in 0..process.model().particles().len() as ParticleId {
            // A particle that no graph has need not have a mass.
            if let Ok(square) = squared_mass(process, id).and_then(|text| family::value(&text)) {
                taken.extend(square.names().map(str::to_owned));
            }
        }
        for (name, _) in &amplitude.options.flavors {
            if parameter_name(name, !taken.insert(name.clone())) != *name {
                let error = Error::input("the name is taken, or has more than letters and digits");
                return Err(error.while_doing(format_args!("in the flavours of `{name}`")));
            }
        }
        Ok(Self { families: FamilyNames::new(families, loops), taken })
    }

    /// A polynomial in the invariants, as a sum.
    pub fn kinematic(&self, value: &family::Polynomial) -> String {
        self.families.legal(value.to_string())
    }

    pub fn momentum(&self, names: &Names, momentum: Vector) -> String {
        self.families.legal(names.spell(momentum))
    }

    pub fn symbol(&self, symbol: &Symbol) -> String {
        match symbol {
            &Symbol::Color(invariant) => color_name(invariant).to_owned(),
            Symbol::Parameter { name, is_conjugate } => {
                let own = parameter_name(name, self.taken.contains(&**name));
                if *is_conjugate { format!("[{}*]", own.trim_matches(['[', ']'])) } else { own }
            }
            Symbol::Flavors(name) => name.to_string(),
            Symbol::Kinematic(name) => self.families.legal(name.to_string()),
            Symbol::Root(square) => {
                let is_bare = square.constant().is_some_and(|number| number.is_integer())
                    || square
                        .only_term()
                        .is_some_and(|(names, factor)| names.len() == 1 && factor.is_one());
                if is_bare { format!("[sqrt({square})]") } else { format!("[sqrt(({square}))]") }
            }
            Symbol::Volume => "fgxvolume".to_owned(),
            Symbol::Pi => "pi_".to_owned(),
            Symbol::GaugeParameter => "[1-xi]".to_owned(),
            Symbol::InverseSquare => "`INVERSE'".to_owned(),
            Symbol::Reciprocal(divisor) => format!("{}^-1", self.symbol(divisor)),
            Symbol::Denominator(divisor) => format!("den({})", self.kinematic(divisor)),
            Symbol::InverseDimension(less) => format!("den(D-{less})"),
        }
    }

    /// Appends each symbol of a sorted product with its power, after a `*`.
    pub fn write_product(&self, symbols: &[Symbol], text: &mut String) {
        for equal in symbols.chunk_by(|one, other| one == other) {
            match (&equal[0], equal.len()) {
                (Symbol::Reciprocal(divisor), power) => {
                    write!(text, "*{}^-{power}", self.symbol(divisor))
                }
                (symbol, 1) => write!(text, "*{}", self.symbol(symbol)),
                (symbol, power) => write!(text, "*{}^{power}", self.symbol(symbol)),
            }
            .ok();
        }
    }

    /// A scalar as one factor.
    pub(super) fn scalar(&self, scalar: &Scalar) -> String {
        let mut terms = Vec::new();
        for (symbols, factor) in scalar.terms() {
            let mut term = number(factor);
            self.write_product(symbols, &mut term);
            terms.push(term);
        }
        match &terms[..] {
            [] => "0".to_owned(),
            [only] => only.clone(),
            _ => format!("({})", terms.join("+")),
        }
    }

    /// A structure as a sum, with each term on a line of its own.
    pub(super) fn structure(&self, structure: &Structure, arguments: &Arguments) -> String {
        let mut text = if structure.is_zero() { " 0".to_owned() } else { String::new() };
        for (tensors, coefficient) in structure.terms() {
            write!(text, "\n    +{}", self.scalar(coefficient)).ok();
            for tensor in tensors {
                write!(text, "*{}", arguments.tensor(tensor)).ok();
            }
        }
        text
    }

    /// The statement that multiplies an amplitude by a factor.
    pub(super) fn multiplication(&self, factor: &Factor, names: &Names) -> String {
        let label = |label: &Label| match label {
            Label::Leg(leg) => format!("{}", leg + 1),
            Label::Conjugate(leg) => format!("c{}", leg + 1),
            Label::Joint(number) => format!("j{number}"),
        };
        let arguments = Arguments {
            labels: factor.labels.iter().map(label).collect(),
            momenta: factor
                .momenta
                .iter()
                .map(|&momentum| self.momentum(names, momentum))
                .chain(factor.frame_vectors.iter().copied().map(frame::name_of))
                .collect(),
            summed_stem: PASSING_INDEX,
        };
        format!("  Multiply{};\n", self.structure(&factor.structure, &arguments))
    }

    /// The declaration of each symbol, after the formula that it stands for if it has one.
    pub fn declarations(&self, symbols: &Symbols) -> Result<String> {
        let mut sorted = BTreeMap::new();
        for (symbol, formula) in &symbols.used {
            if let Symbol::Kinematic(name) = symbol
                && is_reserved_in_amplitudes(name)
            {
                return Err(Error::input(format!(
                    "`{name}` has a meaning of its own in an amplitude, so it cannot be a mass"
                )));
            }
            sorted.insert(self.symbol(symbol), formula);
        }
        let mut text = String::new();
        for (name, formula) in sorted {
            if let Some(formula) = formula {
                writeln!(text, "* {}", comment(formula)).ok();
            }
            writeln!(text, "Symbol {name};").ok();
        }
        Ok(text)
    }
}

impl Arguments {
    fn index(&self, index: &Index) -> String {
        match *index {
            Index::Leg(leg) => format!("lor{}", self.labels[usize::from(leg)]),
            Index::Second(leg) => format!("lorb{}", self.labels[usize::from(leg)]),
            Index::Summed(number) => format!("{}{number}", self.summed_stem),
        }
    }

    fn indices(&self, indices: &[Index]) -> String {
        joined(indices.iter().map(|index| self.index(index)), ",")
    }

    /// A momentum may be a sum, which FORM takes only as the argument of a function. So it is
    /// `fgP` until the library's `settle` makes a vector of it.
    fn tensor(&self, tensor: &Tensor) -> String {
        match tensor {
            Tensor::Chain(legs, gammas) => {
                let ends = legs.map(|leg| format!("spin{}", self.labels[usize::from(leg)]));
                let gammas = gammas.iter().map(|gamma| match gamma {
                    Gamma::Five => "g5".to_owned(),
                    Gamma::Vector(index) => self.index(index),
                });
                format!("chain({})", joined(ends.into_iter().chain(gammas), ","))
            }
            Tensor::Momentum(number, index) => {
                format!("fgP({},{})", self.index(index), self.momenta[usize::from(*number)])
            }
            Tensor::Metric(indices) => format!("d_({})", self.indices(indices)),
            Tensor::Epsilon(indices) => format!("e_({})", self.indices(indices)),
        }
    }
}
