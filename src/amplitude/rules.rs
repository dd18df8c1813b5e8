//! The Feynman rule of a vertex, as a procedure that multiplies it in.
//!
//! Its arguments are the vertex's label, for each fermion pair `chain` or `fgturned`, and for each leg
//! the label of its end and the momentum that leaves by it.

use std::collections::BTreeMap;
use std::fmt::Write;

use num_complex::Complex;
use num_rational::BigRational;

use super::expansion::{Atom, Monomial, decimal, expand};
use super::names::Names;
use crate::colour::tensors_of;
use crate::error::{Error, Result};
use crate::format::text::{defused, joined};
use crate::model::{Model, Particle, Term, Value, Vertex};

/// A coupling of more monomials keeps its name, since each would double the terms.
const MOST_IN_COUPLING: usize = 2;

pub(super) struct Rule {
    pub text: String,
    /// The summed Lorentz indices of one of its terms, at most.
    pub summed: usize,
    /// A counter term's placeholder, with wildcards.
    pub pattern: Option<String>,
}

/// The pairs of legs that have spinor indices. Ghosts have none.
pub(super) fn spinor_pairs(model: &Model, vertex: &Vertex) -> Vec<[u8; 2]> {
    let is_spinor = |leg: &u8| !model.particle_at(vertex.legs[usize::from(*leg)]).is_ghost();
    vertex.pairs.iter().copied().filter(|pair| pair.iter().any(is_spinor)).collect()
}

pub(super) fn twice_spin(particle: &Particle) -> Result<u32> {
    match particle.twice_spin() {
        Some(twice @ (0 | 1 | 2 | 4))
            if (twice == 1) == (particle.kind.anticommutes() && !particle.is_ghost()) =>
        {
            Ok(twice)
        }
        Some(twice) => Err(Error::input(format!(
            "`{}` has spin {}, for which there is no rule",
            particle.name(),
            BigRational::new(twice.into(), 2.into())
        ))),
        None => Err(Error::input(format!("the model gives no spin for `{}`", particle.name()))
            .with_help("give each propagator a property such as twospin=1")),
    }
}

pub(super) struct RuleWriter<'a, 'n> {
    pub model: &'a Model,
    pub vertex: &'a Vertex,
    pub names: &'a mut Names<'n>,
    pub sigma: Option<u8>,
}

impl RuleWriter<'_, '_> {
    pub fn write(&mut self, id: u32) -> Result<Rule> {
        let legs = joined(self.model.legs(self.vertex).map(Particle::name), ", ");
        let title = format!("the vertex {} [{legs}]", self.vertex.name);
        let tensors = tensors_of(self.model, self.vertex)?;
        let chains =
            (0..spinor_pairs(self.model, self.vertex).len()).map(|pair| format!(",C{pair}"));
        let ends = (1..=self.vertex.legs.len()).map(|leg| format!(",L{leg},Q{leg}"));
        let text = format!(
            "* {}\n#procedure rule{id}(V{})\n",
            defused(&title, &['`', '\'', '{', '}']),
            String::from_iter(chains.chain(ends))
        );
        let mut rule = Rule { text, summed: 0, pattern: None };
        let is_automatic = id as usize >= self.model.vertices().len();
        let is_placeholder = self.vertex.loops > 0
            && (is_automatic
                || (self.vertex.terms.is_empty() && self.vertex.attribute("Lorentz").is_none()));
        let sums = if is_placeholder {
            self.placeholders(tensors.len(), &mut rule)
        } else {
            self.sums(&tensors, &mut rule.summed)
        };
        for (tensor, sum) in
            sums.map_err(|error| error.while_doing(format_args!("in {title}")))?.iter().enumerate()
        {
            match tensors.len() {
                1 => writeln!(rule.text, "  Multiply{sum};"),
                _ => writeln!(rule.text, "  id fgchoice(`V',{tensor}) ={sum};"),
            }
            .ok();
        }
        rule.text += if is_placeholder { "  #include- counterterms.h\n" } else { "" };
        rule.text += "  #call settle\n#endprocedure\n\n";
        Ok(rule)
    }

