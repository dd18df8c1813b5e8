//! Writes both files. All names in them are plain words.

use std::fmt::Write;

use crate::error::{Error, Result};
use crate::family::algebra::{CUT, Denominator, MassId, Polynomial, Vector};
use crate::family::definition::{Families, Family, Kinematics};

/// A complete family. Its numerators come last.
pub(crate) struct Draft {
    pub loops: usize,
    pub denominators: Vec<Denominator>,
    /// The places of each top sector, as bits.
    pub tops: Vec<u128>,
}

/// Both files as a survey would write these families, if it could have made them.
pub(in crate::family) fn own_texts(families: &Families) -> Option<[String; 2]> {
    let mut masses = Vec::new();
    let mut draft = |family: &Family| {
        let mut denominators = Vec::new();
        for (place, propagator) in family.propagators.iter().enumerate() {
            let ordinary = propagator.ordinary.as_ref()?;
            let id = MassId::try_from(masses.len()).ok().filter(|&id| id < CUT)?;
            let cut = if family.cuts >> place & 1 == 1 { CUT } else { 0 };
            denominators.push(Denominator::new(ordinary.momentum, id | cut));
            masses.push(ordinary.mass.clone());
        }
        Some(Draft { loops: family.names.loops.len(), denominators, tops: family.tops.clone() })
    };
    let drafts: Vec<Draft> = families.list.iter().map(&mut draft).collect::<Option<_>>()?;
    let kinematics = &families.kinematics;
    Some([
        families_text(&drafts, kinematics, &masses),
        kinematics_text(kinematics, &drafts, &masses),
    ])
}

pub(in crate::family) fn families_text(
    drafts: &[Draft],
    kinematics: &Kinematics,
    masses: &[Polynomial],
) -> String {
    let entries = entries(drafts, kinematics, masses, None);
    format!("integralfamilies:{}\n{entries}", if drafts.is_empty() { " []" } else { "" })
}

/// The items of the list of families. They take no name that `others` have, but for their loop momenta.
fn entries(
    drafts: &[Draft],
    kinematics: &Kinematics,
    masses: &[Polynomial],
    others: Option<&Families>,
) -> String {
    let mut text = String::new();
    let is_taken = |name: &String| {
        kinematics.invariants.iter().any(|(other, _)| other == name)
            || others
                .is_some_and(|it| it.names().any(|own| own == name) || it.momenta(0).contains(name))
    };
    for (name, draft) in
        (1..).map(|number| format!("F{number}")).filter(|name| !is_taken(name)).zip(drafts)
    {
        let names = kinematics.names(match others {
            Some(others) => others.spare_names(draft.loops).loops[..draft.loops].to_vec(),
            None => (1..=draft.loops).map(|number| format!("k{number}")).collect(),
        });
        let digits = |top: &u128| {
            String::from_iter(
                (0..draft.denominators.len())
                    .map(|place| if top >> place & 1 == 1 { '1' } else { '0' }),
            )
        };
        let tops =
            Vec::from_iter(draft.tops.iter().map(|top| format!("b{}", digits(top)))).join(", ");
        let loops = names.loops.join(", ");
        writeln!(
            text,
            "  - name: \"{name}\"\n    loop_momenta: [{loops}]\n    top_level_sectors: [{tops}]"
        )
        .ok();
        let cuts = (1..)
            .zip(&draft.denominators)
            .filter(|it| it.1.is_cut())
            .map(|it: (u32, _)| it.0.to_string());
        let cuts = Vec::from_iter(cuts).join(", ");
        text.extend((!cuts.is_empty()).then(|| format!("    cut_propagators: [{cuts}]\n")));
        text += "    propagators:\n";
        for (place, denominator) in draft.denominators.iter().enumerate() {
            let note = if draft.tops.iter().all(|top| top >> place & 1 == 0) {
                "  # numerator"
            } else {
                ""
            };
            let (momentum, mass) =
                (names.spell(denominator.momentum), &masses[denominator.mass_place()]);
            writeln!(text, "      - [\"{momentum}\", {}]{note}", quoted(mass)).ok();
        }
    }
    text
}

