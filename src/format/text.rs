//! Two helpers for ordinary strings.

/// The texts of the items, with the separator between them.
pub(crate) fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Makes a user's text safe for a one-line string or comment. Control characters and the `special`
/// ones become `?`.
pub(crate) fn on_one_line(text: &str, special: &[char]) -> String {
    text.replace(|letter: char| letter.is_control() || special.contains(&letter), "?")
}
