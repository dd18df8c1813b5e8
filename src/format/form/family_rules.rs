//! A FORM procedure that turns scalar products into powers of a family's denominators.
//!
//! Under a crossing, a family's external momenta are not the graph's. So the procedure goes over to
//! vectors of its own for them, and back before it puts in the invariants.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::crossings;
use super::form::FormNames;
use crate::error::{Error, Result};
use crate::family::{Crossing, Families, Family, Kinematics, Names, Polynomial, Vector};
use crate::format::text::joined;

pub(super) fn rules(families: &Families) -> Result<String> {
    let (kinematics, legal) = (&*families.kinematics, FormNames::new(families, 0));
    FormNames::check(families)?;
    let crossings = Crossing::all(kinematics, families.stored.crossings)?;
    if crossings.len() > 1 {
        check_constants(families)?;
    }
    let theirs = Names {
        loops: Vec::new(),
        external: (1..=kinematics.independent.len()).map(|number| format!("[q{number}]")).collect(),
    };
    let sizes: BTreeSet<usize> =
        families.list.iter().map(|family| family.propagators.len()).collect();
    let helpers =
        (1..=sizes.last().copied().unwrap_or(1)).map(|place| format!("[D{place}],[n{place}]"));
    let mut text = format!(
        "* feyngrc families. `#call families' takes a graph's scalar products into the powers of family(...).\n{}",
        legal.declarations()
    );
    if !legal.vectors.is_empty() {
        writeln!(text, "Vectors {};", joined(legal.vectors.iter().chain(&theirs.external), ","))
            .ok();
    }
    writeln!(
        text,
        "Symbols [F],{};\nSymbols {};\n\n#procedure families\n{}id shift(?a) = replace_(?a);",
        joined(helpers, ","),
        joined((1..=sizes.last().copied().unwrap_or(1)).map(|place| format!("[x{place}]")), ","),
        legal.fingerprint_check()
    )
    .ok();
    if !families.stored.crossings && !kinematics.legs.is_empty() {
        let identity = joined(1..=kinematics.legs.len(), ",");
        writeln!(text, "if (count(crossing,1) > match(crossing({identity}))) exit \"A graph is crossed, and families.h was made without --crossings.\";").ok();
    }
    let own = kinematics.names(Vec::new());
    if let Some(leg) = kinematics.eliminated {
        let rule = format!(
            "{},{}",
            kinematics.momenta[leg],
            own.spell(Vector::of_external(kinematics.momentum(leg)))
        );
        writeln!(text, "Multiply replace_({});", legal.legal(rule)).ok();
    }
    let value = |(product, value): &(Vec<String>, Polynomial)| {
        format!("id {};\n", legal.legal(format!("{} = {value}", product.join("."))))
    };
    let invariants = String::from_iter(kinematics.products.iter().map(value));
    text += &invariants;
    text += ".sort:routing;\n";
    let mut rule = String::from_iter(
        crossings.iter().map(|it| exchange(it, &it.inverse(), [&own, &theirs], kinematics, &legal)),
    );
    rule.extend(families.list.iter().map(|family| products(family, &theirs, &legal)));
    rule += "Sort;\n";
    rule.extend(crossings.iter().map(|it| exchange(it, it, [&theirs, &own], kinematics, &legal)));
    // The rule is applied once to each power of a product, and not to each term that has it. Those of
    // two loop momenta give few terms, so they go first, and together.
    let all = BTreeSet::from_iter(families.list.iter().flat_map(|it| it.names.products()));
    let (mixed, inner): (Vec<_>, Vec<_>) =
        all.iter().partition(|product| product.iter().any(|name| own.external.contains(name)));
    for step in [&inner[..]].into_iter().chain(mixed.chunks(1)).filter(|it| !it.is_empty()) {
        let products = step.iter().map(|product| legal.legal(product.join(".")));
        writeln!(text, "#call familiesstep({})", joined(products, "\\,")).ok();
    }
    let most = sizes.last().copied().unwrap_or(1);
    let denominators = joined((1..=most).map(|place| format!("[D{place}]")), ",");
    writeln!(text, "Bracket family,{denominators};\n.sort:scalar products;\nKeep Brackets;").ok();
    for size in sizes {
        let all = |each: &dyn Fn(usize) -> String, between| joined((1..=size).map(each), between);
        let before = all(&|place| format!("[n{place}]?"), ",");
        let factors = all(&|place| format!("[D{place}]^[x{place}]?"), "*");
        let after = all(&|place| format!("[n{place}]-[x{place}]"), ",");
        writeln!(text, "id family([F]?,{before})*{factors} = family([F],{after});").ok();
    }
    for family in families.list.iter() {
        for cut in family.cut_places() {
            let power =
                |place| format!("[n{}]?{}", place + 1, if place == cut { "neg0_" } else { "" });
            let (name, powers) =
                (legal.legal(family.name.to_string()), (0..family.propagators.len()).map(power));
            writeln!(text, "id family({name},{}) = 0;", joined(powers, ",")).ok();
        }
    }
    let crossed = crossings::form(families, &legal)?;
    Ok(format!(
        "{text}.sort:powers;\n#endprocedure\n\n#procedure familiesstep(PRODUCTS)\nBracket family,crossing,`PRODUCTS';\n\
         .sort:one step;\nKeep Brackets;\nTerm;\n{rule}{invariants}EndTerm;\n#endprocedure\n{crossed}"
    ))
}

