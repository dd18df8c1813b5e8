//! Goes through the graphs of some processes, to find the families that they need.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::progress::{Event, Progress};
use crate::diagram::Diagram;
use crate::engine::{
    Ending, Generator, GraphFilter, Onlooker, Pass, Request, Snapshot, Source, Status, Test,
    default_threads,
};
use crate::error::{Error, Result};
use crate::family::{
    Families, Findings, SectorTable, Setting, Summary, Surveyor, design, summarise,
};
use crate::interrupt::interruptible;
use crate::process::{Process, Switch};

/// With more, what follows the search takes long enough to be announced.
const MANY_SECTORS: usize = 2000;

/// Finds the sectors of processes, and packs them into complete families. The result does not depend
/// on the number of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// They must have the same kinematics: see [`Process::set_legs`] and [`Process::set_mass`].
    pub processes: Vec<Process>,
    /// Whether legs with equal squared momenta may be permuted.
    pub crossings: bool,
    /// Families to use in place of new ones. It is an error if they do not hold every sector.
    pub families: Option<Families>,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the search ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub interrupt: Arc<AtomicBool>,
}

impl Survey {
    /// A survey with the defaults of `grc families`.
    pub fn new(processes: Vec<Process>) -> Self {
        Self {
            processes,
            crossings: false,
            families: None,
            threads: default_threads(),
            interrupt: Arc::default(),
        }
    }

    /// The families, and a summary for each process.
    pub fn run(&self, observer: impl FnMut(Event)) -> Result<(Families, Vec<Summary>)> {
        interruptible(&self.interrupt, || self.find(observer))
    }

    fn find(&self, mut observer: impl FnMut(Event)) -> Result<(Families, Vec<Summary>)> {
        if self.processes.is_empty() {
            return Err(Error::input("a survey needs at least one process"));
        }
        let kinematics = self.families.as_ref().map(|families| &*families.kinematics);
        let setting = |process: &Process| {
            Setting::new(process, kinematics, self.crossings).map_err(|error| process.blame(error))
        };
        let (settings, mut demands) =
            (self.processes.iter().map(setting).collect::<Result<Vec<_>>>()?, Vec::new());
        for ((number, process), setting) in (1..).zip(&self.processes).zip(settings) {
            observer(Event::Started(number, process));
            setting.doubt.iter().for_each(|doubt| observer(Event::Warning(doubt)));
            let findings = self.search(process, &setting, &mut observer)?;
            if findings.sectors() > MANY_SECTORS {
                observer(Event::Note(&format!(
                    "comparing the {} sets of denominators of process {number}",
                    findings.sectors()
                )));
            }
            demands.push((findings.demand(&setting)?, setting));
        }
        let families = self
            .families
            .clone()
            .map_or_else(|| design(&demands), Ok)?
            .with_crossings(self.crossings);
        let mut summaries = Vec::new();
        for (process, (demand, _)) in self.processes.iter().zip(&demands) {
            let sector_table = SectorTable::new(&families, process)?;
            summaries.push(summarise(demand, &sector_table).map_err(|error| process.blame(error))?);
            if let Some(warning) = sector_table.unlisted() {
                observer(Event::Warning(&warning));
            }
        }
        Ok((families, summaries))
    }

    fn search(
        &self,
        process: &Process,
        setting: &Setting,
        observer: &mut impl FnMut(Event),
    ) -> Result<Findings> {
        if !process.get(Switch::Expand) {
            return Err(process.blame(Error::input(
                "with Expand=No the loops are inside blobs, so there are no families",
            )));
        }
        let generator =
            Generator::with_threads(process, self.threads).map_err(|error| process.blame(error))?;
        let pool = Pool {
            setting,
            findings: Mutex::default(),
            graphs: AtomicU64::new(0),
            interrupt: &self.interrupt,
        };
        let mut onlooker = Onlooker(|Status { graphs, .. }| {
            let graphs = graphs.max(pool.graphs.load(Ordering::Relaxed));
            observer(Event::Progress(Progress { graphs, fraction: None }));
            if self.interrupt.load(Ordering::Relaxed) {
                Request::SaveAndStop
            } else {
                Request::Continue
            }
        });
        let source = Source::new(
            &generator.search,
            None,
            Pass { keep: Some(&pool), ..Pass::default() },
            true,
        );
        match source.run(self.threads, Snapshot::default(), || Ok, &mut onlooker)? {
            Ending::Finished(tally) => {
                observer(Event::Progress(Progress { graphs: tally.graphs, fraction: None }));
                Ok(pool.findings.into_inner().unwrap_or_else(PoisonError::into_inner))
            }
            _ => Err(Error::cancelled()),
        }
    }
}

/// Where the workers leave what they found.
struct Pool<'a> {
    setting: &'a Setting,
    findings: Mutex<Findings>,
    /// The graphs so far. A unit of work can last minutes here, so the engine's number lags.
    graphs: AtomicU64,
    interrupt: &'a AtomicBool,
}

struct Contributor<'a> {
    surveyor: Surveyor<'a>,
    pool: &'a Pool<'a>,
    unreported: u64,
}

impl Contributor<'_> {
    fn add(&mut self, diagram: &Diagram) -> Result<()> {
        self.unreported += 1;
        if self.surveyor.add(diagram) {
            self.pool.graphs.fetch_add(std::mem::take(&mut self.unreported), Ordering::Relaxed);
            if self.pool.interrupt.load(Ordering::Relaxed) {
                return Err(Error::cancelled());
            }
        }
        Ok(())
    }
}

impl Drop for Contributor<'_> {
    fn drop(&mut self) {
        let mut all = self.pool.findings.lock().unwrap_or_else(PoisonError::into_inner);
        all.add(std::mem::take(&mut self.surveyor.findings));
    }
}

impl GraphFilter for Pool<'_> {
    fn for_worker(&self) -> Test<'_> {
        let mut contributor =
            Contributor { surveyor: Surveyor::new(self.setting), pool: self, unreported: 0 };
        Box::new(move |graph| contributor.add(&graph.diagram).map(|()| true))
    }
}
