//! Finds which fermion legs a Lorentz structure joins by spinor indices.

use rustc_hash::FxHashMap;

use super::formula::{Factor, expand_leniently};
use crate::syntax::expression::leading_sum;

/// Splitting a structure by its pairings takes no more steps than this.
const MOST_STEPS: usize = 100_000;

/// The spinor matrices of one term, each as its row and its column.
type Matrices = Vec<[i64; 2]>;

/// The pairings of the structure's terms, without repeats. Legs count from 0, and each pair is a
/// chain's row and then its column. `None` if a term does not join all of `fermions` in pairs.
pub(crate) fn pairings(structure: &str, fermions: &[u8]) -> Option<Vec<Vec<[u8; 2]>>> {
    let terms = matrices_of_terms(structure)?;
    let mut found =
        terms.iter().map(|term| follow_chains(term, fermions)).collect::<Option<Vec<_>>>()?;
    found.sort_by_cached_key(|pairs| undirected(pairs));
    found.dedup_by_key(|pairs| undirected(pairs));
    (!found.is_empty()).then_some(found)
}

/// Which legs are joined, whatever the directions.
pub(crate) fn undirected(pairs: &[[u8; 2]]) -> Vec<[u8; 2]> {
    pairs.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect()
}

/// The text of those terms of a structure that join the legs as `pairs` does. Products are multiplied
/// out only as far as it takes to part them from the others.
pub(crate) fn part_with(structure: &str, pairs: &[[u8; 2]]) -> Option<String> {
    let wanted = undirected(pairs);
    let is_wanted = |matrices: &Matrices| {
        let legs = matrices.iter().flatten().filter_map(|&index| u8::try_from(index - 1).ok());
        let mut legs: Vec<u8> = legs.collect();
        legs.sort_unstable();
        let found = follow_chains(matrices, &legs)?;
        Some(undirected(&found).iter().all(|pair| wanted.contains(pair)))
    };
    let structure: String = structure.split_whitespace().collect();
    let mut waiting = Vec::from_iter(leading_sum(&structure)?.into_iter().rev().map(str::to_owned));
    let mut kept = String::new();
    for _ in 0..MOST_STEPS {
        let Some(term) = waiting.pop() else { return Some(kept) };
        let verdicts: Vec<bool> =
            matrices_of_terms(&term)?.iter().map(is_wanted).collect::<Option<_>>()?;
        if !verdicts.contains(&false) {
            if !kept.is_empty() && !term.starts_with(['+', '-']) {
                kept.push('+');
            }
            kept += &term;
        } else if verdicts.contains(&true) {
            waiting.extend(open_first_bracket(&term)?.into_iter().rev());
        }
    }
    None
}

/// Opens the first bracket of a product whose terms have different spinor matrices.
fn open_first_bracket(product: &str) -> Option<Vec<String>> {
    let is_call = |at: usize| product[..at].ends_with(char::is_alphanumeric);
    product.match_indices('(').filter(|&(at, _)| !is_call(at)).find_map(|(at, _)| {
        let (before, inside) = product.split_at(at + 1);
        let terms = leading_sum(inside)?;
        let (sum, after) = inside.split_at(terms.iter().map(|term| term.len()).sum());
        let is_mixed = terms.len() > 1 && matrices_of_terms(sum)?.len() > 1;
        is_mixed.then(|| terms.iter().map(|term| format!("{before}{term}{after}")).collect())
    })
}

/// The different sets of spinor matrices that the terms of a formula have.
fn matrices_of_terms(text: &str) -> Option<Vec<Matrices>> {
    let formula = expand_leniently(text).ok()?;
    let of_term = |factors: &[Factor]| factors.iter().filter_map(Factor::spinor_indices).collect();
    let mut terms: Vec<Matrices> = formula.terms().map(|(factors, _)| of_term(factors)).collect();
    terms.sort_unstable();
    terms.dedup();
    Some(terms)
}

fn follow_chains(matrices: &Matrices, fermions: &[u8]) -> Option<Vec<[u8; 2]>> {
    let mut neighbours = FxHashMap::<i64, Vec<i64>>::default();
    for &[row, column] in matrices {
        neighbours.entry(row).or_default().push(column);
        neighbours.entry(column).or_default().push(row);
    }
    let is_row = |leg: u8| matrices.iter().any(|&[row, _]| row == i64::from(leg) + 1);
    let mut pairs = Vec::new();
    for &leg in fermions {
        let mut index = i64::from(leg) + 1;
        // Summed indices are negative, so a chain ends at the first positive one.
        while let Some(next) = neighbours.get_mut(&index).and_then(Vec::pop) {
            let back = neighbours.get_mut(&next)?;
            back.swap_remove(back.iter().position(|&other| other == index)?);
            index = next;
            if index > 0 {
                let other =
                    u8::try_from(index - 1).ok().filter(|other| fermions.contains(other))?;
                // A chain with a transposed matrix has no direction, and gets FeynRules' usual one.
                pairs.push(if is_row(leg) && !is_row(other) { [leg, other] } else { [other, leg] });
                break;
            }
        }
    }
    let mut joined: Vec<u8> = pairs.iter().flatten().copied().collect();
    joined.sort_unstable();
    (joined == fermions).then_some(pairs)
}

#[cfg(test)]
mod tests {
    use super::{pairings, part_with};

    #[test]
    fn follows_summed_indices_through_brackets() {
        let legs = [0, 1, 2, 3];
        let direct = "Gamma(-1,2,-2)*Gamma(-1,4,-3)*ProjM(-3,3)*ProjM(-2,1)";
        assert_eq!(pairings(direct, &legs), Some(vec![vec![[1, 0], [3, 2]]]));
        let both =
            "-1e-3*(P(-1,1) - P(-1,2))*(ProjM(4,1)*ProjP(2,3) - Identity(2,1)*Identity(4,3))/2.";
        assert_eq!(pairings(both, &legs), Some(vec![vec![[1, 0], [3, 2]], vec![[3, 0], [1, 2]]]));
        let part = part_with(both, &[[1, 0], [3, 2]]);
        assert_eq!(part.unwrap(), "-1e-3*(P(-1,1)-P(-1,2))*(-Identity(2,1)*Identity(4,3))/2.");
        assert_eq!(pairings("ProjM(2,1)", &legs), None);
        assert_eq!(pairings("F(P(-1,1)**2)*PSlash(2,1,3)", &[0, 1]), Some(vec![vec![[1, 0]]]));
    }
}
