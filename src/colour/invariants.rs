//! A network's value for any simple group and any representation of the quarks.
//!
//! With at most two open indices, a small network is a polynomial in the quadratic Casimirs, times at
//! most one product of two symmetrised traces (van Ritbergen, Schellekens and Vermaseren,
//! hep-ph/9802376). The coefficients are the same for all groups. So they follow from a linear system,
//! whose equations are the network's values in SU(N) with triplets, sextets and octets as its quarks.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::casimirs::{is_quadratic, piece_of, quark_loops, tensors_left};
use super::network::{Kind, Network, Port, port};
use super::polynomial::Laurent;
use super::strands::Product;
use super::value::polynomials;
use crate::algebra::Coefficient;
use crate::bits::{below, members};
use crate::cache::BoundedCache;

/// Ten tensors that no bubble or triangle shrinks can hold invariants of the fifth order.
const MOST_TENSORS_LEFT: u32 = 8;

/// The dimensions and the invariants of a group and of the quarks' representation R.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Invariant {
    N,
    NA,
    TF,
    CF,
    CA,
    /// d_R^abc d_R^abc, where d_R is the symmetrised trace of generators.
    D33RR,
    /// d_R^abcd d_R^abcd.
    D44RR,
    /// d_R^abcd d_A^abcd, with the adjoint representation A.
    D44RA,
    /// d_A^abcd d_A^abcd.
    D44AA,
}

/// Invariants with their powers, none of which is 0.
pub(crate) type Powers = BTreeMap<Invariant, i32>;

/// A polynomial in the invariants.
pub(crate) type InvariantSum = Vec<(BigRational, Powers)>;

/// The value of a network, or with two open indices the coefficient of their delta. The factor i of
/// an odd number of structure constants is left out. `None` if it needs other invariants than these.
pub(super) fn convert(network: &Network) -> Option<InvariantSum> {
    let [adjoint_loops, quark_loops, sextet_loops] = network.loops;
    if sextet_loops > 0 || network.kinds().iter().any(|&kind| kind > Kind::F) {
        return None;
    }
    let mut closed = network.clone();
    let mut left = below(network.nodes);
    let mut factor =
        powers(&[(Invariant::NA, adjoint_loops.into()), (Invariant::N, quark_loops.into())]);
    let open = Vec::from_iter(members(left).filter(|&node| network.kinds[node].is_open()));
    let is_quark_open = network.count(Kind::OpenTriplet) > 0;
    match open[..] {
        [] => {}
        [one, other] => {
            left &= !(1 << one | 1 << other);
            if network.neighbour(one, 0) != other {
                closed.join(network.link(one, 0), network.link(other, 0));
                let dimension = if is_quark_open { Invariant::N } else { Invariant::NA };
                factor = times(&factor, &powers(&[(dimension, -1)]));
            }
        }
        _ => return None,
    }
    // Each structure constant is −i times a difference of traces.
    let sign = if matches!(network.count(Kind::F) % 4, 1 | 2) { -1 } else { 1 };
    let mut product = vec![(BigRational::from_integer(sign.into()), Powers::new())];
    while let Some(first) = members(left).next() {
        let piece = piece_of(&closed, first);
        left &= !piece;
        let mut value = fit(&closed, piece)?;
        if is_quark_open && piece >> network.neighbour(open[0], 0) & 1 == 1 {
            for (_, monomial) in &mut value {
                *monomial = with_open_quark_line(monomial);
            }
        }
        product = multiplied(&product, &value);
    }
    Some(multiplied(&product, &vec![(BigRational::one(), factor)]))
}

/// Uses N_A T_F = N C_F for the loop that closed the open line, so that each T_F that stays is a true loop's.
fn with_open_quark_line(monomial: &Powers) -> Powers {
    use Invariant::{CF, N, NA, TF};
    if !monomial.contains_key(&NA) {
        return monomial.clone();
    }
    times(monomial, &powers(&[(NA, -1), (TF, -1), (N, 1), (CF, 1)]))
}

