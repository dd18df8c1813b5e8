//! One vertex of a model.

use serde::{Deserialize, Serialize};

use super::rules::Term;
use super::{Attributes, Particle, ParticleId, ParticleKind, attribute};

/// An index into the model's vertices, which a process extends by counter terms and blobs.
pub(crate) type VertexId = u32;

/// A tree vertex, a counter term or a blob. [`Model::legs`](super::Model::legs) gives its legs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vertex {
    pub(crate) name: String,
    /// The incoming particles.
    pub(crate) legs: Vec<ParticleId>,
    pub(crate) orders: Vec<i16>,
    pub(crate) loops: u8,
    pub(crate) pairs: Vec<[u8; 2]>,
    /// Set on the pairings of one UFO vertex that has identical fermions. Exchanging such legs
    /// turns one pairing into another, so a symmetry of a graph cannot tell them apart.
    pub(crate) family: Option<u32>,
    pub(crate) blob: bool,
    #[serde(skip)]
    pub(crate) attributes: Attributes,
    /// The terms of a UFO's Feynman rule, if the model was loaded with its rules.
    #[serde(skip)]
    pub(crate) terms: Vec<Term>,
    /// The distinct colour tensors of a UFO's terms, or those that an editor gave it.
    #[serde(skip)]
    pub(crate) colors: Vec<String>,
    /// Set on an R2 term if its UFO has a UV term with the same legs and orders.
    #[serde(skip)]
    pub(crate) is_r2_beside_uv: bool,
}

impl Vertex {
    pub(crate) fn new(
        name: String,
        legs: Vec<ParticleId>,
        orders: Vec<i16>,
        loops: u8,
        particles: &[Particle],
    ) -> Self {
        let pairs = pairs_in_listed_order(&legs, particles);
        Self {
            name,
            legs,
            orders,
            loops,
            pairs,
            family: None,
            blob: false,
            attributes: Attributes::new(),
            terms: Vec::new(),
            colors: Vec::new(),
            is_r2_beside_uv: false,
        }
    }

    /// The `FName` or UFO name, or else `V1`, `V2`, … by its place in the model. An automatic
    /// counter term has the name of its tree vertex or particle, and a blob is named `blob`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The order in each of the model's couplings.
    pub fn orders(&self) -> &[i16] {
        &self.orders
    }

    /// The loop number: 0 for a tree vertex.
    pub fn loops(&self) -> u32 {
        self.loops.into()
    }

    /// The anticommuting legs, counted from 0, in the order that defines the sign. A fermion line
    /// that enters by one leg of a pair leaves by the other.
    pub fn fermion_pairs(&self) -> &[[u8; 2]] {
        &self.pairs
    }

    /// The value of a keyword such as `FValue` or `FType`.
    pub fn attribute(&self, keyword: &str) -> Option<&str> {
        attribute(&self.attributes, keyword)
    }

    /// Its colour tensors, if the model states them.
    pub(crate) fn stated_colors(&self) -> Option<Vec<String>> {
        if !self.colors.is_empty() {
            return Some(self.colors.clone());
        }
        let mut distinct = Vec::new();
        for tensor in self.listed_colors()? {
            if !distinct.contains(&tensor) {
                distinct.push(tensor);
            }
        }
        Some(distinct)
    }

    /// The value of its keyword `Color`, which may have one entry for each term of its rule.
    pub(crate) fn listed_colors(&self) -> Option<Vec<String>> {
        self.attribute("Color").or(self.attribute("Colour")).map(listed)
    }

    /// Adds a colour tensor, unless it has that one.
    pub(super) fn add_color(&mut self, text: &str) {
        let text: String = text.split_whitespace().collect();
        if !self.colors.contains(&text) {
            self.colors.push(text);
        }
    }

    /// What the vertex adds to a graph's (external legs − 2 + 2 × loops).
    pub(crate) fn weight(&self) -> i32 {
        self.legs.len() as i32 - 2 + 2 * i32::from(self.loops)
    }

    pub(crate) fn total_order(&self) -> i32 {
        self.orders.iter().map(|&order| i32::from(order)).sum()
    }

    pub(crate) fn sorted_legs(&self) -> Vec<ParticleId> {
        let mut legs = self.legs.clone();
        legs.sort_unstable();
        legs
    }

    /// The particles of each pair, in an order that does not depend on the order of the legs.
    pub(crate) fn paired_particles(&self) -> Vec<[ParticleId; 2]> {
        let sorted = |[a, b]: [ParticleId; 2]| [a.min(b), a.max(b)];
        let particles = |pair: &[u8; 2]| sorted(pair.map(|leg| self.legs[usize::from(leg)]));
        let mut pairs: Vec<_> = self.pairs.iter().map(particles).collect();
        pairs.sort_unstable();
        pairs
    }

    /// Whether exchanging two identical legs changes which legs are paired.
    pub(crate) fn pairing_is_ambiguous(&self) -> bool {
        let pairs = self.paired_particles();
        let share = |one: &[ParticleId; 2], other: &[ParticleId; 2]| {
            one.iter().any(|leg| other.contains(leg))
        };
        (0..pairs.len()).any(|i| pairs[..i].iter().any(|earlier| share(earlier, &pairs[i])))
    }
}

/// The formulas in a keyword's value, which has commas between them.
pub(crate) fn listed(list: &str) -> Vec<String> {
    let mut texts = vec![String::new()];
    let mut depth = 0;
    for letter in list.chars().filter(|&letter| !letter.is_whitespace() && !"{}".contains(letter)) {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        match texts.last_mut() {
            Some(text) if letter != ',' || depth > 0 => text.push(letter),
            _ => texts.push(String::new()),
        }
    }
    texts
}

/// The pairs of a vertex whose sign is that of its legs as they are listed.
pub(crate) fn pairs_in_listed_order(legs: &[ParticleId], particles: &[Particle]) -> Vec<[u8; 2]> {
    let mut pairs = neighbouring_pairs(legs, particles);
    // Moving the ghosts behind the fermions may be an odd permutation, which one exchange undoes.
    if is_odd(pairs.as_flattened())
        && let [_, .., last] = &mut pairs[..]
    {
        last.reverse();
    }
    pairs
}

/// Whether sorting the items takes an odd number of exchanges.
pub(crate) fn is_odd<T: Ord>(items: &[T]) -> bool {
    let passed = |at: usize| items[..at].iter().filter(|&earlier| *earlier > items[at]).count();
    (0..items.len()).map(passed).sum::<usize>() % 2 == 1
}

/// Pairs each anticommuting leg with the next, ghosts apart from fermions where both can be.
pub(crate) fn neighbouring_pairs(legs: &[ParticleId], particles: &[Particle]) -> Vec<[u8; 2]> {
    let at = |leg: u8| &particles[usize::from(legs[usize::from(leg)])];
    let is_ghost = |leg: &u8| at(*leg).kind == ParticleKind::Ghost;
    let mut fermions: Vec<u8> =
        (0..legs.len() as u8).filter(|&leg| at(leg).kind.anticommutes()).collect();
    if fermions.iter().copied().filter(is_ghost).count() % 2 == 0 {
        fermions.sort_by_key(is_ghost);
    }
    // A lone Dirac or ghost pair is ψ̄ψ however the model lists it, so that each loop gives −1.
    if let [first, second] = fermions[..]
        && at(first).kind != ParticleKind::Majorana
        && !at(first).is_antiparticle
        && at(second).is_antiparticle
    {
        fermions.reverse();
    }
    fermions.as_chunks().0.to_vec()
}
