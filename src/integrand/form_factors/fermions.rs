//! The states of two fermions: the products of γ matrices that can stand between their spinors.
//!
//! The Dirac equation removes the momentum of a leg on its shell. What is left is an antisymmetrised
//! product W of vectors that are orthogonal to such momenta. The projector is (a̸ + m) W (b̸ + m′), where
//! a enters by the column's leg and b leaves by the row's. A leg off its shell has 1 for its factor.

use super::chain_ends::{ChainEnds, antisymmetrised};
use super::complement::{Complement, Reduction, are_independent};
use super::transverse::TransverseIndex;
use super::{State, TensorPart, singular};
use crate::algebra::fraction;
use crate::bits::members;
use crate::error::Result;
use crate::family::{Kinematics, Polynomial, Sum, Vector};
use crate::integrand::rules::{
    Factor, Frame, FrameVector, Legs, Mass, Scalar, Structure, chain, component,
    reference_momentum, scalar,
};
use crate::model::rules::{Gamma, Index};

pub(super) struct FermionPair {
    pub ends: ChainEnds,
    /// If only one leg is on its shell and that is massless, its momentum has no complement by itself.
    /// This one is then left out too, and half of the states have it as a factor.
    reference: Option<Sum>,
    complement: Complement,
    no_reduction: Reduction,
    /// One over the trace of a tensor with its projector, for a W with an even and an odd number of vectors.
    inverse_norms: [Option<Scalar>; 2],
    pub states: Vec<State>,
}

/// One over m m′ + x. `None` if that is 0.
fn over_masses_plus(masses: [&Mass; 2], product: &Polynomial) -> Result<Option<Scalar>> {
    let [one, other] = masses;
    if one.value == other.value || one.square.is_zero() || other.square.is_zero() {
        let sum = if one.value == other.value { product + &one.square } else { product.clone() };
        return Ok((!sum.is_zero()).then(|| Scalar::over_factors(&sum)));
    }
    // Only the squares of the masses are invariants, so the denominator is made rational.
    let difference = &one.square * &other.square - product * product;
    if difference.is_zero() {
        return Err(singular("the two fermions of a line are at their threshold"));
    }
    let numerator = &one.value * &other.value - Scalar::of_kinematics(product);
    Ok(Some(numerator * Scalar::over_factors(&difference)))
}

impl FermionPair {
    pub fn new(
        ends: ChainEnds,
        legs: &Legs,
        frame: &mut Frame,
        kinematics: &Kinematics,
    ) -> Result<Self> {
        let ChainEnds { row, column, .. } = &ends;
        let on_shell = Vec::from_iter([column, row].into_iter().filter(|own| own.is_on_shell));
        let mut given = Vec::from_iter(on_shell.iter().map(|own| own.momentum));
        let mut reference = None;
        let for_both_parities = |value: Scalar| [Some(value.clone()), Some(value)];
        let inverse_traces = match on_shell[..] {
            [] => for_both_parities(Scalar::number(1)),
            [only] if only.mass.square.is_zero() => {
                let other = reference_momentum(only.leg, legs, kinematics)?.external;
                reference = Some(other);
                given.push(other);
                for_both_parities(Scalar::over_factors(&kinematics.product(only.momentum, other)))
            }
            [only] => {
                for_both_parities(&only.mass.value * &Scalar::over_factors(&only.mass.square))
            }
            _ => {
                if !are_independent(&given, frame) {
                    given.pop();
                }
                let product = kinematics.product(row.momentum, column.momentum);
                let masses = [&row.mass, &column.mass];
                [over_masses_plus(masses, &product)?, over_masses_plus(masses, &-&product)?]
            }
        };
        let complement = Complement::new(&given, frame, kinematics)?;

        let mut states = Vec::new();
        for is_off_shell in [false].into_iter().chain(reference.map(|_| true)) {
            for normals in 0..=frame.normals() {
                for set in 0..1_u64 << complement.vectors.len() {
                    states.push(State { in_plane: members(set).collect(), normals, is_off_shell });
                }
            }
        }
        // Between equal momenta, half of the products vanish.
        states.retain(|state| inverse_traces[Self::parity(state)].is_some());
        Ok(Self {
            inverse_norms: inverse_traces.map(|own| Some(own?.scaled(&fraction(1, 4)))),
            no_reduction: Reduction::none(frame),
            ends,
            reference,
            complement,
            states,
        })
    }

