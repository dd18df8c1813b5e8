//! Writes the folder of `grc apply`.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::ThreadPool;

use super::source::{Home, homes};
use super::{Reduced, Reduction};
use crate::engine::{check_threads, thread_pool};
use crate::error::{Error, Result};
use crate::format::computed::ResultFormat;
use crate::format::text::{joined, on_one_line};
use crate::job::amplitudes::renewal::{self, REQUEST, RESULT_PIECES};
use crate::job::folder::{ManagedFolder, digest_of_file};
use crate::job::output::is_null_device;
use crate::job::progress::Event;
use crate::reduction::{
    Export, MASTERS_FILE, Output, Point, Spool, StoredResult, Substitution, Tables, Vocabulary,
    default_tables, list_of_masters, simplifying_program,
};
use crate::syntax::unknown;

/// The last power of ε that a series may have.
const MOST_ORDER: i16 = 50;

/// What is to be done for one process.
struct Task<'a> {
    home: &'a Home,
    tables: Vec<PathBuf>,
    point: Option<Point>,
}

pub(super) fn write(
    reduction: &Reduction,
    root: &Path,
    observer: &mut dyn FnMut(Event),
) -> Result<Vec<Reduced>> {
    check_threads(reduction.threads)?;
    let homes = homes(&reduction.folder)?;
    check(reduction, &homes, root)?;
    let tasks: Vec<Task> =
        homes.iter().map(|home| Task::new(reduction, home)).collect::<Result<_>>()?;
    let mut folder = ManagedFolder::open(root)?;
    for task in &tasks {
        let prefix = &task.home.prefix;
        let request = task.request(reduction);
        let name = format!("{prefix}{REQUEST}");
        if !reduction.overwrite
            && fs::read_to_string(root.join(&name)).ok().as_ref() != Some(&request)
        {
            renewal::check_has_no_result(root, prefix)?;
        }
        folder.add(name, &request)?;
    }
    let pool = thread_pool(reduction.threads)?;
    let mut all = Vec::new();
    let mut families = BTreeMap::new();
    for task in &tasks {
        let home = task.home;
        copy(home, &home.companions(), &mut folder)?;
        all.push(match &home.vocabulary {
            Some(vocabulary) => task.reduce(reduction, vocabulary, &mut folder, &pool, observer)?,
            None => {
                observer(Event::Warning(&format!(
                    "{} has no integrals, so it is copied as it is",
                    home.path.display()
                )));
                copy(home, &home.files, &mut folder)?;
                Reduced::default()
            }
        });
        families
            .insert(home.prefix.clone(), home.vocabulary.as_ref().map(|own| own.families.clone()));
    }
    renewal::commit(folder, families, reduction.overwrite)?;
    Ok(all)
}

/// Refuses the settings that do not fit each other or the folders.
fn check(reduction: &Reduction, homes: &[Home], root: &Path) -> Result<()> {
    let is_root = |folder: &Path| same_file::is_same_file(folder, root).unwrap_or(false);
    let is_part_of_root = reduction
        .folder
        .file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with("process"))
        && is_root(&reduction.folder.join(".."));
    let mut vocabularies = homes.iter().filter_map(|home| home.vocabulary.as_ref());
    let first = vocabularies.clone().next();
    let has_given_files = !reduction.tables.is_empty() || !reduction.masters.is_empty();
    let problem = if is_root(&reduction.folder)
        || is_part_of_root
        || homes.iter().any(|home| is_root(&home.path))
    {
        "the new result would replace the one that it is made from, so -o must name another folder"
            .to_owned()
    } else if homes.iter().any(|home| is_in_own_subfolder(root, &home.path)) {
        format!("{} is a part of the old result, so -o must name another folder", root.display())
    } else if let Some(input) = replaced_input(reduction, homes, root) {
        format!("the new result would replace {}, so -o must name another folder", input.display())
    } else if is_null_device(root) {
        "the new result needs a folder".to_owned()
    } else if reduction.eps_order.is_some() && reduction.point.is_none() {
        "--eps-order is for a series, which needs the values of --at".to_owned()
    } else if reduction.eps_order.is_some_and(|order| !(-MOST_ORDER..=MOST_ORDER).contains(&order))
    {
        format!("--eps-order must be from -{MOST_ORDER} to {MOST_ORDER}")
    } else if reduction.point.is_some() && !reduction.exports.is_empty() {
        "an export needs the exact result, so it cannot be combined with --at".to_owned()
    } else if has_given_files
        && vocabularies.any(|own| Some(own.fingerprint()) != first.map(Vocabulary::fingerprint))
    {
        format!(
            "the processes in {} have different families, so give one of its subfolders with its tables",
            reduction.folder.display()
        )
    } else {
        return Ok(());
    };
    Err(Error::input(problem))
}

