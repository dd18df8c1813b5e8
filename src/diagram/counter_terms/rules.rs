//! A model's tree vertices, arranged for the search for a witness.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lattice::Lattice;
use crate::model::{ParticleId, Vertex};
use crate::process::Setup;

/// With more sums of orders than this, listing the graphs is quicker than asking for each sum.
const MOST_BUDGETS: usize = 1024;
/// Past this many particles and couplings the lattice would cost more than it saves.
const MOST_DIMENSIONS: usize = 400;

/// A weight, followed by an order in each coupling.
type Sum = Vec<i32>;

/// A sum that some vertices have together, as an index. 0 is that of no vertices.
pub(super) type Budget = u16;

/// A vertex, seen from one of its legs.
pub(super) struct Move {
    /// The particles that leave by its other legs.
    pub leaving: Vec<ParticleId>,
    cost: usize,
}

pub(super) struct Rules {
    pub anti: Vec<ParticleId>,
    pub may_be_internal: Vec<bool>,
    /// For each particle, the vertices that it can enter.
    pub moves: Vec<Vec<Move>>,
    sums: Vec<Sum>,
    /// For each budget and cost: what is left after paying it, and how often it can be paid.
    payments: Vec<Vec<(Budget, u8)>>,
    lattice: Option<Lattice>,
}

fn sum_of(vertex: &Vertex) -> Sum {
    [vertex.weight()].into_iter().chain(vertex.orders.iter().map(|&order| order.into())).collect()
}

impl Rules {
    /// `None` if the vertices add up in too many ways, or without end.
    pub fn new(
        setup: &Setup,
        vertices: &[&Vertex],
        excluded: &[ParticleId],
        most_weight: i32,
        ceilings: &[i32],
    ) -> Option<Self> {
        let (mut costs, mut seen) = (Vec::<Sum>::new(), FxHashSet::default());
        let mut moves: Vec<Vec<Move>> = setup.anti.iter().map(|_| Vec::new()).collect();
        let mut distinct = Vec::new();
        for vertex in vertices {
            let (sum, legs) = (sum_of(vertex), vertex.sorted_legs());
            let cost = costs.iter().position(|known| *known == sum).unwrap_or(costs.len());
            if vertex.weight() <= 0 || cost == MOST_BUDGETS {
                return None;
            } else if cost == costs.len() {
                costs.push(sum);
            }
            if !seen.insert((legs.clone(), cost)) {
                continue;
            }
            for leg in (0..legs.len()).filter(|&leg| leg == 0 || legs[leg] != legs[leg - 1]) {
                let others = legs[..leg].iter().chain(&legs[leg + 1..]);
                let leaving = others.map(|&other| setup.anti[usize::from(other)]).collect();
                moves[usize::from(legs[leg])].push(Move { leaving, cost });
            }
            distinct.push((legs, cost));
        }
        let most: Sum = [most_weight].iter().chain(ceilings).copied().collect();
        let sums = sums(&costs, &most)?;
        let model = setup.model();
        let mut rules = Self {
            anti: setup.anti.clone(),
            may_be_internal: (0..)
                .zip(model.particles())
                .map(|(id, it)| !it.external_only && !excluded.contains(&id))
                .collect(),
            moves,
            payments: payments(&sums, &costs),
            sums,
            lattice: None,
        };
        let dimension = rules.anti.len() + rules.sums[0].len();
        if dimension <= MOST_DIMENSIONS {
            let mut lattice = Lattice::new(dimension);
            for (particle, &anti) in (0..).zip(&rules.anti) {
                lattice.add(rules.point(&[particle, anti], &rules.sums[0]));
            }
            for (legs, cost) in distinct {
                lattice.add(rules.point(&legs, &costs[cost]));
            }
            rules.lattice = Some(lattice);
        }
        Some(rules)
    }

    fn point(&self, legs: &[ParticleId], sum: &Sum) -> Vec<i32> {
        let mut point = vec![0; self.anti.len()];
        for &leg in legs {
            point[usize::from(leg)] += 1;
        }
        point.extend(sum);
        point
    }

    /// The budgets that a graph with the legs and loops of this vertex could have, with their orders.
    pub fn budgets(&self, vertex: &Vertex) -> impl Iterator<Item = (Budget, Vec<i16>)> {
        let is_lawful = |sum: &Sum| {
            self.lattice.as_ref().is_none_or(|it| it.contains(self.point(&vertex.legs, sum)))
        };
        (0..)
            .zip(&self.sums)
            .filter(move |(_, sum)| sum[0] == vertex.weight() && is_lawful(sum))
            .map(|(budget, sum)| (budget, sum[1..].iter().map(|&order| order as i16).collect()))
    }

    pub fn weight(&self, budget: Budget) -> usize {
        self.sums[usize::from(budget)][0] as usize
    }

    /// What is left after the move, if some vertices could use that up.
    pub fn after(&self, budget: Budget, step: &Move) -> Option<Budget> {
        let (left, times) = self.payments[usize::from(budget)][step.cost];
        (times > 0).then_some(left)
    }

    /// How often the budget could pay for a vertex that this particle enters.
    pub fn freedom(&self, budget: Budget, particle: ParticleId) -> u8 {
        let times = |step: &Move| self.payments[usize::from(budget)][step.cost].1;
        self.moves[usize::from(particle)].iter().map(times).max().unwrap_or(0)
    }
}

/// Every sum of costs that is within `most`, by ascending weight.
fn sums(costs: &[Sum], most: &Sum) -> Option<Vec<Sum>> {
    let mut sums = vec![vec![0; costs.first().map_or(1, Vec::len)]];
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    while let Some(sum) = sums.get(next).cloned() {
        for cost in costs {
            let more: Sum = sum.iter().zip(cost).map(|(a, b)| a + b).collect();
            if more.iter().zip(most).all(|(value, most)| value <= most) && seen.insert(more.clone())
            {
                sums.push(more);
            }
        }
        if sums.len() > MOST_BUDGETS {
            return None;
        }
        next += 1;
    }
    sums.sort_unstable();
    Some(sums)
}

fn payments(sums: &[Sum], costs: &[Sum]) -> Vec<Vec<(Budget, u8)>> {
    let budgets: FxHashMap<&Sum, Budget> = sums.iter().zip(0..).collect();
    let mut payments: Vec<Vec<(Budget, u8)>> = Vec::new();
    for sum in sums {
        let pay = |(index, cost): (usize, &Sum)| {
            let left: Sum = sum.iter().zip(cost).map(|(a, b)| a - b).collect();
            budgets
                .get(&left)
                .map_or((0, 0), |&left| (left, payments[usize::from(left)][index].1 + 1))
        };
        payments.push(costs.iter().enumerate().map(pay).collect());
    }
    payments
}
