//! Takes graphs to their families, and checks each map before it is used.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::integrals::{Integral, Mapping, Momentum};
use super::sector_table::{Image, Placement, SectorTable};
use crate::diagram::Graph;
use crate::error::{Error, Result};
use crate::family::algebra::{
    Denominator, Elimination, Fraction, Signed, Sum, Vector, inverse_shift, is_unimodular,
    partial_fractions,
};
use crate::family::definition::Families;
use crate::family::sector::{Canonizer, Crossing, Lines, MOST_PATTERNS, Masses, Poles, Sector};
use crate::process::Process;

/// Gives each graph of one process its families and its routing.
///
/// ```
/// use std::ops::ControlFlow;
/// use feyngrc::families::{Mapper, Survey};
/// use feyngrc::{Generator, Model, Process, Switch};
///
/// let mut process = Process::parse(&Model::load("phi3")?, "phi -> phi")?;
/// process.set_loops(2)?.set(Switch::Opi, true).set_legs(&["s", "s"])?;
/// let (families, _) = Survey::new(vec![process.clone()]).run(|_| {})?;
/// let (mut mapper, mut lines) = (Mapper::new(&families, &process)?, Vec::new());
/// Generator::new(&process)?.for_each(|graph| {
///     let powers = &mapper.map(graph).unwrap().integrals[0].powers;
///     lines.push(powers.iter().filter(|&&power| power > 0).count());
///     ControlFlow::Continue(())
/// })?;
/// lines.sort();
/// assert_eq!(lines, [4, 5], "one graph has a doubled propagator");
/// # Ok::<(), feyngrc::Error>(())
/// ```
pub struct Mapper {
    sectors: Arc<SectorTable>,
    lines: Lines,
    canonizer: Canonizer,
    poles: Poles,
    fates: FxHashMap<Sector, Fate>,
    placements: Vec<Placement>,
    /// Those of the current topology, by their masses.
    mappings: Vec<Mapping>,
    patterns: FxHashMap<Masses, usize>,
    /// The masses and the mapping of the last graph.
    last: Option<(Masses, usize)>,
}

#[derive(Clone)]
enum Fate {
    Scaleless,
    /// It has no loop, or has to be taken apart first.
    Unplaced(Arc<Sector>),
    /// By its number among the placements.
    Placed(usize),
    Misfit,
}

/// The images of the generator's loop momenta.
type Shift = SmallVec<[Vector; 8]>;

/// Which of a graph's denominators each of its sector's is.
type Sources = SmallVec<[Signed; 32]>;

impl Mapper {
    /// Checks that the families' kinematics suit the process.
    pub fn new(families: &Families, process: &Process) -> Result<Self> {
        Ok(Self::sharing(SectorTable::new(families, process)?.into()))
    }

    pub(crate) fn sharing(sectors: Arc<SectorTable>) -> Self {
        Self {
            sectors,
            lines: Lines::default(),
            canonizer: Canonizer::default(),
            poles: Poles::default(),
            fates: FxHashMap::default(),
            placements: Vec::new(),
            mappings: Vec::new(),
            patterns: FxHashMap::default(),
            last: None,
        }
    }

    /// The graph must be one of the process. It is an error if it has a scale and fits no family.
    pub fn map(&mut self, graph: &Graph) -> Result<&Mapping> {
        self.map_changed(graph, false).map(|(mapping, _)| mapping)
    }

    /// Names a leg that the families alone take off shell, and the sectors of the graphs so far that
    /// no `top_level_sectors` has, if there are any.
    pub fn warning(&self) -> Option<String> {
        let all = self.sectors.doubt().into_iter().chain(self.sectors.warnings());
        all.reduce(|one, other| format!("{one}; and {other}"))
    }

    /// Also says whether the topology or the mapping is another than the last graph's.
    #[inline]
    pub(crate) fn map_changed(
        &mut self,
        graph: &Graph,
        is_same_shape: bool,
    ) -> Result<(&Mapping, bool)> {
        let setting = &self.sectors.setting;
        if setting.kinematics.related.is_some() && self.poles.are_in(setting, &graph.diagram) {
            self.sectors.note_pole(graph.number);
        }
        // With one mass for all particles, the graphs of a topology have one mapping.
        if is_same_shape
            && setting.only_mass.is_some()
            && let Some((_, index)) = self.last
        {
            return Ok((&self.mappings[index], false));
        }
        if self.lines.update(setting, &graph.diagram) || self.mappings.len() == MOST_PATTERNS {
            self.mappings.clear();
            self.patterns.clear();
            self.last = None;
        }
        let masses = self.lines.masses(setting, &graph.diagram);
        if let Some(&(_, index)) = self.last.as_ref().filter(|(last, _)| *last == masses) {
            return Ok((&self.mappings[index], false));
        }
        let index = self.patterns.get(&masses).copied().unwrap_or(self.mappings.len());
        if index == self.mappings.len() {
            let mapping = self.mapping(&masses, graph)?;
            self.mappings.push(mapping);
            self.patterns.insert(masses.clone(), index);
        }
        self.last = Some((masses, index));
        Ok((&self.mappings[index], true))
    }

