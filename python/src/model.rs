//! Models, loaded and edited.

use std::ffi::OsString;
use std::path::PathBuf;

use feyngrc::{Error, Mass, ModelEditor, NewParticle, Particle, ParticleKind, Result, Vertex};
use pyo3::prelude::*;

use crate::actions::parse;
use crate::grc::args::Cli;
use crate::grc::config;
use crate::task::Task;

const KINDS: [(ParticleKind, &str); 5] = [
    (ParticleKind::Scalar, "scalar"),
    (ParticleKind::Vector, "vector"),
    (ParticleKind::Fermion, "fermion"),
    (ParticleKind::Majorana, "majorana"),
    (ParticleKind::Ghost, "ghost"),
];

#[pyclass(frozen, from_py_object, module = "feyngrc._core")]
#[derive(Clone)]
pub struct Model(pub feyngrc::Model);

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
    },
    #[pyo3(from_item_all)]
    AddVertex { legs: Vec<String>, orders: Vec<(String, i32)>, loops: u32, name: Option<String> },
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
            Self::AddParticle { name, kind, antiparticle, mass, charge, color } => {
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
                editor.add_particle(&new)
            }
            Self::AddVertex { legs, orders, loops, name } => {
                let orders: Vec<_> =
                    orders.iter().map(|(coupling, order)| (coupling.as_str(), *order)).collect();
                editor.add_vertex(&borrowed(&legs), &orders, loops, name.as_deref())
            }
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
                "only a UFO model has those options, and `{label}` is none"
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

#[pyfunction]
pub fn built_in_models() -> Vec<(&'static str, &'static str)> {
    feyngrc::Model::built_in().collect()
}

pub fn mass_symbol(mass: Option<&Mass>) -> Option<&str> {
    mass.map(|mass| if mass.is_zero() { "0" } else { mass.symbol() })
}

/// Those that are not zero.
pub fn orders<'a>(model: &'a feyngrc::Model, vertex: &Vertex) -> Vec<(&'a str, i16)> {
    let all = model.couplings().iter().map(String::as_str).zip(vertex.orders().iter().copied());
    all.filter(|&(_, order)| order != 0).collect()
}

type ParticleRow<'a> = (
    &'a str,
    &'a str,
    &'a str,
    Option<&'a str>,
    Option<&'a str>,
    Option<(i64, i64)>,
    u32,
    Option<u32>,
    Option<i64>,
);
type VertexRow<'a> = (&'a str, Vec<&'a str>, Vec<(&'a str, i16)>, u32);

#[pymethods]
impl Model {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn couplings(&self) -> Vec<String> {
        self.0.couplings().to_vec()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(Error::to_string).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn particles<'a>(&'a self) -> Vec<ParticleRow<'a>> {
        let row = |it: &'a Particle| {
            let kind =
                KINDS.iter().find(|(kind, _)| *kind == it.kind()).map_or("", |(_, name)| name);
            let (anti, mass, width) =
                (self.0.antiparticle(it).name(), mass_symbol(it.mass()), mass_symbol(it.width()));
            (
                it.name(),
                anti,
                kind,
                mass,
                width,
                it.charge(),
                it.color(),
                it.twice_spin(),
                it.pdg_code(),
            )
        };
        self.0.particles().iter().map(row).collect()
    }

    fn vertices<'a>(&'a self) -> Vec<VertexRow<'a>> {
        let row = |it: &'a Vertex| {
            (
                it.name(),
                self.0.legs(it).map(Particle::name).collect(),
                orders(&self.0, it),
                it.loops(),
            )
        };
        self.0.vertices().iter().map(row).collect()
    }
}
