//! QGRAF's style files, with its indices, momenta and sign.
//!
//! [`frame`] evaluates the prologue and the epilogue. The diagram section is compiled once, to a
//! [`program`] of [`steps`] that copy prepared texts. For each topology the loops among these steps
//! are [`unrolled`]. Each worker's [`printer`] then picks the texts by the [`numbering`] of a
//! graph.

mod change;
mod context;
mod frame;
mod functions;
mod keywords;
mod numbering;
mod printer;
mod program;
mod steps;
mod unrolled;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::color::{self, ColorPrinter};
use super::form::names::FamilyNames;
use super::{Contents, Document, Printer};
use crate::colour::Basis;
use crate::error::{Error, Result};
use crate::family::SectorTable;
use crate::model::{Dialect, Model, Vertex, is_odd};
use crate::process::Setup;
use crate::syntax::{Source, style};
pub(crate) use context::Context;
use frame::Frame;
use functions::Functions;
use printer::StylePrinter;
use program::Program;

const BUILT_IN: [(&str, &str); 7] = [
    ("form", include_str!("built_in/form.sty")),
    ("form-routed", include_str!("built_in/form-routed.sty")),
    ("form-families", include_str!("built_in/form-families.sty")),
    ("form-color", include_str!("built_in/form-color.sty")),
    ("form-cuts", include_str!("built_in/form-cuts.sty")),
    ("mathematica", include_str!("built_in/mathematica.sty")),
    ("text", include_str!("built_in/text.sty")),
];

/// A QGRAF style file: how to write each graph as text.
///
/// ```
/// use feyngrc::{Destination, Job, Model, Process, Style};
///
/// let mut process = Process::parse(&Model::load("qed")?, "e- e+ -> e- e+")?;
/// process.set_loops(0)?;
/// let (mut job, folder) = (Job::new(vec![process]), tempfile::tempdir()?);
/// let text = "<prologue>\n<diagram>\n<propagator_loop><field>(<momentum>)<end>\n<epilogue>\n<exit>";
/// job.style = Some(Style::parse("channels", text)?);
/// job.output = Some(Destination::File(folder.path().join("channels")));
/// job.run(|_| {})?;
/// let written = std::fs::read_to_string(folder.path().join("channels"))?;
/// assert_eq!(written, "photon(p1+p2)\nphoton(p1-q1)\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Style {
    /// The name in messages. Like the file, it is no part of a run's identity.
    #[serde(skip)]
    name: String,
    #[serde(skip)]
    pub(crate) file: Option<PathBuf>,
    text: String,
    pub(crate) context: Context,
}

impl Style {
    /// Loads a style file. If there is no such file, it is a built-in style's name.
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        let path = name.as_ref();
        match BUILT_IN.iter().find(|(known, _)| path == Path::new(known)) {
            Some((name, text)) if !path.is_file() => Self::parse(name, text),
            _ if path.exists() => Self::read(path),
            _ => {
                let names = BUILT_IN.map(|(name, _)| name).join(", ");
                let error = Error::input(format!("cannot find the style `{}`", path.display()));
                Err(error.with_help(format!("the built-in styles are {names}")))
            }
        }
    }

    /// Reads the text of a style file. `name` appears in messages.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::from_source(Source::new(name, text))
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        Ok(Self { file: Some(path.to_owned()), ..Self::from_source(Source::read(path)?)? })
    }

    /// Checks the style's keywords. Its functions are checked later, against the model.
    fn from_source(source: Source) -> Result<Self> {
        let [prologue, diagram, epilogue] = style::sections(&source)?;
        Frame::compile(&source, &prologue, false, None)?;
        Program::compile(&source, &diagram, None)?;
        Frame::compile(&source, &epilogue, true, None)?;
        Ok(Self { name: source.name, file: None, text: source.text, context: Context::default() })
    }

    /// Whether it has a keyword for colour factors.
    pub(crate) fn shows_color(&self) -> bool {
        let source = Source::new(&self.name, &self.text);
        let program = style::sections(&source)
            .and_then(|[_, diagram, _]| Program::compile(&source, &diagram, None));
        program.is_ok_and(|program| program.shows_color()) || self.text.contains("vertex_colors]")
    }

    /// Whether its sign takes the product of `[vertex_sign]`, which a model's own rules need. A built-in
    /// style has no other place for that factor, and any other keeps QGRAF's meaning.
    pub(crate) fn has_vertex_signs(&self, model: &Model) -> bool {
        let has_rule = |vertex: &Vertex| {
            model.dialect() == Some(Dialect::Ufo) || vertex.attribute("Lorentz").is_some()
        };
        let is_negative = |vertex: &Vertex| is_odd(vertex.pairs.as_flattened());
        BUILT_IN.iter().any(|(_, text)| *text == self.text)
            && model.vertices().iter().any(has_rule)
            && model.vertices().iter().any(is_negative)
    }

    pub(crate) fn shows_cuts(&self) -> bool {
        ["<cuts>", "<integrals>"].iter().any(|keyword| self.text.contains(keyword))
    }

    pub(crate) fn document(
        &self,
        setups: &[&Setup],
        tables: &[Arc<SectorTable>],
    ) -> Result<Box<dyn Document>> {
        let source =
            Source::new(if self.name.is_empty() { "style" } else { &self.name }, &self.text);
        let [prologue, diagram, epilogue] = style::sections(&source)?;
        let mut functions = Functions::new(
            setups,
            &self.context,
            FamilyNames::of_run(setups, tables),
            self.shows_color(),
        );
        functions.has_vertex_signs = self.has_vertex_signs(setups[0].model());
        let program = Program::compile(&source, &diagram, Some(&functions))?;
        Ok(Box::new(Styled {
            prologue: Frame::compile(&source, &prologue, false, Some(&functions))?,
            color_bases: color::bases(setups, |_| program.shows_color())?,
            program,
            epilogue: Frame::compile(&source, &epilogue, true, Some(&functions))?,
            commands: self.context.commands.clone().unwrap_or_else(|| frame::commands(setups)),
            context: self.context.clone(),
            tables: tables.to_vec(),
            functions,
        }))
    }
}

/// A style that has been compiled for the model and the processes of one run.
struct Styled {
    prologue: Frame,
    program: Program,
    epilogue: Frame,
    commands: Vec<Vec<String>>,
    context: Context,
    functions: Functions,
    color_bases: Vec<Option<Arc<Basis>>>,
    tables: Vec<Arc<SectorTable>>,
}

impl Document for Styled {
    fn begin(&self, _: &[&Setup]) -> String {
        self.prologue.evaluate(&self.commands, 0)
    }

    fn printer<'a>(
        &'a self,
        number: usize,
        earlier: u64,
        setup: &'a Setup,
    ) -> Box<dyn Printer + 'a> {
        let offset = self.context.index_offset.saturating_add_unsigned(earlier);
        Box::new(StylePrinter::new(
            &self.program,
            &self.functions,
            setup,
            self.context.momenta(setup),
            offset,
            self.tables.get(number - 1).map(Arc::as_ref),
            ColorPrinter::new(setup, &self.color_bases[number - 1]),
        ))
    }

    fn end(&self, contents: Contents) -> String {
        let counts = contents.counts();
        self.epilogue.evaluate(&self.commands, counts.iter().sum())
    }
}
