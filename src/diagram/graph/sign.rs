//! The sign of a graph: that of the Wick contraction of its anticommuting fields.
//!
//! The fields stand in the order: the external ones, last leg first, then each vertex's pairs. A
//! Dirac or ghost line contracts as ⟨ψ ψ̄⟩, where ψ is the field that the particle enters, and a
//! Majorana line as ⟨(its end) (its start)⟩.

use num_traits::PrimInt;

use super::diagram::Diagram;
use super::ends::End;
use super::particles::Particles;
use super::shape::Shape;
use crate::bits::{below, bit, members};
use crate::limits;
use crate::process::Field;

/// The sign where each vertex has one ψ̄ψ at most, so that a field's place in the row follows from its
/// node and its kind alone. Taking the lines in turn then needs no look at the vertices.
#[derive(Default)]
pub(crate) struct PlainSigns {
    /// The lines whose particles vary, in the order of their assignment, each with the row before it.
    lines: Vec<(End, [Insertion; 4], Row)>,
    last: Row,
    /// How many of those lines have kept their particles since the last graph.
    pub unchanged: usize,
}

#[derive(Clone, Copy, Default)]
struct Row {
    taken: u64,
    /// Has as many bits set as there were exchanges, modulo 2.
    exchanges: u64,
}

impl Row {
    #[inline(always)]
    fn with(self, Insertion { places, passed }: Insertion) -> Self {
        let taken = self.taken | places;
        Self { taken, exchanges: self.exchanges ^ taken & passed }
    }
}

/// What a line adds, for one kind of [`Field`] at its end.
#[derive(Clone, Copy, Default)]
struct Insertion {
    places: u64,
    /// The places that its fields pass an odd number of times.
    passed: u64,
}

impl PlainSigns {
    /// Whether a word has two places for each node, and one for each line.
    pub fn fits(shape: &Shape) -> bool {
        shape.nodes <= 32 && shape.lines <= 64
    }

    /// `varying` are the lines that have no particles yet, in the order in which they get them.
    pub fn prepare(
        &mut self,
        shape: &Shape,
        varying: impl Iterator<Item = u8> + Clone,
        fields: &[Field],
        particles: &Particles,
    ) {
        let bar_at = |node: usize| {
            1_u64
                << (2 * if node < shape.externals { shape.externals - 1 - node } else { node } % 64)
        };
        let insertions = |line: usize| {
            let insertion = |psi: u64, bar: u64| Insertion {
                places: psi | bar,
                // Of the two fields themselves, only the ψ̄ can pass the other.
                passed: (psi.wrapping_neg() ^ bar.wrapping_neg()) & !(psi | bar)
                    | psi & bar.wrapping_neg(),
            };
            let ([start, end], mut by_field) =
                (shape.line(line).map(bar_at), [Insertion::default(); 4]);
            by_field[Field::Psi as usize] = insertion(end << 1, start);
            by_field[Field::PsiBar as usize] = insertion(start << 1, end);
            by_field
        };
        let open: u64 = varying.clone().map(|line| bit(line.into())).sum();
        let mut row = Row::default();
        for line in members(below(shape.lines) & !open) {
            let field = fields[usize::from(particles.along(line))];
            if field != Field::Boson {
                row = row.with(insertions(line)[field as usize]);
            }
        }
        self.lines.clear();
        self.lines.extend(varying.map(|line| (2 * line + 1, insertions(line.into()), row)));
        (self.last, self.unchanged) = (row, 0);
    }

    #[inline]
    pub fn is_negative(&mut self, fields: &[Field], particles: &Particles) -> bool {
        let unchanged = std::mem::replace(&mut self.unchanged, usize::MAX);
        let changed = self.lines.get_mut(unchanged..).unwrap_or_default();
        let mut row = changed.first().map_or(self.last, |first| first.2);
        for (end, insertions, before) in changed {
            *before = row;
            row = row.with(insertions[fields[usize::from(particles.incoming(*end))] as usize]);
        }
        self.last = row;
        row.exchanges.count_ones() % 2 == 1
    }
}

/// Counts the exchanges that sort the fields by their lines, each ψ before its ψ̄.
/// Sets of lines are the narrowest integer that holds them.
struct Contraction<Lines> {
    /// The lines of which one field has been seen.
    half_seen: Lines,
    /// Has as many bits set as there were exchanges, modulo 2.
    exchanges: Lines,
}

impl<Lines: PrimInt> Contraction<Lines> {
    #[inline(always)]
    fn add(&mut self, diagram: &Diagram, end: End) {
        let line = Lines::one() << usize::from(end / 2);
        // A field passes one of each later line that is half seen, and a ψ passes its ψ̄ too.
        let passed = !(line - Lines::one()) << usize::from(!diagram.is_psi(end));
        self.exchanges = self.exchanges ^ (self.half_seen & passed);
        self.half_seen = self.half_seen ^ line;
    }
}

impl Diagram<'_> {
    #[inline(always)]
    pub(crate) fn is_psi(&self, end: End) -> bool {
        let field = self.setup.fields[usize::from(self.incoming(end))];
        (field == Field::Psi) | ((field == Field::Majorana) & (end % 2 == 1))
    }

    pub(crate) fn is_negative(&self) -> bool {
        if self.shape.lines <= 64 { self.contract::<u64>() } else { self.contract::<u128>() }
    }

    #[inline(always)]
    fn contract<Lines: PrimInt>(&self) -> bool {
        let (shape, mut contraction) =
            (self.shape, Contraction { half_seen: Lines::zero(), exchanges: Lines::zero() });
        for node in (0..shape.externals).rev() {
            let end = shape.ends_at(node)[0];
            if self.setup.fields[usize::from(self.incoming(end))] != Field::Boson {
                contraction.add(self, end);
            }
        }
        let mut ordered = [0; limits::LEGS];
        for node in shape.externals..shape.externals + self.vertices.len() {
            let pairs = &self.vertex(node).pairs;
            if !pairs.is_empty() {
                let ends = self.ends_in_model_order(node, &mut ordered);
                pairs
                    .as_flattened()
                    .iter()
                    .for_each(|&leg| contraction.add(self, ends[usize::from(leg)]));
            }
        }
        contraction.exchanges.count_ones() % 2 == 1
    }
}
