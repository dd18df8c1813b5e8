//! Finds the model's particles and vertices in the graphs of a `.grf`.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::entries::{particle_names, stated_node};
use super::outline::Outline;
use super::{Entry, Graph, Header, Node, Reader, UNASSIGNED};
use crate::engine::{OwnedGraph, Record};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, ModelOptions, ParticleId, Vertex, VertexId};
use crate::process::{Process, Setup, Side, Switch};

/// The graphs of a `.grf` as the generator gives them, with momenta, vertices and fermion lines.
/// It ends at the first error.
pub struct Graphs {
    reader: Option<Reader<'static>>,
    name: String,
    model: Model,
    particles: FxHashMap<String, ParticleId>,
    header: Header,
    /// It grows by each counter term or blob that the model does not have.
    setup: Option<Arc<Setup>>,
    /// By their sorted legs and their loops.
    vertices: FxHashMap<(Vec<ParticleId>, u32), Vec<VertexId>>,
    /// The first vertex that was taken for a node although another fits as well.
    guess: Option<String>,
    /// The card that the graphs were made with, if it was not found.
    lost_card: Option<String>,
}

fn has_card(model: &Model, [_, digest]: &[String; 2]) -> bool {
    model.ufo().card.as_ref().is_some_and(|own| own[1] == *digest)
}

/// With the card that the file names, if that is beside it, in the working folder or in the model's.
fn named_model(path: &Path, reader: &Reader) -> Result<Model> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let name =
        reader.model().ok_or_else(|| Error::input(format!("{} names no model", path.display())))?;
    let load = |restriction| {
        let options = ModelOptions { restriction, ..Default::default() };
        Model::load_beside(Path::new(name), folder, &options)
    };
    let plain = load(None)?;
    let Some(card) = reader.card.as_ref().filter(|it| !has_card(&plain, it)) else {
        return Ok(plain);
    };
    let mut models =
        [folder.join(&card[0]), card[0].clone().into()].into_iter().flat_map(|it| load(Some(it)));
    Ok(models.find(|it| has_card(it, card)).unwrap_or(plain))
}

impl Graphs {
    /// By default the model is the one that the file names, which is looked for beside it first.
    pub fn open(path: impl AsRef<Path>, model: Option<Model>) -> Result<Self> {
        let (path, reader) = (path.as_ref(), Reader::open(&path)?);
        let is_given = model.is_some();
        let model = model.map_or_else(|| named_model(path, &reader), Ok)?;
        let lost_card = reader.card.clone().filter(|it| !is_given && !has_card(&model, it));
        Ok(Self {
            particles: particle_names(&model).into_iter().zip(0..).collect(),
            reader: Some(reader),
            name: path.display().to_string(),
            model,
            header: Header::default(),
            setup: None,
            vertices: FxHashMap::default(),
            guess: None,
            lost_card: lost_card.map(|[name, _]| name),
        })
    }

    /// A `.grf` does not name its vertices. This says so, if a graph so far could have had another,
    /// or that the model's card was not found.
    pub fn warning(&self) -> Option<String> {
        if let Some(card) = &self.lost_card {
            return Some(format!(
                "{} was made with the card {card}, which is not beside it or has changed, so masses and vertices may differ; give the model with its card",
                self.name
            ));
        }
        let name = self.guess.as_ref()?;
        Some(format!(
            "{} cannot tell the vertex {name} from another with its legs and orders, so its graphs may have the wrong one and share ids; parts and jsonl tell them apart",
            self.name
        ))
    }

    fn particle(&self, name: &str) -> Result<ParticleId> {
        self.particles.get(name).copied().map_or_else(|| self.model.own_particle_id(name), Ok)
    }

    fn setup(&mut self, is_assigned: bool) -> Result<Arc<Setup>> {
        let externals = self.header.externals.iter().map(|(_, name)| self.particle(name));
        let initial =
            self.header.externals.iter().take_while(|(side, _)| *side == Side::Initial).count();
        if self.header.externals[initial..].iter().any(|(side, _)| *side == Side::Initial) {
            return Err(Error::input("an initial particle follows a final one"));
        }
        let mut process =
            Process::with_ids(&self.model, externals.collect::<Result<_>>()?, initial);
        let list = |key: &str| {
            self.header
                .value(key)
                .map(|value| Vec::from_iter(value.split(['{', ',', '}'])))
                .unwrap_or_default()
        };
        let loops = self.header.value("Loop").and_then(|loops| loops.parse().ok()).unwrap_or(0);
        process.set_loops(loops)?.set_assigned(is_assigned);
        process.set_symmetrized(&Vec::from_iter(
            list("Symmetrize").iter().filter_map(|side| side.parse().ok()),
        ));
        process.set_filters(&Vec::from_iter(
            list("Filter").iter().filter_map(|filter| filter.parse().ok()),
        ));
        process.set(Switch::Expand, !self.header.has_blobs());
        if let Some(parts) = self.header.value("Cut") {
            let text = parts.trim_matches(['{', '}', '"']).replace("\",\"", ";");
            let members = |name: &str| Ok(vec![self.particle(name)?]);
            process.request.cut =
                Some(crate::process::CutRequest::parse(&text, &self.model, &members)?);
        }
        self.vertices.clear();
        for (id, vertex) in (0..).zip(self.model.vertices()) {
            self.vertices.entry((vertex.sorted_legs(), vertex.loops.into())).or_default().push(id);
        }
        Ok(Setup::new(process, loops, Vec::new()).into())
    }

