//! A model's parameters and masses as symbols, or at a point as numbers.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use num_traits::One;
use rustc_hash::FxHashMap;

use super::scalar::{Dimension, Scalar, Symbol};
use crate::algebra::{Atom, Number, exact};
use crate::error::{Error, Result};
use crate::family::{self, Kinematics, squared_mass};
use crate::model::rules::Factor;
use crate::model::{Dialect, Particle, ParticleId};
use crate::process::Process;

#[derive(Clone)]
pub(crate) struct Mass {
    pub value: Scalar,
    pub square: family::Polynomial,
    /// The place of that square in [`Symbols::squared_masses`].
    pub place: usize,
}

/// Gives the value of each parameter and mass, and remembers the symbols that this took.
pub(crate) struct Symbols<'a> {
    pub process: &'a Process,
    pub kinematics: &'a Kinematics,
    pub dimension: Dimension,
    /// Whether the model's values take the place of its symbols.
    pub are_numbers: bool,
    /// Each symbol that has been given out, with the model's formula if it stands for one.
    pub used: BTreeMap<Symbol, Option<String>>,
    /// The masses and the roots among those, each with its square.
    pub squares: BTreeMap<Symbol, family::Polynomial>,
    /// The different squared masses so far.
    pub squared_masses: Vec<family::Polynomial>,
    masses: FxHashMap<ParticleId, Mass>,
}

fn parameter_symbol(name: &str, is_conjugate: bool) -> Symbol {
    Symbol::Parameter { name: name.into(), is_conjugate }
}

fn real(value: f64) -> Scalar {
    Number::from(exact(value)).into()
}

impl<'a> Symbols<'a> {
    pub fn new(
        process: &'a Process,
        kinematics: &'a Kinematics,
        dimension: Dimension,
        are_numbers: bool,
    ) -> Self {
        Self {
            process,
            kinematics,
            dimension,
            are_numbers,
            used: BTreeMap::new(),
            squares: BTreeMap::new(),
            squared_masses: Vec::new(),
            masses: FxHashMap::default(),
        }
    }

    fn declare(&mut self, symbol: Symbol) -> Symbol {
        self.used.entry(symbol.clone()).or_default();
        symbol
    }

    /// The complex conjugate. A parameter is real unless its conjugate has been declared.
    pub fn conjugate(&self, scalar: &Scalar) -> Scalar {
        let of_parameter = |symbol: &Symbol| match symbol {
            Symbol::Parameter { name, is_conjugate } => Some(parameter_symbol(name, !is_conjugate))
                .filter(|other| self.used.contains_key(other)),
            _ => None,
        };
        let of_symbol = |symbol: &Symbol| match (of_parameter(symbol.reciprocal_or_self()), symbol)
        {
            (Some(conjugate), Symbol::Reciprocal(_)) => conjugate.reciprocal(),
            (Some(conjugate), _) => conjugate,
            (None, _) => symbol.clone(),
        };
        scalar
            .terms()
            .map(|(symbols, number)| (symbols.iter().map(of_symbol).collect(), number.conj()))
            .collect()
    }

    /// A real symbol with one of the model's names.
    pub(crate) fn real_parameter(&mut self, name: &str) -> Symbol {
        self.declare(parameter_symbol(name, false))
    }

    /// A complex symbol for a coupling whose formula is too long to be multiplied out.
    pub(super) fn named_coupling(&mut self, name: &str, formula: &str) -> Symbol {
        self.declare(parameter_symbol(name, true));
        self.used.insert(parameter_symbol(name, false), Some(formula.to_owned()));
        parameter_symbol(name, false)
    }

    /// The user's symbol for a number of flavours, which must be new.
    pub(crate) fn flavors(&mut self, name: &str) -> Result<Symbol> {
        let model = self.process.model();
        let symbol = Symbol::Flavors(name.into());
        let is_mass =
            |particle: &Particle| particle.mass().is_some_and(|mass| mass.symbol() == name);
        if self.used.contains_key(&symbol)
            || model.parameter(name).is_some()
            || model.particles().iter().any(is_mass)
        {
            return Err(Error::input("the name is taken"));
        }
        Ok(self.declare(symbol))
    }

