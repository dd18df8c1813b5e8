//! Automatic counter terms: one for each tree vertex and propagator, at each loop number and set
//! of orders at which the model has a 1PI loop graph with those legs.
//!
//! One-loop graphs are listed. Putting self-energies on their lines gives most of the higher
//! orders, and a search for a [`witness`] decides the rest.

mod lattice;
mod rules;
mod witness;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::assignment::{Needs, Search, Walker};
use super::graph::Diagram;
use super::plan::{Plan, Stock, Table};
use crate::error::{Error, Result};
use crate::model::{ParticleId, Vertex, VertexId};
use crate::process::{Process, Setup, Switch};
use crate::topology::Cursor;
pub(super) use lattice::Lattice;
use rules::Rules;
use witness::Witness;

/// The sets of orders at which a candidate has a graph.
pub(crate) type Orders = BTreeSet<Vec<i16>>;

/// The orders of some graphs, each with the particles that an internal line of one of them carries.
type Contents = BTreeMap<Vec<i16>, BTreeSet<ParticleId>>;

/// The questions that decide a process's counter terms. They are independent of each other.
pub(crate) struct CounterTermSearch<'a> {
    setup: &'a Setup,
    stock: Stock,
    excluded: Vec<ParticleId>,
    table: Arc<Table>,
    /// `None` where there are too many sums of orders to ask of each. All graphs are listed then.
    rules: Option<Rules>,
    /// Each particle's one-loop self-energies, once they are needed.
    self_energies: Vec<OnceLock<Result<Contents>>>,
    /// Counter terms that still lack their orders.
    pub candidates: Vec<Vertex>,
    ceilings: Vec<i32>,
    /// Whether all graphs with the same legs and loops are as good as the first.
    first_suffices: bool,
}

impl<'a> CounterTermSearch<'a> {
    pub fn new(setup: &'a Setup) -> Result<Self> {
        let (process, model) = (&setup.process, setup.model());
        let externals = process.request.externals.len() as i32;
        let mut stock = Stock::new(setup, |vertex| vertex.loops == 0)?;
        let most_weight = externals - 2 + 2 * setup.loops as i32 + stock.most_light as i32;
        stock.by_kind.retain(|kind, _| kind.weight() <= most_weight);
        let particles =
            (0..).zip(model.particles()).filter(|(_, particle)| !particle.is_antiparticle);
        let propagators = particles.map(|(id, particle)| {
            Vertex::new(
                particle.name.clone(),
                vec![particle.anti, id],
                Vec::new(),
                0,
                model.particles(),
            )
        });
        let mut seen = FxHashSet::default();
        let trees = model.vertices().iter().filter(|vertex| vertex.loops == 0).cloned();
        let is_new = |vertex: &Vertex| {
            seen.insert((
                vertex.sorted_legs(),
                vertex.paired_particles(),
                vertex.family.map(|_| vertex.pairs.clone()),
            ))
        };
        let at_each_loop = |vertex: Vertex| {
            (1..=setup.loops as u8).map(move |loops| Vertex { loops, ..vertex.clone() })
        };
        // A graph's weight is the sum of its vertices', so no heavier counter term fits into one.
        let candidates = propagators
            .chain(trees)
            .filter(is_new)
            .flat_map(at_each_loop)
            .filter(|vertex| vertex.weight() <= most_weight);
        Self::asking(setup, stock, Vec::new(), candidates.collect(), most_weight)
    }

