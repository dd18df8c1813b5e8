//! Permutations of the legs that have equal squared momenta.

use crate::error::{Error, Result};
use crate::family::algebra::{Denominator, Sum, Vector};
use crate::family::definition::Kinematics;
use crate::limits;

/// For each leg, the one that takes its place. The identity is the least.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Crossing(pub Vec<u8>);

impl Crossing {
    pub fn identity(kinematics: &Kinematics) -> Self {
        Self((0..kinematics.legs.len() as u8).collect())
    }

    /// In ascending order. Unless `are_allowed`, there is only the identity.
    pub fn all(kinematics: &Kinematics, are_allowed: bool) -> Result<Vec<Self>> {
        if !are_allowed {
            return Ok(vec![Self::identity(kinematics)]);
        }
        let squares: Vec<_> = kinematics.legs.iter().map(|&leg| kinematics.square(leg)).collect();
        let mut all = vec![Vec::new()];
        for square in &squares {
            let alike =
                || (0..squares.len() as u8).filter(|&leg| squares[usize::from(leg)] == *square);
            let longer = |start: &'_ Vec<u8>| {
                Vec::from_iter(
                    alike()
                        .filter(|leg| !start.contains(leg))
                        .map(|leg| [start, &[leg][..]].concat()),
                )
            };
            all = all.iter().flat_map(longer).collect();
            if all.len() > limits::CROSSINGS {
                return Err(Error::input(format!(
                    "these legs have more crossings than the limit of {}",
                    limits::CROSSINGS
                )));
            }
        }
        Ok(all.into_iter().map(Self).collect())
    }

    pub fn inverse(&self) -> Self {
        let mut inverse = self.clone();
        for (leg, &image) in self.0.iter().enumerate() {
            inverse.0[usize::from(image)] = leg as u8;
        }
        inverse
    }

    pub fn after(&self, first: &Self) -> Self {
        Self(first.0.iter().map(|&leg| self.0[usize::from(leg)]).collect())
    }

    /// What each independent momentum becomes.
    pub fn images(&self, kinematics: &Kinematics) -> Vec<Sum> {
        let own = (0..kinematics.momenta.len()).filter(|&leg| Some(leg) != kinematics.eliminated);
        own.map(|leg| {
            kinematics.legs[usize::from(self.0[leg])]
                * if leg < kinematics.incoming { 1 } else { -1 }
        })
        .collect()
    }

    /// In the same order. Their loop momenta stay, and so do their signs.
    pub(crate) fn apply(
        &self,
        kinematics: &Kinematics,
        denominators: &[Denominator],
    ) -> Vec<Denominator> {
        let images = self.images(kinematics);
        let crossed = |it: &Denominator| Denominator {
            momentum: Vector { external: it.momentum.external.substituted(&images), ..it.momentum },
            ..*it
        };
        denominators.iter().map(crossed).collect()
    }
}
