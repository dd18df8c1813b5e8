//! The command line, as typed.

use std::num::NonZeroU32;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::amplitudes::ColorBasis;
use crate::families::Program;
use crate::{ColorPower, CounterTerms, Filter, Format, Gauge, Shard};
use clap::builder::BoolishValueParser;
use clap::{Arg, Args, Parser, Subcommand};

const FAMILIES: &str = "Integral families";
const BATCH: &str = "Batch jobs";

/// DIANA reads the version after the first `qgraf` on the screen, and needs a 3 there.
pub const QGRAF_VERSION: &str =
    concat!(env!("CARGO_PKG_VERSION"), ", which reads the files of qgraf-3.6");

/// What `grc -h` shows, so that it fits on a screen.
const FIRST_FLAGS: &str =
    "file count verify model process loops order filter opi color output format style threads";

const FIRST_EXAMPLES: &str = "\
Examples:
  grc --model sm --process \"e+ e- -> mu+ mu-\" --loops 1 --opi -o muons.pdf
  grc --model qcd --process \"g g -> g g\" --loops 2 --opi -o gg.jsonl

`grc --help` adds selections, UFO cards, integral families and batch jobs.";

const EXAMPLES: &str = "\
Examples:
  grc init && grc                      the paper's sample, from in.prc to out.grf
  grc --model qcd --process \"g g -> g g\" --loops 2 --opi -o gg.jsonl.zst
  grc --model all --process \"e- e+ -> W+ W-\" --loops 2 -c --verify
  grc --model qcd --process \"g -> g\" --loops 3 --filter onepi,nosnail --fermion-loops 1
  grc qgraf                            in place of QGRAF: runs qgraf.dat
  grc families big.prc -o config       Kira's input; then add --families config to the run
  grc --estimate big.prc               graphs, size and time, from a few seconds of sampling
  grc big.prc --shard 3/64 -o big.3.part
  grc merge big.*.part --split 100000 -o big.frm

Exit status: 0 done, 1 failed while running, 2 bad usage or input.";

/// Generates Feynman graphs.
#[derive(Parser)]
#[command(
    name = "grc",
    version,
    args_conflicts_with_subcommands = true,
    disable_help_subcommand = true
)]
#[command(after_help = FIRST_EXAMPLES, after_long_help = EXAMPLES, mut_args = shown_if_first)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: Run,
}

fn shown_if_first(flag: Arg) -> Arg {
    let is_first = FIRST_FLAGS.split(' ').any(|name| flag.get_id() == name);
    flag.hide_short_help(!is_first)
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
    Qgraf(Box<Qgraf>),
    /// Find the integral families of a process
    Families(Box<Survey>),
    /// Write a FORM program for the amplitude of a process
    Amplitudes(Box<Amplitudes>),
    /// Export the distinct colour networks of a process, for color.h
    Networks(Box<Networks>),
    /// Join the parts of a sharded run
    Merge(Merge),
    /// Submit a sharded run and its merge to Slurm
    Slurm(Slurm),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct Merge {
    /// The part of every shard, in any order, or a folder of them
    #[arg(required = true, value_name = "PART")]
    pub parts: Vec<PathBuf>,
    /// Write only these graphs of each process, such as 1001-2000
    #[arg(long, value_name = "A-B", value_parser = range)]
    pub graphs: Option<RangeInclusive<u64>>,
    /// Write only this process
    #[arg(long, value_name = "NUMBER")]
    pub process: Option<usize>,
    /// Merge parts that an earlier release made with a known fault, and record it in the header
    #[arg(long)]
    pub as_stored: bool,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub families: FamilyChoice,
    /// Write share K of N of the pieces of --split
    #[arg(long, value_name = "K/N", help_heading = BATCH)]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub resuming: Resuming,
}

fn range(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let last = if last.trim().is_empty() { Ok(u64::MAX) } else { last.trim().parse() };
    match (first.trim().parse(), last) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a range of graph numbers from 1, such as 1001-2000"),
    }
}

