//! Reads `.prc` files.

use std::path::Path;

use super::Process;
use super::block::Block;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Model;
use crate::syntax::statements::Statements;
use crate::syntax::{Source, unknown};

/// The processes of a `.prc` file, which share one model.
#[derive(Debug)]
#[non_exhaustive]
pub struct ProcessFile {
    /// The model that the file names, or the one given instead.
    pub model: Model,
    /// One process for each block and each value in its lists of orders.
    pub processes: Vec<Process>,
    /// The statements that have no effect.
    pub notes: Vec<Error>,
}

impl ProcessFile {
    /// A commented process file for the paper's sample.
    pub const SAMPLE: &str = include_str!("../../models/sample.prc");

    /// Reads a file. Its model is looked for beside it, unless `model` replaces it.
    pub fn read(path: impl AsRef<Path>, model: Option<Model>) -> Result<Self> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut file = Self::from_source(&Source::read(path)?, folder, model)?;
        for process in &mut file.processes {
            process.file = Some(path.to_owned());
        }
        Ok(file)
    }

    /// Reads the text of a process file. `name` appears in messages.
    pub fn parse(name: &str, text: &str, model: Option<Model>) -> Result<Self> {
        Self::from_source(&Source::new(name, text), Path::new(""), model)
    }

    fn from_source(source: &Source, folder: &Path, mut model: Option<Model>) -> Result<Self> {
        let mut statements = Statements::new(source);
        let (mut named, mut processes, mut notes) = (None, Vec::new(), Vec::new());
        while let Some(found) = statements.read()? {
            if found.is("Model") {
                let name = found.word(source)?;
                if *named.get_or_insert(name) != name {
                    return Err(source
                        .error(found.key, "`Model` is given twice; a process file has one model"));
                }
                if model.is_none() {
                    model = Some(
                        Model::load_beside(Path::new(name), folder)
                            .map_err(|error| source.locate(name, error))?,
                    );
                }
            } else if found.is("Process") {
                let missing = || {
                    source.error(found.key, "`Model=\"...\";` must come before the first process")
                };
                let model = model.as_ref().ok_or_else(missing)?;
                let block = statements.block(&found, "Pend", &["Process", "Model"])?;
                let block = Block { source, model, opening: found.key, statements: &block };
                notes.extend(block.notes()?);
                processes.extend(block.processes(limits::PROCESSES - processes.len())?);
            } else {
                return Err(source.locate(
                    found.key,
                    unknown("statement outside a process:", found.key, ["Model", "Process"]),
                ));
            }
        }
        match model.filter(|_| !processes.is_empty()) {
            Some(model) => Ok(Self { model, processes, notes }),
            None => Err(source.error(source.end(), "the file has no `Process; ... Pend;` block")),
        }
    }
}