    fn parity(state: &State) -> usize {
        (state.in_plane.len() + state.normals) % 2
    }

    fn inverse_norm(&self, state: &State) -> Scalar {
        self.inverse_norms[Self::parity(state)].clone().unwrap_or_default()
    }

    /// Puts the reference's matrix beside a product, on the side of the leg that is on its shell.
    fn beside(
        &self,
        mut gammas: Vec<Gamma>,
        reference: Option<Index>,
        column_is_left: bool,
    ) -> Vec<Gamma> {
        if let Some(index) = reference {
            let place =
                if self.ends.column.is_on_shell == column_is_left { 0 } else { gammas.len() };
            gammas.insert(place, Gamma::Vector(index));
        }
        gammas
    }

    pub fn projector(&self, state: &State, normals: &[usize]) -> Vec<Factor> {
        let reference = self.reference.filter(|_| state.is_off_shell);
        let momenta = Vec::from_iter(reference.map(Vector::of_external));
        let mut vectors =
            Vec::from_iter(state.in_plane.iter().map(|&place| self.complement.vectors[place]));
        vectors.extend(normals.iter().copied().map(FrameVector::Normal));

        let indices = Vec::from_iter((0..(momenta.len() + vectors.len()) as u8).map(Index::Summed));
        let (of_reference, of_vectors) = indices.split_at(momenta.len());
        let (of_plane, of_normals) = of_vectors.split_at(state.in_plane.len());
        let mut product = Structure::default();
        for (mut gammas, weight) in antisymmetrised(of_plane) {
            gammas.extend(of_normals.iter().copied().map(Gamma::Vector));
            product += &(weight
                * chain([0, 1], &self.beside(gammas, of_reference.first().copied(), true)));
        }
        for (number, &index) in (0..).zip(&indices) {
            product = product * component(number, index);
        }
        self.ends
            .around(Factor { frame_vectors: vectors, ..Factor::new(product, Vec::new(), momenta) })
    }

    /// The duals of the projector's vectors, in the reverse order.
    pub fn tensor(&self, state: &State, summed: &mut u8) -> TensorPart {
        let mut new_indices = |count: usize| {
            *summed += count as u8;
            Vec::from_iter((*summed - count as u8..*summed).map(Index::Summed))
        };
        let of_plane = new_indices(state.in_plane.len());
        let of_normals = new_indices(state.normals);
        // The trace needs the reference once, in the projector or here.
        let reference =
            self.reference.filter(|_| !state.is_off_shell).map(|own| (own, new_indices(1)[0]));

        let legs = self.ends.legs();
        let mut sum = Structure::default();
        for (in_plane, weight) in antisymmetrised(&of_plane) {
            for (transverse, other_weight) in antisymmetrised(&of_normals) {
                let gammas = in_plane.iter().chain(&transverse).rev().copied().collect();
                let gammas = self.beside(gammas, reference.map(|(_, index)| index), false);
                sum += &(&weight * &other_weight * chain(legs, &gammas));
            }
        }
        // The Dirac equation removes a momentum outright only if it stands alone between massless spinors.
        let is_alone = self.ends.are_massless_on_shell() && of_plane.len() + of_normals.len() == 1;
        let reduction = if is_alone { &self.complement.reduction } else { &self.no_reduction };
        let mut factors = vec![sum, scalar(&self.inverse_norm(state))];
        for (&place, &index) in state.in_plane.iter().zip(&of_plane) {
            factors.extend(self.complement.dual(place, index, reduction));
        }
        if let Some((momentum, index)) = reference {
            factors.push(reduction.momentum(momentum, index));
        }
        let transverse = |index| TransverseIndex { index, reduction: reduction.clone() };
        TensorPart { factors, transverse_indices: of_normals.into_iter().map(transverse).collect() }
    }

    pub fn overlap(&self, one: &State, other: &State) -> Vec<Scalar> {
        let mut factors = self.complement.product_of_duals(&one.in_plane, &other.in_plane);
        factors.extend([self.inverse_norm(one), Scalar::number(self.ends.sign_of_spin_sums)]);
        factors
    }
}