/// Whether a path lies in one of the subfolders that a result has for its own files.
fn is_in_own_subfolder(path: &Path, home: &Path) -> bool {
    let (Ok(path), Ok(home)) = (fs::canonicalize(path), fs::canonicalize(home)) else {
        return false;
    };
    let exports = Export::ALL.map(Export::name);
    let mut own = ["config", "integrals", "results", RESULT_PIECES].into_iter().chain(exports);
    own.any(|name| path.starts_with(home.join(name)))
}

/// A given table or list that lies where the new folder has a result.
fn replaced_input<'a>(
    reduction: &'a Reduction,
    homes: &[Home],
    root: &Path,
) -> Option<&'a PathBuf> {
    let replaced =
        Vec::from_iter(homes.iter().flat_map(|home| renewal::results(root, &home.prefix)));
    reduction.tables.iter().chain(&reduction.masters).find(|input| {
        replaced.iter().any(|name| same_file::is_same_file(input, root.join(name)).unwrap_or(false))
    })
}

fn copy(home: &Home, names: &[String], folder: &mut ManagedFolder) -> Result<()> {
    for name in names {
        let path = home.path.join(name);
        let mut from = File::open(&path).map_err(|cause| Error::reading(path.display(), &cause))?;
        let copied = folder.create(format!("{}{name}", home.prefix)).and_then(|mut to| {
            io::copy(&mut from, &mut to)?;
            to.flush()
        });
        copied.map_err(|cause| folder.failure(&cause))?;
    }
    Ok(())
}

/// The given values in the order of the invariants. Each of those must have exactly one.
fn point(reduction: &Reduction, vocabulary: &Vocabulary) -> Result<Option<Point>> {
    let Some(given) = &reduction.point else { return Ok(None) };
    let families = &vocabulary.families;
    let names = || families.kinematics.invariants.iter().map(|(name, _)| name.as_str());
    if let Some((name, _)) = given.iter().find(|(name, _)| names().all(|own| own != name)) {
        return Err(unknown("invariant", name, names()));
    }
    let value = |name: &str| match Vec::from_iter(given.iter().filter(|(own, _)| own == name))[..] {
        [only] => Ok(only.clone()),
        _ => Err(Error::input(format!(
            "--at must give one value for each of {}",
            joined(names(), ", ")
        ))),
    };
    let loops = families.list.iter().map(|family| family.names.loops.len()).max().unwrap_or(0);
    let order = reduction.eps_order.map_or(2 * loops as i32, i32::from);
    Ok(Some(Point { values: names().map(value).collect::<Result<_>>()?, order }))
}

impl<'a> Task<'a> {
    fn new(reduction: &Reduction, home: &'a Home) -> Result<Self> {
        let mut task = Self { home, tables: Vec::new(), point: None };
        let Some(vocabulary) = &home.vocabulary else { return Ok(task) };
        for export in &reduction.exports {
            export.check(&vocabulary.families, vocabulary.format)?;
        }
        task.point = point(reduction, vocabulary)?;
        task.tables = if reduction.tables.is_empty() {
            default_tables(&home.path)
        } else {
            reduction.tables.clone()
        };
        let is_zero =
            fs::metadata(home.path.join("integrals.txt")).is_ok_and(|list| list.len() == 0);
        if task.tables.is_empty()
            && !is_zero
            && reduction.masters.is_empty()
            && task.own_masters().is_none()
        {
            return Err(Error::input(format!(
                "{} has no table in results/*/ or in fire/",
                home.path.display()
            ))
            .with_help("run Kira or FIRE there, or name the tables with --table"));
        }
        Ok(task)
    }