    /// The place in a term's family of the massless denominator with a line's momentum, and its sign.
    pub(crate) fn massless_place(
        &self,
        mapping: &Mapping,
        term: &Integral,
        line: usize,
    ) -> Option<(usize, i64)> {
        let family =
            self.sectors.families.list.iter().find(|it| Some(&it.name) == term.family.as_ref())?;
        let shift = Vec::from_iter(term.shift.iter().map(|(_, image)| image.vector));
        let own = if shift.is_empty() {
            mapping.momenta[line]
        } else {
            mapping.momenta[line].shifted(&shift)
        };
        let crossing = Crossing(term.crossing.iter().map(|&leg| leg as u8 - 1).collect());
        let externals = crossing.images(&self.sectors.setting.kinematics);
        family.propagators.iter().zip(&term.powers).enumerate().find_map(
            |(place, (propagator, &power))| {
                let theirs =
                    propagator.ordinary.as_ref().filter(|it| power > 0 && it.mass.is_zero())?;
                let crossed = theirs.momentum.crossed(&externals);
                (crossed.abs() == own.abs()).then_some((place, theirs.sign))
            },
        )
    }

    fn look_up(&mut self, denominators: &[(Denominator, u32)]) -> Result<(Fate, Sources)> {
        let plain: SmallVec<[Denominator; 24]> = denominators.iter().map(|&(it, _)| it).collect();
        let (sector, sources) = self.canonizer.sector_with_sources(&plain);
        let sources = Sources::from_slice(sources);
        if let Some(fate) = self.fates.get(sector) {
            return Ok((fate.clone(), sources));
        }
        let sector = sector.clone();
        let fate = self.fate(&sector)?;
        self.fates.insert(sector, fate.clone());
        Ok((fate, sources))
    }

    #[inline(never)]
    fn fate(&mut self, sector: &Sector) -> Result<Fate> {
        let setting = &self.sectors.setting;
        if sector.is_scaleless(&setting.kinematics) {
            return Ok(Fate::Scaleless);
        }
        if sector.loops == 0
            || sector.denominators.windows(2).any(|pair| pair[0].momentum == pair[1].momentum)
            || (setting.kinematics.related.is_some() && !setting.are_independent(sector))
        {
            return Ok(Fate::Unplaced(sector.clone().into()));
        }
        let Some(placement) = self.sectors.place(sector, &mut self.canonizer) else {
            return Ok(Fate::Misfit);
        };
        if !self.sectors.agrees_with(&placement) {
            return Err(failed_check(&self.sectors.families.list[placement.family].name));
        }
        self.placements.push(placement);
        Ok(Fate::Placed(self.placements.len() - 1))
    }

    #[inline(never)]
    fn mapping(&mut self, masses: &Masses, graph: &Graph) -> Result<Mapping> {
        let mut mapping = Mapping {
            is_scaleless: false,
            integrals: Vec::new(),
            momenta: self.lines.momenta.clone(),
            names: self.sectors.spare_names.clone(),
        };
        let has_cuts = graph.process().request.cut.is_some();
        for (cut, masses) in self.lines.each(masses).enumerate() {
            if self.lines.has_massless_snail(masses) {
                continue;
            }
            let (earlier, mut vanishing) = (mapping.integrals.len(), Vec::new());
            let denominators = self.lines.denominators(masses);
            self.add_integrals(&mut mapping, denominators, &mut vanishing, graph.number)?;
            if mapping.integrals.len() > earlier {
                mapping.integrals.append(&mut vanishing);
            }
            mapping.integrals[earlier..].iter_mut().for_each(|it| it.cut = has_cuts.then_some(cut));
        }
        mapping.is_scaleless = !masses.is_empty() && mapping.integrals.is_empty();
        Ok(mapping)
    }

    fn add_integrals(
        &mut self,
        mapping: &mut Mapping,
        denominators: Vec<(Denominator, u32)>,
        vanishing: &mut Vec<Integral>,
        number: u64,
    ) -> Result<()> {
        let (whole, setting) = (self.look_up(&denominators)?, &self.sectors.setting);
        let fractions = match &whole {
            (Fate::Scaleless, _) => return Ok(()),
            (Fate::Placed(number), sources) => {
                let whole = Fraction { coefficient: 1, divisors: Vec::new(), denominators };
                return self.add_integral(mapping, &whole, &self.placements[*number], sources);
            }
            (Fate::Unplaced(sector), sources) if setting.kinematics.related.is_some() => setting
                .fractions(
                    sector,
                    &Vec::from_iter(sources.iter().map(|it| denominators[it.index()])),
                )?,
            _ => partial_fractions(&denominators, &setting.masses),
        };
        for fraction in &fractions {
            match self.look_up(&fraction.denominators)? {
                (Fate::Placed(number), sources) => {
                    self.add_integral(mapping, fraction, &self.placements[number], &sources)?
                }
                (Fate::Scaleless, _) => vanishing.push(bare_integral(fraction)),
                _ => {
                    let what =
                        if number == 0 { "a graph".to_owned() } else { format!("graph {number}") };
                    let plain = Vec::from_iter(fraction.denominators.iter().map(|it| it.0));
                    return Err(self.sectors.misfit(&what, &[&plain]));
                }
            }
        }
        Ok(())
    }

