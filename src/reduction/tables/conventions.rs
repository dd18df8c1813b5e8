//! The border between a table's symbols and ours.
//!
//! Kira and FIRE call the dimension `d`, Kira has [stand-ins](Families::kira_stand_ins) for some of our
//! invariants, and both may have set one invariant to 1. Their propagators have our signs.

use smallvec::SmallVec;

use crate::error::{Error, Result};
use crate::family::{Crossing, Families, Polynomial};
use crate::format::text::joined;
use crate::reduction::vocabulary::Vocabulary;
use crate::syntax::arithmetic::{Base, Factor, Fault, Sum};
use crate::syntax::{unknown, words};

struct Symbol {
    /// As a table has it.
    name: String,
    /// A formula in our names.
    meaning: String,
    mass_dimension: i64,
}

/// All names that a table may have.
pub(in crate::reduction) struct Symbols {
    list: Vec<Symbol>,
    /// It is false if a mass or a square is a plain number. Then dimensions say nothing.
    has_dimensions: bool,
}

/// An invariant that was set to 1.
pub(super) struct Unit {
    name: String,
    mass_dimension: i64,
}

/// What each name of a table becomes in a result, under one crossing.
pub(in crate::reduction) struct Translation(pub Vec<(String, String)>);

impl Symbols {
    pub fn new(families: &Families) -> Self {
        let kinematics = &families.kinematics;
        let dimension_of = |name: &str| {
            let found = kinematics.invariants.iter().find(|(own, _)| own == name);
            found.map_or(0, |&(_, dimension)| i64::from(dimension))
        };
        let mut list = Vec::new();
        let mut add = |name: &str, meaning: &str, mass_dimension| {
            list.push(Symbol {
                name: name.to_owned(),
                meaning: meaning.to_owned(),
                mass_dimension,
            });
        };
        for (name, _) in &kinematics.invariants {
            add(name, name, dimension_of(name));
        }
        for (name, meaning) in families.kira_stand_ins() {
            // A stand-in is an invariant under another name, or else a squared momentum.
            add(
                &name,
                &meaning,
                if words(&meaning).count() == 1 { dimension_of(&meaning) } else { 2 },
            );
        }
        add("d", "D", 0);
        add("D", "D", 0);

        let is_square = |polynomial: &Polynomial, degree: &dyn Fn(&[String]) -> usize| {
            let of_atom = |atom: &String| match atom.strip_prefix("(1/") {
                Some(divisor) => -dimension_of(divisor.trim_end_matches(')')),
                None => dimension_of(atom),
            };
            polynomial.terms().all(|(monomial, _)| {
                monomial.iter().map(of_atom).sum::<i64>() + degree(monomial) as i64 == 2
            })
        };
        let has_dimensions = kinematics.products.iter().all(|(_, value)| is_square(value, &|_| 0))
            && families.list.iter().all(|family| {
                family
                    .propagators
                    .iter()
                    .all(|own| is_square(&own.form, &|monomial| family.names.degree(monomial)))
            });
        Self { list, has_dimensions }
    }

    fn find(&self, name: &str) -> Option<&Symbol> {
        self.list.iter().find(|symbol| symbol.name == name)
    }

    pub(super) fn unit(&self, name: &str) -> Result<Unit> {
        let with_dimension = || self.list.iter().filter(|symbol| symbol.mass_dimension > 0);
        let Some(symbol) = with_dimension().find(|symbol| symbol.name == name) else {
            return Err(unknown(
                "invariant with a mass dimension",
                name,
                with_dimension().map(|symbol| &*symbol.name),
            ));
        };
        if !self.has_dimensions {
            return Err(Error::input(format!(
                "`{name}` cannot be put back into a table, since a mass or a square is a plain number"
            )));
        }
        Ok(Unit { name: name.to_owned(), mass_dimension: symbol.mass_dimension })
    }

