//! Tests that the workers apply to each finished graph.

use std::sync::Arc;

use crate::diagram::Graph;
use crate::error::Result;
use crate::family::{Atlas, Mapper};

/// Says whether a graph is kept.
pub(crate) type Test<'a> = Box<dyn FnMut(&Graph) -> Result<bool> + 'a>;

type Predicate<'a> = Box<dyn Fn(&Graph) -> bool + Send + Sync + 'a>;

pub(crate) trait Sieve: Sync {
    /// Each worker has a test of its own, which may remember things.
    fn for_worker(&self) -> Test<'_>;
}

/// What a generator can be asked to test.
#[derive(Default)]
pub(crate) struct Tests<'a> {
    pub predicate: Option<Predicate<'a>>,
    /// Each graph must fit these families.
    pub atlas: Option<Arc<Atlas>>,
    pub drops_scaleless: bool,
}

impl Tests<'_> {
    pub fn sieve(&self) -> Option<&dyn Sieve> {
        (self.predicate.is_some() || self.atlas.is_some()).then_some(self)
    }
}

impl Sieve for Tests<'_> {
    fn for_worker(&self) -> Test<'_> {
        let mut mapper = self.atlas.clone().map(Mapper::sharing);
        Box::new(move |graph| match &mut mapper {
            _ if self.predicate.as_ref().is_some_and(|keeps| !keeps(graph)) => Ok(false),
            Some(mapper) => Ok(!(mapper.map(graph)?.is_scaleless && self.drops_scaleless)),
            None => Ok(true),
        })
    }
}
