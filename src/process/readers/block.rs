//! The statements of one `Process; ... Pend;` block.

use std::str::FromStr;

use super::{grace, select};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Model;
use crate::process::request::{color, groups};
use crate::process::{Bound, Filter, Gauge, Process, Side, Switch};
use crate::syntax::statements::{Relation, Statement, count, whole_number};
use crate::syntax::{Source, nearest, unknown};

const KEYWORDS: [&str; 15] = [
    "Initial",
    "Final",
    "Loop",
    "Gauge",
    "Filter",
    "Exclude",
    "Symmetrize",
    "FermionLoops",
    "Cut",
    "Legs",
    "Mass",
    "Relation",
    "DropPoles",
    "WithoutGhosts",
    "Pend",
];

/// The statements that say how the model is loaded.
pub(in crate::process) const MODEL_KEYWORDS: [&str; 5] =
    ["Restrict", "SplitVertices", "CounterTerms", "Rules", "Define"];

/// A coupling's name, and the orders in it that each make a process.
type OrderList<'a> = (&'a str, Vec<i32>);

pub(in crate::process) struct ProcessBlock<'a> {
    pub source: &'a Source,
    pub model: &'a Model,
    /// The gauge of a block that names none, if the file has one.
    pub gauge: Option<Gauge>,
    pub opening: &'a str,
    pub statements: &'a [Statement<'a>],
}

impl<'a> ProcessBlock<'a> {
    /// Whether the statement is one of later GRACE's. A coupling of the same name goes first.
    fn is_from_grace(&self, statement: &Statement) -> bool {
        grace::is_keyword(statement)
            && !self.model.couplings().iter().any(|name| statement.is(name))
    }

    /// Whether the key is a coupling or another function of the vertices. Those go before newer keywords.
    fn is_of_model(&self, statement: &Statement) -> bool {
        self.model.coupling_index(statement.key).is_ok()
            || self.model.is_sum_but_no_coupling(statement.key)
    }

    fn is_condition(&self, statement: &Statement) -> bool {
        let is_plain = statement.subjects.is_empty();
        if statement.is("Lines") {
            return is_plain || select::is_range_or_inverse(statement);
        }
        select::KEYWORDS.iter().any(|keyword| statement.is(keyword))
            && !(is_plain && self.model.couplings().iter().any(|name| statement.is(name)))
    }

    /// A note for each statement that has no effect.
    pub fn notes(&self) -> Result<Vec<Error>> {
        let passed_over = self.statements.iter().filter(|statement| self.is_from_grace(statement));
        passed_over.map(|statement| grace::note(self.source, statement)).collect()
    }

    /// The block's processes. It is an error if they are more than `room`.
    pub fn processes(&self, room: usize) -> Result<Vec<Process>> {
        let mut processes = Vec::new();
        for process in self.reactions().map_err(|error| self.source.locate(self.opening, error))? {
            processes.extend(self.with_statements(process, room - processes.len())?);
        }
        Ok(processes)
    }

    /// Applies the statements to a reaction. Lists of orders make several processes of it, at most `room`.
    pub(in crate::process) fn with_statements(
        &self,
        mut process: Process,
        room: usize,
    ) -> Result<Vec<Process>> {
        let at_opening = |error| self.source.locate(self.opening, error);
        let mut lists = Vec::new();
        if let Some(gauge) = self.gauge {
            process.set_gauge(gauge);
        }
        process.request.switches = Switch::ALL.map(Switch::file_default);
        process.has_default_selfe = true;
        process.origin = Some(self.source.place(self.opening));
        for statement in self.statements.iter().filter(|statement| !self.is_from_grace(statement)) {
            let applied = self.apply(statement, &mut process, &mut lists);
            applied.map_err(|error| self.source.locate(statement.key, error))?;
        }
        if lists.iter().map(|(_, orders)| orders.len()).fold(1, usize::saturating_mul) > room {
            let message =
                format!("the file has more processes than the limit of {}", limits::PROCESSES);
            return Err(at_opening(Error::input(message)));
        }
        let mut processes = vec![process];
        for (coupling, orders) in lists {
            for process in std::mem::take(&mut processes) {
                for &order in &orders {
                    let mut process = process.clone();
                    let bounded =
                        process.bound_order(coupling, Bound::signed(Some(order), Some(order)));
                    bounded.map_err(|error| self.source.locate(coupling, error))?;
                    processes.push(process);
                }
            }
        }
        Ok(processes)
    }

