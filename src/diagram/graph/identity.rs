//! A graph's id: the digest of its canonical form.
//!
//! `docs/conventions.md` defines the form. Users store ids, so nothing here may change their values.

use std::cell::RefCell;

use sha2::{Digest, Sha256};
use smallvec::SmallVec;

use super::diagram::Diagram;
use crate::limits;
use crate::model::VertexId;
use crate::process::{Labels, Text};

/// Nodes and pairs of fermions together are fewer.
const MOST: usize = 256;
/// So many rays of a node are compared at once.
const WIDTH: usize = 4;

/// For each node, the number of lesser ones.
type Ranks = [u8; MOST];

/// Lines as one of their nodes sees them: the rank of the particle that leaves, shifted by
/// 8 bits, and the node at the other end. Unused places have no particle, and lead to the last node.
#[derive(Clone, Copy)]
struct Rays {
    particles: [u32; WIDTH],
    to: [u8; WIDTH],
}

const NO_RAYS: Rays = Rays { particles: [u32::MAX << 8; WIDTH], to: [u8::MAX; WIDTH] };

/// All rays, as the ranks of their node (8 bits), their particle (16) and the other node (8).
#[derive(Clone, Default)]
struct Leaf {
    path: Vec<u8>,
    rays: Vec<u32>,
}

#[derive(Default)]
struct Search {
    /// For each node, its label's place.
    labels: Vec<u32>,
    degrees: Vec<u8>,
    /// For each node, `rows` of them.
    rays: Vec<Rays>,
    rows: usize,
    /// The nodes that were put first among their equals.
    path: Vec<u8>,
    first: Leaf,
    best: Leaf,
    latest: Leaf,
    text: Vec<u8>,
}

thread_local! {
    static SEARCH: RefCell<Search> = RefCell::default();
}

/// Its 32 hexadecimal digits.
pub(crate) fn id(diagram: &Diagram) -> [u8; 32] {
    let labels = diagram.setup.labels();
    let own = digest_of_form(diagram, labels);
    if labels.pairing_groups.is_empty() {
        return own;
    }
    match earlier_with_same_form(diagram, labels, &own) {
        0 => own,
        earlier => {
            let place = format!(" {}", earlier + 1);
            digits(&Sha256::digest([&own, place.as_bytes()].concat()))
        }
    }
}

/// A vertex of a graph at which the search tries several pairings.
struct OpenVertex<'a> {
    /// Its place among the graph's vertices.
    slot: usize,
    choices: &'a [VertexId],
}

/// A graph is listed with every choice of pairings at its vertices, and a symmetry can turn one
/// choice into another. This counts the earlier choices that give the same form. It needs only the
/// graph itself, so threads, shards and selections cannot change it.
fn earlier_with_same_form(diagram: &Diagram, labels: &Labels, own: &[u8; 32]) -> u64 {
    let mut open = Vec::new();
    for (slot, id) in diagram.vertices.iter().enumerate() {
        if let Some(&group) = labels.pairing_group_of.get(id) {
            open.push(OpenVertex { slot, choices: &labels.pairing_groups[group] });
        }
    }
    let sorted_labels = |vertices: &[VertexId]| {
        let mut found = Vec::from_iter(vertices.iter().map(|&id| labels.vertices[id as usize]));
        found.sort_unstable();
        found
    };
    let own_labels = sorted_labels(diagram.vertices);
    let mut vertices = diagram.vertices.to_vec();
    let mut count = 0;
    while step_back(&mut vertices, &open) {
        let other = Diagram { vertices: &vertices, ..*diagram };
        if sorted_labels(&vertices) == own_labels && digest_of_form(&other, labels) == *own {
            count += 1;
        }
    }
    count
}

/// Goes to the choice that the search makes before this one, in which the last vertex changes
/// fastest. Returns false if this was the first choice.
fn step_back(vertices: &mut [VertexId], open: &[OpenVertex]) -> bool {
    for &OpenVertex { slot, choices } in open.iter().rev() {
        match choices.iter().rfind(|&&id| id < vertices[slot]) {
            Some(&earlier) => {
                vertices[slot] = earlier;
                return true;
            }
            None => vertices[slot] = choices[choices.len() - 1],
        }
    }
    false
}

fn digest_of_form(diagram: &Diagram, labels: &Labels) -> [u8; 32] {
    let digest = SEARCH.with_borrow_mut(|search| {
        search.begin(diagram, labels);
        let (mut ranks, count) = ([0; MOST], search.labels.len());
        for (rank, own) in ranks.iter_mut().zip(&search.labels) {
            *rank = search.labels.iter().map(|other| u8::from(other < own)).sum();
        }
        let mut sorted = [0; MOST];
        (0..count).for_each(|node| sorted[usize::from(ranks[node])] = search.labels[node]);
        search.descend(ranks);
        Sha256::digest(search.form(&sorted[..count], labels))
    });
    digits(&digest)
}

