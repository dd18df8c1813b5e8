//! Writes generated graphs as `.grf`.

use rustc_hash::FxHashMap;

use super::{Header, UNASSIGNED, layout};
use crate::diagram::{Diagram, End, Graph};
use crate::format::text::{Counter, Labels, Page, Passage, Pen, Piece};
use crate::format::{Document, Printer};
use crate::limits;
use crate::model::{Model, ParticleKind, Vertex, VertexId};
use crate::process::{Setup, Side, Switch};

const NO_ORDERS: &[i16] = &[];

pub(in crate::format) struct Grf;

fn particle_names(model: &Model) -> Vec<String> {
    Model::lower_case(model.particles().iter().map(|particle| particle.name()))
}

impl Document for Grf {
    fn begin(&self, setups: &[&Setup]) -> String {
        layout::begin(setups[0].model().name())
    }

    fn begin_process(&self, number: usize, setup: &Setup) -> String {
        let (process, names) = (&setup.process, particle_names(setup.model()));
        let side =
            |leg: usize| if leg < process.request.initial { Side::Initial } else { Side::Final };
        let externals = process
            .request
            .externals
            .iter()
            .enumerate()
            .map(|(leg, &id)| (side(leg), names[usize::from(id)].clone()));
        let mut statements = process.order_statements(&Model::lower_case(
            setup.model().couplings().iter().map(String::as_str),
        ));
        statements.push(format!("Loop={}", process.request.loops.unwrap_or(setup.loops)));
        // The paper states these two options always. The others follow where they are not the default.
        let always = [Switch::Opi, Switch::Expand];
        let changed = Switch::ALL.into_iter().filter(|&switch| {
            !always.contains(&switch) && process.get(switch) != switch.file_default()
        });
        statements.extend(
            always.into_iter().chain(changed).map(|switch| switch.statement(process.get(switch))),
        );
        statements.extend(process.extension_statements(&|id| &names[usize::from(id)]));
        layout::header(&Header {
            number: number as u64,
            externals: externals.collect(),
            statements,
        })
    }

    fn printer<'a>(&'a self, _: usize, _: u64, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        let names = particle_names(setup.model());
        let legs = |is_last| {
            let names = names.iter().map(String::as_str).chain([UNASSIGNED]);
            names.map(move |name| Piece::new(layout::leg(name, is_last)))
        };
        let bare = (0..=limits::LOOPS as u32)
            .map(|it| Piece::new(layout::node_options(false, it, NO_ORDERS)));
        let unassigned = names.len() as u32;
        Box::new(GrfPrinter {
            setup,
            number: Counter::default(),
            vertex_counts: Labels::new(layout::vertex_count),
            external_lines: Passage::new(&external_lines(setup, &names)),
            symmetrized: setup.process.is_symmetrized(),
            nodes: Labels::new(layout::node_number),
            lines: Labels::new(|end| layout::line_number(end / 2 + 1)),
            pieces: legs(false).chain(legs(true)).chain(bare).collect(),
            leg_pieces: unassigned + 1,
            options: FxHashMap::default(),
            vertices: vec![None; setup.vertices().count()],
            slots: Vec::new(),
            serial: None,
            values: Box::new([unassigned; 2 * FIRST_NODE]),
        })
    }

    fn end_process(&self, graphs: u64) -> String {
        layout::end_process(graphs)
    }

    fn end(&self, counts: &[u64]) -> String {
        layout::end(counts.len())
    }
}

/// Where the nodes' values begin, after those of the ends of lines.
const FIRST_NODE: usize = 256;

/// The number of a node or a line, and then the piece that a value selects. A graph's vertices are
/// one list of these, which needs no branch to print.
struct Slot {
    label: ([u8; 4], u8),
    value: u16,
    first_piece: u32,
}

struct GrfPrinter<'a> {
    setup: &'a Setup,
    number: Counter,
    vertex_counts: Labels<16>,
    /// The external nodes, which are the same in every graph.
    external_lines: Passage,
    symmetrized: bool,
    nodes: Labels<4>,
    lines: Labels<4>,
    /// `leg_pieces` legs, as many that end their node, and the options of nodes: first those of a
    /// topology by loops, then those of the vertices that have occurred.
    pieces: Vec<Piece<32>>,
    leg_pieces: u32,
    options: FxHashMap<String, u32>,
    /// Each vertex's options, and whether its legs must stand in the order of its sign.
    vertices: Vec<Option<(u32, bool)>>,
    slots: Vec<Slot>,
    /// The shape that the slots are good for.
    serial: Option<u64>,
    values: Box<[u32; 2 * FIRST_NODE]>,
}

