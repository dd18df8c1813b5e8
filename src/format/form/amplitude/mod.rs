//! The text of each file in the folder of one process.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::changed_masses::ChangedMasses;
use super::flavors::Flavors;
use super::integrands::{Gatherer, Integrand, Shared};
use super::names::Names;
use super::point::Point;
use super::projector::{self, Legs};
use super::request::{AmplitudeOptions, ColorBasis, Projector};
use super::square;
use super::vertices::Vertices;
use crate::colour::Evaluator;
use crate::diagram::Graph;
use crate::error::{Error, Result};
use crate::family::{Families, Setting};
use crate::format::text::{defused, joined};
use crate::process::{Process, Setup};

/// By default Slurm refuses an array with more tasks.
const MOST_TASKS: usize = 1000;

/// What would be code in one of FORM's comments.
const SPECIAL: [char; 6] = ['`', '\'', '{', '}', '\\', '"'];

pub(crate) struct Program<'a> {
    setup: &'a Setup,
    options: &'a AmplitudeOptions,
    families: &'a Families,
    setting: Setting,
    shared: Shared<'a>,
    gatherer: Gatherer,
    legs: Legs,
    /// The statements of the projector, or of the sums over spins.
    closing: String,
    born: String,
}

/// All files of a process but those of its graphs and of its families.
pub(crate) struct Files {
    /// The name and the text of each.
    pub texts: Vec<(&'static str, String)>,
    /// A checksum of all that the result depends on.
    pub fingerprint: String,
}

fn procedure(name: &str, body: &str) -> String {
    format!("#procedure {name}\n{body}#endprocedure\n\n")
}

fn sum(name: &str, stem: &str, numbers: &[u64]) -> String {
    let rows = numbers
        .chunks(8)
        .map(|row| String::from_iter(row.iter().map(|number| format!("+{stem}{number}"))));
    format!("Local {name} = 0\n  {};\n", joined(rows, "\n  "))
}

impl<'a> Program<'a> {
    /// Refuses options that do not suit each other or the process.
    pub fn check(process: &Process, options: &AmplitudeOptions) -> Result<()> {
        let has_loops = process.loops()?.unwrap_or(0) > 0;
        let faults = [
            (
                options.projector.is_some() && options.square,
                "an amplitude is either projected or squared",
            ),
            (
                options.point.is_some() && !options.square,
                "a point is for a square, so --at needs --square",
            ),
            (
                options.point.is_some() && process.request.cut.is_some(),
                "a cut has no point: it is an integral over phase space",
            ),
            (
                options.xi_power > Some(0) && process.request.cut.is_some(),
                "cuts are in Feynman gauge",
            ),
            (options.point.is_some() && has_loops, "only a tree can be evaluated at a point"),
            (
                options.point.is_some() && !process.model().has_values(),
                "a point needs values: those of a UFO, or the parameters of a .mdl",
            ),
            (
                options.point.is_some()
                    && (process.request.legs.is_some()
                        || !process.request.relations.is_empty()
                        || options.four_dimensions == Some(false)),
                "a point is on shell and in four dimensions",
            ),
            (
                options.point.is_some() && options.xi_power > Some(0),
                "a point is in Feynman gauge, or in unitary gauge",
            ),
            (
                !options.flavors.is_empty() && !has_loops,
                "--flavors counts loops, and a tree has none",
            ),
            (
                options.color_basis == Some(ColorBasis::Casimirs) && options.square,
                "a square is summed over the colours of SU(N), so it is in N and not in Casimirs",
            ),
            (options.four_dimensions == Some(true) && has_loops, "loops need D dimensions"),
            (options.sigma.is_some_and(|it| ![2, 4].contains(&it)), "--sigma is 2 or 4"),
            (
                process.is_symmetrized(),
                "an amplitude needs all graphs, so its legs cannot be symmetrized",
            ),
        ];
        faults.into_iter().find(|it| it.0).map_or(Ok(()), |it| Err(Error::input(it.1)))?;
        Evaluator::new(process)?;
        process.check_gauge_of_amplitude()?;
        if options.square { square::check_legs(process) } else { Ok(()) }
    }

