//! Graphs that were written earlier: a `.grf`, `jsonl`, or the parts of a sharded run.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use feyngrc::options::Preloaded;
use feyngrc::{Error, Format, Parts, Result, grf};
use pyo3::prelude::*;

use crate::families::Families;
use crate::keywords::Keywords;
use crate::model::Model;
use crate::reports::report_rows;
use crate::task::{Link, Task, Window};

#[pyfunction]
pub fn merge(
    parts: Vec<PathBuf>,
    keywords: Keywords,
    families: Option<Families>,
) -> PyResult<Task> {
    let options = keywords.merge(parts)?;
    Task::spawn(move |link| {
        let preloaded = Preloaded {
            model: None,
            families: families.map(|Families(families)| families),
            interrupt: link.interrupt.clone(),
        };
        let reports = options.load(&preloaded)?.run(|event| link.observe(event))?;
        Ok(report_rows(reports))
    })
}

/// Streams stored graphs. With `most = 0` it streams none, and gives the number of all.
#[pyfunction]
pub fn read(
    paths: Vec<PathBuf>,
    model: Option<Model>,
    skipped: u64,
    most: Option<u64>,
    as_stored: bool,
) -> PyResult<Task> {
    let window = Window { skipped, most: most.unwrap_or(u64::MAX) };
    Task::spawn(move |link| {
        link.sources.get_or_init(|| paths.clone().into());
        match &paths[..] {
            [path] if !Parts::are_at(path) => read_file(path, model, as_stored, window, link),
            _ if model.is_some() => {
                Err(Error::input("parts have their own model, so none can be given"))
            }
            _ if as_stored => read_parts(&Parts::open_as_stored(&paths)?, window, link),
            _ => read_parts(&Parts::open(&paths)?, window, link),
        }
    })
}

/// Returns the number of graphs that were read.
fn read_file(
    path: &Path,
    model: Option<Model>,
    as_stored: bool,
    window: Window,
    link: &Link,
) -> Result<u64> {
    if Format::of_path(path).is_some_and(|format| !matches!(format, Format::Grf | Format::Jsonl)) {
        return Err(Error::input(format!(
            "only a .grf, jsonl or parts can be read, and {} is none of these",
            path.display()
        )));
    }
    let open = if as_stored { grf::Graphs::open_as_stored } else { grf::Graphs::open };
    let mut graphs = open(path, model.map(|Model(model)| model))?;
    let mut count = 0;
    if window.most == 0 {
        for graph in graphs {
            graph?;
            link.check_interrupt()?;
            count += 1;
        }
        return Ok(count);
    }
    // A doubt may show in the header, or only at some graph.
    let has_warned = graphs.warning().inspect(|warning| link.warn(warning)).is_some();
    link.stream(window, |visit| {
        for graph in &mut graphs {
            count += 1;
            if visit(graph?).is_break() {
                break;
            }
        }
        Ok(())
    })?;
    if !has_warned && let Some(warning) = graphs.warning() {
        link.warn(warning);
    }
    Ok(count)
}

/// Returns the number of all graphs. Parts have an index, so the skipped ones are not even read.
fn read_parts(parts: &Parts, window: Window, link: &Link) -> Result<u64> {
    if let Some(fault) = parts.known_fault() {
        link.warn(fault);
    }
    let mut skipped = window.skipped;
    link.stream(Window { skipped: 0, ..window }, |visit| {
        let mut flow = ControlFlow::Continue(());
        for (process, count) in (1..).zip(parts.counts()) {
            if window.most > 0 && flow.is_continue() {
                parts.for_each_owned(process, skipped.saturating_add(1).., |graph| {
                    flow = visit(graph);
                    flow
                })?;
            }
            skipped = skipped.saturating_sub(count);
        }
        Ok(())
    })?;
    Ok(parts.counts().into_iter().fold(0, u64::saturating_add))
}
