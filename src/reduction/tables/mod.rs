//! The rules of some reduction tables, and what is known of their masters.
//!
//! [`kira`] and [`fire`] read the files. A coefficient stays as its program wrote it, until
//! [`conventions`] turns it into ours.

mod conventions;
mod fire;
mod kira;
mod places;

use std::ops::Range;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::masters::{of_other_families, read_masters};
use super::spool::{Loaded, Spool, Spooled};
use super::vocabulary::Vocabulary;
use crate::error::{Error, Result};
use crate::family::{Families, ScalarIntegral, TableScaleTest};
use crate::syntax::arithmetic::Sum;
use crate::syntax::stream::{Position, Stream};
use conventions::Unit;
pub(super) use conventions::{Symbols, Translation};
pub(crate) use places::{default_tables, reducers_work};

/// The place of an integral among all that the tables have.
pub(super) type IntegralId = u32;

/// One term on the right of a rule.
pub(super) struct RuleTerm {
    pub integral: IntegralId,
    pub coefficient: Spooled,
    /// The mass dimension that the coefficient must have.
    dimension: i32,
    /// The place of its table.
    table: u32,
}

/// A term as a reader has found it.
struct ReadTerm<Name> {
    integral: Name,
    coefficient: Spooled,
    is_one: bool,
}

pub(crate) struct Tables<'a> {
    families: &'a Families,
    pub(super) symbols: Symbols,
    /// For each table, the invariant that was set to 1 in it.
    units: Vec<Option<Unit>>,
    pub(super) integrals: IndexSet<ScalarIntegral, FxBuildHasher>,
    /// The terms of each integral that has a rule.
    pub(super) rules: FxHashMap<IntegralId, Range<usize>>,
    pub(super) terms: Vec<RuleTerm>,
    /// The integrals that a list, or a table of FIRE's, calls masters.
    pub(super) masters: FxHashSet<IntegralId>,
    /// What the tables know of each family.
    pub(super) coverage: Vec<Coverage>,
    /// Whether there is a table of Kira's with no list of masters.
    pub(super) lacks_list: bool,
    pub(super) scale_test: TableScaleTest<'a>,
    /// That of the families in the table that is being read.
    current: Coverage,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coverage {
    /// No table has an integral of the family.
    Absent,
    /// Each table that has one comes with its masters.
    WithMasters,
    WithoutMasters,
}

