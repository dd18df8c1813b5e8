//! The Cutkosky cuts that the graphs of a forward process must have.

use serde::{Deserialize, Serialize};

use crate::bits::{below, bit, members};
use crate::error::{Error, Result};
use crate::model::{Model, ParticleId};
use crate::process::{Bound, Process, Property, Switch};
use crate::syntax::unknown;

const CLAUSES: [&str; 7] =
    ["lines", "loops", "amputated", "disconnected", "literal", "partial", "unlisted"];
const MOST_NAMED: usize = 64;

/// Gives the particles that a name stands for.
type Members<'a> = &'a dyn Fn(&str) -> Result<Vec<ParticleId>>;

/// A cut as the user states it. Particles are named as they flow from left to right.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CutRequest {
    /// For each line that must cross, the particles that it may carry. All lists are sorted.
    named: Vec<Vec<ParticleId>>,
    /// The particles that any further line may carry.
    further: Vec<ParticleId>,
    lines: Bound,
    pub loops: Option<[u32; 2]>,
    pub is_amputated: bool,
    pub is_disconnected: bool,
    #[serde(default, skip_serializing_if = "Intent::is_usual")]
    pub intent: Intent,
}

/// The clauses by which a user asks for something other than a physical rate. They change no listing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Intent {
    /// In an amplitude, a vector brings no ghosts and no Goldstone bosons.
    pub is_literal: bool,
    /// Options may drop graphs that are part of the rate.
    pub is_partial: bool,
    /// An output need not show the cuts.
    pub is_unlisted: bool,
}

impl Intent {
    fn is_usual(&self) -> bool {
        *self == Self::default()
    }
}

impl CutRequest {
    pub fn parse(text: &str, model: &Model, members: Members) -> Result<Self> {
        let mut cut = Self {
            named: Vec::new(),
            further: Vec::new(),
            lines: Bound::ANY,
            loops: None,
            is_amputated: false,
            is_disconnected: false,
            intent: Intent::default(),
        };
        let text = Vec::from_iter(text.split('|').map(str::trim)).join("|");
        let mut parts = text.split(';');
        for word in parts.next().unwrap_or_default().split([' ', ',', '\t', '\n']) {
            cut.add_word(word, model, members)?;
        }
        if cut.named.is_empty() && cut.further.is_empty() {
            return Err(Error::input("a cut must name the particles that cross it")
                .with_help("write it as in \"H g*\"; a lone * stands for any particles"));
        } else if cut.named.len() > MOST_NAMED {
            return Err(Error::input(format!(
                "a cut names more lines than the limit of {MOST_NAMED}"
            )));
        }
        for clause in parts.map(str::trim).filter(|clause| !clause.is_empty()) {
            cut.add_clause(clause)?;
        }
        cut.named.sort();
        cut.further.sort_unstable();
        cut.further.dedup();
        Ok(cut)
    }

    fn add_word(&mut self, word: &str, model: &Model, members: Members) -> Result<()> {
        let alternatives = |names: &str| {
            let mut all = names.split('|').map(members).collect::<Result<Vec<_>>>()?.concat();
            all.sort_unstable();
            all.dedup();
            Ok::<_, Error>(all)
        };
        match word.strip_suffix('*').map(|stem| (stem, alternatives(stem))) {
            _ if word.is_empty() => {}
            Some(("", _)) => self.further.extend(0..model.particles().len() as ParticleId),
            Some((stem, Ok(_))) if members(word).is_ok() => {
                return Err(Error::input(format!(
                    "`{word}` is a particle, and could also mean any number of `{stem}`"
                ))
                .with_help("give the one that you mean another name with --define"));
            }
            Some((_, Ok(all))) => self.further.extend(all),
            Some((_, Err(error))) => self.named.push(alternatives(word).map_err(|_| error)?),
            None => self.named.push(alternatives(word)?),
        }
        Ok(())
    }

    fn add_clause(&mut self, clause: &str) -> Result<()> {
        let (key, rest) = clause
            .split_at(clause.find(|letter: char| !letter.is_alphabetic()).unwrap_or(clause.len()));
        let malformed =
            |form: &str| Error::input(format!("`{clause}` is no clause; it must be like {form}"));
        let number = |text: &str| text.trim().parse::<u16>().ok();
        match (key.to_lowercase().as_str(), rest.trim()) {
            ("amputated", "") => self.is_amputated = true,
            ("disconnected", "") => self.is_disconnected = true,
            ("literal", "") => self.intent.is_literal = true,
            ("partial", "") => self.intent.is_partial = true,
            ("unlisted", "") => self.intent.is_unlisted = true,
            ("lines", rest) => {
                let bound = rest.split_once('=').and_then(|(relation, value)| match relation {
                    "" => number(value).map(Bound::exactly),
                    "<" => number(value).map(Bound::at_most),
                    ">" => number(value).map(Bound::at_least),
                    _ => None,
                });
                self.lines = self
                    .lines
                    .and(bound.ok_or_else(|| malformed("lines=2, lines>=2 or lines<=2"))?)?;
            }
            ("loops", _) if self.loops.is_some() => {
                return Err(Error::input("a cut has one clause `loops`"));
            }
            ("loops", rest) => {
                let pair = rest.strip_prefix('=').and_then(|numbers| numbers.split_once(','));
                let pair = pair.and_then(|(left, right)| Some([number(left)?, number(right)?]));
                self.loops = Some(pair.ok_or_else(|| malformed("loops=2,0"))?.map(u32::from));
            }
            (known, _) if CLAUSES.contains(&known) => return Err(malformed(known)),
            _ => return Err(unknown("clause of a cut", clause, CLAUSES)),
        }
        Ok(())
    }

