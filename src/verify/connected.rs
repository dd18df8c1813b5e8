//! Connected Green functions, from the Schwinger–Dyson equations.

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::series::{Legs, Series, Shared, fraction, inverse_symmetry, joined, splits};
use super::theory::Theory;
use crate::model::ParticleId;

pub(super) struct Connected<'a> {
    pub theory: &'a Theory,
    functions: FxHashMap<(Legs, u32), Shared>,
    attachments: FxHashMap<(Legs, Legs, u32), Shared>,
    zero: Shared,
    /// Once this is set, all that is left counts as zero.
    cancel: &'a AtomicBool,
}

impl<'a> Connected<'a> {
    pub fn new(theory: &'a Theory, cancel: &'a AtomicBool) -> Self {
        Self {
            theory,
            functions: FxHashMap::default(),
            attachments: FxHashMap::default(),
            zero: Shared::default(),
            cancel,
        }
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// The sum over connected graphs that have these distinguishable legs and at least one vertex.
    pub fn function(&mut self, legs: &Legs, loops: u32) -> Shared {
        let theory = self.theory;
        if self.is_cancelled()
            || legs.len() as u32 + 2 * loops < 3
            || !theory.may_join(legs.iter().copied())
        {
            return self.zero.clone();
        }
        let key = (legs.clone(), loops);
        if let Some(known) = self.functions.get(&key) {
            return known.clone();
        }
        let mut sum = Series::default();
        if let Some((&first, others)) = legs.split_first() {
            // The first leg ends at some vertex, whose other legs lead to the rest of the graph.
            for vertex in
                theory.with_leg[usize::from(first)].iter().map(|&index| &theory.interactions[index])
            {
                let Some(rest_loops) = loops.checked_sub(vertex.loops) else { continue };
                let mut free = vertex.legs.clone();
                free.remove(free.partition_point(|&leg| leg < first));
                let rest = self.attachment(&free, &others.into(), rest_loops);
                if !rest.is_zero() {
                    sum.add_product(
                        &inverse_symmetry(&free),
                        &vertex.value,
                        &rest,
                        &theory.ceilings,
                    );
                }
            }
        } else {
            // Marking a vertex with the weight (legs − 2 + 2 × loops) counts a vacuum graph 2(L − 1) times.
            for vertex in theory.interactions.iter().filter(|vertex| vertex.loops <= loops) {
                let share = fraction(
                    vertex.legs.len() as i128 - 2 + 2 * i128::from(vertex.loops),
                    2 * i128::from(loops) - 2,
                );
                let rest = self.attachment(&vertex.legs, &Legs::new(), loops - vertex.loops);
                sum.add_product(
                    &(share * inverse_symmetry(&vertex.legs)),
                    &vertex.value,
                    &rest,
                    &theory.ceilings,
                );
            }
        }
        self.functions.entry(key).or_insert(sum.into()).clone()
    }

    /// The sum over all ways to join the `free` legs of one vertex, in connected pieces, to the
    /// `outer` legs. A piece that takes n of the free legs closes n − 1 loops.
    fn attachment(&mut self, free: &Legs, outer: &Legs, loops: u32) -> Shared {
        let theory = self.theory;
        let Some((&first, others)) = free.split_first() else {
            return if outer.is_empty() && loops == 0 {
                theory.one.clone().into()
            } else {
                self.zero.clone()
            };
        };
        let key = (free.clone(), outer.clone(), loops);
        if let Some(known) = self.attachments.get(&key) {
            return known.clone();
        } else if self.is_cancelled() {
            return self.zero.clone();
        }
        let (mut sum, outer_splits) = (Series::default(), splits(outer));
        for inner in splits(others).iter().filter(|inner| inner.taken.len() as u32 <= loops) {
            let (taken, spare_loops) =
                (joined([first], &inner.taken), loops - inner.taken.len() as u32);
            for split in
                outer_splits.iter().filter(|split| !inner.left.is_empty() || split.left.is_empty())
            {
                if !theory.may_join(
                    taken.iter().map(|&leg| theory.anti(leg)).chain(split.taken.iter().copied()),
                ) {
                    continue;
                }
                // Where one factor is too small to exist, the other is the function being computed.
                // So a lone leg needs a loop, and the rest is looked at before the piece.
                for piece_loops in u32::from(taken.len() + split.taken.len() == 1)..=spare_loops {
                    let rest = self.attachment(&inner.left, &split.left, spare_loops - piece_loops);
                    if !rest.is_zero() {
                        let piece = self.piece(&taken, &split.taken, piece_loops);
                        if !piece.is_zero() {
                            sum.add_product(
                                &fraction(inner.ways * split.ways, 1),
                                &piece,
                                &rest,
                                &theory.ceilings,
                            );
                        }
                    }
                }
            }
        }
        self.attachments.entry(key).or_insert(sum.into()).clone()
    }

    /// One connected piece between legs of a vertex and outer legs. It may be a bare line.
    fn piece(&mut self, free: &[ParticleId], outer: &[ParticleId], loops: u32) -> Shared {
        let theory = self.theory;
        let internal = free.iter().all(|&leg| theory.may_be_internal[usize::from(leg)]);
        match (free, outer, loops) {
            ([leg], [outer], 0) if leg == outer => theory.one.clone().into(),
            (&[one, other], [], 0) if internal && theory.anti(one) == other => {
                theory.one.clone().into()
            }
            _ if internal => {
                self.function(&joined(free.iter().map(|&leg| theory.anti(leg)), outer), loops)
            }
            _ => self.zero.clone(),
        }
    }
}
