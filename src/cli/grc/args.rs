//! The subcommands of `grc`, each made of the shared groups of [`options`](crate::options) and of
//! its own few flags. [`help`](super::help) says which of them `-h` shows.

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::amplitudes::Export;
use crate::families::Program;
use crate::options::{
    BatchOptions, ColorOptions, FamilyOptions, IntegrandOptions, KinematicsOptions, LoadingOptions,
    MergeOptions, OutputOptions, ProcessOptions, ResultOptions, ThreadOptions, WorkloadOptions,
    heading,
};

/// DIANA reads the version after the first `qgraf` on the screen, and needs a 3 there.
pub const QGRAF_VERSION: &str =
    concat!(env!("CARGO_PKG_VERSION"), ", which reads the files of qgraf-3.6");

/// Generates Feynman graphs.
#[derive(Parser)]
#[command(
    name = "grc",
    version,
    args_conflicts_with_subcommands = true,
    disable_help_subcommand = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub generate: GenerateArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a commented sample process file
    Init {
        /// The file to make; it is never overwritten
        #[arg(default_value = "in.prc", help_heading = "Process")]
        file: PathBuf,
    },
    /// List the built-in models, or one model's particles and vertices
    Models(ModelsArgs),
    /// Run a QGRAF control file, with its model and its styles
    Qgraf(Box<QgrafArgs>),
    /// Find the integral families of a process
    Families(Box<FamiliesArgs>),
    /// Work out the amplitude of a process, without FORM
    Compute(Box<ComputeArgs>),
    /// Write a FORM program for the amplitude of a process
    Amplitudes(Box<AmplitudesArgs>),
    /// Put the reduction tables of Kira or FIRE into a result
    Apply(Box<ApplyArgs>),
    /// Write a result for FIRE, Forcer or pySecDec
    Export(Box<ExportArgs>),
    /// Export the distinct colour networks of a process, for color.h
    Networks(Box<NetworksArgs>),
    /// Join the parts of a sharded run
    Merge(Box<MergeArgs>),
    /// Submit a sharded run and its merge to Slurm
    Slurm(SlurmArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = heading::OUTPUT)]
pub struct Verbosity {
    /// Print only the counts, warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

// What `grc` and `grc qgraf` do with the graphs, besides writing them.
#[derive(Args)]
#[command(next_help_heading = "Counting and checking")]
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
    /// Take no shortcut, and print how many graphs reached the orderly check
    #[arg(long, help_heading = "Measuring")]
    pub stats: bool,
    /// Leave out the graphs that are scaleless
    #[arg(long, requires = "families", help_heading = heading::FAMILIES)]
    pub drop_scaleless: bool,
}

#[derive(Args)]
pub struct GenerateArgs {
    #[command(flatten)]
    pub workload: WorkloadOptions,
    #[command(flatten)]
    pub output: OutputOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
    #[command(flatten)]
    pub batch: BatchOptions,
    #[command(flatten)]
    pub mode: Mode,
}

#[derive(Args)]
pub struct ModelsArgs {
    /// A built-in model, a model file or a UFO folder
    #[arg(help_heading = "Model")]
    pub name: Option<PathBuf>,
    #[command(flatten)]
    pub loading: LoadingOptions,
}

#[derive(Args)]
#[command(display_name = "feyngrc", version = QGRAF_VERSION, next_help_heading = heading::OUTPUT)]
pub struct QgrafArgs {
    /// The control file
    #[arg(default_value = "qgraf.dat", help_heading = "Process")]
    pub file: PathBuf,
    /// Write numbered files of N graphs, each complete in itself
    #[arg(long, value_name = "N")]
    pub split: Option<u64>,
    /// Show the options in force, notes and progress, as `config = verbose` does
    #[arg(short, long, conflicts_with = "quiet")]
    pub verbose: bool,
    /// The shard's part [default: out.K-of-N.part]
    #[arg(short, long, value_name = "PART", requires = "shard", help_heading = heading::BATCH)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub mode: Mode,
    #[command(flatten)]
    pub threads: ThreadOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
    #[command(flatten)]
    pub kinematics: KinematicsOptions,
    #[command(flatten)]
    pub families: FamilyOptions,
    #[command(flatten)]
    pub color: ColorOptions,
    #[command(flatten)]
    pub batch: BatchOptions,
}

#[derive(Args)]
#[command(next_help_heading = heading::OUTPUT)]
pub struct FamiliesArgs {
    /// The folder for the files [default: config, or that of --families]
    #[arg(short, long, value_name = "FOLDER")]
    pub output: Option<PathBuf>,
    /// Also write for these programs: fire, litered, pysecdec, form
    #[arg(long, value_delimiter = ',', value_name = "PROGRAMS")]
    pub export: Vec<Program>,
    /// Replace files in the folder even if you wrote or edited them
    #[arg(long)]
    pub overwrite: bool,
    /// Keep the families of --families, and add those that are missing
    #[arg(long, requires = "families", help_heading = heading::FAMILIES)]
    pub extend: bool,
    /// Give each maximal sector a family of its own
    ///
    /// The other places of that family are pure numerators.
    #[arg(long, help_heading = heading::FAMILIES)]
    pub loose: bool,
    #[command(flatten)]
    pub workload: WorkloadOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(Args)]
