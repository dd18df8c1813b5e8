//! The options that say which processes are wanted, and from which model.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{YesOrNo, heading, names};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{CounterTerms, Model, ModelOptions};
use crate::process::{Bound, ColorPower, Filter, Gauge, Process, ProcessFile, Side, Switch};

/// The process file that is read if none is named.
pub const DEFAULT_PROCESS_FILE: &str = "in.prc";

/// A process file or a reaction, and all that may be said about its graphs.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = heading::PROCESS)]
pub struct ProcessOptions {
    /// The process file [default: in.prc]
    #[arg(value_name = "PROCESS-FILE", conflicts_with = "process")]
    pub file: Option<PathBuf>,
    /// A built-in model, a model file or a UFO folder
    ///
    /// `grc models` lists the built-in ones. A file is a .mdl or a QGRAF model.
    #[arg(long)]
    pub model: Option<PathBuf>,
    /// A reaction such as "e- e+ -> W+ W-"
    ///
    /// It stands for all connected graphs, with no counter terms.
    #[arg(long, allow_hyphen_values = true, value_name = "REACTION")]
    pub process: Option<String>,
    /// A name for a group of particles, such as "p = g u d u~ d~"
    #[arg(long, value_name = "GROUP")]
    pub define: Vec<String>,
    /// Make topologies only, without particles
    #[arg(short = 'a', long)]
    pub topologies: bool,
    /// The loops, the orders and the selections.
    #[command(flatten)]
    pub selection: SelectionOptions,
    /// How the model is loaded.
    #[command(flatten)]
    pub loading: LoadingOptions,
    /// The six options of the paper.
    #[command(flatten)]
    pub switches: SwitchOptions,
    /// What is asked of colour.
    #[command(flatten)]
    pub color: ColorOptions,
}

impl ProcessOptions {
    /// Reads the model and the processes, and applies the options to each process.
    pub(super) fn load(
        &self,
        preloaded: Option<Model>,
        on_note: impl FnMut(&Error),
    ) -> Result<Vec<Process>> {
        let stated = self.stated_processes(preloaded, on_note)?;
        let mut processes: Vec<Process> = Vec::new();
        for (index, original) in stated.iter().enumerate() {
            let mut process = original.clone();
            self.apply(&mut process)?;
            // An option that overrides a list of orders makes the processes of that list alike.
            let has_become_alike =
                processes.last() == Some(&process) && stated[index - 1] != *original;
            if !has_become_alike {
                processes.push(process);
            }
        }
        Ok(processes)
    }

    /// The processes of the reaction or of the file, before any option overrides them.
    fn stated_processes(
        &self,
        preloaded: Option<Model>,
        mut on_note: impl FnMut(&Error),
    ) -> Result<Vec<Process>> {
        let model_options = self.loading.model_options(&self.define)?;
        let model = match (preloaded, &self.model) {
            (None, Some(name)) => Some(Model::load_with(name, &model_options)?),
            (preloaded, _) => preloaded,
        };
        if let Some(reaction) = &self.process {
            let model = model.ok_or_else(|| Error::input("a reaction needs --model"))?;
            return Process::parse_all(&model, reaction);
        }
        let file = ProcessFile::read_with(self.process_file()?, model, &model_options)?;
        for note in &file.notes {
            on_note(note);
        }
        Ok(file.processes)
    }

    fn process_file(&self) -> Result<&Path> {
        let default = Path::new(DEFAULT_PROCESS_FILE);
        if self.file.is_none() && !default.exists() {
            return Err(Error::input(format!(
                "there is no {DEFAULT_PROCESS_FILE} here; name a process file, give --model and --process, or run `grc init`"
            )));
        }
        Ok(self.file.as_deref().unwrap_or(default))
    }

    fn apply(&self, process: &mut Process) -> Result<()> {
        self.selection.apply(process)?;
        // To ask for a UFO's own counter terms is to ask for counter terms, unless a switch says no.
        if self.loading.counter_terms.is_some() {
            process.set(Switch::CounterTerms, true);
        }
        self.switches.apply(process);
        process.set_assigned(!self.topologies);
        self.color.apply(process);
        // A reaction is at tree level, unless its loops are given or follow from its orders.
        if self.process.is_some() && self.selection.loops.is_none() {
            let orders_fix_loops =
                !self.selection.order.is_empty() && matches!(process.loops(), Ok(Some(_)));
            if !orders_fix_loops {
                process.set_loops(0)?;
            }
        }
        Ok(())
    }
}

