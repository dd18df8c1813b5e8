//! One finished graph: its shape, its particles, and what follows from them.
//!
//! Begin with [`diagram`], which the search fills and the printers read. [`view`] is the public
//! face of it.

mod change;
mod cuts;
mod diagram;
mod ends;
mod factor;
mod fermions;
mod identity;
mod momenta;
mod node_ends;
mod particles;
mod partitions;
mod routing;
mod shape;
mod sign;
mod stored;
mod view;

pub(crate) use change::Changed;
pub use cuts::{Cut, CutLine};
pub(crate) use diagram::Diagram;
pub(crate) use ends::{End, FirstEnds, NO_END};
pub(crate) use factor::{NodeSymmetry, exchanges, line_symmetries};
pub(crate) use fermions::{FermionLines, Pairs};
pub use momenta::{Momentum, MomentumSymbol};
pub(crate) use particles::Particles;
pub(crate) use shape::{Numbering, Partition, Shape};
pub(crate) use sign::PlainSigns;
pub(crate) use stored::StoredCheck;
pub use view::{FermionLine, Graph, Line, Node};
