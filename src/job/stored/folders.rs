//! What earlier releases left in folders of families and of amplitudes.
//!
//! Release 0.2.0 kept no record of the files that it wrote, so they are told by their contents.
//! Release 0.3.0 had one layout of the record for families, and another for amplitudes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::digests::digest;
use crate::family::{FAMILIES_FILE, Families, KINEMATICS_FILE};
use crate::format::Program;
use crate::syntax::Source;

/// The digests in a record of amplitudes from release 0.3.0, which was nothing but those.
pub(crate) fn bare_digests(record: &[u8]) -> Option<BTreeMap<String, String>> {
    serde_json::from_slice(record).ok()
}

/// Whether a recorded digest is a hash of the decoded text, as release 0.3.0 had it for families.
/// Today's are a checksum and a length, with a hyphen between them.
pub(crate) fn is_hash_of_text(recorded: &str) -> bool {
    !recorded.contains('-')
}

/// The hash that release 0.3.0 recorded for a file of families.
pub(crate) fn hash_of_text(text: &str) -> String {
    digest(&text)
}

/// Whether a subfolder is a draft of release 0.3.0, whose name had six random letters.
pub(crate) fn is_unlocked_draft(name: &str) -> bool {
    name.strip_prefix(".partial").is_some_and(|random| random.len() == 6)
}

/// Whether a file that is in no record is one that `grc` wrote for this program, and is unedited.
pub(crate) fn is_own_file(folder: &Path, program: Program, name: &str, text: &str) -> bool {
    let Ok(families) = Families::read(folder) else { return false };
    match name {
        FAMILIES_FILE => families.has_own_layout()[0],
        KINEMATICS_FILE => families.has_own_layout()[1],
        _ => [false, true]
            .into_iter()
            .any(|crossings| is_export(text, program, &families.clone().with_crossings(crossings))),
    }
}

/// Whether a folder without a record was made with crossings. Only its export for FORM shows that.
pub(crate) fn had_crossings(folder: &Path, families: &Families) -> bool {
    Program::Form.files().iter().any(|name| {
        let Ok(Source { text, .. }) = Source::read(&folder.join(name)) else { return false };
        is_own_file(folder, Program::Form, name, &text)
            && !is_export(&text, Program::Form, families)
    })
}

/// Whether a text begins as every export does, however it was edited afterwards.
pub(crate) fn has_heading_of_export(text: &str) -> bool {
    text.lines().next().is_some_and(|line| line.contains("feyngrc families"))
}

/// Whether a text has no line but those of this export. Those of release 0.2.0 lack a few, and
/// lower the powers in another way.
fn is_export(text: &str, program: Program, families: &Families) -> bool {
    if !has_heading_of_export(text) {
        return false;
    }
    let Ok(files) = program.texts(families) else { return false };
    let lines: BTreeSet<&str> = files.iter().flat_map(|(_, export)| export.lines()).collect();
    text.lines().all(|line| lines.contains(line) || line.starts_with("repeat id family([F]?,"))
}
