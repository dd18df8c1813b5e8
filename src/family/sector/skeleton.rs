//! The loop momenta of a sector alone: the lines of a vacuum graph, each standing for a *class* of
//! denominators that differ only in external momenta and masses.
//!
//! There are few such skeletons, so each is brought to its canonical form once, with all its
//! symmetries, and is afterwards only recognised.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::embedding::{Pattern, Target};
use crate::family::algebra::{Denominator, Elimination, MASSLESS, Signed, Sum, Vector};

/// Bounds the memory for routings that were seen.
const MOST_ROUTINGS: usize = 1 << 16;

/// A skeleton that does not factorise, in its canonical routing.
pub(crate) struct Skeleton {
    pub loops: usize,
    /// The loop momenta themselves come first.
    pub classes: Vec<Sum>,
    /// Each symmetry as the images of all classes, end to end.
    symmetries: Vec<Signed>,
    target: Target,
}

/// One factor of an integral.
pub(crate) struct Factor {
    pub skeleton: Arc<Skeleton>,
    /// For each class of the skeleton, the sector's.
    pub sources: Vec<Signed>,
}

fn as_denominators(classes: impl Iterator<Item = Sum>) -> Vec<Denominator> {
    classes.map(|loops| Denominator::new(Vector::of_loops(loops), MASSLESS)).collect()
}

impl Skeleton {
    /// Of all ordered bases with signs, keeps at each step those that span the most and least classes.
    fn new(classes: &[Denominator]) -> Self {
        let mut best = vec![Elimination::new(classes.iter().map(|it| it.momentum))];
        while best[0].rows.iter().any(|row| !row.is_spanned()) {
            best = Self::extended(&best);
        }
        let loops = best[0].rank;
        let mut classes: Vec<Sum> = best[0].rows.iter().map(|row| row.basis.abs()).collect();
        classes.sort_by_key(|&class| (class.terms().count(), -class));
        let frame = |state: &Elimination| {
            let mut sources = vec![Signed::default(); classes.len()];
            for (source, row) in state.rows.iter().enumerate() {
                let class = classes.iter().position(|&class| class == row.basis.abs()).unwrap_or(0);
                sources[class] = Signed::new(source, row.momentum().sign());
            }
            sources
        };
        let first = inverse(&frame(&best[0]));
        let with_negative = |state| {
            let images: Vec<Signed> =
                frame(state).iter().map(|source| source.through(&first)).collect();
            [images.iter().map(|image| image.times(-1)).collect(), images]
        };
        let mut symmetries: Vec<Vec<Signed>> = best.iter().flat_map(with_negative).collect();
        symmetries.sort_unstable();
        let target = Target::new(loops, as_denominators(classes.iter().copied()));
        Self { loops, classes, symmetries: symmetries.concat(), target }
    }

    fn extended(states: &[Elimination]) -> Vec<Elimination> {
        let open = |state: &'_ Elimination| -> Vec<usize> {
            (0..state.rows.len()).filter(|&at| !state.rows[at].is_spanned()).collect()
        };
        let choices = states.iter().flat_map(|state| {
            open(state).into_iter().map(move |index| (state, index, state.parallel(index).count()))
        });
        let choices: Vec<_> = choices.collect();
        let most = choices.iter().map(|&(.., spanned)| spanned).max();
        let (mut best, mut least) = (Vec::new(), SmallVec::<[Sum; 8]>::new());
        for &(state, index, _) in choices.iter().filter(|&&(.., spanned)| Some(spanned) == most) {
            // Reversing all momenta is always a symmetry, and is added at the end.
            for &sign in &[1, -1][..1 + usize::from(state.rank > 0)] {
                let mut next = state.clone();
                next.choose(index, sign);
                let mut key: SmallVec<[Sum; 8]> =
                    state.parallel(index).map(|at| next.rows[at].basis.abs()).collect();
                key.sort_unstable();
                if best.is_empty() || key < least {
                    (best, least) = (vec![next], key);
                } else if key == least {
                    best.push(next);
                }
            }
        }
        best
    }

    pub fn symmetry(&self, index: usize) -> &[Signed] {
        &self.symmetries[index * self.classes.len()..][..self.classes.len()]
    }

    pub fn symmetries(&self) -> impl Iterator<Item = &[Signed]> {
        self.symmetries.chunks_exact(self.classes.len())
    }
}

pub(crate) fn inverse(images: &[Signed]) -> Vec<Signed> {
    let mut sources = vec![Signed::default(); images.len()];
    for (source, image) in images.iter().enumerate() {
        sources[image.index()] = Signed::new(source, image.sign());
    }
    sources
}

/// Its answers do not depend on what it was asked before.
#[derive(Default)]
pub(crate) struct Skeletons {
    /// By their numbers of classes and by how many of those each one forms a vertex with.
    known: FxHashMap<Vec<u8>, Vec<Arc<Skeleton>>>,
    routings: FxHashMap<SmallVec<[Sum; 16]>, Vec<Factor>>,
}

impl Skeletons {
    pub fn factors(&mut self, classes: &SmallVec<[Sum; 16]>) -> &[Factor] {
        if !self.routings.contains_key(classes) {
            let all = Elimination::complete(classes.iter().map(|&loops| Vector::of_loops(loops)));
            let factors =
                all.factors().iter().map(|members| self.factor(classes, members)).collect();
            if self.routings.len() == MOST_ROUTINGS {
                self.routings.clear();
            }
            self.routings.insert(classes.clone(), factors);
        }
        &self.routings[classes]
    }

    fn factor(&mut self, classes: &[Sum], members: &[usize]) -> Factor {
        let own = as_denominators(members.iter().map(|&member| classes[member]));
        let has =
            |loops: Sum| own.binary_search_by_key(&loops.abs(), |it| it.momentum.loops).is_ok();
        let partners = |one: &Denominator| {
            let (one, others) = (one.momentum.loops, own.iter().map(|it| it.momentum.loops));
            others.filter(|&other| has(one + other) || has(one - other)).count() as u8
        };
        let (mut invariant, pattern): (Vec<u8>, _) =
            (own.iter().map(partners).collect(), Pattern::new(&own));
        invariant.sort_unstable();
        let alike = self.known.entry(invariant).or_default();
        let recognised = |skeleton: &Arc<Skeleton>| {
            Some((skeleton.clone(), pattern.first_in(&skeleton.target)?))
        };
        let (skeleton, images) = alike.iter().find_map(recognised).unwrap_or_else(|| {
            alike.push(Arc::new(Skeleton::new(&own)));
            recognised(&alike[alike.len() - 1]).expect("a skeleton is a routing of its own classes")
        });
        let sources = inverse(&images)
            .iter()
            .map(|own| Signed::new(members[own.index()], own.sign()))
            .collect();
        Factor { skeleton, sources }
    }
}