#[command(next_help_heading = heading::OUTPUT)]
pub struct AmplitudesArgs {
    /// The folder for the files
    #[arg(short, long, value_name = "FOLDER", default_value = "amplitudes")]
    pub output: PathBuf,
    /// Make pieces of N integrands, which run side by side
    #[arg(long, value_name = "N")]
    pub split: Option<u64>,
    /// Replace files that you edited, and remove outdated results
    #[arg(long)]
    pub overwrite: bool,
    #[command(flatten)]
    pub workload: WorkloadOptions,
    #[command(flatten)]
    pub integrand: IntegrandOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(Args)]
pub struct NetworksArgs {
    /// The file for FORM [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = heading::OUTPUT)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub processes: ProcessOptions,
    #[command(flatten)]
    pub threads: ThreadOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(Args)]
pub struct MergeArgs {
    #[command(flatten)]
    pub options: MergeOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(Args)]
#[command(
    override_usage = "grc slurm -n <SHARDS> [OPTIONS] [SBATCH-OPTION]... -- [GRC-ARGUMENT]...",
    next_help_heading = heading::BATCH
)]
pub struct SlurmArgs {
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
    /// The time limit of each job of the merge [default: the partition's]
    #[arg(long, value_name = "TIME")]
    pub merge_time: Option<String>,
    /// Check the run and print the jobs, but submit nothing
    #[arg(long)]
    pub dry_run: bool,
    #[arg(long, hide = true, allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// The run, as `grc` would take it
    #[arg(last = true, value_name = "GRC-ARGUMENT", help_heading = "Process")]
    pub arguments: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = heading::OUTPUT)]
pub struct ComputeArgs {
    /// The folder for the result; /dev/null discards it
    #[arg(short, long, value_name = "FOLDER", default_value = "computed")]
    pub output: PathBuf,
    /// Also write the result for these programs: fire, forcer, pysecdec
    #[arg(long, value_delimiter = ',', value_name = "PROGRAMS")]
    pub export: Vec<Export>,
    #[command(flatten)]
    pub result: ResultOptions,
    #[command(flatten)]
    pub workload: WorkloadOptions,
    #[command(flatten)]
    pub integrand: IntegrandOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(Args)]
#[command(next_help_heading = "Reduction")]
pub struct ApplyArgs {
    /// The folder of a result of `grc compute` or `grc amplitudes`
    pub folder: PathBuf,
    /// Files of kira2form or kira2math, or FIRE's .tables [default: those in FOLDER]
    ///
    /// They may be compressed. By default, FOLDER/results/*/kira_* and FOLDER/fire/*.tables are read.
    #[arg(long, alias = "tables", num_args = 1.., value_name = "FILE")]
    pub table: Vec<PathBuf>,
    /// Lists of the master integrals [default: those beside Kira's tables]
    #[arg(long, num_args = 1.., value_name = "FILE")]
    pub masters: Vec<PathBuf>,
    /// An invariant that was set to 1 in the tables
    ///
    /// It is put back by its mass dimension. Kira's symbol_to_replace_by_one is found without this flag.
    #[arg(long, value_name = "INVARIANT")]
    pub unit: Option<String>,
    /// Give each coefficient as a series in ε, at a point such as s=1,t=-1/4
    #[arg(long, value_name = "VALUES")]
    pub at: Vec<String>,
    /// The last power of ε in those series [default: twice the loops]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub eps_order: Option<i16>,
    /// The folder for the new result
    #[arg(short, long, value_name = "NEW", default_value = "reduced", help_heading = heading::OUTPUT)]
    pub output: PathBuf,
    /// Also write the new result for these programs: fire, forcer, pysecdec
    #[arg(long, value_delimiter = ',', value_name = "PROGRAMS", help_heading = heading::OUTPUT)]
    pub export: Vec<Export>,
    /// Replace the results of another run, and files that you edited
    #[arg(long, help_heading = heading::OUTPUT)]
    pub overwrite: bool,
    #[command(flatten)]
    pub threads: ThreadOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(Args)]
#[command(next_help_heading = heading::OUTPUT)]
pub struct ExportArgs {
    /// The folder of a result of `grc compute`, `grc amplitudes` or `grc apply`
    pub folder: PathBuf,
    /// fire, forcer or pysecdec; each gets a subfolder of its name
    #[arg(required = true, value_delimiter = ',', value_name = "PROGRAM")]
    pub programs: Vec<Export>,
    /// Replace files that you wrote or edited
    #[arg(long)]
    pub overwrite: bool,
    #[command(flatten)]
    pub threads: ThreadOptions,
    #[command(flatten)]
    pub verbosity: Verbosity,
}
