//! What the integrands do with γ₅: whether they need a scheme, and which symmetries they keep.

use std::collections::{BTreeMap, BTreeSet};

use super::lines::Propagators;
use super::spinor_lines::{RuleTraits, SpinorLine, spinor_lines};
use super::vertices::Vertices;
use crate::algebra::{Coefficient, rank};
use crate::integrand::rules::Scalar;
use crate::integrand::value::{Integrand, Term};
use crate::model::rules::Tensor;

/// What holds for all integrands so far.
#[derive(Clone, Default)]
pub(crate) struct Chirality {
    /// Whether a vertex has γ₅ or an ε tensor, or has no rule yet.
    pub breaks_parity: bool,
    /// Whether a vertex has γ₅ that no scheme has replaced.
    pub has_five: bool,
    /// The most ε tensors that the vertices of one term have.
    pub most_epsilons: usize,
    /// The first graph in which a closed loop gives an ε tensor.
    pub odd_loop: Option<u64>,
    /// The first one in which a second ε tensor can meet that.
    pub odd_loop_with_partner: Option<u64>,
    /// The ways in which the open lines join the legs.
    pairings: BTreeSet<Vec<[usize; 2]>>,
    /// The legs, as bits, whose lines can have an even number of γ matrices.
    flipping_legs: u64,
}

/// Some terms of an integrand whose vertices join the fermions in one way.
struct Layout<'a> {
    integrand: &'a Integrand,
    terms: Vec<&'a Term>,
    vertices: &'a Vertices,
    /// What any of the rules at each vertex can do.
    traits: Vec<RuleTraits>,
}

fn earlier(one: Option<u64>, other: Option<u64>) -> Option<u64> {
    one.into_iter().chain(other).min()
}

impl Chirality {
    pub fn keeps_helicity_of(&self, leg: usize) -> bool {
        self.flipping_legs >> leg & 1 == 0
    }

    /// The legs that the open lines join, if those are the same in all graphs.
    pub fn only_pairing(&self) -> Option<&[[usize; 2]]> {
        self.pairings.first().filter(|_| self.pairings.len() == 1).map(Vec::as_slice)
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        self.breaks_parity |= other.breaks_parity;
        self.has_five |= other.has_five;
        self.most_epsilons = self.most_epsilons.max(other.most_epsilons);
        self.odd_loop = earlier(self.odd_loop, other.odd_loop);
        self.odd_loop_with_partner =
            earlier(self.odd_loop_with_partner, other.odd_loop_with_partner);
        self.pairings.extend(other.pairings.iter().cloned());
        self.flipping_legs |= other.flipping_legs;
    }

    pub(super) fn add(
        &mut self,
        integrand: &Integrand,
        vertices: &Vertices,
        propagators: &Propagators,
    ) {
        let mut layouts = Vec::<Layout>::new();
        for term in &integrand.terms {
            let traits = || term.rules.iter().map(|&rule| &vertices.traits[rule]);
            self.most_epsilons = self.most_epsilons.max(traits().map(|own| own.epsilons).sum());
            let is_alike = |layout: &&mut Layout| {
                layout.traits.iter().zip(traits()).all(|(one, other)| one.joins_like(other))
            };
            match layouts.iter_mut().find(is_alike) {
                Some(layout) => {
                    layout.terms.push(term);
                    for (known, own) in layout.traits.iter_mut().zip(traits()) {
                        known.include(own);
                    }
                }
                None => layouts.push(Layout {
                    integrand,
                    terms: vec![term],
                    vertices,
                    traits: traits().cloned().collect(),
                }),
            }
        }
        for layout in &layouts {
            self.add_layout(layout, &spinor_lines(integrand, &layout.traits, propagators));
        }
    }

