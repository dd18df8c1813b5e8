//! Compares the compact forms of two graphs, 16 bytes at a time. Where it cannot tell, it says that
//! all has changed.

use std::hint::select_unpredictable;
use std::mem::replace;

use wide::{u8x16, u16x8, u32x4};

use crate::diagram::{Changed, Shape};
use crate::limits::NODES;
use crate::model::VertexId;

/// Visits each 16 of the first `length` bytes of some lists, from the end, with their start. The last
/// visit overlaps the one before.
#[inline(always)]
fn by_sixteens<const N: usize>(
    lists: [&[u8]; N],
    length: usize,
    mut visit: impl FnMut(usize, [[u8; 16]; N]),
) {
    let mut lists = lists.map(|list| &list[..length]);
    let first = lists.map(|list| *list.first_chunk().expect("there are 16"));
    while lists[0].len() > 16 {
        let start = lists[0].len() - 16;
        visit(start, lists.map(|list| *list.last_chunk().expect("there are 16")));
        lists = lists.map(|list| &list[..start]);
    }
    visit(0, first);
}

/// Whether two lists, of 16 bytes or more, have the same first `length`.
#[inline(always)]
fn begin_alike(one: &[u8], other: &[u8], length: usize) -> bool {
    let first = |list: &[u8]| u8x16::from(*list.first_chunk().expect("there are 16"));
    first(one).simd_eq(first(other)).to_bitmask().trailing_ones() as usize >= length.min(16)
        && (length <= 16 || one[..length] == other[..length])
}

/// The least node that has other ends in two encoded shapes. It is 0 unless they have as many lines,
/// and vertices with the same loops.
#[inline(always)]
pub(in crate::engine) fn first_other_node(last: &[u8], now: &[u8]) -> usize {
    let &[externals, nodes, ..] = now else { return 0 };
    // After each vertex's loops comes the node at each end.
    let start = 2 + usize::from(nodes - externals);
    if last.len() != now.len() || now.len() < start + 16 || !begin_alike(last, now, start) {
        return 0;
    }
    let mut least = u8x16::splat(nodes);
    by_sixteens([&last[start..], &now[start..]], now.len() - start, |_, both| {
        let [last, now] = both.map(u8x16::from);
        least = least.min(last.min(now) | last.simd_eq(now));
    });
    least.reduce_min().into()
}

/// Compares the particles of two records, the later of which has this shape.
#[inline(always)]
pub(in crate::engine) fn first_other_line(last: &[u8], now: &[u8], shape: &Shape) -> Changed {
    if last.len() != now.len() || now.len() < 16 {
        return Changed::all(shape.externals);
    }
    // A line's particle has two bytes, which stand where the nodes at its ends do in the shape.
    let (mut end, mut least) = (now.len(), u8x16::splat(u8::MAX));
    by_sixteens([last, now, shape.nodes_at_ends()], end, |start, [last, now, nodes]| {
        let [last, now] = [last, now].map(u16x8::from_ne_bytes);
        let equal = u8x16::from(last.simd_eq(now).to_ne_bytes());
        let bits = equal.to_bitmask();
        end = select_unpredictable(bits == 0xffff, end, start + bits.trailing_ones() as usize);
        least = least.min(u8x16::from(nodes) | equal);
    });
    Changed { line: end / 2, node: least.reduce_min().into() }
}

/// Gives the `vertices` the ids of a record, and returns the place of the first that had another.
#[inline(always)]
pub(in crate::engine) fn renew_vertices(vertices: &mut [VertexId; NODES], ids: &[u8]) -> usize {
    let ids = ids.as_chunks::<4>().0;
    let (vertices, mut others) = (&mut vertices[..ids.len()], 0_u64);
    let ((own_fours, own_rest), (fours, rest)) =
        (vertices.as_chunks_mut::<4>(), ids.as_chunks::<4>());
    for (own, &id) in own_rest.iter_mut().zip(rest).rev() {
        let id = VertexId::from_le_bytes(id);
        others = others << 1 | u64::from(replace(own, id) != id);
    }
    for (own, ids) in own_fours.iter_mut().zip(fours).rev() {
        let ids = ids.map(VertexId::from_le_bytes);
        let equal = u32x4::from(replace(own, ids)).simd_eq(u32x4::from(ids));
        others = others << 4 | u64::from(equal.to_bitmask() ^ 0xf);
    }
    others.trailing_zeros() as usize
}
