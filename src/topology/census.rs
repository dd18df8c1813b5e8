//! How many nodes of each kind a graph has: the paper's primitive classification.

use crate::bits::PerNode;
use crate::error::{Error, Result};
use crate::limits;

/// What a topology knows of a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VertexKind {
    pub loops: u8,
    pub legs: u8,
}

impl VertexKind {
    /// Over a graph's vertices this adds up to (external legs − 2 + 2 × loops).
    pub fn weight(self) -> i32 {
        i32::from(self.legs) - 2 + 2 * i32::from(self.loops)
    }
}

/// The kinds of node in one search: the classes of external legs, then the kinds of vertex.
#[derive(Clone)]
pub(crate) struct Census {
    pub kinds: usize,
    pub external_kinds: usize,
    pub count: PerNode<u8>,
    pub legs: PerNode<u8>,
    pub loops: PerNode<u8>,
    /// The index of a vertex kind in the list that the census was drawn from.
    pub origin: PerNode<u16>,
    pub externals: usize,
    pub nodes: usize,
    /// Real loops: those that are not inside counter terms.
    pub cycles: u8,
    pub root: usize,
}

impl Census {
    pub fn lines(&self) -> usize {
        self.nodes - 1 + usize::from(self.cycles)
    }
}

/// Every census for the given classes of external legs and loops that `feasible` accepts. It sees
/// the number of vertices of each kind. Kinds of no positive weight occur `most_light` times at most.
pub(crate) fn censuses(
    classes: &[Vec<u8>],
    loops: u32,
    kinds: &[VertexKind],
    most_light: u32,
    feasible: &dyn Fn(&[u32]) -> bool,
) -> Result<Vec<Census>> {
    let externals: usize = classes.iter().map(Vec::len).sum();
    let mut taker = Taker {
        classes,
        externals,
        kinds,
        feasible,
        counts: vec![0; kinds.len()],
        found: Vec::new(),
        tries: 0,
    };
    taker.choose(0, externals as i32 - 2 + 2 * loops as i32, loops, most_light)?;
    Ok(taker.found)
}

struct Taker<'a> {
    classes: &'a [Vec<u8>],
    externals: usize,
    kinds: &'a [VertexKind],
    feasible: &'a dyn Fn(&[u32]) -> bool,
    counts: Vec<u32>,
    found: Vec<Census>,
    tries: usize,
}

impl Taker<'_> {
    /// Kinds are sorted, so those of no positive weight come first.
    fn choose(&mut self, index: usize, weight: i32, loops: u32, light: u32) -> Result<()> {
        self.tries += 1;
        if self.found.len() > limits::CENSUSES || self.tries > 200 * limits::CENSUSES {
            return Err(Error::input(format!(
                "the vertices can be chosen in more ways than the limit of {}",
                limits::CENSUSES
            )));
        }
        let Some(&kind) = self.kinds.get(index) else {
            return if weight == 0 { self.record(loops) } else { Ok(()) };
        };
        let is_light = kind.weight() <= 0;
        let most = if is_light { light } else { (weight.max(0) / kind.weight()) as u32 };
        for count in (0..=most.min(loops.checked_div(kind.loops.into()).unwrap_or(most))).rev() {
            self.counts[index] = count;
            let light = if is_light { light - count } else { light };
            self.choose(
                index + 1,
                weight - count as i32 * kind.weight(),
                loops - count * u32::from(kind.loops),
                light,
            )?;
        }
        Ok(())
    }

    fn record(&mut self, cycles: u32) -> Result<()> {
        let nodes = self.externals + self.counts.iter().sum::<u32>() as usize;
        if nodes == self.externals || !(self.feasible)(&self.counts) {
            return Ok(());
        }
        if nodes > limits::NODES {
            return Err(Error::input(format!(
                "a graph would have {nodes} nodes, past the limit of {}",
                limits::NODES
            ))
            .with_help("vertices and external legs both count as nodes"));
        }
        let [mut count, mut legs, mut loops] = [PerNode::default(); 3];
        let (mut origin, mut kinds) = (PerNode::default(), self.classes.len());
        for (kind, class) in self.classes.iter().enumerate() {
            (count[kind], legs[kind]) = (class.len() as u8, 1);
        }
        for (index, kind) in
            self.kinds.iter().enumerate().filter(|&(index, _)| self.counts[index] > 0)
        {
            (count[kinds], legs[kinds], loops[kinds], origin[kinds]) =
                (self.counts[index] as u8, kind.legs, kind.loops, index as u16);
            kinds += 1;
        }
        // Each other node of the root's kind is a rival that costs a check, so take a rare kind.
        let candidates = if self.externals > 0 { self.classes.len() } else { kinds };
        let root = (0..candidates).min_by_key(|&kind| count[kind]).unwrap_or(0);
        let (external_kinds, externals, cycles) =
            (self.classes.len(), self.externals, cycles as u8);
        self.found.push(Census {
            kinds,
            external_kinds,
            count,
            legs,
            loops,
            origin,
            externals,
            nodes,
            cycles,
            root,
        });
        Ok(())
    }
}
