//! The class `Run`: processes that are loaded once, and all that can be asked of them.

use std::path::{Path, PathBuf};

use feyngrc::amplitudes::Computation;
use feyngrc::options::{ColorOptions, Preloaded, Workload, WorkloadOptions, note_on_empty};
use feyngrc::{ControlFile, Error, Event, Job, Result};
use pyo3::prelude::*;

use crate::computing::{amplitude_row, amplitude_summary_row};
use crate::errors::guarded;
use crate::families::Families;
use crate::keywords::Keywords;
use crate::loading::Files;
use crate::model::Model;
use crate::reports::{estimate_row, report_rows, summary_row};
use crate::task::{Link, Task, Window};

#[pyclass(frozen, module = "feyngrc._core")]
pub struct Run {
    /// The graphs that are counted and written.
    job: Job,
    /// What the other commands start from. The run of a control file has none.
    workload: Option<Workload>,
    color: ColorOptions,
}

impl Run {
    fn of_processes(options: &WorkloadOptions, preloaded: &Preloaded, link: &Link) -> Result<Self> {
        let workload = options.load(preloaded, |note| link.note(note))?;
        // Without families, the keyword `crossings` only waits for the commands that make some.
        let crossings = workload.crossings && workload.families.is_some();
        let job = Workload { crossings, ..workload.clone() }.into_job()?;
        Ok(Self { job, workload: Some(workload), color: options.processes.color.clone() })
    }

    fn of_control_file(
        path: &Path,
        mut options: WorkloadOptions,
        preloaded: &Preloaded,
    ) -> Result<Self> {
        if preloaded.families.is_none() {
            options.families.crossings = None;
        }
        let job = options.job_of_control_file(&ControlFile::read(path)?, preloaded)?;
        Ok(Self { job, workload: None, color: options.processes.color })
    }

    /// Starts work on a copy of the job.
    fn with_job<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        mut job: Job,
        work: impl FnOnce(Job, &Link) -> Result<T> + Send + 'static,
    ) -> PyResult<Task> {
        Task::spawn(|link| {
            job.interrupt = link.interrupt.clone();
            work(job, link)
        })
    }

    /// Starts work on a copy of the workload. `what` says what is made, for the refusal.
    fn with_workload<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        &self,
        what: &'static str,
        work: impl FnOnce(Workload, &Link) -> Result<T> + Send + 'static,
    ) -> PyResult<Task> {
        let workload = self.workload.clone();
        Task::spawn(move |link| {
            let Some(workload) = workload else {
                return Err(Error::input(format!(
                    "{what} for a reaction or a process file, and not for a control file"
                )));
            };
            work(Workload { interrupt: link.interrupt.clone(), ..workload }, link)
        })
    }

    /// Starts work on a computation with the keywords of `compute`.
    fn with_computation<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        &self,
        keywords: &Keywords,
        work: impl FnOnce(Computation, &Link) -> Result<T> + Send + 'static,
    ) -> PyResult<Task> {
        let integrand = keywords.integrand()?;
        let result = keywords.result()?;
        let color = self.color.clone();
        self.with_workload("amplitudes are computed", move |workload, link| {
            color.check_for_amplitudes()?;
            let mut computation = Computation::from(workload.into_amplitudes()?);
            computation.options = integrand.load()?;
            result.apply(&mut computation);
            work(computation, link)
        })
    }

    /// The job with the keywords of `write`.
    fn writing_job(&self, py: Python, keywords: &Keywords) -> PyResult<Job> {
        let output = keywords.output()?;
        let batch = keywords.batch()?;
        let mut job = self.job.clone();
        job.verify = keywords.switch("verify", false)?;
        guarded(py, || {
            let names_text = output.output.is_some() && batch.shard.is_none();
            let has_layout = output.format.is_some() || output.style.is_some() || output.ids;
            if self.workload.is_none() && (names_text || has_layout) {
                return Err(Error::input("a control file names its own outputs and styles"));
            }
            output.apply(&mut job)?;
            batch.apply(&mut job)
        })?;
        // A count leaves no file in the working folder, unless it is to be resumed.
        job.has_checkpoints = batch.checkpoints.resume || job.destination().is_some();
        Ok(job)
    }

    fn execute(job: Job) -> PyResult<Task> {
        Self::with_job(job, |job, link| {
            let reports = job.run(|event| link.observe(event))?;
            for report in &reports {
                if report.graphs == 0 && job.shard.is_none() {
                    link.observe(Event::Note(&note_on_empty(report.number, &report.process)));
                }
            }
            Ok(report_rows(reports))
        })
    }
}

