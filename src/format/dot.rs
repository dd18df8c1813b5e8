//! Graphviz: one `digraph` for each graph.

use std::fmt::Display;
use std::io::Write;

use super::buffer::page::Page;
use super::text::{joined, on_one_line};
use super::{Contents, Document, Printer};
use crate::diagram::{Changed, Graph};
use crate::error::Result;
use crate::family::Mapping;
use crate::model::{Particle, ParticleKind};
use crate::process::{KNOWN_FAULT, Setup};

pub(super) struct Dot;

/// Graphviz reads entities and backslash escapes in a label.
fn escaped(text: &str) -> String {
    on_one_line(text, &[]).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

impl Document for Dot {
    fn begin(&self, setups: &[&Setup]) -> String {
        let model = on_one_line(setups[0].model().name(), &['\\']);
        let mut text = format!("// feyngrc graphs, model {model}\n");
        if let Some(fault) = &setups[0].process.request.known_fault {
            text += &format!("// {KNOWN_FAULT}={fault}\n");
        }
        text
    }

    fn printer<'a>(&'a self, number: usize, _: u64, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        let style = |particle: &Particle| {
            let line = match particle.kind() {
                ParticleKind::Scalar => "dashed",
                ParticleKind::Ghost => "dotted",
                ParticleKind::Vector => "bold",
                _ => "solid",
            };
            let arrow = if setup.model().antiparticle(particle).name() == particle.name() {
                "none"
            } else {
                "forward"
            };
            LineLook {
                label: escaped(particle.name()),
                style: format!("style={line}, dir={arrow}"),
            }
        };
        Box::new(DotPrinter {
            process: number,
            routed: Vec::new(),
            particles: setup.model().particles().iter().map(style).collect(),
        })
    }

    fn end(&self, contents: Contents) -> String {
        let counts = contents.counts();
        format!("// end: {} graphs\n", joined(counts, " + "))
    }
}

struct DotPrinter {
    process: usize,
    /// The momenta, if a family gives them.
    routed: Vec<String>,
    particles: Vec<LineLook>,
}

/// How Graphviz shows the line of one particle.
struct LineLook {
    label: String,
    style: String,
}

impl DotPrinter {
    fn write(
        &self,
        graph @ Graph { diagram, number, topology }: &Graph,
        out: &mut Vec<u8>,
    ) -> std::io::Result<()> {
        let shape = diagram.shape;
        let process = self.process;
        let request = &diagram.setup.process.request;
        write!(
            out,
            "digraph P{process}G{number} {{\n  label=\"process {process}, graph {number}, topology {topology}, Sfactor {}",
            diagram.sfactor
        )?;
        if diagram.setup.process.is_symmetrized() {
            write!(out, ", multiplicity {}", diagram.multiplicity)?;
        }
        for cut in graph.cuts() {
            let ends = cut.lines.iter().map(|line| joined(shape.line(line.line), "-"));
            write!(out, "\\ncut {}", joined(ends, ", "))?;
        }
        // With its old ranking, Graphviz 2.43 can crash on a file of many graphs.
        writeln!(out, "\";\n  rankdir=LR; newrank=true; node [shape=point];")?;
        for (leg, &id) in request.externals.iter().enumerate() {
            let rank = if leg < request.initial { "source" } else { "sink" };
            writeln!(
                out,
                "  {{rank={rank}; {leg} [shape=plain, label=\"{}\"]}}",
                self.particles[usize::from(id)].label
            )?;
        }
        for node in (shape.externals..shape.nodes).filter(|&node| shape.loops[node] > 0) {
            writeln!(
                out,
                "  {node} [shape=circle, style=filled, label=\"{}\"];",
                shape.loops[node]
            )?;
        }
        for (line, momentum) in shape.momenta().iter().enumerate() {
            let [from, to] = shape.line(line);
            let momentum: &dyn Display =
                self.routed.get(line).map_or(momentum as &dyn Display, |text| text);
            match diagram.particle(line).map(|id| &self.particles[usize::from(id)]) {
                Some(LineLook { label, style }) => {
                    writeln!(out, "  {from} -> {to} [label=\"{label}\\n{momentum}\", {style}];")?
                }
                None => writeln!(out, "  {from} -> {to} [label=\"{momentum}\"];")?,
            }
        }
        writeln!(out, "}}")
    }
}

impl Printer for DotPrinter {
    fn route(&mut self, graph: &Graph, mapping: &Mapping) -> Result<Changed> {
        self.routed = mapping.momenta().map(|momentum| momentum.to_string()).collect();
        Ok(Changed::all(graph.externals()))
    }

    fn print(&mut self, graph: &Graph, _: Changed, page: &mut Page) {
        let mut text = Vec::with_capacity(2048);
        let mut writer = page.writer();
        // Writing to memory cannot fail.
        self.write(graph, &mut text).ok();
        writer.text(text);
        writer.finish();
    }
}
