//! The momenta and masses of the current graph's lines.

use smallvec::SmallVec;

use super::setting::Setting;
use crate::diagram::Diagram;
use crate::family::algebra::{CUT, Denominator, MASSLESS, MassId, Sum, Vector};

/// The mass of each line that has a loop momentum. With the topology it fixes the integral. A graph
/// with cuts has them once for each, with the cut lines marked.
pub(crate) type Masses = SmallVec<[MassId; 32]>;

/// Bounds what is remembered of the graphs of one topology.
pub(crate) const MOST_PATTERNS: usize = 1 << 12;

#[derive(Default)]
pub(crate) struct Lines {
    /// In the generator's own routing.
    pub momenta: Vec<Vector>,
    /// The lines that have a loop momentum.
    pub looping: Vec<usize>,
    /// Those of them that begin and end in one vertex, by their places there.
    snails: Vec<usize>,
    /// The encoded topology, and room for the next.
    shapes: [Vec<u8>; 2],
}

impl Lines {
    /// Returns whether the topology is another one.
    #[inline]
    pub fn update(&mut self, setting: &Setting, diagram: &Diagram) -> bool {
        let [current, next] = &mut self.shapes;
        next.clear();
        diagram.shape.encode(next);
        if current == next {
            return false;
        }
        std::mem::swap(current, next);
        self.momenta.clear();
        self.momenta.extend(diagram.shape.momenta().iter().map(|it| setting.vector(it)));
        self.looping.clear();
        self.looping
            .extend((0..self.momenta.len()).filter(|&line| self.momenta[line].loops != Sum::ZERO));
        let is_snail = |&place: &usize| {
            let [from, to] = diagram.shape.line(self.looping[place]);
            from == to
        };
        self.snails.clear();
        self.snails.extend((0..self.looping.len()).filter(is_snail));
        true
    }

    #[inline]
    pub fn masses(&self, setting: &Setting, diagram: &Diagram) -> Masses {
        if let Some(mass) = setting.only_mass {
            return Masses::from_elem(mass, self.looping.len());
        }
        let masses = self.looping.iter().map(|&line| setting.mass_of_line(diagram, line)).collect();
        match diagram.setup.process.request.cut {
            Some(_) => self.for_each_cut(&masses, setting, diagram),
            None => masses,
        }
    }

    /// A line with the denominator of a cut one raises its power, so it is marked too.
    #[inline(never)]
    fn for_each_cut(&self, masses: &Masses, setting: &Setting, diagram: &Diagram) -> Masses {
        let mut all = Masses::new();
        for cut in diagram.cuts() {
            let marked = self.looping.iter().zip(masses).map(|(&line, &mass)| {
                let is_alike = |own: usize| {
                    self.momenta[own].abs() == self.momenta[line].abs()
                        && setting.mass_of_line(diagram, own) == mass
                };
                if cut.ends.iter().any(|end| is_alike(usize::from(end / 2))) {
                    mass | CUT
                } else {
                    mass
                }
            });
            all.extend(marked);
        }
        all
    }

    /// The masses of each cut, or of the graph. There are none if it has no loop.
    pub fn each<'a>(&self, masses: &'a Masses) -> impl Iterator<Item = &'a [MassId]> + use<'a> {
        masses.chunks(self.looping.len().max(1))
    }

    /// Such a line is a factor without scale, and many scaleless graphs have one.
    pub fn has_massless_snail(&self, masses: &[MassId]) -> bool {
        self.snails.iter().any(|&place| masses[place] == MASSLESS)
    }

    /// Sorted and distinct, each with its power.
    pub fn denominators(&self, masses: &[MassId]) -> Vec<(Denominator, u32)> {
        let each = self.looping.iter().zip(masses);
        let mut all = Vec::from_iter(
            each.map(|(&line, &mass)| (Denominator::new(self.momenta[line], mass), 1)),
        );
        all.sort_unstable_by_key(|it| (it.0.momentum.as_number(), it.0.mass));
        all.dedup_by(|later, earlier| {
            earlier.1 += u32::from(later.0 == earlier.0);
            later.0 == earlier.0
        });
        all
    }
}
