//! Automatic counter terms: one for each tree vertex and propagator, at each loop number and set
//! of orders at which the model has a 1PI loop graph with those legs.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::plan::{Plan, Stock};
use super::table::Table;
use super::{Diagram, Needs, Walker};
use crate::error::Result;
use crate::model::{Vertex, VertexId};
use crate::process::{Process, Setup, Switch};
use crate::topology::{Cursor, Unit};

/// The questions that decide a process's counter terms. They are independent of each other.
pub(crate) struct CounterTermSearch<'a> {
    setup: &'a Setup,
    stock: Stock,
    table: Arc<Table>,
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
        let ids: Vec<VertexId> = stock.by_kind.values().flatten().copied().collect();
        let table = Arc::new(Table::new(setup, &ids, &[])?);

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

        let in_use =
            |coupling: &usize| ids.iter().any(|&id| setup.vertex(id).orders[*coupling] != 0);
        let one_split =
            model.orders_fix_loops() && (0..model.couplings().len()).filter(in_use).count() <= 1;
        let assigned = process.request.assigned;
        let ceilings = if assigned { setup.order_ceilings() } else { Vec::new() };
        Ok(Self {
            setup,
            stock,
            table,
            candidates: candidates.collect(),
            ceilings,
            first_suffices: one_split || !assigned,
        })
    }

    /// The orders at which the candidate has a 1PI loop graph.
    pub fn orders(&self, candidate: &Vertex) -> Result<BTreeSet<Vec<i16>>> {
        let mut process =
            Process::with_ids(self.setup.model(), candidate.legs.clone(), candidate.legs.len());
        process.set(Switch::Opi, true);
        let setup = Setup::new(process, candidate.loops.into(), Vec::new());
        let plan = Plan::with_stock(Arc::new(setup), &self.stock, Some(self.table.clone()))?;
        let (mut found, mut orders) =
            (BTreeSet::new(), vec![0; self.setup.model().couplings().len()]);
        let mut note = |diagram: &Diagram, cursor: &mut Cursor| {
            diagram.sum_orders(diagram.shape.externals..diagram.shape.nodes, &mut orders);
            if !found.contains(&orders) {
                found.insert(orders.clone());
            }
            if self.first_suffices {
                cursor.halt();
            }
        };
        Walker::new(&plan, Needs::default())
            .run(&mut Cursor::running(Unit::default(), u64::MAX, None), Some(&mut note))?;
        found.retain(|orders| {
            orders.iter().zip(&self.ceilings).all(|(&order, &most)| i32::from(order) <= most)
        });
        Ok(found)
    }

    /// The counter terms, given each candidate's orders. A declared one replaces an automatic one.
    pub fn counter_terms(&self, orders: Vec<BTreeSet<Vec<i16>>>) -> Vec<Vertex> {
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
                found.extend((!declared.contains(&identity(&vertex))).then_some(vertex));
            }
        }
        found
    }
}
