//! Tests that the workers apply to each finished graph.

use std::sync::Arc;

use crate::colour::Selector;
use crate::diagram::{Diagram, Graph};
use crate::error::{Error, Result};
use crate::family::{Mapper, Poles, SectorTable, Setting};
use crate::process::{Process, Switch};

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

/// What a process itself asks of a finished graph: a colour factor, and no bridge on its pole.
pub(super) struct LateSelector {
    color: Option<Selector>,
    poles: Option<(Setting, Poles)>,
}

impl LateSelector {
    pub fn new(process: &Process, tests_color: bool) -> Result<Self> {
        let setting =
            process.request.drops_poles.then(|| Setting::new(process, None, false)).transpose()?;
        if setting
            .as_ref()
            .is_some_and(|it| it.kinematics.related.is_none() || !process.get(Switch::Expand))
        {
            return Err(Error::input("--drop-poles needs a --relation, and graphs without blobs"));
        }
        let color = tests_color.then(|| Selector::new(process)).transpose()?;
        Ok(Self { color, poles: setting.map(|it| (it, Poles::default())) })
    }

    pub fn is_idle(&self) -> bool {
        self.color.is_none() && self.poles.is_none()
    }

    pub fn keeps(&mut self, diagram: &Diagram) -> Result<bool> {
        if self.poles.as_mut().is_some_and(|(setting, poles)| poles.are_in(setting, diagram)) {
            return Ok(false);
        }
        self.color.as_mut().map_or(Ok(true), |it| it.keeps(diagram))
    }
}
