//! The options of all commands, as typed values. The command line and Python both fill these.
//!
//! Each struct is a group that several commands share. A field is the flag of its name, and the
//! keyword of its name in Python, and its doc comment is the flag's help. What an option means is
//! decided here, so the two front ends cannot differ.
//!
//! Begin with [`WorkloadOptions`], which loads a [`Workload`]. This module is not part of the API.

mod amplitude;
mod families;
mod merge;
mod output;
mod process;
mod workload;

use clap::Arg;
use clap::builder::BoolishValueParser;

pub use super::run::advice::note_on_empty;
pub use super::workload::Workload;
pub use crate::syntax::HeldFiles;
pub use amplitude::{Dimension, IntegrandOptions, ResultOptions};
pub use families::{FamilyOptions, KinematicsOptions};
pub use merge::{GraphRange, MergeOptions};
pub use output::{BatchOptions, CheckpointOptions, OutputOptions};
pub use process::{
    ColorOptions, DEFAULT_PROCESS_FILE, LoadingOptions, ProcessOptions, SelectionOptions,
    SwitchOptions,
};
pub use workload::{Preloaded, ThreadOptions, WorkloadOptions};

/// The headings under which `--help` lists the flags.
pub(crate) mod heading {
    pub const PROCESS: &str = "Process (each flag overrides the file)";
    pub const SWITCHES: &str = "Options (--opi is --opi=yes)";
    pub const LOADING: &str = "Cards and UFO models";
    pub const COLOR: &str = "Colour";
    pub const FAMILIES: &str = "Integral families";
    pub const AMPLITUDE: &str = "Amplitude";
    pub const OUTPUT: &str = "Output";
    pub const BATCH: &str = "Batch jobs";
}

trait YesOrNo {
    /// Makes a flag such as `--opi`, which may also be written `--opi=yes` or `--opi=no`.
    fn yes_or_no(self) -> Self;
}

impl YesOrNo for Arg {
    fn yes_or_no(self) -> Self {
        self.num_args(0..=1)
            .require_equals(true)
            .default_missing_value("yes")
            .value_name("yes|no")
            .value_parser(BoolishValueParser::new())
            .hide_possible_values(true)
    }
}

/// The names in a list that has commas or spaces between them.
fn names(list: &str) -> Vec<&str> {
    list.split([',', ' ']).filter(|name| !name.is_empty()).collect()
}
