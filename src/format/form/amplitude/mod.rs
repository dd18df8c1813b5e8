//! The folder in which FORM works out an [`Amplitude`]. This only prints: the physics is in the amplitude.
//!
//! The procedures that do not depend on the process are the files in `library/`.

mod expression;
mod frame;
mod integrand;
mod multiplications;
mod point;
mod projector_file;
mod rules;
mod square;

use std::fmt::Write;

use super::family_rules::{CROSSING_LIST, FAMILY_LIST, invariant_rules};
use super::names::comment;
use super::procedure;
use crate::error::Result;
use crate::format::text::joined;
use crate::integrand::{Amplitude, Closing, Integrand, VertexRule};
pub(crate) use expression::Spelling;
pub(crate) use integrand::Summation;
use integrand::{IntegrandPrinter, Treatment};
use multiplications::multiplications;
pub(crate) use projector_file::{Strictness, read_projector};

/// By default Slurm refuses an array with more tasks.
const MOST_TASKS: usize = 1000;

pub(crate) struct AmplitudeProgram {
    spelling: Spelling,
    treatment: Treatment,
    /// The text of `born.h`.
    born: String,
}

/// All files of a process but those of its integrands and of its families.
pub(crate) struct Files {
    /// The name and the text of each.
    pub texts: Vec<(&'static str, String)>,
    /// A checksum of all that the result depends on.
    pub fingerprint: String,
}

/// How the integrands of a folder are divided.
pub(crate) struct Division {
    pub pieces: usize,
    /// The most integrands in a piece, if the user has asked for pieces.
    pub split: Option<u64>,
    /// A checksum of the text of all integrands.
    pub checksum: u32,
}

macro_rules! library {
    ($name:literal) => {
        ($name, include_str!(concat!("library/", $name)).to_owned())
    };
}

impl AmplitudeProgram {
    pub fn new(amplitude: &Amplitude) -> Result<Self> {
        let treatment = match amplitude.closing {
            Closing::Statements(text) if multiplications(text).is_ok() => Treatment::ProjectorFirst,
            Closing::Statements(_) | Closing::Square(_) | Closing::Point(_) => {
                Treatment::ColorFirst
            }
            Closing::Open | Closing::Projector(_) | Closing::FormFactors => Treatment::ColorLast,
        };
        Ok(Self { spelling: Spelling::new(amplitude)?, treatment, born: String::new() })
    }

    /// Whether the user's statements, if there are any, only multiply and add no open index.
    pub fn has_plain_projector(&self, amplitude: &Amplitude) -> bool {
        let Closing::Statements(text) = amplitude.closing else { return false };
        read_projector(text, amplitude, &self.spelling, Strictness::AnyName).is_ok()
    }

    /// The statements that work out an integrand, which must have terms.
    pub fn integrand(&self, amplitude: &Amplitude, integrand: &Integrand) -> String {
        let (spelling, treatment) = (&self.spelling, self.treatment);
        IntegrandPrinter { amplitude, spelling, integrand, treatment }.text()
    }

    /// What adds up the integrands of a piece. With `--no-merge`, the cuts of each graph stay at hand.
    pub fn summation(&self, amplitude: &Amplitude) -> Summation {
        Summation::new(self.treatment, amplitude.is_cut() && amplitude.options.keeps_graphs_apart)
    }

    /// The name of the sum of one piece.
    pub fn name_of_piece(piece: usize) -> String {
        format!("fgpiece{piece}")
    }

    /// The last line of a file of integrands, by which FORM knows that it is whole and belongs to the others.
    pub fn seal_of_piece(fingerprint: &str, piece: usize) -> String {
        format!("#redefine FGMADE \"{fingerprint}x{piece}\"\n")
    }

    pub fn set_born(&mut self, amplitude: &Amplitude, integrands: &[Integrand]) {
        let (spelling, treatment) = (&self.spelling, Treatment::Born);
        let mut sum = Summation::new(treatment, false);
        for integrand in integrands {
            self.born += &IntegrandPrinter { amplitude, spelling, integrand, treatment }.text();
            self.born += &sum.add(integrand.graphs[0]);
        }
        self.born += &sum.finish("fgborn");
        self.born += "#call transversality\n#call conjugate\n";
    }

