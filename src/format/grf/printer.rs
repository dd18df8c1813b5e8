//! Writes generated graphs as `.grf`.

use super::alike::AlikeVertices;
use super::entries::{particle_names, stated_node};
use super::{Header, UNASSIGNED, layout, loading};
use crate::diagram::{Changed, Diagram, Graph};
use crate::format::buffer::arrangements::Arrangements;
use crate::format::buffer::leg_order::place_of;
use crate::format::buffer::page::Page;
use crate::format::buffer::patching::Listing;
use crate::format::buffer::text::{Counter, Factors, Labels, Piece, Short};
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
            number: Counter::default(),
            vertex_counts: Labels::new(layout::vertex_count),
            nodes: Listing::new(&external_lines(setup, &names), limits::NODES),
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
            sfactors: Factors::new(|sfactor| format!("{}{sfactor}", layout::SFACTOR)),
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

struct Numbers {
    nodes: [Label; limits::NODES],
    ends: [Label; 256],
}

/// A node's text without its numbers.
struct Template {
    /// What follows the node's label, and then each end's place with what follows its label.
    options: Piece<32>,
    legs: Vec<(u8, Piece<16>)>,
}

/// The same in one text, for up to four legs.
#[derive(Clone, Copy, Default)]
struct Usual {
    text: Short<96>,
    /// Where the label of each end goes. Those without an end lie past the text.
    holes: [u8; 4],
}

impl Template {
    fn new(diagram: &Diagram, node: usize, names: &[String]) -> (Self, Option<Usual>) {
        let (ends, mut ordered) = (diagram.shape.ends_at(node), [0; limits::LEGS]);
        let (loops, orders, shown) = stated_node(diagram, node, &mut ordered);
        let options = layout::node_options(false, loops, orders);
        let (mut text, mut holes, mut legs) =
            (layout::node_number(0) + &options, vec![0; ends.len()], Vec::new());
        for (index, &end) in shown.iter().enumerate() {
            let name = if diagram.is_assigned() {
                &names[usize::from(diagram.incoming(end))]
            } else {
                UNASSIGNED
            };
            let (place, leg) = (place_of(ends, end), layout::leg(name, index + 1 == shown.len()));
            holes[usize::from(place)] = text.len();
            text.extend([&layout::line_number(0), &leg[..]]);
            legs.push((place, Piece::new(&leg[1..])));
        }
        let holes = std::array::from_fn(|leg| holes.get(leg).copied().unwrap_or(text.len()) as u8);
        let usual = Piece::new(text).short().map(|text| Usual { text, holes });
        (Self { options: Piece::new(options), legs }, usual)
    }
}

struct GrfPrinter {
    number: Counter,
    sfactors: Factors,
    vertex_counts: Labels<16>,
    /// It opens with the external ones.
    nodes: Listing,
    /// Whether a graph states its multiplicity, its cuts or its choice of vertices.
    has_more: bool,
    alike: AlikeVertices,
    numbers: Numbers,
    names: Vec<String>,
    templates: Arrangements<Template, Usual>,
}

impl Printer for GrfPrinter {
    fn print(&mut self, graph: &Graph, changed: Changed, page: &mut Page) {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        self.patch_vertices(diagram, changed.node);
        self.number.set(graph.number);
        let mut pen = page.pen();
        pen.fixed(layout::GRAPH_BEGIN);
        pen.counter(&self.number);
        pen.factor(&self.sfactors, diagram.sfactor);
        if self.has_more {
            if diagram.setup.process.is_symmetrized() {
                pen.text(layout::MULTIPLICITY);
                pen.number(diagram.multiplicity);
            }
            if diagram.setup.process.request.cut.is_some() {
                pen.text(layout::cuts(&cuts::line_numbers(graph)));
            }
            if !self.alike.is_empty() {
                pen.text(layout::choices(&self.alike.choices(diagram)));
            }
        }
        pen.label(&self.vertex_counts, shape.nodes - shape.externals);
        pen.text(self.nodes.text(shape.nodes));
        if shape.lines == 0 {
            pen.text(layout::NO_LEGS);
        }
        pen.fixed(layout::GRAPH_END);
        pen.finish();
    }
}

impl GrfPrinter {
    #[inline(never)]
    fn patch_vertices(&mut self, diagram: &Diagram, mut first: usize) {
        let numbers = &self.numbers;
        loop {
            let recent = self.templates.recent(diagram);
            let left = self.nodes.write_quickly(first..diagram.shape.nodes, move |node, burst| {
                let (Usual { text, holes }, ends) = recent.get(node)?;
                burst.short(text);
                burst.fill(0, &numbers.nodes[node % limits::NODES]);
                for leg in 0..4 {
                    burst.fill(holes[leg], &numbers.ends[usize::from(ends[leg])]);
                }
                Some(())
            });
            let Some(node) = left else { return };
            let template =
                self.templates.find(diagram, node, || Template::new(diagram, node, &self.names));
            self.nodes.write(node, |pen| {
                pen.padded(&numbers.nodes[node], 4);
                pen.piece(&template.options);
                for (place, leg) in &template.legs {
                    let end = diagram.shape.ends_at(node)[usize::from(*place)];
                    pen.padded(&numbers.ends[usize::from(end)], 4);
                    pen.piece(leg);
                }
            });
            first = node + 1;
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
