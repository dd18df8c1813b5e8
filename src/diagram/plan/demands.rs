//! What a process and its model demand of a graph, worked out once.

use std::sync::Arc;

use super::bridges::Allowed;
use super::budget::{Cost, LANES, Quantity, Sum, lanes};
use super::line_counts::LineCount;
use super::stock::Stock;
use super::table::Table;
use crate::diagram::graph::exchanges;
use crate::error::{Error, Result};
use crate::model::{ParticleId, Vertex, VertexId};
use crate::process::{Condition, Field, Measure, Property, Selection, Setup};
use crate::topology::{Census, Demands, TopologyCondition, VertexKind, censuses};

pub(crate) struct Plan {
    pub setup: Arc<Setup>,
    pub(crate) demands: Demands,
    pub(crate) classes: Vec<Vec<u8>>,
    /// The number of ways to exchange interchangeable external legs.
    pub(crate) exchanges: u64,
    pub(crate) kinds: Vec<VertexKind>,
    pub censuses: Vec<Census>,
    /// The vertices of the kinds that some census has.
    pub(crate) vertices: Vec<VertexId>,
    pub(crate) table: Arc<Table>,
    /// The bounds that some graph could break.
    pub(crate) quantities: Vec<Quantity>,
    pub(crate) least: Cost,
    pub(crate) most: Cost,
    /// Whether a graph is within all those bounds if its cost is.
    pub(crate) lanes_decide: bool,
    pub(crate) line_counts: Vec<LineCount>,
    /// Which particles a line may carry: at first any internal one, and then the kinds of bridge.
    pub(crate) allowed: Vec<Allowed>,
    pub(crate) restricts_bridges: bool,
    pub(crate) has_fermions: bool,
    /// Whether each vertex has no fermions, or one ψ̄ψ.
    pub(crate) has_plain_pairs: bool,
}

impl Plan {
    /// With `table`, which must hold the whole stock, no bounds are applied.
    pub(crate) fn new(setup: Arc<Setup>, stock: &Stock, table: Option<Arc<Table>>) -> Result<Self> {
        let process = &setup.process;
        let (selection, classes) = (process.selection()?, process.external_classes());
        process.check_selections()?;
        let exchanges = exchanges(&classes)?;
        let mut kinds: Vec<VertexKind> = stock.by_kind.keys().copied().collect();
        kinds.sort_by_key(|kind| (kind.weight() > 0, *kind));
        let mut sums = if table.is_none() { process.sums() } else { Vec::new() };
        sums.retain(|sum| process.request.assigned || matches!(sum.measure, Measure::Vertices(_)));
        let by_kind: Vec<&[VertexId]> = kinds.iter().map(|kind| &stock.by_kind[kind][..]).collect();
        let sums: Vec<Sum> = sums.into_iter().map(|sum| Sum::new(sum, &setup, &by_kind)).collect();
        let feasible = |counts: &[u32]| sums.iter().all(|sum| sum.allows(counts));
        let censuses = censuses(&classes, setup.loops, &kinds, stock.most_light, &feasible)?;
        let quantities: Vec<Quantity> = sums.into_iter().filter_map(Sum::into_quantity).collect();
        let on_topologies = |it: &&Condition| {
            it.measure.is_topological() && !matches!(it.measure, Measure::Vertices(_))
        };
        let conditions = process.request.conditions.iter().filter(on_topologies);
        let conditions = conditions.map(|it| TopologyCondition::new(it, &classes)).collect();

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
        let allowed = Allowed::all(process);
        let is_plain = |vertex: &Vertex| match vertex.pairs[..] {
            [] => true,
            [pair] => {
                pair.map(|leg| setup.fields[usize::from(vertex.legs[usize::from(leg)])])
                    == [Field::PsiBar, Field::Psi]
            }
            _ => false,
        };
        Ok(Self {
            has_plain_pairs: used.iter().all(|&id| is_plain(setup.vertex(id))),
            demands: Demands { selection, conditions },
            lanes_decide: quantities.len() <= LANES && quantities.iter().all(Quantity::is_exact),
            line_counts: process
                .request
                .conditions
                .iter()
                .filter_map(|it| LineCount::new(it, process))
                .collect(),
            classes,
            exchanges,
            kinds,
            censuses,
            table,
            least: lanes(&quantities, i16::MIN, |quantity| quantity.least),
            most: lanes(&quantities, i16::MAX, |quantity| quantity.most),
            quantities,
            restricts_bridges: allowed.iter().any(|it| it.each != allowed[0].each),
            allowed,
            has_fermions: process.request.assigned
                && used.iter().any(|&id| !setup.vertex(id).pairs.is_empty()),
            vertices: used,
            setup,
        })
    }

    /// The particle that enters by the external legs of this kind of a census.
    #[inline]
    pub(crate) fn incoming(&self, kind: usize) -> ParticleId {
        self.setup.process.incoming(self.classes[kind][0].into())
    }

    /// Whether a graph's fermion loops decide if it is kept.
    pub(crate) fn selects_fermion_loops(&self) -> bool {
        selects_fermion_loops(&self.setup, self.demands.selection)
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
