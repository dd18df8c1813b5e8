//! Lists of master integrals: Kira's, a user's, and that of a reduced result.

use std::path::Path;

use crate::error::{Error, Result};
use crate::family::{CrossedIntegral, Crossing, Families, Powers, ScalarIntegral};
use crate::format::text::joined;
use crate::syntax::stream::Stream;

/// The list in the folder of a reduced result.
pub(crate) const MASTERS_FILE: &str = "masters.txt";

/// Reads an integral such as `F1[1,0,-2]`, which may have round brackets instead.
pub(super) fn read_integral(stream: &mut Stream, families: &Families) -> Result<ScalarIntegral> {
    let position = stream.position()?;
    let name = stream.word()?;
    let brackets = match stream.peek()? {
        Some(b'[') if !name.is_empty() => ["[", "]"],
        Some(b'(') if !name.is_empty() => ["(", ")"],
        _ => return Err(stream.expected("an integral such as `F1[1,0,1]`")),
    };
    let powers = read_powers(stream, brackets)?;
    ScalarIntegral::new(families, &name, powers)
        .map_err(|error| position.mark(&stream.name, of_other_families(error)))
}

pub(super) fn read_powers(stream: &mut Stream, brackets: [&str; 2]) -> Result<Powers> {
    let mut powers = Powers::new();
    stream.list(brackets, |stream| {
        powers.push(stream.integer()?);
        Ok(())
    })?;
    Ok(powers)
}

pub(super) fn of_other_families(error: Error) -> Error {
    error.with_more_help("the file may be for other families than those of the result".to_owned())
}

/// Kira has a comment after each integral, and we have a crossing there. A list in braces will do too.
pub(crate) fn read_masters(path: &Path, families: &Families) -> Result<Vec<CrossedIntegral>> {
    let crossings = Crossing::all(&families.kinematics, families.has_crossings())?;
    let mut stream = Stream::open(path)?;
    let mut masters = Vec::<CrossedIntegral>::new();
    while let Some(next) = stream.peek()? {
        if matches!(next, b'{' | b',' | b'}') {
            stream.accept(next)?;
        } else if next == b'#' {
            let position = stream.position()?;
            let comment = stream.rest_of_line()?.replace(char::is_whitespace, "");
            if let (Some(legs), Some(master)) =
                (comment.strip_prefix("#crossing("), masters.last_mut())
            {
                let legs = Vec::from_iter(
                    legs.trim_end_matches(')').split(',').map(|leg| leg.parse().unwrap_or(0)),
                );
                master.crossing = Crossing::among(&crossings, &legs)
                    .map_err(|error| position.mark(&stream.name, error))?;
            }
        } else {
            let integral = read_integral(&mut stream, families)?;
            masters.push(CrossedIntegral { integral, crossing: crossings[0].clone() });
        }
    }
    Ok(masters)
}

/// The lines of [`MASTERS_FILE`].
pub(crate) fn list_of_masters(masters: &[CrossedIntegral], families: &Families) -> Vec<String> {
    let line = |CrossedIntegral { integral, crossing }: &CrossedIntegral| {
        if crossing.0.is_sorted() {
            return integral.text(families);
        }
        format!("{} # crossing({})", integral.text(families), joined(crossing.legs(), ","))
    };
    masters.iter().map(line).collect()
}
