//! Changes of the loop momenta, each given by their images.

use super::vector::{PLACES, Sum, Vector};

/// Whether these images of the loop momenta have the determinant ±1.
pub(crate) fn is_unimodular(shift: &[Vector]) -> bool {
    by_unit_pivots(shift).unwrap_or_else(|| determinant(shift).abs() == 1)
}

/// `None` once a coefficient is not 0 or ±1. Until then no digit can overflow.
#[inline(always)]
fn by_unit_pivots(shift: &[Vector]) -> Option<bool> {
    let mut rows = [Sum::ZERO; PLACES];
    rows.iter_mut().zip(shift).for_each(|(row, image)| *row = image.loops);
    let mut rows = &mut rows[..shift.len()];
    while let [top, later @ ..] = rows {
        let Some((place, own)) = top.terms().next() else { return Some(false) };
        (top.has_unit_terms() && place < shift.len()).then_some(())?;
        for row in &mut *later {
            row.has_unit_terms().then_some(())?;
            *row = *row - *top * (row.get(place) * own);
        }
        rows = later;
    }
    Some(true)
}

/// That of the loop momenta's coefficients, by Bareiss's elimination, in which each division is exact.
#[inline(never)]
pub(crate) fn determinant(shift: &[Vector]) -> i64 {
    let (mut matrix, size) = ([[0_i64; PLACES]; PLACES], shift.len());
    matrix
        .iter_mut()
        .zip(shift)
        .for_each(|(row, image)| *row = image.loops.digits().map(i64::from));
    let (mut last, mut sign) = (1_i64, 1);
    for step in 0..size {
        let Some(pivot) = (step..size).find(|&row| matrix[row][step] != 0) else { return 0 };
        if pivot != step {
            matrix.swap(step, pivot);
            sign = -sign;
        }
        let top = matrix[step];
        for row in &mut matrix[step + 1..size] {
            for column in step + 1..size {
                let minor = i128::from(row[column]) * i128::from(top[step])
                    - i128::from(row[step]) * i128::from(top[column]);
                row[column] = if last.abs() == 1 {
                    minor as i64 * last
                } else {
                    (minor / i128::from(last)) as i64
                };
            }
        }
        last = top[step];
    }
    sign * last
}

/// The shift that undoes one with determinant ±1, by Euclid's algorithm on its rows.
pub(crate) fn inverse_shift(shift: &[Vector]) -> Option<Vec<Vector>> {
    // Each row says that a sum of the new momenta equals a sum of the old ones.
    let row = |(index, image): (usize, &Vector)| {
        (image.loops, Vector { loops: Sum::unit(index), external: -image.external })
    };
    let mut rows: Vec<(Sum, Vector)> = shift.iter().enumerate().map(row).collect();
    for column in 0..rows.len() {
        while (0..rows.len()).any(|at| rows[at].0.get(column) != i64::from(at == column)) {
            let least = (column..rows.len())
                .filter(|&at| rows[at].0.get(column) != 0)
                .min_by_key(|&at| rows[at].0.get(column).abs())?;
            let before = rows.clone();
            rows.swap(column, least);
            let sign = rows[column].0.get(column).signum();
            let pivot = (rows[column].0 * sign, rows[column].1 * sign);
            for row in &mut rows {
                let factor = -(row.0.get(column) / pivot.0.get(column));
                *row = (row.0 + pivot.0 * factor, row.1 + pivot.1 * factor);
            }
            rows[column] = pivot;
            if rows == before {
                return None;
            }
        }
    }
    Some(rows.into_iter().map(|(_, old)| old).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By expansion along the first row.
    fn determinant(rows: &[Vec<i64>]) -> i64 {
        let Some((first, others)) = rows.split_first() else { return 1 };
        let minor =
            |at: usize| Vec::from_iter(others.iter().map(|it| [&it[..at], &it[at + 1..]].concat()));
        (0..first.len()).map(|at| [1, -1][at % 2] * first[at] * determinant(&minor(at))).sum()
    }

    #[test]
    fn a_shift_is_unimodular_exactly_if_its_determinant_is_a_unit() {
        let mut units = 0;
        for seed in 0..20_000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (size, most) = (rng.usize(1..6), [1, 1, 2, 8][rng.usize(..4)]);
            let mut row =
                |_| Vec::from_iter((0..size).map(|_| rng.i64(-most..=most) * rng.i64(0..2)));
            let rows = Vec::from_iter((0..size).map(&mut row));
            let sum =
                |row: &Vec<i64>| (0..size).fold(Sum::ZERO, |sum, at| sum + Sum::unit(at) * row[at]);
            let shift = Vec::from_iter(rows.iter().map(|row| Vector::of_loops(sum(row))));
            assert_eq!(is_unimodular(&shift), determinant(&rows).abs() == 1, "{rows:?}");
            units += usize::from(is_unimodular(&shift));
        }
        assert!(units > 1000, "only {units} are units");
    }

    #[test]
    fn every_unimodular_shift_is_undone_by_its_inverse() {
        for seed in 0..2000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let identity = Vec::from_iter(
                (0..rng.usize(1..6)).map(|index| Vector::of_loops(Sum::unit(index))),
            );
            let mut shift = identity.clone();
            for _ in 0..rng.usize(..6) {
                let (one, other) = (rng.usize(..shift.len()), rng.usize(..shift.len()));
                match rng.u8(..3) {
                    0 => shift.swap(one, other),
                    1 if one != other => shift[one] = shift[one] + shift[other],
                    _ => shift[one] = shift[one] * -1 + Vector::of_external(Sum::unit(other)),
                }
            }
            let back = inverse_shift(&shift).unwrap_or_else(|| panic!("seed {seed}"));
            assert_eq!(Vec::from_iter(shift.iter().map(|it| it.shifted(&back))), identity);
        }
    }
}
