//! Goes through the structures of a graph, and makes the network of each.

use std::sync::Arc;

use num_traits::{CheckedMul, One};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::basis::OpenIndex;
use super::canonical::Canonical;
use super::contraction::overflow;
use super::network::{Index, Kind, Network, Port, port};
use super::tensor::{Inside, Scale, Tensor};
use super::vertices::compiled;
use crate::diagram::{Diagram, End};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, ParticleId, Vertex};

/// For each vertex, one of its tensors.
pub(super) type Choice = SmallVec<[u32; 14]>;

type LegsAndPairs = (Vec<ParticleId>, Vec<[u8; 2]>);

/// The tensors of the vertices that have occurred.
#[derive(Default)]
struct Tensors {
    model: Option<Model>,
    declared: Vec<Option<Arc<[Tensor]>>>,
    /// Of automatic counter terms, whose ids differ from process to process.
    automatic: FxHashMap<LegsAndPairs, Arc<[Tensor]>>,
}

impl Tensors {
    #[inline]
    fn of(&mut self, model: &Model, id: usize, vertex: &Vertex) -> Result<Arc<[Tensor]>> {
        if self.model.as_ref() != Some(model) {
            *self = Self {
                model: Some(model.clone()),
                declared: vec![None; model.vertices().len()],
                ..Self::default()
            };
        }
        let key = || (vertex.legs.clone(), vertex.pairs.clone());
        if let Some(known) =
            self.declared.get(id).map_or_else(|| self.automatic.get(&key()), Option::as_ref)
        {
            return Ok(known.clone());
        }
        let tensors: Arc<[Tensor]> = compiled(model, vertex)?.into();
        match self.declared.get_mut(id) {
            Some(place) => *place = Some(tensors.clone()),
            None => drop(self.automatic.insert(key(), tensors.clone())),
        }
        Ok(tensors)
    }
}

pub(super) struct Structures {
    tensors: Tensors,
    /// The tensors and the line ends of each vertex of the current graph.
    vertices: Vec<(Arc<[Tensor]>, [End; limits::LEGS])>,
    /// The network's open indices, and the port that each coloured leg's outer end leads to.
    open: Network,
    legs: Vec<(End, Port)>,
    /// What each end of a line leads to within its node. There a leg is an end.
    inside: [Inside; 256],
    pub choice: Choice,
    pub network: Network,
    pub canonical: Canonical,
    /// The structure is this times the canonical network.
    pub scale: Scale,
}

impl Default for Structures {
    fn default() -> Self {
        Self {
            tensors: Tensors::default(),
            vertices: Vec::new(),
            open: Network::default(),
            legs: Vec::new(),
            inside: [Inside::Singlet; 256],
            choice: Choice::new(),
            network: Network::default(),
            canonical: Canonical::default(),
            scale: Scale::one(),
        }
    }
}

impl Structures {
    /// Sets the open indices of the graphs to come. Each is the network's node of the same number.
    pub fn begin_process(&mut self, open: &[OpenIndex], initial: usize) {
        let kinds = Vec::from_iter(open.iter().filter(|it| it.leg.is_some()).map(|it| it.kind));
        self.open = Network::default();
        // The limit on lines of colour leaves room for them.
        self.open.add(&kinds).ok();
        self.legs.clear();
        let mut node = 0;
        for indices in open.chunk_by(|one, other| one == other) {
            let Some(leg) = indices[0].leg else { break };
            let mut own = port(node, 0);
            if indices.len() == 2 {
                own = self
                    .open
                    .add(&[if indices[0].kind == Kind::OpenTriplet {
                        Kind::K6Bar
                    } else {
                        Kind::K6
                    }])
                    .unwrap_or(own);
                self.open.join(own + 1, port(node, 0));
                self.open.join(own + 2, port(node + 1, 0));
            }
            self.legs.push(((2 * leg + usize::from(leg >= initial)) as End, own));
            node += indices.len();
        }
    }

    /// Chooses each vertex's first tensor. The graph's shape must have its index.
    pub fn begin_graph(&mut self, diagram: &Diagram) -> Result<()> {
        let (shape, mut structures) = (diagram.shape, 1_usize);
        self.vertices.clear();
        for node in shape.externals..shape.nodes {
            let tensors = self.tensors.of(
                diagram.setup.model(),
                diagram.vertex_id(node) as usize,
                diagram.vertex(node),
            )?;
            let mut ends = [0; limits::LEGS];
            diagram.ends_in_model_order(node, &mut ends);
            structures = structures.saturating_mul(tensors.len());
            self.vertices.push((tensors, ends));
        }
        if structures > limits::COLOR_STRUCTURES {
            return Err(Error::input(format!(
                "a graph has more colour structures than the limit of {}",
                limits::COLOR_STRUCTURES
            )));
        }
        self.choice.clear();
        self.choice.resize(self.vertices.len(), 0);
        Ok(())
    }

