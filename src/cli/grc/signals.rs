//! Lets a signal stop a run at a checkpoint.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::signal;

use super::console::say;

/// From now on the signals that end a job set this flag, and the program goes on.
pub fn catch(interrupt: &Arc<AtomicBool>) {
    #[cfg(unix)]
    let signals = [signal::SIGINT, signal::SIGTERM, signal::SIGUSR1, signal::SIGXCPU];
    #[cfg(not(unix))]
    let signals = [signal::SIGINT, signal::SIGTERM];
    for signal in signals {
        if let Err(cause) = signal_hook::flag::register(signal, interrupt.clone()) {
            say(format_args!("warning: signal {signal} will not save a checkpoint: {cause}"));
        }
    }
    // Once this signal is caught, a file past its size limit fails as it would on a full disk.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal::SIGXFSZ, Arc::default());
}
