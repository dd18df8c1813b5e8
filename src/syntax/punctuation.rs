//! The first step of our lexers: typeset punctuation is read as the ASCII that was meant.
//!
//! Models and processes are often copied from a paper, with its curly quotes and minus signs. Text
//! that we only pass on, such as a style or a user's FORM code, never goes through this step.

use std::borrow::Cow;

/// The text with ASCII in place of typeset quotes, dashes, ligatures and spaces.
pub(crate) fn in_ascii(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\u{1a}') {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '\u{2028}' | '\u{2029}' => plain.push('\n'),
            '“' | '”' | '„' => plain.push('"'),
            '‘' | '’' | '‚' => plain.push('\''),
            '\u{2010}'..='\u{2014}' | '−' => plain.push('-'),
            '∼' | '˜' => plain.push('~'),
            '≤' => plain.push_str("<="),
            '≥' => plain.push_str(">="),
            'ﬁ' => plain.push_str("fi"),
            'ﬂ' => plain.push_str("fl"),
            'ﬀ' => plain.push_str("ff"),
            // These are invisible.
            '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{ad}' | '\u{1a}' => {}
            space if space.is_whitespace() && !space.is_ascii() => plain.push(' '),
            other => plain.push(other),
        }
    }
    Cow::Owned(plain)
}
