//! Compiles the diagram section of a style into steps that mostly copy prepared text.

use rustc_hash::FxHashMap;

use super::functions::{Functions, OfVertex};
use super::keywords::{KEYWORDS, Keyword, LOOPS, OF_FIELDS, ON_FIELD, ON_VERTEX, Scope, misplaced};
use super::numbering::{INDICES, Index};
use super::steps::{Lookup, Step, StepBuilder, Tables};
use crate::diagram::End;
use crate::error::{Error, Result};
use crate::format::grf::UNASSIGNED;
use crate::syntax::Source;
use crate::syntax::style::Item;

#[derive(Default)]
pub(super) struct Program {
    pub steps: Vec<Step>,
    pub tables: Tables,
    /// The keywords whose value the printer must work out for each graph, each with its table.
    pub keywords: Vec<(Keyword, u32)>,
    /// The functions of vertices that the printer must evaluate, each with its table.
    pub vertex_functions: Vec<(OfVertex, u32)>,
    /// Whether it compares a graph with the one before.
    pub compares: bool,
}

impl Program {
    pub fn shows_color(&self) -> bool {
        self.keywords.iter().any(|(keyword, _)| matches!(keyword, Keyword::Color(_)))
            || self
                .vertex_functions
                .iter()
                .any(|(function, _)| matches!(function, OfVertex::Common("vertex_colors")))
    }

    /// Compiles the diagram section. Without `functions` it only checks the keywords.
    pub fn compile(source: &Source, items: &[Item], functions: Option<&Functions>) -> Result<Self> {
        let mut compiler = Compiler {
            source,
            functions,
            program: Self::default(),
            vertex_tables: FxHashMap::default(),
        };
        Ok(Self { steps: compiler.compile(items, Scope::Diagram)?, ..compiler.program })
    }
}

struct Compiler<'a> {
    source: &'a Source,
    functions: Option<&'a Functions>,
    program: Program,
    vertex_tables: FxHashMap<String, u32>,
}

impl Compiler<'_> {
    fn compile(&mut self, items: &[Item], scope: Scope) -> Result<Vec<Step>> {
        let mut builder = StepBuilder::default();
        for item in items {
            match item {
                Item::Text(text) => builder.text(text),
                Item::Keyword(name) if self.lacks_families(name) => {
                    return Err(self.source.error(name, format!("`<{name}>` needs --families")));
                }
                Item::Keyword(name) => self.keyword(name, scope, &mut builder)?,
                Item::Function(name) => self
                    .function(name, scope, &mut builder)
                    .map_err(|error| self.source.locate(name, error))?,
                Item::Loop(name, body) => {
                    let found =
                        LOOPS.iter().find(|(known, _, outer)| known == name && *outer == scope);
                    let &(_, inner, _) = found.ok_or_else(|| self.misplaced(name, scope))?;
                    builder.push(Step::Loop(inner, self.compile(body, inner)?));
                }
            }
        }
        Ok(builder.finish(scope, &mut self.program.tables))
    }

    fn lacks_families(&self, name: &str) -> bool {
        self.functions.is_some_and(|functions| functions.families.is_none())
            && KEYWORDS
                .iter()
                .any(|&(known, keyword, _)| known == name && matches!(keyword, Keyword::Family(_)))
    }

    fn misplaced(&self, name: &str, scope: Scope) -> Error {
        let place = match LOOPS.iter().find(|(_, inner, _)| *inner == scope) {
            Some((around, ..)) => format!("directly within `<{around}>`"),
            None => "in the diagram section outside a loop".to_owned(),
        };
        misplaced(self.source, name, &place)
    }

    fn keyword(&mut self, name: &str, scope: Scope, builder: &mut StepBuilder) -> Result<()> {
        match KEYWORDS.iter().find(|(known, _, scopes)| *known == name && scopes.contains(&scope)) {
            Some((_, Keyword::Back, _)) => builder.back(),
            Some(&(_, Keyword::Index { index, dual }, _)) => builder.numeral(index, dual.into()),
            Some(&(_, Keyword::Momentum { dual }, _)) => {
                let flip = scope.flip() ^ End::from(dual);
                builder.push(Step::Print(Lookup {
                    table: Tables::MOMENTA,
                    index: Index::End,
                    flip,
                }));
            }
            Some(&(_, keyword, _)) => {
                let Program { keywords, tables, compares, .. } = &mut self.program;
                *compares |= matches!(keyword, Keyword::New(_));
                let table = match keywords.iter().find(|&&(known, _)| known == keyword) {
                    Some(&(_, table)) => table,
                    None => {
                        let table = tables.add([""]);
                        keywords.push((keyword, table));
                        table
                    }
                };
                builder.push(Step::Print(Lookup::single(table)));
            }
            None if OF_FIELDS.contains(&name) && ON_FIELD.contains(&scope) => {
                let particles = self.functions.map_or(&[][..], Functions::particles);
                let text = |id: usize| match (name, particles.get(id)) {
                    ("field_sign", Some(particle)) if particle.kind().anticommutes() => "-",
                    ("field_sign", _) => "+",
                    (_, None) => UNASSIGNED,
                    ("field", Some(particle)) => particle.name(),
                    (_, Some(particle)) => particles[usize::from(particle.anti)].name(),
                };
                builder.by_field((0..=particles.len()).map(|id| text(id).to_owned()).collect());
            }
            None => return Err(self.misplaced(name, scope)),
        }
        Ok(())
    }

    fn function(&mut self, name: &str, scope: Scope, builder: &mut StepBuilder) -> Result<()> {
        let Some(functions) = self.functions else { return Ok(()) };
        let (plain, dual) = name.strip_prefix("dual-").map_or((name, false), |plain| (plain, true));
        let on_vertex = if dual { scope == Scope::Propagator } else { ON_VERTEX.contains(&scope) };
        if let Some(texts) = functions.of_fields(plain).filter(|_| ON_FIELD.contains(&scope)) {
            let texts = texts?;
            builder.by_field(if dual {
                functions.duals().map(|id| texts[id].clone()).collect()
            } else {
                texts
            });
        } else if let Some(function) = functions.of_vertices(plain).filter(|_| on_vertex) {
            let function = function?;
            let program = &mut self.program;
            let table = *self.vertex_tables.entry(plain.to_owned()).or_insert_with(|| {
                let table = program.tables.add(INDICES.map(|_| ""));
                program.vertex_functions.push((function, table));
                table
            });
            builder.push(Step::Print(Lookup { table, index: Index::Vertex, flip: dual.into() }));
        } else {
            builder.text(
                &functions.constant(name).ok_or_else(|| functions.misplaced(self.source, name))?,
            );
        }
        Ok(())
    }
}
