//! FORM: declarations, and one fold with one expression for each graph.

use std::fmt::Write;
use std::sync::Arc;

use super::arrangements::{Arrangements, Corner};
use super::families::FormNames;
use super::grf::UNASSIGNED;
use super::page::{Page, Pen};
use super::symbols::{FUNCTIONS, Symbols};
use super::text::{Counter, Joiner, Labels, Passage, Piece, defused, joined};
use super::{Contents, Document, Printer};
use crate::diagram::{Diagram, End, FermionLines, Graph, Shape};
use crate::error::Result;
use crate::family::{Atlas, Mapping};
use crate::limits;
use crate::model::Vertex;
use crate::process::Setup;

/// What format 2 writes for a zero momentum, since a vector wildcard does not match the number 0.
pub(super) const ZERO_VECTOR: &str = "p0";

pub(super) struct Form {
    names: Symbols,
    version: u32,
    atlases: Vec<Arc<Atlas>>,
    families: Option<FormNames>,
}

impl Form {
    pub fn new(setups: &[&Setup], atlases: &[Arc<Atlas>], version: u32) -> Self {
        let families = FormNames::of_run(setups, atlases);
        let reserved = families.as_ref().map(FormNames::reserved).unwrap_or_default();
        Self {
            names: Symbols::new(setups[0].model(), &reserved),
            version,
            atlases: atlases.to_vec(),
            families,
        }
    }

    fn zero(&self) -> &'static str {
        if self.version > 1 { ZERO_VECTOR } else { "0" }
    }

    fn vectors(&self, setups: &[&Setup]) -> Vec<String> {
        let externals =
            setups.iter().map(|setup| setup.process.request.externals.len()).max().unwrap_or(0);
        let loops = setups.iter().map(|setup| setup.loops).max().unwrap_or(0);
        let own = (1..=externals.max(1))
            .map(|index| format!("p{index}"))
            .chain((1..=loops).map(|index| format!("k{index}")));
        let named = self.families.as_ref().map(|it| it.vectors.clone()).filter(|it| !it.is_empty());
        (self.version > 1)
            .then(|| ZERO_VECTOR.to_owned())
            .into_iter()
            .chain(named.unwrap_or_else(|| own.collect()))
            .collect()
    }

    fn leg_momentum(&self, process: usize, leg: usize) -> String {
        match self
            .families
            .as_ref()
            .map(|names| names.legal(self.atlases[process - 1].spell_leg(leg, 1)))
        {
            Some(text) if text == "0" => self.zero().to_owned(),
            text => text.unwrap_or_else(|| format!("p{}", leg + 1)),
        }
    }

    fn vertex_head(&self, vertex: &Vertex) -> String {
        let name = self.names.of_vertex(vertex);
        let powers =
            self.names.couplings.iter().zip(&vertex.orders).filter(|(_, order)| **order != 0);
        let powers = joined(
            powers.map(
                |(name, order)| if *order == 1 { name.clone() } else { format!("{name}^{order}") },
            ),
            "*",
        );
        format!(
            "\n *vertex({name},{},{}",
            vertex.loops,
            if powers.is_empty() { "1" } else { &powers }
        )
    }

    fn template(&self, diagram: &Diagram, node: usize) -> Template {
        let (ends, mut ordered) = (diagram.shape.ends_at(node), [0; limits::LEGS]);
        let place = |end: End| ends.partition_point(|&other| other < end) as u8;
        let (head, shown, pairs) = if diagram.is_assigned() {
            let vertex = diagram.vertex(node);
            (
                self.vertex_head(vertex),
                diagram.ends_in_model_order(node, &mut ordered),
                &vertex.pairs[..],
            )
        } else {
            (format!("\n *vertex({UNASSIGNED},{},1", diagram.shape.loops[node]), ends, &[][..])
        };
        let leg = |&end: &End| {
            let name = if diagram.is_assigned() {
                &self.names.particles[usize::from(diagram.incoming(end))]
            } else {
                UNASSIGNED
            };
            (Piece::new(format!(",leg({name}")), place(end))
        };
        let (head, legs): (Piece<32>, Box<[(Piece<16>, u8)]>) =
            (Piece::new(head), shown.iter().map(leg).collect());
        let is_short = head.is_short() && legs.iter().all(|(leg, _)| leg.is_short());
        Template {
            usual: (is_short && (3..=4).contains(&legs.len()) && pairs.len() < 2).then(|| Usual {
                legs: std::array::from_fn(|at| {
                    legs.get(at).cloned().unwrap_or((Piece::new(""), 3))
                }),
                pair: pairs
                    .first()
                    .map_or([0; 2], |pair| pair.map(|leg| place(shown[usize::from(leg)]))),
                has_pair: !pairs.is_empty(),
            }),
            head,
            legs,
            pairs: pairs
                .iter()
                .map(|pair| pair.map(|leg| place(shown[usize::from(leg)])))
                .collect(),
        }
    }
}

