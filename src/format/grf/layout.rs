//! The text of each part of a `.grf`, laid out as in the paper.

use super::Header;
use crate::format::text::{joined, on_one_line};

const BAR: &str = "%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%\n";
const RULE: &str = "%---------------------------------------\n";
pub(super) const GRAPH_BEGIN: &str = "%---------------------------------------\nGraph=";
pub(super) const SFACTOR: &str = ";\nSfactor=";
pub(super) const MULTIPLICITY: &str = ";\nMultiplicity=";
/// Closes the one node that has no legs: the blob of a whole vacuum graph.
pub(super) const NO_LEGS: &str = "};\n";
pub(super) const GRAPH_END: &str = "Vend;\nGend;\n";

pub(super) fn begin(model: &str) -> String {
    format!("{BAR}Model=\"{}\";\n", on_one_line(model, &['"']))
}

/// Begins the line that gives the card's digest and then its file's name. It is a comment, so that
/// GRACE's readers pass over it.
pub(super) const CARD: &str = "% Card: ";

pub(super) fn card([name, digest]: &[String; 2]) -> String {
    format!("{CARD}{digest} {}\n", on_one_line(name, &[]))
}

pub(super) fn header(header: &Header) -> String {
    let mut text =
        format!("{BAR}Process={};\nExternal={};\n", header.number, header.externals.len());
    for (index, (side, name)) in header.externals.iter().enumerate() {
        text += &format!("{index:4}= {} {name};\n", side.keyword().to_lowercase());
    }
    text += "Eend;\n";
    for (index, statement) in header.statements.iter().enumerate() {
        let ends_line = statement.starts_with("Loop=")
            || statement.starts_with("Expand=")
            || index + 1 == header.statements.len();
        text.extend([statement.as_str(), if ends_line { ";\n" } else { ";" }]);
    }
    text
}

/// One statement for each cut, with the numbers of its lines.
pub(super) fn cuts(all: &[Vec<u32>]) -> String {
    all.iter().map(|lines| format!(";\nCut={{{}}}", joined(lines, ","))).collect()
}

pub(super) fn choices(all: &[u32]) -> String {
    if all.is_empty() { String::new() } else { format!(";\nChoice={{{}}}", joined(all, ",")) }
}

pub(super) fn vertex_count(count: usize) -> String {
    format!(";\nVertex={count};\n")
}

pub(super) fn node_number(node: usize) -> String {
    format!("{node:4}")
}

/// What stands between a node's number and its first leg.
pub(super) fn node_options(is_external: bool, loops: u32, orders: &[impl ToString]) -> String {
    let loops = (loops > 0).then(|| format!("loop={loops}"));
    let orders = (!orders.is_empty())
        .then(|| format!("order={{{}}}", joined(orders.iter().map(ToString::to_string), ",")));
    match joined(loops.into_iter().chain(orders), ";") {
        options if !options.is_empty() => format!("[{options}]={{"),
        _ if is_external => "={  ".to_owned(),
        _ => "={".to_owned(),
    }
}

pub(super) fn line_number(line: usize) -> String {
    format!("{line:3}")
}

pub(super) fn leg(particle: &str, is_last: bool) -> String {
    if is_last { format!("[{particle}]}};\n") } else { format!("{:11}", format!("[{particle}],")) }
}

pub(super) fn end_process(graphs: u64) -> String {
    format!("{RULE}Pend={graphs};\n")
}

pub(super) fn end(processes: usize) -> String {
    format!("{BAR}End={processes};\n")
}
