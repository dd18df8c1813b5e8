//! Finds which fermion legs a Lorentz structure joins by spinor indices.

use rustc_hash::FxHashMap;

/// The functions whose last two arguments are spinor indices.
const SPINOR_MATRICES: [&str; 8] =
    ["Gamma", "Gamma5", "ProjM", "ProjP", "Identity", "Sigma", "C", "PSlash"];
/// Products of sums are multiplied out, up to this many terms.
const MOST_TERMS: usize = 100_000;

/// The spinor matrices of one product, as their row and column.
type Term = Vec<[i32; 2]>;

/// The pairings of the structure's terms, without repeats. Legs count from 0, and each pair is a
/// chain's row and then its column. `None` if a term does not join all of `fermions` in pairs.
pub(super) fn pairings(structure: &str, fermions: &[u8]) -> Option<Vec<Vec<[u8; 2]>>> {
    let mut rest = structure;
    let terms = sum(&mut rest, 0).filter(|_| rest.is_empty())?;
    let mut found =
        terms.iter().map(|term| follow_chains(term, fermions)).collect::<Option<Vec<_>>>()?;
    found.sort_by_cached_key(|pairs| undirected(pairs));
    found.dedup_by_key(|pairs| undirected(pairs));
    Some(found)
}

/// Which legs are joined, whatever the directions.
pub(super) fn undirected(pairs: &[[u8; 2]]) -> Vec<[u8; 2]> {
    pairs.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect()
}

/// Reads up to a closing bracket. Everything but the spinor matrices counts as a plain factor.
fn sum(rest: &mut &str, depth: usize) -> Option<Vec<Term>> {
    let (mut terms, mut product) = (Vec::new(), vec![Term::new()]);
    let mut after_operand = false;
    while let Some(first) = rest.chars().next().filter(|&letter| letter != ')') {
        let length = rest
            .find(|letter: char| !letter.is_alphanumeric() && !"_.".contains(letter))
            .unwrap_or(rest.len());
        let (name, after) = rest.split_at(length);
        if SPINOR_MATRICES.contains(&name) {
            let (arguments, after) = after.trim_start().strip_prefix('(')?.split_once(')')?;
            let mut indices = arguments.rsplit(',').map(|index| index.trim().parse().ok());
            let (column, row) = (indices.next()??, indices.next()??);
            let matrix = [row, column];
            product.iter_mut().for_each(|term| term.push(matrix));
            *rest = after;
        } else if first == '(' && depth < crate::limits::NESTING {
            *rest = &rest[1..];
            let factor = sum(rest, depth + 1)?;
            *rest = rest.strip_prefix(')')?;
            (product.len() * factor.len() <= MOST_TERMS).then_some(())?;
            product = product
                .iter()
                .flat_map(|left| factor.iter().map(move |right| [&left[..], right].concat()))
                .collect();
        } else {
            // The sign in a number such as 1e-3 does not end a term.
            let in_number = first.is_ascii_digit()
                && name.ends_with(['e', 'E'])
                && after.starts_with(['+', '-']);
            *rest = &rest[(length + usize::from(in_number)).max(first.len_utf8())..];
            if "+-".contains(first) && after_operand {
                terms.append(&mut product);
                product.push(Term::new());
                (terms.len() <= MOST_TERMS).then_some(())?;
            }
        }
        after_operand =
            if first.is_whitespace() { after_operand } else { !"+-*/,".contains(first) };
    }
    terms.append(&mut product);
    terms.sort_unstable();
    terms.dedup();
    Some(terms)
}

fn follow_chains(term: &Term, fermions: &[u8]) -> Option<Vec<[u8; 2]>> {
    let mut neighbours = FxHashMap::<i32, Vec<i32>>::default();
    for &[a, b] in term {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut pairs = Vec::new();
    for &leg in fermions {
        let mut index = i32::from(leg) + 1;
        // Summed indices are negative, so a chain ends at the first positive one.
        while let Some(next) = neighbours.get_mut(&index).and_then(Vec::pop) {
            let back = neighbours.get_mut(&next)?;
            back.swap_remove(back.iter().position(|&other| other == index)?);
            index = next;
            if index > 0 {
                let other =
                    u8::try_from(index - 1).ok().filter(|other| fermions.contains(other))?;
                // A chain with a transposed matrix has no direction, and gets FeynRules' usual one.
                let is_row = |leg: u8| term.iter().any(|&[row, _]| row == i32::from(leg) + 1);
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
    use super::pairings;

    #[test]
    fn follows_summed_indices_through_brackets() {
        let legs = [0, 1, 2, 3];
        let direct = "Gamma(-1,2,-2)*Gamma(-1,4,-3)*ProjM(-3,3)*ProjM(-2,1)";
        assert_eq!(pairings(direct, &legs), Some(vec![vec![[1, 0], [3, 2]]]));
        let both =
            "-1e-3*(P(-1,1) - P(-1,2))*(ProjM(4,1)*ProjP(2,3) - Identity(2,1)*Identity(4,3))/2.";
        assert_eq!(pairings(both, &legs), Some(vec![vec![[1, 0], [3, 2]], vec![[3, 0], [1, 2]]]));
        assert_eq!(pairings("ProjM(2,1)", &legs), None);
    }
}
