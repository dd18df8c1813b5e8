//! The vertices that a search may use.

use std::collections::BTreeMap;

use super::table::kind_of;
use crate::error::{Error, Result};
use crate::model::{Vertex, VertexId};
use crate::process::Setup;
use crate::topology::VertexKind;

#[derive(Default)]
pub(crate) struct Stock {
    pub by_kind: BTreeMap<VertexKind, Vec<VertexId>>,
    /// How many tree vertices with fewer than three legs a graph can have.
    pub most_light: u32,
}

impl Stock {
    /// Those that a graph of the process can have.
    pub fn of_process(setup: &Setup) -> Result<Self> {
        let process = &setup.process;
        let internal = process.may_be_internal();
        let has_legs = |vertex: &Vertex| {
            let mut outer = vertex.legs.iter().filter(|&&leg| !internal[usize::from(leg)]);
            !process.request.assigned
                || outer.all(|&leg| process.incoming_particles().any(|external| external == leg))
        };
        if process.impossibility().is_some() {
            Ok(Self::default())
        } else {
            Self::new(setup, has_legs)
        }
    }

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
        let paid = ceilings.iter().zip(paying).filter(|(_, pays)| *pays);
        let most = paid.fold(0_i32, |sum, (&ceiling, _)| sum.saturating_add(ceiling));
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