fn powers(all: &[(Invariant, i32)]) -> Powers {
    all.iter().copied().filter(|&(_, power)| power != 0).collect()
}

fn times(one: &Powers, other: &Powers) -> Powers {
    let mut product = one.clone();
    for (&invariant, power) in other {
        *product.entry(invariant).or_default() += power;
    }
    product.retain(|_, power| *power != 0);
    product
}

fn multiplied(one: &InvariantSum, other: &InvariantSum) -> InvariantSum {
    let mut product = Vec::new();
    for (number, monomial) in one {
        product.extend(other.iter().map(|(factor, own)| (number * factor, times(monomial, own))));
    }
    product
}

/// What the quarks of a network are taken to be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Quarks {
    Triplets,
    Sextets,
    Octets,
}

/// The value of one closed and connected piece of a network.
fn fit(network: &Network, piece: u64) -> Option<InvariantSum> {
    let has_higher = !is_quadratic(network.clone(), piece);
    if has_higher && tensors_left(network.clone(), piece) > MOST_TENSORS_LEFT {
        return None;
    }
    let tensors = piece.count_ones() as i32;
    let candidates = candidates(tensors / 2, quark_loops(network, piece), has_higher);
    let choices: &[Quarks] = match has_higher {
        true => &[Quarks::Triplets, Quarks::Sextets, Quarks::Octets],
        false => &[Quarks::Triplets],
    };
    let mut equations = Vec::new();
    for &quarks in choices {
        let value = value_with(network, piece, |_| quarks)?;
        for n in 3..tensors + 6 {
            let mut equation = Vec::from_iter(candidates.iter().map(|it| at(it, quarks, n)));
            equation.push(evaluated(&value, n));
            equations.push(equation);
        }
    }
    let coefficients = solve(equations, candidates.len())?;
    Some(coefficients.into_iter().zip(candidates).filter(|(number, _)| !number.is_zero()).collect())
}

/// The monomials that a piece can have. `degree` is half the number of its tensors.
fn candidates(degree: i32, quark_loops: i32, has_higher: bool) -> Vec<Powers> {
    use Invariant::{CA, CF, D33RR, D44AA, D44RA, D44RR, NA, TF};
    // Each with its degree, and the quark loops that it takes up.
    let leading = [(NA, 0, 0), (D33RR, 3, 2), (D44RR, 4, 2), (D44RA, 4, 1), (D44AA, 4, 0)];
    let mut all = Vec::new();
    for &(invariant, own_degree, own_loops) in &leading[..if has_higher { 5 } else { 1 }] {
        let other_loops = quark_loops - own_loops;
        let casimirs = degree - own_degree - other_loops;
        if other_loops < 0 || casimirs < 0 {
            continue;
        }
        for of_cf in 0..=if quark_loops > 0 { casimirs } else { 0 } {
            all.push(powers(&[
                (invariant, 1),
                (TF, other_loops),
                (CF, of_cf),
                (CA, casimirs - of_cf),
            ]));
        }
    }
    all
}

/// The value of a closed piece with T_F = 1 and without the factors −i, as a polynomial in N.
fn value_with(network: &Network, piece: u64, quarks: impl Fn(usize) -> Quarks) -> Option<Laurent> {
    let mut copy = Network::default();
    let mut ports: BTreeMap<Port, Port> = BTreeMap::new();
    let mut factor = 1;
    for node in members(piece) {
        let own = match (network.kinds[node], quarks(node)) {
            (Kind::T, Quarks::Sextets) => {
                factor *= 2;
                add_sextet_generator(&mut copy)?
            }
            (kind, quarks) => {
                // The adjoint generator is −i f, and so minus the difference of traces.
                let is_adjoint = kind == Kind::T && quarks == Quarks::Octets;
                factor *= if is_adjoint { -1 } else { 1 };
                let first = copy.add(&[if is_adjoint { Kind::F } else { kind }]).ok()?;
                [first, first + 1, first + 2]
            }
        };
        ports.extend((0..3).map(|place| (port(node, place), own[place])));
    }
    for (&old, &new) in &ports {
        copy.join(new, ports[&network.links[usize::from(old)]]);
    }
    let terms = polynomials(&Product::new(&copy), false, false).ok()?;
    let value = terms.into_iter().flat_map(|(_, polynomial)| polynomial);
    Some(value.map(|(power, number)| (power, number * factor)).collect())
}

