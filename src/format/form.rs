//! FORM: declarations, and one fold with one expression for each graph.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::grf::UNASSIGNED;
use super::text::{
    Counter, Labels, Page, Passage, Pen, Piece, Stencils, Terms, VertexPieces, defused, joined,
};
use super::{Document, Printer};
use crate::diagram::{Diagram, End, FermionLines, Graph, Shape};
use crate::limits;
use crate::model::{Model, Vertex};
use crate::process::Setup;

const FUNCTIONS: [&str; 9] = [
    "topology",
    "multiplicity",
    "incoming",
    "outgoing",
    "vertex",
    "leg",
    "prop",
    "fchain",
    "floop",
];

/// What format 2 writes for a zero momentum, since a vector wildcard does not match the number 0.
const ZERO_VECTOR: &str = "p0";

/// The model's names, made legal and distinct.
pub(super) struct Symbols {
    pub particles: Vec<String>,
    couplings: Vec<String>,
    vertices: FxHashMap<String, String>,
    /// Each symbol, with the name that it stands for.
    symbols: Vec<(String, String)>,
}

pub(super) struct Form {
    names: Symbols,
    version: u32,
}

/// Whether a name is like `p1`, `k1` or `P1G1`, which the file needs for itself.
fn is_reserved(name: &str) -> bool {
    let letters = name.replace(|letter: char| letter.is_ascii_digit(), "");
    letters.len() < name.len() && ["p", "k", "PG"].contains(&letters.as_str())
}

fn legal(name: &str) -> String {
    let mut legal = String::new();
    for (index, letter) in name.char_indices() {
        let joins_words =
            name[index + letter.len_utf8()..].starts_with(|next: char| next.is_alphanumeric());
        match letter {
            '+' if !joins_words => legal += "plus",
            '-' if !joins_words => legal += "minus",
            '~' => legal += "bar",
            _ => legal.extend(Some(letter).filter(char::is_ascii_alphanumeric)),
        }
    }
    legal.truncate(limits::NAME_BYTES);
    let is_usable =
        legal.starts_with(|first: char| first.is_ascii_alphabetic()) && !is_reserved(&legal);
    if is_usable { legal } else { format!("x{legal}") }
}

impl Symbols {
    pub fn new(model: &Model, reserved: &[String]) -> Self {
        let mut taken: FxHashSet<String> =
            FUNCTIONS.into_iter().chain([UNASSIGNED, "blob"]).map(str::to_owned).collect();
        taken.extend(reserved.iter().cloned());
        let (mut symbols, mut clashes) = (Vec::new(), 1);
        let mut declare = |name: &str| {
            let mut symbol = legal(name);
            while !taken.insert(symbol.clone()) {
                clashes += 1;
                symbol = format!("{}x{clashes}", legal(name));
            }
            symbols.push((symbol.clone(), name.to_owned()));
            symbol
        };
        let particles: Vec<String> =
            model.particles().iter().map(|particle| declare(particle.name())).collect();
        let couplings = model.couplings().iter().map(|name| declare(name)).collect();
        // The counter term of a propagator has its particle's name.
        let names = model.particles().iter().map(|particle| particle.name().to_owned());
        let mut vertices: FxHashMap<String, String> =
            names.zip(particles.iter().cloned()).collect();
        for vertex in model.vertices() {
            vertices.entry(vertex.name.clone()).or_insert_with(|| declare(&vertex.name));
        }
        Self { particles, couplings, vertices, symbols }
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().map(|(symbol, _)| symbol.as_str())
    }

    pub fn of_vertex(&self, vertex: &Vertex) -> &str {
        if vertex.blob { "blob" } else { &self.vertices[&vertex.name] }
    }
}

impl Form {
    pub fn new(setups: &[&Setup], version: u32) -> Self {
        Self { names: Symbols::new(setups[0].model(), &[]), version }
    }

    fn vertex_piece(&self, vertex: &Vertex) -> Piece<48> {
        let name = self.names.of_vertex(vertex);
        let powers =
            self.names.couplings.iter().zip(&vertex.orders).filter(|(_, order)| **order != 0);
        let powers = joined(
            powers.map(
                |(name, order)| if *order == 1 { name.clone() } else { format!("{name}^{order}") },
            ),
            "*",
        );
        Piece::new(format!(
            "\n *vertex({name},{},{}",
            vertex.loops,
            if powers.is_empty() { "1" } else { &powers }
        ))
    }
}

fn fold(name: &str, body: &str) -> String {
    format!("*--#[ {name} :\n{body}*--#] {name} :\n")
}

