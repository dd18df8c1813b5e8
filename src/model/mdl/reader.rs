//! Reads a `.mdl`, after those that it includes.

use rustc_hash::FxHashSet;

use super::parameters::{self, Parameter};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::loading::builder::Builder;
use crate::model::names::Names;
use crate::model::particle::{is_zero, parse_charge};
use crate::model::{Attributes, Dialect, Mass, Model, Particle, ParticleKind, Vertex, attribute};
use crate::model::{INTEGRATED_OUT, gauge, loading::library};
use crate::syntax::statements::{Statement, Statements, count, whole_number};
use crate::syntax::{Source, nearest, resembling, unknown};

const BLOCK_STARTS: [&str; 3] = ["Particle", "Vertex", "Mend"];
const PARTICLE_KEYWORDS: [&str; 13] = [
    "Antiparticle",
    "PType",
    "Charge",
    "Color",
    "Mass",
    "Width",
    "MValue",
    "WValue",
    "PCode",
    "KFCode",
    "Massless",
    "Massive",
    "Goldstone",
];
const VERTEX_KEYWORDS: [&str; 9] =
    ["FName", "FValue", "FType", "Color", "Colour", "Lorentz", "Coupling", "Loop", "Pairs"];
pub(super) const KINDS: [(&str, ParticleKind); 5] = [
    ("Scalar", ParticleKind::Scalar),
    ("Vector", ParticleKind::Vector),
    ("Fermion", ParticleKind::Fermion),
    ("Majorana", ParticleKind::Majorana),
    ("Ghost", ParticleKind::Ghost),
];

const KEYWORDS: [&str; 10] = [
    "Version",
    "Include",
    "Order",
    "Parameter",
    "KeepVanishing",
    "Gauges",
    INTEGRATED_OUT,
    "Particle",
    "Vertex",
    "Mend",
];
/// No result depends on these, so a model's own keyword may resemble them.
const DESCRIPTIVE_KEYWORDS: [&str; 9] =
    ["Version", "Gauges", "Width", "WValue", "PCode", "KFCode", "FName", "FValue", "FType"];
/// The greatest depth of `Include`. It also ends models that include each other in a circle.
const MOST_INCLUDES: usize = 16;

pub(in crate::model) fn read(mut builder: Builder, source: &Source) -> Result<Model> {
    let included = included(&mut builder, source)?;
    let mut parameters = Vec::new();
    for source in included.iter().rev().chain([source]) {
        let couplings = builder.contents.couplings.len();
        let vertices = builder.contents.vertices.len();
        let first_parameter = parameters.len();
        MdlReader {
            source,
            builder: &mut builder,
            warned: FxHashSet::default(),
            couplings,
            vertices,
        }
        .read(&mut parameters)?;
        for parameter in &mut parameters[first_parameter..] {
            parameter.known_particles = builder.contents.particles.len();
        }
    }
    parameters::apply(&mut builder, &parameters)?;
    builder.finish(source, Dialect::Mdl)
}

/// The model that this one includes, the one which that includes, and so on.
fn included(builder: &mut Builder, source: &Source) -> Result<Vec<Source>> {
    let mut all = Vec::new();
    let mut file = builder.contents.files.first().cloned();
    loop {
        let last = all.last().unwrap_or(source);
        let Some(first) = Statements::new(last).read()?.filter(|statement| statement.is("Include"))
        else {
            return Ok(all);
        };
        let name = first.word(last)?;
        if all.len() == MOST_INCLUDES {
            return Err(
                last.error(name, "the models include each other too deeply, or in a circle")
            );
        }
        let (next, next_file) = library::included(builder, name, file.as_deref())
            .map_err(|error| last.locate(name, error))?;
        if let Some(path) = &next_file {
            builder.contents.files.push(path.clone());
        }
        file = next_file;
        all.push(next);
    }
}

