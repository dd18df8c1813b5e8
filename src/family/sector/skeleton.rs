//! The loop momenta of a sector alone: the lines of a vacuum graph, each standing for a *class* of
//! denominators that differ only in external momenta and masses.
//!
//! There are few such skeletons, so each is brought to its canonical form once, with all its
//! symmetries, and is afterwards only recognised.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::embedding::Pattern;
use super::target::Target;
use crate::family::algebra::{Denominator, Elimination, MassId, Signed, Sum, Vector};
use crate::topology::bits::{bit, members, mix};

/// Bounds the memory for routings that were seen.
const MOST_ROUTINGS: usize = 1 << 16;

/// A skeleton that does not factorise, in its canonical routing.
pub(crate) struct Skeleton {
    pub loops: usize,
    /// The loop momenta themselves come first.
    pub classes: Vec<Sum>,
    /// Their places, in the order of their values.
    pub ascending: Vec<usize>,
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

/// Each class with a mass that tells how it meets the others in vertices. No change of routing alters
/// that, so it guides the search for one.
fn marked(classes: &[Sum]) -> Vec<Denominator> {
    let mut partners = SmallVec::<[u64; 24]>::from_elem(0, classes.len());
    for (one, &own) in classes.iter().enumerate() {
        for (other, &theirs) in classes[..one].iter().enumerate() {
            let thirds = [(own + theirs).abs(), (own - theirs).abs()];
            if classes.iter().any(|it| thirds.contains(it)) {
                partners[one] |= bit(other);
                partners[other] |= bit(one);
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

impl Skeleton {
    /// Of all ordered bases with signs, keeps at each step those that span the most and least classes.
    #[inline(never)]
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
        let (target, mut ascending) =
            (Target::new(loops, marked(&classes)), Vec::from_iter(0..classes.len()));
        ascending.sort_by_key(|&place| classes[place]);
        Self { loops, classes, ascending, symmetries: symmetries.concat(), target }
    }

    fn extended(states: &[Elimination]) -> Vec<Elimination> {
        let yields = Vec::from_iter(states.iter().map(|state| state.yields(state.rows.len())));
        let most = yields.iter().filter_map(|it| it.clone().max()).max();
        let (mut best, mut least, mut key) = (Vec::new(), Vec::new(), Vec::new());
        for (state, yields) in states.iter().zip(yields) {
            for (index, _) in yields.enumerate().filter(|it| Some(it.1) == most) {
                let (chosen, spanned) = (state.rows[index], state.parallel(index));
                // Reversing all momenta is always a symmetry, and is added at the end.
                for &sign in &[1, -1][..1 + usize::from(state.rank > 0)] {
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
        let next = |(state, index, sign): (&Elimination, usize, i64)| {
            let mut next = state.clone();
            next.choose(index, sign);
            next
        };
        best.into_iter().map(next).collect()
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

/// By their sorted marks.
type Known = FxHashMap<Vec<MassId>, Vec<Arc<Skeleton>>>;

/// Its answers do not depend on what it was asked before.
#[derive(Default)]
pub(crate) struct Skeletons {
    known: Known,
    routings: FxHashMap<SmallVec<[Sum; 16]>, Vec<Factor>>,
}

impl Skeletons {
    #[inline]
    pub fn factors(&mut self, classes: SmallVec<[Sum; 16]>) -> &[Factor] {
        if self.routings.len() == MOST_ROUTINGS {
            self.routings.clear();
        }
        self.routings.entry(classes).or_insert_with_key(|classes| {
            let all = Elimination::complete(classes.iter().map(|&loops| Vector::of_loops(loops)));
            all.factors().map(|own| Factor::new(classes, own, &mut self.known)).collect()
        })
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
            alike.push(Arc::new(Skeleton::new(&own)));
            recognised(&alike[alike.len() - 1]).expect("a skeleton is a routing of its own classes")
        });
        let source = |own: &Signed| Signed::new(places[own.index()], own.sign());
        Self { skeleton, sources: inverse(&images).iter().map(source).collect() }
    }
}
