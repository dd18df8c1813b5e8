//! Where each sector of one process lies in the families. All workers share it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::family::algebra::{
    CUT, Denominator, MassId, Names, Polynomial, Signed, Vector, count_cuts,
};
use crate::family::definition::{Families, Family, Propagator};
use crate::family::sector::{Canonizer, Crossing, FeatureIndex, Pattern, Sector, Setting, Target};
use crate::lock::locked;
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
    pub is_in_top_sectors: bool,
    /// It takes the family's legs to the graph's.
    pub crossing: Crossing,
    /// For each denominator of the sector.
    pub images: Vec<Image>,
}

/// A propagator of a family, as a graph has it.
#[derive(Clone, Copy)]
pub(crate) struct Image {
    pub place: usize,
    /// In the family's routing, with the graph's legs.
    pub momentum: Vector,
    pub mass: MassId,
    /// Whether the family has it as m² − q².
    pub is_negated: bool,
}

pub(crate) struct SectorTable {
    pub families: Families,
    pub setting: Setting,
    /// For graphs that have no family.
    pub(crate) spare_names: Arc<Names>,
    /// In the order in which they are tried.
    regions: Vec<Region>,
    index: FeatureIndex,
    /// The first region for a sector, and the least crossing that takes it there. The whole orbit of
    /// a sector is entered at once.
    routes: Mutex<FxHashMap<Sector, Option<(usize, Crossing)>>>,
    /// The sectors that were used, and that no top sector of their family has.
    unlisted: Mutex<BTreeSet<(usize, u128)>>,
    /// The least numbers of graphs with a bridge on its pole. A graph that has none yet is 0.
    poles: Mutex<BTreeSet<u64>>,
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
            families: Families {
                kinematics: setting.kinematics.clone().into(),
                ..families.clone()
            },
            setting,
            index: FeatureIndex::new(regions.iter().map(|region| &region.target)),
            regions,
            routes: Mutex::default(),
            unlisted: Mutex::default(),
            poles: Mutex::default(),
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
        match self.setting.places[leg].and_then(|place| kinematics.name_of_leg(place)) {
            Some((name, value)) if value == momentum => name.to_owned(),
            Some((name, _)) => format!("-{name}"),
            None => self.spare_names.spell(Vector::of_external(momentum)),
        }
    }

    pub(crate) fn place(&self, sector: &Sector, canonizer: &mut Canonizer) -> Option<Placement> {
        let kinematics = &self.setting.kinematics;
        let (known_region, crossing) = if let [identity] = &self.setting.crossings[..] {
            (None, identity.clone())
        } else {
            let (region, crossing) = self.route(sector, canonizer)?;
            (Some(region), crossing)
        };
        let pattern = Pattern::new(&crossing.apply(kinematics, &sector.denominators));
        let search = |place: usize| {
            Some((&self.regions[place], pattern.first_in(&self.regions[place].target)?))
        };
        let (region, found) = match known_region {
            Some(place) => search(place)?,
            None => pattern.candidates(&self.index).find_map(search)?,
        };
        let (crossing, places) =
            (crossing.inverse(), found.iter().map(|image| region.places[image.index()]));
        if !region.is_in_top_sectors {
            let sector = places.clone().map(|place| 1 << place).sum();
            locked(&self.unlisted).insert((region.family, sector));
        }
        let externals = crossing.images(kinematics);
        let propagators = &self.families.list[region.family].propagators;
        let image = |(place, &found): (usize, &Signed)| Image {
            place,
            momentum: region.target.momentum(found).crossed(&externals),
            mass: region.target.denominators[found.index()].mass,
            is_negated: propagators[place].ordinary.as_ref().is_some_and(|it| it.sign < 0),
        };
        Some(Placement {
            family: region.family,
            is_in_top_sectors: region.is_in_top_sectors,
            crossing,
            images: places.zip(&found).map(image).collect(),
        })
    }

    /// Whether each image is its propagator, as the family was read.
    pub(crate) fn agrees_with(&self, placement: &Placement) -> bool {
        let family = &self.families.list[placement.family];
        let externals = placement.crossing.images(&self.setting.kinematics);
        placement.images.iter().all(|&Image { place, momentum, mass, .. }| {
            family.propagators[place].ordinary.as_ref().is_some_and(|theirs| {
                let own = Denominator::new(momentum, mass);
                own.momentum == theirs.momentum.crossed(&externals).abs()
                    && self.setting.masses[own.mass_place()] == theirs.mass
                    && own.is_cut() == (family.cuts >> place & 1 == 1)
            })
        })
    }

    fn route(&self, sector: &Sector, canonizer: &mut Canonizer) -> Option<(usize, Crossing)> {
        let routes = || locked(&self.routes);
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
        let candidates = BTreeSet::from_iter(
            patterns.iter().flat_map(|(pattern, _)| pattern.candidates(&self.index)),
        );
        let found = candidates.into_iter().find_map(|index| {
            let region = &self.regions[index];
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

    /// The error for sets of denominators that fit no family. `what` has one of them.
    pub(crate) fn misfit(&self, what: &str, all: &[&[Denominator]]) -> Error {
        let mass = |it: &Denominator| &self.setting.masses[it.mass_place()];
        let spell = |it: &Denominator| {
            let minus = if mass(it).is_zero() {
                String::new()
            } else {
                (&Polynomial::default() - mass(it)).to_string()
            };
            let plus = if minus.is_empty() || minus.starts_with('-') { "" } else { "+" };
            let cut = if it.is_cut() { " (cut)" } else { "" };
            format!("({})^2{plus}{minus}{cut}", self.spare_names.spell(it.momentum))
        };
        let lists = all.iter().map(|it| Vec::from_iter(it.iter().map(spell)).join(", "));
        let message = match &Vec::from_iter(lists)[..] {
            [only] => format!("{what} fits no family: its denominators are {only}"),
            lists => format!(
                "{} sectors fit no family, nor do some that they contain: [{}]",
                lists.len(),
                lists.join("], [")
            ),
        };
        let propagators = || self.families.list.iter().flat_map(|family| &family.propagators);
        let is_known = |mass: &&Polynomial| {
            propagators().flat_map(|it| &it.ordinary).any(|it| it.mass == **mass)
        };
        let no_line = self.families.list.iter().find_map(|family| {
            let lines = family.tops.iter().fold(0, |all, top| all | top);
            let (place, _) = (0..)
                .zip(&family.propagators)
                .find(|(place, it)| it.ordinary.is_none() && lines >> place & 1 == 1)?;
            Some((place + 1_u32, &family.name))
        });
        let is_cut = all.iter().any(|it| count_cuts(*it) > 0);
        let is_of_other_kind = self.families.list.iter().all(|it| (it.cuts != 0) != is_cut);
        let cause = match (
            all.iter().flat_map(|it| it.iter()).map(mass).find(|it| !is_known(it)),
            no_line,
        ) {
            _ if is_of_other_kind && is_cut => "no family has cut_propagators; ".to_owned(),
            _ if is_of_other_kind && !self.families.list.is_empty() => {
                "every family has cut_propagators; ".to_owned()
            }
            (_, Some((place, family))) => format!(
                "propagator {place} of {family} is linear, or has a coefficient that is not whole, so it cannot be a line; "
            ),
            (Some(mass), _) => format!(
                "no family has the squared mass {mass}, and --mass says what each particle has, in place of the model or the folder's feyngrc.json; "
            ),
            _ if self.families.stored.crossings || is_cut => String::new(),
            _ => "--crossings may let it go to a family with permuted legs; ".to_owned(),
        };
        Error::input(message).with_help(
            cause + "`grc families --families FOLDER --extend -o NEW` adds what is missing",
        )
    }

    pub(crate) fn note_pole(&self, graph: u64) {
        let mut all = locked(&self.poles);
        all.insert(graph);
        if all.len() > 8 {
            all.pop_last();
        }
    }

    /// Those for the graphs so far: of bridges on their poles, and of sectors outside the top ones.
    pub fn warnings(&self) -> Vec<String> {
        let poles = locked(&self.poles);
        let numbers =
            Vec::from_iter(poles.iter().filter(|&&it| it > 0).map(u64::to_string)).join(", ");
        let which = if numbers.is_empty() {
            "some graphs".to_owned()
        } else {
            format!("some graphs, first {numbers}")
        };
        (!poles.is_empty())
            .then(|| pole_warning(&which))
            .into_iter()
            .chain(self.unlisted_sectors().map(|sectors| {
                format!("some graphs lie in no top_level_sectors, so a reduction also needs the sectors {sectors}")
            }))
            .collect()
    }

    /// The warning about the kinematics or about shifted loop momenta, if there is one.
    pub fn doubt(&self) -> Option<String> {
        let shifted = self.families.list.iter().filter(|it| !it.shifts.is_empty());
        let shifts = shifted.map(|it| {
            format!(
                "in {} the outputs' {}, which leaves each integral as it is",
                it.name,
                it.shifts.join(" and ")
            )
        });
        self.setting
            .doubt
            .clone()
            .into_iter()
            .chain(shifts)
            .reduce(|one, other| format!("{one}; and {other}"))
    }

    /// The largest sectors so far that no top sector of their family has, as in "31 of F1".
    pub fn unlisted_sectors(&self) -> Option<String> {
        let all = locked(&self.unlisted);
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
        (!all.is_empty()).then_some(named)
    }
}

pub(crate) fn pole_warning(graphs: &str) -> String {
    format!("the relations put a bridge on its pole in {graphs}; --drop-poles leaves those out")
}

fn region(index: usize, family: &Family, tops: &[u128], setting: &Setting) -> Region {
    let parts = |place: usize| {
        tops.iter().enumerate().map(|(part, top)| ((top >> place & 1) as u64) << part).sum::<u64>()
    };
    let usable = |(place, propagator): (usize, &Propagator)| {
        let ordinary = propagator.ordinary.as_ref().filter(|_| parts(place) != 0)?;
        let mass = setting.masses.binary_search(&ordinary.mass).ok()? as MassId;
        let cut = if family.cuts >> place & 1 == 1 { CUT } else { 0 };
        Some((place, Denominator::new(ordinary.momentum, mass | cut)))
    };
    let (places, mut denominators): (Vec<usize>, Vec<_>) =
        family.propagators.iter().enumerate().filter_map(usable).unzip();
    // An integral that lacks a cut propagator vanishes.
    if count_cuts(&denominators) != family.cuts.count_ones() as usize {
        denominators.clear();
    }
    let target = Target::with_parts(family.names.loops.len(), denominators, |at| parts(places[at]));
    Region { family: index, places, target, is_in_top_sectors: true }
}
