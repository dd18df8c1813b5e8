//! Cuts a text into its names, for renaming them.

/// Each name or number of a text, and each stretch between those. Together they are the text.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut rest = text;
    std::iter::from_fn(move || {
        let is_name = is_letter(rest.chars().next()?);
        let length = rest.find(|letter| is_letter(letter) != is_name).unwrap_or(rest.len());
        let word;
        (word, rest) = rest.split_at(length);
        Some(word)
    })
}
