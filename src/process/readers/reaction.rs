//! Reads a reaction such as `e- e+ -> W+ W-`.

use super::madgraph;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::syntax::Source;

const ARROWS: [&str; 4] = ["-->", "->", ">", "→"];

fn names(side: &str) -> Vec<&str> {
    side.split(|letter: char| letter.is_whitespace() || letter == ',')
        .filter(|name| !name.is_empty())
        .collect()
}

/// Gives the initial and the final names to `build`.
pub(in crate::process) fn parse<T>(
    model: &Model,
    reaction: &str,
    build: impl FnOnce(&[&str], &[&str]) -> Result<T>,
) -> Result<T> {
    let source = Source::new("process", reaction);
    match sides(model, &source) {
        Ok([initial, outgoing]) => build(&initial, &outgoing),
        Err(error) => Err(madgraph::explain(model, &source).unwrap_or(error)),
    }
}

fn sides<'a>(model: &Model, source: &'a Source) -> Result<[Vec<&'a str>; 2]> {
    let text = source.lexed();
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
    readings.retain(|initial| initial.iter().all(|name| model.members(name).is_ok()));
    let is_own = |name: &&str| model.is_group(name) || model.own_particle_id(name).is_ok();
    if readings.iter().any(|initial| initial.iter().all(is_own)) {
        readings.retain(|initial| initial.iter().all(is_own));
    }
    // `e` and `e-` are one particle.
    let members =
        |names: &[&str]| Vec::from_iter(names.iter().map(|name| model.members(name).ok()));
    readings.dedup_by(|one, other| members(one) == members(other));
    let initial = match &readings[..] {
        [] => &longest_arrow,
        [only] => only,
        [one, other, ..] => {
            let one = one.join(" ");
            let other = other.join(" ");
            return Err(Error::input(format!(
                "the initial particles could be `{one}` or `{other}`"
            ))
            .with_help("put spaces around the arrow"));
        }
    };
    for name in initial.iter().chain(&outgoing) {
        model.members(name).map_err(|error| source.locate(name, error))?;
    }
    Ok([initial.clone(), outgoing])
}
