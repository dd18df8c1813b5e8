//! One graph as a FORM expression.

use super::Form;
use super::template::{Template, Usual};
use crate::diagram::{Diagram, FermionLines, Graph, Shape};
use crate::error::Result;
use crate::family::Mapping;
use crate::format::arrangements::{Arrangements, Corner};
use crate::format::families::Spellings;
use crate::format::grf::UNASSIGNED;
use crate::format::page::{Page, Pen};
use crate::format::text::{Counter, Joiner, Labels, Passage, Piece, joined};
use crate::format::{Printer, cuts};
use crate::limits;
use crate::process::Setup;

pub(super) struct FormPrinter<'a> {
    form: &'a Form,
    /// A graph's name stands three times. These end where its number begins.
    before_names: [Piece<16>; 3],
    number: Counter,
    topology: Counter,
    externals: Passage,
    /// For each particle, and last for none.
    propagators: Vec<Piece<32>>,
    templates: Arrangements<Template>,
    corners: Vec<Corner>,
    /// The index of each one's template in the current graph.
    chosen: [u32; limits::NODES],
    indices: Labels<4>,
    listed: Labels<4>,
    /// What a momentum's text is made of: the index of its end, terms of either sign, and the
    /// bracket, which has a zero before it if there is no term.
    openings: Vec<Piece<16>>,
    terms: [Vec<[Piece<16>; 2]>; 2],
    closings: [Piece<16>; 2],
    /// With families: the terms and the bracket, at a line's start and at its end.
    spellings: Spellings<[Piece<24>; 2]>,
    /// For each end of the current topology: its index and the momentum that enters by it.
    momenta: Box<[Piece<32>; 256]>,
    /// Whether all of those and all propagators are short.
    is_short: bool,
    has_short_propagators: bool,
    serial: u64,
    /// The last factor of the current graph, with families.
    integrals: String,
    /// With cuts, the mapping is kept for their factor.
    has_cuts: bool,
    mapping: Option<Mapping>,
    fermions: FermionLines,
    symmetrized: bool,
}

