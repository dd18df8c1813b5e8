//! The loop momenta of a sector alone: the lines of a vacuum graph, each standing for a *class* of
//! denominators that differ only in external momenta and masses.
//!
//! There are few such skeletons, so each is brought to its canonical form once, with all its
//! symmetries, and is afterwards only recognised.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::embedding::Pattern;
use super::target::Target;
use crate::bits::{bit, members, mix};
use crate::family::algebra::{Denominator, Elimination, MassId, Row, Signed, Sum, Vector};

/// Bounds the memory for routings that were seen.
const MOST_ROUTINGS: usize = 1 << 16;

/// A skeleton that does not factorise, in its canonical routing.
pub(crate) struct Skeleton {
    pub loops: usize,
    /// In the order of their values.
    pub ascending: Vec<Class>,
    /// Each symmetry as the images of all classes, end to end.
    symmetries: Vec<Signed>,
    target: Target,
}

pub(crate) struct Class {
    /// Among the images of a symmetry, where the loop momenta themselves come first.
    pub place: usize,
    pub loops: Sum,
    /// The same as a list.
    pub terms: Vec<Signed>,
}

/// One factor of an integral.
pub(crate) struct Factor {
    pub skeleton: Arc<Skeleton>,
    /// For each class of the skeleton, the sector's.
    pub sources: Vec<Signed>,
}

/// Each class with a mass that tells how it meets the others in vertices. No change of routing alters
/// that, so it guides the search for one.
fn marked(classes: &[Sum]) -> Vec<Denominator> {
    let mut partners = SmallVec::<[u64; 24]>::from_elem(0, classes.len());
    for (one, &own) in classes.iter().enumerate() {
        for (other, &theirs) in classes[..one].iter().enumerate() {
            // All are positive, so the greatest of a vertex is the sum of the other two.
            if let Some(third) = classes.iter().position(|&it| it == own + theirs) {
                let all = bit(one) | bit(other) | bit(third);
                members(all).for_each(|class| partners[class] |= all ^ bit(class));
            }
        }
    }
    let plain = |&own: &u64| {
        let further = members(own).fold(own, |all, partner| all | partners[partner]);
        mix(u64::from(own.count_ones() << 8 | further.count_ones()))
    };
    let plain: SmallVec<[u64; 24]> = partners.iter().map(plain).collect();
    let marked = |(index, &loops): (usize, &Sum)| {
        let around = members(partners[index]).map(|partner| mix(plain[partner]));
        let mark = around.fold(plain[index], u64::wrapping_add) >> 49;
        Denominator::new(Vector::of_loops(loops), mark as MassId)
    };
    classes.iter().enumerate().map(marked).collect()
}

/// The embeddings of some classes in themselves. The `pattern` is theirs.
fn symmetries_of(own: &[Denominator], pattern: &Pattern) -> Vec<Vec<Signed>> {
    // A target must have the first loop momenta, and a factor may have any.
    let rows = Elimination::complete(own.iter().map(|it| it.momentum)).rows;
    let rerouted =
        |(row, it): (&Row, &Denominator)| Denominator { momentum: row.momentum(), ..*it };
    let itself = Target::new(pattern.loops(), rows.iter().zip(own).map(rerouted).collect());
    let mut all = Vec::new();
    let _ = pattern.each_in::<()>(&itself, &mut 0, |found| {
        all.push(found.images.to_vec());
        ControlFlow::Continue(())
    });
    all
}

impl Skeleton {
    /// Of all ordered bases with signs, keeps at each step those that span the most and least classes.
    #[inline(never)]
    fn new(own: &[Denominator], pattern: &Pattern) -> Self {
        let start = Elimination::new(own.iter().map(|it| it.momentum));
        let (loops, mut symmetries) = (pattern.loops(), symmetries_of(own, pattern));
        // Classes that a symmetry exchanges begin alike.
        let is_least = |&class: &usize| symmetries.iter().all(|it| it[class].index() >= class);
        let mut best =
            Vec::from_iter((0..own.len()).filter(is_least).map(|it| chosen(&start, it, 1)));
        while best[0].rank < loops {
            best = Self::extended(&best);
        }
        let rows = &best[0].rows;
        let mut sources =
            Vec::from_iter((0..).zip(rows).map(|(at, row)| Signed::new(at, row.momentum().sign())));
        let class = |source: &Signed| rows[source.index()].basis.abs();
        sources.sort_by_key(|source| (class(source).terms().count(), -class(source)));
        let (classes, places) = (Vec::from_iter(sources.iter().map(class)), inverse(&sources));
        for symmetry in &mut symmetries {
            *symmetry = sources.iter().map(|it| it.through(symmetry).through(&places)).collect();
        }
        symmetries.sort_unstable();
        let mut ascending = Vec::from_iter((0..).zip(&classes).map(|(place, &loops)| Class {
            place,
            loops,
            terms: loops.terms().map(|(index, sign)| Signed::new(index, sign)).collect(),
        }));
        ascending.sort_by_key(|class| class.loops);
        let target = Target::new(loops, marked(&classes));
        Self { loops, ascending, symmetries: symmetries.concat(), target }
    }

