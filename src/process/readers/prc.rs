//! Reads `.prc` files.

use std::path::Path;

use super::block::{MODEL_KEYWORDS, ProcessBlock};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, ModelOptions};
use crate::process::{Gauge, Process};
use crate::syntax::statements::{Relation, Statement, Statements};
use crate::syntax::{Source, unknown};

/// The processes of a `.prc` file, which share one model.
#[derive(Debug)]
#[non_exhaustive]
pub struct ProcessFile {
    /// The model that the file names, or the one given instead.
    pub model: Model,
    /// One process for each block and each value in its lists of orders, and for each subprocess
    /// if it has groups of particles.
    pub processes: Vec<Process>,
    /// The statements that have no effect.
    pub notes: Vec<Error>,
}

impl ProcessFile {
    /// A commented process file for the paper's sample.
    pub const SAMPLE: &str = include_str!("../../../models/sample.prc");

    /// Reads a file. Its model is looked for beside it, unless `model` replaces it.
    pub fn read(path: impl AsRef<Path>, model: Option<Model>) -> Result<Self> {
        Self::read_with(path, model, &ModelOptions::default())
    }

    /// As [`ProcessFile::read`], with options that override the file's statements on its model.
    pub fn read_with(
        path: impl AsRef<Path>,
        model: Option<Model>,
        options: &ModelOptions,
    ) -> Result<Self> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut file = Self::from_source(&Source::read(path)?, folder, model, options)?;
        for process in &mut file.processes {
            process.file = Some(path.to_owned());
        }
        Ok(file)
    }

    /// Reads the text of a process file. `name` appears in messages.
    pub fn parse(name: &str, text: &str, model: Option<Model>) -> Result<Self> {
        Self::from_source(&Source::new(name, text), Path::new(""), model, &ModelOptions::default())
    }

    fn from_source(
        source: &Source,
        folder: &Path,
        mut given: Option<Model>,
        overrides: &ModelOptions,
    ) -> Result<Self> {
        let mut statements = Statements::new(source);
        let mut head =
            Head { source, folder, model: None, options: ModelOptions::default(), gauge: None };
        let mut model = None;
        let mut processes = Vec::new();
        let mut notes = Vec::new();
        while let Some(found) = statements.read()? {
            if !found.is("Process") {
                head.take(&found, model.is_some())
                    .map_err(|error| source.locate(found.key, error))?;
                continue;
            }
            let model = match &mut model {
                Some(model) => model,
                unloaded => unloaded.insert(head.load(given.take(), overrides, found.key)?),
            };
            let block = statements.block(&found, "Pend", &["Process", "Model"])?;
            let gauge = head.gauge;
            let block =
                ProcessBlock { source, model, gauge, opening: found.key, statements: &block };
            notes.extend(block.notes()?);
            processes.extend(block.processes(limits::PROCESSES - processes.len())?);
        }
        match model {
            Some(model) => Ok(Self { model, processes, notes }),
            None => Err(source.error(source.end(), "the file has no `Process; ... Pend;` block")),
        }
    }
}

/// The statements that stand outside the processes.
struct Head<'a> {
    source: &'a Source,
    folder: &'a Path,
    model: Option<&'a str>,
    options: ModelOptions,
    gauge: Option<Gauge>,
}

/// Sets a value that a file may repeat, but not contradict.
fn set<T: PartialEq>(slot: &mut Option<T>, value: T, statement: &Statement) -> Result<()> {
    if slot.as_ref().is_some_and(|earlier| *earlier != value) {
        return Err(Error::input(format!(
            "`{}` is given twice; a process file has one model",
            statement.key
        )));
    }
    *slot = Some(value);
    Ok(())
}

impl<'a> Head<'a> {
    fn take(&mut self, statement: &Statement<'a>, is_loaded: bool) -> Result<()> {
        let source = self.source;
        let options = &mut self.options;
        let keywords = ["Model", "Process", "Gauge"].into_iter().chain(MODEL_KEYWORDS);
        match keywords.clone().find(|keyword| statement.is(keyword)) {
            None => Err(unknown("statement outside a process:", statement.key, keywords)),
            Some("Model") => set(&mut self.model, statement.word(source)?, statement),
            Some(keyword) if is_loaded => {
                Err(Error::input(format!("`{keyword}` must stand before the first process")))
            }
            Some("Gauge") => set(&mut self.gauge, statement.word(source)?.parse()?, statement),
            Some("SplitVertices") => {
                set(&mut options.split_vertices, statement.answer(source)?, statement)
            }
            Some("Rules") => set(&mut options.rules, statement.answer(source)?, statement),
            Some("CounterTerms") => set(
                &mut options.counter_terms,
                statement.words(source)?.join(",").parse()?,
                statement,
            ),
            Some("Restrict") => {
                let name = statement.word(source)?;
                let beside = self.folder.join(statement.word(source)?);
                set(
                    &mut options.restriction,
                    if beside.is_file() { beside } else { name.into() },
                    statement,
                )
            }
            Some(_) => {
                let ([name], Some(members), Relation::Equal) =
                    (&statement.subjects[..], &statement.value, statement.relation)
                else {
                    return Err(Error::input("write a group as `Define[name]={a, b};`"));
                };
                let members = members.words(source)?.into_iter().map(str::to_owned).collect();
                options.groups.push((name.word(source)?.to_owned(), members));
                Ok(())
            }
        }
    }

    fn load(
        &self,
        given: Option<Model>,
        overrides: &ModelOptions,
        first_process: &str,
    ) -> Result<Model> {
        let options = overrides.or(&self.options);
        let loaded = match (given, self.model) {
            (Some(model), _) => model.with_defaults(&options),
            (None, Some(name)) => Model::load_beside(Path::new(name), self.folder, &options),
            (None, None) => {
                Err(Error::input("`Model=\"...\";` must come before the first process"))
            }
        };
        loaded.map_err(|error| self.source.locate(self.model.unwrap_or(first_process), error))
    }
}
