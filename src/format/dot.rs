//! Graphviz: one `digraph` for each graph. The list of lines is patched, as [`buffer`](super::buffer) explains.

use super::buffer::page::Page;
use super::buffer::patching::PatchedList;
use super::buffer::spellings::Spellings;
use super::buffer::text::{CounterText, Labels, PreparedText};
use super::text::{joined, on_one_line};
use super::{Contents, Document, Printer};
use crate::diagram::{Changed, Diagram, Graph, Shape};
use crate::error::Result;
use crate::family::Mapping;
use crate::limits;
use crate::model::{Model, Particle, ParticleKind};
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
        Box::new(DotPrinter::new(number, setup))
    }

    fn end(&self, contents: Contents) -> String {
        let counts = contents.counts();
        format!("// end: {} graphs\n", joined(counts, " + "))
    }
}

struct DotPrinter {
    /// What stands before the graph's number in its name, and in its label.
    openings: [PreparedText<32>; 2],
    number: CounterText,
    topology: CounterText,
    /// The end of the label, the layout, and the nodes of the external legs.
    legs: String,
    /// The nodes that have loops, in the current topology.
    counter_terms: String,
    /// The serial number of that topology.
    serial: u64,
    lines: PatchedList,
    texts: LineTexts,
    spellings: Spellings<PreparedText<32>>,
    /// Whether a family gives the momenta.
    is_routed: bool,
}

struct LineTexts {
    from: Labels<8>,
    to: Labels<16>,
    momenta: [PreparedText<32>; limits::LINES],
    /// One for each particle, and last one for a line without a particle.
    looks: Vec<LineLook>,
}

/// What stands before a line's momentum, and after it.
struct LineLook {
    name: PreparedText<16>,
    style: PreparedText<32>,
}

impl LineLook {
    fn new(model: &Model, particle: &Particle) -> Self {
        let line = match particle.kind() {
            ParticleKind::Scalar => "dashed",
            ParticleKind::Ghost => "dotted",
            ParticleKind::Vector => "bold",
            _ => "solid",
        };
        let arrow =
            if model.antiparticle(particle).name() == particle.name() { "none" } else { "forward" };
        Self {
            name: PreparedText::new(escaped(particle.name()) + "\\n"),
            style: PreparedText::new(format!("\", style={line}, dir={arrow}];\n")),
        }
    }
}

impl DotPrinter {
    fn new(process: usize, setup: &Setup) -> Self {
        let (model, request) = (setup.model(), &setup.process.request);
        // With its old ranking, Graphviz 2.43 can crash on a file of many graphs.
        let mut legs = "\";\n  rankdir=LR; newrank=true; node [shape=point];\n".to_owned();
        for (leg, &id) in request.externals.iter().enumerate() {
            let rank = if leg < request.initial { "source" } else { "sink" };
            let name = escaped(model.particle_at(id).name());
            legs += &format!("  {{rank={rank}; {leg} [shape=plain, label=\"{name}\"]}}\n");
        }
        let mut looks =
            Vec::from_iter(model.particles().iter().map(|particle| LineLook::new(model, particle)));
        looks.push(LineLook { name: PreparedText::new(""), style: PreparedText::new("\"];\n") });
        Self {
            openings: [
                format!("digraph P{process}G"),
                format!(" {{\n  label=\"process {process}, graph "),
            ]
            .map(PreparedText::new),
            number: CounterText::default(),
            topology: CounterText::default(),
            legs,
            counter_terms: String::new(),
            serial: 0,
            lines: PatchedList::new("", limits::LINES),
            texts: LineTexts {
                from: Labels::new(|node| format!("  {node}")),
                to: Labels::new(|node| format!(" -> {node} [label=\"")),
                momenta: std::array::from_fn(|_| PreparedText::new("")),
                looks,
            },
            spellings: Spellings::default(),
            is_routed: false,
        }
    }

    fn begin_topology(&mut self, shape: &Shape) {
        self.counter_terms.clear();
        for node in (shape.externals..shape.nodes).filter(|&node| shape.loops[node] > 0) {
            self.counter_terms += &format!(
                "  {node} [shape=circle, style=filled, label=\"{}\"];\n",
                shape.loops[node]
            );
        }
        if self.is_routed {
            return;
        }
        let known = self.spellings.plain();
        for (line, (text, momentum)) in
            self.texts.momenta.iter_mut().zip(shape.momenta()).enumerate()
        {
            known.renew(
                line,
                momentum,
                || PreparedText::new(momentum.to_string()),
                |known| text.set(known),
            );
        }
    }

    /// Writes the lines anew from the line `first` on.
    fn patch_lines(&mut self, &diagram: &Diagram, first: usize) {
        let texts = &self.texts;
        let look = move |line| {
            &texts.looks[diagram.particle(line).map_or(texts.looks.len() - 1, usize::from)]
        };
        self.lines.patch(
            first..diagram.shape.lines,
            move |line, writer| {
                writer.label(&texts.from, diagram.shape.line(line)[0]);
                writer.label(&texts.to, diagram.shape.line(line)[1]);
                writer.prepared(&look(line).name)?;
                writer.prepared(texts.momenta.get(line)?)?;
                writer.prepared(&look(line).style)
            },
            move |line, writer| {
                writer.label(&texts.from, diagram.shape.line(line)[0]);
                writer.label(&texts.to, diagram.shape.line(line)[1]);
                writer.prepared(&look(line).name);
                writer.prepared(&texts.momenta[line]);
                writer.prepared(&look(line).style);
            },
        );
    }
}

impl Printer for DotPrinter {
    fn route(&mut self, graph: &Graph, mapping: &Mapping) -> Result<Changed> {
        self.is_routed = true;
        let known = self.spellings.with_names(&mapping.names);
        for (line, (text, momentum)) in
            self.texts.momenta.iter_mut().zip(&mapping.momenta).enumerate()
        {
            known.renew(
                line,
                momentum,
                || PreparedText::new(mapping.names.spell(*momentum)),
                |known| text.set(known),
            );
        }
        Ok(Changed::all(graph.externals()))
    }

    fn print(&mut self, graph: &Graph, changed: Changed, page: &mut Page) {
        let diagram = &graph.diagram;
        let shape = diagram.shape;
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.begin_topology(shape);
        }
        self.number.set(graph.number);
        self.topology.set(graph.topology);
        self.patch_lines(diagram, changed.line);
        let mut writer = page.writer();
        for opening in &self.openings {
            writer.prepared(opening);
            writer.counter(&self.number);
        }
        writer.fixed(", topology ");
        writer.counter(&self.topology);
        writer.fixed(", Sfactor ");
        writer.number(diagram.sfactor);
        if diagram.setup.process.is_symmetrized() {
            writer.fixed(", multiplicity ");
            writer.number(diagram.multiplicity);
        }
        if diagram.setup.process.request.cut.is_some() {
            for cut in graph.cuts() {
                let ends = cut.lines.iter().map(|line| joined(shape.line(line.line), "-"));
                writer.text(format!("\\ncut {}", joined(ends, ", ")));
            }
        }
        writer.text(&self.legs);
        writer.text(&self.counter_terms);
        writer.text(self.lines.text(shape.lines));
        writer.fixed("}\n");
        writer.finish();
    }
}
