//! A factor in C_F and C_A, where that is its value for every simple group and representation.
//!
//! A polynomial in N cannot tell, since C_F and C_A can imitate the higher invariants. The network
//! can: bubbles and triangles only give factors, and what is left must be too small to hold another.

use num_traits::{CheckedDiv, CheckedMul};

use super::network::{Kind, Network, port};
use super::polynomial::{Laurent, Monomial, Number, add_to};
use crate::bits::{below, bit, members};

/// A quartic invariant needs eight tensors. With six, a cubic one needs two quark loops.
const MOST_LEFT: u32 = 6;

/// `value` is that of the network with T_F = 1, so that C_A = 2N and C_F = N − 1/N.
pub(super) fn convert(network: &Network, value: &Laurent) -> Option<Vec<Monomial>> {
    let open: u64 = (0..network.nodes).filter(|&node| network.kinds[node].is_open()).map(bit).sum();
    if ![0, 2].contains(&open.count_ones())
        || network.kinds().iter().any(|&kind| kind > Kind::F)
        || network.loops[2] > 0
    {
        return None;
    }
    // The powers of the two dimensions, of T_F, and of C_F and C_A together.
    let [mut adjoint, mut fundamental, _] = network.loops.map(i32::from);
    let (mut tf, mut degree, mut left) = (0, 0, below(network.nodes));
    while let Some(first) = members(left).next() {
        let piece = piece_of(network, first);
        let quark_loops = quark_loops(network, piece);
        // A closed piece has a factor N_A, and N_A T_F = N C_F.
        let traded = i32::from(piece & open == 0 && quark_loops > 0);
        adjoint += i32::from(piece & open == 0 && quark_loops == 0);
        fundamental += traded;
        tf += quark_loops - traded;
        degree += (piece & !open).count_ones() as i32 / 2 - quark_loops + traded;
        left &= !piece;
        is_quadratic(network.clone(), piece).then_some(())?;
    }
    // C_F^k C_A^(degree − k) has the lowest power of N for the highest k.
    let (mut rest, mut monomials) = (value.clone(), Vec::new());
    for of_cf in (0..=degree).rev() {
        let product = expanded(of_cf + adjoint, fundamental + degree - 2 * of_cf, degree - of_cf)?;
        let &(lowest, unit) = product.last()?;
        let Some(&(_, own)) = rest.last().filter(|it| it.0 == lowest) else { continue };
        let number = own.checked_div(&unit)?;
        for (power, coefficient) in product {
            add_to(&mut rest, power, coefficient.checked_mul(&-number))?;
        }
        monomials.push((
            number,
            vec![
                ("N", fundamental),
                ("NA", adjoint),
                ("TF", tf),
                ("CF", of_cf),
                ("CA", degree - of_cf),
            ],
        ));
    }
    rest.is_empty().then_some(monomials)
}

/// (N² − 1)^`differences` × N^`power` × 2^`twos`.
fn expanded(differences: i32, power: i32, twos: i32) -> Option<Laurent> {
    let mut product = vec![(power, Number::from(2_i128.checked_pow(twos as u32)?))];
    for _ in 0..differences {
        for (power, number) in std::mem::take(&mut product) {
            add_to(&mut product, power + 2, Some(number))?;
            add_to(&mut product, power, Some(-number))?;
        }
    }
    Some(product)
}

/// The nodes that are connected to this one.
pub(super) fn piece_of(network: &Network, node: usize) -> u64 {
    let (mut reached, mut before) = (bit(node), 0);
    while reached != before {
        before = reached;
        for node in members(before) {
            reached |= (0..network.kinds[node].indices().len())
                .fold(0, |all, place| all | bit(network.neighbour(node, place)));
        }
    }
    reached
}

pub(super) fn quark_loops(network: &Network, nodes: u64) -> i32 {
    let closes_as_least = |&first: &usize| {
        let mut node = network.neighbour(first, 2);
        while node > first && network.kinds[node] == Kind::T {
            node = network.neighbour(node, 2);
        }
        node == first
    };
    members(nodes).filter(|&node| network.kinds[node] == Kind::T).filter(closes_as_least).count()
        as i32
}

/// Closes the piece with these `nodes`, and shrinks its bubbles and triangles. It is not zero.
pub(super) fn is_quadratic(mut network: Network, mut nodes: u64) -> bool {
    if let [one, other] =
        Vec::from_iter(members(nodes).filter(|&node| network.kinds[node].is_open()))[..]
    {
        network.join(network.link(one, 0), network.link(other, 0));
        nodes &= !(bit(one) | bit(other));
    }
    loop {
        let quark_loops = quark_loops(&network, nodes);
        if nodes.count_ones() <= 4 || (nodes.count_ones() <= MOST_LEFT && quark_loops <= 1) {
            return true;
        }
        let Some(gone) = members(nodes).find_map(|node| shrink_at(&mut network, node, quark_loops))
        else {
            return false;
        };
        nodes &= !gone;
    }
}

/// The tensors of a closed piece that remain when its bubbles and triangles are shrunk.
pub(super) fn tensors_left(mut network: Network, mut nodes: u64) -> u32 {
    while nodes.count_ones() > MOST_LEFT {
        let quark_loops = quark_loops(&network, nodes);
        match members(nodes).find_map(|node| shrink_at(&mut network, node, quark_loops)) {
            Some(gone) => nodes &= !gone,
            None => break,
        }
    }
    nodes.count_ones()
}

/// Returns the nodes that are gone, if this one is on a bubble or a triangle that gives a factor.
fn shrink_at(network: &mut Network, node: usize, quark_loops: i32) -> Option<u64> {
    let near = |node: usize| (0..3).fold(0, |all, place| all | bit(network.neighbour(node, place)));
    let twice = members(near(node)).find(|&other| {
        (0..3).filter(|&place| network.neighbour(node, place) == other).count() == 2
    });
    let part = bit(node)
        | twice.map(bit).or_else(|| {
            members(near(node)).find_map(|one| {
                members(near(one) & near(node)).next().map(|other| bit(one) | bit(other))
            })
        })?;
    let ports = members(part).flat_map(|node| (0..3).map(move |place| (node, place)));
    let leaving = ports.filter(|&(node, place)| part & bit(network.neighbour(node, place)) == 0);
    let mut outer = Vec::from_iter(leaving.map(|(node, place)| {
        (network.kinds[node].indices()[place] as u8, network.link(node, place))
    }));
    outer.sort_unstable();
    match outer[..] {
        [(_, one), (_, other)] => {
            network.join(one, other);
            Some(part)
        }
        [_, _, (last, _)] => {
            // A quark triangle also has a symmetric part, which only another quark loop can take up.
            let is_quark_loop = last == 0 && network.kinds[node] == Kind::T;
            if is_quark_loop && quark_loops > 1 {
                return None;
            }
            network.kinds[node] = if last == 0 { Kind::F } else { Kind::T };
            for (place, (_, far)) in outer.into_iter().enumerate() {
                network.join(port(node, place), far);
            }
            Some(part & !bit(node))
        }
        _ => None,
    }
}
