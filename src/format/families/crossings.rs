//! What each crossing does to the invariants, for those who apply a reduction.

use serde_json::{Map, Value, json};

use crate::error::Result;
use crate::family::{Crossing, Families, Polynomial, Vector};
use crate::format::form::names::FamilyNames;
use crate::format::text::joined;

/// What one crossing does to the external momenta and to the invariants.
struct Effect {
    /// The permutation of the legs, counted from 1.
    legs: Vec<u32>,
    momenta: Vec<(String, Vector)>,
    /// The image of each invariant, unless the products of the legs leave it open.
    invariants: Option<Vec<(String, Polynomial)>>,
}

/// The effect of each crossing. The list is empty unless the families have crossings.
fn effects(families: &Families) -> Result<Vec<Effect>> {
    let kinematics = &families.kinematics;
    let effect = |crossing: Crossing| Effect {
        legs: crossing.legs(),
        momenta: kinematics
            .independent
            .iter()
            .cloned()
            .zip(crossing.images(kinematics).into_iter().map(Vector::of_external))
            .collect(),
        invariants: crossing.invariants(kinematics),
    };
    if !families.has_crossings() {
        return Ok(Vec::new());
    }
    Ok(Crossing::all(kinematics, true)?.into_iter().map(effect).collect())
}

/// The key `crossings` of the header of `jsonl`, or nothing if there are no crossings.
pub fn json(families: &Families) -> String {
    let names = families.kinematics.names(Vec::new());
    let entry = |Effect { legs, momenta, invariants }: Effect| {
        let momenta =
            momenta.into_iter().map(|(name, image)| (name, Value::from_iter(names.terms(image))));
        let invariants = invariants.map(|all| {
            Map::from_iter(all.into_iter().map(|(name, image)| (name, image.to_string().into())))
        });
        json!({"crossing": legs, "momenta": Map::from_iter(momenta), "invariants": invariants})
    };
    let all = Vec::from_iter(effects(families).into_iter().flatten().map(entry));
    if all.is_empty() { String::new() } else { format!(r#","crossings":{}"#, json!(all)) }
}

/// The definitions of `CrossedInvariants`, for FIRE and LiteRed.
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

/// The FORM procedure `crossinvariants`.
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
