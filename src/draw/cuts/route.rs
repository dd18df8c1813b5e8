//! Finds the cheapest route of a stroke, by Dijkstra's method. A state is a point of the grid together
//! with the lines that have been crossed on the way there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::grid::{Grid, MOVES};
use crate::draw::point::Point;

/// What it costs to begin or end anywhere but at the top and the bottom.
const OTHER_BORDER: f64 = 60.0;
/// What it costs to cross a line at one end when its middle is wanted, times 4.
const WRONG_SHARE: f64 = 500.0;
/// Steps sideways cost so much more than steps downward.
const SIDEWAYS: f64 = 1.3;
/// What it costs to cross a line that is not cut, where there is no other way.
const FOREIGN_LINE: f64 = 2000.0;
/// Bounds the time and the memory of a search, in sets of crossed lines.
const MOST_LAYERS: usize = 512;

/// How a cut line should be crossed.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub starts_left: bool,
    pub share: f64,
}

/// The place of a set of crossed lines, and that of a point.
type State = (usize, usize);

/// The cheapest way to a state so far.
#[derive(Clone, Copy)]
struct Arrival {
    cost: u32,
    from: Option<(u16, u32)>,
}

struct Search<'a> {
    grid: &'a Grid,
    /// For each line, how it should be crossed if it is cut.
    wanted: &'a [Option<Wanted>],
    may_cross_others: bool,
    /// For each set of crossed lines, the arrivals at all points.
    layers: IndexMap<Vec<bool>, Vec<Arrival>, FxBuildHasher>,
    queue: BinaryHeap<Reverse<(u32, State)>>,
}

/// If lines of the two sides cross each other, the route has to cross further lines.
pub(super) fn cheapest(grid: &Grid, wanted: &[Option<Wanted>]) -> Option<Vec<Point>> {
    [false, true].into_iter().find_map(|may_cross_others| {
        Search {
            grid,
            wanted,
            may_cross_others,
            layers: IndexMap::default(),
            queue: BinaryHeap::new(),
        }
        .run()
    })
}

impl Search<'_> {
    fn run(mut self) -> Option<Vec<Point>> {
        let Grid { columns, rows, .. } = *self.grid;
        let border_cost = |place: usize, best_row: usize| {
            let is_border = [0, columns - 1].contains(&(place % columns))
                || [0, rows - 1].contains(&(place / columns));
            is_border.then_some(if place / columns == best_row { 0.0 } else { OTHER_BORDER })
        };
        let start = self.layer(vec![false; self.wanted.len()])?;
        let all = self.layer(self.wanted.iter().map(Option::is_some).collect())?;
        for place in 0..columns * rows {
            if let Some(cost) = border_cost(place, 0) {
                self.arrive((start, place), 0, cost, None);
            }
        }
        let mut best = None::<(u32, State)>;
        while let Some(Reverse((cost, state @ (layer, place)))) = self.queue.pop() {
            if best.is_some_and(|(least, _)| least <= cost) {
                break;
            } else if cost > self.layers[layer][place].cost {
                continue;
            }
            if let Some(last) = border_cost(place, rows - 1).filter(|_| layer == all) {
                best = best.into_iter().chain([(cost + in_units(last), state)]).min();
            }
            for direction in 0..MOVES.len() {
                self.step(state, cost, direction);
            }
        }
        let before = |&(layer, place): &State| {
            self.layers[layer][place].from.map(|(layer, place)| (layer.into(), place as usize))
        };
        let mut route = Vec::from_iter(
            std::iter::successors(Some(best?.1), before).map(|(_, place)| self.grid.at(place)),
        );
        route.reverse();
        Some(route)
    }

    /// `None` if the step is not allowed.
    fn step(
        &mut self,
        state @ (mut layer, place): State,
        cost: u32,
        direction: usize,
    ) -> Option<()> {
        let next = self.grid.neighbour(place, MOVES[direction])?;
        let way = self.grid.at(next) - self.grid.at(place);
        let mut more = (SIDEWAYS * way.x).hypot(way.y) * self.grid.costs[next];
        for crossing in self.grid.crossings(place, direction) {
            let crossed = self.layers.get_index(layer)?.0;
            match self.wanted[crossing.line] {
                Some(wanted)
                    if wanted.starts_left == crossing.starts_left && !crossed[crossing.line] =>
                {
                    more += WRONG_SHARE * (crossing.share - wanted.share).powi(2);
                    let mut crossed = crossed.clone();
                    crossed[crossing.line] = true;
                    layer = self.layer(crossed)?;
                }
                _ if self.may_cross_others => more += FOREIGN_LINE,
                _ => return None,
            }
        }
        self.arrive((layer, next), cost, more, Some(state));
        Some(())
    }

    fn layer(&mut self, crossed: Vec<bool>) -> Option<usize> {
        if self.layers.len() == MOST_LAYERS {
            return self.layers.get_index_of(&crossed);
        }
        let entry = self.layers.entry(crossed);
        let place = entry.index();
        entry
            .or_insert_with(|| vec![Arrival { cost: u32::MAX, from: None }; self.grid.costs.len()]);
        Some(place)
    }

    fn arrive(
        &mut self,
        state @ (layer, place): State,
        before: u32,
        more: f64,
        from: Option<State>,
    ) {
        let cost = before.saturating_add(in_units(more));
        if cost < self.layers[layer][place].cost {
            self.layers[layer][place] =
                Arrival { cost, from: from.map(|(layer, place)| (layer as u16, place as u32)) };
            self.queue.push(Reverse((cost, state)));
        }
    }
}

/// Whole numbers can be ordered.
fn in_units(cost: f64) -> u32 {
    (16.0 * cost) as u32
}
