//! The rules against what the textbooks give.

use super::rules::{Dimension, Propagator, Structure};
use crate::algebra::{Number, fraction};
use crate::model::rules::{Index, Tensor};

/// The component of a propagator with these Lorentz indices, for a vector at rest with the mass 2.
fn component_at_rest(numerator: &Structure, first: [usize; 2], second: [usize; 2]) -> Number {
    let value = |index: &Index| match *index {
        Index::Leg(leg) => first[usize::from(leg)],
        Index::Second(leg) => second[usize::from(leg)],
        Index::Summed(_) => panic!("a boson's propagator has no summed index"),
    };
    let factor = |tensor: &Tensor| match tensor {
        Tensor::Metric([mu, nu]) if value(mu) == value(nu) => [1, -1, -1, -1][value(mu)],
        Tensor::Momentum(_, mu) if value(mu) == 0 => 2,
        _ => 0,
    };
    let terms = numerator.terms().map(|(tensors, coefficient)| {
        coefficient.constant().unwrap() * fraction(tensors.iter().map(factor).product(), 1)
    });
    terms.sum::<Number>() / Number::i()
}

#[test]
fn a_massive_boson_on_its_shell_propagates_its_physical_states() {
    let squared_mass = crate::family::Polynomial::number(4);
    let vector =
        Propagator::Unitary { squared_mass: squared_mass.clone() }.numerator(Dimension::Four);
    let diagonal = [0, 1, 2, 3].map(|mu| component_at_rest(&vector, [mu, mu], [0, 0]));
    assert_eq!(diagonal, [0, 1, 1, 1].map(|states| fraction(states, 1)));

    let tensor = Propagator::SpinTwo { squared_mass }.numerator(Dimension::Four);
    let pairs = (0..4).flat_map(|mu| (0..4).map(move |nu| (mu, nu)));
    let states: Number = pairs.map(|(mu, nu)| component_at_rest(&tensor, [mu, mu], [nu, nu])).sum();
    assert_eq!(states, fraction(5, 1));
}