/// Which graphs of a reaction are kept.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = heading::PROCESS)]
pub struct SelectionOptions {
    /// feynman or unitary
    ///
    /// Unitary gauge has no Goldstone bosons, and no ghosts of massive vectors. The default is feynman, if the
    /// model allows it.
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
    #[arg(long, value_name = "PARTICLES", allow_hyphen_values = true)]
    pub cut: Option<String>,
    /// initial, final or both: one graph for each exchange of identical particles there
    #[arg(long, value_delimiter = ',', value_name = "SIDES")]
    pub symmetrize: Vec<String>,
    /// Give the loops of gauge bosons even if a UFO has no ghosts for them
    #[arg(long)]
    pub without_ghosts: bool,
}

impl SelectionOptions {
    fn apply(&self, process: &mut Process) -> Result<()> {
        if let Some(loops) = self.loops {
            process.set_loops(loops)?;
        }
        if !self.select.is_empty() {
            process.clear_selections();
        }
        self.apply_bounds(process)?;
        for condition in &self.select {
            process.select(condition)?;
        }
        if let Some(cut) = &self.cut {
            process.set_cut(cut)?;
        }
        if let Some(gauge) = self.gauge {
            process.set_gauge(gauge);
        }
        if self.without_ghosts {
            process.set_without_ghosts(true);
        }
        if !self.filter.is_empty() {
            process.set_filters(&self.filter);
        }
        if !self.exclude.is_empty() {
            process.set_excluded(&names(&self.exclude.join(",")))?;
        }
        if !self.symmetrize.is_empty() {
            let mut sides = Vec::new();
            for word in &self.symmetrize {
                sides.extend(Side::named(word.trim())?);
            }
            process.set_symmetrized(&sides);
        }
        Ok(())
    }

    /// The bounds of the options add up, so all those of the file that they replace are removed first.
    fn apply_bounds(&self, process: &mut Process) -> Result<()> {
        let orders = parse_bounds("--order", &self.order)?;
        for order in &orders {
            if order.subject.is_empty() {
                return Err(Error::input("--order needs a coupling, as in QCD=2"));
            }
            process.clear_order(order.subject)?;
        }
        if !self.lines.is_empty() {
            process.clear_line_bounds();
        }
        if !self.fermion_loops.is_empty() {
            process.clear_fermion_loop_bounds();
        }
        for order in orders {
            process.bound_order(order.subject, order.bound)?;
        }
        for lines in parse_bounds("--lines", &self.lines)? {
            process.bound_lines(&names(lines.subject), lines.bound)?;
        }
        for loops in parse_bounds("--fermion-loops", &self.fermion_loops)? {
            process.bound_fermion_loops(&names(loops.subject), loops.bound)?;
        }
        Ok(())
    }
}

/// A text such as `QED<=4` or `t,b=0`.
struct StatedBound<'a> {
    /// What stands before the relation: a coupling, some particles, or nothing.
    subject: &'a str,
    bound: Bound,
}

fn parse_bounds<'a>(flag: &str, texts: &'a [String]) -> Result<Vec<StatedBound<'a>>> {
    texts.iter().map(|text| parse_bound(flag, text)).collect()
}

fn parse_bound<'a>(flag: &str, text: &'a str) -> Result<StatedBound<'a>> {
    let (left, right) = text.rsplit_once('=').unwrap_or(("", text));
    let right = right.trim();
    let digits = right.strip_prefix(['+', '-']).unwrap_or(right);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        let expected = "`=`, `<=` or `>=` and a whole number";
        return Err(Error::input(format!("{flag} {text}: expected {expected}")));
    }
    let limit = limits::PROCESS_ORDER;
    let number = right.parse().ok().filter(|&number: &i32| i64::from(number).abs() <= limit);
    if number.is_none() {
        return Err(Error::input(format!("{flag} {text}: the bound is past the limit of {limit}")));
    }
    let (subject, bound) = if let Some(subject) = left.strip_suffix('<') {
        (subject, Bound::signed(None, number))
    } else if let Some(subject) = left.strip_suffix('>') {
        (subject, Bound::signed(number, None))
    } else {
        (left, Bound::signed(number, number))
    };
    Ok(StatedBound { subject: subject.trim(), bound })
}

