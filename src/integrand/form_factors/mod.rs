//! A basis of tensors for the legs, with the projector on each.
//!
//! The legs are four-dimensional, so each [vector](vectors) and each [pair of fermions](fermions) has
//! a few *states*, which are made of the [frame's](Frame) momenta and normals. A form factor is the
//! amplitude with one state for each. Its tensor is the dual of that choice, and so it is the tensors that
//! have the Gram determinants in their denominators. Choices that differ by a rotation of the normals are
//! not independent, and [`transverse`] picks among those.

mod chain_ends;
mod complement;
mod fermions;
mod plain_fermions;
mod symmetries;
mod transverse;
mod vectors;

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::gathering::Chirality;
use super::rules::{Factor, Frame, Legs, Scalar, Structure, Symbol, Symbols};
use crate::algebra::{Coefficient, Number};
use crate::error::{Error, Result};
use crate::family::Vector;
use crate::model::rules::{Gamma, Tensor};
use chain_ends::ChainEnds;
use fermions::FermionPair;
use plain_fermions::PlainPair;
pub(crate) use symmetries::{Helicity, Symmetries};
use transverse::{Invariant, TransverseIndex};
use vectors::VectorLeg;

pub(super) const MOST_LEGS: usize = 5;

/// Structures that are multiplied with each other. A summed index may be shared by two of them. Their
/// legs are the amplitude's, and their momenta the independent ones.
pub(crate) type Product = Vec<Structure>;

/// One state of a vector or of a pair of fermions, apart from which normals it has.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    /// The vectors of its [complement](complement::Complement) that it has.
    in_plane: Vec<usize>,
    /// How many normals it has.
    normals: usize,
    /// Whether it has a momentum that a leg on its shell would not need.
    is_off_shell: bool,
}

/// What has states.
enum Slot {
    Vector(VectorLeg),
    Pair(FermionPair),
    PlainPair(PlainPair),
}

/// What one slot gives to a tensor.
struct TensorPart {
    /// For fermions, the first of these is their chain.
    factors: Product,
    transverse_indices: Vec<TransverseIndex>,
}

pub(crate) struct FormFactor {
    /// For each slot, the factors that the amplitude is multiplied by. The pairs of fermions come first.
    pub projector: Vec<Vec<Factor>>,
    /// Whether only terms with an odd number of ε tensors give something. The projector then has the volume.
    pub is_odd: bool,
    pub tensor: Product,
    states: Vec<State>,
    invariant: Invariant,
    /// Whether the tensor has a second half, with γ₅ in both its chains.
    has_chiral_half: bool,
}

/// One tensor times the conjugate of another, summed over all spins.
pub(crate) struct Overlap {
    pub places: [usize; 2],
    /// The places of its factors among those of all [`Overlaps`].
    pub factors: Vec<usize>,
}

/// The overlaps that do not vanish. There can be many thousand, but they have few different factors.
#[derive(Default)]
pub(crate) struct Overlaps {
    pub entries: Vec<Overlap>,
    pub factors: Vec<Structure>,
}

pub(crate) struct TensorBasis {
    pub symmetries: Symmetries,
    pub form_factors: Vec<FormFactor>,
    /// Each massless vector's leg, with the second momentum to which its polarisations are transverse.
    pub references: Vec<(usize, Vector)>,
    /// `None` if a leg has no physical states to sum over.
    pub overlaps: Option<Overlaps>,
}

pub(super) fn singular(reason: &str) -> Error {
    Error::input(format!("these kinematics have no basis of tensors: {reason}"))
        .with_help("keep the invariants general with --legs, and take the limit afterwards")
}

impl Slot {
    fn states(&self) -> &[State] {
        match self {
            Self::Vector(leg) => &leg.states,
            Self::Pair(pair) => &pair.states,
            Self::PlainPair(pair) => &pair.states,
        }
    }

    fn projector(&self, state: &State, normals: &[usize]) -> Vec<Factor> {
        match self {
            Self::Vector(leg) => vec![leg.projector(state, normals)],
            Self::Pair(pair) => pair.projector(state, normals),
            Self::PlainPair(pair) => pair.projector(state),
        }
    }