    /// The list of a result that has been reduced before.
    fn own_masters(&self) -> Option<PathBuf> {
        Some(self.home.path.join(MASTERS_FILE)).filter(|path| path.is_file())
    }

    /// The text of `request.txt`, which tells this run from any that would give other files.
    fn request(&self, reduction: &Reduction) -> String {
        let earlier = fs::read_to_string(self.home.path.join(REQUEST)).unwrap_or_default();
        let of_process = earlier
            .lines()
            .filter(|line| line.starts_with("process:") || line.starts_with("options:"));
        let mut text = String::from_iter(of_process.map(|line| format!("{line}\n")));
        for (kind, paths) in [
            ("result", &self.home.paths()),
            ("table", &self.tables),
            ("masters", &reduction.masters),
        ] {
            for path in paths {
                let name =
                    on_one_line(&path.file_name().unwrap_or_default().to_string_lossy(), &[]);
                // A pipe can be read only once.
                let digest =
                    path.is_file().then(|| digest_of_file(path)).flatten().unwrap_or_default();
                writeln!(text, "{kind}: {name} {digest}").ok();
            }
        }
        text.extend(
            reduction.unit.as_ref().map(|unit| format!("unit: {}\n", on_one_line(unit, &[]))),
        );
        text.extend(self.point.as_ref().map(|point| format!("series: {point}\n")));
        text
    }

    fn read_tables<'v>(
        &self,
        reduction: &Reduction,
        vocabulary: &'v Vocabulary,
        spool: &mut Spool,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Tables<'v>> {
        let mut tables = Tables::new(vocabulary);
        for list in reduction.masters.iter().cloned().chain(self.own_masters()) {
            tables.add_masters(&list)?;
        }
        for path in &self.tables {
            if reduction.tables.is_empty() {
                observer(Event::Note(&format!("reading {}", path.display())));
            }
            tables.add_table(
                path,
                reduction.unit.as_deref(),
                !reduction.masters.is_empty(),
                spool,
            )?;
        }
        if self.tables.is_empty() && reduction.unit.is_some() {
            observer(Event::Note("--unit has no effect here: there is no table"));
        }
        Ok(tables)
    }

    fn reduce(
        &self,
        reduction: &Reduction,
        vocabulary: &Vocabulary,
        folder: &mut ManagedFolder,
        pool: &ThreadPool,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Reduced> {
        let mut spool = Spool::new(&folder.path_in_draft(""))?;
        let result = StoredResult::read(&self.home.paths(), vocabulary, &mut spool, pool)?;
        let mut tables = self.read_tables(reduction, vocabulary, &mut spool, observer)?;
        tables.check(&mut spool, pool)?;
        let substitution = Substitution::new(&result, &mut tables, &vocabulary.families)?;
        if let Some(warning) = &substitution.warning {
            observer(Event::Warning(warning));
        }

        let prefix = &self.home.prefix;
        let name = format!("{prefix}result.{}", vocabulary.format.extension());
        let shown = folder.path().join(&name).display().to_string();
        let mut file = folder.create(name).map_err(|cause| folder.failure(&cause))?;
        let output = Output {
            vocabulary,
            spool: &spool,
            result: &result,
            tables: &tables,
            substitution: &substitution,
            pool,
        };
        let masters = output.write(self.point.as_ref(), &mut file, &shown)?;
        file.flush().map_err(|cause| folder.failure(&cause))?;

        let masters = list_of_masters(&masters, &vocabulary.families);
        folder.add(
            format!("{prefix}{MASTERS_FILE}"),
            &String::from_iter(masters.iter().map(|line| format!("{line}\n"))),
        )?;
        let declarations = format!("{prefix}process.h");
        if self.point.is_some() && folder.drafted().contains(&declarations) {
            folder.append(&declarations, "Symbol eps;\n")?;
        }
        if vocabulary.format == ResultFormat::Form && self.point.is_none() {
            folder.add(
                format!("{prefix}simplify.frm"),
                &simplifying_program(vocabulary, &result.header),
            )?;
        }
        Ok(Reduced { integrals: substitution.integrals, rules: tables.rule_count(), masters })
    }
}
