//! JSON Lines: a header record, one object for each graph, and an end record.

use std::sync::Arc;

use serde_json::{Value, json};

use super::color::ColorPrinter;
use super::families::{Spellings, crossings, json};
use super::page::{Page, Pen, Stencils};
use super::text::{Labels, Piece, Terms, VertexPieces, joined};
use super::{Contents, Document, Printer};
use crate::colour::{Basis, tensors_of};
use crate::diagram::{Diagram, End, FermionLines, Graph, Shape};
use crate::error::Result;
use crate::family::{Families, Mapping};
use crate::limits;
use crate::model::{Mass, Model, Particle, Vertex, pairs_in_listed_order};
use crate::process::{Setup, Side};

const FORMAT_VERSION: u32 = 1;

pub(super) struct Jsonl {
    pub families: Option<Families>,
    pub ids: bool,
    /// For each process that shows its colour factors.
    pub color_bases: Vec<Option<Arc<Basis>>>,
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

/// The header's keys on the model itself. A part of release 0.1.0 does not have what they need.
fn described(model: &Model, with_color: bool) -> String {
    if model.dialect().is_none() {
        return String::new();
    }
    let mass = |mass: Option<&Mass>| {
        mass.map(|mass| json!({"symbol": mass.symbol(), "zero": mass.is_zero()}))
    };
    let particle = |it: &Particle| {
        let mut keys = json!({
            "name": it.name(), "antiparticle": model.antiparticle(it).name(), "spin": it.twice_spin().map(|twice| f64::from(twice) / 2.0),
            "color": it.color(), "pdg": it.pdg_code(), "mass": mass(it.mass()), "width": mass(it.width()),
        });
        if model.ufo().has_rules || with_color {
            keys["representation"] = it.representation().into();
        }
        if model.ufo().has_rules {
            keys["ghost"] = it.is_ghost().into();
            keys["goldstone"] = it.details.is_goldstone.into();
            keys["propagator"] = it.own_propagator().map(|name| name.rsplit('.').next()).into();
        }
        keys
    };
    let rule = |vertex: &Vertex| {
        let orders =
            model.couplings().iter().cloned().zip(&vertex.orders).filter(|(_, order)| **order != 0);
        let terms = match &vertex.terms[..] {
            [] => tensors_of(model, vertex)
                .and_then(|it| model.terms(vertex, &it))
                .unwrap_or_default(),
            own => own.to_vec(),
        };
        json!({
            "vertex": vertex.name, "orders": Value::from_iter(orders.map(|(name, &order)| (name, order))), "loop": vertex.loops,
            "particles": Value::from_iter(model.legs(vertex).map(Particle::name)), "pairs": vertex.pairs, "terms": terms,
        })
    };
    let (ufo, mut keys) =
        (model.ufo(), vec![("particles", model.particles().iter().map(particle).collect())]);
    keys.extend(ufo.card.as_ref().map(|[name, _]| ("restriction", json!(name))));
    if ufo.has_rules {
        keys.push(("vertices", model.vertices().iter().map(rule).collect()));
        keys.extend([("parameters", json!(ufo.parameters)), ("functions", json!(ufo.functions))]);
    }
    keys.iter().map(|(key, value): &(_, Value)| format!(r#","{key}":{value}"#)).collect()
}

impl Document for Jsonl {
    fn begin(&self, setups: &[&Setup]) -> String {
        let describe = |(index, setup): (usize, &&Setup)| {
            let [initial, outgoing] = Side::BOTH
                .map(|side| setup.process.externals(side).map(Particle::name).collect::<Vec<_>>());
            let mut keys = json!({"process": index + 1, "initial": initial, "final": outgoing, "loops": setup.loops, "options": setup.process.options()});
            if let Some(basis) = &self.color_bases[index] {
                keys["color_basis"] = basis.elements().collect();
            }
            keys
        };
        let (model, processes) =
            (setups[0].model(), Value::from_iter(setups.iter().enumerate().map(describe)));
        let (name, couplings) = (quoted(model.name()), json!(model.couplings()));
        format!(
            r#"{{"type":"header","format":"feyngrc","version":{FORMAT_VERSION},"model":{name},"couplings":{couplings},"processes":{processes}{}{}}}"#,
            described(model, self.color_bases.iter().any(Option::is_some)),
            self.families
                .as_ref()
                .map(|it| json::header(it) + &crossings::json(it))
                .unwrap_or_default()
        ) + "\n"
    }

    fn printer<'a>(&'a self, number: usize, _: u64, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        let (model, request) = (setup.model(), &setup.process.request);
        let external = |(leg, &id): (usize, &u16)| {
            let side = if leg < request.initial { "initial" } else { "final" };
            format!(
                r#"{{"external":"{side}","particle":{},"legs":[{leg}]}},"#,
                quoted(model.particle_at(id).name())
            )
        };
        Box::new(JsonlPrinter {
            model,
            opening: Piece::new(format!(r#"{{"type":"graph","process":{number},"graph":"#)),
            externals: request
                .externals
                .iter()
                .enumerate()
                .map(external)
                .fold(r#","nodes":["#.to_owned(), |text, node| text + &node),
            particles: model
                .particles()
                .iter()
                .map(|particle| Piece::new(quoted(particle.name())))
                .collect(),
            vertices: VertexPieces::new(setup.vertices().count()),
            unassigned: Labels::new(|loops| {
                format!(r#"{{"vertex":null,"orders":null,"loop":{loops},"legs":["#)
            }),
            numbers: Labels::new(|value| format!("{value},")),
            from: Labels::new(|node| format!(r#"{{"from":{node},"to":"#)),
            to: Labels::new(|node| format!(r#"{node},"momentum":{{"#)),
            terms: Terms::new(|symbol, sign| format!(r#""{symbol}":{sign},"#)),
            lines: Stencils::default(),
            serial: 0,
            closing: None,
            ids: self.ids,
            color: ColorPrinter::new(setup, &self.color_bases[number - 1]),
            spellings: Spellings::default(),
            fermions: FermionLines::default(),
            symmetrized: setup.process.is_symmetrized(),
            has_cuts: request.cut.is_some(),
        })
    }

    fn end(&self, contents: Contents) -> String {
        let counts = contents.counts();
        let first = Value::from_iter(contents.graphs.iter().map(|graphs| graphs.start + 1));
        let first =
            if contents.is_excerpt { format!(r#","first":{first}"#) } else { String::new() };
        format!(
            r#"{{"type":"end","counts":{}{first},"graphs":{}}}"#,
            json!(counts),
            counts.iter().sum::<u64>()
        ) + "\n"
    }
}

struct JsonlPrinter<'a> {
    model: &'a Model,
    opening: Piece<48>,
    externals: String,
    particles: Vec<Piece<16>>,
    vertices: VertexPieces<Piece<128>>,
    unassigned: Labels<48>,
    numbers: Labels<4>,
    from: Labels<32>,
    to: Labels<16>,
    terms: Terms,
    /// The current topology's lines, cut where each one's particle goes.
    lines: Stencils,
    serial: u64,
    /// With families: what ends the current graph, and the entries of momenta.
    closing: Option<String>,
    spellings: Spellings<Piece<64>>,
    fermions: FermionLines,
    symmetrized: bool,
    has_cuts: bool,
    ids: bool,
    color: Option<Box<ColorPrinter>>,
}

fn vertex_piece(model: &Model, id: u32, vertex: &Vertex, with_tensors: bool) -> Piece<128> {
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
    Piece::new(format!(
        r#"{{"vertex":{name},{rule}"orders":{{{orders}}},"loop":{loops},"particles":[{particles}],{pairs}{tensors}"legs":["#
    ))
}

impl Printer for JsonlPrinter<'_> {
    fn route(&mut self, graph: &Graph, mapping: &Mapping) -> Result<()> {
        self.serial = graph.diagram.shape.serial;
        self.cut_lines(graph.diagram.shape, Some(mapping));
        let closing = self.closing.get_or_insert_default();
        "]".clone_into(closing);
        json::integrals(mapping, closing);
        closing.push_str("}\n");
        Ok(())
    }

    fn shows_color(&self) -> bool {
        self.color.is_some()
    }

    fn evaluate_color(&mut self, graph: &Graph) -> Result<()> {
        self.color.as_mut().map_or(Ok(()), |color| color.evaluate(graph))
    }

    fn print(&mut self, graph: &Graph, page: &mut Page) {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.cut_lines(shape, None);
        }
        let mut pen = page.pen();
        pen.piece(&self.opening);
        pen.number(graph.number);
        pen.text(r#","topology":"#);
        pen.number(graph.topology);
        pen.text(r#","sfactor":"#);
        pen.factor(diagram.sfactor);
        if self.symmetrized {
            pen.text(r#","multiplicity":"#);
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
            pen.text(super::cuts::json(graph));
        }
        pen.text(&self.externals);
        self.print_vertices(diagram, &mut pen);
        pen.close(r#"],"lines":["#);
        for line in 0..shape.lines {
            pen.stencil::<96>(&self.lines, line);
            match diagram.particle(line) {
                Some(particle) => pen.piece(&self.particles[usize::from(particle)]),
                None => pen.text("null"),
            }
        }
        if shape.lines > 0 {
            pen.text("}");
        }
        pen.text(r#"],"fermion_lines":["#);
        self.print_fermion_lines(diagram, &mut pen);
        match &self.closing {
            None => pen.close("]}\n"),
            Some(closing) => pen.close(closing),
        }
        pen.finish();
    }
}

impl JsonlPrinter<'_> {
    fn cut_lines(&mut self, shape: &Shape, mapping: Option<&Mapping>) {
        let momenta = shape.momenta();
        let mut routed = mapping.map(|it| (it, self.spellings.with_names(&it.names)));
        self.lines.cut(shape.lines, |pen, line| {
            let [from, to] = shape.line(line);
            if line > 0 {
                pen.text("},");
            }
            pen.label(&self.from, from);
            pen.label(&self.to, to);
            if let Some((Mapping { names, momenta, .. }, known)) = &mut routed {
                pen.piece(known.entry(momenta[line]).or_insert_with(|| {
                    let mut text = String::new();
                    json::momentum(names, momenta[line], &mut text);
                    Piece::new(text)
                }));
            } else {
                pen.momentum(&self.terms, &momenta[line]);
            }
            pen.close(r#"},"particle":"#);
        });
    }

    #[inline(always)]
    fn print_vertices(&mut self, diagram: &Diagram, pen: &mut Pen) {
        let (shape, mut ordered) = (diagram.shape, [0; limits::LEGS]);
        for node in shape.externals..shape.nodes {
            let ends: &[End] = if diagram.is_assigned() {
                pen.piece(self.vertices.get(diagram.vertex_id(node), || {
                    vertex_piece(
                        self.model,
                        diagram.vertex_id(node),
                        diagram.vertex(node),
                        self.color.is_some(),
                    )
                }));
                self.fermions.add_vertex(diagram, node, &mut ordered)
            } else {
                pen.label(&self.unassigned, shape.loops[node].into());
                shape.ends_at(node)
            };
            ends.iter().for_each(|end| pen.label(&self.numbers, usize::from(end / 2)));
            pen.close("]},");
        }
    }

    #[inline(always)]
    fn print_fermion_lines(&mut self, diagram: &Diagram, pen: &mut Pen) {
        self.fermions.follow_all(diagram);
        for (exits, closed) in self.fermions.chains() {
            if closed {
                pen.text(r#"{"closed":true,"nodes":["#)
            } else {
                pen.text(r#"{"closed":false,"nodes":["#)
            }
            FermionLines::nodes(diagram.shape, exits, closed)
                .for_each(|node| pen.label(&self.numbers, node));
            pen.close(r#"],"lines":["#);
            exits.iter().for_each(|exit| pen.label(&self.numbers, usize::from(exit / 2)));
            pen.close("]},");
        }
    }
}
