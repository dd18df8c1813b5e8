//! Tells a file of graphs from any other file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::grf;
use crate::syntax::text::decompressed;

/// How `jsonl`, `form` and `dot` begin.
const OPENINGS: [&str; 3] =
    [r#"{"type":"header","format":"feyngrc","#, "* feyngrc graphs, ", "// feyngrc graphs, "];

/// Whether the file begins as one of the formats does, be it compressed or not.
pub(crate) fn is_graph_file(path: &Path) -> bool {
    // Opening a named pipe would wait for its writer.
    path.is_file() && (has_opening(path) || is_grf(path))
}

fn has_opening(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path)
        .and_then(decompressed)
        .and_then(|text| text.take(64).read_to_end(&mut start));
    read.is_ok() && OPENINGS.iter().any(|opening| start.starts_with(opening.as_bytes()))
}

/// A process file also begins with `Model=`, so the heading of the first process must be read too.
fn is_grf(path: &Path) -> bool {
    let Ok(mut reader) = grf::Reader::open(path) else { return false };
    let names_model = reader.model().is_some();
    reader.next().map_or(names_model, |entry| entry.is_ok())
}