    /// For any candidates, whose graphs have vertices from `stock` and no `excluded` line.
    pub(super) fn asking(
        setup: &'a Setup,
        stock: Stock,
        excluded: Vec<ParticleId>,
        candidates: Vec<Vertex>,
        most_weight: i32,
    ) -> Result<Self> {
        let (process, model) = (&setup.process, setup.model());
        let ids: Vec<VertexId> = stock.by_kind.values().flatten().copied().collect();
        let in_use =
            |coupling: &usize| ids.iter().any(|&id| setup.vertex(id).orders[*coupling] != 0);
        let one_split =
            model.orders_fix_loops() && (0..model.couplings().len()).filter(in_use).count() <= 1;
        let assigned = process.request.assigned;
        let ceilings = if assigned { setup.order_ceilings() } else { Vec::new() };
        let vertices: Vec<&Vertex> = ids.iter().map(|&id| setup.vertex(id)).collect();
        Ok(Self {
            setup,
            stock,
            table: Arc::new(Table::new(setup, &ids, &[])?),
            rules: Rules::new(setup, &vertices, &excluded, most_weight, &ceilings),
            excluded,
            self_energies: vec![OnceLock::new(); setup.anti.len()],
            candidates,
            ceilings,
            first_suffices: one_split || !assigned,
        })
    }

    /// Whether the answers come without listing all graphs.
    pub(super) fn is_quick(&self) -> bool {
        self.rules.is_some()
    }

