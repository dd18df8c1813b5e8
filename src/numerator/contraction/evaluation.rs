//! Works out the polynomial of each state from the recorded transitions, layer by layer.
//!
//! What shares a factor is added before it is multiplied, as in Horner's scheme. So the degree is
//! high only at the end, where few states are left.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::factors::{CLASSES, Factors};
use super::packing::{Key, Layout, WORDS, Word};
use super::recording::{FACTORS, Layer, Transition};
use super::table::Sum;
use super::{Context, too_large};
use crate::algebra::Integer;
use crate::error::Result;

/// The polynomials of all outcomes, with each monomial split into its denominators and the rest.
#[derive(Default)]
pub(crate) struct Numerator {
    pub denominators: Vec<DenominatorTerms>,
    pub rests: Vec<Rest>,
}

/// The terms that have one product of the family's denominators.
pub(crate) struct DenominatorTerms {
    pub powers: SmallVec<[i16; 16]>,
    /// Each is the place of its rest, and its coefficient.
    pub terms: SmallVec<[(u32, Integer); 4]>,
}

pub(crate) struct Rest {
    pub outcome: usize,
    /// The variables besides the denominators, counted from 0, each with its power.
    pub powers: SmallVec<[(u16, i16); 6]>,
}

/// An evaluator for each width of monomials and of coefficients.
#[derive(Default)]
pub(super) struct Evaluators {
    narrow: Evaluator<[u64; 1], i64>,
    with_long_numbers: Evaluator<[u64; 1], i128>,
    with_long_monomials: Evaluator<[u64; 2], i64>,
    wide: Evaluator<[u64; 2], i128>,
    unbounded: Evaluator<[u64; WORDS], Integer>,
}

/// Upper bounds for the polynomial of a state.
#[derive(Clone, Copy, Default)]
struct Bounds {
    degrees: [u16; CLASSES],
    /// The sum of the absolute values of its coefficients.
    norm: f64,
}

/// Drops the transitions that lead to no outcome, and sorts the others by their targets and their factors.
fn prune_and_sort(layers: &mut [Layer]) {
    let mut is_needed = vec![true; layers.last().map_or(0, |layer| layer.states)];
    for place in (0..layers.len()).rev() {
        let mut is_source =
            vec![false; place.checked_sub(1).map_or(1, |before| layers[before].states)];
        let transitions = &mut layers[place].transitions;
        transitions.retain(|transition| is_needed[transition.target as usize]);
        for transition in &*transitions {
            is_source[transition.source as usize] = true;
        }
        transitions.sort_unstable_by_key(|transition| {
            let factors =
                transition.factors.iter().fold(0, |all, &factor| all << 16 | u64::from(factor));
            u128::from(transition.target) << 64 | u128::from(factors)
        });
        is_needed = is_source;
    }
}

/// Bounds that hold for all outcomes, and which of the factors are used.
fn final_bounds(layers: &[Layer], factors: &Factors) -> (Bounds, Vec<bool>) {
    let mut is_used = vec![false; factors.all.len()];
    let mut bounds = vec![Bounds { norm: 1.0, ..Bounds::default() }];
    let widen = |bounds: &mut Bounds, degrees: [u16; CLASSES]| {
        bounds.degrees = std::array::from_fn(|class| bounds.degrees[class].max(degrees[class]));
    };
    for layer in layers {
        let mut next = vec![Bounds::default(); layer.states];
        for transition in &layer.transitions {
            let Bounds { mut degrees, mut norm } = bounds[transition.source as usize];
            for &id in transition.factors.iter().take_while(|&&id| id != 0) {
                let factor = &factors.all[usize::from(id)];
                is_used[usize::from(id)] = true;
                degrees = std::array::from_fn(|class| degrees[class] + factor.degrees[class]);
                norm *= factor.norm;
            }
            let target = &mut next[transition.target as usize];
            target.norm += norm * (transition.number as f64).abs();
            widen(target, degrees);
        }
        bounds = next;
    }
    let mut all = Bounds::default();
    for outcome in bounds {
        all.norm = all.norm.max(outcome.norm);
        widen(&mut all, outcome.degrees);
    }
    (all, is_used)
}

impl Evaluators {
    pub fn evaluate(
        &mut self,
        layers: &mut [Layer],
        factors: &Factors,
        context: &Context,
    ) -> Result<Numerator> {
        prune_and_sort(layers);
        if layers[0].transitions.is_empty() {
            return Ok(Numerator::default());
        }
        let (bounds, is_used) = final_bounds(layers, factors);
        let mut occurs = vec![false; factors.classes.len()];
        for (factor, _) in factors.all.iter().zip(&is_used).filter(|(_, is_used)| **is_used) {
            for &(variable, _) in factor.terms.iter().flat_map(|(monomial, _)| monomial) {
                occurs[usize::from(variable)] = true;
            }
        }
        let layout = Layout::new(factors.classes.iter().enumerate().map(|(variable, &class)| {
            let below = factors.inverse_powers.get(variable).copied().unwrap_or(0);
            if occurs[variable] { (below, bounds.degrees[class as usize]) } else { (0, 0) }
        }));
        let job = Job { layers, factors, is_used: &is_used, layout: &layout, context };
        // One spare bit is far more than the rounding of the bound can take.
        let fits = |bits: i32| bounds.norm < 2_f64.powi(bits - 2);
        match layout.words {
            1 if fits(64) => self.narrow.run(&job),
            1 if fits(128) => self.with_long_numbers.run(&job),
            2 if fits(64) => self.with_long_monomials.run(&job),
            2 if fits(128) => self.wide.run(&job),
            ..=WORDS => self.unbounded.run(&job),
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
}

impl<K, W> Default for Evaluator<K, W> {
    fn default() -> Self {
        Self {
            factors: Polynomials::new(),
            earlier: Polynomials::new(),
            later: Polynomials::new(),
            sums: std::array::from_fn(|_| Sum::default()),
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
    fn run(&mut self, job: &Job) -> Result<Numerator> {
        let Self { factors, earlier, later, sums } = self;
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
        Ok(unpack(earlier, job))
    }
}

fn unpack<K: Key, W: Word>(outcomes: &Polynomials<K, W>, job: &Job) -> Numerator {
    let count = job.context.routing.denominators;
    let (denominator_fields, other_fields) = job.layout.fields.split_at(count);
    let denominator_mask: K = job.layout.mask(0..count);
    let other_mask: K = job.layout.mask(count..job.layout.fields.len());
    let mut numerator = Numerator::default();
    let mut denominator_places = FxHashMap::<K, usize>::default();
    let mut rest_places = FxHashMap::<K, u32>::default();
    for outcome in 0..outcomes.ranges.len() {
        rest_places.clear();
        for &(key, ref coefficient) in outcomes.at(outcome) {
            let rest = *rest_places.entry(key.masked(other_mask)).or_insert_with(|| {
                let powers =
                    (0..).zip(other_fields).map(|(variable, field)| (variable, field.power(key)));
                numerator.rests.push(Rest {
                    outcome,
                    powers: powers.filter(|&(_, power)| power != 0).collect(),
                });
                numerator.rests.len() as u32 - 1
            });
            let place =
                *denominator_places.entry(key.masked(denominator_mask)).or_insert_with(|| {
                    let powers = denominator_fields.iter().map(|field| field.power(key)).collect();
                    numerator
                        .denominators
                        .push(DenominatorTerms { powers, terms: SmallVec::new() });
                    numerator.denominators.len() - 1
                });
            numerator.denominators[place].terms.push((rest, coefficient.to_integer()));
        }
    }
    numerator
}
