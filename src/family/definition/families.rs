//! Integral families with their kinematics.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::kinematics::Kinematics;
use super::memory::Memory;
use super::propagator::Propagator;
use crate::family::algebra::{Names, Polynomial, Unsolved};

#[derive(Debug)]
pub(crate) struct Family {
    pub name: Arc<str>,
    pub names: Arc<Names>,
    pub propagators: Vec<Propagator>,
    /// The places of each top sector, as bits. If none is stated, it has all places.
    pub tops: Vec<u128>,
    /// The places that are cut, likewise.
    pub cuts: u128,
    /// What was added to its loop momenta to rid the propagators of fractions of external ones.
    pub shifts: Vec<String>,
}

impl Family {
    /// Each of [`Names::products`] by the inverse propagators, which are the symbols `#1`, `#2`, ….
    /// This fails for no family that was read.
    pub fn products(&self) -> Result<Vec<Polynomial>, Unsolved> {
        let equation = |(place, it): (usize, &Propagator)| {
            &it.form - &Polynomial::symbol(&format!("#{place}"))
        };
        let equations = Vec::from_iter((1..).zip(&self.propagators).map(equation));
        Polynomial::solve(&equations, &self.names.products())
    }

    /// The places that can have a positive power, as bits.
    pub fn denominators(&self) -> u128 {
        self.tops.iter().fold(0, |all, top| all | top)
    }

    /// The last of those places, counted from 1.
    pub fn last_denominator(&self) -> u32 {
        self.denominators().ilog2() + 1
    }

    /// From 0.
    pub fn cut_places(&self) -> impl Iterator<Item = usize> {
        (0..self.propagators.len()).filter(|place| self.cuts >> place & 1 == 1)
    }

    /// A monomial of a scalar product and invariants: its momenta, and then the rest.
    pub fn factors<'a>(&self, monomial: &'a [String]) -> (Vec<&'a String>, Vec<&'a String>) {
        monomial.iter().partition(|it| self.names.degree(std::slice::from_ref(it)) > 0)
    }
}

/// All that defines some families. Parts store it, for the merge.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stored {
    pub families: String,
    pub kinematics: String,
    pub crossings: bool,
}

/// Integral families and their kinematics, as Kira's two files state them. Cloning is cheap.
///
/// A [`Survey`](crate::families::Survey) makes them for a process, and a [`Mapper`](crate::families::Mapper)
/// takes graphs to them.
#[derive(Clone, Debug)]
pub struct Families {
    pub(crate) list: Arc<[Family]>,
    pub(crate) kinematics: Arc<Kinematics>,
    pub(crate) stored: Stored,
    pub(crate) memory: Memory,
    /// Those that were read.
    pub(crate) files: Vec<PathBuf>,
}

impl Families {
    /// Whether a graph may also go to a family whose legs are permuted, where their squared momenta
    /// are equal. At first it may only if their folder says so.
    pub fn with_crossings(mut self, are_allowed: bool) -> Self {
        self.stored.crossings = are_allowed;
        self
    }

    /// Whether graphs may go to them with their legs permuted.
    pub fn has_crossings(&self) -> bool {
        self.stored.crossings
    }

    /// The families' names, in their order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.list.iter().map(|family| &*family.name)
    }

    /// The texts of `integralfamilies.yaml` and `kinematics.yaml`.
    pub fn texts(&self) -> [&str; 2] {
        [&self.stored.families, &self.stored.kinematics]
    }

    /// Names for so many loop momenta, where a graph has no family: the first one's that has enough.
    pub(crate) fn spare_names(&self, loops: usize) -> Arc<Names> {
        let Kinematics { momenta, invariants, .. } = &*self.kinematics;
        let is_free = |name: &String| {
            !momenta.contains(name)
                && invariants.iter().all(|(other, _)| other != name)
                && self.names().all(|other| other != name)
        };
        let own = || {
            self.kinematics
                .names(
                    (1..).map(|number| format!("k{number}")).filter(is_free).take(loops).collect(),
                )
                .into()
        };
        self.list
            .iter()
            .find(|family| family.names.loops.len() >= loops)
            .map_or_else(own, |family| family.names.clone())
    }

    /// The names of all momenta that graphs with up to so many loops can have.
    pub(crate) fn momenta(&self, loops: usize) -> Vec<String> {
        let (mut names, spare) = (self.kinematics.momenta.clone(), self.spare_names(loops));
        for name in self.list.iter().flat_map(|family| &family.names.loops).chain(&spare.loops) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        names
    }
}
