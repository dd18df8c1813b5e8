//! The Lorentz tensors and γ matrices that Feynman rules are made of.

use crate::algebra::Atom;
use crate::model::is_odd;

/// A Lorentz index within one rule. The legs of the rule count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Index {
    Leg(u8),
    /// The second index of a leg with spin 2.
    Second(u8),
    /// An index that occurs twice in its term.
    Summed(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Gamma {
    Five,
    Vector(Index),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tensor {
    /// A product of γ matrices, whose row and column are the spinor indices of these two legs.
    Chain([u8; 2], Vec<Gamma>),
    /// A component of one of the rule's momenta. At a vertex, that is the momentum that leaves by this leg.
    Momentum(u8, Index),
    Metric([Index; 2]),
    /// i times the ε with ε⁰¹²³ = −1, so that a product of two is a determinant of metrics.
    Epsilon([Index; 4]),
}

impl Atom for Tensor {}

/// How a vertex of the model lies at a node of a graph.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Placement {
    /// For each leg of the vertex, its place among the node's ends.
    pub places: Vec<u8>,
    /// The barred legs, as bits, by which the fermion flow enters. Their chains are transposed.
    pub transposed: u32,
    /// The barred legs, as bits, whose fermion lines are closed loops.
    pub closed: u32,
}

fn count_vectors(gammas: &[Gamma]) -> usize {
    gammas.iter().filter(|&&gamma| gamma != Gamma::Five).count()
}

/// Turns a product Γ into C Γᵀ C⁻¹, up to a sign. Returns whether that sign is a minus.
pub(super) fn transpose(gammas: &mut [Gamma]) -> bool {
    gammas.reverse();
    count_vectors(gammas) % 2 == 1
}

/// Anticommutes each γ₅ to the end. Returns whether the sign changes.
pub(crate) fn move_gamma_five_to_end(gammas: &mut Vec<Gamma>) -> bool {
    let fives = Vec::from_iter((0..gammas.len()).filter(|&place| gammas[place] == Gamma::Five));
    let passed: usize = fives.iter().map(|&place| count_vectors(&gammas[place..])).sum();
    gammas.retain(|&gamma| gamma != Gamma::Five);
    if fives.len() % 2 == 1 {
        gammas.push(Gamma::Five);
    }
    passed % 2 == 1
}

impl Tensor {
    pub fn indices_mut(&mut self) -> Vec<&mut Index> {
        match self {
            Self::Chain(_, gammas) => gammas
                .iter_mut()
                .filter_map(
                    |gamma| if let Gamma::Vector(index) = gamma { Some(index) } else { None },
                )
                .collect(),
            Self::Momentum(_, index) => vec![index],
            Self::Metric(indices) => indices.iter_mut().collect(),
            Self::Epsilon(indices) => indices.iter_mut().collect(),
        }
    }

    /// Reads a chain against its direction, as C Γᵀ C⁻¹. Returns whether the sign changes.
    pub fn transpose(&mut self) -> bool {
        let Self::Chain(legs, gammas) = self else { return false };
        legs.reverse();
        transpose(gammas)
    }

    /// Sorts the indices of a metric or an ε. Returns whether the sign changes.
    fn sort_indices(&mut self) -> bool {
        match self {
            Self::Metric(indices) => {
                indices.sort();
                false
            }
            Self::Epsilon(indices) => {
                let is_negative = is_odd(indices);
                indices.sort();
                is_negative
            }
            _ => false,
        }
    }
}

impl Placement {
    /// Rewrites one term of a vertex's rule in terms of the node's ends, and returns whether its sign
    /// changes. Equal results are equal products, but summed indices may hide that two are.
    pub fn apply(&self, product: &mut [Tensor]) -> bool {
        let mut is_negative = false;
        for tensor in product.iter_mut() {
            is_negative ^= self.apply_to_tensor(tensor);
        }
        product.sort();
        renumber_summed_indices(product);
        for tensor in product.iter_mut() {
            is_negative ^= tensor.sort_indices();
        }
        product.sort();
        is_negative
    }

    fn apply_to_tensor(&self, tensor: &mut Tensor) -> bool {
        let place = |leg: u8| self.places[usize::from(leg)];
        for index in tensor.indices_mut() {
            if let Index::Leg(leg) | Index::Second(leg) = index {
                *leg = place(*leg);
            }
        }
        let mut is_negative = tensor.sort_indices();
        match tensor {
            Tensor::Chain(legs, gammas) => {
                let barred = 1 << legs[0];
                if self.transposed & barred != 0 {
                    legs.reverse();
                    is_negative ^= transpose(gammas);
                }
                // An axial vertex then reads γ γ₅ in both directions of a loop, and the two graphs
                // can merge. In an open chain, γ₅ stays where it is until its scheme is known.
                if self.closed & barred != 0 {
                    is_negative ^= move_gamma_five_to_end(gammas);
                }
                *legs = legs.map(place);
            }
            Tensor::Momentum(leg, _) => *leg = place(*leg),
            Tensor::Metric(_) | Tensor::Epsilon(_) => {}
        }
        is_negative
    }
}

/// Numbers the summed indices in the order in which they first occur.
fn renumber_summed_indices(product: &mut [Tensor]) {
    let mut seen = Vec::new();
    for index in product.iter_mut().flat_map(Tensor::indices_mut) {
        if let Index::Summed(number) = index {
            let place = seen.iter().position(|earlier| earlier == number).unwrap_or(seen.len());
            if place == seen.len() {
                seen.push(*number);
            }
            *number = place as u8;
        }
    }
}

/// How many different summed indices a product has.
pub(crate) fn summed_indices(product: &[Tensor]) -> usize {
    let mut product = product.to_vec();
    let indices = product.iter_mut().flat_map(Tensor::indices_mut);
    indices.filter(|index| matches!(index, Index::Summed(_))).count() / 2
}
