//! Work on a thread of its own. Python only ever waits for a moment, so it always hears Ctrl-C.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, SendTimeoutError, Sender};
use feyngrc::{Error, Event, OwnedGraph, Result};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::errors::{exception, unpanicking};
use crate::graph::Graph;

const MOMENT: Duration = Duration::from_millis(50);
const BATCH_GRAPHS: usize = 1024;
/// The messages that may wait. With the engine's window, this bounds how far the workers run ahead.
const WAITING: usize = 8;

type Conversion = Box<dyn FnOnce(Python) -> PyResult<Py<PyAny>> + Send>;

/// What the working thread tells Python.
struct Message {
    kind: &'static str,
    /// Makes its value, once the GIL is held.
    convert: Conversion,
}

impl Message {
    fn new<T: for<'py> IntoPyObject<'py> + Send + 'static>(kind: &'static str, value: T) -> Self {
        Self { kind, convert: Box::new(|py| value.into_py_any(py)) }
    }
}

/// The working thread's end of a task.
pub struct Link {
    sender: Sender<Message>,
    pub interrupt: Arc<AtomicBool>,
    /// The files that its graphs are read from.
    pub sources: OnceLock<Arc<[PathBuf]>>,
}

impl Link {
    /// Waits for room, unless the task is cancelled.
    fn send(&self, mut message: Message) -> ControlFlow<()> {
        while !self.interrupt.load(Ordering::Relaxed) {
            match self.sender.send_timeout(message, MOMENT) {
                Ok(()) => return ControlFlow::Continue(()),
                Err(SendTimeoutError::Timeout(unsent)) => message = unsent,
                Err(SendTimeoutError::Disconnected(_)) => break,
            }
        }
        ControlFlow::Break(())
    }

    pub fn warn(&self, warning: impl ToString) {
        let _ = self.send(Message::new("warning", warning.to_string()));
    }

    pub fn note(&self, note: impl ToString) {
        let _ = self.send(Message::new("note", note.to_string()));
    }

    pub fn check_interrupt(&self) -> Result<()> {
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Error::run("the run was cancelled"));
        }
        Ok(())
    }

    pub fn observe(&self, event: Event) {
        match event {
            Event::Progress(progress) => {
                // Another report will come, so this one is not worth waiting for room.
                let message = Message::new("progress", (progress.graphs, progress.fraction));
                let _ = self.sender.try_send(message);
            }
            Event::Note(note) => self.note(note),
            Event::Warning(warning) => self.warn(warning),
            _ => {}
        }
    }

    /// Sends Python those of the graphs of `source` that are in the window, in batches.
    pub fn stream(
        &self,
        Window { skipped, most }: Window,
        source: impl FnOnce(&mut dyn FnMut(OwnedGraph) -> ControlFlow<()>) -> Result<()>,
    ) -> Result<()> {
        let mut batch = Vec::new();
        let mut seen = 0_u64;
        let outcome = source(&mut |graph| {
            seen += 1;
            if seen > skipped && seen - skipped <= most {
                batch.push(Graph::new(graph, self.sources.get().cloned()));
            }
            if batch.len() == BATCH_GRAPHS {
                self.send(Message::new("graphs", std::mem::take(&mut batch)))?;
            }
            let is_over =
                seen >= skipped.saturating_add(most) || self.interrupt.load(Ordering::Relaxed);
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let _ = self.send(Message::new("graphs", batch));
        outcome
    }
}

/// The graphs that Python asks for: at most so many, after the skipped ones.
#[derive(Clone, Copy)]
pub struct Window {
    pub skipped: u64,
    pub most: u64,
}

/// Python's end of a task.
#[pyclass(frozen, module = "feyngrc._core")]
pub struct Task {
    receiver: Receiver<Message>,
    interrupt: Arc<AtomicBool>,
    /// A forked process has the task, but not its thread.
    process: u32,
}

impl Task {
    pub fn spawn<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        work: impl FnOnce(&Link) -> Result<T> + Send + 'static,
    ) -> PyResult<Self> {
        let (sender, receiver) = crossbeam_channel::bounded(WAITING);
        let link = Link { sender, interrupt: Arc::default(), sources: OnceLock::new() };
        let interrupt = link.interrupt.clone();
        let thread = std::thread::Builder::new().name("feyngrc".to_owned()).stack_size(8 << 20);
        thread.spawn(move || {
            let outcome = unpanicking(|| feyngrc::interruptible(&link.interrupt, || work(&link)));
            let _ = link.send(match outcome {
                Ok(value) => Message::new("done", value),
                Err(error) => Message {
                    kind: "failed",
                    convert: Box::new(move |py| Err(exception(py, &error))),
                },
            });
        })?;
        Ok(Self { receiver, interrupt, process: std::process::id() })
    }
}

#[pymethods]
impl Task {
    /// The kind and the value of the next message, or `None` after a moment. A failure is raised.
    fn poll(&self, py: Python) -> PyResult<Option<(&'static str, Py<PyAny>)>> {
        if self.process != std::process::id() {
            return Err(exception(
                py,
                &Error::input(
                    "an iteration cannot go on in another process; pass the graphs, or begin it there",
                ),
            ));
        }
        match py.detach(|| self.receiver.recv_timeout(MOMENT)) {
            Ok(Message { kind, convert }) => Ok(Some((kind, convert(py)?))),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                Err(exception(py, &Error::run("the run was cancelled")))
            }
        }
    }

    /// Ends the work, and waits up to so many seconds for its thread.
    fn cancel(&self, py: Python, seconds: f64) {
        self.interrupt.store(true, Ordering::Relaxed);
        if self.process == std::process::id() {
            let deadline =
                std::time::Instant::now() + Duration::from_secs_f64(seconds.clamp(0.0, 60.0));
            py.detach(|| while self.receiver.recv_deadline(deadline).is_ok() {});
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.interrupt.store(true, Ordering::Relaxed);
    }
}
