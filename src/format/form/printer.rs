//! One graph as a FORM expression.
//!
//! `print` gives the order of its factors: the sign and the symmetry factor, `topology`, the
//! external legs, each `vertex`, each `prop`, the fermion lines, and last the integrals or the
//! cuts. The lists of vertices and of propagators are patched, as [`buffer`](crate::format::buffer)
//! explains.

use super::Form;
use super::template::{QuickTemplate, Template};
use crate::diagram::{Changed, Diagram, Graph, Momentum, NO_END, Pairs, Shape};
use crate::error::Result;
use crate::family::Mapping;
use crate::format::buffer::arrangements::Arrangements;
use crate::format::buffer::page::{Page, PageWriter};
use crate::format::buffer::patching::PatchedList;
use crate::format::buffer::spellings::Spellings;
use crate::format::buffer::text::{CounterText, FactorTexts, Labels, PreparedText};
use crate::format::grf::UNASSIGNED;
use crate::format::text::joined;
use crate::format::{Printer, cuts};
use crate::limits;
use crate::process::Setup;

pub(super) struct FormPrinter<'a> {
    form: &'a Form,
    /// A graph's name is written three times. These are the texts before its number at each place.
    before_names: [PreparedText<16>; 3],
    number: CounterText,
    topology: CounterText,
    /// The list of vertices, which opens with the external legs.
    vertices: PatchedList,
    propagators: PatchedList,
    factors: FactorTexts,
    templates: Arrangements<Template, QuickTemplate>,
    lines: LineTexts,
    /// Each momentum with its closing bracket, as it enters by a line's start and by its end.
    spellings: Spellings<[PreparedText<32>; 2]>,
    /// The serial number of the topology whose momenta the lines have.
    serial: u64,
    /// The last factor of the current graph, in a run with families.
    integrals: String,
    /// With cuts, the graph's mapping is kept, since each cut has integrals of its own.
    has_cuts: bool,
    mapping: Option<Mapping>,
    pairs: Pairs,
    symmetrized: bool,
}

/// The texts of the current topology's lines.
struct LineTexts {
    /// The start of a propagator for each particle, and last for a line without one.
    propagators: Vec<PreparedText<32>>,
    /// Each end's index, between commas.
    indices: Labels<8>,
    /// The indices of both ends of each line, between commas.
    both_indices: Labels<16>,
    /// Each end's index with a comma after it, for the fermion lines.
    listed: Labels<4>,
    /// The momentum that enters by each end, and its bracket.
    momenta: [PreparedText<32>; 256],
}

impl Printer for FormPrinter<'_> {
    fn route(&mut self, graph: &Graph, mapping: &Mapping) -> Result<Changed> {
        let (shape, Some(names)) = (graph.diagram.shape, &self.form.families) else {
            return Ok(Changed::all(graph.externals()));
        };
        self.serial = shape.serial;
        let known = self.spellings.with_names(&mapping.names);
        for (line, &momentum) in mapping.momenta.iter().enumerate() {
            let spell = |sign| {
                let mut text = String::new();
                mapping.names.write(momentum * sign, true, &mut text);
                closed(names.legal(text), self.form)
            };
            known.renew(line, &momentum, || [-1, 1].map(spell), |both| self.lines.set(line, both));
        }
        if self.has_cuts {
            self.mapping = Some(mapping.clone());
        } else {
            "\n *".clone_into(&mut self.integrals);
            names.write_integrals(mapping, None, &mut self.integrals);
        }
        Ok(Changed::all(shape.externals))
    }

    fn print(&mut self, graph: &Graph, mut changed: Changed, page: &mut Page) {
        let diagram = &graph.diagram;
        let shape = graph.diagram.shape;
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.begin_topology(shape);
            changed = Changed::all(shape.externals);
        }
        self.number.set(graph.number);
        self.topology.set(graph.topology);
        self.patch_vertices(diagram, changed.node);
        self.patch_propagators(diagram, changed.line.max(shape.externals));
        let mut writer = page.writer();
        for before in &self.before_names[..2] {
            writer.prepared(before);
            writer.counter(&self.number);
        }
        writer.factor(&self.factors, diagram.sfactor);
        writer.counter(&self.topology);
        if self.symmetrized {
            writer.text(")*multiplicity(");
            writer.number(diagram.multiplicity);
        }
        writer.fixed(")");
        writer.text(self.vertices.text(shape.nodes));
        writer.text(self.propagators.text(shape.lines));
        self.lines.print_fermion_lines(diagram, &self.pairs, &mut writer);
        if !self.integrals.is_empty() {
            writer.text(&self.integrals);
        } else if self.has_cuts {
            let routed = self.form.families.as_ref().zip(self.mapping.as_ref());
            writer.text("\n *");
            writer.text(cuts::form(graph, |end| i64::from(end) + 1, routed));
        }
        writer.prepared(&self.before_names[2]);
        writer.counter(&self.number);
        writer.fixed(" :\n");
        writer.finish();
    }
}

