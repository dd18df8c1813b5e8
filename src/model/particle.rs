//! One particle of a model.

use num_rational::Ratio;
use serde::{Deserialize, Serialize};

use super::{Attributes, attribute};
use crate::error::{Error, Result};

/// An index into the model's particles.
pub(crate) type ParticleId = u16;

/// Charges as exact fractions. Those of single particles are so small that no sum overflows.
pub(crate) type Charge = Ratio<i128>;

/// How a particle is drawn and whether its field anticommutes: the `PType` of a `.mdl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ParticleKind {
    /// A boson of spin 0, or of unknown spin.
    Scalar,
    /// A boson with spin.
    Vector,
    /// A fermion that differs from its antiparticle.
    Fermion,
    /// A fermion that is its own antiparticle.
    Majorana,
    /// An anticommuting scalar.
    Ghost,
}

impl ParticleKind {
    /// Whether the field anticommutes.
    pub fn anticommutes(self) -> bool {
        !matches!(self, Self::Scalar | Self::Vector)
    }

    /// Twice the spin that a field of this kind has, unless the model states another.
    pub(super) fn twice_spin(self) -> u32 {
        match self {
            Self::Scalar | Self::Ghost => 0,
            Self::Fermion | Self::Majorana => 1,
            Self::Vector => 2,
        }
    }
}

/// A particle or an antiparticle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Particle {
    pub(crate) name: String,
    pub(crate) short_name: Option<String>,
    pub(crate) kind: ParticleKind,
    pub(crate) anti: ParticleId,
    pub(crate) is_antiparticle: bool,
    /// Whether it is banned from internal lines.
    pub(crate) external_only: bool,
    /// Whether it is banned from the bridges of tadpoles.
    pub(crate) no_tadpole: bool,
    #[serde(skip)]
    pub(crate) details: ParticleDetails,
}

/// What the search does not need to know of a particle.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ParticleDetails {
    pub charge: Option<Charge>,
    pub color: Option<u32>,
    pub twice_spin: Option<u32>,
    pub pdg_code: Option<i64>,
    pub mass: Option<Mass>,
    pub width: Option<Mass>,
    pub tex_name: Option<String>,
    /// Whether it is banned from external legs.
    pub internal_only: bool,
    pub is_goldstone: bool,
    pub attributes: Attributes,
    /// Whether it has a vector's mass, and the model leaves open whether it is its Goldstone boson.
    #[serde(skip)]
    pub may_be_goldstone: bool,
    /// Whether the model's input for its Yukawa coupling has another value than its mass.
    #[serde(skip)]
    pub has_other_yukawa: bool,
    /// The symbol of its vector's mass, if this is a Goldstone boson or a ghost whose own symbol
    /// has the same value.
    #[serde(skip)]
    pub mass_of_vector: Option<String>,
    /// Whether its colour is the conjugate of the representation that `color` names.
    #[serde(skip)]
    pub has_conjugate_color: bool,
}

/// A particle's mass or width.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mass {
    pub(super) symbol: String,
    pub(super) is_zero: bool,
}

impl Mass {
    /// The mass with this symbol. It vanishes if the symbol is the number zero, or the UFO's
    /// `ZERO`.
    pub(super) fn named(symbol: &str) -> Self {
        Self { symbol: symbol.to_owned(), is_zero: symbol == "ZERO" || is_zero(symbol) }
    }

    /// The model's name for it, such as `MT`.
    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// Whether the model, or its restriction card, makes it zero.
    pub fn is_zero(&self) -> bool {
        self.is_zero
    }
}

/// Whether the text is the number zero, perhaps with Fortran's exponent.
pub(super) fn is_zero(number: &str) -> bool {
    number.trim().replace(['D', 'd'], "e").parse() == Ok(0.0)
}

impl Particle {
    pub(super) fn new(name: &str, kind: ParticleKind) -> Self {
        Self {
            name: name.to_owned(),
            short_name: None,
            kind,
            anti: 0,
            is_antiparticle: false,
            external_only: false,
            no_tadpole: false,
            details: ParticleDetails::default(),
        }
    }

