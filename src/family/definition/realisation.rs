//! Finds a graph whose lines have the momenta of a sector.
//!
//! Each line has two ends, by which its momentum leaves and enters. A vertex is a set of ends that
//! conserves momentum, so the graph is a partition of the ends and the legs into enough such sets.

use super::families::Family;
use super::kinematics::Kinematics;
use crate::family::algebra::{Elimination, Vector};

/// The steps that are spent on one top sector.
const MOST_STEPS: usize = 20_000_000;

pub(crate) struct TopSector {
    /// Kira's number for it, with a bit for each propagator.
    pub number: u64,
    /// The legs come first, among the nodes and among the lines.
    pub nodes: usize,
    pub lines: Vec<SectorLine>,
}

pub(crate) struct SectorLine {
    /// The momentum flows from the first to the second.
    pub ends: [usize; 2],
    pub momentum: String,
    /// Which of the family's propagators it is, and its squared mass unless that is 0.
    pub place: Option<usize>,
    pub mass: Option<String>,
}

/// What enters one vertex of a sector's graph.
#[derive(Clone, Default)]
pub(crate) struct SectorVertex {
    /// The legs, from 0.
    pub legs: Vec<usize>,
    /// The place of each propagator, with +1 if its momentum enters and −1 if it leaves.
    pub propagators: Vec<(usize, i64)>,
}

impl TopSector {
    pub fn vertices(&self) -> Vec<SectorVertex> {
        let legs = self.lines.iter().filter(|line| line.place.is_none()).count();
        let mut vertices = vec![SectorVertex::default(); self.nodes - legs];
        for (index, &SectorLine { ends: [from, to], place, .. }) in self.lines.iter().enumerate() {
            if let Some(place) = place {
                vertices[from - legs].propagators.push((place, -1));
                vertices[to - legs].propagators.push((place, 1));
            } else {
                vertices[from.max(to) - legs].legs.push(index);
            }
        }
        vertices
    }
}

impl Family {
    /// The graph whose lines are the propagators in these places, if one is found.
    pub(crate) fn graph_of(&self, sector: u128, kinematics: &Kinematics) -> Option<TopSector> {
        let graph = self.graph(sector.try_into().ok()?, kinematics, &mut 0)?;
        let lines = graph.lines.iter().filter(|line| line.place.is_some()).count();
        (lines == sector.count_ones() as usize).then_some(graph)
    }

    /// A top sector that is no graph gives its largest parts that are. Also returns those with none.
    pub(crate) fn top_sectors(&self, kinematics: &Kinematics) -> (Vec<TopSector>, Vec<u128>) {
        let (mut found, mut unrealised) = (Vec::<TopSector>::new(), Vec::new());
        let ordinary: u64 = (0..self.propagators.len().min(64))
            .filter(|&place| self.propagators[place].ordinary.is_some())
            .map(|place| 1 << place)
            .sum();
        for &top in &self.tops {
            let (mut sectors, mut steps, mut graphs) = (vec![top as u64 & ordinary], 0, Vec::new());
            while graphs.is_empty() && !sectors.is_empty() && steps < MOST_STEPS {
                graphs.extend(
                    sectors.iter().filter_map(|&sector| self.graph(sector, kinematics, &mut steps)),
                );
                let smaller = |sector: u64| {
                    (0..64)
                        .map(move |place| sector & !(1 << place))
                        .filter(move |&it| it != sector && it != 0)
                };
                sectors = sectors.into_iter().take(10_000).flat_map(smaller).collect();
                sectors.sort_unstable();
                sectors.dedup();
            }
            unrealised.extend(graphs.is_empty().then_some(top));
            graphs.retain(|graph| found.iter().all(|other| other.number != graph.number));
            found.append(&mut graphs);
        }
        found.sort_by_key(|graph| graph.number);
        (found, unrealised)
    }

