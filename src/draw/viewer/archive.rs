//! Finds pages of graphs in the parts of a sharded run, which need no index of the viewer's.

use std::ops::{ControlFlow, Range};

use super::wanted::Wanted;
use crate::diagram;
use crate::engine::OwnedGraph;
use crate::error::{Error, Result};
use crate::format::grf::{Entries, Graph};
use crate::job::Parts;

/// A search for a rare particle ends here, after a second or two.
const MOST_SCANNED: u64 = 10_000_000;

pub(super) struct Archive {
    pub parts: Parts,
    pub entries: Entries,
}

impl Archive {
    /// The positions of the wanted topology among these.
    fn narrowed(&self, process: usize, within: Range<u64>, wanted: &Wanted) -> Result<Range<u64>> {
        let all = match wanted.topology {
            Some(topology) => {
                self.graphs_before(process, topology)?
                    ..self.graphs_before(process, topology.saturating_add(1))?
            }
            None => 0..self.parts.counts()[process],
        };
        Ok(within.start.clamp(all.start, all.end)..within.end.clamp(all.start, all.end))
    }

    /// The first `count` wanted graphs at these positions, or the last.
    pub fn find(
        &self,
        process: usize,
        within: Range<u64>,
        backward: bool,
        count: usize,
        wanted: &Wanted,
    ) -> Result<Vec<(u64, Graph)>> {
        let all = self.narrowed(process, within, wanted)?;
        let from = if backward { all.end } else { all.start };
        let (mut found, mut length) =
            (Vec::new(), if backward { count as u64 } else { MOST_SCANNED });
        loop {
            let range = if backward {
                from.saturating_sub(length).max(all.start)..from
            } else {
                from..from.saturating_add(length).min(all.end)
            };
            let is_all = if backward { range.start == all.start } else { range.end == all.end };
            self.scan(process, range, wanted, |graph| {
                found.push(graph.number);
                if !backward && found.len() == count {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            if found.is_empty() && length >= MOST_SCANNED && !is_all {
                return Err(Error::input(format!(
                    "none of the nearest {length} graphs has that particle"
                )));
            } else if found.len() >= count || length >= MOST_SCANNED || is_all {
                break;
            }
            (found, length) = (Vec::new(), 16 * length);
        }
        let (found, mut graphs) = (&found[found.len().saturating_sub(count)..], Vec::new());
        let range = found.first().map_or(0, |first| first - 1)..found.last().copied().unwrap_or(0);
        self.parts.for_each_owned(process + 1, range.start + 1..=range.end, |graph| {
            let number = graph.record.number;
            graphs
                .extend(found.contains(&number).then(|| (number - 1, self.entries.routed(&graph))));
            ControlFlow::Continue(())
        })?;
        Ok(graphs)
    }

    pub fn topologies_of_matches(
        &self,
        process: usize,
        within: Range<u64>,
        wanted: &Wanted,
    ) -> Result<Vec<u64>> {
        let mut topologies = Vec::new();
        self.scan(process, within, wanted, |graph| {
            topologies.extend(
                wanted.topology.is_none_or(|own| own == graph.topology).then_some(graph.topology),
            );
            ControlFlow::Continue(())
        })?;
        Ok(topologies)
    }

    pub fn graph(&self, process: usize, position: u64) -> Result<Option<OwnedGraph>> {
        let mut found = None;
        self.parts.for_each_owned(process + 1, position + 1..=position + 1, |graph| {
            found = Some(graph);
            ControlFlow::Break(())
        })?;
        Ok(found)
    }

    fn scan(
        &self,
        process: usize,
        positions: Range<u64>,
        wanted: &Wanted,
        mut visit: impl FnMut(&diagram::Graph) -> ControlFlow<()>,
    ) -> Result<()> {
        let id = wanted
            .particle
            .as_deref()
            .map(|name| self.entries.names().iter().position(|it| &**it == name));
        self.parts.for_each(process + 1, positions.start + 1..=positions.end, |graph| {
            let diagram = &graph.diagram;
            let mut ends = 2 * diagram.shape.externals..2 * diagram.shape.lines;
            let has_particle = id.is_none_or(|id| {
                diagram.is_assigned()
                    && ends.any(|end| id == Some(diagram.incoming(end as u8).into()))
            });
            if has_particle { visit(graph) } else { ControlFlow::Continue(()) }
        })
    }

    /// The number of graphs whose topology comes before this one.
    fn graphs_before(&self, process: usize, topology: u64) -> Result<u64> {
        let mut open = 0..self.parts.counts()[process];
        while !open.is_empty() {
            let middle = open.start.midpoint(open.end);
            self.parts.for_each(process + 1, middle + 1..=middle + 1, |graph| {
                open = if graph.topology < topology {
                    middle + 1..open.end
                } else {
                    open.start..middle
                };
                ControlFlow::Break(())
            })?;
        }
        Ok(open.start)
    }
}
