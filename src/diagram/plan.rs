//! Everything that the search needs of a process, worked out once.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::budget::{Cost, Quantity, lanes, quantities};
use super::factor::exchanges;
use super::table::{Table, kind_of};
use crate::error::{Error, Result};
use crate::model::{Vertex, VertexId};
use crate::process::{Property, Selection, Setup};
use crate::topology::bits::bit;
use crate::topology::{Census, VertexKind, censuses};

pub(crate) struct Plan {
    pub setup: Arc<Setup>,
    pub(super) selection: Selection,
    pub(super) classes: Vec<Vec<u8>>,
    /// The number of ways to exchange interchangeable external legs.
    pub(super) exchanges: u64,
    pub(super) kinds: Vec<VertexKind>,
    pub censuses: Vec<Census>,
    pub(super) table: Arc<Table>,
    /// The bounds that some graph could break.
    pub(super) quantities: Vec<Quantity>,
    pub(super) least: Cost,
    pub(super) most: Cost,
    /// Which particles an internal line, and the bridge of a tadpole, may carry.
    pub(super) allowed: [Allowed; 2],
    pub(super) restricts_tadpoles: bool,
    pub(super) has_fermions: bool,
}

pub(super) struct Allowed {
    pub each: Vec<bool>,
    /// The same, modulo 64.
    pub mask: u64,
}

impl Allowed {
    fn new(each: Vec<bool>) -> Self {
        let mask = (0..each.len())
            .filter(|&particle| each[particle])
            .fold(0, |mask, particle| mask | bit(particle));
        Self { each, mask }
    }
}

/// The vertices that a search may use, by kind.
#[derive(Default)]
pub(super) struct Stock {
    pub by_kind: BTreeMap<VertexKind, Vec<VertexId>>,
    /// How many tree vertices with fewer than three legs a graph can have.
    pub most_light: u32,
}

impl Stock {
    /// Those of `setup` that pass `wanted` and are within its orders.
    pub fn new(setup: &Setup, wanted: impl Fn(&Vertex) -> bool) -> Result<Self> {
        let (ceilings, assigned) = (setup.order_ceilings(), setup.process.request.assigned);
        let affordable = |vertex: &Vertex| {
            !assigned
                || vertex
                    .orders
                    .iter()
                    .zip(&ceilings)
                    .all(|(&order, &most)| i32::from(order) <= most)
        };
        let mut stock = Self::default();
        let mut paying = vec![false; ceilings.len()];
        for (id, vertex) in
            setup.active_vertices().filter(|(_, vertex)| affordable(vertex) && wanted(vertex))
        {
            stock.by_kind.entry(kind_of(vertex)).or_default().push(id);
            if vertex.weight() <= 0 {
                let coupling = (0..ceilings.len())
                    .find(|&coupling| vertex.orders[coupling] > 0 && ceilings[coupling] < i32::MAX);
                paying[coupling.ok_or_else(|| endless(vertex))?] = true;
            }
        }
        let most: i32 =
            ceilings.iter().zip(paying).filter(|(_, pays)| *pays).map(|(ceiling, _)| ceiling).sum();
        stock.most_light = most.min(2 * crate::limits::NODES as i32) as u32;
        Ok(stock)
    }
}

fn endless(vertex: &Vertex) -> Error {
    Error::input(format!(
        "the tree vertex {} has fewer than three legs, so it allows endless graphs",
        vertex.name
    ))
    .with_help("give an upper bound on one of its orders")
}

impl Plan {
    pub fn new(setup: Setup) -> Result<Self> {
        let process = &setup.process;
        let internal = process.may_be_internal();
        let has_legs = |vertex: &Vertex| {
            let mut outer = vertex.legs.iter().filter(|&&leg| !internal[usize::from(leg)]);
            !process.request.assigned
                || outer.all(|&leg| process.incoming_particles().any(|external| external == leg))
        };
        let stock = if process.impossibility().is_some() {
            Stock::default()
        } else {
            Stock::new(&setup, has_legs)?
        };
        Self::with_stock(Arc::new(setup), &stock, None)
    }