/// Takes the spin, the mass, the width and the PDG code from a particle's keywords.
fn describe(particle: &mut Particle) {
    let mass = |symbol: &str, value: &str, flags: &[&str]| {
        let vanishes = particle.attribute(value).is_some_and(is_zero)
            || flags.iter().any(|flag| particle.attribute(flag).is_some());
        let mass = Mass::named(particle.attribute(symbol).or(vanishes.then_some("0"))?);
        Some(Mass { is_zero: mass.is_zero || vanishes, ..mass })
    };
    let (mut mass, width) = (mass("Mass", "MValue", &["Massless"]), mass("Width", "WValue", &[]));
    if let Some(mass) = &mut mass {
        mass.is_zero &= particle.attribute("Massive").is_none();
    }
    // GRACE has PYTHIA's name for the code, which is the PDG's.
    let pdg_code = particle.attribute("KFCode").and_then(|code| code.parse().ok());
    let details = &mut particle.details;
    details.mass = mass;
    details.width = width;
    details.pdg_code = pdg_code;
    details.twice_spin = Some(particle.kind.twice_spin());
}

/// Reads the statements of one `.mdl` file into a model.
struct MdlReader<'a, 'b> {
    source: &'a Source,
    builder: &'b mut Builder,
    /// The unknown keywords that have had their warning.
    warned: FxHashSet<String>,
    /// The number of couplings that the included models have.
    couplings: usize,
    /// The number of vertices that the included models have.
    vertices: usize,
}

