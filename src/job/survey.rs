//! Goes through the graphs of some processes, to find the families that they need.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::progress::{Event, Progress};
use super::run::advice;
use crate::diagram::Diagram;
use crate::engine::{
    Ending, Generator, GraphFilter, Onlooker, Pass, Request, Snapshot, Source, Status, Test,
    check_threads, default_threads, thread_pool,
};
use crate::error::{Error, Result};
use crate::family::{
    Demand, Design, Families, Findings, Memory, SectorTable, Setting, Summary, Surveyor, Workers,
    pole_warning, summarise,
};
use crate::interrupt::{self, interruptible};
use crate::lock::locked;
use crate::process::{Process, Switch};

/// With more sectors than this, what follows the search takes long enough to be announced.
const MANY_SECTORS: usize = 2000;
const NOTE_INTERVAL: Duration = Duration::from_secs(5);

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
    /// Whether new families are added to those, for the sectors that their top sectors lack.
    pub extends: bool,
    /// Whether each maximal sector gets a family of its own, whose other places are numerators.
    pub is_loose: bool,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the search ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub interrupt: Arc<AtomicBool>,
    /// Whether a sector that is in a family, but in none of its top sectors, is an error.
    pub(crate) needs_top_sectors: bool,
}

impl Survey {
    /// A survey with the defaults of `grc families`.
    pub fn new(processes: Vec<Process>) -> Self {
        Self {
            processes,
            crossings: false,
            families: None,
            extends: false,
            is_loose: false,
            threads: default_threads(),
            interrupt: Arc::default(),
            needs_top_sectors: false,
        }
    }

    /// The families, and a summary for each process.
    pub fn run(&self, observer: impl FnMut(Event)) -> Result<(Families, Vec<Summary>)> {
        let completed = self.processes.iter().map(Process::completed_for_amplitude);
        let survey = Self { processes: completed.collect::<Result<_>>()?, ..self.clone() };
        interruptible(&self.interrupt, || survey.find(observer))
    }

    fn find(&self, mut observer: impl FnMut(Event)) -> Result<(Families, Vec<Summary>)> {
        if self.processes.is_empty() {
            return Err(Error::input("a survey needs at least one process"));
        }
        if self.extends && self.families.is_none() {
            return Err(Error::input("--extend needs the --families that it adds to"));
        }
        let kinematics = self.families.as_ref().map(|families| &*families.kinematics);
        let setting = |process: &Process| {
            Setting::new(process, kinematics, self.crossings).map_err(|error| process.blame(error))
        };
        let settings = self.processes.iter().map(setting).collect::<Result<Vec<_>>>()?;
        check_threads(self.threads)?;
        let pool = &thread_pool(self.threads)?;
        let mut demands = Vec::new();
        for ((number, process), setting) in (1..).zip(&self.processes).zip(settings) {
            observer(Event::Started(number, process));
            let given = self
                .families
                .as_ref()
                .map(|families| SectorTable::new(families, process))
                .transpose()?;
            if let Some(doubt) = given.and_then(|table| table.doubt()) {
                observer(Event::Warning(&doubt));
            }
            let findings = self.search(process, &setting, &mut observer)?;
            if findings.sectors() > MANY_SECTORS {
                observer(Event::Note(&format!(
                    "comparing the {} sets of denominators of process {number}",
                    findings.sectors()
                )));
            }
            demands.push((
                findings
                    .demand(&setting, &mut Workers { pool, watch: &mut watcher(&mut observer) })?,
                setting,
            ));
        }
        let (_, first_setting) = &demands[0];
        let memory = Memory::of(&self.processes, first_setting.kinematics.related.clone());
        let families =
            self.families(&demands, &mut Workers { pool, watch: &mut watcher(&mut observer) })?;
        let families = families.remembering(memory).with_crossings(self.crossings);
        let mut summaries = Vec::new();
        for (process, (demand, _)) in self.processes.iter().zip(&demands) {
            let table = SectorTable::new(&families, process)?;
            let summary = summarise(
                demand,
                &table,
                &mut Workers { pool, watch: &mut watcher(&mut observer) },
            );
            let summary = summary.map_err(|error| process.blame(error))?;
            if let Some(sectors) = table.unlisted_sectors().filter(|_| self.needs_top_sectors) {
                let error = Error::input(format!("Kira would not reduce the sectors {sectors}, which lie in no top_level_sectors"))
                    .with_help("add them there, or add families with `grc families --families FOLDER --extend -o NEW`");
                return Err(process.blame(error));
            }
            if summary.poles > 0 {
                let graphs = format!("{} graphs of {process}", summary.poles);
                observer(Event::Warning(&pole_warning(&graphs)));
            }
            for warning in table.warnings() {
                observer(Event::Warning(&warning));
            }
            summaries.push(summary);
        }
        Ok((families, summaries))
    }

