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

/// The lines that could be exchanged with the one before, or reversed.
#[derive(Default)]
pub(crate) struct LineSymmetry(Vec<Repeat>);

struct Repeat {
    line: usize,
    parallel: bool,
    self_loop: bool,
}

impl LineSymmetry {
    pub fn prepare(&mut self, shape: &super::Shape) {
        let (mut repeats, mut previous) = (0_u128, [usize::MAX; 2]);
        for line in shape.externals..shape.lines {
            let ends = shape.line(line);
            repeats |= u128::from((ends == previous) | (ends[0] == ends[1])) << line;
            previous = ends;
        }
        self.0.clear();
        while repeats != 0 {
            let line = repeats.trailing_zeros() as usize;
            let [from, to] = shape.line(line);
            self.0.push(Repeat {
                line,
                parallel: line > 0 && shape.line(line - 1) == [from, to],
                self_loop: from == to,
            });
            repeats &= repeats - 1;
        }
    }

    /// The automorphisms that move lines but no node. Parallel lines are sorted by particle.
    #[inline]
    pub fn order(&self, diagram: &Diagram) -> u64 {
        let particle = |line: usize| diagram.particle(line);
        let (mut order, mut equal) = (1_u64, 1);
        let mut previous = usize::MAX;
        for &Repeat { line, parallel, self_loop } in &self.0 {
            let so_far = if previous.wrapping_add(1) == line { equal } else { 1 };
            equal = if parallel && particle(line) == particle(line - 1) { so_far + 1 } else { 1 };
            let reversible =
                self_loop && particle(line).is_none_or(|id| diagram.incoming(2 * line as u8) == id);
            order = order.saturating_mul(equal << u8::from(reversible));
            previous = line;
        }
        order
    }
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
