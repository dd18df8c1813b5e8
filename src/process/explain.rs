//! Why a process has no graphs.

use num_traits::Zero;

use super::{Process, Side};
use crate::model::{Charge, conserved_numbers};

impl Process {
    /// A reason that rules out every graph at sight, so that no search is needed.
    pub(crate) fn impossibility(&self) -> Option<String> {
        let legs = self.request.externals.len();
        if let Some(contradiction) = self.contradiction() {
            return Some(contradiction.to_string());
        }
        if let Ok(None) = self.loops() {
            let total: i64 = self.order_bounds().map(|bound| i64::from(bound.most())).sum();
            let needed = match self.request.loops {
                Some(loops) => format!(
                    "and Loop={loops} it must be {}",
                    legs as i64 - 2 + 2 * i64::from(loops)
                ),
                None => format!("it must be {} + 2 × loops", legs as i64 - 2),
            };
            return Some(format!(
                "the total order is {total}, but with {legs} external legs {needed}"
            ));
        }
        if self.request.cut.is_some() && self.forward_partners().is_none() {
            return Some("a cut needs a forward process".to_owned());
        }
        if !self.request.assigned {
            return None;
        }
        if let Some(&absent) = self.request.externals.iter().find(|&&id| !self.gauge_has(id)) {
            return Some(format!("unitary gauge has no `{}`", self.model.particle_at(absent).name));
        }
        let charges_known =
            self.model.particles().iter().all(|particle| particle.details.charge.is_some());
        let [before, after] = Side::BOTH.map(|side| {
            self.externals(side).filter_map(|particle| particle.details.charge).sum::<Charge>()
        });
        if charges_known && !(before - after).is_zero() {
            return Some(format!(
                "charge is not conserved: {before} comes in and {after} goes out"
            ));
        }
        let fermions =
            self.incoming_particles().filter(|&id| self.model.particle_at(id).kind.anticommutes());
        (fermions.count() % 2 == 1).then(|| {
            "fermion number is not conserved: the number of external fermions is odd".to_owned()
        })
    }

    /// The likeliest reason why this process has no graphs. It assumes that it has none.
    pub fn why_empty(&self) -> String {
        if let Some(reason) = self.impossibility() {
            return reason;
        }
        if self.request.assigned
            && !conserved_numbers(&self.model).balance(self.incoming_particles())
        {
            return "it breaks a quantum number that every vertex of the model conserves, such as a fermion number or a flavour".to_owned();
        }
        if self.request.externals.len() <= 2 && self.loops().is_ok_and(|loops| loops == Some(0)) {
            return "a graph needs a vertex, and a tree with so few external legs has none"
                .to_owned();
        }
        let mut restrictions: Vec<String> =
            self.demands().into_iter().map(|(.., name)| name).collect();
        let others = self.extension_statements(&|id| self.model.particle_at(id).name());
        restrictions.extend(
            others
                .into_iter()
                .filter(|text| !text.starts_with("Filter") && !text.starts_with("Symmetrize")),
        );
        let reason = match self.request.cut {
            Some(_) => {
                "no graph at these orders has such a cut, whose n lines take n − 1 of the loops,"
            }
            None => "the model's vertices cannot join these legs at these orders and loops",
        };
        if restrictions.is_empty() {
            return reason.to_owned();
        }
        format!("{reason} with the options in force ({})", restrictions.join(", "))
    }
}
