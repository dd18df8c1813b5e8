//! Finds the graphs in which the relations among the legs put a bridge on its pole.

use rustc_hash::FxHashMap;

use super::setting::Setting;
use crate::bits::members;
use crate::diagram::Diagram;
use crate::family::algebra::{MassId, Sum};

/// Tells the graphs in which a bridge is on its pole, although generic momenta would not put it there.
#[derive(Default)]
pub(crate) struct Poles {
    /// The mass that a momentum is on the shell of.
    shells: FxHashMap<Sum, Option<MassId>>,
}

impl Poles {
    pub fn are_in(&mut self, setting: &Setting, diagram: &Diagram) -> bool {
        let (shape, legs) = (diagram.shape, setting.kinematics.legs.len());
        let has_pole = |line: usize| {
            let momentum = shape.momenta()[line];
            let side = members(momentum.externals()).filter(|&leg| setting.places[leg].is_some());
            if momentum.has_loop_momentum() || !(2..legs.saturating_sub(1)).contains(&side.count())
            {
                return false;
            }
            let shell =
                self.shells.entry(setting.vector(&momentum).external).or_insert_with_key(|&sum| {
                    setting
                        .masses
                        .binary_search(&setting.kinematics.square(sum))
                        .ok()
                        .map(|it| it as MassId)
                });
            *shell == Some(setting.mass_of_line(diagram, line))
        };
        setting.kinematics.related.is_some() && (shape.externals..shape.lines).any(has_pole)
    }
}
