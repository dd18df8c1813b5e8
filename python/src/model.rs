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

/// The orders of a vertex that are not zero, each with the name of its coupling.
pub fn orders<'a>(model: &'a feyngrc::Model, vertex: &Vertex) -> Vec<(&'a str, i16)> {
    let all = model.couplings().iter().map(String::as_str).zip(vertex.orders().iter().copied());
    all.filter(|&(_, order)| order != 0).collect()
}

/// What Python makes its `Particle` of.
#[derive(IntoPyObject)]
struct ParticleRow<'a> {
    name: &'a str,
    antiparticle: &'a str,
    kind: &'a str,
    mass: Option<&'a str>,
    width: Option<&'a str>,
    /// The numerator and the denominator.
    charge: Option<(i64, i64)>,
    color: u32,
    twice_spin: Option<u32>,
    pdg: Option<i64>,
}

/// The fields of Python's `Vertex`, in their order.
type VertexRow<'a> = (&'a str, Vec<&'a str>, Vec<(&'a str, i16)>, u32);

fn particle_row<'a>(model: &'a feyngrc::Model, particle: &'a Particle) -> ParticleRow<'a> {
    let kind = KINDS.iter().find(|(kind, _)| *kind == particle.kind());
    ParticleRow {
        name: particle.name(),
        antiparticle: model.antiparticle(particle).name(),
        kind: kind.map_or("", |(_, name)| name),
        mass: mass_symbol(particle.mass()),
        width: mass_symbol(particle.width()),
        charge: particle.charge(),
        color: particle.color(),
        twice_spin: particle.twice_spin(),
        pdg: particle.pdg_code(),
    }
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
        self.0.particles().iter().map(|particle| particle_row(&self.0, particle)).collect()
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
        let row = |vertex: &'a Vertex| {
            (
                vertex.name(),
                self.0.legs(vertex).map(Particle::name).collect(),
                orders(&self.0, vertex),
                vertex.loops(),
            )
        };
        self.0.vertices().iter().map(row).collect()
    }
}
