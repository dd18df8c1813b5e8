//! `families.h`: FORM procedures that turn scalar products into powers of a family's denominators.
//!
//! Under a crossing, a family's external momenta are not the graph's. So the rules go over to vectors
//! of their own for them, and back before they put in the invariants.
//!
//! FORM compiles a statement whether or not it ever applies. So each family and each crossing has
//! procedures of its own, and a caller that knows which of them it needs can name them.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::names::FamilyNames;
use super::procedure;
use crate::error::{Error, Result};
use crate::family::{Crossing, Families, Family, Kinematics, Names, Polynomial, Vector};
use crate::format::families::crossings;
use crate::format::text::joined;

/// The preprocessor's variables for the tags of the families and the crossings that are wanted.
pub(super) const FAMILY_LIST: &str = "FEYNGRCFAMILYLIST";
pub(super) const CROSSING_LIST: &str = "FEYNGRCCROSSINGLIST";

/// What the names of a family's procedures end in.
pub(super) fn family_tag(place: usize) -> String {
    format!("family{}", place + 1)
}

/// What the names of a crossing's procedures end in. The legs count from 1.
pub(super) fn crossing_tag(legs: impl IntoIterator<Item = u32>) -> String {
    format!("crossing{}", joined(legs, "x"))
}

/// The statements that give each product of external momenta its value.
pub(super) fn invariant_rules(kinematics: &Kinematics, names: &FamilyNames) -> String {
    let rule = |(momenta, value): &(Vec<String>, Polynomial)| {
        format!("id {};\n", names.legal(format!("{} = {value}", momenta.join("."))))
    };
    kinematics.products.iter().map(rule).collect()
}

struct RuleWriter<'a> {
    families: &'a Families,
    kinematics: &'a Kinematics,
    names: FamilyNames,
    crossings: Vec<Crossing>,
    /// The external momenta of the graphs, and the vectors that stand for those of the families.
    of_graphs: Names,
    of_families: Names,
    /// The numbers of propagators that the families have.
    sizes: BTreeSet<usize>,
}

/// The text of `families.h`.
pub(crate) fn rules(families: &Families) -> Result<String> {
    let kinematics = &*families.kinematics;
    FamilyNames::check(families)?;
    let crossings = Crossing::all(kinematics, families.stored.crossings)?;
    if crossings.len() > 1 {
        check_constants(families)?;
    }
    let external = (1..=kinematics.independent.len()).map(|number| format!("[q{number}]"));
    let writer = RuleWriter {
        families,
        kinematics,
        names: FamilyNames::new(families, 0),
        crossings,
        of_graphs: kinematics.names(Vec::new()),
        of_families: Names { loops: Vec::new(), external: external.collect() },
        sizes: families.list.iter().map(|family| family.propagators.len()).collect(),
    };
    Ok([
        writer.declarations(),
        procedure("families", &writer.main()),
        procedure("familiesstep(PRODUCTS)", &writer.step()),
        writer.own_procedures(),
        crossings::form(families, &writer.names)?,
    ]
    .concat())
}

