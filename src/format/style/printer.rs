//! Runs the compiled diagram section of a style on each graph.

use super::functions::Functions;
use super::novelty::{Comparer, Novelty};
use super::numbering::{Index, Numbering};
use super::program::{Keyword, Program, Scope};
use super::steps::Step;
use crate::diagram::{End, Graph};
use crate::format::Printer;
use crate::format::text::{Page, Pen, Piece, VertexPieces};
use crate::process::Setup;

pub(super) struct StylePrinter<'a> {
    program: &'a Program,
    functions: &'a Functions,
    numbering: Numbering,
    comparer: Comparer,
    /// For each function of vertices, its value for those that have occurred. The last is for none.
    by_vertex: Vec<VertexPieces<Piece<32>>>,
    unassigned: u32,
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
            numbering: Numbering::new(
                setup.process.request.initial,
                functions.particles().len(),
                momenta,
            ),
            comparer: Comparer::default(),
            by_vertex: program
                .vertex_functions
                .iter()
                .map(|_| VertexPieces::new(vertices + 1))
                .collect(),
            unassigned: vertices as u32,
            offset,
        }
    }
}

impl Printer for StylePrinter<'_> {
    fn begin_block(&mut self, last_shape: &[u8]) {
        last_shape.clone_into(&mut self.comparer.last);
    }

    fn print(&mut self, graph: &Graph, page: &mut Page, out: &mut Vec<u8>) {
        self.numbering.update(&graph.diagram);
        let program = self.program;
        let novelty = if program.compares {
            self.comparer.next(graph.diagram.shape)
        } else {
            Novelty::Nothing
        };
        let mut run = Run { printer: self, graph, novelty, start: out.len() };
        let mut pen = Pen::new(page, out);
        run.section(&program.steps, &mut pen);
        pen.finish();
    }
}

struct Run<'a, 'p> {
    printer: &'a mut StylePrinter<'p>,
    graph: &'a Graph<'a>,
    novelty: Novelty,
    /// Where this graph's text begins. `<back>` does not go beyond it.
    start: usize,
}

/// Loops nest two deep at most. Each depth has a function, so that all are inlined into one.
impl Run<'_, '_> {
    #[inline(always)]
    fn section(&mut self, steps: &[Step], pen: &mut Pen) {
        let diagram = &self.graph.diagram;
        let (shape, initial) = (diagram.shape, diagram.setup.process.request.initial);
        for step in steps {
            let Step::Loop(scope, body) = step else {
                self.step(step, 0, pen);
                continue;
            };
            let turns = match scope {
                Scope::In => 0..initial,
                Scope::Out => initial..shape.externals,
                Scope::Propagator => shape.externals..shape.lines,
                _ => shape.externals..shape.nodes,
            };
            for turn in turns {
                let numbering = &self.printer.numbering;
                let end = match scope {
                    Scope::In | Scope::Out => numbering.inner_end(turn),
                    Scope::Propagator => numbering.particle_end(turn),
                    _ => numbering.first_ray(turn),
                };
                self.turn(body, turn, end, pen);
            }
        }
    }

    #[inline(always)]
    fn turn(&mut self, steps: &[Step], turn: usize, end: End, pen: &mut Pen) {
        for step in steps {
            let Step::Loop(_, body) = step else {
                self.step(step, end, pen);
                continue;
            };
            for ray in 0..self.printer.numbering.rays(turn).len() {
                let end = self.printer.numbering.ray(turn, ray);
                for step in body {
                    self.step(step, end, pen);
                }
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, step: &Step, end: End, pen: &mut Pen) {
        let numbering = &self.printer.numbering;
        if let Step::Lookup { index, flip, texts } = step {
            return pen.piece(&texts[numbering.place(*index, end ^ flip)]);
        }
        match step {
            Step::Momentum { flip, then } => {
                pen.piece(&numbering.momenta[usize::from(end ^ flip)]);
                pen.piece(then);
            }
            Step::Text(text) => pen.piece(text),
            Step::Keyword(Keyword::Back) => pen.back(self.start),
            Step::Keyword(keyword) => {
                let (text, number) = self.keyword(*keyword);
                pen.text(text);
                if let Some(number) = number {
                    pen.number(number);
                }
            }
            Step::Multiplicity => pen.number(self.graph.diagram.multiplicity),
            Step::ByVertex { function, dual } => {
                pen.piece(self.by_vertex(*function, end ^ End::from(*dual)))
            }
            Step::Lookup { .. } | Step::Loop(..) => {}
        }
    }

    fn by_vertex(&mut self, function: usize, end: End) -> &Piece<32> {
        let diagram = &self.graph.diagram;
        let StylePrinter { program, functions, by_vertex, unassigned, numbering, .. } =
            &mut *self.printer;
        let node = diagram.shape.externals + numbering.get(Index::Vertex, end) as usize - 1;
        let id = if diagram.is_assigned() { diagram.vertex_id(node) } else { *unassigned };
        let evaluate = || {
            let vertex = diagram.is_assigned().then(|| diagram.vertex(node));
            let is_declared = (id as usize) < diagram.setup.model().vertices().len();
            Piece::new(functions.evaluate(&program.vertex_functions[function], vertex, is_declared))
        };
        by_vertex[function].get(id, evaluate)
    }

    /// A text, and then perhaps a number.
    fn keyword(&self, keyword: Keyword) -> (&'static str, Option<i64>) {
        let diagram = &self.graph.diagram;
        let (shape, initial) = (diagram.shape, diagram.setup.process.request.initial);
        let (is_negative, symmetry) = (self.printer.numbering.is_negative, diagram.sfactor.abs());
        let count = |count: usize| ("", Some(count as i64));
        match keyword {
            Keyword::DiagramIndex => {
                ("", Some(self.printer.offset.saturating_add_unsigned(self.graph.number)))
            }
            Keyword::Sign | Keyword::Minus if is_negative => ("-", None),
            Keyword::Sign => ("+", None),
            Keyword::SymmetryFactor if symmetry > 1 => ("1/", Some(symmetry)),
            Keyword::SymmetryFactor | Keyword::SymmetryNumber => ("", Some(symmetry)),
            Keyword::Legs => count(shape.externals),
            Keyword::LegsIn => count(initial),
            Keyword::LegsOut => count(shape.externals - initial),
            Keyword::Loops => count(diagram.setup.loops as usize),
            Keyword::Propagators => count(shape.lines - shape.externals),
            Keyword::Vertices => count(shape.nodes - shape.externals),
            Keyword::New(level) => count(usize::from(self.novelty >= level)),
            Keyword::Back | Keyword::Minus | Keyword::Momentum { .. } | Keyword::Index { .. } => {
                ("", None)
            }
        }
    }
}
