//! FIRE's lists of integrals and its configurations, one for each family.

use super::{ExportSource, Files};
use crate::error::Result;
use crate::family::Families;
use crate::format::Program;
use crate::format::text::joined;

/// The Mathematica program that makes the start files.
pub(super) fn start_file(families: &Families) -> Result<String> {
    Ok(Program::Fire.texts(families)?.remove(0).1)
}

pub(super) fn files(source: &ExportSource) -> Result<Files> {
    let families = &source.vocabulary.families;
    let invariants = families.kinematics.invariants.iter().map(|(name, _)| name.as_str());
    let variables = joined(["d"].into_iter().chain(invariants), ",");
    let mut files = vec![("families.m".to_owned(), start_file(families)?)];
    for integrals in source.result.integrals().chunk_by(|one, other| one.family == other.family) {
        let family = &families.list[integrals[0].family];
        let (name, problem) = (&family.name, integrals[0].family + 1);
        let entries = integrals
            .iter()
            .map(|integral| format!("{{{problem},{{{}}}}}", joined(&integral.powers, ",")));
        files
            .push((format!("{name}.integrals.m"), format!("{{\n{}\n}}\n", joined(entries, ",\n"))));
        let config = format!(
            "#variables {variables}\n#database {name}.database\n#start\n#folder ./\n\
             #problem {problem} |{}|{name}.start\n#integrals {name}.integrals.m\n#output {name}.tables\n",
            family.last_denominator()
        );
        files.push((format!("{name}.config"), config));
    }
    Ok(files)
}
