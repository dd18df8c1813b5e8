//! `grc families`.

use std::path::Path;

use crate::Result;
use crate::families::{Families, Folder, Program, Summary};

use super::console::{Console, note_empty, print, say};
use super::{args, config};

pub fn run(flags: &args::Survey) -> Result<()> {
    let (given, quiet) = (flags.families.families.as_deref(), flags.work.quiet);
    let (folder, mut console) = (folder(flags), Console::new(quiet, false));
    let has_process =
        flags.processes != Default::default() || Path::new(config::DEFAULT_FILE).exists();
    if let Some(given) = given.filter(|_| !has_process) {
        let idle = [
            ("--legs", !flags.kinematics.legs.is_empty()),
            ("--mass", !flags.kinematics.mass.is_empty()),
            ("--relation", !flags.kinematics.relation.is_empty()),
            ("--drop-poles", flags.kinematics.drop_poles),
            ("--extend", flags.extend),
            ("--loose", flags.loose),
        ];
        console.note_idle(&idle, "there is no process");
        let families = Families::read(given)?;
        let crossings = flags.families.crossings.unwrap_or(families.has_crossings());
        let families = families.with_crossings(crossings);
        write(&folder, &families)?;
        return print(format_args!("{}: {}\n", given.display(), counted(families.names().len())));
    }
    let survey = config::survey(flags, &Default::default())?;
    super::warn(survey.processes[0].model(), quiet);
    console.note_idle(
        &[("--rules", flags.processes.ufo.rules == Some(true))],
        "only jsonl has the rules",
    );
    console.note_idle(
        &[("--color", flags.processes.color.color == Some(true))],
        "no graphs are written",
    );
    console.note_idle(
        &[("--loose", flags.loose && given.is_some() && !flags.extend)],
        "no families are made",
    );
    if given.is_none() || flags.extend {
        folder.check()?;
    }
    let outcome = survey.run(|event| console.show(event));
    let (families, summaries) = console.finish(outcome)?;
    write(&folder, &families)?;
    for (number, (summary, process)) in (1..).zip(summaries.iter().zip(&survey.processes)) {
        let Summary { graphs, scaleless, sectors, maximal, families, .. } = *summary;
        let families = counted(families);
        let reaction = if process.is_subprocess() { format!(", {process}") } else { String::new() };
        print(format_args!(
            "process {number}: {graphs} graphs, {scaleless} scaleless, {sectors} sectors, {maximal} maximal, {families}{reaction}\n"
        ))?;
        if graphs == 0 {
            note_empty(number, process, quiet);
        } else if scaleless == graphs && !quiet {
            say(format_args!(
                "note: every graph of process {number} is scaleless; --legs takes legs off shell"
            ));
        }
    }
    Ok(())
}

fn write(folder: &Folder, families: &Families) -> Result<()> {
    folder.write(families)?;
    if folder.programs.contains(&Program::Kira) {
        for remark in families.kira_remarks() {
            say(format_args!("warning: {remark}"));
        }
    }
    Ok(())
}

/// Files that were read are not written again, unless another folder is named.
fn folder(flags: &args::Survey) -> Folder {
    let given = flags.families.families.as_deref();
    let path = flags.output.as_deref().or(given).unwrap_or(Path::new("config"));
    let mut folder = Folder::new(path, &flags.export);
    folder.overwrite = flags.overwrite;
    folder.programs.push(Program::Kira);
    if !flags.extend
        && given.is_some_and(|given| same_file::is_same_file(given, path).unwrap_or(false))
    {
        folder.programs.retain(|&program| program != Program::Kira);
    }
    folder
}

fn counted(families: usize) -> String {
    format!("{families} {}", if families == 1 { "family" } else { "families" })
}
