//! From the graphs of some processes to their sectors, and from those to families.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Workers;
use super::maximal::{Orbit, maximal, orbits};
use super::packing::{Packed, pack};
use crate::cache::BoundedCache;
use crate::diagram::Diagram;
use crate::error::{Error, Result};
use crate::family::algebra::{CUT, MassId, Polynomial, count_cuts, partial_fractions};
use crate::family::definition::{Families, Kinematics};
use crate::family::kira::{self, Draft};
use crate::family::mapping::SectorTable;
use crate::family::sector::{
    Canonizer, Lines, MOST_PATTERNS, Masses, Poles, Sector, Setting, declare,
};

/// What the graphs of one process come to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of graphs.
    pub graphs: u64,
    /// Those that are scaleless. They have no sector, and nor have graphs without loops.
    pub scaleless: u64,
    /// The distinct sets of denominators, up to changes of the loop momenta and to any crossings.
    pub sectors: usize,
    /// Those that no other gives by losing denominators.
    pub maximal: usize,
    /// The families that the graphs need.
    pub families: usize,
    /// The graphs in which the relations put a bridge on its pole.
    pub poles: u64,
}

#[derive(Default)]
pub(crate) struct Findings {
    graphs: u64,
    scaleless: u64,
    poles: u64,
    /// Each with whether it is scaleless.
    sectors: FxHashMap<Sector, bool>,
}

impl Findings {
    pub fn add(&mut self, other: Self) {
        (self.graphs, self.scaleless) =
            (self.graphs + other.graphs, self.scaleless + other.scaleless);
        self.poles += other.poles;
        self.sectors.extend(other.sectors);
    }

    pub fn sectors(&self) -> usize {
        self.sectors.len()
    }

    fn with_scale(&self) -> impl Iterator<Item = &Sector> {
        self.sectors
            .iter()
            .filter(|(sector, is_scaleless)| !**is_scaleless && sector.loops > 0)
            .map(|(sector, _)| sector)
    }
}

/// One worker's part of a survey.
pub(crate) struct Surveyor<'a> {
    setting: &'a Setting,
    lines: Lines,
    canonizer: Canonizer,
    poles: Poles,
    /// Whether the current topology is scaleless with these masses.
    patterns: BoundedCache<Masses, bool, MOST_PATTERNS>,
    pub findings: Findings,
}

impl<'a> Surveyor<'a> {
    pub fn new(setting: &'a Setting) -> Self {
        Self {
            setting,
            lines: Lines::default(),
            canonizer: Canonizer::default(),
            poles: Poles::default(),
            patterns: BoundedCache::default(),
            findings: Findings::default(),
        }
    }

    /// Returns whether the graph's sector had to be worked out, which can take long.
    pub fn add(&mut self, diagram: &Diagram) -> bool {
        if self.lines.update(self.setting, diagram) {
            self.patterns.clear();
        }
        let mut is_new = false;
        let is_scaleless =
            *self.patterns.get_or_insert_with(self.lines.masses(self.setting, diagram), |masses| {
                is_new = true;
                let mut are_scaleless = !masses.is_empty();
                for masses in self.lines.each(masses) {
                    let denominators = self.lines.denominators(masses).into_iter().map(|it| it.0);
                    let sector = self.canonizer.sector(denominators.collect());
                    are_scaleless &=
                        *self.findings.sectors.entry(sector).or_insert_with_key(|sector| {
                            let setting @ Setting { kinematics, .. } = self.setting;
                            sector.is_scaleless(kinematics)
                                || (kinematics.related.is_some()
                                    && setting
                                        .independent_parts(sector, &mut self.canonizer)
                                        .is_empty())
                        });
                }
                are_scaleless
            });
        self.findings.graphs += 1;
        self.findings.poles += u64::from(self.poles.are_in(self.setting, diagram));
        self.findings.scaleless += u64::from(is_scaleless);
        is_new
    }
}

/// The summary without the families, and the sectors that families have to hold.
pub(crate) struct Demand {
    summary: Summary,
    sectors: Vec<Sector>,
}

impl Findings {
    pub fn demand(&self, setting: &Setting, workers: &mut Workers) -> Result<Demand> {
        const STAGE: &str = "taking partial fractions";
        let all = orbits(self.with_scale(), setting, workers)?;
        let (sectors, largest) = (all.len(), maximal(all, workers)?);
        let parts = if setting.kinematics.related.is_some() {
            // A smaller sector may come apart in another way than one that contains it.
            let all = Vec::from_iter(self.with_scale());
            workers.map(STAGE, &all, |sector, canonizer| {
                setting.independent_parts(sector, canonizer)
            })?
        } else {
            workers.map(STAGE, &largest, |orbit, canonizer| {
                parts_by_masses(&orbit[0], setting, canonizer)
            })?
        };
        let terms = BTreeSet::from_iter(parts.into_iter().flatten());
        let Self { graphs, scaleless, poles, .. } = *self;
        let summary =
            Summary { graphs, scaleless, sectors, maximal: largest.len(), families: 0, poles };
        Ok(Demand { summary, sectors: terms.into_iter().collect() })
    }
}

/// The sectors that do not vanish, among the partial fractions of lines with one momentum and several masses.
fn parts_by_masses(sector: &Sector, setting: &Setting, canonizer: &mut Canonizer) -> Vec<Sector> {
    let mut denominators = Vec::from_iter(sector.denominators.iter().map(|&own| (own, 1)));
    denominators.sort_unstable();
    let fractions = partial_fractions(&denominators, &setting.masses).into_iter();
    let parts = fractions.map(|fraction| {
        canonizer.sector(fraction.denominators.into_iter().map(|(own, _)| own).collect())
    });
    parts.filter(|part| !part.is_scaleless(&setting.kinematics)).collect()
}

