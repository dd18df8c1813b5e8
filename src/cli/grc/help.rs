//! The help of each subcommand: what `-h` shows, in which order, and with which examples.
//!
//! `-h` must fit in 50 lines, so it has only the flags that a first calculation needs. `--help` has
//! all that the subcommand honours.

use clap::{Arg, ArgAction, Command, CommandFactory};

use super::args::Cli;
use crate::options::heading;

/// The help of one subcommand. Flags go by the names of their fields, with spaces between them.
struct Page {
    subcommand: &'static str,
    /// The flags of `-h`. Their headings come in the order of these.
    first_flags: &'static str,
    /// Flags of a shared group that this subcommand refuses or has no use for. No help offers them,
    /// but they are still parsed, so that the message can give the reason.
    unoffered_flags: &'static str,
    examples: &'static str,
}

const GENERATE: Page = Page {
    subcommand: "",
    first_flags: "file model process loops order filter opi color count verify output format style \
        threads",
    unoffered_flags: "",
    examples: r#"Examples:
  grc --model sm --process "e+ e- -> mu+ mu-" --loops 1 --opi -o muons.pdf
  grc --model qcd --process "g g -> g g" --loops 2 --opi -o gg.jsonl

`grc --help` adds selections, UFO cards, integral families and batch jobs."#,
};

/// The end of `grc --help`.
const ALL_EXAMPLES: &str = r#"Examples:
  grc init && grc                      the paper's sample, from in.prc to out.grf
  grc --model qcd --process "g g -> g g" --loops 2 --opi -o gg.jsonl.zst
  grc --model all --process "e- e+ -> W+ W-" --loops 2 -c --verify
  grc --model qcd --process "g -> g" --loops 3 --filter onepi,nosnail --fermion-loops 1
  grc qgraf                            in place of QGRAF: runs qgraf.dat
  grc families big.prc -o config       Kira's input; then add --families config to the run
  grc --estimate big.prc               graphs, size and time, from a few seconds of sampling
  grc big.prc --shard 3/64 -o big.3.part
  grc merge big.*.part --split 100000 -o big.frm

Exit status: 0 done, 1 failed while running, 2 bad usage or input."#;

