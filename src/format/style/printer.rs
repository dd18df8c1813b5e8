//! Runs the compiled diagram section of a style on each graph.

use super::change::{Change, Comparer};
use super::functions::Functions;
use super::keywords::{Keyword, OfFamily};
use super::numbering::{INDICES, Numbering};
use super::program::Program;
use super::steps::Tables;
use super::unrolled::{Lookups, UnrolledStyle};
use crate::diagram::{Changed, Diagram, Graph, Momentum, Shape};
use crate::error::{Error, Result};
use crate::family::{Mapping, SectorTable};
use crate::format::buffer::page::Page;
use crate::format::buffer::spellings::Spellings;
use crate::format::buffer::text::{PreparedText, VertexTexts};
use crate::format::color::ColorPrinter;
use crate::format::families::json::write_numbers;
use crate::format::form::names::FamilyNames;
use crate::format::{Printer, cuts};
use crate::model::is_odd;
use crate::process::Setup;

pub(super) struct StylePrinter<'a> {
    program: &'a Program,
    functions: &'a Functions,
    numbering: Numbering,
    comparer: Comparer,
    /// The program's tables, with the current graph's values.
    texts: Vec<PreparedText<32>>,
    unrolled: UnrolledStyle,
    /// The names of the external momenta, and those of the loop momenta.
    names: [Vec<String>; 2],
    /// The serial number of the topology that the style is unrolled for.
    serial: u64,
    /// For each function of vertices, its value for each vertex that has occurred.
    by_vertex: Vec<VertexTexts<PreparedText<32>>>,
    /// The id that stands for a vertex without particles. It follows those of all real vertices.
    unassigned: u32,
    initial: usize,
    /// What is added to a graph's number to give its `<diagram_index>`.
    offset: i64,
    /// With families, the momentum that enters by each end of a leg.
    legs: Vec<PreparedText<32>>,
    spellings: Spellings<[PreparedText<32>; 2]>,
    color: Option<Box<ColorPrinter>>,
    /// The current graph's mapping to its family, in a run with cuts.
    mapping: Option<Mapping>,
}

impl<'a> StylePrinter<'a> {
    pub fn new(
        program: &'a Program,
        functions: &'a Functions,
        setup: &Setup,
        momenta: [Vec<String>; 2],
        offset: i64,
        sectors: Option<&SectorTable>,
        color: Option<Box<ColorPrinter>>,
    ) -> Self {
        let ends = 0..2 * setup.process.request.externals.len();
        let legs = sectors.zip(functions.families.as_ref()).map(|(sectors, names)| {
            ends.map(|end| {
                PreparedText::new(names.legal(sectors.spell_leg(end / 2, [-1, 1][end % 2])))
            })
            .collect()
        });
        let vertices = setup.vertices().count();
        let initial = setup.process.request.initial;
        Self {
            program,
            functions,
            numbering: Numbering::new(setup),
            comparer: Comparer::default(),
            texts: program.tables.texts.clone(),
            unrolled: UnrolledStyle::default(),
            names: momenta,
            serial: 0,
            by_vertex: program
                .vertex_functions
                .iter()
                .map(|_| VertexTexts::new(vertices + 1))
                .collect(),
            unassigned: vertices as u32,
            initial,
            offset,
            legs: legs.unwrap_or_default(),
            spellings: Spellings::default(),
            color,
            mapping: None,
        }
    }

    fn begin_topology(&mut self, shape: &Shape) {
        self.numbering.begin_topology(shape);
        self.unrolled.unroll_for(&self.program.steps, shape, self.initial);
    }

    /// Writes the momentum that enters by each end. No external momentum is eliminated: each line
    /// takes the legs of its smaller side.
    #[inline(never)]
    fn spell_momenta(&mut self, shape: &Shape) {
        let texts = self.texts[Tables::MOMENTA as usize..].as_chunks_mut::<2>().0;
        let known = self.spellings.plain();
        for (line, (ends, momentum)) in texts.iter_mut().zip(shape.momenta()).enumerate() {
            let momentum = match momentum.externals().count_ones() as usize {
                _ if line < shape.externals => &Momentum::of_leg(line),
                legs if 2 * legs > shape.externals => {
                    &momentum.by_other_legs(self.initial, shape.externals)
                }
                _ => momentum,
            };
            let both =
                || [momentum.reversed(), *momentum].map(|entering| spell(entering, &self.names));
            known.renew(line, momentum, both, |both| {
                for (end, text) in ends.iter_mut().zip(both) {
                    end.set(text);
                }
            });
        }
    }

