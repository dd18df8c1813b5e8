//! A model's properties as QGRAF sees them: constants, and functions of fields and of vertices.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Attributes, Model, Particle, Vertex, function};
use crate::syntax::unknown;

fn names<'a>(all: impl Iterator<Item = &'a Attributes>) -> Vec<&'a str> {
    let mut seen = rustc_hash::FxHashSet::default();
    all.flatten().map(|(name, _)| name.as_str()).filter(|name| seen.insert(*name)).collect()
}

/// The value of a property as a whole number that a filter can sum.
fn weight(function: &str, owner: &str, value: &str) -> Result<i32> {
    let number = value.trim().parse::<i32>().ok();
    number.filter(|number| (-limits::WEIGHT..=limits::WEIGHT).contains(number)).ok_or_else(|| {
        Error::input(format!(
            "`{function}` cannot be summed: for `{owner}` it is `{value}`, not a whole number up to {}",
            limits::WEIGHT
        ))
    })
}

impl Particle {
    pub(crate) fn function(&self, name: &str) -> Option<&str> {
        function(&self.details.attributes, name)
    }
}

impl Vertex {
    pub(crate) fn function(&self, name: &str) -> Option<&str> {
        function(&self.attributes, name)
    }
}

impl Model {
    pub(crate) fn constant(&self, name: &str) -> Option<&str> {
        function(&self.0.attributes, name)
    }

    /// The names of its constants, of its particles' properties and of its vertices' properties.
    pub fn function_names(&self) -> [Vec<&str>; 3] {
        [
            names([&self.0.attributes].into_iter()),
            names(self.particles().iter().map(|particle| &particle.details.attributes)),
            names(self.vertices().iter().map(|vertex| &vertex.attributes)),
        ]
    }

    /// Whether some vertex has a property of this name, which is not one of the couplings.
    pub(crate) fn is_sum_but_no_coupling(&self, name: &str) -> bool {
        let has_it = |vertex: &Vertex| {
            vertex.function(name).is_some_and(|value| value.trim().parse::<i64>().is_ok())
        };
        !self.couplings().iter().any(|coupling| coupling == name)
            && self.vertices().iter().any(has_it)
    }

    /// A property's value for each particle, 0 where it is absent.
    pub(crate) fn line_weights(&self, name: &str) -> Result<Vec<i32>> {
        let [_, known, _] = self.function_names();
        if !known.contains(&name) {
            return Err(unknown("propagator function", name, known));
        }
        let value = |particle: &Particle| {
            weight(name, &particle.name, particle.function(name).unwrap_or("0"))
        };
        let checked = |particle: &Particle| match value(particle)? {
            own if own == value(self.antiparticle(particle))? => Ok(own),
            _ => Err(Error::input(format!(
                "`{name}` cannot be summed over lines: it differs for `{}` and its antiparticle",
                particle.name
            ))),
        };
        self.particles().iter().map(checked).collect()
    }

    /// A property's value for each vertex, 0 where it is absent.
    pub(crate) fn vertex_weights(&self, name: &str) -> Result<Vec<i32>> {
        let [.., mut known] = self.function_names();
        if !known.contains(&name) {
            known.extend(self.couplings().iter().map(String::as_str));
            known.sort_unstable();
            known.dedup();
            return Err(unknown("vertex function", name, known));
        }
        self.vertices()
            .iter()
            .map(|vertex| weight(name, &vertex.name, vertex.function(name).unwrap_or("0")))
            .collect()
    }
}