    pub fn new(
        setup: &'a Setup,
        options: &'a AmplitudeOptions,
        families: &'a Families,
    ) -> Result<Self> {
        let process = &setup.process;
        let mut names = Names::new(process, families, options.point.is_some())?;
        let setting = Setting::new(process, Some(&families.kinematics), families.stored.crossings)?;
        let legs = Legs::new(process, &setting, &names)?;
        let closing = match (&options.projector, &options.point) {
            (Some(projector), _) => {
                procedure("project", &projector::statements(projector, setup, &legs, &mut names)?)
            }
            (_, Some(momenta)) => Point::new(process, momenta, &names)?.procedures(&legs),
            _ if options.square => {
                procedure("square", &square::statements(process, &setting, &legs, &mut names)?)
            }
            _ => String::new(),
        };
        let mut vertices = Vertices::default();
        vertices.sigma = options.sigma;
        let flavors = Flavors::new(setup, &options.flavors, &mut names, &mut vertices)?;
        let fixes_gauge = process.request.cut.is_some();
        let changed_masses = ChangedMasses::new(process, options.point.is_some())?;
        let colors = BTreeSet::new();
        let shared = Shared { names, vertices, flavors, colors, fixes_gauge, changed_masses };
        let gatherer = Gatherer::new(process, families, options, false)?;
        Ok(Self {
            setup,
            options,
            families,
            setting,
            shared,
            gatherer,
            legs,
            closing,
            born: String::new(),
        })
    }

    /// Takes the next graph, or `None` at the end. Returns the integrands that are then complete.
    pub fn add(&mut self, graph: Option<&Graph>) -> Result<Vec<Integrand>> {
        match graph {
            Some(graph) => self.gatherer.add(&mut self.shared, graph),
            None => Ok(self.gatherer.finish(&mut self.shared)),
        }
    }

    /// What ends the file of a piece with these integrands.
    pub fn end_of_piece(piece: usize, graphs: &[u64]) -> String {
        sum(&format!("fgpiece{piece}"), "fggraph", graphs)
    }

    /// The last line of a file of graphs, by which FORM knows that it is whole and belongs to the others.
    pub fn seal_of_piece(fingerprint: &str, piece: usize) -> String {
        format!("#redefine FGMADE \"{fingerprint}x{piece}\"\n")
    }

    /// Notes on the options that have had no effect on the graphs so far.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.shared.flavors.notes());
        if self.options.sigma.is_some() && !self.shared.vertices.has_sigma {
            notes.push("--sigma has no effect here: no vertex of these graphs has `Sigma`".into());
        }
        notes
    }

    pub fn needs_born(&self) -> bool {
        self.options.square
            && self.options.point.is_none()
            && self.setup.process.request.cut.is_none()
    }

    /// `for_each` goes through the graphs of the lowest order. Returns how many of them count.
    pub fn add_born(
        &mut self,
        born: &Process,
        for_each: impl FnOnce(&mut dyn FnMut(&Graph) -> Result<()>) -> Result<()>,
    ) -> Result<usize> {
        let mut gatherer = Gatherer::new(born, self.families, self.options, true)?;
        let (mut all, mut numbers, mut count) = (Vec::new(), Vec::new(), 0);
        for_each(&mut |graph| gatherer.add(&mut self.shared, graph).map(|done| all.extend(done)))?;
        for Integrand { graphs, text } in all.into_iter().chain(gatherer.finish(&mut self.shared)) {
            if text.is_some() {
                numbers.push(graphs[0]);
                count += graphs.len();
            }
            self.born.extend(text);
        }
        self.born += &sum("fgborn", "fgborn", &numbers);
        self.born += "#call transversality\n#call conjugate\n";
        Ok(count)
    }

    fn has_loops(&self) -> bool {
        self.setup.loops > 0 && self.families.names().len() > 0
    }

