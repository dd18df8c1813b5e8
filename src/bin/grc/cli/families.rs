//! `grc families`.

use std::path::Path;

use feyngrc::Result;
use feyngrc::families::{Program, Summary};

use super::console::{Console, print, say};
use super::{args, config};

pub fn run(flags: &args::Survey) -> Result<()> {
    let (survey, quiet) = (config::survey(flags, &Default::default())?, flags.work.quiet);
    super::warn(survey.processes[0].model(), quiet);
    let mut console = Console::new(quiet, false);
    let outcome = survey.run(|event| console.show(event));
    let (families, summaries) = console.finish(outcome)?;
    // Files that were read are not written again, unless another folder is named.
    let given = flags.families.families.as_deref();
    let folder = flags.output.as_deref().or(given).unwrap_or(Path::new("config"));
    let mut programs = flags.export.clone();
    programs.push(Program::Kira);
    let is_own = |given: &Path| same_file::is_same_file(given, folder).unwrap_or(false);
    programs.retain(|&program| program != Program::Kira || !given.is_some_and(is_own));
    families.write(folder, &programs)?;
    for (number, (summary, process)) in (1..).zip(summaries.iter().zip(&survey.processes)) {
        let Summary { graphs, scaleless, sectors, maximal, families, .. } = *summary;
        let noun = if families == 1 { "family" } else { "families" };
        let reaction = if process.is_subprocess() { format!(", {process}") } else { String::new() };
        print(format_args!(
            "process {number}: {graphs} graphs, {scaleless} scaleless, {sectors} sectors, {maximal} maximal, {families} {noun}{reaction}\n"
        ))?;
        if graphs > 0 && scaleless == graphs && !quiet {
            say(format_args!(
                "note: every graph of process {number} is scaleless; --legs takes legs off shell"
            ));
        }
    }
    Ok(())
}