fn digits(digest: &[u8]) -> [u8; 32] {
    std::array::from_fn(|at| {
        b"0123456789abcdef"[usize::from(digest[at / 2] >> (4 - 4 * (at % 2)) & 15)]
    })
}

#[inline(always)]
fn sorted([a, b, c, d]: [u32; WIDTH]) -> [u32; WIDTH] {
    let order = |one: u32, other: u32| (one.min(other), one.max(other));
    let ((a, b), (c, d)) = (order(a, b), order(c, d));
    let ((a, c), (b, d)) = (order(a, c), order(b, d));
    let (b, c) = order(b, c);
    [a, b, c, d]
}

impl Search {
    fn begin(&mut self, diagram: &Diagram, labels: &Labels) {
        let (shape, is_assigned) = (diagram.shape, diagram.is_assigned());
        self.labels.clone_from(&labels.legs);
        let mut most = 1;
        for node in shape.externals..shape.nodes {
            let kind = if is_assigned { diagram.vertex_id(node) } else { shape.loops[node].into() };
            self.labels.push(labels.vertices[kind as usize]);
            most = most.max(shape.ends_at(node).len());
        }
        let mut owners: [u8; 256] = *shape.nodes_at_ends();
        let mut joints = Vec::new();
        for node in (shape.externals..shape.nodes).filter(|_| is_assigned && labels.has_pairs) {
            let (vertex, mut ordered) = (diagram.vertex(node), [0; limits::LEGS]);
            // Where the model leaves the pairs open, they follow the numbering and must not count.
            if vertex.has_definite_pairs() {
                let ends = diagram.ends_in_model_order(node, &mut ordered);
                for pair in &vertex.pairs {
                    let own = self.labels.len() as u8;
                    pair.iter().for_each(|&leg| owners[usize::from(ends[usize::from(leg)])] = own);
                    joints.extend([(node as u8, own), (own, node as u8)]);
                    self.labels.push(labels.pair);
                }
            }
        }
        self.rows = most.div_ceil(WIDTH);
        self.rays.clear();
        self.rays.resize(self.rows * self.labels.len(), NO_RAYS);
        self.degrees.clear();
        self.degrees.resize(self.labels.len(), 0);
        for end in 0..2 * shape.lines as u8 {
            let particle = if is_assigned {
                labels.particles[usize::from(diagram.incoming(end))]
            } else {
                labels.none
            };
            self.add_ray(owners[usize::from(end ^ 1)], particle, owners[usize::from(end)]);
        }
        joints.into_iter().for_each(|(from, to)| self.add_ray(from, labels.joint, to));
        self.first.rays.clear();
        self.best.rays.clear();
    }

    #[inline(always)]
    fn add_ray(&mut self, from: u8, particle: u32, to: u8) {
        let degree = &mut self.degrees[usize::from(from)];
        let (row, place) = (usize::from(*degree) / WIDTH, usize::from(*degree) % WIDTH);
        let rays = &mut self.rays[usize::from(from) * self.rows + row];
        (rays.particles[place], rays.to[place]) = (particle << 8, to);
        *degree += 1;
    }

    /// One row of a node's rays in their order, with ranks for nodes. The unused places come last.
    #[inline(always)]
    fn seen(&self, node: usize, row: usize, ranks: &Ranks) -> [u32; WIDTH] {
        let ranked = |it: &Rays| {
            std::array::from_fn(|at| it.particles[at] | u32::from(ranks[usize::from(it.to[at])]))
        };
        if self.rows == 1 {
            return sorted(ranked(&self.rays[node]));
        }
        let mut all = [NO_RAYS.particles; limits::LEGS.div_ceil(WIDTH)];
        let own = &self.rays[node * self.rows..][..self.rows];
        all.iter_mut().zip(own).for_each(|(all, rays)| *all = ranked(rays));
        all.as_flattened_mut().sort_unstable();
        all[row]
    }

