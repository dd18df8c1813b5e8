//! Writes generated graphs as `.grf`.

use super::entries::{particle_names, stated_node};
use super::{Header, UNASSIGNED, layout};
use crate::diagram::{Diagram, Graph, Shape};
use crate::format::arrangements::{Arrangements, Corner, Key};
use crate::format::page::{Page, Pen};
use crate::format::text::{Counter, Labels, Passage};
use crate::format::{Contents, Document, Printer, cuts};
use crate::limits;
use crate::process::Setup;

const NO_ORDERS: &[i16] = &[];

pub(in crate::format) struct Grf;

impl Document for Grf {
    fn begin(&self, setups: &[&Setup]) -> String {
        let model = setups[0].model();
        layout::begin(model.name())
            + &model.ufo().card.as_ref().map(layout::card).unwrap_or_default()
    }

    fn begin_process(&self, number: usize, setup: &Setup) -> String {
        layout::header(&Header::of(number, setup))
    }

    fn printer<'a>(&'a self, _: usize, _: u64, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        let names = particle_names(setup.model());
        Box::new(GrfPrinter {
            number: Counter::default(),
            vertex_counts: Labels::new(layout::vertex_count),
            external_lines: Passage::new(&external_lines(setup, &names)),
            has_more: setup.process.is_symmetrized() || setup.process.request.cut.is_some(),
            node_labels: std::array::from_fn(|node| label(layout::node_number(node))),
            end_labels: std::array::from_fn(|end| label(layout::line_number(end / 2 + 1) + "[")),
            bare_options: Labels::new(|loops| layout::node_options(false, loops as u32, NO_ORDERS)),
            bare_legs: [false, true].map(|is_last| {
                Labels::new(|end| {
                    layout::line_number(end / 2 + 1) + &layout::leg(UNASSIGNED, is_last)
                })
            }),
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

    fn end(&self, Contents { graphs, is_excerpt, .. }: Contents) -> String {
        layout::end(graphs.iter().filter(|graphs| !is_excerpt || !graphs.is_empty()).count())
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
        let (loops, orders, shown) = stated_node(diagram, node, &mut ordered);
        let options = layout::node_options(false, loops, orders);
        let (mut text, mut holes) = (layout::node_number(0) + &options, vec![0; ends.len()]);
        for (index, &end) in shown.iter().enumerate() {
            holes[ends.partition_point(|&other| other < end)] = text.len();
            let name = &names[usize::from(diagram.incoming(end))];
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
    /// Whether a graph states its multiplicity or its cuts.
    has_more: bool,
    node_labels: [Label; 256],
    end_labels: [Label; 256],
    /// For topologies: a node's options by its loops, and each end as a leg and as the last one.
    bare_options: Labels<16>,
    bare_legs: [Labels<16>; 2],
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
        if diagram.is_assigned()
            && std::mem::replace(&mut self.serial, shape.serial) != shape.serial
        {
            self.corners.resize(shape.nodes - shape.externals, Corner::NONE);
            // Neighbouring topologies share their first vertices, whose texts then stay.
            let known = self.corners.iter_mut().zip(&mut *self.latest);
            for ((earlier, latest), corner) in known.zip(Corner::all(shape)) {
                if corner.is_large || std::mem::replace(earlier, corner) != corner {
                    (*earlier, latest.key) = (corner, Key::NONE);
                }
            }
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
        if self.has_more {
            if diagram.setup.process.is_symmetrized() {
                pen.text(layout::MULTIPLICITY);
                pen.number(diagram.multiplicity);
            }
            if diagram.setup.process.request.cut.is_some() {
                pen.text(layout::cuts(&cuts::line_numbers(graph)));
            }
        }
        pen.label(&self.vertex_counts, shape.nodes - shape.externals);
        pen.passage(&self.external_lines);
        if diagram.is_assigned() {
            self.print_vertices(diagram, &mut pen);
        } else {
            self.print_bare_vertices(shape, &mut pen);
        }
        if shape.lines == 0 {
            pen.text(layout::NO_LEGS);
        }
        pen.fixed(layout::GRAPH_END);
        pen.finish();
    }
}

impl GrfPrinter {
    #[inline(always)]
    fn print_bare_vertices(&self, shape: &Shape, pen: &mut Pen) {
        for node in shape.externals..shape.nodes {
            pen.padded(&self.node_labels[node], 4);
            pen.label(&self.bare_options, shape.loops[node].into());
            if let Some((&last, others)) = shape.ends_at(node).split_last() {
                others.iter().for_each(|&end| pen.label(&self.bare_legs[0], end.into()));
                pen.label(&self.bare_legs[1], last.into());
            }
        }
    }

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
                        // Both are filled in, since loading bytes that were just stored in pieces is slow.
                        let room = pen.claim((*length).into());
                        room[..SHORT].copy_from_slice(text);
                        latest.text[..SHORT].copy_from_slice(text);
                        let mut fill = |hole: usize, label: &Label| {
                            room[hole..][..4].copy_from_slice(label);
                            latest.text[hole..][..4].copy_from_slice(label);
                        };
                        fill(0, &self.node_labels[node]);
                        for (&hole, &end) in holes.iter().zip(&corner.ends) {
                            fill(usize::from(hole).min(SHORT), &self.end_labels[usize::from(end)]);
                        }
                    }
                    Template::Long { text, holes } => {
                        let ends = diagram
                            .shape
                            .ends_at(node)
                            .iter()
                            .map(|&end| self.end_labels[usize::from(end)]);
                        pen.text(filled(text, holes, self.node_labels[node], ends));
                    }
                }
            } else {
                pen.claim(latest.length.into())[..SHORT].copy_from_slice(&latest.text[..SHORT]);
            }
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
