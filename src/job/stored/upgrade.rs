//! Decides whether a checkpoint of an earlier release can be resumed.
//!
//! A model or a process that the earlier release read rightly has the same digest today. So a fault
//! in reading shows as a digest that differs, in a run that the fault could affect. A fault in
//! writing changes no digest, and is told by the outputs.

use std::path::Path;

use serde::Serialize;

use super::digests::digest;
use super::fault::KnownFault;
use super::release::{Release, Stamp};
use crate::family::Families;
use crate::format::{Format, shares_name_with_families};
use crate::job::checkpoint::{Checkpoint, CheckpointFile, Identity};
use crate::job::output::{Layout, TextOutput};
use crate::model::{Dialect, Model, Particle, ParticleKind, Vertex, neighbouring_pairs};
use crate::process::{Condition, Measure, Process, Setup, Switch, Weights};

/// The run or the merge that has found a checkpoint.
pub(crate) struct Resumer<'a> {
    /// There is at least one.
    pub setups: &'a [&'a Setup],
    /// The texts that it writes. A count and a shard have none.
    pub outputs: &'a [TextOutput],
    pub families: Option<&'a Families>,
    /// For a merge, the fault that its parts were opened with.
    pub fault_of_parts: Option<KnownFault>,
}

impl Resumer<'_> {
    /// States the checkpoint in today's terms, and returns the known fault of its run, if it has
    /// one. If it then still differs from `today`, it belongs to another run.
    pub fn upgrade(&self, saved: &mut Checkpoint, today: &Identity) -> Option<KnownFault> {
        let release = saved.stamp.release(saved.identity.by_contents);
        saved.stamp = Stamp::CURRENT;
        if release == Release::V0_1 {
            upgrade_model_digest(&mut saved.identity, self.model(), today);
        }
        if release < Release::Later {
            self.allow_stated_legs(&mut saved.identity, today);
        }
        let fault = match release {
            Release::V0_1 => self.misread_by_0_1(&mut saved.identity, today),
            Release::V0_2 => self.misread_by_0_2(&mut saved.identity, today),
            Release::V0_3 => None,
            Release::Later => return None,
        };
        if fault.is_some() {
            // The forks of a shard follow from the search, which the fault has changed.
            if let Some((saved, today)) = saved.identity.shards.as_mut().zip(today.shards.as_ref())
            {
                saved.1.clone_from(&today.1);
            }
        }
        fault.or(self.fault_of_parts).or_else(|| self.miswritten_by(release, saved))
    }

    /// Up to release 0.3.0, families could take legs off shell without `--legs`. Today the same run
    /// must state them, and they can only be those of its families.
    fn allow_stated_legs(&self, saved: &mut Identity, today: &Identity) {
        let mut processes = Vec::from_iter(self.setups.iter().map(|setup| setup.process.clone()));
        for process in &mut processes {
            process.request.legs = None;
        }
        if self.families.is_some() && saved.options == Identity::new(&processes, &[], false).options
        {
            saved.options.clone_from(&today.options);
        }
    }

    fn model(&self) -> &Model {
        self.setups[0].model()
    }

    fn any_process(&self, has_it: impl Fn(&Process) -> bool) -> bool {
        self.setups.iter().any(|setup| has_it(&setup.process))
    }

    /// Replaces the digests that the fault explains by today's.
    fn misread_by_0_1(&self, saved: &mut Identity, today: &Identity) -> Option<KnownFault> {
        let model = self.model();
        if saved.model != today.model {
            let was_mispaired = |vertex: &Vertex| {
                vertex.pairs != neighbouring_pairs(&vertex.legs, model.particles())
            };
            let fault = if model.dialect() == Some(Dialect::Ufo) {
                KnownFault::ConjugateUfoVertices
            } else if model.vertices().iter().any(was_mispaired) {
                KnownFault::GhostSign
            } else {
                return None;
            };
            saved.model.clone_from(&today.model);
            return Some(fault);
        }
        if saved.options != today.options && self.any_process(may_have_had_snail_filter) {
            saved.options.clone_from(&today.options);
            return Some(KnownFault::LostTadpoles);
        }
        None
    }

    /// Replaces the digests that the fault explains by today's.
    fn misread_by_0_2(&self, saved: &mut Identity, today: &Identity) -> Option<KnownFault> {
        let has_other_orders =
            |process: &Process| process.is_subprocess() && process.order_of_legs_matters();
        let counts_named_lines = |process: &Process| {
            let names_lines = |condition: &Condition| {
                matches!(condition.measure, Measure::Lines(_, Weights::Named(_)))
            };
            process.request.conditions.iter().any(names_lines)
        };
        let fault = if saved.reactions != today.reactions && self.any_process(has_other_orders) {
            saved.reactions.clone_from(&today.reactions);
            KnownFault::LostSubprocesses
        } else if saved.options != today.options && self.any_process(counts_named_lines) {
            KnownFault::LineCountedTwice
        } else {
            return None;
        };
        saved.options.clone_from(&today.options);
        Some(fault)
    }

    /// The fault in the text that this release has written so far.
    fn miswritten_by(&self, release: Release, saved: &Checkpoint) -> Option<KnownFault> {
        let model = self.model();
        let writes = |is_such: fn(&Layout) -> bool| {
            self.outputs.iter().any(|output| is_such(&output.layout))
        };
        let has_kind = |kinds: &[ParticleKind]| {
            model.particles().iter().any(|particle| kinds.contains(&particle.kind()))
        };
        // Blobs are written when their process ends.
        let mut finished = self.setups.iter().take(saved.finished.len());
        if release == Release::V0_1
            && writes(|layout| matches!(layout, Layout::Format(Format::Jsonl | Format::Form)))
            && finished.any(|setup| !setup.process.get(Switch::Expand))
            && has_kind(&[ParticleKind::Ghost])
            && has_kind(&[ParticleKind::Fermion, ParticleKind::Majorana])
        {
            return Some(KnownFault::BlobSign);
        }
        let has_form_names = |layout: &Layout| {
            matches!(layout, Layout::Style(_) | Layout::Format(Format::Form | Format::Form2))
        };
        if release <= Release::V0_2
            && writes(has_form_names)
            && self.families.is_some_and(|families| shares_name_with_families(model, families))
        {
            return Some(KnownFault::FormNameClash);
        }
        let mut styles = self.outputs.iter().filter_map(|output| output.layout.style());
        if styles.any(|style| style.has_vertex_signs(model)) {
            return Some(KnownFault::StyleSign);
        }
        let has_ids = saved.identity.ids && !self.outputs.is_empty();
        let lists_alike_graphs = |setup: &&Setup| {
            let labels = setup.labels();
            labels.has_repeats || !labels.pairing_groups.is_empty()
        };
        let could_share_ids = || {
            self.setups.iter().any(lists_alike_graphs)
                || (release <= Release::V0_2 && model.has_twins())
        };
        (has_ids && could_share_ids()).then_some(KnownFault::SharedIds)
    }
}