    /// `counterterm(name, loops, orders…, tensor, …)`, then each leg's indices and the momentum that enters by it.
    fn placeholders(&mut self, tensors: usize, rule: &mut Rule) -> Result<Vec<String>> {
        let (mut arguments, mut wildcards) = (String::new(), String::new());
        for (leg, particle) in (1..).zip(self.model.legs(self.vertex)) {
            for stem in [&[][..], &["spin"], &["lor"], &[], &["lor", "lorb"]]
                [twice_spin(particle)? as usize]
            {
                write!(arguments, ",{stem}`L{leg}'").ok();
                write!(wildcards, ",{stem}w{leg}?").ok();
            }
            write!(arguments, ",-(`Q{leg}')").ok();
            write!(wildcards, ",fgq{leg}?").ok();
        }
        let head = format!(
            "counterterm({},{},{}",
            self.names.symbol(&format!("CT_{}", self.vertex.name), ""),
            self.vertex.loops,
            joined(&self.vertex.orders, ",")
        );
        rule.pattern = Some(format!("{head},1{wildcards})"));
        Ok((1..=tensors).map(|tensor| format!(" {head},{tensor}{arguments})")).collect())
    }

    /// For each colour tensor, the sum of its terms.
    fn sums(&mut self, tensors: &[String], summed: &mut usize) -> Result<Vec<String>> {
        let mut sums = vec![String::new(); tensors.len()];
        for term in self.model.terms(self.vertex, tensors)? {
            let color: String = term.color.split_whitespace().collect();
            let place = tensors
                .iter()
                .position(|it| *it == color)
                .ok_or_else(|| Error::input(format!("its colour tensors lack `{color}`")))?;
            let in_structure =
                |error: Error| error.while_doing(format_args!("in `{}`", term.structure));
            write!(sums[place], "\n    +{}*(0", self.coupling(&term)?).ok();
            for monomial in expand(&term.structure).map_err(in_structure)? {
                write!(
                    sums[place],
                    "\n      +{}",
                    self.structure(monomial, summed).map_err(in_structure)?
                )
                .ok();
            }
            sums[place].push(')');
        }
        Ok(sums.into_iter().map(|sum| if sum.is_empty() { " 0".to_owned() } else { sum }).collect())
    }

    /// A counter term's is there once for each loop that shares it.
    fn coupling(&mut self, term: &Term) -> Result<String> {
        if self.names.are_numbers {
            let [re, im] = term
                .number
                .filter(|it| it.iter().all(|part| part.is_finite()))
                .ok_or_else(|| Error::input("a coupling has no value"))?;
            return Ok(decimal(Complex::new(re, im)));
        }
        let formula = match &term.value {
            Value::Formula(formula) => formula.clone(),
            Value::Series(powers) => {
                joined(powers.iter().map(|(power, it)| format!("({it})*eps**({power})")), " + ")
            }
        };
        let is_simple = |all: &Vec<Monomial>| {
            all.len() <= MOST_IN_COUPLING
                && !all.iter().flat_map(|it| &it.atoms).any(|it| matches!(it.0, Atom::Tensor(..)))
        };
        let monomials = match expand(&formula) {
            own if term.coupling.is_empty() => {
                own.map_err(|error| error.while_doing(format_args!("in `{formula}`")))?
            }
            Ok(all) if is_simple(&all) && term.kind.is_none() => all,
            _ => {
                let loops = term.loop_particles.as_ref().map_or(1, |all| all.len().max(1));
                return Ok(format!("{loops}*{}", self.names.complex(&term.coupling, &formula)[0]));
            }
        };
        let texts: Vec<String> =
            monomials.iter().map(|it| self.names.monomial(it)).collect::<Result<_>>()?;
        Ok(if texts.is_empty() { "0".to_owned() } else { format!("({})", texts.join("+")) })
    }

