//! Measures the search tree without walking it, by stratified sampling.
//!
//! A few weighted nodes of each height stand for all nodes of that height. The estimates have no
//! bias, and with the same seed they are the same on every machine.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::search::{Pass, Source};
use crate::bits::mix;
use crate::diagram::{Diagram, Needs, Search, Walker};
use crate::error::{Error, Result};
use crate::topology::{Cursor, Path, Share};

/// How much of the tree one sample looks at.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Breadth {
    /// Each census is sampled apart, since their subtrees differ too much; of more, some are drawn.
    censuses: usize,
    /// The nodes that are visited for each census and height.
    width: usize,
}

impl Breadth {
    const LEAST: Self = Self { censuses: 3, width: 3 };
    pub const FULL: Self = Self { censuses: 48, width: 48 };
    /// This decides the shards' forks, so it is part of the search order.
    const FOR_SHARDS: Self = Self { censuses: 48, width: 12 };
}

/// Says whether to give up.
pub(crate) type Stop<'a> = &'a dyn Fn() -> bool;

/// A node of the search tree, and how many like it it stands for.
#[derive(Clone)]
pub(super) struct Probe {
    parent: Rc<Path>,
    child: u32,
    height: u32,
    pub weight: f64,
}

impl Probe {
    pub fn path(&self) -> Path {
        self.parent.iter().copied().chain([self.child]).collect()
    }
}

pub(super) struct Dice(pub u64);

impl Dice {
    fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        (mix(mix(self.0)) >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Draws `count` probes in proportion to their weights, at equal distances. One that is drawn
    /// several times comes out once.
    pub fn thin(&mut self, probes: Vec<Probe>, count: usize) -> Vec<Probe> {
        if probes.len() <= count {
            return probes;
        }
        let share = probes.iter().map(|probe| probe.weight).sum::<f64>() / count as f64;
        let mut position = self.uniform();
        let draw = |probe: Probe| {
            let before = position.floor();
            position += probe.weight / share;
            let draws = position.floor() - before;
            (draws > 0.0).then_some(Probe { weight: draws * share, ..probe })
        };
        probes.into_iter().filter_map(draw).collect()
    }
}

#[derive(Default)]
pub(super) struct Sample {
    pub graphs: f64,
    /// The steps spent in nodes of each height.
    steps: Vec<f64>,
    /// The nodes that were visited, weighted by the steps spent in them.
    pub visited: Vec<Probe>,
}

impl Sample {
    /// Takes ever broader samples until one has lasted for `enough`, and returns the last.
    pub fn broadest(
        source: &Source,
        enough: Duration,
        dice: &mut Dice,
        stop: Stop,
    ) -> Result<(Self, Breadth)> {
        let (mut breadth, mut best) = (Breadth::LEAST, None);
        loop {
            let began = Instant::now();
            let sample = match Self::take(source, breadth, dice, stop) {
                Ok(sample) => sample,
                Err(failure) => return best.filter(|_| stop()).ok_or(failure),
            };
            if breadth == Breadth::FULL || began.elapsed() > enough {
                return Ok((sample, breadth));
            }
            best = Some((sample, breadth));
            breadth = Breadth { censuses: 2 * breadth.censuses, width: 2 * breadth.width };
        }
    }

    pub fn take(source: &Source, breadth: Breadth, dice: &mut Dice, stop: Stop) -> Result<Self> {
        let (mut walker, mut sample) =
            (Walker::new(source.search, Needs::default(), source.has_shortcuts), Self::default());
        let mut visit = |path: Path, weight: f64| -> Result<(Vec<Probe>, f64, f64)> {
            if stop() {
                return Err(Error::cancelled());
            }
            let mut cursor = Cursor::listing(path.clone());
            // A search that only counts takes other paths.
            let mut ignore = |_: &Diagram, _: &mut Cursor| {};
            let graphs = walker
                .run(
                    &mut cursor,
                    if source.steps_for_graph() > 0 { Some(&mut ignore) } else { None },
                )?
                .graphs;
            let parent = Rc::new(path);
            let children = cursor.children().iter().map(|&(child, height)| Probe {
                parent: parent.clone(),
                child,
                height,
                weight,
            });
            Ok((children.collect(), weight * graphs as f64, weight * cursor.steps() as f64))
        };
        for census in dice.thin(visit(Path::new(), 1.0)?.0, breadth.censuses) {
            let mut strata = vec![Vec::new(); census.height as usize];
            sample.steps.resize(sample.steps.len().max(strata.len() + 1), 0.0);
            strata.push(vec![census]);
            while let Some(stratum) = strata.pop() {
                for probe in dice.thin(stratum, breadth.width) {
                    let (children, graphs, steps) = visit(probe.path(), probe.weight)?;
                    children
                        .into_iter()
                        .for_each(|child| strata[child.height as usize].push(child));
                    sample.graphs += graphs;
                    sample.steps[probe.height as usize] += steps;
                    sample.visited.push(Probe { weight: steps, ..probe });
                }
            }
        }
        Ok(sample)
    }

    pub fn steps(&self, for_each_graph: u64) -> f64 {
        self.steps.iter().sum::<f64>() + self.graphs * for_each_graph as f64
    }
}

/// What a run, or one shard of it, is expected to go through.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub steps: f64,
    pub graphs: f64,
}

impl Extent {
    pub fn sample(source: &Source, seed: u64, enough: Duration, stop: Stop) -> Result<Self> {
        let (sample, _) = Sample::broadest(source, enough, &mut Dice(mix(seed)), stop)?;
        let shards = source.share.map_or(1.0, |share| share.count().into());
        Ok(Self {
            steps: sample.steps(source.steps_for_graph()) / shards,
            graphs: sample.graphs / shards,
        })
    }
}

/// The share of shard `index`, from 0. Each fork is as low as a little repeated work allows.
pub(crate) fn choose_share(search: &Search, index: u32, shards: u32, stop: Stop) -> Result<Share> {
    /// The work that all shards together repeat, against that of the whole search.
    const REPEATED: f64 = 0.03;
    /// More cells than this gives would only make parts larger.
    const STEPS_FOR_SHARD: f64 = 500_000.0;
    const NEGLIGIBLE_STEPS: f64 = 50_000.0;
    // Without shortcuts the forks are those of every release, so its parts fit together.
    let source = Source::new(search, None, Pass::default(), false);
    let sample = Sample::take(&source, Breadth::FOR_SHARDS, &mut Dice(0), stop)?;
    Ok(Share::new(index, shards, |repeaters, forks| {
        let affordable =
            sample.steps(0) * REPEATED / (forks as f64 * f64::from(repeaters)).max(12.0);
        let mut allowance =
            affordable.min(STEPS_FOR_SHARD * f64::from(shards)).max(NEGLIGIBLE_STEPS);
        let too_low = sample.steps.iter().rposition(|steps| {
            allowance -= steps;
            allowance < 0.0
        });
        too_low.unwrap_or(0) as u32
    }))
}
