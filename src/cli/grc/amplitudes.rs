//! `grc amplitudes`.

use super::args::AmplitudesArgs;
use super::console::{Console, print, reaction_of_subprocess};
use crate::amplitudes::Written;
use crate::{Process, Result};

pub fn run(args: &AmplitudesArgs) -> Result<()> {
    let mut console = Console::new(args.verbosity.quiet);
    let workload = args.workload.load_for_amplitudes(|note| console.show_note(note))?;
    let mut amplitudes = workload.into_amplitudes()?;
    amplitudes.options = args.integrand.load()?;
    amplitudes.split = args.split;
    amplitudes.overwrite = args.overwrite;

    console.show_remarks_of(amplitudes.processes[0].model());
    let has_rules_flag = args.workload.processes.loading.rules.is_some();
    console.note_idle(&[("--rules", has_rules_flag)], "an amplitude always has the rules");
    let outcome = amplitudes.write(&args.output, |event| console.show(event));
    let folders = console.finish(outcome)?;
    for (index, process) in amplitudes.processes.iter().enumerate() {
        print(summary(index + 1, process, &folders[index]))?;
        if folders[index].graphs == 0 {
            console.note_empty(index + 1, process);
        }
    }
    Ok(())
}

fn summary(number: usize, process: &Process, folder: &Written) -> String {
    let vanishing = folder.graphs - folder.written;
    let mut line = format!(
        "process {number}: {} graphs, {vanishing} without scale or colour, {} integrands",
        folder.graphs, folder.integrands
    );
    if let Some(trees) = folder.trees {
        line += &format!(", {trees} trees");
    }
    if folder.pieces > 1 {
        line += &format!(", {} pieces", folder.pieces);
    }
    if let Some(count) = folder.form_factors {
        line += &format!(", {count} form factors");
    }
    line + &reaction_of_subprocess(process) + "\n"
}
