//! Gives one name to the integrals that are equal under a change of loop momenta or a crossing.

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::family::algebra::{Polynomial, Vector};
use crate::family::definition::{Families, ScalarIntegral};
use crate::family::sector::{CanonicalForm, Crossing, Symanzik};

/// An integral at the momenta that a crossing gives it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CrossedIntegral {
    pub integral: ScalarIntegral,
    pub crossing: Crossing,
}

/// All that matters of a line, besides its momentum.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Label {
    power: i16,
    mass: Polynomial,
    is_cut: bool,
}

/// The lines of an integral whose powers are not 0.
struct Lines {
    polynomials: Symanzik,
    labels: Vec<Label>,
}

impl Lines {
    /// `None` if they are not those of a graph. Such an integral keeps its own name.
    fn of(integral: &ScalarIntegral, families: &Families) -> Option<Self> {
        let family = &families.list[integral.family];
        let (mut momenta, mut labels) = (Vec::<Vector>::new(), Vec::new());
        for (place, &power) in integral.powers.iter().enumerate().filter(|&(_, &power)| power != 0)
        {
            let line = family.propagators[place].ordinary.as_ref()?;
            momenta.push(line.momentum);
            labels.push(Label {
                power,
                mass: line.mass.clone(),
                is_cut: family.cuts >> place & 1 == 1,
            });
        }
        Some(Self { polynomials: Symanzik::new(&momenta, family.names.loops.len())?, labels })
    }

    fn form(&self, crossing: &Crossing, families: &Families) -> CanonicalForm<Label> {
        let images = crossing.images(&families.kinematics);
        let square = |momentum| {
            families.kinematics.square(Vector::of_external(momentum).crossed(&images).external)
        };
        self.polynomials.canonical_form(&self.labels, square)
    }
}

/// The name of each of the integrals, with the sign by which the two differ.
///
/// The names are the earliest of the integrals themselves, under the earliest crossings that will do.
pub(crate) fn names_of_integrals(
    families: &Families,
    mut integrals: Vec<CrossedIntegral>,
) -> Result<FxHashMap<CrossedIntegral, (CrossedIntegral, i64)>> {
    let crossings = Crossing::all(&families.kinematics, families.has_crossings())?;
    // The first family comes first, and within it the integral whose lines are the earliest.
    integrals.sort_by_cached_key(|own| {
        let ScalarIntegral { family, powers } = &own.integral;
        (*family, powers.iter().map(|power| -power).collect::<Vec<_>>(), own.crossing.clone())
    });
    integrals.dedup();
    let mut known = FxHashMap::<CanonicalForm<Label>, CrossedIntegral>::default();
    let mut names = FxHashMap::default();
    for alike in integrals.chunk_by(|one, other| one.integral == other.integral) {
        crate::interrupt::check()?;
        let integral = &alike[0].integral;
        let Some(lines) = Lines::of(integral, families) else {
            names.extend(alike.iter().map(|own| (own.clone(), (own.clone(), 1))));
            continue;
        };
        if !known.contains_key(&lines.form(&crossings[0], families)) {
            for crossing in &crossings {
                let name =
                    || CrossedIntegral { integral: integral.clone(), crossing: crossing.clone() };
                known.entry(lines.form(crossing, families)).or_insert_with(name);
            }
        }
        for own in alike {
            let name =
                known.entry(lines.form(&own.crossing, families)).or_insert_with(|| own.clone());
            let sign = integral.sign(families) * name.integral.sign(families);
            names.insert(own.clone(), (name.clone(), sign));
        }
    }
    Ok(names)
}
