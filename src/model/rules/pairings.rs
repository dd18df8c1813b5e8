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

/// The terms of a structure that join the legs as `pairs` does. Products are multiplied out as far
/// as it takes to part them from the others.
pub(super) fn part_with(structure: &str, pairs: &[[u8; 2]]) -> Option<String> {
    let (wanted, mut kept) = (undirected(pairs), String::new());
    let (mut open, mut turns) = (terms_of(structure), 0);
    open.reverse();
    while let Some(term) = open.pop() {
        let mut rest = term.as_str();
        let products = sum(&mut rest, 0)?;
        let has_them = |product: &Term| {
            let legs = product.iter().flatten().filter_map(|&index| u8::try_from(index - 1).ok());
            let mut legs: Vec<u8> = legs.collect();
            legs.sort_unstable();
            follow_chains(product, &legs)
                .map(|found| undirected(&found).iter().all(|pair| wanted.contains(pair)))
        };
        let verdicts: Vec<bool> = products.iter().map(has_them).collect::<Option<_>>()?;
        if verdicts.iter().all(|&it| it) {
            kept.extend([
                if kept.is_empty() || term.starts_with(['+', '-']) { "" } else { "+" },
                &term,
            ]);
        } else if verdicts.contains(&true) {
            open.extend(multiplied_out(&term)?.into_iter().rev());
        }
        turns += 1;
        if turns > MOST_TERMS {
            return None;
        }
    }
    Some(kept)
}

/// Cuts a sum before each sign that is outside all brackets.
fn terms_of(sum: &str) -> Vec<String> {
    let (mut terms, mut depth) = (vec![String::new()], 0);
    for letter in sum.chars().filter(|letter| !letter.is_whitespace()) {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        let last = terms.last().map_or("", String::as_str);
        let in_number = last
            .strip_suffix(['e', 'E'])
            .is_some_and(|it| it.ends_with(|digit: char| digit.is_ascii_digit() || digit == '.'));
        if depth == 0
            && "+-".contains(letter)
            && !last.is_empty()
            && !last.ends_with(['*', '/', '+', '-'])
            && !in_number
        {
            terms.push(String::new());
        }
        if let Some(term) = terms.last_mut() {
            term.push(letter);
        }
    }
    terms
}

/// Opens the first bracket of a product that holds a sum of spinor matrices.
fn multiplied_out(product: &str) -> Option<Vec<String>> {
    let is_function = |at: usize| product[..at].ends_with(|letter: char| letter.is_alphanumeric());
    product.match_indices('(').filter(|&(at, _)| !is_function(at)).find_map(|(start, _)| {
        let mut rest = &product[start + 1..];
        let differs = sum(&mut rest, 0)?.len() > 1;
        let terms = terms_of(&product[start + 1..product.len() - rest.len()]);
        let with = |term: &String| format!("{}({term}{rest}", &product[..start]);
        (differs && terms.len() > 1).then(|| terms.iter().map(with).collect())
    })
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
    }
}
