//! What can be asked for. Each action reads the flags of `grc`, and runs as a task.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Parser;
use feyngrc::cli::grc::args::{Cli, Command};
use feyngrc::cli::grc::config::{self, Given};
use feyngrc::cli::grc::qgraf;
use feyngrc::cli::grcdraw;
use feyngrc::color::Networks;
use feyngrc::draw::GraphNumbers;
use feyngrc::{
    ControlFile, Error, Event, Format, Job, OwnedGraph, Parts, Report, Result, Uncertain, families,
    grf,
};
use pyo3::prelude::*;

use crate::errors::guarded;
use crate::graph::Graph;
use crate::model::Model;
use crate::task::{Link, Task};

pub fn parse<C: Parser>(flags: Vec<OsString>) -> Result<C> {
    C::try_parse_from([OsString::from("grc")].into_iter().chain(flags)).map_err(|cause| {
        let text = cause.to_string();
        let words = text.split("\n\n").next().unwrap_or_default().split_whitespace().skip(1);
        Error::input(Vec::from_iter(words).join(" "))
    })
}

fn given(model: Option<Model>, families: Option<Families>, link: &Link) -> Given {
    Given {
        model: model.map(|it| it.0),
        families: families.map(|it| it.0),
        interrupt: link.interrupt.clone(),
    }
}

fn job(flags: Vec<OsString>, given: &Given) -> Result<Job> {
    let cli: Cli = parse(flags)?;
    match &cli.command {
        Some(Command::Qgraf(flags)) => qgraf::job(flags, &ControlFile::read(&flags.file)?, given),
        _ => config::job(&cli.run, given),
    }
}

/// The reaction, the graphs, the sum rule if it was verified, the statistics, and the cuts.
type Reported = (String, u64, Option<String>, [u64; 5], u64);

fn reported(reports: Vec<Report>) -> Vec<Reported> {
    let one = |Report { process, graphs, cuts, verification, statistics: it, .. }| {
        let sums = verification.map(|sums| sums.expected());
        (
            process.to_string(),
            graphs,
            sums,
            [it.orderly_checks, it.permutation_searches, it.topologies, it.units, it.steps],
            cuts.unwrap_or(0),
        )
    };
    reports.into_iter().map(one).collect()
}

/// Begins one of the actions `describe`, `run`, `exhaust`, `estimate` and `graphs`. The last takes
/// `most` graphs after `skipped` ones.
#[pyfunction]
#[pyo3(signature = (action, flags, model, families, skipped = 0, most = None))]
pub fn start(
    action: String,
    flags: Vec<OsString>,
    model: Option<Model>,
    families: Option<Families>,
    skipped: u64,
    most: Option<u64>,
) -> PyResult<Task> {
    let asks_to_resume = flags.iter().any(|flag| flag == "--resume");
    let job = move |link: &Link| job(flags, &given(model, families, link));
    match action.as_str() {
        "describe" => Task::spawn(|link| {
            let job = job(link)?;
            let described =
                job.processes.iter().map(|it| it.loops().map(|_| (it.to_string(), it.options())));
            Ok((described.collect::<Result<Vec<_>>>()?, Model(job.processes[0].model().clone())))
        }),
        "estimate" => Task::spawn(|link| {
            let range = |it: Uncertain| [it.value, it.low, it.high];
            Ok(Vec::from_iter(
                job(link)?
                    .estimate()?
                    .iter()
                    .map(|it| [it.graphs, it.bytes, it.cpu_seconds].map(range)),
            ))
        }),
        "graphs" => Task::spawn(move |link| {
            let job = job(link)?;
            link.stream((skipped, most.unwrap_or(u64::MAX)), |visit| {
                job.for_each(|event| link.observe(event), visit)
            })
        }),
        _ => Task::spawn(move |link| {
            let mut job = job(link)?;
            job.exhaustive = action == "exhaust";
            // A count leaves no file in the working folder, unless it is to be resumed.
            job.has_checkpoints = asks_to_resume || job.destination().is_some();
            let reports = job.run(|event| link.observe(event))?;
            for report in reports.iter().filter(|it| it.graphs == 0 && job.shard.is_none()) {
                link.observe(Event::Note(&config::on_empty(report)));
            }
            Ok(reported(reports))
        }),
    }
}