    /// Checks the names and the mass dimension of a coefficient, and puts a unit back into it.
    pub(super) fn complete<'a>(
        &self,
        sum: &mut Sum<'a>,
        wanted: i64,
        unit: Option<&'a Unit>,
    ) -> Result<(), Fault<'a>> {
        // A coefficient that has the unit was restored by Kira itself, or made with another unit.
        let unit =
            unit.filter(|unit| !sum.has(&mut |factor| factor.base == Base::Name(&unit.name)));
        let Some(dimension) = self.balance(sum, unit)?.filter(|&own| own != wanted) else {
            return Ok(());
        };
        let padding = padding(wanted - dimension, unit, &sum.factors[0])?;
        sum.multiply(padding);
        Ok(())
    }

    /// Gives all terms the mass dimension of the highest one, and returns that. A 0 has none.
    fn balance<'a>(
        &self,
        sum: &mut Sum<'a>,
        unit: Option<&'a Unit>,
    ) -> Result<Option<i64>, Fault<'a>> {
        let mut dimensions = SmallVec::<[Option<i64>; 16]>::new();
        for term in sum.terms_mut() {
            let mut total = Some(0);
            for factor in term {
                let own = match &mut factor.base {
                    Base::Sum(inner) => self.balance(inner, unit)?,
                    Base::Number(_) => Some(0).filter(|_| !factor.is_zero()),
                    Base::Name(name) | Base::Call(name) => {
                        Some(self.find(name).ok_or_else(|| self.unknown(name))?.mass_dimension)
                    }
                };
                total = total.zip(own).map(|(total, own)| total + own * i64::from(factor.power));
            }
            dimensions.push(total);
        }
        let highest = dimensions.iter().copied().max().flatten().filter(|_| self.has_dimensions);
        let Some(highest) = highest else { return Ok(None) };
        if dimensions.iter().flatten().any(|&own| own != highest) {
            let mut padded = Sum::default();
            for (term, own) in sum.terms().zip(dimensions) {
                let padding = padding(highest - own.unwrap_or(highest), unit, &term[0])?;
                padded.push_term(term[0].join, term.iter().cloned().chain(padding));
            }
            *sum = padded;
        }
        Ok(Some(highest))
    }

    fn unknown<'a>(&self, name: &'a str) -> Fault<'a> {
        let known =
            joined(self.list.iter().map(|symbol| &symbol.name).filter(|name| *name != "D"), ", ");
        Fault::new(
            name,
            format!(
                "the table is for other families, since those of the result have only the symbols {known}"
            ),
        )
    }

    pub fn translation(&self, crossing: &Crossing, vocabulary: &Vocabulary) -> Result<Translation> {
        let images = if crossing.0.is_sorted() {
            Some(Vec::new())
        } else {
            crossing.invariants(&vocabulary.families.kinematics)
        };
        let Some(images) = images else {
            return Err(Error::input(format!(
                "the products of the legs do not fix the invariants under crossing({})",
                joined(crossing.legs(), ",")
            )));
        };
        let crossed = |word: &str| match images.iter().find(|(name, _)| name == word) {
            Some((_, image)) => format!("({image})"),
            None => word.to_owned(),
        };
        let entry = |symbol: &Symbol| {
            (
                symbol.name.clone(),
                vocabulary.spell(&String::from_iter(words(&symbol.meaning).map(crossed))),
            )
        };
        Ok(Translation(self.list.iter().map(entry).collect()))
    }
}

/// The power of the unit that has this mass dimension, unless that is 0.
fn padding<'a>(
    missing: i64,
    unit: Option<&'a Unit>,
    place: &Factor<'a>,
) -> Result<Option<Factor<'a>>, Fault<'a>> {
    if missing == 0 {
        return Ok(None);
    }
    let power = |unit: &Unit| {
        i16::try_from(missing / unit.mass_dimension)
            .ok()
            .filter(|_| missing % unit.mass_dimension == 0)
    };
    match unit.and_then(|unit| Some((unit, power(unit)?))) {
        Some((unit, power)) => Ok(Some(Factor::new(Base::Name(&unit.name), power.into()))),
        None => Err(Fault::new(
            place.first_word(),
            "this has the wrong mass dimension: either an invariant was set to 1, which --unit must name, or the table is damaged or for other families",
        )),
    }
}

impl Translation {
    pub fn apply<'a>(&'a self, sum: &mut Sum<'a>) {
        let changes = self.0.iter().filter(|(name, meaning)| name != meaning);
        let parsed = |meaning| Sum::parse(meaning).expect("a polynomial prints as a formula");
        let changes = Vec::from_iter(changes.map(|(name, meaning)| (name, parsed(meaning))));
        sum.replace_names(&|name| {
            changes.iter().find(|(own, _)| *own == name).map(|(_, meaning)| meaning.clone())
        });
    }
}
