//! One graph as a line of JSON.

use serde_json::json;

use super::{Jsonl, quoted};
use crate::colour::tensors_of;
use crate::diagram::{Changed, Diagram, FermionLines, Graph, Momentum, NO_END, Shape};
use crate::error::Result;
use crate::family::Mapping;
use crate::format::buffer::arrangements::Arrangements;
use crate::format::buffer::leg_order::{LegOrder, UsualOrder};
use crate::format::buffer::page::{Page, Pen};
use crate::format::buffer::patching::Listing;
use crate::format::buffer::spellings::Spellings;
use crate::format::buffer::text::{Counter, Factors, Labels, Piece, Short};
use crate::format::color::ColorPrinter;
use crate::format::families::json;
use crate::format::text::joined;
use crate::format::{Printer, cuts};
use crate::limits;
use crate::model::{Model, Vertex, pairs_in_listed_order};
use crate::process::Setup;

pub(super) struct JsonlPrinter {
    opening: Piece<48>,
    number: Counter,
    topology: Counter,
    sfactors: Factors,
    /// The nodes open with the external ones.
    nodes: Listing,
    edges: Listing,
    templates: Arrangements<Template, Usual>,
    lines: Lines,
    /// The entries of a momentum, and the key of the particle.
    spellings: Spellings<Piece<64>>,
    serial: u64,
    /// With families: what ends the current graph.
    closing: Option<String>,
    fermions: FermionLines,
    symmetrized: bool,
    has_cuts: bool,
    ids: bool,
    color: Option<Box<ColorPrinter>>,
}

/// A vertex's text up to its legs.
struct Template {
    head: Piece<112>,
    order: LegOrder,
}

/// The same, if the order is usual and the text is short.
type Usual = (Short<112>, UsualOrder);

/// The texts of the current topology's lines.
struct Lines {
    /// Before a comma: each node, and each end's line.
    nodes: Labels<4>,
    of_ends: Labels<4>,
    from: Labels<32>,
    to: Labels<16>,
    momenta: [Piece<64>; limits::LINES],
    /// What ends a line: for each particle, and last for none.
    particles: Vec<Piece<16>>,
}

