//! Massless propagators as the input of Forcer (Ruijl, Ueda and Vermaseren, arXiv:1704.06650).
//!
//! Forcer takes the vertices of a graph, whose lines are `p1`, `p2`, … and whose leg is `Q`. It sets
//! Q² = 1, and with its MS-bar factors our integral of L loops with the powers a is
//! [i/(16π²) (4π e^−γ)^ε (−p²)^(2−ε)]^L (p²)^(−Σa) times Forcer's.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Write;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::{ExportSource, Files, Part, Splitting};
use crate::error::{Error, Result};
use crate::family::{
    Families, Family, Kinematics, Polynomial, Propagator, ScalarIntegral, TopSector, Vector,
};
use crate::format::computed::ResultFormat;
use crate::format::text::joined;
use crate::reduction::result::Term;
use crate::syntax::words;

const MOST_LOOPS: usize = 4;
/// Those that `series.h` declares.
const SYMBOLS: &str =
    "eps,loopfactor,z2,z3,z4,z5,z6,z7,z8,z5z3,z9,z10,z7z3,z11,z5z3z3,z12,z9z3,z6z4z1z1";

pub(super) fn check(families: &Families, format: ResultFormat) -> Result<()> {
    let is_massless = |family: &Family| {
        let is_scalar_product = |own: &Propagator| {
            own.form
                .terms()
                .all(|(monomial, _)| monomial.len() == 2 && family.names.degree(monomial) == 2)
        };
        family.propagators.iter().all(|own| {
            own.ordinary.as_ref().map_or_else(|| is_scalar_product(own), |line| line.mass.is_zero())
        })
    };
    let problem = if families.kinematics.legs.len() != 2 {
        "takes only integrals with one external momentum, which have two legs"
    } else if families.list.iter().any(|family| family.cuts != 0) {
        "takes no cuts"
    } else if !families.list.iter().all(is_massless) {
        "takes only massless lines, as with --mass all=0"
    } else if families.list.iter().any(|family| family.names.loops.len() > MOST_LOOPS) {
        "takes no more than four loops"
    } else if format != ResultFormat::Form {
        "is a FORM program, so it needs a result in the format `form`"
    } else {
        return Ok(());
    };
    Err(Error::input(format!("Forcer {problem}")))
}

/// The graphs that the integrals are stated in.
struct Graphs<'a> {
    families: &'a Families,
    /// The top sectors of each family that has been met, with the smallest first.
    tops: BTreeMap<usize, Vec<TopSector>>,
    /// The family and the sector of each graph.
    used: IndexSet<(usize, u128)>,
}

impl Graphs<'_> {
    /// A numerator that is a line of the graph needs no multiplying out, so a top sector is best.
    fn number_for(&mut self, integral: &ScalarIntegral) -> usize {
        let family = &self.families.list[integral.family];
        let tops = self.tops.entry(integral.family).or_insert_with(|| {
            let mut tops = family.top_sectors(&self.families.kinematics).0;
            tops.sort_by_key(|top| top.lines.len());
            tops
        });
        let own = integral.sector();
        let top = tops.iter().map(|top| u128::from(top.number)).find(|top| own & !top == 0);
        self.used.insert_full((integral.family, top.unwrap_or(own))).0 + 1
    }

    /// The statements that turn each `[integral]` into vertices and scalar products.
    fn procedure(&self) -> Result<String> {
        let mut text = "#procedure graphs\n".to_owned();
        let mut squares = BTreeMap::<usize, String>::new();
        for (number, &(family, sector)) in (1..).zip(&self.used) {
            let (family, kinematics) = (&self.families.list[family], &*self.families.kinematics);
            let Some(graph) = family.graph_of(sector, kinematics) else {
                return Err(Error::input(format!(
                    "Forcer needs a graph, and none was found for the sector {sector} of {}",
                    family.name
                )));
            };
            let lines = Lines::new(family, &graph, kinematics);
            let wildcards =
                joined((1..=family.propagators.len()).map(|place| format!("[n{place}]?")), ",");
            write!(text, "id [integral]({number},{wildcards}) = {}", lines.vertices(&graph)).ok();
            for (place, propagator) in (1..).zip(&family.propagators) {
                match lines.name_of(place - 1) {
                    Some(line) => write!(text, "*{line}.{line}^-[n{place}]"),
                    None => {
                        let square = lines.scalar_products(propagator, family)?;
                        writeln!(
                            squares.entry(place).or_default(),
                            "id [square]({number},{place}) = {square};"
                        )
                        .ok();
                        write!(text, "*[square]({number},{place})^-[n{place}]")
                    }
                }
                .ok();
            }
            text += ";\n";
        }
        // One numerator at a time is multiplied out, so that terms can merge in between.
        text.extend(squares.into_values().map(|statements| statements + ".sort\n"));
        Ok(text + "#endprocedure\n")
    }
}

/// Forcer's momenta for one graph.
struct Lines {
    /// The place of each line among the family's propagators.
    places: Vec<usize>,
    /// The name and the value of each line's momentum, and then of the leg's.
    momenta: Vec<(String, Vector)>,
}

impl Lines {
    fn new(family: &Family, graph: &TopSector, kinematics: &Kinematics) -> Self {
        let places = Vec::from_iter(graph.lines.iter().filter_map(|line| line.place));
        let values = places
            .iter()
            .filter_map(|&place| Some(family.propagators[place].ordinary.as_ref()?.momentum));
        let mut momenta = Vec::from_iter((1..).map(|number| format!("p{number}")).zip(values));
        momenta.push(("Q".to_owned(), Vector::of_external(kinematics.legs[0])));
        Self { places, momenta }
    }

