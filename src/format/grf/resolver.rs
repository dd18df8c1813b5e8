//! Finds the model's particles and vertices in the graphs of a `.grf`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::entries::{particle_names, stated_node};
use super::outline::Outline;
use super::{Graph, Header, Node, UNASSIGNED, VertexFacts, options};
use crate::diagram::in_blob_order;
use crate::engine::{Generator, OwnedGraph, Record};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, ParticleId, Vertex, VertexId, pairs_in_listed_order};
use crate::process::{Process, Setup, Side};

/// The known fault of graphs that were read although the file may mean others.
const UNCHECKED: &str = "unchecked-grf";

pub(super) struct Resolver {
    model: Model,
    particles: FxHashMap<String, ParticleId>,
    /// Whether the first vertex is taken where several fit a node.
    may_guess: bool,
    /// The name of the first vertex that was guessed in this way.
    pub guess: Option<String>,
    header: Header,
    /// The setup of the current process. It grows by each counter term or blob that the model does
    /// not have. Earlier vertices keep their ids, so the latest setup suits all graphs of the
    /// process.
    setup: Option<Arc<Setup>>,
    has_sought_counter_terms: bool,
    /// The setup's vertices, by their sorted legs and their loops.
    vertices: FxHashMap<(Vec<ParticleId>, u32), Vec<VertexId>>,
}

impl Resolver {
    pub fn new(model: Model, may_guess: bool) -> Self {
        Self {
            particles: particle_names(&model).into_iter().zip(0..).collect(),
            model,
            may_guess,
            guess: None,
            header: Header::default(),
            setup: None,
            has_sought_counter_terms: false,
            vertices: FxHashMap::default(),
        }
    }

    pub fn begin_process(&mut self, header: Header) {
        self.header = header;
        self.setup = None;
    }

    fn particle(&self, name: &str) -> Result<ParticleId> {
        self.particles.get(name).copied().map_or_else(|| self.model.own_particle_id(name), Ok)
    }

    fn new_setup(&mut self, is_assigned: bool) -> Result<Arc<Setup>> {
        let externals = self.header.externals.iter().map(|(_, name)| self.particle(name));
        let initial =
            self.header.externals.iter().take_while(|(side, _)| *side == Side::Initial).count();
        if self.header.externals[initial..].iter().any(|(side, _)| *side == Side::Initial) {
            return Err(Error::input("an initial particle follows a final one"));
        }
        let mut process =
            Process::with_ids(&self.model, externals.collect::<Result<_>>()?, initial);
        process.set_assigned(is_assigned);
        let mut process = options::apply(&self.header, process, &|name| self.particle(name))?;
        if self.may_guess {
            process.request.known_fault.get_or_insert_with(|| UNCHECKED.to_owned());
        }
        self.vertices.clear();
        for (id, vertex) in (0..).zip(self.model.vertices()) {
            self.vertices.entry((vertex.sorted_legs(), vertex.loops.into())).or_default().push(id);
        }
        self.has_sought_counter_terms = false;
        let loops = process.request.loops.unwrap_or(0);
        Ok(Setup::new(process, loops, Vec::new()).into())
    }

    fn add_vertex(&mut self, setup: &mut Arc<Setup>, vertex: Vertex) -> VertexId {
        let id = (self.model.vertices().len() + setup.extra.len()) as VertexId;
        self.vertices.entry((vertex.sorted_legs(), vertex.loops.into())).or_default().push(id);
        let changed = Arc::make_mut(setup);
        changed.extra.push(vertex);
        changed.derived = Default::default();
        id
    }

    /// Adds the automatic counter terms of the run, with its names and pairings for them.
    fn seek_counter_terms(&mut self, setup: &mut Arc<Setup>) -> Result<()> {
        self.has_sought_counter_terms = true;
        // Another program's options may be none that we can run. Its counter terms are then made
        // from its nodes.
        if let Ok(generator) = Generator::new(&setup.process) {
            for vertex in generator.search.plan.setup.extra.clone() {
                self.add_vertex(setup, vertex);
            }
        }
        crate::interrupt::check()
    }

