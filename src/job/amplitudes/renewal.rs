//! Decides what becomes of the files that a folder of amplitudes has already.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::error::{Error, Result};
use crate::family::{Families, RECORD_FILE};
use crate::format::Program;
use crate::job::folder::{
    Digests, Folder, ManagedFolder, Record, digest_of_file, is_file_with_digest, not_replaced,
};

const MAIN_PROGRAM: &str = "run.frm";
const CONFIG: &str = "config/";

/// Commits the drafted files. `homes` has the prefix of each process's files, with its families.
///
/// A file that would not change stays, with the user's edits. An edited file that would change, and
/// any result that the new files outdate, is removed only with `overwrite`.
pub(super) fn commit(
    mut folder: ManagedFolder,
    mut homes: BTreeMap<String, Option<Families>>,
    overwrite: bool,
) -> Result<()> {
    let root = folder.path().to_owned();
    let mut record = Record::read(&root, overwrite)?;
    for prefix in record.amplitudes.keys().filter_map(|name| name.strip_suffix(MAIN_PROGRAM)) {
        homes.entry(prefix.to_owned()).or_default();
    }
    // The files in `config` belong to the record there, even if this one lists them.
    let (in_config, earlier): (Digests, Digests) =
        record.amplitudes.into_iter().partition(|(name, _)| name.contains(CONFIG));
    record.amplitudes = Digests::new();
    for name in folder.drafted() {
        let digest = digest_of_file(&folder.path_in_draft(name)).unwrap_or_default();
        record.amplitudes.insert(name.clone(), digest);
    }

    let mut outdated_homes = BTreeSet::new();
    let mut staying = BTreeSet::new();
    let names: BTreeSet<&String> = record.amplitudes.keys().chain(earlier.keys()).collect();
    for name in names {
        let path = root.join(name);
        let (old, new) = (earlier.get(name), record.amplitudes.get(name));
        let is_as_in = |digest: Option<&String>| {
            digest.is_some_and(|digest| is_file_with_digest(&path, digest))
        };
        if is_as_in(new) || (path.exists() && old == new && !overwrite) {
            staying.insert(name.as_str());
            continue;
        }
        if path.exists() && !overwrite && !is_as_in(old) {
            return Err(not_replaced(&path));
        }
        if path.exists() || old != new {
            outdated_homes.insert(&name[..name.rfind('/').map_or(0, |slash| slash + 1)]);
        }
        if new.is_none() {
            folder.remove(name.clone());
        }
    }
    folder.keep_present(|name| staying.contains(name));

    for (prefix, families) in &homes {
        let config = format!("{prefix}{CONFIG}");
        if renew_config(&mut folder, &config, families.as_ref(), &in_config, overwrite)?
            || outdated_homes.contains(prefix.as_str())
        {
            remove_results(&mut folder, prefix, overwrite)?;
        }
    }
    folder.add(RECORD_FILE.to_owned(), &record.text())?;
    folder.commit()
}

/// Renews a folder of families with all its exports. Returns whether FORM's rules for them change.
fn renew_config(
    folder: &mut ManagedFolder,
    prefix: &str,
    families: Option<&Families>,
    outer_digests: &Digests,
    overwrite: bool,
) -> Result<bool> {
    let mut config = Folder::new(folder.path().join(prefix), &[Program::Kira, Program::Form]);
    config.overwrite = overwrite;
    config.keeps_edits = true;
    let mut record = config.record()?;
    for (name, digest) in outer_digests {
        if let Some(name) = name.strip_prefix(prefix).filter(|name| *name != RECORD_FILE) {
            record.families.entry(name.to_owned()).or_insert_with(|| digest.clone());
        }
    }
    let renewal = match families {
        Some(families) => config.renewal(families, record)?,
        None if folder.path().join(prefix).with_file_name(MAIN_PROGRAM).exists() => {
            config.removal(&record)?
        }
        None => return Ok(false),
    };
    let rules = Program::Form.files()[0];
    let changes_rules = renewal.writes(rules) && config.path.join(rules).exists();
    renewal.draft(folder, prefix)?;
    Ok(changes_rules)
}

/// Removes what FORM and `make` left for one process, since it would pass for the new result.
fn remove_results(folder: &mut ManagedFolder, prefix: &str, overwrite: bool) -> Result<()> {
    let root = folder.path().to_owned();
    for name in left_by_form(&root, prefix) {
        if !overwrite && !name.ends_with(".log") {
            let path = root.join(&name);
            return Err(Error::input(format!(
                "{} is a result that this run would outdate, so it is not removed",
                path.display()
            ))
            .with_help("-o names another folder, and --overwrite removes the results"));
        }
        folder.remove(name);
    }
    Ok(())
}

/// The results and the logs of one process, with `result.h` first.
fn left_by_form(root: &Path, prefix: &str) -> Vec<String> {
    let mut names = vec![format!("{prefix}result.h"), format!("{prefix}integrals.txt")];
    let subfolders = entries(root, &format!("{prefix}{CONFIG}"), |name| name.starts_with("loops"));
    for home in [prefix.to_owned()].into_iter().chain(subfolders.into_iter().map(|it| it + "/")) {
        names.push(format!("{home}jobs.yaml"));
        names.extend(entries(root, &format!("{home}integrals/"), |name| name.ends_with(".txt")));
    }
    names.extend(entries(root, prefix, is_of_piece));
    names.push(format!("{prefix}sum.log"));
    names.retain(|name| root.join(name).is_file());
    names
}

/// The wanted entries of a subfolder, in order, each with the prefix that leads there.
fn entries(root: &Path, prefix: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let all = fs::read_dir(root.join(prefix)).into_iter().flatten().flatten();
    let names = all.filter_map(|entry| entry.file_name().into_string().ok());
    let mut wanted: Vec<String> =
        names.filter(|name| is_wanted(name)).map(|name| format!("{prefix}{name}")).collect();
    wanted.sort();
    wanted
}

/// Whether the name is like `piece.3.h` or `piece.3.log`.
fn is_of_piece(name: &str) -> bool {
    let parts = name.strip_prefix("piece.").and_then(|rest| rest.split_once('.'));
    parts.is_some_and(|(number, ending)| {
        number.parse::<u64>().is_ok() && ["h", "log"].contains(&ending)
    })
}