    fn add_integral(
        &self,
        mapping: &mut Mapping,
        fraction: &Fraction,
        placement: &Placement,
        sources: &[Signed],
    ) -> Result<()> {
        let family = &self.sectors.families.list[placement.family];
        let mut integral = Integral {
            family: Some(family.name.clone()),
            powers: vec![0; family.propagators.len()],
            crossing: placement.crossing.0.iter().map(|&leg| u32::from(leg) + 1).collect(),
            ..bare_integral(fraction)
        };
        // In the generator's routing each loop momentum has a line to itself.
        let mut shift = Shift::from_elem(Vector::default(), family.names.loops.len());
        for (source, image) in sources.iter().zip(&placement.images) {
            let (Denominator { momentum, .. }, power) = fraction.denominators[source.index()];
            if let Some(index) = momentum.loops.as_unit().filter(|_| momentum.external == Sum::ZERO)
            {
                shift[index] = image.momentum * source.sign();
            }
            integral.powers[image.place] = power;
            if image.is_negated && power % 2 == 1 {
                integral.coefficient *= -1;
            }
        }
        if shift.contains(&Vector::default()) {
            shift = shift_by_any_basis(fraction, placement, sources)
                .ok_or_else(|| failed_check(&family.name))?;
        }
        if !is_exact(fraction, placement, sources, &shift) {
            return Err(failed_check(&family.name));
        }
        if mapping.integrals.is_empty() {
            mapping.momenta.iter_mut().for_each(|momentum| *momentum = momentum.shifted(&shift));
            mapping.names = family.names.clone();
        } else {
            integral.shift = self.relative_shift(mapping, &shift, placement)?;
        }
        mapping.integrals.push(integral);
        Ok(())
    }

    /// From the routing that the mapping has to the one that `shift` gives.
    fn relative_shift(
        &self,
        mapping: &Mapping,
        shift: &[Vector],
        placement: &Placement,
    ) -> Result<Vec<(String, Momentum)>> {
        let family = &self.sectors.families.list[placement.family];
        let is_same =
            |line: usize| self.lines.momenta[line].shifted(shift) == mapping.momenta[line];
        if mapping.names == family.names && self.lines.looping.iter().all(|&line| is_same(line)) {
            return Ok(Vec::new());
        }
        let chord = |index| {
            self.lines.momenta.iter().position(|&it| it == Vector::of_loops(Sum::unit(index)))
        };
        let first: Shift =
            (0..shift.len()).filter_map(chord).map(|line| mapping.momenta[line]).collect();
        let back = inverse_shift(&first).ok_or_else(|| failed_check(&family.name))?;
        let image = |(name, own): (&String, &Vector)| {
            (name.clone(), Momentum { vector: own.shifted(shift), names: family.names.clone() })
        };
        Ok(mapping.names.loops.iter().zip(&back).map(image).collect())
    }
}

/// Whether the shift takes each denominator to its image, which has been compared with the family.
fn is_exact(
    fraction: &Fraction,
    placement: &Placement,
    sources: &[Signed],
    shift: &[Vector],
) -> bool {
    let is_equal = |(source, image): (&Signed, &Image)| {
        let (own, _) = fraction.denominators[source.index()];
        own.momentum.shifted(shift) == image.momentum * source.sign() && own.mass == image.mass
    };
    sources.len() == fraction.denominators.len()
        && sources.len() == placement.images.len()
        && is_unimodular(shift)
        && sources.iter().zip(&placement.images).all(is_equal)
}

fn bare_integral(fraction: &Fraction) -> Integral {
    Integral {
        coefficient: fraction.coefficient,
        divisors: fraction
            .divisors
            .iter()
            .map(|(value, power)| (value.to_string(), *power))
            .collect(),
        family: None,
        powers: Vec::new(),
        crossing: Vec::new(),
        shift: Vec::new(),
        cut: None,
    }
}

/// For a term that has lost the line of one of the generator's loop momenta.
fn shift_by_any_basis(
    fraction: &Fraction,
    placement: &Placement,
    sources: &[Signed],
) -> Option<Shift> {
    let own = Vec::from_iter(
        sources.iter().map(|it| fraction.denominators[it.index()].0.momentum * it.sign()),
    );
    let mut state = Elimination::new(own.iter().copied());
    let basis = Vec::from_iter((0..own.len()).filter(|&index| state.choose(index, 1)));
    let images = Vec::from_iter(basis.iter().map(|&index| placement.images[index].momentum));
    let back = inverse_shift(&Vec::from_iter(basis.iter().map(|&index| own[index])))?;
    Some(back.iter().map(|it| it.shifted(&images)).collect())
}

fn failed_check(family: &str) -> Error {
    Error::run(format!("a map to the family {family} failed its check; this is a fault of feyngrc"))
}
