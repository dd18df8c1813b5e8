//! The command `grcdraw`. The Python package has it too.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::draw::{Export, FirstPage, GraphNumbers, Viewer};
use crate::{Error, Result};
use clap::{CommandFactory, Parser};

const EXAMPLES: &str = "\
Examples:
  grcdraw                                  show out.grf in the browser
  grcdraw --port 8000 --no-open big.grf    for `ssh -L 8000:localhost:8000`
  grcdraw --process 1 --graphs 1-20,35 -o figure.pdf
  grcdraw config -o families.pdf           the top sectors of integral families

Keys: q quit, n p next and previous process, f b forward and back, g s larger and smaller,
l names of internal lines, t all text, m momenta, x fixed sides, a one graph for each topology,
<number>j jump, c next cut in the large view, o save the page or the large graph.";

/// Shows Feynman graphs in a browser, or draws them into a file.
#[derive(Parser)]
#[command(name = "grcdraw", version, after_help = EXAMPLES)]
struct Cli {
    /// A .grf or jsonl file, plain or compressed; a part or a folder of parts; or a folder of families
    #[arg(default_value = "out.grf", value_name = "GRAPH-FILE")]
    file: PathBuf,
    /// The other parts
    #[arg(value_name = "PART")]
    parts: Vec<PathBuf>,
    /// Put N×N graphs on a page [default: 4, and 2 for families in the browser]
    #[arg(short = 'w', long, value_name = "N")]
    width: Option<usize>,
    /// Draw into a .ps, .pdf, .svg, .tex or .html file instead of the browser
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The graphs to draw from each process, such as 1-20,35
    #[arg(long, value_name = "NUMBERS")]
    graphs: Option<GraphNumbers>,
    /// The process to draw [default: all, and in the browser the first]
    #[arg(long, value_name = "NUMBER")]
    process: Option<u64>,
    /// With -o, refuse to draw more graphs than this [default: 5000]
    #[arg(long, value_name = "N")]
    max_graphs: Option<usize>,
    /// Leave out the names of internal lines
    #[arg(long)]
    no_labels: bool,
    /// Leave out external names, captions and headings
    #[arg(long)]
    no_titles: bool,
    /// Show each line's momentum
    #[arg(long)]
    momenta: bool,
    /// Keep initial legs on the left and final ones on the right, even if lines then cross
    #[arg(long)]
    fixed_sides: bool,
    /// Draw one graph for each topology
    #[arg(short = 'a', long)]
    topologies: bool,
    /// With -o, draw a graph once for each of its cuts
    #[arg(long)]
    each_cut: bool,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Open parts that have a known fault, and draw a damaged file up to the damage
    #[arg(long)]
    as_stored: bool,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, conflicts_with = "output")]
    port: Option<u16>,
    /// Print the address, but do not open a browser
    #[arg(long)]
    no_open: bool,
    /// Print a completion script for a shell
    #[arg(long, exclusive = true, value_name = "SHELL")]
    completions: Option<clap_complete::Shell>,
    /// Print the manual page
    #[arg(long, exclusive = true)]
    man: bool,
}

pub fn main(arguments: Vec<OsString>) -> ExitCode {
    match run(&Cli::parse_from(arguments)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.exit(),
    }
}

fn run(cli: &Cli) -> Result<()> {
    if let Some(shell) = cli.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Cli::command(), "grcdraw", &mut script);
        return io::stdout().write_all(&script).map_err(printing_failed);
    }
    if cli.man {
        let page = clap_mangen::Man::new(Cli::command());
        return page.render(&mut io::stdout()).map_err(printing_failed);
    }
    match &cli.output {
        Some(output) => draw_into_file(cli, output),
        None => show_in_browser(cli),
    }
}

fn draw_into_file(cli: &Cli, output: &Path) -> Result<()> {
    if cli.no_open {
        let _ = writeln!(io::stderr(), "note: --no-open has no effect here: -o opens no browser");
    }
    let mut export = Export::new(&cli.file, output);
    export.other_parts = cli.parts.clone();
    export.process = cli.process;
    export.graphs = cli.graphs.clone();
    export.columns = cli.width.unwrap_or(export.columns);
    export.each_cut = cli.each_cut;
    export.threads = cli.threads.unwrap_or(export.threads);
    export.most_graphs = cli.max_graphs.unwrap_or(export.most_graphs);
    export.internal_names = !cli.no_labels;
    export.titles = !cli.no_titles;
    export.momenta = cli.momenta;
    export.fixed_sides = cli.fixed_sides;
    export.topologies = cli.topologies;
    export.as_stored = cli.as_stored;

    let exported = export.run()?;
    for warning in &exported.warnings {
        warn(warning);
    }
    writeln!(io::stdout(), "drew {} graphs into {}", exported.graphs, output.display())
        .map_err(printing_failed)
}

fn show_in_browser(cli: &Cli) -> Result<()> {
    for (flag, is_given, reason) in [
        ("--max-graphs", cli.max_graphs.is_some(), "the browser shows any number of graphs"),
        ("--each-cut", cli.each_cut, "a click on a graph shows one cut at a time"),
    ] {
        if is_given {
            let _ = writeln!(io::stderr(), "note: {flag} has no effect without -o: {reason}");
        }
    }
    let first_page = FirstPage {
        process: cli.process,
        graphs: cli.graphs.clone(),
        columns: cli.width,
        internal_names: !cli.no_labels,
        titles: !cli.no_titles,
        momenta: cli.momenta,
        fixed_sides: cli.fixed_sides,
        topologies: cli.topologies,
    };
    let paths = [std::slice::from_ref(&cli.file), &cli.parts].concat();
    let mut viewer =
        Viewer::open_at(&paths, cli.as_stored, first_page, cli.port.unwrap_or(0), warn)?;
    if let Some(threads) = cli.threads {
        viewer.set_threads(threads)?;
    }
    writeln!(io::stdout(), "showing {} at {}", cli.file.display(), viewer.url())
        .map_err(printing_failed)?;
    if !cli.no_open
        && let Err(failure) = viewer.open_browser()
    {
        warn(&failure);
    }
    viewer.serve()
}

fn warn(warning: &Error) {
    let _ = writeln!(io::stderr(), "{}", warning.report_as_warning());
}

fn printing_failed(cause: io::Error) -> Error {
    Error::writing("standard output", &cause)
}
