//! Families for FIRE, LiteRed and pySecDec.

use super::crossings;
use crate::error::{Error, Result};
use crate::family::{Families, Family, Ordinary, Polynomial, Propagator};
use crate::format::form::names::is_numbered;
use crate::format::text::joined;

/// The text of each propagator. `square` spells the square of a momentum, and `general` spells an
/// entry that is not of the form ±(q² − m²).
fn entries(
    family: &Family,
    propagators: &[Propagator],
    square: impl Fn(String) -> String,
    general: impl Fn(&Polynomial) -> String,
) -> Vec<String> {
    let entry = |propagator: &Propagator| {
        let Some(ordinary) = &propagator.ordinary else { return general(&propagator.form) };
        let constant = (&ordinary.mass * &Polynomial::number(-ordinary.sign)).to_string();
        let constant = match constant.as_str() {
            "0" => String::new(),
            text if text.starts_with('-') => constant,
            _ => format!("+{constant}"),
        };
        format!(
            "{}{}{constant}",
            if ordinary.sign < 0 { "-" } else { "" },
            square(family.names.spell(ordinary.momentum))
        )
    };
    propagators.iter().map(entry).collect()
}

/// The text of each propagator, with scalar products written as ordinary products.
fn plain_entries(family: &Family, propagators: &[Propagator]) -> Vec<String> {
    entries(family, propagators, |momentum| format!("({momentum})^2"), Polynomial::to_string)
}

/// The names of the momenta and of the invariants.
fn symbols(families: &Families) -> Vec<String> {
    let invariants = families.kinematics.invariants.iter().map(|(name, _)| name.clone());
    invariants.chain(families.momenta(0)).collect()
}

fn check_mathematica_names<'a>(names: impl Iterator<Item = &'a str>) -> Result<()> {
    const TAKEN: &str = "C D E I K N O Pi Gamma Beta Zeta Degree Catalan Infinity Re Im Abs Arg Exp Log \
        Sin Cos Tan Min Max Mod Sum All None Null True False d sp Internal External";
    for name in names {
        if name.contains('_') {
            return Err(Error::input(format!(
                "Mathematica would read `{name}` as a pattern, because of its `_`"
            )));
        }
        if TAKEN.split_whitespace().any(|taken| taken == name) {
            return Err(Error::input(format!(
                "`{name}` has a meaning of its own in Mathematica or its reducers"
            )));
        }
    }
    Ok(())
}

/// The text of `fire.m`.
pub(super) fn fire(families: &Families) -> Result<String> {
    check_mathematica_names(symbols(families).iter().map(String::as_str))?;
    let kinematics = &families.kinematics;
    let rule =
        |(product, value): &(Vec<String>, Polynomial)| format!("{} -> {value}", product.join("*"));
    let external = kinematics.independent.join(", ");
    let rules = joined(kinematics.products.iter().map(rule), ", ");
    let family = |family: &Family| {
        let name = &family.name;
        let loops = family.names.loops.join(", ");
        let entries = plain_entries(family, &family.propagators).join(", ");
        let restriction = |cut| {
            format!(
                "{{{}}}",
                joined((0..family.propagators.len()).map(|place| -i8::from(place == cut)), ", ")
            )
        };
        let cuts = joined(family.cut_places().map(restriction), ", ");
        let cuts = if cuts.is_empty() { cuts } else { format!("RESTRICTIONS = {{{cuts}}};\n  ") };
        let positive = family.last_denominator();
        format!(
            "\nMakeStart[\"{name}\"] := (\n  Internal = {{{loops}}};\n  External = {{{external}}};\n  Propagators = {{{entries}}};\n  \
             Replacements = {{{rules}}};\n  {cuts}PrepareIBP[];\n  \
             Prepare[AutoDetectRestrictions -> True, LI -> True, PositiveIndices -> {positive}];\n  SaveStart[\"{name}\"]\n);\n"
        )
    };
    let families =
        String::from_iter(families.list.iter().map(family)) + &crossings::mathematica(families)?;
    Ok(format!(
        "(* feyngrc families. After loading FIRE, call MakeStart for one family in each kernel. *)\n{families}"
    ))
}

/// The text of `litered.m`.
pub(super) fn litered(families: &Families) -> Result<String> {
    check_mathematica_names(symbols(families).iter().map(String::as_str).chain(families.names()))?;
    let kinematics = &families.kinematics;
    let rule = |(product, value): &(Vec<String>, Polynomial)| {
        format!("sp[{}] = {value}", product.join(", "))
    };
    let mut text = format!(
        "(* feyngrc families, for LiteRed 2. *)\nSetDim[d];\nDeclare[{{{}}}, Vector, {{{}}}, Number];\n",
        families.momenta(0).join(", "),
        joined(kinematics.invariants.iter().map(|(name, _)| name), ", ")
    );
    if !kinematics.products.is_empty() {
        let rules = joined(kinematics.products.iter().map(rule), "; ");
        text += &format!("SetConstraints[{{{}}}, {rules}];\n", kinematics.independent.join(", "));
    }
    for family in families.list.iter() {
        let product = |monomial: &[String]| {
            let (momenta, others) = family.factors(monomial);
            let product = (!momenta.is_empty()).then(|| format!("sp[{}]", joined(momenta, ", ")));
            joined(others.into_iter().cloned().chain(product), "*")
        };
        let entries = entries(
            family,
            &family.propagators,
            |momentum| format!("sp[{momentum}]"),
            |form| form.spelt(product),
        );
        let pattern = joined(
            (0..entries.len())
                .map(|place| if family.denominators() >> place & 1 == 1 { "_" } else { "0" }),
            ", ",
        );
        let name = &family.name;
        let entries = entries.join(", ");
        let loops = family.names.loops.join(", ");
        let cuts =
            joined((0..family.propagators.len()).map(|place| family.cuts >> place & 1), ", ");
        let cuts = if family.cuts == 0 { String::new() } else { format!(" CutDs -> {{{cuts}}},") };
        text += &format!(
            "\nNewDsBasis[{name}, {{{entries}}}, {{{loops}}},\n  SectorsPattern -> {{{pattern}}},{cuts} Directory -> \"{name}\"];\n"
        );
    }
    Ok(text + &crossings::mathematica(families)?)
}

