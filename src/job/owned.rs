//! Hands the graphs of a job, or of its parts, to a caller who may keep them.

use std::ops::{ControlFlow, RangeBounds};
use std::sync::Arc;

use super::part::Parts;
use super::progress::Event;
use super::run::{Job, advice, preparation};
use crate::diagram::Graph;
use crate::engine::OwnedGraph;
use crate::error::{Error, Result};
use crate::family::{Families, Mapper, Mapping};
use crate::process::Process;

/// Copies the graphs of one process. Neighbours share their mapping where it is the same.
struct Copier<V> {
    process: usize,
    families: Option<Arc<Families>>,
    mapper: Option<Mapper>,
    mapping: Option<Arc<Mapping>>,
    visit: V,
    /// Whether the caller wants no more graphs.
    has_stopped: bool,
    failure: Option<Error>,
}

impl<V: FnMut(OwnedGraph) -> ControlFlow<()>> Copier<V> {
    fn new(
        number: usize,
        process: &Process,
        families: Option<&Families>,
        visit: V,
    ) -> Result<Self> {
        let mapper = families.map(|families| Mapper::new(families, process)).transpose()?;
        let families = families.cloned().map(Arc::new);
        Ok(Self {
            process: number,
            families,
            mapper,
            mapping: None,
            visit,
            has_stopped: false,
            failure: None,
        })
    }

    fn copy(&mut self, graph: &Graph) -> ControlFlow<()> {
        if let Some(mapper) = &mut self.mapper {
            match mapper.map_changed(graph, false) {
                Ok((mapping, true)) => self.mapping = Some(Arc::new(mapping.clone())),
                Ok((_unchanged, false)) => {}
                Err(failure) => {
                    self.failure = Some(failure);
                    return ControlFlow::Break(());
                }
            }
        }
        let mut owned = OwnedGraph::new(self.process, graph, self.mapping.clone());
        owned.families.clone_from(&self.families);
        let flow = (self.visit)(owned);
        self.has_stopped = flow.is_break();
        flow
    }

    /// Returns whether more graphs are wanted.
    fn finish(self) -> Result<bool> {
        match self.failure {
            Some(failure) => Err(failure),
            None => Ok(!self.has_stopped),
        }
    }
}

impl Job {
    /// Calls `visit` on this thread with each graph in order, until it breaks. Nothing is written,
    /// and the settings for outputs, shards and checkpoints play no part.
    pub fn for_each(
        &self,
        mut observer: impl FnMut(Event),
        mut visit: impl FnMut(OwnedGraph) -> ControlFlow<()>,
    ) -> Result<()> {
        let job = Self { count_only: true, shard: None, verify: false, ..self.clone() };
        job.check_settings()?;
        let generators = preparation::generators(&job, &job.identity(), None, &mut observer)?;
        for ((number, process), generator) in (1..).zip(&job.processes).zip(generators) {
            let mut generator = generator.cancel_on(job.interrupt.clone());
            if let Some(families) = job.families.as_ref().filter(|_| job.drop_scaleless) {
                generator = generator.without_scaleless(families)?;
            }
            observer(Event::Started(number, process));
            advice::check_ghosts(&generator.search.plan.setup, false, &mut observer)?;
            let mut copier = Copier::new(number, process, job.families.as_ref(), &mut visit)?;
            generator.for_each(|graph| copier.copy(graph))?;
            if let Some(warning) = copier.mapper.as_ref().and_then(Mapper::warning) {
                observer(Event::Warning(&warning));
            }
            if !copier.finish()? {
                break;
            }
        }
        Ok(())
    }
}

impl Parts {
    /// As [`Parts::for_each`], with graphs that can be kept, in the shards' families if they had any.
    pub fn for_each_owned(
        &self,
        process: usize,
        graphs: impl RangeBounds<u64>,
        visit: impl FnMut(OwnedGraph) -> ControlFlow<()>,
    ) -> Result<()> {
        self.positions(process, ..)?;
        let mut copier = Copier::new(
            process,
            &self.setups[process - 1].process,
            self.families()?.as_ref(),
            visit,
        )?;
        self.for_each(process, graphs, |graph| copier.copy(graph))?;
        copier.finish().map(drop)
    }
}
