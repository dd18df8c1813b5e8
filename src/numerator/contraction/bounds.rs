//! Upper bounds for the powers and the coefficients of a result, from its recorded transitions alone.

use super::factors::Factors;
use super::layer::Layer;
use super::too_large;
use crate::error::Result;
use crate::numerator::packing::Layout;

/// Each of the first variables has a bound of its own, and all further ones share the last.
const LANES: usize = 32;

/// The highest power of each variable.
#[derive(Clone, Copy, Default)]
pub(super) struct Degrees([u8; LANES]);

#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    degrees: Degrees,
    /// The sum of the absolute values of the coefficients.
    norm: f64,
}

impl Degrees {
    pub fn include(&mut self, variable: u16, power: u8) {
        let own = &mut self.0[usize::from(variable).min(LANES - 1)];
        *own = power.max(*own);
    }

    pub fn of_product(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane].saturating_add(other.0[lane])))
    }

    fn of_sum(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane].max(other.0[lane])))
    }
}

impl Bounds {
    /// Bounds that hold for all outcomes, and which of the factors are used.
    pub fn of_outcomes(layers: &[Layer], factors: &Factors) -> Result<(Self, Vec<bool>)> {
        let mut is_used = vec![false; factors.all.len()];
        let mut bounds = vec![Self { norm: 1.0, ..Self::default() }];
        for layer in layers {
            let mut next = vec![Self::default(); layer.states];
            for transition in &layer.transitions {
                let Self { mut degrees, mut norm } = bounds[transition.source as usize];
                for &id in transition.factors.iter().take_while(|&&id| id != 0) {
                    let factor = &factors.all[usize::from(id)];
                    is_used[usize::from(id)] = true;
                    degrees = degrees.of_product(factor.degrees);
                    norm *= factor.norm;
                }
                let target = &mut next[transition.target as usize];
                target.norm += norm * (transition.number as f64).abs();
                target.degrees = target.degrees.of_sum(degrees);
            }
            bounds = next;
        }
        let mut all = Self::default();
        for outcome in bounds {
            all.norm = all.norm.max(outcome.norm);
            all.degrees = all.degrees.of_sum(outcome.degrees);
        }
        if all.degrees.0.contains(&u8::MAX) {
            return Err(too_large("powers of one symbol", usize::from(u8::MAX) - 1));
        }
        Ok((all, is_used))
    }

    /// Whether signed words of so many bits hold the coefficients. One spare bit is far more than
    /// the rounding of the bound can take.
    pub fn fit(&self, bits: i32) -> bool {
        self.norm < 2_f64.powi(bits - 2)
    }

    /// Room for every power that a variable can have.
    pub fn layout(&self, factors: &Factors, is_used: &[bool]) -> Layout {
        let mut occurs = vec![false; factors.inverse_powers.len() + factors.variables.len()];
        for (factor, _) in factors.all.iter().zip(is_used).filter(|(_, is_used)| **is_used) {
            for &(variable, _) in factor.terms.iter().flat_map(|(monomial, _)| monomial) {
                occurs[usize::from(variable)] = true;
            }
        }
        Layout::new(occurs.into_iter().enumerate().map(|(variable, occurs)| {
            let below = factors.inverse_powers.get(variable).copied().unwrap_or(0);
            let above = self.degrees.0[variable.min(LANES - 1)].into();
            if occurs { (below, above) } else { (0, 0) }
        }))
    }
}
