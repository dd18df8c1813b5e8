//! Cuts, by trying every set of vertices as the left side.

use fastrand::Rng;

use super::definitions::{Set, all, external_nodes, has, is_internal, reach};
use super::theory::Theory;
use super::{Label, Naive};

/// Each line's particle with the self-energies beside it, sorted, and the loops of the two sides.
pub type Description = (Vec<(usize, usize)>, [u32; 2]);

#[derive(Clone, Debug)]
pub struct Wanted {
    /// The choices for each line that must be there.
    named: Vec<Vec<usize>>,
    further: Vec<usize>,
    least_lines: usize,
    loops: Option<[u32; 2]>,
    is_amputated: bool,
    is_disconnected: bool,
}

impl Wanted {
    pub fn random(rng: &mut Rng, theory: &Theory, loops: u32) -> Self {
        let some = |rng: &mut Rng, share: u8| {
            Vec::from_iter((0..theory.particles.len()).filter(|_| rng.u8(..4) < share))
        };
        let mut named = Vec::from_iter((0..rng.usize(..3)).map(|_| some(rng, 3)));
        named.retain(|it| !it.is_empty());
        let share = rng.choice([0, 3, 4, 4]).unwrap();
        let mut further = some(rng, share);
        further.extend(named.is_empty().then_some(0));
        Self {
            named,
            further,
            least_lines: rng.usize(..3),
            loops: (rng.u8(..6) == 0).then(|| [rng.u32(..=loops / 2), rng.u32(..=loops / 2)]),
            is_amputated: rng.u8(..3) == 0,
            is_disconnected: rng.u8(..4) == 0,
        }
    }

    pub fn statement(&self) -> String {
        let names =
            |all: &Vec<usize>| Vec::from_iter(all.iter().map(|it| format!("f{it}"))).join("|");
        let mut words = Vec::from_iter(self.named.iter().map(names));
        words.extend(self.further.iter().map(|it| format!("f{it}*")));
        let mut parts = vec![words.join(" "), format!("lines>={}", self.least_lines)];
        parts.extend(self.loops.map(|[left, right]| format!("loops={left},{right}")));
        parts.extend(self.is_amputated.then(|| "amputated".into()));
        parts.extend(self.is_disconnected.then(|| "disconnected".into()));
        format!("Cut=\"{}\";", parts.join("; "))
    }

    fn matches(&self, named: &[Vec<usize>], particles: &[usize], assigned: bool) -> bool {
        let is_among =
            |all: &[usize], particle| all.contains(particle) || (!assigned && !all.is_empty());
        let Some((first, others)) = named.split_first() else {
            return particles.iter().all(|it| is_among(&self.further, it));
        };
        (0..particles.len()).filter(|&it| is_among(first, &particles[it])).any(|taken| {
            self.matches(others, &[&particles[..taken], &particles[taken + 1..]].concat(), assigned)
        })
    }

    /// The loops of a side, if it is in one piece or in allowed ones.
    fn loops_of(&self, graph: &Naive, side: Set) -> Option<u32> {
        let nodes = || (0..graph.labels.len()).filter(|&it| has(side, it));
        let pieces = std::collections::BTreeSet::from_iter(
            nodes().map(|it| reach(graph, 1 << it, side, |_| true)),
        );
        let inner = nodes().map(|it| match graph.labels[it] {
            Label::Vertex { loops, .. } => loops,
            Label::External => 0,
        });
        let lines =
            graph.lines.iter().filter(|line| line.iter().all(|end| has(side, end.0))).count();
        let is_whole = pieces.len() == 1 || self.is_disconnected;
        (is_whole && pieces.iter().all(|piece| piece & external_nodes(graph) != 0))
            .then(|| (lines + pieces.len() - nodes().count()) as u32 + inner.sum::<u32>())
    }

    pub fn cuts(&self, graph: &Naive, assigned: bool) -> Vec<Description> {
        let (legs, lines) = (graph.externals(), 0..graph.lines.len());
        let raised = |own: usize| {
            let parts_off = |&other: &usize| {
                let is_left = |line| line != own && line != other;
                let is_lost = |&(node, _): &(usize, usize)| {
                    reach(graph, 1 << node, all(graph), is_left) & external_nodes(graph) == 0
                };
                graph.lines[own].iter().any(is_lost) && graph.lines[other].iter().any(is_lost)
            };
            lines
                .clone()
                .filter(|&it| it != own && is_internal(graph, it))
                .filter(parts_off)
                .count()
        };
        let cut = |vertices: Set| {
            let left = vertices << legs | ((1 << (legs / 2)) - 1);
            let crosses = |&line: &usize| {
                has(left, graph.lines[line][0].0) != has(left, graph.lines[line][1].0)
            };
            let crossed = Vec::from_iter(lines.clone().filter(crosses));
            let loops = [self.loops_of(graph, left)?, self.loops_of(graph, all(graph) & !left)?];
            let entering =
                |line: usize| graph.lines[line].iter().find(|end| !has(left, end.0)).unwrap().1;
            let mut described =
                Vec::from_iter(crossed.iter().map(|&it| (entering(it), raised(it))));
            described.sort_unstable();
            let particles = Vec::from_iter(described.iter().map(|it| it.0));
            (crossed.iter().all(|&line| is_internal(graph, line))
                && crossed.len() >= self.least_lines
                && self.loops.is_none_or(|it| it == loops)
                && !(self.is_amputated && described.iter().any(|it| it.1 > 0))
                && self.matches(&self.named, &particles, assigned))
            .then_some((described, loops))
        };
        let mut found = Vec::from_iter((0..1 << (graph.labels.len() - legs)).filter_map(cut));
        found.sort();
        found
    }
}