/// Adds half of a sextet's generator, and returns its three indices in the order of a triplet's.
fn add_sextet_generator(network: &mut Network) -> Option<[Port; 3]> {
    let row = network.add(&[Kind::K6, Kind::T, Kind::K6Bar]).ok()?;
    let (generator, column) = (row + 4, row + 8);
    network.join(row + 1, generator + 1);
    network.join(generator + 2, column + 1);
    network.join(row + 2, column + 2);
    Some([generator, row, column])
}

fn evaluated(polynomial: &Laurent, n: i32) -> BigRational {
    let n = BigRational::from_integer(n.into());
    let term = |(power, number): &(i32, super::polynomial::Number)| {
        BigRational::new((*number.numer()).into(), (*number.denom()).into()) * n.pow(*power)
    };
    polynomial.iter().map(term).sum()
}

/// The value of a monomial in SU(n), where a triplet has T_F = 1.
fn at(monomial: &Powers, quarks: Quarks, n: i32) -> BigRational {
    thread_local! {
        static KNOWN: RefCell<BoundedCache<(Powers, Quarks, i32), BigRational, { 1 << 14 }>> = RefCell::default();
    }
    let key = (monomial.clone(), quarks, n);
    KNOWN.with_borrow_mut(|known| {
        known.get_or_insert_with(key, |_| worked_out_at(monomial, quarks, n)).clone()
    })
}

fn worked_out_at(monomial: &Powers, quarks: Quarks, n: i32) -> BigRational {
    let fraction = |top: i32, bottom: i32| BigRational::new(top.into(), bottom.into());
    let (dimension, index) = match quarks {
        Quarks::Triplets => (n, 1),
        Quarks::Sextets => (n * (n + 1) / 2, n + 2),
        Quarks::Octets => (n * n - 1, 2 * n),
    };
    let higher = |place: usize| {
        let traces = &HIGHER_INVARIANTS[quarks as usize][place];
        traces.iter().map(|it| evaluated(it, n)).sum::<BigRational>()
            / fraction(traces.len() as i32, 1)
    };
    let value = |invariant: Invariant| match invariant {
        Invariant::N => fraction(dimension, 1),
        Invariant::NA => fraction(n * n - 1, 1),
        Invariant::TF => fraction(index, 1),
        Invariant::CF => fraction(index * (n * n - 1), dimension),
        Invariant::CA => fraction(2 * n, 1),
        Invariant::D33RR => higher(0),
        Invariant::D44RR => higher(1),
        Invariant::D44RA => higher(2),
        Invariant::D44AA => higher(3),
    };
    monomial.iter().map(|(&invariant, &power)| value(invariant).pow(power)).product()
}

/// For each kind of quark: d₃₃, and the three d₄₄. Each is the mean of the listed products of traces.
static HIGHER_INVARIANTS: LazyLock<[[Vec<Laurent>; 4]; 3]> = LazyLock::new(|| {
    const THREE: [&[usize]; 2] = [&[0, 1, 2], &[0, 2, 1]];
    const FOUR: [&[usize]; 6] =
        [&[0, 1, 2, 3], &[0, 1, 3, 2], &[0, 2, 1, 3], &[0, 2, 3, 1], &[0, 3, 1, 2], &[0, 3, 2, 1]];
    let products = |orders: &[&[usize]], loops: [Quarks; 2]| {
        orders.iter().filter_map(|order| two_traces(order, loops)).collect()
    };
    [Quarks::Triplets, Quarks::Sextets, Quarks::Octets].map(|quarks| {
        [
            products(&THREE, [quarks; 2]),
            products(&FOUR, [quarks; 2]),
            products(&FOUR, [quarks, Quarks::Octets]),
            products(&FOUR, [Quarks::Octets; 2]),
        ]
    })
});

