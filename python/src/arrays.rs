//! Many graphs as the bytes of a few arrays.

use std::collections::HashMap;

use feyngrc::{MomentumSymbol, OwnedGraph};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::graph::Graph;

#[derive(Default)]
struct Columns {
    /// For each graph: process, number, topology, sfactor, multiplicity and number of lines.
    numbers: Vec<i64>,
    /// For each line of each graph: start, end and the index of its particle.
    lines: Vec<i16>,
    /// For each term of a momentum: the line, counted through all graphs, its symbol and its factor.
    terms: Vec<i32>,
    symbols: Vec<String>,
    own_symbols: HashMap<MomentumSymbol, i32>,
}

impl Columns {
    fn symbol(&mut self, name: &str) -> i32 {
        self.symbols.iter().position(|known| known == name).unwrap_or_else(|| {
            self.symbols.push(name.to_owned());
            self.symbols.len() - 1
        }) as i32
    }

    fn add(&mut self, owned: &OwnedGraph, graph: &feyngrc::Graph) {
        let (particles, first) = (graph.process().model().particles(), self.lines.len() as i32 / 3);
        let counts = [owned.process() as u64, graph.number(), graph.topology()].map(|it| it as i64);
        self.numbers.extend(counts.into_iter().chain([
            graph.sfactor(),
            graph.multiplicity() as i64,
            graph.lines().len() as i64,
        ]));
        for (index, line) in (first..).zip(graph.lines()) {
            let particle = line
                .particle
                .and_then(|it| particles.iter().position(|other| std::ptr::eq(other, it)));
            self.lines.extend([
                line.from as i16,
                line.to as i16,
                particle.map_or(-1, |it| it as i16),
            ]);
            for (symbol, factor) in line.momentum.terms().filter(|_| owned.mapping().is_none()) {
                let column = self
                    .own_symbols
                    .get(&symbol)
                    .copied()
                    .unwrap_or_else(|| self.symbol(&symbol.to_string()));
                self.own_symbols.insert(symbol, column);
                self.terms.extend([index, column, factor]);
            }
        }
        for (index, momentum) in
            (first..).zip(owned.mapping().into_iter().flat_map(|it| it.momenta()))
        {
            for (name, factor) in momentum.terms() {
                let column = self.symbol(name);
                self.terms.extend([index, column, factor as i32]);
            }
        }
    }
}

/// The graphs must be of one model.
#[pyfunction]
pub fn arrays<'py>(py: Python<'py>, graphs: Vec<PyRef<Graph>>) -> PyResult<Bound<'py, PyDict>> {
    let (mut columns, result) = (Columns::default(), PyDict::new(py));
    for (index, graph) in graphs.iter().enumerate() {
        graph.owned.view(|view| columns.add(&graph.owned, view));
        if index % 4096 == 0 {
            py.check_signals()?;
        }
    }
    let names = |graph: &feyngrc::Graph| {
        Vec::from_iter(graph.process().model().particles().iter().map(|it| it.name().to_owned()))
    };
    result.set_item(
        "particles",
        graphs.first().map(|graph| graph.owned.view(names)).unwrap_or_default(),
    )?;
    result.set_item("symbols", columns.symbols)?;
    result.set_item(
        "numbers",
        PyByteArray::new(
            py,
            &Vec::from_iter(columns.numbers.iter().flat_map(|it| it.to_ne_bytes())),
        ),
    )?;
    result.set_item(
        "lines",
        PyByteArray::new(py, &Vec::from_iter(columns.lines.iter().flat_map(|it| it.to_ne_bytes()))),
    )?;
    result.set_item(
        "terms",
        PyByteArray::new(py, &Vec::from_iter(columns.terms.iter().flat_map(|it| it.to_ne_bytes()))),
    )?;
    Ok(result)
}