    /// The reaction of `Initial` and `Final`, or its subprocesses if they name groups.
    fn reactions(&self) -> Result<Vec<Process>> {
        let [initial, outgoing] = Side::BOTH.map(Side::keyword).map(|key| {
            let Some(statement) = self.statements.iter().find(|statement| statement.is(key)) else {
                // A misspelt keyword is the likelier fault, and has the better message.
                for statement in self.statements {
                    self.check_keyword(statement)?;
                }
                let error = Error::input(format!("this process has no `{key}`"));
                return Err(error.with_help(format!("write `{key}={{}};` for none")));
            };
            self.known(statement.words(self.source)?)
        });
        groups::subprocesses(self.model, &initial?, &outgoing?)
    }

    fn check_keyword(&self, statement: &Statement) -> Result<()> {
        let couplings = self.model.couplings().iter().map(String::as_str);
        let known = couplings
            .chain(Switch::ALL.map(Switch::keyword))
            .chain(KEYWORDS)
            .chain(select::KEYWORDS)
            .chain(color::KEYWORDS);
        if known.clone().any(|keyword| statement.is(keyword))
            || grace::is_keyword(statement)
            || color::keyword(statement).is_some()
            || self.model.is_sum_but_no_coupling(statement.key)
        {
            return Ok(());
        }
        if MODEL_KEYWORDS.iter().any(|keyword| statement.is(keyword)) {
            let message = format!(
                "`{}` concerns the model, so it must stand before the first process",
                statement.key
            );
            return Err(self.source.error(statement.key, message));
        }
        let error = match nearest(statement.key, known.clone()) {
            Some(_) => unknown("option or coupling", statement.key, known),
            None => unknown(
                "option or coupling",
                statement.key,
                self.model.couplings().iter().map(String::as_str),
            ),
        };
        Err(self.source.locate(statement.key, error))
    }

    /// Applies one statement. A list of orders is only added to `lists`.
    fn apply(
        &self,
        statement: &Statement<'a>,
        process: &mut Process,
        lists: &mut Vec<OrderList<'a>>,
    ) -> Result<()> {
        self.check_keyword(statement)?;
        let source = self.source;
        if self.is_condition(statement) {
            process.apply_selection(source, statement)?;
        } else if color::keyword(statement).is_some() && !self.is_of_model(statement) {
            process.apply_color(source, statement)?;
        } else if let Some(switch) =
            Switch::ALL.into_iter().find(|switch| statement.is(switch.keyword()))
        {
            process.set(switch, statement.answer(source)?);
        } else if self.is_kinematic(statement) {
            self.apply_kinematic(statement, process)?;
        } else {
            self.apply_other(statement, process, lists)?;
        }
        Ok(())
    }

    /// Whether the statement is about legs, masses or cuts. A coupling of the same name goes first,
    /// except before `Mass[…]`, which names particles.
    fn is_kinematic(&self, statement: &Statement) -> bool {
        match statement.key.to_lowercase().as_str() {
            "mass" if !statement.subjects.is_empty() => true,
            "mass" | "legs" | "relation" | "cut" | "droppoles" | "withoutghosts" => {
                !self.is_of_model(statement)
            }
            _ => false,
        }
    }

    fn apply_kinematic(&self, statement: &Statement<'a>, process: &mut Process) -> Result<()> {
        let source = self.source;
        match statement.key.to_lowercase().as_str() {
            "legs" => process.set_legs(&statement.words(source)?)?,
            "relation" => process.set_relations(&statement.words(source)?)?,
            "cut" => process.set_cut(&statement.words(source)?.join(";"))?,
            "droppoles" => process.set_drop_poles(statement.answer(source)?),
            "withoutghosts" => process.set_without_ghosts(statement.answer(source)?),
            _ => return self.apply_mass(statement, process),
        };
        Ok(())
    }

    /// Applies a statement such as `Mass[t, b]=m2;`.
    fn apply_mass(&self, statement: &Statement<'a>, process: &mut Process) -> Result<()> {
        let names = self.subjects(statement)?;
        let particles = names.iter().copied().filter(|name| !name.eq_ignore_ascii_case("all"));
        self.known(particles.collect())?;
        let (Some(value), Relation::Equal) = (&statement.value, &statement.relation) else {
            return Err(Error::input("write this as in `Mass[t, b]=m2;`"));
        };
        process.set_mass(&names, value.word(self.source)?)?;
        Ok(())
    }

