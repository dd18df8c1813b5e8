//! The vertices of a model as an automaton.
//!
//! A state is a kind of vertex with the particles known to enter it so far, in no order. It exists
//! only if some vertex of the model has those legs, which is the assignment's forward check.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::budget::{Cost, Quantity, lanes};
use super::subsets;
use crate::bits::{PerNode, bit};
use crate::diagram::graph::Particles;
use crate::error::Result;
use crate::model::{ParticleId, Vertex, VertexId};
use crate::process::Setup;
use crate::topology::VertexKind;

pub(crate) type State = u32;

/// The state from which no vertex can be reached.
pub(crate) const DEAD: State = 0;

/// A dense table has a row of this many particles for each state.
const ROW: usize = 64;
const MOST_DENSE_STATES: usize = 1 << 16;

pub(crate) fn kind_of(vertex: &Vertex) -> VertexKind {
    VertexKind { loops: vertex.loops, legs: vertex.legs.len() as u8 }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Masks {
    /// The particles that may enter next, modulo 64. Exact in a dense table.
    pub entering: u64,
    /// Their antiparticles.
    pub leaving: u64,
}

#[derive(Default)]
pub(crate) struct Table {
    roots: FxHashMap<VertexKind, State>,
    pub masks: Vec<Masks>,
    /// The least cost of the vertices that each state can still become.
    pub floor: Vec<Cost>,
    /// Empty unless the model is small enough.
    dense: Vec<[State; ROW]>,
    anti: PerNode<ParticleId>,
    moves: Vec<SmallVec<[(ParticleId, State); 2]>>,
    vertices: Vec<SmallVec<[VertexId; 2]>>,
    /// The first of each state's vertices, if it has any.
    pub first_vertex: Vec<VertexId>,
    /// Whether some vertices have the same legs.
    pub has_variants: bool,
}

/// A dense table's entries, in copies that a loop can keep in registers.
#[derive(Clone, Copy)]
pub(crate) struct Dense<'a> {
    masks: &'a [Masks],
    rows: &'a [[State; ROW]],
    anti: &'a [ParticleId; ROW],
}

impl Dense<'_> {
    /// The particles that may flow from a vertex in one state to a vertex in another.
    #[inline(always)]
    pub fn possible(self, [from, to]: [State; 2]) -> u64 {
        self.masks[from as usize].leaving & self.masks[to as usize].entering
    }

    /// Gives a line between those the `only` particle of a set, and returns their next states.
    #[inline(always)]
    pub fn pass(
        self,
        [from, to]: [State; 2],
        only: u64,
        line: u8,
        particles: &mut Particles,
    ) -> [State; 2] {
        let particle = only.trailing_zeros() as usize % ROW;
        let anti = self.anti[particle];
        particles.set(line.into(), particle as ParticleId, anti);
        [self.rows[from as usize][usize::from(anti) % ROW], self.rows[to as usize][particle]]
    }
}

type Key = (VertexKind, SmallVec<[ParticleId; 8]>);

impl Table {
    pub fn new(setup: &Setup, vertices: &[VertexId], quantities: &[Quantity]) -> Result<Self> {
        subsets::check_count(vertices.iter().map(|&id| setup.vertex(id)))?;
        let mut table = Self::default();
        let mut states = FxHashMap::<Key, State>::default();
        table.add_state();
        for &id in vertices {
            let vertex = setup.vertex(id);
            let cost = lanes(quantities, 0, |quantity| quantity.of(setup, id));
            let state =
                table.insert((kind_of(vertex), vertex.sorted_legs().into()), &cost, &mut states)
                    as usize;
            table.has_variants |= !table.vertices[state].is_empty();
            table.vertices[state].push(id);
        }
        table.floor[DEAD as usize] = Cost::default();
        let is_dense = setup.anti.len() <= ROW && table.moves.len() <= MOST_DENSE_STATES;
        for (moves, masks) in table.moves.iter_mut().zip(&mut table.masks) {
            moves.sort_unstable();
            let mut row = [DEAD; ROW];
            for &(particle, next) in moves.iter() {
                masks.entering |= bit(particle.into());
                masks.leaving |= bit(setup.anti[usize::from(particle)].into());
                row[usize::from(particle) % ROW] = next;
            }
            table.dense.extend(is_dense.then_some(row));
        }
        table.anti.0.iter_mut().zip(&setup.anti).for_each(|(own, &anti)| *own = anti);
        table.first_vertex =
            table.vertices.iter().map(|ids| ids.first().copied().unwrap_or(0)).collect();
        Ok(table)
    }

    fn add_state(&mut self) -> State {
        self.masks.push(Masks::default());
        self.floor.push([i16::MAX; super::budget::LANES]);
        self.moves.push(SmallVec::new());
        self.vertices.push(SmallVec::new());
        self.masks.len() as State - 1
    }

    /// Makes the state and all that lead to it, or lowers their floors if they exist.
    fn insert(&mut self, key: Key, cost: &Cost, states: &mut FxHashMap<Key, State>) -> State {
        let known = states.get(&key).copied();
        let state = known.unwrap_or_else(|| self.add_state());
        let floor = &mut self.floor[state as usize];
        if known.is_some() && super::budget::at_most(floor, cost) {
            return state;
        }
        *floor = std::array::from_fn(|lane| floor[lane].min(cost[lane]));
        let (kind, legs) = &key;
        for leg in (0..legs.len()).filter(|&leg| leg == 0 || legs[leg] != legs[leg - 1]) {
            let mut fewer = legs.clone();
            let particle = fewer.remove(leg);
            let earlier = self.insert((*kind, fewer), cost, states);
            if known.is_none() {
                self.moves[earlier as usize].push((particle, state));
            }
        }
        if legs.is_empty() {
            self.roots.insert(*kind, state);
        }
        states.insert(key, state);
        state
    }

    pub fn is_dense(&self) -> bool {
        !self.dense.is_empty()
    }

    /// It must be.
    #[inline(always)]
    pub fn dense(&self) -> Dense<'_> {
        Dense { masks: &self.masks, rows: &self.dense[..self.masks.len()], anti: &self.anti.0 }
    }

    pub fn root(&self, kind: VertexKind) -> State {
        self.roots.get(&kind).copied().unwrap_or(DEAD)
    }

    /// The state after `particle` has entered.
    #[inline(always)]
    pub fn next<const DENSE: bool>(&self, state: State, particle: ParticleId) -> State {
        if DENSE {
            return self.dense[state as usize][usize::from(particle) % ROW];
        }
        let moves = self.moves(state);
        moves
            .binary_search_by_key(&particle, |&(particle, _)| particle)
            .map_or(DEAD, |index| moves[index].1)
    }

    /// The particles that may enter next, in ascending order, with the state after each.
    #[inline]
    pub fn moves(&self, state: State) -> &[(ParticleId, State)] {
        &self.moves[state as usize]
    }

    /// The vertices that have exactly the legs of this state.
    #[inline]
    pub fn vertices(&self, state: State) -> &[VertexId] {
        &self.vertices[state as usize]
    }
}
