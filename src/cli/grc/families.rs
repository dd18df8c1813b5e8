//! `grc families`.

use std::path::Path;

use super::args::FamiliesArgs;
use super::console::{Console, print, reaction_of_subprocess, say};
use crate::families::{Families, Folder, Program, Summary};
use crate::options::{DEFAULT_PROCESS_FILE, Preloaded, ProcessOptions};
use crate::{Process, Result};

pub fn run(args: &FamiliesArgs) -> Result<()> {
    let mut console = Console::new(args.verbosity.quiet);
    let has_process = args.workload.processes != ProcessOptions::default()
        || Path::new(DEFAULT_PROCESS_FILE).exists();
    match &args.workload.families.families {
        Some(given) if !has_process => export(args, given, &mut console),
        _ => survey(args, &mut console),
    }
}

/// Without a process, the given families are only checked and written for other programs.
fn export(args: &FamiliesArgs, given: &Path, console: &mut Console) -> Result<()> {
    let kinematics = &args.workload.kinematics;
    let idle = [
        ("--legs", !kinematics.legs.is_empty()),
        ("--mass", !kinematics.mass.is_empty()),
        ("--relation", !kinematics.relation.is_empty()),
        ("--drop-poles", kinematics.drop_poles),
        ("--extend", args.extend),
        ("--loose", args.loose),
    ];
    console.note_idle(&idle, "there is no process");
    let Some(families) = args.workload.families.load(None)? else { return Ok(()) };
    write(&folder(args), &families)?;
    print(format_args!("{}: {}\n", given.display(), counted(families.names().len())))
}

/// Finds the families of the processes, or checks that the given ones hold all their sectors.
fn survey(args: &FamiliesArgs, console: &mut Console) -> Result<()> {
    let workload = args.workload.load(&Preloaded::default(), |note| console.show_note(note))?;
    let mut survey = workload.into_survey()?;
    survey.extends = args.extend;
    survey.is_loose = args.loose;

    let processes = &args.workload.processes;
    let makes_families = survey.families.is_none() || args.extend;
    console.show_remarks_of(survey.processes[0].model());
    console.note_idle(
        &[("--rules", processes.loading.rules == Some(true))],
        "only jsonl has the rules",
    );
    console.note_idle(&[("--color", processes.color.color == Some(true))], "no graphs are written");
    console.note_idle(&[("--loose", args.loose && !makes_families)], "no families are made");

    let folder = folder(args);
    if makes_families {
        folder.check()?;
    }
    let outcome = survey.run(|event| console.show(event));
    let (families, summaries) = console.finish(outcome)?;
    write(&folder, &families)?;
    for (index, process) in survey.processes.iter().enumerate() {
        report(index + 1, process, &summaries[index], console)?;
    }
    Ok(())
}

fn report(number: usize, process: &Process, summary: &Summary, console: &Console) -> Result<()> {
    let Summary { graphs, scaleless, sectors, maximal, families, .. } = *summary;
    print(format_args!(
        "process {number}: {graphs} graphs, {scaleless} scaleless, {sectors} sectors, {maximal} maximal, {}{}\n",
        counted(families),
        reaction_of_subprocess(process)
    ))?;
    if graphs == 0 {
        console.note_empty(number, process);
    } else if scaleless == graphs && !console.quiet {
        say(format_args!(
            "note: every graph of process {number} is scaleless; --legs takes legs off shell"
        ));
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

/// The folder to write. Kira's files are not written again into the folder that they were read from,
/// unless they are extended.
fn folder(args: &FamiliesArgs) -> Folder {
    let given = args.workload.families.families.as_deref();
    let path = args.output.as_deref().or(given).unwrap_or(Path::new("config"));
    let is_given = given.is_some_and(|given| same_file::is_same_file(given, path).unwrap_or(false));
    let mut folder = Folder::new(path, &args.export);
    folder.overwrite = args.overwrite;
    if is_given && !args.extend {
        folder.programs.retain(|&program| program != Program::Kira);
    } else {
        folder.programs.push(Program::Kira);
    }
    folder
}

fn counted(families: usize) -> String {
    format!("{families} {}", if families == 1 { "family" } else { "families" })
}
