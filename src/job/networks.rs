//! Goes through the graphs of some processes, to find their distinct colour networks.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::output::{Compression, Compressor, Destination, write_together};
use crate::colour::NetworkFinder;
use crate::engine::{
    Ending, Generator, GraphFilter, Onlooker, Pass, Request, Snapshot, Source, Test,
};
use crate::error::{Error, Result};
use crate::format::networks;
use crate::limits;
use crate::lock::locked;
use crate::process::Process;

/// The distinct colour networks of some processes, for FORM's `color.h` to work out in any group.
///
/// Each [`Structure`](crate::color::Structure) names the one that it is a multiple of.
#[derive(Clone, Debug)]
pub struct Networks {
    expressions: BTreeMap<String, String>,
    /// The files that were read.
    inputs: Vec<PathBuf>,
}

/// Where the workers leave the networks that they find. It lets no graph pass, since none is written.
struct SharedNetworks<'a> {
    process: &'a Process,
    expressions: &'a Mutex<BTreeMap<String, String>>,
}

impl GraphFilter for SharedNetworks<'_> {
    fn for_worker(&self) -> Test<'_> {
        let mut finder = NetworkFinder::new(self.process);
        Box::new(move |graph| {
            let finder = finder.as_mut().map_err(|error| error.clone())?;
            finder.look_at(graph, &mut |name, network| {
                let expression = networks::expression(network)?;
                let mut all = locked(self.expressions);
                if all
                    .insert(name.clone(), expression.clone())
                    .is_some_and(|other| other != expression)
                {
                    return Err(Error::run(format!(
                        "two colour networks have the one name {name}"
                    )));
                } else if all.len() > limits::COLOR_NETWORKS {
                    return Err(Error::run(format!(
                        "there are more colour networks than the limit of {}",
                        limits::COLOR_NETWORKS
                    )));
                }
                Ok(())
            })?;
            Ok(false)
        })
    }
}

impl Networks {
    /// Once `interrupt` is set, it ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub fn find(processes: &[Process], threads: usize, interrupt: &AtomicBool) -> Result<Self> {
        let expressions = Mutex::default();
        for process in processes {
            let prepared =
                NetworkFinder::new(process).and_then(|_| Generator::with_threads(process, threads));
            let generator = prepared.map_err(|error| process.blame(error))?;
            let shared = SharedNetworks { process, expressions: &expressions };
            let source = Source::new(
                &generator.search,
                None,
                Pass { keep: Some(&shared), ..Pass::default() },
                true,
            );
            let mut onlooker = Onlooker(|_| {
                if interrupt.load(Ordering::Relaxed) {
                    Request::SaveAndStop
                } else {
                    Request::Continue
                }
            });
            let Ending::Finished(_) =
                source.run(threads, Snapshot::default(), || Ok, &mut onlooker)?
            else {
                return Err(Error::cancelled());
            };
        }
        let inputs = processes
            .iter()
            .flat_map(|process| process.file.iter().chain(process.model.files()))
            .cloned()
            .collect();
        Ok(Self {
            expressions: expressions.into_inner().unwrap_or_else(PoisonError::into_inner),
            inputs,
        })
    }

    /// Each one's name and its expression, in the order of the names.
    pub fn expressions(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.expressions.iter().map(|(name, expression)| (name.as_str(), expression.as_str()))
    }

    /// A file for FORM to include after `color.h`.
    pub fn text(&self) -> String {
        networks::file(self.expressions())
    }

    /// Writes that text, compressed if the name says so. A failure leaves an earlier file as it was.
    pub fn write(&self, destination: Destination) -> Result<()> {
        destination.check(self.inputs.iter())?;
        let compression = destination.path().map_or(Compression::None, Compression::of_path);
        let bytes = Compressor::new(compression).frame(self.text().as_bytes());
        write_together(vec![(
            destination,
            bytes.map_err(|cause| Error::writing("the networks", &cause))?,
        )])
    }
}
