//! The rule at a node of a graph, as couplings times structures that other vertices may share.
//!
//! The legs of such a structure are the node's ends, in ascending order.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_traits::One;
use rustc_hash::FxHashMap;

use super::spinor_lines::RuleTraits;
use crate::algebra::Number;
use crate::error::{Error, Result};
use crate::integrand::request::Gamma5;
use crate::integrand::rules::{
    Rule, RuleReader, Scalar, Structure, Symbol, Symbols, in_larins_scheme, spinor_pairs, title,
    twice_spin,
};
use crate::model::rules::Placement;
use crate::process::Setup;

/// With more parts, the couplings stay within one structure, since the parts of all vertices multiply.
const MOST_PARTS: usize = 2;

/// A coupling times a rule, each by its place in [`Vertices`].
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub coupling: usize,
    pub rule: usize,
}

/// For each colour tensor of a vertex, the parts that it is multiplied by.
pub(super) type Parts = Arc<[Vec<Part>]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum VertexRule {
    Known { structure: Structure, legs: usize },
    Unknown(Placeholder),
}

impl VertexRule {
    /// It is an error if the rule is the user's to give.
    pub fn structure(&self) -> Result<&Structure> {
        match self {
            Self::Known { structure, .. } => Ok(structure),
            Self::Unknown(_) => Err(Error::input(
                "the model has no rule for a counter term of these graphs",
            )
            .with_help(
                "state it in the model, or use `grc amplitudes` and give it in counterterms.h",
            )),
        }
    }
}

/// What identifies a counter term whose rule the user must give.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Placeholder {
    pub name: Symbol,
    pub loops: u32,
    pub orders: Vec<i64>,
    /// Which of its colour tensors it multiplies, counted from 1.
    pub color_tensor: usize,
    /// For each leg in the model's order, its place among the node's ends and twice its spin.
    pub legs: Vec<(u8, u32)>,
    /// The places of the row and the column of each chain.
    pub chains: Vec<[u8; 2]>,
    /// Those of the chains that the fermion flow meets backwards.
    pub transposed: Vec<[u8; 2]>,
}

#[derive(Default)]
pub(crate) struct Vertices {
    pub rules: Vec<VertexRule>,
    /// For each rule, the titles of the model's vertices that have it.
    pub titles: Vec<BTreeSet<String>>,
    pub traits: Vec<RuleTraits>,
    pub couplings: Vec<Scalar>,
    /// Whether a rule that was read has `Sigma`.
    pub has_sigma: bool,
    /// Whether Larin's scheme has taken γ₅ out of a rule.
    pub has_replaced_five: bool,
    sigma_divisor: Option<u8>,
    scheme: Gamma5,
    /// The model's rules, by the ids of their vertices.
    read: BTreeMap<u32, Rule>,
    placed: FxHashMap<u32, FxHashMap<Placement, Parts>>,
    rule_places: FxHashMap<VertexRule, usize>,
    coupling_places: FxHashMap<Scalar, usize>,
}

/// A structure in terms of a node's ends.
fn placed(structure: &Structure, placement: &Placement) -> Structure {
    let mut placed = Structure::default();
    for (product, coupling) in structure.terms() {
        let mut product = product.clone();
        let is_negative = placement.apply(&mut product);
        placed.add_term(product, if is_negative { -coupling } else { coupling.clone() });
    }
    placed
}

/// Writes a structure as a sum of couplings times structures whose first coefficient is 1.
fn split_off_couplings(structure: &Structure) -> Vec<(Scalar, Structure)> {
    let mut parts = Vec::<(Scalar, Structure)>::new();
    for (product, coupling) in structure.terms() {
        let ratio_to = |other: &Scalar| {
            let ratio = coupling.leading()? / other.leading()?;
            (other.scaled(&ratio) == *coupling).then_some(ratio)
        };
        match parts.iter_mut().find_map(|(other, terms)| Some((ratio_to(other)?, terms))) {
            Some((ratio, terms)) => terms.add_term(product.clone(), ratio.into()),
            None => {
                parts.push((coupling.clone(), Structure::term(product.clone(), Scalar::number(1))))
            }
        }
    }
    if parts.len() > MOST_PARTS {
        let first =
            structure.leading().and_then(Scalar::leading).cloned().unwrap_or_else(Number::one);
        return vec![(first.clone().into(), structure.scaled(&first.inv().into()))];
    }
    parts
}

