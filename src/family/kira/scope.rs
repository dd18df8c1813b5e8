//! The names that an expression in those files may use.

use crate::error::{Error, Result};
use crate::family::algebra::{Budget, Names, Polynomial, Vector};
use crate::family::definition::Kinematics;
use crate::process::is_identifier;
use crate::syntax::unknown;
use crate::syntax::yaml::Node;

pub(super) struct Scope<'a> {
    pub kinematics: &'a Kinematics,
    pub names: Names,
    pub budget: &'a Budget,
}

/// A name that is not among those `taken`.
pub(super) fn new_name<'a>(
    node: Node,
    mut taken: impl Iterator<Item = &'a String>,
) -> Result<String> {
    match node.text("a name")? {
        name if !is_identifier(name) => {
            Err(node.error("a name is a letter followed by letters, digits or `_`"))
        }
        name if taken.any(|other| other == name) => {
            Err(node.error(format!("the name `{name}` is used twice")))
        }
        name => Ok(name.to_owned()),
    }
}

impl<'a> Scope<'a> {
    /// It has no loop momenta yet.
    pub fn new(kinematics: &'a Kinematics, budget: &'a Budget) -> Self {
        Self { kinematics, names: kinematics.names(Vec::new()), budget }
    }

    pub fn taken(&self) -> impl Iterator<Item = &String> {
        let invariants = self.kinematics.invariants.iter().map(|(name, _)| name);
        self.names.loops.iter().chain(&self.kinematics.momenta).chain(invariants)
    }

    pub fn polynomial(&self, node: Node) -> Result<Polynomial> {
        let value = |name: &str| match self.kinematics.momenta.iter().position(|it| it == name) {
            Some(index) => {
                Ok(self.names.polynomial(Vector::of_external(self.kinematics.momentum(index))))
            }
            None if self.taken().any(|known| known == name) => Ok(Polynomial::symbol(name)),
            None => Err(unknown("momentum or invariant", name, self.taken().map(String::as_str))),
        };
        let found = Polynomial::parse(node.text("an expression")?, &value, self.budget)
            .map_err(|error: Error| node.locate(error))?;
        let divisors = Vec::from_iter(
            found.atoms().filter(|it| it.starts_with('(')).map(|it| Polynomial::symbol(it)),
        );
        if divisors
            .iter()
            .any(|it| it.names().any(|name| self.names.degree(&[name.to_owned()]) > 0))
        {
            return Err(node.error("nothing can be divided by a momentum"));
        }
        Ok(found)
    }

    pub fn momentum(&self, node: Node) -> Result<Vector> {
        let linear = self.names.linear(&self.polynomial(node)?);
        linear
            .ok_or_else(|| node.error("expected a sum of momenta, with whole coefficients up to 8"))
    }

    pub fn constant(&self, node: Node) -> Result<Polynomial> {
        let value = self.polynomial(node)?;
        if value.terms().any(|(monomial, _)| self.names.degree(monomial) > 0) {
            return Err(node.error("expected an expression in the invariants, with no momentum"));
        }
        Ok(self.kinematics.with_unit(&value))
    }
}