    /// `summed` counts the summed indices that the tensor has so far.
    fn tensor(&self, state: &State, summed: &mut u8) -> TensorPart {
        match self {
            Self::Vector(leg) => leg.tensor(state),
            Self::Pair(pair) => pair.tensor(state, summed),
            Self::PlainPair(pair) => pair.tensor(state, summed),
        }
    }

    /// The factors of the sum over spins. The two states must have equally many normals, whose products are left out.
    fn overlap(&self, one: &State, other: &State) -> Vec<Scalar> {
        match self {
            Self::Vector(leg) => leg.overlap(one, other),
            Self::Pair(pair) => pair.overlap(one, other),
            Self::PlainPair(pair) => pair.overlap(one, other),
        }
    }

    fn is_physical(&self) -> bool {
        match self {
            Self::Vector(leg) => leg.is_physical(),
            Self::Pair(pair) => pair.ends.are_on_shell(),
            Self::PlainPair(_) => true,
        }
    }

    fn flips_helicity(&self, state: &State) -> bool {
        let (Self::Pair(FermionPair { ends, .. }) | Self::PlainPair(PlainPair { ends, .. })) = self
        else {
            return false;
        };
        ends.are_massless_on_shell() && (state.in_plane.len() + state.normals).is_multiple_of(2)
    }
}

/// Each way to give every slot one of its states.
fn choices(slots: &[Slot]) -> Vec<Vec<State>> {
    let mut choices = vec![Vec::new()];
    for slot in slots {
        let longer = |start: &Vec<State>| {
            Vec::from_iter(
                slot.states()
                    .iter()
                    .map(|state| [&start[..], std::slice::from_ref(state)].concat()),
            )
        };
        choices = choices.iter().flat_map(longer).collect();
    }
    choices
}

fn times_gamma_five(chain: &Structure) -> Structure {
    let tensor = |tensor: &Tensor| match tensor {
        Tensor::Chain(legs, gammas) => Tensor::Chain(*legs, [gammas, &[Gamma::Five][..]].concat()),
        _ => tensor.clone(),
    };
    chain
        .terms()
        .map(|(tensors, scalar)| (tensors.iter().map(tensor).collect(), scalar.clone()))
        .collect()
}

impl FormFactor {
    fn new(
        slots: &[Slot],
        states: &[State],
        invariant: Invariant,
        has_chiral_half: bool,
        frame: &Frame,
    ) -> Self {
        let slots = || slots.iter().zip(states);
        let normals = slots().zip(&invariant.normals);
        let mut projector =
            Vec::from_iter(normals.map(|((slot, state), own)| slot.projector(state, own)));
        if invariant.is_odd {
            let volume = Scalar::atom(Symbol::Volume).into();
            projector.push(vec![Factor::new(volume, Vec::new(), Vec::new())]);
        }

        let mut summed = 0;
        let mut parts =
            Vec::from_iter(slots().map(|(slot, state)| slot.tensor(state, &mut summed)));
        let mut tensor = Product::new();
        if has_chiral_half {
            let [one, other] = [0, 1].map(|place| parts[place].factors.remove(0));
            tensor.push(&one * &other - times_gamma_five(&one) * times_gamma_five(&other));
        }
        let mut indices = Vec::new();
        for part in parts {
            tensor.extend(part.factors);
            indices.extend(part.transverse_indices);
        }
        tensor.extend(invariant.tensor(&indices, frame, summed));
        Self {
            projector,
            is_odd: invariant.is_odd,
            tensor,
            states: states.to_vec(),
            invariant,
            has_chiral_half,
        }
    }
}

