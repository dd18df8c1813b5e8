//! The procedures that sum a square over colours and spins.

use std::fmt::Write;

use super::expression::Spelling;
use crate::error::Result;
use crate::family::{Names, Vector};
use crate::format::form::procedure;
use crate::format::text::joined;
use crate::integrand::{Amplitude, Gamma5, SpinSum, Symbol};

const INDEX_STEMS: [&str; 3] = ["lor", "lorb", "spin"];

/// The procedures `square` and `transversality`.
pub(super) fn spin_sums(amplitude: &Amplitude, sums: &[SpinSum], spelling: &Spelling) -> String {
    let names = amplitude.setting.kinematics.names(Vec::new());
    let conjugate = if amplitude.is_cut() { "forward" } else { "timesborn" };
    let mut square = format!("  #call transversality\n  #call {conjugate}\n");
    let mut transverse = String::new();
    for sum in sums {
        match sum {
            SpinSum::Fermion { leg, at_column, at_row } => {
                let label = leg + 1;
                let has_five =
                    amplitude.gamma5_scheme().is_some_and(|scheme| scheme != Gamma5::Manual);
                let to_spinor = if has_five { "  #call anticommute(chain)\n" } else { "" };
                writeln!(
                    square,
                    "  #call alignflows({label})\n{to_spinor}  if (match(chain(spinx?,spin{label},?a)));\n{}  else;\n{}  endif;",
                    spelling.multiplication(at_column, &names),
                    spelling.multiplication(at_row, &names)
                )
                .ok();
            }
            &SpinSum::Boson { leg, reference, ref factor } => {
                square += &spelling.multiplication(factor, &names);
                transverse += &transversality(amplitude, leg, reference, &names, spelling);
            }
        }
        square += "  #call settle\n";
    }
    procedure("square", &square) + &procedure("transversality", &(transverse + "  .sort\n"))
}

/// Drops what a leg's polarisations are transverse to, so that the product has fewer terms.
fn transversality(
    amplitude: &Amplitude,
    leg: usize,
    reference: Option<Vector>,
    names: &Names,
    spelling: &Spelling,
) -> String {
    let legal = |name: &str| spelling.families.legal(name.to_owned());
    let dropped = reference.and_then(|momentum| names.terms(momentum).next()).map(|(name, _)| name);
    let own = names.terms(amplitude.legs.momenta[leg]).filter(|&(name, _)| Some(name) != dropped);
    let own = Vec::from_iter(own);
    let mut text = String::new();
    for stem in &INDEX_STEMS[..amplitude.legs.twice_spins[leg] as usize / 2] {
        let index = format!("{stem}{}", leg + 1);
        if let Some((&(last, factor), rest)) = own.split_last() {
            let term =
                |&(name, factor): &(&str, i64)| format!("{:+}*{}({index})", -factor, legal(name));
            let rest = String::from_iter(rest.iter().map(term));
            writeln!(text, "  id {}({index}) = (0{rest})/({factor});", legal(last)).ok();
        }
        if let Some(name) = dropped {
            writeln!(text, "  id {}({index}) = 0;", legal(name)).ok();
        }
    }
    text
}

/// The procedures that join the colours of an amplitude and its conjugate, and name the conjugate's indices.
pub(super) fn conjugation(amplitude: &Amplitude, spelling: &Spelling) -> Result<String> {
    if amplitude.is_cut() {
        return Ok(procedure("forward", &forward(amplitude)?));
    }
    let (basis, colors) = (amplitude.color_basis(), &amplitude.tables.colors);
    let mut overlaps = String::new();
    for &conjugate in colors {
        write!(overlaps, "  id color({conjugate}) = 0").ok();
        for &own in colors {
            if let Some(overlap) = basis.overlap(own, conjugate)? {
                write!(overlaps, "\n    +({overlap})*fgdual({own})").ok();
            }
        }
        overlaps += ";\n";
    }
    let mut pairs = Vec::new();
    for leg in 1..=amplitude.legs.momenta.len() {
        pairs.extend(INDEX_STEMS.map(|stem| format!("{stem}{leg},{stem}c{leg}")));
    }
    for symbol in amplitude.tables.symbols.used.keys() {
        if let Symbol::Parameter { name, is_conjugate: true } = symbol {
            let own =
                spelling.symbol(&Symbol::Parameter { name: name.clone(), is_conjugate: false });
            let conjugate = spelling.symbol(symbol);
            pairs.push(format!("{own},{conjugate},{conjugate},{own}"));
        }
    }
    let renaming = format!("  Multiply replace_({});\n", pairs.join(",\n    "));
    Ok(procedure("overlaps", &overlaps) + &procedure("conjugatenames", &renaming))
}

/// With a cut, each final leg is the conjugate of an initial one.
fn forward(amplitude: &Amplitude) -> Result<String> {
    let basis = amplitude.color_basis();
    let partners = amplitude.setup.process.forward_partners().unwrap_or_default();
    let pairs = (1..).zip(&partners).flat_map(|(leg, partner)| {
        INDEX_STEMS.map(|stem| format!("{stem}{},{stem}c{leg}", partner + 1))
    });
    let mut text = format!("  Multiply replace_({});\n", joined(pairs, ","));
    for &own in &amplitude.tables.colors {
        let overlap = match basis.forward_element(&partners) {
            Some(unchanged) => basis.overlap(own, unchanged)?,
            None => None,
        };
        let value = overlap.map_or("0".to_owned(), |overlap| overlap.to_string());
        writeln!(text, "  id color({own}) = {value};").ok();
    }
    Ok(text + "  #call settle\n")
}
