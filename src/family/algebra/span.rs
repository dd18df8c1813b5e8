//! Whether the squares of momenta are linearly independent, as sums of scalar products.

use super::vector::Vector;

/// Squares that are independent modulo a prime are independent.
const PRIME: i64 = (1 << 31) - 1;

#[derive(Clone)]
pub(crate) struct Span {
    loops: usize,
    externals: usize,
    /// Each row with the first place at which it is not zero. Later rows are zero there.
    rows: Vec<(usize, Vec<i64>)>,
}

impl Span {
    pub fn new(loops: usize, externals: usize) -> Self {
        Self { loops, externals, rows: Vec::new() }
    }

    /// How many more a complete family has.
    pub fn room(&self) -> usize {
        self.loops * (self.loops + 1) / 2 + self.loops * self.externals - self.rows.len()
    }

    /// How a square depends on each scalar product with a loop momentum, but for factors of 2.
    pub fn products(&self, momentum: Vector) -> Vec<i64> {
        let (loops, external) = (momentum.loops.digits(), momentum.external.digits());
        let (loops, external) = (&loops[..self.loops], &external[..self.externals]);
        let products = |(index, &one): (usize, &i8)| {
            loops[index..]
                .iter()
                .chain(external)
                .map(move |&other| i64::from(one) * i64::from(other))
        };
        loops.iter().enumerate().flat_map(products).collect()
    }

    /// Adds the square of a momentum, unless it depends on those that are there.
    pub fn add(&mut self, momentum: Vector) -> bool {
        let mut row = self.products(momentum);
        for (place, earlier) in &self.rows {
            let factor = row[*place];
            if factor != 0 {
                row.iter_mut().zip(earlier).for_each(|(own, other)| {
                    *own = (*own * earlier[*place] - other * factor) % PRIME
                });
            }
        }
        let place = row.iter().position(|&entry| entry != 0);
        self.rows.extend(place.map(|place| (place, row)));
        place.is_some()
    }

    /// Whether all of these could be added.
    pub fn admits(&mut self, mut momenta: impl Iterator<Item = Vector>) -> bool {
        let length = self.rows.len();
        let is_independent = momenta.all(|momentum| self.add(momentum));
        self.rows.truncate(length);
        is_independent
    }
}
