//! Writes all momenta of a large network in a basis of its lines.
//!
//! Each step then has more terms, but far fewer vectors can stand at an open index, and sums of momenta
//! that cancel do so early. The basis is taken from the last steps, where the polynomials are longest:
//! those steps keep their few terms, and the product of two lines that meet is a short sum of denominators.

use smallvec::SmallVec;

use super::factors::{Factors, MOST_VECTORS, VectorId};
use super::state::Operand;
use super::steps::Step;
use super::terms::StepTerm;
use crate::error::Result;
use crate::family::{Elimination, Sum, Vector};
use crate::limits;
use crate::numerator::routing::{Arrow, Routing};

/// A term with more momenta stays as it is, since each would multiply the number of its terms.
const MOST_MOMENTA_IN_TERM: usize = 2;

/// A vector as a sum of those of the basis.
type Expansion = SmallVec<[(VectorId, i64); 6]>;

/// It pays once a product has clearly more momenta than there are independent ones. Those in a trace
/// do not count, since a trace gains nothing.
pub(super) fn is_worthwhile(steps: &[Step], factors: &Factors, routing: &Routing) -> bool {
    let is_momentum = |operand: &&Operand| match **operand {
        Operand::Vector(place) => {
            matches!(factors.vectors()[usize::from(place)], Arrow::Momentum(_))
        }
        Operand::Index(_) => false,
    };
    let in_term = |term: &StepTerm| term.links.iter().flatten().filter(is_momentum).count();
    let in_step = |step: &Step| step.alternatives.iter().flatten().map(in_term).max();
    let momenta: usize = steps.iter().filter_map(in_step).sum();
    let independent = routing.names.loops.len() + routing.names.external.len();
    routing.names.loops.len() > 1 && 3 * momenta > 4 * independent
}

/// `lines` are the momenta from which the basis is taken, in the order of preference.
pub(super) fn expand<'a>(
    steps: &mut [Step],
    lines: impl Iterator<Item = &'a Vector>,
    factors: &mut Factors,
) -> Result<()> {
    if factors.vectors().len() + limits::FAMILY_LOOPS + limits::FAMILY_LEGS > MOST_VECTORS {
        return Ok(());
    }
    let expansions = expansions(&Vec::from_iter(lines.map(|line| line.abs())), factors)?;
    for terms in steps.iter_mut().flat_map(|step| &mut step.alternatives) {
        *terms = terms.drain(..).flat_map(|term| multiplied_out(term, &expansions)).collect();
    }
    Ok(())
}

/// The expansion of each vector that the factors have so far.
fn expansions(lines: &[Vector], factors: &mut Factors) -> Result<Vec<Expansion>> {
    let vectors = factors.vectors().to_vec();
    let momenta = vectors.iter().map(|vector| match *vector {
        Arrow::Momentum(momentum) => momentum,
        Arrow::OfFrame(_) => Vector::default(),
    });
    let mut elimination = Elimination::new(lines.iter().copied().chain(momenta));
    let mut basis = Vec::new();
    for (place, &line) in lines.iter().enumerate() {
        if elimination.choose(place, 1) {
            basis.push(factors.vector(Arrow::Momentum(line))?);
        }
    }
    let mut expansions = Vec::new();
    for (own, row) in (0..).zip(&elimination.rows[lines.len()..]) {
        let mut expansion = Expansion::new();
        if row.is_spanned() && matches!(vectors[usize::from(own)], Arrow::Momentum(_)) {
            expansion.extend(row.basis.terms().map(|(place, factor)| (basis[place], factor)));
            for (place, factor) in row.external.terms() {
                let external = Arrow::Momentum(Vector::of_external(Sum::unit(place)));
                expansion.push((factors.vector(external)?, factor));
            }
        } else {
            expansion.push((own, 1));
        }
        expansions.push(expansion);
    }
    Ok(expansions)
}

fn multiplied_out(mut term: StepTerm, expansions: &[Expansion]) -> Vec<StepTerm> {
    let vectors = SmallVec::<[VectorId; 4]>::from_iter(term.vectors().map(|vector| *vector));
    let mut terms = vec![term];
    if vectors.len() > MOST_MOMENTA_IN_TERM {
        return terms;
    }
    for (place, &vector) in vectors.iter().enumerate() {
        for shorter in std::mem::take(&mut terms) {
            for &(part, factor) in &expansions[usize::from(vector)] {
                let mut term = StepTerm { number: shorter.number * factor, ..shorter.clone() };
                if let Some(own) = term.vectors().nth(place) {
                    *own = part;
                }
                terms.push(term);
            }
        }
    }
    terms
}