    /// One worker's way to find the orders at which a candidate has a 1PI loop graph.
    pub fn finder<'s>(
        &'s self,
        cancel: &'s AtomicBool,
    ) -> impl FnMut(&Vertex) -> Result<Orders> + 's {
        let mut witness = None;
        move |candidate| {
            let found = match &self.rules {
                Some(rules) if candidate.loops > 1 => {
                    let witness = witness.get_or_insert_with(|| Witness::new(rules, cancel));
                    let known = self.with_self_energies(candidate, cancel)?;
                    let exists = |(budget, orders): &(_, Vec<i16>)| {
                        known.contains_key(orders) || witness.exists(&candidate.legs, *budget)
                    };
                    let wanted = if self.first_suffices { 1 } else { usize::MAX };
                    rules
                        .budgets(candidate)
                        .filter(exists)
                        .map(|(_, orders)| orders)
                        .take(wanted)
                        .collect()
                }
                _ => self.list(&candidate.legs, candidate.loops, cancel)?.into_keys().collect(),
            };
            if cancel.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(found) }
        }
    }

    fn is_affordable(&self, orders: &[i16]) -> bool {
        orders.iter().zip(&self.ceilings).all(|(&order, &most)| i32::from(order) <= most)
    }

    /// The candidate's one-loop graphs, with a self-energy on a line for each further loop.
    fn with_self_energies(&self, candidate: &Vertex, cancel: &AtomicBool) -> Result<Contents> {
        let mut graphs = self.list(&candidate.legs, 1, cancel)?;
        for _ in 1..candidate.loops {
            for (orders, particles) in std::mem::take(&mut graphs) {
                for particle in particles {
                    let legs = [self.setup.anti[usize::from(particle)], particle];
                    let inserted = self.self_energies[usize::from(particle)]
                        .get_or_init(|| self.list(&legs, 1, cancel));
                    for (more, inner) in inserted.as_ref().map_err(Clone::clone)? {
                        let sum: Vec<i16> = orders.iter().zip(more).map(|(a, b)| a + b).collect();
                        if self.is_affordable(&sum) {
                            graphs.entry(sum).or_default().extend(inner.iter().chain([&particle]));
                        }
                    }
                }
            }
        }
        Ok(graphs)
    }

    fn list(&self, legs: &[ParticleId], loops: u8, cancel: &AtomicBool) -> Result<Contents> {
        let mut process = Process::with_ids(self.setup.model(), legs.to_vec(), legs.len());
        process.set(Switch::Opi, true);
        process.request.excluded.clone_from(&self.excluded);
        let setup = Setup::new(process, loops.into(), self.setup.extra.clone());
        let plan = Plan::new(Arc::new(setup), &self.stock, Some(self.table.clone()))?;
        let (mut found, mut orders) =
            (Contents::new(), vec![0; self.setup.model().couplings().len()]);
        let mut note = |diagram: &Diagram, cursor: &mut Cursor| {
            let shape = diagram.shape;
            diagram.sum_orders(shape.externals..shape.nodes, &mut orders);
            let particles =
                (shape.externals..shape.lines).map(|line| diagram.particles.along(line));
            match found.get_mut(&orders) {
                // Only a witness search has a use for the particles.
                Some(_) if self.rules.is_none() => {}
                Some(known) => known.extend(particles),
                None => drop(found.insert(orders.clone(), particles.collect())),
            }
            if self.first_suffices {
                cursor.halt();
            }
        };
        Walker::new(&Search::of(plan, &self.stock), Needs::default(), false)
            .run_until(&|_| cancel.load(Ordering::Relaxed), &mut note)?;
        found.retain(|orders, _| self.is_affordable(orders));
        Ok(found)
    }

    /// The counter terms, given each candidate's orders. A declared one replaces an automatic one.
    pub fn counter_terms(&self, orders: impl Iterator<Item = Orders>) -> Vec<Vertex> {
        let identity =
            |vertex: &Vertex| (vertex.sorted_legs(), vertex.loops, vertex.orders.clone());
        let declared: FxHashSet<_> = self
            .setup
            .model()
            .vertices()
            .iter()
            .filter(|vertex| vertex.loops > 0)
            .map(identity)
            .collect();
        let mut families = rustc_hash::FxHashMap::default();
        let mut found = Vec::new();
        for (candidate, orders) in self.candidates.iter().zip(orders) {
            for orders in orders {
                let mut vertex = Vertex { orders, ..candidate.clone() };
                // Only counter terms with the same orders are pairings of one vertex.
                let next = families.len() as u32;
                vertex.family =
                    vertex.family.map(|_| *families.entry(identity(&vertex)).or_insert(next));
                if !declared.contains(&identity(&vertex)) {
                    found.push(vertex);
                }
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    /// Three fields, and a few vertices with orders that follow no rule.
    fn random_model(rng: &mut fastrand::Rng) -> Model {
        let mut text =
            format!("[a, a, +] [b, B, +] [c, c, + {}]", [", external", "", ""][rng.usize(..3)]);
        for _ in 0..rng.usize(2..6) {
            let legs: Vec<&str> =
                (0..rng.usize(3..5)).map(|_| ["a", "b", "B", "c"][rng.usize(..4)]).collect();
            text += &format!("[{}; x={}, y={}]", legs.join(","), rng.i8(-1..2), rng.u8(..2));
        }
        Model::parse("random", &text).unwrap()
    }

    #[test]
    fn witnesses_exist_at_the_orders_that_listing_all_graphs_gives() {
        let (cancel, mut answers) = (AtomicBool::new(false), [0, 0]);
        for seed in 0..150 {
            let model = random_model(&mut fastrand::Rng::with_seed(seed));
            let mut process = Process::parse(&model, "a -> a").unwrap();
            process.set_loops(3).unwrap();
            let setup = Setup::new(process, 3, Vec::new());
            let search = CounterTermSearch::new(&setup).unwrap();
            let Some(rules) = search.rules.as_ref().filter(|_| !search.first_suffices) else {
                continue;
            };
            let (mut witness, mut orders_of) =
                (Witness::new(rules, &cancel), search.finder(&cancel));
            for candidate in &search.candidates {
                let listed = search.list(&candidate.legs, candidate.loops, &cancel).unwrap();
                assert!(orders_of(candidate).unwrap().iter().eq(listed.keys()), "seed {seed}");
                for (budget, orders) in rules.budgets(candidate) {
                    let exists = witness.exists(&candidate.legs, budget);
                    assert_eq!(exists, listed.contains_key(&orders), "seed {seed}");
                    answers[usize::from(exists)] += 1;
                }
            }
        }
        assert!(answers.iter().all(|&count| count > 1000), "{answers:?}");
    }
}
