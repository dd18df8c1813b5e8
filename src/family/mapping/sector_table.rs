//! Where each sector of one process lies in the families. All workers share it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::family::algebra::{Denominator, MassId, Names, Signed, Vector};
use crate::family::definition::{Families, Family, Propagator};
use crate::family::sector::{Canonizer, Crossing, Pattern, Sector, Setting, Target};
use crate::process::Process;

/// Some denominators of a family, to be searched.
struct Region {
    family: usize,
    /// Which of the family's propagators each one is.
    places: Vec<usize>,
    target: Target,
    is_in_top_sectors: bool,
}

pub(crate) struct Placement {
    pub family: usize,
    /// It takes the family's legs to the graph's.
    pub crossing: Crossing,
    /// For each denominator of the sector: the family's place, and the momentum in the family's routing.
    pub images: Vec<(usize, Vector)>,
}

pub(crate) struct SectorTable {
    pub families: Families,
    pub setting: Setting,
    /// For graphs that have no family.
    pub(crate) spare_names: Arc<Names>,
    /// In the order in which they are tried.
    regions: Vec<Region>,
    /// The first region for a sector, and the least crossing that takes it there. The whole orbit of
    /// a sector is entered at once.
    routes: Mutex<FxHashMap<Sector, Option<(usize, Crossing)>>>,
    /// The sectors that were used, and that no top sector of their family has.
    unlisted: Mutex<BTreeSet<(usize, u128)>>,
}

impl SectorTable {
    pub fn new(families: &Families, process: &Process) -> Result<Self> {
        let setting = Setting::new(process, Some(&families.kinematics), families.stored.crossings)
            .map_err(|error| process.blame(error))?;
        let mut regions = Vec::new();
        for is_in_top_sectors in [true, false] {
            for (index, family) in families.list.iter().enumerate() {
                let all = [u128::MAX];
                let is_whole = family
                    .tops
                    .iter()
                    .any(|top| top.count_ones() as usize == family.propagators.len());
                let tops = if is_in_top_sectors {
                    &family.tops[..]
                } else {
                    &all[..usize::from(!is_whole)]
                };
                regions.extend(tops.chunks(64).map(|tops| Region {
                    is_in_top_sectors,
                    ..region(index, family, tops, &setting)
                }));
            }
        }
        Ok(Self {
            spare_names: families.spare_names(process.loops()?.unwrap_or(0) as usize),
            families: families.clone(),
            setting,
            regions,
            routes: Mutex::default(),
            unlisted: Mutex::default(),
        })
    }

