//! Reads `vertices.py` and `CT_vertices.py`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::couplings::Couplings;
use super::objects::{Class, Definition, Object, for_each_definition, look_up, selected};
use super::package::Package;
use super::pairing::{Pairing, Structures};
use super::particles::Variables;
use crate::error::{Error, Result};
use crate::model::loading::builder::Builder;
use crate::model::rules::Term;
use crate::model::rules::undirected;
use crate::model::twins::mark_rational;
use crate::model::{CounterTerms, ParticleId, Vertex};
use crate::syntax::python::{Data, Expression};
use crate::syntax::{Source, unknown};

pub(super) const VERTEX: Class =
    Class("Vertex", &["name", "particles", "color", "lorentz", "couplings"]);
pub(super) const CT_VERTEX: Class = Class(
    "CTVertex",
    &["name", "particles", "color", "lorentz", "couplings", "type", "loop_particles"],
);
const TYPES: [&str; 5] = ["R2", "UV", "UVmass", "UVloop", "UVtree"];

pub(super) fn for_each_vertex<'a>(
    package: &Package,
    source: &'a Source,
    class: &'static Class,
    mut visit: impl FnMut(&Object<'a>) -> Result<()>,
) -> Result<()> {
    for_each_definition(package, source, class, true, |_, definition| match definition {
        Definition::Object(object) => visit(&object),
        Definition::Alias { .. } => Ok(()),
    })
}

/// Each key of a vertex's `couplings`, with each coupling that it has.
pub(super) fn entries<'o, 'a>(
    vertex: &'o Object<'a>,
) -> Result<impl Iterator<Item = (&'o Expression<'a>, &'o Expression<'a>)>> {
    Ok(vertex.dictionary("couplings")?.iter().flat_map(|(key, value)| {
        let references = if let Data::List(several) = &value.data {
            several
        } else {
            std::slice::from_ref(value)
        };
        references.iter().map(move |reference| (key, reference))
    }))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Tree,
    Renormalisation,
    /// An R2 term belongs to a loop's value, so it is never shown as one with a UV term.
    Rational,
}

/// What vertices must share to be shown as one.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    role: Role,
    /// The legs are in one order, so that leg i is leg i of every structure.
    legs: Vec<ParticleId>,
    orders: Vec<i16>,
    /// Equal pairs give the vertices one sign.
    pairs: Pairing,
}

pub(super) struct VertexReader<'a> {
    builder: &'a mut Builder,
    particles: &'a Variables<'a>,
    structures: Structures<'a>,
    /// A number for each set of vertices that are pairings of the same identical fermions.
    families: FxHashMap<(Role, Vec<ParticleId>, Vec<i16>), u32>,
    /// The place in the model of the first vertex with each likeness.
    earlier: FxHashMap<Likeness, usize>,
    /// The number of vertices that were merged into an earlier one.
    repeats: usize,
}

impl<'a> VertexReader<'a> {
    pub fn new(
        builder: &'a mut Builder,
        particles: &'a Variables<'a>,
        structures: Structures<'a>,
    ) -> Self {
        Self {
            builder,
            particles,
            structures,
            families: FxHashMap::default(),
            earlier: FxHashMap::default(),
            repeats: 0,
        }
    }

    pub fn trees(
        &mut self,
        package: &Package,
        source: &Source,
        couplings: &Couplings,
    ) -> Result<()> {
        for_each_vertex(package, source, &VERTEX, |object| {
            self.vertex(object, Role::Tree, couplings)
        })?;
        if self.repeats > 0 {
            let file = &source.name;
            let repeats = self.repeats;
            self.builder.warn(|| {
                Error::input(format!(
                    "{file}: vertices with equal legs and orders are shown as one, with all their names (repeats: {repeats}); --split-vertices keeps them apart"
                ))
            });
        }
        Ok(())
    }

