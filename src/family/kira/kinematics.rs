//! Reads `kinematics.yaml`.

use super::scope::{Scope, new_name};
use crate::error::{Error, Result};
use crate::family::algebra::{Budget, Unsolved};
use crate::family::definition::Kinematics;
use crate::limits;
use crate::syntax::yaml::{Document, Map, Node};
use crate::syntax::{Source, unknown};

const KEYS: [&str; 6] = [
    "incoming_momenta",
    "outgoing_momenta",
    "momentum_conservation",
    "kinematic_invariants",
    "scalarproduct_rules",
    "symbol_to_replace_by_one",
];
const MOST_INVARIANTS: usize = 1000;

pub(in crate::family) fn read_kinematics(source: &Source) -> Result<Kinematics> {
    let document = Document::parse(source)?;
    let node = document.root().only("kinematics")?;
    let map = node.map(&KEYS)?;
    let budget = Budget::for_text(&source.text);
    let mut kinematics = momenta(node, &map, &budget)?;
    for entry in map.list("kinematic_invariants")? {
        let [name, dimension] = entry.tuple("an invariant and its mass dimension, as in [s, 2]")?;
        let taken =
            kinematics.momenta.iter().chain(kinematics.invariants.iter().map(|(name, _)| name));
        let name = new_name(name, taken)?;
        let number = dimension.text("a mass dimension")?.parse();
        kinematics.invariants.push((
            name,
            number.map_err(|_| dimension.error("a mass dimension is a whole number"))?,
        ));
        if kinematics.invariants.len() > MOST_INVARIANTS {
            return Err(entry
                .error(format!("there are more invariants than the limit of {MOST_INVARIANTS}")));
        }
    }
    if let Some(node) = map.get("symbol_to_replace_by_one").filter(|it| it.list().is_err()) {
        let (name, known) =
            (node.text("an invariant")?, kinematics.invariants.iter().map(|it| &*it.0));
        if !known.clone().any(|it| it == name) {
            return Err(node.locate(unknown("invariant", name, known)));
        }
        kinematics.unit = Some(name.to_owned());
    }
    let (scope, entries) = (Scope::new(&kinematics, &budget), map.list("scalarproduct_rules")?);
    let rule = |entry: &Node| {
        let [pair, value] = entry.tuple("two momenta and their product, as in [[p1, p1], 0]")?;
        let [one, other] = pair.tuple("two momenta, as in [p1, p2]")?;
        Ok((
            [scope.momentum(one)?.external, scope.momentum(other)?.external],
            scope.constant(value)?,
        ))
    };
    kinematics.rules = entries.iter().map(rule).collect::<Result<_>>()?;
    kinematics.solve().map_err(|(failure, open)| match failure {
        Unsolved::Contradiction(index) | Unsolved::Sum(index) => {
            entries[index].error("this rule contradicts the ones before it")
        }
        Unsolved::Open(_) => map
            .get("scalarproduct_rules")
            .unwrap_or(node)
            .error(format!("the rules do not fix the product {}", open.join("*"))),
    })?;
    Ok(kinematics)
}

/// The lists declare names. If the conservation says how they add up, it decides which enter.
fn momenta(node: Node, map: &Map, budget: &Budget) -> Result<Kinematics> {
    let (mut names, mut counts) = (Vec::<String>::new(), [0; 2]);
    for (list, key) in ["incoming_momenta", "outgoing_momenta"].into_iter().enumerate() {
        for item in map.list(key)? {
            let name = new_name(item, names[counts[0]..].iter())?;
            names.extend((!names.contains(&name)).then_some(name));
            if names.len() > limits::FAMILY_LEGS {
                return Err(too_many_legs(node));
            }
        }
        counts[list] = names.len();
    }
    let conservation =
        map.get("momentum_conservation").filter(|it| !it.list().is_ok_and(|all| all.is_empty()));
    let conservation = conservation
        .map(|it| it.tuple("a momentum and its value, as in [p3, p1+p2]"))
        .transpose()?;
    let name = conservation.map(|[name, _]| new_name(name, [].iter())).transpose()?;
    let place = names.iter().position(|it| Some(it) == name.as_ref());
    place.map(|place| names.remove(place));
    if names.len() >= limits::FAMILY_LEGS {
        return Err(too_many_legs(node));
    }
    let is_incoming = place.is_some_and(|place| place < counts[0]);
    let mut free = Kinematics::new(names.clone(), counts[0] - usize::from(is_incoming), None);
    let Some(([_, value], name)) = conservation.zip(name) else { return Ok(free) };
    let value = Scope::new(&free, budget).momentum(value)?.external;
    let factors = Vec::from_iter((0..names.len()).map(|index| value.get(index)));
    if factors.iter().any(|it| it.abs() != 1) {
        free.abbreviate(name, value);
        return Ok(free);
    }
    let agreement: i64 =
        factors.iter().zip(&free.basis).map(|(factor, listed)| -factor * listed.1).sum();
    let own = match agreement.signum() {
        0 if is_incoming => 1,
        0 => -1,
        sign => sign,
    };
    let (mut signs, place) =
        (Vec::from_iter(factors.iter().map(|it| -own * it)), place.unwrap_or(names.len()));
    signs.insert(place, own);
    names.insert(place, name);
    Ok(Kinematics::with_signs(names, counts[0], Some(place), &signs))
}

fn too_many_legs(node: Node) -> Error {
    node.error(format!("there are more legs than the limit of {}", limits::FAMILY_LEGS))
}
