//! The statements that sum a square over colours and spins.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::names::Names;
use super::projector::Legs;
use crate::colour::Basis;
use crate::error::{Error, Result};
use crate::family::{Setting, squared_mass, value};
use crate::format::text::joined;
use crate::process::Process;

pub(super) fn check_legs(process: &Process) -> Result<()> {
    let mut legs = process.incoming_particles().map(|id| process.model().particle_at(id));
    match legs.find(|it| it.is_ghost()) {
        Some(ghost) => Err(Error::input(format!(
            "`{}` is a ghost, and a square is over physical states",
            ghost.name()
        ))),
        None => Ok(()),
    }
}

/// The body of the procedure `overlaps`, for the elements that occur.
pub(super) fn overlaps(basis: &Basis, used: &BTreeSet<usize>) -> Result<String> {
    let mut text = String::new();
    for &conjugate in used {
        write!(text, "  id color({conjugate}) = 0").ok();
        for &own in used {
            if let Some(overlap) = basis.overlap(own, conjugate)? {
                write!(text, "\n    +({overlap})*fgdual({own})").ok();
            }
        }
        text += ";\n";
    }
    Ok(text)
}

/// The body of the procedure `conjugatenames`.
pub(super) fn conjugate_names(legs: &Legs, names: &Names) -> String {
    let indices = (1..=legs.spins.len())
        .flat_map(|leg| ["lor", "lorb", "spin"].map(|stem| format!("{stem}{leg},{stem}c{leg}")));
    let symbols = names
        .conjugates
        .iter()
        .map(|(own, conjugate)| format!("{own},{conjugate},{conjugate},{own}"));
    format!("  Multiply replace_({});\n", joined(indices.chain(symbols), ",\n    "))
}

/// What takes the place of `timesborn` with a cut: each final leg is the conjugate of an initial one.
pub(super) fn forward_overlaps(
    process: &Process,
    basis: &Basis,
    used: &BTreeSet<usize>,
) -> Result<String> {
    let partners = process.forward_partners().unwrap_or_default();
    let pairs = (1..).zip(&partners).flat_map(|(leg, partner)| {
        ["lor", "lorb", "spin"].map(|stem| format!("{stem}{},{stem}c{leg}", partner + 1))
    });
    let mut text = format!("  Multiply replace_({});\n", joined(pairs, ","));
    for &own in used {
        let overlap =
            basis.forward_element(&partners).map(|it| basis.overlap(own, it)).transpose()?;
        let overlap = overlap.flatten().map_or("0".to_owned(), |it| it.to_string());
        writeln!(text, "  id color({own}) = {overlap};").ok();
    }
    Ok(text + "  #call settle\n")
}

/// Refuses a leg whose sum over spins would have another mass than its momentum. A boson may be off
/// its shell, as long as it keeps the states that its mass gives it.
fn check_shell(process: &Process, setting: &Setting, leg: usize, twice_spin: u32) -> Result<()> {
    let kinematics = &setting.kinematics;
    let actual = kinematics.square(setting.flows[leg]);
    let Ok(mass) = squared_mass(process, process.incoming(leg)) else { return Ok(()) };
    let on_shell = kinematics.with_unit(&value(&mass)?);
    if actual == on_shell || (twice_spin > 1 && !actual.is_zero()) {
        return Ok(());
    }
    Err(Error::input(format!(
        "leg {} has the squared momentum {actual}, but its spins are summed with the squared mass {on_shell}",
        leg + 1
    ))
    .with_help("--mass changes both, and --legs only the momentum"))
}

/// The body of the procedure `square`.
pub(super) fn statements(
    process: &Process,
    setting: &Setting,
    legs: &Legs,
    names: &mut Names,
) -> Result<String> {
    let (conjugate, summed) = match process.request.cut {
        Some(_) => ("forward", process.request.initial),
        None => ("timesborn", legs.spins.len()),
    };
    let (mut text, spelling) =
        (format!("  #call {conjugate}\n"), setting.kinematics.names(Vec::new()));
    let (kinematics, mut transverse) = (&setting.kinematics, String::new());
    for (leg, &twice) in legs.spins[..summed].iter().enumerate().filter(|it| *it.1 > 0) {
        let (own, label, momentum) = (legs.momenta[leg].external, leg + 1, &legs.texts[leg]);
        check_shell(process, setting, leg, twice)?;
        if twice == 1 {
            let side = if leg < process.request.initial { "1" } else { "(-1)" };
            writeln!(
                text,
                "  #call spinsum({label},{momentum},{},{side})",
                names.mass(process.incoming(leg))?.plain
            )
            .ok();
            continue;
        }
        let is_massless = kinematics.square(own).is_zero();
        let is_reference = |&other: &usize| {
            let theirs = legs.momenta[other].external;
            theirs.terms().count() == 1
                && kinematics.square(own + theirs) != kinematics.square(theirs)
        };
        let others = (1..legs.spins.len()).map(|step| (leg + step) % legs.spins.len());
        let reference = others
            .filter(is_reference)
            .min_by_key(|&it| !kinematics.square(legs.momenta[it].external).is_zero())
            .filter(|_| is_massless);
        if is_massless && reference.is_none() {
            return Err(Error::input(format!(
                "leg {label} is collinear to all others, so it has no polarisations"
            )));
        }
        // What the polarisations are transverse to is dropped before the product is formed.
        let along = reference
            .and_then(|it| spelling.terms(legs.momenta[it]).next())
            .map(|it| names.legal.legal(it.0.to_owned()));
        let mut terms = Vec::from_iter(
            spelling
                .terms(legs.momenta[leg])
                .map(|(name, factor)| (names.legal.legal(name.to_owned()), factor)),
        );
        terms.retain(|it| Some(&it.0) != along.as_ref());
        for stem in &["lor", "lorb"][..twice as usize / 2] {
            if let Some(((last, factor), rest)) = terms.split_last() {
                let rest = String::from_iter(
                    rest.iter().map(|(name, own)| format!("{:+}*{name}({stem}{label})", -own)),
                );
                writeln!(transverse, "  id {last}({stem}{label}) = (0{rest})/({factor});").ok();
            }
            transverse
                .extend(along.iter().map(|name| format!("  id {name}({stem}{label}) = 0;\n")));
        }
        let reference = reference.map_or("0", |it| &legs.texts[it]);
        match twice {
            2 => writeln!(text, "  #call vectorsum({label},{momentum},{reference})"),
            _ => writeln!(
                text,
                "  #call tensorsum({label},{momentum},{reference},`DIMENSION'-{})",
                1 + u8::from(is_massless)
            ),
        }
        .ok();
    }
    Ok(format!(
        "  #call transversality\n{text}#endprocedure\n\n#procedure transversality\n{transverse}  .sort\n"
    ))
}