    /// One for each process, or none.
    pub fn all<'a>(
        families: Option<&Families>,
        processes: impl Iterator<Item = &'a Process>,
    ) -> Result<Vec<Arc<Self>>> {
        let Some(families) = families else { return Ok(Vec::new()) };
        processes.map(|process| Ok(Self::new(families, process)?.into())).collect()
    }

    /// A leg's own momentum, or the opposite, by its name if it has one.
    pub fn spell_leg(&self, leg: usize, sign: i64) -> String {
        let (kinematics, momentum) = (&self.setting.kinematics, self.setting.flows[leg] * sign);
        match self.setting.places[leg].filter(|&place| place < kinematics.momenta.len()) {
            Some(place) if kinematics.momentum(place) == momentum => {
                kinematics.momenta[place].clone()
            }
            Some(place) => format!("-{}", kinematics.momenta[place]),
            None => self.spare_names.spell(Vector::of_external(momentum)),
        }
    }

    pub(crate) fn place(&self, sector: &Sector, canonizer: &mut Canonizer) -> Option<Placement> {
        let kinematics = &self.setting.kinematics;
        let (regions, crossing) = if let [identity] = &self.setting.crossings[..] {
            (&self.regions[..], identity.clone())
        } else {
            let (region, crossing) = self.route(sector, canonizer)?;
            (&self.regions[region..=region], crossing)
        };
        let pattern = Pattern::new(&crossing.apply(kinematics, &sector.denominators));
        let (region, found) =
            regions.iter().find_map(|region| Some((region, pattern.first_in(&region.target)?)))?;
        let (crossing, places) =
            (crossing.inverse(), found.iter().map(|image| region.places[image.index()]));
        if !region.is_in_top_sectors {
            let sector = places.clone().map(|place| 1 << place).sum();
            self.unlisted
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert((region.family, sector));
        }
        let externals = crossing.images(kinematics);
        let momentum = |&image: &Signed| {
            let own = region.target.momentum(image);
            Vector { external: own.external.substituted(&externals), ..own }
        };
        Some(Placement {
            family: region.family,
            crossing,
            images: places.zip(found.iter().map(momentum)).collect(),
        })
    }

    fn route(&self, sector: &Sector, canonizer: &mut Canonizer) -> Option<(usize, Crossing)> {
        let routes = || self.routes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = routes().get(sector) {
            return known.clone();
        }
        let mut orbit = FxHashMap::<Sector, Vec<&Crossing>>::default();
        for crossing in &self.setting.crossings {
            orbit
                .entry(
                    canonizer
                        .sector(crossing.apply(&self.setting.kinematics, &sector.denominators)),
                )
                .or_default()
                .push(crossing);
        }
        let patterns: Vec<_> = orbit
            .iter()
            .map(|(variant, crossings)| (Pattern::new(&variant.denominators), crossings))
            .collect();
        let found = self.regions.iter().enumerate().find_map(|(index, region)| {
            let fitting = patterns.iter().filter(|(pattern, _)| pattern.is_in(&region.target));
            let fitting: Vec<&Crossing> =
                fitting.flat_map(|(_, crossings)| crossings.iter().copied()).collect();
            (!fitting.is_empty()).then_some((index, fitting))
        });
        let mut routes = routes();
        for (variant, crossings) in &orbit {
            let back = crossings[0].inverse();
            let route = found.as_ref().and_then(|(index, fitting)| {
                Some((*index, fitting.iter().map(|it| it.after(&back)).min()?))
            });
            routes.insert(variant.clone(), route);
        }
        routes.get(sector).cloned().flatten()
    }

    /// The error for denominators that fit no family.
    pub(crate) fn misfit(&self, what: &str, denominators: &[Denominator]) -> Error {
        let names = &self.spare_names;
        let mass = |it: &Denominator| &self.setting.masses[usize::from(it.mass)];
        let spell = |it: &Denominator| {
            let mass = if mass(it).is_zero() { String::new() } else { format!("-{}", mass(it)) };
            format!("({})^2{mass}", names.spell(it.momentum))
        };
        let ordinary = || {
            self.families
                .list
                .iter()
                .flat_map(|family| &family.propagators)
                .flat_map(|it| &it.ordinary)
        };
        let help =
            match denominators.iter().map(mass).find(|&mass| ordinary().all(|it| it.mass != *mass))
            {
                Some(mass) => format!(
                    "no family has the squared mass {mass}; --mass says what each particle has"
                ),
                None if self.families.stored.crossings => {
                    "`grc families` makes families for all graphs of a process".to_owned()
                }
                None => "--crossings lets it go to a family with permuted legs".to_owned(),
            };
        let denominators = Vec::from_iter(denominators.iter().map(spell)).join(", ");
        Error::input(format!("{what} fits no family: its denominators are {denominators}"))
            .with_help(help)
    }

    /// The warning about the kinematics, if there is one.
    pub fn doubt(&self) -> Option<&str> {
        self.setting.doubt.as_deref()
    }

    /// The warning for the graphs so far that lie outside the top sectors, if there were any.
    pub fn unlisted(&self) -> Option<String> {
        let all = self.unlisted.lock().unwrap_or_else(PoisonError::into_inner);
        let is_largest = |&&(family, sector): &&(usize, u128)| {
            !all.iter().any(|&(other, larger)| {
                other == family && larger != sector && larger & sector == sector
            })
        };
        let named = all
            .iter()
            .filter(is_largest)
            .map(|&(family, sector)| format!("{sector} of {}", self.families.list[family].name));
        let named = Vec::from_iter(named).join(", ");
        (!all.is_empty()).then(|| format!("some graphs lie in no top_level_sectors, so a reduction also needs the sectors {named}"))
    }
}

fn region(index: usize, family: &Family, tops: &[u128], setting: &Setting) -> Region {
    let parts = |place: usize| {
        tops.iter().enumerate().map(|(part, top)| ((top >> place & 1) as u64) << part).sum::<u64>()
    };
    let usable = |(place, propagator): (usize, &Propagator)| {
        let ordinary = propagator.ordinary.as_ref().filter(|_| parts(place) != 0)?;
        let mass = setting.masses.binary_search(&ordinary.mass).ok()? as MassId;
        Some((place, Denominator::new(ordinary.momentum, mass)))
    };
    let (places, denominators): (Vec<usize>, _) =
        family.propagators.iter().enumerate().filter_map(usable).unzip();
    let target = Target::with_parts(family.names.loops.len(), denominators, |at| parts(places[at]));
    Region { family: index, places, target, is_in_top_sectors: true }
}