    pub fn counter_terms(
        &mut self,
        package: &Package,
        source: &Source,
        couplings: &Couplings,
        wanted: CounterTerms,
    ) -> Result<()> {
        let trees = self.builder.contents.vertices.len();
        let mut rational = FxHashSet::default();
        let mut uv = FxHashSet::default();
        for_each_vertex(package, source, &CT_VERTEX, |object| {
            let before = self.builder.contents.vertices.len();
            match object.text("type")? {
                "R2" if wanted.has_r2() => {
                    self.vertex(object, Role::Rational, couplings)?;
                    rational.extend(before..self.builder.contents.vertices.len());
                }
                "R2" => {}
                other if !TYPES.contains(&other) => {
                    return Err(
                        source.locate(object.at, unknown("type of counter term", other, TYPES))
                    );
                }
                _ if wanted.has_uv() => {
                    self.vertex(object, Role::Renormalisation, couplings)?;
                    uv.extend(self.builder.contents.vertices[before..].iter().map(Vertex::outline));
                }
                // An R2 term's id must not depend on whether the UV terms are wanted too.
                _ => {
                    let unwanted =
                        self.split(object, Role::Renormalisation, couplings).unwrap_or_default();
                    uv.extend(
                        unwanted
                            .into_iter()
                            .map(|vertex| Vertex { family: Some(0), ..vertex }.outline()),
                    );
                }
            }
            Ok(())
        })?;
        let vertices = self.builder.contents.vertices.iter_mut().enumerate();
        mark_rational(
            vertices.filter(|(place, _)| rational.contains(place)).map(|(_, vertex)| vertex),
            &uv,
        );
        if self.builder.contents.vertices.len() == trees {
            let file = &source.name;
            return Err(Error::input(format!(
                "{file} has none of the counter terms that were asked for"
            )));
        }
        Ok(())
    }

    fn vertex(&mut self, object: &Object, role: Role, couplings: &Couplings) -> Result<()> {
        for vertex in self.split(object, role, couplings)? {
            self.add(vertex, role).map_err(|error| object.source.locate(object.at, error))?;
        }
        Ok(())
    }

    /// Splits a UFO's vertex into one vertex for each set of orders and each pairing of its
    /// fermions.
    fn split(&mut self, object: &Object, role: Role, couplings: &Couplings) -> Result<Vec<Vertex>> {
        let source = object.source;
        let legs = self.incoming_legs(object)?;
        let name = object.text("name")?;
        let mut found: Vec<Vertex> = Vec::new();
        for (key, reference) in entries(object)? {
            let coupling = couplings.find(object, reference)?;
            if couplings.vanishes(coupling)? {
                continue;
            }
            let orders = couplings.orders(coupling, self.builder.contents.couplings.len())?;
            let vertex =
                self.builder.vertex(Some(name), legs.clone(), orders, (role != Role::Tree).into());
            let vertex = vertex.map_err(|error| source.locate(object.at, error))?;
            let pairings = self.structures.pairings(self.builder, object, key, &vertex)?;
            for pairs in &pairings {
                let is_same = |other: &Vertex| {
                    other.orders == vertex.orders && undirected(&other.pairs) == undirected(pairs)
                };
                let index = found.iter().position(is_same).unwrap_or(found.len());
                if index == found.len() {
                    found.push(Vertex { pairs: pairs.clone(), ..vertex.clone() });
                }
                // Only a run with colour needs these, and it will say what it cannot read.
                match selected(object, "color", key, 0) {
                    Ok(Expression { data: Data::Text(color), .. }) => found[index].add_color(color),
                    Ok(other) => found[index].add_color(other.text),
                    Err(_) if object.get("color").is_none() => {}
                    Err(_) => found[index].add_color(key.text),
                }
                if self.builder.options.rules == Some(true) {
                    let part = Some(&pairs[..]).filter(|_| pairings.len() > 1);
                    found[index].terms.push(self.term(object, key, part, couplings, coupling)?);
                }
            }
        }
        Ok(found)
    }

