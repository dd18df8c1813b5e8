//! Recognises the checkpoints of release 0.1.0, so that their runs end as they began.

use std::path::Path;

use super::settings::Job;
use crate::job::checkpoint::{Checkpoint, CheckpointFile, Identity};
use crate::job::output::{Destination, with_suffix};

/// The job as that release saw it, and its identity then, if it left a checkpoint for it.
pub(crate) fn begun(job: &Job, identity: &Identity) -> Option<(Job, Identity)> {
    let is_old = |file: &CheckpointFile| {
        file.load::<Checkpoint>().ok().flatten().is_some_and(|found| !found.identity.by_contents)
    };
    // A count's checkpoint is named after its identity, so it has another name now.
    let is_count = |name: &str| name.starts_with("grc-count-") && name.ends_with(".resume");
    let own = job.checkpoint_file(identity)?;
    let is_suspected = if is_count(&own.0.to_string_lossy()) && !own.0.exists() {
        let names = Path::new(".").read_dir().ok()?.flatten().map(|entry| entry.file_name());
        names
            .filter(|name| is_count(&name.to_string_lossy()))
            .any(|it| is_old(&CheckpointFile(it.into())))
    } else {
        is_old(&own)
    };
    // With its output gone the run starts afresh, and then with today's reading of the model.
    let has_output = |destination: Destination| {
        let partial = destination.regular_file().map(|path| with_suffix(&path, ".partial"));
        partial.and_then(|path| path.metadata().ok()).is_some_and(|found| found.len() > 0)
    };
    if !is_suspected || !job.destination().is_none_or(has_output) {
        return None;
    }
    let model = job.processes[0].model();
    spellings(model.name()).iter().find_map(|name| {
        let model = model.as_in_format_1(name)?;
        let mut begun = job.clone();
        begun.processes =
            job.processes.iter().map(|it| it.as_in_format_1(&model)).collect::<Option<_>>()?;
        let identity = begun.identity().into_format_1(&model);
        let found: Checkpoint = begun.checkpoint_file(&identity)?.load().ok()??;
        (found.identity.model == identity.model).then_some((begun, identity))
    })
}

/// The usual ways to name one model. That release kept only a digest of the name that it was given.
fn spellings(name: &str) -> Vec<String> {
    let here = std::env::current_dir().unwrap_or_default();
    let path = Path::new(name.trim_start_matches("./").trim_end_matches('/'));
    let relative = path.strip_prefix(&here).unwrap_or(path);
    let mut spellings = vec![name.to_owned()];
    for path in [relative.to_owned(), Path::new(".").join(relative), here.join(relative)] {
        let path = path.to_string_lossy();
        let stem = path.strip_suffix(".mdl").unwrap_or(&path);
        spellings.extend(["", ".mdl", "/"].map(|ending| format!("{stem}{ending}")));
    }
    spellings
}
