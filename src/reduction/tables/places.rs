//! Where Kira and FIRE put their tables, and what the files beside a table say about it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::family::{FAMILIES_FILE, Families, View};
use crate::syntax::Source;

/// The entries of a folder, in order. One that cannot be read has none.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()),
    );
    paths.sort();
    paths
}

/// The name of a file, without an ending that says how it is compressed.
fn plain_name(path: &Path) -> &str {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(name)
}

/// The tables that Kira's job and FIRE's configuration in the folder of a result lead to.
pub(crate) fn default_tables(folder: &Path) -> Vec<PathBuf> {
    let kira_folders = [folder.to_owned()].into_iter().chain(entries(&folder.join("config")));
    let of_families = kira_folders.flat_map(|own| entries(&own.join("results")));
    let mut tables = Vec::from_iter(of_families.flat_map(|own| entries(&own)));
    tables.retain(|path| {
        let name = plain_name(path);
        name.starts_with("kira_") && (name.ends_with(".inc") || name.ends_with(".m"))
    });
    // One list may be exported for both FORM and Mathematica, or be there both plain and compressed.
    tables.dedup_by_key(|path| path.with_file_name(plain_name(path)).with_extension(""));
    tables.extend(
        entries(&folder.join("fire"))
            .into_iter()
            .filter(|path| plain_name(path).ends_with(".tables")),
    );
    tables
}

/// The tables in the folder of a result, and the start files and databases that FIRE would use again.
pub(crate) fn reducers_work(folder: &Path) -> Vec<PathBuf> {
    let is_reused =
        |path: &PathBuf| path.extension().is_some_and(|it| it == "start" || it == "database");
    let mut work = default_tables(folder);
    work.extend(entries(&folder.join("fire")).into_iter().filter(is_reused));
    work
}

/// The folder `results` of a table that is still in `results/FAMILY`.
fn kira_results(table: &Path) -> Option<PathBuf> {
    let results = fs::canonicalize(table).ok()?.parent()?.parent()?.to_owned();
    results.ends_with("results").then_some(results)
}

/// The whole path of a table's folder, if that is the subfolder `fire` of a result.
fn folder_of_fire(folder: &Path) -> Option<PathBuf> {
    fs::canonicalize(folder).ok().filter(|own| own.ends_with("fire"))
}

/// The lists of masters beside a table, and those of the other families of its run.
pub(super) fn kira_masters(table: &Path, families: &Families) -> Vec<PathBuf> {
    let mut folders = Vec::from_iter(table.parent().map(Path::to_owned));
    if let Some(results) = kira_results(table) {
        folders.extend(families.names().map(|name| results.join(name)));
    }
    let list = |folder: PathBuf| {
        ["masters.final", "masters"]
            .map(|name| folder.join(name))
            .into_iter()
            .find(|path| path.is_file())
    };
    folders.into_iter().filter_map(list).collect()
}

/// The `symbol_to_replace_by_one` of the run that made a table. Fails if that run had other families.
pub(super) fn kira_unit(table: &Path, families: &Families) -> Result<Option<String>> {
    let theirs = families_of_run(table, kira_results(table), families)?;
    Ok(theirs.and_then(|theirs| theirs.kinematics.unit.clone()))
}

/// The families beside the folder that a reducer wrote a table into. Fails if they are not the result's.
fn families_of_run(
    table: &Path,
    output: Option<PathBuf>,
    families: &Families,
) -> Result<Option<Families>> {
    let config = output.map(|output| output.with_file_name("config"));
    let Some(config) = config.filter(|config| config.join(FAMILIES_FILE).is_file()) else {
        return Ok(None);
    };
    let theirs = Families::read_view(&config, View::Kira)?;
    if let Some(name) = families.first_difference_in_kira(&theirs)? {
        return Err(Error::input(format!(
            "{} is for other families: {name} or its kinematics are not the same in {} as in the result",
            table.display(),
            config.display()
        )));
    }
    Ok(Some(theirs))
}

/// The number of each `#problem` with the name of its start file, if a configuration has this `#output`.
fn configured_problems(config: &str, output: &str) -> BTreeMap<u32, String> {
    let (mut problems, mut has_output) = (BTreeMap::new(), false);
    for line in config.lines() {
        let words =
            Vec::from_iter(line.split([' ', '\t', '|', '/']).filter(|word| !word.is_empty()));
        match words[..] {
            ["#output", .., name] => has_output |= name == output,
            ["#problem", number, .., start] => {
                let stem = start.split('.').next().unwrap_or(start);
                problems.extend(number.parse().ok().map(|number| (number, stem.to_owned())));
            }
            _ => {}
        }
    }
    if has_output { problems } else { BTreeMap::new() }
}

/// FIRE knows a family only by a number. This finds the place of the family of each of those in a table.
/// Fails if the table lies in the folder of a result with other families.
pub(super) fn families_of_problems(
    table: &Path,
    problems: &BTreeSet<u32>,
    families: &Families,
) -> Result<BTreeMap<u32, usize>> {
    let name = plain_name(table);
    let folder =
        table.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    families_of_run(table, folder_of_fire(folder), families)?;
    let configs = entries(folder).into_iter().filter(|path| plain_name(path).ends_with(".config"));
    let configured = BTreeMap::from_iter(
        configs
            .filter_map(|path| Source::read(&path).ok())
            .flat_map(|config| configured_problems(&config.text, name)),
    );
    let named = |name: &str| families.names().position(|own| own == name);
    let family = |problem: u32| {
        let count = families.list.len();
        let by_config = configured.get(&problem).and_then(|start| named(start));
        if problems.len() == 1 {
            by_config.or_else(|| named(name.split('.').next()?))
        } else if configured.contains_key(&problem) {
            by_config
        } else {
            by_config.or((problem as usize).checked_sub(1).filter(|&place| place < count))
        }
    };
    let unknown = |problem: u32| {
        Error::input(format!("{} does not say which family its problem {problem} is", table.display()))
            .with_help("name the file after its family, as in F1.tables, or keep FIRE's configuration beside it")
    };
    problems
        .iter()
        .map(|&problem| Ok((problem, family(problem).ok_or_else(|| unknown(problem))?)))
        .collect()
}
