//! The kinematics and the masses of one process.

use super::crossing::Crossing;
use super::invariants::own_kinematics;
use super::relations::related_legs;
use super::squares::{squared_mass, value};
use crate::diagram::{Diagram, Momentum};
use crate::error::{Error, Result};
use crate::family::algebra::{MASSLESS, MassId, Polynomial, Subsets, Sum, Vector};
use crate::family::definition::{Kinematics, RelatedLegs};
use crate::limits;
use crate::model::ParticleId;
use crate::process::{Process, SOFT};

pub(crate) struct Setting {
    pub kinematics: Kinematics,
    /// Each leg's own momentum: incoming for an initial one, and outgoing for a final one.
    pub flows: Vec<Sum>,
    /// The sums of those, and of the loop momenta.
    sums: [Subsets; 2],
    /// For each leg, which of the kinematics' it is. A soft one is none.
    pub places: Vec<Option<usize>>,
    /// The distinct squared masses, ascending from zero.
    pub(crate) masses: Vec<Polynomial>,
    /// For each particle, and last for the lines of a topology.
    pub(crate) mass_of: Vec<MassId>,
    /// That of all lines, if they have the same.
    pub(crate) only_mass: Option<MassId>,
    pub(crate) crossings: Vec<Crossing>,
    /// The warning for given kinematics that take a leg off shell, although the process does not.
    pub doubt: Option<String>,
}

impl Setting {
    /// The kinematics follow from the process, unless they are `given`.
    pub fn new(process: &Process, given: Option<&Kinematics>, crossings: bool) -> Result<Self> {
        let request = &process.request;
        if process.loops()?.unwrap_or(0) as usize > limits::FAMILY_LOOPS {
            return Err(Error::input(format!(
                "families have no more loops than the limit of {}",
                limits::FAMILY_LOOPS
            )));
        }
        let is_soft = |leg: usize| request.legs.as_ref().is_some_and(|legs| legs[leg] == SOFT);
        let moving: Vec<usize> =
            (0..request.externals.len()).filter(|&leg| !is_soft(leg)).collect();
        if moving.len() > limits::FAMILY_LEGS {
            return Err(Error::input(format!(
                "families have no more legs than the limit of {}",
                limits::FAMILY_LEGS
            )));
        }
        let (related, (masses, mass_of)) =
            (related_legs(process, &moving)?, masses(process, given)?);
        let (kinematics, doubt) = match given {
            Some(given) => {
                let given = with_legs_of_process(given, related.as_ref())?;
                check_given(process, &moving, &given).map(|doubt| (given, doubt))?
            }
            None => (own_kinematics(process, &moving, related.as_ref(), &masses)?, None),
        };
        let places: Vec<_> = (0..request.externals.len())
            .map(|leg| moving.iter().position(|&it| it == leg))
            .collect();
        let flow = |(leg, place): (usize, &Option<usize>)| {
            let entering =
                place.and_then(|place| kinematics.legs.get(place)).copied().unwrap_or_default();
            if leg < request.initial { entering } else { -entering }
        };
        let flows = Vec::from_iter(places.iter().enumerate().map(flow));
        let loops = Vec::from_iter((0..limits::FAMILY_LOOPS).map(Sum::unit));
        Ok(Self {
            sums: [Subsets::new(&flows), Subsets::new(&loops)],
            flows,
            crossings: Crossing::all(&kinematics, crossings)?,
            only_mass: mass_of
                .first()
                .copied()
                .filter(|first| request.cut.is_none() && mass_of.iter().all(|it| it == first)),
            kinematics,
            places,
            masses,
            mass_of,
            doubt,
        })
    }

    /// A momentum of the generator's routing, in these kinematics.
    #[inline]
    pub(crate) fn vector(&self, momentum: &Momentum) -> Vector {
        let ([plus, minus], [legs, loops]) = (momentum.by_sign(), &self.sums);
        Vector { loops: loops.sum(plus[1], minus[1]), external: legs.sum(plus[0], minus[0]) }
    }

    #[inline]
    pub(crate) fn mass_of_line(&self, diagram: &Diagram, line: usize) -> MassId {
        self.mass_of[diagram.particle(line).map_or(self.mass_of.len() - 1, usize::from)]
    }
}

fn with_legs_of_process(given: &Kinematics, related: Option<&RelatedLegs>) -> Result<Kinematics> {
    match related {
        None if given.related.is_some() => Err(Error::input("these families are for related momenta or for cuts, and the process has neither")
            .with_help("give its --relation or its --cut")),
        None => Ok(given.clone()),
        Some(related) => given.with_legs(related).ok_or_else(|| {
            let (theirs, own) = (given.independent.len(), related.basis.len());
            Error::input(format!("the families' kinematics have {theirs} independent momenta, and with its relations the process has {own}"))
        }),
    }
}

