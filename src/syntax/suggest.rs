//! Finds the name that a misspelt one was meant to be.

use crate::error::Error;
use crate::limits;

/// The candidates within a few typing errors of `name`, each with the number of those.
fn similar<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<(usize, &'a str)> {
    if name.len() > limits::NAME_BYTES {
        return Vec::new();
    }
    let (name, tolerance) = (name.to_lowercase(), 1 + name.len() / 4);
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .collect()
}

/// A candidate that `name` could be a misspelling of. That is ground for suspicion, not for advice.
pub(crate) fn resembling<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    similar(name, candidates).into_iter().min_by_key(|&(distance, _)| distance).map(|(_, it)| it)
}

/// In a short name each letter matters: `p` is no slip for `Z`, nor `QED` for `QCD`, nor `t~` for
/// `t`. There only a forgotten letter, or two that are exchanged, count as slips.
fn is_slip(name: &str, candidate: &str, distance: usize) -> bool {
    let letters = |text: &str| {
        let mut letters: Vec<char> = text.to_lowercase().chars().collect();
        letters.sort_unstable();
        letters
    };
    let (typed, meant) = (letters(name), letters(candidate));
    7 * distance <= 2 * typed.len().max(meant.len())
        || (distance == 1 && !typed.is_empty() && (typed == meant || typed.len() < meant.len()))
}

/// The one or two candidates that `name` was probably meant to be. More would be a guess.
fn meant<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let mut found = similar(name, candidates);
    found.retain(|&(distance, candidate)| is_slip(name, candidate, distance));
    let least = found.iter().map(|&(distance, _)| distance).min();
    found.retain(|&(distance, _)| Some(distance) == least);
    if found.len() > 2 { Vec::new() } else { found.into_iter().map(|(_, it)| it).collect() }
}

/// The candidate that `name` was probably meant to be.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    meant(name, candidates).first().copied()
}

/// The error for a name that is not among the candidates.
pub(crate) fn unknown<'a>(
    what: &str,
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Error {
    const MOST_LISTED: usize = 24;
    let candidates: Vec<&str> = candidates.into_iter().collect();
    let shown: String = name.chars().take(limits::NAME_BYTES).collect();
    let error = Error::input(format!("unknown {what} `{shown}`"));
    let meant = meant(name, candidates.iter().copied());
    if !meant.is_empty() {
        error.with_help(format!("did you mean `{}`?", meant.join("` or `")))
    } else if (1..=MOST_LISTED).contains(&candidates.len()) {
        error.with_help(format!("choose from {}", candidates.join(", ")))
    } else {
        error
    }
}
