//! What each crossing does to the invariants, for those who apply a reduction.

use serde_json::{Map, Value, json};

use crate::error::Result;
use crate::family::{Crossing, Families, Polynomial, Vector};
use crate::format::form::names::FamilyNames;
use crate::format::text::joined;

struct Effect {
    /// Counted from 1.
    legs: Vec<u8>,
    momenta: Vec<(String, Vector)>,
    invariants: Option<Vec<(String, Polynomial)>>,
}

/// None unless the families have crossings.
fn effects(families: &Families) -> Result<Vec<Effect>> {
    let kinematics = &families.kinematics;
    let effect = |crossing: Crossing| Effect {
        legs: crossing.0.iter().map(|leg| leg + 1).collect(),
        momenta: kinematics
            .independent
            .iter()
            .cloned()
            .zip(crossing.images(kinematics).into_iter().map(Vector::of_external))
            .collect(),
        invariants: crossing.invariants(kinematics),
    };
    let all = families.has_crossings().then(|| Crossing::all(kinematics, true)).transpose()?;
    Ok(all.into_iter().flatten().map(effect).collect())
}

/// A further key of the header.
pub fn json(families: &Families) -> String {
    let names = families.kinematics.names(Vec::new());
    let entry = |Effect { legs, momenta, invariants }: Effect| {
        let momenta =
            momenta.into_iter().map(|(name, image)| (name, Value::from_iter(names.terms(image))));
        let invariants = invariants.map(|all| {
            Map::from_iter(all.into_iter().map(|(name, it)| (name, it.to_string().into())))
        });
        json!({"crossing": legs, "momenta": Map::from_iter(momenta), "invariants": invariants})
    };
    let all = Vec::from_iter(effects(families).into_iter().flatten().map(entry));
    if all.is_empty() { String::new() } else { format!(r#","crossings":{}"#, json!(all)) }
}

pub(super) fn mathematica(families: &Families) -> Result<String> {
    let definition = |effect: &Effect| {
        let rules =
            effect.invariants.as_ref()?.iter().map(|(name, value)| format!("{name} -> {value}"));
        Some(format!(
            "CrossedInvariants[{{{}}}] = {{{}}};\n",
            joined(&effect.legs, ", "),
            joined(rules, ", ")
        ))
    };
    let text = String::from_iter(effects(families)?.iter().filter_map(definition));
    Ok(if text.is_empty() {
        text
    } else {
        format!("\n(* What a crossing does to the coefficients of a reduction. *)\n{text}")
    })
}

pub fn form(families: &Families, legal: &FamilyNames) -> Result<String> {
    let statement = |effect: &Effect| {
        let action = match &effect.invariants {
            Some(all) if all.is_empty() => return String::new(),
            Some(all) => {
                let pairs = legal
                    .legal(joined(all.iter().map(|(name, value)| format!("{name},{value}")), ","));
                format!("Argument `F';\n  Multiply replace_({pairs});\n  EndArgument;")
            }
            None => {
                "exit \"The products of the legs do not fix the invariants under this crossing.\";"
                    .to_owned()
            }
        };
        format!("if (match(crossing({})));\n  {action}\nendif;\n", joined(&effect.legs, ","))
    };
    Ok(format!(
        "\n* Crosses the invariants within the function F, which should hold a reduction's coefficients.\n#procedure crossinvariants(F)\n{}#endprocedure\n",
        String::from_iter(effects(families)?.iter().map(statement))
    ))
}