#[pyfunction]
pub fn merge(flags: Vec<OsString>, families: Option<Families>) -> PyResult<Task> {
    Task::spawn(|link| match parse::<Cli>(flags)?.command {
        Some(Command::Merge(flags)) => config::merge(&flags, &given(None, families, link))?
            .run(|event| link.observe(event))
            .map(reported),
        _ => Err(Error::input("these are not the flags of a merge")),
    })
}

/// Writes the folder, and gives each process's graphs, those that are written, and its pieces.
#[pyfunction]
pub fn amplitudes(
    flags: Vec<OsString>,
    model: Option<Model>,
    families: Option<Families>,
) -> PyResult<Task> {
    Task::spawn(|link| {
        let Some(Command::Amplitudes(flags)) = parse::<Cli>(flags)?.command else {
            return Err(Error::input("these are not the flags of amplitudes"));
        };
        let amplitudes = config::amplitudes(&flags, &given(model, families, link))?;
        let all = amplitudes.write(&flags.output, |event| link.observe(event))?;
        Ok(Vec::from_iter(all.iter().map(|it| (it.graphs, it.written, it.pieces))))
    })
}

/// Gives the text of the colour networks.
#[pyfunction]
pub fn networks(flags: Vec<OsString>, model: Option<Model>) -> PyResult<Task> {
    Task::spawn(|link| {
        let Some(Command::Networks(flags)) = parse::<Cli>(flags)?.command else {
            return Err(Error::input("these are not the flags of an export of networks"));
        };
        let job = config::networks(&flags, &given(model, None, link))?;
        Ok(Networks::find(&job.processes, job.threads, &job.interrupt)?.text())
    })
}

/// Gives the families, and each process's numbers.
#[pyfunction]
pub fn survey(
    flags: Vec<OsString>,
    model: Option<Model>,
    families: Option<Families>,
) -> PyResult<Task> {
    Task::spawn(|link| {
        let Some(Command::Families(flags)) = parse::<Cli>(flags)?.command else {
            return Err(Error::input("these are not the flags of a survey"));
        };
        let (found, summaries) = config::survey(&flags, &given(model, families, link))?
            .run(|event| link.observe(event))?;
        let numbers = summaries
            .iter()
            .map(|it| (it.graphs, it.scaleless, it.sectors, it.maximal, it.families));
        Ok((Families(found), Vec::from_iter(numbers)))
    })
}

/// Streams stored graphs. With `most = 0` it gives each process's count instead.
#[pyfunction]
pub fn read(
    paths: Vec<PathBuf>,
    model: Option<Model>,
    skipped: u64,
    most: Option<u64>,
    as_stored: bool,
) -> PyResult<Task> {
    let most = most.unwrap_or(u64::MAX);
    let sources = paths.clone();
    let work = move |link: &Link| match &paths[..] {
        [path]
            if Format::of_path(path).is_some_and(|it| it != Format::Grf)
                && !Parts::are_at(path) =>
        {
            Err(Error::input(format!(
                "only a .grf or parts can be read, and {} is neither",
                path.display()
            )))
        }
        [path] if !Parts::are_at(path) => {
            let open = if as_stored { grf::Graphs::open_as_stored } else { grf::Graphs::open };
            let mut graphs = open(path, model.map(|model| model.0))?;
            let mut counts = Vec::<(usize, u64)>::new();
            let early = graphs.warning().filter(|_| most > 0).inspect(|it| link.warn(it));
            link.stream((if most == 0 { u64::MAX } else { skipped }, most), |visit| {
                for graph in &mut graphs {
                    let graph = graph?;
                    match counts.last_mut().filter(|(process, _)| *process == graph.process()) {
                        Some((_, count)) => *count += 1,
                        None => counts.push((graph.process(), 1)),
                    }
                    if visit(graph).is_break() {
                        break;
                    }
                }
                Ok(())
            })?;
            if let Some(warning) = graphs.warning().filter(|_| most > 0 && early.is_none()) {
                link.warn(warning);
            }
            Ok(counts.into_iter().map(|(_, count)| count).collect())
        }
        _ if model.is_some() => {
            Err(Error::input("parts have their own model, so none can be given"))
        }
        _ if as_stored => read_parts(&Parts::open_as_stored(&paths)?, skipped, most, link),
        _ => read_parts(&Parts::open(&paths)?, skipped, most, link),
    };
    Task::spawn(move |link| {
        link.sources.set(sources.into()).ok();
        work(link)
    })
}

