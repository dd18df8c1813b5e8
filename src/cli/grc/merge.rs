//! `grc merge`.

use super::args::MergeArgs;
use super::console::Console;
use super::{drawing, signals};
use crate::options::Preloaded;
use crate::{Destination, Event, Result};

pub fn run(args: &MergeArgs) -> Result<()> {
    let options = &args.options;
    let mut console = Console::new(args.verbosity.quiet);
    if let Some(path) = drawing::path(&options.output) {
        return drawing::merge(options, path, &mut console);
    }
    let merge = options.load(&Preloaded::default())?;
    console.stdout_is_taken = merge.output.as_ref().is_some_and(Destination::is_stdout);
    console.shard = merge.shard;
    let is_resumable = merge.output.as_ref().is_none_or(Destination::is_file);
    if !is_resumable {
        console.note_idle_checkpoints(options.checkpoints, "a pipe or a device cannot be resumed");
    }
    let mut must_catch_signals = is_resumable;
    let outcome = merge.run(|event| {
        // Until the first process begins there is nothing to save.
        if must_catch_signals && matches!(event, Event::Started(..)) {
            signals::catch(&merge.interrupt);
            must_catch_signals = false;
        }
        console.show(event);
    });
    console.finish(outcome)?;
    Ok(())
}