fn masses(process: &Process, given: Option<&Kinematics>) -> Result<(Vec<Polynomial>, Vec<MassId>)> {
    let is_internal = process.may_be_internal();
    let of_particle = |id: ParticleId| {
        if is_internal[usize::from(id)] && process.gauge_has(id) {
            squared_mass(process, id).map(Some)
        } else {
            Ok(None)
        }
    };
    let mut texts =
        (0..is_internal.len() as ParticleId).map(of_particle).collect::<Result<Vec<_>>>()?;
    let first = texts.iter().flatten().next().cloned();
    texts.push(None);
    if !process.request.assigned && texts.iter().flatten().any(|text| Some(text) != first.as_ref())
    {
        return Err(Error::input("topologies (-a) have no particles, so all lines need one mass")
            .with_help("give --mass all=0, or a symbol"));
    }
    let values = texts
        .iter()
        .map(|text| value(text.as_ref().or(first.as_ref()).map_or("0", String::as_str)))
        .map(|value| value.map(|it| given.map_or(it.clone(), |given| given.with_unit(&it))))
        .collect::<Result<Vec<_>>>()?;
    let mut masses: Vec<Polynomial> =
        values.iter().cloned().chain([Polynomial::default()]).collect();
    masses.sort();
    masses.dedup();
    let ids = values
        .iter()
        .map(|value| masses.binary_search(value).map_or(MASSLESS, |id| id as MassId))
        .collect();
    Ok((masses, ids))
}

/// Returns a warning, if there is cause for one.
fn check_given(process: &Process, moving: &[usize], given: &Kinematics) -> Result<Option<String>> {
    if given.legs.len() != moving.len() && (given.legs.len() > 1 || moving.len() > 1) {
        let (theirs, own) = (given.legs.len(), moving.len());
        return Err(Error::input(format!(
            "the families' kinematics have {theirs} legs, and the process has {own}"
        ))
        .with_help("mark a leg that has no momentum as `soft` in --legs, or give a --relation such as p3=p1"));
    }
    let Some(stated) = &process.request.legs else { return check_on_shell(process, given) };
    for (&leg, &momentum) in moving.iter().zip(&given.legs) {
        let square = given.square(momentum);
        if given.with_unit(&value(&stated[leg])?) != square {
            let (number, stated) = (leg + 1, &stated[leg]);
            return Err(Error::input(format!(
                "leg {number} has the squared momentum {stated}, but in the families' kinematics {square}"
            )));
        }
    }
    Ok(None)
}

/// How given kinematics differ from the masses of a process's legs.
pub(crate) struct OffShell {
    /// A clause for each leg that is off its shell.
    description: String,
    /// Whether the kinematics have the right squares in another order.
    pub is_permutation: bool,
}

pub(crate) fn off_shell_legs(process: &Process, given: &Kinematics) -> Option<OffShell> {
    let on_shell =
        |&id: &ParticleId| Some(given.with_unit(&value(&squared_mass(process, id).ok()?).ok()?));
    let mut own: Vec<Option<Polynomial>> = process.request.externals.iter().map(on_shell).collect();
    let mut theirs: Vec<Option<Polynomial>> =
        given.legs.iter().map(|&leg| Some(given.square(leg))).collect();
    let mut clauses = Vec::new();
    for (number, squares) in (1..).zip(own.iter().zip(&theirs)) {
        if let (Some(own), Some(theirs)) = squares
            && own != theirs
        {
            clauses.push(format!("leg {number} has the squared momentum {own} on shell, but in the families' kinematics {theirs}"));
        }
    }
    // A single leg has no momentum, whatever its mass.
    if clauses.is_empty() || own.len() < 2 {
        return None;
    }
    own.sort();
    theirs.sort();
    Some(OffShell { description: clauses.join("; "), is_permutation: own == theirs })
}

/// Legs are on shell unless the process says otherwise. A stored one can say nothing more,
/// so it takes the masses of the kinematics, unless those are its own in another order.
fn check_on_shell(process: &Process, given: &Kinematics) -> Result<Option<String>> {
    let Some(OffShell { description, is_permutation }) = off_shell_legs(process, given) else {
        return Ok(None);
    };
    if process.is_stored && !is_permutation {
        return Ok(Some(format!("{description}, which are used")));
    }
    Err(Error::input(description).with_help(match is_permutation {
        true => "the kinematics must list the momenta in the order of the process's legs; if this order is meant, state it with --legs",
        false => "if that is meant, state each leg's squared momentum with --legs",
    }))
}
