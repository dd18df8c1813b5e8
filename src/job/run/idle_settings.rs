//! Notes on the settings of a job that have no effect on it.

use super::settings::Job;
use crate::format::{Format, Style};
use crate::job::output::{Layout, TextOutput};
use crate::job::progress::Event;
use crate::job::writing::CHECKPOINT_INTERVAL;
use crate::model::Dialect;
use crate::process::{ColorRequest, Process, Request};

pub(crate) fn note(job: &Job, observer: &mut dyn FnMut(Event)) {
    let model = job.processes[0].model();
    let is_jsonl = |output: &TextOutput| matches!(output.layout, Layout::Format(Format::Jsonl));
    // The merge may yet write a shard's graphs in any format.
    let may_be_jsonl =
        job.outputs().iter().any(is_jsonl) || (job.shard.is_some() && !job.count_only);
    let has_kinematics = |process: &Process| {
        let Request { legs, masses, relations, drops_poles, .. } = &process.request;
        !drops_poles && (legs.is_some() || !masses.is_empty() || !relations.is_empty())
    };
    let asks = |wanted: fn(ColorRequest) -> bool| {
        job.processes.iter().any(|process| wanted(process.request.color))
    };
    let may_show_color = may_be_jsonl
        || job.outputs().iter().any(|output| output.layout.style().is_some_and(Style::shows_color));
    let counts = "-c writes no graphs";
    let idle = [
        ("--format", job.count_only && job.format.is_some(), counts),
        ("--style", job.count_only && job.style.is_some(), counts),
        ("--split", job.count_only && job.split.is_some(), counts),
        ("--ids", job.count_only && job.ids, counts),
        ("--rules", model.ufo().has_rules && !may_be_jsonl, "only jsonl has the rules"),
        (
            "--color",
            asks(|color| color.shows_factors) && may_show_color && !may_be_jsonl,
            "a style's <color> needs no flag",
        ),
        (
            "--color",
            asks(|color| color.shows_factors) && !may_show_color,
            "only jsonl, and styles with <color>, have the factors",
        ),
        (
            "--quark-loop-power",
            asks(|color| color.counts_quark_loops && color.power.is_none()),
            "there is no --color-power",
        ),
        (
            "--split-vertices",
            model.ufo().is_split && model.dialect() != Some(Dialect::Ufo) && !job.ids,
            "only a UFO's vertices are ever shown as one",
        ),
        (
            "--checkpoint-interval",
            job.checkpoint_interval != CHECKPOINT_INTERVAL && !job.is_resumable(),
            "this run saves no checkpoint",
        ),
        (
            "--legs, --mass or --relation",
            job.families.is_none() && job.processes.iter().any(has_kinematics),
            "only --families looks at the kinematics",
        ),
    ];
    for (flag, _, reason) in idle.into_iter().filter(|&(_, is_idle, _)| is_idle) {
        observer(Event::Note(&format!("{flag} has no effect here: {reason}")));
    }
    if job.count_only && job.shard.is_none() && job.output.is_some() {
        observer(Event::Note("-c writes no graphs, so -o only names its checkpoint"));
    }
}
