//! The class `Model`.

use std::path::PathBuf;

use feyngrc::{Error, Mass, Particle, ParticleKind, Vertex};
use pyo3::prelude::*;

use crate::errors::guarded;
use crate::task::Task;

pub const KINDS: [(ParticleKind, &str); 5] = [
    (ParticleKind::Scalar, "scalar"),
    (ParticleKind::Vector, "vector"),
    (ParticleKind::Fermion, "fermion"),
    (ParticleKind::Majorana, "majorana"),
    (ParticleKind::Ghost, "ghost"),
];

#[pyclass(frozen, from_py_object, module = "feyngrc._core")]
#[derive(Clone)]
pub struct Model(pub feyngrc::Model);

#[pyfunction]
pub fn built_in_models() -> Vec<(&'static str, &'static str)> {
    feyngrc::Model::built_in().collect()
}

fn mass_symbol(mass: Option<&Mass>) -> Option<&str> {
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

fn particle_row<'a>(model: &'a feyngrc::Model, it: &'a Particle) -> ParticleRow<'a> {
    let kind = KINDS.iter().find(|(kind, _)| *kind == it.kind()).map_or("", |(_, name)| name);
    let (anti, mass, width) =
        (model.antiparticle(it).name(), mass_symbol(it.mass()), mass_symbol(it.width()));
    (it.name(), anti, kind, mass, width, it.charge(), it.color(), it.twice_spin(), it.pdg_code())
}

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

    fn particles(&self) -> Vec<ParticleRow<'_>> {
        self.0.particles().iter().map(|it| particle_row(&self.0, it)).collect()
    }

    fn particle(&self, py: Python, name: &str) -> PyResult<ParticleRow<'_>> {
        guarded(py, || Ok(particle_row(&self.0, self.0.particle(name)?)))
    }

    fn to_mdl(&self, py: Python) -> PyResult<String> {
        guarded(py, || self.0.to_mdl())
    }

    fn save(&self, path: PathBuf, overwrite: bool) -> PyResult<Task> {
        let model = self.0.clone();
        Task::spawn(move |_| model.save(path, overwrite))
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
