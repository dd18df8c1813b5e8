//! Pages that have one graph for each topology. The graphs of a topology follow each other.

use super::index::Index;
use super::wanted::Wanted;
use crate::error::Result;
use crate::format::grf::Graph;

impl Index {
    /// As [`Index::find`], with only the first wanted graph of each topology if that is asked for.
    pub fn find_shown(
        &mut self,
        process: usize,
        mut from: u64,
        backward: bool,
        count: usize,
        wanted: &Wanted,
    ) -> Result<Vec<(u64, Graph)>> {
        if !wanted.is_one_each {
            return self.find(process, from, backward, count, wanted);
        }
        let mut found = Vec::new();
        while found.len() < count {
            let Some((position, graph)) = self.find(process, from, backward, 1, wanted)?.pop()
            else {
                break;
            };
            let first =
                self.end_of_topology(process, &graph, false, wanted)?.unwrap_or((position, graph));
            from = if backward {
                first.0
            } else {
                1 + self
                    .end_of_topology(process, &first.1, true, &Wanted::default())?
                    .map_or(position, |last| last.0)
            };
            found.extend((backward || first.0 == position).then_some(first));
        }
        found.sort_by_key(|(position, _)| *position);
        Ok(found)
    }

    /// The first or the last wanted graph that has the topology of this one.
    pub fn end_of_topology(
        &mut self,
        process: usize,
        graph: &Graph,
        is_last: bool,
        wanted: &Wanted,
    ) -> Result<Option<(u64, Graph)>> {
        let wanted =
            Wanted { topology: Some(graph.topology), is_one_each: false, ..wanted.clone() };
        Ok(self.find(process, if is_last { u64::MAX } else { 0 }, is_last, 1, &wanted)?.pop())
    }
}
