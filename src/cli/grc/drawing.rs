//! An output that is a drawing.

use std::ops::ControlFlow;
use std::path::Path;

use crate::draw::Export;
use crate::{Error, Job, Result};

use super::args::{Merge, Output, Resuming, Run};
use super::console::{Console, say};

/// A format or a style says what to write, whatever the name.
pub fn path(output: &Output) -> Option<&Path> {
    output.output.as_deref().filter(|path| {
        output.format.is_none() && output.style.is_none() && Export::is_drawing(path)
    })
}

fn check(output: &Output, resuming: &Resuming) -> Result<()> {
    if output.split.is_some() || output.ids {
        return Err(Error::input("a drawing has no pieces and no ids"));
    }
    let idle = [
        ("--resume", resuming.resume),
        ("--restart", resuming.restart),
        ("--checkpoint-interval", resuming.checkpoint_interval.is_some()),
    ];
    Console::new(output.work.quiet, false).note_idle(&idle, "a drawing saves no checkpoint");
    Ok(())
}

/// There are few graphs, so counting them for the report and for `--verify` is a run of its own.
pub fn generate(mut job: Job, path: &Path, run: &Run) -> Result<()> {
    check(&run.output, &run.batch.resuming)?;
    let (export, mut graphs) = (Export::new("this run", path), Vec::new());
    job.check()?;
    job.for_each(
        |_| {},
        |graph| {
            graphs.push(graph);
            if graphs.len() > export.most_graphs {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        },
    )?;
    if graphs.len() > export.most_graphs {
        return Err(Error::input(format!(
            "more than {} graphs would be drawn; write a .grf, and choose some with `grcdraw --graphs`",
            export.most_graphs
        )));
    }
    (job.count_only, job.output, job.has_checkpoints) = (true, None, false);
    super::execute(job, &run.mode, &run.measuring, Console::new(run.output.work.quiet, false))?;
    export.write(&graphs)
}

pub fn merge(flags: &Merge, path: &Path) -> Result<()> {
    check(&flags.output, &flags.resuming)?;
    if flags.shard.is_some()
        || flags.families.families.is_some()
        || flags.families.crossings.is_some()
    {
        return Err(Error::input("a drawing of parts takes neither --shard nor --families"));
    }
    let mut export = Export::new(&flags.parts[0], path);
    export.as_stored = flags.as_stored;
    export.other_parts = flags.parts[1..].to_vec();
    export.process = flags.process.map(|number| number as u64);
    export.graphs = flags
        .graphs
        .as_ref()
        .map(|range| format!("{}-{}", range.start(), range.end()).parse())
        .transpose()?;
    export.run()?.warnings.iter().for_each(|warning| say(warning.report_as_warning()));
    Ok(())
}