impl JsonlPrinter {
    pub fn new(jsonl: &Jsonl, number: usize, setup: &Setup) -> Self {
        let (model, request) = (setup.model(), &setup.process.request);
        let external = |(leg, &id): (usize, &u16)| {
            let side = if leg < request.initial { "initial" } else { "final" };
            let name = quoted(model.particle_at(id).name());
            format!(r#"{{"external":"{side}","particle":{name},"legs":[{leg}]}},"#)
        };
        let externals = joined(request.externals.iter().enumerate().map(external), "");
        let names = model.particles().iter().map(|it| quoted(it.name())).chain(["null".to_owned()]);
        Self {
            opening: Piece::new(format!(r#"{{"type":"graph","process":{number},"graph":"#)),
            number: Counter::default(),
            topology: Counter::default(),
            sfactors: Factors::new(|sfactor| format!(r#","sfactor":{sfactor}"#)),
            nodes: Listing::new(&format!(r#","nodes":[{externals}"#), limits::NODES),
            edges: Listing::new(r#"],"lines":["#, limits::LINES),
            templates: Arrangements::default(),
            lines: Lines {
                nodes: Labels::new(|node| format!("{node},")),
                of_ends: Labels::new(|end| {
                    if end == usize::from(NO_END) { String::new() } else { format!("{},", end / 2) }
                }),
                from: Labels::new(|node| format!(r#"{{"from":{node},"to":"#)),
                to: Labels::new(|node| format!(r#"{node},"momentum":{{"#)),
                momenta: std::array::from_fn(|_| Piece::new("")),
                particles: names.map(|name| Piece::new(name + "},")).collect(),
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

    #[inline(never)]
    fn patch_vertices(&mut self, diagram: &Diagram, mut first: usize) {
        let Self { templates, lines, fermions, color, nodes, .. } = self;
        fermions.pairs.keep_before(first);
        loop {
            let (recent, numbers, pairs) =
                (templates.recent(diagram), &lines.of_ends, &mut fermions.pairs);
            let left = nodes.write_quickly(first..diagram.shape.nodes, move |node, burst| {
                let ((head, order), ends) = recent.get(node)?;
                burst.short(head);
                (0..4).for_each(|leg| burst.label(numbers, order.leg(leg, ends).into()));
                burst.close(b"]},");
                pairs.add(order.pair(ends));
                pairs.end_vertex(node);
                Some(())
            });
            let Some(node) = left else { return };
            let Template { head, order } =
                templates.find(diagram, node, || Template::new(diagram, node, color.is_some()));
            let end = |place: u8| diagram.shape.ends_at(node)[usize::from(place)];
            nodes.write(node, |pen| {
                pen.piece(head);
                order.legs.iter().for_each(|&place| pen.label(numbers, end(place).into()));
                pen.close("]},");
            });
            order.pairs.iter().for_each(|pair| fermions.pairs.add(pair.map(end)));
            fermions.pairs.end_vertex(node);
            first = node + 1;
        }
    }

    #[inline(never)]
    fn patch_lines(&mut self, &diagram: &Diagram, first: usize) {
        let (lines, names) = (&self.lines, &self.lines.particles[..]);
        let name = move |line| &names[diagram.particle(line).map_or(names.len() - 1, usize::from)];
        self.edges.patch(
            first..diagram.shape.lines,
            move |line, burst| {
                burst.label(&lines.from, diagram.shape.line(line)[0]);
                burst.label(&lines.to, diagram.shape.line(line)[1]);
                burst.piece(lines.momenta.get(line)?)?;
                burst.piece(name(line))
            },
            move |line, pen| {
                pen.label(&lines.from, diagram.shape.line(line)[0]);
                pen.label(&lines.to, diagram.shape.line(line)[1]);
                pen.piece(&lines.momenta[line]);
                pen.piece(name(line));
            },
        );
    }
}

fn closed(entries: String) -> Piece<64> {
    Piece::new(entries + r#"},"particle":"#)
}

impl Template {
    fn new(diagram: &Diagram, node: usize, with_tensors: bool) -> (Self, Option<Usual>) {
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
        let (head, order) = (Piece::new(head), LegOrder::new(diagram, node));
        let usual = head.short().zip(order.usual());
        (Self { head, order }, usual)
    }
}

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
    // The graph's factors are known by now, and so are these.
    let tensors = with_tensors.then(|| tensors_of(model, vertex).unwrap_or_default());
    let tensors = tensors.map(|all| format!(r#""tensors":{},"#, json!(all))).unwrap_or_default();
    let (name, loops) = (quoted(&vertex.name), vertex.loops);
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
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.begin_topology(shape);
        }
        self.number.set(graph.number);
        self.topology.set(graph.topology);
        self.patch_vertices(diagram, changed.node);
        self.patch_lines(diagram, changed.line);
        self.fermions.follow_pairs(diagram);
        let mut pen = page.pen();
        pen.piece(&self.opening);
        pen.counter(&self.number);
        pen.fixed(r#","topology":"#);
        pen.counter(&self.topology);
        pen.factor(&self.sfactors, diagram.sfactor);
        if self.symmetrized {
            pen.fixed(r#","multiplicity":"#);
            pen.number(diagram.multiplicity);
        }
        if self.ids {
            pen.fixed(r#","id":""#);
            pen.padded(&graph.id_digits(), 32);
            pen.fixed("\"");
        }
        if let Some(color) = &self.color {
            color.write_json(&mut pen);
        }
        if self.has_cuts {
            pen.text(cuts::json(graph));
        }
        pen.text(self.nodes.text(shape.nodes));
        pen.close("");
        pen.text(self.edges.text(shape.lines));
        pen.close(r#"],"fermion_lines":["#);
        self.lines.print_fermion_lines(shape, &self.fermions, &mut pen);
        match &self.closing {
            None => pen.close("]}\n"),
            Some(closing) => pen.close(closing),
        }
        pen.finish();
    }
}

impl Lines {
    #[inline(never)]
    fn print_fermion_lines(&self, shape: &Shape, fermions: &FermionLines, pen: &mut Pen) {
        for (exits, closed) in fermions.chains() {
            if closed {
                pen.fixed(r#"{"closed":true,"nodes":["#)
            } else {
                pen.fixed(r#"{"closed":false,"nodes":["#)
            }
            FermionLines::nodes(shape, exits, closed).for_each(|node| pen.label(&self.nodes, node));
            pen.close(r#"],"lines":["#);
            exits.iter().for_each(|&exit| pen.label(&self.of_ends, exit.into()));
            pen.close("]},");
        }
    }
}
