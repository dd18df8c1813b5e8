//! Reads a `.tables` file of FIRE.
//!
//! It is two lists. The first gives each key its terms, as `{key, {{key, "coefficient"}, …}}`, and the
//! second says which integral each key is, as `{key, {problem, {powers}}}`. A key is any whole number.

use std::collections::BTreeSet;
use std::path::Path;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::places::families_of_problems;
use super::{ReadTerm, Tables, is_one};
use crate::error::{Error, Result};
use crate::family::{Powers, ScalarIntegral};
use crate::reduction::masters::{of_other_families, read_powers};
use crate::reduction::spool::Spool;
use crate::syntax::stream::{Position, Stream};

const BRACES: [&str; 2] = ["{", "}"];

/// The keys of a file, which are known by their places here.
#[derive(Default)]
struct Keys(IndexSet<String, FxBuildHasher>);

impl Keys {
    fn read(&mut self, stream: &mut Stream) -> Result<usize> {
        let position = stream.position()?;
        if !stream.peek()?.is_some_and(|byte| byte.is_ascii_digit()) {
            return Err(stream.expected("the number of an integral"));
        }
        let key = stream.word()?;
        if !key.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(
                position.mark(&stream.name, Error::input("expected the number of an integral"))
            );
        }
        Ok(self.0.insert_full(key).0)
    }
}

struct Rule {
    key: usize,
    terms: Vec<ReadTerm<usize>>,
    position: Position,
}

struct Meaning {
    key: usize,
    problem: u32,
    powers: Powers,
    position: Position,
}

/// The opening brace has been passed.
pub(super) fn read(
    stream: &mut Stream,
    path: &Path,
    tables: &mut Tables,
    spool: &mut Spool,
) -> Result<()> {
    let (mut keys, mut rules, mut meanings) = (Keys::default(), Vec::new(), Vec::new());
    stream.list(BRACES, |stream| {
        rules.push(read_rule(stream, &mut keys, spool)?);
        Ok(())
    })?;
    stream.expect(",")?;
    stream.list(BRACES, |stream| {
        meanings.push(read_meaning(stream, &mut keys)?);
        Ok(())
    })?;
    stream.expect("}")?;
    stream.expect_end()?;

    let file = stream.name.as_str();
    let problems = BTreeSet::from_iter(meanings.iter().map(|meaning| meaning.problem));
    let families = families_of_problems(path, &problems, tables.families)?;
    let mut ids = vec![None; keys.0.len()];
    for Meaning { key, problem, powers, position } in meanings {
        let integral = ScalarIntegral::of_family(tables.families, families[&problem], powers);
        let id = tables
            .mention(integral.map_err(|error| position.mark(file, of_other_families(error)))?);
        if ids[key].replace(id).is_some_and(|earlier| earlier != id) {
            return Err(position
                .mark(file, Error::input("this number stands for another integral already")));
        }
    }
    for Rule { key, terms, position } in rules {
        let id = |key: usize| {
            let message = || format!("the table does not say which integral {} is", keys.0[key]);
            ids[key].ok_or_else(|| position.mark(file, Error::input(message())))
        };
        let term = |ReadTerm { integral, coefficient, is_one }| {
            Ok(ReadTerm { integral: id(integral)?, coefficient, is_one })
        };
        let terms: Vec<_> = terms.into_iter().map(term).collect::<Result<_>>()?;
        tables.add_rule(id(key)?, &terms, (file, position))?;
    }
    Ok(())
}

fn read_rule(stream: &mut Stream, keys: &mut Keys, spool: &mut Spool) -> Result<Rule> {
    let position = stream.position()?;
    stream.expect("{")?;
    let key = keys.read(stream)?;
    stream.expect(",")?;
    let mut terms = Vec::new();
    stream.list(BRACES, |stream| {
        stream.expect("{")?;
        let integral = keys.read(stream)?;
        stream.expect(",\"")?;
        let position = stream.position()?;
        let text = stream.until_quote()?;
        stream.expect("\"}")?;
        terms.push(ReadTerm {
            integral,
            coefficient: spool.add(&text, position)?,
            is_one: is_one(&text),
        });
        Ok(())
    })?;
    stream.expect("}")?;
    Ok(Rule { key, terms, position })
}

fn read_meaning(stream: &mut Stream, keys: &mut Keys) -> Result<Meaning> {
    let position = stream.position()?;
    stream.expect("{")?;
    let key = keys.read(stream)?;
    stream.expect(",{")?;
    let problem = stream.integer()?;
    stream.expect(",")?;
    let powers = read_powers(stream, BRACES)?;
    stream.expect("}}")?;
    Ok(Meaning { key, problem, powers, position })
}
