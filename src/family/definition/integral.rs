//! One scalar integral of a family.

use smallvec::SmallVec;

use super::families::{Families, Family};
use crate::error::{Error, Result};
use crate::syntax::unknown;

pub(crate) type Powers = SmallVec<[i16; 16]>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ScalarIntegral {
    /// The place of its family.
    pub family: usize,
    /// A negative power is a numerator.
    pub powers: Powers,
}

impl ScalarIntegral {
    /// Fails unless the families have one of this name with so many propagators.
    pub fn new(families: &Families, name: &str, powers: Powers) -> Result<Self> {
        match families.names().position(|own| own == name) {
            Some(family) => Self::of_family(families, family, powers),
            None => Err(unknown("family", name, families.names())),
        }
    }

    pub fn of_family(families: &Families, family: usize, powers: Powers) -> Result<Self> {
        let Family { name, propagators, .. } = &families.list[family];
        if propagators.len() != powers.len() {
            return Err(Error::input(format!(
                "{name} has {} propagators, and this integral has {} powers",
                propagators.len(),
                powers.len()
            )));
        }
        Ok(Self { family, powers })
    }

    /// The places with a positive power, as bits.
    pub fn sector(&self) -> u128 {
        self.powers.iter().rev().fold(0, |bits, &power| bits << 1 | u128::from(power > 0))
    }

    pub fn total_power(&self) -> i64 {
        self.powers.iter().map(|&power| i64::from(power)).sum()
    }

    /// −1 if the family's propagators of the form m² − q² make it the negative of the one with q² − m².
    pub fn sign(&self, families: &Families) -> i64 {
        let pairs = families.list[self.family].propagators.iter().zip(&self.powers);
        let odd = pairs.filter(|&(_, power)| power % 2 != 0);
        odd.filter_map(|(propagator, _)| Some(propagator.ordinary.as_ref()?.sign)).product()
    }

    /// As Kira writes it, such as `F1[1,0,-2]`.
    pub fn text(&self, families: &Families) -> String {
        let powers = Vec::from_iter(self.powers.iter().map(i16::to_string));
        format!("{}[{}]", families.list[self.family].name, powers.join(","))
    }
}