impl Vertices {
    pub(super) fn new(sigma_divisor: Option<u8>, scheme: Gamma5) -> Self {
        Self { sigma_divisor, scheme, ..Self::default() }
    }

    /// The rule of a vertex, with its legs in the model's order.
    pub(super) fn rule(&mut self, setup: &Setup, id: u32, symbols: &mut Symbols) -> Result<&Rule> {
        let new = match self.read.entry(id) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(new) => new,
        };
        let (model, vertex) = (setup.model(), setup.vertex(id));
        let stated = vertex.terms.iter().map(|term| term.structure.as_str());
        self.has_sigma |=
            stated.chain(vertex.attribute("Lorentz")).any(|text| text.contains("Sigma"));
        let mut reader = RuleReader { model, vertex, symbols, sigma_divisor: self.sigma_divisor };
        Ok(new.insert(reader.read(id as usize >= model.vertices().len())?))
    }

    pub(super) fn parts(
        &mut self,
        setup: &Setup,
        id: u32,
        placement: &Placement,
        symbols: &mut Symbols,
    ) -> Result<Parts> {
        if let Some(known) = self.placed.get(&id).and_then(|known| known.get(placement)) {
            return Ok(known.clone());
        }
        let title = title(setup.model(), setup.vertex(id));
        let mut parts = Vec::new();
        match self.rule(setup, id, symbols)?.clone() {
            Rule::Structures(structures) => {
                let legs = placement.places.len();
                for structure in &structures {
                    let structure = self.in_scheme(structure, placement);
                    let split = split_off_couplings(&placed(&structure, placement));
                    let part = |(coupling, structure)| {
                        self.part(coupling, VertexRule::Known { structure, legs }, &title)
                    };
                    parts.push(split.into_iter().map(part).collect());
                }
            }
            Rule::Unknown { name, color_tensors } => {
                for color_tensor in 1..=color_tensors {
                    let rule = placeholder(setup, id, placement, &name, color_tensor)?;
                    parts.push(vec![self.part(
                        Scalar::number(1),
                        VertexRule::Unknown(rule),
                        &title,
                    )]);
                }
            }
        }
        let parts = Parts::from(parts);
        self.placed.entry(id).or_default().insert(placement.clone(), parts.clone());
        Ok(parts)
    }

    fn in_scheme(&mut self, rule: &Structure, placement: &Placement) -> Structure {
        let rows = match self.scheme {
            Gamma5::Larin => u32::MAX,
            Gamma5::LarinInLoops => placement.closed,
            Gamma5::Anticommuting | Gamma5::Manual => return rule.clone(),
        };
        let replaced = in_larins_scheme(rule, rows);
        self.has_replaced_five |= replaced != *rule;
        replaced
    }

    fn part(&mut self, coupling: Scalar, rule: VertexRule, title: &str) -> Part {
        let rule = *self.rule_places.entry(rule).or_insert_with_key(|rule| {
            self.rules.push(rule.clone());
            self.traits.push(RuleTraits::new(rule));
            self.titles.push(BTreeSet::new());
            self.rules.len() - 1
        });
        self.titles[rule].insert(title.to_owned());
        Part { coupling: self.place_of_coupling(coupling), rule }
    }

    pub(super) fn place_of_coupling(&mut self, coupling: Scalar) -> usize {
        *self.coupling_places.entry(coupling).or_insert_with_key(|coupling| {
            self.couplings.push(coupling.clone());
            self.couplings.len() - 1
        })
    }
}

fn placeholder(
    setup: &Setup,
    id: u32,
    placement: &Placement,
    name: &Symbol,
    color_tensor: usize,
) -> Result<Placeholder> {
    let (model, vertex) = (setup.model(), setup.vertex(id));
    let twice_spins: Vec<u32> = model.legs(vertex).map(twice_spin).collect::<Result<_>>()?;
    let mut transposed = spinor_pairs(model, vertex);
    transposed.retain(|[barred, _]| placement.transposed >> barred & 1 == 1);
    let places = |pair: [u8; 2]| pair.map(|leg| placement.places[usize::from(leg)]);
    Ok(Placeholder {
        name: name.clone(),
        loops: vertex.loops.into(),
        orders: vertex.orders.iter().map(|&order| order.into()).collect(),
        color_tensor,
        legs: placement.places.iter().copied().zip(twice_spins).collect(),
        chains: spinor_pairs(model, vertex).into_iter().map(places).collect(),
        transposed: transposed.into_iter().map(places).collect(),
    })
}
