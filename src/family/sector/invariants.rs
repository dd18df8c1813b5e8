//! The kinematics that follow from a process alone.

use super::squares::{squared_mass, value};
use crate::error::{Error, Result};
use crate::family::algebra::{Polynomial, Span, Vector};
use crate::family::definition::{Kinematics, RelatedLegs};
use crate::process::Process;

/// Without relations the last leg's momentum is eliminated. The invariants that the legs' squares
/// leave open are the squares of pairs of legs.
pub(super) fn own_kinematics(
    process: &Process,
    moving: &[usize],
    related: Option<&RelatedLegs>,
    masses: &[Polynomial],
) -> Result<Kinematics> {
    let request = &process.request;
    let square = |&leg: &usize| match &request.legs {
        Some(legs) => value(&legs[leg]),
        None => value(&squared_mass(process, request.externals[leg])?),
    };
    // A single leg has no momentum, whatever its mass.
    let moving = if moving.len() == 1 && related.is_none() { &[] } else { moving };
    let squares = moving.iter().map(square).collect::<Result<Vec<_>>>()?;
    let named =
        related.map_or(moving.to_vec(), |it| it.basis.iter().map(|&place| moving[place]).collect());
    let names = named.iter().map(|leg| format!("p{}", leg + 1)).collect();
    let incoming = named.iter().filter(|&&leg| leg < request.initial).count();
    let eliminated = moving.len().checked_sub(1).filter(|_| related.is_none());
    let plain = Kinematics::new(names, incoming, eliminated);
    let mut kinematics = related.and_then(|it| plain.with_legs(it)).unwrap_or(plain);
    declare(&mut kinematics, squares.iter().chain(masses))?;
    let (legs, mut span) = (kinematics.legs.clone(), Span::new(kinematics.independent.len(), 0));
    for (place, square) in squares.iter().enumerate() {
        let momentum = legs[place] * if moving[place] < request.initial { 1 } else { -1 };
        if span.add(Vector::of_loops(momentum)) {
            kinematics.rules.push(([momentum; 2], square.clone()));
        }
    }
    let is_free =
        |kinematics: &Kinematics, name: &str| kinematics.invariants.iter().all(|it| it.0 != name);
    let has_usual_names =
        moving.len() == 4 && ["s", "t"].iter().all(|name| is_free(&kinematics, name));
    let free = moving.len().saturating_sub(usize::from(related.is_none()));
    let pairs = (0..free).flat_map(|one| (one + 1..free).map(move |other| [one, other]));
    let pairs = pairs.filter(|&[one, other]| span.add(Vector::of_loops(legs[one] + legs[other])));
    for (index, [one, other]) in pairs.enumerate() {
        let mut name = match (has_usual_names, [one, other]) {
            (true, [0, 1]) => "s".to_owned(),
            (true, [0, 2]) => "t".to_owned(),
            _ => format!("s{}{}", moving[one] + 1, moving[other] + 1),
        };
        while !is_free(&kinematics, &name) {
            name += "x";
        }
        kinematics.rules.push(([(legs[one] + legs[other]).abs(); 2], Polynomial::symbol(&name)));
        kinematics.invariants.insert(index, (name, 2));
    }
    kinematics
        .solve()
        .map_err(|_| Error::input("the legs' squared momenta contradict each other"))?;
    match (0..squares.len()).find(|&place| kinematics.square(legs[place]) != squares[place]) {
        None => Ok(kinematics),
        Some(_) if moving.len() == 2 => Err(Error::input(format!(
            "two legs have one momentum, so its square cannot be both {} and {}",
            squares[0], squares[1]
        ))
        .with_help("give it with --legs, as in s,s")),
        Some(place) => Err(Error::input(format!(
            "by the relations leg {} has the squared momentum {}, and not {}",
            moving[place] + 1,
            kinematics.square(legs[place]),
            squares[place]
        ))
        .with_help("--legs and --mass take formulas such as 4*m2")),
    }
}

/// Adds the symbols of some squares to the invariants. In a product of new ones the dimension goes to
/// one that begins with m or s, or else to the last, and the others are numbers.
pub(crate) fn declare<'a>(
    kinematics: &mut Kinematics,
    squares: impl Iterator<Item = &'a Polynomial>,
) -> Result<()> {
    let squares = Vec::from_iter(squares);
    let mut monomials =
        Vec::from_iter(squares.iter().flat_map(|it| it.terms()).map(|it| &it.0[..]));
    monomials.sort_by_key(|it| it.first() != it.last());
    for monomial in monomials {
        let known =
            |name: &String| kinematics.invariants.iter().find(|it| it.0 == *name).map(|it| it.1);
        let missing = 2_u32.saturating_sub(monomial.iter().filter_map(known).sum());
        let is_power = monomial.first() == monomial.last();
        let new =
            monomial.iter().filter(|it| !it.starts_with('(') && (is_power || known(it).is_none()));
        let Some(name) = new.max_by_key(|it| it.starts_with(['m', 'M', 's'])) else { continue };
        let power = monomial.iter().filter(|it| *it == name).count() as u32;
        let dimension = if is_power { 2 } else { missing } / power;
        if known(name).is_some_and(|earlier| earlier != dimension) {
            return Err(Error::input(format!(
                "`{name}` stands both for a mass and for a squared mass"
            )));
        }
        add_invariant(kinematics, name, dimension)?;
    }
    squares.iter().flat_map(|it| it.names()).try_for_each(|name| add_invariant(kinematics, name, 0))
}

fn add_invariant(kinematics: &mut Kinematics, name: &str, dimension: u32) -> Result<()> {
    let is_momentum =
        name.strip_prefix(['p', 'k']).is_some_and(|number| number.parse::<u32>().is_ok());
    if kinematics.invariants.iter().any(|it| it.0 == name) {
        return Ok(());
    } else if is_momentum || name == "d" {
        return Err(Error::input(format!(
            "`{name}` names a momentum or the dimension, and cannot be an invariant"
        )));
    }
    kinematics.invariants.push((name.to_owned(), dimension));
    Ok(())
}
