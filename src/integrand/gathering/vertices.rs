//! A rule at a node of a graph, as couplings times structures that other vertices may share.
//!
//! A structure is a procedure. Its arguments are the vertex's label, the number of the `fgchoice` that
//! it replaces, and for each end of the node its label and the momentum that leaves by it.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::rc::Rc;

use num_traits::One;
use rustc_hash::FxHashMap;

use super::coupling::Coupling;
use super::expansion::Number;
use super::lorentz::{self, Seat, Tensor};
use super::names::Names;
use super::rules::{Rule, RuleReader, Sum, spinor_pairs, title, twice_spin};
use crate::error::Result;
use crate::format::text::{defused, joined};
use crate::process::Setup;

/// With more, the couplings stay in the structure, since the parts of all vertices multiply.
const MOST_PARTS: usize = 2;

/// A coupling times a structure, each by its place.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub coupling: usize,
    pub structure: usize,
}

pub(super) struct Structure {
    /// The procedure after its name.
    text: String,
    /// The summed indices of one of its terms, at most.
    pub summed: usize,
    /// The vertices that have it.
    titles: BTreeSet<String>,
}

/// For each colour tensor.
pub(super) type Parts = Rc<[Vec<Part>]>;

#[derive(Default)]
pub(super) struct Vertices {
    pub sigma: Option<u8>,
    /// Whether a rule that was read needed that.
    pub has_sigma: bool,
    pub couplings: Vec<Coupling>,
    pub structures: Vec<Structure>,
    /// A `counterterm` with wildcards, for each that occurs.
    pub patterns: BTreeSet<String>,
    /// By the vertex's id.
    rules: BTreeMap<u32, Rule>,
    seated: FxHashMap<(u32, Seat), Parts>,
    /// The places of couplings and of structures, by their texts.
    places: FxHashMap<String, usize>,
}

/// A sum as couplings times sums whose first coefficient is 1.
fn split(sum: Sum) -> Vec<(Coupling, Sum)> {
    let mut parts = Vec::<(Coupling, Sum)>::new();
    for (product, coupling) in &sum {
        let ratio = |to: &Coupling| {
            Some(coupling.leading()? / to.leading()?).filter(|ratio| to.scaled(ratio) == *coupling)
        };
        match parts.iter_mut().find_map(|(own, terms)| Some((ratio(own)?, terms))) {
            Some((ratio, terms)) => drop(terms.insert(product.clone(), Coupling::number(ratio))),
            None => parts.push((coupling.clone(), [(product.clone(), Coupling::one())].into())),
        }
        if parts.len() > MOST_PARTS {
            let first = parts[0].0.leading().cloned().unwrap_or_else(Number::one);
            let scaled = sum.iter().map(|(own, it)| (own.clone(), it.scaled(&first.inv())));
            return vec![(Coupling::number(first.clone()), scaled.collect())];
        }
    }
    parts
}

