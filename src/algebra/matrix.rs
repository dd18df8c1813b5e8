//! Small matrices, as lists of rows.

use num_rational::BigRational;
use num_traits::Zero;

use super::polynomial::Coefficient;

/// The determinant without one row and one column, with its sign.
fn cofactor<C: Coefficient>(rows: &[Vec<C>], row: usize, column: usize) -> C {
    let mut minor = rows.to_vec();
    minor.remove(row);
    for entries in &mut minor {
        entries.remove(column);
    }
    let value = determinant(&minor);
    if (row + column) % 2 == 1 { value.negated() } else { value }
}

/// This takes no quotient, so the entries may be polynomials.
pub(crate) fn determinant<C: Coefficient>(rows: &[Vec<C>]) -> C {
    let Some(first) = rows.first() else { return C::whole(1) };
    let mut sum = C::whole(0);
    for (column, entry) in first.iter().enumerate().filter(|(_, entry)| !entry.vanishes()) {
        sum.increase(&entry.times(&cofactor(rows, 0, column)));
    }
    sum
}

/// The inverse times the determinant.
pub(crate) fn adjugate<C: Coefficient>(rows: &[Vec<C>]) -> Vec<Vec<C>> {
    let places = || 0..rows.len();
    places().map(|row| places().map(|column| cofactor(rows, column, row)).collect()).collect()
}

/// A row whose first entry that is not 0 is a 1, in a column in which all other rows have 0.
pub(crate) struct ReducedRow {
    pub pivot: usize,
    pub entries: Vec<BigRational>,
}

/// Independent sums of the rows, in the order of their pivots. Only the first `columns` can be pivots.
pub(crate) fn row_reduced(mut rows: Vec<Vec<BigRational>>, columns: usize) -> Vec<ReducedRow> {
    let mut reduced = Vec::<ReducedRow>::new();
    for pivot in 0..columns {
        let Some(place) = rows.iter().position(|row| !row[pivot].is_zero()) else { continue };
        let chosen = rows.remove(place);
        let entries = Vec::from_iter(chosen.iter().map(|entry| entry / &chosen[pivot]));
        for row in rows.iter_mut().chain(reduced.iter_mut().map(|row| &mut row.entries)) {
            let multiple = -&row[pivot];
            for (own, theirs) in row.iter_mut().zip(&entries) {
                own.increase(&multiple.times(theirs));
            }
        }
        reduced.push(ReducedRow { pivot, entries });
    }
    reduced
}

/// The number of independent rows.
pub(crate) fn rank(rows: impl IntoIterator<Item = Vec<i64>>) -> usize {
    let exact = |row: Vec<i64>| Vec::from_iter(row.into_iter().map(BigRational::whole));
    let rows = Vec::from_iter(rows.into_iter().map(exact));
    let columns = rows.first().map_or(0, Vec::len);
    row_reduced(rows, columns).len()
}

/// Each order of some items, with the sign of its permutation.
pub(crate) fn signed_orders<T: Clone>(items: &[T]) -> Vec<(Vec<T>, i64)> {
    if items.is_empty() {
        return vec![(Vec::new(), 1)];
    }
    let mut orders = Vec::new();
    for first in 0..items.len() {
        let mut others = items.to_vec();
        let item = others.remove(first);
        for (mut order, sign) in signed_orders(&others) {
            order.insert(0, item.clone());
            orders.push((order, if first % 2 == 1 { -sign } else { sign }));
        }
    }
    orders
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_adjugate_inverts_and_the_determinant_is_the_sum_over_orders() {
        let numbers = [[2, -1, 0], [3, 5, 7], [1, 4, -2]];
        let rows = numbers.map(|row| Vec::from(row.map(BigRational::whole)));
        let term = |(order, sign): (Vec<usize>, i64)| {
            sign * numbers.iter().zip(order).map(|(row, column)| row[column]).product::<i64>()
        };
        let expected: i64 = signed_orders(&[0, 1, 2]).into_iter().map(term).sum();
        assert_eq!((expected, determinant(&rows)), (-89, BigRational::whole(-89)));
        let inverse = adjugate(&rows);
        for (row, column) in [(0, 0), (0, 1), (2, 1), (2, 2)] {
            let entry: BigRational = (0..3).map(|at| &rows[row][at] * &inverse[at][column]).sum();
            assert_eq!(entry, BigRational::whole(if row == column { -89 } else { 0 }));
        }
        assert_eq!(rank([vec![1, 2, 3], vec![2, 4, 6], vec![0, 1, 0]]), 2);
    }
}
