//! What families add to JSON Lines. Their names are plain words, which need no escapes.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::family::{Families, Family, Integral, Mapping, Names, Propagator, Vector};

/// The keys `families` and `family_legs` of the header, each with a comma before it.
pub fn header(families: &Families) -> String {
    let describe = |family: &Family| {
        let propagator = |propagator: &Propagator| match &propagator.ordinary {
            Some(ordinary) => json!({
                "momentum": Value::from_iter(family.names.terms(ordinary.momentum)),
                "mass": ordinary.mass.to_string(),
                "sign": ordinary.sign,
            }),
            None => json!({"expression": propagator.form.to_string()}),
        };
        let mut keys = json!({
            "name": *family.name,
            "loop_momenta": family.names.loops,
            "propagators": Value::from_iter(family.propagators.iter().map(propagator)),
        });
        if family.cuts != 0 {
            keys["cut_propagators"] = family.cut_places().map(|place| place + 1).collect();
        }
        keys
    };
    let kinematics = &families.kinematics;
    let names = families.kinematics.names(Vec::new());
    let legs =
        kinematics.legs.iter().map(|&leg| Value::from_iter(names.terms(Vector::of_external(leg))));
    format!(
        r#","families":{},"family_legs":{}"#,
        Value::from_iter(families.list.iter().map(describe)),
        Value::from_iter(legs)
    )
}

/// The key `top_sectors` of the header, with a comma before it. Each vertex lists the legs that end in
/// it, and its propagators: one whose momentum leaves the vertex has a minus. Both count from 1.
pub fn top_sectors(families: &Families) -> String {
    let mut all = Vec::new();
    for family in families.list.iter() {
        for top in family.top_sectors(&families.kinematics).0 {
            let vertices = top.vertices().into_iter().map(|vertex| {
                let propagators =
                    vertex.propagators.iter().map(|&(place, sign)| sign * (place as i64 + 1));
                json!({
                    "legs": Value::from_iter(vertex.legs.iter().map(|leg| leg + 1)),
                    "propagators": Value::from_iter(propagators),
                })
            });
            all.push(json!({"family": *family.name, "sector": top.number, "vertices": Value::from_iter(vertices)}));
        }
    }
    format!(r#","top_sectors":{}"#, Value::from(all))
}

/// Appends the entries of a momentum's object, as in `"k1":1,"p2":-1`.
pub fn momentum(names: &Names, momentum: Vector, text: &mut String) {
    for (index, (name, factor)) in names.terms(momentum).enumerate() {
        if index > 0 {
            text.push(',');
        }
        text.push('"');
        text.push_str(name);
        text.push_str("\":");
        match factor {
            1 => text.push('1'),
            -1 => text.push_str("-1"),
            _ => text.push_str(itoa::Buffer::new().format(factor)),
        }
    }
}

/// Appends the keys `scaleless` and `integrals` of a graph.
pub fn integrals(mapping: &Mapping, text: &mut String) {
    text.extend([
        r#","scaleless":"#,
        if mapping.is_scaleless { "true" } else { "false" },
        r#","integrals":["#,
    ]);
    for (index, term) in mapping.integrals.iter().enumerate() {
        text.push_str(if index == 0 { "{" } else { ",{" });
        integral(term, text);
        text.push('}');
    }
    text.push(']');
}

fn integral(term: &Integral, text: &mut String) {
    text.extend([r#""coefficient":"#, itoa::Buffer::new().format(term.coefficient)]);
    if let Some(cut) = term.cut {
        text.extend([r#","cut":"#, itoa::Buffer::new().format(cut)]);
    }
    if !term.divisors.is_empty() {
        write!(text, r#","divisors":{}"#, json!(term.divisors)).ok();
    }
    let Some(family) = &term.family else { return text.push_str(r#","family":null"#) };
    text.extend([r#","family":""#, family, r#"","crossing":["#]);
    write_numbers(&term.crossing, text);
    text.push_str(r#"],"powers":["#);
    write_numbers(&term.powers, text);
    text.push(']');
    for (index, (name, image)) in term.shift.iter().enumerate() {
        text.extend([if index == 0 { r#","shift":{""# } else { ",\"" }, name, "\":{"]);
        momentum(&image.names, image.vector, text);
        text.push_str(if index + 1 == term.shift.len() { "}}" } else { "}" });
    }
}

/// Appends numbers with commas between them.
pub fn write_numbers(numbers: &[u32], text: &mut String) {
    for (index, &number) in numbers.iter().enumerate() {
        if index > 0 {
            text.push(',');
        }
        match char::from_digit(number, 10) {
            Some(digit) => text.push(digit),
            None => text.push_str(itoa::Buffer::new().format(number)),
        }
    }
}