    /// Splits the nodes of one rank by their rays, until that changes nothing. Returns the least rank
    /// that nodes still share.
    fn refine(&self, ranks: &mut Ranks) -> Option<u8> {
        let (mut tied, mut keys) =
            ([0_u8; MOST], SmallVec::<[u128; 24]>::from_elem(0, self.labels.len()));
        let (mut count, mut sizes) = (0, [0_u8; MOST]);
        ranks[..self.labels.len()].iter().for_each(|&rank| sizes[usize::from(rank)] += 1);
        for node in 0..self.labels.len() {
            tied[count % MOST] = node as u8;
            count += usize::from(sizes[usize::from(ranks[node])] > 1);
        }
        while count > 0 {
            let (before, mut has_changed) = (*ranks, false);
            for row in 0..self.rows {
                for (key, &node) in keys.iter_mut().zip(&tied[..count]) {
                    // An unused place is less than any ray, as a shorter list is.
                    let seen = self.seen(node.into(), row, &before).map(|it| it.wrapping_add(256));
                    let rank = u128::from(ranks[usize::from(node)]);
                    *key = seen.into_iter().fold(rank, |key, ray| key << 24 | u128::from(ray));
                }
                let (all, mut kept) = (&keys[..count], 0);
                for (place, &own) in all.iter().enumerate() {
                    let (start, node) = (own >> 96 << 96, tied[place]);
                    let lesser: u8 =
                        all.iter().map(|&it| u8::from(it.wrapping_sub(start) < own - start)).sum();
                    let equal: u8 = all.iter().map(|&it| u8::from(it == own)).sum();
                    ranks[usize::from(node)] += lesser;
                    has_changed |= lesser > 0;
                    tied[kept % MOST] = node;
                    kept += usize::from(equal > 1);
                }
                count = kept;
            }
            if !has_changed {
                break;
            }
        }
        tied[..count].iter().map(|&node| ranks[usize::from(node)]).min()
    }

    /// A leaf that equals an earlier one shows a symmetry, which makes the rest of its branch
    /// needless. Returns the depth at which the two parted.
    fn descend(&mut self, mut ranks: Ranks) -> Option<usize> {
        let Some(shared) = self.refine(&mut ranks) else { return self.reach(&ranks) };
        for chosen in (0..self.labels.len()).filter(|&node| ranks[node] == shared) {
            let mut parted = ranks;
            parted[..self.labels.len()]
                .iter_mut()
                .for_each(|rank| *rank += u8::from(*rank == shared));
            parted[chosen] = shared;
            self.path.push(chosen as u8);
            let depth = self.descend(parted);
            self.path.pop();
            if depth.is_some_and(|depth| depth < self.path.len()) {
                return depth;
            }
        }
        None
    }

    fn reach(&mut self, ranks: &Ranks) -> Option<usize> {
        let (mut leaf, mut nodes) = (std::mem::take(&mut self.latest), [0_u8; MOST]);
        (0..self.labels.len()).for_each(|node| nodes[usize::from(ranks[node])] = node as u8);
        leaf.rays.clear();
        for (rank, &node) in (0..).zip(&nodes[..self.labels.len()]) {
            let end = leaf.rays.len() + usize::from(self.degrees[usize::from(node)]);
            for row in 0..self.rows {
                leaf.rays.extend(self.seen(node.into(), row, ranks).map(|ray| rank << 24 | ray));
            }
            leaf.rays.truncate(end);
        }
        let twin = [&self.first, &self.best].into_iter().find(|it| it.rays == leaf.rays);
        let depth = twin
            .and_then(|it| it.path.iter().zip(&self.path).position(|(one, other)| one != other));
        leaf.path.clone_from(&self.path);
        if !leaf.path.is_empty() && self.first.rays.is_empty() {
            self.first.path.clone_from(&leaf.path);
            self.first.rays.clone_from(&leaf.rays);
        }
        if self.best.rays.is_empty() || leaf.rays < self.best.rays {
            std::mem::swap(&mut self.best, &mut leaf);
        }
        self.latest = leaf;
        depth
    }

    /// `sorted` has the label of the first node of each rank, and 0 for the others.
    fn form(&mut self, sorted: &[u32], labels: &Labels) -> &[u8] {
        let room = sorted.len() * labels.longest
            + self.best.rays.len() * (labels.longest + 8)
            + Text::PADDING;
        self.text.resize(room.max(self.text.len()), 0);
        let (text, mut at, mut label) = (&mut self.text[..], 0, 0);
        for &own in sorted {
            label = own.max(label);
            at += labels.texts[label as usize].put(&mut text[at..]);
        }
        for &ray in &self.best.rays {
            let [from, high, low, to] = ray.to_be_bytes();
            at += put_number(from, b' ', &mut text[at..]);
            at += labels.names[usize::from(u16::from_be_bytes([high, low]))].put(&mut text[at..]);
            at += put_number(to, b'\n', &mut text[at..]);
        }
        &text[..at]
    }
}

#[inline(always)]
fn put_number(number: u8, then: u8, room: &mut [u8]) -> usize {
    const DIGITS: [([u8; 4], u8); 256] = {
        let (mut all, mut number) = ([([0; 4], 0); 256], 0);
        while number < 256 {
            let length = 1 + (number >= 10) as u8 + (number >= 100) as u8;
            let digits = 0x30_3030 | (number / 100) | (number / 10 % 10) << 8 | (number % 10) << 16;
            all[number as usize] = (u32::to_le_bytes(digits >> (24 - 8 * length)), length);
            number += 1;
        }
        all
    };
    let (digits, length) = DIGITS[usize::from(number)];
    room[..4].copy_from_slice(&digits);
    room[usize::from(length) % 4] = then;
    usize::from(length) + 1
}
