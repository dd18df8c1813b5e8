//! Follows the chains of γ matrices through an integrand, and notes what each can contain.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::lines::Propagators;
use super::vertices::VertexRule;
use crate::diagram::End;
use crate::integrand::value::Integrand;
use crate::model::rules::{Gamma, Index, Tensor};

/// What the terms of one chain at a vertex can have.
#[derive(Clone, Copy)]
struct ChainTraits {
    /// The places of its two ends among the vertex's, in ascending order.
    places: [u8; 2],
    has_five: bool,
    /// Whether a term has an even number of γ matrices, and whether one has an odd number.
    parities: [bool; 2],
}

/// What the terms of a rule can have.
#[derive(Clone, Default)]
pub(crate) struct RuleTraits {
    chains: SmallVec<[ChainTraits; 2]>,
    /// The most ε tensors in a term.
    pub(super) epsilons: usize,
    /// The most Lorentz indices that a term can pass from a chain to the rest of the graph.
    pub(super) shared_indices: usize,
    /// Whether the rule is the user's to give.
    pub is_unknown: bool,
}

/// A vertex on a line, with the places of the line's two ends there.
pub(super) struct Stop {
    pub vertex: usize,
    pub places: [u8; 2],
}

pub(super) struct SpinorLine {
    /// In ascending order. A closed loop has none.
    pub legs: Option<[usize; 2]>,
    pub stops: Vec<Stop>,
    pub has_five: bool,
    /// Whether a term can have an even number of γ matrices besides γ₅.
    pub can_be_even: bool,
}

fn sorted([one, other]: [u8; 2]) -> [u8; 2] {
    [one.min(other), one.max(other)]
}

/// The indices of the legs, and those that join a chain to another chain or to an ε tensor.
fn shared_indices(tensors: &[Tensor]) -> usize {
    let mut indices = Vec::new();
    for tensor in tensors {
        indices.extend(tensor.clone().indices_mut().into_iter().map(|index| *index));
    }
    indices.sort_unstable();
    indices.dedup();
    let is_with_momentum = |index: &Index| {
        matches!(index, Index::Summed(_))
            && tensors
                .iter()
                .any(|tensor| matches!(tensor, Tensor::Momentum(_, own) if own == index))
    };
    indices.iter().filter(|index| !is_with_momentum(index)).count()
}

impl RuleTraits {
    pub(super) fn new(rule: &VertexRule) -> Self {
        let mut traits = Self::default();
        match rule {
            VertexRule::Known { structure, .. } => {
                for (tensors, _) in structure.terms() {
                    traits.include_term(tensors);
                }
            }
            VertexRule::Unknown(unknown) => {
                traits.is_unknown = true;
                traits.shared_indices =
                    unknown.legs.iter().map(|&(_, twice)| twice as usize / 2).sum();
                for &places in &unknown.chains {
                    traits.include_chain(ChainTraits {
                        places: sorted(places),
                        has_five: false,
                        parities: [true; 2],
                    });
                }
            }
        }
        traits.chains.sort_by_key(|chain| chain.places);
        traits
    }

    fn include_term(&mut self, tensors: &[Tensor]) {
        let epsilons = tensors.iter().filter(|tensor| matches!(tensor, Tensor::Epsilon(_))).count();
        self.epsilons = self.epsilons.max(epsilons);
        self.shared_indices = self.shared_indices.max(shared_indices(tensors));
        for tensor in tensors {
            let Tensor::Chain(places, gammas) = tensor else { continue };
            let fives = gammas.iter().filter(|&&gamma| gamma == Gamma::Five).count();
            let is_odd = (gammas.len() - fives) % 2 == 1;
            self.include_chain(ChainTraits {
                places: sorted(*places),
                has_five: fives > 0,
                parities: [!is_odd, is_odd],
            });
        }
    }

    fn include_chain(&mut self, chain: ChainTraits) {
        match self.chains.iter_mut().find(|known| known.places == chain.places) {
            Some(known) => {
                known.has_five |= chain.has_five;
                known.parities =
                    [0, 1].map(|parity| known.parities[parity] || chain.parities[parity]);
            }
            None => self.chains.push(chain),
        }
    }

    pub(super) fn include(&mut self, other: &Self) {
        self.epsilons = self.epsilons.max(other.epsilons);
        self.shared_indices = self.shared_indices.max(other.shared_indices);
        self.is_unknown |= other.is_unknown;
        for &chain in &other.chains {
            self.include_chain(chain);
        }
    }

    pub(super) fn joins_like(&self, other: &Self) -> bool {
        self.chains
            .iter()
            .map(|chain| chain.places)
            .eq(other.chains.iter().map(|chain| chain.places))
    }

    pub fn has_five(&self) -> bool {
        self.chains.iter().any(|chain| chain.has_five)
    }
}

impl SpinorLine {
    /// Whether a term of the rule at this vertex gives the line an odd number of γ₅.
    pub fn has_odd_five_in(&self, vertex: usize, tensors: &[Tensor]) -> bool {
        let is_own = |places| {
            self.stops.iter().any(|stop| stop.vertex == vertex && stop.places == sorted(places))
        };
        let fives = |tensor: &Tensor| match tensor {
            Tensor::Chain(places, gammas) if is_own(*places) => {
                gammas.iter().filter(|&&own| own == Gamma::Five).count()
            }
            _ => 0,
        };
        tensors.iter().map(fives).sum::<usize>() % 2 == 1
    }
}

/// The open lines by their lower legs, and then the closed ones. `traits` are those of each vertex.
pub(super) fn spinor_lines(
    integrand: &Integrand,
    traits: &[RuleTraits],
    propagators: &Propagators,
) -> Vec<SpinorLine> {
    let topology = &integrand.topology;
    // Each end that a chain has, with its vertex, that chain and its other end. The legs' ends are the lowest.
    let mut waiting = BTreeMap::<End, (usize, ChainTraits, End)>::new();
    for (vertex, (ends, traits)) in topology.vertices.iter().zip(traits).enumerate() {
        for &chain in &traits.chains {
            let [one, other] = chain.places.map(|place| ends[usize::from(place)]);
            waiting.extend([(one, (vertex, chain, other)), (other, (vertex, chain, one))]);
        }
    }
    let mut lines = Vec::new();
    while let Some(&first) = waiting.keys().next() {
        let mut line =
            SpinorLine { legs: None, stops: Vec::new(), has_five: false, can_be_even: false };
        let mut parities = [true, false];
        let mut multiply = |[even, odd]: [bool; 2]| {
            parities =
                [0, 1].map(|parity| (parities[parity] && even) || (parities[1 - parity] && odd));
        };
        let mut entry = first;
        while let Some((vertex, chain, exit)) = waiting.remove(&entry) {
            waiting.remove(&exit);
            line.stops.push(Stop { vertex, places: chain.places });
            line.has_five |= chain.has_five;
            multiply(chain.parities);
            if topology.is_leg(exit) {
                line.legs = Some([first, exit].map(|end| usize::from(end / 2)));
                break;
            }
            multiply([
                propagators.numerators[integrand.lines.line_of(exit).propagator].has_fermion_mass,
                true,
            ]);
            entry = exit ^ 1;
        }
        line.can_be_even = parities[0];
        lines.push(line);
    }
    lines
}
