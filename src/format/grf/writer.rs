//! Writes entries that were read, or a selection of them, back as `.grf`.

use std::io::{self, Write};

use super::{Entry, Graph, layout};

/// Writes a `.grf`. A file from `grc` that is read and written again keeps its bytes.
pub struct Writer<W: Write> {
    out: W,
    processes: usize,
    graphs: u64,
}

impl<W: Write> Writer<W> {
    /// Begins a file that names this model.
    pub fn new(mut out: W, model: &str) -> io::Result<Self> {
        out.write_all(layout::begin(model).as_bytes())?;
        Ok(Self { out, processes: 0, graphs: 0 })
    }

    /// Begins a process, or adds a graph to the current one.
    pub fn write(&mut self, entry: &Entry) -> io::Result<()> {
        let text = match entry {
            Entry::Process(header) => {
                self.end_process()?;
                self.processes += 1;
                layout::header(header)
            }
            Entry::Graph(_) if self.processes == 0 => {
                return Err(io::Error::new(
                    io::ErrorKind::InvalidInput,
                    "a graph must follow its process",
                ));
            }
            Entry::Graph(graph) => {
                self.graphs += 1;
                graph_text(graph)
            }
        };
        self.out.write_all(text.as_bytes())
    }

    /// Ends the file. Without this it reads as cut short.
    pub fn finish(mut self) -> io::Result<W> {
        self.end_process()?;
        self.out.write_all(layout::end(self.processes).as_bytes())?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn end_process(&mut self) -> io::Result<()> {
        let graphs = std::mem::take(&mut self.graphs);
        if self.processes == 0 {
            Ok(())
        } else {
            self.out.write_all(layout::end_process(graphs).as_bytes())
        }
    }
}

fn graph_text(graph: &Graph) -> String {
    let mut text =
        format!("{}{}{}{}", layout::GRAPH_BEGIN, graph.number, layout::SFACTOR, graph.sfactor);
    if let Some(multiplicity) = graph.multiplicity {
        text += &format!("{}{multiplicity}", layout::MULTIPLICITY);
    }
    text += &layout::cuts(&graph.cuts);
    text += &layout::choices(&graph.choices);
    text += &layout::vertex_count(graph.nodes.len().saturating_sub(graph.externals));
    for (index, node) in graph.nodes.iter().enumerate() {
        text += &layout::node_number(index);
        text += &layout::node_options(index < graph.externals, node.loops, &node.orders);
        if node.legs.is_empty() {
            text += layout::NO_LEGS;
        }
        for (position, leg) in node.legs.iter().enumerate() {
            text += &layout::line_number(leg.line as usize);
            text += &layout::leg(&leg.particle, position + 1 == node.legs.len());
        }
    }
    text + layout::GRAPH_END
}