impl Printer for GrfPrinter<'_> {
    fn print(&mut self, graph: &Graph, page: &mut Page, out: &mut Vec<u8>) {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        let reordered = self.take_values(diagram);
        if reordered != 0 || self.serial != Some(shape.serial) {
            self.lay_out(diagram, reordered);
        }
        self.number.set(graph.number);
        let mut pen = Pen::new(page, out);
        pen.text(layout::GRAPH_BEGIN);
        pen.counter(&self.number);
        pen.text(layout::SFACTOR);
        pen.factor(diagram.sfactor);
        if self.symmetrized {
            pen.text(layout::MULTIPLICITY);
            pen.number(diagram.multiplicity);
        }
        pen.label(&self.vertex_counts, shape.nodes - shape.externals);
        pen.passage(&self.external_lines);
        let (pieces, values) = (&self.pieces[..], &*self.values);
        for Slot { label, value, first_piece } in &self.slots {
            let piece = first_piece + values[usize::from(*value) % values.len()];
            pen.padded(&label.0, label.1.into());
            pen.piece(&pieces[piece as usize]);
        }
        if shape.lines == 0 {
            pen.text(layout::NO_LEGS);
        }
        pen.text(layout::GRAPH_END);
        pen.finish();
    }
}

impl GrfPrinter<'_> {
    /// Returns the nodes whose legs must stand in the order of their sign.
    #[inline(always)]
    fn take_values(&mut self, diagram: &Diagram) -> u64 {
        let (shape, mut reordered) = (diagram.shape, 0);
        if !diagram.is_assigned() {
            for node in shape.externals..shape.nodes {
                self.values[FIRST_NODE + node] = shape.loops[node].into();
            }
            return 0;
        }
        let eights = self.values.as_chunks_mut::<8>().0.iter_mut().take(shape.lines.div_ceil(4));
        for (values, particles) in eights.zip(diagram.particles.by_end().as_chunks::<8>().0) {
            *values = particles.map(u32::from);
        }
        for (node, &id) in (shape.externals..).zip(diagram.vertices) {
            let (options, shows_order) =
                self.vertices[id as usize].unwrap_or_else(|| self.learn(id));
            self.values[FIRST_NODE + node % FIRST_NODE] = options;
            reordered |= u64::from(shows_order) << node;
        }
        reordered
    }

    #[cold]
    fn learn(&mut self, id: VertexId) -> (u32, bool) {
        let (text, shows_order) = vertex_options(self.setup.model(), self.setup.vertex(id));
        let options = *self.options.entry(text).or_insert_with_key(|text| {
            self.pieces.push(Piece::new(text));
            self.pieces.len() as u32 - 1 - 2 * self.leg_pieces
        });
        *self.vertices[id as usize].insert((options, shows_order))
    }

    fn lay_out(&mut self, diagram: &Diagram, reordered: u64) {
        let (shape, mut ordered) = (diagram.shape, [0; limits::LEGS]);
        self.serial = (reordered == 0).then_some(shape.serial);
        self.slots.clear();
        for node in shape.externals..shape.nodes {
            let (label, value) = (self.nodes.get(node), (FIRST_NODE + node) as u16);
            self.slots.push(Slot { label, value, first_piece: 2 * self.leg_pieces });
            let ends = match reordered >> node & 1 {
                0 => shape.ends_at(node),
                _ => ends_in_sign_order(diagram, node, &mut ordered),
            };
            self.slots.extend(ends.iter().enumerate().map(|(index, &end)| Slot {
                label: self.lines.get(end.into()),
                value: end.into(),
                first_piece: self.leg_pieces * u32::from(index + 1 == ends.len()),
            }));
        }
    }
}

fn external_lines(setup: &Setup, names: &[String]) -> String {
    let line = |(node, incoming): (usize, u16)| {
        let name = if setup.process.request.assigned {
            &names[usize::from(setup.model().anti(incoming))]
        } else {
            UNASSIGNED
        };
        [
            layout::node_number(node),
            layout::node_options(true, 0, NO_ORDERS),
            layout::line_number(node + 1),
            layout::leg(name, true),
        ]
        .concat()
    };
    setup.process.incoming_particles().enumerate().map(line).collect()
}

fn vertex_options(model: &Model, vertex: &Vertex) -> (String, bool) {
    let orders = if vertex.orders.len() > 1 || vertex.blob { &vertex.orders[..] } else { &[] };
    let is_dirac_pair = |pair: &[u8; 2]| {
        let [first, second] = pair.map(|leg| model.particle_at(vertex.legs[usize::from(leg)]));
        first.is_antiparticle && !second.is_antiparticle && second.kind != ParticleKind::Majorana
    };
    let shows_order = vertex.pairs.len() > 1 || !vertex.pairs.iter().all(is_dirac_pair);
    (layout::node_options(false, vertex.loops.into(), orders), shows_order)
}

/// The model's order, with the anticommuting legs rearranged pair by pair.
fn ends_in_sign_order<'a>(
    diagram: &Diagram,
    node: usize,
    ordered: &'a mut [End; limits::LEGS],
) -> &'a [End] {
    let count = diagram.ends_in_model_order(node, ordered).len();
    let (by_model, fermions) = (*ordered, diagram.vertex(node).pairs.as_flattened());
    let places = (0..count).filter(|&leg| fermions.contains(&(leg as u8)));
    places.zip(fermions).for_each(|(place, &leg)| ordered[place] = by_model[usize::from(leg)]);
    &ordered[..count]
}
