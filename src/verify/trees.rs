//! Every connected graph is a tree of 1PI parts. Inverting that gives the 1PI functions, and
//! summing the trees again with fewer kinds of bridge gives the restricted sums.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::connected::Connected;
use super::series::{Legs, Series, Shared, fraction, joined, splits};
use crate::model::ParticleId;

/// The bridges that the process allows.
pub(super) struct Bridges {
    pub any: bool,
    pub tadpoles: bool,
    pub external_self_energies: bool,
    pub externals: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Which {
    All,
    Allowed,
}

/// The ways to hang branches on one 1PI part, by the legs that the part then needs.
type Forest = BTreeMap<Legs, Series>;

pub(super) struct Trees<'a> {
    connected: Connected<'a>,
    bridges: Bridges,
    irreducible: FxHashMap<(Legs, u32), Shared>,
    rooted: FxHashMap<(ParticleId, Legs, u32), Shared>,
    forests: FxHashMap<(Which, Legs, u32, bool), Rc<Forest>>,
}

impl<'a> Trees<'a> {
    pub fn new(connected: Connected<'a>, bridges: Bridges) -> Self {
        Self {
            connected,
            bridges,
            irreducible: FxHashMap::default(),
            rooted: FxHashMap::default(),
            forests: FxHashMap::default(),
        }
    }

    /// The sum over the graphs with these legs.
    pub fn total(&mut self, legs: &Legs, loops: u32) -> Series {
        let (theory, bridges) = (self.connected.theory, &self.bridges);
        if bridges.any
            && bridges.tadpoles
            && bridges.external_self_energies
            && !theory.may_carry_tadpole.contains(&false)
        {
            return (*self.connected.function(legs, loops)).clone();
        }
        let mut sum = (*self.irreducible(legs, loops)).clone();
        self.add_reducible(
            &mut sum,
            1,
            Which::Allowed,
            legs.first().copied(),
            legs.get(1..).unwrap_or_default(),
            loops,
        );
        sum
    }

    fn irreducible(&mut self, legs: &Legs, loops: u32) -> Shared {
        let key = (legs.clone(), loops);
        if let Some(known) = self.irreducible.get(&key) {
            return known.clone();
        }
        let mut sum = (*self.connected.function(legs, loops)).clone();
        if !sum.is_zero() {
            self.add_reducible(
                &mut sum,
                -1,
                Which::All,
                legs.first().copied(),
                legs.get(1..).unwrap_or_default(),
                loops,
            );
        }
        self.irreducible.entry(key).or_insert(sum.into()).clone()
    }

    /// Adds the graphs that have a bridge, built around the 1PI part that holds the `root` leg.
    fn add_reducible(
        &mut self,
        sum: &mut Series,
        sign: i128,
        which: Which,
        root: Option<ParticleId>,
        others: &[ParticleId],
        loops: u32,
    ) {
        let theory = self.connected.theory;
        for branch_loops in 0..=loops {
            // One branch with everything would leave a part with no vertex.
            let forest = self.forest(which, &others.into(), branch_loops, branch_loops < loops);
            for (legs, weight) in
                forest.iter().filter(|(legs, _)| branch_loops > 0 || legs.len() < others.len())
            {
                let part = self.irreducible(&joined(root, legs), loops - branch_loops);
                sum.add_product(&fraction(sign, 1), &part, weight, &theory.ceilings);
            }
        }
        // Without a root, each tree was counted once for each part. It has one bridge fewer.
        for particle in theory.internal_particles().filter(|_| root.is_none()) {
            for near_loops in 1..loops {
                let near = self.branch(which, particle, &[], near_loops);
                let far = self.branch(which, theory.anti(particle), &[], loops - near_loops);
                sum.add_product(&fraction(-sign, 2), &near, &far, &theory.ceilings);
            }
        }
    }

    /// What lies beyond a bridge by which `particle` enters a part, with `outer` legs on it.
    fn branch(
        &mut self,
        which: Which,
        particle: ParticleId,
        outer: &[ParticleId],
        loops: u32,
    ) -> Shared {
        let (theory, bridges) = (self.connected.theory, &self.bridges);
        let root = theory.anti(particle);
        let legs = joined([root], outer);
        let allowed = bridges.any
            && (!outer.is_empty()
                || (bridges.tadpoles && theory.may_carry_tadpole[usize::from(particle)]))
            && (bridges.external_self_energies
                || (outer.len() != 1 && outer.len() + 1 != bridges.externals));
        if which == Which::All {
            return self.connected.function(&legs, loops);
        } else if !allowed || self.connected.function(&legs, loops).is_zero() {
            return Shared::default();
        }
        let key = (root, outer.into(), loops);
        if let Some(known) = self.rooted.get(&key) {
            return known.clone();
        }
        let mut sum = (*self.irreducible(&legs, loops)).clone();
        self.add_reducible(&mut sum, 1, which, Some(root), outer, loops);
        self.rooted.entry(key).or_insert(sum.into()).clone()
    }

    /// Each outer leg is on the part itself or on a branch, and tadpoles take the loops left over.
    /// Unless `whole`, no one branch may take all legs and loops.
    fn forest(&mut self, which: Which, outer: &Legs, loops: u32, whole: bool) -> Rc<Forest> {
        let theory = self.connected.theory;
        let key = (which, outer.clone(), loops, whole);
        if let Some(known) = self.forests.get(&key) {
            return known.clone();
        }
        let mut forest = Forest::new();
        let mut add = |leg: ParticleId, factor, branch: &Series, rest: &Forest| {
            for (legs, weight) in rest {
                forest.entry(joined([leg], legs)).or_default().add_product(
                    &factor,
                    branch,
                    weight,
                    &theory.ceilings,
                );
            }
        };
        let (first, others) =
            outer.split_first().map_or((None, &[][..]), |(&first, others)| (Some(first), others));
        if let Some(first) = first {
            add(
                first,
                fraction(1, 1),
                &theory.one,
                &self.forest(which, &others.into(), loops, true),
            );
        }
        for split in splits(others) {
            let on_branch = joined(first, &split.taken);
            let most_loops = if whole || !split.left.is_empty() { loops + 1 } else { loops };
            for branch_loops in u32::from(first.is_none())..most_loops {
                for particle in theory.internal_particles() {
                    let branch = self.branch(which, particle, &on_branch, branch_loops);
                    if !branch.is_zero() {
                        // Tadpoles are not distinguishable: one is singled out by marking a loop.
                        let factor = if first.is_some() {
                            fraction(split.ways, 1)
                        } else {
                            fraction(branch_loops.into(), loops.into())
                        };
                        add(
                            particle,
                            factor,
                            &branch,
                            &self.forest(which, &split.left, loops - branch_loops, true),
                        );
                    }
                }
            }
        }
        if outer.is_empty() && loops == 0 {
            forest.insert(Legs::new(), theory.one.clone());
        }
        self.forests.entry(key).or_insert(forest.into()).clone()
    }
}
