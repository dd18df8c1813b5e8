//! The Feynman rule of one of the model's vertices, multiplied out.

use num_rational::BigRational;

use super::scalar::{Scalar, Symbol};
use super::structure::Structure;
use super::symbols::Symbols;
use crate::algebra::{Number, exact, fraction};
use crate::colour::tensors_of;
use crate::error::{Error, Result};
use crate::model::rules::{Factor, Formula, Term, TermReader, Value, expand};
use crate::model::{Model, Particle, Vertex};

/// A coupling with more terms keeps its name, since each would multiply the terms of a graph.
const MOST_TERMS_IN_COUPLING: usize = 2;

#[derive(Clone, PartialEq)]
pub(crate) enum Rule {
    /// What each of the vertex's colour tensors is multiplied by.
    Structures(Vec<Structure>),
    /// A counter term for which the model has no rule, so that the user must give one.
    Unknown { name: Symbol, color_tensors: usize },
}

/// The pairs of legs that have spinor indices. Ghosts have none.
pub(crate) fn spinor_pairs(model: &Model, vertex: &Vertex) -> Vec<[u8; 2]> {
    let is_spinor = |leg: &u8| !model.particle_at(vertex.legs[usize::from(*leg)]).is_ghost();
    vertex.pairs.iter().copied().filter(|pair| pair.iter().any(is_spinor)).collect()
}

/// It is an error if there are no rules for the particle's spin.
pub(crate) fn twice_spin(particle: &Particle) -> Result<u32> {
    let is_fermion = particle.kind.anticommutes() && !particle.is_ghost();
    match particle.twice_spin() {
        Some(twice @ (0 | 1 | 2 | 4)) if (twice == 1) == is_fermion => Ok(twice),
        Some(twice) => Err(Error::input(format!(
            "`{}` has spin {}, for which there is no rule",
            particle.name(),
            BigRational::new(twice.into(), 2.into())
        ))),
        None => Err(Error::input(format!("the model gives no spin for `{}`", particle.name()))
            .with_help("give each propagator a property such as twospin=1")),
    }
}

/// How messages and comments name a vertex.
pub(crate) fn title(model: &Model, vertex: &Vertex) -> String {
    let legs = Vec::from_iter(model.legs(vertex).map(Particle::name));
    format!("the vertex {} [{}]", vertex.name, legs.join(", "))
}

pub(crate) struct RuleReader<'a, 's> {
    pub model: &'a Model,
    pub vertex: &'a Vertex,
    pub symbols: &'a mut Symbols<'s>,
    /// `Sigma` is i [γ, γ] over this number.
    pub sigma_divisor: Option<u8>,
}

impl RuleReader<'_, '_> {
    /// `is_automatic` says that the vertex is a counter term which the model does not list.
    pub fn read(&mut self, is_automatic: bool) -> Result<Rule> {
        let (model, vertex) = (self.model, self.vertex);
        let color_tensors = tensors_of(model, vertex)?;
        let in_vertex =
            |error: Error| error.while_doing(format_args!("in {}", title(model, vertex)));
        let twice_spins: Vec<u32> =
            model.legs(vertex).map(twice_spin).collect::<Result<_>>().map_err(in_vertex)?;
        let has_rule = !vertex.terms.is_empty() || vertex.attribute("Lorentz").is_some();
        if vertex.loops > 0 && (is_automatic || !has_rule) {
            let name = self.symbols.real_parameter(&format!("CT_{}", vertex.name));
            return Ok(Rule::Unknown { name, color_tensors: color_tensors.len() });
        }
        self.structures(&color_tensors, &twice_spins).map(Rule::Structures).map_err(in_vertex)
    }

    fn structures(
        &mut self,
        color_tensors: &[String],
        twice_spins: &[u32],
    ) -> Result<Vec<Structure>> {
        let mut structures = vec![Structure::default(); color_tensors.len()];
        for term in self.model.terms(self.vertex, color_tensors)? {
            let color: String = term.color.split_whitespace().collect();
            let place = color_tensors
                .iter()
                .position(|tensor| *tensor == color)
                .ok_or_else(|| Error::input(format!("its colour tensors lack `{color}`")))?;
            let coupling = self.coupling(&term)?;
            let lorentz = self
                .lorentz_structure(&term.structure, twice_spins)
                .map_err(|error| error.while_doing(format_args!("in `{}`", term.structure)))?;
            structures[place].add_multiple(&lorentz, &coupling);
        }
        Ok(structures)
    }

    fn coupling(&mut self, term: &Term) -> Result<Scalar> {
        if self.symbols.are_numbers {
            let value = term.number.filter(|parts| parts.iter().all(|part| part.is_finite()));
            let [re, im] = value.ok_or_else(|| Error::input("a coupling has no value"))?;
            return Ok(Number::new(exact(re), exact(im)).into());
        }
        let text = match &term.value {
            Value::Formula(formula) => formula.clone(),
            Value::Series(powers) => {
                let terms =
                    powers.iter().map(|(power, factor)| format!("({factor})*eps**({power})"));
                Vec::from_iter(terms).join(" + ")
            }
        };
        let is_short = |formula: &Formula| {
            formula.terms().len() <= MOST_TERMS_IN_COUPLING && !formula.atoms().any(is_tensor)
        };
        let formula = match expand(&text) {
            // The coupling of a .mdl has no name that could stand for it.
            formula if term.coupling.is_empty() => {
                formula.map_err(|error| error.while_doing(format_args!("in `{text}`")))?
            }
            Ok(formula) if is_short(&formula) && term.kind.is_none() => formula,
            _ => {
                // A UFO states a counter term once for all the loops that have the same one.
                let loops = term.loop_particles.as_ref().map_or(1, |loops| loops.len().max(1));
                let symbol = self.symbols.named_coupling(&term.coupling, &text);
                return Ok(Scalar::term(vec![symbol], fraction(loops as i64, 1)));
            }
        };
        let mut coupling = Scalar::default();
        for (factors, number) in formula.terms() {
            coupling += &self.symbols.product(factors, number)?;
        }
        Ok(coupling)
    }

    fn lorentz_structure(&mut self, text: &str, twice_spins: &[u32]) -> Result<Structure> {
        let pairs = spinor_pairs(self.model, self.vertex);
        let mut structure = Structure::default();
        for (factors, number) in expand(text)?.terms() {
            let mut reader = TermReader::new(twice_spins, self.sigma_divisor);
            for factor in factors {
                check_is_no_form_factor(factor)?;
                reader.add(factor)?;
            }
            let constants = factors.iter().filter(|factor| !is_tensor(factor));
            let constant = self.symbols.product(constants, number)?;
            for (number, tensors) in reader.finish(&pairs)? {
                structure.add_term(tensors, constant.scaled(&number));
            }
        }
        Ok(structure)
    }
}

fn is_tensor(factor: &Factor) -> bool {
    matches!(factor, Factor::Tensor(..))
}

/// A name in a Lorentz structure is a function of the momenta that the UFO defines elsewhere.
fn check_is_no_form_factor(factor: &Factor) -> Result<()> {
    match factor {
        Factor::Parameter { name, .. } => {
            Err(Error::input(format!("`{name}` is a form factor, for which there is no rule")))
        }
        Factor::Reciprocal(divisor) => check_is_no_form_factor(divisor),
        _ => Ok(()),
    }
}
