//! Vertices that have different rules, although a graph's id would see no difference.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Dialect, Model, ParticleId, Vertex, VertexId};

/// The legs in ascending order, the orders, the loops, and the pairs of those legs.
pub(crate) type Outline = (Vec<ParticleId>, Vec<i16>, u8, Vec<[usize; 2]>);

impl Vertex {
    /// Whether the model says which of several pairs each fermion is in.
    pub(crate) fn has_definite_pairs(&self) -> bool {
        self.pairs.len() > 1 && (self.family.is_some() || !self.pairing_is_ambiguous())
    }

    /// Identical legs take their lines in ascending order, so they keep their order here.
    pub(crate) fn outline(&self) -> Outline {
        let place = |leg: u8| {
            let own = (self.legs[usize::from(leg)], leg);
            self.legs.iter().copied().zip(0..).filter(|&other| other < own).count()
        };
        let pairs =
            self.pairs.iter().filter(|_| self.has_definite_pairs()).map(|pair| pair.map(place));
        let mut pairs: Vec<_> =
            pairs.map(|[one, other]| [one.min(other), one.max(other)]).collect();
        pairs.sort_unstable();
        (self.sorted_legs(), self.orders.clone(), self.loops, pairs)
    }
}

/// Marks each of these R2 terms that has the outline of one of the UV terms.
pub(super) fn mark_rational<'a>(
    terms: impl Iterator<Item = &'a mut Vertex>,
    uv: &FxHashSet<Outline>,
) {
    for term in terms {
        term.is_r2_beside_uv = uv.contains(&term.outline());
    }
}

impl Model {
    /// The mark that ends the label of each vertex that is like an earlier one, or like a UV term.
    /// The mark is empty for a vertex that only repeats the first, with nothing stated to tell them
    /// apart.
    pub(crate) fn twin_marks(&self) -> &FxHashMap<VertexId, String> {
        self.0.twin_marks.get_or_init(|| {
            // For each outline: how many vertices have it, and a number for each distinct one of them.
            let mut rules = FxHashMap::<_, (usize, FxHashMap<_, usize>)>::default();
            let mut marks = FxHashMap::default();
            for (id, vertex) in (0..).zip(self.vertices()) {
                // The label of a split vertex has its name.
                let split_name = self.ufo().is_split.then_some(&vertex.name);
                let is_r2 = vertex.is_r2_beside_uv && split_name.is_none();
                let (twins, copies) =
                    rules.entry((vertex.outline(), split_name, is_r2)).or_default();
                let is_unnamed = self.dialect() != Some(Dialect::Ufo)
                    && vertex
                        .name
                        .strip_prefix('V')
                        .is_some_and(|number| number.parse::<u32>().is_ok());
                let next = copies.len() + 1;
                let copy = *copies
                    .entry(((!is_unnamed).then_some(&vertex.name), &vertex.attributes))
                    .or_insert(next);
                *twins += 1;
                let mut mark = if is_r2 { " R2" } else { "" }.to_owned();
                if copy > 1 {
                    mark += &format!(" copy {copy}");
                }
                if is_r2 || *twins > 1 {
                    marks.insert(id, mark);
                }
            }
            marks
        })
    }

    /// Whether some vertices differ in nothing that a `.grf` shows.
    pub(crate) fn has_twins(&self) -> bool {
        self.twin_marks().values().any(|mark| !mark.is_empty())
    }
}
