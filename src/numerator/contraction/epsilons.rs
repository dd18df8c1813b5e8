//! The end of a trace, and the ε tensors of the rules and of γ₅.
//!
//! The ε tensors of the rules are contracted in pairs, in D dimensions. One that is left over, and that of
//! an open line's γ₅, are in the legs' four dimensions: they are determinants of products with the frame.

use std::sync::LazyLock;

use super::Context;
use super::factors::{FactorId, Factors, VectorId};
use super::order::FermionLoop;
use super::paths::{Path, Rules};
use super::state::{Operand, Resolved};
use super::steps::Step;
use crate::algebra::signed_orders;
use crate::error::{Error, Result};
use crate::family::{Sum, Vector};
use crate::integrand::{Frame, FrameVector, Scalar, Symbol};
use crate::numerator::routing::Arrow;

static ORDERS: LazyLock<Vec<(Vec<u8>, i64)>> = LazyLock::new(|| signed_orders(&[0, 1, 2, 3]));

/// What becomes of a trace with an odd number of γ₅.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LoneFive {
    /// It vanishes in every scheme, as was made sure before the algebra began.
    Dropped,
    /// It is an ε tensor like any other, since the dimension is 4 or there is no second one.
    Epsilon,
    InFrame,
}

/// How the ε tensors of one network are dealt with.
#[derive(Default)]
pub(super) struct Epsilons {
    /// For each of the network's traces.
    pub of_traces: Vec<LoneFive>,
    /// Whether the first eight slots of a state are kept for the indices of two.
    pub need_slots: bool,
    /// Whether any can survive the integration.
    pub can_stay: bool,
    /// The frame's vectors, and one over their volume.
    frame: Option<([VectorId; 4], FactorId)>,
}

fn frame_in(frame: &Frame, factors: &mut Factors) -> Result<([VectorId; 4], FactorId)> {
    let mut vectors = [0; 4];
    for (place, vector) in vectors.iter_mut().enumerate() {
        *vector = factors.vector(match place.checked_sub(frame.momenta) {
            None => Arrow::Momentum(Vector::of_external(Sum::unit(place))),
            Some(normal) => Arrow::OfFrame(FrameVector::Normal(normal)),
        })?;
    }
    Ok((vectors, factors.scalar(frame.inverse_volume())?))
}

impl Epsilons {
    pub fn new(
        steps: &mut [Step],
        loops: &[FermionLoop],
        context: &Context,
        factors: &mut Factors,
    ) -> Result<Self> {
        let mut of_traces = Vec::new();
        for own in loops {
            let has_five = own
                .nodes
                .iter()
                .any(|&node| steps[node].terms().any(|term| term.gammas.contains(&None)));
            of_traces.push(match own.after_spinors {
                _ if has_five && context.is_four_dimensional => LoneFive::Epsilon,
                Some(_) if has_five => LoneFive::InFrame,
                _ => LoneFive::Dropped,
            });
        }
        let in_step = |step: &mut Step| step.terms().map(|term| term.epsilons.len()).max();
        let stated: usize = steps.iter_mut().filter_map(in_step).sum();
        let count = stated + of_traces.iter().filter(|&&own| own != LoneFive::Dropped).count();
        // A single one needs four independent momenta, or normals in the projector.
        let lone_one_stays = context.routing.names.external.len() >= 4 || context.is_odd;
        let can_stay = count > usize::from(!lone_one_stays);
        if !can_stay {
            of_traces.fill(LoneFive::Dropped);
        }
        let frame =
            context.frame.filter(|_| can_stay).map(|frame| frame_in(frame, factors)).transpose()?;
        if frame.is_none() && of_traces.contains(&LoneFive::InFrame) {
            return Err(Error::input(
                "the γ₅ of an open line needs momenta whose Gram determinant does not vanish",
            ));
        }
        if count == 1 && context.frame.is_some_and(|frame| frame.normals() == 0) {
            // If it waits until all its vectors are known, it may need no Gram determinant.
            for own in of_traces.iter_mut().filter(|own| **own == LoneFive::InFrame) {
                *own = LoneFive::Epsilon;
            }
        }
        let need_slots = stated > 0 || of_traces.contains(&LoneFive::Epsilon);
        Ok(Self { of_traces, need_slots, can_stay, frame })
    }
}

impl Rules<'_, '_> {
    /// Only 1 has a trace, and γ₅ times a product of four matrices.
    pub fn close_trace(
        &mut self,
        five: LoneFive,
        place: usize,
        paths: &mut Vec<Path>,
    ) -> Result<()> {
        let path = &mut paths[place];
        let mut trace = std::mem::take(&mut path.state.trace);
        let has_five = std::mem::take(&mut path.state.has_five);
        let is_wanted = if has_five {
            trace.count_ones() == 4 && five != LoneFive::Dropped
        } else {
            trace == 0
        };
        path.number *= if is_wanted { 4 } else { 0 };
        if !has_five || path.number == 0 {
            return Ok(());
        }
        let members = std::array::from_fn(|_| {
            let member = Resolved::of_bit(trace.trailing_zeros());
            trace &= trace - 1;
            member
        });
        if five == LoneFive::InFrame {
            return self.contract_with_frame(members, place, paths);
        }
        for (slot, member) in (4 * (path.state.epsilons % 2)..).zip(members) {
            self.contract(path, member, Resolved::Open(slot))?;
        }
        self.count_epsilon(place, paths)
    }

