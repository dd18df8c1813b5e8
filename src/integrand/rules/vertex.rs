//! The Feynman rule of a vertex, multiplied out.

use std::collections::BTreeMap;

use num_complex::Complex;
use num_rational::BigRational;
use num_traits::One;

use super::coupling::Coupling;
use super::expansion::{Atom, Monomial, Number, exact, expand};
use super::lorentz::{Reader, Tensor};
use super::names::Names;
use crate::colour::tensors_of;
use crate::error::{Error, Result};
use crate::format::text::joined;
use crate::model::{Model, Particle, Term, Value, Vertex};

/// A coupling of more monomials keeps its name, since each would double the terms.
const MOST_IN_COUPLING: usize = 2;

/// Products of tensors with their coefficients.
pub(super) type Sum = BTreeMap<Vec<Tensor>, Coupling>;

#[derive(PartialEq)]
pub(super) enum Rule {
    /// What each colour tensor is multiplied by.
    Sums(Vec<Sum>),
    /// A counter term for the user to fill in: the first arguments of `counterterm`, and its number
    /// of colour tensors.
    Placeholder(String, usize),
}

/// The pairs of legs that have spinor indices. Ghosts have none.
pub(super) fn spinor_pairs(model: &Model, vertex: &Vertex) -> Vec<[u8; 2]> {
    let is_spinor = |leg: &u8| !model.particle_at(vertex.legs[usize::from(*leg)]).is_ghost();
    vertex.pairs.iter().copied().filter(|pair| pair.iter().any(is_spinor)).collect()
}

pub(super) fn twice_spin(particle: &Particle) -> Result<u32> {
    match particle.twice_spin() {
        Some(twice @ (0 | 1 | 2 | 4))
            if (twice == 1) == (particle.kind.anticommutes() && !particle.is_ghost()) =>
        {
            Ok(twice)
        }
        Some(twice) => Err(Error::input(format!(
            "`{}` has spin {}, for which there is no rule",
            particle.name(),
            BigRational::new(twice.into(), 2.into())
        ))),
        None => Err(Error::input(format!("the model gives no spin for `{}`", particle.name()))
            .with_help("give each propagator a property such as twospin=1")),
    }
}

pub(super) fn title(model: &Model, vertex: &Vertex) -> String {
    format!("the vertex {} [{}]", vertex.name, joined(model.legs(vertex).map(Particle::name), ", "))
}

pub(super) struct RuleReader<'a, 'n> {
    pub model: &'a Model,
    pub vertex: &'a Vertex,
    pub names: &'a mut Names<'n>,
    pub sigma: Option<u8>,
}

impl RuleReader<'_, '_> {
    pub fn read(&mut self, id: u32) -> Result<Rule> {
        let (vertex, tensors) = (self.vertex, tensors_of(self.model, self.vertex)?);
        let title = title(self.model, vertex);
        let in_vertex = |error: Error| error.while_doing(format_args!("in {title}"));
        let spins = self.model.legs(vertex).map(twice_spin).collect::<Result<Vec<_>>>();
        let spins = spins.map_err(in_vertex)?;
        let is_automatic = id as usize >= self.model.vertices().len();
        if vertex.loops > 0
            && (is_automatic || (vertex.terms.is_empty() && vertex.attribute("Lorentz").is_none()))
        {
            let name = self.names.symbol(&format!("CT_{}", vertex.name), "");
            let head = format!("{name},{},{}", vertex.loops, joined(&vertex.orders, ","));
            return Ok(Rule::Placeholder(head, tensors.len()));
        }
        self.sums(&tensors, &spins).map(Rule::Sums).map_err(in_vertex)
    }

    fn sums(&mut self, tensors: &[String], spins: &[u32]) -> Result<Vec<Sum>> {
        let mut sums = vec![Sum::new(); tensors.len()];
        for term in self.model.terms(self.vertex, tensors)? {
            let color: String = term.color.split_whitespace().collect();
            let place = tensors
                .iter()
                .position(|it| *it == color)
                .ok_or_else(|| Error::input(format!("its colour tensors lack `{color}`")))?;
            let in_structure =
                |error: Error| error.while_doing(format_args!("in `{}`", term.structure));
            let coupling = self.coupling(&term)?;
            for monomial in expand(&term.structure).map_err(in_structure)? {
                self.add(monomial, &coupling, spins, &mut sums[place]).map_err(in_structure)?;
            }
        }
        Ok(sums)
    }

    /// A counter term's is there once for each loop that shares it.
    fn coupling(&mut self, term: &Term) -> Result<Coupling> {
        if self.names.are_numbers {
            let [re, im] = term
                .number
                .filter(|it| it.iter().all(|part| part.is_finite()))
                .ok_or_else(|| Error::input("a coupling has no value"))?;
            return Ok(Coupling::number(Complex::new(exact(re), exact(im))));
        }
        let formula = match &term.value {
            Value::Formula(formula) => formula.clone(),
            Value::Series(powers) => {
                joined(powers.iter().map(|(power, it)| format!("({it})*eps**({power})")), " + ")
            }
        };
        let is_simple = |all: &Vec<Monomial>| {
            all.len() <= MOST_IN_COUPLING
                && !all.iter().flat_map(|it| &it.atoms).any(|it| matches!(it.0, Atom::Tensor(..)))
        };
        let monomials = match expand(&formula) {
            own if term.coupling.is_empty() => {
                own.map_err(|error| error.while_doing(format_args!("in `{formula}`")))?
            }
            Ok(all) if is_simple(&all) && term.kind.is_none() => all,
            _ => {
                let loops = term.loop_particles.as_ref().map_or(1, |all| all.len().max(1));
                let [symbol, _] = self.names.complex(&term.coupling, &formula);
                let loops = BigRational::from_integer(loops.into());
                return Ok(Coupling::symbol(symbol, 1).scaled(&loops.into()));
            }
        };
        let mut sum = Coupling::default();
        for monomial in &monomials {
            sum.add(&self.names.monomial(monomial)?, &Number::one());
        }
        Ok(sum)
    }

    fn add(
        &mut self,
        monomial: Monomial,
        coupling: &Coupling,
        spins: &[u32],
        sum: &mut Sum,
    ) -> Result<()> {
        let (tensors, others): (Vec<_>, Vec<_>) =
            monomial.atoms.into_iter().partition(|it| matches!(it.0, Atom::Tensor(..)));
        if let Some((Atom::Parameter { name, .. }, _)) =
            others.iter().find(|it| matches!(it.0, Atom::Parameter { .. }))
        {
            return Err(Error::input(format!(
                "`{name}` is a form factor, for which there is no rule"
            )));
        }
        let coupling =
            coupling.times(&self.names.monomial(&Monomial { atoms: others, ..monomial })?);
        let mut reader = Reader::new(spins.to_vec());
        for (atom, _) in tensors {
            if let Atom::Tensor(name, indices) = atom {
                reader.add(&name, &indices, self.sigma)?;
            }
        }
        for (number, product) in reader.finish(&spinor_pairs(self.model, self.vertex))? {
            sum.entry(product).or_default().add(&coupling, &number);
        }
        Ok(())
    }
}