impl<'a> FormPrinter<'a> {
    pub fn new(form: &'a Form, number: usize, setup: &Setup) -> Self {
        let names = form.names.particles.iter().map(String::as_str).chain([UNASSIGNED]);
        let propagators =
            Vec::from_iter(names.map(|name| PreparedText::new(format!("\n *prop({name}"))));
        let request = &setup.process.request;
        let external = |(leg, &id): (usize, &u16)| {
            let (function, end) = if leg < request.initial {
                ("incoming", 2 * leg + 2)
            } else {
                ("outgoing", 2 * leg + 1)
            };
            format!(
                "\n *{function}({},{end},{})",
                form.names.particles[usize::from(id)],
                form.leg_momentum(number, leg)
            )
        };
        Self {
            form,
            before_names: ["*--#[ ", " :\nLocal ", ";\n*--#] "]
                .map(|text| PreparedText::new(format!("{text}P{number}G"))),
            number: CounterText::default(),
            topology: CounterText::default(),
            vertices: PatchedList::new(
                &joined(request.externals.iter().enumerate().map(external), ""),
                limits::NODES,
            ),
            propagators: PatchedList::new("", limits::LINES),
            factors: FactorTexts::new(|sfactor| {
                format!(" = {:+}/{}*topology(", sfactor.signum(), sfactor.unsigned_abs())
            }),
            templates: Arrangements::default(),
            lines: LineTexts {
                propagators,
                indices: Labels::new(|end| format!(",{},", end + 1)),
                both_indices: Labels::new(|line| format!(",{},{},", 2 * line + 1, 2 * line + 2)),
                listed: Labels::new(|end| format!("{},", end + 1)),
                momenta: std::array::from_fn(|_| PreparedText::new("")),
            },
            spellings: Spellings::default(),
            serial: 0,
            integrals: String::new(),
            has_cuts: request.cut.is_some(),
            mapping: None,
            pairs: Pairs::default(),
            symmetrized: setup.process.is_symmetrized(),
        }
    }

    /// Gives each line the text of its momentum, in the generator's own routing.
    #[inline(never)]
    fn begin_topology(&mut self, shape: &Shape) {
        let spell = |momentum: Momentum| {
            let terms = momentum
                .terms()
                .map(|(symbol, sign)| format!("{}{symbol}", if sign < 0 { '-' } else { '+' }));
            closed(terms.collect(), self.form)
        };
        let known = self.spellings.plain();
        for (line, momentum) in shape.momenta().iter().enumerate() {
            let both = || [momentum.reversed(), *momentum].map(spell);
            known.renew(line, momentum, both, |both| self.lines.set(line, both));
        }
    }

    /// Writes the vertices anew from the node `first` on, and notes how they pair their fermions.
    #[inline(never)]
    fn patch_vertices(&mut self, diagram: &Diagram, mut first: usize) {
        let Self { form, templates, lines, pairs, vertices, .. } = self;
        pairs.keep_before(first);
        loop {
            let recent = templates.recent(diagram);
            let lines = &*lines;
            let joined = &mut *pairs;
            let stopped_at =
                vertices.write_quickly(first..diagram.shape.nodes, move |node, writer| {
                    let (QuickTemplate { order, head, legs }, ends) = recent.get(node)?;
                    writer.short(head);
                    for (leg, name) in legs.iter().enumerate() {
                        let end = order.leg(leg, ends);
                        if leg < 3 || end != NO_END {
                            writer.short(name);
                            writer.label(&lines.indices, end.into());
                            writer.prepared(&lines.momenta[usize::from(end)])?;
                        }
                    }
                    writer.padded(b")", 1);
                    joined.add(order.pair(ends));
                    joined.end_vertex(node);
                    Some(())
                });
            // The quick way has stopped at a vertex that is large, or has not been met recently.
            let Some(node) = stopped_at else { return };
            let template =
                templates.find(diagram, node, || Template::new(&form.names, diagram, node));
            let end = |place: u8| diagram.shape.ends_at(node)[usize::from(place)];
            vertices.write(node, |writer| {
                writer.prepared(&template.head);
                for (name, &place) in template.legs.iter().zip(&template.order.legs) {
                    writer.prepared(name);
                    writer.label(&lines.indices, end(place).into());
                    writer.prepared(&lines.momenta[usize::from(end(place))]);
                }
                writer.fixed(")");
            });
            for pair in &template.order.pairs {
                pairs.add(pair.map(end));
            }
            pairs.end_vertex(node);
            first = node + 1;
        }
    }

    /// Writes the propagators anew from the line `first` on.
    #[inline(never)]
    fn patch_propagators(&mut self, &diagram: &Diagram, first: usize) {
        let lines = &self.lines;
        let names = &self.lines.propagators[..];
        let name = move |line| &names[diagram.particle(line).map_or(names.len() - 1, usize::from)];
        let momentum = move |line: usize| &lines.momenta[(2 * line + 1) % 256];
        self.propagators.patch(
            first..diagram.shape.lines,
            move |line, writer| {
                writer.prepared(name(line))?;
                writer.label(&lines.both_indices, line);
                writer.prepared(momentum(line))
            },
            move |line, writer| {
                writer.prepared(name(line));
                writer.label(&lines.both_indices, line);
                writer.prepared(momentum(line));
            },
        );
    }
}

/// A momentum's terms, with the bracket that ends its function.
fn closed(terms: String, form: &Form) -> PreparedText<32> {
    PreparedText::new(format!("{})", if terms.is_empty() { form.zero() } else { &terms }))
}

impl LineTexts {
    #[inline(always)]
    fn set(&mut self, line: usize, momenta: &[PreparedText<32>; 2]) {
        for (end, momentum) in (2 * line..).zip(momenta) {
            self.momenta[end % 256].set(momentum);
        }
    }

    /// A chain lists the legs of its vertices as it passes them: the one it enters by, then the other.
    #[inline(always)]
    fn print_fermion_lines(&self, diagram: &Diagram, pairs: &Pairs, writer: &mut PageWriter) {
        let mut chains = pairs.chains(diagram);
        while let Some(closed) = chains.begin() {
            if closed {
                writer.fixed("\n *floop(")
            } else {
                writer.fixed("\n *fchain(")
            }
            chains.follow(|exit, next| {
                if let Some(next) = next {
                    writer.write_quickly(|writer| {
                        writer.label(&self.listed, (exit ^ 1).into());
                        writer.label(&self.listed, next.into());
                    });
                }
            });
            writer.close(")");
        }
    }
}
