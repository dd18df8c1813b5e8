//! What a caller does with a job: check it, estimate it, and run it.

use super::output::{Destination, Layout, TextOutput};
use super::progress::{Event, Report};
use super::run::{Job, advice, execution, idle_settings, preparation};
use super::workload::settle_subprocesses;
use super::writing::Encoding;
use crate::engine::{Estimate, Generator, Source};
use crate::error::Result;
use crate::format::Format;
use crate::process::Setup;

impl Job {
    /// Settles the [subprocesses](crate::Process::is_subprocess), once they have their selections. It adds
    /// each order of their legs that those tell apart, and removes the ones that have no graph. If
    /// that would leave no process, the first stays.
    pub fn drop_empty_subprocesses(&mut self) -> Result<()> {
        self.processes = settle_subprocesses(&self.processes, self.threads, &self.interrupt)?;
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
