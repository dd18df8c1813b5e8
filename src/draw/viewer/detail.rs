//! The tables of the large view of one graph.

use serde_json::{Value, json};

use super::pages::{Pages, Query};
use super::source::Kind;
use crate::draw::artist::Look;
use crate::draw::render::svg;
use crate::engine::OwnedGraph;
use crate::error::{Error, Result};
use crate::format::grf::{Facts, Graph, Header, Leg, Momenta, Node, UNASSIGNED, resolved};
use crate::format::text::joined;

impl Pages {
    /// The number that the input gives its first line.
    fn first_line(&self) -> u32 {
        u32::from(self.kind != Kind::Generated)
    }

    /// How the large view draws its graph.
    fn look_of_detail(&self, query: &Query) -> Result<Look> {
        let look = query.look()?;
        // The lines of an integral have the numbers of their denominators.
        let first_line = (look.titles && self.kind != Kind::Integrals).then(|| self.first_line());
        Ok(Look { node_numbers: look.titles, first_line, cut: query.get("cut")?, ..look })
    }

    /// The first graph of the page, with all that is known of it.
    pub fn detail(&self, query: &Query) -> Result<Value> {
        let page = self.look_up(query)?;
        let (position, graph) =
            page.graphs.first().ok_or_else(|| Error::input("there is no such graph"))?;
        let picture = self.artist.picture(&page.header, graph, self.look_of_detail(query)?);
        let generated = match self.index.lock().stored_graph(page.process, *position)? {
            Some(stored) => Some(stored),
            None => self.model.as_ref().and_then(|model| resolved(model, &page.header, graph)),
        };
        let facts = facts(graph, generated.as_ref());
        let number = |line: u32| line - 1 + self.first_line();
        let cuts = graph
            .cuts
            .iter()
            .map(|lines| joined(lines.iter().map(|&line| number(line.max(1))), ", "));
        Ok(json!({
            "position": position,
            "number": graph.number,
            "topology": graph.topology,
            "sfactor": graph.sfactor.to_string(),
            "multiplicity": graph.multiplicity.map(|count| count.to_string()),
            "id": facts.id,
            "colors": facts.colors,
            "cuts": Value::from_iter(cuts),
            "lines": self.lines(&page.header, graph),
            "vertices": self.vertices(graph, &facts, generated.as_ref()),
            "svg": svg::element(&picture.scene()),
        }))
    }

    fn lines(&self, header: &Header, graph: &Graph) -> Value {
        let momenta = Momenta::of(header, graph);
        let line = |(index, mut ends): (usize, [(usize, &Leg); 2])| {
            let (start, momentum) =
                momenta.as_ref().map_or((ends[0].0, ""), |all| (all.0[index].0, &all.0[index].1));
            if ends[0].0 != start {
                ends.reverse();
            }
            let [(from, leg), (to, onward)] = ends;
            let name = match &*onward.particle {
                UNASSIGNED if from.min(to) < graph.externals => format!("leg {}", from.min(to) + 1),
                UNASSIGNED => String::new(),
                name => name.to_owned(),
            };
            json!([leg.line.saturating_sub(1) + self.first_line(), from, to, name, momentum])
        };
        graph.lines().into_iter().enumerate().map(line).collect()
    }

    fn vertices(&self, graph: &Graph, facts: &Facts, generated: Option<&OwnedGraph>) -> Value {
        // With one coupling a `.grf` states no orders.
        let of_model = generated.map_or(Vec::new(), |own| {
            own.view(|own| {
                own.nodes()
                    .filter_map(|node| {
                        Some(node.vertex?.orders().iter().map(|&order| i32::from(order)).collect())
                    })
                    .collect()
            })
        });
        let vertex = |(place, node): (usize, &Node)| {
            let orders: &Vec<i32> = of_model.get(place).unwrap_or(&node.orders);
            let named = orders.iter().enumerate().filter(|&(_, &order)| order != 0).map(
                |(coupling, order)| match self.artist.styles.couplings.get(coupling) {
                    Some(name) => format!("{name}={order}"),
                    None => format!("coupling {}: {order}", coupling + 1),
                },
            );
            let name = facts.vertices.get(place).map_or("", |own| &own.name);
            json!([graph.externals + place, name, node.loops, joined(named, ", ")])
        };
        graph.nodes[graph.externals..].iter().enumerate().map(vertex).collect()
    }
}

/// What the file says, and otherwise what follows from the model.
fn facts(graph: &Graph, generated: Option<&OwnedGraph>) -> Facts {
    let stated = graph.facts.as_deref().cloned().unwrap_or_default();
    let derived = generated.map(|own| own.view(Facts::of)).unwrap_or_default();
    Facts {
        id: stated.id.or(derived.id),
        vertices: if stated.vertices.is_empty() { derived.vertices } else { stated.vertices },
        colors: if stated.colors.is_empty() { derived.colors } else { stated.colors },
    }
}