    fn add_layout(&mut self, layout: &Layout, lines: &[SpinorLine]) {
        let has_epsilon = layout.traits.iter().any(|own| own.epsilons > 0);
        let has_five = lines.iter().any(|line| line.has_five);
        self.has_five |= has_five;
        self.breaks_parity |=
            has_five || has_epsilon || layout.traits.iter().any(|own| own.is_unknown);
        self.pairings.insert(lines.iter().filter_map(|line| line.legs).collect());
        for line in lines.iter().filter(|line| line.can_be_even) {
            self.flipping_legs |= line.legs.map_or(0, |[one, other]| 1 << one | 1 << other);
        }
        let graph = Some(layout.integrand.graphs[0]);
        if !has_five || earlier(self.odd_loop_with_partner, graph) != graph {
            return;
        }
        let odd_loops =
            lines.iter().filter(|line| line.legs.is_none() && layout.gives_epsilon(line)).count();
        let has_five_on_open_line = lines.iter().any(|line| line.legs.is_some() && line.has_five);
        if odd_loops > 0 {
            self.odd_loop = earlier(self.odd_loop, graph);
            if odd_loops > 1 || has_epsilon || has_five_on_open_line {
                self.odd_loop_with_partner = graph;
            }
        }
    }
}

impl Layout<'_> {
    /// Whether a closed loop has terms with an odd number of γ₅ that are left once it is integrated.
    fn gives_epsilon(&self, line: &SpinorLine) -> bool {
        let has_unknown_rule = self.traits.iter().any(|own| own.is_unknown);
        (line.has_five || line.stops.iter().any(|stop| self.traits[stop.vertex].is_unknown))
            && line.can_be_even
            && self.vectors_at(line) >= 4
            && (has_unknown_rule || !self.odd_terms_cancel(line))
    }

    /// The independent momenta that enter a closed loop, and the indices that it shares with the rest.
    fn vectors_at(&self, line: &SpinorLine) -> usize {
        let Integrand { topology, lines, .. } = self.integrand;
        let mut momenta = Vec::new();
        for stop in &line.stops {
            let ends = (0..).zip(&topology.vertices[stop.vertex]);
            for (_, &end) in ends.filter(|(place, _)| !stop.places.contains(place)) {
                let momentum = lines.leaving(end);
                let digits = [momentum.loops, momentum.external].map(|sum| sum.digits());
                momenta.push(digits.as_flattened().iter().map(|&digit| digit.into()).collect());
            }
        }
        rank(momenta)
            + line.stops.iter().map(|stop| self.traits[stop.vertex].shared_indices).sum::<usize>()
    }

    /// Whether those terms cancel tensor by tensor, as between the two directions of a loop by Furry's theorem.
    fn odd_terms_cancel(&self, line: &SpinorLine) -> bool {
        let on_loop = BTreeSet::from_iter(line.stops.iter().map(|stop| stop.vertex));
        let mut sums = BTreeMap::<_, Scalar>::new();
        for term in &self.terms {
            let mut products =
                vec![(Vec::<&[Tensor]>::new(), Scalar::from(term.number.clone()), false)];
            for &vertex in &on_loop {
                let Ok(rule) = self.vertices.rules[term.rules[vertex]].structure() else {
                    return false;
                };
                let mut longer = Vec::new();
                for (tensors, coefficient) in rule.terms() {
                    let is_odd = line.has_odd_five_in(vertex, tensors);
                    for (earlier, product, was_odd) in &products {
                        longer.push((
                            [earlier, &[&tensors[..]][..]].concat(),
                            product.times(coefficient),
                            was_odd ^ is_odd,
                        ));
                    }
                }
                products = longer;
            }
            let others =
                term.rules.iter().enumerate().filter(|(vertex, _)| !on_loop.contains(vertex));
            let others = Vec::from_iter(others.map(|(_, &rule)| rule));
            for (tensors, product, _) in products.into_iter().filter(|(.., is_odd)| *is_odd) {
                *sums.entry((term.prefactor, others.clone(), tensors)).or_default() += &product;
            }
        }
        sums.values().all(Scalar::is_zero)
    }
}
