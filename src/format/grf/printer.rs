//! Writes generated graphs as `.grf`.

use super::{Header, UNASSIGNED, layout};
use crate::diagram::{Diagram, End, Graph};
use crate::format::text::{Labels, Page, Pen, Piece, VertexPieces};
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
        let legs = |name: &str| [false, true].map(|is_last| Piece::new(layout::leg(name, is_last)));
        let names = particle_names(setup.model());
        Box::new(GrfPrinter {
            setup,
            vertex_counts: Labels::new(layout::vertex_count),
            nodes: Labels::new(layout::node_number),
            lines: Labels::new(|end| layout::line_number(end / 2 + 1)),
            legs: names.iter().map(|name| legs(name)).collect(),
            vertices: VertexPieces::new(setup.vertices().count()),
            unassigned_nodes: Labels::new(|loops| {
                layout::node_options(false, loops as u32, NO_ORDERS)
            }),
            unassigned_legs: [false, true].map(|is_last| {
                Labels::new(|end| {
                    layout::line_number(end / 2 + 1) + &layout::leg(UNASSIGNED, is_last)
                })
            }),
            external_lines: external_lines(setup, &names),
            symmetrized: setup.process.is_symmetrized(),
        })
    }

    fn end_process(&self, graphs: u64) -> String {
        layout::end_process(graphs)
    }

    fn end(&self, counts: &[u64]) -> String {
        layout::end(counts.len())
    }
}

struct GrfPrinter<'a> {
    setup: &'a Setup,
    vertex_counts: Labels<16>,
    nodes: Labels<4>,
    lines: Labels<4>,
    /// Each particle's leg, followed by another or by the end of the node.
    legs: Vec<[Piece<16>; 2]>,
    /// Each vertex's options, and whether its legs must stand in the order of its sign.
    vertices: VertexPieces<(Piece<32>, bool)>,
    unassigned_nodes: Labels<16>,
    unassigned_legs: [Labels<16>; 2],
    /// The external nodes, which are the same in every graph.
    external_lines: String,
    symmetrized: bool,
}

impl Printer for GrfPrinter<'_> {
    fn print(&mut self, graph: &Graph, page: &mut Page, out: &mut Vec<u8>) {
        let (diagram, shape) = (&graph.diagram, graph.diagram.shape);
        let mut pen = Pen::new(page, out);
        pen.text(layout::GRAPH_BEGIN);
        pen.number(graph.number);
        pen.text(layout::SFACTOR);
        pen.number(diagram.sfactor);
        if self.symmetrized {
            pen.text(layout::MULTIPLICITY);
            pen.number(diagram.multiplicity);
        }
        pen.label(&self.vertex_counts, shape.nodes - shape.externals);
        pen.text(&self.external_lines);
        if diagram.is_assigned() {
            self.print_vertices(diagram, &mut pen);
        } else {
            self.print_unassigned(diagram, &mut pen);
        }
        if shape.lines == 0 {
            pen.text(layout::NO_LEGS);
        }
        pen.text(layout::GRAPH_END);
        pen.finish();
    }
}

impl GrfPrinter<'_> {
    #[inline(always)]
    fn print_vertices(&mut self, diagram: &Diagram, pen: &mut Pen) {
        let mut ordered = [0; limits::LEGS];
        for node in diagram.shape.externals..diagram.shape.nodes {
            let (options, shows_order) = self.vertices.get(diagram.vertex_id(node), || {
                vertex_piece(self.setup.model(), diagram.vertex(node))
            });
            pen.label(&self.nodes, node);
            pen.piece(options);
            let ends = if *shows_order {
                ends_in_sign_order(diagram, node, &mut ordered)
            } else {
                diagram.shape.ends_at(node)
            };
            for (index, &end) in ends.iter().enumerate() {
                pen.label(&self.lines, end.into());
                pen.piece(
                    &self.legs[usize::from(diagram.incoming(end))]
                        [usize::from(index + 1 == ends.len())],
                );
            }
        }
    }

    #[inline(always)]
    fn print_unassigned(&self, Diagram { shape, .. }: &Diagram, pen: &mut Pen) {
        for node in shape.externals..shape.nodes {
            pen.label(&self.nodes, node);
            pen.label(&self.unassigned_nodes, shape.loops[node].into());
            let ends = shape.ends_at(node);
            for (index, &end) in ends.iter().enumerate() {
                pen.label(&self.unassigned_legs[usize::from(index + 1 == ends.len())], end.into());
            }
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

fn vertex_piece(model: &Model, vertex: &Vertex) -> (Piece<32>, bool) {
    let orders = if vertex.orders.len() > 1 || vertex.blob { &vertex.orders[..] } else { &[] };
    let is_dirac_pair = |pair: &[u8; 2]| {
        let [first, second] = pair.map(|leg| model.particle_at(vertex.legs[usize::from(leg)]));
        first.is_antiparticle && !second.is_antiparticle && second.kind != ParticleKind::Majorana
    };
    let shows_order = vertex.pairs.len() > 1 || !vertex.pairs.iter().all(is_dirac_pair);
    (Piece::new(layout::node_options(false, vertex.loops.into(), orders)), shows_order)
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
