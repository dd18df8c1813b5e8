//! Writes generated graphs as `.grf`.
//!
//! [`layout`] has the text of each part. The list of nodes is patched, as
//! [`buffer`](crate::format::buffer) explains.

use super::alike::AlikeVertices;
use super::entries::{particle_names, stated_node};
use super::{Header, UNASSIGNED, layout, loading};
use crate::diagram::{Changed, Diagram, Graph};
use crate::format::buffer::arrangements::Arrangements;
use crate::format::buffer::leg_order::place_of;
use crate::format::buffer::page::Page;
use crate::format::buffer::patching::PatchedList;
use crate::format::buffer::text::{CounterText, FactorTexts, Labels, PreparedText, ShortText};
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
            + &loading::statements(model)
    }

    fn begin_process(&self, number: usize, setup: &Setup) -> String {
        layout::header(&Header::of(number, setup))
    }

    fn printer<'a>(&'a self, _: usize, _: u64, setup: &'a Setup) -> Box<dyn Printer + 'a> {
        let names = particle_names(setup.model());
        let alike = AlikeVertices::of(setup);
        Box::new(GrfPrinter {
            number: CounterText::default(),
            vertex_counts: Labels::new(layout::vertex_count),
            nodes: PatchedList::new(&external_lines(setup, &names), limits::NODES),
            has_more: setup.process.is_symmetrized()
                || setup.process.request.cut.is_some()
                || !alike.is_empty(),
            alike,
            numbers: Numbers {
                nodes: std::array::from_fn(|node| label(layout::node_number(node))),
                ends: std::array::from_fn(|end| label(layout::line_number(end / 2 + 1) + "[")),
            },
            names,
            templates: Arrangements::default(),
            sfactors: FactorTexts::new(|sfactor| format!("{}{sfactor}", layout::SFACTOR)),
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

/// The label of each node, and that of the line of each end.
struct Numbers {
    nodes: [Label; limits::NODES],
    ends: [Label; 256],
}

/// A node's text without its numbers.
struct Template {
    /// What follows the node's label, up to its first leg.
    options: PreparedText<32>,
    /// For each leg as it is listed, the place of its end at the node and the text after its label.
    legs: Vec<(u8, PreparedText<16>)>,
}

/// A template as one text with holes for the labels, for a vertex with at most four legs.
#[derive(Clone, Copy, Default)]
struct QuickTemplate {
    text: ShortText<96>,
    /// The offset of each end's label in the text. The holes for missing ends lie past the text.
    holes: [u8; 4],
}

impl Template {
    fn new(diagram: &Diagram, node: usize, names: &[String]) -> (Self, Option<QuickTemplate>) {
        let ends = diagram.shape.ends_at(node);
        let mut ordered = [0; limits::LEGS];
        let (loops, orders, shown) = stated_node(diagram, node, &mut ordered);
        let options = layout::node_options(false, loops, orders);
        let mut text = layout::node_number(0) + &options;
        let mut holes = vec![0; ends.len()];
        let mut legs = Vec::new();
        for (index, &end) in shown.iter().enumerate() {
            let name = if diagram.is_assigned() {
                &names[usize::from(diagram.incoming(end))]
            } else {
                UNASSIGNED
            };
            let place = place_of(ends, end);
            let leg = layout::leg(name, index + 1 == shown.len());
            holes[usize::from(place)] = text.len();
            text.extend([&layout::line_number(0), &leg[..]]);
            legs.push((place, PreparedText::new(&leg[1..])));
        }
        let holes = std::array::from_fn(|leg| holes.get(leg).copied().unwrap_or(text.len()) as u8);
        let quick = PreparedText::new(text).short().map(|text| QuickTemplate { text, holes });
        (Self { options: PreparedText::new(options), legs }, quick)
    }
}

struct GrfPrinter {
    number: CounterText,
    sfactors: FactorTexts,
    vertex_counts: Labels<16>,
    /// The list of nodes, which opens with the external legs.
    nodes: PatchedList,
    /// Whether a graph states its multiplicity, its cuts or its choice of vertices.
    has_more: bool,
    alike: AlikeVertices,
    numbers: Numbers,
    names: Vec<String>,
    templates: Arrangements<Template, QuickTemplate>,
}

impl Printer for GrfPrinter {
    fn print(&mut self, graph: &Graph, changed: Changed, page: &mut Page) {
        let diagram = &graph.diagram;
        let shape = graph.diagram.shape;
        self.patch_vertices(diagram, changed.node);
        self.number.set(graph.number);
        let mut writer = page.writer();
        writer.fixed(layout::GRAPH_BEGIN);
        writer.counter(&self.number);
        writer.factor(&self.sfactors, diagram.sfactor);
        if self.has_more {
            if diagram.setup.process.is_symmetrized() {
                writer.text(layout::MULTIPLICITY);
                writer.number(diagram.multiplicity);
            }
            if diagram.setup.process.request.cut.is_some() {
                writer.text(layout::cuts(&cuts::line_numbers(graph)));
            }
            if !self.alike.is_empty() {
                writer.text(layout::choices(&self.alike.choices(diagram)));
            }
        }
        writer.label(&self.vertex_counts, shape.nodes - shape.externals);
        writer.text(self.nodes.text(shape.nodes));
        if shape.lines == 0 {
            writer.text(layout::NO_LEGS);
        }
        writer.fixed(layout::GRAPH_END);
        writer.finish();
    }
}

impl GrfPrinter {
    /// Writes the vertices anew from the node `first` on.
    #[inline(never)]
    fn patch_vertices(&mut self, diagram: &Diagram, mut first: usize) {
        let numbers = &self.numbers;
        loop {
            let recent = self.templates.recent(diagram);
            let stopped_at =
                self.nodes.write_quickly(first..diagram.shape.nodes, move |node, writer| {
                    let (QuickTemplate { text, holes }, ends) = recent.get(node)?;
                    writer.short(text);
                    writer.fill(0, &numbers.nodes[node % limits::NODES]);
                    for leg in 0..4 {
                        writer.fill(holes[leg], &numbers.ends[usize::from(ends[leg])]);
                    }
                    Some(())
                });
            // The quick way has stopped at a vertex that is large, or has not been met recently.
            let Some(node) = stopped_at else { return };
            let template =
                self.templates.find(diagram, node, || Template::new(diagram, node, &self.names));
            self.nodes.write(node, |writer| {
                writer.padded(&numbers.nodes[node], 4);
                writer.prepared(&template.options);
                for (place, leg) in &template.legs {
                    let end = diagram.shape.ends_at(node)[usize::from(*place)];
                    writer.padded(&numbers.ends[usize::from(end)], 4);
                    writer.prepared(leg);
                }
            });
            first = node + 1;
        }
    }
}

/// The nodes of the external legs, which are the same in every graph of a process.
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
