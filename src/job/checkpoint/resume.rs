//! Takes a run or a merge back to its checkpoint.

use super::file::{Checkpoint, CheckpointFile};
use crate::error::{Error, Result};
use crate::job::output::{Writer, rename_durably, with_suffix};
use crate::job::progress::Event;
use crate::job::stored::KnownFault;
use crate::job::stored::upgrade::Resumer;

/// What a run asks of the checkpoint that it finds.
pub(crate) struct Resumption<'a> {
    /// With `false` the user has asked to discard any checkpoint.
    pub is_wanted: bool,
    pub resumer: Resumer<'a>,
    /// Says why a checkpoint with the run's identity still cannot be resumed.
    pub objection: &'a dyn Fn(&Checkpoint) -> Option<&'static str>,
}

pub(crate) const DAMAGED: &str = "is damaged";

/// The checkpoint to go on from, with the writers brought back to it. `None` if the run is to start
/// afresh. A checkpoint that does not agree with `fresh` is an error, and is kept.
pub(crate) fn restore(
    resumption: &Resumption,
    file: &CheckpointFile,
    fresh: &Checkpoint,
    writers: &mut [Writer],
    observer: &mut dyn FnMut(Event),
) -> Result<Option<Checkpoint>> {
    let name = file.path.display();
    file.remove_draft();
    let is_output_gone = writers.first().is_some_and(|writer| writer.is_new);
    // A run with pieces and one without keep their unfinished output under different names.
    let exists = |ending: &&str| file.path.with_extension(ending).exists();
    let is_split_changed = is_output_gone && ["partial", "pieces.partial"].iter().all(exists);
    if resumption.is_wanted && is_split_changed && file.path.exists() {
        return Err(file.refusal("is from a run with another --split"));
    }
    if !resumption.is_wanted || (is_output_gone && !file.is_foreign()) {
        let cause = if resumption.is_wanted {
            "its unfinished output is gone"
        } else {
            "--restart was given"
        };
        if file.remove() {
            observer(Event::Note(&format!("dropped the checkpoint {name}, since {cause}")));
        }
        for writer in writers {
            writer.keeps_unfinished_output = false;
        }
        return Ok(None);
    }
    // A refusal must leave the unfinished output for the command that can resume it.
    for writer in writers.iter_mut() {
        writer.keeps_unfinished_output |= file.path.exists() && !writer.is_new;
    }
    let Some(mut checkpoint) = file.load::<Checkpoint>()? else { return Ok(None) };
    let fault = resumption.resumer.upgrade(&mut checkpoint, &fresh.identity);
    if let Some(difference) = checkpoint.difference(fresh) {
        return Err(file.refusal(&format!("is from a run with {difference}")));
    }
    if let Some(fault) = fault {
        set_aside(file, fault, writers, observer)?;
        return Ok(None);
    }
    if checkpoint.also_written.len() != writers.len().saturating_sub(1) {
        return Err(file.refusal(DAMAGED));
    }
    if let Some(objection) = (resumption.objection)(&checkpoint) {
        return Err(file.refusal(objection));
    }
    let marks = [&checkpoint.written].into_iter().chain(&checkpoint.also_written);
    for (writer, &mark) in writers.iter_mut().zip(marks) {
        if !writer.resume(mark)? {
            return Err(
                file.refusal("does not match the unfinished output, which is cut or damaged")
            );
        }
    }
    checkpoint.identity.clone_from(&fresh.identity);
    let process = checkpoint.finished.len() + 1;
    let graphs = checkpoint.current.tally.graphs.max(checkpoint.current.written());
    observer(Event::Note(&format!(
        "resuming from {name}, after {graphs} graphs of process {process}"
    )));
    Ok(Some(checkpoint))
}

/// Renames the checkpoint and its unfinished outputs, so that the run can start afresh.
fn set_aside(
    file: &CheckpointFile,
    fault: KnownFault,
    writers: &mut [Writer],
    observer: &mut dyn FnMut(Event),
) -> Result<()> {
    let is_taken = |suffix: &str| {
        let mut paths =
            writers.iter().filter_map(Writer::temporary_path).chain([file.path.as_path()]);
        paths.any(|path| with_suffix(path, suffix).exists())
    };
    let mut suffix = ".set-aside".to_owned();
    let mut attempt = 1;
    while is_taken(&suffix) {
        attempt += 1;
        suffix = format!(".set-aside-{attempt}");
    }
    // The outputs go first, since a run would overwrite one that has no checkpoint.
    for writer in writers {
        writer.set_aside(&suffix)?;
    }
    let kept = with_suffix(&file.path, &suffix);
    rename_durably(&file.path, &kept).map_err(|cause| Error::writing(kept.display(), &cause))?;
    observer(Event::Warning(&format!(
        "this run starts afresh, since its checkpoint may have the known fault {fault}; the checkpoint and its unfinished output are kept, with {suffix} added to their names"
    )));
    Ok(())
}