    /// Lets each line that may be a vector be one of its ghosts or its Goldstone boson too. A cut vector
    /// has −g^μν, and those fields cancel its unphysical polarisations.
    pub(in crate::process) fn add_gauge_partners(&mut self, process: &Process) -> Result<()> {
        if self.intent.is_literal {
            return Ok(());
        }
        let model = process.model();
        for particles in self.named.iter_mut().chain([&mut self.further]) {
            for vector in particles.clone() {
                let is_needed =
                    |&field: &ParticleId| process.gauge_has(field) && model.interacts(field);
                for field in model.gauge_partners(vector).filter(is_needed) {
                    if particles.contains(&field) {
                        continue;
                    } else if model.vector_of(field).is_none() {
                        let [field, vector] =
                            [field, vector].map(|id| model.particle_at(id).name());
                        return Err(Error::input(format!(
                            "the model does not say whether `{field}` belongs to the cut vector `{vector}`"
                        ))
                        .with_help("name the ghosts and Goldstone bosons in the cut, and add the clause `; literal`"));
                    }
                    particles.push(field);
                }
            }
            particles.sort_unstable();
        }
        self.named.sort();
        Ok(())
    }

    /// Whether so many lines can be the cut, whatever they carry.
    pub fn admits_count(&self, lines: usize) -> bool {
        self.lines.contains(lines as i32)
            && (lines == self.named.len() || (lines > self.named.len() && !self.further.is_empty()))
    }

    pub(in crate::process) fn is_sound(&self, model: &Model) -> bool {
        let mut all = self.named.iter().flatten().chain(&self.further);
        all.all(|&id| usize::from(id) < model.particles().len())
            && self.named.len() <= MOST_NAMED
            && self.lines.is_sound()
    }

    /// The cut as a process file states it. That text has no `;`, which ends a statement in a `.grf`.
    pub(in crate::process) fn statement<'a>(
        &self,
        model: &Model,
        name: &dyn Fn(ParticleId) -> &'a str,
    ) -> String {
        let named = self.named.iter();
        let named = named.map(|ids| Vec::from_iter(ids.iter().map(|&id| name(id))).join("|"));
        let further = match self.further.len() == model.particles().len() {
            true => vec!["*".to_owned()],
            false => self.further.iter().map(|&id| format!("{}*", name(id))).collect(),
        };
        let mut parts = vec![Vec::from_iter(named.chain(further)).join(" ")];
        parts.extend(self.lines.statements("lines"));
        if let Some([left, right]) = self.loops {
            parts.push(format!("loops={left},{right}"));
        }
        let clauses = [
            ("amputated", self.is_amputated),
            ("disconnected", self.is_disconnected),
            ("literal", self.intent.is_literal),
            ("partial", self.intent.is_partial),
            ("unlisted", self.intent.is_unlisted),
        ];
        for (clause, is_given) in clauses {
            if is_given {
                parts.push(clause.to_owned());
            }
        }
        format!("Cut={{\"{}\"}}", parts.join("\",\""))
    }
}

/// Tells whether some particles are a final state that the cut asks for.
pub(crate) struct FinalStates {
    /// The role of each particle.
    roles: Vec<Role>,
    /// The number of named lines.
    named: usize,
}

/// Which lines of a cut a particle can be.
#[derive(Clone, Copy, Default, PartialEq)]
struct Role {
    /// The set of the named lines.
    named_lines: u64,
    may_be_further: bool,
}

impl FinalStates {
    pub fn new(cut: &CutRequest, model: &Model) -> Self {
        let mut roles = vec![Role::default(); model.particles().len()];
        for (place, ids) in cut.named.iter().enumerate() {
            for &id in ids {
                roles[usize::from(id)].named_lines |= bit(place);
            }
        }
        for &id in &cut.further {
            roles[usize::from(id)].may_be_further = true;
        }
        Self { roles, named: cut.named.len() }
    }

    #[inline]
    pub fn may_have(&self, particle: ParticleId) -> bool {
        self.roles[usize::from(particle)] != Role::default()
    }

    pub fn tell_apart(&self, one: ParticleId, other: ParticleId) -> bool {
        self.roles[usize::from(one)] != self.roles[usize::from(other)]
    }

