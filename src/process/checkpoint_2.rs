//! Release 0.2.0 counted a line twice if its particle was named twice. A run that it began ends so.

use super::Process;
use super::count::{Measure, Weights};

impl Process {
    /// The same demands as that release took them.
    pub(crate) fn as_in_checkpoint_2(&self) -> Self {
        let mut process = Self { is_stored: true, is_of_checkpoint_2: true, ..self.clone() };
        for condition in &mut process.request.conditions {
            if let (Measure::Lines(_, weights), Some(all)) =
                (&mut condition.measure, &condition.repeats)
            {
                *weights = Weights::Named(all.clone());
            }
        }
        process
    }

    /// What is wrong with its selections, if that release made them.
    pub(crate) fn selection_fault(&self) -> Option<&'static str> {
        let mut conditions = self.request.conditions.clone();
        conditions.iter_mut().for_each(|condition| condition.drop_repeats(&self.model));
        // Only QGRAF's control files may contradict themselves, and there repeats are meant.
        (!self.request.may_contradict && conditions.iter().any(|it| it.repeats.is_some()))
            .then_some("release 0.2.0 counted a line twice if a selection named its particle twice, or with its antiparticle")
    }
}