fn fold(name: &str, body: &str) -> String {
    format!("*--#[ {name} :\n{body}*--#] {name} :\n")
}

impl Document for Form {
    fn begin(&self, setups: &[&Setup]) -> String {
        let mut body = format!(
            "Vectors {};\nCFunctions {};\nSymbols {UNASSIGNED},blob;\n",
            self.vectors(setups).join(","),
            FUNCTIONS.join(",")
        );
        body.extend(self.families.iter().map(FormNames::declarations));
        for group in self.names.symbols.chunks(8) {
            writeln!(body, "Symbols {};", joined(group.iter().map(|(symbol, _)| symbol), ",")).ok();
        }
        for (symbol, name) in self.names.symbols.iter().filter(|(symbol, name)| symbol != name) {
            writeln!(body, "* {symbol} is {}", comment(name)).ok();
        }
        format!(
            "* feyngrc graphs, format {}, model {}\n{}",
            self.version,
            comment(setups[0].model().name()),
            fold("declarations", &body)
        )
    }

    fn begin_process(&self, number: usize, setup: &Setup) -> String {
        format!(
            "* Process {number}: {}\n* {}\n",
            comment(&setup.process.to_string()),
            comment(&setup.process.options())
        )
    }

    fn printer<'a>(&'a self, number: usize, _: u64, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        let with_names = |prefix: &str| {
            self.names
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
                self.names.particles[usize::from(id)],
                self.leg_momentum(number, leg)
            )
        };
        Box::new(FormPrinter {
            form: self,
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
            indices: Labels::new(|end| format!(",{}", end + 1)),
            openings: (1..=256).map(|index| Piece::new(format!(",{index},"))).collect(),
            listed: Labels::new(|end| format!("{},", end + 1)),
            terms: ["p", "k"].map(|letter| {
                let signed =
                    |number| ["+", "-"].map(|sign| Piece::new(format!("{sign}{letter}{number}")));
                (1..=limits::NODES).map(signed).collect()
            }),
            closings: [")".to_owned(), format!("{})", self.zero())].map(Piece::new),
            momenta: Box::new(std::array::from_fn(|_| Piece::new(""))),
            is_short: false,
            has_short_propagators: self.names.particles.iter().all(|name| name.len() <= 24),
            serial: 0,
            integrals: String::new(),
            fermions: FermionLines::default(),
            symmetrized: setup.process.is_symmetrized(),
        })
    }

    fn end(&self, contents: Contents) -> String {
        let counts = contents.counts();
        let mut defines = format!("#define PROCESSES \"{}\"\n", counts.len());
        for ((number, count), graphs) in (1..).zip(counts).zip(contents.graphs) {
            writeln!(defines, "#define GRAPHS{number} \"{count}\"").ok();
            if contents.is_excerpt {
                writeln!(defines, "#define FIRST{number} \"{}\"", graphs.start + 1).ok();
                writeln!(defines, "#define LAST{number} \"{}\"", graphs.end).ok();
            }
        }
        fold("counts", &defines) + ".sort\n"
    }
}