    /// Goes on to the next choice, in which the last vertex changes fastest, if there is one.
    pub fn advance(&mut self) -> bool {
        for (chosen, (tensors, _)) in self.choice.iter_mut().zip(&self.vertices).rev() {
            *chosen += 1;
            if (*chosen as usize) < tensors.len() {
                return true;
            }
            *chosen = 0;
        }
        false
    }

    /// Makes the network of the current choice, and finds its canonical form.
    pub fn build(&mut self, diagram: &Diagram) -> Result<()> {
        self.network.clone_from(&self.open);
        self.scale = Scale::one();
        let ends = 2 * diagram.shape.lines;
        self.inside[..ends].fill(Inside::Singlet);
        for &(end, own) in &self.legs {
            self.inside[usize::from(end)] = Inside::Port(own);
        }
        for ((tensors, ends), &chosen) in self.vertices.iter().zip(&self.choice) {
            let tensor = &tensors[chosen as usize];
            let first = self.network.add(&tensor.kinds)?;
            for &[one, other] in &tensor.summed {
                self.network.join(first + one, first + other);
            }
            for (&end, leg) in ends.iter().zip(&tensor.legs) {
                self.inside[usize::from(end)] = match *leg {
                    Inside::Singlet => Inside::Singlet,
                    Inside::Port(own) => Inside::Port(first + own),
                    Inside::Leg(other) => Inside::Leg(ends[usize::from(other)]),
                };
            }
            if !tensor.scale.is_one() {
                self.scale = self
                    .scale
                    .checked_mul(&tensor.scale)
                    .filter(|it| *it.numer() > i64::MIN)
                    .ok_or_else(overflow)?;
            }
        }
        for end in 0..ends {
            if let Inside::Port(own) = self.inside[end]
                && let Inside::Port(far) = self.follow(end)
            {
                self.network.join(own, far);
            }
        }
        // The lines that are left pass only through deltas.
        for end in 0..ends {
            if let Inside::Leg(_) = self.inside[end] {
                let particle = diagram.setup.model().particle_at(diagram.incoming(end as End));
                self.follow(end);
                if let Some(index) = Index::of_incoming(particle.representation()) {
                    self.network.loops[index.place()] += 1;
                }
            }
        }
        self.canonical.find(&self.network);
        if self.canonical.is_negative {
            self.scale = -self.scale;
        }
        Ok(())
    }

    /// Follows the line from this end through all deltas, and strikes out the ends on the way.
    #[inline]
    fn follow(&mut self, mut end: usize) -> Inside {
        loop {
            self.inside[end] = Inside::Singlet;
            match std::mem::replace(&mut self.inside[end ^ 1], Inside::Singlet) {
                Inside::Leg(next) if matches!(self.inside[usize::from(next)], Inside::Leg(_)) => {
                    end = next.into()
                }
                reached => return reached,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;
    use crate::colour::basis::open_indices;
    use crate::diagram::{Needs, Walker};
    use crate::{Generator, Process, Switch};

    #[test]
    fn three_loop_gluon_scattering_has_few_networks() {
        let mut process = Process::parse(&Model::load("qcd").unwrap(), "g g -> g g").unwrap();
        process
            .set_loops(3)
            .unwrap()
            .set(Switch::Tadpole, false)
            .set(Switch::ExternalSelfEnergy, false);
        let (mut structures, mut codes, mut count) =
            (Structures::default(), FxHashSet::default(), 0);
        structures.begin_process(&open_indices(&process, 4).unwrap(), 2);
        // The threads of a generator are simulated in these tests.
        let search = Generator::new(&process).unwrap().search;
        let mut walker = Walker::new(&search, Needs { index: true, ..Needs::default() }, true);
        let outcome = walker.run_until(&|_| false, &mut |diagram, _| {
            structures.begin_graph(diagram).unwrap();
            loop {
                structures.build(diagram).unwrap();
                codes.insert(structures.canonical.code.clone());
                count += 1;
                if !structures.advance() {
                    break;
                }
            }
        });
        assert!(outcome.unwrap());
        assert_eq!(count, 222_639);
        assert!(codes.len() <= 3380, "{}", codes.len());
    }
}
