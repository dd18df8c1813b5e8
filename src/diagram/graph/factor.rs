//! The symmetry factor and the multiplicity of a graph.

use super::diagram::Diagram;
use crate::error::{Error, Result};
use crate::topology::factorial;

/// The number of ways to permute the external legs within their classes.
pub(crate) fn exchanges(classes: &[Vec<u8>]) -> Result<u64> {
    match classes
        .iter()
        .fold(1_u64, |product, class| product.saturating_mul(factorial(class.len() as u32)))
    {
        u64::MAX => Err(Error::input(
            "so many external legs are interchangeable that a multiplicity could exceed 64 bits",
        )),
        exchanges => Ok(exchanges),
    }
}

/// How many permutations of the nodes are automorphisms.
#[derive(Clone, Copy)]
pub(crate) struct NodeSymmetry {
    /// Those that leave every external leg in place.
    pub fixing: u64,
    pub all: u64,
}

/// The automorphisms that move lines but no node. `repeats` are the lines that could be exchanged with
/// the one before, or reversed. Parallel lines are sorted by particle.
#[inline]
pub(crate) fn line_symmetries(diagram: &Diagram, mut repeats: u128) -> u64 {
    let (particle, shape) = (|line: usize| diagram.particle(line), diagram.shape);
    let (mut order, mut equal, mut previous) = (1_u64, 1, usize::MAX);
    while repeats != 0 {
        let line = repeats.trailing_zeros() as usize;
        let ends @ [from, to] = shape.line(line);
        let so_far = if previous.wrapping_add(1) == line { equal } else { 1 };
        let is_parallel = (line > 0) & (shape.line(line.saturating_sub(1)) == ends);
        equal = if is_parallel & (particle(line) == particle(line.saturating_sub(1))) {
            so_far + 1
        } else {
            1
        };
        let reversible =
            (from == to) & particle(line).is_none_or(|id| diagram.incoming(2 * line as u8) == id);
        order = order.saturating_mul(equal << u8::from(reversible));
        (previous, repeats) = (line, repeats & (repeats - 1));
    }
    order
}

impl NodeSymmetry {
    /// The unsigned `Sfactor`, and the number of graphs that exchanges of external legs make of it.
    #[inline]
    pub fn factors(self, line_order: u64, exchanges: u64) -> Result<(i64, u64)> {
        match i64::try_from(self.fixing.saturating_mul(line_order)) {
            Ok(sfactor) if self.all == self.fixing => Ok((sfactor, exchanges)),
            Ok(sfactor) if self.all < u64::MAX => {
                Ok((sfactor, exchanges / (self.all / self.fixing)))
            }
            _ => Err(Error::run("a symmetry factor does not fit in 63 bits")),
        }
    }
}
