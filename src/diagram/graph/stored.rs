//! Graphs as parts, checkpoints and pickles store them. A checksum does not prove that they are
//! graphs of their process, and all that reads them relies on that.

use super::shape::Shape;
use crate::bits::{PerNode, below, bit, members, mix};
use crate::limits;
use crate::model::{ParticleId, VertexId};
use crate::process::Setup;

/// Checks the graphs of one process, topology by topology.
pub(crate) struct StoredCheck<'a> {
    setup: &'a Setup,
    most_loops: usize,
    shape: Shape,
    /// For each particle on a line, the hashes of what enters its start and its end.
    ends: Vec<[u64; 2]>,
    /// The sum of those hashes over each vertex's legs, or 0 until it is needed.
    vertices: Vec<u64>,
}

fn hash(particle: ParticleId) -> u64 {
    mix(mix(u64::from(particle) + 1))
}

impl<'a> StoredCheck<'a> {
    pub fn new(setup: &'a Setup, most_loops: usize) -> Self {
        Self {
            setup,
            most_loops,
            shape: Shape::default(),
            ends: setup.ends.iter().map(|ends| ends.map(hash)).collect(),
            vertices: vec![0; setup.model().vertices().len() + setup.extra.len()],
        }
    }

    /// The numbers of particles and vertices that its graphs store, if this is a connected topology
    /// with the process's legs.
    pub fn begin_shape(&mut self, bytes: &[u8]) -> Option<[usize; 2]> {
        let request = &self.setup.process.request;
        let (&[externals, nodes], rest) = bytes.split_first_chunk()?;
        let (externals, nodes) = (usize::from(externals), usize::from(nodes));
        let (loops, ends) = rest.split_at_checked(nodes.checked_sub(externals)?)?;
        let (lines, &[]) = ends.as_chunks::<2>() else { return None };
        let cycles = (lines.len() + 1).checked_sub(nodes)?;
        let all_loops = cycles + loops.iter().map(|&it| usize::from(it)).sum::<usize>();
        if externals != request.externals.len()
            || !(externals + 1..=limits::NODES).contains(&nodes)
            || all_loops > self.most_loops
        {
            return None;
        }
        let (mut near, mut degree) = (PerNode::<u64>::default(), PerNode::<u8>::default());
        for (line, ends) in lines.iter().enumerate() {
            let [from, to] = ends.map(usize::from);
            let (low, high) = (from.min(to), from.max(to));
            if !(externals..nodes).contains(&high)
                || if line < externals { low != line } else { low < externals }
            {
                return None;
            }
            for (node, other) in [(from, to), (to, from)] {
                near[node] |= bit(other);
                degree[node] += 1;
            }
        }
        let mut reached = 1;
        for _ in 0..nodes {
            let before = reached;
            reached = members(before).fold(before, |all, node| all | near[node]);
            if reached == before {
                break;
            }
        }
        if reached != below(nodes) || degree.0.iter().any(|&legs| usize::from(legs) > limits::LEGS)
        {
            return None;
        }
        self.shape.decode(bytes);
        Some(if request.assigned { [lines.len(), loops.len()] } else { [0; 2] })
    }

    /// Whether these are a graph on the current topology: its vertices have the legs that meet there.
    #[inline]
    pub fn is_graph(
        &mut self,
        sfactor: i64,
        particles: impl Iterator<Item = ParticleId>,
        vertices: impl Iterator<Item = VertexId>,
    ) -> bool {
        let (shape, externals) = (&self.shape, &self.setup.process.request.externals);
        let mut entering = PerNode::<u64>::default();
        for (line, particle) in particles.enumerate() {
            let Some(ends) = self.ends.get(usize::from(particle)) else { return false };
            if externals.get(line).is_some_and(|&own| own != particle) {
                return false;
            }
            for (node, end) in shape.line(line).into_iter().zip(ends) {
                entering[node] = entering[node].wrapping_add(*end);
            }
        }
        for (node, id) in (shape.externals..).zip(vertices) {
            let Some(legs) = self.vertices.get_mut(id as usize) else { return false };
            if *legs == 0 {
                *legs = self
                    .setup
                    .vertex(id)
                    .legs
                    .iter()
                    .map(|&leg| hash(leg))
                    .fold(0, u64::wrapping_add);
            }
            if *legs != entering[node] {
                return false;
            }
        }
        ![0, i64::MIN].contains(&sfactor)
    }
}
