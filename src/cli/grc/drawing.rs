//! A run or a merge whose output is a drawing.

use std::ops::ControlFlow;
use std::path::Path;

use super::args::GenerateArgs;
use super::console::{Console, say};
use super::generate::execute;
use crate::draw::Export;
use crate::options::{CheckpointOptions, GraphRange, MergeOptions, OutputOptions};
use crate::{Error, Job, Result};

/// The output, if it is a drawing. A format or a style says what to write, whatever the name.
pub fn path(output: &OutputOptions) -> Option<&Path> {
    if output.format.is_some() || output.style.is_some() {
        return None;
    }
    output.output.as_deref().filter(|path| Export::is_drawing(path))
}

fn check(
    output: &OutputOptions,
    checkpoints: CheckpointOptions,
    console: &mut Console,
) -> Result<()> {
    if output.split.is_some() || output.ids {
        return Err(Error::input("a drawing has no pieces and no ids"));
    }
    console.note_idle_checkpoints(checkpoints, "a drawing saves no checkpoint");
    Ok(())
}

/// Draws the graphs of a job.
pub fn generate(mut job: Job, path: &Path, args: &GenerateArgs) -> Result<()> {
    let mut console = Console::new(args.verbosity.quiet);
    check(&args.output, args.batch.checkpoints, &mut console)?;
    job.check()?;
    let mut export = Export::new("this run", path);
    export.threads = job.threads;
    let mut graphs = Vec::new();
    let collect = |graph| {
        graphs.push(graph);
        if graphs.len() > export.most_graphs {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    };
    job.for_each(|_| {}, collect)?;
    if graphs.len() > export.most_graphs {
        return Err(Error::input(format!(
            "more than {} graphs would be drawn; write a .grf, and choose some with `grcdraw --graphs`",
            export.most_graphs
        )));
    }
    // There are few graphs, so counting them for the report and for `--verify` is a run of its own.
    job.count_only = true;
    job.output = None;
    job.has_checkpoints = false;
    execute(job, &args.mode, console)?;
    export.write(&graphs)
}

/// Draws the graphs in some parts.
pub fn merge(options: &MergeOptions, path: &Path, console: &mut Console) -> Result<()> {
    check(&options.output, options.checkpoints, console)?;
    let families = &options.families;
    if options.shard.is_some() || families.families.is_some() || families.crossings.is_some() {
        return Err(Error::input("a drawing of parts takes neither --shard nor --families"));
    }
    let mut export = Export::new(&options.parts[0], path);
    export.as_stored = options.as_stored;
    export.threads = options.threads.count();
    export.other_parts = options.parts[1..].to_vec();
    export.process = options.process.map(|number| number as u64);
    if let Some(GraphRange(numbers)) = &options.graphs {
        export.graphs = Some(format!("{}-{}", numbers.start(), numbers.end()).parse()?);
    }
    for warning in export.run()?.warnings {
        say(warning.report_as_warning());
    }
    Ok(())
}