    fn structure(&mut self, monomial: Monomial, most_summed: &mut usize) -> Result<String> {
        let (tensors, others): (Vec<_>, Vec<_>) =
            monomial.atoms.into_iter().partition(|it| matches!(it.0, Atom::Tensor(..)));
        if let Some((Atom::Parameter { name, .. }, _)) =
            others.iter().find(|it| matches!(it.0, Atom::Parameter { .. }))
        {
            return Err(Error::input(format!(
                "`{name}` is a form factor, for which there is no rule"
            )));
        }
        let spins: Vec<u32> =
            self.model.legs(self.vertex).map(twice_spin).collect::<Result<_>>()?;
        let mut product = Product {
            text: self.names.monomial(&Monomial { atoms: others, ..monomial })?,
            spins,
            uses: BTreeMap::new(),
            summed: Vec::new(),
            matrices: Vec::new(),
        };
        for (atom, _) in tensors {
            if let Atom::Tensor(name, indices) = atom {
                product.add(&name, &indices, self.sigma)?;
            }
        }
        *most_summed = product.summed.len().max(*most_summed);
        product.finish(&spinor_pairs(self.model, self.vertex))
    }
}

/// A sum of products of γ matrices, each with a factor.
type Matrix = Vec<(String, Vec<String>)>;

/// One monomial of a Lorentz structure, on its way to FORM.
struct Product {
    text: String,
    spins: Vec<u32>,
    /// How often each Lorentz index occurs, and the summed ones in their order.
    uses: BTreeMap<i64, usize>,
    summed: Vec<i64>,
    /// Each with its row and its column.
    matrices: Vec<([i64; 2], Matrix)>,
}

impl Product {
    fn index(&mut self, label: i64) -> Result<String> {
        *self.uses.entry(label).or_default() += 1;
        if label < 0 {
            self.summed.extend((!self.summed.contains(&label)).then_some(label));
            return Ok(format!(
                "lor`V'x{}",
                self.summed.iter().position(|&it| it == label).unwrap_or(0)
            ));
        }
        let leg = label % 1000;
        match (label / 1000, self.spins.get((leg as usize).wrapping_sub(1))) {
            (0, Some(2)) | (1, Some(4)) => Ok(format!("lor`L{leg}'")),
            (2, Some(4)) => Ok(format!("lorb`L{leg}'")),
            _ => Err(Error::input(format!("no leg has the Lorentz index {label}"))),
        }
    }

    fn momentum(&mut self, label: i64, leg: i64) -> Result<String> {
        if !(1..=self.spins.len() as i64).contains(&leg) {
            return Err(Error::input(format!("there is no leg {leg}")));
        }
        let index = self.index(label)?;
        write!(self.text, "*fgP({index},`Q{leg}')").ok();
        Ok(index)
    }

