//! Writes and draws graphs that Python has chosen.

use std::path::PathBuf;

use feyngrc::OwnedGraph;
use feyngrc::draw::{Export, GraphNumbers};
use pyo3::prelude::*;

use crate::errors::guarded;
use crate::graph::Graph;
use crate::keywords::Keywords;
use crate::reports::report_rows;
use crate::task::Task;

/// The options of a drawing, which takes its format from the ending of its name.
#[pyclass(frozen, module = "feyngrc._core")]
pub struct Drawing(Export);

fn owned(graphs: &[PyRef<Graph>]) -> Vec<OwnedGraph> {
    graphs.iter().map(|graph| graph.owned.clone()).collect()
}

#[pymethods]
impl Drawing {
    #[new]
    fn new(name: PathBuf, keywords: Keywords) -> PyResult<Self> {
        let mut export = Export::new("graphs", name);
        export.columns = keywords.one("width")?.unwrap_or(export.columns);
        export.most_graphs = keywords.one("max_graphs")?.unwrap_or(export.most_graphs);
        export.internal_names = keywords.switch("labels", true)?;
        export.titles = keywords.switch("titles", true)?;
        export.momenta = keywords.switch("momenta", false)?;
        export.fixed_sides = keywords.switch("fixed_sides", false)?;
        export.topologies = keywords.switch("topologies", false)?;
        export.each_cut = keywords.switch("each_cut", false)?;
        export.threads = keywords.one("threads")?.unwrap_or(export.threads);
        Ok(Self(export))
    }

    fn most_graphs(&self) -> usize {
        self.0.most_graphs
    }

    /// Writes the file.
    fn write(&self, graphs: Vec<PyRef<Graph>>) -> PyResult<Task> {
        let export = self.0.clone();
        let graphs = owned(&graphs);
        Task::spawn(move |_| export.write(&graphs))
    }

    /// Gives the bytes that the file would have.
    fn contents(&self, graphs: Vec<PyRef<Graph>>) -> PyResult<Task> {
        let export = self.0.clone();
        let graphs = owned(&graphs);
        Task::spawn(move |_| export.draw(&graphs))
    }

    /// Gives the pictures alone, without a LaTeX document around them.
    fn tikz(&self, graphs: Vec<PyRef<Graph>>) -> PyResult<Task> {
        let export = self.0.clone();
        let graphs = owned(&graphs);
        Task::spawn(move |_| export.tikz(&graphs))
    }
}

/// Takes graphs one by one, and then writes them.
#[pyclass(module = "feyngrc._core")]
pub struct Excerpt(feyngrc::Excerpt);

#[pymethods]
impl Excerpt {
    #[new]
    fn new(py: Python, keywords: Keywords) -> PyResult<Self> {
        let output = keywords.output()?;
        let mut excerpt = guarded(py, || output.excerpt())?;
        excerpt.renumber = keywords.switch("renumber", false)?;
        Ok(Self(excerpt))
    }

    fn push(&mut self, py: Python, graph: PyRef<Graph>) -> PyResult<()> {
        for source in graph.sources.as_deref().unwrap_or_default() {
            if !self.0.inputs.contains(source) {
                self.0.inputs.push(source.clone());
            }
        }
        guarded(py, || self.0.push(&graph.owned))
    }

    fn write(&mut self) -> PyResult<Task> {
        let excerpt = std::mem::take(&mut self.0);
        Task::spawn(|_| excerpt.write().map(report_rows))
    }
}

/// The first and the last number of each range of a text such as `1-20,35`.
#[pyfunction]
pub fn graph_numbers(py: Python, text: &str) -> PyResult<Vec<(u64, u64)>> {
    let numbers: GraphNumbers = guarded(py, || text.parse())?;
    Ok(numbers.ranges().iter().map(|range| (*range.start(), *range.end())).collect())
}
