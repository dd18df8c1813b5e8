//! Families as Kira itself can take them. It is stricter than its own file format.
//!
//! The restrictions are those of Kira 3's source: `connect2kira.cpp` for names, `ReadYamlFiles.cpp`
//! for scalar products, and `pyred/integrals.cpp` for the numbers of propagators.

use std::collections::BTreeSet;

use num_rational::BigRational;
use num_traits::One;

use super::write::{appended, list_items};
use super::{FAMILIES_FILE, KINEMATICS_FILE};
use crate::error::{Error, Result};
use crate::family::algebra::{Monomial, Polynomial};
use crate::family::definition::{Families, Family};
use crate::syntax::words;

const MOST_PROPAGATORS: usize = 31;
/// Kira joins the names of all invariants and of `d` in a buffer, with one byte after each.
const MOST_NAME_BYTES: usize = 95;

/// The texts of Kira's two files, with the symbols that only they have.
struct Texts {
    families: String,
    kinematics: String,
    /// Each new symbol, with what it stands for.
    stand_ins: Vec<(String, String)>,
}

impl Families {
    /// The subfolder of `config` in which Kira reduces a family, if the families differ in their loops.
    /// All families of one Kira run must have the same number of propagators.
    pub(crate) fn kira_subfolder(&self, family: &Family) -> Option<String> {
        let loops = family.names.loops.len();
        let are_mixed = self.list.iter().any(|other| other.names.loops.len() != loops);
        are_mixed.then(|| format!("loops{loops}"))
    }

    /// The name and the text of each file for Kira. The two in `config` itself come first.
    pub(crate) fn kira_files(&self) -> Result<Vec<(String, String)>> {
        let texts = self.with_acceptable_symbols();
        let mut kinematics = texts.kinematics;
        for (symbol, meaning) in &texts.stand_ins {
            kinematics += &format!("# {symbol} stands for {meaning}\n");
        }
        let mut files = vec![
            (FAMILIES_FILE.to_owned(), texts.families.clone()),
            (KINEMATICS_FILE.to_owned(), kinematics.clone()),
        ];
        let subfolders = Vec::from_iter(self.list.iter().filter_map(|it| self.kira_subfolder(it)));
        if subfolders.is_empty() {
            return Ok(files);
        }
        let items = list_items(&texts.families, "integralfamilies");
        if items.len() != self.list.len() {
            return Err(Error::input(
                "the given families cannot be parted by their loops for Kira",
            )
            .with_help("begin each family with `-` on a line of its own"));
        }
        for subfolder in BTreeSet::from_iter(&subfolders) {
            let prefix = format!("{subfolder}/config/");
            let own = items.iter().zip(&subfolders).filter(|(_, home)| *home == subfolder);
            let own: String = own.map(|(item, _)| item.as_str()).collect();
            files.push((format!("{prefix}{FAMILIES_FILE}"), format!("integralfamilies:\n{own}")));
            files.push((format!("{prefix}{KINEMATICS_FILE}"), kinematics.clone()));
        }
        Ok(files)
    }