    /// `checksum` is that of the integrands, and of the way in which they are split.
    pub fn files(self, pieces: usize, is_split: bool, checksum: &str) -> Result<Files> {
        let (options, model) = (self.options, self.model());
        let is_built_in =
            options.projector.as_ref().is_some_and(|it| !matches!(it, Projector::Statements(_)));
        let libraries = [
            ("feyngrc.h", include_str!("library/feyngrc.h"), true),
            ("projectors.h", include_str!("library/projectors.h"), is_built_in),
            ("square.h", include_str!("library/square.h"), options.square),
            ("numbers.h", include_str!("library/numbers.h"), options.point.is_some()),
            ("results.h", include_str!("library/results.h"), true),
        ];
        let mut files = Vec::from_iter(
            libraries.into_iter().filter(|it| it.2).map(|it| (it.0, it.1.to_owned())),
        );
        let includes = files
            .iter()
            .map(|it| it.0)
            .chain(["model.h"])
            .chain(self.has_loops().then_some("config/families.h"));
        let includes = String::from_iter(includes.map(|name| format!("#include- {name}\n")));
        let process = self.process(&includes, is_built_in)?;
        let contents = [checksum, &model, &process, &self.born].concat();
        let fingerprint = format!("f{:08x}", crc32fast::hash(contents.as_bytes()));
        let head = format!("#define PIECES \"{pieces}\"\n#define FINGERPRINT \"{fingerprint}\"\n");
        files.push(("begin.h", include_str!("library/begin.h").to_owned()));
        files.push(("results.sh", include_str!("library/results.sh").to_owned()));
        if self.has_loops() {
            files.push(("sectors.txt", self.sectors()));
        }
        files.extend([("model.h", model), ("process.h", head + &process), ("run.frm", self.run())]);
        files.extend(self.needs_born().then(|| ("born.h", self.born.clone())));
        if let Some(Projector::Statements(text)) = &options.projector {
            files.push(("projector.h", format!("{text}\n")));
        }
        let patterns = self.shared.vertices.patterns.iter().map(|it| format!("* id {it} = 0;\n"));
        let patterns = String::from_iter(patterns);
        if !patterns.is_empty() {
            let advice = "* Rules for the counter terms. A product of gamma matrices is chain(row,column,...).\n";
            files.push(("counterterms.h", advice.to_owned() + &patterns));
        }
        if is_split {
            let array = include_str!("library/array.sh")
                .replace("@TASKS@", &pieces.min(MOST_TASKS).to_string())
                .replace("@PIECES@", &pieces.to_string());
            files.extend([
                ("Makefile", include_str!("library/Makefile").to_owned()),
                ("array.sh", array),
                ("sum.frm", include_str!("library/sum.frm").to_owned()),
            ]);
        }
        Ok(Files { texts: files, fingerprint })
    }

    fn model(&self) -> String {
        let mut text = format!(
            "* The rules of the model {}.\n\n",
            defused(self.setup.model().name(), &SPECIAL)
        );
        for (symbol, comment) in &self.shared.names.symbols {
            text.extend(
                (!comment.is_empty()).then(|| format!("* {}\n", defused(comment, &SPECIAL))),
            );
            writeln!(text, "Symbol {symbol};").ok();
        }
        text + "\n" + &self.shared.vertices.procedures()
    }

    fn run(&self) -> String {
        let (options, is_tree) = (self.options, self.setup.loops == 0);
        let square = "#call square\n#call denominators\n#call traces\n#call closed\n";
        let (each, all) = match options {
            AmplitudeOptions { point: Some(_), .. } => ("#call denominators\n#call numbers\n", ""),
            AmplitudeOptions { square: true, .. } if is_tree => ("#call denominators\n", square),
            AmplitudeOptions { square: true, .. } => (square, ""),
            AmplitudeOptions { projector: Some(Projector::Statements(_)), .. } => {
                ("#call project\n#call denominators\n#call traces\n", "")
            }
            AmplitudeOptions { projector: Some(_), .. } => {
                ("#call project\n#call denominators\n#call traces\n#call closed\n", "")
            }
            _ => ("#call denominators\n#call traces\n", ""),
        };
        let check = "if (count(counterterm,1)) exit \"A counter term has no rule. Give it one in counterterms.h.\";\n";
        let has_placeholders = !self.shared.vertices.patterns.is_empty();
        let check =
            if has_placeholders && matches!(options.projector, Some(Projector::Statements(_))) {
                check
            } else {
                ""
            };
        let each =
            String::from_iter([each, check].concat().lines().map(|line| format!("  {line}\n")));
        let late = match options.projector {
            Some(Projector::Statements(_)) => "",
            _ if options.square => "",
            _ => "* So do its colour and its couplings: act on those after the call of graphs.\n",
        };
        let born = if self.needs_born() { "#include- born.h\n" } else { "" };
        format!(
            "* {}\n* {}\n#-\n#include- begin.h\n#include- process.h\n\n* What is done with each integrand once its rules are in. Its loops' denominators come afterwards.\n{late}{}{born}#call graphs\n{all}#call finish\n.end\n",
            defused(&self.setup.process.to_string(), &SPECIAL),
            defused(
                &self.setup.process.options().replace('{', "(").replace('}', ")").replace('"', ""),
                &SPECIAL
            ),
            procedure("numerator", &each)
        )
    }