    /// Fills the tables of the functions of vertices. The first `kept` vertices have not changed.
    #[inline(never)]
    fn evaluate_vertex_functions(&mut self, diagram: &Diagram, kept: usize) {
        let shape = diagram.shape;
        for ((function, table), known) in
            self.program.vertex_functions.iter().zip(&mut self.by_vertex)
        {
            let first = *table as usize + usize::from((1 - INDICES.start).unsigned_abs());
            for (text, node) in
                self.texts[first + kept..].iter_mut().zip(shape.externals + kept..shape.nodes)
            {
                let id =
                    if diagram.is_assigned() { diagram.vertex_id(node) } else { self.unassigned };
                let evaluate = || {
                    let vertex = diagram.is_assigned().then(|| diagram.vertex(node));
                    let is_declared = (id as usize) < diagram.setup.model().vertices().len();
                    PreparedText::new(self.functions.evaluate(function, vertex, is_declared))
                };
                text.set(known.get(id, evaluate));
            }
        }
    }

    /// Puts a keyword's value for this graph into the keyword's table.
    fn set_keyword(&mut self, (keyword, table): (Keyword, u32), graph: &Graph, change: Change) {
        let diagram = &graph.diagram;
        let shape = graph.diagram.shape;
        let mut is_negative = self.numbering.is_negative;
        let symmetry = diagram.sfactor.unsigned_abs();
        if self.functions.has_vertex_signs && diagram.is_assigned() {
            for node in shape.externals..shape.nodes {
                is_negative ^= is_odd(diagram.vertex(node).pairs.as_flattened());
            }
        }
        let mut digits = itoa::Buffer::new();
        let entry = &mut self.texts[table as usize];
        let text = match keyword {
            Keyword::DiagramIndex => {
                digits.format(self.offset.saturating_add_unsigned(graph.number))
            }
            Keyword::Sign => {
                if is_negative {
                    "-"
                } else {
                    "+"
                }
            }
            Keyword::Minus => {
                if is_negative {
                    "-"
                } else {
                    ""
                }
            }
            Keyword::SymmetryFactor if symmetry > 1 => {
                return entry.write("1/", digits.format(symmetry));
            }
            Keyword::SymmetryFactor | Keyword::SymmetryNumber => digits.format(symmetry),
            Keyword::Multiplicity => digits.format(diagram.multiplicity),
            Keyword::Legs => digits.format(shape.externals),
            Keyword::LegsIn => digits.format(self.initial),
            Keyword::LegsOut => digits.format(shape.externals - self.initial),
            Keyword::Loops => digits.format(diagram.setup.loops),
            Keyword::Propagators => digits.format(shape.lines - shape.externals),
            Keyword::Vertices => digits.format(shape.nodes - shape.externals),
            Keyword::New(level) => {
                if change >= level {
                    "1"
                } else {
                    "0"
                }
            }
            Keyword::Color(notation) => {
                &self.color.as_ref().map(|color| color.sum(notation)).unwrap_or_default()
            }
            Keyword::Cuts if diagram.setup.process.request.cut.is_none() => "1",
            Keyword::Cuts => &cuts::form(graph, |end| self.numbering.field_index(end), None),
            Keyword::Family(OfFamily::Integrals) if self.mapping.is_some() => {
                let routed = self.functions.families.as_ref().zip(self.mapping.as_ref());
                &cuts::form(graph, |end| self.numbering.field_index(end), routed)
            }
            Keyword::Back
            | Keyword::Momentum { .. }
            | Keyword::Index { .. }
            | Keyword::Family(_) => return,
        };
        entry.write("", text);
    }
}

