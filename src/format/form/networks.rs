//! Colour networks as FORM expressions for `color.h`, whose generator is `T(i,j,a)`.

use std::fmt::Write;

use crate::colour::{Index, Kind, Labelled, port};
use crate::error::{Error, Result};
use crate::format::text::joined;

/// A FORM file with one expression for each network, given by its name and its text.
pub(crate) fn file<'a>(networks: impl ExactSizeIterator<Item = (&'a str, &'a str)>) -> String {
    let mut text = format!(
        "* feyngrc colour networks. Include color.h first, and #call docolor afterwards.\n\
         * colA and colI are open octet and triplet indices, numbered along the coloured legs.\n\
         * With two such legs, an expression is the coefficient of their delta.\n\
         #define NETWORKS \"{}\"\nAutoDeclare Index colA,colB,colI,colJ;\n",
        networks.len()
    );
    for (name, expression) in networks {
        writeln!(text, "Local {name} = {expression};").ok();
    }
    text
}

/// One network as a product of `color.h`'s tensors.
pub(crate) fn expression((mut network, legs): Labelled) -> Result<String> {
    if network.kinds().iter().any(|&kind| kind > Kind::D) || network.loops[2] > 0 {
        return Err(Error::input(
            "a graph has a sextet or an epsilon, which color.h does not know",
        ));
    }
    let open = Vec::from_iter((0..network.nodes).filter(|&node| network.kinds[node].is_open()));
    let mut dimensions = [network.loops[0], network.loops[1]].map(i32::from);
    // With two open indices, the expression is the coefficient of their delta. So they are joined,
    // and the result is divided by the dimension of their representation.
    if let [one, other] = open[..]
        && network.neighbour(one, 0) != other
    {
        network.join(network.link(one, 0), network.link(other, 0));
        dimensions[usize::from(network.kinds[one] != Kind::OpenOctet)] -= 1;
    }
    let leg =
        |node: usize| open.iter().position(|&other| other == node).map(|place| legs[place] + 1);
    let index = |node: usize, place: usize| {
        let is_octet = network.kinds[node].indices()[place] == Index::Octet;
        match leg(node).or(leg(network.neighbour(node, place))) {
            Some(leg) => format!("col{}{leg}", if is_octet { 'A' } else { 'I' }),
            None => format!(
                "col{}{}",
                if is_octet { 'B' } else { 'J' },
                port(node, place).min(network.link(node, place))
            ),
        }
    };
    let mut factors = Vec::new();
    for (node, &kind) in network.kinds().iter().enumerate() {
        let own = |place| index(node, place);
        let far = network.neighbour(node, 0);
        let is_delta = open.len() > 2 && network.kinds[far].is_open();
        factors.push(match kind {
            // A generator has no trace.
            Kind::T if network.neighbour(node, 1) == node => return Ok("0".to_owned()),
            Kind::T => format!("T({},{},{})", own(1), own(2), own(0)),
            Kind::F => format!("f({},{},{})", own(0), own(1), own(2)),
            Kind::D => {
                let [i, j, k] =
                    [0, 1, 2].map(|place| format!("colJ{}", 256 + usize::from(port(node, place))));
                let trace = |[a, b, c]: [String; 3]| {
                    format!("T({i},{j},{a})*T({j},{k},{b})*T({k},{i},{c})")
                };
                format!("({}+{})/I2R", trace([0, 1, 2].map(own)), trace([2, 1, 0].map(own)))
            }
            Kind::OpenOctet if is_delta && node < far => {
                format!("d_({},{})", own(0), index(far, 0))
            }
            Kind::OpenTriplet if is_delta => format!("T({},{})", own(0), index(far, 0)),
            _ => continue,
        });
    }
    let powers = ["NA", "NR"].into_iter().zip(dimensions).filter(|&(_, power)| power != 0);
    factors.extend(powers.map(|(name, power)| format!("{name}^{power}")));
    Ok(if factors.is_empty() { "1".to_owned() } else { joined(factors, "*") })
}
