//! One graph as a line of JSON.
//!
//! `print` writes the keys in their order. The lists `nodes` and `lines` are patched, as
//! [`buffer`](crate::format::buffer) explains. That page also says where a new key goes.

use serde_json::json;

use super::{Jsonl, quoted};
use crate::colour::tensors_of;
use crate::diagram::{Changed, Diagram, FermionLines, Graph, Momentum, NO_END, Shape};
use crate::error::Result;
use crate::family::Mapping;
use crate::format::buffer::arrangements::Arrangements;
use crate::format::buffer::leg_order::{LegOrder, QuickLegOrder};
use crate::format::buffer::page::{Page, PageWriter};
use crate::format::buffer::patching::PatchedList;
use crate::format::buffer::spellings::Spellings;
use crate::format::buffer::text::{CounterText, FactorTexts, Labels, PreparedText, ShortText};
use crate::format::color::ColorPrinter;
use crate::format::families::json;
use crate::format::text::joined;
use crate::format::{Printer, cuts};
use crate::limits;
use crate::model::{Model, Vertex, pairs_in_listed_order};
use crate::process::Setup;

pub(super) struct JsonlPrinter {
    /// The start of a record, up to the graph's number.
    opening: PreparedText<48>,
    number: CounterText,
    topology: CounterText,
    sfactors: FactorTexts,
    /// The list `nodes`, which opens with the external legs.
    nodes: PatchedList,
    /// The list `lines`.
    edges: PatchedList,
    templates: Arrangements<Template, QuickTemplate>,
    lines: LineTexts,
    /// The entries of each momentum, followed by the key `particle`.
    spellings: Spellings<PreparedText<64>>,
    /// The serial number of the topology whose momenta the lines have.
    serial: u64,
    /// The end of the current graph's record, with its integrals, in a run with families.
    closing: Option<String>,
    fermions: FermionLines,
    symmetrized: bool,
    has_cuts: bool,
    ids: bool,
    color: Option<Box<ColorPrinter>>,
}

/// A vertex's text up to its legs.
struct Template {
    head: PreparedText<112>,
    order: LegOrder,
}

/// A template of fixed size, for a vertex with at most four legs and a short text.
type QuickTemplate = (ShortText<112>, QuickLegOrder);

/// The texts of the current topology's lines.
struct LineTexts {
    /// The number of each node, with a comma after it.
    nodes: Labels<4>,
    /// The number of the line that each end belongs to, with a comma after it.
    of_ends: Labels<4>,
    from: Labels<32>,
    to: Labels<16>,
    momenta: [PreparedText<64>; limits::LINES],
    /// The end of a line's object for each particle, and last for a line without one.
    particles: Vec<PreparedText<16>>,
}

