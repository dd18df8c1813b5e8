//! A graph's cuts, as each output writes them.

use std::fmt::Write;

use serde_json::{Value, json};

use super::form::names::FamilyNames;
use super::text::joined;
use crate::diagram::{CutLine, End, Graph};
use crate::family::Mapping;
use crate::process::Setup;

/// FORM's functions, which only a file with cuts declares.
pub(super) fn functions(setups: &[&Setup]) -> Vec<String> {
    let has_cuts = setups.iter().any(|it| it.process.request.cut.is_some());
    ["cut", "cutline"].into_iter().filter(|_| has_cuts).map(str::to_owned).collect()
}

/// The key of a graph in `jsonl`.
pub(super) fn json(graph: &Graph) -> String {
    let mut text = r#","cuts":["#.to_owned();
    for (index, cut) in graph.cuts().iter().enumerate() {
        let (lines, comma) = (|| cut.lines.iter(), if index > 0 { "," } else { "" });
        write!(
            text,
            r#"{comma}{{"lines":[{}],"directions":[{}],"particles":{},"raised":[{}],"loops":[{}],"left":[{}]}}"#,
            joined(lines().map(|it| it.line), ","),
            joined(lines().map(|it| it.direction), ","),
            Value::from_iter(lines().map(|it| json!(it.particle.map(|it| it.name())))),
            joined(lines().flat_map(|it| std::iter::repeat_n(it.line, it.raised)), ","),
            joined(cut.loops, ","),
            joined(&cut.left, ","),
        )
        .ok();
    }
    text + "]"
}

/// The numbers of each cut's lines, from 1.
pub(super) fn line_numbers(graph: &Graph) -> Vec<Vec<u32>> {
    graph
        .diagram
        .cuts()
        .map(|it| it.ends.iter().map(|end| u32::from(end / 2) + 1).collect())
        .collect()
}

/// The sum over the cuts as one factor for FORM, each with its integrals. `index` gives that of an end.
pub(super) fn form(
    graph: &Graph,
    index: impl Fn(End) -> i64,
    routed: Option<(&FamilyNames, &Mapping)>,
) -> String {
    let mut text = "(".to_owned();
    for (place, cut) in graph.cuts().iter().enumerate() {
        write!(text, "\n  +cut({},{}", place + 1, joined(cut.loops, ",")).ok();
        for &CutLine { line, direction, raised, .. } in &cut.lines {
            let left = 2 * line as End + End::from(direction < 0);
            write!(text, ",cutline({},{},{raised})", index(left), index(left ^ 1)).ok();
        }
        text.push(')');
        if let Some((names, mapping)) = routed {
            text.push('*');
            names.write_integrals(mapping, Some(place), &mut text);
        }
    }
    text + ")"
}
