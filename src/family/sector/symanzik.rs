//! The Symanzik polynomials of some denominators, in a form that does not depend on their order.
//!
//! U, F, the masses and the powers fix an integral, numerators included. Unlike a
//! [`Sector`](super::Sector), they know the true kinematics. So they also find the integrals that are
//! equal only because some legs have equal squares. The order of the lines is chosen by Pak's method.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bits::{below, bit, members, mix, subsets};
use crate::family::algebra::{Polynomial, Sum, Vector, determinant};

/// Beyond so many sets of lines, the polynomials are not worked out.
const MOST_SUBSETS: u64 = 500_000;
/// Only a highly symmetric graph has so many orders that are equally good, and then any of them will do.
const MOST_TIES: usize = 5040;

/// The monomials of U and of F without its masses. Each is a set of lines.
pub(crate) struct Symanzik {
    lines: usize,
    /// Those of U, whose coefficients are all 1.
    trees: Vec<u64>,
    /// Those of F, each with the momentum whose square is its coefficient.
    cuts: Vec<(u64, Sum)>,
}

/// Two integrals with equal forms are equal.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct CanonicalForm<Label> {
    labels: Vec<Label>,
    /// The distinct coefficients of F, in order.
    squares: Vec<Polynomial>,
    /// Each monomial with the place of its coefficient there, counted from 1. Those of U have 0.
    monomials: Vec<(u64, usize)>,
}

impl Symanzik {
    /// By the formula of Cauchy and Binet. `None` if the momenta are too many, or if a determinant of
    /// theirs is not 0 or ±1, as it always is for a graph.
    pub fn new(momenta: &[Vector], loops: usize) -> Option<Self> {
        let lines = momenta.len();
        let mut count = 1_u64;
        for size in 0..lines.min(loops + 1) as u64 {
            count = count * (lines as u64 - size) / (size + 1);
            (count <= MOST_SUBSETS && lines < 64).then_some(())?;
        }
        let mut signs = FxHashMap::default();
        let mut trees = Vec::new();
        for set in subsets(lines, loops) {
            match determinant(&Vec::from_iter(members(set).map(|line| momenta[line]))) {
                0 => {}
                sign @ (1 | -1) => {
                    signs.insert(set, sign);
                    trees.push(set);
                }
                _ => return None,
            }
        }
        let cut = |set: u64| {
            let term = |(place, line): (usize, usize)| {
                let minor = signs.get(&(set ^ bit(line))).copied().unwrap_or(0);
                momenta[line].external * if place % 2 == 0 { minor } else { -minor }
            };
            let momentum = members(set).enumerate().map(term).fold(Sum::ZERO, |sum, own| sum + own);
            (momentum != Sum::ZERO).then_some((set, momentum.abs()))
        };
        Some(Self {
            lines,
            trees,
            cuts: subsets(lines, loops + 1).into_iter().filter_map(cut).collect(),
        })
    }

    /// Each line has a label with all else that matters of it. `square` gives the square of a momentum.
    pub fn canonical_form<Label: Clone + Hash>(
        &self,
        labels: &[Label],
        square: impl Fn(Sum) -> Polynomial,
    ) -> CanonicalForm<Label> {
        let mut of_momenta = FxHashMap::default();
        for &(_, momentum) in &self.cuts {
            of_momenta.entry(momentum).or_insert_with(|| square(momentum));
        }
        let mut squares = Vec::from_iter(of_momenta.values().filter(|own| !own.is_zero()).cloned());
        squares.sort();
        squares.dedup();
        let places = FxHashMap::from_iter(
            of_momenta.iter().map(|(&momentum, own)| (momentum, squares.binary_search(own).ok())),
        );
        let mut monomials = Vec::from_iter(self.trees.iter().map(|&set| (set, 0)));
        monomials.extend(
            self.cuts.iter().filter_map(|&(set, momentum)| Some((set, places[&momentum]? + 1))),
        );

        let marks = Vec::from_iter(labels.iter().map(|label| FxBuildHasher.hash_one(label)));
        let order = self.best_order(&monomials, &marks);
        for (set, _) in &mut monomials {
            *set = (0..).zip(&order).map(|(place, &line)| (*set >> line & 1) << place).sum();
        }
        monomials.sort_unstable();
        let labels = order.iter().map(|&line| labels[line].clone()).collect();
        CanonicalForm { labels, squares, monomials }
    }

    /// Adds one line at a time to the orders that are best so far. Those are compared by a hash of the
    /// monomials as far as they show them. A collision could only hide that two integrals are equal.
    fn best_order(&self, monomials: &[(u64, usize)], marks: &[u64]) -> Vec<usize> {
        let extended = |hashes: &[u64], line: usize| {
            let pairs = hashes.iter().zip(monomials);
            Vec::from_iter(pairs.map(|(hash, (set, _))| mix(hash.wrapping_add(set >> line & 1))))
        };
        let start = Vec::from_iter(monomials.iter().map(|&(_, place)| mix(place as u64)));
        let mut best = vec![(Vec::new(), start)];
        for _ in 0..self.lines {
            let (mut least, mut tied) = (u64::MAX, Vec::new());
            for (order, hashes) in &best {
                for line in members(below(self.lines)).filter(|line| !order.contains(line)) {
                    let hashes = extended(hashes, line);
                    let score =
                        hashes.iter().fold(marks[line], |sum, hash| sum.wrapping_add(*hash));
                    if score < least {
                        least = score;
                        tied.clear();
                    }
                    if score == least && tied.len() < MOST_TIES {
                        tied.push(([&order[..], &[line]].concat(), hashes));
                    }
                }
            }
            best = tied;
        }
        best.swap_remove(0).0
    }
}
