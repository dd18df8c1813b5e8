//! A QGRAF control file as a job: its outputs, styles and settings.

use std::path::{Path, PathBuf};

use super::output::{ControlOutputs, check_absence};
use super::run::Job;
use crate::error::{Error, Result};
use crate::format::{Style, StyleContext};
use crate::model::Model;
use crate::process::{ControlReader, Process};
use crate::syntax::control::{self, Statement, Value};
use crate::syntax::statements::whole_number;
use crate::syntax::{Source, unknown};

const STATEMENTS: [&str; 18] = [
    "config",
    "messages",
    "output_dir",
    "style_dir",
    "model_dir",
    "output",
    "style",
    "model",
    "library",
    "in",
    "out",
    "loops",
    "loop_momentum",
    "options",
    "index_offset",
    "partition",
    "true",
    "false",
];
/// `lf` and `flush` only tune QGRAF's way of writing.
const CONFIG: [&str; 8] =
    ["noinfo", "info", "verbose", "lf", "nolist", "noblanks", "delete", "flush"];

/// A QGRAF control file, such as `qgraf.dat`. Its file names are relative to the working folder.
pub struct ControlFile {
    source: Source,
    /// Whether `config` asks for a quiet screen.
    pub is_quiet: bool,
    /// Whether it asks for a verbose one.
    pub is_verbose: bool,
    /// The file for warnings and errors, if it names one.
    pub messages: Option<PathBuf>,
}

impl ControlFile {
    /// Reads the file and checks its syntax.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let source = Source::read(path.as_ref())?;
        let statements = control::statements(&source)?;
        if let Some(stray) =
            statements.iter().find(|statement| !STATEMENTS.iter().any(|name| statement.is(name)))
        {
            return Err(source.locate(stray.name, unknown("statement", stray.name, STATEMENTS)));
        }
        let settings = ControlSettings::new(&source, &statements)?;
        let messages = settings.reader.optional("messages", |value| {
            let path = settings.path(value, "output_dir")?;
            if let Some(path) = &path {
                check_absence(path, settings.has("delete"))?;
            }
            Ok(path)
        })?;
        let [is_quiet, is_verbose] = ["noinfo", "verbose"].map(|word| settings.has(word));
        Ok(Self { source, is_quiet, is_verbose, messages: messages.flatten() })
    }

    /// Reads its model and its styles. The job has one process for each number of loops.
    pub fn job(&self) -> Result<Job> {
        let statements = control::statements(&self.source)?;
        let settings = ControlSettings::new(&self.source, &statements)?;
        let (mut processes, leg_momenta) = settings.reader.processes(&settings.model()?)?;
        for process in &mut processes {
            process.file = Some(self.source.name.clone().into());
        }
        let listings = settings.listings(&settings.context(&processes, leg_momenta)?)?;
        let mut job = Job::new(processes);
        job.count_only = listings.files.is_empty();
        job.listings = listings;
        Ok(job)
    }
}

/// The statements of a control file that are about files and names, and not about the diagrams.
struct ControlSettings<'a> {
    reader: ControlReader<'a>,
    config: Vec<&'a str>,
}

