//! Works out the polynomial of each state from the recorded transitions, layer by layer.
//!
//! What shares a factor is added before it is multiplied, as in Horner's scheme. So the degree is
//! high only at the end, where few states are left.

use std::ops::Range;

use smallvec::SmallVec;

use super::bounds::Bounds;
use super::factors::Factors;
use super::layer::{FACTORS, Layer, Transition};
use super::unpacking::{IntegralFinder, Numerator, Unpacker};
use super::{Context, too_large};
use crate::algebra::Integer;
use crate::error::Result;
use crate::numerator::packing::{Key, Layout, WORDS, Word};
use crate::numerator::table::Sum;

/// An evaluator for each width of monomials and of coefficients.
#[derive(Default)]
pub(super) struct Evaluators {
    narrow: Evaluator<[u64; 1], i64>,
    with_long_numbers: Evaluator<[u64; 1], i128>,
    with_long_monomials: Evaluator<[u64; 2], i64>,
    wide: Evaluator<[u64; 2], i128>,
    unbounded: Evaluator<[u64; WORDS], Integer>,
}

impl Evaluators {
    pub fn evaluate(
        &mut self,
        layers: &[Layer],
        factors: &Factors,
        context: &Context,
        find_integral: IntegralFinder,
    ) -> Result<Numerator> {
        if layers[0].transitions.is_empty() {
            return Ok(Numerator::default());
        }
        let (bounds, is_used) = Bounds::of_outcomes(layers, factors)?;
        let layout = bounds.layout(factors, &is_used);
        let job = Job { layers, factors, is_used: &is_used, layout: &layout, context };
        match layout.words {
            1 if bounds.fit(64) => self.narrow.run(&job, find_integral),
            1 if bounds.fit(128) => self.with_long_numbers.run(&job, find_integral),
            2 if bounds.fit(64) => self.with_long_monomials.run(&job, find_integral),
            2 if bounds.fit(128) => self.wide.run(&job, find_integral),
            ..=WORDS => self.unbounded.run(&job, find_integral),
            _ => Err(too_large("bits for the powers of its symbols", 64 * WORDS)),
        }
    }
}

struct Job<'a> {
    layers: &'a [Layer],
    factors: &'a Factors<'a>,
    is_used: &'a [bool],
    layout: &'a Layout,
    context: &'a Context<'a>,
}

/// Polynomials end to end, each as a list of terms in no order.
struct Polynomials<K, W> {
    terms: Vec<(K, W)>,
    ranges: Vec<Range<usize>>,
}

impl<K, W> Polynomials<K, W> {
    fn new() -> Self {
        Self { terms: Vec::new(), ranges: Vec::new() }
    }

    fn reset(&mut self, count: usize) {
        self.terms.clear();
        self.ranges.clear();
        self.ranges.resize(count, 0..0);
    }

    fn at(&self, place: usize) -> &[(K, W)] {
        &self.terms[self.ranges[place].clone()]
    }

    fn set(&mut self, place: usize, terms: impl Iterator<Item = (K, W)>) {
        let start = self.terms.len();
        self.terms.extend(terms);
        self.ranges[place] = start..self.terms.len();
    }
}

struct Evaluator<K, W> {
    factors: Polynomials<K, W>,
    earlier: Polynomials<K, W>,
    later: Polynomials<K, W>,
    /// The sum of one state, and those of what shares its first factors.
    sums: [Sum<K, W>; FACTORS + 1],
    unpacker: Unpacker<K>,
}

impl<K, W> Default for Evaluator<K, W> {
    fn default() -> Self {
        Self {
            factors: Polynomials::new(),
            earlier: Polynomials::new(),
            later: Polynomials::new(),
            sums: std::array::from_fn(|_| Sum::default()),
            unpacker: Unpacker::default(),
        }
    }
}

fn word<W: Word>(number: i64) -> W {
    W::from_integer(&Integer::Small(number))
}

/// Adds to the first of the sums these transitions, without their first `depth` factors.
fn add_transitions<K: Key, W: Word>(
    transitions: &[Transition],
    depth: usize,
    sums: &mut [Sum<K, W>],
    sources: &Polynomials<K, W>,
    factors: &Polynomials<K, W>,
) {
    let [sum, inner_sums @ ..] = sums else { return };
    let factor_at =
        |transition: &Transition, depth: usize| transition.factors.get(depth).copied().unwrap_or(0);
    for group in transitions.chunk_by(|one, other| factor_at(one, depth) == factor_at(other, depth))
    {
        match (factor_at(&group[0], depth), group) {
            (0, _) => {
                for transition in group {
                    sum.add(
                        sources.at(transition.source as usize),
                        K::default(),
                        &word(transition.number),
                    );
                }
            }
            (factor, [only]) if factor_at(only, depth + 1) == 0 => {
                for (step, coefficient) in factors.at(factor.into()) {
                    sum.add(
                        sources.at(only.source as usize),
                        *step,
                        &coefficient.product(&word(only.number)),
                    );
                }
            }
            (factor, _) => {
                add_transitions(group, depth + 1, inner_sums, sources, factors);
                let inner = inner_sums[0].take();
                for (step, coefficient) in factors.at(factor.into()) {
                    sum.add(inner, *step, coefficient);
                }
            }
        }
    }
}

impl<K: Key, W: Word> Evaluator<K, W> {
    fn run(&mut self, job: &Job, find_integral: IntegralFinder) -> Result<Numerator> {
        let Self { factors, earlier, later, sums, unpacker } = self;
        factors.reset(job.factors.all.len());
        for (id, factor) in job.factors.all.iter().enumerate().filter(|&(id, _)| job.is_used[id]) {
            let packed = |(powers, coefficient): &(SmallVec<_>, Integer)| {
                (job.layout.step(powers), W::from_integer(coefficient))
            };
            factors.set(id, factor.terms.iter().map(packed));
        }
        earlier.reset(1);
        earlier.set(0, [(job.layout.one(), word(1))].into_iter());
        for layer in job.layers {
            later.reset(layer.states);
            let mut next_check = 1 << 20;
            for transitions in layer.transitions.chunk_by(|one, other| one.target == other.target) {
                let target = transitions[0].target as usize;
                if let [only @ Transition { factors: [0, ..], .. }] = transitions {
                    let (source, number) = (earlier.at(only.source as usize), word(only.number));
                    later.set(
                        target,
                        source
                            .iter()
                            .map(|(key, coefficient)| (*key, coefficient.product(&number))),
                    );
                } else {
                    add_transitions(transitions, 0, sums, earlier, factors);
                    later.set(target, sums[0].take().iter().cloned());
                }
                if later.terms.len() > next_check {
                    next_check += 1 << 20;
                    (job.context.watch)(
                        (earlier.terms.len() + later.terms.len()) * size_of::<(K, W)>(),
                    )?;
                }
            }
            std::mem::swap(earlier, later);
        }
        let outcomes = Vec::from_iter((0..earlier.ranges.len()).map(|place| earlier.at(place)));
        Ok(unpacker.unpack(&outcomes, job.layout, job.context.routing.denominators, find_integral))
    }
}