const SUBCOMMANDS: &[Page] = &[
    Page {
        subcommand: "init",
        first_flags: "file",
        unoffered_flags: "",
        examples: "Example:\n  grc init sample.prc",
    },
    Page {
        subcommand: "models",
        first_flags: "name restrict split_vertices counter_terms",
        unoffered_flags: "rules",
        examples: "Examples:\n  grc models\n  grc models qcd",
    },
    Page {
        subcommand: "qgraf",
        first_flags: "file count verify estimate split threads verbose quiet families \
            drop_scaleless shard output restart",
        unoffered_flags: "",
        examples: "Example:\n  grc qgraf qgraf.dat --verify\n\n\
            `grc qgraf --help` adds kinematics, colour and checkpoints.",
    },
    Page {
        subcommand: "families",
        first_flags: "file model process loops order filter exclude cut opi legs mass relation \
            crossings families extend loose output export overwrite threads",
        unoffered_flags: "expand color rules",
        examples: r#"Example:
  grc families --model qcd --process "g g -> g g" --loops 2 --opi --mass all=0

`grc families --help` adds selections, UFO cards and colour."#,
    },
    Page {
        subcommand: "compute",
        first_flags: "file model process loops order filter exclude cut opi project square at \
            xi_power flavors legs mass families output format export overwrite",
        unoffered_flags: "topologies symmetrize expand color rules",
        examples: r#"Example:
  grc compute --model qed --process "e- A -> e- A" --square -o compton

`grc compute --help` adds selections, UFO cards, crossings and large jobs."#,
    },
    Page {
        subcommand: "amplitudes",
        first_flags: "file model process loops order filter exclude cut opi project square at \
            xi_power flavors color_basis legs mass families output split overwrite",
        unoffered_flags: "topologies symmetrize expand color rules",
        examples: r#"Example:
  grc amplitudes --model qed --process "e- e+ -> A A" --square -o photons
  cd photons && form run.frm

`grc amplitudes --help` adds selections, UFO cards and crossings."#,
    },
    Page {
        subcommand: "apply",
        first_flags: "folder table masters unit at eps_order output export overwrite threads quiet",
        unoffered_flags: "",
        examples: "Examples:\n  grc apply computed -o reduced\n  \
            grc apply computed --table F1.tables --at s=1,t=-1/4 -o series",
    },
    Page {
        subcommand: "export",
        first_flags: "folder programs overwrite threads quiet",
        unoffered_flags: "",
        examples: "Example:\n  grc export computed pysecdec",
    },
    Page {
        subcommand: "networks",
        first_flags: "file model process loops order filter exclude opi drop_zero_color \
            color_power output threads",
        unoffered_flags: "topologies expand color rules",
        examples: r#"Example:
  grc networks --model qcd --process "g -> g" --loops 3 --opi -o networks.h

`grc networks --help` adds selections and UFO cards."#,
    },
    Page {
        subcommand: "merge",
        first_flags: "parts process graphs as_stored output format style split ids threads \
            families shard restart",
        unoffered_flags: "",
        examples: "Example:\n  grc merge big.1.part big.2.part -o big.jsonl.zst",
    },
    Page {
        subcommand: "slurm",
        first_flags: "arguments shards output warning throttle merges merge_time dry_run",
        unoffered_flags: "",
        examples: "Any other --name=value goes to sbatch; --time, --dependency and --array only for the shards.\n\n\
            Example:\n  grc slurm -n 64 -o big.grf.zst --cpus-per-task=32 --time=12:00:00 -- big.prc",
    },
    Page {
        subcommand: "completions",
        first_flags: "shell",
        unoffered_flags: "",
        examples: "Example:\n  grc completions bash > grc.bash",
    },
    Page {
        subcommand: "man",
        first_flags: "",
        unoffered_flags: "",
        examples: "Example:\n  grc man > grc.1",
    },
];

/// The parser with its help laid out. An ordinary run does not need this, and is spared its cost.
pub fn command() -> Command {
    let mut command = GENERATE.lay_out(Cli::command()).after_long_help(ALL_EXAMPLES);
    for page in SUBCOMMANDS {
        command = command.mut_subcommand(page.subcommand, |subcommand| page.lay_out(subcommand));
    }
    // Changing a subcommand moves it to the end, so they are now in the order of the pages.
    command
}

impl Page {
    fn lay_out(&self, command: Command) -> Command {
        let first: Vec<&str> = self.first_flags.split_whitespace().collect();
        let unoffered: Vec<&str> = self.unoffered_flags.split_whitespace().collect();
        let mut flags: Vec<String> =
            command.get_arguments().map(|flag| flag.get_id().to_string()).collect();
        let rank = |flag: &str| first.iter().position(|name| *name == flag);
        flags.sort_by_key(|flag| rank(flag).unwrap_or(first.len()));

        let mut command = command.after_help(self.examples);
        for (place, name) in flags.iter().enumerate() {
            // Changing a flag moves it to the end, which is what orders the headings.
            command = command.mut_arg(name, |flag| {
                let is_hidden = flag.is_hide_set() || unoffered.contains(&name.as_str());
                flag.display_order(place).hide_short_help(rank(name).is_none()).hide(is_hidden)
            });
        }
        with_help_flags_last(command)
    }
}

/// The parser's own `--help` and `--version` would stand before the process.
fn with_help_flags_last(command: Command) -> Command {
    let flag = |name: &'static str, letter: char| {
        let flag = Arg::new(name).short(letter).long(name);
        flag.help_heading(heading::OUTPUT).display_order(usize::MAX).hide_short_help(true)
    };
    let help =
        flag("help", 'h').action(ArgAction::Help).help("Print this help, or with -h a short one");
    let version = flag("version", 'V').action(ArgAction::Version).help("Print the version");
    let command = command.disable_help_flag(true).arg(help);
    if command.get_version().is_none() {
        return command;
    }
    command.disable_version_flag(true).arg(version)
}