/// A trace times another, which has the same generators in this order.
fn two_traces(order: &[usize], loops: [Quarks; 2]) -> Option<Laurent> {
    let length = order.len();
    let mut network = Network::default();
    network.add(&vec![Kind::T; 2 * length]).ok()?;
    for (place, &partner) in order.iter().enumerate() {
        let next = (place + 1) % length;
        network.join(port(place, 2), port(next, 1));
        network.join(port(length + place, 2), port(length + next, 1));
        network.join(port(partner, 0), port(length + place, 0));
    }
    value_with(&network, below(2 * length), |node| loops[node / length])
}

/// Gauss's elimination. Each equation ends with its right side. `None` unless there is exactly one solution.
/// There are far more equations than unknowns, and the spare ones are only checked.
fn solve(equations: Vec<Vec<BigRational>>, unknowns: usize) -> Option<Vec<BigRational>> {
    let subtract = |row: &mut Vec<BigRational>, column: usize, pivot: &[BigRational]| {
        let factor = row[column].negated();
        for (entry, own) in row.iter_mut().zip(pivot).filter(|(_, own)| !own.is_zero()) {
            entry.increase(&factor.times(own));
        }
    };
    let mut pivots = BTreeMap::<usize, Vec<BigRational>>::new();
    for mut equation in equations {
        for (&column, pivot) in &pivots {
            subtract(&mut equation, column, pivot);
        }
        let Some(column) = equation.iter().position(|entry| !entry.is_zero()) else { continue };
        if column == unknowns {
            return None;
        }
        let pivot = Vec::from_iter(equation.iter().map(|entry| entry / &equation[column]));
        for earlier in pivots.values_mut() {
            subtract(earlier, column, &pivot);
        }
        pivots.insert(column, pivot);
    }
    (pivots.len() == unknowns)
        .then(|| pivots.into_values().map(|row| row[unknowns].clone()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use Invariant::{CA, CF, D33RR, D44RA, NA, TF};

    /// Closed quark loops of these lengths, whose generators are joined in these pairs.
    fn traces(lengths: &[usize], gluons: &[[usize; 2]]) -> BTreeMap<Powers, String> {
        let mut network = Network::default();
        for &length in lengths {
            let first = network.nodes;
            network.add(&vec![Kind::T; length]).unwrap();
            for place in 0..length {
                network.join(port(first + place, 2), port(first + (place + 1) % length, 1));
            }
        }
        for &[one, other] in gluons {
            network.join(port(one, 0), port(other, 0));
        }
        let terms = convert(&network).unwrap().into_iter();
        terms.map(|(number, monomial)| (monomial, number.to_string())).collect()
    }

    fn sum(terms: &[(&str, &[(Invariant, i32)])]) -> BTreeMap<Powers, String> {
        terms.iter().map(|(number, monomial)| (powers(monomial), (*number).to_owned())).collect()
    }

    /// Tr(abc) is d_R + i f T_F / 2, and f f is N_A C_A.
    #[test]
    fn two_triangles_have_the_cubic_invariant() {
        let expected = sum(&[("1", &[(D33RR, 1)]), ("-1/4", &[(NA, 1), (TF, 2), (CA, 1)])]);
        assert_eq!(traces(&[3, 3], &[[0, 3], [1, 4], [2, 5]]), expected);
    }

    #[test]
    fn four_crossed_gluons_have_the_quartic_invariant() {
        let expected = sum(&[
            ("1", &[(D44RA, 1)]),
            ("1", &[(NA, 1), (TF, 1), (CF, 3)]),
            ("-3", &[(NA, 1), (TF, 1), (CF, 2), (CA, 1)]),
            ("11/4", &[(NA, 1), (TF, 1), (CF, 1), (CA, 2)]),
            ("-19/24", &[(NA, 1), (TF, 1), (CA, 3)]),
        ]);
        assert_eq!(traces(&[8], &[[0, 4], [1, 5], [2, 6], [3, 7]]), expected);
    }
}
