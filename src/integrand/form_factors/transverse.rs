//! The tensors that do not change when the normals are rotated.
//!
//! They are products of transverse metrics, times at most one transverse ε tensor. In so few dimensions
//! those are not independent. So they are written out in the normals, and reduced like any vectors.

use num_rational::BigRational;
use num_traits::Zero;

use super::complement::Reduction;
use super::{Product, singular};
use crate::algebra::{Coefficient, Number, row_reduced, signed_orders};
use crate::bits::members;
use crate::error::Result;
use crate::family::Sum;
use crate::integrand::rules::{Frame, Scalar, Structure, component, metric, scalar};
use crate::model::is_odd;
use crate::model::rules::{Index, Tensor};

const MOST_INDICES: usize = 7;

/// An index of a tensor that stands for a normal.
#[derive(Clone)]
pub(super) struct TransverseIndex {
    pub index: Index,
    pub reduction: Reduction,
}

/// One product of the transverse tensors. The indices count through all slots.
#[derive(Clone)]
struct Pairing {
    /// It is empty, or has an index for each normal.
    epsilon: Vec<usize>,
    metrics: Vec<[usize; 2]>,
}

/// An invariant tensor that is 1 for its own normals, and 0 for those of the other invariants.
pub(super) struct Invariant {
    /// For each slot, its normals in ascending order.
    pub normals: Vec<Vec<usize>>,
    /// Whether it has an ε tensor.
    pub is_odd: bool,
    terms: Vec<(Pairing, BigRational)>,
    /// Its value for each choice of normals.
    components: Vec<BigRational>,
}

/// The sets of so many of the numbers below `count`.
fn subsets(count: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    let sets = (0..1_u64 << count).filter(move |set| set.count_ones() as usize == size);
    sets.map(|set| members(set).collect())
}

/// The ways to join all of these indices in pairs.
fn matchings(indices: &[usize]) -> Vec<Vec<[usize; 2]>> {
    let Some((&first, others)) = indices.split_first() else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for place in 0..others.len() {
        let mut rest = others.to_vec();
        let pair = [first, rest.remove(place)];
        all.extend(matchings(&rest).into_iter().map(|pairs| [&[pair][..], &pairs].concat()));
    }
    all
}

impl Pairing {
    fn all(indices: usize, in_epsilon: usize) -> Vec<Self> {
        let mut all = Vec::new();
        for epsilon in subsets(indices, in_epsilon) {
            let others = Vec::from_iter((0..indices).filter(|index| !epsilon.contains(index)));
            all.extend(
                matchings(&others)
                    .into_iter()
                    .map(|metrics| Self { epsilon: epsilon.clone(), metrics }),
            );
        }
        all
    }

    /// Its value with a normal at each index, in units of the volume if it has an ε tensor.
    fn value(&self, normals: &[usize]) -> i64 {
        let in_epsilon = Vec::from_iter(self.epsilon.iter().map(|&index| normals[index]));
        let has_repeat =
            (1..in_epsilon.len()).any(|place| in_epsilon[..place].contains(&in_epsilon[place]));
        if has_repeat || self.metrics.iter().any(|&[one, other]| normals[one] != normals[other]) {
            return 0;
        }
        if is_odd(&in_epsilon) != (self.metrics.len() % 2 == 1) { -1 } else { 1 }
    }

    /// The sum over the orders of each slot's normals, since a chain is antisymmetric in its indices.
    fn antisymmetrised_value(&self, done: &[usize], slots: &[Vec<usize>]) -> i64 {
        let Some((next, later)) = slots.split_first() else { return self.value(done) };
        let term = |(order, sign): (Vec<usize>, i64)| {
            sign * self.antisymmetrised_value(&[done, &order].concat(), later)
        };
        signed_orders(next).into_iter().map(term).sum()
    }

