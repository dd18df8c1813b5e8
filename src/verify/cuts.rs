//! The sum over pairs of a graph and a cut: over final states, of an amplitude on each side.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::connected::Connected;
use super::series::{Legs, Series, Shared, fraction, inverse_symmetry, joined};
use super::theory::Theory;
use super::trees::{Bridges, Trees};
use crate::model::ParticleId;
use crate::process::{CutRequest, Setup};

/// Amplitudes that may have self-energies on some of their legs, and not on others.
struct Amplitudes<'a> {
    theory: &'a Theory,
    cancel: &'a AtomicBool,
    tadpoles: bool,
    /// By the number of legs, and by whether those may have self-energies.
    trees: BTreeMap<(usize, bool), Trees<'a>>,
    known: FxHashMap<(Legs, Legs, u32), Shared>,
}

impl Amplitudes<'_> {
    fn alike(&mut self, legs: &Legs, loops: u32, has_self_energies: bool) -> Series {
        let trees = self.trees.entry((legs.len(), has_self_energies)).or_insert_with(|| {
            let bridges = Bridges {
                any: true,
                tadpoles: self.tadpoles,
                external_self_energies: has_self_energies,
                externals: legs.len(),
            };
            Trees::new(Connected::new(self.theory, self.cancel), bridges)
        });
        trees.total(legs, loops)
    }

    /// Each `dressed` leg ends on the amputated amplitude, or on a two-point function that leads there.
    fn with(&mut self, bare: &Legs, dressed: &[ParticleId], loops: u32) -> Shared {
        let (theory, key) = (self.theory, (bare.clone(), Legs::from(dressed), loops));
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let sum = match dressed.split_first() {
            None => self.alike(bare, loops, false),
            _ if bare.is_empty() => self.alike(&joined(None, dressed), loops, true),
            Some((&first, others)) => {
                let mut sum = (*self.with(&joined([first], bare), others, loops)).clone();
                for (inner, own_loops) in
                    theory.internal_particles().flat_map(|it| (1..=loops).map(move |own| (it, own)))
                {
                    let line = self.with(&Legs::new(), &[first, theory.anti(inner)], own_loops);
                    if !line.is_zero() {
                        let rest = self.with(&joined([inner], bare), others, loops - own_loops);
                        sum.add_product(&fraction(1, 1), &line, &rest, &theory.ceilings);
                    }
                }
                sum
            }
        };
        self.known.entry(key).or_insert(sum.into()).clone()
    }

    /// One side of the cut. Each flag says whether those legs may have self-energies.
    fn side(&mut self, groups: [(&[ParticleId], bool); 2], loops: u32) -> Shared {
        let chosen = |wanted| {
            joined(
                groups.iter().filter(|it| it.1 == wanted).flat_map(|it| it.0.iter().copied()),
                &[],
            )
        };
        let (bare, dressed) = (chosen(false), chosen(true));
        match bare.len() + dressed.len() {
            // The cut line is then itself a bridge behind a self-energy on the leg.
            2 if !groups[0].1 => Shared::default(),
            2 if !groups[1].1 => self.with(&joined(bare, &dressed), &[], loops),
            _ => self.with(&bare, &dressed, loops),
        }
    }
}

/// `bridges` are those of the forward graphs.
pub(super) fn total(
    (setup, cut): (&Setup, &CutRequest),
    theory: &Theory,
    bridges: &Bridges,
    cancel: &AtomicBool,
) -> Series {
    let (request, mut sum) = (&setup.process.request, Series::default());
    let states = setup.final_states().filter(|_| request.assigned);
    let field = |&particle: &ParticleId| if request.assigned { particle } else { 0 };
    let initial = joined(request.externals[..request.initial].iter().map(field), &[]);
    let conjugate = |legs: &Legs| joined(legs.iter().map(|&it| theory.anti(it)), &[]);
    let may_cross =
        theory.internal_particles().filter(|&id| states.is_none_or(|it| it.may_have(id)));
    let (trees, known) = Default::default();
    let mut amplitudes = Amplitudes { theory, cancel, tadpoles: bridges.tadpoles, trees, known };
    let mut pending = vec![Legs::new()];
    while let Some(state) = pending.pop().filter(|_| !cancel.load(Ordering::Relaxed)) {
        let loops = setup.loops + 1 - state.len() as u32;
        let later =
            may_cross.clone().filter(|it| loops > 0 && state.last().is_none_or(|last| it >= last));
        pending.extend(later.map(|it| joined([it], &state)));
        if state.is_empty()
            || !cut.admits_count(state.len())
            || !theory.may_join(joined(conjugate(&state), &initial))
            || states.is_some_and(|it| !it.include(state.iter().copied()))
        {
            continue;
        }
        for own in (0..=loops).filter(|&own| cut.loops.is_none_or(|it| it == [own, loops - own])) {
            let mut side = |legs: &Legs, lines: &Legs, loops| {
                amplitudes.side(
                    [(legs, bridges.external_self_energies), (lines, !cut.is_amputated)],
                    loops,
                )
            };
            let left = side(&initial, &conjugate(&state), own);
            let right = side(&conjugate(&initial), &state, loops - own);
            sum.add_product(&inverse_symmetry(&state), &left, &right, &theory.ceilings);
        }
    }
    sum
}
