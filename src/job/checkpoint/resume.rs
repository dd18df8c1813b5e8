//! Takes a run or a merge back to its checkpoint.

use super::file::{Checkpoint, CheckpointFile};
use crate::error::Result;
use crate::job::output::Writer;
use crate::job::progress::Event;

/// The checkpoint to go on from, with the writers brought back to it. It must agree with `fresh`.
pub(crate) fn restore(
    resume: bool,
    file: Option<&CheckpointFile>,
    fresh: &Checkpoint,
    is_sound: &dyn Fn(&Checkpoint) -> bool,
    writers: &mut [Writer],
    observer: &mut dyn FnMut(Event),
) -> Result<Option<Checkpoint>> {
    let Some(file) = file else {
        if resume {
            observer(Event::Note("a pipe or a device cannot be resumed, so the run starts afresh"));
        }
        return Ok(None);
    };
    let name = file.0.display();
    file.remove_draft();
    if !resume || writers.first().is_some_and(|writer| writer.is_new) {
        let cause = if resume { "its unfinished output is gone" } else { "--resume was not given" };
        if file.remove() {
            observer(Event::Note(&format!("dropped the checkpoint {name}, since {cause}")));
        }
        return Ok(None);
    }
    // A refusal must leave the unfinished output for the command that can resume it.
    writers.iter_mut().for_each(|writer| writer.is_precious = file.0.exists() && !writer.is_new);
    let Some(checkpoint) = file.load::<Checkpoint>()? else { return Ok(None) };
    if let Some(difference) = checkpoint.difference(fresh) {
        return Err(file.refusal(&format!("is from a run with {difference}")));
    } else if !is_sound(&checkpoint)
        || checkpoint.also_written.len() != writers.len().saturating_sub(1)
    {
        return Err(file.refusal("is damaged"));
    }
    for (writer, &mark) in
        writers.iter_mut().zip([&checkpoint.written].into_iter().chain(&checkpoint.also_written))
    {
        if !writer.resume(mark)? {
            return Err(
                file.refusal("does not match the unfinished output, which is cut or damaged")
            );
        }
    }
    let (process, graphs) = (
        checkpoint.finished.len() + 1,
        checkpoint.current.tally.graphs.max(checkpoint.current.written()),
    );
    observer(Event::Note(&format!(
        "resuming from {name}, after {graphs} graphs of process {process}"
    )));
    Ok(Some(checkpoint))
}

/// The warning for a run or a merge that goes on with a fault.
pub(crate) fn known_fault_warning(what: &str, fault: &str) -> String {
    format!(
        "{what} ends as it began, with a known fault: {fault}; run it afresh for corrected results"
    )
}
