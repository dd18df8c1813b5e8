//! Writes generated graphs as `.grf`.

use super::{Header, UNASSIGNED, layout};
use crate::diagram::{Diagram, End, Graph};
use crate::format::arrangements::{Arrangements, Corner, Key};
use crate::format::page::{Page, Pen};
use crate::format::text::{Counter, Labels, Passage};
use crate::format::{Document, Printer};
use crate::limits;
use crate::model::{Model, ParticleKind, Vertex};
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
        Box::new(GrfPrinter {
            number: Counter::default(),
            vertex_counts: Labels::new(layout::vertex_count),
            external_lines: Passage::new(&external_lines(setup, &names)),
            symmetrized: setup.process.is_symmetrized(),
            node_labels: std::array::from_fn(|node| label(layout::node_number(node))),
            end_labels: std::array::from_fn(|end| label(layout::line_number(end / 2 + 1) + "[")),
            names,
            templates: Arrangements::default(),
            corners: Vec::new(),
            latest: Box::new(
                [Latest { key: Key::NONE, text: [0; SHORT + 4], length: 0 }; limits::NODES],
            ),
            sfactors: Labels::new(|byte| format!("{}{}", layout::SFACTOR, byte as i8)),
            serial: 0,
        })
    }

    fn end_process(&self, graphs: u64) -> String {
        layout::end_process(graphs)
    }

    fn end(&self, counts: &[u64]) -> String {
        layout::end(counts.len())
    }
}

/// The number of a node, or that of a line with the bracket after it.
type Label = [u8; 4];

fn label(text: String) -> Label {
    std::array::from_fn(|at| text.as_bytes()[at])
}

/// A node's text, which begins with room for its number. `holes` are where the label of each of its
/// ends goes.
enum Template {
    /// Holes without an end lie past the text.
    Short {
        text: [u8; SHORT],
        length: u8,
        holes: [u8; 4],
    },
    Long {
        text: Vec<u8>,
        holes: Vec<usize>,
    },
}

const SHORT: usize = 96;

impl Template {
    fn new(diagram: &Diagram, node: usize, names: &[String]) -> Self {
        let (ends, mut ordered) = (diagram.shape.ends_at(node), [0; limits::LEGS]);
        let (options, shows_order) = match diagram.is_assigned() {
            true => vertex_options(diagram.setup.model(), diagram.vertex(node)),
            false => {
                (layout::node_options(false, diagram.shape.loops[node].into(), NO_ORDERS), false)
            }
        };
        let shown =
            if shows_order { ends_in_sign_order(diagram, node, &mut ordered) } else { ends };
        let (mut text, mut holes) = (layout::node_number(0) + &options, vec![0; ends.len()]);
        for (index, &end) in shown.iter().enumerate() {
            holes[ends.partition_point(|&other| other < end)] = text.len();
            let name = if diagram.is_assigned() {
                &names[usize::from(diagram.incoming(end))]
            } else {
                UNASSIGNED
            };
            text += &(layout::line_number(0) + &layout::leg(name, index + 1 == shown.len()));
        }
        if text.len() > SHORT || holes.len() > 4 {
            return Self::Long { text: text.into_bytes(), holes };
        }
        Self::Short {
            text: std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0)),
            length: text.len() as u8,
            holes: std::array::from_fn(|leg| holes.get(leg).copied().unwrap_or(text.len()) as u8),
        }
    }
}

#[derive(Clone, Copy)]
struct Latest {
    key: Key,
    text: [u8; SHORT + 4],
    length: u8,
}

struct GrfPrinter {
    number: Counter,
    sfactors: Labels<16>,
    vertex_counts: Labels<16>,
    /// The external nodes, which are the same in every graph.
    external_lines: Passage,
    symmetrized: bool,
    node_labels: [Label; 256],
    end_labels: [Label; 256],
    names: Vec<String>,
    templates: Arrangements<Template>,
    corners: Vec<Corner>,
    /// The text that each of those had last, since most graphs differ from the one before in few.
    latest: Box<[Latest; limits::NODES]>,
    serial: u64,
}

impl Printer for GrfPrinter {
    fn print(&mut self, graph: &Graph, page: &mut Page) {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        if std::mem::replace(&mut self.serial, shape.serial) != shape.serial {
            self.corners.clear();
            self.corners.extend(Corner::all(shape));
            self.latest
                .iter_mut()
                .take(self.corners.len())
                .for_each(|latest| latest.key = Key::NONE);
        }
        self.number.set(graph.number);
        let mut pen = page.pen();
        pen.fixed(layout::GRAPH_BEGIN);
        pen.counter(&self.number);
        if let Ok(small) = i8::try_from(diagram.sfactor) {
            pen.label(&self.sfactors, usize::from(small as u8));
        } else {
            pen.text(layout::SFACTOR);
            pen.number(diagram.sfactor);
        }
        if self.symmetrized {
            pen.text(layout::MULTIPLICITY);
            pen.number(diagram.multiplicity);
        }
        pen.label(&self.vertex_counts, shape.nodes - shape.externals);
        pen.passage(&self.external_lines);
        self.print_vertices(diagram, &mut pen);
        if shape.lines == 0 {
            pen.text(layout::NO_LEGS);
        }
        pen.fixed(layout::GRAPH_END);
        pen.finish();
    }
}

impl GrfPrinter {
    #[inline(always)]
    fn print_vertices(&mut self, diagram: &Diagram, pen: &mut Pen) {
        for (place, (corner, latest)) in self.corners.iter().zip(&mut *self.latest).enumerate() {
            let (key, node) = (corner.key(diagram, place), usize::from(corner.node));
            if key != latest.key {
                match self
                    .templates
                    .get(diagram, key, corner, || Template::new(diagram, node, &self.names))
                {
                    Template::Short { text, length, holes } => {
                        (latest.key, latest.length) = (key, *length);
                        latest.text[..SHORT].copy_from_slice(text);
                        latest.text[..4].copy_from_slice(&self.node_labels[node]);
                        for (&hole, &end) in holes.iter().zip(&corner.ends) {
                            latest.text[usize::from(hole).min(SHORT)..][..4]
                                .copy_from_slice(&self.end_labels[usize::from(end)]);
                        }
                    }
                    Template::Long { text, holes } => {
                        let ends = diagram
                            .shape
                            .ends_at(node)
                            .iter()
                            .map(|&end| self.end_labels[usize::from(end)]);
                        pen.text(filled(text, holes, self.node_labels[node], ends));
                        continue;
                    }
                }
            }
            pen.claim(latest.length.into())[..SHORT].copy_from_slice(&latest.text[..SHORT]);
        }
    }
}

#[inline(never)]
fn filled(text: &[u8], holes: &[usize], node: Label, ends: impl Iterator<Item = Label>) -> Vec<u8> {
    let mut text = text.to_vec();
    for (&hole, label) in holes.iter().zip(ends).chain([(&0, node)]) {
        text[hole..][..4].copy_from_slice(&label);
    }
    text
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
