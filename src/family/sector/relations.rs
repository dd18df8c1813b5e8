//! The legs of a process whose momenta are related, and the bridges that this puts on their poles.

use crate::bits::members;
use crate::error::{Error, Result};
use crate::family::algebra::{Budget, Names, Polynomial};
use crate::family::definition::RelatedLegs;
use crate::process::Process;
use crate::syntax::unknown;

/// `None` if there are no relations. A cut implies those of forward scattering. `moving` are the legs that are not soft.
pub(super) fn related_legs(process: &Process, moving: &[usize]) -> Result<Option<RelatedLegs>> {
    let request = &process.request;
    if request.relations.is_empty() && request.cut.is_none() {
        return Ok(None);
    }
    if process.external_classes().len() < request.externals.len() {
        return Err(Error::input(
            "an exchange of legs changes what a relation or a cut says of their momenta",
        )
        .with_help("leave out --symmetrize"));
    }
    let names = Vec::from_iter((1..=request.externals.len()).map(|leg| format!("p{leg}")));
    let sign = |leg: usize| Polynomial::number(if leg < request.initial { 1 } else { -1 });
    // Each symbol stands for what enters.
    let value = |name: &str| match names.iter().position(|it| it == name) {
        Some(leg) if moving.contains(&leg) => Ok(&Polynomial::symbol(name) * &sign(leg)),
        Some(_) => Ok(Polynomial::default()),
        None => Err(unknown("momentum", name, names.iter().map(String::as_str))),
    };
    let total = moving
        .iter()
        .fold(Polynomial::default(), |sum, &leg| &sum + &Polynomial::symbol(&names[leg]));
    let mut equations = vec![total];
    let partners =
        request.cut.as_ref().and_then(|_| process.forward_partners()).unwrap_or_default();
    let forward = partners.iter().zip(&names).map(|(&leg, name)| format!("{}={name}", names[leg]));
    for text in &Vec::from_iter(forward.chain(request.relations.iter().cloned())) {
        let difference = format!("({})", text.replace('=', ")-("));
        let linear =
            Polynomial::parse(&difference, &value, &Budget::for_text(text)).and_then(|it| {
                let is_linear =
                    it.terms().all(|(own, _)| matches!(&own[..], [name] if names.contains(name)));
                is_linear
                    .then_some(it)
                    .ok_or_else(|| Error::input("each term must be a number times a momentum"))
            });
        equations.push(
            linear.map_err(|error| error.while_doing(format_args!("in the relation {text}")))?,
        );
    }
    let with_basis = |basis: &Vec<usize>| {
        let name = |place: usize| names[moving[place]].clone();
        let others = Vec::from_iter((0..moving.len()).filter(|it| !basis.contains(it)));
        let values =
            Polynomial::solve(&equations, &Vec::from_iter(others.iter().map(|&it| vec![name(it)])))
                .ok()?;
        let free =
            Names { loops: Vec::new(), external: basis.iter().map(|&it| name(it)).collect() };
        let entering = |place: usize| match others.iter().position(|&it| it == place) {
            Some(other) => free.linear(&values[other]),
            None => free.linear(&Polynomial::symbol(&name(place))),
        };
        let entering =
            (0..moving.len()).map(|it| Some(entering(it)?.external)).collect::<Option<_>>()?;
        let initial = moving.iter().filter(|&&leg| leg < request.initial).count();
        Some(RelatedLegs {
            entering,
            basis: basis.clone(),
            initial,
            are_cut: request.cut.is_some(),
        })
    };
    let bases = (0..1 << moving.len()).map(|set| Vec::from_iter(members(set)));
    let mut bases = Vec::from_iter(bases.filter(|it| it.len() < moving.len().max(1)));
    bases.sort();
    bases.iter().find_map(with_basis).map(Some).ok_or_else(|| {
        Error::input(
            "under these relations no legs give all others with whole coefficients up to 8",
        )
    })
}
