//! A model's parameters and masses as FORM's symbols, or at a point as numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::coupling::Coupling;
use super::expansion::{Atom, Monomial, decimal};
use crate::error::{Error, Result};
use crate::family::{self, Families, squared_mass};
use crate::format::FormNames;
use crate::model::{Dialect, Particle, ParticleId};
use crate::process::{Process, is_identifier};

/// The library's names, besides those that begin with `fg`, `lor` or `spin`.
const OWN: &str = "D N NA TF CF CA d33RR d44RR d44RA d44AA g5 chain trace den color counterterm Identity T Tr Epsilon EpsilonBar K6 K6Bar \
    family crossing cut delta shift scaleless result total";

fn is_own(name: &str) -> bool {
    OWN.split_whitespace().any(|own| own == name)
        || ["fg", "lor", "spin"].iter().any(|start| name.starts_with(start))
}

/// A particle's mass and its square.
pub(super) struct MassText {
    pub plain: String,
    pub squared: String,
}

pub(super) struct Names<'a> {
    process: &'a Process,
    families: &'a Families,
    pub legal: FormNames,
    pub are_numbers: bool,
    /// Each with a comment, which may be empty.
    pub symbols: BTreeMap<String, String>,
    /// Each complex symbol, with its conjugate.
    pub conjugates: BTreeMap<String, String>,
    /// The symbols whose squares are known, with those.
    pub squares: BTreeSet<(String, String)>,
    /// The symbols of the kinematics and of the flavours, which no symbol of the model may be taken for.
    reserved: BTreeSet<String>,
}

impl<'a> Names<'a> {
    pub fn new(process: &'a Process, families: &'a Families, are_numbers: bool) -> Result<Self> {
        let loops = process.loops()?.unwrap_or(0) as usize;
        let invariants = families.kinematics.invariants.iter().map(|it| it.0.clone());
        let mut theirs =
            invariants.chain(families.momenta(loops)).chain(families.names().map(str::to_owned));
        if let Some(name) = theirs.find(|name| is_own(name)) {
            return Err(Error::input(format!(
                "`{name}` has a meaning of its own in an amplitude, so the kinematics cannot use it"
            )));
        }
        let legal = FormNames::new(families, loops);
        let mut reserved = BTreeSet::from_iter(
            families.kinematics.invariants.iter().map(|(name, _)| name.clone()),
        );
        for id in 0..process.model().particles().len() as ParticleId {
            // A particle that no graph has need not have a mass.
            if let Ok(square) = squared_mass(process, id).and_then(|text| family::value(&text)) {
                reserved.extend(square.names().map(str::to_owned));
            }
        }
        Ok(Self {
            process,
            families,
            legal,
            are_numbers,
            symbols: BTreeMap::new(),
            conjugates: BTreeMap::new(),
            squares: BTreeSet::new(),
            reserved,
        })
    }

    /// Declares a name of the model's. In square brackets, with a quote if need be, it clashes with no other.
    pub fn symbol(&mut self, name: &str, comment: &str) -> String {
        let is_plain = |letter: char| letter.is_ascii_alphanumeric();
        let is_taken = is_own(name)
            || self.legal.vectors.iter().any(|it| it == name)
            || self.families.names().any(|it| it == name)
            || self.reserved.contains(name);
        let escaped = name.chars().map(|it| {
            if is_plain(it) || it == '_' { it.to_string() } else { format!(".{:x}.", it as u32) }
        });
        let symbol = match String::from_iter(escaped) {
            _ if !is_taken
                && name.chars().all(is_plain)
                && name.starts_with(|it: char| it.is_ascii_alphabetic()) =>
            {
                name.to_owned()
            }
            escaped if is_taken => format!("[{escaped}~]"),
            escaped => format!("[{escaped}]"),
        };
        self.symbols.entry(symbol.clone()).or_insert_with(|| comment.to_owned());
        symbol
    }

    /// Declares a complex one, and gives it with its conjugate.
    pub fn complex(&mut self, name: &str, comment: &str) -> [String; 2] {
        let own = self.symbol(name, comment);
        let conjugate = format!("[{}*]", own.trim_matches(['[', ']']));
        self.symbols.entry(conjugate.clone()).or_default();
        self.conjugates.insert(own.clone(), conjugate.clone());
        [own, conjugate]
    }

    /// Declares a symbol of the user's, which must be new.
    pub fn new_symbol(&mut self, name: &str) -> Result<String> {
        let model = self.process.model();
        let is_mass = |it: &Particle| it.mass().is_some_and(|it| it.symbol() == name);
        let is_taken = self.symbols.contains_key(name)
            || model.parameter(name).is_some()
            || model.particles().iter().any(is_mass);
        if is_taken || self.symbol(name, "") != name {
            return Err(Error::input("the name is taken, or has more than letters and digits"));
        }
        self.reserved.insert(name.to_owned());
        Ok(name.to_owned())
    }

    /// One that has no tensors.
    pub fn monomial(&mut self, monomial: &Monomial) -> Result<Coupling> {
        let mut product = Coupling::number(monomial.number.clone());
        for (atom, divides) in &monomial.atoms {
            product = match self.atom(atom)? {
                text if text == "0" && *divides => return Err(Error::input("it divides by zero")),
                text if text == "0" => Coupling::default(),
                text if text == "1" => product,
                text => product.times(&Coupling::symbol(text, if *divides { -1 } else { 1 })),
            };
        }
        Ok(product)
    }

