//! Compares the compact forms of two graphs, 16 bytes at a time. Where it cannot tell, it says that
//! all has changed.

use std::hint::select_unpredictable;

use wide::{u8x16, u16x8};

use crate::diagram::{Changed, Shape};

/// Visits the start of each 16 of so many bytes, from the end. The last visit overlaps the one before.
#[inline(always)]
fn by_sixteens(mut end: usize, mut visit: impl FnMut(usize)) {
    while end > 0 {
        end = end.saturating_sub(16);
        visit(end);
    }
}

#[inline(always)]
fn sixteen(bytes: &[u8], start: usize) -> [u8; 16] {
    bytes[start..start + 16].try_into().expect("they are 16")
}

/// The least node that has other ends in two encoded shapes. It is 0 unless they have as many lines,
/// and vertices with the same loops.
#[inline(always)]
pub(super) fn first_other_node(last: &[u8], now: &[u8]) -> usize {
    let &[externals, nodes, ..] = now else { return 0 };
    // After each vertex's loops comes the node at each end.
    let start = 2 + usize::from(nodes - externals);
    if last.len() != now.len() || now.len() < start + 16 || last[..start] != now[..start] {
        return 0;
    }
    let (both, mut least) = ([&last[start..], &now[start..]], u8x16::splat(nodes));
    by_sixteens(both[0].len(), |start| {
        let [last, now] = both.map(|it| u8x16::from(sixteen(it, start)));
        least = least.min(last.min(now) | last.simd_eq(now));
    });
    least.reduce_min().into()
}

/// Compares the particles and the vertices of two records, the later of which has this shape.
#[inline(always)]
pub(super) fn first_change(last: &[u8], now: &[u8], shape: &Shape) -> Changed {
    let ends = 2 * shape.lines;
    if last.len() != now.len() || ends < 16 || now.len() < ends + 16 {
        return Changed::all(shape.externals);
    }
    let first_of = |equal: u8x16, start: usize, so_far: usize| {
        let bits = equal.to_bitmask();
        select_unpredictable(bits == 0xffff, so_far, start + bits.trailing_ones() as usize)
    };
    // A line's particle has two bytes, which stand where the nodes at its ends do in the shape.
    let (mut end, mut least) = (ends, u8x16::splat(u8::MAX));
    by_sixteens(ends, |start| {
        let [last, now] = [last, now].map(|it| u16x8::from_ne_bytes(sixteen(it, start)));
        let equal = u8x16::from(last.simd_eq(now).to_ne_bytes());
        end = first_of(equal, start, end);
        least = least.min(u8x16::from(sixteen(shape.nodes_at_ends(), start)) | equal);
    });
    let (ids, mut byte) = ([&last[ends..], &now[ends..]], now.len() - ends);
    by_sixteens(byte, |start| {
        let [last, now] = ids.map(|it| u8x16::from(sixteen(it, start)));
        byte = first_of(last.simd_eq(now), start, byte);
    });
    Changed { line: end / 2, node: usize::from(least.reduce_min()).min(shape.externals + byte / 4) }
}
