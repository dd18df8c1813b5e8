//! Reads `integralfamilies.yaml`.

use num_traits::{One, Signed, Zero};

use super::scope::{Scope, new_name};
use crate::error::Result;
use crate::family::algebra::{Budget, Names, Polynomial, Unsolved};
use crate::family::definition::{Family, Kinematics, Propagator, square_root};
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
    for node in document.root().only("integralfamilies")?.list()? {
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
    let mut forms = entries.iter().map(|&entry| form(entry, &scope)).collect::<Result<Vec<_>>>()?;
    let shifts = remove_fractions(&mut forms, &scope.names);
    let equations: Vec<Polynomial> = (1..)
        .zip(&forms)
        .map(|(place, form)| form - &Polynomial::symbol(&format!("#{place}")))
        .collect();
    let products = Polynomial::solve(&equations, &unknowns).map_err(|failure| match failure {
        Unsolved::Contradiction(index) | Unsolved::Open(index) => entries[index].error(format!(
            "the family {name} is incomplete: this propagator depends linearly on the ones before it"
        )),
        Unsolved::Sum(index) => entries[index]
            .error("solving for the scalar products would divide by a sum of invariants, which is not supported")
            .with_help("give that sum a symbol of its own"),
    })?;
    let mut tops = map
        .list("top_level_sectors")?
        .into_iter()
        .map(|node| sector(node, needed))
        .collect::<Result<Vec<_>>>()?;
    if tops.is_empty() {
        tops.push((1 << needed) - 1);
    }
    let mut cuts = 0;
    for node in map.list("cut_propagators")? {
        let place = node.text("a place")?.parse().ok().filter(|it| (1..=needed).contains(it));
        let place = place.ok_or_else(|| {
            node.error(format!("expected a propagator's place, from 1 to {needed}"))
        })?;
        cuts |= 1_u128 << (place - 1);
    }
    let propagators = forms
        .into_iter()
        .map(|form| Propagator::new(form, &scope.names, scope.kinematics))
        .collect();
    Ok(Family {
        name: name.into(),
        names: scope.names.into(),
        propagators,
        tops,
        cuts,
        shifts,
        products,
    })
}

/// Shifts the loop momenta so that lines such as k − p/2 have whole coefficients, which changes no
/// integral. Returns what each loop momentum that was shifted now stands for.
fn remove_fractions(forms: &mut [Polynomial], names: &Names) -> Vec<String> {
    let (mut open, mut shifts) = (Vec::from_iter(&names.loops), Vec::new());
    let next = |form: &Polynomial, open: &[&String]| {
        let (_, coefficient) = square_root(form, names)?;
        let [place] =
            Vec::from_iter((0..open.len()).filter(|&it| !coefficient(open[it]).is_zero()))[..]
        else {
            return None;
        };
        let own = Some(coefficient(open[place])).filter(|it| it.abs().is_one())?;
        let part =
            |name: &String| Polynomial::symbol(name).scaled(&(coefficient(name) * &own).fract());
        Some((
            place,
            names.external.iter().map(part).fold(Polynomial::default(), |sum, it| &sum + &it),
        ))
    };
    let mut shifted = forms.to_vec();
    while let Some((place, excess)) = shifted.iter().find_map(|form| next(form, &open)) {
        let name = open.remove(place);
        let own = Polynomial::symbol(name);
        if !excess.is_zero() {
            shifted.iter_mut().for_each(|form| *form = form.substituted(name, &(&own - &excess)));
            shifts.push(format!("{name} stands for {}", &own + &excess));
        }
    }
    let lines = |all: &[Polynomial]| {
        all.iter().filter_map(|it| names.vector(square_root(it, names)?.1)).count()
    };
    if lines(&shifted) <= lines(forms) {
        return Vec::new();
    }
    forms.clone_from_slice(&shifted);
    shifts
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
    let all =
        |degrees: &[usize]| value.terms().all(|it| degrees.contains(&scope.names.degree(it.0)));
    let form = if all(&[1]) {
        &value * &value
    } else if all(&[0, 2]) {
        scope.kinematics.with_unit(&value)
    } else {
        return Err(first.error("expected a sum of momenta, or of their scalar products"));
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