impl Demand {
    /// The sectors that lie in no top sector of the families.
    pub fn beyond(&self, table: &SectorTable, workers: &mut Workers) -> Result<Self> {
        let beyond = workers.map("checking sectors", &self.sectors, |sector, canonizer| {
            let is_held =
                table.place(sector, canonizer).is_some_and(|place| place.is_in_top_sectors);
            (!is_held).then(|| sector.clone())
        })?;
        let sectors = beyond.into_iter().flatten().collect();
        Ok(Self { summary: self.summary, sectors })
    }
}

/// Counts the families that a demand needs. It is an error if some of its sectors fit none.
pub(crate) fn summarise(
    demand: &Demand,
    table: &SectorTable,
    workers: &mut Workers,
) -> Result<Summary> {
    let homes = workers.map("checking sectors", &demand.sectors, |sector, canonizer| {
        Some(table.place(sector, canonizer)?.family)
    })?;
    let used = BTreeSet::from_iter(homes.iter().flatten());
    let misfits = Vec::from_iter(
        demand
            .sectors
            .iter()
            .zip(&homes)
            .filter(|(_, home)| home.is_none())
            .map(|(sector, _)| sector),
    );
    if misfits.is_empty() {
        return Ok(Summary { families: used.len(), ..demand.summary });
    }
    let largest = maximal(orbits(misfits.into_iter(), &table.setting, workers)?, workers)?;
    Err(table.misfit("a sector", &Vec::from_iter(largest.iter().map(|it| &it[0].denominators[..]))))
}

/// How families are made.
pub(crate) struct Design<'a> {
    /// Those that the new ones are added to.
    pub given: Option<&'a Families>,
    /// Whether each maximal sector gets a family of its own.
    pub is_loose: bool,
}

impl Design<'_> {
    /// For the demands of several processes, which must have the same kinematics.
    pub fn families(
        &self,
        demands: &[(&Demand, &Setting)],
        workers: &mut Workers,
    ) -> Result<Families> {
        let masses: BTreeSet<_> =
            demands.iter().flat_map(|it| it.1.masses.iter().cloned()).collect();
        let masses = Vec::from_iter(masses);
        let (mut kinematics, mut sectors) = (common_kinematics(demands)?, Vec::new());
        for (demand, setting) in demands {
            // Each process has numbered its own masses.
            sectors.extend(workers.map(
                "joining sectors",
                &demand.sectors,
                |sector, canonizer| {
                    let mut denominators = sector.denominators.clone();
                    for own in &mut denominators {
                        let place =
                            masses.partition_point(|mass| *mass < setting.masses[own.mass_place()]);
                        own.mass = own.mass & CUT | place as MassId;
                    }
                    canonizer.sector(denominators)
                },
            )?);
        }
        let mut largest = maximal(orbits(sectors.iter(), demands[0].1, workers)?, workers)?;
        let mut drafts = Vec::new();
        let kind = |it: &Orbit| (Reverse(it[0].loops), count_cuts(&it[0].denominators));
        largest.sort_by_key(kind);
        for orbits in largest.chunk_by(|one, other| !self.is_loose && kind(one) == kind(other)) {
            drafts.extend(drafts_for(orbits, &kinematics, workers)?);
        }
        let Some(given) = self.given else {
            return Families::parse(
                kira::families_text(&drafts, &kinematics, &masses),
                kira::kinematics_text(&kinematics, &drafts, &masses),
            );
        };
        let is_new = |mass: &&Polynomial| {
            mass.names().any(|name| given.kinematics.invariants.iter().all(|it| it.0 != name))
        };
        declare(&mut kinematics, masses.iter().filter(is_new))?;
        kira::extended(given, &drafts, &kinematics, &masses)
    }
}

fn common_kinematics(demands: &[(&Demand, &Setting)]) -> Result<Kinematics> {
    let mut kinematics = demands[0].1.kinematics.clone();
    for (number, (_, setting)) in (1..).zip(demands) {
        let Kinematics { momenta, incoming, rules, invariants, related, .. } = &setting.kinematics;
        if (momenta, incoming, rules, related)
            != (&kinematics.momenta, &kinematics.incoming, &kinematics.rules, &kinematics.related)
        {
            return Err(Error::input(format!("process {number} has other kinematics than process 1, and one folder holds only one"))
                .with_help("make the families of each by itself, or give both the same --legs"));
        }
        let new: Vec<_> =
            invariants.iter().filter(|it| !kinematics.invariants.contains(it)).cloned().collect();
        kinematics.invariants.extend(new);
    }
    Ok(kinematics)
}

fn drafts_for(
    orbits: &[Orbit],
    kinematics: &Kinematics,
    workers: &mut Workers,
) -> Result<Vec<Draft>> {
    let families = pack(orbits, kinematics.independent.len(), workers)?;
    let legs: Vec<_> = match &kinematics.related {
        Some(related) => related.basis.iter().map(|&leg| kinematics.legs[leg]).collect(),
        None => kinematics.legs[..kinematics.independent.len()].to_vec(),
    };
    workers.map("completing families", &families, |Packed { denominators, tops }, _| {
        Draft::new(orbits[0][0].loops, denominators, tops, &legs)
    })
}
