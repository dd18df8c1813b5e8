//! The numerator of each kind of propagator, with its factor i.

use super::scalar::{Dimension, Scalar, Symbol};
use super::structure::{
    Structure, component, imaginary_unit, metric, scalar, slash_plus_mass, spin_two,
};
use crate::family;
use crate::model::rules::Index;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Propagator {
    /// A scalar or a ghost.
    Scalar,
    Fermion {
        mass: Scalar,
    },
    /// A vector in Feynman gauge.
    Feynman,
    /// A massless vector in a general covariant gauge.
    Covariant,
    /// A massive vector in unitary gauge.
    Unitary {
        squared_mass: family::Polynomial,
    },
    SpinTwo {
        squared_mass: family::Polynomial,
    },
}

impl Propagator {
    /// The momentum 0 flows from the leg 0 to the leg 1, and so does a fermion.
    pub fn numerator(&self, dimension: Dimension) -> Structure {
        let [mu, nu] = [Index::Leg(0), Index::Leg(1)];
        let along_momentum = |mu, nu| component(0, mu) * component(0, nu);
        let massive = |mu, nu, squared_mass| {
            metric(mu, nu) - along_momentum(mu, nu) * scalar(&Scalar::over(squared_mass))
        };
        let without_i = match self {
            Self::Scalar => Structure::number(1),
            Self::Fermion { mass } => slash_plus_mass([1, 0], 0, mass),
            Self::Feynman => -&metric(mu, nu),
            Self::Covariant => {
                let gauge =
                    Scalar::atom(Symbol::GaugeParameter) * Scalar::atom(Symbol::InverseSquare);
                along_momentum(mu, nu) * scalar(&gauge) - metric(mu, nu)
            }
            Self::Unitary { squared_mass } => -&massive(mu, nu, squared_mass),
            Self::SpinTwo { squared_mass } if squared_mass.is_zero() => {
                spin_two(metric, &dimension.inverse_less(2))
            }
            Self::SpinTwo { squared_mass } => {
                spin_two(|mu, nu| massive(mu, nu, squared_mass), &dimension.inverse_less(1))
            }
        };
        imaginary_unit() * without_i
    }

    /// The number of Lorentz indices at each of its ends.
    pub fn lorentz_indices(&self) -> usize {
        match self {
            Self::Scalar | Self::Fermion { .. } => 0,
            Self::Feynman | Self::Covariant | Self::Unitary { .. } => 1,
            Self::SpinTwo { .. } => 2,
        }
    }
}
