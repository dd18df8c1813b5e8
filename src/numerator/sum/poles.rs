//! Brings the coefficient of an integral to a form in which every denominator is a true pole.
//!
//! A common denominator can multiply the terms many times over, so it is formed only for those terms
//! in which a pole cancels. Whether it does is first tried at one point modulo a prime, where the pole's
//! polynomial vanishes. A value other than 0 proves that it stays, and a 0 is followed by an exact division.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::algebra::{Algebra, Object};
use super::residues::{PRIME, Point, inverse, times};
use super::terms::{Terms, product, quotient, sum};

/// In a longer sum, a common denominator is not tried, since it hardly ever makes that shorter.
const MOST_TERMS_TO_JOIN: usize = 2000;

/// Poles, each by the place of the outer part that has it alone, with their powers.
pub(super) type Poles = SmallVec<[(u32, i32); 2]>;

/// Some poles times a polynomial.
#[derive(Clone)]
pub(crate) struct Part {
    pub poles: Poles,
    pub terms: Terms,
}

struct Pole {
    terms: Terms,
    /// A point at which the polynomial vanishes. `None` if it is linear in no variable.
    root: Option<Point>,
}

/// What one thread knows of the poles that it has met.
pub(super) struct PoleTests {
    generic: Point,
    poles: FxHashMap<u32, Arc<Pole>>,
    /// Each outer part as its objects and its poles.
    splits: FxHashMap<u32, (u32, Poles)>,
}

impl PoleTests {
    pub fn new(variables: usize) -> Self {
        Self {
            generic: Point::generic(variables),
            poles: FxHashMap::default(),
            splits: FxHashMap::default(),
        }
    }
}

impl Pole {
    fn new(terms: Terms) -> Self {
        let variables = terms[0].0.len();
        let is_linear = |&variable: &usize| {
            terms.iter().map(|(exponents, _)| exponents[variable]).max() == Some(1)
        };
        let root = (0..variables).find(is_linear).map(|variable| {
            let mut point = Point::generic(variables);
            point.set(variable, 1);
            let [rest, slope] = [0, 1]
                .map(|power| point.value(terms.iter().filter(|(own, _)| own[variable] == power)));
            let value = times(PRIME - rest, inverse(slope));
            point.set(variable, value);
            point
        });
        Self { terms, root }
    }
}

impl Part {
    fn power_of(&self, pole: u32) -> i32 {
        self.poles.iter().find(|&&(own, _)| own == pole).map_or(0, |&(_, power)| power)
    }

    fn lowest_power(&self, variable: usize) -> i16 {
        self.terms.iter().map(|(exponents, _)| exponents[variable]).min().unwrap_or(0)
    }
}