    fn factors(&self, indices: &[TransverseIndex], frame: &Frame, summed: u8) -> Product {
        let metric_of =
            |&[one, other]: &[usize; 2]| transverse_metric(&indices[one], &indices[other], frame);
        let mut factors = Vec::from_iter(self.metrics.iter().map(metric_of));
        if !self.epsilon.is_empty() {
            let of_momenta = |place: u8| Index::Summed(summed + place);
            let mut product = Structure::atom(Tensor::Epsilon(std::array::from_fn(|place| {
                match place.checked_sub(frame.momenta) {
                    None => of_momenta(place as u8),
                    Some(normal) => indices[self.epsilon[normal]].index,
                }
            })));
            for place in 0..frame.momenta as u8 {
                product = product * component(place, of_momenta(place));
            }
            // The form factor has the volume too, so that neither has its square root.
            factors.push(product * scalar(&Scalar::over_factors(&frame.squared_volume())));
        }
        factors
    }
}

/// The metric less its part in the momenta's space.
fn transverse_metric(one: &TransverseIndex, other: &TransverseIndex, frame: &Frame) -> Structure {
    let mut in_plane = Structure::default();
    for (place, row) in frame.adjugate.iter().enumerate() {
        let momentum = one.reduction.momentum(Sum::unit(place), one.index);
        in_plane += &(momentum * other.reduction.component(row, other.index));
    }
    metric(one.index, other.index) - in_plane * scalar(&Scalar::over_factors(&frame.gram))
}

/// A basis for slots that have so many of the `normals` each.
pub(super) fn invariants(ranks: &[usize], normals: usize) -> Result<Vec<Invariant>> {
    let indices: usize = ranks.iter().sum();
    if indices > MOST_INDICES {
        return Err(singular("too many legs have no momentum of their own"));
    }
    let mut choices = vec![Vec::<Vec<usize>>::new()];
    for &rank in ranks {
        let longer = |start: &Vec<Vec<usize>>| {
            Vec::from_iter(subsets(normals, rank).map(|own| [&start[..], &[own]].concat()))
        };
        choices = choices.iter().flat_map(longer).collect();
    }

    let mut invariants = Vec::new();
    for in_epsilon in [0].into_iter().chain((normals > 0).then_some(normals)) {
        // Each row has the values of a pairing, and then a unit vector that follows it through the reduction.
        let pairings = Pairing::all(indices, in_epsilon);
        let row = |(place, pairing): (usize, &Pairing)| {
            let values = choices.iter().map(|choice| pairing.antisymmetrised_value(&[], choice));
            let unit = (0..pairings.len()).map(|other| i64::from(other == place));
            values.chain(unit).map(BigRational::whole).collect()
        };
        for mut reduced in
            row_reduced(pairings.iter().enumerate().map(row).collect(), choices.len())
        {
            let weights = reduced.entries.split_off(choices.len());
            let terms = pairings.iter().cloned().zip(weights);
            invariants.push(Invariant {
                normals: choices[reduced.pivot].clone(),
                is_odd: in_epsilon > 0,
                terms: terms.filter(|(_, weight)| !weight.is_zero()).collect(),
                components: reduced.entries,
            });
        }
    }
    Ok(invariants)
}

impl Invariant {
    /// `summed` is the number of the first summed index that is free.
    pub fn tensor(&self, indices: &[TransverseIndex], frame: &Frame, summed: u8) -> Product {
        let term = |(pairing, weight): &(Pairing, BigRational)| {
            let mut factors = pairing.factors(indices, frame, summed);
            factors.push(scalar(&Number::from(weight.clone()).into()));
            factors
        };
        if let [only] = &self.terms[..] {
            return term(only);
        }
        let mut sum = Structure::default();
        for factors in self.terms.iter().map(term) {
            sum +=
                &factors.into_iter().fold(Structure::number(1), |product, factor| product * factor);
        }
        vec![sum]
    }

    /// The sum over all choices of normals. Each normal has the square −1.
    pub fn overlap(&self, other: &Self) -> BigRational {
        let sum: BigRational =
            self.components.iter().zip(&other.components).map(|(own, theirs)| own * theirs).sum();
        if self.normals.concat().len() % 2 == 1 { -sum } else { sum }
    }
}
