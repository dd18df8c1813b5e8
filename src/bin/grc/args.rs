//! The command line, as typed.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use clap::{Args, Parser, Subcommand};
use feyngrc::{CounterTerms, Filter, Format, Gauge, Shard, Side};

const EXAMPLES: &str = "\
Examples:
  grc init && grc                      the paper's sample, from in.prc to out.grf
  grc --model qcd --process \"g g -> g g\" --loops 2 --opi -o gg.jsonl.zst
  grc --model all --process \"e- e+ -> W+ W-\" --loops 2 -c --verify
  grc --model qcd --process \"g -> g\" --loops 3 --filter onepi,nosnail --fermion-loops 1
  grc qgraf                            in place of QGRAF: runs qgraf.dat
  grc --estimate big.prc               graphs, size and time, from a few seconds of sampling
  grc big.prc --shard 3/64 --resume -o big.3.part
  grc merge big.*.part -o big.grf.zst

Exit status: 0 done, 1 failed while running, 2 bad usage or input.";

/// Generates Feynman graphs.
#[derive(Parser)]
#[command(name = "grc", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a commented sample process file
    Init {
        /// The file to make; it is never overwritten
        #[arg(default_value = "in.prc")]
        file: PathBuf,
    },
    /// List the built-in models, or one model's particles and vertices
    Models {
        /// A built-in model, a model file or a UFO folder
        name: Option<PathBuf>,
        #[command(flatten)]
        ufo: Ufo,
    },
    /// Run a QGRAF control file, with its model and its styles
    Qgraf(Qgraf),
    /// Join the parts of a sharded run
    Merge {
        /// The part of every shard, in any order
        #[arg(required = true, value_name = "PART")]
        parts: Vec<PathBuf>,
        #[command(flatten)]
        output: Output,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// Write here; `-` is standard output, and .gz or .zst compresses [default: out.grf]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// grf, jsonl, form, form2 or dot [default: by the output's extension]
    #[arg(long)]
    pub format: Option<Format>,
    /// A QGRAF style file, or the built-in style form, form-routed, mathematica or text
    #[arg(long, conflicts_with = "format")]
    pub style: Option<PathBuf>,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Work {
    /// The number of workers [default: all usable cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Print only the counts, warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
#[command(version)]
pub struct Qgraf {
    /// The control file
    #[arg(default_value = "qgraf.dat")]
    pub file: PathBuf,
    #[command(flatten)]
    pub mode: Mode,
    #[command(flatten)]
    pub work: Work,
    #[command(flatten)]
    pub batch: Batch,
    /// The shard's part [default: out.K-of-N.part]
    #[arg(short, long, value_name = "PART", requires = "shard")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Run {
    /// The process file [default: in.prc]
    #[arg(value_name = "PROCESS-FILE", conflicts_with = "process")]
    pub file: Option<PathBuf>,
    /// Make topologies only, without particles
    #[arg(short = 'a', long)]
    pub topologies: bool,
    #[command(flatten)]
    pub mode: Mode,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub ufo: Ufo,
    #[command(flatten)]
    pub switches: Switches,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub batch: Batch,
}

#[derive(Args)]
pub struct Mode {
    /// Count the graphs, and write none
    #[arg(short, long)]
    pub count: bool,
    /// Check the sum of 1/|Sfactor| against zero-dimensional field theory
    #[arg(long)]
    pub verify: bool,
    /// Sample the search, and print the expected graphs, size and CPU time
    #[arg(long, conflicts_with = "stats")]
    pub estimate: bool,
    /// Take no shortcut, and print how many graphs reached the orderly check
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Process (each flag overrides the file)")]
pub struct Selection {
    /// A built-in model, a .mdl or QGRAF model file, or a UFO folder
    #[arg(long)]
    pub model: Option<PathBuf>,
    /// A reaction such as "e- e+ -> W+ W-": all connected graphs, no counter terms
    #[arg(long, requires = "model", allow_hyphen_values = true, value_name = "REACTION")]
    pub process: Option<String>,
    /// A name for a group of particles, such as "p = g u d u~ d~"
    #[arg(long, value_name = "GROUP")]
    pub define: Vec<String>,
    /// feynman, or unitary: no Goldstone bosons and no ghosts of massive vectors [default: feynman]
    #[arg(long)]
    pub gauge: Option<Gauge>,
    /// The number of loops; couplings without --order are then free
    #[arg(long, value_name = "L")]
    pub loops: Option<u32>,
    /// An order or a bound on one, such as QCD=2 or "QED<=4"
    #[arg(long, value_delimiter = ',', value_name = "BOUND")]
    pub order: Vec<String>,
    /// QGRAF's options, such as onepi, onshell, notadpole, nosnail, onevi or floop
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    pub filter: Vec<Filter>,
    /// Particles that no internal line may carry
    #[arg(long, value_delimiter = ',', value_name = "PARTICLES")]
    pub exclude: Vec<String>,
    /// A bound on the internal lines with some particles, such as "t,b<=2"
    #[arg(long, value_name = "BOUND")]
    pub lines: Vec<String>,
    /// A bound on closed fermion loops, such as 1, "<=2" or "t,b=0"
    #[arg(long, value_name = "BOUND")]
    pub fermion_loops: Vec<String>,
    /// A condition on bridges, chords, legs or sums, such as "Bridges[t]=0" or "Channel[{1,2},Z]>=1"
    #[arg(long, value_name = "CONDITION")]
    pub select: Vec<String>,
    /// initial, final or both: one graph for each exchange of identical particles there
    #[arg(long, value_delimiter = ',', value_name = "SIDES")]
    pub symmetrize: Vec<Side>,
}

#[derive(Args)]
#[command(next_help_heading = "UFO models")]
pub struct Ufo {
    /// Drop what vanishes under restrict_NAME.dat, or under the card at a path
    #[arg(long, value_name = "NAME")]
    pub restrict: Option<PathBuf>,
    /// Keep apart vertices with equal legs and orders
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub split_vertices: Option<bool>,
    /// uv, r2 or both: the model's own counter terms, in place of automatic ones
    #[arg(long, value_name = "KIND")]
    pub counter_terms: Option<CounterTerms>,
    /// List each vertex's Feynman rule in the header of jsonl
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub rules: Option<bool>,
}

macro_rules! switches {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {
        #[derive(Args)]
        #[command(next_help_heading = "Options (--opi is --opi=yes)")]
        pub struct Switches {
            $(
                $(#[$doc])*
                #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
                #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
                pub $name: Option<bool>,
            )*
        }
    };
}

switches! {
    /// Keep only one-particle irreducible graphs
    opi,
    /// Keep graphs with tadpoles
    tadpole,
    /// Keep self-energies on external legs
    extself,
    /// Keep self-energies on internal lines
    selfe,
    /// Use counter terms
    countert,
    /// With `no`, shrink the loop parts to blobs
    expand,
}

#[derive(Args)]
#[command(next_help_heading = "Batch jobs")]
pub struct Batch {
    /// Do share K of N, and write a part for `grc merge`
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    /// Go on from the checkpoint, if there is one
    #[arg(long)]
    pub resume: bool,
    /// The seconds between checkpoints [default: 5]
    #[arg(long, value_name = "SECONDS")]
    pub checkpoint_interval: Option<f64>,
}

/// The arguments, with the subcommand put in if the program was started as `qgraf`.
pub fn with_implied_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments
        .first()
        .and_then(|program| Path::new(program).file_stem())
        .is_some_and(|name| name == "qgraf")
    {
        arguments.splice(..1, ["grc".into(), "qgraf".into()]);
    }
    if let [_, command, flag] = &mut arguments[..]
        && command == "qgraf"
        && flag == "-version"
    {
        *flag = "--version".into();
    }
    arguments
}

/// The arguments, with `--opi no` joined to `--opi=no`. Any other word after such a flag is the
/// process file.
pub fn with_joined_answers(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    const FLAGS: [&str; 8] = [
        "--opi",
        "--tadpole",
        "--extself",
        "--selfe",
        "--countert",
        "--expand",
        "--split-vertices",
        "--rules",
    ];
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_answer = ["yes", "no", "true", "false"]
            .iter()
            .any(|answer| argument.eq_ignore_ascii_case(answer));
        match joined.last_mut().filter(|last| is_answer && FLAGS.iter().any(|flag| *last == flag)) {
            Some(flag) => flag.extend(["=".into(), argument]),
            None => joined.push(argument),
        }
    }
    joined
}