    /// The vertices that a node can be. There is at least one.
    fn candidates(&mut self, setup: &mut Arc<Setup>, node: &Node) -> Result<Vec<VertexId>> {
        let listed =
            node.legs.iter().map(|leg| self.particle(&leg.particle)).collect::<Result<Vec<_>>>()?;
        let mut sorted = listed.clone();
        sorted.sort_unstable();
        let is_blob = node.loops > 0 && self.header.has_blobs();
        if node.loops > 0 && !is_blob && !self.has_sought_counter_terms {
            self.seek_counter_terms(setup)?;
        }
        let fits = |&id: &VertexId| {
            let vertex = setup.vertex(id);
            let orders = vertex.orders.iter().map(|&order| i32::from(order));
            vertex.blob == is_blob
                && (node.orders.is_empty() || orders.eq(node.orders.iter().copied()))
        };
        let with_legs = self.vertices.get(&(sorted.clone(), node.loops));
        let found: Vec<VertexId> = with_legs.into_iter().flatten().copied().filter(fits).collect();
        if !found.is_empty() {
            return Ok(found);
        }
        let orders = self.orders_of_new_vertex(node, &listed)?;
        let vertex = |name: &str, legs: Vec<ParticleId>| Vertex {
            blob: is_blob,
            ..Vertex::new(
                name.to_owned(),
                legs,
                orders.clone(),
                node.loops as u8,
                self.model.particles(),
            )
        };
        let tree = self.vertices.get(&(sorted.clone(), 0)).map(|ids| setup.vertex(ids[0]));
        let new = match (tree, sorted.first()) {
            (Some(tree), _) if !is_blob && tree.pairs.len() < 2 => {
                vertex(&tree.name, tree.legs.clone())
            }
            (_, Some(&particle)) if !is_blob => {
                vertex(self.model.particle_at(particle).name(), listed)
            }
            _ => {
                // Another program may order a blob's fermions otherwise, and that decides its sign.
                let usual = vertex("blob", in_blob_order(&self.model, sorted));
                let stated = vertex("blob", listed);
                if fermions_in_order(&usual) == fermions_in_order(&stated) { usual } else { stated }
            }
        };
        Ok(vec![self.add_vertex(setup, new)])
    }

    /// Those of some vertices that are as `jsonl` states. It lists the legs in the model's order.
    fn with_name(
        &self,
        mut ids: Vec<VertexId>,
        stated: &VertexFacts,
        node: &Node,
        setup: &Setup,
    ) -> Result<Vec<VertexId>> {
        let legs: Vec<ParticleId> =
            node.legs.iter().map(|leg| self.particle(&leg.particle)).collect::<Result<_>>()?;
        let pairs = stated
            .pairs
            .clone()
            .unwrap_or_else(|| pairs_in_listed_order(&legs, self.model.particles()));
        ids.retain(|&id| {
            let vertex = setup.vertex(id);
            vertex.blob
                || (vertex.name == stated.name && vertex.legs == legs && vertex.pairs == pairs)
        });
        if ids.is_empty() {
            return Err(Error::input(format!(
                "the model {} has no such vertex {}",
                self.model.name(),
                stated.name
            ))
            .with_help("give the model with the options that the file was made with"));
        }
        Ok(ids)
    }

    /// The orders of a vertex that the model does not have. It is an error unless the node can be a
    /// counter term or a blob.
    fn orders_of_new_vertex(&self, node: &Node, legs: &[ParticleId]) -> Result<Vec<i16>> {
        let couplings = self.model.couplings().len();
        let implied = [legs.len() as i32 - 2 + 2 * node.loops as i32];
        let orders =
            if node.orders.is_empty() { &implied[..couplings.min(1)] } else { &node.orders };
        let orders: Option<Vec<i16>> = orders.iter().map(|&order| order.try_into().ok()).collect();
        let fermions =
            legs.iter().filter(|&&leg| self.model.particle_at(leg).kind.anticommutes()).count();
        let is_possible =
            |orders: &Vec<i16>| node.loops > 0 && fermions % 2 == 0 && orders.len() == couplings;
        orders.filter(is_possible).ok_or_else(|| {
            let legs = Vec::from_iter(node.legs.iter().map(|leg| &*leg.particle)).join(", ");
            Error::input(format!(
                "the model {} has no vertex with the legs {legs} and those orders",
                self.model.name()
            ))
        })
    }