    /// Each named line needs a particle of its own, and so does each particle that cannot be a further
    /// line. Those are matched first, and a matched particle stays so.
    #[inline]
    pub fn include(&self, particles: impl Iterator<Item = ParticleId> + Clone) -> bool {
        let mut matching = Matching { holders: smallvec::smallvec![0; self.named], taken: 0 };
        let roles = particles.map(|id| self.roles[usize::from(id)]);
        if !roles.clone().all(|role| role.may_be_further || matching.add(role.named_lines, &mut 0))
        {
            return false;
        }
        for role in roles.filter(|role| role.may_be_further && role.named_lines != 0) {
            matching.add(role.named_lines, &mut 0);
        }
        matching.taken == below(self.named)
    }
}

/// Particles on named lines. Each is known by the lines that it can be.
struct Matching {
    holders: smallvec::SmallVec<[u64; 4]>,
    taken: u64,
}

impl Matching {
    /// Puts a particle on one of these lines, and moves others aside if need be. Returns whether that works.
    fn add(&mut self, lines: u64, tried: &mut u64) -> bool {
        let free = members(lines & !self.taken).next();
        let found = free.or_else(|| {
            let untried = lines & !std::mem::replace(tried, *tried | lines);
            members(untried).find(|&line| self.add(self.holders[line], tried))
        });
        let Some(line) = found else { return false };
        self.holders[line] = lines;
        self.taken |= bit(line);
        true
    }
}

impl Process {
    /// Keeps the graphs that have a cut such as `"H g*; lines>=2"`, in place of an earlier one. The process
    /// must have the same particles on both sides. [`Graph::cuts`](crate::Graph::cuts) lists them.
    ///
    /// ```
    /// use feyngrc::{Generator, Model, Process, Switch};
    ///
    /// let mut process = Process::parse(&Model::load("qed")?, "A -> A")?;
    /// process.set_loops(2)?.set(Switch::Opi, true).set_cut("e- e+ A")?;
    /// assert_eq!(Generator::new(&process)?.count_cuts()?, 4, "two real graphs, squared");
    /// # Ok::<(), feyngrc::Error>(())
    /// ```
    pub fn set_cut(&mut self, text: &str) -> Result<&mut Self> {
        if self.forward_partners().is_none() && !self.is_subprocess {
            return Err(Error::input(format!("a cut needs a forward process, and {self} is none"))
                .with_help(
                    "give the initial particles on both sides, and name the final state in the cut",
                ));
        }
        let cut = CutRequest::parse(text, &self.model, &|name| self.model.members(name));
        self.request.cut =
            Some(cut.map_err(|error| error.while_doing(format_args!("in the cut")))?);
        if self.has_default_selfe {
            self.set(Switch::SelfEnergy, true);
        }
        Ok(self)
    }

    /// For each initial leg, the final one that it goes on as. `None` unless the process is forward.
    pub(crate) fn forward_partners(&self) -> Option<Vec<usize>> {
        let legs = &self.request.externals;
        let initial = self.request.initial;
        let mut partners = Vec::new();
        for particle in &legs[..initial] {
            let is_free = |leg: &usize| legs[*leg] == *particle && !partners.contains(leg);
            partners.push((initial..legs.len()).find(is_free)?);
        }
        (initial > 0 && legs.len() == 2 * initial).then_some(partners)
    }

    /// Refuses options that leave a cut no meaning, or that drop a part of its rate.
    pub(crate) fn check_cut(&self) -> Result<()> {
        let Some(cut) = &self.request.cut else { return Ok(()) };
        if !self.get(Switch::Expand) {
            return Err(Error::input("Expand=No hides lines in blobs, so there can be no cut"));
        } else if self.has_unlabelled_legs() {
            return Err(Error::input(
                "`topol` mixes initial and final legs, so there can be no cut",
            ));
        }
        let banned = self.loops_banned_by_model();
        if let Some(&id) = banned.iter().find(|id| cut.named.iter().any(|line| line.contains(id))) {
            let name = self.model.particle_at(id).name();
            return Err(Error::input(format!(
                "the cut has `{name}`, whose loops the model has replaced"
            ))
            .with_help(format!("--fermion-loops \"{name}>=0\" brings them back")));
        }
        let selection = self.selection()?;
        let self_energies = [Property::SelfEnergy, Property::Sigma, Property::Insertion];
        let loss = if self_energies.into_iter().any(|property| selection.bans(property)) {
            "without self-energies (selfe=No, nosigma or skeleton) it loses real emission, such as a gluon that splits"
        } else if selection.bans(Property::Bridge) && self.request.initial > 1 {
            "without bridges (OPI=Yes or onepi) it loses the graphs in which one line joins a side to the rest"
        } else {
            return Ok(());
        };
        if cut.intent.is_partial {
            return Ok(());
        }
        Err(Error::input(format!("{self} has a cut, and {loss}"))
            .with_help("if a part of the rate is meant, add the clause `; partial` to the cut"))
    }
}
