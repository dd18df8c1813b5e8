//! The files of a UFO folder, and which of their statements Python would run.
//!
//! An `if` is followed when its condition is made of constants from the model's own files.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::syntax::Source;
use crate::syntax::expression::{self, Formula};
use crate::syntax::python::{self, Data, Line};

/// Files that import each other are followed this deep.
const IMPORT_DEPTH: usize = 8;

#[derive(Clone, PartialEq)]
enum Constant {
    Number(f64),
    Text(String),
    None,
}

impl Constant {
    fn of(truth: bool) -> Self {
        Self::Number(u8::from(truth).into())
    }

    fn is_true(&self) -> bool {
        match self {
            Self::Number(number) => *number != 0.0,
            Self::Text(text) => !text.is_empty(),
            Self::None => false,
        }
    }
}

type Constants = FxHashMap<String, Constant>;

pub(super) struct Package<'a> {
    pub folder: &'a Path,
    /// The constants of each file that a condition has named.
    modules: RefCell<FxHashMap<String, Constants>>,
    opened: RefCell<Vec<PathBuf>>,
}

/// An open block of Python code. A field is `None` where only running the code could tell.
struct Block {
    indent: usize,
    runs: Option<bool>,
    /// Whether this or an earlier branch of the same `if` runs.
    is_settled: Option<bool>,
}

impl<'a> Package<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, modules: RefCell::default(), opened: RefCell::default() }
    }

    pub fn source(&self, file: &str) -> Result<Source> {
        self.source_at(&self.folder.join(file))
    }

    pub fn source_at(&self, path: &Path) -> Result<Source> {
        self.opened.borrow_mut().push(path.to_owned());
        Source::read(path)
    }

    pub fn optional_source(&self, file: &str) -> Result<Option<Source>> {
        self.folder.join(file).exists().then(|| self.source(file)).transpose()
    }

    /// The files that were read.
    pub fn files(&self) -> Vec<PathBuf> {
        self.opened.borrow().clone()
    }

    /// Visits each statement that may run, with whether it surely runs once.
    pub fn for_each_statement<'s>(
        &self,
        source: &'s Source,
        visit: impl FnMut(Line<'s>, bool) -> Result<()>,
    ) -> Result<()> {
        self.follow(source, 0, visit).map(drop)
    }

    fn follow<'s>(
        &self,
        source: &'s Source,
        depth: usize,
        mut visit: impl FnMut(Line<'s>, bool) -> Result<()>,
    ) -> Result<Constants> {
        let mut scope =
            Scope { package: self, depth, constants: Constants::default(), aliases: Vec::new() };
        let mut blocks: Vec<Block> = Vec::new();
        python::for_each_line(source, |line| {
            crate::interrupt::check()?;
            let closed = blocks.partition_point(|block| block.indent < line.indent);
            let before = blocks.drain(closed..).next();
            let is_skipped = blocks.iter().any(|block| block.runs == Some(false));
            let is_sure = blocks.iter().all(|block| block.runs == Some(true))
                && (line.indent == 0 || !blocks.is_empty());
            if line.header.is_some() {
                blocks.push(scope.open(&line, before));
            }
            if is_skipped {
                return Ok(());
            }
            scope.note(&line, is_sure);
            visit(line, is_sure)
        })?;
        Ok(scope.constants)
    }
}

/// What one file knows so far.
struct Scope<'a> {
    package: &'a Package<'a>,
    depth: usize,
    constants: Constants,
    /// `import module as alias`.
    aliases: Vec<(String, String)>,
}

