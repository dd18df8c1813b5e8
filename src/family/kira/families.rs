//! Reads `integralfamilies.yaml`.

use super::scope::{Scope, new_name};
use crate::error::Result;
use crate::family::algebra::{Budget, Polynomial, Unsolved};
use crate::family::definition::{Family, Kinematics, Propagator};
use crate::limits;
use crate::syntax::Source;
use crate::syntax::yaml::{Document, Map, Node};

/// The later ones only steer a reduction.
const KEYS: [&str; 12] = [
    "name",
    "loop_momenta",
    "propagators",
    "top_level_sectors",
    "cut_propagators",
    "zero_sectors",
    "symbolic_ibp",
    "magic_relations",
    "permutation",
    "permutation_option",
    "permute_propagators",
    "permutation_symmetries",
];

pub(in crate::family) fn read_families(
    source: &Source,
    kinematics: &Kinematics,
) -> Result<Vec<Family>> {
    let (document, mut names, mut families) = (Document::parse(source)?, Vec::new(), Vec::new());
    let budget = Budget::for_text(&source.text);
    for node in document.root().map(&["integralfamilies"])?.required("integralfamilies")?.list()? {
        let map = node.map(&KEYS)?;
        let mut scope = Scope::new(kinematics, &budget);
        for name in map.required("loop_momenta")?.list()? {
            let name = new_name(name, scope.taken())?;
            scope.names.loops.push(name);
            if scope.names.loops.len() > limits::FAMILY_LOOPS {
                return Err(node.error(format!(
                    "this family has more loops than the limit of {}",
                    limits::FAMILY_LOOPS
                )));
            }
        }
        if scope.names.loops.is_empty() {
            return Err(node.error("a family needs a loop momentum"));
        } else if let Some(cut) = map.list("cut_propagators")?.first() {
            return Err(cut.error(
                "a cut propagator is not a line of a graph, so no graph can go to this family",
            ));
        }
        let name = new_name(map.required("name")?, names.iter().chain(scope.taken()))?;
        families.push(family(&name, &map, scope)?);
        names.push(name);
    }
    Ok(families)
}

fn family(name: &str, map: &Map, scope: Scope) -> Result<Family> {
    let (list, unknowns) = (map.required("propagators")?, scope.names.products());
    let (entries, needed) = (list.list()?, unknowns.len());
    if entries.len() != needed {
        let (cause, found) = (
            if entries.len() < needed { "is incomplete" } else { "has too many propagators" },
            entries.len(),
        );
        return Err(list.error(format!(
            "the family {name} {cause}: it has {found}, and its scalar products need {needed}"
        )));
    }
    let forms = entries.iter().map(|&entry| form(entry, &scope)).collect::<Result<Vec<_>>>()?;
    let equations: Vec<Polynomial> = (1..)
        .zip(&forms)
        .map(|(place, form)| form - &Polynomial::symbol(&format!("#{place}")))
        .collect();
    let products = Polynomial::solve(&equations, &unknowns).map_err(|(Unsolved::Contradiction(index) | Unsolved::Open(index))| {
        entries[index].error(format!("the family {name} is incomplete: this propagator depends linearly on the ones before it"))
    })?;
    let mut tops = map
        .list("top_level_sectors")?
        .into_iter()
        .map(|node| sector(node, needed))
        .collect::<Result<Vec<_>>>()?;
    if tops.is_empty() {
        tops.push((1 << needed) - 1);
    }
    let propagators = forms
        .into_iter()
        .map(|form| Propagator::new(form, &scope.names, scope.kinematics))
        .collect();
    Ok(Family { name: name.into(), names: scope.names.into(), propagators, tops, products })
}

/// A momentum is squared and scalar products are taken as they are. The mass is subtracted.
fn form(entry: Node, scope: &Scope) -> Result<Polynomial> {
    if entry.is_map() {
        let [pair, mass] = entry
            .map(&["bilinear"])?
            .required("bilinear")?
            .tuple("two momenta and a constant, as in [[k1, p1], 0]")?;
        let [one, other] = pair.tuple("two momenta, as in [k1, p1]")?;
        let [one, other] =
            [scope.momentum(one)?, scope.momentum(other)?].map(|it| scope.names.polynomial(it));
        return Ok(&(&one * &other) - &scope.constant(mass)?);
    }
    let [first, mass] = entry.tuple("a momentum and its squared mass, as in [k1+p1, m2]")?;
    let value = scope.polynomial(first)?;
    let all = |is_good: &dyn Fn(usize, usize) -> bool| {
        value.terms().all(|(monomial, _)| is_good(scope.names.degree(monomial), monomial.len()))
    };
    let form = if all(&|momenta, symbols| (momenta, symbols) == (1, 1)) {
        &value * &value
    } else if all(&|momenta, symbols| momenta == 0 || (momenta, symbols) == (2, 2)) {
        value
    } else {
        return Err(first.error(
            "expected a sum of momenta, or of their scalar products, with numbers as coefficients",
        ));
    };
    Ok(&form - &scope.constant(mass)?)
}

/// A number, or `b` and one digit for each place from the first.
fn sector(node: Node, places: usize) -> Result<u128> {
    let text = node.text("a sector")?;
    let number = match text.strip_prefix('b') {
        Some(digits) => u128::from_str_radix(&String::from_iter(digits.chars().rev()), 2),
        None => text.parse(),
    };
    let number = number.ok().filter(|number| (1..1 << places).contains(number));
    number.ok_or_else(|| {
        node.error(format!("expected a sector of {places} propagators, as a number or as in b1110"))
    })
}