impl Vertices {
    pub fn rule(&mut self, setup: &Setup, id: u32, names: &mut Names) -> Result<&Rule> {
        let (model, vertex, sigma) = (setup.model(), setup.vertex(id), self.sigma);
        Ok(match self.rules.entry(id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let stated = vertex.terms.iter().map(|term| term.structure.as_str());
                self.has_sigma |=
                    stated.chain(vertex.attribute("Lorentz")).any(|text| text.contains("Sigma"));
                new.insert(RuleReader { model, vertex, names, sigma }.read(id)?)
            }
        })
    }

    pub fn parts(
        &mut self,
        setup: &Setup,
        id: u32,
        seat: Seat,
        names: &mut Names,
    ) -> Result<Parts> {
        let key = (id, seat);
        if let Some(known) = self.seated.get(&key) {
            return Ok(known.clone());
        }
        let (seat, title) = (&key.1, title(setup.model(), setup.vertex(id)));
        let parts: Parts = match self.rule(setup, id, names)? {
            Rule::Sums(sums) => {
                let seated = Vec::from_iter(sums.iter().map(|sum| split(seated(sum, seat))));
                let mut part = |(coupling, terms): (Coupling, Sum)| {
                    let summed = terms.keys().map(|it| lorentz::summed(it)).max().unwrap_or(0);
                    let structure = self.structure(seat, &statement(&terms), summed, &title);
                    Part { coupling: self.coupling(coupling), structure }
                };
                seated.into_iter().map(|all| all.into_iter().map(&mut part).collect()).collect()
            }
            &Rule::Placeholder(ref head, tensors) => {
                let (head, coupling) = (head.clone(), self.coupling(Coupling::one()));
                let part = |tensor| {
                    let text = self.placeholder(setup, id, seat, &head, tensor)?;
                    Ok(vec![Part { coupling, structure: self.structure(seat, &text, 0, &title) }])
                };
                (1..=tensors).map(part).collect::<Result<_>>()?
            }
        };
        self.seated.insert(key, parts.clone());
        Ok(parts)
    }

    pub fn coupling(&mut self, coupling: Coupling) -> usize {
        *self.places.entry(coupling.to_string()).or_insert_with(|| {
            self.couplings.push(coupling);
            self.couplings.len() - 1
        })
    }

    fn structure(&mut self, seat: &Seat, body: &str, summed: usize, title: &str) -> usize {
        let ends = (1..=seat.places.len()).map(|end| format!(",L{end},Q{end}"));
        let text = format!("(V,O{})\n{body}#endprocedure\n\n", String::from_iter(ends));
        let place = *self.places.entry(text.clone()).or_insert_with(|| {
            self.structures.push(Structure { text, summed, titles: BTreeSet::new() });
            self.structures.len() - 1
        });
        self.structures[place].titles.insert(defused(title, &['`', '\'', '{', '}']));
        place
    }

    /// `counterterm(name, loops, orders…, tensor, …)`, then each leg's indices and the momentum that enters by it.
    fn placeholder(
        &mut self,
        setup: &Setup,
        id: u32,
        seat: &Seat,
        head: &str,
        tensor: usize,
    ) -> Result<String> {
        let (model, vertex) = (setup.model(), setup.vertex(id));
        let (mut arguments, mut wildcards, mut text) =
            (String::new(), String::new(), String::new());
        for ((leg, particle), place) in (1..).zip(model.legs(vertex)).zip(&seat.places) {
            let stems = [&[][..], &["spin"], &["lor"], &[], &["lor", "lorb"]];
            for stem in stems[twice_spin(particle)? as usize] {
                write!(arguments, ",{stem}`L{}'", place + 1).ok();
                write!(wildcards, ",{stem}w{leg}?").ok();
            }
            write!(arguments, ",-(`Q{}')", place + 1).ok();
            write!(wildcards, ",fgq{leg}?").ok();
        }
        self.patterns.insert(format!("counterterm({head},{tensor}{wildcards})"));
        writeln!(text, "  id fgchoice(`V',`O') = counterterm({head},{tensor}{arguments});").ok();
        text += "  #call countertermrules\n";
        for pair in spinor_pairs(model, vertex) {
            if seat.turned >> pair[0] & 1 == 1 {
                let [row, column] = pair.map(|leg| seat.places[usize::from(leg)] + 1);
                let ends = format!("spin`L{row}',spin`L{column}'");
                writeln!(text, "  id chain({ends},?a) = fgturned({ends},?a);").ok();
            }
        }
        Ok(text + "  #call chainsback\n")
    }

    pub fn procedures(&self) -> String {
        let procedure = |(place, Structure { text, titles, .. }): (usize, &Structure)| {
            let titles = String::from_iter(titles.iter().map(|title| format!("* Of {title}\n")));
            format!("{titles}#procedure vertex{place}{text}")
        };
        self.structures.iter().enumerate().map(procedure).collect()
    }
}

fn seated(sum: &Sum, seat: &Seat) -> Sum {
    let mut seated = Sum::new();
    for (product, coupling) in sum {
        let mut product = product.clone();
        let sign = if lorentz::seat(&mut product, seat) { -Number::one() } else { Number::one() };
        seated.entry(product).or_default().add(coupling, &sign);
    }
    seated.retain(|_, coupling| !coupling.is_zero());
    seated
}

fn statement(terms: &Sum) -> String {
    let term = |(product, coupling): (&Vec<Tensor>, &Coupling)| {
        let factors = [coupling.to_string()].into_iter().chain(product.iter().map(Tensor::text));
        format!("\n    +{}", joined(factors, "*"))
    };
    format!("  id fgchoice(`V',`O') ={};\n", String::from_iter(terms.iter().map(term)))
}
