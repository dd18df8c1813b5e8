//! The conservation laws of a model that involve orders, discrete ones included.
//!
//! A graph's legs and orders are a sum of those of its vertices, less its propagators. So they lie
//! in the lattice that these span. In the Standard Model this tells at once that the electroweak
//! order has the parity of the number of electroweak legs.

/// Coordinates are kept modulo this, which loses only the laws of other moduli.
const MODULUS: i32 = 5040;

/// A triangular basis: row i is zero before column i.
pub(in crate::diagram) struct Lattice(Vec<Vec<i32>>);

fn subtract(from: &mut [i32], times: i32, row: &[i32]) {
    for (entry, other) in from.iter_mut().zip(row) {
        *entry = (*entry - times * other).rem_euclid(MODULUS);
    }
}

impl Lattice {
    pub fn new(dimension: usize) -> Self {
        let row = |index| (0..dimension).map(|at| if at == index { MODULUS } else { 0 }).collect();
        Self((0..dimension).map(row).collect())
    }

    pub fn add(&mut self, mut vector: Vec<i32>) {
        for (column, row) in self.0.iter_mut().enumerate() {
            vector[column] = vector[column].rem_euclid(MODULUS);
            // Euclid's algorithm leaves the greatest common divisor in the row.
            while vector[column] != 0 {
                let times = row[column] / vector[column];
                subtract(row, times, &vector);
                std::mem::swap(row, &mut vector);
            }
        }
    }

    pub fn contains(&self, mut vector: Vec<i32>) -> bool {
        self.0.iter().enumerate().all(|(column, row)| {
            let entry = vector[column].rem_euclid(MODULUS);
            if entry != 0 {
                subtract(&mut vector, entry / row[column], row);
            }
            entry % row[column] == 0
        })
    }
}