    /// The value of a term of a formula, which must have no tensor.
    pub(super) fn product<'f>(
        &mut self,
        factors: impl IntoIterator<Item = &'f Factor>,
        number: &Number,
    ) -> Result<Scalar> {
        let mut product = Scalar::from(number.clone());
        for factor in factors {
            product = product * self.factor(factor)?;
        }
        Ok(product)
    }

    fn factor(&mut self, factor: &Factor) -> Result<Scalar> {
        match factor {
            Factor::Parameter { name, is_conjugate } => self.parameter(name, *is_conjugate),
            &Factor::Root(number) if self.are_numbers => Ok(real((number as f64).sqrt())),
            &Factor::Root(number) => Ok(self.root(family::Polynomial::number(number))),
            Factor::Pi if self.are_numbers => Ok(real(PI)),
            Factor::Pi => Ok(Scalar::atom(Symbol::Pi)),
            // The value of a factor is 0 or a single term.
            Factor::Reciprocal(divisor) => match self.factor(divisor)?.only_term() {
                Some((symbols, number)) => {
                    Ok(Scalar::term(symbols.iter().map(Symbol::reciprocal).collect(), number.inv()))
                }
                None => Err(Error::input("it divides by zero")),
            },
            Factor::Tensor(name, _) => Err(Error::input(format!("`{name}` is unknown"))),
            Factor::Unreadable { reason, .. } => Err(Error::input(reason.clone())),
        }
    }

    fn parameter(&mut self, name: &str, is_conjugate: bool) -> Result<Scalar> {
        let model = self.process.model();
        let known = model.parameter(name);
        match known.and_then(|parameter| parameter.stands_for.as_deref()) {
            Some("0") => Ok(Scalar::default()),
            Some("1") => Ok(Scalar::number(1)),
            Some(other) => self.parameter(other, is_conjugate),
            None if known.is_some_and(|parameter| parameter.is_complex) => {
                self.declare(parameter_symbol(name, !is_conjugate));
                Ok(Scalar::atom(self.declare(parameter_symbol(name, is_conjugate))))
            }
            None if known.is_none() && model.dialect() == Some(Dialect::Ufo) => match name {
                "pi" => self.factor(&Factor::Pi),
                "ZERO" => Ok(Scalar::default()),
                _ => Err(Error::input(format!("the model defines no parameter `{name}`"))),
            },
            None => match self.owner_of_mass(name)? {
                Some(particle) => Ok(self.mass(particle)?.value),
                None => Ok(Scalar::atom(self.real_parameter(name))),
            },
        }
    }

    /// The particle whose mass a symbol in a coupling stands for, so that it cancels against the same in
    /// a propagator. A particle that is made massless keeps its couplings, and so the symbol stays.
    fn owner_of_mass(&self, name: &str) -> Result<Option<ParticleId>> {
        let process = self.process;
        let has_this_mass = |(_, particle): &(ParticleId, &Particle)| {
            particle.mass().is_some_and(|mass| mass.symbol() == name && !mass.is_zero())
        };
        let mut owners =
            Vec::from_iter((0..).zip(process.model().particles()).filter(has_this_mass));
        if owners.iter().any(|(_, owner)| !owner.is_gauge_artefact()) {
            owners.retain(|(_, owner)| !owner.is_gauge_artefact());
        }
        if let Some(&(id, _)) = owners.iter().find(|&&(id, _)| process.given_mass(id).is_none()) {
            return Ok(Some(id));
        }
        let Some(&(id, first)) = owners.first() else { return Ok(None) };
        let square = |id| family::value(&squared_mass(process, id)?);
        for &(other_id, other) in &owners {
            if square(other_id)? != square(id)? {
                return Err(Error::input(format!(
                    "`{name}` is the mass of both `{}` and `{}`, which are given different ones",
                    first.name(),
                    other.name()
                )));
            }
        }
        Ok((!square(id)?.is_zero()).then_some(id))
    }

    fn root(&mut self, square: family::Polynomial) -> Scalar {
        let symbol = self.declare(Symbol::Root(square.clone().into()));
        self.squares.insert(symbol.clone(), square);
        Scalar::atom(symbol)
    }

    /// The value of a mass, with its sign, under the model's card.
    pub fn mass_value(&self, id: ParticleId) -> Result<f64> {
        let model = self.process.model();
        let particle = model.particle_at(id);
        if family::value(&squared_mass(self.process, id)?)?.is_zero() {
            return Ok(0.0);
        }
        if self.process.given_mass(id).is_some() {
            return Err(Error::input(
                "at a point the masses are the card's, so --mass can only make one 0",
            ));
        }
        match particle.mass().and_then(|mass| model.parameter(mass.symbol())?.number) {
            Some([real_part, _]) => Ok(real_part),
            None => Err(Error::input(format!(
                "the model has no value for the mass of `{}`",
                particle.name()
            ))),
        }
    }

    pub fn mass(&mut self, id: ParticleId) -> Result<Mass> {
        if let Some(known) = self.masses.get(&id) {
            return Ok(known.clone());
        }
        let (value, square) = if self.are_numbers {
            let value = self.mass_value(id)?;
            (real(value), exact(value).pow(2).into())
        } else {
            let square =
                self.kinematics.with_unit(&family::value(&squared_mass(self.process, id)?)?);
            (self.symbolic_mass(id, &square), square)
        };
        let known = self.squared_masses.iter().position(|known| *known == square);
        let place = known.unwrap_or(self.squared_masses.len());
        if known.is_none() {
            self.squared_masses.push(square.clone());
        }
        let mass = Mass { value, square, place };
        self.masses.insert(id, mass.clone());
        Ok(mass)
    }

    /// A mass is the root of its square where that can be seen, and else the model's symbol if it has one.
    fn symbolic_mass(&mut self, id: ParticleId, square: &family::Polynomial) -> Scalar {
        for name in square.names() {
            self.declare(Symbol::Kinematic(name.into()));
        }
        if square.is_zero() {
            return Scalar::default();
        }
        let monomial = square.only_term().filter(|(_, factor)| factor.is_one());
        match monomial.map(|(names, _)| &names[..]) {
            Some([]) => return Scalar::number(1),
            Some([name, other]) if name == other && name.reciprocal_of().is_none() => {
                return Scalar::atom(Symbol::Kinematic(name.as_str().into()));
            }
            _ => {}
        }
        match self.process.model().particle_at(id).mass() {
            Some(mass) if self.process.given_mass(id).is_none() => {
                let symbol = self.real_parameter(mass.symbol());
                self.squares.insert(symbol.clone(), square.clone());
                Scalar::atom(symbol)
            }
            _ => self.root(square.clone()),
        }
    }
}
