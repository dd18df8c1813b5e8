//! What `[name]` prints: a model's own constants and functions, and those that every model has.

use super::context::Context;
use crate::colour::tensors_of;
use crate::error::{Error, Result};
use crate::format::color;
use crate::format::form::names::{self, FamilyNames, ModelNames, Use};
use crate::format::grf::UNASSIGNED;
use crate::format::text::joined;
use crate::model::{Dialect, Model, Particle, Vertex, is_odd};
use crate::process::Setup;
use crate::syntax::{Source, unknown};

const CONSTANTS: [&str; 4] = ["model", "momenta", "symbols", "family_declarations"];
const OF_FIELDS: [&str; 9] =
    ["mass", "width", "spin", "color", "charge", "pdg", "short", "symbol", "quoted"];
const OF_VERTICES: [&str; 7] = [
    "vertex",
    "vertex_symbol",
    "vertex_quoted",
    "vertex_loops",
    "pairs",
    "vertex_sign",
    "vertex_colors",
];

/// The places of the model's functions of fields and of vertices in `Functions::own`.
const OWN_OF_FIELDS: usize = 1;
const OWN_OF_VERTICES: usize = 2;

/// A function of vertices. CounterText terms and blobs differ by process, so it is evaluated late.
#[derive(Clone)]
pub(super) enum OfVertex {
    /// A property that the model gives to every vertex.
    Own(String),
    /// The order in one of the model's couplings.
    Order(usize),
    /// One of the functions that every model has.
    Common(&'static str),
}

pub(super) struct Functions {
    model: Model,
    is_assigned: bool,
    /// Whether the sign of a diagram has the product of `[vertex_sign]` in it.
    pub has_vertex_signs: bool,
    symbols: ModelNames,
    momenta: Vec<String>,
    pub families: Option<FamilyNames>,
    cut_functions: Vec<String>,
    /// The names of the model's own constants, functions of fields and functions of vertices.
    own: [Vec<String>; 3],
}

fn quoted(name: &str) -> String {
    serde_json::Value::from(name).to_string()
}

fn fraction((top, bottom): (i64, i64)) -> String {
    if bottom == 1 { top.to_string() } else { format!("{top}/{bottom}") }
}

impl Functions {
    pub fn new(
        setups: &[&Setup],
        context: &Context,
        families: Option<FamilyNames>,
        has_color: bool,
    ) -> Self {
        let model = setups[0].model().clone();
        let mut momenta = Vec::new();
        for name in setups.iter().flat_map(|setup| context.momenta(setup).concat()) {
            if !momenta.contains(&name) {
                momenta.push(name);
            }
        }
        let mut reserved = families.as_ref().map_or(momenta.clone(), FamilyNames::reserved);
        reserved.extend(names::reserved(&[Use::Style]).map(str::to_owned));
        if has_color {
            reserved.extend(color::NAMES.map(str::to_owned));
        }
        let cut_functions = crate::format::cuts::functions(setups);
        reserved.extend(cut_functions.iter().cloned());
        let momenta = families.as_ref().map_or(momenta, |names| names.vectors.clone());
        Self {
            cut_functions,
            families,
            has_vertex_signs: false,
            is_assigned: setups.iter().all(|setup| setup.process.request.assigned),
            symbols: ModelNames::new(&model, &reserved),
            own: model.function_names().map(|names| names.into_iter().map(str::to_owned).collect()),
            momenta,
            model,
        }
    }

    pub fn particles(&self) -> &[Particle] {
        self.model.particles()
    }

    /// The id of each particle's antiparticle. A topology's lines come last, and have no particle.
    pub fn duals(&self) -> impl Iterator<Item = usize> {
        self.particles()
            .iter()
            .map(|particle| usize::from(particle.anti))
            .chain([self.particles().len()])
    }

    /// Whether a name means one of the model's own constants or functions.
    ///
    /// A QGRAF model's own names go first, since its style was written for them. A UFO's own `mass`
    /// is only the text `Param.MT`, so there the names that every model has go first.
    fn is_own(&self, kind: usize, name: &str) -> bool {
        self.own[kind].iter().any(|own| own == name)
            && (self.model.dialect() == Some(Dialect::Qgraf) || !OF_FIELDS.contains(&name))
    }

    /// Whether a name is one of these names that every model has, and the model does not override
    /// it.
    fn is_common(&self, name: &str, names: &[&str]) -> bool {
        names.contains(&name) && !(0..3).any(|kind| self.is_own(kind, name))
    }

    pub fn constant(&self, name: &str) -> Option<String> {
        match name {
            _ if !self.is_common(name, &CONSTANTS) => self.model.constant(name).map(str::to_owned),
            "model" => Some(crate::format::text::on_one_line(self.model.name(), &[])),
            "momenta" => Some(self.momenta.join(",")),
            "family_declarations" => {
                let cuts = self.cut_functions.iter().map(|name| format!("CFunction {name};\n"));
                Some(
                    self.families.iter().map(FamilyNames::graph_declarations).chain(cuts).collect(),
                )
            }
            _ => Some(joined(self.symbols.all().chain([UNASSIGNED, "blob"]), ",")),
        }
    }

