//! The particles that a line may carry, by the legs on its two sides if it is a bridge.
//!
//! A model may ban a particle from the bridges of tadpoles. And by Schur's lemma a graph's colour
//! vanishes unless a bridge has the colour of the one coloured leg beyond it, or none if there is none.

use crate::bits::{below, bit, members};
use crate::diagram::graph::Momentum;
use crate::process::Process;

/// The colours that a bridge can be bound to.
const COLORS: [u32; 4] = [1, 3, 6, 8];

pub(crate) struct Allowed {
    pub each: Vec<bool>,
    /// The same, modulo 64.
    pub mask: u64,
}

impl Allowed {
    /// For any line and for a tadpole's bridge; and with a selection by colour, both again for each colour.
    pub(super) fn all(process: &Process) -> Vec<Self> {
        let (internal, particles) = (process.may_be_internal(), process.model().particles());
        let colors = COLORS.map(Some).into_iter().filter(|_| process.request.color.selects());
        let one = |color: Option<u32>, is_tadpole: bool| {
            let each = Vec::from_iter(internal.iter().zip(particles).map(|(&may, particle)| {
                may && !(is_tadpole && particle.no_tadpole)
                    && color.is_none_or(|it| it == particle.color())
            }));
            Self {
                mask: (0..each.len()).filter(|&it| each[it]).fold(0, |mask, it| mask | bit(it)),
                each,
            }
        };
        [None]
            .into_iter()
            .chain(colors)
            .flat_map(|color| [one(color, false), one(color, true)])
            .collect()
    }

    /// The place among those of a line with this momentum.
    pub(super) fn place(process: &Process, momentum: &Momentum) -> u8 {
        let is_tadpole = u8::from(momentum.is_zero());
        if !process.request.color.selects() || momentum.has_loop_momentum() {
            return is_tadpole;
        }
        let externals = &process.request.externals;
        let demand = |side: u64| {
            let mut colors = members(side)
                .map(|leg| process.model().particle_at(externals[leg]).color())
                .filter(|&it| it != 1);
            let color = colors.next().unwrap_or(1);
            COLORS.iter().position(|&it| it == color).filter(|_| colors.next().is_none())
        };
        let sides = [momentum.externals(), below(externals.len()) & !momentum.externals()];
        sides.into_iter().filter_map(demand).min().map_or(0, |color| 2 * color as u8 + 2)
            + is_tadpole
    }
}
