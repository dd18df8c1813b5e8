//! JSON Lines: a header record, one object for each graph, and an end record.

use serde_json::{Value, json};

use super::format::{Document, Printer};
use super::text::{Append, Labels, Piece, Stencils, VertexPieces, joined};
use crate::diagram::{Diagram, End, FermionLines, MomentumSymbol, Shape};
use crate::engine::Graph;
use crate::limits;
use crate::model::{Model, Particle, Vertex};
use crate::process::{Setup, Side};

const FORMAT_VERSION: u32 = 1;

pub(super) struct Jsonl;

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

impl Document for Jsonl {
    fn begin(&self, setups: &[&Setup]) -> String {
        let describe = |(index, setup): (usize, &&Setup)| {
            let [initial, outgoing] = Side::BOTH
                .map(|side| setup.process.externals(side).map(Particle::name).collect::<Vec<_>>());
            json!({"process": index + 1, "initial": initial, "final": outgoing, "loops": setup.loops, "options": setup.process.options()})
        };
        let (model, processes) =
            (setups[0].model(), Value::from_iter(setups.iter().enumerate().map(describe)));
        let (name, couplings) = (quoted(model.name()), json!(model.couplings()));
        format!(
            r#"{{"type":"header","format":"feyngrc","version":{FORMAT_VERSION},"model":{name},"couplings":{couplings},"processes":{processes}}}"#
        ) + "\n"
    }

    fn printer<'a>(&'a self, number: usize, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        let (model, request) = (setup.model(), &setup.process.request);
        let external = |(leg, &id): (usize, &u16)| {
            let side = if leg < request.initial { "initial" } else { "final" };
            format!(
                r#"{{"external":"{side}","particle":{},"legs":[{leg}]}},"#,
                quoted(model.particle_at(id).name())
            )
        };
        let term = |letter: char| {
            [1, -1].map(|sign| Labels::new(|index| format!(r#""{letter}{index}":{sign},"#)))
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
            terms: [term('p'), term('k')],
            lines: Stencils::default(),
            serial: 0,
            fermions: FermionLines::default(),
            symmetrized: setup.process.is_symmetrized(),
        })
    }

    fn end(&self, counts: &[u64]) -> String {
        format!(
            r#"{{"type":"end","counts":{},"graphs":{}}}"#,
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
    /// External and loop momenta, with each sign.
    terms: [[Labels<16>; 2]; 2],
    /// The current topology's lines, cut where each one's particle goes.
    lines: Stencils,
    serial: u64,
    fermions: FermionLines,
    symmetrized: bool,
}

/// Replaces the comma after a list's last item, if it has one.
#[inline(always)]
fn close(out: &mut Vec<u8>, closing: &str) {
    out.truncate(out.len() - usize::from(out.last() == Some(&b',')));
    out.text(closing);
}

fn vertex_piece(model: &Model, vertex: &Vertex) -> Piece<128> {
    let orders = model.couplings().iter().zip(&vertex.orders).filter(|(_, order)| **order != 0);
    let orders = joined(orders.map(|(name, order)| format!("{}:{order}", quoted(name))), ",");
    let particles = joined(model.legs(vertex).map(|particle| quoted(particle.name())), ",");
    let pairs = if vertex.pairs.len() > 1 {
        format!(r#""pairs":{},"#, json!(vertex.pairs))
    } else {
        String::new()
    };
    let (name, loops) = (quoted(&vertex.name), vertex.loops);
    Piece::new(format!(
        r#"{{"vertex":{name},"orders":{{{orders}}},"loop":{loops},"particles":[{particles}],{pairs}"legs":["#
    ))
}

impl Printer for JsonlPrinter<'_> {
    fn print(&mut self, graph: &Graph, out: &mut Vec<u8>) {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.cut_lines(shape);
        }
        out.piece(&self.opening);
        out.number(graph.number);
        out.text(r#","topology":"#);
        out.number(graph.topology);
        out.text(r#","sfactor":"#);
        out.number(diagram.sfactor);
        if self.symmetrized {
            out.text(r#","multiplicity":"#);
            out.number(diagram.multiplicity);
        }
        out.text(&self.externals);
        self.print_vertices(diagram, out);
        close(out, r#"],"lines":["#);
        for line in 0..shape.lines {
            out.stencil::<96>(&self.lines, line);
            match diagram.particles.get(line) {
                Some(&particle) => out.piece(&self.particles[usize::from(particle)]),
                None => out.text("null"),
            }
        }
        out.text(r#"}],"fermion_lines":["#);
        self.print_fermion_lines(diagram, out);
        close(out, "]}\n");
    }
}

impl JsonlPrinter<'_> {
    fn cut_lines(&mut self, shape: &Shape) {
        self.lines.clear();
        for (line, momentum) in shape.momenta().iter().enumerate() {
            let (out, [from, to]) = (&mut self.lines.bytes, shape.line(line));
            out.text(if line > 0 { "}," } else { "" });
            out.label(&self.from, from);
            out.label(&self.to, to);
            momentum.terms().for_each(|(symbol, sign)| {
                let (MomentumSymbol::External(index) | MomentumSymbol::Loop(index)) = symbol;
                out.label(
                    &self.terms[usize::from(symbol == MomentumSymbol::Loop(index))]
                        [usize::from(sign < 0)],
                    index as usize,
                );
            });
            close(out, r#"},"particle":"#);
            self.lines.cut();
        }
        self.lines.finish();
    }

    #[inline]
    fn print_vertices(&mut self, diagram: &Diagram, out: &mut Vec<u8>) {
        let (shape, mut ordered) = (diagram.shape, [0; limits::LEGS]);
        self.fermions.begin();
        for node in shape.externals..shape.nodes {
            let ends: &[End] = if diagram.is_assigned() {
                out.piece(self.vertices.get(diagram.vertex_id(node), || {
                    vertex_piece(self.model, diagram.vertex(node))
                }));
                self.fermions.add_vertex(diagram, node, &mut ordered)
            } else {
                out.label(&self.unassigned, shape.loops[node].into());
                shape.ends_at(node)
            };
            ends.iter().for_each(|end| out.label(&self.numbers, usize::from(end / 2)));
            close(out, "]},");
        }
    }

    #[inline]
    fn print_fermion_lines(&mut self, diagram: &Diagram, out: &mut Vec<u8>) {
        self.fermions.follow_all(diagram);
        for (exits, closed) in self.fermions.chains() {
            if closed {
                out.text(r#"{"closed":true,"nodes":["#)
            } else {
                out.text(r#"{"closed":false,"nodes":["#)
            }
            FermionLines::nodes(diagram.shape, exits, closed)
                .for_each(|node| out.label(&self.numbers, node));
            close(out, r#"],"lines":["#);
            exits.iter().for_each(|exit| out.label(&self.numbers, usize::from(exit / 2)));
            close(out, "]},");
        }
    }
}
