//! Reads the files of Kira's `kira2math`, `kira2form` and `kira2formfill`.
//!
//! All have rules such as `F1[0,1,1] -> + F1[0,1,0]*(…) + …`, in the notation of their program.

use super::{ReadTerm, Tables, is_one};
use crate::error::{Error, Result};
use crate::reduction::masters::read_integral;
use crate::reduction::spool::Spool;
use crate::syntax::stream::{Extent, Stream};

/// The opening brace has been passed.
pub(super) fn read_mathematica(
    stream: &mut Stream,
    tables: &mut Tables,
    spool: &mut Spool,
) -> Result<()> {
    stream.list(["", "}"], |stream| read_rule(stream, "->", tables, spool))?;
    stream.skip_comments()?;
    stream.expect_end()
}

pub(super) fn read_form(stream: &mut Stream, tables: &mut Tables, spool: &mut Spool) -> Result<()> {
    // A file with no rule is one semicolon.
    if stream.accept(b';')? {
        return stream.expect_end();
    }
    loop {
        let position = stream.position()?;
        if !["id", "fill"].contains(&&*stream.word()?.to_lowercase()) {
            let message =
                "expected a rule of kira2form, or the `{` of kira2math or of FIRE's tables";
            return Err(position.mark(&stream.name, Error::input(message)));
        }
        read_rule(stream, "=", tables, spool)?;
        stream.expect(";")?;
        stream.skip_comments()?;
        if stream.peek()?.is_none() {
            return Ok(());
        }
    }
}

fn read_rule(
    stream: &mut Stream,
    arrow: &str,
    tables: &mut Tables,
    spool: &mut Spool,
) -> Result<()> {
    let position = stream.position()?;
    let left = tables.mention(read_integral(stream, tables.families)?);
    stream.expect(arrow)?;
    let mut terms = Vec::new();
    loop {
        let is_negative = !stream.accept(b'+')? && stream.accept(b'-')?;
        if !stream.accept(b'0')? {
            let integral = tables.mention(read_integral(stream, tables.families)?);
            let has_coefficient = stream.accept(b'*')?;
            let position = stream.position()?;
            let mut text =
                if has_coefficient { stream.formula(Extent::Product)? } else { "1".to_owned() };
            if is_negative {
                text.insert(0, '-');
            }
            terms.push(ReadTerm {
                integral,
                coefficient: spool.add(&text, position)?,
                is_one: is_one(&text),
            });
        }
        if !matches!(stream.peek()?, Some(b'+' | b'-')) {
            break;
        }
    }
    // A rule that is cut short should be reported as that, and not for what is left of it.
    if stream.peek()?.is_none() {
        return Err(stream.expected("the end of the rule"));
    }
    tables.add_rule(left, &terms, (&stream.name, position))
}