/// With one leg, `nosnail` is read as `onshellx` today.
fn may_have_had_snail_filter(process: &Process) -> bool {
    let request = &process.request;
    request.externals.len() == 1
        && request.filters.iter().any(|filter| ["onshellx", "offshellx"].contains(&filter.name()))
}

/// What release 0.1.0 took the digest of.
#[derive(Serialize)]
struct NamedModel<'a> {
    name: &'a str,
    couplings: &'a [String],
    particles: &'a [Particle],
    vertices: &'a [Vertex],
}

/// Release 0.1.0 digested a model together with the name that it was given.
fn upgrade_model_digest(saved: &mut Identity, model: &Model, today: &Identity) {
    let matches = |name: &String| {
        let named = NamedModel {
            name,
            couplings: model.couplings(),
            particles: model.particles(),
            vertices: model.vertices(),
        };
        digest(&named) == saved.model
    };
    if spellings(model.name()).iter().any(matches) {
        saved.model.clone_from(&today.model);
    }
    saved.by_contents = true;
}

/// The usual ways to name one model.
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

/// The checkpoint of this count in the working folder, if an earlier release left one. A count's
/// checkpoint is named after its identity, so that release may have given it another name.
pub(crate) fn checkpoint_of_count(resumer: &Resumer, today: &Identity) -> Option<CheckpointFile> {
    let names = Path::new(".").read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let mut files =
        names.map(|name| CheckpointFile::at(name.into())).filter(CheckpointFile::is_of_count);
    files.find(|file| {
        let Ok(Some(mut saved)) = file.load::<Checkpoint>() else { return false };
        resumer.upgrade(&mut saved, today);
        saved.identity.difference(today).is_none()
    })
}
