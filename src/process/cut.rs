//! The Cutkosky cuts that the graphs of a forward process must have.

use serde::{Deserialize, Serialize};

use super::{Bound, Process, Property, Switch};
use crate::error::{Error, Result};
use crate::model::{Model, ParticleId};
use crate::syntax::unknown;
use crate::topology::bits::{below, bit, members};

const CLAUSES: [&str; 4] = ["lines", "loops", "amputated", "disconnected"];
const MOST_NAMED: usize = 64;

/// Gives the particles that a name stands for.
type Members<'a> = &'a dyn Fn(&str) -> Result<Vec<ParticleId>>;

/// Particles are named as they flow from left to right.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CutRequest {
    /// For each line that must cross, the particles that it may carry. All lists are sorted.
    named: Vec<Vec<ParticleId>>,
    /// Those that any further line may carry.
    further: Vec<ParticleId>,
    lines: Bound,
    pub loops: Option<[u32; 2]>,
    pub is_amputated: bool,
    pub is_disconnected: bool,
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
        for clause in parts.map(str::trim).filter(|it| !it.is_empty()) {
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
        let (key, rest) =
            clause.split_at(clause.find(|it: char| !it.is_alphabetic()).unwrap_or(clause.len()));
        let malformed =
            |form: &str| Error::input(format!("`{clause}` is no clause; it must be like {form}"));
        let number = |text: &str| text.trim().parse::<u16>().ok();
        match (key.to_lowercase().as_str(), rest.trim()) {
            ("amputated", "") => self.is_amputated = true,
            ("disconnected", "") => self.is_disconnected = true,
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
                let pair = rest.strip_prefix('=').and_then(|it| it.split_once(','));
                let pair = pair.and_then(|(left, right)| Some([number(left)?, number(right)?]));
                self.loops = Some(pair.ok_or_else(|| malformed("loops=2,0"))?.map(u32::from));
            }
            (known, _) if CLAUSES.contains(&known) => return Err(malformed(known)),
            _ => return Err(unknown("clause of a cut", clause, CLAUSES)),
        }
        Ok(())
    }

    /// Whether so many lines can be the cut, whatever they carry.
    pub fn admits_count(&self, lines: usize) -> bool {
        self.lines.contains(lines as i32)
            && (lines == self.named.len() || (lines > self.named.len() && !self.further.is_empty()))
    }

    pub(super) fn is_sound(&self, model: &Model) -> bool {
        let mut all = self.named.iter().flatten().chain(&self.further);
        all.all(|&id| usize::from(id) < model.particles().len())
            && self.named.len() <= MOST_NAMED
            && self.lines.is_sound()
    }

    /// It has no `;`, which ends a statement in a `.grf`.
    pub(super) fn statement<'a>(
        &self,
        model: &Model,
        name: &dyn Fn(ParticleId) -> &'a str,
    ) -> String {
        let named = self.named.iter();
        let named = named.map(|ids| Vec::from_iter(ids.iter().map(|&it| name(it))).join("|"));
        let further = match self.further.len() == model.particles().len() {
            true => vec!["*".to_owned()],
            false => self.further.iter().map(|&id| format!("{}*", name(id))).collect(),
        };
        let mut parts = vec![Vec::from_iter(named.chain(further)).join(" ")];
        parts.extend(self.lines.statements("lines"));
        parts.extend(self.loops.map(|[left, right]| format!("loops={left},{right}")));
        parts.extend(self.is_amputated.then(|| "amputated".to_owned()));
        parts.extend(self.is_disconnected.then(|| "disconnected".to_owned()));
        format!("Cut={{\"{}\"}}", parts.join("\",\""))
    }
}

/// Tells whether some particles are a final state that the cut asks for.
pub(crate) struct FinalStates {
    /// For each particle: the named lines that it can be, and whether it can be a further one.
    roles: Vec<(u64, bool)>,
    named: usize,
}

impl FinalStates {
    pub fn new(cut: &CutRequest, model: &Model) -> Self {
        let mut roles = vec![(0, false); model.particles().len()];
        for (place, ids) in cut.named.iter().enumerate() {
            ids.iter().for_each(|&id| roles[usize::from(id)].0 |= bit(place));
        }
        cut.further.iter().for_each(|&id| roles[usize::from(id)].1 = true);
        Self { roles, named: cut.named.len() }
    }

    #[inline]
    pub fn may_have(&self, particle: ParticleId) -> bool {
        self.roles[usize::from(particle)] != (0, false)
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
        if !roles.clone().all(|(lines, is_further)| is_further || matching.add(lines, &mut 0)) {
            return false;
        }
        for (lines, _) in roles.filter(|it| it.1 && it.0 != 0) {
            matching.add(lines, &mut 0);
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
    fn add(&mut self, lines: u64, tried: &mut u64) -> bool {
        let free = members(lines & !self.taken).next();
        let found = free.or_else(|| {
            let untried = lines & !std::mem::replace(tried, *tried | lines);
            members(untried).find(|&line| self.add(self.holders[line], tried))
        });
        found
            .inspect(|&it| (self.holders[it], self.taken) = (lines, self.taken | bit(it)))
            .is_some()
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
        self.request.cut = Some(cut.map_err(|it| it.while_doing(format_args!("in the cut")))?);
        if self.has_default_selfe {
            self.set(Switch::SelfEnergy, true);
        }
        Ok(self)
    }

    /// For each initial leg, the final one that it goes on as. `None` unless the process is forward.
    pub(crate) fn forward_partners(&self) -> Option<Vec<usize>> {
        let (legs, initial, mut partners) =
            (&self.request.externals, self.request.initial, Vec::new());
        for particle in &legs[..initial] {
            let is_free = |leg: &usize| legs[*leg] == *particle && !partners.contains(leg);
            partners.push((initial..legs.len()).find(is_free)?);
        }
        (initial > 0 && legs.len() == 2 * initial).then_some(partners)
    }

    /// Refuses options that leave a cut no meaning.
    pub(crate) fn check_cut(&self) -> Result<()> {
        let obstacle = match () {
            _ if self.request.cut.is_none() => return Ok(()),
            _ if !self.get(Switch::Expand) => "Expand=No hides lines in blobs",
            _ if self.has_unlabelled_legs() => "`topol` mixes initial and final legs",
            _ => return Ok(()),
        };
        Err(Error::input(format!("{obstacle}, so there can be no cut")))
    }

    /// For options that drop graphs which are part of a rate.
    pub(super) fn cut_warning(&self) -> Option<String> {
        let (_, selection) = self.request.cut.as_ref().zip(self.selection().ok())?;
        let losses = [
            (
                Property::SelfEnergy,
                "without self-energies (selfe=No or nosigma) it loses real emission, such as a gluon that splits",
            ),
            (
                Property::Bridge,
                "without bridges (OPI=Yes or onepi) it loses the graphs in which one line carries all the initial momentum",
            ),
        ];
        let losses = Vec::from_iter(losses.iter().filter(|it| selection.bans(it.0)).map(|it| it.1));
        (!losses.is_empty()).then(|| format!("{self} has a cut, and {}", losses.join("; and ")))
    }
}
