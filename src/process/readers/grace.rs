//! The keywords that GRACE's process files gained after the paper.

use crate::error::{Error, Result};
use crate::syntax::Source;
use crate::syntax::statements::Statement;

/// Each keyword, with the value at which it leaves the graphs alone. `None` if any does.
const KEYWORDS: [(&str, Option<&str>); 6] = [
    ("Kinem", None),
    ("Block", Some("No")),
    ("AnyCT", Some("No")),
    ("Undefp", Some("No")),
    ("ExpMin", Some("0")),
    ("ExpMax", Some("-1")),
];

pub(in crate::process) fn is_keyword(statement: &Statement) -> bool {
    KEYWORDS.iter().any(|(keyword, _)| statement.is(keyword))
}

/// The note for such a statement. It is an error if it might change the graphs.
pub(in crate::process) fn note(source: &Source, statement: &Statement) -> Result<Error> {
    let key = statement.key;
    let value = statement.written();
    let neutral = KEYWORDS
        .iter()
        .find(|(keyword, _)| statement.is(keyword))
        .and_then(|&(_, neutral)| neutral);
    match neutral {
        Some(neutral) if !statement.word(source)?.eq_ignore_ascii_case(neutral) => {
            let message =
                format!("GRACE's `{key}={value}` may change the graphs, and cannot be honoured");
            Err(source.error(key, message).with_help(format!("only `{key}={neutral}` is accepted")))
        }
        _ => Ok(source.error(
            key,
            format!("GRACE's `{key}={value}` does not change the graphs, and is passed over"),
        )),
    }
}
