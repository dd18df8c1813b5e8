//! Conditions as the statements of a process file, such as `Bridges[t]=0;`.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::ParticleId;
use crate::process::request::count::{Condition, Count, Measure, Place, Weights};
use crate::process::{Bound, Process};
use crate::syntax::statements::{Relation, Statement, Statements, Value, count, whole_number};
use crate::syntax::{Source, unknown};

pub(in crate::process) const KEYWORDS: [&str; 11] = [
    "Lines",
    "Chords",
    "Bridges",
    "RegularBridges",
    "SingularBridges",
    "Channel",
    "LineSum",
    "VertexSum",
    "Vertices",
    "LegVertices",
    "OwnLegVertices",
];

impl Process {
    /// Adds the conditions of a text such as `Bridges[t]=0` or `Channel[{1,2},Z]>=1; Chords!=2..4`.
    pub fn select(&mut self, statements: &str) -> Result<&mut Self> {
        let source = Source::new("selection", &format!("{statements};"));
        let mut statements = Statements::new(&source);
        while let Some(statement) = statements.read()? {
            self.apply_selection(&source, &statement)
                .map_err(|error| source.locate(statement.key, error))?;
        }
        Ok(self)
    }

    pub(in crate::process) fn apply_selection(
        &mut self,
        source: &Source,
        statement: &Statement,
    ) -> Result<&mut Self> {
        let Some(keyword) = KEYWORDS.into_iter().find(|keyword| statement.is(keyword)) else {
            return Err(unknown("selection", statement.key, KEYWORDS));
        };
        let (legs, others) = match (keyword, &statement.subjects[..]) {
            ("Channel", [legs, particles @ ..]) => (legs.words(source)?, particles),
            ("LegVertices" | "OwnLegVertices" | "Vertices", legs) => {
                (words(source, legs)?, &[][..])
            }
            (_, all) => (Vec::new(), all),
        };
        let number = |word| Ok(count(source, word, "this", limits::NODES as i64)? as usize);
        let legs = legs.into_iter().map(number).collect::<Result<Vec<_>>>()?;
        let names = words(source, others)?;
        let counted = match (keyword, &names[..], &legs[..]) {
            ("Lines", names, _) => Count::Lines(names),
            ("Chords", names, _) => Count::Chords(names),
            ("Bridges", names, _) => Count::Bridges(names),
            ("RegularBridges", names, _) => Count::RegularBridges(names),
            ("SingularBridges", names, _) => Count::SingularBridges(names),
            ("Channel", particles, legs) => Count::Channel { legs, particles },
            ("LegVertices", _, legs) => Count::LegVertices(legs),
            ("OwnLegVertices", _, legs) => Count::OwnLegVertices(legs),
            ("LineSum", [name], _) => Count::LineSum(name),
            ("VertexSum", [name], _) => Count::VertexSum(name),
            ("Vertices", _, &[legs]) => Count::Vertices(legs),
            _ => {
                return Err(Error::input(format!(
                    "`{keyword}` needs exactly one item in brackets"
                )));
            }
        };
        self.add_condition(
            counted,
            bound(source, statement)?,
            statement.relation == Relation::Unequal,
        )
    }

    pub(in crate::process) fn selection_statements<'a>(
        &self,
        name: &dyn Fn(ParticleId) -> &'a str,
    ) -> Vec<String> {
        let legs = |set: u64| -> Vec<String> {
            (0..limits::NODES)
                .filter(|leg| set >> leg & 1 == 1)
                .map(|leg| (leg + 1).to_string())
                .collect()
        };
        let statements = |Condition { measure, bound, is_inverse, .. }: &Condition| {
            let (keyword, subjects) = match measure {
                Measure::Lines(_, Weights::Function(function, _)) => {
                    ("LineSum", vec![function.clone()])
                }
                Measure::Lines(place, weights) => {
                    let (keyword, mut subjects) = match place {
                        Place::Anywhere => ("Lines", Vec::new()),
                        Place::Chord => ("Chords", Vec::new()),
                        Place::Bridge => ("Bridges", Vec::new()),
                        Place::RegularBridge => ("RegularBridges", Vec::new()),
                        Place::SingularBridge => ("SingularBridges", Vec::new()),
                        Place::Channel(set) => {
                            ("Channel", vec![format!("{{{}}}", legs(*set).join(","))])
                        }
                    };
                    if let Weights::Named(named) = weights {
                        subjects.extend(named.iter().map(|&id| name(id).to_owned()));
                    }
                    (keyword, subjects)
                }
                Measure::Order(coupling) => {
                    ("VertexSum", vec![self.model.couplings()[*coupling].clone()])
                }
                Measure::VertexSum(function, _) => ("VertexSum", vec![function.clone()]),
                Measure::Vertices(degree) => ("Vertices", vec![degree.to_string()]),
                Measure::LegVertices { legs: set, own: false } => ("LegVertices", legs(*set)),
                Measure::LegVertices { legs: set, own: true } => ("OwnLegVertices", legs(*set)),
            };
            let key = if subjects.is_empty() {
                keyword.to_owned()
            } else {
                format!("{keyword}[{}]", subjects.join(","))
            };
            let relation = if *is_inverse { "!=" } else { "=" };
            let end = |end: i32| {
                if i64::from(end.abs()) > limits::PROCESS_ORDER {
                    String::new()
                } else {
                    end.to_string()
                }
            };
            match bound.exact() {
                Some(value) => format!("{key}{relation}{value}"),
                None if *is_inverse || bound.ends().is_some() => {
                    format!("{key}{relation}{}..{}", end(bound.least()), end(bound.most()))
                }
                None => bound.statements(&key).pop().unwrap_or(format!("{key}=..")),
            }
        };
        self.request.conditions.iter().map(statements).collect()
    }
}

fn words<'a>(source: &Source, values: &[Value<'a>]) -> Result<Vec<&'a str>> {
    values.iter().map(|value| value.word(source)).collect()
}

/// Whether the statement is in a form that only a condition can have.
pub(in crate::process) fn is_range_or_inverse(statement: &Statement) -> bool {
    statement.relation == Relation::Unequal || statement.written().contains("..")
}

/// Reads `<=4`, `=2` or `=2..4`. Either end of a range may be left out.
fn bound(source: &Source, statement: &Statement) -> Result<Bound> {
    let Some(value) = &statement.value else {
        return Err(Error::input(format!(
            "`{}` needs `=`, `!=`, `<=` or `>=` and a number",
            statement.key
        )));
    };
    let word = value.word(source)?;
    let most = limits::PROCESS_ORDER;
    let number = |word: &str| {
        whole_number(source, word, "a bound", -most..=most).map(|number| Some(number as i32))
    };
    let end = |word: &str| if word.is_empty() { Ok(None) } else { number(word) };
    Ok(match (statement.relation, word.split_once("..")) {
        (Relation::AtMost, _) => Bound::signed(None, number(word)?),
        (Relation::AtLeast, _) => Bound::signed(number(word)?, None),
        (_, Some((least, most))) => Bound::signed(end(least)?, end(most)?),
        (_, None) => Bound::signed(number(word)?, number(word)?),
    })
}