    pub fn files(self, amplitude: &Amplitude, division: &Division) -> Result<Files> {
        let mut files = vec![library!("feyngrc.h"), library!("gamma5.h")];
        if amplitude.options.square {
            files.push(library!("square.h"));
        }
        if amplitude.options.point.is_some() {
            files.push(library!("numbers.h"));
        }
        files.push(library!("results.h"));
        let model = rules::model_file(amplitude, &self.spelling)?;
        let mut includes = Vec::from_iter(files.iter().map(|&(name, _)| name));
        includes.push("model.h");
        if amplitude.has_integrals() {
            includes.push("config/families.h");
            files.push(("sectors.txt", sector_table(amplitude)));
        }
        let process = self.process_file(amplitude, &includes)?;

        let Division { pieces, split, checksum } = *division;
        let contents = format!("{checksum} {split:?}{model}{process}{}", self.born);
        let fingerprint = format!("f{:08x}", crc32fast::hash(contents.as_bytes()));
        let head = format!("#define PIECES \"{pieces}\"\n#define FINGERPRINT \"{fingerprint}\"\n");
        files.extend([library!("begin.h"), library!("results.sh")]);
        files.extend([("model.h", model), ("process.h", head + &process)]);
        files.push(("run.frm", self.run_file(amplitude)));
        if let Some(patterns) = rules::counter_term_file(amplitude, &self.spelling) {
            files.push(("counterterms.h", patterns));
        }
        if let (Closing::Statements(text), Treatment::ColorFirst) =
            (&amplitude.closing, self.treatment)
        {
            files.push(("projector.h", format!("{text}\n")));
        }
        if amplitude.needs_born() {
            files.push(("born.h", self.born));
        }
        if split.is_some() {
            let (name, array) = library!("array.sh");
            let array = array
                .replace("@TASKS@", &pieces.min(MOST_TASKS).to_string())
                .replace("@PIECES@", &pieces.to_string());
            files.extend([library!("Makefile"), (name, array), library!("sum.frm")]);
        }
        Ok(Files { texts: files, fingerprint })
    }

    /// `run.frm`, which is the user's to change.
    fn run_file(&self, amplitude: &Amplitude) -> String {
        let square = ["square", "denominators", "traces", "closed"];
        let (on_each, on_sum): (&[&str], &[&str]) = match amplitude.closing {
            Closing::Point(_) => (&["denominators", "numbers"], &[]),
            Closing::Square(_) if amplitude.setup.loops == 0 => (&["denominators"], &square),
            Closing::Square(_) => (&square, &[]),
            Closing::Projector(_) | Closing::FormFactors => {
                (&["project", "denominators", "traces", "closed"], &[])
            }
            Closing::Statements(_) if self.treatment == Treatment::ColorFirst => {
                (&["project", "denominators", "traces"], &[])
            }
            Closing::Statements(_) | Closing::Open => (&["denominators", "traces"], &[]),
        };
        let mut numerator =
            String::from_iter(on_each.iter().map(|name| format!("  #call {name}\n")));
        if matches!(amplitude.closing, Closing::Statements(_) | Closing::Open)
            && amplitude.ends_in_scalars()
        {
            numerator += "  #call scalars\n";
        }
        let is_unknown = |rule: &VertexRule| matches!(rule, VertexRule::Unknown(_));
        if matches!(amplitude.closing, Closing::Statements(_))
            && amplitude.tables.vertices.rules.iter().any(is_unknown)
        {
            numerator += "  #call nocounterterms\n";
        }
        let process = &amplitude.setup.process;
        let options = process.options().replace('{', "(").replace('}', ")").replace('"', "");
        let mut text = format!(
            "* {}\n* {}\n#-\n#include- begin.h\n#include- process.h\n\n\
             * What is done with each integrand once its rules are in. Its loops' denominators come afterwards.\n",
            comment(&process.to_string()),
            comment(&options),
        );
        if self.treatment != Treatment::ColorFirst {
            text +=
                "* So do its colour and its couplings: act on those after the call of graphs.\n";
        }
        if self.treatment == Treatment::ProjectorFirst {
            text += "* The projector only multiplies, so it has gone in before the rules.\n";
        }
        text += &procedure("numerator", &numerator);
        if amplitude.needs_born() {
            text += "#include- born.h\n";
        }
        for name in ["graphs"].iter().chain(on_sum).chain(&["finish"]) {
            writeln!(text, "#call {name}").ok();
        }
        text + ".end\n"
    }

    /// `process.h`: the declarations, and the procedures that depend on the process.
    fn process_file(&self, amplitude: &Amplitude, includes: &[&str]) -> Result<String> {
        let mut text = format!(
            "#define HASLOOPS \"{}\"\n#define HASPOINT \"{}\"\n#define FGMADE \"nothing\"\nSymbol fgh;\n",
            u8::from(amplitude.has_integrals()),
            u8::from(amplitude.options.point.is_some()),
        );
        text += &frame::definitions(amplitude, &self.spelling);
        text += &declarations(amplitude, &self.spelling, includes)?;
        text.push('\n');
        text += &procedure("kinematics", &self.kinematics(amplitude));
        text += &self.closing(amplitude);
        text += &procedure("colorbasis", &color_basis(amplitude));
        if let Some(frame) = &amplitude.frame {
            text += &frame::leaving(frame, amplitude, &self.spelling);
        }
        if self.treatment == Treatment::ProjectorFirst {
            text += &frame::return_of_projector(amplitude);
        }
        if amplitude.options.square {
            text += &square::conjugation(amplitude, &self.spelling)?;
        }
        if amplitude.has_integrals() {
            let body = format!(
                "  #redefine {FAMILY_LIST} \"`FAMILIES'\"\n  #redefine {CROSSING_LIST} \"`CROSSINGS'\"\n  #call families\n  #call denominators\n"
            );
            text += &procedure("reduce(FAMILIES,CROSSINGS)", &body);
        }
        Ok(text)
    }

