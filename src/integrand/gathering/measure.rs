//! What turns a forward graph into the integrands of its cuts.

use std::fmt::Write;

use super::lines::Statements;
use crate::diagram::Partition;
use crate::family;
use crate::process::Process;
use crate::topology::bits::bit;

/// Whether the order of the legs gives a minus to the process in which nothing happens.
fn is_forward_negative(process: &Process) -> bool {
    let anticommutes =
        |&leg: &usize| process.model().particle_at(process.incoming(leg)).kind.anticommutes();
    let partners =
        Vec::from_iter(process.forward_partners().into_iter().flatten().filter(anticommutes));
    let in_order =
        |later: usize| partners[..later].iter().filter(|&&it| it < partners[later]).count();
    (0..partners.len()).map(in_order).sum::<usize>() % 2 == 1
}

impl Statements<'_, '_> {
    /// Whether two lines have one denominator.
    fn are_alike(&self, one: usize, other: usize) -> bool {
        let (momenta, process) = (&self.mapping.momenta, &self.diagram.setup.process);
        let mass = |line| {
            family::squared_mass(process, self.diagram.particles.along(line))
                .ok()
                .and_then(|it| family::value(&it).ok())
        };
        momenta[one].abs() == momenta[other].abs() && mass(one) == mass(other)
    }

    pub fn is_on(&self, cut: &Partition, line: usize) -> bool {
        cut.ends.iter().any(|end| self.are_alike(usize::from(end / 2), line))
    }

    /// The sum over the cuts. The right side is conjugated, which turns the sign of the i of each of
    /// its vertices and lines. A cut line loses its i, and the pairs that cut one raised denominator share it.
    pub fn cuts(&mut self) {
        let (shape, mut text) = (self.diagram.shape, "Multiply 0".to_owned());
        for (place, cut) in self.diagram.cuts().enumerate() {
            if self.mapping.has_loops() && self.mapping.terms_of(Some(place)).is_empty() {
                continue;
            }
            let is_right = |node: &usize| cut.left & bit(*node) == 0;
            let inner = || shape.externals..shape.lines;
            let turned = (shape.externals..shape.nodes).filter(is_right).count()
                + inner().filter(|&line| shape.line(line).iter().all(is_right)).count();
            let power = |line: usize| inner().filter(|&other| self.are_alike(line, other)).count();
            let crossed = || cut.ends.iter().map(|end| usize::from(end / 2));
            let ([left, right], lines) = (cut.loops, cut.ends.len());
            let (sign, shares) = (["+", "-"][turned % 2], crossed().map(power).product::<usize>());
            write!(text, "\n  {sign}(-i_)^{lines}/{shares}*cut({},{left},{right})", place + 1).ok();
            for (line, arguments) in &self.cut_bridges {
                if crossed().any(|it| it == *line) {
                    write!(text, "*fgdelta({arguments},{})", power(*line)).ok();
                } else if !self.is_on(cut, *line) {
                    write!(text, "*fgden({arguments})").ok();
                }
            }
            text.push('*');
            self.names.legal.write_integrals(self.mapping, Some(place), &mut text);
        }
        let last = if self.mapping.has_loops() {
            "id scaleless = 0;\n#call reduce"
        } else {
            "#call denominators"
        };
        let sign =
            if is_forward_negative(&self.diagram.setup.process) { "Multiply -1;\n" } else { "" };
        self.text = format!("{text};\n{sign}{last}\n");
    }
}
