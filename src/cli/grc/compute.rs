//! `grc compute`.

use super::args::ComputeArgs;
use super::console::{Console, print, reaction_of_subprocess};
use super::signals;
use crate::amplitudes::{Computation, Summary};
use crate::{Process, Result, Shard};

pub fn computation(args: &ComputeArgs, console: &mut Console) -> Result<Computation> {
    let workload = args.workload.load_for_amplitudes(|note| console.show_note(note))?;
    let mut computation = Computation::from(workload.into_amplitudes()?);
    computation.options = args.integrand.load()?;
    args.result.apply(&mut computation);
    computation.exports.clone_from(&args.export);
    console.show_remarks_of(computation.processes[0].model());
    let has_rules_flag = args.workload.processes.loading.rules.is_some();
    console.note_idle(&[("--rules", has_rules_flag)], "an amplitude always has the rules");
    Ok(computation)
}

pub fn run(args: &ComputeArgs) -> Result<()> {
    let mut console = Console::new(args.verbosity.quiet);
    let computation = computation(args, &mut console)?;
    signals::catch(&computation.interrupt);
    let outcome = computation.write(&args.output, |event| console.show(event));
    for (number, (process, summary)) in
        (1..).zip(computation.processes.iter().zip(console.finish(outcome)?))
    {
        print(lines(number, process, &summary, computation.shard))?;
        if summary.graphs == 0 {
            console.note_empty(number, process);
        }
    }
    Ok(())
}

fn lines(number: usize, process: &Process, summary: &Summary, shard: Option<Shard>) -> String {
    let mut line =
        format!("process {number}: {} graphs, {} integrands", summary.graphs, summary.integrands);
    if let Some(trees) = summary.trees {
        line += &format!(", {trees} trees");
    }
    if let Some(shard) = shard {
        line +=
            &format!(", {} pieces in shard {}/{}", summary.pieces, shard.number(), shard.count());
    } else if summary.total.is_none() {
        line += &format!(", {} integrals, {} terms", summary.integrals, summary.terms);
    }
    if let Some(count) = summary.form_factors {
        line += &format!(", {count} form factors");
    }
    line += &reaction_of_subprocess(process);
    match summary.total {
        Some(total) => format!("{line}\ntotal = {total:.14e};\n"),
        None => line + "\n",
    }
}
