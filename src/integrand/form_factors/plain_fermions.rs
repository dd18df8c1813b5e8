//! The states of two fermions on their shells, when the momenta span all four dimensions.
//!
//! Vectors that are orthogonal to both legs would have long polynomials in them, and so would the form
//! factors. So the states have two further momenta as they are: 1, q̸₁, q̸₂ and [q̸₁, q̸₂]/2. Their traces
//! with each other are a full matrix. Multiplying a state by γ₅ gives the complementary one and turns the
//! sign of one mass, and so the inverse of that matrix is again such a matrix, over the Gram determinant.

use super::chain_ends::{ChainEnds, antisymmetrised};
use super::complement::{Reduction, are_independent, completed};
use super::{State, TensorPart};
use crate::algebra::{determinant, fraction, signed_orders};
use crate::family::{Kinematics, Polynomial, Sum, Vector};
use crate::integrand::rules::{
    Factor, Frame, Scalar, Structure, chain, component, gram_matrix, scalar,
};
use crate::model::rules::Index;

/// The momenta that each state has.
const STATES: [&[usize]; 4] = [&[], &[0], &[1], &[0, 1]];

/// The sign with which each state becomes the complementary one.
const SIGNS: [i64; 4] = [1, 1, -1, -1];

pub(super) struct PlainPair {
    pub ends: ChainEnds,
    momenta: [Sum; 2],
    /// The inverse of the matrix of traces is this times the next.
    inverse: Vec<Vec<Scalar>>,
    over_gram: Scalar,
    no_reduction: Reduction,
    pub states: Vec<State>,
}

/// A quarter of the trace of these slashed momenta.
fn trace(momenta: &[Sum], kinematics: &Kinematics) -> Polynomial {
    let Some((&first, others)) = momenta.split_first() else { return Polynomial::number(1) };
    let mut sum = Polynomial::default();
    for place in 0..others.len() {
        let mut rest = others.to_vec();
        let term = kinematics.product(first, rest.remove(place)) * trace(&rest, kinematics);
        sum += &if place % 2 == 1 { -&term } else { term };
    }
    sum
}

impl PlainPair {
    pub fn suits(ends: &ChainEnds, frame: &Frame) -> bool {
        frame.normals() == 0
            && ends.are_on_shell()
            && are_independent(&[ends.column.momentum, ends.row.momentum], frame)
    }

    pub fn new(ends: ChainEnds, frame: &Frame, kinematics: &Kinematics) -> Self {
        let basis = completed(&[ends.column.momentum, ends.row.momentum], frame);
        let gram = determinant(&gram_matrix(&basis, kinematics));
        let mut pair = Self {
            ends,
            momenta: [basis[2], basis[3]],
            inverse: Vec::new(),
            over_gram: Scalar::over_factors(&gram).scaled(&fraction(-1, 4)),
            no_reduction: Reduction::none(frame),
            states: STATES.map(|own| State { in_plane: own.into(), ..State::default() }).into(),
        };
        let entry = |row: usize, column: usize| {
            let trace =
                pair.trace_with_turned_mass(STATES[3 - row], STATES[3 - column], kinematics);
            trace * Scalar::number(SIGNS[row] * SIGNS[column])
        };
        pair.inverse =
            (0..4).map(|row| (0..4).map(|column| entry(row, column)).collect()).collect();
        pair
    }

    /// A quarter of the trace of one state reversed, a̸ − m, another state, and b̸ + m′.
    fn trace_with_turned_mass(
        &self,
        one: &[usize],
        other: &[usize],
        kinematics: &Kinematics,
    ) -> Scalar {
        let ChainEnds { row, column, .. } = &self.ends;
        let of_state = |places: &[usize]| {
            let orders =
                signed_orders(&Vec::from_iter(places.iter().map(|&place| self.momenta[place])));
            let count = orders.len() as i64;
            Vec::from_iter(
                orders
                    .into_iter()
                    .map(|(order, sign)| (order, Scalar::from(fraction(sign, count)))),
            )
        };
        let of_leg = |momentum: Sum, mass: Scalar| {
            vec![(vec![momentum], Scalar::number(1)), (Vec::new(), mass)]
        };
        let factors = [
            of_state(&Vec::from_iter(one.iter().rev().copied())),
            of_leg(column.momentum, -&column.mass.value),
            of_state(other),
            of_leg(row.momentum, row.mass.value.clone()),
        ];
        let mut products = vec![(Vec::new(), Scalar::number(1))];
        for factor in factors {
            let longer = |(momenta, weight): &(Vec<Sum>, Scalar)| {
                Vec::from_iter(
                    factor.iter().map(|(more, own)| ([&momenta[..], more].concat(), weight * own)),
                )
            };
            products = products.iter().flat_map(longer).collect();
        }
        let term = |(momenta, weight): (Vec<Sum>, Scalar)| {
            weight * Scalar::of_kinematics(&trace(&momenta, kinematics))
        };
        products.into_iter().map(term).fold(Scalar::default(), |sum, term| sum + term)
    }

    fn place_of(state: &State) -> usize {
        state.in_plane.iter().map(|place| 1 << place).sum()
    }

    pub fn projector(&self, state: &State) -> Vec<Factor> {
        let indices = Vec::from_iter((0..state.in_plane.len() as u8).map(Index::Summed));
        let mut product = Structure::default();
        for (gammas, weight) in antisymmetrised(&indices) {
            product += &(weight * chain([0, 1], &gammas));
        }
        for (number, &index) in (0..).zip(&indices) {
            product = product * component(number, index);
        }
        let momenta = state.in_plane.iter().map(|&place| Vector::of_external(self.momenta[place]));
        self.ends.around(Factor::new(product, Vec::new(), momenta.collect()))
    }

    pub fn tensor(&self, state: &State, summed: &mut u8) -> TensorPart {
        let indices = [*summed, *summed + 1].map(Index::Summed);
        *summed += 2;
        let mut sum = Structure::default();
        for (places, coefficient) in STATES.into_iter().zip(&self.inverse[Self::place_of(state)]) {
            let mut factors = scalar(coefficient);
            for &place in places {
                factors = factors * self.no_reduction.momentum(self.momenta[place], indices[place]);
            }
            for (gammas, weight) in
                antisymmetrised(&Vec::from_iter(places.iter().rev().map(|&place| indices[place])))
            {
                sum += &(&factors * &(weight * chain(self.ends.legs(), &gammas)));
            }
        }
        TensorPart { factors: vec![sum, scalar(&self.over_gram)], transverse_indices: Vec::new() }
    }

    pub fn overlap(&self, one: &State, other: &State) -> Vec<Scalar> {
        let entry = self.inverse[Self::place_of(one)][Self::place_of(other)].clone();
        vec![entry, self.over_gram.clone(), Scalar::number(self.ends.sign_of_spin_sums)]
    }
}
