//! Reads a reaction such as `e- e+ -> W+ W-`.

use super::Process;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::syntax::Source;

const ARROWS: [&str; 4] = ["-->", "->", ">", "→"];

fn names(side: &str) -> Vec<&str> {
    side.split(|letter: char| letter.is_whitespace() || letter == ',')
        .filter(|name| !name.is_empty())
        .collect()
}

pub(super) fn parse(model: &Model, reaction: &str) -> Result<Process> {
    let source = Source::new("process", reaction);
    let text = source.text.as_str();
    let mut heads = text.match_indices(['>', '→']);
    let (Some((start, head)), None) = (heads.next(), heads.next()) else {
        return Err(source
            .error(text, "a process needs exactly one arrow")
            .with_help("write it as in \"e- e+ -> W+ W-\""));
    };
    let (left, right) = text.split_at(start + head.len());
    let outgoing = names(right);
    let mut readings: Vec<Vec<&str>> =
        ARROWS.iter().filter_map(|arrow| left.strip_suffix(arrow)).map(names).collect();
    let longest_arrow = readings[0].clone();
    // In `e+ e->W+ W-` the hyphen may end a name or begin the arrow; the model decides.
    readings.retain(|initial| initial.iter().all(|name| model.particle_id(name).is_ok()));
    let initial = match &readings[..] {
        [] => &longest_arrow,
        [only] => only,
        [one, other, ..] => {
            let (one, other) = (one.join(" "), other.join(" "));
            return Err(Error::input(format!(
                "the initial particles could be `{one}` or `{other}`"
            ))
            .with_help("put spaces around the arrow"));
        }
    };
    for name in initial.iter().chain(&outgoing) {
        model.external_particle(name).map_err(|error| source.locate(name, error))?;
    }
    Process::new(model, initial, &outgoing)
}
