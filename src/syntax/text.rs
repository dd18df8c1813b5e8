//! Decodes files as people save them. Every reader gets its text from here.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// Reads up to `count` bytes, and gives them back with a reader that still begins with them.
fn peek<R: Read>(mut input: R, count: u64) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut start = Vec::new();
    input.by_ref().take(count).read_to_end(&mut start)?;
    Ok((start.clone(), Cursor::new(start).chain(input)))
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other bytes pass unchanged.
pub(crate) fn transcoded<R: Read>(input: R) -> io::Result<impl Read + use<R>> {
    let (start, input) = peek(input, 4)?;
    // Every format begins with ASCII, so its zero bytes reveal UTF-16 that has no mark.
    let unmarked = match start[..] {
        [1..=127, 0, 1..=127, 0] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127] => Some(UTF_16BE),
        _ => None,
    };
    let mut builder = DecodeReaderBytesBuilder::new();
    Ok(builder.encoding(unmarked).utf8_passthru(true).strip_bom(true).build(input))
}

/// The bytes as text with `\n` line ends. What is not UTF-8 is Latin-1.
pub(crate) fn with_plain_line_ends(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    }
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The same, with ASCII punctuation.
pub(crate) fn cleaned(bytes: &[u8]) -> Cow<'_, str> {
    if bytes.is_ascii() && !bytes.contains(&b'\r') {
        return String::from_utf8_lossy(bytes);
    }
    let mut text = String::with_capacity(bytes.len());
    for letter in with_plain_line_ends(bytes).chars() {
        match letter {
            '\u{2028}' | '\u{2029}' => text.push('\n'),
            '“' | '”' | '„' => text.push('"'),
            '‘' | '’' | '‚' => text.push('\''),
            '\u{2010}'..='\u{2014}' | '−' => text.push('-'),
            '∼' | '˜' => text.push('~'),
            '≤' => text.push_str("<="),
            '≥' => text.push_str(">="),
            'ﬁ' => text.push_str("fi"),
            'ﬂ' => text.push_str("fl"),
            'ﬀ' => text.push_str("ff"),
            '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{ad}' | '\u{1a}' => {}
            space if space.is_whitespace() && !space.is_ascii() => text.push(' '),
            other => text.push(other),
        }
    }
    Cow::Owned(text)
}

/// Decompresses the input if it begins as a compressed file does.
pub(crate) fn decompressed<'a>(
    input: impl Read + Send + 'a,
) -> io::Result<Box<dyn Read + Send + 'a>> {
    let (start, input) = peek(input, 4)?;
    Ok(match start[..] {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(input)),
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            Box::new(zstd::Decoder::new(input)?)
        }
        _ => Box::new(input),
    })
}
