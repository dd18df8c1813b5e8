//! Parses one node of a graph, such as `6[loop=1;order={2,0}]={5[nu-e], 6[nu-e-bar]}`.

use std::sync::Arc;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while, take_while1};
use nom::character::complete::{char, i32 as signed, multispace0, u32 as unsigned};
use nom::combinator::{all_consuming, opt, recognize};
use nom::multi::{many0, separated_list0};
use nom::sequence::{delimited, preceded, terminated};
use rustc_hash::FxHashSet;

use super::{Leg, Node, UNASSIGNED};
use crate::limits;

type Parsed<'a, T> = nom::IResult<&'a str, T, ()>;

/// The names of particles that have been read, so that all legs share one copy of each.
#[derive(Default)]
pub(super) struct ParticleNames(FxHashSet<Arc<str>>);

impl ParticleNames {
    fn get(&mut self, name: &str) -> Arc<str> {
        if let Some(known) = self.0.get(name) {
            return known.clone();
        }
        let name: Arc<str> = name.into();
        if self.0.len() < limits::PARTICLES {
            self.0.insert(name.clone());
        }
        name
    }
}

fn spaced<'a, T>(
    parser: impl Parser<&'a str, Output = T, Error = ()>,
) -> impl Parser<&'a str, Output = T, Error = ()> {
    delimited(multispace0, parser, multispace0)
}

fn bracketed(input: &str) -> Parsed<'_, &str> {
    delimited(char('['), take_till(|letter| letter == ']'), char(']')).parse(input)
}

fn braced<'a, T>(
    item: impl Parser<&'a str, Output = T, Error = ()>,
) -> impl Parser<&'a str, Output = Vec<T>, Error = ()> {
    delimited(
        spaced(char('{')),
        separated_list0(char(','), spaced(item)),
        (opt(char(',')), spaced(char('}'))),
    )
}

/// The node's number and the node, or `None` if the statement is malformed.
pub(super) fn parse(statement: &str, names: &mut ParticleNames) -> Option<(usize, Node)> {
    let leg = (unsigned, opt(preceded(multispace0, bracketed))).map(|(line, name)| Leg {
        line,
        momentum: None,
        particle: names
            .get(name.map(str::trim).filter(|name| !name.is_empty()).unwrap_or(UNASSIGNED)),
    });
    let (_, (number, options, _, legs)) =
        all_consuming((spaced(unsigned), opt(bracketed), spaced(char('=')), braced(leg)))
            .parse(statement)
            .ok()?;
    let mut node = Node { legs, ..Node::default() };
    for (key, value) in options.map_or(Some(Vec::new()), settings)? {
        if key.eq_ignore_ascii_case("loop") {
            node.loops = value.parse().ok()?;
        } else if key.eq_ignore_ascii_case("order") {
            let list_or_one = alt((braced(signed), signed.map(|order| vec![order])));
            let (_, orders) = all_consuming(list_or_one).parse(value).ok()?;
            node.orders = orders;
        }
    }
    Some((number as usize, node))
}

/// The key and the value of each of a node's options. The paper separates them by `;`, and later
/// GRACE by `,`.
fn settings(options: &str) -> Option<Vec<(&str, &str)>> {
    let word = || take_while1(|letter: char| letter.is_alphanumeric() || "+-_".contains(letter));
    let list = recognize((char('{'), take_till(|letter| letter == '}'), char('}')));
    let value =
        opt(preceded(char('='), spaced(alt((list, word()))))).map(Option::unwrap_or_default);
    let setting = terminated((spaced(word()), value), take_while(|letter| ",; ".contains(letter)));
    all_consuming(many0(setting)).parse(options).ok().map(|(_, settings)| settings)
}