    fn extended(states: &[Elimination]) -> Vec<Elimination> {
        let yields = Vec::from_iter(states.iter().map(|state| state.yields(state.rows.len())));
        let most = yields.iter().filter_map(|it| it.clone().max()).max();
        let (mut best, mut least, mut key) = (Vec::new(), Vec::new(), Vec::new());
        for (state, yields) in states.iter().zip(yields) {
            for (index, _) in yields.enumerate().filter(|it| Some(it.1) == most) {
                let (chosen, spanned) = (state.rows[index], state.parallel(index));
                for sign in [1, -1] {
                    let rest = Sum::unit(state.rank) * sign - chosen.basis;
                    key.clear();
                    key.extend(members(spanned).map(|at| state.rows[at]).map(|row| {
                        if row.rest == chosen.rest { row.basis + rest } else { row.basis - rest }
                            .abs()
                    }));
                    key.sort_unstable();
                    if best.is_empty() || key < least {
                        best.clear();
                        least.clone_from(&key);
                    }
                    if key == least {
                        best.push((state, index, sign));
                    }
                }
            }
        }
        best.into_iter().map(|(state, index, sign)| chosen(state, index, sign)).collect()
    }

    pub fn symmetry(&self, index: usize) -> &[Signed] {
        &self.symmetries[index * self.ascending.len()..][..self.ascending.len()]
    }

    pub fn symmetries(&self) -> impl Iterator<Item = &[Signed]> {
        self.symmetries.chunks_exact(self.ascending.len())
    }
}

fn chosen(state: &Elimination, index: usize, sign: i64) -> Elimination {
    let mut next = state.clone();
    next.choose(index, sign);
    next
}

fn inverse(images: &[Signed]) -> Vec<Signed> {
    let mut sources = vec![Signed::default(); images.len()];
    for (source, image) in images.iter().enumerate() {
        sources[image.index()] = Signed::new(source, image.sign());
    }
    sources
}

/// By their sorted marks.
type Known = FxHashMap<Vec<MassId>, Vec<Arc<Skeleton>>>;

/// Its answers do not depend on what it was asked before.
#[derive(Default)]
pub(crate) struct Skeletons {
    known: Known,
    /// The place of each one's factors.
    routings: FxHashMap<Box<[Sum]>, usize>,
    factors: Vec<Vec<Factor>>,
}

impl Skeletons {
    #[inline]
    pub fn factors(&mut self, classes: &[Sum]) -> &[Factor] {
        let place = self.routings.get(classes).copied().unwrap_or_else(|| self.add(classes));
        &self.factors[place]
    }

    #[inline(never)]
    fn add(&mut self, classes: &[Sum]) -> usize {
        if self.routings.len() == MOST_ROUTINGS {
            self.routings.clear();
            self.factors.clear();
        }
        let all = Elimination::complete(classes.iter().map(|&loops| Vector::of_loops(loops)));
        self.routings.insert(classes.into(), self.factors.len());
        self.factors
            .push(all.factors().map(|own| Factor::new(classes, own, &mut self.known)).collect());
        self.factors.len() - 1
    }
}

impl Factor {
    #[inline(never)]
    fn new(classes: &[Sum], own: u64, known: &mut Known) -> Self {
        let places = Vec::from_iter(members(own));
        let own = marked(&Vec::from_iter(places.iter().map(|&place| classes[place])));
        let (mut marks, pattern) =
            (Vec::from_iter(own.iter().map(|it| it.mass)), Pattern::new(&own));
        marks.sort_unstable();
        let alike = known.entry(marks).or_default();
        let recognised = |skeleton: &Arc<Skeleton>| {
            Some((skeleton.clone(), pattern.first_in(&skeleton.target)?))
        };
        let (skeleton, images) = alike.iter().find_map(recognised).unwrap_or_else(|| {
            alike.push(Arc::new(Skeleton::new(&own, &pattern)));
            recognised(&alike[alike.len() - 1]).expect("a skeleton is a routing of its own classes")
        });
        let source = |own: &Signed| Signed::new(places[own.index()], own.sign());
        Self { skeleton, sources: inverse(&images).iter().map(source).collect() }
    }
}