    fn xi_power(&self) -> Result<String> {
        match self.options.xi_power {
            Some(1..) if self.shared.fixes_gauge => Err(Error::input("there is no general gauge parameter in electroweak loops, or beside a massive line of the same momentum")
                .with_help("leave out --xi-power, or give 0")),
            None if !self.shared.fixes_gauge && !self.options.square => Ok("all".to_owned()),
            power => Ok(power.unwrap_or(0).to_string()),
        }
    }

    fn process(&self, includes: &str, strips_color: bool) -> Result<String> {
        let (options, names, basis) =
            (self.options, &self.shared.names, self.gatherer.evaluator.basis());
        let is_four = options.four_dimensions.unwrap_or(options.square && self.setup.loops == 0);
        let mut text = format!(
            "#define DIMENSION \"{}\"\n#define XIPOWER \"{}\"\n#define HASLOOPS \"{}\"\n#define HASPOINT \"{}\"\n#define FGMADE \"nothing\"\nOff statistics;\nSymbol fgh;\n{}",
            if is_four { "4" } else { "D" },
            self.xi_power()?,
            u8::from(self.has_loops()),
            u8::from(options.point.is_some()),
            names.legal.graph_declarations()
        );
        text.extend(
            (!names.legal.vectors.is_empty())
                .then(|| format!("Vectors {};\n", names.legal.vectors.join(","))),
        );
        text.extend([includes, "\n", &procedure("kinematics", &self.kinematics()?), &self.closing]);
        let element = |&place: &usize| {
            format!(
                "  id color({place}) = {};\n",
                if strips_color && basis.elements().len() == 1 { "1" } else { basis.text(place) }
            )
        };
        let mut colors = String::from_iter(self.shared.colors.iter().map(element));
        if self.gatherer.expander.has_used_n {
            if options.color_basis == Some(ColorBasis::Casimirs) {
                return Err(Error::input("some colour factors cannot be written in Casimirs")
                    .with_help("those need at most two coloured legs, only quarks and gluons, and no invariant beyond d44; leave out --color-basis"));
            }
            colors += "  #call sun\n";
        }
        text += &procedure("colorbasis", &colors);
        if options.square && self.setup.process.request.cut.is_some() {
            let overlaps =
                square::forward_overlaps(&self.setup.process, basis, &self.shared.colors)?;
            text += &procedure("forward", &overlaps);
        } else if options.square {
            text += &procedure("overlaps", &square::overlaps(basis, &self.shared.colors)?);
            text += &procedure("conjugatenames", &square::conjugate_names(&self.legs, names));
        }
        if self.has_loops() {
            text += &procedure("reduce", "  #call families\n  #call denominators\n");
        }
        Ok(text)
    }

    fn kinematics(&self) -> Result<String> {
        let names = &self.shared.names;
        if let Some(momenta) = &self.options.point {
            return Ok(Point::new(&self.setup.process, momenta, names)?.products(
                &self.setting,
                &self.legs,
                names,
            ));
        }
        let products = self.setting.kinematics.products.iter();
        let products = products.map(|(product, value)| {
            format!("  id {};\n", names.legal.legal(format!("{} = {value}", product.join("."))))
        });
        let squares = names.squares.iter().map(|(symbol, square)| {
            let inverse = if square.starts_with('(') {
                format!("den{square}")
            } else {
                format!("1/{square}")
            };
            format!("  id {symbol}^2 = {square};\n  id {symbol}^-2 = {inverse};\n")
        });
        Ok(products.chain(squares).collect())
    }

    /// The table from which `results.sh` makes Kira's jobs, once FORM has found the integrals.
    fn sectors(&self) -> String {
        let mut text =
            "# Each family, the folder in which Kira reduces it, its most lines, and its top sectors.\n"
                .to_owned();
        for family in self.families.list.iter() {
            let subfolder = self.families.kira_subfolder(family);
            let folder = subfolder.map_or(".".to_owned(), |name| format!("config/{name}"));
            let lines = family.tops.iter().map(|top| top.count_ones()).max().unwrap_or(0);
            writeln!(text, "{} {folder} {lines} {}", family.name, joined(&family.tops, " ")).ok();
        }
        text
    }
}