impl<'a> Tables<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Self {
        let families = &vocabulary.families;
        Self {
            families,
            symbols: Symbols::new(families),
            units: Vec::new(),
            integrals: IndexSet::default(),
            rules: FxHashMap::default(),
            terms: Vec::new(),
            masters: FxHashSet::default(),
            coverage: vec![Coverage::Absent; families.list.len()],
            lacks_list: false,
            scale_test: TableScaleTest::new(families),
            current: Coverage::Absent,
        }
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub fn add_masters(&mut self, list: &Path) -> Result<()> {
        for master in read_masters(list, self.families)? {
            let id = self.id(master.integral);
            self.masters.insert(id);
        }
        Ok(())
    }

    /// `unit` is an invariant that the user says was set to 1. With `has_masters` the user has given
    /// the lists of masters, and none is looked for.
    pub fn add_table(
        &mut self,
        path: &Path,
        unit: Option<&str>,
        has_masters: bool,
        spool: &mut Spool,
    ) -> Result<()> {
        let mut stream = Stream::open(path)?;
        spool.begin(&stream.name);
        stream.skip_comments()?;
        let has_brace = stream.accept(b'{')?;
        let is_of_fire = has_brace && stream.peek()? == Some(b'{');
        let stated_unit = if is_of_fire { None } else { places::kira_unit(path, self.families)? };
        let own_unit = self.families.kinematics.unit.as_deref().filter(|_| !is_of_fire);
        let unit = unit.or(stated_unit.as_deref()).or(own_unit);
        self.units.push(unit.map(|name| self.symbols.unit(name)).transpose()?);
        self.current = Coverage::WithMasters;
        if is_of_fire {
            return fire::read(&mut stream, path, self, spool);
        }
        let lists: Vec<PathBuf> =
            if has_masters { Vec::new() } else { places::kira_masters(path, self.families) };
        if !has_masters && lists.is_empty() {
            self.current = Coverage::WithoutMasters;
            self.lacks_list = true;
        }
        if has_brace {
            kira::read_mathematica(&mut stream, self, spool)?;
        } else {
            kira::read_form(&mut stream, self, spool)?;
        }
        lists.iter().try_for_each(|list| self.add_masters(list))
    }

    /// Checks every coefficient, used or not, since any of them may show that a table is not for these families.
    pub fn check(&self, spool: &mut Spool, pool: &rayon::ThreadPool) -> Result<()> {
        spool.flush()?;
        let check = |term: &RuleTerm| self.formula(term, &spool.load(term.coefficient)?).map(drop);
        for terms in self.terms.chunks(1 << 16) {
            crate::interrupt::check()?;
            pool.install(|| terms.par_iter().find_map_first(|term| check(term).err()))
                .map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    /// The coefficient of a term, with any symbol that was set to 1 put back.
    pub(super) fn formula<'t>(&'t self, term: &RuleTerm, loaded: &'t Loaded) -> Result<Sum<'t>> {
        let mut sum = loaded.parse()?;
        let unit = self.units[term.table as usize].as_ref();
        self.symbols
            .complete(&mut sum, term.dimension.into(), unit)
            .map_err(|fault| loaded.blame(fault))?;
        Ok(sum)
    }

    pub(super) fn id(&mut self, integral: ScalarIntegral) -> IntegralId {
        self.integrals.insert_full(integral).0 as IntegralId
    }

    /// The id of an integral that the current table has.
    fn mention(&mut self, integral: ScalarIntegral) -> IntegralId {
        let coverage = &mut self.coverage[integral.family];
        *coverage = self.current.max(*coverage);
        self.id(integral)
    }

    /// The first rule for an integral counts. One that gives the integral itself marks it as a master.
    fn add_rule(
        &mut self,
        left: IntegralId,
        terms: &[ReadTerm<IntegralId>],
        place: (&str, Position),
    ) -> Result<()> {
        let refuse =
            |message: String| Err(place.1.mark(place.0, of_other_families(Error::input(message))));
        let integral = &self.integrals[left as usize];
        if let [ReadTerm { integral: own, is_one: true, .. }] = terms
            && *own == left
        {
            self.masters.insert(left);
            return Ok(());
        }
        // Such an integral has a positive integrand where the kinematics are Euclidean.
        let is_positive = integral.powers.iter().all(|&power| power >= 0)
            && self.families.list[integral.family].cuts == 0;
        if terms.is_empty() && is_positive && self.scale_test.has_scale(integral) == Some(true) {
            return refuse(format!(
                "this rule makes {} vanish, although it has a scale",
                integral.text(self.families)
            ));
        }
        let loops = |own: &ScalarIntegral| self.families.list[own.family].names.loops.len();
        let start = self.terms.len();
        for term in terms {
            let other = &self.integrals[term.integral as usize];
            if loops(other) != loops(integral) {
                return refuse(
                    "the integrals of this rule differ in their numbers of loops".to_owned(),
                );
            }
            self.terms.push(RuleTerm {
                integral: term.integral,
                coefficient: term.coefficient,
                dimension: 2 * (other.total_power() - integral.total_power()) as i32,
                table: self.units.len() as u32 - 1,
            });
        }
        self.rules.entry(left).or_insert(start..self.terms.len());
        Ok(())
    }
}

/// Whether a coefficient is a 1, perhaps in brackets.
fn is_one(text: &str) -> bool {
    text.trim_matches(|letter: char| letter.is_whitespace() || "()".contains(letter)) == "1"
}
