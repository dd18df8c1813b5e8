//! What a model has besides what decides its graphs. Parts keep this for the outputs that show it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::particle::ParticleDetails;
use super::rules::{Definition, Term};
use super::{Attributes, Contents, CounterTerms, Dialect, Model};

/// All that a model states besides what the search needs, in the form in which it is stored.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Details {
    dialect: Dialect,
    pub constants: Attributes,
    pub particles: Vec<ParticleDetails>,
    pub vertices: Vec<(Attributes, Vec<Term>)>,
    pub ufo: UfoDetails,
    /// The details that are no part of a run's identity. A stored file may lack them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    supplement: Option<Supplement>,
}

/// What a run's identity leaves out. Add new details here, so that stored runs go on matching.
#[derive(Clone, Serialize, Deserialize)]
struct Supplement {
    /// The particles that have the conjugate representation of colour.
    conjugate_colors: Vec<usize>,
    /// The R2 terms that have the legs and the orders of a UV term.
    r2_beside_uv: Vec<usize>,
    /// The colour tensors of each vertex. A stored file may have an empty list.
    #[serde(default)]
    colors: Vec<Vec<String>>,
    /// The particles that have their vector's mass, each with its symbol.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    masses_of_vectors: Vec<(usize, String)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_unrestricted: bool,
    /// The parameters that may be complex. An amplitude of stored graphs needs to know.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    complex_parameters: Vec<usize>,
    /// The parameters that an amplitude replaces, each with what takes its place.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    replaced_parameters: Vec<(usize, String)>,
}

impl Details {
    /// Leaves out the supplement, and each rule or colour of a `.mdl` vertex that `is_left_out`.
    pub fn for_identity(mut self, is_left_out: impl Fn(&str) -> bool) -> Self {
        if self.dialect == Dialect::Mdl {
            for (attributes, _) in &mut self.vertices {
                attributes.retain(|(keyword, value)| {
                    let is_rule = ["Color", "Lorentz", "Coupling"].contains(&keyword.as_str());
                    !(is_rule && is_left_out(value))
                });
            }
        }
        Self { supplement: None, ..self }
    }

    pub fn has_supplement(&self) -> bool {
        self.supplement.is_some()
    }
}

/// The indices of the items that pass a test.
fn places<T>(items: &[T], is_such: impl Fn(&T) -> bool) -> Vec<usize> {
    (0..items.len()).filter(|&place| is_such(&items[place])).collect()
}

/// The details that come with parameters and rules. Any UFO has them, and a `.mdl` may have some.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct UfoDetails {
    /// The file name and the digest of the restriction card.
    pub card: Option<[String; 2]>,
    /// Whether vertices with equal legs and orders were kept apart.
    pub is_split: bool,
    /// The kinds of the model's own counter terms that are among its vertices.
    pub counter_terms: Option<CounterTerms>,
    /// Whether the model has counter terms of its own, whether or not they were loaded.
    pub has_counter_terms: bool,
    /// The gauges that it allows, if it says: 0 is unitary and 1 is Feynman.
    pub gauges: Option<Vec<i32>>,
    /// The index of each coupling that has an `expansion_order`, with that highest order.
    pub caps: Vec<(usize, i32)>,
    /// Whether the model was loaded with its Feynman rules.
    pub has_rules: bool,
    pub parameters: Vec<Definition>,
    pub functions: Vec<Definition>,
}

impl Model {
    /// Whether it was loaded with `full` in place of a card.
    pub(crate) fn is_unrestricted(&self) -> bool {
        self.ufo().card.is_none() && self.0.options.restriction.as_deref() == Some("full".as_ref())
    }

    pub(crate) fn details(&self) -> Option<Details> {
        Some(Details {
            dialect: self.0.dialect?,
            constants: self.0.attributes.clone(),
            particles: self.particles().iter().map(|particle| particle.details.clone()).collect(),
            vertices: self
                .vertices()
                .iter()
                .map(|vertex| (vertex.attributes.clone(), vertex.terms.clone()))
                .collect(),
            ufo: self.0.ufo.clone(),
            supplement: Some(Supplement {
                conjugate_colors: places(self.particles(), |particle| {
                    particle.details.has_conjugate_color
                }),
                r2_beside_uv: places(self.vertices(), |vertex| vertex.is_r2_beside_uv),
                colors: self.vertices().iter().map(|vertex| vertex.colors.clone()).collect(),
                masses_of_vectors: (0..)
                    .zip(self.particles())
                    .filter_map(|(place, particle)| {
                        Some((place, particle.details.mass_of_vector.clone()?))
                    })
                    .collect(),
                is_unrestricted: self.is_unrestricted(),
                complex_parameters: places(&self.ufo().parameters, |parameter| {
                    parameter.is_complex
                }),
                replaced_parameters: (0..)
                    .zip(&self.ufo().parameters)
                    .filter_map(|(place, parameter)| Some((place, parameter.stands_for.clone()?)))
                    .collect(),
            }),
        })
    }

    /// A copy of a stored model with its details put back, or `None` if they do not fit it.
    pub(super) fn with_details(&self, details: Details) -> Option<Self> {
        if (details.particles.len(), details.vertices.len())
            != (self.particles().len(), self.vertices().len())
        {
            return None;
        }
        let supplement = details.supplement.unwrap_or_else(|| Supplement {
            conjugate_colors: places(self.particles(), |particle| particle.is_antiparticle),
            r2_beside_uv: Vec::new(),
            colors: Vec::new(),
            masses_of_vectors: Vec::new(),
            is_unrestricted: false,
            complex_parameters: Vec::new(),
            replaced_parameters: Vec::new(),
        });
        let mut contents = Contents {
            name: self.0.name.clone(),
            couplings: self.0.couplings.clone(),
            particles: self.0.particles.clone(),
            vertices: self.0.vertices.clone(),
            dialect: Some(details.dialect),
            attributes: details.constants,
            ufo: details.ufo,
            ..Contents::default()
        };
        contents.options.restriction = supplement.is_unrestricted.then(|| "full".into());
        for (particle, details) in contents.particles.iter_mut().zip(details.particles) {
            particle.details = details;
        }
        for (vertex, details) in contents.vertices.iter_mut().zip(details.vertices) {
            (vertex.attributes, vertex.terms) = details;
        }
        for (place, vertex) in contents.vertices.iter_mut().enumerate() {
            let of_terms = || vertex.terms.iter().map(|term| term.color.clone()).collect();
            for color in supplement.colors.get(place).cloned().unwrap_or_else(of_terms) {
                vertex.add_color(&color);
            }
        }
        for place in supplement.conjugate_colors {
            contents.particles.get_mut(place)?.details.has_conjugate_color = true;
        }
        for (place, symbol) in supplement.masses_of_vectors {
            contents.particles.get_mut(place)?.details.mass_of_vector = Some(symbol);
        }
        for place in supplement.r2_beside_uv {
            contents.vertices.get_mut(place)?.is_r2_beside_uv = true;
        }
        let parameters = &mut contents.ufo.parameters;
        // A stored file may lack the list, but a value with an imaginary part leaves no doubt.
        for parameter in parameters.iter_mut() {
            parameter.is_complex =
                parameter.number.is_some_and(|[re, im]| im.abs() > 1e-12 * re.abs());
        }
        for place in supplement.complex_parameters {
            parameters.get_mut(place)?.is_complex = true;
        }
        for (place, replacement) in supplement.replaced_parameters {
            parameters.get_mut(place)?.stands_for = Some(replacement);
        }
        Some(Self(Arc::new(contents)))
    }
}