/// The names of pySecDec's own, and those of SymPy and Python that one might give to an invariant.
/// SymPy has hundreds of longer ones, so the exported file also asks SymPy itself.
const TAKEN_IN_PYSECDEC: &str = "eps U F I pi E N O Q S E1 EX CC FF GF QQ RR ZZ LC LM LT Chi Ci Ei Eq Ge Gt \
    Id Le Li Lt Ne Or Shi Si Abs Add And Max Min Mod Mul Not Pow Rel Set Sum None True False Lambda abs all \
    and any arg as beta cos def deg del det diff div erf exp ff for fu gamma id if im in is jn lambda li ln log \
    max min nan not oo or pow rad re rf root sec sign sin sqrt sum tan var yn zeta zoo";

/// The text of `families.py`.
///
/// pySecDec accepts m² − q² without a warning, and then has a negative U polynomial. So such an
/// entry is written as q² − m², and its sign goes into the numerator.
pub(super) fn pysecdec(families: &Families) -> Result<String> {
    if families.list.iter().any(|family| family.cuts != 0) {
        return Err(Error::input("pySecDec's loop integrals have no cut propagators"));
    }
    let is_taken = |name: &String| {
        is_numbered(name, "x") || TAKEN_IN_PYSECDEC.split_whitespace().any(|taken| taken == name)
    };
    if let Some(name) = symbols(families).into_iter().find(is_taken) {
        return Err(Error::input(format!("`{name}` has a meaning of its own in pySecDec")));
    }
    let kinematics = &families.kinematics;
    let list = |items: &[String]| {
        format!(
            "[{}]",
            joined(items.iter().map(|item| format!("\"{}\"", item.replace('^', "**"))), ", ")
        )
    };
    let rule = |(product, value): &(Vec<String>, Polynomial)| {
        format!("    {},\n", list(&[product.join("*"), value.to_string()]))
    };
    let family = |family: &Family| {
        let turned = |propagator: &Propagator| Propagator {
            ordinary: propagator.ordinary.clone().map(|ordinary| Ordinary { sign: 1, ..ordinary }),
            ..propagator.clone()
        };
        let entries = plain_entries(family, &Vec::from_iter(family.propagators.iter().map(turned)));
        format!("    \"{}\": ({}, {}),\n", family.name, list(&family.names.loops), list(&entries))
    };
    let turned_places = |family: &Family| {
        let is_turned = |&place: &usize| {
            family.propagators[place].ordinary.as_ref().is_some_and(|ordinary| ordinary.sign < 0)
        };
        format!(
            "    \"{}\": [{}],\n",
            family.name,
            joined((0..family.propagators.len()).filter(is_turned), ", ")
        )
    };
    Ok(format!(
        r#""""feyngrc families, for pySecDec."""

from pySecDec import LoopIntegralFromPropagators
from sympy import Symbol, sympify

EXTERNAL_MOMENTA = {}
INVARIANTS = {}
REPLACEMENT_RULES = [
{}]
# The loop momenta and the propagators of each family.
FAMILIES = {{
{}}}
# The places, from 0, where the family has m**2 - q**2. pySecDec needs the other sign.
TURNED = {{
{}}}


def integral(name: str, powers: list[int]) -> LoopIntegralFromPropagators:
    loop_momenta, propagators = FAMILIES[name]
    for symbol in [*INVARIANTS, *EXTERNAL_MOMENTA, *loop_momenta]:
        if sympify(symbol) != Symbol(symbol):
            raise ValueError(f"{{symbol}} has a meaning of its own in SymPy")
    return LoopIntegralFromPropagators(
        propagators,
        loop_momenta=loop_momenta,
        external_momenta=EXTERNAL_MOMENTA,
        replacement_rules=REPLACEMENT_RULES,
        powerlist=powers,
        numerator=-1 if sum(powers[place] for place in TURNED[name]) % 2 else 1,
    )
"#,
        list(&kinematics.independent),
        list(&Vec::from_iter(kinematics.invariants.iter().map(|(name, _)| name.clone()))),
        String::from_iter(kinematics.products.iter().map(rule)),
        String::from_iter(families.list.iter().map(family)),
        String::from_iter(families.list.iter().map(turned_places)),
    ))
}