    /// The antiparticle under the given name, with no short name yet.
    pub(super) fn conjugate(&self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            short_name: None,
            is_antiparticle: true,
            details: ParticleDetails {
                tex_name: None,
                has_conjugate_color: !self.details.has_conjugate_color,
                charge: self.details.charge.map(|charge| -charge),
                pdg_code: self.details.pdg_code.map(i64::wrapping_neg),
                ..self.details.clone()
            },
            ..self.clone()
        }
    }

    pub(super) fn declare_goldstone(&mut self, is_goldstone: bool) -> Result<()> {
        if is_goldstone && self.kind != ParticleKind::Scalar {
            return Err(Error::input("only a scalar can be a Goldstone boson"));
        }
        self.details.is_goldstone = is_goldstone;
        Ok(())
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        [self.name()].into_iter().chain(self.short_name())
    }

    /// The name, as the model spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The short name, such as `e-`.
    pub fn short_name(&self) -> Option<&str> {
        self.short_name.as_deref()
    }

    /// The type of field.
    pub fn kind(&self) -> ParticleKind {
        self.kind
    }

    /// Whether the model declares this as the antiparticle of another.
    pub fn is_antiparticle(&self) -> bool {
        self.is_antiparticle
    }

    /// The electric charge as numerator and denominator, if the model gives it.
    pub fn charge(&self) -> Option<(i64, i64)> {
        self.details.charge.map(|charge| (*charge.numer() as i64, *charge.denom() as i64))
    }

    /// The dimension of the colour representation, 1 if the model gives none.
    pub fn color(&self) -> u32 {
        self.details.color.unwrap_or(1)
    }

    /// The colour representation as a UFO writes it: −3 for an antitriplet, and −6 for an
    /// antisextet.
    pub(crate) fn representation(&self) -> i64 {
        let is_conjugate = self.details.has_conjugate_color && ![1, 8].contains(&self.color());
        i64::from(self.color()) * if is_conjugate { -1 } else { 1 }
    }

    /// Whether it is an anticommuting scalar. Some UFO models write those with spin 1.
    pub(crate) fn is_ghost(&self) -> bool {
        self.kind == ParticleKind::Ghost
            || (self.kind.anticommutes() && self.twice_spin() == Some(0))
    }

    /// The name of its entry in a UFO's `propagators.py`, if it has one.
    pub(crate) fn own_propagator(&self) -> Option<&str> {
        self.attribute("propagator").filter(|name| !["None", ""].contains(name))
    }

    /// Twice the spin, if the model gives it.
    pub fn twice_spin(&self) -> Option<u32> {
        self.details.twice_spin
    }

    /// The code of the Particle Data Group, if the model gives it.
    pub fn pdg_code(&self) -> Option<i64> {
        self.details.pdg_code
    }

    /// Whether unitary gauge drops it: it is a Goldstone boson, or the ghost of a massive vector.
    pub fn is_gauge_artefact(&self) -> bool {
        self.details.is_goldstone
            || (self.is_ghost() && self.mass().is_some_and(|mass| !mass.is_zero))
    }

    /// The mass, if the model gives it.
    pub fn mass(&self) -> Option<&Mass> {
        self.details.mass.as_ref()
    }

    /// The width, if the model gives it.
    pub fn width(&self) -> Option<&Mass> {
        self.details.width.as_ref()
    }

    /// The value of a keyword such as `Mass` or `PCode`; empty for a flag such as `Massless`.
    pub fn attribute(&self, keyword: &str) -> Option<&str> {
        attribute(&self.details.attributes, keyword)
    }
}

/// The denominators of all charges divide this, which bounds those of their sums.
const DENOMINATOR: i128 = 720_720 * 1000;

pub(super) fn is_sound_charge(charge: Charge) -> bool {
    *charge.denom() > 0
        && DENOMINATOR % charge.denom() == 0
        && charge.numer().unsigned_abs() < 1 << 40
}

/// Reads `-1`, `2/3` or a decimal fraction such as `0.6666667`.
pub(super) fn parse_charge(text: &str) -> Option<Charge> {
    let text: String = text.chars().filter(|letter| !" ()".contains(*letter)).collect();
    let (top, bottom) = text.split_once('/').unwrap_or((&text, "1"));
    let value = top.parse::<f64>().ok()? / bottom.parse::<f64>().ok()?;
    let near = |bottom: i128, tolerance: f64| {
        let top = (value * bottom as f64).round();
        let fits = value.abs() < 1e6 && (top / bottom as f64 - value).abs() < tolerance;
        (fits && DENOMINATOR % bottom == 0).then(|| Charge::new(top as i128, bottom))
    };
    (1..=12)
        .find_map(|bottom| near(bottom, 1e-6))
        .or_else(|| (13..=1000).find_map(|bottom| near(bottom, 1e-12)))
}