    /// Turns a graph as the file states it into a graph as the generator gives it.
    pub fn resolve(&mut self, graph: &Graph) -> Result<OwnedGraph> {
        let outline = Outline::new(&self.header, graph)
            .map_err(|fault| Error::input(format!("it {fault}")))?;
        let is_assigned =
            outline.lines.first().is_none_or(|[_, (_, leg)]| &*leg.particle != UNASSIGNED);
        let known = self.setup.take().filter(|setup| setup.process.request.assigned == is_assigned);
        let mut setup = known.map_or_else(|| self.new_setup(is_assigned), Ok)?;
        let mut particles = Vec::new();
        let mut candidates = Vec::new();
        for &[(from, start), (to, end)] in outline.lines.iter().filter(|_| is_assigned) {
            let [back, onward] = [self.particle(&start.particle)?, self.particle(&end.particle)?];
            if self.model.anti(onward) != back {
                return Err(Error::input(format!("its line {} has no one particle", start.line)));
            }
            particles.push(if from == to { onward.min(back) } else { onward });
        }
        for (slot, node) in
            graph.nodes[graph.externals..].iter().enumerate().filter(|_| is_assigned)
        {
            let fitting = self.candidates(&mut setup, node)?;
            candidates.push(
                match graph.facts.as_ref().and_then(|facts| facts.vertices.get(slot)) {
                    Some(stated) => self.with_name(fitting, stated, node, &setup)?,
                    None => fitting,
                },
            );
        }
        let record = Record {
            process: self.header.number as usize,
            number: graph.number,
            topology: graph.topology,
            sfactor: graph.sfactor,
            multiplicity: graph.multiplicity.unwrap_or(1),
            shape: outline.shape.clone(),
            particles,
            vertices: candidates.iter().map(|ids| ids[0]).collect(),
            mapping: None,
        };
        let mut owned = OwnedGraph::from_record(self.setup.insert(setup).clone(), record);
        for (slot, ids) in candidates.iter().enumerate() {
            let meant = match graph.choices.get(slot) {
                Some(&choice) => ids.get((choice as usize).wrapping_sub(1)).copied(),
                None if ids.len() == 1 => continue,
                None if graph.facts.is_some() => None,
                None => only_one_in_stated_order(graph, &outline, &mut owned, slot, ids),
            };
            owned.record.vertices[slot] = match meant {
                Some(id) => id,
                None => self.guess_vertex(owned.context().0.vertex(ids[0])).map(|()| ids[0])?,
            };
        }
        Ok(owned)
    }

    /// Notes that a vertex had to be guessed, or fails if guessing is not allowed.
    fn guess_vertex(&mut self, vertex: &Vertex) -> Result<()> {
        if !self.may_guess {
            return Err(Error::input(format!(
                "the file does not tell the model's vertex {} from another with its legs and orders",
                vertex.name
            ))
            .with_help("write the file again, or give --as-stored to take the first such vertex"));
        }
        self.guess.get_or_insert_with(|| vertex.name.clone());
        Ok(())
    }
}

/// One stated graph as the generator gives it, if the model leaves no doubt of that.
pub(crate) fn resolved(model: &Model, header: &Header, graph: &Graph) -> Option<OwnedGraph> {
    let mut resolver = Resolver::new(model.clone(), false);
    resolver.begin_process(header.clone());
    resolver.resolve(graph).ok()
}

fn fermions_in_order(vertex: &Vertex) -> Vec<ParticleId> {
    vertex.pairs.as_flattened().iter().map(|&leg| vertex.legs[usize::from(leg)]).collect()
}

/// The order of a node's legs tells how its fermions are paired. This gives the vertex that has the
/// stated order, if exactly one has. It leaves any of the `ids` in the graph's `slot`.
fn only_one_in_stated_order(
    graph: &Graph,
    outline: &Outline,
    owned: &mut OwnedGraph,
    slot: usize,
    ids: &[VertexId],
) -> Option<VertexId> {
    let node = graph.externals + slot;
    let mut fitting = Vec::new();
    for &id in ids {
        owned.record.vertices[slot] = id;
        let has_stated_order = owned.view(|own| {
            let mut ordered = [0; limits::LEGS];
            let (_, _, ends) = stated_node(&own.diagram, node, &mut ordered);
            let lines = ends.iter().map(|end| outline.lines[usize::from(end / 2)][0].1.line);
            lines.eq(graph.nodes[node].legs.iter().map(|leg| leg.line))
        });
        if has_stated_order {
            fitting.push(id);
        }
    }
    if let [only] = fitting[..] { Some(only) } else { None }
}