impl Document for Form {
    fn begin(&self, setups: &[&Setup]) -> String {
        let externals =
            setups.iter().map(|setup| setup.process.request.externals.len()).max().unwrap_or(0);
        let loops = setups.iter().map(|setup| setup.loops).max().unwrap_or(0);
        let vectors = (self.version > 1)
            .then(|| ZERO_VECTOR.to_owned())
            .into_iter()
            .chain((1..=externals.max(1)).map(|index| format!("p{index}")))
            .chain((1..=loops).map(|index| format!("k{index}")));
        let mut body = format!(
            "Vectors {};\nCFunctions {};\nSymbols {UNASSIGNED},blob;\n",
            joined(vectors, ","),
            FUNCTIONS.join(",")
        );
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
            format!("\n *{function}({},{end},p{})", self.names.particles[usize::from(id)], leg + 1)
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
            legs: with_names(",leg("),
            propagators: with_names("\n *prop("),
            vertices: VertexPieces::new(setup.vertices().count()),
            unassigned: Labels::new(|loops| format!("\n *vertex({UNASSIGNED},{loops},1")),
            indices: Labels::new(|end| format!(",{}", end + 1)),
            listed: Labels::new(|end| format!("{},", end + 1)),
            terms: Terms::new(|symbol, sign| {
                format!("{}{symbol}", if sign < 0 { '-' } else { '+' })
            }),
            momenta: Stencils::default(),
            serial: 0,
            fermions: FermionLines::default(),
            symmetrized: setup.process.is_symmetrized(),
        })
    }

    fn end(&self, counts: &[u64]) -> String {
        let defines = counts
            .iter()
            .zip(1..)
            .map(|(count, number)| format!("#define GRAPHS{number} \"{count}\"\n"));
        fold("counts", &format!("#define PROCESSES \"{}\"\n{}", counts.len(), joined(defines, "")))
            + ".sort\n"
    }
}

/// FORM's preprocessor acts on backquotes, and its folds on `#`.
fn comment(text: &str) -> String {
    defused(text, &['`', '#', '\\'])
}

struct FormPrinter<'a> {
    form: &'a Form,
    /// A graph's name stands three times. These end where its number begins.
    before_names: [Piece<16>; 3],
    number: Counter,
    topology: Counter,
    externals: Passage,
    /// For each particle, and last for none.
    legs: Vec<Piece<32>>,
    propagators: Vec<Piece<32>>,
    vertices: VertexPieces<Piece<48>>,
    unassigned: Labels<32>,
    indices: Labels<4>,
    listed: Labels<4>,
    terms: Terms,
    /// For each end of the current topology: its index and the momentum that enters by it.
    momenta: Stencils,
    serial: u64,
    fermions: FermionLines,
    symmetrized: bool,
}

impl Printer for FormPrinter<'_> {
    fn print(&mut self, graph: &Graph, page: &mut Page, out: &mut Vec<u8>) {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.cut_momenta(shape);
        }
        self.number.set(graph.number);
        self.topology.set(graph.topology);
        let mut pen = Pen::new(page, out);
        for before in &self.before_names[..2] {
            pen.piece(before);
            pen.counter(&self.number);
        }
        pen.text([b" = +1/", b" = -1/"][usize::from(diagram.sfactor < 0)]);
        pen.factor(diagram.sfactor.abs());
        pen.text("*topology(");
        pen.counter(&self.topology);
        if self.symmetrized {
            pen.text(")*multiplicity(");
            pen.number(diagram.multiplicity);
        }
        pen.text(")");
        pen.passage(&self.externals);
        self.print_vertices(diagram, &mut pen);
        for line in shape.externals..shape.lines {
            pen.piece(
                &self.propagators
                    [diagram.particle(line).map_or(self.propagators.len() - 1, usize::from)],
            );
            pen.label(&self.indices, 2 * line);
            pen.stencil::<32>(&self.momenta, 2 * line + 1);
        }
        self.print_fermion_lines(diagram, &mut pen);
        pen.piece(&self.before_names[2]);
        pen.counter(&self.number);
        pen.text(" :\n");
        pen.finish();
    }
}

impl FormPrinter<'_> {
    fn cut_momenta(&mut self, shape: &Shape) {
        let momenta = shape.momenta();
        let zero = if self.form.version > 1 { ZERO_VECTOR } else { "0" };
        self.momenta.cut(2 * shape.lines, |pen, end| {
            let momentum =
                if end % 2 == 0 { momenta[end / 2].reversed() } else { momenta[end / 2] };
            pen.label(&self.indices, end);
            pen.text(",");
            pen.momentum(&self.terms, &momentum);
            if momentum.is_zero() {
                pen.text(zero);
            }
            pen.text(")");
        });
    }

    #[inline(always)]
    fn print_vertices(&mut self, diagram: &Diagram, pen: &mut Pen) {
        let (shape, mut ordered) = (diagram.shape, [0; limits::LEGS]);
        for node in shape.externals..shape.nodes {
            let ends: &[End] =
                if diagram.is_assigned() {
                    pen.piece(self.vertices.get(diagram.vertex_id(node), || {
                        self.form.vertex_piece(diagram.vertex(node))
                    }));
                    self.fermions.add_vertex(diagram, node, &mut ordered)
                } else {
                    pen.label(&self.unassigned, shape.loops[node].into());
                    shape.ends_at(node)
                };
            for &end in ends {
                pen.piece(
                    &self.legs[if diagram.is_assigned() {
                        diagram.incoming(end).into()
                    } else {
                        self.legs.len() - 1
                    }],
                );
                pen.stencil::<32>(&self.momenta, end.into());
            }
            pen.text(")");
        }
    }

    /// A chain lists the legs of its vertices as it passes them: the one it enters by, then the other.
    #[inline(always)]
    fn print_fermion_lines(&mut self, diagram: &Diagram, pen: &mut Pen) {
        self.fermions.follow_all(diagram);
        for (exits, closed) in self.fermions.chains() {
            if closed {
                pen.text("\n *floop(")
            } else {
                pen.text("\n *fchain(")
            }
            for (index, exit) in exits.iter().enumerate().take(exits.len() - usize::from(!closed)) {
                pen.label(&self.listed, (exit ^ 1).into());
                pen.label(&self.listed, (*exits.get(index + 1).unwrap_or(&exits[0])).into());
            }
            pen.close(")");
        }
    }
}
