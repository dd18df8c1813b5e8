//! The biconnected blocks of a graph, by Hopcroft and Tarjan's depth-first search.

/// Each block's nodes. A bridge is a block, and a self-loop is none.
pub(super) fn blocks(nodes: usize, lines: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); nodes];
    for [from, to] in lines {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut finder = Finder {
        neighbours: &neighbours,
        depth: vec![0; nodes],
        stack: Vec::new(),
        blocks: Vec::new(),
    };
    for node in 0..nodes {
        if finder.depth[node] == 0 {
            finder.visit(node, 1);
        }
    }
    finder.blocks
}

struct Finder<'a> {
    neighbours: &'a [Vec<usize>],
    depth: Vec<usize>,
    stack: Vec<usize>,
    blocks: Vec<Vec<usize>>,
}

impl Finder<'_> {
    /// Returns the least depth that the node's subtree has a line to.
    fn visit(&mut self, node: usize, depth: usize) -> usize {
        self.depth[node] = depth;
        self.stack.push(node);
        let mut lowest = depth;
        for &next in &self.neighbours[node] {
            if self.depth[next] > 0 {
                lowest = lowest.min(self.depth[next]);
                continue;
            }
            let start = self.stack.len();
            let reached = self.visit(next, depth + 1);
            lowest = lowest.min(reached);
            if reached >= depth {
                self.blocks.push([node].into_iter().chain(self.stack.drain(start..)).collect());
            }
        }
        lowest
    }
}
