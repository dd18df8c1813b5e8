//! Two helpers for ordinary strings.

pub(crate) fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// A user's text for a one-line string or comment: without line ends and the given characters.
pub(crate) fn defused(text: &str, special: &[char]) -> String {
    text.replace(|letter: char| letter.is_control() || special.contains(&letter), "?")
}