impl Printer for StylePrinter<'_> {
    fn begin_block(&mut self, last_shape: &[u8]) {
        last_shape.clone_into(&mut self.comparer.last);
    }

    fn route(&mut self, graph: &Graph, mapping: &Mapping) -> Result<Changed> {
        let (shape, Some(names)) = (graph.diagram.shape, &self.functions.families) else {
            return Ok(Changed::all(graph.externals()));
        };
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.begin_topology(shape);
        }
        let (of_legs, of_lines) =
            self.texts[Tables::MOMENTA as usize..].split_at_mut(self.legs.len());
        of_legs.clone_from_slice(&self.legs);
        let known = self.spellings.with_names(&mapping.names);
        let lines = of_lines.chunks_mut(2).zip(&mapping.momenta[shape.externals..]);
        for (line, (ends, momentum)) in lines.enumerate() {
            let spell =
                |sign| PreparedText::new(names.legal(mapping.names.spell(*momentum * sign)));
            known.renew(line, momentum, || [-1, 1].map(spell), |both| ends.clone_from_slice(both));
        }
        self.mapping = graph.process().request.cut.as_ref().map(|_| mapping.clone());
        for &(keyword, table) in &self.program.keywords {
            if let Keyword::Family(keyword) = keyword {
                self.texts[table as usize] =
                    PreparedText::new(of_family(keyword, mapping, names, graph.number)?);
            }
        }
        Ok(Changed::all(shape.externals))
    }

    fn shows_color(&self) -> bool {
        self.color.is_some()
    }

    fn evaluate_color(&mut self, graph: &Graph) -> Result<()> {
        self.color.as_mut().map_or(Ok(()), |color| color.evaluate(graph))
    }

    fn print(&mut self, graph: &Graph, mut changed: Changed, page: &mut Page) {
        let diagram = &graph.diagram;
        let shape = graph.diagram.shape;
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.begin_topology(shape);
            self.spell_momenta(shape);
            changed = Changed::all(shape.externals);
        }
        self.numbering.update(diagram, changed);
        self.evaluate_vertex_functions(diagram, changed.node - shape.externals);
        let change =
            if self.program.compares { self.comparer.next(shape) } else { Change::Nothing };
        for &keyword in &self.program.keywords {
            self.set_keyword(keyword, graph, change);
        }
        let mut writer = page.writer();
        self.unrolled.print(
            Lookups { numbering: &self.numbering, texts: &self.texts },
            changed,
            &mut writer,
        );
        writer.finish();
    }
}

/// The text of a momentum, with the loop momenta first.
fn spell(momentum: Momentum, names: &[Vec<String>; 2]) -> PreparedText<32> {
    let mut text = String::new();
    for (names, symbols) in names.iter().zip(momentum.groups()).rev() {
        for (index, is_negative) in symbols {
            let plus = if text.is_empty() { "" } else { "+" };
            text.extend([if is_negative { "-" } else { plus }, &names[index]]);
        }
    }
    PreparedText::new(if text.is_empty() { "0" } else { &text })
}

/// The value of a keyword on families. A graph that has no family gives 0 for its name, and nothing
/// for the lists.
fn of_family(
    keyword: OfFamily,
    mapping: &Mapping,
    names: &FamilyNames,
    graph: u64,
) -> Result<String> {
    let mut text = String::new();
    match (keyword, &mapping.integrals[..]) {
        (OfFamily::Integrals, _) => names.write_integrals(mapping, None, &mut text),
        (OfFamily::Scaleless, _) => text.push(if mapping.is_scaleless { '1' } else { '0' }),
        (_, [first, ..]) if first.cut.is_some() => {
            return Err(Error::input(
                "each cut has integrals of its own, which this style cannot show",
            )
            .with_help("use <integrals> in place of <family>, <crossing> and <powers>"));
        }
        (OfFamily::Name, []) => text.push('0'),
        (_, []) => {}
        (OfFamily::Powers, [only]) if only.coefficient == 1 => {
            write_numbers(&only.powers, &mut text)
        }
        (OfFamily::Crossing, [only]) => write_numbers(&only.crossing, &mut text),
        (OfFamily::Name, [only]) => text.extend(only.family.as_deref()),
        _ => {
            return Err(Error::input(format!(
                "graph {graph} is a sum or a multiple of integrals, which this style cannot show"
            ))
            .with_help("use <integrals> in place of <family>, <crossing> and <powers>"));
        }
    }
    Ok(text)
}