impl JsonlPrinter {
    pub fn new(jsonl: &Jsonl, number: usize, setup: &Setup) -> Self {
        let model = setup.model();
        let request = &setup.process.request;
        let external = |(leg, &id): (usize, &u16)| {
            let side = if leg < request.initial { "initial" } else { "final" };
            let name = quoted(model.particle_at(id).name());
            format!(r#"{{"external":"{side}","particle":{name},"legs":[{leg}]}},"#)
        };
        let externals = joined(request.externals.iter().enumerate().map(external), "");
        let names = model
            .particles()
            .iter()
            .map(|particle| quoted(particle.name()))
            .chain(["null".to_owned()]);
        Self {
            opening: PreparedText::new(format!(r#"{{"type":"graph","process":{number},"graph":"#)),
            number: CounterText::default(),
            topology: CounterText::default(),
            sfactors: FactorTexts::new(|sfactor| format!(r#","sfactor":{sfactor}"#)),
            nodes: PatchedList::new(&format!(r#","nodes":[{externals}"#), limits::NODES),
            edges: PatchedList::new(r#"],"lines":["#, limits::LINES),
            templates: Arrangements::default(),
            lines: LineTexts {
                nodes: Labels::new(|node| format!("{node},")),
                of_ends: Labels::new(|end| {
                    if end == usize::from(NO_END) { String::new() } else { format!("{},", end / 2) }
                }),
                from: Labels::new(|node| format!(r#"{{"from":{node},"to":"#)),
                to: Labels::new(|node| format!(r#"{node},"momentum":{{"#)),
                momenta: std::array::from_fn(|_| PreparedText::new("")),
                particles: names.map(|name| PreparedText::new(name + "},")).collect(),
            },
            spellings: Spellings::default(),
            serial: 0,
            closing: None,
            fermions: FermionLines::default(),
            symmetrized: setup.process.is_symmetrized(),
            has_cuts: request.cut.is_some(),
            ids: jsonl.ids,
            color: ColorPrinter::new(setup, &jsonl.color_bases[number - 1]),
        }
    }

    /// Gives each line the text of its momentum, in the generator's own routing.
    #[inline(never)]
    fn begin_topology(&mut self, shape: &Shape) {
        let spell = |momentum: Momentum| {
            closed(joined(
                momentum.terms().map(|(symbol, sign)| format!(r#""{symbol}":{sign}"#)),
                ",",
            ))
        };
        let known = self.spellings.plain();
        for (line, (text, momentum)) in
            self.lines.momenta.iter_mut().zip(shape.momenta()).enumerate()
        {
            known.renew(line, momentum, || spell(*momentum), |known| text.set(known));
        }
    }

    /// Writes the vertices anew from the node `first` on, and notes how they pair their fermions.
    #[inline(never)]
    fn patch_vertices(&mut self, diagram: &Diagram, mut first: usize) {
        let Self { templates, lines, fermions, color, nodes, .. } = self;
        fermions.pairs.keep_before(first);
        loop {
            let recent = templates.recent(diagram);
            let numbers = &lines.of_ends;
            let pairs = &mut fermions.pairs;
            let stopped_at =
                nodes.write_quickly(first..diagram.shape.nodes, move |node, writer| {
                    let ((head, order), ends) = recent.get(node)?;
                    writer.short(head);
                    for leg in 0..4 {
                        writer.label(numbers, order.leg(leg, ends).into());
                    }
                    writer.close(b"]},");
                    pairs.add(order.pair(ends));
                    pairs.end_vertex(node);
                    Some(())
                });
            // The quick way has stopped at a vertex that is large, or has not been met recently.
            let Some(node) = stopped_at else { return };
            let Template { head, order } =
                templates.find(diagram, node, || Template::new(diagram, node, color.is_some()));
            let end = |place: u8| diagram.shape.ends_at(node)[usize::from(place)];
            nodes.write(node, |writer| {
                writer.prepared(head);
                for &place in &order.legs {
                    writer.label(numbers, end(place).into());
                }
                writer.close("]},");
            });
            for pair in &order.pairs {
                fermions.pairs.add(pair.map(end));
            }
            fermions.pairs.end_vertex(node);
            first = node + 1;
        }
    }

    /// Writes the lines anew from the line `first` on.
    #[inline(never)]
    fn patch_lines(&mut self, &diagram: &Diagram, first: usize) {
        let lines = &self.lines;
        let names = &self.lines.particles[..];
        let name = move |line| &names[diagram.particle(line).map_or(names.len() - 1, usize::from)];
        self.edges.patch(
            first..diagram.shape.lines,
            move |line, writer| {
                writer.label(&lines.from, diagram.shape.line(line)[0]);
                writer.label(&lines.to, diagram.shape.line(line)[1]);
                writer.prepared(lines.momenta.get(line)?)?;
                writer.prepared(name(line))
            },
            move |line, writer| {
                writer.label(&lines.from, diagram.shape.line(line)[0]);
                writer.label(&lines.to, diagram.shape.line(line)[1]);
                writer.prepared(&lines.momenta[line]);
                writer.prepared(name(line));
            },
        );
    }
}

/// A momentum's entries, with what follows them up to the name of the particle.
fn closed(entries: String) -> PreparedText<64> {
    PreparedText::new(entries + r#"},"particle":"#)
}

impl Template {
    fn new(diagram: &Diagram, node: usize, with_tensors: bool) -> (Self, Option<QuickTemplate>) {
        let head = if diagram.is_assigned() {
            vertex_head(
                diagram.setup.model(),
                diagram.vertex_id(node),
                diagram.vertex(node),
                with_tensors,
            )
        } else {
            format!(
                r#"{{"vertex":null,"orders":null,"loop":{},"legs":["#,
                diagram.shape.loops[node]
            )
        };
        let head = PreparedText::new(head);
        let order = LegOrder::new(diagram, node);
        let quick = head.short().zip(order.quick());
        (Self { head, order }, quick)
    }
}

/// The keys of a vertex's object, up to the opening of its list `legs`.
fn vertex_head(model: &Model, id: u32, vertex: &Vertex, with_tensors: bool) -> String {
    let orders = model.couplings().iter().zip(&vertex.orders).filter(|(_, order)| **order != 0);
    let orders = joined(orders.map(|(name, order)| format!("{}:{order}", quoted(name))), ",");
    let particles = joined(model.legs(vertex).map(|particle| quoted(particle.name())), ",");
    let is_implied = vertex.pairs == pairs_in_listed_order(&vertex.legs, model.particles());
    let pairs = if vertex.pairs.len() > 1 || !is_implied {
        format!(r#""pairs":{},"#, json!(vertex.pairs))
    } else {
        String::new()
    };
    let has_rule = model.ufo().has_rules && (id as usize) < model.vertices().len();
    let rule = if has_rule { format!(r#""rule":{id},"#) } else { String::new() };
    // The graph's colour factors have been worked out by now, so its tensors can be read.
    let tensors = with_tensors.then(|| tensors_of(model, vertex).unwrap_or_default());
    let tensors = tensors.map(|all| format!(r#""tensors":{},"#, json!(all))).unwrap_or_default();
    let name = quoted(&vertex.name);
    let loops = vertex.loops;
    format!(
        r#"{{"vertex":{name},{rule}"orders":{{{orders}}},"loop":{loops},"particles":[{particles}],{pairs}{tensors}"legs":["#
    )
}

impl Printer for JsonlPrinter {
    fn route(&mut self, graph: &Graph, mapping: &Mapping) -> Result<Changed> {
        self.serial = graph.diagram.shape.serial;
        let known = self.spellings.with_names(&mapping.names);
        for (line, (text, momentum)) in
            self.lines.momenta.iter_mut().zip(&mapping.momenta).enumerate()
        {
            let spell = || {
                let mut entries = String::new();
                json::momentum(&mapping.names, *momentum, &mut entries);
                closed(entries)
            };
            known.renew(line, momentum, spell, |known| text.set(known));
        }
        let closing = self.closing.get_or_insert_default();
        "]".clone_into(closing);
        json::integrals(mapping, closing);
        closing.push_str("}\n");
        Ok(Changed { line: 0, ..Changed::nothing(graph.diagram.shape) })
    }

    fn shows_color(&self) -> bool {
        self.color.is_some()
    }

    fn evaluate_color(&mut self, graph: &Graph) -> Result<()> {
        self.color.as_mut().map_or(Ok(()), |color| color.evaluate(graph))
    }

    fn print(&mut self, graph: &Graph, changed: Changed, page: &mut Page) {
        let diagram = &graph.diagram;
        let shape = graph.diagram.shape;
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.begin_topology(shape);
        }
        self.number.set(graph.number);
        self.topology.set(graph.topology);
        self.patch_vertices(diagram, changed.node);
        self.patch_lines(diagram, changed.line);
        self.fermions.follow_pairs(diagram);
        let mut writer = page.writer();
        writer.prepared(&self.opening);
        writer.counter(&self.number);
        writer.fixed(r#","topology":"#);
        writer.counter(&self.topology);
        writer.factor(&self.sfactors, diagram.sfactor);
        if self.symmetrized {
            writer.fixed(r#","multiplicity":"#);
            writer.number(diagram.multiplicity);
        }
        if self.ids {
            writer.fixed(r#","id":""#);
            writer.padded(&graph.id_digits(), 32);
            writer.fixed("\"");
        }
        if let Some(color) = &self.color {
            color.write_json(&mut writer);
        }
        if self.has_cuts {
            writer.text(cuts::json(graph));
        }
        writer.text(self.nodes.text(shape.nodes));
        writer.close("");
        writer.text(self.edges.text(shape.lines));
        writer.close(r#"],"fermion_lines":["#);
        self.lines.print_fermion_lines(shape, &self.fermions, &mut writer);
        match &self.closing {
            None => writer.close("]}\n"),
            Some(closing) => writer.close(closing),
        }
        writer.finish();
    }
}

impl LineTexts {
    #[inline(never)]
    fn print_fermion_lines(&self, shape: &Shape, fermions: &FermionLines, writer: &mut PageWriter) {
        for (exits, closed) in fermions.chains() {
            if closed {
                writer.fixed(r#"{"closed":true,"nodes":["#)
            } else {
                writer.fixed(r#"{"closed":false,"nodes":["#)
            }
            for node in FermionLines::nodes(shape, exits, closed) {
                writer.label(&self.nodes, node);
            }
            writer.close(r#"],"lines":["#);
            for &exit in exits {
                writer.label(&self.of_ends, exit.into());
            }
            writer.close("]},");
        }
    }
}
