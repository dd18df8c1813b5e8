//! JSON Lines: a header record, one object for each graph, and an end record.
//!
//! This file writes the header and the end, and the [`printer`] writes the graphs. The [`reader`]
//! passes over keys that it does not know, so a new key needs no new version of the format.

mod printer;
mod reader;

use std::sync::Arc;

use serde_json::{Value, json};

use super::families::{crossings, json};
use super::{Contents, Document, Printer};
use crate::colour::{Basis, tensors_of};
use crate::family::Families;
use crate::model::{Mass, Model, Particle, Vertex};
use crate::process::{Setup, Side};
use printer::JsonlPrinter;
pub(crate) use reader::JsonlReader;

const FORMAT_VERSION: u32 = 1;

pub(super) struct Jsonl {
    pub families: Option<Families>,
    pub ids: bool,
    /// The colour basis of each process that shows its colour factors.
    pub color_bases: Vec<Option<Arc<Basis>>>,
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

/// The header's entry for one particle.
fn particle_entry(model: &Model, particle: &Particle, with_color: bool) -> Value {
    let mass = |mass: &Mass| json!({"symbol": mass.symbol(), "zero": mass.is_zero()});
    let mut keys = json!({
        "name": particle.name(),
        "antiparticle": model.antiparticle(particle).name(),
        "spin": particle.twice_spin().map(|twice| f64::from(twice) / 2.0),
        "color": particle.color(),
        "pdg": particle.pdg_code(),
        "mass": particle.mass().map(mass),
        "width": particle.width().map(mass),
    });
    if model.ufo().has_rules || with_color {
        keys["representation"] = particle.representation().into();
    }
    if model.ufo().has_rules {
        keys["ghost"] = particle.is_ghost().into();
        keys["goldstone"] = particle.details.is_goldstone.into();
        keys["propagator"] = particle.own_propagator().map(|name| name.rsplit('.').next()).into();
    }
    keys
}

/// The header's entry for one vertex, with its Feynman rule.
fn vertex_entry(model: &Model, vertex: &Vertex) -> Value {
    let orders =
        model.couplings().iter().cloned().zip(&vertex.orders).filter(|(_, order)| **order != 0);
    let terms = match &vertex.terms[..] {
        [] => tensors_of(model, vertex)
            .and_then(|tensors| model.terms(vertex, &tensors))
            .unwrap_or_default(),
        own => own.to_vec(),
    };
    json!({
        "vertex": vertex.name,
        "orders": Value::from_iter(orders.map(|(name, &order)| (name, order))),
        "loop": vertex.loops,
        "particles": Value::from_iter(model.legs(vertex).map(Particle::name)),
        "pairs": vertex.pairs,
        "terms": terms,
    })
}

/// The header's keys on the model itself. A model that was stored without its details has none.
fn model_keys(model: &Model, with_color: bool) -> String {
    if model.dialect().is_none() {
        return String::new();
    }
    let ufo = model.ufo();
    let particles =
        model.particles().iter().map(|particle| particle_entry(model, particle, with_color));
    let mut keys = vec![("particles", Value::from_iter(particles))];
    if let Some([name, _]) = &ufo.card {
        keys.push(("restriction", json!(name)));
    }
    if ufo.has_rules {
        let vertices = model.vertices().iter().map(|vertex| vertex_entry(model, vertex));
        keys.push(("vertices", vertices.collect()));
        keys.push(("parameters", json!(ufo.parameters)));
        keys.push(("functions", json!(ufo.functions)));
    }
    keys.iter().map(|(key, value)| format!(r#","{key}":{value}"#)).collect()
}

impl Document for Jsonl {
    fn begin(&self, setups: &[&Setup]) -> String {
        let describe = |(index, setup): (usize, &&Setup)| {
            let [initial, outgoing] = Side::BOTH
                .map(|side| setup.process.externals(side).map(Particle::name).collect::<Vec<_>>());
            let mut keys = json!({
                "process": index + 1,
                "initial": initial,
                "final": outgoing,
                "loops": setup.loops,
                "options": setup.process.options(),
            });
            if let Some(basis) = &self.color_bases[index] {
                keys["color_basis"] = basis.elements().collect();
            }
            keys
        };
        let model = setups[0].model();
        let processes = Value::from_iter(setups.iter().enumerate().map(describe));
        let name = quoted(model.name());
        let couplings = json!(model.couplings());
        format!(
            r#"{{"type":"header","format":"feyngrc","version":{FORMAT_VERSION},"model":{name},"couplings":{couplings},"processes":{processes}{}{}}}"#,
            model_keys(model, self.color_bases.iter().any(Option::is_some)),
            self.families
                .as_ref()
                .map(|families| json::header(families)
                    + &json::top_sectors(families)
                    + &crossings::json(families))
                .unwrap_or_default()
        ) + "\n"
    }

    fn printer<'a>(&'a self, number: usize, _: u64, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        Box::new(JsonlPrinter::new(self, number, setup))
    }

    fn end(&self, contents: Contents) -> String {
        let counts = contents.counts();
        let first = Value::from_iter(contents.graphs.iter().map(|graphs| graphs.start + 1));
        let first =
            if contents.is_excerpt { format!(r#","first":{first}"#) } else { String::new() };
        format!(
            r#"{{"type":"end","counts":{}{first},"graphs":{}}}"#,
            json!(counts),
            counts.iter().sum::<u64>()
        ) + "\n"
    }
}