    /// The vertices that a node can be.
    fn candidates(&mut self, setup: &mut Arc<Setup>, node: &Node) -> Result<Vec<VertexId>> {
        let listed =
            node.legs.iter().map(|leg| self.particle(&leg.particle)).collect::<Result<Vec<_>>>()?;
        let mut key = (listed.clone(), node.loops);
        key.0.sort_unstable();
        let is_blob = node.loops > 0 && self.header.has_blobs();
        let fits = |&id: &VertexId| {
            let vertex = setup.vertex(id);
            vertex.blob == is_blob
                && (node.orders.is_empty()
                    || vertex
                        .orders
                        .iter()
                        .map(|&order| i32::from(order))
                        .eq(node.orders.iter().copied()))
        };
        let found: Vec<VertexId> =
            self.vertices.get(&key).into_iter().flatten().copied().filter(fits).collect();
        if !found.is_empty() {
            return Ok(found);
        }
        let implied = [listed.len() as i32 - 2 + 2 * node.loops as i32];
        let orders = if node.orders.is_empty() {
            &implied[..self.model.couplings().len().min(1)]
        } else {
            &node.orders
        };
        let orders: Option<Vec<i16>> = orders.iter().map(|&order| order.try_into().ok()).collect();
        let fermions =
            listed.iter().filter(|&&leg| self.model.particle_at(leg).kind.anticommutes()).count();
        let is_possible = |orders: &Vec<i16>| {
            node.loops > 0 && fermions % 2 == 0 && orders.len() == self.model.couplings().len()
        };
        let orders = orders.filter(is_possible).ok_or_else(|| {
            let legs = Vec::from_iter(node.legs.iter().map(|leg| &*leg.particle)).join(", ");
            Error::input(format!(
                "the model {} has no vertex with the legs {legs} and those orders",
                self.model.name()
            ))
        })?;
        let tree = self
            .vertices
            .get(&(key.0.clone(), 0))
            .map(|ids| setup.vertex(ids[0]))
            .filter(|tree| !is_blob && tree.pairs.len() < 2);
        let name = match (tree, key.0.first()) {
            (Some(tree), _) => &tree.name,
            (None, Some(&particle)) if !is_blob => self.model.particle_at(particle).name(),
            _ => "blob",
        };
        let legs = tree.map_or(listed, |tree| tree.legs.clone());
        let vertex = Vertex {
            blob: is_blob,
            ..Vertex::new(name.to_owned(), legs, orders, node.loops as u8, self.model.particles())
        };
        let id = setup.vertices().count() as VertexId;
        let changed = Arc::make_mut(setup);
        changed.extra.push(vertex);
        changed.derived = Default::default();
        self.vertices.entry(key).or_default().push(id);
        Ok(vec![id])
    }

    fn resolve(&mut self, graph: &Graph) -> Result<OwnedGraph> {
        let outline = Outline::new(&self.header, graph)
            .map_err(|fault| Error::input(format!("it {fault}")))?;
        let is_assigned =
            outline.lines.first().is_none_or(|[_, (_, leg)]| &*leg.particle != UNASSIGNED);
        let known = self.setup.take().filter(|setup| setup.process.request.assigned == is_assigned);
        let mut setup = known.map_or_else(|| self.setup(is_assigned), Ok)?;
        let (mut particles, mut choices) = (Vec::new(), Vec::new());
        for &[(from, start), (to, end)] in outline.lines.iter().filter(|_| is_assigned) {
            let [back, onward] = [self.particle(&start.particle)?, self.particle(&end.particle)?];
            if self.model.anti(onward) != back {
                return Err(Error::input(format!("its line {} has no one particle", start.line)));
            }
            particles.push(if from == to { onward.min(back) } else { onward });
        }
        for node in graph.nodes[graph.externals..].iter().filter(|_| is_assigned) {
            choices.push(self.candidates(&mut setup, node)?);
        }
        let record = Record {
            process: self.header.number as usize,
            number: graph.number,
            topology: graph.topology,
            sfactor: graph.sfactor,
            multiplicity: graph.multiplicity.unwrap_or(1),
            shape: outline.shape.clone(),
            particles,
            vertices: choices.iter().map(|ids| ids[0]).collect(),
            mapping: None,
        };
        let mut owned = OwnedGraph::from_record(self.setup.insert(setup).clone(), record);
        // The order of a node's legs tells which pairing of its fermions it has.
        for (place, ids) in choices.iter().enumerate().filter(|(_, ids)| ids.len() > 1) {
            let node = graph.externals + place;
            let is_stated = |&id: &VertexId| {
                owned.record.vertices[place] = id;
                owned.view(|own| {
                    let mut ordered = [0; limits::LEGS];
                    let lines = stated_node(&own.diagram, node, &mut ordered)
                        .2
                        .iter()
                        .map(|end| outline.lines[usize::from(end / 2)][0].1.line);
                    lines.eq(graph.nodes[node].legs.iter().map(|leg| leg.line))
                })
            };
            owned.record.vertices[place] = ids.iter().copied().find(is_stated).unwrap_or(ids[0]);
            if ids
                .iter()
                .any(|id| self.model.twin_marks().get(id).is_some_and(|mark| !mark.is_empty()))
            {
                self.guess
                    .get_or_insert_with(|| self.model.vertices()[ids[0] as usize].name.clone());
            }
        }
        Ok(owned)
    }
}

impl Iterator for Graphs {
    type Item = Result<OwnedGraph>;

    fn next(&mut self) -> Option<Self::Item> {
        let found = loop {
            match self.reader.as_mut()?.next()? {
                Ok(Entry::Process(header)) => (self.header, self.setup) = (header, None),
                Ok(Entry::Graph(graph)) => {
                    let resolved = self.resolve(&graph);
                    break resolved.map_err(|error| {
                        error.while_doing(format_args!("graph {} of {}", graph.number, self.name))
                    });
                }
                Err(damage) => break Err(damage),
            }
        };
        self.reader = self.reader.take().filter(|_| found.is_ok());
        Some(found)
    }
}