impl Overlaps {
    fn new(form_factors: &[FormFactor], slots: &[Slot], frame: &Frame) -> Self {
        let mut overlaps = Self::default();
        let mut of_states = FxHashMap::default();
        // The volume is imaginary, and each odd tensor has one over it.
        let over_volumes = overlaps.place_of(Scalar::over_factors(&-&frame.squared_volume()));
        for (row, own) in form_factors.iter().enumerate() {
            for (column, other) in form_factors.iter().enumerate() {
                let states = || own.states.iter().zip(&other.states);
                if own.is_odd != other.is_odd
                    || states().any(|(one, other)| one.normals != other.normals)
                {
                    continue;
                }
                let halves = BigRational::whole(if own.has_chiral_half { 2 } else { 1 });
                let number = Number::from(own.invariant.overlap(&other.invariant) * halves);
                let mut factors = vec![overlaps.place_of(number.into())];
                factors.extend(own.is_odd.then_some(over_volumes));
                for (slot, (one, other)) in states().enumerate() {
                    let places = || {
                        Vec::from_iter(
                            slots[slot]
                                .overlap(one, other)
                                .into_iter()
                                .map(|factor| overlaps.place_of(factor)),
                        )
                    };
                    factors.extend(&*of_states.entry((slot, one, other)).or_insert_with(places));
                }
                if factors.iter().all(|&place| !overlaps.factors[place].is_zero()) {
                    overlaps.entries.push(Overlap { places: [row, column], factors });
                }
            }
        }
        overlaps
    }

    fn place_of(&mut self, factor: Scalar) -> usize {
        let factor = Structure::from(factor);
        self.factors.iter().position(|known| *known == factor).unwrap_or_else(|| {
            self.factors.push(factor);
            self.factors.len() - 1
        })
    }
}

impl TensorBasis {
    /// `chirality` says what the graphs conserve. Without it, no symmetry is used.
    pub fn new(
        legs: &Legs,
        chirality: Option<&Chirality>,
        frame: &mut Frame,
        symbols: &mut Symbols,
    ) -> Result<Self> {
        let symmetries = Symmetries::new(legs, chirality, frame, symbols)?;
        let mut slots = Vec::new();
        for &pair in &symmetries.pairs {
            let ends = ChainEnds::new(pair, legs, symbols)?;
            // A tensor with a chiral half needs a first chain that is orthogonal to that pair's other states.
            let has_chiral_halves = symmetries.helicity == Helicity::OfAll && slots.is_empty();
            slots.push(if PlainPair::suits(&ends, frame) && !has_chiral_halves {
                Slot::PlainPair(PlainPair::new(ends, frame, symbols.kinematics))
            } else {
                Slot::Pair(FermionPair::new(ends, legs, frame, symbols.kinematics)?)
            });
        }
        let mut references = Vec::new();
        for leg in (0..legs.twice_spins.len()).filter(|&leg| legs.twice_spins[leg] == 2) {
            let vector = VectorLeg::new(leg, legs, frame, symbols)?;
            references.extend(vector.reference.map(|reference| (leg, reference)));
            slots.push(Slot::Vector(vector));
        }

        let mut form_factors = Vec::new();
        for states in choices(&slots) {
            let flips = Vec::from_iter(
                slots.iter().zip(&states).map(|(slot, state)| slot.flips_helicity(state)),
            );
            let has_chiral_half = symmetries.helicity == Helicity::OfAll && flips[0];
            let is_allowed = match &symmetries.helicity {
                Helicity::OfPairs(conserved) => !conserved.iter().any(|&pair| flips[pair]),
                // The second half of the tensor stands for the states in which the first chain is not 1.
                Helicity::OfAll => {
                    flips[0] == flips[1] && (!flips[0] || states[0] == State::default())
                }
            };
            if !is_allowed {
                continue;
            }
            let ranks = Vec::from_iter(states.iter().map(|state| state.normals));
            for invariant in transverse::invariants(&ranks, frame.normals())? {
                if !(invariant.is_odd && symmetries.has_parity) {
                    let form_factor =
                        FormFactor::new(&slots, &states, invariant, has_chiral_half, frame);
                    form_factors.push((flips.contains(&true), form_factor));
                }
            }
        }
        // Those that the symmetries allow come first, and so they keep their numbers without the symmetries.
        form_factors.sort_by_key(|(flips, form_factor)| (*flips, form_factor.is_odd));
        let form_factors = Vec::from_iter(form_factors.into_iter().map(|(_, own)| own));

        let overlaps = slots
            .iter()
            .all(Slot::is_physical)
            .then(|| Overlaps::new(&form_factors, &slots, frame));
        Ok(Self { symmetries, form_factors, references, overlaps })
    }
}
