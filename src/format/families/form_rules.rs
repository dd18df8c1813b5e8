//! A FORM procedure that turns scalar products into powers of a family's denominators.
//!
//! Under a crossing, a family's external momenta are not the graph's. So the procedure goes over to
//! vectors of its own for them, and back before it puts in the invariants.

use std::collections::BTreeSet;
use std::fmt::Write;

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
    text.extend(
        crossings.iter().map(|it| exchange(it, &it.inverse(), [&own, &theirs], kinematics, &legal)),
    );
    // One product at a time keeps the terms few, and so do the values that no crossing changes.
    let renamed = |name: &String| {
        own.external.iter().position(|it| it == name).map(|place| &theirs.external[place])
    };
    let is_fixed = |product: &[String]| crossings.len() == 1 || product[0] == product[1];
    let fixed = kinematics.products.iter().filter(|it| is_fixed(&it.0)).map(|(product, value)| {
        format!(
            "id {} = {};\n",
            joined(product.iter().filter_map(renamed), "."),
            legal.legal(value.to_string())
        )
    });
    let fixed = String::from_iter(fixed);
    for step in 0..families.list.iter().map(|family| family.products.len()).max().unwrap_or(0) {
        text.extend(
            families.list.iter().filter_map(|family| product(family, step, &theirs, &legal)),
        );
        text.extend([&fixed, ".sort:one product;\n"]);
    }
    text += ".sort:scalar products;\n";
    text.extend(crossings.iter().map(|it| exchange(it, it, [&theirs, &own], kinematics, &legal)));
    for (product, value) in &kinematics.products {
        writeln!(text, "id {};", legal.legal(format!("{} = {value}", product.join(".")))).ok();
    }
    for size in sizes {
        let all = |each: &dyn Fn(usize) -> String, between| joined((1..=size).map(each), between);
        let before = all(&|place| format!("[n{place}]?"), ",");
        let factors = all(&|place| format!("[D{place}]^[x{place}]?"), "*");
        let after = all(&|place| format!("[n{place}]-[x{place}]"), ",");
        writeln!(text, "id family([F]?,{before})*{factors} = family([F],{after});").ok();
    }
    Ok(text + ".sort:powers;\n#endprocedure\n")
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

/// The rule for one of a family's scalar products, from the last.
fn product(family: &Family, step: usize, theirs: &Names, legal: &FormNames) -> Option<String> {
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
        joined(monomial.iter().map(symbol), if names.degree(monomial) > 0 { "." } else { "*" })
    };
    let rule = |(product, value): (&Vec<String>, &Polynomial)| {
        format!("  id {} = {};\n", spell(product), value.spelt(spell))
    };
    let rules = names.products().iter().zip(&family.products).rev().nth(step).map(rule)?;
    Some(format!(
        "if (match(family({},?a)));\n{rules}endif;\n",
        legal.legal(family.name.to_string())
    ))
}

/// An invariant such as s changes under a crossing, and these rules would not change it.
fn check_constants(families: &Families) -> Result<()> {
    let kinematics = &families.kinematics;
    let squares: Vec<Polynomial> =
        kinematics.legs.iter().map(|&leg| kinematics.square(leg)).collect();
    let changes = |name: &&String| {
        kinematics.products.iter().any(|(_, value)| value.symbols().any(|it| it == *name))
            && !squares.iter().any(|square| square.symbols().any(|it| it == *name))
    };
    let forms = families.list.iter().flat_map(|family| &family.propagators).map(|it| &it.form);
    match forms.flat_map(Polynomial::symbols).find(changes) {
        Some(name) => Err(Error::input(format!(
            "a propagator has the invariant {name}, so there are no FORM rules for its crossings"
        ))
        .with_help("write it as a scalar product of external momenta")),
        None => Ok(()),
    }
}