    pub fn add_epsilon_of_rule(
        &mut self,
        operands: [Operand; 4],
        place: usize,
        paths: &mut Vec<Path>,
    ) -> Result<()> {
        let path = &mut paths[place];
        for (slot, operand) in (4 * (path.state.epsilons % 2)..).zip(operands) {
            let member = path.state.resolve(operand);
            self.contract(path, member, Resolved::Open(slot))?;
        }
        self.count_epsilon(place, paths)
    }

    /// Counts an ε tensor whose indices are in their slots. Every second one makes a determinant of
    /// metrics with the one before.
    fn count_epsilon(&mut self, place: usize, paths: &mut Vec<Path>) -> Result<()> {
        let path = &mut paths[place];
        path.state.epsilons += 1;
        if path.state.epsilons > 2 && !self.context.is_four_dimensional {
            return Err(Error::input(
                "a term has more than two ε tensors, and in D dimensions the way to pair them is a scheme of its own",
            ));
        }
        if path.state.epsilons % 2 == 1 {
            return Ok(());
        }
        let before = *path;
        path.number = 0;
        for (images, sign) in &*ORDERS {
            let mut term = before;
            term.number *= sign;
            for (slot, image) in (0..).zip(images) {
                self.link(&mut term, [Operand::Index(slot), Operand::Index(4 + image)])?;
            }
            paths.push(term);
        }
        Ok(())
    }

    fn contract_with_frame(
        &mut self,
        members: [Resolved; 4],
        place: usize,
        paths: &mut Vec<Path>,
    ) -> Result<()> {
        let mut before = paths[place];
        paths[place].number = 0;
        let Some((vectors, inverse_volume)) = self.plan.epsilons.frame else { return Ok(()) };
        self.multiply(&mut before, inverse_volume)?;
        for (images, sign) in &*ORDERS {
            let mut term = before;
            term.number *= sign;
            for (member, &image) in members.into_iter().zip(images) {
                self.contract(&mut term, member, Resolved::Vector(vectors[usize::from(image)]))?;
            }
            paths.push(term);
        }
        Ok(())
    }

    /// The ε tensor of four sums of the frame's momenta is the determinant of their coefficients, times the volume.
    fn expand_in_momenta(
        &mut self,
        vectors: [VectorId; 4],
        frame: &Frame,
        paths: &mut Vec<Path>,
    ) -> Result<()> {
        let mut before = paths[0];
        paths[0].number = 0;
        let volume = self.factors.scalar(Scalar::atom(Symbol::Volume))?;
        self.multiply(&mut before, volume)?;
        for (places, sign) in ORDERS.iter().filter(|_| frame.normals() == 0) {
            let mut term = before;
            term.number *= sign;
            for (vector, &place) in vectors.into_iter().zip(places) {
                match self.factors.vectors()[usize::from(vector)] {
                    Arrow::OfFrame(FrameVector::Combination(own)) => {
                        let coefficient = self.factors.coefficient_in(frame, own, place.into())?;
                        self.multiply(&mut term, coefficient)?;
                    }
                    Arrow::Momentum(momentum) => term.number *= momentum.external.get(place.into()),
                    Arrow::OfFrame(FrameVector::Normal(_)) => term.number = 0,
                }
            }
            paths.push(term);
        }
        Ok(())
    }

    /// There must be one path, whose first four slots are those of the ε tensor.
    pub fn finish_lone_epsilon(&mut self, paths: &mut Vec<Path>) -> Result<()> {
        use Resolved::Vector;
        let path = &mut paths[0];
        let members = [0, 1, 2, 3].map(|slot| path.state.resolve(Operand::Index(slot)));
        if let [Vector(a), Vector(b), Vector(c), Vector(d)] = members
            && let Some(frame) = self.context.frame
            && [a, b, c, d].iter().all(|&vector| self.factors.is_spanned_by_momenta(vector, frame))
        {
            return self.expand_in_momenta([a, b, c, d], frame, paths);
        }
        let factor = match members {
            [Vector(_), Vector(_), Vector(_), Vector(_)] if self.plan.epsilons.frame.is_some() => {
                return self.contract_with_frame(members, 0, paths);
            }
            [Vector(a), Vector(b), Vector(c), Vector(d)]
                if self.context.routing.names.external.len() >= 4 =>
            {
                self.factors.epsilon([a, b, c, d])?
            }
            // There are too few momenta, or two of its indices are contracted with each other.
            _ => 0,
        };
        self.multiply(path, factor)
    }
}