impl<'a> MdlReader<'a, '_> {
    fn read(mut self, parameters: &mut Vec<Parameter<'a>>) -> Result<()> {
        let source = self.source;
        let mut statements = Statements::new(source);
        for place in 0.. {
            let Some(found) = statements.read()? else {
                return Err(source
                    .error(source.end(), "the model ends without `Mend;`")
                    .with_help("is the file cut short?"));
            };
            if found.is("Mend") {
                break;
            } else if found.is("Include") {
                if place > 0 {
                    return Err(
                        source.error(found.key, "only the first statement can be `Include`")
                    );
                }
            } else if found.is("Order") {
                self.couplings(&found)?;
            } else if found.is("Parameter") {
                parameters.push(Parameter::of(source, &found)?);
            } else if found.is("Particle") {
                self.particle(&found, &statements.block(&found, "Pend", &BLOCK_STARTS)?)?;
            } else if found.is("Vertex") {
                self.vertex(&found, &statements.block(&found, "Vend", &BLOCK_STARTS)?)?;
            } else if found.is("Pend") || found.is("Vend") {
                return Err(source
                    .error(found.key, format!("this `{}` closes nothing", found.key))
                    .with_help("is the `Particle=` or `Vertex=` before it misspelt?"));
            } else {
                if found.is("Gauges") {
                    self.builder.contents.ufo.gauges = Some(self.gauges(&found)?);
                } else if found.is(INTEGRATED_OUT) {
                    self.check_fermions(&found)?;
                }
                let kept = self.keep(&found, &KEYWORDS, &[])?;
                self.builder
                    .add_attribute(kept)
                    .map_err(|error| source.locate(found.key, error))?;
            }
        }
        match statements.read()? {
            Some(found) => Err(source.error(found.key, "nothing may follow `Mend;`")),
            None => Ok(()),
        }
    }

    /// The statement as an attribute. Later GRACE models have more keywords, so any is kept, unless it
    /// is nearly one that matters and that its `block` lacks.
    fn keep(
        &mut self,
        statement: &Statement,
        known: &[&str],
        block: &[Statement],
    ) -> Result<(String, String)> {
        let source = self.source;
        let key = statement.key;
        if !known.iter().any(|keyword| statement.is(keyword)) {
            let is_missed = |keyword: &&str| {
                !DESCRIPTIVE_KEYWORDS.contains(keyword)
                    && !block.iter().any(|statement| statement.is(keyword))
            };
            let meant = nearest(key, known.iter().copied());
            if let Some(meant) = meant.filter(is_missed) {
                return Err(source
                    .error(key, format!("the keyword `{key}` is unknown"))
                    .with_help(format!(
                        "did you mean `{meant}`? If not, give your own keyword another name"
                    )));
            }
            if self.warned.insert(key.to_lowercase()) {
                let warning = source
                    .error(key, format!("the keyword `{key}` is unknown; it is kept but not used"));
                self.builder.warn(|| match meant {
                    Some(meant) => warning.with_help(format!("did you mean `{meant}`?")),
                    None => warning,
                });
            }
        }
        Ok((key.to_owned(), statement.written()))
    }

    /// The gauges that `Gauges={…};` allows, by their codes in a UFO.
    fn gauges(&self, statement: &Statement) -> Result<Vec<i32>> {
        let code = |word: &str| match word.to_lowercase().as_str() {
            "unitary" => Ok(gauge::UNITARY),
            "feynman" => Ok(gauge::FEYNMAN),
            _ => Err(self.source.locate(word, unknown("gauge", word, ["Feynman", "Unitary"]))),
        };
        statement.words(self.source)?.into_iter().map(code).collect()
    }

    fn check_fermions(&self, statement: &Statement) -> Result<()> {
        for name in statement.words(self.source)? {
            let id = self.builder.leg(self.source, name)?;
            if !self.builder.contents.particles[usize::from(id)].kind.anticommutes() {
                return Err(self.source.error(name, format!("`{name}` is no fermion")));
            }
        }
        Ok(())
    }

    fn couplings(&mut self, statement: &Statement) -> Result<()> {
        let source = self.source;
        if self.builder.contents.couplings.len() > self.couplings {
            return Err(source.error(statement.key, "`Order` is given twice"));
        }
        let mut seen = FxHashSet::from_iter(
            self.builder.contents.couplings.iter().map(|coupling| coupling.to_lowercase()),
        );
        for name in statement.words(source)? {
            // Couplings serve as keywords, and keywords have no case.
            if !seen.insert(name.to_lowercase()) {
                return Err(source.error(name, format!("the coupling `{name}` is declared twice")));
            }
            self.builder.add_coupling(name).map_err(|error| source.locate(name, error))?;
        }
        Ok(())
    }

    /// The name and the short name of `name["short"]`.
    fn names<'s>(&self, statement: &Statement<'s>) -> Result<(&'s str, Option<String>)> {
        let value = statement.assigned(self.source)?;
        match (&value.items, &value.option[..]) {
            (None, []) => Ok((value.text, None)),
            (None, [short]) if short.text.len() <= limits::NAME_BYTES => {
                Ok((value.text, Some(short.word(self.source)?.to_owned())))
            }
            _ => Err(self.source.error(
                value.text,
                "expected a name, or a name and a short name as in `electron[\"e-\"]`",
            )),
        }
    }

    fn particle(&mut self, opening: &Statement, block: &[Statement]) -> Result<()> {
        let source = self.source;
        if self.builder.contents.vertices.len() > self.vertices {
            return Err(
                source.error(opening.key, "all particles must come before the first vertex")
            );
        }
        let (name, short_name) = self.names(opening)?;
        let given = |keyword: &str| block.iter().find(|statement| statement.is(keyword));
        let required = |keyword: &str| {
            given(keyword).ok_or_else(|| {
                match resembling(keyword, block.iter().map(|statement| statement.key)) {
                    Some(misspelt) => {
                        source.locate(misspelt, unknown("keyword", misspelt, [keyword]))
                    }
                    None => source.error(name, format!("the particle `{name}` has no `{keyword}`")),
                }
            })
        };
        let kind = required("PType")?.word(source)?;
        let kind = Names::of(KINDS.map(|(name, _)| name))
            .find("PType", kind)
            .map_err(|error| source.locate(kind, error))?;
        let mut particle = Particle { short_name, ..Particle::new(name, KINDS[kind].1) };
        if let Some(statement) = given("Charge") {
            let word = statement.word(source)?;
            let charge = parse_charge(word)
                .ok_or_else(|| source.error(word, "expected a charge such as `-1` or `2/3`"))?;
            particle.details.charge = Some(charge);
        }
        if let Some(statement) = given("Color") {
            let word = statement.word(source)?;
            let color = count(source, word.strip_prefix('-').unwrap_or(word), "`Color`", 1 << 30)?;
            particle.details.color = Some(color as u32);
            particle.details.has_conjugate_color = word.starts_with('-');
        }
        if let (Some(_), Some(massive)) = (given("Massless"), given("Massive")) {
            return Err(source
                .error(massive.key, format!("`{name}` cannot be both `Massless` and `Massive`")));
        }
        if let Some(statement) = given("Goldstone") {
            let is_goldstone = statement.value.is_none() || statement.answer(source)?;
            particle
                .declare_goldstone(is_goldstone)
                .map_err(|error| source.locate(statement.key, error))?;
        }
        for statement in block {
            particle.details.attributes.push(self.keep(statement, &PARTICLE_KEYWORDS, block)?);
        }
        describe(&mut particle);
        let (anti_name, short_name) = self.names(required("Antiparticle")?)?;
        let distinct = anti_name != name && !anti_name.eq_ignore_ascii_case("Particle");
        let anti = distinct.then(|| Particle { short_name, ..particle.conjugate(anti_name) });
        self.builder.add_particle(particle, anti).map_err(|error| source.locate(name, error))?;
        Ok(())
    }

    /// The pairs of fermions that a statement `Pairs={…};` gives, with the legs counted from 0.
    fn pairs(&self, statement: &Statement, vertex: &Vertex) -> Result<Vec<[u8; 2]>> {
        let words = statement.words(self.source)?;
        let legs =
            Vec::from_iter(words.iter().map(|word| word.parse().unwrap_or(0_u8).wrapping_sub(1)));
        let fermions = vertex.pairs.as_flattened();
        if legs.len() != fermions.len() || !fermions.iter().all(|leg| legs.contains(leg)) {
            let message = "`Pairs` must have the number of each fermion's and ghost's leg once";
            return Err(self.source.error(statement.key, message));
        }
        Ok(legs.as_chunks().0.to_vec())
    }

    fn vertex(&mut self, opening: &Statement, block: &[Statement]) -> Result<()> {
        let source = self.source;
        if self.builder.contents.couplings.is_empty() {
            return Err(source.error(
                opening.key,
                "`Order={...};` must name the couplings before the first vertex",
            ));
        }
        let names = opening.words(source)?;
        let legs =
            names.iter().map(|name| self.builder.leg(source, name)).collect::<Result<Vec<_>>>()?;
        let mut orders = vec![0; self.builder.contents.couplings.len()];
        let mut attributes = Attributes::new();
        let mut stray_number = None;
        let stated = match block.iter().find(|statement| statement.is("Loop")) {
            Some(statement) => {
                Some(count(source, statement.word(source)?, "`Loop`", limits::LOOPS as i64)?)
            }
            None => None,
        };
        let least = if stated.is_some() { -limits::VERTEX_ORDER } else { 0 };
        for statement in block {
            if let Some(index) =
                self.builder.contents.couplings.iter().position(|name| statement.is(name))
            {
                let word = statement.word(source)?;
                orders[index] =
                    whole_number(source, word, "an order", least..=limits::VERTEX_ORDER)? as i16;
                continue;
            }
            let (keyword, value) = self.keep(statement, &VERTEX_KEYWORDS, block)?;
            if value.parse::<i64>().is_ok()
                && !VERTEX_KEYWORDS.iter().any(|keyword| statement.is(keyword))
            {
                stray_number = Some(statement.key);
            }
            attributes.push((keyword, value));
        }
        let total: i64 = orders.iter().map(|&order| i64::from(order)).sum();
        // With n legs and l loops the total order is n − 2 + 2l, so this is twice the loops.
        let excess = stated.map_or(total + 2 - legs.len() as i64, |loops| 2 * loops);
        let fits = excess >= 0 && excess % 2 == 0;
        if let Some(key) = stray_number {
            // A misspelt coupling can leave a total that still fits, as a lower counter term's.
            let couplings = || self.builder.contents.couplings.iter().map(String::as_str);
            if !fits || total == 0 || stated.is_some() || resembling(key, couplings()).is_some() {
                return Err(source.locate(key, unknown("coupling", key, couplings())));
            }
        }
        let at_vertex = |error| source.locate(opening.key, error);
        let loops = (excess / 2).clamp(0, u8::MAX.into()) as u8;
        let mut vertex = self
            .builder
            .vertex(attribute(&attributes, "FName"), legs, orders, loops)
            .map_err(at_vertex)?;
        if !fits || excess / 2 > limits::LOOPS as i64 {
            let message =
                format!("a vertex with {} legs cannot have total order {total}", names.len());
            let rule = format!(
                "with n legs and l loops (0 to {}) the total order is n - 2 + 2l, unless `Loop=` states l",
                limits::LOOPS
            );
            return Err(at_vertex(Error::input(message).with_help(rule)));
        }
        if let Some(statement) = block.iter().find(|statement| statement.is("Pairs")) {
            vertex.pairs = self.pairs(statement, &vertex)?;
        }
        vertex.attributes = attributes;
        self.builder.check_is_new(&vertex).map_err(at_vertex)?;
        self.builder.add_vertex(vertex, source, opening.key)
    }
}
