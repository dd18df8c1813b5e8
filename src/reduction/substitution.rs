//! Decides which products of coefficients belong to which master.

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::result::{Key, StoredResult};
use super::tables::{Coverage, IntegralId, Tables};
use crate::error::{Error, Result};
use crate::family::{CrossedIntegral, Crossing, Families, ScalarIntegral, names_of_integrals};
use crate::format::text::joined;

/// The most rules that may lead from an integral to a master, one after another.
const MOST_STEPS: usize = 200;
/// The most integrals that a message lists.
const MOST_LISTED: usize = 200;

/// One way from an integral to a master.
#[derive(Clone, Default)]
pub(super) struct Route {
    master: IntegralId,
    /// The places of the tables' terms whose coefficients are multiplied on the way.
    pub steps: SmallVec<[u32; 2]>,
}

/// A term of the result, times the coefficients of one route.
#[derive(Clone, Copy)]
pub(super) struct Product {
    /// The place of the key that it belongs to.
    pub key: u32,
    pub term: u32,
    pub route: u32,
    pub is_negative: bool,
}

pub(crate) struct Substitution {
    /// Those of the new result, in order.
    pub(super) keys: Vec<Key>,
    /// The first has no steps, and serves the terms that have no integral.
    pub(super) routes: Vec<Route>,
    /// In the order of the result's terms.
    pub(super) products: Vec<Product>,
    /// The number of the result's integrals, without their crossings.
    pub integrals: usize,
    /// What the user must be told if some integrals were taken as masters for want of a list.
    pub warning: Option<String>,
}

struct Search<'t, 'a> {
    tables: &'t mut Tables<'a>,
    families: &'a Families,
    routes: Vec<Route>,
    /// The routes of each integral that has been met. They are `None` while they are looked for.
    known: FxHashMap<IntegralId, Option<Range<usize>>>,
    /// The integrals that have no rule and are on no list: those that pass for masters, and the others.
    assumed: BTreeSet<ScalarIntegral>,
    missing: BTreeSet<ScalarIntegral>,
}

impl Search<'_, '_> {
    fn routes_of(&mut self, id: IntegralId, depth: usize) -> Result<Range<usize>> {
        let refusal = |problem: &str| {
            let integral = self.tables.integrals[id as usize].text(self.families);
            Err(Error::input(format!("the rules for {integral} {problem}"))
                .with_help("reduce all integrals to one set of masters"))
        };
        match self.known.get(&id) {
            Some(Some(routes)) => return Ok(routes.clone()),
            Some(None) => return refusal("lead back to it"),
            // Rules that build on each other multiply the routes, which would have no end in sight.
            None if depth > MOST_STEPS
                || self.routes.len() > 50 * self.tables.terms.len() + (1 << 22) =>
            {
                return refusal("build on too many others");
            }
            None => self.known.insert(id, None),
        };
        let mut own = Vec::new();
        match self.tables.rules.get(&id).cloned() {
            Some(terms) => {
                for step in terms {
                    let further = self.routes_of(self.tables.terms[step].integral, depth + 1)?;
                    own.extend(self.routes[further].iter().cloned().map(|mut route| {
                        route.steps.push(step as u32);
                        route
                    }));
                }
            }
            None if self.is_master(id) => own.push(Route { master: id, steps: SmallVec::new() }),
            None => {}
        }
        let routes = self.routes.len()..self.routes.len() + own.len();
        self.routes.append(&mut own);
        self.known.insert(id, Some(routes.clone()));
        Ok(routes)
    }

    /// For an integral that has no rule. It is no master if it is scaleless, or if its rule is missing.
    fn is_master(&mut self, id: IntegralId) -> bool {
        let tables = &mut *self.tables;
        let integral = &tables.integrals[id as usize];
        if tables.scale_test.has_scale(integral) == Some(false) {
            return false;
        }
        if tables.masters.contains(&id) {
            return true;
        }
        let may_pass = match tables.coverage[integral.family] {
            Coverage::WithMasters => false,
            Coverage::WithoutMasters => true,
            // A family that has only masters has no rule. Otherwise its table was forgotten.
            Coverage::Absent => {
                tables.lacks_list && integral.powers.iter().all(|power| matches!(power, 0 | 1))
            }
        };
        if may_pass { &mut self.assumed } else { &mut self.missing }.insert(integral.clone());
        may_pass
    }

