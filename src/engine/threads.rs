//! How many threads to use, and the pool that has them.

use crate::error::{Error, Result};
use crate::limits;

/// The cores that this process may use, by its CPU affinity, its cgroup and `SLURM_CPUS_PER_TASK`.
pub fn default_threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let granted =
        std::env::var("SLURM_CPUS_PER_TASK").ok().and_then(|text| text.trim().parse().ok());
    granted
        .filter(|&granted| granted > 0)
        .map_or(cores, |granted| cores.min(granted))
        .min(limits::THREADS)
}

pub(crate) fn check_threads(threads: usize) -> Result<()> {
    if !(1..=limits::THREADS).contains(&threads) {
        return Err(Error::input(format!(
            "the number of threads must be from 1 to {}",
            limits::THREADS
        )));
    }
    Ok(())
}

pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|index| format!("grc-{index}"))
        .build();
    pool.map_err(|cause| Error::run(format!("cannot start {threads} threads: {cause}")))
}
