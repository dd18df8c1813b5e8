//! Writes a model of any format as a `.mdl`.

use std::fmt::Write;

use num_complex::Complex64 as Complex;
use serde_json::{Value as Json, json};

use super::reader::KINDS;
use crate::error::{Error, Result};
use crate::model::values::evaluate::Evaluator;
use crate::model::{
    Attributes, Dialect, INTEGRATED_OUT, Model, Particle, Value, Vertex, listed,
    pairs_in_listed_order,
};
use crate::syntax::statements::is_word;

impl Model {
    /// The text of a `.mdl` that gives the same graphs, with the rules and the values that the model
    /// has. It is an error if the format cannot say all of it, as for a particle of spin 2.
    pub fn to_mdl(&self) -> Result<String> {
        let refusal =
            |what: String| Error::input(format!("{} cannot be a .mdl: {what}", self.name()));
        if self.ufo().counter_terms.is_some() {
            return Err(refusal("it has the counter terms of a UFO".to_owned()));
        }
        let text = written(self);
        let copy =
            Self::parse("its text", &text).map_err(|error| refusal(error.message().to_owned()))?;
        difference(self, &copy).map_or(Ok(text), |what| Err(refusal(what)))
    }
}

/// Says what the `copy`, which was read back from the text, has lost of the model.
fn difference(model: &Model, copy: &Model) -> Option<String> {
    let traits = |particle: &Particle| -> [(&str, Json); 5] {
        [
            ("its spin", particle.twice_spin().unwrap_or(particle.kind.twice_spin()).into()),
            (
                "where it may stand",
                json!([
                    particle.external_only,
                    particle.no_tadpole,
                    particle.details.internal_only
                ]),
            ),
            (
                "a mass with the name of a parameter that is 0",
                particle.mass().map(|mass| mass.is_zero()).into(),
            ),
            ("whether it is a Goldstone boson", particle.details.is_goldstone.into()),
            ("its propagator", particle.own_propagator().filter(|_| model.ufo().has_rules).into()),
        ]
    };
    for (own, other) in model.particles().iter().zip(copy.particles()) {
        for ((what, value), (_, copied)) in traits(own).into_iter().zip(traits(other)) {
            if value != copied {
                return Some(format!("for `{}` the format cannot say {what}", own.name));
            }
        }
    }
    let others = copy.vertices().iter().map(Some).chain(std::iter::repeat(None));
    let (own, _) =
        model.vertices().iter().zip(others).find(|(own, other)| json!(own) != json!(other))?;
    Some(if own.family.is_none() {
        format!("the vertex `{}` would vanish with the values of the parameters", own.name)
    } else {
        format!("the vertex `{}` has identical fermions in several pairs", own.name)
    })
}

fn written(model: &Model) -> String {
    let mut text = String::new();
    if !model.couplings().is_empty() {
        writeln!(text, "Order={{{}}};", model.couplings().join(", ")).ok();
    }
    if model.needs_unitary_gauge() {
        text += "Gauges={Unitary};\n";
    } else if model.forbids_unitary_gauge() {
        text += "Gauges={Feynman};\n";
    }
    text += &parameters(model);
    for (id, particle) in (0..).zip(model.particles()).filter(|(id, particle)| *id <= particle.anti)
    {
        let anti = (particle.anti != id).then(|| names(model.antiparticle(particle)));
        let anti = anti.unwrap_or("Particle".into());
        let keywords = of_particle(model, particle);
        writeln!(text, "Particle={}; Antiparticle={anti}; {keywords}Pend;", names(particle)).ok();
    }
    let heavy = model.integrated_out().into_iter().map(|id| model.particle_at(id));
    let heavy =
        Vec::from_iter(heavy.filter(|particle| !particle.is_antiparticle).map(Particle::name));
    if !heavy.is_empty() {
        writeln!(text, "{INTEGRATED_OUT}={{{}}};", heavy.join(", ")).ok();
    }
    for vertex in model.vertices() {
        let legs = Vec::from_iter(model.legs(vertex).map(Particle::name)).join(", ");
        writeln!(text, "Vertex={{{legs}}}; {}Vend;", of_vertex(model, vertex)).ok();
    }
    text + "Mend;\n"
}

/// The statements for the parameters. A formula that needs a UFO's own functions is replaced by its
/// value.
fn parameters(model: &Model) -> String {
    let all = &model.ufo().parameters;
    let mut evaluator = Evaluator::default();
    let keeps_all = !all.is_empty() && all.iter().all(|parameter| parameter.stands_for.is_none());
    let mut text = if keeps_all { "KeepVanishing;\n" } else { "" }.to_owned();
    for parameter in all {
        let Some([re, im]) = parameter.number else { continue };
        let value = Complex::new(re, im);
        let formula = match &parameter.value {
            Value::Formula(own) if evaluator.evaluate(own).is_ok_and(|result| result == value) => {
                own.clone()
            }
            _ if im == 0.0 => format!("{re:?}"),
            _ => format!("complex({re:?}, {im:?})"),
        };
        evaluator.parameters.insert(parameter.name.clone(), Ok(value));
        writeln!(text, "Parameter={{{}, {}}};", parameter.name, word(&formula)).ok();
    }
    text
}

fn word(text: &str) -> String {
    if is_word(text) { text.to_owned() } else { format!("\"{text}\"") }
}