    /// What a user of Kira's files must know, where they are not simply these families.
    pub(crate) fn kira_remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        for (symbol, meaning) in self.with_acceptable_symbols().stand_ins {
            remarks
                .push(format!("Kira cannot take {meaning}, so its files have {symbol} for that"));
        }
        let subfolders = self.list.iter().filter_map(|family| self.kira_subfolder(family));
        let subfolders = Vec::from_iter(BTreeSet::from_iter(subfolders)).join(" and ");
        if !subfolders.is_empty() {
            remarks.push(format!(
                "Kira takes one number of loops at a time, so run it in the families' subfolders {subfolders}"
            ));
        }
        if let Some(large) = self.list.iter().find(|it| it.propagators.len() > MOST_PROPAGATORS) {
            remarks.push(format!(
                "{} has {} propagators, and Kira takes no more than {MOST_PROPAGATORS}",
                large.name,
                large.propagators.len()
            ));
        }
        remarks
    }

    /// Each symbol that only Kira's files have, with the product of invariants that it stands for.
    pub(crate) fn kira_stand_ins(&self) -> Vec<(String, String)> {
        self.with_acceptable_symbols().stand_ins
    }

    /// The name of a family that these and Kira's `theirs` define in different ways, if there is one.
    pub(crate) fn first_difference_in_kira(&self, theirs: &Self) -> Result<Option<String>> {
        let texts = self.with_acceptable_symbols();
        let own = Self::parse(&texts.families, &texts.kinematics)?;
        let differs = |one: &Family, other: &Family| {
            let forms = |family: &Family| {
                Vec::from_iter(family.propagators.iter().map(|propagator| propagator.form.clone()))
            };
            own.kinematics.products != theirs.kinematics.products
                || one.cuts != other.cuts
                || forms(one) != forms(other)
        };
        let is_different = |family: &&Family| {
            theirs.list.iter().any(|other| other.name == family.name && differs(family, other))
        };
        Ok(own.list.iter().find(is_different).map(|family| family.name.to_string()))
    }

    fn with_acceptable_symbols(&self) -> Texts {
        let [families, kinematics] = self.texts().map(str::to_owned);
        let mut texts = Texts { families, kinematics, stand_ins: Vec::new() };
        let mut invariants =
            Vec::from_iter(self.kinematics.invariants.iter().map(|it| it.0.clone()));
        // Only then does Kira solve the rules for the invariants, which must be a linear system.
        if self.kinematics.eliminated.is_some() && self.kinematics.independent.len() > 1 {
            invariants.extend(texts.name_products(self.kinematics.rules.iter().map(|it| &it.1)));
        }
        for name in &mut invariants {
            if name.starts_with(|first: char| first.is_ascii_uppercase()) {
                *name = texts.rename(name, &name.to_lowercase());
            }
        }
        invariants.sort_by_key(String::len);
        let mut bytes: usize = invariants.iter().map(|name| name.len() + 1).sum();
        for (number, name) in (1..).zip(invariants.iter().rev()) {
            if bytes <= MOST_NAME_BYTES || name.len() <= 3 {
                break;
            }
            bytes = bytes + texts.rename(name, &format!("v{number}")).len() - name.len();
        }
        texts
    }
}

impl Texts {
    /// The wanted name, made longer until neither file has it.
    fn unused_name(&self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while name == "d"
            || words(&self.families).chain(words(&self.kinematics)).any(|it| it == name)
        {
            name.push('x');
        }
        name
    }

    /// Returns the new name.
    fn rename(&mut self, old: &str, wanted: &str) -> String {
        let new = self.unused_name(wanted);
        for text in [&mut self.families, &mut self.kinematics] {
            *text = words(text).map(|word| if word == old { &new } else { word }).collect();
        }
        match self.stand_ins.iter_mut().find(|(symbol, _)| symbol == old) {
            Some((symbol, _)) => symbol.clone_from(&new),
            None => self.stand_ins.push((new.clone(), old.to_owned())),
        }
        new
    }

    /// Gives a symbol to each product of different invariants in these values. Returns those symbols.
    fn name_products<'a>(&mut self, values: impl Iterator<Item = &'a Polynomial>) -> Vec<String> {
        let mut named = Vec::<(&Monomial, String)>::new();
        for value in values {
            let quoted = format!("\"{value}\"]");
            if !self.kinematics.contains(&quoted) {
                continue;
            }
            for (monomial, _) in value.terms().filter(|(it, _)| it.first() != it.last()) {
                if named.iter().all(|(known, _)| *known != monomial) {
                    named.extend(self.declare_product(monomial).map(|name| (monomial, name)));
                }
            }
            let linear = value.replaced(|monomial| {
                let (_, name) = named.iter().find(|(known, _)| *known == monomial)?;
                Some(Polynomial::symbol(name))
            });
            self.kinematics = self.kinematics.replace(&quoted, &format!("\"{linear}\"]"));
        }
        named.into_iter().map(|(_, name)| name).collect()
    }

    /// `None` if the file is laid out so that no invariant can be added.
    fn declare_product(&mut self, monomial: &Monomial) -> Option<String> {
        let product = Polynomial::term(monomial.clone(), BigRational::one());
        let name = self.unused_name(&String::from_iter(product.names()));
        let item = format!("  - [\"{name}\", 2]\n");
        self.kinematics = appended(&self.kinematics, "kinematic_invariants", &item)?;
        self.stand_ins.push((name.clone(), product.to_string()));
        Some(name)
    }
}
