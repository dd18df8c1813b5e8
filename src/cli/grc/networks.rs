//! `grc networks`.

use super::args::NetworksArgs;
use super::console::{Console, print, say};
use crate::options::{Preloaded, WorkloadOptions};
use crate::{Destination, Result};

pub fn run(args: &NetworksArgs) -> Result<()> {
    let mut console = Console::new(args.verbosity.quiet);
    let options = WorkloadOptions {
        processes: args.processes.clone(),
        threads: args.threads,
        ..WorkloadOptions::default()
    };
    let workload = options.load(&Preloaded::default(), |note| console.show_note(note))?;
    console.show_remarks_of(workload.processes[0].model());
    let idle = [
        ("--color", args.processes.color.color == Some(true)),
        ("--rules", args.processes.loading.rules == Some(true)),
    ];
    console.note_idle(&idle, "no graphs are written");

    let networks = workload.find_networks()?;
    let destination = args.output.clone().map_or(Destination::Stdout, Destination::from_argument);
    networks.write(destination.clone())?;
    let summary = format!("{} networks", networks.expressions().len());
    if destination.is_stdout() {
        say(summary);
        return Ok(());
    }
    print(summary + "\n")
}
