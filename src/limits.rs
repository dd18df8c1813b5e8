//! The sizes past which input is refused.

/// Nodes of one graph, external legs included. A set of nodes is one `u64`.
pub(crate) const NODES: usize = 64;
pub(crate) const LOOPS: usize = 32;
/// A connected graph has a spanning tree and one more line for each loop.
pub(crate) const LINES: usize = NODES + LOOPS;
pub(crate) const LEGS: usize = 20;
/// Particles of a model, counting antiparticles separately.
pub(crate) const PARTICLES: usize = 20_000;
pub(crate) const VERTICES: usize = 1_000_000;
pub(crate) const COUPLINGS: usize = 1000;
/// Vertices times couplings: each vertex holds an order for each coupling.
pub(crate) const ORDERS: usize = 64_000_000;
/// The order of one vertex in one coupling. A sum over `NODES` of them fits an `i16`.
pub(crate) const VERTEX_ORDER: i64 = 255;
pub(crate) const PROCESS_ORDER: i64 = 100_000_000;
/// The value of a function of one vertex or line. Twice a sum of them over a graph fits an `i32`.
pub(crate) const WEIGHT: i32 = 1_000_000;
pub(crate) const PROCESSES: usize = 10_000;
pub(crate) const NAME_BYTES: usize = 200;
pub(crate) const FILE_BYTES: u64 = 64 << 20;
/// One statement of a model or a process file. Parsed, it takes up to 40 times its size.
pub(crate) const STATEMENT_BYTES: usize = 4 << 20;
/// One coefficient of a result or of a reduction table. Parsed, it takes up to 20 times its size.
pub(crate) const TERM_BYTES: usize = 256 << 20;
/// The statements of one block, and the loose ones of a model.
pub(crate) const STATEMENTS: usize = 3 * COUPLINGS;
/// Python itself refuses deeper brackets.
pub(crate) const NESTING: usize = 200;
/// Of one formula in a UFO model.
pub(crate) const FORMULA_DEPTH: usize = 100;
/// Operations in all formulas of one model.
pub(crate) const FORMULA_STEPS: u64 = 100_000_000;
pub(crate) const GROUPS: usize = 1000;
/// The combinations that the groups of particles in one reaction may give.
pub(crate) const SUBPROCESSES: usize = 2_000_000;
/// Subsets of vertices' legs that the assignment may tabulate.
pub(crate) const PARTIAL_VERTICES: usize = 4_000_000;
/// The automorphisms of one topology that the assignment may list.
pub(crate) const AUTOMORPHISMS: u64 = 4_000_000;
/// Ways to choose the numbers of vertices of each kind.
pub(crate) const CENSUSES: usize = 200_000;
pub(crate) const THREADS: usize = 4096;
pub(crate) const SHARDS: u32 = 1_000_000;
/// No file holds so many graphs or bytes, and a sum of a few does not overflow.
pub(crate) const STORED_COUNT: u64 = 1 << 60;
/// Of a graph that is mapped to an integral family, and its legs that have a momentum.
pub(crate) const FAMILY_LOOPS: usize = 7;
pub(crate) const FAMILY_LEGS: usize = 9;
/// The permutations of legs that count as crossings.
pub(crate) const CROSSINGS: usize = 5040;
/// The tensors and open indices of one colour structure. A set of them is one `u64`.
pub(crate) const COLOR_TENSORS: usize = 64;
/// The lines of colour between the legs. Their permutations are the basis, which a selection does without.
pub(crate) const COLOR_FLOWS: usize = 8;
pub(crate) const SELECTED_COLOR_FLOWS: usize = 12;
/// The structures of one graph, and the terms that one may have while it is worked out.
pub(crate) const COLOR_STRUCTURES: usize = 1 << 20;
pub(crate) const COLOR_TERMS: usize = 1 << 21;
/// The distinct ones that are exported.
pub(crate) const COLOR_NETWORKS: usize = 1 << 22;
