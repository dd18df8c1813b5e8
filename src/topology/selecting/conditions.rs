//! The conditions on numbers of bridges and on the vertices of legs, which a topology decides.

use super::bridges::Bridges;
use crate::bits::members;
use crate::process::{Condition, LinePlace, Measure};
use crate::topology::census::Census;
use crate::topology::graph::Graph;

/// A condition, with its legs as the search knows them.
pub(crate) struct TopologyCondition {
    condition: Condition,
    /// The kinds of node of the legs that it names.
    kinds: u64,
}

impl TopologyCondition {
    /// `classes` are the external legs of each kind. A condition names all of a class or none.
    pub fn new(condition: &Condition, classes: &[Vec<u8>]) -> Self {
        let is_named = |&kind: &usize| condition.measure.legs() >> classes[kind][0] & 1 == 1;
        Self {
            condition: condition.clone(),
            kinds: (0..classes.len()).filter(is_named).map(|kind| 1 << kind).sum(),
        }
    }

    /// After `Bridges::scan`: false only if no completion of the graph meets it.
    pub(in crate::topology) fn may_hold(
        &self,
        graph: &Graph,
        census: &Census,
        bridges: &Bridges,
    ) -> bool {
        let is_named = |&node: &usize| self.kinds >> graph.kind[node] & 1 == 1;
        let named: u64 = members(graph.externals).filter(is_named).map(|node| 1 << node).sum();
        let (count, all) = (self.condition.measure.legs().count_ones(), census.externals as u32);
        match self.condition.measure {
            Measure::LegVertices { own, .. } => {
                let vertices = |legs: u64| members(legs).fold(0, |set, leg| set | graph.near[leg]);
                if own && vertices(named) & vertices(graph.externals & !named) != 0 {
                    return self.condition.is_inverse;
                }
                let found = vertices(named).count_ones() as i32;
                let may_be_shared = own && graph.externals.count_ones() < all;
                self.condition.may_hold(found, found + (count - named.count_ones()) as i32)
                    || (self.condition.is_inverse && may_be_shared)
            }
            Measure::Lines(place, _) => {
                let counts = |&legs: &u64| match (place, legs.count_ones()) {
                    (LinePlace::RegularBridge, side) => side != 0 && side != all,
                    (LinePlace::SingularBridge, side) => side == 0 || side == all,
                    (LinePlace::Channel(_), side) => {
                        (side == count && legs & !named == 0)
                            || (side == all - count && legs & named == 0)
                    }
                    _ => true,
                };
                let found = bridges.finished_bridges(graph).filter(counts).count() as i32;
                let internal = (census.lines() - census.externals) as i32;
                let most = if graph.open == 0 { found } else { internal };
                match place {
                    LinePlace::Anywhere => self.condition.may_hold(internal, internal),
                    LinePlace::Chord => self.condition.may_hold(internal - most, internal - found),
                    _ => self.condition.may_hold(found, most),
                }
            }
            _ => true,
        }
    }
}
