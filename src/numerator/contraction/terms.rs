//! The terms of a step: those of a rule, with the indices and the momenta of its place in the network.

use smallvec::SmallVec;

use super::factors::{FactorId, Factors, VectorId};
use super::state::Operand;
use super::{Context, too_large};
use crate::algebra::{Coefficient, Number};
use crate::error::Result;
use crate::family::Vector;
use crate::integrand::{Scalar, Symbol};
use crate::model::rules::Index;
use crate::numerator::network::{InverseSquare, Site};
use crate::numerator::routing::Arrow;
use crate::numerator::template::{Slot, Term};

pub(super) const MOST_INDICES: usize = 128;
const MOST_MASSES: usize = 16;

#[derive(Clone, Default)]
pub(super) struct StepTerm {
    pub number: i64,
    pub factor: FactorId,
    /// The bit of the mass that it is multiplied by, or 0.
    pub mass: u16,
    pub has_gauge_parameter: bool,
    pub links: SmallVec<[[Operand; 2]; 2]>,
    pub epsilons: Vec<[Operand; 4]>,
    /// `None` is γ₅.
    pub gammas: SmallVec<[Option<Operand>; 4]>,
}

/// A mass is kept as a bit until it meets another, so that its square joins the invariants.
pub(super) struct MassFactors {
    symbol: Symbol,
    pub single: FactorId,
    pub square: FactorId,
}

impl StepTerm {
    fn operands(&mut self) -> impl Iterator<Item = &mut Operand> {
        let in_links = self.links.iter_mut().flatten();
        in_links.chain(self.epsilons.iter_mut().flatten()).chain(self.gammas.iter_mut().flatten())
    }

    pub fn indices(&mut self) -> impl Iterator<Item = &mut u8> {
        self.operands().filter_map(|operand| {
            if let Operand::Index(index) = operand { Some(index) } else { None }
        })
    }

    pub fn vectors(&mut self) -> impl Iterator<Item = &mut VectorId> {
        self.operands().filter_map(|operand| {
            if let Operand::Vector(vector) = operand { Some(vector) } else { None }
        })
    }

    pub fn is_plain(&self) -> bool {
        self.epsilons.is_empty() && self.gammas.is_empty()
    }
}

/// Makes the terms of the steps, whose indices are at first numbered through the whole network.
pub(super) struct Builder<'a, 'f> {
    context: &'a Context<'a>,
    factors: &'a mut Factors<'f>,
    pub masses: Vec<MassFactors>,
    indices: Vec<(u32, Index)>,
}

impl<'a, 'f> Builder<'a, 'f> {
    pub fn new(context: &'a Context<'a>, factors: &'a mut Factors<'f>) -> Self {
        Self { context, factors, masses: Vec::new(), indices: Vec::new() }
    }

    fn index(&mut self, site: &Site, place_of_site: usize, index: Index) -> Result<u8> {
        let name = match index {
            Index::Leg(leg) => (site.joints[usize::from(leg)], Index::Leg(0)),
            Index::Second(leg) => (site.joints[usize::from(leg)], Index::Second(0)),
            Index::Summed(_) => (place_of_site as u32, index),
        };
        let place =
            self.indices.iter().position(|&known| known == name).unwrap_or(self.indices.len());
        if place == MOST_INDICES {
            return Err(too_large("Lorentz indices", MOST_INDICES));
        } else if place == self.indices.len() {
            self.indices.push(name);
        }
        Ok(place as u8)
    }