/// How a model is loaded.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = heading::LOADING)]
pub struct LoadingOptions {
    /// Drop what vanishes under restrict_NAME.dat, or under the card at a path
    #[arg(long, value_name = "NAME")]
    pub restrict: Option<PathBuf>,
    /// Keep apart vertices with equal legs and orders
    #[arg(long, yes_or_no())]
    pub split_vertices: Option<bool>,
    /// uv, r2 or both: the model's own counter terms, in place of the automatic ones of --countert
    #[arg(long, value_name = "KIND")]
    pub counter_terms: Option<CounterTerms>,
    /// List each vertex's Feynman rule in the header of jsonl
    #[arg(long, yes_or_no())]
    pub rules: Option<bool>,
}

impl LoadingOptions {
    /// The options for [`Model::load_with`], with groups of particles such as `p = g u d`.
    pub fn model_options(&self, groups: &[String]) -> Result<ModelOptions> {
        let mut options = ModelOptions {
            restriction: self.restrict.clone(),
            split_vertices: self.split_vertices,
            counter_terms: self.counter_terms,
            rules: self.rules,
            ..ModelOptions::default()
        };
        for group in groups {
            options.define(group)?;
        }
        Ok(options)
    }
}

/// The six options of the paper. One that is `None` stays as the process has it.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = heading::SWITCHES)]
pub struct SwitchOptions {
    /// Keep only one-particle irreducible graphs
    #[arg(long, yes_or_no())]
    pub opi: Option<bool>,
    /// Keep graphs with tadpoles
    #[arg(long, yes_or_no())]
    pub tadpole: Option<bool>,
    /// Keep self-energies on external legs
    #[arg(long, yes_or_no())]
    pub extself: Option<bool>,
    /// Keep self-energies on internal lines
    #[arg(long, yes_or_no())]
    pub selfe: Option<bool>,
    /// Use counter terms: automatic ones, unless --counter-terms takes a UFO's own
    #[arg(long, yes_or_no())]
    pub countert: Option<bool>,
    /// With `no`, shrink the loop parts to blobs
    #[arg(long, yes_or_no())]
    pub expand: Option<bool>,
}

impl SwitchOptions {
    fn apply(&self, process: &mut Process) {
        let answers = [
            (Switch::Opi, self.opi),
            (Switch::Tadpole, self.tadpole),
            (Switch::ExternalSelfEnergy, self.extself),
            (Switch::SelfEnergy, self.selfe),
            (Switch::CounterTerms, self.countert),
            (Switch::Expand, self.expand),
        ];
        for (switch, answer) in answers {
            if let Some(answer) = answer {
                process.set(switch, answer);
            }
        }
    }
}

/// What is asked of colour. An option that is `None` stays as the process has it.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = heading::COLOR)]
pub struct ColorOptions {
    /// In jsonl, give each graph its SU(N) factors
    #[arg(long, alias = "colour", yes_or_no())]
    pub color: Option<bool>,
    /// Leave out the graphs whose factors all vanish
    #[arg(long, alias = "drop-zero-colour", yes_or_no())]
    pub drop_zero_color: Option<bool>,
    /// Keep the graphs that reach this power of N, or the `leading` one
    #[arg(long, alias = "colour-power", value_name = "POWER", allow_negative_numbers = true)]
    pub color_power: Option<ColorPower>,
    /// In --color-power, count each quark loop as one N [default: no]
    #[arg(long, yes_or_no())]
    pub quark_loop_power: Option<bool>,
}

impl ColorOptions {
    pub(super) fn apply(&self, process: &mut Process) {
        let stated = process.request.color;
        process
            .set_color(self.color.unwrap_or(stated.shows_factors))
            .set_drop_zero_color(self.drop_zero_color.unwrap_or(stated.drops_zero))
            .set_color_power(self.color_power.or(stated.power))
            .set_quark_loop_power(self.quark_loop_power.unwrap_or(stated.counts_quark_loops));
    }

    /// Refuses a choice that an amplitude cannot honour.
    pub fn check_for_amplitudes(&self) -> Result<()> {
        if self.color == Some(false) {
            return Err(Error::input(
                "an amplitude always has its colour, so --color=no cannot be honoured",
            ));
        }
        Ok(())
    }
}
