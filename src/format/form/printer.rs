//! One graph as a FORM expression.

use super::Form;
use super::template::{Template, Usual};
use crate::diagram::{Changed, Diagram, Graph, Momentum, NO_END, Pairs, Shape};
use crate::error::Result;
use crate::family::Mapping;
use crate::format::buffer::arrangements::Arrangements;
use crate::format::buffer::page::{Page, Pen};
use crate::format::buffer::patching::Listing;
use crate::format::buffer::spellings::Spellings;
use crate::format::buffer::text::{Counter, Factors, Labels, Piece};
use crate::format::grf::UNASSIGNED;
use crate::format::text::joined;
use crate::format::{Printer, cuts};
use crate::limits;
use crate::process::Setup;

pub(super) struct FormPrinter<'a> {
    form: &'a Form,
    /// A graph's name stands three times. These end where its number begins.
    before_names: [Piece<16>; 3],
    number: Counter,
    topology: Counter,
    /// The vertices open with the external legs.
    vertices: Listing,
    propagators: Listing,
    factors: Factors,
    templates: Arrangements<Template, Usual>,
    lines: Lines,
    /// A momentum and its bracket, at a line's start and at its end.
    spellings: Spellings<[Piece<32>; 2]>,
    serial: u64,
    /// The last factor of the current graph, with families.
    integrals: String,
    /// With cuts, the mapping is kept for their factor.
    has_cuts: bool,
    mapping: Option<Mapping>,
    pairs: Pairs,
    symmetrized: bool,
}

/// The texts of the current topology's lines.
struct Lines {
    /// For each particle, and last for none.
    propagators: Vec<Piece<32>>,
    /// Between commas: each end's index, and both of each line's.
    indices: Labels<8>,
    both_indices: Labels<16>,
    /// Each end's index before a comma.
    listed: Labels<4>,
    /// The momentum that enters by each end, and its bracket.
    momenta: [Piece<32>; 256],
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
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.begin_topology(shape);
            changed = Changed::all(shape.externals);
        }
        self.number.set(graph.number);
        self.topology.set(graph.topology);
        self.patch_vertices(diagram, changed.node);
        self.patch_propagators(diagram, changed.line.max(shape.externals));
        let mut pen = page.pen();
        for before in &self.before_names[..2] {
            pen.piece(before);
            pen.counter(&self.number);
        }
        pen.factor(&self.factors, diagram.sfactor);
        pen.counter(&self.topology);
        if self.symmetrized {
            pen.text(")*multiplicity(");
            pen.number(diagram.multiplicity);
        }
        pen.fixed(")");
        pen.text(self.vertices.text(shape.nodes));
        pen.text(self.propagators.text(shape.lines));
        self.lines.print_fermion_lines(diagram, &self.pairs, &mut pen);
        if !self.integrals.is_empty() {
            pen.text(&self.integrals);
        } else if self.has_cuts {
            let routed = self.form.families.as_ref().zip(self.mapping.as_ref());
            pen.text("\n *");
            pen.text(cuts::form(graph, |end| i64::from(end) + 1, routed));
        }
        pen.piece(&self.before_names[2]);
        pen.counter(&self.number);
        pen.fixed(" :\n");
        pen.finish();
    }
}

