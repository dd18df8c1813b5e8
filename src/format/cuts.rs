//! A graph's cuts, as each output writes them.

use std::fmt::Write;

use serde_json::{Value, json};

use super::form::names::FamilyNames;
use super::text::joined;
use crate::diagram::{CutLine, End, Graph};
use crate::family::Mapping;
use crate::process::Setup;

/// The names of FORM's functions for cuts, if any process has cuts.
pub(super) fn functions(setups: &[&Setup]) -> Vec<String> {
    let has_cuts = setups.iter().any(|setup| setup.process.request.cut.is_some());
    if has_cuts { vec!["cut".to_owned(), "cutline".to_owned()] } else { Vec::new() }
}

/// The key `cuts` of a graph in `jsonl`, with the comma before it.
pub(super) fn json(graph: &Graph) -> String {
    let mut text = r#","cuts":["#.to_owned();
    for (index, cut) in graph.cuts().iter().enumerate() {
        let lines = || cut.lines.iter();
        let comma = if index > 0 { "," } else { "" };
        write!(
            text,
            r#"{comma}{{"lines":[{}],"directions":[{}],"particles":{},"raised":[{}],"loops":[{}],"left":[{}]}}"#,
            joined(lines().map(|line| line.line), ","),
            joined(lines().map(|line| line.direction), ","),
            Value::from_iter(lines().map(|line| json!(line.particle.map(|particle| particle.name())))),
            joined(lines().flat_map(|line| std::iter::repeat_n(line.line, line.raised)), ","),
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
        .map(|cut| cut.ends.iter().map(|end| u32::from(end / 2) + 1).collect())
        .collect()
}

/// The sum over the cuts as one factor for FORM. Each cut has its integrals if the graph is
/// `routed` in a family. `index` gives the number by which the output calls an end of a line.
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