impl<'a> ControlSettings<'a> {
    fn new(source: &'a Source, statements: &'a [Statement<'a>]) -> Result<Self> {
        let reader = ControlReader { source, statements };
        let word = |value: &mut Value<'a, '_>| {
            let word = value.word("a setting")?;
            let known = CONFIG.into_iter().find(|known| known.eq_ignore_ascii_case(word));
            known.ok_or_else(|| source.locate(word, unknown("setting", word, CONFIG)))
        };
        let config = reader.optional("config", |value| value.list(word))?.unwrap_or_default();
        reader.optional("library", |value| match value.text()?.trim() {
            "" => Ok(()),
            _ => Err(Error::input("a `library` is not supported")),
        })?;
        Ok(Self { reader, config })
    }

    fn has(&self, word: &str) -> bool {
        self.config.contains(&word)
    }

    /// A file in the folder that another statement names. `None` if its name is empty.
    fn path(&self, value: &mut Value, folder: &str) -> Result<Option<PathBuf>> {
        let name = |value: &mut Value| {
            let text = value.text()?;
            Ok(if self.has("noblanks") { text.replace(' ', "") } else { text.trim().to_owned() })
        };
        let folder = self.reader.optional(folder, |value| name(value))?;
        let name = name(value)?;
        Ok((!name.is_empty()).then(|| Path::new(&folder.unwrap_or_default()).join(name)))
    }

    fn model(&self) -> Result<Model> {
        self.reader.required("model", |value| {
            let mut submodel = None;
            if value.is_followed_by("//") {
                submodel = Some(value.word("a submodel")?);
                value.require("//")?;
            }
            let path = self
                .path(value, "model_dir")?
                .ok_or_else(|| Error::input("the model has no name"))?;
            Model::open(&path, submodel)
        })
    }

    /// The names of momenta and the offset of indices, which the styles use.
    fn context(
        &self,
        processes: &[Process],
        leg_momenta: Option<Vec<String>>,
    ) -> Result<StyleContext> {
        let loops = processes.iter().filter_map(|process| process.request.loops).max().unwrap_or(0);
        let loop_momentum = self.reader.optional("loop_momentum", |value| {
            // FeynMaster leaves it empty, and then reads k1.
            let prefix = Some(value.text()?)
                .filter(|name| !name.is_empty() || loops == 0)
                .unwrap_or("k".to_owned());
            let names = || (1..=loops).map(|number| format!("{prefix}{number}"));
            let is_taken = |name: &String| match &leg_momenta {
                Some(given) => given.contains(name),
                None => {
                    let request = &processes[0].request;
                    (name == "p1" && request.initial > 0)
                        || (name == "q1" && request.externals.len() > request.initial)
                }
            };
            if loops > 0 && !prefix.starts_with(char::is_alphabetic) {
                return Err(Error::input("the loop momenta need a name, such as `k`"));
            } else if let Some(name) = names().find(is_taken) {
                return Err(Error::input(format!(
                    "`{name}` would be both a loop momentum and an external one"
                )));
            }
            Ok(prefix)
        })?;
        if loop_momentum.is_none() && loops > 0 {
            self.reader.required("loop_momentum", |_| Ok(()))?;
        }
        let index_offset = self.reader.optional("index_offset", |value| {
            let word = value.word("a number")?;
            whole_number(value.source, word, "the offset", i64::MIN / 2..=i64::MAX / 2)
        })?;
        Ok(StyleContext {
            commands: None,
            leg_momenta,
            loop_momentum,
            index_offset: index_offset.unwrap_or(0),
        })
    }

    /// The nth `output` goes with the nth `style`.
    fn listings(&self, context: &StyleContext) -> Result<ControlOutputs> {
        let ControlReader { source, statements } = self.reader;
        let (outputs, styles): (Vec<_>, Vec<_>) =
            (self.reader.all("output").collect(), self.reader.all("style").collect());
        if let Some(spare) = styles.get(outputs.len()).filter(|_| !outputs.is_empty()) {
            return Err(source.error(spare.name, "this `style` has no `output`"));
        }
        let mut listings = ControlOutputs { files: Vec::new(), may_replace: self.has("delete") };
        for (index, &output) in outputs.iter().enumerate() {
            let path = output.read(source, |value| self.path(value, "output_dir"))?;
            let Some(path) = path.filter(|_| !self.has("nolist")) else { continue };
            let lacking = || source.error(output.name, "this `output` has no `style`");
            let own = *styles.get(index).ok_or_else(lacking)?;
            let mut style = own.read(source, |value| {
                Style::read(&self.path(value, "style_dir")?.ok_or_else(lacking)?)
            })?;
            if listings.files.iter().any(|(earlier, _)| *earlier == path) {
                return Err(source.error(output.name, "two outputs have this name"));
            }
            let is_shown = |statement: &&Statement| {
                !(statement.is("output") || statement.is("style"))
                    || std::ptr::eq(*statement, output)
                    || std::ptr::eq(*statement, own)
            };
            let commands = statements
                .iter()
                .filter(is_shown)
                .map(|statement| statement.lines.clone())
                .collect();
            style.context = StyleContext { commands: Some(commands), ..context.clone() };
            listings.files.push((path, style));
        }
        Ok(listings)
    }
}