#[pymethods]
impl Run {
    /// Gives the run, and `files` with those that it has read.
    #[staticmethod]
    fn load(
        keywords: Keywords,
        model: Option<Model>,
        families: Option<Families>,
        mut files: Files,
    ) -> PyResult<Task> {
        let options = keywords.workload()?;
        let control_file = keywords.path("control_file")?;
        let drop_scaleless = keywords.switch("drop_scaleless", false)?;
        Task::spawn(move |link| {
            if drop_scaleless && families.is_none() {
                return Err(Error::input("--drop-scaleless needs --families"));
            }
            let preloaded = Preloaded {
                model: model.map(|Model(model)| model),
                families: families.map(|Families(families)| families),
                interrupt: link.interrupt.clone(),
            };
            let mut run = files.during(|| match &control_file {
                Some(path) => Self::of_control_file(path, options, &preloaded),
                None => Self::of_processes(&options, &preloaded, link),
            })?;
            run.job.drop_scaleless = drop_scaleless;
            // Loops that are not fixed should be an error now, and not at the first use.
            for process in &run.job.processes {
                process.loops()?;
            }
            Ok((run, files))
        })
    }

    fn reactions(&self) -> Vec<String> {
        self.job.processes.iter().map(ToString::to_string).collect()
    }

    fn options(&self) -> Vec<String> {
        self.job.processes.iter().map(feyngrc::Process::options).collect()
    }

    fn model(&self) -> Model {
        Model(self.job.processes[0].model().clone())
    }

    /// Whether amplitudes need the model loaded again, with its Feynman rules.
    fn lacks_rules(&self) -> bool {
        self.workload.as_ref().is_some_and(Workload::lacks_rules)
    }

    /// Streams `most` graphs, after the `skipped` ones.
    fn graphs(&self, skipped: u64, most: Option<u64>) -> PyResult<Task> {
        let window = Window { skipped, most: most.unwrap_or(u64::MAX) };
        Self::with_job(self.job.clone(), move |job, link| {
            link.stream(window, |visit| job.for_each(|event| link.observe(event), visit))
        })
    }

    fn count(&self, verify: bool, stats: bool, resume: bool) -> PyResult<Task> {
        let mut job = self.job.clone();
        job.count_only = true;
        job.verify = verify;
        job.exhaustive = stats;
        job.has_checkpoints = resume;
        Self::execute(job)
    }

    fn write(&self, py: Python, keywords: Keywords) -> PyResult<Task> {
        Self::execute(self.writing_job(py, &keywords)?)
    }

    fn estimate(&self, py: Python, keywords: Keywords) -> PyResult<Task> {
        Self::with_job(self.writing_job(py, &keywords)?, |job, _| {
            Ok(Vec::from_iter(job.estimate()?.iter().map(estimate_row)))
        })
    }

    /// Gives the families, and a summary for each process.
    fn find_families(&self, crossings: Option<bool>, extend: bool, loose: bool) -> PyResult<Task> {
        self.with_workload("families are found", move |mut workload, link| {
            workload.set_crossings(crossings.unwrap_or(workload.crossings));
            let mut survey = workload.into_survey()?;
            survey.extends = extend;
            survey.is_loose = loose;
            let (families, summaries) = survey.run(|event| link.observe(event))?;
            Ok((Families(families), Vec::from_iter(summaries.iter().map(summary_row))))
        })
    }

    /// Writes the folder, and gives each process's number of graphs that do not vanish.
    fn amplitudes(&self, folder: PathBuf, keywords: Keywords) -> PyResult<Task> {
        let integrand = keywords.integrand()?;
        let split = keywords.one("split")?;
        let overwrite = keywords.switch("overwrite", false)?;
        let color = self.color.clone();
        self.with_workload("amplitudes are made", move |workload, link| {
            color.check_for_amplitudes()?;
            let mut amplitudes = workload.into_amplitudes()?;
            amplitudes.options = integrand.load()?;
            amplitudes.split = split;
            amplitudes.overwrite = overwrite;
            let folders = amplitudes.write(folder, |event| link.observe(event))?;
            Ok(Vec::from_iter(folders.iter().map(|folder| folder.written)))
        })
    }

    /// Gives the amplitude of each process.
    fn compute(&self, keywords: Keywords) -> PyResult<Task> {
        self.with_computation(&keywords, |computation, link| {
            let results = computation.values(|event| link.observe(event))?;
            Ok(Vec::from_iter(results.into_iter().map(amplitude_row)))
        })
    }

    /// Writes the folder of the results, and gives a summary for each process.
    fn compute_into(&self, folder: PathBuf, keywords: Keywords) -> PyResult<Task> {
        self.with_computation(&keywords, |computation, link| {
            let summaries = computation.write(folder, |event| link.observe(event))?;
            Ok(Vec::from_iter(summaries.iter().map(amplitude_summary_row)))
        })
    }

    /// Gives the text of the colour networks.
    fn color_networks(&self) -> PyResult<Task> {
        let drops_scaleless = self.job.drop_scaleless;
        self.with_workload("networks are found", move |workload, _| {
            if drops_scaleless {
                return Err(Error::input(
                    "networks are found for all graphs, so leave out --drop-scaleless",
                ));
            }
            Ok(workload.find_networks()?.text())
        })
    }
}