    fn atom(&mut self, atom: &Atom) -> Result<String> {
        Ok(match atom {
            Atom::Parameter { name, is_conjugate } => self.parameter(name, *is_conjugate)?,
            Atom::Root(number) if self.are_numbers => decimal((*number as f64).sqrt().into()),
            Atom::Root(number) => self.root(&number.to_string()),
            Atom::Pi if self.are_numbers => decimal(std::f64::consts::PI.into()),
            Atom::Pi => "pi_".to_owned(),
            Atom::Tensor(name, _) => return Err(Error::input(format!("`{name}` is unknown"))),
        })
    }

    fn parameter(&mut self, name: &str, is_conjugate: bool) -> Result<String> {
        let model = self.process.model();
        let known = model.parameter(name);
        match known.and_then(|it| it.stands_for.as_deref()) {
            Some(number @ ("0" | "1")) => return Ok(number.to_owned()),
            Some(other) => return self.parameter(other, is_conjugate),
            None if known.is_some_and(|it| it.is_complex) => {
                return Ok(self.complex(name, "")[usize::from(is_conjugate)].clone());
            }
            None if known.is_none() && model.dialect() == Some(Dialect::Ufo) => {
                return match name {
                    "pi" => self.atom(&Atom::Pi),
                    "ZERO" => Ok("0".to_owned()),
                    _ => Err(Error::input(format!("the model defines no parameter `{name}`"))),
                };
            }
            None => {}
        }
        match self.owner_of_mass(name)? {
            Some(id) => Ok(self.mass(id)?.plain),
            None => Ok(self.symbol(name, "")),
        }
    }

    /// The particle whose mass a symbol in a coupling stands for, so that it cancels against the same in
    /// a propagator. A particle that is made massless keeps its couplings, and so the symbol stays.
    fn owner_of_mass(&self, name: &str) -> Result<Option<ParticleId>> {
        let process = self.process;
        let has_it = |particle: &Particle| {
            particle.mass().is_some_and(|mass| mass.symbol() == name && !mass.is_zero())
        };
        let all = (0..).zip(process.model().particles());
        let mut owners = Vec::from_iter(all.filter(|(_, it)| has_it(it)));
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

    fn root(&mut self, square: &str) -> String {
        let symbol = format!("[sqrt({})]", square.replace(['[', ']'], ""));
        self.symbols.entry(symbol.clone()).or_default();
        self.squares.insert((symbol.clone(), square.to_owned()));
        symbol
    }

    /// The value of a mass, with its sign, under the model's card.
    pub fn mass_value(&self, id: ParticleId) -> Result<f64> {
        let (model, particle) = (self.process.model(), self.process.model().particle_at(id));
        let value = |symbol: &str| model.parameter(symbol)?.number;
        match self.process.given_mass(id) {
            _ if squared_mass(self.process, id)? == "0" => Ok(0.0),
            Some(_) => Err(Error::input(
                "at a point the masses are the card's, so --mass can only make one 0",
            )),
            None => {
                particle.mass().and_then(|it| value(it.symbol())).map(|it| it[0]).ok_or_else(|| {
                    Error::input(format!(
                        "the model has no value for the mass of `{}`",
                        particle.name()
                    ))
                })
            }
        }
    }

    pub fn mass(&mut self, id: ParticleId) -> Result<MassText> {
        let square = squared_mass(self.process, id)?;
        if square == "0" {
            return Ok(MassText { plain: square.clone(), squared: square });
        } else if self.are_numbers {
            let value = self.mass_value(id)?;
            if value == 0.0 {
                return Ok(MassText { plain: "0".to_owned(), squared: "0".to_owned() });
            }
            let plain = decimal(value.into());
            return Ok(MassText { squared: format!("{plain}^2"), plain });
        }
        let value = self.families.kinematics.with_unit(&family::value(&square)?);
        for name in value.names() {
            if is_own(name) {
                return Err(Error::input(format!(
                    "`{name}` has a meaning of its own in an amplitude, so it cannot be a mass"
                )));
            }
            self.symbols.entry(self.legal.legal(name.to_owned())).or_default();
        }
        let square = value.to_string();
        let stem = Some(square.trim_end_matches("^2")).filter(|it| is_identifier(it));
        let squared =
            self.legal.legal(if stem.is_some() { square.clone() } else { format!("({square})") });
        let plain = match (self.process.given_mass(id), self.process.model().particle_at(id).mass())
        {
            _ if ["0", "1"].contains(&&*square) => {
                return Ok(MassText { plain: square.clone(), squared: square });
            }
            _ if stem.is_some_and(|it| it != square) => self.legal.legal(square.replace("^2", "")),
            (None, Some(mass)) => {
                let symbol = self.symbol(mass.symbol(), "");
                self.squares.insert((symbol.clone(), squared.clone()));
                symbol
            }
            _ => self.root(&squared),
        };
        Ok(MassText { plain, squared })
    }
}
