//! Writes both files. All names in them are plain words.

use std::fmt::Write;

use crate::family::algebra::{Denominator, MassId, Polynomial, Vector};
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
        for propagator in &family.propagators {
            let ordinary = propagator.ordinary.as_ref()?;
            denominators
                .push(Denominator::new(ordinary.momentum, MassId::try_from(masses.len()).ok()?));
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
    let mut text = format!("integralfamilies:{}\n", if drafts.is_empty() { " []" } else { "" });
    let is_taken = |name: &String| kinematics.invariants.iter().any(|(other, _)| other == name);
    for (name, draft) in
        (1..).map(|number| format!("F{number}")).filter(|name| !is_taken(name)).zip(drafts)
    {
        let names =
            kinematics.names((1..=draft.loops).map(|number| format!("k{number}")).collect());
        let digits = |top: &u128| {
            String::from_iter(
                (0..draft.denominators.len())
                    .map(|place| if top >> place & 1 == 1 { '1' } else { '0' }),
            )
        };
        let tops =
            Vec::from_iter(draft.tops.iter().map(|top| format!("b{}", digits(top)))).join(", ");
        let loops = names.loops.join(", ");
        writeln!(text, "  - name: \"{name}\"\n    loop_momenta: [{loops}]\n    top_level_sectors: [{tops}]\n    propagators:").ok();
        for (place, denominator) in draft.denominators.iter().enumerate() {
            let note = if draft.tops.iter().all(|top| top >> place & 1 == 0) {
                "  # numerator"
            } else {
                ""
            };
            let (momentum, mass) =
                (names.spell(denominator.momentum), &masses[usize::from(denominator.mass)]);
            writeln!(text, "      - [\"{momentum}\", {}]{note}", quoted(mass)).ok();
        }
    }
    text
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
        drafts.iter().flat_map(|draft| &draft.denominators).map(|it| &masses[usize::from(it.mass)]);
    let used: Vec<&String> = kinematics
        .rules
        .iter()
        .map(|(_, value)| value)
        .chain(used_masses)
        .flat_map(Polynomial::symbols)
        .collect();
    let invariants = kinematics.invariants.iter().filter(|(name, _)| used.contains(&name));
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