    /// One term of a vertex's rule. With `part`, it has only the share of the Lorentz structure
    /// with that pairing.
    fn term(
        &mut self,
        object: &Object,
        key: &Expression,
        part: Option<&[[u8; 2]]>,
        couplings: &Couplings,
        coupling: usize,
    ) -> Result<Term> {
        let color = selected(object, "color", key, 0)?;
        let Data::Text(color) = &color.data else {
            return Err(object
                .source
                .error(color.text, "a colour structure must be a literal string"));
        };
        let [lorentz, structure] = self.structures.written(object, key, part)?;
        let kind =
            object.get("type").map(|_| object.text("type").map(str::to_owned)).transpose()?;
        let loop_particles = kind.as_ref().map(|_| self.loop_particles(object, key)).transpose()?;
        Ok(Term {
            color: color.clone(),
            lorentz,
            structure,
            coupling: couplings.name(coupling)?,
            value: couplings.formula(coupling)?,
            // A counter term's value depends on ε.
            number: couplings
                .value(coupling)
                .filter(|_| kind.is_none())
                .map(|value| [value.re, value.im]),
            kind,
            loop_particles,
        })
    }

    /// The loops that share a counter term's coupling, each as the particles in it.
    fn loop_particles(&self, object: &Object, key: &Expression) -> Result<Vec<Vec<String>>> {
        fn items<'e, 'a>(
            source: &Source,
            list: &'e Expression<'a>,
        ) -> Result<&'e [Expression<'a>]> {
            if let Data::List(items) = &list.data {
                Ok(items)
            } else {
                Err(source.error(list.text, "expected a list"))
            }
        }
        let name = |particle| {
            let id = look_up(self.particles, "Particle", object.source, particle)?;
            Ok(self.builder.contents.particles[usize::from(id)].name.clone())
        };
        let loops = items(object.source, selected(object, "loop_particles", key, 2)?)?;
        loops
            .iter()
            .map(|species| items(object.source, species)?.iter().map(name).collect())
            .collect()
    }

    /// A UFO lists the particles that leave a vertex: FeynRules' `[t~, b, G+]` has its barred
    /// spinor on leg 2, so it is the rule for t → b G+. Their antiparticles enter, in that order.
    fn incoming_legs(&mut self, object: &Object) -> Result<Vec<ParticleId>> {
        let mut legs = Vec::new();
        for leg in object.list("particles")? {
            let listed = look_up(self.particles, "Particle", object.source, leg)?;
            legs.push(self.builder.contents.particles[usize::from(listed)].anti);
        }
        // Generation does not need charges, so wrong ones must not keep a generated model out.
        if self.builder.charge_imbalance(&legs).is_some() {
            let message = "this vertex breaks charge, so the model's charges are ignored";
            self.builder.warn(|| object.source.error(object.at, message));
            for particle in &mut self.builder.contents.particles {
                particle.details.charge = None;
            }
        }
        Ok(legs)
    }

    /// Adds a vertex to the model, or merges it into an earlier one that is like it.
    fn add(&mut self, mut vertex: Vertex, role: Role) -> Result<()> {
        if vertex.pairing_is_ambiguous() {
            let key = (role, vertex.sorted_legs(), vertex.orders.clone());
            let next = self.families.len();
            vertex.family = Some(*self.families.entry(key).or_insert(next as u32));
        }
        if self.builder.options.split_vertices == Some(true) {
            return self.builder.push_vertex(vertex);
        }
        let likeness = Likeness {
            role,
            legs: vertex.legs.clone(),
            orders: vertex.orders.clone(),
            pairs: vertex.pairs.clone(),
        };
        let contents = &mut self.builder.contents;
        let index = *self.earlier.entry(likeness).or_insert(contents.vertices.len());
        match contents.vertices.get_mut(index) {
            Some(first) => {
                first.name.extend(["+", &vertex.name]);
                first.terms.append(&mut vertex.terms);
                for color in &vertex.colors {
                    first.add_color(color);
                }
                self.repeats += 1;
                Ok(())
            }
            None => self.builder.push_vertex(vertex),
        }
    }
}
