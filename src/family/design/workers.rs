//! Shares the stages after the search among threads. Their results do not depend on how many there are.

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::error::Result;
use crate::family::sector::Canonizer;

/// The work is watched after so many items for each thread.
const ITEMS_FOR_THREAD: usize = 512;

pub(crate) struct Workers<'a> {
    pub pool: &'a ThreadPool,
    /// Is told what is being done, and how many of all its steps are. It may end the work.
    pub watch: &'a mut dyn FnMut(&str, usize, usize) -> Result<()>,
}

impl Workers<'_> {
    /// The result for each item, in their order.
    pub(super) fn map<T: Sync, U: Send>(
        &mut self,
        stage: &str,
        items: &[T],
        work: impl Fn(&T, &mut Canonizer) -> U + Sync,
    ) -> Result<Vec<U>> {
        let mut results = Vec::with_capacity(items.len());
        for batch in items.chunks(ITEMS_FOR_THREAD * self.pool.current_num_threads()) {
            (self.watch)(stage, results.len(), items.len())?;
            let each = batch
                .par_iter()
                .map_init(Canonizer::default, |canonizer, item| work(item, canonizer));
            self.pool.install(|| results.par_extend(each));
        }
        Ok(results)
    }
}
