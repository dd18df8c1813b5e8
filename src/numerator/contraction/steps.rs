//! Turns a network into steps: its nodes in order, with their indices in the slots of a state.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::basis;
use super::epsilons::{Epsilons, LoneFive};
use super::factors::Factors;
use super::order::{Outline, Traces, best_order};
use super::state::{Operand, SLOTS};
use super::terms::{Builder, MOST_INDICES, MassFactors, StepTerm};
use super::{Context, too_large};
use crate::algebra::{Coefficient, Number};
use crate::error::{Error, Result};
use crate::numerator::network::Network;
use crate::numerator::template::as_multiples;

/// How a state's choice of rules goes on at a step.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub alternative: usize,
    pub choice: u32,
    pub number: i64,
}

#[derive(Default)]
pub(super) struct Step {
    pub alternatives: Vec<Vec<StepTerm>>,
    /// For each choice so far, the ways in which it goes on. Empty if there is one alternative.
    pub branches: Vec<SmallVec<[Branch; 3]>>,
    /// The most matrices that the open trace can have after this step and still not vanish.
    pub most_matrices: u32,
    /// If the trace ends here, what becomes of its terms with one γ₅.
    pub closes_trace: Option<LoneFive>,
}

/// What the polynomial of one final choice is multiplied by.
pub(crate) struct Outcome {
    pub number: Number,
    pub prefactor: usize,
}

#[derive(Default)]
pub(super) struct Plan {
    pub steps: Vec<Step>,
    pub outcomes: Vec<Outcome>,
    pub masses: Vec<MassFactors>,
    pub epsilons: Epsilons,
}

impl Step {
    pub fn terms(&mut self) -> impl Iterator<Item = &mut StepTerm> {
        self.alternatives.iter_mut().flatten()
    }

    /// The indices that it shares with other steps, and all that it has, as bits.
    fn index_sets(&mut self) -> Result<[u128; 2]> {
        let (mut shared, mut all) = (None, 0);
        for term in self.terms() {
            let mut once = 0_u128;
            for index in term.indices() {
                once ^= 1 << *index;
                all |= 1 << *index;
            }
            if shared.replace(once).is_some_and(|earlier| earlier != once) {
                return Err(index_left_open());
            }
        }
        Ok([shared.unwrap_or(0), all])
    }
}

fn index_left_open() -> Error {
    Error::input("a Lorentz index is left open")
        .with_help("each term of a projector must have each index of the legs once; `grc amplitudes` gives open amplitudes")
}

/// Takes out each step that is one metric, as a propagator in Feynman gauge is, by giving its two
/// indices one name. Returns the product of their numbers, with which steps are gone.
fn remove_metrics(steps: &mut [Step], is_in_loop: impl Fn(usize) -> bool) -> (i64, Vec<bool>) {
    let mut names: [u8; MOST_INDICES] = std::array::from_fn(|index| index as u8);
    let mut is_removed = vec![false; steps.len()];
    let mut sign = 1;
    for (place, step) in steps.iter().enumerate().filter(|&(place, _)| !is_in_loop(place)) {
        let [alternative] = &step.alternatives[..] else { continue };
        let [term] = &alternative[..] else { continue };
        if term.number.abs() != 1 || term.factor != 0 || term.mass != 0 || !term.is_plain() {
            continue;
        }
        if let [[Operand::Index(one), Operand::Index(other)]] = term.links[..] {
            let (kept, dropped) = (names[usize::from(one)], names[usize::from(other)]);
            if kept == dropped {
                continue;
            }
            for name in names.iter_mut().filter(|name| **name == dropped) {
                *name = kept;
            }
        } else if !term.links.is_empty() {
            continue;
        }
        sign *= term.number;
        is_removed[place] = true;
    }
    for index in steps.iter_mut().flat_map(Step::terms).flat_map(StepTerm::indices) {
        *index = names[usize::from(*index)];
    }
    (sign, is_removed)
}

impl Plan {
    /// The plan has no outcome if the network vanishes for a plain reason.
    pub fn new(network: &Network, context: &Context, factors: &mut Factors) -> Result<Self> {
        let mut traces = Traces::find(network)?;
        let mut builder = Builder::new(context, factors);
        let mut steps = Vec::new();
        for (node, &is_transposed) in network.nodes.iter().zip(&traces.is_transposed) {
            let mut step = Step::default();
            for piece in &node.alternatives {
                let site = &network.sites[node.site];
                let terms = piece
                    .terms
                    .iter()
                    .map(|term| builder.term(term, site, node.site, is_transposed));
                step.alternatives.push(terms.filter_map(Result::transpose).collect::<Result<_>>()?);
            }
            if step.terms().next().is_none() {
                return Ok(Self::default());
            }
            steps.push(step);
        }
        let masses = builder.masses;
        let epsilons = Epsilons::new(&mut steps, &traces.loops, context, factors)?;
        if context.is_odd && !epsilons.can_stay {
            return Ok(Self::default());
        }
        for (own, &five) in traces.loops.iter_mut().zip(&epsilons.of_traces) {
            own.first = own
                .after_spinors
                .filter(|_| five != LoneFive::Dropped && !context.is_four_dimensional);
        }
        let mut plan = Self { masses, epsilons, ..Self::default() };
        let (sign, is_removed) =
            remove_metrics(&mut steps, |node| network.chain_of(node).is_some());
        let order = ordered_nodes(&mut steps, &is_removed, &traces)?;
        plan.bound_traces(&mut steps, &order, &traces);
        plan.assign_slots(&mut steps, &order)?;
        plan.link_choices(
            network,
            &mut steps,
            &order,
            if traces.is_negative { -sign } else { sign },
        );
        plan.steps = order.iter().map(|&node| std::mem::take(&mut steps[node])).collect();
        if basis::is_worthwhile(&plan.steps, factors, context.routing) {
            let last_first =
                order.iter().rev().map(|&node| &network.sites[network.nodes[node].site]);
            basis::expand(&mut plan.steps, last_first.flat_map(|site| &site.momenta), factors)?;
        }
        Ok(plan)
    }

