//! Reads `.prc` files.

use std::path::Path;

use super::{Bound, Filter, Process, Side, Switch};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Model;
use crate::syntax::statements::{Relation, Statement, Statements, count};
use crate::syntax::{Source, unknown};

const KEYWORDS: [&str; 9] = [
    "Initial",
    "Final",
    "Loop",
    "Filter",
    "Exclude",
    "Symmetrize",
    "Lines",
    "FermionLoops",
    "Pend",
];

/// The processes of a `.prc` file, which share one model.
#[derive(Debug)]
#[non_exhaustive]
pub struct ProcessFile {
    /// The model that the file names, or the one given instead.
    pub model: Model,
    /// One process for each block and each value in its lists of orders.
    pub processes: Vec<Process>,
}

impl ProcessFile {
    /// A commented process file for the paper's sample.
    pub const SAMPLE: &str = include_str!("../../models/sample.prc");

    /// Reads a file. Its model is looked for beside it, unless `model` replaces it.
    pub fn read(path: impl AsRef<Path>, model: Option<Model>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_source(&Source::read(path)?, path.parent().unwrap_or(Path::new("")), model)
    }

    /// Reads the text of a process file. `name` appears in messages.
    pub fn parse(name: &str, text: &str, model: Option<Model>) -> Result<Self> {
        Self::from_source(&Source::new(name, text), Path::new(""), model)
    }

    fn from_source(source: &Source, folder: &Path, mut model: Option<Model>) -> Result<Self> {
        let mut statements = Statements::new(source);
        let (mut named, mut processes) = (None, Vec::new());
        while let Some(found) = statements.read()? {
            if found.is("Model") {
                let name = found.word(source)?;
                if *named.get_or_insert(name) != name {
                    return Err(source
                        .error(found.key, "`Model` is given twice; a process file has one model"));
                }
                if model.is_none() {
                    model = Some(
                        Model::load_beside(Path::new(name), folder)
                            .map_err(|error| source.locate(name, error))?,
                    );
                }
            } else if found.is("Process") {
                let missing = || {
                    source.error(found.key, "`Model=\"...\";` must come before the first process")
                };
                let model = model.as_ref().ok_or_else(missing)?;
                let block = statements.block(&found, "Pend", &["Process", "Model"])?;
                let reader = BlockReader { source, model, block: &block };
                processes.extend(reader.read(&found, limits::PROCESSES - processes.len())?);
            } else {
                return Err(source.locate(
                    found.key,
                    unknown("statement outside a process:", found.key, ["Model", "Process"]),
                ));
            }
        }
        match model.filter(|_| !processes.is_empty()) {
            Some(model) => Ok(Self { model, processes }),
            None => Err(source.error(source.end(), "the file has no `Process; ... Pend;` block")),
        }
    }
}

struct BlockReader<'a> {
    source: &'a Source,
    model: &'a Model,
    block: &'a [Statement<'a>],
}

impl<'a> BlockReader<'a> {
    fn read(&self, opening: &Statement, room: usize) -> Result<Vec<Process>> {
        let at_opening = |error| self.source.locate(opening.key, error);
        let mut process = Process::with_ids(self.model, Vec::new(), 0);
        process.request.switches = Switch::ALL.map(Switch::file_default);
        process.origin = Some(self.source.place(opening.key));
        let mut lists = Vec::new();
        for statement in self.block {
            self.apply(statement, &mut process, &mut lists)
                .map_err(|error| self.source.locate(statement.key, error))?;
        }
        let [initial, outgoing] = Side::BOTH.map(|side| {
            let key = side.keyword();
            let missing = || {
                Error::input(format!("this process has no `{key}`"))
                    .with_help(format!("write `{key}={{}};` for none"))
            };
            self.particles(
                self.block
                    .iter()
                    .find(|statement| statement.is(key))
                    .ok_or_else(missing)
                    .map_err(at_opening)?,
            )
        });
        let reaction = Process::new(self.model, &initial?, &outgoing?).map_err(at_opening)?.request;
        (process.request.externals, process.request.initial) =
            (reaction.externals, reaction.initial);
        let total = lists.iter().fold(1_usize, |total, (_, values): &(usize, Vec<u16>)| {
            total.saturating_mul(values.len())
        });
        if total > room {
            return Err(at_opening(Error::input(format!(
                "the file has more processes than the limit of {}",
                limits::PROCESSES
            ))));
        }
        let mut processes = vec![process];
        for (coupling, values) in lists {
            let with_order = |process: &Process, value: u16| {
                let mut process = process.clone();
                let bound = &mut process.request.orders[coupling];
                *bound = Some(
                    bound.unwrap_or(Bound::ANY).and(Bound::exactly(value)).map_err(at_opening)?,
                );
                Ok(process)
            };
            let each = processes
                .iter()
                .flat_map(|process| values.iter().map(|&value| with_order(process, value)));
            processes = each.collect::<Result<_>>()?;
        }
        Ok(processes)
    }

