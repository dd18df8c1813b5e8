//! The sign of a graph: that of the Wick contraction of its anticommuting fields.
//!
//! The fields stand in the order: the external ones, last leg first, then each vertex's pairs. A
//! Dirac or ghost line contracts as ⟨ψ ψ̄⟩, where ψ is the field that the particle enters, and a
//! Majorana line as ⟨(its end) (its start)⟩.

use num_traits::PrimInt;

use super::{Diagram, End};
use crate::limits;
use crate::process::Field;

/// Counts the exchanges that sort the fields by their lines, each ψ before its ψ̄.
/// Sets of lines are the narrowest integer that holds them.
struct Contraction<Lines> {
    /// The lines of which one field has been seen.
    half_seen: Lines,
    /// Has as many bits set as there were exchanges, modulo 2.
    exchanges: Lines,
}

impl<Lines: PrimInt> Contraction<Lines> {
    #[inline(always)]
    fn add(&mut self, diagram: &Diagram, end: End) {
        let line = Lines::one() << usize::from(end / 2);
        // A field passes one of each later line that is half seen, and a ψ passes its ψ̄ too.
        let passed = !(line - Lines::one()) << usize::from(!diagram.is_psi(end));
        self.exchanges = self.exchanges ^ (self.half_seen & passed);
        self.half_seen = self.half_seen ^ line;
    }
}

impl Diagram<'_> {
    #[inline(always)]
    pub(super) fn is_psi(&self, end: End) -> bool {
        let field = self.setup.fields[usize::from(self.incoming(end))];
        (field == Field::Psi) | ((field == Field::Majorana) & (end % 2 == 1))
    }

    pub(super) fn is_negative(&self) -> bool {
        if self.shape.lines <= 64 { self.contract::<u64>() } else { self.contract::<u128>() }
    }

    #[inline(always)]
    fn contract<Lines: PrimInt>(&self) -> bool {
        let (shape, mut contraction) =
            (self.shape, Contraction { half_seen: Lines::zero(), exchanges: Lines::zero() });
        for node in (0..shape.externals).rev() {
            let end = shape.ends_at(node)[0];
            if self.setup.fields[usize::from(self.incoming(end))] != Field::Boson {
                contraction.add(self, end);
            }
        }
        let mut ordered = [0; limits::LEGS];
        for node in shape.externals..shape.externals + self.vertices.len() {
            let pairs = &self.vertex(node).pairs;
            if !pairs.is_empty() {
                let ends = self.ends_in_model_order(node, &mut ordered);
                pairs
                    .as_flattened()
                    .iter()
                    .for_each(|&leg| contraction.add(self, ends[usize::from(leg)]));
            }
        }
        contraction.exchanges.count_ones() % 2 == 1
    }
}
