//! What a caller does with a job: check it, estimate it, and run it.

use rayon::prelude::*;

use super::output::{Destination, Layout, TextOutput};
use super::progress::{Event, Report};
use super::run::{Job, advice, execution, idle_settings, preparation};
use super::writing::Encoding;
use crate::engine::{Estimate, Generator, Source, check_threads, thread_pool};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::limits;
use crate::process::{Process, Setup};

impl Job {
    /// Settles the [subprocesses](Process::is_subprocess), once they have their selections. It adds
    /// each order of their legs that those tell apart, and removes the ones that have no graph. If
    /// that would leave no process, the first stays.
    pub fn drop_empty_subprocesses(&mut self) -> Result<()> {
        if !self.processes.iter().any(Process::is_subprocess) {
            return Ok(());
        }
        check_threads(self.threads)?;
        let mut all = Vec::new();
        for process in &self.processes {
            all.extend(process.with_other_orders().map_err(|error| process.blame(error))?);
            if all.len() > limits::PROCESSES {
                return Err(Error::input(format!(
                    "the groups give more processes than the limit of {}",
                    limits::PROCESSES
                )));
            }
        }
        self.processes = all;
        let is_kept = |process: &Process| {
            if !process.is_subprocess() {
                return Ok(true);
            }
            let answer = Generator::has_graph(process, &|_| self.is_interrupted());
            answer.map_err(|error| process.blame(error))?.ok_or_else(Error::cancelled)
        };
        let mut kept: Vec<bool> = thread_pool(self.threads)?
            .install(|| self.processes.par_iter().map(is_kept).collect::<Result<_>>())?;
        kept[0] |= !kept.contains(&true);
        let mut kept = kept.into_iter();
        self.processes.retain(|_| kept.next() == Some(true));
        Ok(())
    }

    /// Finds every fault of the input that a run would, and writes nothing.
    pub fn check(&self) -> Result<()> {
        self.check_settings()?;
        self.listings.check_absence(self.split.map(|_| 1))?;
        let generators = preparation::generators(self, &self.identity(), None, &mut |_| {})?;
        let setups: Vec<&Setup> =
            generators.iter().map(|generator| &*generator.search.plan.setup).collect();
        Encoding::text(&self.outputs(), &setups, &self.extras()?, false).map(drop)
    }

    /// Samples each process's search for a few seconds. It is the whole run's, whatever the shard.
    pub fn estimate(&self) -> Result<Vec<Estimate>> {
        self.check_settings()?;
        let generators = preparation::generators(self, &self.identity(), None, &mut |_| {})?;
        let setups: Vec<&Setup> =
            generators.iter().map(|generator| &*generator.search.plan.setup).collect();
        let extras = self.extras()?;
        let encoding = Encoding::text(&self.outputs(), &setups, &extras, true)?;
        let estimate = |(index, generator): (usize, &Generator)| {
            let mut format = encoding.formatter(index + 1, 0, setups[index]);
            let tests = self.tests(extras.tables.get(index), &encoding);
            let source = Source::new(&generator.search, None, self.pass(&tests), !self.exhaustive);
            let size = |block| Ok(format(block)?.bytes());
            source.estimate(encoding.block_graphs(), &|| self.is_interrupted(), size)
        };
        generators.iter().enumerate().map(estimate).collect()
    }

    /// Runs the job. A failure leaves an earlier output as it was.
    pub fn run(&self, mut observer: impl FnMut(Event)) -> Result<Vec<Report>> {
        self.check_settings()?;
        if !self.count_only {
            self.listings.check_absence(self.split.map(|_| 1))?;
        }
        if let [TextOutput { destination: Destination::File(path), layout: Layout::Format(_), .. }] =
            &self.outputs()[..]
            && self.format.is_none()
            && let Some(note) = Format::unknown_ending(path)
        {
            observer(Event::Note(&note));
        }
        idle_settings::note(self, &mut observer);
        advice::on_job(self, &mut observer)?;
        execution::run(self, &mut observer)
    }
}