    /// The value for each particle and then for none, if this is a function of fields.
    pub fn of_fields(&self, name: &str) -> Option<Result<Vec<String>>> {
        let is_common = self.is_common(name, &OF_FIELDS);
        if !is_common && !self.is_own(OWN_OF_FIELDS, name) {
            return None;
        }
        let value = |(id, particle): (usize, &Particle)| {
            let found = match name {
                _ if !is_common => particle.function(name).map(str::to_owned),
                "mass" => particle
                    .mass()
                    .map(|mass| if mass.is_zero() { "0" } else { mass.symbol() }.to_owned()),
                "width" => particle
                    .width()
                    .map(|width| if width.is_zero() { "0" } else { width.symbol() }.to_owned()),
                "spin" => particle.twice_spin().map(i64::from).map(|twice| {
                    fraction(if twice % 2 == 0 { (twice / 2, 1) } else { (twice, 2) })
                }),
                "color" => Some(particle.color().to_string()),
                "charge" => particle.charge().map(fraction),
                "pdg" => particle.pdg_code().map(|code| code.to_string()),
                "short" => Some(particle.short_name().unwrap_or(particle.name()).to_owned()),
                "symbol" => Some(self.symbols.particles[id].clone()),
                _ => Some(quoted(particle.name())),
            };
            found.ok_or_else(|| {
                Error::input(format!("the model gives no `{name}` for `{}`", particle.name()))
            })
        };
        let unassigned = match name {
            "quoted" => Ok(quoted(UNASSIGNED)),
            _ if self.is_assigned || name == "symbol" || name == "short" => {
                Ok(UNASSIGNED.to_owned())
            }
            _ => {
                Err(Error::input(format!("topologies (-a) have no particles, and so no `{name}`")))
            }
        };
        Some(self.particles().iter().enumerate().map(value).chain([unassigned]).collect())
    }

    pub fn of_vertices(&self, name: &str) -> Option<Result<OfVertex>> {
        if self.is_common(name, &OF_VERTICES) {
            return OF_VERTICES
                .into_iter()
                .find(|known| *known == name)
                .map(|known| Ok(OfVertex::Common(known)));
        }
        let lacking = self.model.vertices().iter().find(|vertex| vertex.function(name).is_none());
        let coupling = self.model.couplings().iter().position(|coupling| coupling == name);
        match (coupling, lacking) {
            (None, _) if !self.is_own(OWN_OF_VERTICES, name) => None,
            _ if !self.is_assigned => {
                Some(Err(Error::input(format!("topologies (-a) have no `{name}`"))))
            }
            (None, Some(vertex)) => Some(Err(Error::input(format!(
                "the model gives no `{name}` for the vertex [{}]",
                joined(self.model.legs(vertex).map(Particle::name), ", ")
            )))),
            (Some(coupling), Some(_)) => Some(Ok(OfVertex::Order(coupling))),
            (_, None) => Some(Ok(OfVertex::Own(name.to_owned()))),
        }
    }

    /// The value of a function for a vertex, which is `None` in a graph without particles.
    /// `is_declared` is false for an automatic counter term or a blob, which has only its orders.
    pub fn evaluate(
        &self,
        function: &OfVertex,
        vertex: Option<&Vertex>,
        is_declared: bool,
    ) -> String {
        let Some(vertex) = vertex else {
            return match function {
                OfVertex::Common("vertex_quoted") => quoted(UNASSIGNED),
                _ => UNASSIGNED.to_owned(),
            };
        };
        let fermions = vertex.pairs.as_flattened();
        match function {
            OfVertex::Own(name) if is_declared => {
                vertex.function(name).unwrap_or_default().to_owned()
            }
            OfVertex::Own(name) => {
                match self.model.couplings().iter().position(|coupling| coupling == name) {
                    Some(coupling) => vertex.orders[coupling].to_string(),
                    None => String::new(),
                }
            }
            OfVertex::Order(coupling) => vertex.orders[*coupling].to_string(),
            OfVertex::Common("vertex") => vertex.name.clone(),
            OfVertex::Common("vertex_symbol") => self.symbols.of_vertex(vertex).to_owned(),
            OfVertex::Common("vertex_quoted") => quoted(&vertex.name),
            OfVertex::Common("vertex_loops") => vertex.loops.to_string(),
            OfVertex::Common("vertex_colors") => {
                tensors_of(&self.model, vertex).unwrap_or_default().join(",")
            }
            OfVertex::Common("pairs") => joined(fermions.iter().map(|leg| leg + 1), ","),
            OfVertex::Common(_) => if is_odd(fermions) { "-1" } else { "1" }.to_owned(),
        }
    }

    /// The error for a name that means nothing where it stands.
    pub fn misplaced(&self, source: &Source, name: &str) -> Error {
        let plain = name.strip_prefix("dual-").unwrap_or(name);
        let error = if self.of_fields(plain).is_some() || self.of_vertices(plain).is_some() {
            Error::input(format!("the function `{name}` has no value here"))
                .with_help("a field's needs a loop over legs, propagators or rays, and a vertex's one of those or a vertex loop")
        } else {
            let own = self.own.iter().flatten().chain(self.model.couplings()).map(String::as_str);
            unknown(
                "constant or function",
                name,
                own.chain(CONSTANTS).chain(OF_FIELDS).chain(OF_VERTICES),
            )
        };
        source.locate(name, error)
    }
}