impl Scope<'_> {
    fn open(&self, header: &Line, before: Option<Block>) -> Block {
        let condition = || self.value(header.value.text).map(|value| value.is_true());
        let earlier = before.and_then(|block| block.is_settled);
        let (earlier, own) = match header.header {
            Some("if") => (Some(false), condition()),
            Some("elif") => (earlier, condition()),
            Some("else") => (earlier, Some(true)),
            _ => (None, None),
        };
        let (runs, is_settled) = match (earlier, own) {
            (Some(true), _) => (Some(false), Some(true)),
            (Some(false), own) => (own, own),
            (None, own) => (own.filter(|holds| !holds), own.filter(|&holds| holds)),
        };
        Block { indent: header.indent, runs, is_settled }
    }

    /// Keeps track of assignments and imports.
    fn note(&mut self, line: &Line, is_sure: bool) {
        let Some(target) = line.target else {
            let words: Vec<&str> = line
                .text
                .split(|letter: char| !letter.is_alphanumeric() && !"_.*".contains(letter))
                .filter(|word| !word.is_empty())
                .collect();
            match words[..] {
                ["import", ref names @ ..] | ["from", ".", "import", ref names @ ..] => {
                    let aliases = names.windows(3).filter(|three| three[1] == "as");
                    self.aliases.extend(aliases.map(|three| (three[2].into(), three[0].into())));
                }
                ["from", module, "import", ref names @ ..] => self.import(module, names),
                ["if" | "elif", ..] => {}
                // Such as `flag += 1` or `for flag in …`: whatever it names may have changed.
                _ if !matches!(line.value.data, Data::Call(..) | Data::Text(_)) => {
                    self.constants.retain(|name, _| !words.contains(&name.as_str()));
                }
                _ => {}
            }
            return;
        };
        let may_be_constant = matches!(line.value.data, Data::Word | Data::Text(_) | Data::Other);
        let value = if is_sure && may_be_constant { self.value(line.value.text) } else { None };
        let assign = |constants: &mut Constants, name: &str| match value {
            Some(value) => constants.insert(name.to_owned(), value),
            None => constants.remove(name),
        };
        match target.split_once('.') {
            Some((module, name)) => self.in_module(module, |constants| assign(constants, name)),
            None => assign(&mut self.constants, target),
        };
    }

    fn import(&mut self, module: &str, names: &[&str]) {
        let offered = self.in_module(module.trim_start_matches('.'), |known| known.clone());
        for (index, &name) in names.iter().enumerate() {
            let local = if let [_, "as", alias, ..] = names[index..] { alias } else { name };
            match offered.get(name) {
                _ if name == "*" => self.constants.extend(offered.clone()),
                Some(value) => {
                    self.constants.insert(local.to_owned(), value.clone());
                }
                None => {}
            }
        }
    }

    /// Acts on the constants of a module. One that is not among the model's files, or cannot be
    /// read, has none.
    fn in_module<T>(&self, name: &str, act: impl FnOnce(&mut Constants) -> T) -> T {
        let aliased = self.aliases.iter().rfind(|(alias, _)| alias == name);
        let name = aliased.map_or(name, |(_, module)| module);
        let package = self.package;
        if !package.modules.borrow().contains_key(name) && self.depth < IMPORT_DEPTH {
            // An import that goes round in a circle finds this empty entry.
            package.modules.borrow_mut().insert(name.to_owned(), Constants::default());
            if let Ok(Some(source)) = package.optional_source(&format!("{name}.py"))
                && let Ok(constants) = package.follow(&source, self.depth + 1, |_, _| Ok(()))
            {
                package.modules.borrow_mut().insert(name.to_owned(), constants);
            }
        }
        act(package.modules.borrow_mut().entry(name.to_owned()).or_default())
    }

    fn value(&self, text: &str) -> Option<Constant> {
        self.evaluate(&expression::parse(text).ok()?)
    }

    fn evaluate(&self, formula: &Formula) -> Option<Constant> {
        Some(match formula {
            Formula::Real(number) => Constant::Number(*number),
            Formula::Text(text) if !text.contains('\\') => Constant::Text((*text).to_owned()),
            Formula::Name("True") => Constant::of(true),
            Formula::Name("False") => Constant::of(false),
            Formula::Name("None") => Constant::None,
            Formula::Name(name) => self.constants.get(*name)?.clone(),
            Formula::Attribute(module, name) => {
                let Formula::Name(module) = **module else { return None };
                self.in_module(module, |constants| constants.get(*name).cloned())?
            }
            Formula::Not(inner) => Constant::of(!self.evaluate(inner)?.is_true()),
            Formula::Negative(inner) => match self.evaluate(inner)? {
                Constant::Number(number) => Constant::Number(-number),
                _ => return None,
            },
            Formula::Chain(first, others) => self.chain(self.evaluate(first)?, others)?,
            _ => return None,
        })
    }

    fn chain(&self, mut left: Constant, others: &[(&str, Formula)]) -> Option<Constant> {
        for (operator, right) in others {
            if (*operator == "or" && left.is_true()) || (*operator == "and" && !left.is_true()) {
                return Some(left);
            }
            let right = self.evaluate(right)?;
            let holds = match (*operator, &left, &right) {
                ("or" | "and", ..) => true,
                ("==" | "is", ..) => left == right,
                ("!=" | "is not", ..) => left != right,
                ("<", Constant::Number(a), Constant::Number(b)) => a < b,
                ("<=", Constant::Number(a), Constant::Number(b)) => a <= b,
                (">", Constant::Number(a), Constant::Number(b)) => a > b,
                (">=", Constant::Number(a), Constant::Number(b)) => a >= b,
                _ => return None,
            };
            if !holds {
                return Some(Constant::of(false));
            }
            left = right;
        }
        Some(if expression::is_comparison(others[0].0) { Constant::of(true) } else { left })
    }
}
