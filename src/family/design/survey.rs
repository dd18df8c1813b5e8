//! From the graphs of some processes to their sectors, and from those to families.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::maximal::{Orbit, maximal, orbits};
use super::packing::pack;
use crate::diagram::Diagram;
use crate::error::{Error, Result};
use crate::family::algebra::{MassId, partial_fractions};
use crate::family::definition::{Families, Kinematics};
use crate::family::kira::{self, Draft};
use crate::family::mapping::SectorTable;
use crate::family::sector::{
    Canonizer, Lines, MOST_PATTERNS, Masses, Pattern, Sector, Setting, Target,
};
use crate::interrupt;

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
}

#[derive(Default)]
pub(crate) struct Findings {
    graphs: u64,
    scaleless: u64,
    /// Each with whether it is scaleless.
    sectors: FxHashMap<Sector, bool>,
}

impl Findings {
    pub fn add(&mut self, other: Self) {
        (self.graphs, self.scaleless) =
            (self.graphs + other.graphs, self.scaleless + other.scaleless);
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
    /// Whether the current topology is scaleless with these masses.
    patterns: FxHashMap<Masses, bool>,
    pub findings: Findings,
}

impl<'a> Surveyor<'a> {
    pub fn new(setting: &'a Setting) -> Self {
        Self {
            setting,
            lines: Lines::default(),
            canonizer: Canonizer::default(),
            patterns: FxHashMap::default(),
            findings: Findings::default(),
        }
    }

    /// Returns whether the graph's sector had to be worked out, which can take long.
    pub fn add(&mut self, diagram: &Diagram) -> bool {
        if self.lines.update(self.setting, diagram) || self.patterns.len() == MOST_PATTERNS {
            self.patterns.clear();
        }
        let known = self.patterns.len();
        let is_scaleless = *self
            .patterns
            .entry(self.lines.masses(self.setting, diagram))
            .or_insert_with_key(|masses| {
                let sector = self.canonizer.sector(
                    self.lines.denominators(masses).into_iter().map(|(it, _)| it).collect(),
                );
                *self
                    .findings
                    .sectors
                    .entry(sector)
                    .or_insert_with_key(|sector| sector.is_scaleless(&self.setting.kinematics))
            });
        self.findings.graphs += 1;
        self.findings.scaleless += u64::from(is_scaleless);
        self.patterns.len() > known
    }
}

/// The summary without the families, and the sectors that families have to hold.
pub(crate) struct Demand {
    summary: Summary,
    sectors: Vec<Sector>,
}

impl Findings {
    pub fn demand(&self, setting: &Setting) -> Result<Demand> {
        let canonizer = &mut Canonizer::default();
        let all = orbits(self.with_scale(), setting, canonizer)?;
        let (sectors, largest) = (all.len(), maximal(all)?);
        let mut terms = BTreeSet::new();
        for orbit in &largest {
            interrupt::check()?;
            let mut denominators: Vec<_> =
                orbit[0].denominators.iter().map(|&it| (it, 1)).collect();
            denominators.sort_unstable();
            for fraction in partial_fractions(&denominators) {
                terms.insert(
                    canonizer.sector(fraction.denominators.into_iter().map(|(it, _)| it).collect()),
                );
            }
        }
        terms.retain(|sector| !sector.is_scaleless(&setting.kinematics));
        let summary = Summary {
            graphs: self.graphs,
            scaleless: self.scaleless,
            sectors,
            maximal: largest.len(),
            families: 0,
        };
        Ok(Demand { summary, sectors: terms.into_iter().collect() })
    }
}

/// Counts the families that a demand needs. It is an error if one of its sectors fits none.
pub(crate) fn summarise(demand: &Demand, sector_table: &SectorTable) -> Result<Summary> {
    let (canonizer, mut used) = (&mut Canonizer::default(), BTreeSet::new());
    for sector in &demand.sectors {
        interrupt::check()?;
        let placement = sector_table
            .place(sector, canonizer)
            .ok_or_else(|| sector_table.misfit("a sector", &sector.denominators))?;
        used.insert(placement.family);
    }
    Ok(Summary { families: used.len(), ..demand.summary })
}

/// Makes families for the demands of several processes, which must have the same kinematics.
pub(crate) fn design(demands: &[(Demand, Setting)]) -> Result<Families> {
    let first = &demands[0].1;
    let mut kinematics = first.kinematics.clone();
    for (number, (_, setting)) in (1..).zip(demands) {
        let Kinematics { momenta, incoming, rules, invariants, .. } = &setting.kinematics;
        if (momenta, incoming, rules)
            != (&kinematics.momenta, &kinematics.incoming, &kinematics.rules)
        {
            return Err(Error::input(format!("process {number} has other kinematics than process 1, and one folder holds only one"))
                .with_help("make the families of each by itself, or give both the same --legs"));
        }
        let new: Vec<_> =
            invariants.iter().filter(|it| !kinematics.invariants.contains(it)).cloned().collect();
        kinematics.invariants.extend(new);
    }
    let masses: BTreeSet<_> =
        demands.iter().flat_map(|(_, setting)| setting.masses.iter().cloned()).collect();
    let (masses, canonizer) = (Vec::from_iter(masses), &mut Canonizer::default());
    let mut sectors = Vec::new();
    for (demand, setting) in demands {
        for mut denominators in demand.sectors.iter().map(|sector| sector.denominators.clone()) {
            for it in &mut denominators {
                it.mass = masses
                    .partition_point(|mass| *mass < setting.masses[usize::from(it.mass)])
                    as MassId;
            }
            sectors.push(canonizer.sector(denominators));
        }
    }
    let (largest, mut drafts) = (maximal(orbits(sectors.iter(), first, canonizer)?)?, Vec::new());
    for orbits in largest.chunk_by(|one, other| one[0].loops == other[0].loops) {
        drafts.extend(drafts_for(orbits, &kinematics)?);
    }
    Families::parse(
        kira::families_text(&drafts, &kinematics, &masses),
        kira::kinematics_text(&kinematics, &drafts, &masses),
    )
}

fn drafts_for(orbits: &[Orbit], kinematics: &Kinematics) -> Result<Vec<Draft>> {
    let loops = orbits[0][0].loops;
    let targets: Vec<Target> = pack(orbits, kinematics.independent.len())?
        .into_iter()
        .map(|it| Target::new(loops, it))
        .collect();
    let mut tops = vec![Vec::new(); targets.len()];
    for orbit in orbits {
        interrupt::check()?;
        let patterns: Vec<Pattern> =
            orbit.iter().map(|sector| Pattern::new(&sector.denominators)).collect();
        let found = targets.iter().zip(&mut tops).find_map(|(target, tops)| {
            Some((patterns.iter().find_map(|it| it.first_in(target))?, tops))
        });
        if let Some((images, tops)) = found {
            tops.push(images.iter().map(|image| 1_u128 << image.index()).sum());
        }
    }
    let used = targets.iter().zip(&tops).filter(|(_, tops)| !tops.is_empty());
    Ok(used
        .map(|(target, tops)| Draft::new(loops, &target.denominators, tops, &kinematics.legs))
        .collect())
}
