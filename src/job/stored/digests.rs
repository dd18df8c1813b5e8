//! The digests of a model's details, which must stay what earlier releases stored.
//!
//! The built-in models gain rules, colours and comments with time. That changes none of their
//! graphs, so it must not keep a checkpoint or a part from matching.

use num_complex::Complex;
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::model::{Details, Dialect, Evaluator, Mass, Model, Particle, Value, Vertex, listed};

/// The models of release 0.2.0 as release 0.3.0 had them, one to a line and without white space.
/// Stored digests depend on every byte of this file, so it must never change.
const FROZEN_MODELS: &str = include_str!("built_in_models_0.2.txt");

/// The quark mixing of the built-in `sm` in release 0.3.0.
const TRUNCATED_MIXING: [(&str, &str); 8] = [
    ("Vud", "1 - lamWS**2/2"),
    ("Vus", "lamWS"),
    ("Vub", "AWS*lamWS**3*(rhoWS - 1j*etaWS)"),
    ("Vcd", "-lamWS"),
    ("Vcs", "1 - lamWS**2/2"),
    ("Vcb", "AWS*lamWS**2"),
    ("Vtd", "AWS*lamWS**3*(1 - rhoWS - 1j*etaWS)"),
    ("Vts", "-AWS*lamWS**2"),
];
/// The parameters that it has gained since.
const LATER_PARAMETERS: [&str; 6] = ["sin23WS", "sin13WS", "cos12WS", "cos23WS", "cos13WS", "Vtb"];

pub(crate) fn digest(value: &impl Serialize) -> String {
    let hash = Sha256::digest(serde_json::to_vec(value).unwrap_or_default());
    hash[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The digest of the masses, functions and rules, which only outputs show.
pub(crate) fn of_details(model: &Model) -> Option<String> {
    let mut details = model.details()?;
    if model.dialect() != Some(Dialect::Ufo) {
        mark_goldstones_by_mass(model, &mut details);
    }
    for (vertex, (attributes, _)) in model.vertices().iter().zip(&mut details.vertices) {
        if had_inferred_color(model, vertex) {
            attributes.retain(|(keyword, _)| keyword != "Color");
        }
    }
    if model.builds_on("heft") {
        details.constants.retain(|(keyword, _)| keyword != "IntegratedOut");
    }
    if model.builds_on("sm") {
        truncate_mixing(&mut details);
    }
    // Release 0.3.0 added rules to the built-in models, and left those out to match release 0.2.0.
    let is_built_in =
        |value: &str| listed(value).iter().all(|formula| FROZEN_MODELS.contains(formula));
    Some(digest(&details.for_identity(is_built_in)))
}

/// The digest of what colour depends on, and the other digests leave out.
pub(crate) fn of_colors(model: &Model) -> String {
    let representations = Vec::from_iter(model.particles().iter().map(Particle::representation));
    let tensors = model.vertices().iter().map(|vertex| match vertex.colors.is_empty() {
        true => vertex.listed_colors().filter(|_| !had_inferred_color(model, vertex)),
        false => vertex.stated_colors(),
    });
    digest(&(representations, Vec::from_iter(tensors)))
}

/// Whether it is a built-in vertex of three gluons or ghosts, whose colour release 0.3.0 did not state.
fn had_inferred_color(model: &Model, vertex: &Vertex) -> bool {
    ["qcd", "all", "all-light"].iter().any(|name| model.builds_on(name))
        && vertex.legs.len() == 3
        && model.legs(vertex).all(|leg| ["gluon", "c-g", "c-g-bar"].contains(&leg.name()))
}

/// Up to release 0.3.0, each scalar with a vector's mass was a Goldstone boson, and none was declared.
fn mark_goldstones_by_mass(model: &Model, details: &mut Details) {
    fn mass(particle: &Particle, twice_spin: u32) -> Option<&str> {
        let is_such = particle.twice_spin() == Some(twice_spin) && !particle.kind().anticommutes();
        particle.mass().filter(|mass| is_such && !mass.is_zero()).map(Mass::symbol)
    }
    let of_vectors =
        Vec::from_iter(model.particles().iter().filter_map(|particle| mass(particle, 2)));
    let is_built_in = ["sm", "all", "all-light"].iter().any(|name| model.builds_on(name));
    for (particle, own) in model.particles().iter().zip(&mut details.particles) {
        own.is_goldstone = mass(particle, 0).is_some_and(|symbol| of_vectors.contains(&symbol));
        if is_built_in {
            own.attributes.retain(|(keyword, _)| keyword != "Goldstone");
        }
    }
}

/// Takes the details of the built-in `sm` back to its mixing in release 0.3.0, which has the same inputs.
fn truncate_mixing(details: &mut Details) {
    let parameters = &mut details.ufo.parameters;
    parameters.retain(|parameter| !LATER_PARAMETERS.contains(&parameter.name.as_str()));
    let mut evaluator = Evaluator::default();
    for parameter in parameters {
        if let Some((_, formula)) =
            TRUNCATED_MIXING.iter().find(|(name, _)| *name == parameter.name)
        {
            parameter.value = Value::Formula((*formula).to_owned());
            parameter.number =
                evaluator.evaluate(formula).ok().map(|number| [number.re, number.im]);
        } else if let Some([re, im]) = parameter.number {
            evaluator.parameters.insert(parameter.name.clone(), Ok(Complex::new(re, im)));
        }
    }
    for (_, value) in details.vertices.iter_mut().flat_map(|(attributes, _)| attributes) {
        if value.contains("*Vtb") {
            *value = value.replace("*Vtb", "");
        }
    }
}
