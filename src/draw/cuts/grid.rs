//! A grid over a picture, which knows what each step between its points crosses and costs.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::draw::picture::{Mark, Picture};
use crate::draw::point::{Point, bounds, point};

const STEP: f64 = 2.5;
/// How far a stroke reaches beyond the loops.
const OVERHANG: f64 = 13.0;
/// The distance that a stroke likes to keep from something, and what it costs to touch that.
const FROM_LINE: [f64; 2] = [11.0, 8.0];
const FROM_NODE: [f64; 2] = [15.0, 40.0];
const FROM_STROKE: [f64; 2] = [7.0, 60.0];

/// The steps to a point's neighbours. The opposite of each is four places on.
pub(super) const MOVES: [[isize; 2]; 8] =
    [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

/// Where a step crosses a line.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub line: usize,
    pub share: f64,
    /// Whether the line starts on the side that is the picture's left for a step downward.
    pub starts_left: bool,
}

pub(super) struct Grid {
    origin: Point,
    pub columns: usize,
    pub rows: usize,
    /// Many points along each line of the picture.
    pub outlines: Vec<Vec<Point>>,
    /// What a unit of length costs at each point.
    pub costs: Vec<f64>,
    /// By the point at which a step starts, and the place of its move.
    crossings: FxHashMap<(usize, usize), SmallVec<[Crossing; 1]>>,
    /// The moves from each point that cross something, as bits.
    crossing_moves: Vec<u8>,
}

impl Grid {
    /// `None` if the picture has no internal line.
    pub fn new(picture: &Picture) -> Option<Self> {
        let outlines = Vec::from_iter(picture.lines.iter().map(|line| {
            let count = (line.curve.length() / 4.0).ceil().clamp(2.0, 500.0) as u32;
            Vec::from_iter(
                (0..=count).map(|step| line.curve.at(f64::from(step) / f64::from(count))),
            )
        }));
        let is_internal =
            |ends: [usize; 2]| ends.iter().all(|&end| picture.nodes[end].1 != Mark::Leg);
        let internal =
            picture.lines.iter().zip(&outlines).filter(|(line, _)| is_internal(line.ends));
        let [low, high] = bounds(internal.flat_map(|(_, outline)| outline.iter().copied()));
        (low.x <= high.x).then_some(())?;
        let [columns, rows] = [high.x - low.x, high.y - low.y]
            .map(|size| ((size + 2.0 * OVERHANG) / STEP).round() as usize + 1);
        let mut grid = Self {
            // The odd shift keeps the points of the grid off the lines of a symmetric picture.
            origin: low - point(OVERHANG - 0.0137, OVERHANG - 0.0291),
            columns,
            rows,
            outlines: Vec::new(),
            costs: vec![1.0; columns * rows],
            crossings: FxHashMap::default(),
            crossing_moves: vec![0; columns * rows],
        };
        for (line, outline) in outlines.iter().enumerate() {
            grid.avoid(outline, FROM_LINE);
            grid.note_crossings(line, outline);
        }
        for &(at, _) in &picture.nodes {
            grid.avoid(&[at, at], FROM_NODE);
        }
        Some(Self { outlines, ..grid })
    }

    pub fn at(&self, place: usize) -> Point {
        self.origin + point((place % self.columns) as f64, (place / self.columns) as f64) * STEP
    }

    pub fn neighbour(&self, place: usize, [right, down]: [isize; 2]) -> Option<usize> {
        let column =
            (place % self.columns).checked_add_signed(right).filter(|&own| own < self.columns)?;
        let row = (place / self.columns).checked_add_signed(down).filter(|&own| own < self.rows)?;
        Some(row * self.columns + column)
    }

    pub fn crossings(&self, place: usize, direction: usize) -> &[Crossing] {
        if self.crossing_moves[place] >> direction & 1 == 0 {
            &[]
        } else {
            &self.crossings[&(place, direction)]
        }
    }

    /// The points in the box round a segment, once that has grown by `margin`.
    fn around(&self, segment: &[Point], margin: f64) -> impl Iterator<Item = usize> + use<> {
        let [low, high] = bounds(segment.iter().map(|&at| at - self.origin));
        let range = |low: f64, high: f64, count: usize| {
            ((low - margin) / STEP).ceil() as usize
                ..(((high + margin) / STEP + 1.0) as usize).min(count)
        };
        let (columns, width) = (range(low.x, high.x, self.columns), self.columns);
        range(low.y, high.y, self.rows)
            .flat_map(move |row| columns.clone().map(move |column| row * width + column))
    }

    pub fn avoid_stroke(&mut self, stroke: &[Point]) {
        self.avoid(stroke, FROM_STROKE);
    }

    fn avoid(&mut self, path: &[Point], [distance, cost]: [f64; 2]) {
        let mut nearness = vec![0.0_f64; self.costs.len()];
        for segment in path.windows(2) {
            for place in self.around(segment, distance) {
                let own =
                    1.0 - self.at(place).distance_to_segment(segment[0], segment[1]) / distance;
                nearness[place] = nearness[place].max(own);
            }
        }
        for (total, own) in self.costs.iter_mut().zip(nearness) {
            *total += cost * own * own;
        }
    }

    fn note_crossings(&mut self, line: usize, outline: &[Point]) {
        let are_apart = |[from, to]: [Point; 2], [one, other]: [Point; 2]| {
            ((to - from).cross(one - from) > 0.0) != ((to - from).cross(other - from) > 0.0)
        };
        for (index, segment) in outline.windows(2).map(|ends| [ends[0], ends[1]]).enumerate() {
            let share = (index as f64 + 0.5) / (outline.len() - 1) as f64;
            for place in self.around(&segment, 1.01 * STEP) {
                for (direction, &step) in MOVES[..4].iter().enumerate() {
                    let Some(next) = self.neighbour(place, step) else { continue };
                    let step = [self.at(place), self.at(next)];
                    if are_apart(segment, step) && are_apart(step, segment) {
                        let starts_left = (segment[1] - segment[0]).cross(step[1] - step[0]) > 0.0;
                        for (from, direction, starts_left) in
                            [(place, direction, starts_left), (next, direction + 4, !starts_left)]
                        {
                            self.crossing_moves[from] |= 1 << direction;
                            self.crossings.entry((from, direction)).or_default().push(Crossing {
                                line,
                                share,
                                starts_left,
                            });
                        }
                    }
                }
            }
        }
    }

    /// That of a stroke whose points need not be those of the grid.
    pub fn cost_of(&self, stroke: &[Point]) -> f64 {
        let cost = |segment: &[Point]| {
            let nearest = self.around(&segment[..1], STEP / 2.0).next();
            nearest.map_or(1.0, |place| self.costs[place]) * (segment[1] - segment[0]).length()
        };
        stroke.windows(2).map(cost).sum()
    }
}