    fn list(&self, integrals: &BTreeSet<ScalarIntegral>) -> String {
        let list = joined(
            integrals.iter().take(MOST_LISTED).map(|integral| integral.text(self.families)),
            " ",
        );
        match integrals.len().saturating_sub(MOST_LISTED) {
            0 => list,
            more => format!("{list} and {more} more"),
        }
    }

    fn check_complete(&self) -> Result<()> {
        if self.missing.is_empty() {
            return Ok(());
        }
        let subject = match self.missing.len() {
            1 => "1 integral has no rule and is no master".to_owned(),
            count => format!("{count} integrals have no rule and are no masters"),
        };
        let absent =
            self.missing.iter().find(|own| self.tables.coverage[own.family] == Coverage::Absent);
        let help = match absent {
            Some(integral) => format!("no table has the family {}", self.families.list[integral.family].name),
            None => "the table may be for an earlier list of integrals; Kira also leaves out those that need a greater r or s".to_owned(),
        };
        Err(Error::input(format!("{subject}: {}", self.list(&self.missing))).with_help(help))
    }
}

/// A key whose master still has the name that its table gives it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct RawKey<'r> {
    form_factor: Option<usize>,
    cut: Option<[u32; 2]>,
    master: Option<(IntegralId, &'r Crossing)>,
}

impl Substitution {
    pub fn new<'a>(
        result: &StoredResult,
        tables: &mut Tables<'a>,
        families: &'a Families,
    ) -> Result<Self> {
        let mut search = Search {
            tables,
            families,
            routes: vec![Route::default()],
            known: FxHashMap::default(),
            assumed: BTreeSet::new(),
            missing: BTreeSet::new(),
        };
        let mut raw_keys = IndexSet::<RawKey, FxBuildHasher>::default();
        let mut products = Vec::new();
        for (term, Key { form_factor, cut, integral }) in
            (0..).zip(result.terms.iter().map(|term| &term.key))
        {
            crate::interrupt::check()?;
            let routes = match integral {
                Some(own) => {
                    let id = search.tables.id(own.integral.clone());
                    search.routes_of(id, 0)?
                }
                None => 0..1,
            };
            for route in routes {
                let master =
                    integral.as_ref().map(|own| (search.routes[route].master, &own.crossing));
                let (key, _) =
                    raw_keys.insert_full(RawKey { form_factor: *form_factor, cut: *cut, master });
                products.push(Product {
                    key: key as u32,
                    term,
                    route: route as u32,
                    is_negative: false,
                });
            }
        }
        search.check_complete()?;

        let raw_key = |raw: &RawKey| Key {
            form_factor: raw.form_factor,
            cut: raw.cut,
            integral: raw.master.map(|(id, crossing)| CrossedIntegral {
                integral: search.tables.integrals[id as usize].clone(),
                crossing: crossing.clone(),
            }),
        };
        let renamed = identified(raw_keys.iter().map(raw_key).collect(), families)?;
        let keys = Vec::from_iter(BTreeSet::from_iter(renamed.iter().map(|(key, _)| key.clone())));
        let places = Vec::from_iter(
            renamed.iter().map(|(key, _)| keys.partition_point(|own| own < key) as u32),
        );
        for product in &mut products {
            product.is_negative = renamed[product.key as usize].1 < 0;
            product.key = places[product.key as usize];
        }
        let warning = (!search.assumed.is_empty()).then(|| {
            format!(
                "no list of masters was found, so these integrals are taken as masters since they have no rule: {}. \
                 Kira may have left some of them unreduced; --masters names its list",
                search.list(&search.assumed)
            )
        });
        Ok(Self {
            keys,
            routes: search.routes,
            products,
            integrals: result.integrals().len(),
            warning,
        })
    }
}

/// Each key with one name for all equal integrals, and the sign by which that differs from its own.
pub(super) fn identified(keys: Vec<Key>, families: &Families) -> Result<Vec<(Key, i64)>> {
    // The loops on the right of a cut are conjugated. If the left has as many, the polynomials of an
    // integral do not show which side is which.
    let may_rename =
        |key: &Key| !matches!(key.cut, Some([left, right]) if left == right && left > 0);
    let integrals =
        keys.iter().filter(|key| may_rename(key)).filter_map(|key| key.integral.clone());
    let names = names_of_integrals(families, integrals.collect())?;
    let renamed = |key: Key| match &key.integral {
        Some(integral) if may_rename(&key) => {
            let (name, sign) = names[integral].clone();
            (Key { integral: Some(name), ..key }, sign)
        }
        _ => (key, 1),
    };
    Ok(keys.into_iter().map(renamed).collect())
}
