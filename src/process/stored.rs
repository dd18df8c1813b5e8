//! A process as parts and pickles store it. A checksum does not prove that its indices are in range.

use super::request::count::{Condition, Measure, Weights};
use super::request::masses::{is_relation, is_square};
use super::{Process, Request, SOFT, Setup};
use crate::limits;
use crate::model::{Model, ParticleId, Vertex};

impl Setup {
    /// `None` if no run could have stored these. The model must be sound.
    pub fn restore(
        model: &Model,
        request: Request,
        loops: u32,
        extra: Vec<Vertex>,
    ) -> Option<Self> {
        // A counter term is named for its vertex, or for its particle.
        let is_named = |name: &str| {
            model.vertices().iter().any(|vertex| vertex.name == name)
                || model.particles().iter().any(|particle| particle.name() == name)
        };
        let is_sound = request.is_sound(model)
            && loops as usize <= limits::LOOPS
            && extra
                .iter()
                .all(|vertex| vertex.is_sound(model) && (vertex.blob || is_named(&vertex.name)));
        let process = Process { is_stored: true, ..Process::with_request(model, request) };
        is_sound.then(|| Self::new(process, loops, extra))
    }
}

impl Request {
    fn is_sound(&self, model: &Model) -> bool {
        let are_known =
            |ids: &[ParticleId]| ids.iter().all(|&id| usize::from(id) < model.particles().len());
        let are_weights = |values: &[i32]| {
            values.iter().all(|weight| (-limits::WEIGHT..=limits::WEIGHT).contains(weight))
        };
        let is_condition = |Condition { measure, bound, .. }: &Condition| {
            let has_subject = match measure {
                Measure::Lines(_, Weights::Named(ids)) => are_known(ids),
                Measure::Lines(_, Weights::Function(_, values)) => {
                    values.len() == model.particles().len() && are_weights(values)
                }
                Measure::Order(coupling) => *coupling < model.couplings().len(),
                Measure::VertexSum(_, values) => are_weights(values),
                _ => true,
            };
            has_subject && bound.is_sound() && measure.legs() >> self.externals.len() == 0
        };
        let are_legs = |squares: &Vec<String>| {
            squares.len() == self.externals.len()
                && squares.iter().all(|square| square == SOFT || is_square(square))
        };
        (self.initial..limits::NODES).contains(&self.externals.len())
            && are_known(&self.externals)
            && are_known(&self.excluded)
            && self.loops.is_none_or(|loops| loops as usize <= limits::LOOPS)
            && self.orders.len() == model.couplings().len()
            && self.orders.iter().flatten().all(|bound| bound.is_sound())
            && self
                .lines
                .iter()
                .chain(&self.fermion_loops)
                .all(|bounded| are_known(&bounded.particles) && bounded.bound.is_sound())
            && !self.foreign_statements.iter().any(|text| text.contains(['\n', '\r']))
            && self.known_fault.as_deref().is_none_or(is_name_of_fault)
            && self.conditions.iter().all(is_condition)
            && self.cut.as_ref().is_none_or(|condition| condition.is_sound(model))
            && self.relations.iter().all(|relation| is_relation(relation))
            && self.legs.as_ref().is_none_or(are_legs)
            && self.masses.iter().all(|(ids, square)| are_known(ids) && is_square(square))
    }
}

/// Headers show the name as it is, so it must not be able to end a statement or a comment.
pub(crate) fn is_name_of_fault(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}
