//! Selects graphs by their colour: those that do not vanish, or that reach a power of N.

use super::basis::open_indices;
use super::cache::Cache;
use super::repeats::Repeats;
use super::structures::Structures;
use super::value::Value;
use super::vertices::compiled;
use crate::diagram::{Diagram, FermionLines, Plan};
use crate::error::{Error, Result};
use crate::limits;
use crate::process::{ColorPower, ColorRequest, Process};

/// One worker's test.
pub(crate) struct Selector {
    request: ColorRequest,
    structures: Box<Structures>,
    /// Each network's highest power of N, by its canonical code.
    powers: Cache<Option<i32>>,
    repeats: Repeats<Option<i32>>,
    fermions: FermionLines,
}

impl Selector {
    pub fn new(process: &Process) -> Result<Self> {
        let mut structures = Box::<Structures>::default();
        structures.begin_process(
            &open_indices(process, limits::SELECTED_COLOR_FLOWS)?,
            process.request.initial,
        );
        Ok(Self {
            request: process.request.color,
            structures,
            powers: Cache::default(),
            repeats: Repeats::default(),
            fermions: FermionLines::default(),
        })
    }

    /// With no selection, this only checks that the colour of each vertex is known.
    pub fn keeps(&mut self, diagram: &Diagram) -> Result<bool> {
        match self.request.power {
            Some(ColorPower::AtLeast(least)) => {
                self.reaches(diagram, least).map(|found| found.is_some())
            }
            _ if self.request.selects() => {
                self.reaches(diagram, i32::MIN).map(|found| found.is_some())
            }
            _ => self.structures.begin_graph(diagram).map(|()| true),
        }
    }

    /// The power of the first structure that has at least this one.
    pub fn reaches(&mut self, diagram: &Diagram, least: i32) -> Result<Option<i32>> {
        let counts_loops = self.request.counts_quark_loops && self.request.power.is_some();
        let quark_loops = if counts_loops { self.quark_loops(diagram)? } else { 0 };
        let least = least.saturating_sub(quark_loops);
        let power = match self.repeats.get(diagram, least.cast_unsigned()) {
            Some(&known) => known,
            None => {
                let power = self.first_power(diagram, least)?;
                self.repeats.insert(power);
                power
            }
        };
        Ok(power.map(|own| own + quark_loops))
    }

    /// The same without the quark loops.
    fn first_power(&mut self, diagram: &Diagram, least: i32) -> Result<Option<i32>> {
        self.structures.begin_graph(diagram)?;
        loop {
            self.structures.build(diagram)?;
            let known = self.powers.get(&self.structures.canonical.code).copied();
            let power = known.map_or_else(|| self.new_power(), Ok)?;
            if power >= Some(least) {
                return Ok(power);
            } else if !self.structures.advance() {
                return Ok(None);
            }
        }
    }

    #[cold]
    fn new_power(&mut self) -> Result<Option<i32>> {
        let Structures { canonical, network, .. } = &*self.structures;
        let value = Value::of(canonical, network)?;
        if value.has_epsilon && self.request.power.is_some() {
            return Err(Error::input(
                "a graph has an epsilon tensor, which exists only for N = 3, so it has no power of N",
            ));
        }
        // An entry takes as much memory as four monomials.
        self.powers.reserve(3);
        self.powers.insert(canonical.code.to_vec(), value.power());
        Ok(value.power())
    }

    /// The closed fermion lines that are triplets all the way round.
    fn quark_loops(&mut self, diagram: &Diagram) -> Result<i32> {
        let mut vertices =
            (diagram.shape.externals..diagram.shape.nodes).map(|node| diagram.vertex(node));
        if let Some(vertex) = vertices.find(|it| it.pairs.len() > 1 && !it.has_definite_pairs()) {
            return Err(Error::input(format!(
                "quark loops are not defined: the vertex {} has identical fermions in different pairs",
                vertex.name
            )));
        }
        self.fermions.trace(diagram);
        let is_quark =
            |&exit: &u8| diagram.setup.model().particle_at(diagram.incoming(exit)).color() == 3;
        Ok(self
            .fermions
            .chains()
            .filter(|&(exits, closed)| closed && exits.iter().all(is_quark))
            .count() as i32)
    }
}

/// A power that no graph exceeds, if each vertex is a tree of tensors on triplets and octets alone.
/// The graph is then a connected ribbon graph, which has at most one face more than it has loops.
/// The legs lie on one face, and a quark loop takes the place of one.
pub(crate) fn highest_possible_power(plan: &Plan) -> Option<i32> {
    let (setup, model) = (&*plan.setup, plan.setup.model());
    let is_plain = |&id: &u32| {
        let vertex = setup.vertex(id);
        model.legs(vertex).all(|it| [3, 8].contains(&it.color()))
            && compiled(model, vertex).is_ok_and(|all| all.iter().all(|it| it.is_tree()))
            && (vertex.pairs.len() < 2 || !setup.process.request.color.counts_quark_loops)
    };
    plan.vertices
        .iter()
        .all(is_plain)
        .then(|| setup.loops as i32 + i32::from(setup.process.request.externals.is_empty()))
}