    fn graph(&self, sector: u64, kinematics: &Kinematics, steps: &mut usize) -> Option<TopSector> {
        let own = self
            .propagators
            .iter()
            .take(64)
            .enumerate()
            .filter(|(place, _)| sector >> place & 1 == 1);
        let lines: Vec<_> =
            own.filter_map(|(place, it)| Some((place, it.ordinary.as_ref()?))).collect();
        let rank = |skipped: usize| {
            Elimination::complete(
                (0..)
                    .zip(&lines)
                    .filter(|&(line, _)| line != skipped)
                    .map(|(_, (_, it))| it.momentum),
            )
            .rank
        };
        let (legs, loops) = (kinematics.legs.len(), self.names.loops.len());
        *steps += 1000;
        // No graph of vertices with three legs or more has further lines.
        if *steps > MOST_STEPS
            || lines.len() > (3 * loops + legs).saturating_sub(3).max(1)
            || rank(usize::MAX) < loops
        {
            return None;
        }
        let mut ends: Vec<End> = (0..)
            .zip(&kinematics.legs)
            .map(|(leg, &flow)| End { line: leg, is_head: true, inflow: Vector::of_external(flow) })
            .collect();
        for (line, (_, it)) in lines.iter().enumerate().filter(|&(line, _)| rank(line) == loops) {
            ends.extend([false, true].map(|is_head| End {
                line: legs + line,
                is_head,
                inflow: it.momentum * if is_head { 1 } else { -1 },
            }));
        }
        let mut search = Search {
            ends: &ends,
            vertices: Vec::new(),
            least_vertices: lines.len() + 1 - loops,
            legs,
            lines: lines.len(),
            steps,
        };
        if !search.partition((1 << ends.len()) - 1) {
            return None;
        }
        let (nodes, mut joined) = join(&ends, &search.vertices, legs, lines.len());
        let mut all: Vec<SectorLine> = Vec::new();
        for (leg, ends) in joined.drain(..legs).enumerate() {
            let (is_in, ends) = (leg < kinematics.initial(), [leg, ends[1]]);
            let spelt = || {
                self.names
                    .spell(Vector::of_external(kinematics.legs[leg] * if is_in { 1 } else { -1 }))
            };
            let momentum = kinematics.name_of_leg(leg).map_or_else(spelt, |it| it.0.to_owned());
            all.push(SectorLine {
                ends: if is_in { ends } else { [ends[1], leg] },
                momentum,
                place: None,
                mass: None,
            });
        }
        all.extend(lines.iter().zip(joined).map(|(&(place, it), ends)| SectorLine {
            ends,
            momentum: self.names.spell(it.momentum),
            place: Some(place),
            mass: (!it.mass.is_zero()).then(|| it.mass.to_string()),
        }));
        Some(TopSector { number: sector, nodes, lines: all })
    }
}

struct End {
    line: usize,
    is_head: bool,
    inflow: Vector,
}

struct Search<'a> {
    ends: &'a [End],
    /// Each as a set of ends.
    vertices: Vec<u128>,
    least_vertices: usize,
    legs: usize,
    lines: usize,
    steps: &'a mut usize,
}

impl Search<'_> {
    fn partition(&mut self, left: u128) -> bool {
        if left == 0 {
            // With fewer, the external momenta would be loop momenta of a part without legs.
            return join(self.ends, &self.vertices, self.legs, self.lines).0
                == self.legs + self.least_vertices;
        }
        // Each later vertex takes three ends or more.
        let others = 3 * self.least_vertices.saturating_sub(self.vertices.len() + 1);
        let first = left.trailing_zeros() as usize;
        (1..(left.count_ones() as usize).saturating_sub(others).max(2))
            .any(|more| self.gather(left, 1 << first, self.ends[first].inflow, more))
    }

    /// Adds so many `more` of the later ends that are left to a vertex, and goes on with the rest.
    fn gather(&mut self, left: u128, vertex: u128, inflow: Vector, more: usize) -> bool {
        *self.steps += 1;
        if more == 0 || inflow == Vector::default() || *self.steps > MOST_STEPS {
            if more > 0 || inflow != Vector::default() {
                return false;
            }
            self.vertices.push(vertex);
            return self.partition(left & !vertex) || self.vertices.pop().is_none();
        }
        let (ends, last) = (self.ends, vertex.ilog2() as usize);
        let mut choices = (last + 1..ends.len()).filter(|&end| {
            left >> end & 1 == 1 && !(end == last + 1 && ends[end].line == ends[last].line)
        });
        choices.any(|end| self.gather(left, vertex | 1 << end, inflow + ends[end].inflow, more - 1))
    }
}

/// The number of nodes, and each line's two. Parts that share no line get one vertex in common, and
/// the lines that have no ends are self-loops there.
fn join(ends: &[End], vertices: &[u128], legs: usize, lines: usize) -> (usize, Vec<[usize; 2]>) {
    let mut joined = vec![[0; 2]; legs + lines];
    for (index, end) in ends.iter().enumerate() {
        joined[end.line][usize::from(end.is_head)] =
            vertices.iter().position(|vertex| vertex >> index & 1 == 1).unwrap_or(0);
    }
    let mut parts: Vec<usize> = (0..vertices.len().max(1)).collect();
    for &[from, to] in &joined[legs..] {
        let (kept, lost) = (parts[from].min(parts[to]), parts[from].max(parts[to]));
        parts.iter_mut().filter(|part| **part == lost).for_each(|part| *part = kept);
    }
    let is_merged = |vertex: &usize| parts[*vertex] == *vertex;
    let number = |vertex: usize| {
        legs + if is_merged(&vertex) { 0 } else { (0..=vertex).filter(|it| !is_merged(it)).count() }
    };
    (
        legs + 1 + (0..parts.len()).filter(|it| !is_merged(it)).count(),
        joined.iter().map(|ends| ends.map(number)).collect(),
    )
}
