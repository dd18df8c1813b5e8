//! Recognises the checkpoints of release 0.2.0, so that their runs end as they began.

use super::settings::Job;
use crate::family::Families;
use crate::format::{Format, shares_name_with_families};
use crate::job::checkpoint::Checkpoint;
use crate::job::output::{Destination, Layout, TextOutput, with_suffix};
use crate::model::Model;
use crate::process::Process;

/// The job as that release saw it, and what is wrong with that, if it left a checkpoint for it.
pub(crate) fn begun(job: &Job) -> Option<(Job, Option<&'static str>)> {
    let mut begun = job.clone();
    begun.processes = job
        .processes
        .iter()
        .filter(|it| !it.is_reordered)
        .map(Process::as_in_checkpoint_2)
        .collect();
    let model = begun.processes.first()?.model();
    let identity = begun.identity();
    let saved: Checkpoint = begun.checkpoint_file(&identity)?.load().ok()??;
    // With its output gone the run starts afresh, and then with today's results.
    let has_output = |destination: Destination| {
        let partial = |path: std::path::PathBuf| {
            job.series().map_or(with_suffix(&path, ".partial"), |it| it.folder(&path))
        };
        destination.regular_file().is_some_and(|path| partial(path).exists())
    };
    let mut stated = saved.identity;
    stated.shards = None;
    if saved.is_after_release_0_2
        || stated.difference(&identity).is_some()
        || !job.destination().is_none_or(has_output)
    {
        return None;
    }
    let outputs = if job.shard.is_none() { job.outputs() } else { Vec::new() };
    let fault = (begun.processes.len() < job.processes.len())
        .then_some("release 0.2.0 lost the subprocesses whose legs a selection tells apart")
        .or_else(|| begun.processes.iter().find_map(Process::selection_fault))
        .or_else(|| output_fault(model, &outputs, job.ids, job.families.as_ref()));
    Some((begun, fault))
}

/// What is wrong with these outputs, as that release writes them.
pub(crate) fn output_fault(
    model: &Model,
    outputs: &[TextOutput],
    ids: bool,
    families: Option<&Families>,
) -> Option<&'static str> {
    let has_form_names = |output: &TextOutput| {
        matches!(output.layout, Layout::Style(_) | Layout::Format(Format::Form | Format::Form2))
    };
    if ids && !outputs.is_empty() && model.has_twins() {
        Some("release 0.2.0 gave one id to graphs whose vertices differ only in their rules")
    } else if outputs.iter().any(has_form_names)
        && families.is_some_and(|it| shares_name_with_families(model, it))
    {
        Some("release 0.2.0 gave a particle and an invariant one name in FORM")
    } else {
        None
    }
}