impl<'a> FormPrinter<'a> {
    pub fn new(form: &'a Form, number: usize, setup: &Setup) -> Self {
        let names = form.names.particles.iter().map(String::as_str).chain([UNASSIGNED]);
        let propagators = Vec::from_iter(names.map(|name| Piece::new(format!("\n *prop({name}"))));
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
                .map(|text| Piece::new(format!("{text}P{number}G"))),
            number: Counter::default(),
            topology: Counter::default(),
            vertices: Listing::new(
                &joined(request.externals.iter().enumerate().map(external), ""),
                limits::NODES,
            ),
            propagators: Listing::new("", limits::LINES),
            factors: Factors::new(|sfactor| {
                format!(" = {:+}/{}*topology(", sfactor.signum(), sfactor.unsigned_abs())
            }),
            templates: Arrangements::default(),
            lines: Lines {
                propagators,
                indices: Labels::new(|end| format!(",{},", end + 1)),
                both_indices: Labels::new(|line| format!(",{},{},", 2 * line + 1, 2 * line + 2)),
                listed: Labels::new(|end| format!("{},", end + 1)),
                momenta: std::array::from_fn(|_| Piece::new("")),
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

    #[inline(never)]
    fn patch_vertices(&mut self, diagram: &Diagram, mut first: usize) {
        let Self { form, templates, lines, pairs, vertices, .. } = self;
        pairs.keep_before(first);
        loop {
            let (recent, lines, joined) = (templates.recent(diagram), &*lines, &mut *pairs);
            let left = vertices.write_quickly(first..diagram.shape.nodes, move |node, burst| {
                let (Usual { order, head, legs }, ends) = recent.get(node)?;
                burst.short(head);
                for (leg, name) in legs.iter().enumerate() {
                    let end = order.leg(leg, ends);
                    if leg < 3 || end != NO_END {
                        burst.short(name);
                        burst.label(&lines.indices, end.into());
                        burst.piece(&lines.momenta[usize::from(end)])?;
                    }
                }
                burst.padded(b")", 1);
                joined.add(order.pair(ends));
                joined.end_vertex(node);
                Some(())
            });
            let Some(node) = left else { return };
            let template =
                templates.find(diagram, node, || Template::new(&form.names, diagram, node));
            let end = |place: u8| diagram.shape.ends_at(node)[usize::from(place)];
            vertices.write(node, |pen| {
                pen.piece(&template.head);
                for (name, &place) in template.legs.iter().zip(&template.order.legs) {
                    pen.piece(name);
                    pen.label(&lines.indices, end(place).into());
                    pen.piece(&lines.momenta[usize::from(end(place))]);
                }
                pen.fixed(")");
            });
            template.order.pairs.iter().for_each(|pair| pairs.add(pair.map(end)));
            pairs.end_vertex(node);
            first = node + 1;
        }
    }

    #[inline(never)]
    fn patch_propagators(&mut self, &diagram: &Diagram, first: usize) {
        let (lines, names) = (&self.lines, &self.lines.propagators[..]);
        let name = move |line| &names[diagram.particle(line).map_or(names.len() - 1, usize::from)];
        let momentum = move |line: usize| &lines.momenta[(2 * line + 1) % 256];
        self.propagators.patch(
            first..diagram.shape.lines,
            move |line, burst| {
                burst.piece(name(line))?;
                burst.label(&lines.both_indices, line);
                burst.piece(momentum(line))
            },
            move |line, pen| {
                pen.piece(name(line));
                pen.label(&lines.both_indices, line);
                pen.piece(momentum(line));
            },
        );
    }
}

fn closed(terms: String, form: &Form) -> Piece<32> {
    Piece::new(format!("{})", if terms.is_empty() { form.zero() } else { &terms }))
}

impl Lines {
    #[inline(always)]
    fn set(&mut self, line: usize, momenta: &[Piece<32>; 2]) {
        for (end, momentum) in (2 * line..).zip(momenta) {
            self.momenta[end % 256].set(momentum);
        }
    }

    /// A chain lists the legs of its vertices as it passes them: the one it enters by, then the other.
    #[inline(always)]
    fn print_fermion_lines(&self, diagram: &Diagram, pairs: &Pairs, pen: &mut Pen) {
        let mut chains = pairs.chains(diagram);
        while let Some(closed) = chains.begin() {
            if closed {
                pen.fixed("\n *floop(")
            } else {
                pen.fixed("\n *fchain(")
            }
            chains.follow(|exit, next| {
                if let Some(next) = next {
                    pen.burst(|burst| {
                        burst.label(&self.listed, (exit ^ 1).into());
                        burst.label(&self.listed, next.into());
                    });
                }
            });
            pen.close(")");
        }
    }
}