    fn add(&mut self, name: &str, indices: &[i64], sigma: Option<u8>) -> Result<()> {
        let term = |factor: &str, gammas: &[&str]| {
            (factor.to_owned(), Vec::from_iter(gammas.iter().map(|&it| it.to_owned())))
        };
        let (ends, matrix) = match (name, indices) {
            ("P", &[label, leg]) => return self.momentum(label, leg).map(drop),
            ("Metric", [_, _]) | ("Epsilon", [_, _, _, _]) => {
                let all: Vec<String> =
                    indices.iter().map(|&it| self.index(it)).collect::<Result<_>>()?;
                write!(
                    self.text,
                    "*{}({})",
                    if name == "Metric" { "d_" } else { "(-i_)*e_" },
                    all.join(",")
                )
                .ok();
                return Ok(());
            }
            ("Gamma", &[label, row, column]) => {
                ([row, column], vec![term("1", &[&self.index(label)?])])
            }
            ("PSlash", &[row, column, leg]) => {
                let fresh = i64::MIN + self.summed.len() as i64;
                self.momentum(fresh, leg)?;
                ([row, column], vec![term("1", &[&self.index(fresh)?])])
            }
            ("Identity", &[row, column]) => ([row, column], vec![term("1", &[])]),
            ("Gamma5", &[row, column]) => ([row, column], vec![term("1", &["g5"])]),
            ("ProjP", &[row, column]) => {
                ([row, column], vec![term("1/2", &[]), term("1/2", &["g5"])])
            }
            ("ProjM", &[row, column]) => {
                ([row, column], vec![term("1/2", &[]), term("(-1/2)", &["g5"])])
            }
            ("Sigma", &[one, other, row, column]) => {
                let divisor = sigma.ok_or_else(|| {
                    Error::input("`Sigma` has no agreed normalisation").with_help("give --sigma 2 if it is i/2 times the commutator, as in FeynRules, or --sigma 4, as in MadGraph")
                })?;
                let (one, other) = (self.index(one)?, self.index(other)?);
                (
                    [row, column],
                    vec![
                        term(&format!("i_/{divisor}"), &[&one, &other]),
                        term(&format!("(-i_/{divisor})"), &[&other, &one]),
                    ],
                )
            }
            _ => {
                return Err(Error::input(format!(
                    "there is no rule for `{name}` with {} indices",
                    indices.len()
                )));
            }
        };
        self.matrices.push((ends, matrix));
        Ok(())
    }

    /// Joins the matrices into one chain for each pair. One that is written the other way round is C Γᵀ C⁻¹.
    fn finish(mut self, pairs: &[[u8; 2]]) -> Result<String> {
        let open = self.spins.iter().map(|&twice| twice as usize / 2).sum::<usize>();
        if self.uses.iter().any(|(&label, &uses)| uses != 1 + usize::from(label < 0))
            || self.uses.len() != open + self.summed.len()
        {
            return Err(Error::input(
                "a term does not have each leg's Lorentz index once, and each summed one twice",
            ));
        }
        let unpaired =
            || Error::input("its spinor indices do not join the fermions in their pairs");
        for (place, pair) in pairs.iter().enumerate() {
            let [first, second] = pair.map(|leg| i64::from(leg) + 1);
            let is_turned = !self.matrices.iter().any(|it| it.0[0] == first);
            let (mut at, end) = if is_turned { (second, first) } else { (first, second) };
            let mut chain: Matrix = vec![("1".to_owned(), Vec::new())];
            while at != end {
                let next =
                    self.matrices.iter().position(|it| it.0[0] == at).ok_or_else(unpaired)?;
                let ([_, column], matrix) = self.matrices.remove(next);
                let times = |one: &(String, Vec<String>), other: &(String, Vec<String>)| {
                    (format!("{}*{}", one.0, other.0), [&one.1[..], &other.1].concat())
                };
                chain = chain
                    .iter()
                    .flat_map(|one| matrix.iter().map(move |other| times(one, other)))
                    .collect();
                at = Some(column)
                    .filter(|&it| (it < 0 || it == end) && chain.len() < 1 << 10)
                    .ok_or_else(unpaired)?;
            }
            let written = |(factor, mut gammas): (String, Vec<String>)| {
                let is_negative =
                    is_turned && gammas.iter().filter(|it| *it != "g5").count() % 2 == 1;
                if is_turned {
                    gammas.reverse();
                }
                let gammas = String::from_iter(gammas.iter().map(|it| format!(",{it}")));
                format!(
                    "{}{}*`C{place}'(spin`L{first}',spin`L{second}'{gammas})",
                    if is_negative { '-' } else { '+' },
                    factor.trim_start_matches("1*")
                )
            };
            write!(self.text, "*({})", String::from_iter(chain.into_iter().map(written))).ok();
        }
        if self.matrices.is_empty() { Ok(self.text) } else { Err(unpaired()) }
    }
}