    /// The statements that give the products of external momenta and the squares of masses their values.
    fn kinematics(&self, amplitude: &Amplitude) -> String {
        let (kinematics, spelling) = (&amplitude.setting.kinematics, &self.spelling);
        if let Closing::Point(point) = &amplitude.closing {
            return point::values(point, kinematics, spelling);
        }
        let mut text = invariant_rules(kinematics, &spelling.families);
        if let Some(frame) = &amplitude.frame {
            text += &frame::products_of_normals(frame, amplitude, spelling);
        }
        if matches!(amplitude.closing, Closing::Statements(_)) {
            for (momenta, value) in &kinematics.products {
                let product = spelling.families.legal(momenta.join("."));
                writeln!(text, "id {product}^-1 = den({});", spelling.kinematic(value)).ok();
            }
        }
        for (symbol, square) in &amplitude.tables.symbols.squares {
            let (symbol, value) = (spelling.symbol(symbol), spelling.kinematic(square));
            let inverse = if square.only_term().is_some() {
                format!("1/({value})")
            } else {
                format!("den({value})")
            };
            writeln!(text, "id {symbol}^2 = {value};\nid {symbol}^-2 = {inverse};").ok();
        }
        text
    }

    /// The procedures that close the legs.
    fn closing(&self, amplitude: &Amplitude) -> String {
        if let Some(basis) = &amplitude.tensors {
            return procedure("project", &frame::projection(basis, amplitude, &self.spelling));
        }
        let projector = match &amplitude.closing {
            Closing::Open | Closing::FormFactors => return String::new(),
            Closing::Square(sums) => return square::spin_sums(amplitude, sums, &self.spelling),
            Closing::Point(point) => return point::procedures(point),
            Closing::Projector(factor) => self
                .spelling
                .multiplication(factor, &amplitude.setting.kinematics.names(Vec::new())),
            Closing::Statements(text) if self.treatment == Treatment::ProjectorFirst => format!(
                "* This is called before the rules are in, so it may only multiply.\n{}\n",
                text.trim_end()
            ),
            Closing::Statements(_) => "  #include- projector.h\n".to_owned(),
        };
        procedure("project", &(projector + "  #call settle\n"))
    }
}

/// The head of `process.h`, which declares the momenta and the invariants and includes these files.
fn declarations(amplitude: &Amplitude, spelling: &Spelling, includes: &[&str]) -> Result<String> {
    let names = &spelling.families;
    let mut text = format!(
        "#define DIMENSION \"{}\"\n#define XIPOWER \"{}\"\nOff statistics;\n{}",
        if amplitude.is_four_dimensional() { "4" } else { "D" },
        amplitude.xi_power()?.map_or("all".to_owned(), |power| power.to_string()),
        names.graph_declarations()
    );
    if !names.vectors.is_empty() {
        writeln!(text, "Vectors {};", names.vectors.join(",")).ok();
    }
    for name in includes {
        writeln!(text, "#include- {name}").ok();
    }
    Ok(text)
}

/// The files that declare all that a finished `result.h` has.
pub(crate) fn files_for_result(
    amplitude: &Amplitude,
    spelling: &Spelling,
) -> Result<Vec<(&'static str, String)>> {
    let mut includes = vec!["feyngrc.h", "model.h"];
    if amplitude.has_integrals() {
        includes.push("config/families.h");
    }
    Ok(vec![
        library!("feyngrc.h"),
        ("model.h", spelling.declarations(&amplitude.tables.symbols)?),
        ("process.h", declarations(amplitude, spelling, &includes)?),
    ])
}

/// The statements that put in the elements of the colour basis, and leave one set of colour symbols.
fn color_basis(amplitude: &Amplitude) -> String {
    let mut text = String::new();
    for &place in &amplitude.tables.colors {
        let element =
            if amplitude.strips_color() { "1" } else { amplitude.color_basis().text(place) };
        writeln!(text, "  id color({place}) = {element};").ok();
    }
    if amplitude.tables.has_color_in_n {
        text += "  #call sun\n";
    }
    text
}

/// The table from which `results.sh` makes Kira's jobs, once FORM has found the integrals.
fn sector_table(amplitude: &Amplitude) -> String {
    let families = amplitude.families;
    let mut text =
        "# Each family, the folder in which Kira reduces it, its most lines, and its top sectors.\n"
            .to_owned();
    for family in families.list.iter() {
        let subfolder = families.kira_subfolder(family);
        let folder = subfolder.map_or(".".to_owned(), |name| format!("config/{name}"));
        let lines = family.tops.iter().map(|top| top.count_ones()).max().unwrap_or(0);
        writeln!(text, "{} {folder} {lines} {}", family.name, joined(&family.tops, " ")).ok();
    }
    text
}