    fn apply(
        &self,
        statement: &Statement<'a>,
        process: &mut Process,
        lists: &mut Vec<(usize, Vec<u16>)>,
    ) -> Result<()> {
        let source = self.source;
        if let Some(switch) = Switch::ALL.into_iter().find(|switch| statement.is(switch.keyword()))
        {
            let word = statement.word(source)?;
            let answer = ["No", "Yes"].iter().position(|answer| answer.eq_ignore_ascii_case(word));
            process.set(
                switch,
                answer.ok_or_else(|| {
                    source.error(word, format!("expected `Yes` or `No`, found `{word}`"))
                })? == 1,
            );
        } else if statement.is("Loop") {
            process.set_loops(count(
                source,
                statement.word(source)?,
                "the number of loops",
                limits::LOOPS as i64,
            )? as u32)?;
        } else if statement.is("Filter") {
            let filters: Vec<Filter> = self.parsed(statement)?;
            // Flags may yet change the options, so only the filters themselves are judged here.
            Process::with_ids(self.model, Vec::new(), 0).set_filters(&filters).selection()?;
            process.set_filters(&filters);
        } else if statement.is("Symmetrize") {
            process.set_symmetrized(&self.parsed(statement)?);
        } else if statement.is("Exclude") {
            process.set_excluded(&self.particles(statement)?)?;
        } else if statement.is("Lines") || statement.is("FermionLoops") {
            self.count_bound(statement, process)?;
        } else if !Side::BOTH.iter().any(|side| statement.is(side.keyword())) {
            self.order(statement, process, lists)?;
        }
        Ok(())
    }

    fn parsed<T: std::str::FromStr<Err = Error>>(&self, statement: &Statement) -> Result<Vec<T>> {
        let words = statement.words(self.source)?;
        words
            .iter()
            .map(|word| word.parse().map_err(|error| self.source.locate(word, error)))
            .collect()
    }

    fn particles(&self, statement: &Statement<'a>) -> Result<Vec<&'a str>> {
        self.known(statement.words(self.source)?)
    }

    fn known(&self, names: Vec<&'a str>) -> Result<Vec<&'a str>> {
        let mut seen = rustc_hash::FxHashSet::default();
        for name in names.iter().filter(|name| seen.insert(**name)) {
            self.model.particle_id(name).map_err(|error| self.source.locate(name, error))?;
        }
        Ok(names)
    }

    fn bound(&self, statement: &Statement, what: &str) -> Result<Bound> {
        let missing =
            || Error::input(format!("`{}` needs `=`, `<=` or `>=` and a number", statement.key));
        let word = statement.value.as_ref().ok_or_else(missing)?.word(self.source)?;
        let value = count(self.source, word, what, limits::PROCESS_ORDER)? as u16;
        Ok(match statement.relation {
            Relation::Equal => Bound::exactly(value),
            Relation::AtMost => Bound::at_most(value),
            Relation::AtLeast => Bound::at_least(value),
        })
    }

    fn count_bound(&self, statement: &Statement<'a>, process: &mut Process) -> Result<()> {
        let names = self.known(
            statement.subjects.iter().map(|name| name.word(self.source)).collect::<Result<_>>()?,
        )?;
        let ids = process.with_antiparticles(&names)?;
        let earlier = if statement.is("Lines") {
            &process.request.lines
        } else {
            &process.request.fermion_loops
        };
        let earlier =
            earlier.iter().find(|old| old.particles == ids).map_or(Bound::ANY, |old| old.bound);
        let bound = earlier.and(self.bound(statement, "a count")?)?;
        if statement.is("Lines") {
            process.bound_lines(&names, bound)
        } else {
            process.bound_fermion_loops(&names, bound)
        }?;
        Ok(())
    }

    fn order(
        &self,
        statement: &Statement,
        process: &mut Process,
        lists: &mut Vec<(usize, Vec<u16>)>,
    ) -> Result<()> {
        let (source, couplings) = (self.source, self.model.couplings());
        if !couplings.iter().any(|coupling| statement.is(coupling)) {
            let known = couplings
                .iter()
                .map(String::as_str)
                .chain(Switch::ALL.map(Switch::keyword))
                .chain(KEYWORDS);
            return Err(unknown("option or coupling", statement.key, known));
        }
        let coupling = self.model.coupling_index(statement.key)?;
        if statement.relation != Relation::Equal && statement.subjects.is_empty() {
            let bound = &mut process.request.orders[coupling];
            *bound = Some(bound.unwrap_or(Bound::ANY).and(self.bound(statement, "an order")?)?);
            return Ok(());
        }
        let words = statement.words(source)?;
        let values = words
            .iter()
            .map(|word| Ok(count(source, word, "an order", limits::PROCESS_ORDER)? as u16));
        let mut values = values.collect::<Result<Vec<_>>>()?;
        values.sort_unstable_by(|a, b| b.cmp(a));
        if values.is_empty() || values.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Error::input(
                "a list of orders needs at least one value, and each only once",
            ));
        }
        lists.push((coupling, values));
        Ok(())
    }
}
