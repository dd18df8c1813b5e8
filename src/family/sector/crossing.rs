//! Permutations of the legs that have equal squared momenta.

use crate::error::{Error, Result};
use crate::family::algebra::{Denominator, Polynomial, Sum, Vector};
use crate::family::definition::{Family, Kinematics, Propagator};
use crate::limits;

/// For each leg, the one that takes its place. The identity is the least.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Crossing(pub Vec<u8>);

impl Crossing {
    pub fn identity(kinematics: &Kinematics) -> Self {
        Self((0..kinematics.legs.len() as u8).collect())
    }

    /// The one with these [legs](Self::legs), if it is among `all`.
    pub fn among(all: &[Self], legs: &[u32]) -> Result<Self> {
        let wanted: Option<Vec<u8>> =
            legs.iter().map(|leg| u8::try_from(*leg).ok()?.checked_sub(1)).collect();
        let found = wanted.map(Self).filter(|wanted| all.binary_search(wanted).is_ok());
        found.ok_or_else(|| Error::input("the families have no such crossing"))
    }

    /// In ascending order. Unless `are_allowed`, there is only the identity.
    pub fn all(kinematics: &Kinematics, are_allowed: bool) -> Result<Vec<Self>> {
        if !are_allowed {
            return Ok(vec![Self::identity(kinematics)]);
        }
        let squares: Vec<_> = kinematics.legs.iter().map(|&leg| kinematics.square(leg)).collect();
        let mut all = vec![Vec::new()];
        for square in &squares {
            let alike =
                || (0..squares.len() as u8).filter(|&leg| squares[usize::from(leg)] == *square);
            let longer = |start: &'_ Vec<u8>| {
                Vec::from_iter(
                    alike()
                        .filter(|leg| !start.contains(leg))
                        .map(|leg| [start, &[leg][..]].concat()),
                )
            };
            all = all.iter().flat_map(longer).collect();
            if all.len() > limits::CROSSINGS {
                return Err(Error::input(format!(
                    "these legs have more crossings than the limit of {}",
                    limits::CROSSINGS
                )));
            }
        }
        Ok(all.into_iter().map(Self).filter(|it| it.keeps_relations(kinematics)).collect())
    }

    /// Whether one change of the independent momenta permutes all legs so, and keeps the flow of
    /// energy through a cut.
    fn keeps_relations(&self, kinematics: &Kinematics) -> bool {
        let Some(related) = &kinematics.related else { return true };
        let (legs, images) = (&kinematics.legs, self.images(kinematics));
        let total = legs[..related.initial].iter().fold(Sum::ZERO, |sum, &leg| sum + leg);
        legs.iter()
            .zip(&self.0)
            .all(|(leg, &image)| leg.substituted(&images) == legs[usize::from(image)])
            && (!related.are_cut || total.substituted(&images) == total)
    }

    /// What the invariants that change become. `None` if the products of the legs do not fix that.
    pub fn invariants(&self, kinematics: &Kinematics) -> Option<Vec<(String, Polynomial)>> {
        let (names, images) = (kinematics.names(Vec::new()), self.images(kinematics));
        let squares = Vec::from_iter(kinematics.legs.iter().map(|&leg| kinematics.square(leg)));
        let has = |it: &Polynomial, name: &str| it.names().any(|own| own == name);
        let mut open = Vec::from_iter(kinematics.invariants.iter().map(|it| &it.0));
        open.retain(|name| {
            kinematics.products.iter().any(|it| has(&it.1, name))
                && !squares.iter().any(|it| has(it, name))
        });
        let new = |name: &String| format!("#{name}");
        let equation = |(product, value): &(Vec<String>, Polynomial)| {
            let image = |name| {
                let place = names.external.iter().position(|it| it == name).unwrap_or(0);
                names.polynomial(Vector::of_external(images[place]))
            };
            let renamed = open.iter().fold(value.clone(), |all, name| {
                all.substituted(name, &Polynomial::symbol(&new(name)))
            });
            &renamed - &kinematics.reduced(&(&image(&product[0]) * &image(&product[1])))
        };
        let unknowns = Vec::from_iter(open.iter().map(|name| vec![new(name)]));
        let is_plain = |it: &String| !it.starts_with('(');
        kinematics.products.iter().all(|it| it.1.atoms().all(is_plain)).then_some(())?;
        let values =
            Polynomial::solve(&Vec::from_iter(kinematics.products.iter().map(equation)), &unknowns)
                .ok()?;
        values.iter().flat_map(Polynomial::atoms).all(|it| !it.contains('#')).then_some(())?;
        Some(
            open.into_iter()
                .cloned()
                .zip(values)
                .filter(|(name, value)| *value != Polynomial::symbol(name))
                .collect(),
        )
    }

    pub fn inverse(&self) -> Self {
        let mut inverse = self.clone();
        for (leg, &image) in self.0.iter().enumerate() {
            inverse.0[usize::from(image)] = leg as u8;
        }
        inverse
    }

    pub fn after(&self, first: &Self) -> Self {
        Self(first.0.iter().map(|&leg| self.0[usize::from(leg)]).collect())
    }

    /// What each independent momentum becomes.
    pub fn images(&self, kinematics: &Kinematics) -> Vec<Sum> {
        let image = |&(leg, sign): &(usize, i64)| kinematics.legs[usize::from(self.0[leg])] * sign;
        kinematics.basis.iter().map(image).collect()
    }

    /// For each leg, the one that takes its place, counted from 1.
    pub fn legs(&self) -> Vec<u32> {
        self.0.iter().map(|&leg| u32::from(leg) + 1).collect()
    }

    /// The family with the external momenta that this crossing gives it.
    pub fn family(&self, family: &Family, kinematics: &Kinematics) -> Family {
        let Family { name, names, propagators, tops, cuts, shifts } = family;
        let images = self.images(kinematics);
        let image = |name: &String| match names.external.iter().position(|own| own == name) {
            Some(place) => names.polynomial(Vector::of_external(images[place])),
            None => Polynomial::symbol(name),
        };
        let crossed = |propagator: &Propagator| {
            let form = propagator.form.replaced(|monomial| {
                Some(monomial.iter().map(image).fold(Polynomial::number(1), |all, own| all * own))
            });
            Propagator::new(form, names, kinematics)
        };
        Family {
            name: name.clone(),
            names: names.clone(),
            propagators: propagators.iter().map(crossed).collect(),
            tops: tops.clone(),
            cuts: *cuts,
            shifts: shifts.clone(),
        }
    }

    /// In the same order. Their loop momenta stay, and so do their signs.
    pub(crate) fn apply(
        &self,
        kinematics: &Kinematics,
        denominators: &[Denominator],
    ) -> Vec<Denominator> {
        let images = self.images(kinematics);
        let crossed =
            |it: &Denominator| Denominator { momentum: it.momentum.crossed(&images), ..*it };
        denominators.iter().map(crossed).collect()
    }
}
