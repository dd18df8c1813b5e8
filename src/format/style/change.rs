//! How far a graph differs from the one before, for the `<new_…>` keywords.

use crate::diagram::Shape;

/// The coarsest thing that is new. Each implies those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Change {
    Nothing,
    /// The placing of the legs.
    Legs,
    /// The topology, whichever leg is which.
    Topology,
    /// The numbers of vertices of each degree.
    Partition,
    Loops,
}

/// Remembers the last graph's shape, in its encoded form.
#[derive(Default)]
pub(super) struct Comparer {
    pub last: Vec<u8>,
    current: Vec<u8>,
    decoded: Shape,
}

impl Comparer {
    /// Says how this shape differs from the last one, and remembers it for the next call.
    pub fn next(&mut self, shape: &Shape) -> Change {
        self.current.clear();
        shape.encode(&mut self.current);
        std::mem::swap(&mut self.last, &mut self.current);
        if self.current == self.last {
            return Change::Nothing;
        } else if self.current.is_empty() {
            return Change::Loops;
        }
        self.decoded.decode(&self.current);
        let (one, other) = (Unlabelled::of(&self.decoded), Unlabelled::of(shape));
        if one.degrees() != other.degrees() {
            Change::Partition
        } else if one.maps_onto(&other, &mut Vec::new()) {
            Change::Legs
        } else {
            Change::Topology
        }
    }
}

/// A topology that does not say which external leg is which.
struct Unlabelled {
    kinds: Vec<VertexKind>,
    /// The number of lines between each two vertices.
    lines: Vec<Vec<u8>>,
}

/// What a vertex must share with its image under an isomorphism.
#[derive(PartialEq)]
struct VertexKind {
    degree: usize,
    loops: u8,
    external_legs: usize,
}

impl Unlabelled {
    fn of(shape: &Shape) -> Self {
        let first = shape.externals;
        let count = shape.nodes - shape.externals;
        let kind = |node: usize| {
            let ends = shape.ends_at(node);
            VertexKind {
                degree: ends.len(),
                loops: shape.loops[node],
                external_legs: ends.iter().filter(|&&end| usize::from(end / 2) < first).count(),
            }
        };
        let mut lines = vec![vec![0; count]; count];
        for [a, b] in (first..shape.lines).map(|line| shape.line(line)) {
            lines[a - first][b - first] += 1;
            lines[b - first][a - first] += 1;
        }
        Self { kinds: (first..shape.nodes).map(kind).collect(), lines }
    }

    fn degrees(&self) -> Vec<usize> {
        let mut degrees: Vec<usize> = self.kinds.iter().map(|kind| kind.degree).collect();
        degrees.sort_unstable();
        degrees
    }

    /// Whether the images of the first vertices extend to an isomorphism. The search numbered the
    /// vertices as it reached them, so each has a neighbour among those before it.
    fn maps_onto(&self, other: &Self, images: &mut Vec<usize>) -> bool {
        let vertex = images.len();
        vertex == self.kinds.len()
            || (0..self.kinds.len()).any(|image| {
                if images.contains(&image) || self.kinds[vertex] != other.kinds[image] {
                    return false;
                }
                images.push(image);
                let keeps_lines = (0..=vertex).all(|earlier| {
                    self.lines[vertex][earlier] == other.lines[image][images[earlier]]
                });
                let extends = keeps_lines && self.maps_onto(other, images);
                images.pop();
                extends
            })
    }
}
