//! Decides what becomes of the files that a folder of amplitudes has already.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::error::{Error, Result};
use crate::family::{Families, RECORD_FILE, View};
use crate::format::Program;
use crate::format::form::names::FamilyNames;
use crate::job::folder::{
    Digests, Folder, ManagedFolder, Record, digest_of_file, is_file_with_digest, not_replaced,
};
use crate::reduction::{MASTERS_FILE, SIMPLIFIED, reducers_work};

/// The file that says what a computed result is the result of.
pub(in crate::job) const REQUEST: &str = "request.txt";
/// The subfolder for the pieces of a computed result.
pub(in crate::job) const RESULT_PIECES: &str = "result/";
/// The folder of each process has one of these.
pub(in crate::job) const MAIN_FILES: [&str; 2] = ["run.frm", REQUEST];
/// These say what a result means, so an edit of one is treated as one of the result.
pub(in crate::job) const TENSOR_FILES: [&str; 3] = ["tensors.h", "tensors.m", "tensors.json"];
/// The files of exports that hold a result, or what another program made of it.
const EXPORTED: [&str; 3] = ["forcer/input.h", "forcer/series.h", "pysecdec/sums.json"];
const CONFIG: &str = "config/";

/// What leads from the folder to the files of the process with this number.
pub(in crate::job) fn prefix(number: usize, processes: usize) -> String {
    if processes > 1 { format!("process{number}/") } else { String::new() }
}

/// Commits the drafted files. `homes` has the prefix of each process's files, with its families.
///
/// A file that would not change stays, with the user's edits. An edited result, an edited file that
/// would change, and any result that the new files outdate are removed only with `overwrite`.
pub(in crate::job) fn commit(
    mut folder: ManagedFolder,
    mut homes: BTreeMap<String, Option<Families>>,
    overwrite: bool,
) -> Result<()> {
    let root = folder.path().to_owned();
    let mut record = Record::read(&root, overwrite)?;
    for name in record.amplitudes.keys() {
        if let Some(prefix) = MAIN_FILES.iter().find_map(|main| name.strip_suffix(main)) {
            homes.entry(prefix.to_owned()).or_default();
        }
    }
    // The files in `config` belong to the record there, even if this one lists them.
    let (in_config, earlier): (Digests, Digests) =
        record.amplitudes.into_iter().partition(|(name, _)| name.contains(CONFIG));
    record.amplitudes = Digests::new();
    for name in folder.drafted() {
        let digest = digest_of_file(&folder.path_in_draft(name)).unwrap_or_default();
        record.amplitudes.insert(name.clone(), digest);
    }

    // A result that differs is damaged or foreign, whereas Kira's job is there to be edited.
    let computed = BTreeSet::from_iter(
        homes
            .keys()
            .flat_map(|prefix| {
                results(&root, prefix)
                    .into_iter()
                    .chain(TENSOR_FILES.map(|name| format!("{prefix}{name}")))
            })
            .filter(|name| !name.ends_with("jobs.yaml")),
    );
    let mut outdated_homes = BTreeSet::new();
    let mut staying = BTreeSet::new();
    let names: BTreeSet<&String> = record.amplitudes.keys().chain(earlier.keys()).collect();
    for name in names {
        let path = root.join(name);
        let (old, new) = (earlier.get(name), record.amplitudes.get(name));
        let is_as_in = |digest: Option<&String>| {
            digest.is_some_and(|digest| is_file_with_digest(&path, digest))
        };
        let keeps_edits = old == new && !overwrite && !computed.contains(name);
        if is_as_in(new) || (path.exists() && keeps_edits) {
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
        check_keeps_tables(&root, prefix, families.as_ref())?;
        let config = format!("{prefix}{CONFIG}");
        if renew_config(&mut folder, &config, families.as_ref(), &in_config, overwrite)?
            || outdated_homes.contains(prefix.as_str())
        {
            remove_results(&mut folder, prefix, &record.amplitudes, overwrite)?;
        }
    }
    folder.add(RECORD_FILE.to_owned(), &record.text())?;
    folder.commit()
}

/// Fails if the folder has reduction tables, and these are other families than it has now.
///
/// The tables would later pass for those of the new families. They may have taken weeks, so not even
/// `--overwrite` removes them.
pub(in crate::job) fn check_keeps_tables(
    root: &Path,
    prefix: &str,
    families: Option<&Families>,
) -> Result<()> {
    let home = root.join(prefix);
    let Some(table) = reducers_work(&home).into_iter().next() else { return Ok(()) };
    let Ok(present) = Families::read_view(&home.join(CONFIG), View::Original) else {
        return Ok(());
    };
    let fingerprint = |families: &Families| FamilyNames::new(families, 0).fingerprint;
    if families.map(fingerprint) == Some(fingerprint(&present)) {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} belongs to a reduction for other families than this run has",
        table.display()
    ))
    .with_help("move it away, or name another folder with -o"))
}

/// The names of the files that the folder's record has for the result of one process.
pub(in crate::job) fn recorded_result(root: &Path, prefix: &str) -> Vec<String> {
    let record = Record::read(root, true).unwrap_or_default();
    let names = record.amplitudes.keys().filter_map(|name| name.strip_prefix(prefix));
    names
        .filter(|name| name.starts_with("result.") || name.starts_with(RESULT_PIECES))
        .map(str::to_owned)
        .collect()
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
        None if MAIN_FILES.iter().any(|main| config.path.with_file_name(main).exists()) => {
            config.removal(&record)?
        }
        None => return Ok(false),
    };
    let rules = Program::Form.files()[0];
    let changes_rules = renewal.writes(rules) && config.path.join(rules).exists();
    renewal.draft(folder, prefix)?;
    Ok(changes_rules)
}

/// Removes the earlier results of one process, since they would pass for new ones. Those that are
/// among the `renewed` files are replaced instead.
fn remove_results(
    folder: &mut ManagedFolder,
    prefix: &str,
    renewed: &Digests,
    overwrite: bool,
) -> Result<()> {
    let root = folder.path().to_owned();
    for name in results(&root, prefix).into_iter().filter(|name| !renewed.contains_key(name)) {
        if !overwrite && !name.ends_with(".log") {
            return Err(outdated(&root.join(name)));
        }
        folder.remove(name);
    }
    Ok(())
}

/// Fails if the folder has a result for this process.
pub(in crate::job) fn check_has_no_result(root: &Path, prefix: &str) -> Result<()> {
    match results(root, prefix).iter().find(|name| !name.ends_with(".log")) {
        Some(name) => Err(outdated(&root.join(name))),
        None => Ok(()),
    }
}

fn outdated(result: &Path) -> Error {
    let result = result.display();
    Error::input(format!("{result} is a result that this run would outdate, so it is not removed"))
        .with_help("-o names another folder, and --overwrite removes the results")
}

/// The results and the logs of one process, with `result.h` first.
pub(in crate::job) fn results(root: &Path, prefix: &str) -> Vec<String> {
    let files = ["result.h", "result.m", "result.jsonl", "integrals.txt", MASTERS_FILE, SIMPLIFIED];
    let mut names = Vec::from(files.map(|name| format!("{prefix}{name}")));
    names.extend(entries(root, &format!("{prefix}{RESULT_PIECES}"), |name| name.ends_with(".zst")));
    names.extend(EXPORTED.map(|name| format!("{prefix}{name}")));
    names.extend(entries(root, &format!("{prefix}fire/"), |name| name.ends_with(".integrals.m")));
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
pub(in crate::job) fn entries(
    root: &Path,
    prefix: &str,
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<String> {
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
