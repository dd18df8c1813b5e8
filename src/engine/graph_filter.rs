//! Tests that the workers apply to each finished graph.

use std::sync::Arc;

use crate::diagram::Graph;
use crate::error::Result;
use crate::family::{Mapper, SectorTable};

/// Says whether a graph is kept.
pub(crate) type Test<'a> = Box<dyn FnMut(&Graph) -> Result<bool> + 'a>;

type Predicate<'a> = Box<dyn Fn(&Graph) -> bool + Send + Sync + 'a>;

pub(crate) trait GraphFilter: Sync {
    /// Each worker has a test of its own, which may remember things.
    fn for_worker(&self) -> Test<'_>;
}

/// What a generator can be asked to test.
#[derive(Default)]
pub(crate) struct Tests<'a> {
    pub predicate: Option<Predicate<'a>>,
    /// Each graph must fit these families.
    pub sectors: Option<Arc<SectorTable>>,
    pub drops_scaleless: bool,
}

impl Tests<'_> {
    pub fn graph_filter(&self) -> Option<&dyn GraphFilter> {
        (self.predicate.is_some() || self.sectors.is_some()).then_some(self)
    }
}

impl GraphFilter for Tests<'_> {
    fn for_worker(&self) -> Test<'_> {
        let mut mapper = self.sectors.clone().map(Mapper::sharing);
        Box::new(move |graph| match &mut mapper {
            _ if self.predicate.as_ref().is_some_and(|keeps| !keeps(graph)) => Ok(false),
            Some(mapper) => Ok(!(mapper.map(graph)?.is_scaleless && self.drops_scaleless)),
            None => Ok(true),
        })
    }
}