    fn name_of(&self, place: usize) -> Option<&str> {
        self.places.iter().position(|&own| own == place).map(|line| &*self.momenta[line].0)
    }

    /// Each has the momenta that enter it.
    fn vertices(&self, graph: &TopSector) -> String {
        let vertices = graph.vertices().into_iter().map(|vertex| {
            let legs = vertex.legs.iter().map(|&leg| if leg == 0 { "Q" } else { "-Q" }.to_owned());
            let lines = vertex.propagators.iter().filter_map(|&(place, sign)| {
                Some(format!("{}{}", if sign < 0 { "-" } else { "" }, self.name_of(place)?))
            });
            format!("vx({})", joined(legs.chain(lines), ","))
        });
        joined(vertices, "*")
    }

    /// The shortest sum of lines that a momentum is.
    fn shortest_sum(&self, wanted: Vector) -> Result<Polynomial> {
        const MOST_SUMS: usize = 1 << 20;
        let mut queue = VecDeque::from([(Vector::default(), Vec::new())]);
        let mut seen = FxHashSet::default();
        while let Some((value, terms)) = queue.pop_front().filter(|_| seen.len() < MOST_SUMS) {
            if value == wanted {
                return Ok(Polynomial::linear(terms.into_iter()));
            }
            for ((name, momentum), sign) in
                self.momenta.iter().flat_map(|line| [(line, 1), (line, -1)])
            {
                if seen.insert(value + *momentum * sign) {
                    queue.push_back((
                        value + *momentum * sign,
                        [&terms[..], &[(name.as_str(), sign)]].concat(),
                    ));
                }
            }
        }
        Err(Error::input(
            "a numerator of these families is no sum of the momenta of Forcer's lines",
        ))
    }

    /// A numerator that is no line of the graph. One that is a square loses its sign, as the lines do.
    fn scalar_products(&self, propagator: &Propagator, family: &Family) -> Result<String> {
        let mut sum = Polynomial::default();
        if let Some(line) = &propagator.ordinary {
            sum = self.shortest_sum(line.momentum)?.power(2);
        } else {
            for (monomial, factor) in propagator.form.terms() {
                let of_name = |name: &String| {
                    self.shortest_sum(
                        family.names.linear(&Polynomial::symbol(name)).unwrap_or_default(),
                    )
                };
                sum.add_multiple(&(of_name(&monomial[0])? * of_name(&monomial[1])?), factor);
            }
        }
        Ok(sum.spelt(|momenta| momenta.join(".")))
    }
}

pub(super) fn files(source: &ExportSource) -> Result<Files> {
    let vocabulary = source.vocabulary;
    let families = &vocabulary.families;
    let square =
        vocabulary.spell(&families.kinematics.square(families.kinematics.legs[0]).to_string());
    let splitting = Splitting {
        variables: vec![(&vocabulary.dimension, "4-2*ep".to_owned())],
        format: ResultFormat::Form,
    };
    let normalisation = |term: &Term| {
        let Some(own) = &term.key.integral else { return "1".to_owned() };
        let loops = source.loops(term) as i64;
        format!(
            "{}*i_^{loops}*({square})^({})",
            own.integral.sign(families),
            2 * loops - own.integral.total_power()
        )
    };

    let mut graphs = Graphs { families, tops: BTreeMap::new(), used: IndexSet::new() };
    let mut labels = IndexSet::new();
    let mut input = "Local result = 0".to_owned();
    for (term, parts) in source.result.terms.iter().zip(source.parts(&splitting, normalisation)?) {
        input += "\n+";
        // The two legs have the same square, so a crossing changes nothing.
        if let Some(own) = &term.key.integral {
            write!(
                input,
                "[integral]({},{})*",
                graphs.number_for(&own.integral),
                joined(&own.integral.powers, ",")
            )
            .ok();
        }
        input += "(0";
        for Part { label, is_imaginary, function } in parts {
            if let Some(name) =
                words(&label).find(|word| SYMBOLS.split(',').any(|own| own == *word))
            {
                return Err(Error::input(format!(
                    "the result has a symbol `{name}`, which Forcer's series has a use for"
                )));
            }
            let label = format!(
                "{}loopfactor^{}*{label}",
                if is_imaginary { "i_*" } else { "" },
                source.loops(term)
            );
            write!(input, "\n  +[label]({})*({})", labels.insert_full(label).0 + 1, function.0)
                .ok();
        }
        input += ")";
    }
    input += ";\n\n";
    input += &graphs.procedure()?;
    writeln!(input, "\n#define LABELS \"{}\"", labels.len()).ok();
    for (number, label) in (1..).zip(labels) {
        writeln!(input, "#define LABEL{number} \"{label}\"").ok();
    }

    let places = families.list.iter().map(|family| family.propagators.len()).max().unwrap_or(1);
    let program = include_str!("forcer.frm")
        .replace("@POWERS@", &joined((1..=places).map(|place| format!("[n{place}]")), ","))
        .replace("@SYMBOLS@", SYMBOLS)
        .replace("@SQUARE@", &square);
    Ok(vec![("run.frm".to_owned(), program), ("input.h".to_owned(), input)])
}
