//! An exact, parallel generator of Feynman graphs, after T. Kaneko, Comput. Phys. Commun. 92
//! (1995) 127.
//!
//! Three types do the work:
//!
//! - a [`Model`] holds particles and vertices, from a `.mdl`, QGRAF or UFO model;
//! - a [`Process`] says which of its graphs are wanted;
//! - a [`Generator`] counts them, or streams each [`Graph`] to a callback. It uses all cores, and
//!   the order is the same for any number of them.
//!
//! ```
//! use std::ops::ControlFlow;
//! use feyngrc::{Generator, Model, Process, Switch};
//!
//! let model = Model::load("qcd")?;
//! let mut process = Process::parse(&model, "g -> g")?;
//! process.set_loops(1)?.set(Switch::Opi, true);
//! assert_eq!(Generator::new(&process)?.count()?, 4);
//!
//! let with_fermions = Generator::new(&process)?.keep(|graph| !graph.fermion_lines().is_empty());
//! let mut loops = Vec::new();
//! with_fermions.for_each(|graph| {
//!     let line = graph.lines().find(|line| line.momentum.to_string() == "k1").unwrap();
//!     loops.push((line.particle.unwrap().kind(), graph.sfactor()));
//!     ControlFlow::Continue(())
//! })?;
//! use feyngrc::ParticleKind::{Fermion, Ghost};
//! assert_eq!(loops, [(Fermion, -1), (Ghost, -1)]);
//! # Ok::<(), feyngrc::Error>(())
//! ```
//!
//! A [`Job`] writes files as `grc` does, with shards and checkpoints, and a [`Merge`] joins shards.
//! [`Parts`] and [`grf`] read such files, [`draw`] draws them, [`color`] gives their
//! colour factors, and [`families`] prepares their reduction.

mod algebra;
mod bits;
mod cache;
#[doc(hidden)]
pub mod cli;
mod colour;
mod diagram;
pub mod draw;
mod engine;
mod error;
mod family;
mod format;
mod integrand;
mod interrupt;
mod job;
mod limits;
mod lock;
#[doc(hidden)]
pub mod measure;
mod model;
mod numerator;
mod process;
mod reduction;
mod syntax;
mod topology;
mod verify;

/// Amplitudes. A [`Computation`](amplitudes::Computation) works them out, and
/// [`Amplitudes`](amplitudes::Amplitudes) writes programs for FORM. A [`Reduction`](amplitudes::Reduction)
/// puts reduction tables into the result of either, and an [`Exporter`](amplitudes::Exporter) hands it on.
pub mod amplitudes {
    pub use crate::format::computed::{
        Coefficient, IntegralTerm, Monomial, Overlap, ResultFormat, Tensors,
    };
    pub use crate::integrand::{AmplitudeOptions, ColorBasis, Gamma5, Projector};
    pub use crate::job::{Amplitudes, Written};
    pub use crate::job::{Computation, Computed, Summary};
    pub use crate::job::{Exporter, Reduced, Reduction};
    pub use crate::reduction::Export;
}

/// Exact colour factors for SU(N), and their networks for other groups. Begin with an [`Evaluator`](color::Evaluator).
pub mod color {
    pub use crate::colour::{Basis, Evaluator, Polynomial, Structure, Term};
    pub use crate::job::Networks;
}

/// Integral families: finding them for a process, and taking graphs to them.
pub mod families {
    pub use crate::family::{Families, Integral, Mapper, Mapping, Momentum, Summary};
    pub use crate::format::Program;
    pub use crate::job::{Folder, Survey};
}

pub use diagram::{Cut, CutLine, FermionLine, Graph, Line, Momentum, MomentumSymbol, Node};
pub use engine::{
    Context, Estimate, Generator, OwnedGraph, Statistics, Uncertain, default_threads,
};
pub use error::{Error, ErrorKind, Result};
pub use format::{Format, Style, grf};
pub use interrupt::interruptible;
#[doc(hidden)]
pub use job::options;
pub use job::{
    ControlFile, Destination, Event, Excerpt, Job, Merge, Parts, Progress, Report, Shard,
};
pub use model::{
    CounterTerms, Mass, Model, ModelEditor, ModelOptions, NewParticle, Particle, ParticleKind,
    Vertex,
};
pub use process::{Bound, ColorPower, Count, Filter, Gauge, Process, ProcessFile, Side, Switch};
pub use verify::Verification;
