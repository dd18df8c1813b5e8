//! The states of a vector: its polarisations in the momenta's space, and a normal.

use super::complement::{Complement, Reduction};
use super::transverse::TransverseIndex;
use super::{State, TensorPart};
use crate::error::Result;
use crate::family::{Polynomial, Sum, Vector};
use crate::integrand::rules::{
    Factor, Frame, FrameVector, Label, Legs, Scalar, Symbols, component, reference_momentum, scalar,
};
use crate::model::rules::Index;

pub(super) struct VectorLeg {
    leg: usize,
    momentum: Sum,
    square: Polynomial,
    /// A massless vector's polarisations are transverse to this momentum too.
    pub reference: Option<Vector>,
    complement: Complement,
    reduction: Reduction,
    pub states: Vec<State>,
}

impl VectorLeg {
    /// On its shell it has two states or three. Off its shell it has all four.
    pub fn new(leg: usize, legs: &Legs, frame: &mut Frame, symbols: &Symbols) -> Result<Self> {
        let kinematics = symbols.kinematics;
        let momentum = legs.momenta[leg].external;
        let square = kinematics.square(momentum);
        let is_on_shell = legs.are_on_shell[leg];
        let mut reference = None;
        if is_on_shell && square.is_zero() {
            reference = Some(reference_momentum(leg, legs, kinematics)?);
        }
        let mut given = Vec::from_iter((is_on_shell || !square.is_zero()).then_some(momentum));
        given.extend(reference.map(|reference| reference.external));
        let complement = Complement::new(&given, frame, kinematics)?;

        let in_plane = |place| State { in_plane: vec![place], ..State::default() };
        let mut states = Vec::from_iter((0..complement.vectors.len()).map(in_plane));
        if frame.normals() > 0 {
            states.push(State { normals: 1, ..State::default() });
        }
        if !is_on_shell && !square.is_zero() {
            states.push(State { is_off_shell: true, ..State::default() });
        }
        let reduction =
            if is_on_shell { complement.reduction.clone() } else { Reduction::none(frame) };
        Ok(Self { leg, momentum, square, reference, complement, reduction, states })
    }

    pub fn is_physical(&self) -> bool {
        self.reference.is_some() || !self.square.is_zero()
    }

    pub fn projector(&self, state: &State, normals: &[usize]) -> Factor {
        let momenta =
            Vec::from_iter(state.is_off_shell.then(|| Vector::of_external(self.momentum)));
        let mut factor =
            Factor::new(component(0, Index::Leg(0)), vec![Label::Leg(self.leg)], momenta);
        factor
            .frame_vectors
            .extend(state.in_plane.iter().map(|&place| self.complement.vectors[place]));
        factor.frame_vectors.extend(normals.iter().copied().map(FrameVector::Normal));
        factor
    }

    pub fn tensor(&self, state: &State) -> TensorPart {
        let index = Index::Leg(self.leg as u8);
        let dual = |&place: &usize| self.complement.dual(place, index, &self.reduction);
        let mut factors = Vec::from_iter(state.in_plane.iter().flat_map(dual));
        if state.is_off_shell {
            let over_square = scalar(&Scalar::over_factors(&self.square));
            factors.push(self.reduction.momentum(self.momentum, index) * over_square);
        }
        let transverse = TransverseIndex { index, reduction: self.reduction.clone() };
        TensorPart { factors, transverse_indices: vec![transverse; state.normals] }
    }

    /// The polarisations are space-like, and transverse to the momentum even off the shell.
    pub fn overlap(&self, one: &State, other: &State) -> Vec<Scalar> {
        let mut factors = self.complement.product_of_duals(&one.in_plane, &other.in_plane);
        factors.push(Scalar::number(if one.is_off_shell || other.is_off_shell { 0 } else { -1 }));
        factors
    }
}
