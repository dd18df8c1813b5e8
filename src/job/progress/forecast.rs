//! Samples a running search on a thread of its own, to tell how much of it is left.

use std::sync::Mutex;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, TryRecvError};

use crate::engine::{Extent, Source};
use crate::lock::locked;

/// Samples are made broader until one takes this long. Later ones may take longer.
const SAMPLE_TIME: Duration = Duration::from_millis(20);

#[derive(Default)]
pub(crate) struct Forecast(Mutex<Vec<Extent>>);

impl Forecast {
    /// Runs `search`, and meanwhile samples after `delay` and then at ever longer intervals.
    pub fn during<T>(&self, source: Source, delay: Duration, search: impl FnOnce() -> T) -> T {
        locked(&self.0).clear();
        std::thread::scope(|scope| {
            let (_running, ended) = crossbeam_channel::bounded(0);
            // Without the thread a run only lacks its forecast.
            std::thread::Builder::new()
                .spawn_scoped(scope, move || self.sample(source, delay, &ended))
                .ok();
            search()
        })
    }

    fn sample(&self, source: Source, delay: Duration, ended: &Receiver<()>) {
        let has_ended = || ended.try_recv() == Err(TryRecvError::Disconnected);
        let mut pause = delay;
        let mut taken = 0_u32;
        while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            let enough = SAMPLE_TIME * 4_u32.pow(taken.min(2));
            let Ok(extent) = Extent::sample(&source, taken.into(), enough, &has_ended) else {
                return;
            };
            locked(&self.0).push(extent);
            pause = Duration::from_secs(10) * (2 * taken + 1);
            taken += 1;
        }
    }

    /// For work whose size is known.
    pub fn set(&self, extent: Extent) {
        *locked(&self.0) = vec![extent];
    }

    /// The mean of the samples so far.
    pub fn extent(&self) -> Option<Extent> {
        let samples = locked(&self.0);
        let mean =
            |of: fn(&Extent) -> f64| samples.iter().map(of).sum::<f64>() / samples.len() as f64;
        Some(Extent { steps: mean(|sample| sample.steps), graphs: mean(|sample| sample.graphs) })
            .filter(|sample| sample.steps > 0.0)
    }
}