    /// Notes at each step how many matrices the trace can still lose, and where it ends.
    fn bound_traces(&self, steps: &mut [Step], order: &[usize], traces: &Traces) {
        for (own, &five) in traces.loops.iter().zip(&self.epsilons.of_traces) {
            let mut most = if five == LoneFive::Dropped { 0 } else { 4 };
            let backwards = order.iter().rev().filter(|node| own.nodes.contains(node));
            for (count, &node) in backwards.enumerate() {
                steps[node].closes_trace = (count == 0).then_some(five);
                steps[node].most_matrices = most;
                let matrices = steps[node].terms().map(|term| term.gammas.iter().flatten().count());
                most += matrices.max().unwrap_or(0) as u32;
            }
        }
    }

    /// Gives each index a slot for as long as it is open.
    fn assign_slots(&self, steps: &mut [Step], order: &[usize]) -> Result<()> {
        let mut taken: u64 = if self.epsilons.need_slots { 0xff } else { 0 };
        let mut slots = [0_u8; MOST_INDICES];
        let mut open = 0_u128;
        for &node in order {
            let [shared, all] = steps[node].index_sets()?;
            for index in members(all & !open) {
                slots[index] = taken.trailing_ones() as u8;
                if usize::from(slots[index]) == SLOTS {
                    return Err(too_large("open indices", SLOTS));
                }
                taken |= 1 << slots[index];
            }
            for index in steps[node].terms().flat_map(StepTerm::indices) {
                *index = slots[usize::from(*index)];
            }
            open ^= shared;
            for index in members(all & !open) {
                taken &= !(1 << slots[index]);
            }
        }
        if open == 0 { Ok(()) } else { Err(index_left_open()) }
    }

    /// Makes a tree of the choices, in the order of the steps. Those with one prefactor and with
    /// numbers in a simple ratio end in one leaf, so that their states merge again.
    fn link_choices(&mut self, network: &Network, steps: &mut [Step], order: &[usize], sign: i64) {
        let mut by_prefactor = BTreeMap::<usize, Vec<usize>>::new();
        for (place, choice) in network.choices.iter().enumerate() {
            by_prefactor.entry(choice.prefactor).or_default().push(place);
        }
        let mut leaves = vec![(0, 1); network.choices.len()];
        for (prefactor, places) in by_prefactor {
            let numbers =
                Vec::from_iter(places.iter().map(|&place| &network.choices[place].number));
            let (scale, multiples) = as_multiples(&numbers);
            let mut add_outcome = |number: &Number| {
                let number = if sign < 0 { number.negated() } else { number.clone() };
                self.outcomes.push(Outcome { number, prefactor });
                self.outcomes.len() as u32 - 1
            };
            let common = add_outcome(&scale);
            for ((place, multiple), number) in places.into_iter().zip(multiples).zip(numbers) {
                leaves[place] = multiple
                    .map_or_else(|| (add_outcome(number), 1), |multiple| (common, multiple));
            }
        }

        let mut branching = order.to_vec();
        branching.retain(|&node| steps[node].alternatives.len() > 1);
        let mut prefixes = vec![0_u32; network.choices.len()];
        let mut count = 1;
        for &node in &branching {
            let branches = &mut steps[node].branches;
            branches.resize(count, SmallVec::new());
            count = 0;
            for ((choice, prefix), &leaf) in network.choices.iter().zip(&mut prefixes).zip(&leaves)
            {
                let alternative = usize::from(choice.picks[network.nodes[node].site]);
                let known = &mut branches[*prefix as usize];
                let found = known.iter().find(|branch| branch.alternative == alternative).copied();
                let (choice, number) =
                    if Some(&node) == branching.last() { leaf } else { (count as u32, 1) };
                if found.is_none() {
                    known.push(Branch { alternative, choice, number });
                    count += 1;
                }
                *prefix = found.map_or(choice, |branch| branch.choice);
            }
        }
    }
}

fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// The steps that remain, in their order. One that only puts fixed vectors on indices goes first, since it adds no state.
fn ordered_nodes(steps: &mut [Step], is_removed: &[bool], traces: &Traces) -> Result<Vec<usize>> {
    let mut outlines = Vec::new();
    for step in steps.iter_mut() {
        let terms = step.alternatives.iter().map(Vec::len).max().unwrap_or(0);
        outlines.push(Outline { indices: step.index_sets()?[0], in_loop: None, terms });
    }
    for (own, fermion_loop) in traces.loops.iter().enumerate() {
        for (place, &node) in fermion_loop.nodes.iter().enumerate() {
            outlines[node].in_loop = Some((own, place));
        }
    }
    let is_fixed = |&node: &usize| match &steps[node].alternatives[..] {
        [terms] if terms.len() == 1 && outlines[node].in_loop.is_none() && terms[0].is_plain() => {
            terms[0]
                .links
                .iter()
                .all(|link| link.iter().any(|operand| matches!(operand, Operand::Vector(_))))
        }
        _ => false,
    };
    let remaining = (0..steps.len()).filter(|&node| !is_removed[node]);
    let (mut order, others): (Vec<usize>, Vec<usize>) = remaining.partition(is_fixed);
    let fixed_indices = order.iter().fold(0, |all, &node| all | outlines[node].indices);
    for outline in &mut outlines {
        outline.indices &= !fixed_indices;
    }
    order.extend(best_order(&outlines, &traces.loops, &others));
    Ok(order)
}