    /// `None` if the term vanishes.
    pub fn term(
        &mut self,
        term: &Term,
        site: &Site,
        place: usize,
        is_transposed: bool,
    ) -> Result<Option<StepTerm>> {
        let mut own = StepTerm { number: term.number, ..StepTerm::default() };
        let has_gauge_parameter =
            |scalar: &Scalar| scalar.atoms().any(|atom| *atom == Symbol::InverseSquare);
        own.has_gauge_parameter = term.scalar.as_ref().is_some_and(has_gauge_parameter);
        if own.has_gauge_parameter && self.context.xi_power == Some(0) {
            return Ok(None);
        }
        let mut number = 1;
        let mut operand = |slot: &Slot| match slot {
            &Slot::Index(index) => self.index(site, place, index).map(Operand::Index),
            Slot::Momentum(parts) if usize::from(parts[0].0) >= site.momenta.len() => {
                let vector = site.frame_vectors[usize::from(parts[0].0) - site.momenta.len()];
                self.factors.vector(Arrow::OfFrame(vector)).map(Operand::Vector)
            }
            Slot::Momentum(parts) => {
                let parts =
                    parts.iter().map(|&(own, factor)| site.momenta[usize::from(own)] * factor);
                let momentum = parts.fold(Vector::default(), |sum, part| sum + part);
                number *= if momentum == Vector::default() { 0 } else { momentum.sign() };
                self.factors.vector(Arrow::Momentum(momentum.abs())).map(Operand::Vector)
            }
        };
        for [one, other] in &term.links {
            own.links.push([operand(one)?, operand(other)?]);
        }
        for [a, b, c, d] in &term.epsilons {
            own.epsilons.push([operand(a)?, operand(b)?, operand(c)?, operand(d)?]);
        }
        for gamma in &term.gammas {
            own.gammas.push(gamma.as_ref().map(&mut operand).transpose()?);
        }
        own.number *= number;
        if is_transposed {
            own.gammas.reverse();
            if own.gammas.iter().flatten().count() % 2 == 1 {
                own.number = -own.number;
            }
        }
        if own.number == 0 {
            return Ok(None);
        }
        if let Some(scalar) = &term.scalar {
            self.set_scalar(&mut own, scalar, site)?;
        }
        Ok(Some(own))
    }

    fn set_scalar(&mut self, term: &mut StepTerm, scalar: &Scalar, site: &Site) -> Result<()> {
        if term.has_gauge_parameter {
            let without_inverse = scalar * &Scalar::atom(Symbol::InverseSquare.reciprocal());
            term.factor = match site.inverse_square {
                InverseSquare::InFamily { place, sign } => {
                    term.number *= sign;
                    self.factors.over_denominator(&without_inverse, place)?
                }
                InverseSquare::OfBridge => {
                    let square = self.context.kinematics.square(site.momenta[0].external);
                    self.factors.scalar(without_inverse * Scalar::over(&square))?
                }
            };
        } else if let Some(place) = self.place_of_mass(scalar)? {
            term.mass = 1 << place;
        } else if let Some(linear) = self.linear(scalar)? {
            term.factor = linear;
        } else {
            term.factor = self.factors.scalar(scalar.clone())?;
        }
        Ok(())
    }

    /// A scalar that is made of the same invariants as the scalar products is written in those, so
    /// that like terms meet.
    fn linear(&mut self, scalar: &Scalar) -> Result<Option<FactorId>> {
        scalar.as_kinematic().map_or(Ok(None), |value| self.factors.linear(&value))
    }

    /// `None` unless the scalar is a mass whose square the scalar products have too.
    fn place_of_mass(&mut self, scalar: &Scalar) -> Result<Option<usize>> {
        let Some(([symbol], number)) =
            scalar.only_term().map(|(symbols, number)| (&symbols[..], number))
        else {
            return Ok(None);
        };
        let Some(square) = self.context.squares.get(symbol).filter(|_| *number == Number::whole(1))
        else {
            return Ok(None);
        };
        let known = self.masses.iter().position(|mass| mass.symbol == *symbol);
        if known.is_some() || self.masses.len() == MOST_MASSES {
            return Ok(known);
        }
        let Some(square) = self.factors.linear(square)? else { return Ok(None) };
        let single = self.factors.scalar(scalar.clone())?;
        self.masses.push(MassFactors { symbol: symbol.clone(), single, square });
        Ok(Some(self.masses.len() - 1))
    }
}
