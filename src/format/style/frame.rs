//! The prologue and the epilogue of a style.

use super::functions::Functions;
use super::keywords::misplaced;
use crate::error::Result;
use crate::format::text::{joined, on_one_line};
use crate::process::{Setup, Side};
use crate::syntax::Source;
use crate::syntax::style::Item;

/// What `<program>` prints.
const PROGRAM: &str = concat!("feyngrc-", env!("CARGO_PKG_VERSION"));

enum Step {
    Text(String),
    Back,
    Count,
    /// The local time, in this format.
    Time(&'static str),
    Data,
    Commands(Frame),
    Lines(Frame),
}

/// A compiled prologue or epilogue.
pub(super) struct Frame(Vec<Step>);

struct FrameCompiler<'a> {
    source: &'a Source,
    is_epilogue: bool,
    functions: Option<&'a Functions>,
}

impl FrameCompiler<'_> {
    /// `depth` is the number of loops around the items.
    fn compile(&self, items: &[Item], depth: usize) -> Result<Frame> {
        let step = |item: &Item| {
            Ok(match (item, depth) {
                (Item::Text(text), _) => Step::Text((*text).to_owned()),
                (Item::Function(name), _) => Step::Text(match self.functions {
                    Some(functions) => functions
                        .constant(name)
                        .ok_or_else(|| functions.misplaced(self.source, name))?,
                    None => String::new(),
                }),
                (Item::Keyword("back"), _) => Step::Back,
                (Item::Keyword("program"), _) => Step::Text(PROGRAM.to_owned()),
                (Item::Keyword("full_time"), _) => Step::Time("%Y/%m/%d %H:%M:%S%.3f %z"),
                (Item::Keyword("raw_time"), _) => Step::Time("%Y%m%d %H%M%S%.3f %z"),
                (Item::Keyword("diagram_index"), _) if self.is_epilogue => Step::Count,
                (Item::Keyword("command_data"), 1..) => Step::Data,
                (Item::Loop("command_loop", body), 0) => Step::Commands(self.compile(body, 1)?),
                (Item::Loop("command_line_loop", body), 1) => Step::Lines(self.compile(body, 2)?),
                (Item::Keyword(name) | Item::Loop(name, _), _) => {
                    let section = if self.is_epilogue {
                        "here in the epilogue"
                    } else {
                        "here in the prologue"
                    };
                    return Err(misplaced(self.source, name, section));
                }
            })
        };
        items.iter().map(step).collect::<Result<_>>().map(Frame)
    }
}

impl Frame {
    /// Compiles a prologue or an epilogue. Without `functions` it only checks the keywords.
    pub fn compile(
        source: &Source,
        items: &[Item],
        is_epilogue: bool,
        functions: Option<&Functions>,
    ) -> Result<Self> {
        FrameCompiler { source, is_epilogue, functions }.compile(items, 0)
    }

    /// The section's text, given the control file's statements and the number of graphs.
    pub fn evaluate(&self, commands: &[Vec<String>], count: u64) -> String {
        let mut text = String::new();
        self.run(commands, &[], count, &mut text);
        text
    }

    fn run(&self, commands: &[Vec<String>], lines: &[String], count: u64, text: &mut String) {
        for step in &self.0 {
            match step {
                Step::Text(more) => *text += more,
                Step::Back => {
                    text.pop();
                }
                Step::Count => *text += &count.to_string(),
                Step::Time(format) => *text += &chrono::Local::now().format(format).to_string(),
                Step::Data => text.extend(lines.iter().flat_map(|line| [line, "\n"])),
                Step::Commands(body) => {
                    for lines in commands {
                        body.run(commands, lines, count, text);
                    }
                }
                Step::Lines(body) => {
                    for line in lines.chunks(1) {
                        body.run(commands, line, count, text);
                    }
                }
            }
        }
    }
}

/// The statements of a process file, for a run that has no control file.
pub(super) fn commands(setups: &[&Setup]) -> Vec<Vec<String>> {
    let process = |setup: &&Setup| {
        let [initial, outgoing] = Side::BOTH
            .map(|side| joined(setup.process.externals(side).map(|particle| particle.name()), ","));
        vec![
            format!("Process; Initial={{{initial}}}; Final={{{outgoing}}};"),
            format!("{} Pend;", setup.process.options()),
        ]
    };
    let model = vec![format!("Model=\"{}\";", on_one_line(setups[0].model().name(), &['"']))];
    [model].into_iter().chain(setups.iter().map(process)).collect()
}
