//! Runs the compiled diagram section of a style on each graph.

use super::functions::Functions;
use super::novelty::{Comparer, Novelty};
use super::numbering::{Index, Numbering};
use super::program::{Action, Keyword, Program, Scope, Step};
use crate::diagram::{End, Graph};
use crate::format::Printer;
use crate::format::text::{Page, Piece, VertexPieces};
use crate::process::Setup;

/// No index is below this, or as far above it as the table is long.
const LEAST_INDEX: i16 = -256;

pub(super) struct StylePrinter<'a> {
    program: &'a Program,
    functions: &'a Functions,
    numbering: Numbering,
    comparer: Comparer,
    /// For each function of vertices, its value for those that have occurred. The last is for none.
    by_vertex: Vec<VertexPieces<Piece<32>>>,
    unassigned: u32,
    numbers: Box<[Piece<4>; 512]>,
    offset: i64,
}

impl<'a> StylePrinter<'a> {
    pub fn new(
        program: &'a Program,
        functions: &'a Functions,
        setup: &Setup,
        momenta: [Vec<String>; 2],
        offset: i64,
    ) -> Self {
        let vertices = setup.vertices().count();
        Self {
            program,
            functions,
            numbering: Numbering::new(setup.process.request.initial, momenta),
            comparer: Comparer::default(),
            by_vertex: program
                .vertex_functions
                .iter()
                .map(|_| VertexPieces::new(vertices + 1))
                .collect(),
            unassigned: vertices as u32,
            numbers: Box::new(std::array::from_fn(|at| {
                Piece::new((at as i16 + LEAST_INDEX).to_string())
            })),
            offset,
        }
    }
}

impl Printer for StylePrinter<'_> {
    fn begin_block(&mut self, last_shape: &[u8]) {
        last_shape.clone_into(&mut self.comparer.last);
    }

    fn print(&mut self, graph: &Graph, _: &mut Page, out: &mut Vec<u8>) {
        self.numbering.update(&graph.diagram);
        let program = self.program;
        let novelty = if program.compares {
            self.comparer.next(graph.diagram.shape)
        } else {
            Novelty::Nothing
        };
        Run { printer: self, graph, novelty, start: out.len(), out }
            .steps(&program.steps, Place::default());
    }
}

/// Where a loop has got to.
#[derive(Clone, Copy, Default)]
struct Place {
    end: End,
    /// The end by which `<field>` and `<momentum>` enter. For an outgoing leg it is the outer one.
    field_end: End,
}

struct Run<'a, 'p> {
    printer: &'a mut StylePrinter<'p>,
    graph: &'a Graph<'a>,
    novelty: Novelty,
    /// Where this graph's text begins. `<back>` does not go beyond it.
    start: usize,
    out: &'a mut Vec<u8>,
}

impl Run<'_, '_> {
    fn steps(&mut self, steps: &[Step], place: Place) {
        let diagram = &self.graph.diagram;
        for Step { action, then } in steps {
            match action {
                Action::Nothing => {}
                Action::Keyword(Keyword::Index { index, dual }) => {
                    let value = self.printer.numbering.get(*index, place.end ^ End::from(*dual));
                    self.printer.numbers[(value - LEAST_INDEX) as usize % 512].append_to(self.out);
                }
                Action::Keyword(Keyword::Momentum { dual }) => {
                    self.printer.numbering.momenta[usize::from(place.field_end ^ End::from(*dual))]
                        .append_to(self.out);
                }
                Action::ByField(texts) => {
                    let field = if diagram.is_assigned() {
                        diagram.incoming(place.field_end).into()
                    } else {
                        texts.len() - 1
                    };
                    texts[field].append_to(self.out);
                }
                Action::Keyword(keyword) => self.keyword(*keyword),
                Action::Multiplicity => self.number(diagram.multiplicity),
                Action::ByVertex { function, dual } => {
                    self.by_vertex(*function, place.end ^ End::from(*dual))
                }
                Action::Loop(scope, body) => self.repeat(*scope, body, place),
            }
            then.append_to(self.out);
        }
    }

