//! Recognises files that are no text input at all, so that the error can say what they are.

use crate::error::Error;

/// Each kind of archive, with the place and the bytes that mark it.
const ARCHIVES: [(&str, usize, &[u8]); 7] = [
    ("gzip", 0, b"\x1f\x8b"),
    ("zip", 0, b"PK\x03\x04"),
    ("bzip2", 4, b"1AY&SY"),
    ("xz", 0, b"\xfd7zXZ"),
    ("Zstandard", 0, b"\x28\xb5\x2f\xfd"),
    ("7-Zip", 0, b"7z\xbc\xaf"),
    ("tar", 257, b"ustar"),
];

/// The error for a file that is an archive, a document or binary.
pub(super) fn refusal(name: &str, bytes: &[u8]) -> Option<Error> {
    let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let is_binary = bytes.iter().take(4096).any(|&byte| byte == 0);
    // A text could have the mark of a tar archive, but not its zeros.
    let archive = ARCHIVES.iter().find(|&&(_, at, mark)| has(at, mark) && (at < 8 || is_binary));
    if let Some((kind, ..)) = archive {
        let error = Error::input(format!("{name} is a {kind} archive"));
        return Some(
            error.with_help("unpack it first, and name the file or folder that comes out"),
        );
    } else if has(0, b"%PDF-") {
        return Some(Error::input(format!("{name} is a PDF document, not a text file")));
    }
    is_binary.then(|| Error::input(format!("{name} is a binary file, not a text file")))
}