#[derive(Args)]
#[command(
    override_usage = "grc slurm -n <SHARDS> [OPTIONS] [SBATCH-OPTION]... -- [GRC-ARGUMENT]...",
    after_help = "Any other --name=value goes to sbatch; --time, --dependency and --array only for the shards.\n\n\
        Example:\n  grc slurm -n 64 -o big.grf.zst --cpus-per-task=32 --time=12:00:00 -- big.prc"
)]
pub struct Slurm {
    /// The number of shards
    #[arg(short = 'n', long)]
    pub shards: u32,
    /// The merged output; parts, scripts and logs go to FILE.parts [default: that of the run]
    #[arg(short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// How long before its time limit a job saves its checkpoint and requeues itself
    #[arg(short, long, default_value_t = 120, value_name = "SECONDS")]
    pub warning: u16,
    /// The most shards that run at once
    #[arg(long, value_name = "N")]
    pub throttle: Option<NonZeroU32>,
    /// The number of jobs that share the merge of a run with --split
    #[arg(long, default_value = "1", value_name = "N")]
    pub merges: NonZeroU32,
    /// The time limit of each of those [default: the partition's]
    #[arg(long, value_name = "TIME")]
    pub merge_time: Option<String>,
    /// Check the run and print the jobs, but submit nothing
    #[arg(long)]
    pub dry_run: bool,
    #[arg(long, hide = true, allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// The run, as `grc` would take it
    #[arg(last = true, value_name = "GRC-ARGUMENT")]
    pub arguments: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// Write here [default: out.grf]
    ///
    /// `-` is standard output, .gz or .zst compresses, and .pdf, .svg, .tex or .html draws.
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// grf, jsonl, form, form2 or dot
    ///
    /// By default the output's extension decides.
    #[arg(long)]
    pub format: Option<Format>,
    /// A QGRAF style file, or a built-in style
    ///
    /// Those are form, form-routed, form-families, form-color, form-cuts, mathematica and text.
    #[arg(long, conflicts_with = "format")]
    pub style: Option<PathBuf>,
    /// Write numbered files of N graphs, each complete in itself
    #[arg(long, value_name = "N")]
    pub split: Option<u64>,
    /// In jsonl, give each graph an id that is the same in every run and release
    #[arg(long)]
    pub ids: bool,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Work {
    /// The number of workers [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Print only the counts, warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
#[command(display_name = "feyngrc", version = QGRAF_VERSION)]
pub struct Qgraf {
    /// The control file
    #[arg(default_value = "qgraf.dat")]
    pub file: PathBuf,
    #[command(flatten)]
    pub mode: Mode,
    /// Write numbered files of N graphs, each complete in itself
    #[arg(long, value_name = "N")]
    pub split: Option<u64>,
    #[command(flatten)]
    pub work: Work,
    /// Show the options in force, notes and progress, as `config = verbose` does
    #[arg(short, long, conflicts_with = "quiet")]
    pub verbose: bool,
    #[command(flatten)]
    pub routing: Routing,
    #[command(flatten)]
    pub color: Color,
    #[command(flatten)]
    pub batch: Batch,
    /// The shard's part [default: out.K-of-N.part]
    #[arg(short, long, value_name = "PART", requires = "shard")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub measuring: Measuring,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub mode: Mode,
    #[command(flatten)]
    pub processes: Processes,
    #[command(flatten)]
    pub routing: Routing,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub batch: Batch,
    #[command(flatten)]
    pub measuring: Measuring,
}

#[derive(Args, Clone, Default, PartialEq)]
pub struct Processes {
    /// The process file [default: in.prc]
    #[arg(value_name = "PROCESS-FILE", conflicts_with = "process")]
    pub file: Option<PathBuf>,
    /// Make topologies only, without particles
    #[arg(short = 'a', long)]
    pub topologies: bool,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub ufo: Ufo,
    #[command(flatten)]
    pub switches: Switches,
    #[command(flatten)]
    pub color: Color,
}

#[derive(Args)]
pub struct Survey {
    /// The folder for the files [default: config, or that of --families]
    #[arg(short, long, value_name = "FOLDER")]
    pub output: Option<PathBuf>,
    /// Also write for these programs: fire, litered, pysecdec, form
    #[arg(long, value_delimiter = ',', value_name = "PROGRAMS")]
    pub export: Vec<Program>,
    /// Keep the families of --families, and add those that are missing
    #[arg(long, requires = "families")]
    pub extend: bool,
    /// Give each maximal sector a family of its own, whose other places are pure numerators
    #[arg(long)]
    pub loose: bool,
    /// Replace files in that folder even if you wrote or edited them
    #[arg(long)]
    pub overwrite: bool,
    #[command(flatten)]
    pub work: Work,
    #[command(flatten)]
    pub processes: Processes,
    #[command(flatten)]
    pub kinematics: Kinematics,
    #[command(flatten)]
    pub families: FamilyChoice,
}

#[derive(Args)]
pub struct Amplitudes {
    /// The folder for the files
    #[arg(short, long, value_name = "FOLDER", default_value = "amplitudes")]
    pub output: PathBuf,
    /// A FORM file, or scalar, vector, axial, transverse, longitudinal, dirac or pauli
    #[arg(long, value_name = "PROJECTOR")]
    pub project: Option<PathBuf>,
    /// Sum |M|² over colours and spins; with loops, the interference with the trees
    #[arg(long)]
    pub square: bool,
    /// Evaluate that for a tree at these momenta, as in "E px py pz; ..."
    #[arg(long, value_name = "MOMENTA", allow_hyphen_values = true)]
    pub at: Option<String>,
    /// The highest power of 1-xi; 0 is Feynman gauge [default: all, where that is possible]
    #[arg(long, value_name = "N")]
    pub xi_power: Option<u16>,
    /// That of a tree [default: 4 for a square, and else D]
    #[arg(long, value_parser = ["4", "D"])]
    pub dimension: Option<String>,
    /// A model's Sigma is i times the commutator over this: 2 or 4
    #[arg(long, value_name = "N")]
    pub sigma: Option<u8>,
    /// A symbol that counts the loops of some flavours, such as nf=u,d,s,c
    #[arg(long, alias = "flavours", value_name = "SYMBOL=PARTICLES")]
    pub flavors: Vec<String>,
    /// casimirs, for any group, or N, for SU(N) [default: casimirs, where the whole result allows]
    #[arg(long, alias = "colour-basis", value_name = "BASIS")]
    pub color_basis: Option<ColorBasis>,
    /// Give FORM each graph, and not each integrand once
    #[arg(long)]
    pub no_merge: bool,
    /// Make pieces of N integrands, which run side by side
    #[arg(long, value_name = "N")]
    pub split: Option<u64>,
    /// Replace files in the folder even if you wrote or edited them, and remove outdated results
    #[arg(long)]
    pub overwrite: bool,
    #[command(flatten)]
    pub work: Work,
    #[command(flatten)]
    pub processes: Processes,
    #[command(flatten)]
    pub kinematics: Kinematics,
    #[command(flatten)]
    pub families: FamilyChoice,
}

#[derive(Args)]
pub struct Networks {
    /// The file for FORM [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub work: Work,
    #[command(flatten)]
    pub processes: Processes,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Colour")]
pub struct Color {
    /// In jsonl, give each graph its SU(N) factors
    #[arg(long, alias = "colour", num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub color: Option<bool>,
    /// Leave out the graphs whose factors all vanish
    #[arg(long, alias = "drop-zero-colour", num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub drop_zero_color: Option<bool>,
    /// Keep the graphs that reach this power of N, or the `leading` one
    #[arg(long, alias = "colour-power", value_name = "POWER", allow_negative_numbers = true)]
    pub color_power: Option<ColorPower>,
    /// In that power, count each quark loop as one N [default: no]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub quark_loop_power: Option<bool>,
}

#[derive(Args)]
pub struct Routing {
    #[command(flatten)]
    pub kinematics: Kinematics,
    #[command(flatten)]
    pub families: FamilyChoice,
    /// Leave out the graphs that are scaleless
    #[arg(long, requires = "families", help_heading = FAMILIES)]
    pub drop_scaleless: bool,
}

#[derive(Args)]
#[command(next_help_heading = FAMILIES)]
pub struct Kinematics {
    /// Each leg's p²: a formula such as 0, s or 4*m2, or soft [default: on shell]
    #[arg(long, value_delimiter = ',', value_name = "SQUARES", allow_hyphen_values = true)]
    pub legs: Vec<String>,
    /// A squared mass, such as t,b=m2 or all=0; a later one wins [default: the model's]
    #[arg(long, value_name = "PARTICLES=SQUARE")]
    pub mass: Vec<String>,
    /// A linear relation among the legs' momenta, such as p3=p1
    #[arg(long, value_delimiter = ',', value_name = "EQUATION", allow_hyphen_values = true)]
    pub relation: Vec<String>,
    /// Leave out the graphs in which the relations put a bridge on its pole
    #[arg(long)]
    pub drop_poles: bool,
}

#[derive(Args)]
#[command(next_help_heading = FAMILIES)]
pub struct FamilyChoice {
    /// Take each graph to one of the families in this folder
    #[arg(long, value_name = "FOLDER")]
    pub families: Option<PathBuf>,
    /// Let legs with the same p² be permuted [default: as the folder was made]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub crossings: Option<bool>,
}

#[derive(Args)]
pub struct Mode {
    /// Count the graphs, and write none
    #[arg(short, long)]
    pub count: bool,
    /// Check the graphs against an independent sum rule
    ///
    /// The sum of 1/|Sfactor| must be that of zero-dimensional field theory.
    #[arg(long)]
    pub verify: bool,
    /// Sample the search, and print the expected graphs, size and CPU time
    #[arg(long, conflicts_with = "stats")]
    pub estimate: bool,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Process (each flag overrides the file)")]
pub struct Selection {
    /// A built-in model, a model file or a UFO folder
    ///
    /// `grc models` lists the built-in ones. A file is a .mdl or a QGRAF model.
    #[arg(long)]
    pub model: Option<PathBuf>,
    /// A reaction such as "e- e+ -> W+ W-"
    ///
    /// It stands for all connected graphs, with no counter terms.
    #[arg(long, requires = "model", allow_hyphen_values = true, value_name = "REACTION")]
    pub process: Option<String>,
    /// A name for a group of particles, such as "p = g u d u~ d~"
    #[arg(long, value_name = "GROUP")]
    pub define: Vec<String>,
    /// feynman, or unitary: no Goldstone bosons and no ghosts of massive vectors [default: feynman, if the model allows it]
    #[arg(long)]
    pub gauge: Option<Gauge>,
    /// The number of loops
    ///
    /// Couplings without --order are then free.
    #[arg(long, value_name = "L")]
    pub loops: Option<u32>,
    /// An order or a bound, such as QCD=2 or "QED<=4"
    #[arg(long, value_delimiter = ',', value_name = "BOUND")]
    pub order: Vec<String>,
    /// QGRAF's options, such as onshell,notadpole
    ///
    /// Others are onepi, nosnail, onevi and floop.
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    pub filter: Vec<Filter>,
    /// Particles that no internal line may carry
    #[arg(long, value_delimiter = ',', value_name = "PARTICLES", allow_negative_numbers = true)]
    pub exclude: Vec<String>,
    /// A bound on the internal lines with some particles, such as "t,b<=2"
    #[arg(long, value_name = "BOUND")]
    pub lines: Vec<String>,
    /// A bound on closed fermion loops, such as 1, "<=2" or "t,b=0"
    #[arg(long, value_name = "BOUND")]
    pub fermion_loops: Vec<String>,
    /// A condition on bridges, chords, legs or sums, such as "Bridges[t]=0" or "Channel[{1,2},Z]>=1"
    #[arg(long, value_name = "CONDITION")]
    #[allow(rustdoc::broken_intra_doc_links, reason = "this is the text of --help")]
    pub select: Vec<String>,
    /// Keep forward graphs with a cut such as "H g*"
    ///
    /// It names the particles that cross from left to right, and * allows any number. After a `;` each come
    /// the clauses lines>=2, loops=2,0, amputated, disconnected, literal, partial and unlisted.
    #[arg(long, value_name = "PARTICLES", allow_hyphen_values = true, hide_short_help = true)]
    pub cut: Option<String>,
    /// initial, final or both: one graph for each exchange of identical particles there
    #[arg(long, value_delimiter = ',', value_name = "SIDES")]
    pub symmetrize: Vec<String>,
    /// Give the loops of gauge bosons even if a UFO has no ghosts for them
    #[arg(long, hide_short_help = true)]
    pub without_ghosts: bool,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Cards and UFO models")]
pub struct Ufo {
    /// Drop what vanishes under restrict_NAME.dat, or under the card at a path
    #[arg(long, value_name = "NAME")]
    pub restrict: Option<PathBuf>,
    /// Keep apart vertices with equal legs and orders
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub split_vertices: Option<bool>,
    /// uv, r2 or both: the model's own counter terms, in place of the automatic ones of --countert
    #[arg(long, value_name = "KIND")]
    pub counter_terms: Option<CounterTerms>,
    /// List each vertex's Feynman rule in the header of jsonl
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub rules: Option<bool>,
}

macro_rules! switches {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {
        #[derive(Args, Clone, Default, PartialEq)]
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
    /// Use counter terms: automatic ones, unless --counter-terms takes a UFO's own
    countert,
    /// With `no`, shrink the loop parts to blobs
    expand,
}

#[derive(Args)]
#[command(next_help_heading = BATCH)]
pub struct Batch {
    /// Do share K of N, and write a part for `grc merge`
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub resuming: Resuming,
}

#[derive(Args)]
#[command(next_help_heading = BATCH)]
pub struct Resuming {
    /// Go on from the checkpoint, if there is one; this is the default
    #[arg(long)]
    pub resume: bool,
    /// Discard the checkpoint, and start afresh
    #[arg(long, conflicts_with = "resume")]
    pub restart: bool,
    /// The seconds between checkpoints [default: 5]
    #[arg(long, value_name = "SECONDS")]
    pub checkpoint_interval: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "Measuring")]
pub struct Measuring {
    /// Take no shortcut, and print how many graphs reached the orderly check
    #[arg(long)]
    pub stats: bool,
}
