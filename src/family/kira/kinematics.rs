//! Reads `kinematics.yaml`.

use super::scope::{Scope, new_name};
use crate::error::{Error, Result};
use crate::family::algebra::{Budget, Unsolved, Vector};
use crate::family::definition::Kinematics;
use crate::limits;
use crate::syntax::Source;
use crate::syntax::yaml::{Document, Map, Node};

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
    let node = document.root().map(&["kinematics"])?.required("kinematics")?;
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
        Unsolved::Contradiction(index) => {
            entries[index].error("this rule contradicts the ones before it")
        }
        Unsolved::Open(_) => map
            .get("scalarproduct_rules")
            .unwrap_or(node)
            .error(format!("the rules do not fix the product {}", open.join("*"))),
    })?;
    Ok(kinematics)
}

fn momenta(node: Node, map: &Map, budget: &Budget) -> Result<Kinematics> {
    let (incoming, outgoing, mut names) =
        (map.list("incoming_momenta")?, map.list("outgoing_momenta")?, Vec::new());
    let conservation = map
        .get("momentum_conservation")
        .filter(|node| !node.list().is_ok_and(|items| items.is_empty()));
    if incoming.len() + outgoing.len() + usize::from(conservation.is_none()) > limits::FAMILY_LEGS {
        return Err(
            node.error(format!("there are more legs than the limit of {}", limits::FAMILY_LEGS))
        );
    }
    for &name in incoming.iter().chain(&outgoing) {
        names.push(new_name(name, names.iter())?);
    }
    let Some(conservation) = conservation else {
        return Ok(Kinematics::new(names, incoming.len(), None));
    };
    let [name, value] = conservation.tuple("a momentum and its value, as in [p3, p1+p2]")?;
    let text = name.text("a momentum")?;
    let eliminated = names
        .iter()
        .position(|it| it == text)
        .ok_or_else(|| name.error(format!("`{text}` is not one of the momenta")))?;
    let kinematics = Kinematics::new(names, incoming.len(), Some(eliminated));
    let scope = Scope::new(&kinematics, budget);
    let expected = Vector::of_external(kinematics.momentum(eliminated));
    if scope.momentum(value)? != expected {
        let error = Error::input(format!(
            "by the incoming and outgoing momenta, {text} is {}",
            scope.names.spell(expected)
        ));
        return Err(value.locate(error));
    }
    Ok(kinematics)
}