    /// The given families, or new ones for what the processes demand, or the given ones extended.
    fn families(&self, demands: &[(Demand, Setting)], workers: &mut Workers) -> Result<Families> {
        let design = Design { given: self.families.as_ref(), is_loose: self.is_loose };
        let Some(given) = &self.families else {
            let all = demands.iter().map(|(demand, setting)| (demand, setting));
            return design.families(&Vec::from_iter(all), workers);
        };
        if !self.extends {
            return Ok(given.clone());
        }
        let given = given.clone().with_crossings(self.crossings);
        let mut missing = Vec::new();
        for ((demand, _), process) in demands.iter().zip(&self.processes) {
            missing.push(demand.beyond(&SectorTable::new(&given, process)?, workers)?);
        }
        let settings = demands.iter().map(|(_, setting)| setting);
        design.families(&Vec::from_iter(missing.iter().zip(settings)), workers)
    }

    /// Goes through the graphs of one process, and collects their sectors.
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
        advice::check_ghosts(&generator.search.plan.setup, false, observer)?;
        let shared = SharedFindings {
            setting,
            findings: Mutex::default(),
            graphs: AtomicU64::new(0),
            interrupt: &self.interrupt,
        };
        let mut onlooker = Onlooker(|Status { graphs, .. }| {
            let graphs = graphs.max(shared.graphs.load(Ordering::Relaxed));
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
            Pass { keep: Some(&shared), ..Pass::default() },
            true,
        );
        match source.run(self.threads, Snapshot::default(), || Ok, &mut onlooker)? {
            Ending::Finished(tally) => {
                observer(Event::Progress(Progress { graphs: tally.graphs, fraction: None }));
                Ok(shared.findings.into_inner().unwrap_or_else(PoisonError::into_inner))
            }
            _ => Err(Error::cancelled()),
        }
    }
}

/// Says now and then how far a stage has come.
fn watcher(observer: &mut impl FnMut(Event)) -> impl FnMut(&str, usize, usize) -> Result<()> {
    let mut last = Instant::now();
    move |stage, done, total| {
        if last.elapsed() >= NOTE_INTERVAL {
            observer(Event::Note(&format!("{stage}: {done} of {total}")));
            last = Instant::now();
        }
        interrupt::check()
    }
}

/// Where the workers leave what they found.
struct SharedFindings<'a> {
    setting: &'a Setting,
    findings: Mutex<Findings>,
    /// The graphs so far. A unit of work can last minutes here, so the engine's number lags.
    graphs: AtomicU64,
    interrupt: &'a AtomicBool,
}

/// One worker's findings, which it hands in when it ends.
struct Contributor<'a> {
    surveyor: Surveyor<'a>,
    shared: &'a SharedFindings<'a>,
    unreported: u64,
}

impl Contributor<'_> {
    fn add(&mut self, diagram: &Diagram) -> Result<()> {
        self.unreported += 1;
        if self.surveyor.add(diagram) {
            self.shared.graphs.fetch_add(std::mem::take(&mut self.unreported), Ordering::Relaxed);
            if self.shared.interrupt.load(Ordering::Relaxed) {
                return Err(Error::cancelled());
            }
        }
        Ok(())
    }
}

impl Drop for Contributor<'_> {
    fn drop(&mut self) {
        let mut all = locked(&self.shared.findings);
        all.add(std::mem::take(&mut self.surveyor.findings));
    }
}

impl GraphFilter for SharedFindings<'_> {
    fn for_worker(&self) -> Test<'_> {
        let mut contributor =
            Contributor { surveyor: Surveyor::new(self.setting), shared: self, unreported: 0 };
        Box::new(move |graph| contributor.add(&graph.diagram).map(|()| true))
    }
}