impl Printer for FormPrinter<'_> {
    fn route(&mut self, graph: &Graph, mapping: &Mapping) -> Result<()> {
        let (shape, Some(names)) = (graph.diagram.shape, &self.form.families) else {
            return Ok(());
        };
        self.serial = shape.serial;
        self.corners.clear();
        self.corners.extend(Corner::all(shape));
        let known = self.spellings.with_names(&mapping.names);
        for (line, &momentum) in mapping.momenta.iter().enumerate() {
            let both = known.entry(momentum).or_insert_with(|| {
                [-1, 1].map(|sign| {
                    let mut text = String::new();
                    mapping.names.write(momentum * sign, true, &mut text);
                    let zero = if text.is_empty() { self.form.zero() } else { "" };
                    Piece::new(format!("{}{zero})", names.legal(text)))
                })
            });
            for (end, terms) in (2 * line..).zip(&*both) {
                let mut text = Joiner::new(&mut self.momenta[end % 256]);
                text.add::<8, _>(&self.openings[end]);
                text.add::<24, _>(terms);
            }
        }
        self.note_lengths(shape);
        if self.has_cuts {
            self.mapping = Some(mapping.clone());
        } else {
            "\n *".clone_into(&mut self.integrals);
            names.write_integrals(mapping, None, &mut self.integrals);
        }
        Ok(())
    }

    fn print(&mut self, graph: &Graph, page: &mut Page) {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.begin_topology(shape);
        }
        self.number.set(graph.number);
        self.topology.set(graph.topology);
        let mut pen = page.pen();
        for before in &self.before_names[..2] {
            pen.piece(before);
            pen.counter(&self.number);
        }
        pen.padded([b" = +1/", b" = -1/"][usize::from(diagram.sfactor < 0)], 6);
        pen.factor(diagram.sfactor.abs());
        pen.fixed("*topology(");
        pen.counter(&self.topology);
        if self.symmetrized {
            pen.text(")*multiplicity(");
            pen.number(diagram.multiplicity);
        }
        pen.fixed(")");
        pen.passage(&self.externals);
        self.print_vertices(diagram, &mut pen);
        for line in shape.externals..shape.lines {
            let name = &self.propagators
                [diagram.particle(line).map_or(self.propagators.len() - 1, usize::from)];
            let momentum = &self.momenta[(2 * line + 1) % 256];
            if self.is_short {
                pen.burst(|burst| {
                    burst.piece(name);
                    burst.label(&self.indices, 2 * line);
                    burst.piece(momentum);
                });
            } else {
                pen.piece(name);
                pen.label(&self.indices, 2 * line);
                pen.piece(momentum);
            }
        }
        self.print_fermion_lines(diagram, &mut pen);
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
        let with_names = |prefix: &str| {
            form.names
                .particles
                .iter()
                .map(String::as_str)
                .chain([UNASSIGNED])
                .map(|name| Piece::new(format!("{prefix}{name}")))
                .collect()
        };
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
            externals: Passage::new(&joined(
                request.externals.iter().enumerate().map(external),
                "",
            )),
            propagators: with_names("\n *prop("),
            templates: Arrangements::default(),
            corners: Vec::new(),
            chosen: [0; limits::NODES],
            indices: Labels::new(|end| format!(",{}", end + 1)),
            openings: (1..=256).map(|index| Piece::new(format!(",{index},"))).collect(),
            listed: Labels::new(|end| format!("{},", end + 1)),
            terms: ["p", "k"].map(|letter| {
                let signed =
                    |number| ["+", "-"].map(|sign| Piece::new(format!("{sign}{letter}{number}")));
                (1..=limits::NODES).map(signed).collect()
            }),
            closings: [")".to_owned(), format!("{})", form.zero())].map(Piece::new),
            momenta: Box::new(std::array::from_fn(|_| Piece::new(""))),
            is_short: false,
            has_short_propagators: form.names.particles.iter().all(|name| name.len() <= 24),
            spellings: Spellings::default(),
            serial: 0,
            integrals: String::new(),
            has_cuts: request.cut.is_some(),
            mapping: None,
            fermions: FermionLines::default(),
            symmetrized: setup.process.is_symmetrized(),
        }
    }

    fn begin_topology(&mut self, shape: &Shape) {
        self.corners.clear();
        self.corners.extend(Corner::all(shape));
        for (line, momentum) in shape.momenta().iter().enumerate() {
            for end in [2 * line, 2 * line + 1] {
                let mut text = Joiner::new(&mut self.momenta[end % 256]);
                text.add::<8, _>(&self.openings[end]);
                for (terms, symbols) in self.terms.iter().zip(momentum.groups()) {
                    for (index, is_negative) in symbols {
                        text.add::<8, _>(&terms[index][usize::from(is_negative == (end % 2 == 1))]);
                    }
                }
                text.add::<8, _>(&self.closings[usize::from(momentum.is_zero())]);
            }
        }
        self.note_lengths(shape);
    }

    fn note_lengths(&mut self, shape: &Shape) {
        self.is_short = self.has_short_propagators
            && self.momenta[..2 * shape.lines].iter().all(Piece::is_short);
    }

    #[inline(always)]
    fn print_vertices(&mut self, diagram: &Diagram, pen: &mut Pen) {
        // Looking all up first keeps the copies from waiting for each lookup.
        let make = |node| Template::new(&self.form.names, diagram, node);
        let templates = self.templates.get_all(diagram, &self.corners, &mut self.chosen, make);
        for (corner, &index) in self.corners.iter().zip(&self.chosen) {
            let (node, template) = (usize::from(corner.node), &templates[index as usize]);
            if let Some(Usual { legs, pair, has_pair }) =
                template.usual.as_ref().filter(|_| self.is_short)
            {
                let end = |place: u8| corner.ends[usize::from(place) % 4];
                let momenta =
                    legs.each_ref().map(|(_, place)| &self.momenta[usize::from(end(*place))]);
                pen.burst(|burst| {
                    burst.piece(&template.head);
                    for ((leg, _), momentum) in legs[..3].iter().zip(momenta) {
                        burst.piece(leg);
                        burst.piece(momentum);
                    }
                    if template.legs.len() == 4 {
                        burst.piece(&legs[3].0);
                        burst.piece(momenta[3]);
                    }
                    burst.padded(b")", 1);
                });
                self.fermions.add_pair_if(*has_pair, pair.map(end));
                continue;
            }
            let end = |place: u8| diagram.shape.end_at(node, place.into());
            pen.piece(&template.head);
            for (leg, place) in &template.legs {
                pen.piece(leg);
                pen.piece(&self.momenta[usize::from(end(*place))]);
            }
            pen.fixed(")");
            for pair in &template.pairs {
                self.fermions.add_pair(pair.map(end));
            }
        }
    }

    /// A chain lists the legs of its vertices as it passes them: the one it enters by, then the other.
    #[inline(always)]
    fn print_fermion_lines(&mut self, diagram: &Diagram, pen: &mut Pen) {
        self.fermions.follow_all(diagram);
        for (exits, closed) in self.fermions.chains() {
            if closed {
                pen.fixed("\n *floop(")
            } else {
                pen.fixed("\n *fchain(")
            }
            for (index, exit) in exits.iter().enumerate().take(exits.len() - usize::from(!closed)) {
                pen.label(&self.listed, (exit ^ 1).into());
                pen.label(&self.listed, (*exits.get(index + 1).unwrap_or(&exits[0])).into());
            }
            pen.close(")");
        }
    }
}
