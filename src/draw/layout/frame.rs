//! What is left of a graph without its self-energies and tadpoles, and a plan to draw that.

use crate::draw::curve::{Curve, crossings};
use crate::draw::point::Point;

/// Nodes have their numbers in the graph, so some numbers are not used.
pub(super) struct Frame {
    pub nodes: usize,
    pub links: Vec<Link>,
}

/// A line, or a chain of them with beads in between.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub ends: [usize; 2],
    /// The length that it needs.
    pub need: f64,
    /// How far its beads stand out, on their flatter side and on the other.
    pub reach: [f64; 2],
    pub strand: Option<usize>,
    /// Whether that fermion line ends in legs.
    pub is_open: bool,
}

impl Link {
    pub fn joins(&self, one: usize, other: usize) -> bool {
        self.ends == [one, other] || self.ends == [other, one]
    }

    pub fn beyond(&self, node: usize) -> usize {
        self.ends[0] + self.ends[1] - node
    }

    /// The sweep from its start, for one that is given from `node`.
    pub fn sweep_from(&self, node: usize, sweep: f64) -> f64 {
        if self.ends[0] == node { sweep } else { -sweep }
    }
}

#[derive(Clone)]
pub(super) struct Plan {
    pub at: Vec<Point>,
    /// How far each link turns on its way.
    pub sweeps: Vec<f64>,
    /// Less is closer to what a physicist would draw.
    pub cost: f64,
}

impl Plan {
    pub fn blank(frame: &Frame) -> Self {
        Self {
            at: vec![Point::default(); frame.nodes],
            sweeps: vec![0.0; frame.links.len()],
            cost: 0.0,
        }
    }

    pub fn curve(&self, frame: &Frame, link: usize) -> Curve {
        let [from, to] = frame.links[link].ends.map(|node| self.at[node]);
        Curve::Arc { from, to, sweep: self.sweeps[link] }
    }

    pub fn scale(&mut self, factor: f64) {
        self.at.iter_mut().for_each(|at| *at = *at * factor);
    }

    pub fn crossings(&self, frame: &Frame) -> usize {
        let outlines: Vec<Vec<Point>> =
            (0..frame.links.len()).map(|link| self.curve(frame, link).outline()).collect();
        let with_earlier = |link: usize| {
            outlines[..link]
                .iter()
                .map(|other| crossings(&outlines[link], other).count())
                .sum::<usize>()
        };
        (0..outlines.len()).map(with_earlier).sum()
    }
}