/// FORM's preprocessor acts on backquotes, and its folds on `#`.
fn comment(text: &str) -> String {
    defused(text, &['`', '#', '\\'])
}

/// A vertex's text. Legs and pairs name its ends by their places in ascending order.
struct Template {
    head: Piece<32>,
    legs: Box<[(Piece<16>, u8)]>,
    pairs: Box<[[u8; 2]]>,
    usual: Option<Usual>,
}

/// The same for three or four short legs and one pair at most, which need no checks.
struct Usual {
    legs: [(Piece<16>, u8); 4],
    pair: [u8; 2],
    has_pair: bool,
}

struct FormPrinter<'a> {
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
    indices: Labels<4>,
    listed: Labels<4>,
    /// What a momentum's text is made of: the index of its end, terms of either sign, and the
    /// bracket, which has a zero before it if there is no term.
    openings: Vec<Piece<16>>,
    terms: [Vec<[Piece<16>; 2]>; 2],
    closings: [Piece<16>; 2],
    /// For each end of the current topology: its index and the momentum that enters by it.
    momenta: Box<[Piece<32>; 256]>,
    /// Whether all of those and all propagators are short.
    is_short: bool,
    has_short_propagators: bool,
    serial: u64,
    /// The last factor of the current graph, with families.
    integrals: String,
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
        let mut text = std::mem::take(&mut self.integrals);
        for end in 0..2 * shape.lines {
            let momentum = mapping.momenta[end / 2] * if end % 2 == 1 { 1 } else { -1 };
            text.clear();
            mapping.names.write(momentum, true, &mut text);
            text = names.legal(text);
            let mut piece = Joiner::new(&mut self.momenta[end % 256]);
            piece.add(&self.openings[end]);
            piece.add_text(&text);
            piece.add(&self.closings[usize::from(text.is_empty())]);
        }
        self.note_lengths(shape);
        "\n *".clone_into(&mut text);
        names.write_integrals(mapping, &mut text);
        self.integrals = text;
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
        }
        pen.piece(&self.before_names[2]);
        pen.counter(&self.number);
        pen.fixed(" :\n");
        pen.finish();
    }
}

impl FormPrinter<'_> {
    fn begin_topology(&mut self, shape: &Shape) {
        self.corners.clear();
        self.corners.extend(Corner::all(shape));
        for (line, momentum) in shape.momenta().iter().enumerate() {
            for end in [2 * line, 2 * line + 1] {
                let mut text = Joiner::new(&mut self.momenta[end % 256]);
                text.add(&self.openings[end]);
                for (terms, symbols) in self.terms.iter().zip(momentum.groups()) {
                    for (index, is_negative) in symbols {
                        text.add(&terms[index][usize::from(is_negative == (end % 2 == 1))]);
                    }
                }
                text.add(&self.closings[usize::from(momentum.is_zero())]);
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
        for (place, corner) in self.corners.iter().enumerate() {
            let node = usize::from(corner.node);
            let template = self.templates.get(diagram, corner.key(diagram, place), corner, || {
                self.form.template(diagram, node)
            });
            if let Some(Usual { legs, pair, has_pair }) =
                template.usual.as_ref().filter(|_| self.is_short)
            {
                let end = |place: u8| corner.ends[usize::from(place) % 4];
                pen.burst(|burst| {
                    burst.piece(&template.head);
                    for (leg, place) in &legs[..3] {
                        burst.piece(leg);
                        burst.piece(&self.momenta[usize::from(end(*place))]);
                    }
                    if template.legs.len() == 4 {
                        burst.piece(&legs[3].0);
                        burst.piece(&self.momenta[usize::from(end(legs[3].1))]);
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
