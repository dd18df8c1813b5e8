//! The titles of processes, and the captions of graphs.

use super::phrase::Phrase;
use super::style::Styles;
use crate::format::grf::{Graph, Header};
use crate::process::{KNOWN_FAULT, Side};

/// The statement by which a header says that its graphs are the sectors of a family.
pub(super) const FAMILY: &str = "Family";

/// The statement by which a header says that its graphs are master integrals.
pub(super) const MASTERS: &str = "Masters";

/// The statement of such a header that has the caption of one master.
pub(super) fn caption_key(number: u64) -> String {
    format!("Master{number}")
}

/// The reaction, with its orders and loops.
pub(super) fn title(header: &Header, styles: &Styles) -> Phrase {
    if let Some(family) = header.value(FAMILY) {
        return Phrase::plain(&format!("Family {family}"));
    }
    if header.value(MASTERS).is_some() {
        return Phrase::plain("Master integrals");
    }
    let side = |wanted: Side| {
        let names = header.externals.iter().filter(|(side, _)| *side == wanted);
        names
            .filter_map(|(_, name)| styles.get(name).label)
            .fold(Phrase::default(), |phrase, label| phrase.and_text(" ").and(label))
    };
    let start = Phrase::plain(&format!("Process {}: ", header.number));
    let reaction = if header.externals.is_empty() {
        Phrase::plain(" vacuum")
    } else {
        side(Side::Initial).and_text(" →").and(side(Side::Final))
    };
    let stated = header
        .statements
        .iter()
        .position(|statement| statement.starts_with("Loop"))
        .map_or(0, |last| last + 1);
    let spell = |statement: &String| {
        let (name, relation) = statement.split_at(statement.find(['<', '>', '=']).unwrap_or(0));
        match (name.trim(), relation.trim_start_matches('=').trim()) {
            ("Loop", "0") => ",  tree level".to_owned(),
            ("Loop", "1") => ",  1 loop".to_owned(),
            ("Loop", loops) => format!(",  {loops} loops"),
            (name, _) => format!(",  {}{relation}", styles.coupling(name)),
        }
    };
    let mut details: String = header.statements[..stated].iter().map(spell).collect();
    if let Some(fault) = header.value(KNOWN_FAULT) {
        details += &format!(",  known fault: {fault}");
    }
    start.and(reaction).and_text(&details)
}

pub(super) fn caption(header: &Header, graph: &Graph, cut: Option<usize>) -> Phrase {
    if let Some(family) = header.value(FAMILY) {
        return Phrase::plain(&format!("{family}, sector {}", graph.number));
    }
    if let Some(name) = header.value(MASTERS).and_then(|_| header.value(&caption_key(graph.number)))
    {
        return Phrase::plain(name);
    }
    let factor = match graph.sfactor.unsigned_abs() {
        1 => "1".to_owned(),
        order => format!("1/{order}"),
    };
    let multiplicity =
        graph.multiplicity.map_or(String::new(), |multiplicity| format!(" ×{multiplicity}"));
    let cut = cut.filter(|_| graph.cuts.len() > 1).map_or(String::new(), |place| {
        format!(", cut {} of {}", place.saturating_add(1), graph.cuts.len())
    });
    Phrase::plain(&format!(
        "Graph {}{cut}  ({}{factor}){multiplicity}",
        graph.number,
        if graph.sfactor < 0 { "−" } else { "+" }
    ))
}