fn list(items: &[String]) -> String {
    match &Vec::from_iter(items.iter().map(|item| word(item)))[..] {
        [one] => one.clone(),
        words => format!("{{{}}}", words.join(", ")),
    }
}

fn names(particle: &Particle) -> String {
    let short = particle.short_name().map(|short| format!("[\"{short}\"]"));
    format!("{}{}", particle.name, short.unwrap_or_default())
}

/// The statements, and then those of a `.mdl`'s other keywords that are not among them.
fn statements<'a>(
    model: &Model,
    mut own: Vec<(&'a str, String)>,
    others: &'a Attributes,
) -> String {
    let is_new = |key: &str| {
        let known = own.iter().map(|&(keyword, _)| keyword).chain([
            "Antiparticle",
            "Colour",
            "Loop",
            "Pairs",
        ]);
        model.dialect() == Some(Dialect::Mdl)
            && !known.into_iter().any(|keyword| keyword.eq_ignore_ascii_case(key))
    };
    let others = Vec::from_iter(others.iter().filter(|(key, _)| is_new(key)));
    own.extend(others.into_iter().map(|(key, value)| match value.chars().next() {
        None => (key.as_str(), String::new()),
        Some('{') => (key.as_str(), list(&listed(value))),
        Some(_) => (key.as_str(), word(value)),
    }));
    let statement = |(key, value): &(&str, String)| {
        if value.is_empty() { format!("{key}; ") } else { format!("{key}={value}; ") }
    };
    own.iter().map(statement).collect()
}

fn of_particle(model: &Model, particle: &Particle) -> String {
    let details = &particle.details;
    let is_massless = particle.mass().is_some_and(|mass| mass.is_zero());
    let keywords = [
        (
            "PType",
            KINDS
                .iter()
                .find(|&&(_, kind)| kind == particle.kind)
                .map(|&(name, _)| name.to_owned()),
        ),
        ("Charge", details.charge.map(|charge| charge.to_string())),
        ("Color", details.color.map(|_| particle.representation().to_string())),
        ("Mass", particle.mass().map(|mass| word(mass.symbol()))),
        ("Massless", (is_massless && particle.attribute("Massive").is_none()).then(String::new)),
        ("Width", particle.width().map(|width| word(width.symbol()))),
        ("WValue", particle.width().filter(|width| width.is_zero()).map(|_| "0".to_owned())),
        ("KFCode", details.pdg_code.map(|code| code.to_string())),
        ("Goldstone", goldstone_answer(model, particle).map(str::to_owned)),
    ];
    let own = keywords.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
    statements(model, own, &details.attributes)
}

/// A scalar with the mass of a vector must say that it is no Goldstone boson, if that is known.
fn goldstone_answer(model: &Model, particle: &Particle) -> Option<&'static str> {
    let shares_mass = |other: &Particle| {
        other.twice_spin() == Some(2)
            && other.mass().is_some_and(|mass| !mass.is_zero() && Some(mass) == particle.mass())
    };
    let is_scalar = particle.twice_spin() == Some(0) && !particle.is_ghost();
    if particle.details.is_goldstone {
        return Some("Yes");
    }
    let must_deny = is_scalar && model.particles().iter().any(shares_mass);
    (must_deny && !particle.details.may_be_goldstone).then_some("No")
}

fn of_vertex(model: &Model, vertex: &Vertex) -> String {
    let orders = model.couplings().iter().zip(&vertex.orders).filter(|(_, order)| **order != 0);
    let mut own = Vec::from_iter(orders.map(|(name, order)| (name.as_str(), order.to_string())));
    if vertex.total_order() != vertex.weight() || vertex.orders.iter().any(|&order| order < 0) {
        own.push(("Loop", vertex.loops.to_string()));
    }
    if vertex.pairs != pairs_in_listed_order(&vertex.legs, model.particles()) {
        let legs = vertex.pairs.as_flattened().iter().map(|leg| (leg + 1).to_string());
        own.push(("Pairs", list(&Vec::from_iter(legs))));
    }
    own.push(("FName", word(&vertex.name)));
    if vertex.terms.is_empty() {
        let colors = vertex.listed_colors().filter(|_| vertex.colors.is_empty());
        if let Some(tensors) = colors.or_else(|| vertex.stated_colors()) {
            own.push(("Color", list(&tensors)));
        }
        // A model of another format may have a rule from an editor. A `.mdl` has it among its keywords.
        for keyword in ["Lorentz", "Coupling"] {
            if model.dialect() != Some(Dialect::Mdl)
                && vertex.attribute("Lorentz").is_some()
                && let Some(formulas) = vertex.attribute(keyword)
            {
                own.push((keyword, list(&listed(formulas))));
            }
        }
    } else {
        let mut columns = [Vec::new(), Vec::new(), Vec::new()];
        for term in &vertex.terms {
            let coupling =
                if let Value::Formula(formula) = &term.value { formula } else { &term.coupling };
            for (column, text) in columns.iter_mut().zip([&term.color, &term.structure, coupling]) {
                column.push(text.split_whitespace().collect());
            }
        }
        own.extend(
            ["Color", "Lorentz", "Coupling"].into_iter().zip(columns.map(|column| list(&column))),
        );
    }
    statements(model, own, &vertex.attributes)
}
