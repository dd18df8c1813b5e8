//! Turns the bytes of a file into text. Every reader gets its text from here.
//!
//! A file is UTF-8, unless a byte-order mark says that it is UTF-16. A byte that cannot be decoded
//! becomes [`UNDECODED`]. The lexers pass over it in a comment, and refuse it anywhere else.

use std::io::{self, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::Error;

/// The character that stands for a byte that could not be decoded.
pub(crate) const UNDECODED: char = char::REPLACEMENT_CHARACTER;

/// The error for a name, a number or a string that contains [`UNDECODED`].
pub(crate) fn undecodable() -> Error {
    Error::input("this is not valid UTF-8").with_help("save the file with the encoding UTF-8")
}

/// Decodes a whole file.
pub(super) fn decoded(bytes: &[u8]) -> String {
    let (text, _encoding, _has_errors) = encoding_rs::UTF_8.decode(bytes);
    text.into_owned()
}

/// Decodes a stream that may be too long to hold. UTF-8 passes unchecked, so the caller must check
/// what it keeps.
pub(crate) fn transcoded<R: Read>(input: R) -> impl Read + use<R> {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input)
}

/// Decompresses the input if it begins as a compressed file does.
pub(crate) fn decompressed<'a>(
    mut input: impl Read + Send + 'a,
) -> io::Result<Box<dyn Read + Send + 'a>> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    let input = Cursor::new(start.clone()).chain(input);
    Ok(match start[..] {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(input)),
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            Box::new(zstd::Decoder::new(input)?)
        }
        _ => Box::new(input),
    })
}