impl RuleWriter<'_> {
    fn most_propagators(&self) -> usize {
        self.sizes.last().copied().unwrap_or(1)
    }

    fn declarations(&self) -> String {
        let mut text = format!(
            "* feyngrc families. `#call families' takes a graph's scalar products into the powers of family(...).\n{}",
            self.names.declarations()
        );
        if !self.names.vectors.is_empty() {
            let vectors = self.names.vectors.iter().chain(&self.of_families.external);
            writeln!(text, "Vectors {};", joined(vectors, ",")).ok();
        }
        let places = || 1..=self.most_propagators();
        let denominators = joined(places().map(|place| format!("[D{place}],[n{place}]")), ",");
        let powers = joined(places().map(|place| format!("[x{place}]")), ",");
        text + &format!("Symbols [F],{denominators};\nSymbols {powers};\n{}\n", self.full_lists())
    }

    /// Calls the procedure with this prefix for each tag in one of the two lists.
    fn call_each(&self, prefix: &str, list: &str) -> String {
        if self.families.list.is_empty() {
            return String::new();
        }
        format!("#do FEYNGRCTAG = {{`{list}'}}\n#call {prefix}`FEYNGRCTAG'\n#enddo\n")
    }

    /// The body of the procedure `families`.
    fn main(&self) -> String {
        let Self { families, kinematics, names, .. } = self;
        let mut text = names.fingerprint_check();
        text += "id shift(?a) = replace_(?a);\n";
        if !families.stored.crossings && !kinematics.legs.is_empty() {
            let identity = joined(1..=kinematics.legs.len(), ",");
            writeln!(text, "if (count(crossing,1) > match(crossing({identity}))) exit \"A graph is crossed, and families.h was made without --crossings.\";").ok();
        }
        if let Some(leg) = kinematics.eliminated {
            let value = self.of_graphs.spell(Vector::of_external(kinematics.momentum(leg)));
            let rule = names.legal(format!("{},{value}", kinematics.momenta[leg]));
            writeln!(text, "Multiply replace_({rule});").ok();
        }
        text += &invariant_rules(kinematics, names);
        text += ".sort:routing;\n";
        text += &self.calls_of_steps();
        text += &self.lowering_of_powers();
        if families.list.iter().any(|family| family.cut_places().next().is_some()) {
            text += &self.call_each("cuts", FAMILY_LIST);
        }
        text + ".sort:powers;\n" + &self.full_lists()
    }

    /// Makes the next call of `families` one for all families and crossings.
    fn full_lists(&self) -> String {
        let families = joined((0..self.families.list.len()).map(family_tag), ",");
        let crossings = joined(self.crossings.iter().map(Crossing::legs).map(crossing_tag), ",");
        format!(
            "#redefine {FAMILY_LIST} \"{families}\"\n#redefine {CROSSING_LIST} \"{crossings}\"\n"
        )
    }

    /// A rule is applied once to each power of a product, and not to each term that has it. The products
    /// of two loop momenta give few terms, so they go first, and together.
    fn calls_of_steps(&self) -> String {
        let products = self.families.list.iter().flat_map(|family| family.names.products());
        let products = BTreeSet::from_iter(products);
        let is_mixed = |product: &&Vec<String>| {
            product.iter().any(|name| self.of_graphs.external.contains(name))
        };
        let (mixed, of_loops): (Vec<_>, Vec<_>) = products.iter().partition(is_mixed);
        let mut text = String::new();
        for step in [&of_loops[..]].into_iter().chain(mixed.chunks(1)) {
            if !step.is_empty() {
                let products = step.iter().map(|product| self.names.legal(product.join(".")));
                writeln!(text, "#call familiesstep({})", joined(products, "\\,")).ok();
            }
        }
        text
    }

    /// Takes the denominators in the numerator into the powers of `family`.
    fn lowering_of_powers(&self) -> String {
        let denominators = (1..=self.most_propagators()).map(|place| format!("[D{place}]"));
        let mut text = format!(
            "Bracket family,{};\n.sort:scalar products;\nKeep Brackets;\n",
            joined(denominators, ",")
        );
        for &size in &self.sizes {
            let before = joined((1..=size).map(|place| format!("[n{place}]?")), ",");
            let factors = joined((1..=size).map(|place| format!("[D{place}]^[x{place}]?")), "*");
            let after = joined((1..=size).map(|place| format!("[n{place}]-[x{place}]")), ",");
            writeln!(text, "id family([F]?,{before})*{factors} = family([F],{after});").ok();
        }
        text
    }

    /// The body of the procedure `familiesstep`, which replaces some of the scalar products.
    fn step(&self) -> String {
        format!(
            "Bracket family,crossing,`PRODUCTS';\n.sort:one step;\nKeep Brackets;\nTerm;\n{}{}Sort;\n{}{}EndTerm;\n",
            self.call_each("enter", CROSSING_LIST),
            self.call_each("products", FAMILY_LIST),
            self.call_each("leave", CROSSING_LIST),
            invariant_rules(self.kinematics, &self.names)
        )
    }

    /// The procedures of each crossing and of each family.
    fn own_procedures(&self) -> String {
        let mut text = String::new();
        for crossing in &self.crossings {
            let tag = crossing_tag(crossing.legs());
            let enter =
                self.exchange(crossing, &crossing.inverse(), &self.of_graphs, &self.of_families);
            let leave = self.exchange(crossing, crossing, &self.of_families, &self.of_graphs);
            text += &procedure(&format!("enter{tag}"), &enter);
            text += &procedure(&format!("leave{tag}"), &leave);
        }
        let has_cuts = self.families.list.iter().any(|family| family.cut_places().next().is_some());
        for (place, family) in self.families.list.iter().enumerate() {
            let tag = family_tag(place);
            text += &procedure(&format!("products{tag}"), &self.products(family));
            if has_cuts {
                text += &procedure(&format!("cuts{tag}"), &self.lost_cuts(family));
            }
        }
        text
    }

    /// In the terms with the crossing `at`, replaces one set of vectors by their images in the other.
    fn exchange(&self, at: &Crossing, map: &Crossing, from: &Names, to: &Names) -> String {
        if from.external.is_empty() {
            return String::new();
        }
        let images = map.images(self.kinematics);
        let pair = |(name, &image)| format!("{name},{}", to.spell(Vector::of_external(image)));
        let pairs = self.names.legal(joined(from.external.iter().zip(&images).map(pair), ","));
        format!("if (match(crossing({}))) Multiply replace_({pairs});\n", joined(at.legs(), ","))
    }

    /// The statements that express each scalar product with a loop momentum by the family's
    /// denominators.
    fn products(&self, family: &Family) -> String {
        let symbol = |name: &String| {
            let external = family.names.external.iter().position(|own| own == name);
            match (name.strip_prefix('#'), external) {
                (Some(place), _) => format!("[D{place}]"),
                (_, Some(index)) => self.of_families.external[index].clone(),
                _ => self.names.legal(name.clone()),
            }
        };
        let spell = |monomial: &[String]| {
            let (momenta, others) = family.factors(monomial);
            let mut factors = Vec::from_iter(others.into_iter().map(symbol));
            if !momenta.is_empty() {
                factors.push(joined(momenta.into_iter().map(symbol), "."));
            }
            factors.join("*")
        };
        let values = family.products().ok().expect("a family that was read is complete");
        let mut text =
            format!("if (match(family({},?a)));\n", self.names.legal(family.name.to_string()));
        for (product, value) in family.names.products().iter().zip(&values) {
            writeln!(text, "  id {} = {};", spell(product), value.spelt(spell)).ok();
        }
        text + "endif;\n"
    }

    /// The statements that drop an integral once it has lost a cut denominator, since it then
    /// vanishes.
    fn lost_cuts(&self, family: &Family) -> String {
        let name = self.names.legal(family.name.to_string());
        let mut text = String::new();
        for cut in family.cut_places() {
            let power =
                |place| format!("[n{}]?{}", place + 1, if place == cut { "neg0_" } else { "" });
            let powers = joined((0..family.propagators.len()).map(power), ",");
            writeln!(text, "id family({name},{powers}) = 0;").ok();
        }
        text
    }
}

/// Refuses a propagator with an invariant such as s. A crossing changes it, and these rules would
/// not.
fn check_constants(families: &Families) -> Result<()> {
    let kinematics = &families.kinematics;
    let squares = Vec::from_iter(kinematics.legs.iter().map(|&leg| kinematics.square(leg)));
    let changes = |name: &&String| {
        let occurs_in = |value: &Polynomial| value.atoms().any(|atom| atom == *name);
        kinematics.products.iter().any(|(_, value)| occurs_in(value))
            && !squares.iter().any(occurs_in)
    };
    let propagators = families.list.iter().flat_map(|family| &family.propagators);
    match propagators.flat_map(|propagator| propagator.form.atoms()).find(changes) {
        Some(name) => Err(Error::input(format!(
            "a propagator has the invariant {name}, so there are no FORM rules for its crossings"
        ))
        .with_help("write it as a scalar product of external momenta")),
        None => Ok(()),
    }
}
