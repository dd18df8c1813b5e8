//! The momenta of a stated graph.

use super::outline::Outline;
use super::{Graph, Header};
use crate::diagram::Shape;

/// For each of [`Graph::lines`], the node that its momentum leaves, and that momentum.
pub(crate) struct Momenta(pub Vec<(usize, String)>);

impl Momenta {
    /// The momenta that the file states, or else those that the generator would give. It is `None`
    /// for a graph that the generator could not have made.
    pub fn of(header: &Header, graph: &Graph) -> Option<Self> {
        let lines = graph.lines();
        let stated =
            lines.iter().map(|[(from, start), (to, end)]| match (&start.momentum, &end.momentum) {
                (Some(momentum), _) => Some((*to, momentum.to_string())),
                (_, momentum) => Some((*from, momentum.as_ref()?.to_string())),
            });
        if let Some(stated) = stated.collect() {
            return Some(Self(stated));
        }
        let outline = Outline::new(header, graph).ok()?;
        let mut shape = Shape::default();
        shape.decode(&outline.shape);
        let routed = |[(_, leg), _]: &[(usize, &super::Leg); 2]| {
            let place = outline.lines.iter().position(|[(_, own), _]| own.line == leg.line)?;
            Some((outline.lines[place][0].0, shape.momenta()[place].to_string()))
        };
        lines.iter().map(routed).collect::<Option<_>>().map(Self)
    }
}
