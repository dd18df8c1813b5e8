//! JSON Lines: a header record, one object for each graph, and an end record.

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
    /// For each process that shows its colour factors.
    pub color_bases: Vec<Option<Arc<Basis>>>,
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

/// The header's keys on the model itself. A model that was stored without its details has none.
fn described(model: &Model, with_color: bool) -> String {
    if model.dialect().is_none() {
        return String::new();
    }
    let mass = |mass: Option<&Mass>| {
        mass.map(|mass| json!({"symbol": mass.symbol(), "zero": mass.is_zero()}))
    };
    let particle = |it: &Particle| {
        let mut keys = json!({
            "name": it.name(), "antiparticle": model.antiparticle(it).name(), "spin": it.twice_spin().map(|twice| f64::from(twice) / 2.0),
            "color": it.color(), "pdg": it.pdg_code(), "mass": mass(it.mass()), "width": mass(it.width()),
        });
        if model.ufo().has_rules || with_color {
            keys["representation"] = it.representation().into();
        }
        if model.ufo().has_rules {
            keys["ghost"] = it.is_ghost().into();
            keys["goldstone"] = it.details.is_goldstone.into();
            keys["propagator"] = it.own_propagator().map(|name| name.rsplit('.').next()).into();
        }
        keys
    };
    let rule = |vertex: &Vertex| {
        let orders =
            model.couplings().iter().cloned().zip(&vertex.orders).filter(|(_, order)| **order != 0);
        let terms = match &vertex.terms[..] {
            [] => tensors_of(model, vertex)
                .and_then(|it| model.terms(vertex, &it))
                .unwrap_or_default(),
            own => own.to_vec(),
        };
        json!({
            "vertex": vertex.name, "orders": Value::from_iter(orders.map(|(name, &order)| (name, order))), "loop": vertex.loops,
            "particles": Value::from_iter(model.legs(vertex).map(Particle::name)), "pairs": vertex.pairs, "terms": terms,
        })
    };
    let (ufo, mut keys) =
        (model.ufo(), vec![("particles", model.particles().iter().map(particle).collect())]);
    keys.extend(ufo.card.as_ref().map(|[name, _]| ("restriction", json!(name))));
    if ufo.has_rules {
        keys.push(("vertices", model.vertices().iter().map(rule).collect()));
        keys.extend([("parameters", json!(ufo.parameters)), ("functions", json!(ufo.functions))]);
    }
    keys.iter().map(|(key, value): &(_, Value)| format!(r#","{key}":{value}"#)).collect()
}

impl Document for Jsonl {
    fn begin(&self, setups: &[&Setup]) -> String {
        let describe = |(index, setup): (usize, &&Setup)| {
            let [initial, outgoing] = Side::BOTH
                .map(|side| setup.process.externals(side).map(Particle::name).collect::<Vec<_>>());
            let mut keys = json!({"process": index + 1, "initial": initial, "final": outgoing, "loops": setup.loops, "options": setup.process.options()});
            if let Some(basis) = &self.color_bases[index] {
                keys["color_basis"] = basis.elements().collect();
            }
            keys
        };
        let (model, processes) =
            (setups[0].model(), Value::from_iter(setups.iter().enumerate().map(describe)));
        let (name, couplings) = (quoted(model.name()), json!(model.couplings()));
        format!(
            r#"{{"type":"header","format":"feyngrc","version":{FORMAT_VERSION},"model":{name},"couplings":{couplings},"processes":{processes}{}{}}}"#,
            described(model, self.color_bases.iter().any(Option::is_some)),
            self.families
                .as_ref()
                .map(|it| json::header(it) + &crossings::json(it))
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