    /// With `table`, which must hold the whole stock, no bounds are applied.
    pub(super) fn with_stock(
        setup: Arc<Setup>,
        stock: &Stock,
        table: Option<Arc<Table>>,
    ) -> Result<Self> {
        let process = &setup.process;
        let (selection, classes) = (process.selection()?, process.external_classes());
        let exchanges = exchanges(&classes)?;
        let mut kinds: Vec<VertexKind> = stock.by_kind.keys().copied().collect();
        kinds.sort_by_key(|kind| (kind.weight() > 0, *kind));
        let mut quantities = if process.request.assigned && table.is_none() {
            quantities(process)
        } else {
            Vec::new()
        };
        let extremes = |quantity: &Quantity, kind: &VertexKind| {
            let values = stock.by_kind[kind].iter().map(|&id| quantity.of(setup.vertex(id)));
            values.fold([i32::MAX, i32::MIN], |[least, most], value| {
                [least.min(value), most.max(value)]
            })
        };
        let ranges: Vec<Vec<[i32; 2]>> = quantities
            .iter()
            .map(|quantity| kinds.iter().map(|kind| extremes(quantity, kind)).collect())
            .collect();
        let breakable = vec![std::cell::Cell::new(false); quantities.len()];
        let feasible = |counts: &[u32]| {
            quantities.iter().zip(&ranges).zip(&breakable).all(|((quantity, ranges), breakable)| {
                let [least, most] = [0, 1].map(|end| {
                    ranges
                        .iter()
                        .zip(counts)
                        .map(|(range, &count)| range[end] * count as i32)
                        .sum::<i32>()
                });
                breakable.set(breakable.get() || least < quantity.least || most > quantity.most);
                least <= quantity.most && most >= quantity.least
            })
        };
        let censuses = censuses(&classes, setup.loops, &kinds, stock.most_light, &feasible)?;
        let mut breakable = breakable.iter();
        quantities.retain(|_| breakable.next().is_some_and(std::cell::Cell::get));

        let mut is_used = vec![false; kinds.len()];
        for census in &censuses {
            (census.external_kinds..census.kinds)
                .for_each(|kind| is_used[usize::from(census.origin[kind])] = true);
        }
        let used_kinds = kinds.iter().zip(is_used).filter(|(_, used)| *used);
        let used: Vec<VertexId> =
            used_kinds.flat_map(|(kind, _)| &stock.by_kind[kind]).copied().collect();
        check_demands(&setup, selection, &used)?;
        let table = match table {
            Some(table) => table,
            None => Arc::new(Table::new(
                &setup,
                if process.request.assigned { &used } else { &[] },
                &quantities,
            )?),
        };
        let internal = process.may_be_internal();
        let on_tadpoles: Vec<bool> = internal
            .iter()
            .zip(setup.model().particles())
            .map(|(&may, particle)| may && !particle.no_tadpole)
            .collect();
        Ok(Self {
            selection,
            classes,
            exchanges,
            kinds,
            censuses,
            table,
            least: lanes(&quantities, i16::MIN, |quantity| quantity.least),
            most: lanes(&quantities, i16::MAX, |quantity| quantity.most),
            quantities,
            restricts_tadpoles: on_tadpoles != internal,
            allowed: [internal, on_tadpoles].map(Allowed::new),
            has_fermions: process.request.assigned
                && used.iter().any(|&id| !setup.vertex(id).pairs.is_empty()),
            setup,
        })
    }

    /// Whether a graph's fermion loops decide if it is kept.
    pub(super) fn selects_fermion_loops(&self) -> bool {
        selects_fermion_loops(&self.setup, self.selection)
    }
}

fn selects_fermion_loops(setup: &Setup, selection: Selection) -> bool {
    selection.mentions(Property::OddFermionLoop) || !setup.process.request.fermion_loops.is_empty()
}

/// Refuses demands that have no meaning for these graphs.
fn check_demands(setup: &Setup, selection: Selection, used: &[VertexId]) -> Result<()> {
    let request = &setup.process.request;
    let on_loops = selects_fermion_loops(setup, selection);
    if !request.assigned && (on_loops || !request.excluded.is_empty() || !request.lines.is_empty())
    {
        return Err(Error::input(
            "topologies (-a) have no particles, so they cannot be selected by particles or fermion loops",
        ));
    }
    let is_ambiguous = |vertex: &&Vertex| vertex.family.is_none() && vertex.pairing_is_ambiguous();
    match used.iter().filter(|_| on_loops).map(|&id| setup.vertex(id)).find(is_ambiguous) {
        Some(vertex) => Err(Error::input(format!("fermion loops are not defined: the vertex {} has identical fermions in different pairs", vertex.name))
            .with_help("split the vertex with an auxiliary boson, or use a UFO model, which states the pairings")),
        None => Ok(()),
    }
}
