//! Finds the name that a misspelt one was meant to be.

use crate::error::Error;
use crate::limits;

/// The candidate within a few typing errors of `name`, and how many those are.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<(usize, &'a str)> {
    if name.len() > limits::NAME_BYTES {
        return None;
    }
    let name = name.to_lowercase();
    let tolerance = 1 + name.len() / 4;
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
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
    match nearest(name, candidates.iter().copied()) {
        Some((_, meant)) => error.with_help(format!("did you mean `{meant}`?")),
        None if (1..=MOST_LISTED).contains(&candidates.len()) => {
            error.with_help(format!("choose from {}", candidates.join(", ")))
        }
        None => error,
    }
}
