//! Sorts the terms of the final polynomials by their integrals, and drops those that vanish.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::algebra::Integer;
use crate::numerator::packing::{Key, Layout, Word};
use crate::numerator::sum::Integral;

/// Gives the integral that is left with these powers of the denominators in the numerator, or `None`
/// if that vanishes.
pub(crate) type IntegralFinder<'a> = &'a mut dyn FnMut(&[i16]) -> Option<Integral>;

/// The polynomials of all outcomes, with each monomial split into its denominators and the rest.
#[derive(Default)]
pub(crate) struct Numerator {
    pub groups: Vec<Group>,
    /// Each is the place of its rest, and its coefficient.
    pub terms: Vec<(u32, Integer)>,
    pub rests: Vec<Rest>,
}

/// The terms that have one product of the family's denominators.
pub(crate) struct Group {
    pub integral: Integral,
    /// The sum of the powers in that product.
    pub degree: i32,
    pub terms: Range<usize>,
}

pub(crate) struct Rest {
    pub outcome: usize,
    /// The variables besides the denominators, counted from 0, each with its power.
    pub powers: SmallVec<[(u16, i16); 6]>,
}

/// The place of a group whose integral vanishes.
const DROPPED: u32 = u32::MAX;

/// The memory that is used again for each numerator.
pub(super) struct Unpacker<K> {
    group_places: FxHashMap<K, u32>,
    rest_places: FxHashMap<K, u32>,
    groups_of_terms: Vec<u32>,
}

impl<K> Default for Unpacker<K> {
    fn default() -> Self {
        Self {
            group_places: FxHashMap::default(),
            rest_places: FxHashMap::default(),
            groups_of_terms: Vec::new(),
        }
    }
}

impl<K: Key> Unpacker<K> {
    /// The first variables of the layout are so many `denominators`.
    pub fn unpack<W: Word>(
        &mut self,
        outcomes: &[&[(K, W)]],
        layout: &Layout,
        denominators: usize,
        find_integral: IntegralFinder,
    ) -> Numerator {
        let mut groups = self.find_groups(outcomes, layout, denominators, find_integral);
        // Each group gets its room, and its range then grows as the terms arrive.
        let mut count = 0;
        for group in &mut groups {
            let size = group.terms.len();
            group.terms = count..count;
            count += size;
        }
        let mut terms = vec![(0, Integer::ZERO); count];
        let mut rests = Vec::new();
        let mask: K = layout.mask(denominators..layout.fields.len());
        let mut groups_of_terms = self.groups_of_terms.iter();
        for (outcome, polynomial) in outcomes.iter().enumerate() {
            self.rest_places.clear();
            for (&(key, ref coefficient), &group) in polynomial.iter().zip(&mut groups_of_terms) {
                let Some(group) = groups.get_mut(group as usize) else { continue };
                let rest = *self.rest_places.entry(key.masked(mask)).or_insert_with(|| {
                    let powers = layout.fields[denominators..].iter().map(|field| field.power(key));
                    let powers = (0..).zip(powers).filter(|&(_, power)| power != 0).collect();
                    rests.push(Rest { outcome, powers });
                    rests.len() as u32 - 1
                });
                terms[group.terms.end] = (rest, coefficient.to_integer());
                group.terms.end += 1;
            }
        }
        Numerator { groups, terms, rests }
    }

    /// Notes the group of each term. The range of each group has its length, but not yet its place.
    fn find_groups<W>(
        &mut self,
        outcomes: &[&[(K, W)]],
        layout: &Layout,
        denominators: usize,
        find_integral: IntegralFinder,
    ) -> Vec<Group> {
        let terms: usize = outcomes.iter().map(|polynomial| polynomial.len()).sum();
        // Clearing takes time for the whole table, so one that a large numerator has left is not kept.
        self.group_places.clear();
        self.group_places.shrink_to(16 * terms);
        self.groups_of_terms.clear();
        let mask: K = layout.mask(0..denominators);
        let mut groups = Vec::<Group>::new();
        let mut powers = vec![0; denominators];
        for &(key, _) in outcomes.iter().copied().flatten() {
            let place = *self.group_places.entry(key.masked(mask)).or_insert_with(|| {
                for (power, field) in powers.iter_mut().zip(&layout.fields) {
                    *power = field.power(key);
                }
                let Some(integral) = find_integral(&powers) else { return DROPPED };
                let degree = powers.iter().map(|&power| i32::from(power)).sum();
                groups.push(Group { integral, degree, terms: 0..0 });
                groups.len() as u32 - 1
            });
            if let Some(group) = groups.get_mut(place as usize) {
                group.terms.end += 1;
            }
            self.groups_of_terms.push(place);
        }
        groups
    }
}