fn read_parts(parts: &Parts, mut skipped: u64, most: u64, link: &Link) -> Result<Vec<u64>> {
    if let Some(fault) = parts.known_fault() {
        link.warn(fault);
    }
    link.stream((0, most), |visit| {
        let mut flow = ControlFlow::Continue(());
        for (process, count) in (1..).zip(parts.counts()) {
            if most > 0 && flow.is_continue() {
                parts.for_each_owned(process, skipped.saturating_add(1).., |graph| {
                    flow = visit(graph);
                    flow
                })?;
            }
            skipped = skipped.saturating_sub(count);
        }
        Ok(())
    })?;
    Ok(parts.counts())
}

/// Draws with the flags of `grcdraw`, to a `file`, to its `bytes`, or to pictures in `tikz`.
#[pyfunction]
pub fn draw(graphs: Vec<PyRef<Graph>>, flags: Vec<OsString>, target: String) -> PyResult<Task> {
    let graphs: Vec<OwnedGraph> = graphs.iter().map(|graph| graph.owned.clone()).collect();
    Task::spawn(move |_| {
        let export = parse::<grcdraw::Cli>(flags)?
            .export()
            .ok_or_else(|| Error::input("a drawing needs a name"))?;
        match target.as_str() {
            "file" => export.write(&graphs).map(|()| Vec::new()),
            "tikz" => export.tikz(&graphs).map(String::into_bytes),
            _ => export.draw(&graphs),
        }
    })
}

/// Takes graphs, and then writes them with the flags of `grc`.
#[pyclass(module = "feyngrc._core")]
pub struct Excerpt(feyngrc::Excerpt);

#[pymethods]
impl Excerpt {
    #[new]
    fn new(py: Python, flags: Vec<OsString>, renumber: bool) -> PyResult<Self> {
        let mut excerpt = guarded(py, || config::excerpt(&parse::<Cli>(flags)?.run.output))?;
        excerpt.renumber = renumber;
        Ok(Self(excerpt))
    }

    fn push(&mut self, py: Python, graph: PyRef<Graph>) -> PyResult<()> {
        for source in graph.sources.iter().flat_map(|all| all.iter()) {
            if !self.0.inputs.contains(source) {
                self.0.inputs.push(source.clone());
            }
        }
        guarded(py, || self.0.push(&graph.owned))
    }

    fn write(&mut self) -> PyResult<Task> {
        let excerpt = std::mem::take(&mut self.0);
        Task::spawn(|_| excerpt.write().map(reported))
    }
}

/// The first and the last number of each range of a text such as `1-20,35`.
#[pyfunction]
pub fn graph_numbers(py: Python, text: &str) -> PyResult<Vec<(u64, u64)>> {
    let numbers: GraphNumbers = guarded(py, || text.parse())?;
    Ok(numbers.ranges().iter().map(|range| (*range.start(), *range.end())).collect())
}

#[pyclass(frozen, from_py_object, module = "feyngrc._core")]
#[derive(Clone)]
pub struct Families(families::Families);

#[pymethods]
impl Families {
    #[new]
    fn new(py: Python, families: &str, kinematics: &str, record: &str) -> PyResult<Self> {
        guarded(py, || {
            Ok(Self(families::Families::parse(families, kinematics)?.with_record(record)))
        })
    }

    fn record(&self) -> String {
        self.0.record()
    }

    fn has_crossings(&self) -> bool {
        self.0.has_crossings()
    }

    #[staticmethod]
    fn read(folder: PathBuf) -> PyResult<Task> {
        Task::spawn(|_| families::Families::read(folder).map(Self))
    }

    fn names(&self) -> Vec<&str> {
        self.0.names().collect()
    }

    fn texts(&self) -> (&str, &str) {
        self.0.texts().into()
    }

    fn write(
        &self,
        folder: PathBuf,
        programs: Vec<String>,
        crossings: bool,
        overwrite: bool,
    ) -> PyResult<Task> {
        let families = self.0.clone().with_crossings(crossings);
        Task::spawn(move |_| {
            let programs =
                programs.iter().map(|name| name.trim().parse()).collect::<Result<Vec<_>>>()?;
            let mut folder = families::Folder::new(folder, &programs);
            folder.overwrite = overwrite;
            folder.write(&families)
        })
    }
}