impl Algebra<'_> {
    /// Cancels what can be cancelled. With `is_alone`, the parts are in the result of a tree, and get
    /// one denominator if that makes them no longer.
    pub(super) fn cancel_poles(&self, parts: &mut Vec<Part>, is_alone: bool) {
        if parts.iter().all(|part| part.poles.is_empty()) {
            return;
        }
        while self.cancel_a_pole(parts) {}
        if is_alone {
            self.join_if_no_longer(parts);
        }
    }

    pub(super) fn compare_poles(&self, one: &Poles, other: &Poles) -> Ordering {
        match one.iter().zip(other).find(|(own, theirs)| own != theirs) {
            Some((own, theirs)) => self.outer.compare(own.0, theirs.0).then(own.1.cmp(&theirs.1)),
            None => one.len().cmp(&other.len()),
        }
    }

    /// An outer part as the place of its objects, and its poles.
    pub(super) fn split(&mut self, outer: u32) -> (u32, Poles) {
        if let Some(known) = self.pole_tests.splits.get(&outer) {
            return known.clone();
        }
        let mut objects = Vec::new();
        let mut poles = Poles::new();
        for (object, power) in self.outer.at(outer).clone() {
            let Object::Pole(polynomial) = &object else {
                objects.push((object, power));
                continue;
            };
            let term = |(names, factor): (&Vec<String>, &num_rational::BigRational)| {
                (
                    self.exponents(names).expect("a pole is made of the variables"),
                    factor.to_integer().into(),
                )
            };
            let mut terms = Terms::from_iter(polynomial.terms().map(term));
            terms.sort_unstable_by(|(one, _), (other, _)| other.cmp(one));
            let place = self.outer.place_of(&vec![(object, 1)]);
            self.pole_tests.poles.entry(place).or_insert_with(|| Pole::new(terms).into());
            poles.push((place, power));
        }
        let split = (self.outer.place_of(&objects), poles);
        self.pole_tests.splits.insert(outer, split.clone());
        split
    }

    /// Each pole of these parts with its highest power, in their order.
    fn highest_powers<'p>(&self, parts: impl Iterator<Item = &'p Part>) -> Poles {
        let mut all = Poles::new();
        for &(pole, power) in parts.flat_map(|part| &part.poles) {
            match all.iter_mut().find(|(known, _)| *known == pole) {
                Some((_, highest)) => *highest = power.max(*highest),
                None => all.push((pole, power)),
            }
        }
        all.sort_by(|one, other| self.outer.compare(one.0, other.0));
        all
    }

    /// The numerator of the sum of these parts over their common denominator, given the value of each
    /// part's polynomial and of each pole's.
    fn numerator_at(
        &self,
        parts: &[&Part],
        of_part: impl Fn(&Part) -> u64,
        of_pole: impl Fn(&Terms) -> u64,
    ) -> u64 {
        if let [only] = parts {
            return of_part(only);
        }
        let mut values = SmallVec::<[u64; 8]>::from_iter(parts.iter().map(|part| of_part(part)));
        for (pole, highest) in self.highest_powers(parts.iter().copied()) {
            let factor = of_pole(&self.pole_tests.poles[&pole].terms);
            for (part, value) in parts.iter().zip(&mut values) {
                *value =
                    (part.power_of(pole)..highest).fold(*value, |value, _| times(value, factor));
            }
        }
        values.into_iter().fold(0, |sum, value| (sum + value) % PRIME)
    }

    /// The sum of these parts over their common denominator. `None` once it has more terms than `most`.
    fn joined(&self, parts: &[&Part], most: usize) -> Option<Part> {
        let poles = self.highest_powers(parts.iter().copied());
        let mut whole = Terms::new();
        for part in parts {
            let mut terms = part.terms.clone();
            for &(pole, highest) in &poles {
                for _ in part.power_of(pole)..highest {
                    terms = Some(product(&terms, &self.pole_tests.poles[&pole].terms))
                        .filter(|terms| terms.len() <= most)?;
                }
            }
            whole = sum(whole, terms);
        }
        Some(Part { poles, terms: whole })
    }

    /// The sum of parts that all have one power of a pole, with a lower power of it if that is possible.
    fn with_lower_power(&self, parts: &[&Part], place: u32) -> Option<Part> {
        let pole = &self.pole_tests.poles[&place];
        if let Some(root) = &pole.root
            && self.numerator_at(parts, |part| root.value(&part.terms), |terms| root.value(terms))
                != 0
        {
            return None;
        }
        let whole = match parts {
            [only] => Cow::Borrowed(*only),
            _ => Cow::Owned(self.joined(parts, usize::MAX)?),
        };
        let mut sum =
            Part { poles: whole.poles.clone(), terms: quotient(&whole.terms, &pole.terms)? };
        for (_, power) in sum.poles.iter_mut().filter(|(own, _)| *own == place) {
            *power -= 1;
        }
        sum.poles.retain(|(_, power)| *power > 0);
        Some(sum)
    }

    /// The sum of parts that all have the lowest power of a variable, if that power cancels between them.
    fn without_lowest_power(&self, parts: &[&Part], variable: usize, lowest: i16) -> Option<Part> {
        let mut point = self.pole_tests.generic.clone();
        point.set(variable, 1);
        let with_power = |terms: &Terms, power: i16| {
            point.value(terms.iter().filter(|(own, _)| own[variable] == power))
        };
        if self.numerator_at(
            parts,
            |part| with_power(&part.terms, lowest),
            |terms| with_power(terms, 0),
        ) != 0
        {
            return None;
        }
        self.joined(parts, usize::MAX)
            .filter(|sum| sum.terms.is_empty() || sum.lowest_power(variable) > lowest)
    }

    /// Cancels one factor between a numerator and a denominator. Returns whether there was one.
    fn cancel_a_pole(&self, group: &mut Vec<Part>) -> bool {
        let those = |is_such: &dyn Fn(&Part) -> bool| {
            Vec::from_iter((0..group.len()).filter(|&at| is_such(&group[at])))
        };
        let parts_at = |places: &[usize]| Vec::from_iter(places.iter().map(|&at| &group[at]));
        let within_part = || {
            let mut pairs = group
                .iter()
                .enumerate()
                .flat_map(|(at, part)| part.poles.iter().map(move |&(pole, _)| (at, pole)));
            pairs.find_map(|(at, pole)| {
                Some((vec![at], self.with_lower_power(&[&group[at]], pole)?))
            })
        };
        let between_parts = || {
            self.highest_powers(group.iter()).into_iter().find_map(|(pole, highest)| {
                let places = Some(those(&|part| part.power_of(pole) == highest))
                    .filter(|places| places.len() > 1)?;
                let sum = self.with_lower_power(&parts_at(&places), pole)?;
                Some((places, sum))
            })
        };
        let of_variable = || {
            (0..self.shared.variables.len()).find_map(|variable| {
                let lowest = group
                    .iter()
                    .map(|part| part.lowest_power(variable))
                    .min()
                    .filter(|&lowest| lowest < 0)?;
                let places = Some(those(&|part| part.lowest_power(variable) == lowest))
                    .filter(|places| places.len() > 1)?;
                let sum = self.without_lowest_power(&parts_at(&places), variable, lowest)?;
                Some((places, sum))
            })
        };
        let Some((places, sum)) = within_part().or_else(between_parts).or_else(of_variable) else {
            return false;
        };
        for place in places.into_iter().rev() {
            group.remove(place);
        }
        let (place, sum) =
            match group.binary_search_by(|part| self.compare_poles(&part.poles, &sum.poles)) {
                Ok(place) => (place, self.joined(&[&group.remove(place), &sum], usize::MAX)),
                Err(place) => (place, Some(sum)),
            };
        if let Some(sum) = sum.filter(|sum| !sum.terms.is_empty()) {
            group.insert(place, sum);
        }
        true
    }

    fn join_if_no_longer(&self, group: &mut Vec<Part>) {
        let length: usize = group.iter().map(|part| part.terms.len() + part.poles.len()).sum();
        if length <= MOST_TERMS_TO_JOIN
            && group.len() > 1
            && let Some(sum) = self.joined(&Vec::from_iter(&*group), 4 * length)
            && sum.terms.len() + sum.poles.len() <= length
        {
            *group = vec![sum];
        }
    }
}
