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
    /// The column of a momentum's name, which is added if it is new.
    fn symbol(&mut self, name: &str) -> i32 {
        if let Some(column) = self.symbols.iter().position(|known| known == name) {
            return column as i32;
        }
        self.symbols.push(name.to_owned());
        self.symbols.len() as i32 - 1
    }

    /// The column of a momentum of the graph's own routing. Spelling it each time would be slow.
    fn own_symbol(&mut self, symbol: MomentumSymbol) -> i32 {
        if let Some(&column) = self.own_symbols.get(&symbol) {
            return column;
        }
        let column = self.symbol(&symbol.to_string());
        self.own_symbols.insert(symbol, column);
        column
    }

    fn add(&mut self, owned: &OwnedGraph, graph: &feyngrc::Graph) {
        let particles = graph.process().model().particles();
        let first_line = self.lines.len() as i32 / 3;
        self.numbers.extend([
            owned.process() as i64,
            graph.number() as i64,
            graph.topology() as i64,
            graph.sfactor(),
            graph.multiplicity() as i64,
            graph.lines().len() as i64,
        ]);
        for (index, line) in (first_line..).zip(graph.lines()) {
            let place_of = |wanted| particles.iter().position(|other| std::ptr::eq(other, wanted));
            let particle =
                line.particle.and_then(|particle| place_of(std::ptr::from_ref(particle)));
            let particle = particle.map_or(-1, |place| place as i16);
            self.lines.extend([line.from as i16, line.to as i16, particle]);
            if owned.mapping().is_none() {
                for (symbol, factor) in line.momentum.terms() {
                    let column = self.own_symbol(symbol);
                    self.terms.extend([index, column, factor]);
                }
            }
        }
        let Some(mapping) = owned.mapping() else { return };
        for (index, momentum) in (first_line..).zip(mapping.momenta()) {
            for (name, factor) in momentum.terms() {
                let column = self.symbol(name);
                self.terms.extend([index, column, factor as i32]);
            }
        }
    }
}

/// Numbers as the bytes from which NumPy makes an array.
fn byte_array<'py, T: Copy, const N: usize>(
    py: Python<'py>,
    numbers: &[T],
    bytes_of: impl Fn(T) -> [u8; N],
) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, &Vec::from_iter(numbers.iter().copied().flat_map(bytes_of)))
}

/// The columns of some graphs, which must be of one model.
#[pyfunction]
pub fn arrays<'py>(py: Python<'py>, graphs: Vec<PyRef<Graph>>) -> PyResult<Bound<'py, PyDict>> {
    let mut columns = Columns::default();
    let result = PyDict::new(py);
    for (index, graph) in graphs.iter().enumerate() {
        graph.owned.view(|view| columns.add(&graph.owned, view));
        if index % 4096 == 0 {
            py.check_signals()?;
        }
    }
    let names = |graph: &feyngrc::Graph| {
        Vec::from_iter(
            graph.process().model().particles().iter().map(|particle| particle.name().to_owned()),
        )
    };
    result.set_item(
        "particles",
        graphs.first().map(|graph| graph.owned.view(names)).unwrap_or_default(),
    )?;
    result.set_item("symbols", columns.symbols)?;
    result.set_item("numbers", byte_array(py, &columns.numbers, i64::to_ne_bytes))?;
    result.set_item("lines", byte_array(py, &columns.lines, i16::to_ne_bytes))?;
    result.set_item("terms", byte_array(py, &columns.terms, i32::to_ne_bytes))?;
    Ok(result)
}
