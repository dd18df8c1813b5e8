//! Loads models, and edits them.

use std::ffi::OsString;
use std::path::PathBuf;

use feyngrc::cli::grc::args::Cli;
use feyngrc::cli::grc::config;
use feyngrc::{Error, ModelEditor, NewParticle, Result};
use pyo3::prelude::*;

use crate::actions::parse;
use crate::model::{KINDS, Model};
use crate::task::Task;

/// One change, told apart by its fields.
#[derive(FromPyObject)]
pub enum Edit {
    #[pyo3(from_item_all)]
    AddParticle {
        name: String,
        kind: String,
        antiparticle: Option<String>,
        mass: Option<String>,
        charge: Option<String>,
        color: Option<u32>,
        goldstone: Option<bool>,
    },
    #[pyo3(from_item_all)]
    AddVertex { legs: Vec<String>, orders: Vec<(String, i32)>, loops: u32, name: Option<String> },
    #[pyo3(from_item_all)]
    SetColors { tensors: Vec<String> },
    #[pyo3(from_item_all)]
    RemoveParticles { particles: Vec<String> },
    #[pyo3(from_item_all)]
    RemoveVertices { removed_legs: Vec<String> },
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

impl Edit {
    fn apply(self, editor: &mut ModelEditor) -> Result<&mut ModelEditor> {
        match self {
            Self::AddParticle { name, kind, antiparticle, mass, charge, color, goldstone } => {
                let unknown = || {
                    Error::input(format!(
                        "unknown kind `{kind}` (choose from {})",
                        KINDS.map(|it| it.1).join(", ")
                    ))
                };
                let mut new = NewParticle::new(
                    &name,
                    KINDS.iter().find(|it| it.1 == kind).ok_or_else(unknown)?.0,
                );
                (new.antiparticle, new.mass, new.charge, new.color) =
                    (antiparticle, mass, charge, color);
                new.is_goldstone = goldstone;
                editor.add_particle(&new)
            }
            Self::AddVertex { legs, orders, loops, name } => {
                let orders: Vec<_> =
                    orders.iter().map(|(coupling, order)| (coupling.as_str(), *order)).collect();
                editor.add_vertex(&borrowed(&legs), &orders, loops, name.as_deref())
            }
            Self::SetColors { tensors } => editor.set_colors(&borrowed(&tensors)),
            Self::RemoveParticles { particles } => editor.remove_particles(&borrowed(&particles)),
            Self::RemoveVertices { removed_legs } => {
                editor.remove_vertices(&borrowed(&removed_legs))
            }
        }
    }
}

/// With no `text` the model is loaded by its name, and with an empty one it begins empty.
#[pyfunction]
pub fn load_model(
    name: PathBuf,
    text: Option<String>,
    flags: Vec<OsString>,
    edits: Vec<Edit>,
) -> PyResult<Task> {
    Task::spawn(move |_| {
        let flags = parse::<Cli>(flags)?.run.processes;
        let (mut options, label) = (config::model_options(&flags.ufo), name.to_string_lossy());
        let (mut groups, is_plain) = (&flags.selection.define[..], edits.is_empty());
        if text.is_none() && is_plain {
            std::mem::take(&mut groups)
                .iter()
                .try_for_each(|group| options.define(group).map(drop))?;
        } else if text.is_some() && options != Default::default() {
            return Err(Error::input(format!(
                "`{label}` is no file, so it takes no options for loading; save it first"
            )));
        }
        let model = match text.as_deref() {
            None => Some(feyngrc::Model::load_with(&name, &options)?),
            Some("") => None,
            Some(text) => Some(feyngrc::Model::parse(&label, text)?),
        };
        let mut editor = match model {
            Some(model) if is_plain && groups.is_empty() => return Ok(Model(model)),
            Some(model) => model.edit()?,
            None => ModelEditor::new(&label),
        };
        edits.into_iter().try_for_each(|edit| edit.apply(&mut editor).map(drop))?;
        groups.iter().try_for_each(|group| editor.define(group).map(drop))?;
        editor.finish().map(Model)
    })
}