    /// Applies a statement that chooses among the graphs. A key that is no keyword names a coupling.
    fn apply_other(
        &self,
        statement: &Statement<'a>,
        process: &mut Process,
        lists: &mut Vec<OrderList<'a>>,
    ) -> Result<()> {
        let source = self.source;
        match statement.key.to_lowercase().as_str() {
            // The reaction has been read already.
            "initial" | "final" => {}
            "gauge" if self.model.coupling_index("gauge").is_err() => {
                let word = statement.word(source)?;
                process.set_gauge(word.parse().map_err(|error| source.locate(word, error))?);
            }
            "loop" => {
                let word = statement.word(source)?;
                let loops = count(source, word, "the number of loops", limits::LOOPS as i64)?;
                process.set_loops(loops as u32)?;
            }
            "filter" => {
                let filters: Vec<Filter> = self.parsed(statement)?;
                // Flags may yet change the options, so only the filters themselves are judged here.
                Process::with_ids(self.model, Vec::new(), 0).set_filters(&filters).selection()?;
                process.set_filters(&filters);
            }
            "symmetrize" => {
                let mut sides = Vec::new();
                for word in statement.words(source)? {
                    sides.extend(Side::named(word).map_err(|error| source.locate(word, error))?);
                }
                process.set_symmetrized(&sides);
            }
            "exclude" => {
                process.set_excluded(&self.known(statement.words(source)?)?)?;
            }
            "lines" => {
                let particles = self.known(self.subjects(statement)?)?;
                process.bound_lines(&particles, self.bound(statement)?)?;
            }
            "fermionloops" => {
                let particles = self.known(self.subjects(statement)?)?;
                process.bound_fermion_loops(&particles, self.bound(statement)?)?;
            }
            _ if statement.relation != Relation::Equal && statement.subjects.is_empty() => {
                process.bound_order(statement.key, self.bound(statement)?)?;
            }
            _ => lists.push((statement.key, self.orders(statement)?)),
        }
        Ok(())
    }

    /// The names in the square brackets after a statement's key.
    fn subjects(&self, statement: &Statement<'a>) -> Result<Vec<&'a str>> {
        statement.subjects.iter().map(|name| name.word(self.source)).collect()
    }

    fn parsed<T: FromStr<Err = Error>>(&self, statement: &Statement) -> Result<Vec<T>> {
        let parse = |word: &str| word.parse().map_err(|error| self.source.locate(word, error));
        statement.words(self.source)?.into_iter().map(parse).collect()
    }

    /// Checks names of particles while their places in the file are known.
    fn known(&self, names: Vec<&'a str>) -> Result<Vec<&'a str>> {
        for name in &names {
            self.model.members(name).map_err(|error| self.source.locate(name, error))?;
        }
        Ok(names)
    }

    /// The value of a statement that bounds an order or a count.
    fn number(&self, statement: &Statement, word: &str) -> Result<i32> {
        let most = limits::PROCESS_ORDER;
        let (what, least) = match self.model.coupling_index(statement.key) {
            Ok(coupling) if self.model.has_negative_order(coupling) => ("an order", -most),
            Ok(_) => ("an order", 0),
            _ if self.model.is_sum_but_no_coupling(statement.key) => ("a sum", -most),
            Err(_) => ("a count", 0),
        };
        Ok(whole_number(self.source, word, what, least..=most)? as i32)
    }

    fn bound(&self, statement: &Statement) -> Result<Bound> {
        let Some(value) = &statement.value else {
            return Err(Error::input(format!(
                "`{}` needs `=`, `<=` or `>=` and a number",
                statement.key
            )));
        };
        let value = Some(self.number(statement, value.word(self.source)?)?);
        Ok(match statement.relation {
            Relation::Equal => Bound::signed(value, value),
            Relation::AtMost => Bound::signed(None, value),
            Relation::AtLeast => Bound::signed(value, None),
            Relation::Unequal => {
                return Err(Error::input(format!(
                    "`{}` cannot be bounded with `!=`",
                    statement.key
                )));
            }
        })
    }

    /// The orders of a statement such as `QED={2, 4}`. The highest is first, as in the paper's sample.
    fn orders(&self, statement: &Statement) -> Result<Vec<i32>> {
        let words = statement.words(self.source)?.into_iter();
        let mut orders =
            words.map(|word| self.number(statement, word)).collect::<Result<Vec<_>>>()?;
        orders.sort_unstable_by(|a, b| b.cmp(a));
        if orders.is_empty() || orders.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Error::input(
                "a list of orders needs at least one value, and each only once",
            ));
        }
        Ok(orders)
    }
}
