//! Turns blocks back into graphs, and tells how far each differs from the one before.

use std::hint::select_unpredictable;
use std::ops::ControlFlow;

use wide::{u8x16, u16x8};

use super::chunk::Run;
use super::sequence::Block;
use crate::diagram::{Changed, Diagram, Graph, Particles, Shape};
use crate::limits;
use crate::model::{ParticleId, VertexId};
use crate::process::Setup;

/// Its shape's serial number changes with the topology.
pub(crate) struct Decoder {
    shape: Shape,
    topology: u64,
    particles: Particles,
    vertices: [VertexId; limits::NODES],
}

impl Default for Decoder {
    fn default() -> Self {
        Self {
            shape: Shape::default(),
            topology: 0,
            particles: Particles::default(),
            vertices: [0; limits::NODES],
        }
    }
}

impl Decoder {
    /// All blocks given to one decoder must be of one process.
    #[inline]
    pub fn for_each<T>(
        &mut self,
        setup: &Setup,
        block: &Block,
        mut visit: impl FnMut(&Graph) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        self.for_each_change(setup, block, |graph, _| visit(graph))
    }

    /// All of a block's first graph counts as changed.
    #[inline]
    pub fn for_each_change<T>(
        &mut self,
        setup: &Setup,
        block: &Block,
        mut visit: impl FnMut(&Graph, Changed) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let (mut number, is_assigned) = (block.before, setup.process.request.assigned);
        let (mut last_shape, mut last): (&[u8], &[u8]) = (&[], &[]);
        block.runs().try_for_each(|(Run { shape: encoded, stride, mut records, .. }, topology)| {
            let is_new = std::mem::replace(&mut self.topology, topology) != topology;
            if is_new {
                self.shape.decode(encoded);
            }
            let Self { shape, particles, vertices, .. } = self;
            let mut limit = Changed { line: shape.lines, node: shape.nodes };
            if is_new || last.is_empty() {
                limit = Changed { line: 0, node: first_other_node(last_shape, encoded) };
            }
            if last_shape.len() != encoded.len() || last_shape[..2] != encoded[..2] {
                last = &[];
            }
            last_shape = encoded;
            let vertices =
                &mut vertices[..if is_assigned { shape.nodes - shape.externals } else { 0 }];
            while let Some((record, later)) = records.split_at_checked(stride) {
                let mut changed =
                    std::mem::replace(&mut limit, Changed { line: shape.lines, node: shape.nodes });
                let (factors, rest) = record.split_at(16);
                if is_assigned {
                    let own = first_change(last.get(16..).unwrap_or_default(), rest, shape);
                    read(&rest[..2 * shape.lines], own.line, &setup.ends, particles);
                    for (id, &bytes) in
                        vertices.iter_mut().zip(rest[2 * shape.lines..].as_chunks().0)
                    {
                        *id = VertexId::from_le_bytes(bytes);
                    }
                    changed = Changed {
                        line: changed.line.min(own.line),
                        node: changed.node.min(own.node),
                    };
                }
                changed.node = changed.node.max(shape.externals);
                let factors = factors.as_chunks().0;
                let (sfactor, multiplicity) =
                    (i64::from_le_bytes(factors[0]), u64::from_le_bytes(factors[1]));
                let diagram = Diagram { setup, shape, particles, vertices, sfactor, multiplicity };
                (number, last, records) = (number + 1, record, later);
                visit(&Graph { diagram, number, topology }, changed)?;
            }
            ControlFlow::Continue(())
        })
    }
}

/// The particles from the `first` line on. `ends` has the two ends of a line for each particle.
#[inline(always)]
fn read(along: &[u8], first: usize, ends: &[[ParticleId; 2]], particles: &mut Particles) {
    for (line, &bytes) in
        particles.by_line_mut()[first..].iter_mut().zip(&along.as_chunks().0[first..])
    {
        *line = ends[usize::from(ParticleId::from_le_bytes(bytes))];
    }
}

/// Visits all of three texts of at least 16 bytes, 16 at a time and from the end. The last visit
/// overlaps the one before.
#[inline(always)]
fn by_sixteens(texts: [&[u8]; 3], mut visit: impl FnMut(usize, [[u8; 16]; 3])) {
    let mut end = texts[0].len();
    let [one, other, third] = [texts[0], &texts[1][..end], &texts[2][..end]];
    while end > 0 {
        let start = end.saturating_sub(16);
        let sixteen = |text: &[u8]| *text[start..].first_chunk().expect("a text has 16 bytes");
        visit(start, [sixteen(one), sixteen(other), sixteen(third)]);
        end = start;
    }
}

/// The least node that has other ends or loops in two encoded shapes, or a lower one.
#[inline(always)]
fn first_other_node(last: &[u8], now: &[u8]) -> usize {
    if last.len() != now.len() || now.len() < 2 {
        return 0;
    }
    // After the numbers of legs and nodes and each vertex's loops comes the node at each end.
    let start = 2 + usize::from(now[1] - now[0]);
    if now.len() < start + 16 || last[..start] != now[..start] {
        return 0;
    }
    let mut least = u8x16::splat(u8::MAX);
    by_sixteens([&last[start..], &now[start..], now], |_, [last, now, _]| {
        let (last, now) = (u8x16::from(last), u8x16::from(now));
        least = least.min(last.min(now) | last.simd_eq(now));
    });
    least.reduce_min().min(now[1]).into()
}

/// Compares the particles and the vertices of two records, the later of which has this shape.
#[inline(always)]
fn first_change(last: &[u8], now: &[u8], shape: &Shape) -> Changed {
    let ends = 2 * shape.lines;
    if last.len() != now.len() || ends < 16 || now.len() < ends + 16 {
        return Changed::all(0);
    }
    let first_of = |equal: u8x16, start: usize, so_far: usize| {
        let bits = equal.to_bitmask();
        select_unpredictable(bits == 0xffff, so_far, start + bits.trailing_ones() as usize)
    };
    let (mut end, mut least, mut id) = (ends, u8x16::splat(u8::MAX), now.len() - ends);
    by_sixteens([&last[..ends], now, shape.nodes_at_ends()], |start, [last, now, nodes]| {
        let equal = u16x8::from_ne_bytes(last).simd_eq(u16x8::from_ne_bytes(now));
        let equal = u8x16::from(equal.to_ne_bytes());
        (end, least) = (first_of(equal, start, end), least.min(u8x16::from(nodes) | equal));
    });
    by_sixteens([&last[ends..], &now[ends..], now], |start, [last, now, _]| {
        id = first_of(u8x16::from(last).simd_eq(u8x16::from(now)), start, id);
    });
    Changed { line: end / 2, node: usize::from(least.reduce_min()).min(shape.externals + id / 4) }
}