/// The given families to the letter, and new ones after them. `kinematics` may have further invariants.
pub(in crate::family) fn extended(
    given: &Families,
    drafts: &[Draft],
    kinematics: &Kinematics,
    masses: &[Polynomial],
) -> Result<Families> {
    let [families, theirs] = given.texts();
    let used = Vec::from_iter(
        drafts
            .iter()
            .flat_map(|it| &it.denominators)
            .flat_map(|it| masses[it.mass_place()].names()),
    );
    let is_new =
        |it: &&(String, u32)| used.contains(&&*it.0) && !given.kinematics.invariants.contains(it);
    let invariants = kinematics.invariants.iter().filter(is_new);
    let invariants = String::from_iter(
        invariants.map(|(name, dimension)| format!("  - [\"{name}\", {dimension}]\n")),
    );
    let texts =
        appended(families, "integralfamilies", &entries(drafts, kinematics, masses, Some(given)))
            .zip(appended(theirs, "kinematic_invariants", &invariants));
    let found = texts.and_then(|(families, kinematics)| Families::parse(families, kinematics).ok());
    found.filter(|it| it.list.len() == given.list.len() + drafts.len()).ok_or_else(|| {
        Error::input("the given files cannot be added to as they are laid out")
            .with_help("begin each family, and each invariant, with `-` on a line of its own")
    })
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Where the list of a key stands among the lines of a file.
struct ListLines {
    key: usize,
    end: usize,
    /// The indentation of its items.
    depth: usize,
}

fn find_list(lines: &[&str], key: &str) -> Option<ListLines> {
    let is_blank = |line: &str| line.trim().is_empty() || line.trim_start().starts_with('#');
    let key = lines.iter().position(|line| line.trim_start().starts_with(key))?;
    let outer = indentation(lines[key]);
    let is_inside = |line: &&&str| {
        is_blank(line)
            || indentation(line) > outer
            || (line.trim_start().starts_with('-') && !line.starts_with("---"))
    };
    let end = key + 1 + lines[key + 1..].iter().take_while(is_inside).count();
    let first = lines[key + 1..end].iter().find(|line| !is_blank(line));
    Some(ListLines { key, end, depth: first.map_or(outer + 2, |line| indentation(line)) })
}

/// The text with more items at the end of a key's list. Those come with an indentation of two.
pub(super) fn appended(text: &str, key: &str, items: &str) -> Option<String> {
    if items.is_empty() {
        return Some(text.to_owned());
    }
    let mut lines = Vec::from_iter(text.lines());
    let list = find_list(&lines, key)?;
    let space = " ".repeat(list.depth);
    lines[list.key] = lines[list.key].trim_end().trim_end_matches("[]");
    let items = Vec::from_iter(items.lines().map(|line| format!("{space}{}", &line[2..])));
    lines.splice(list.end..list.end, items.iter().map(String::as_str));
    Some(lines.join("\n") + "\n")
}

/// The text of each item of a key's list, as far as they begin on lines of their own.
pub(super) fn list_items(text: &str, key: &str) -> Vec<String> {
    let lines = Vec::from_iter(text.lines());
    let Some(list) = find_list(&lines, key) else { return Vec::new() };
    let mut items = Vec::new();
    for line in &lines[list.key + 1..list.end] {
        if indentation(line) == list.depth && line.trim_start().starts_with('-') {
            items.push(String::new());
        }
        if let Some(item) = items.last_mut() {
            item.extend([line, "\n"]);
        }
    }
    items
}

/// YAML would take a symbol such as `no` for something else.
fn quoted(value: &Polynomial) -> String {
    if value.is_zero() { "0".to_owned() } else { format!("\"{value}\"") }
}

/// It lists only the invariants that occur.
pub(in crate::family) fn kinematics_text(
    kinematics: &Kinematics,
    drafts: &[Draft],
    masses: &[Polynomial],
) -> String {
    let names = kinematics.names(Vec::new());
    let spell = |external| names.spell(Vector::of_external(external));
    let (incoming, outgoing) = kinematics.momenta.split_at(kinematics.incoming);
    let conservation = kinematics
        .eliminated
        .map(|at| format!("{}, {}", kinematics.momenta[at], spell(kinematics.momentum(at))));
    let used_masses =
        drafts.iter().flat_map(|draft| &draft.denominators).map(|it| &masses[it.mass_place()]);
    let used: Vec<&str> = kinematics
        .rules
        .iter()
        .map(|(_, value)| value)
        .chain(used_masses)
        .flat_map(Polynomial::names)
        .collect();
    let invariants = kinematics.invariants.iter().filter(|(name, _)| used.contains(&name.as_str()));
    let list = |items: Vec<String>| {
        if items.is_empty() {
            " []".to_owned()
        } else {
            items.iter().map(|item| format!("\n    - {item}")).collect()
        }
    };
    format!(
        "kinematics:\n  incoming_momenta: [{}]\n  outgoing_momenta: [{}]\n  momentum_conservation: [{}]\n  kinematic_invariants:{}\n  scalarproduct_rules:{}\n",
        incoming.join(", "),
        outgoing.join(", "),
        conservation.unwrap_or_default(),
        list(invariants.map(|(name, dimension)| format!("[\"{name}\", {dimension}]")).collect()),
        list(
            kinematics
                .rules
                .iter()
                .map(|([one, other], value)| format!(
                    "[[{}, {}], {}]",
                    spell(*one),
                    spell(*other),
                    quoted(value)
                ))
                .collect()
        ),
    )
}
