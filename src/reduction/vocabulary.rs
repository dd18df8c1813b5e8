//! The names that a result has for the dimension, the invariants and the families.

use crate::error::Result;
use crate::family::{Crossing, Families};
use crate::format::computed::ResultFormat;
use crate::format::form::names::FamilyNames;

pub(crate) struct Vocabulary {
    pub families: Families,
    pub format: ResultFormat,
    pub(super) dimension: String,
    /// In the order of the kinematics.
    pub(super) invariants: Vec<String>,
    pub(super) family_names: Vec<String>,
    pub(super) loop_momenta: Vec<String>,
    /// Those that a term may have.
    pub(super) crossings: Vec<Crossing>,
    names: FamilyNames,
}

impl Vocabulary {
    pub fn new(families: Families, format: ResultFormat) -> Result<Self> {
        let names = FamilyNames::new(&families, 0);
        let spell = |name: &str| format.kinematic(name, &names);
        let loop_momenta = families.list.iter().flat_map(|family| &family.names.loops);
        let mut loop_momenta = Vec::from_iter(loop_momenta.map(|name| spell(name)));
        loop_momenta.sort();
        loop_momenta.dedup();
        Ok(Self {
            dimension: spell("D"),
            invariants: families
                .kinematics
                .invariants
                .iter()
                .map(|(name, _)| spell(name))
                .collect(),
            family_names: families.names().map(spell).collect(),
            loop_momenta,
            crossings: Crossing::all(&families.kinematics, families.has_crossings())?,
            families,
            format,
            names,
        })
    }

    /// The checksum by which FORM's files say which families they were made with.
    pub fn fingerprint(&self) -> &str {
        &self.names.fingerprint
    }

    /// A formula in the names of the kinematics, as the result spells it.
    pub(super) fn spell(&self, formula: &str) -> String {
        self.format.kinematic_formula(formula, &self.names)
    }

    /// Whether a name is that of the dimension or of an invariant.
    pub(super) fn is_variable(&self, name: &str) -> bool {
        name == self.dimension || self.invariants.iter().any(|own| own == name)
    }
}
