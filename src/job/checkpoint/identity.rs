//! What two runs must share if one is to continue or complete the other.

use serde::{Deserialize, Serialize};

use crate::format::Format;
use crate::job::output::{Compression, Layout, TextOutput};
use crate::job::stored::digests::{self, digest};
use crate::model::Model;
use crate::process::Process;

/// Names the order in which the search finds graphs, and how it deals them to shards. Checkpoints
/// and parts name places in that order, so a release that changes it must still offer this one.
pub(crate) const SEARCH_ORDER: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub search_order: u32,
    pub model: String,
    pub reactions: String,
    pub options: String,
    /// `None` when graphs are only counted.
    pub format: Option<Format>,
    compression: Compression,
    pub verify: bool,
    /// The number of shards, and each process's forks.
    pub shards: Option<(u32, Vec<u32>)>,
    /// True in every new file. [`stored`](crate::job::stored) knows what it means if it is not.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub by_contents: bool,
    /// The digest of the masses, functions and so on, which only outputs show. A file may lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    details: Option<String>,
    /// The digest of each style, with its output's compression.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    styles: Vec<String>,
    /// The digest of the size of the pieces, and of the graphs that a merge is to take.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub excerpt: Option<String>,
    /// The digest of the families, and of whether scaleless graphs are dropped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub families: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ids: bool,
}

/// The digest of what decides the graphs, so that every path to one model gives the same.
pub(crate) fn model_digest(model: &Model) -> String {
    digest(&(model.couplings(), model.particles(), model.vertices()))
}

impl Identity {
    /// The identity of a run without its shards, whose forks are known later. There must be a process.
    pub fn new(processes: &[Process], outputs: &[TextOutput], verify: bool) -> Self {
        let each =
            |text: fn(&Process) -> String| digest(&processes.iter().map(text).collect::<Vec<_>>());
        Self {
            search_order: SEARCH_ORDER,
            model: model_digest(processes[0].model()),
            reactions: each(|process| {
                let orders = process.order_statements(process.model().couplings());
                format!("{process} {orders:?}{}", process.loops().ok().flatten().unwrap_or(0))
            }),
            options: each(|process| {
                let colors = if process.request.color.is_empty() {
                    String::new()
                } else {
                    digests::of_colors(process.model())
                };
                // These clauses only allow a run, and do not change it.
                let mut process = process.clone();
                if let Some(cut) = &mut process.request.cut {
                    cut.intent = Default::default();
                }
                format!(
                    "{} {}{colors}",
                    process.options_without_usual_gauge(),
                    process.request.assigned
                )
            }),
            format: None,
            compression: Compression::None,
            details: digests::of_details(processes[0].model()),
            styles: Vec::new(),
            excerpt: None,
            families: None,
            ids: false,
            verify,
            shards: None,
            by_contents: true,
        }
        .writing(outputs)
    }

    /// The same identity, for a run that writes these outputs.
    pub fn writing(self, outputs: &[TextOutput]) -> Self {
        let format = |output: &TextOutput| {
            if let Layout::Format(format) = output.layout { format } else { Format::default() }
        };
        let style =
            |output: &TextOutput| Some(digest(&(output.layout.style()?, output.compression())));
        Self {
            format: outputs.first().map(format),
            compression: outputs.first().map_or(Compression::None, TextOutput::compression),
            styles: outputs.iter().filter_map(style).collect(),
            ..self
        }
    }

    /// What the other run had that this one has not.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let count = |identity: &Self| identity.shards.as_ref().map(|(count, _)| *count);
        let details = self.details.as_ref().zip(other.details.as_ref());
        let differences = [
            (self.search_order != other.search_order, "another search order"),
            (
                self.model != other.model || matches!(details, Some((one, other)) if one != other),
                "another model",
            ),
            (self.reactions != other.reactions, "another process"),
            (self.options != other.options, "other options"),
            (self.format.is_some() != other.format.is_some(), "another choice of -c"),
            (
                (self.format, self.compression) != (other.format, other.compression),
                "another output format",
            ),
            (self.styles != other.styles, "another style or control file"),
            (self.excerpt != other.excerpt, "another choice of --split or --graphs"),
            (self.families != other.families, "other families"),
            (self.ids != other.ids, "another choice of --ids"),
            (self.verify != other.verify, "another choice of --verify"),
            (count(self) != count(other), "another number of shards"),
            (self.shards != other.shards, "another search order"),
        ];
        differences.into_iter().find(|&(differs, _)| differs).map(|(_, what)| what)
    }
}