    #[inline(never)]
    fn repeat(&mut self, scope: Scope, body: &[Step], outer: Place) {
        let (shape, initial) =
            (self.graph.diagram.shape, self.graph.diagram.setup.process.request.initial);
        let node = self.node_at(outer.end);
        let turns = match scope {
            Scope::In => 0..initial,
            Scope::Out => initial..shape.externals,
            Scope::Propagator => shape.externals..shape.lines,
            Scope::Vertex => shape.externals..shape.nodes,
            Scope::Ray | Scope::Diagram => 0..self.printer.numbering.rays(node).len(),
        };
        for turn in turns {
            let numbering = &self.printer.numbering;
            let end = match scope {
                Scope::In | Scope::Out => numbering.inner_end(turn),
                Scope::Propagator => numbering.particle_end(turn),
                Scope::Vertex => numbering.first_ray(turn),
                Scope::Ray | Scope::Diagram => numbering.rays(node)[turn],
            };
            self.steps(body, Place { end, field_end: end ^ End::from(scope == Scope::Out) });
        }
    }

    #[inline(always)]
    fn node_at(&self, end: End) -> usize {
        (self.graph.diagram.shape.externals
            + self.printer.numbering.get(Index::Vertex, end) as usize)
            .wrapping_sub(1)
    }

    fn by_vertex(&mut self, function: usize, end: End) {
        let (diagram, node) = (&self.graph.diagram, self.node_at(end));
        let StylePrinter { program, functions, by_vertex, unassigned, .. } = &mut *self.printer;
        let id = if diagram.is_assigned() { diagram.vertex_id(node) } else { *unassigned };
        let evaluate = || {
            let vertex = diagram.is_assigned().then(|| diagram.vertex(node));
            let is_declared = (id as usize) < diagram.setup.model().vertices().len();
            Piece::new(functions.evaluate(&program.vertex_functions[function], vertex, is_declared))
        };
        by_vertex[function].get(id, evaluate).append_to(self.out);
    }

    fn number(&mut self, number: impl itoa::Integer) {
        self.out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }

    fn keyword(&mut self, keyword: Keyword) {
        let diagram = &self.graph.diagram;
        let (shape, initial) = (diagram.shape, diagram.setup.process.request.initial);
        let (is_negative, symmetry) =
            (self.printer.numbering.is_negative, diagram.sfactor.unsigned_abs());
        match keyword {
            Keyword::Back => {
                // A character ends at the first byte from behind that does not continue one.
                let last = self.out[self.start..].iter().rposition(|byte| byte & 0xc0 != 0x80);
                self.out.truncate(self.start + last.unwrap_or(0));
            }
            Keyword::DiagramIndex => {
                self.number(self.printer.offset.saturating_add_unsigned(self.graph.number))
            }
            Keyword::Sign => self.out.push(if is_negative { b'-' } else { b'+' }),
            Keyword::Minus if is_negative => self.out.push(b'-'),
            Keyword::SymmetryFactor if symmetry > 1 => {
                self.out.extend_from_slice(b"1/");
                self.number(symmetry);
            }
            Keyword::SymmetryFactor | Keyword::SymmetryNumber => self.number(symmetry),
            Keyword::Legs => self.number(shape.externals),
            Keyword::LegsIn => self.number(initial),
            Keyword::LegsOut => self.number(shape.externals - initial),
            Keyword::Loops => self.number(diagram.setup.loops),
            Keyword::Propagators => self.number(shape.lines - shape.externals),
            Keyword::Vertices => self.number(shape.nodes - shape.externals),
            Keyword::New(level) => self.out.push(if self.novelty >= level { b'1' } else { b'0' }),
            Keyword::Minus | Keyword::Momentum { .. } | Keyword::Index { .. } => {}
        }
    }
}
