//! Reads `integralfamilies.yaml`.

use num_traits::{One, Signed, Zero};

use super::scope::{Scope, new_name};
use crate::error::Result;
use crate::family::algebra::{Budget, Polynomial, Span, Sum, Unsolved};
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
        let mut family = family(&name, &map, scope)?;
        // Printers compare names for each topology, which is quick if they are shared.
        if let Some(earlier) = families.iter().find(|it: &&Family| it.names == family.names) {
            family.names = earlier.names.clone();
        }
        families.push(family);
        names.push(name);
    }
    Ok(families)
}

fn family(name: &str, map: &Map, scope: Scope) -> Result<Family> {
    let list = map.required("propagators")?;
    let (entries, needed) = (list.list()?, scope.names.products().len());
    if entries.len() != needed {
        let (cause, found) = (
            if entries.len() < needed { "is incomplete" } else { "has too many propagators" },
            entries.len(),
        );
        return Err(list.error(format!(
            "the family {name} {cause}: it has {found}, and its scalar products need {needed}"
        )));
    }
    let mut propagators =
        entries.iter().map(|&entry| propagator(entry, &scope)).collect::<Result<Vec<_>>>()?;
    let shifts = remove_fractions(&mut propagators, &scope);
    let names = scope.names.into();
    let mut family =
        Family { name: name.into(), names, propagators, tops: Vec::new(), cuts: 0, shifts };
    check_complete(&family, &entries)?;
    family.tops = map
        .list("top_level_sectors")?
        .into_iter()
        .map(|node| sector(node, needed))
        .collect::<Result<Vec<_>>>()?;
    if family.tops.is_empty() {
        family.tops.push((1 << needed) - 1);
    }
    for node in map.list("cut_propagators")? {
        let place = node.text("a place")?.parse().ok().filter(|it| (1..=needed).contains(it));
        let place = place.ok_or_else(|| {
            node.error(format!("expected a propagator's place, from 1 to {needed}"))
        })?;
        family.cuts |= 1_u128 << (place - 1);
    }
    Ok(family)
}

/// Whether the propagators give each scalar product. Only a doubtful family is solved for them.
fn check_complete(family: &Family, entries: &[Node]) -> Result<()> {
    let mut span = Span::new(family.names.loops.len(), family.names.external.len());
    if family
        .propagators
        .iter()
        .all(|it| it.ordinary.as_ref().is_some_and(|it| span.add(it.momentum)))
    {
        return Ok(());
    }
    family.products().map(drop).map_err(|failure| match failure {
        Unsolved::Contradiction(index) | Unsolved::Open(index) => entries[index].error(format!(
            "the family {} is incomplete: this propagator depends linearly on the ones before it", family.name
        )),
        Unsolved::Sum(index) => entries[index]
            .error("solving for the scalar products would divide by a sum of invariants, which is not supported")
            .with_help("give that sum a symbol of its own"),
    })
}

/// Shifts the loop momenta so that lines such as k − p/2 have whole coefficients, which changes no
/// integral. Returns what each loop momentum that was shifted now stands for.
fn remove_fractions(propagators: &mut Vec<Propagator>, scope: &Scope) -> Vec<String> {
    if propagators.iter().all(|it| it.ordinary.is_some()) {
        return Vec::new();
    }
    let (names, forms) =
        (&scope.names, Vec::from_iter(propagators.iter().map(|it| it.form.clone())));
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
    let mut shifted = forms.clone();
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
    if lines(&shifted) <= lines(&forms) {
        return Vec::new();
    }
    *propagators =
        shifted.into_iter().map(|form| Propagator::new(form, names, scope.kinematics)).collect();
    shifts
}

/// A momentum is squared and scalar products are taken as they are. The mass is subtracted.
fn propagator(entry: Node, scope: &Scope) -> Result<Propagator> {
    let of_form = |form| Propagator::new(form, &scope.names, scope.kinematics);
    if entry.is_map() {
        let [pair, mass] = entry
            .map(&["bilinear"])?
            .required("bilinear")?
            .tuple("two momenta and a constant, as in [[k1, p1], 0]")?;
        let [one, other] = pair.tuple("two momenta, as in [k1, p1]")?;
        let [one, other] =
            [scope.momentum(one)?, scope.momentum(other)?].map(|it| scope.names.polynomial(it));
        return Ok(of_form(&(&one * &other) - &scope.constant(mass)?));
    }
    let [first, mass] = entry.tuple("a momentum and its squared mass, as in [k1+p1, m2]")?;
    let value = scope.polynomial(first)?;
    if let Some(momentum) = scope.names.linear(&value).filter(|it| it.loops != Sum::ZERO) {
        return Ok(Propagator::of_line(momentum, scope.constant(mass)?, &scope.names));
    }
    let all =
        |degrees: &[usize]| value.terms().all(|it| degrees.contains(&scope.names.degree(it.0)));
    let form = if all(&[1]) {
        &value * &value
    } else if all(&[0, 2]) {
        scope.kinematics.with_unit(&value)
    } else {
        return Err(first.error("expected a sum of momenta, or of their scalar products"));
    };
    Ok(of_form(&form - &scope.constant(mass)?))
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
