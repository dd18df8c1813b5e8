//! Loads models and edits them, and holds the files that they were read from.

use std::collections::BTreeMap;
use std::path::PathBuf;

use feyngrc::options::{HeldFiles, LoadingOptions};
use feyngrc::{Error, ModelEditor, NewParticle, ParticleKind, Result};
use pyo3::prelude::*;

use crate::errors::guarded;
use crate::keywords::Keywords;
use crate::model::{KINDS, Model};
use crate::task::Task;

/// The files of a UFO that its graphs may not need, but its Feynman rules do.
const FILES_OF_RULES: [&str; 4] =
    ["parameters.py", "lorentz.py", "function_library.py", "restrict_default.dat"];

/// The texts of the files that a model or a run was loaded from.
#[pyclass(frozen, from_py_object, module = "feyngrc._core")]
#[derive(Clone)]
pub struct Files(HeldFiles);

impl Files {
    /// Runs `load`, which takes its files from here, and adds those that are new.
    pub fn during<T>(&mut self, load: impl FnOnce() -> Result<T>) -> Result<T> {
        let loaded = self.0.during(load)?;
        let ufo = self.0.texts.keys().find(|path| path.ends_with("particles.py")).cloned();
        if let Some(particles) = ufo {
            for name in FILES_OF_RULES {
                self.0.add(&particles.with_file_name(name));
            }
        }
        self.0.is_complete = false;
        Ok(loaded)
    }
}

#[pymethods]
impl Files {
    #[new]
    fn new(texts: BTreeMap<PathBuf, String>) -> Self {
        let texts = texts.into_iter().map(|(path, text)| (path, text.into())).collect();
        Self(HeldFiles { texts, is_complete: false })
    }

    /// The same files, for a load that must be repeated exactly and so may read no others.
    fn alone(&self) -> Self {
        Self(HeldFiles { is_complete: true, ..self.0.clone() })
    }

    fn __getnewargs__(&self) -> (BTreeMap<&std::ffi::OsStr, &str>,) {
        (self.0.texts.iter().map(|(path, text)| (path.as_os_str(), &**text)).collect(),)
    }
}

/// Gives the model, and `files` with those that it has read. With a `text` the model is parsed, and
/// an empty text gives `None`.
#[pyfunction]
pub fn load_model(
    name: PathBuf,
    text: Option<String>,
    keywords: Keywords,
    groups: Vec<String>,
    mut files: Files,
) -> PyResult<Task> {
    let loading = keywords.loading()?;
    Task::spawn(move |_| {
        let label = name.to_string_lossy();
        let model = files.during(|| match text.as_deref() {
            None => feyngrc::Model::load_with(&name, &loading.model_options(&groups)?).map(Some),
            Some(_) if loading != LoadingOptions::default() => Err(Error::input(format!(
                "`{label}` is no file, so it takes no options for loading; save it first"
            ))),
            Some("") => Ok(None),
            Some(text) => feyngrc::Model::parse(&label, text).map(Some),
        })?;
        Ok((model.map(Model), files))
    })
}

/// Changes a copy of a model, or builds one from nothing.
#[pyclass(module = "feyngrc._core")]
pub struct Editor(ModelEditor);

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

fn particle_kind(name: &str) -> Result<ParticleKind> {
    let found = KINDS.into_iter().find(|&(_, known)| known == name);
    found.map(|(kind, _)| kind).ok_or_else(|| {
        let names = KINDS.map(|(_, known)| known).join(", ");
        Error::input(format!("unknown kind `{name}` (choose from {names})"))
    })
}

#[pymethods]
impl Editor {
    #[new]
    fn new(py: Python, name: &str, model: Option<Model>) -> PyResult<Self> {
        match model {
            Some(Model(model)) => guarded(py, || model.edit()).map(Self),
            None => Ok(Self(ModelEditor::new(name))),
        }
    }

    #[allow(clippy::too_many_arguments, reason = "they are the keywords of `with_particle`")]
    fn add_particle(
        &mut self,
        py: Python,
        name: &str,
        kind: &str,
        antiparticle: Option<String>,
        mass: Option<String>,
        charge: Option<String>,
        color: Option<u32>,
        goldstone: Option<bool>,
    ) -> PyResult<()> {
        guarded(py, || {
            let mut particle = NewParticle::new(name, particle_kind(kind)?);
            particle.antiparticle = antiparticle;
            particle.mass = mass;
            particle.charge = charge;
            particle.color = color;
            particle.is_goldstone = goldstone;
            self.0.add_particle(&particle).map(drop)
        })
    }

    fn add_vertex(
        &mut self,
        py: Python,
        legs: Vec<String>,
        orders: Vec<(String, i32)>,
        loops: u32,
        name: Option<&str>,
    ) -> PyResult<()> {
        let orders = Vec::from_iter(orders.iter().map(|(coupling, order)| (&**coupling, *order)));
        guarded(py, || self.0.add_vertex(&borrowed(&legs), &orders, loops, name).map(drop))
    }

    fn set_colors(&mut self, py: Python, tensors: Vec<String>) -> PyResult<()> {
        guarded(py, || self.0.set_colors(&borrowed(&tensors)).map(drop))
    }

    fn set_rule(
        &mut self,
        py: Python,
        lorentz: Vec<String>,
        couplings: Vec<String>,
        colors: Vec<String>,
    ) -> PyResult<()> {
        guarded(py, || {
            self.0.set_rule(&borrowed(&lorentz), &borrowed(&couplings), &borrowed(&colors))?;
            Ok(())
        })
    }

    fn remove_particles(&mut self, py: Python, particles: Vec<String>) -> PyResult<()> {
        guarded(py, || self.0.remove_particles(&borrowed(&particles)).map(drop))
    }

    fn remove_vertices(&mut self, py: Python, removed_legs: Vec<String>) -> PyResult<()> {
        guarded(py, || self.0.remove_vertices(&borrowed(&removed_legs)).map(drop))
    }

    /// Adds the groups of particles, and gives the model. The editor is empty afterwards.
    fn finish(&mut self, py: Python, groups: Vec<String>) -> PyResult<Model> {
        let mut editor = std::mem::replace(&mut self.0, ModelEditor::new(""));
        guarded(py, || {
            for group in &groups {
                editor.define(group)?;
            }
            editor.finish().map(Model)
        })
    }
}