/// Under the crossing `at`, replaces the first set of vectors by its image in the second.
fn exchange(
    at: &Crossing,
    map: &Crossing,
    [from, to]: [&Names; 2],
    kinematics: &Kinematics,
    legal: &FormNames,
) -> String {
    if from.external.is_empty() {
        return String::new();
    }
    let pair = |(name, &image)| format!("{name},{}", to.spell(Vector::of_external(image)));
    let pairs =
        legal.legal(joined(from.external.iter().zip(&map.images(kinematics)).map(pair), ","));
    format!(
        "if (match(crossing({}))) Multiply replace_({pairs});\n",
        joined(at.0.iter().map(|leg| leg + 1), ",")
    )
}

fn products(family: &Family, theirs: &Names, legal: &FormNames) -> String {
    let names = &family.names;
    let symbol = |name: &String| match (
        name.strip_prefix('#'),
        names.external.iter().position(|it| it == name),
    ) {
        (Some(place), _) => format!("[D{place}]"),
        (_, Some(index)) => theirs.external[index].clone(),
        _ => legal.legal(name.clone()),
    };
    let spell = |monomial: &[String]| {
        let (momenta, others) = family.factors(monomial);
        let product = (!momenta.is_empty()).then(|| joined(momenta.into_iter().map(symbol), "."));
        joined(others.into_iter().map(symbol).chain(product), "*")
    };
    let rule = |(product, value): (&Vec<String>, &Polynomial)| {
        format!("  id {} = {};\n", spell(product), value.spelt(spell))
    };
    let values = family.products().ok().expect("a family that was read is complete");
    let rules: String = names.products().iter().zip(&values).map(rule).collect();
    format!("if (match(family({},?a)));\n{rules}endif;\n", legal.legal(family.name.to_string()))
}

/// An invariant such as s changes under a crossing, and these rules would not change it.
fn check_constants(families: &Families) -> Result<()> {
    let kinematics = &families.kinematics;
    let squares: Vec<Polynomial> =
        kinematics.legs.iter().map(|&leg| kinematics.square(leg)).collect();
    let changes = |name: &&String| {
        kinematics.products.iter().any(|(_, value)| value.atoms().any(|it| it == *name))
            && !squares.iter().any(|square| square.atoms().any(|it| it == *name))
    };
    let forms = families.list.iter().flat_map(|family| &family.propagators).map(|it| &it.form);
    match forms.flat_map(Polynomial::atoms).find(changes) {
        Some(name) => Err(Error::input(format!(
            "a propagator has the invariant {name}, so there are no FORM rules for its crossings"
        ))
        .with_help("write it as a scalar product of external momenta")),
        None => Ok(()),
    }
}
