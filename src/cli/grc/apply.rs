//! `grc apply` and `grc export`, which begin with a finished result.

use super::args::{ApplyArgs, ExportArgs};
use super::console::{Console, print};
use super::signals;
use crate::Result;
use crate::amplitudes::{Exporter, Reduced, Reduction};

pub fn run(args: &ApplyArgs) -> Result<()> {
    let mut reduction = Reduction::new(&args.folder);
    reduction.tables.clone_from(&args.table);
    reduction.masters.clone_from(&args.masters);
    reduction.unit.clone_from(&args.unit);
    reduction.eps_order = args.eps_order;
    reduction.exports.clone_from(&args.export);
    reduction.overwrite = args.overwrite;
    reduction.threads = args.threads.count();
    if !args.at.is_empty() {
        reduction.set_point(&args.at.join(","))?;
    }
    signals::catch(&reduction.interrupt);
    let mut console = Console::new(args.verbosity.quiet);
    let outcome = reduction.write(&args.output, |event| console.show(event));
    for (number, Reduced { integrals, rules, masters }) in (1..).zip(console.finish(outcome)?) {
        print(format_args!(
            "process {number}: {integrals} integrals, {rules} rules, {} masters\n",
            masters.len()
        ))?;
    }
    Ok(())
}

pub fn export(args: &ExportArgs) -> Result<()> {
    let mut exporter = Exporter::new(&args.folder, &args.programs);
    exporter.overwrite = args.overwrite;
    exporter.threads = args.threads.count();
    signals::catch(&exporter.interrupt);
    let mut console = Console::new(args.verbosity.quiet);
    let outcome = exporter.write(|event| console.show(event));
    console.finish(outcome)
}
