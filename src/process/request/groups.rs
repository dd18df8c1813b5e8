//! The processes that a reaction with groups of particles stands for.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::count::{Condition, Measure, Place};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, ParticleId, conserved_numbers};
use crate::process::Process;

/// The subprocesses of a reaction. Two choices are the same subprocess if they differ only in the order within a side. There is
/// always at least one, so that a reaction without any can say why.
pub(in crate::process) fn subprocesses(
    model: &Model,
    initial: &[&str],
    outgoing: &[&str],
) -> Result<Vec<Process>> {
    if !initial.iter().chain(outgoing).any(|name| model.is_group(name)) {
        return Ok(vec![Process::new(model, initial, outgoing)?]);
    }
    crate::process::check_legs(initial.len() + outgoing.len())?;
    let members =
        |name: &&str| model.members(name)?.into_iter().map(|id| model.as_external(id)).collect();
    let groups: Arc<[Vec<ParticleId>]> =
        initial.iter().chain(outgoing).map(members).collect::<Result<_>>()?;
    let any_order = |side: &[Vec<ParticleId>]| choices(side, &vec![0; side.len()], |_| true);
    let before = any_order(&groups[..initial.len()])?;
    let after = any_order(&groups[initial.len()..])?;
    check_count(before.len().saturating_mul(after.len()))?;
    let conserved = conserved_numbers(model);
    let mut found = Vec::new();
    for (before, after) in
        before.iter().flat_map(|before| after.iter().map(move |after| (before, after)))
    {
        if conserved.balance(before.iter().copied().chain(after.iter().map(|&id| model.anti(id)))) {
            found.push([&before[..], after].concat());
        }
    }
    if found.len() > limits::PROCESSES {
        return Err(Error::input(format!(
            "the groups give more processes than the limit of {}",
            limits::PROCESSES
        )));
    } else if found.is_empty() {
        found.push([&before[0][..], &after[0]].concat());
    }
    let process = |externals| Process {
        is_subprocess: true,
        groups: Some(groups.clone()),
        ..Process::with_ids(model, externals, initial.len())
    };
    Ok(found.into_iter().map(process).collect())
}

/// Each leg with its class and its particle, in an order that forgets the order within a class.
fn by_class(classes: &[usize], particles: &[ParticleId]) -> Vec<(usize, ParticleId)> {
    let mut sorted: Vec<_> = classes.iter().copied().zip(particles.iter().copied()).collect();
    sorted.sort_unstable();
    sorted
}

/// The ways to take one member for each leg, up to the order within a class of legs. Each
/// beginning of one must be `wanted`.
fn choices(
    groups: &[Vec<ParticleId>],
    classes: &[usize],
    wanted: impl Fn(&[ParticleId]) -> bool,
) -> Result<Vec<Vec<ParticleId>>> {
    let mut choices = vec![Vec::new()];
    for members in groups {
        let mut seen = FxHashSet::default();
        check_count(choices.len() * members.len())?;
        for earlier in std::mem::take(&mut choices) {
            for &member in members {
                let choice = [&earlier[..], &[member]].concat();
                if wanted(&choice) && seen.insert(by_class(classes, &choice)) {
                    choices.push(choice);
                }
            }
        }
    }
    Ok(choices)
}

impl Process {
    /// This process, and the other orders of a subprocess's legs that its groups allow and that its
    /// selections or its `Legs` tell apart.
    pub(crate) fn with_other_orders(&self) -> Result<Vec<Self>> {
        let request = &self.request;
        let mut all = vec![Self { groups: None, ..self.clone() }];
        let tells_legs = request.legs.is_some()
            || !request.relations.is_empty()
            || request.conditions.iter().any(|condition| condition.measure.legs() != 0);
        let Some(groups) = self.groups.as_ref().filter(|_| tells_legs) else { return Ok(all) };
        let classes = self.leg_classes();
        let has_same_sides = |choice: &[ParticleId]| {
            let last = choice.len() - 1;
            let side = |leg: usize| leg < request.initial;
            let uses = |list: &[ParticleId]| {
                (0..list.len())
                    .filter(|&leg| side(leg) == side(last) && list[leg] == choice[last])
                    .count()
            };
            uses(choice) <= uses(&request.externals)
        };
        let symmetries = self.class_symmetries(&classes)?;
        let key = |particles: &[ParticleId]| {
            let moved =
                |images: &Vec<usize>| Vec::from_iter(classes.iter().map(|&class| images[class]));
            symmetries.iter().map(|images| by_class(&moved(images), particles)).min()
        };
        let mut seen = FxHashSet::from_iter([key(&request.externals)]);
        for externals in choices(groups, &classes, has_same_sides)? {
            if seen.insert(key(&externals)) {
                let mut other = all[0].clone();
                other.request.externals = externals;
                all.push(other);
            }
        }
        Ok(all)
    }

    /// Whether a selection, or `Legs`, tells apart two legs of one side that carry different particles.
    pub(crate) fn order_of_legs_matters(&self) -> bool {
        let classes = self.leg_classes();
        let externals = &self.request.externals;
        let differ = |one: usize, other: usize| {
            let is_same_side = (one < self.request.initial) == (other < self.request.initial);
            is_same_side && externals[one] != externals[other] && classes[one] != classes[other]
        };
        (0..externals.len()).any(|leg| (0..leg).any(|earlier| differ(earlier, leg)))
    }

    /// Whether a leg is initial, and its squared momentum. Legs of one kind differ only in their particles,
    /// unless a selection names them.
    fn leg_kind(&self, leg: usize) -> (bool, Option<&String>) {
        (leg < self.request.initial, self.request.legs.as_ref().map(|squares| &squares[leg]))
    }

    /// The class of each leg, which is the first leg that no selection or kinematics tells from it.
    fn leg_classes(&self) -> Vec<usize> {
        let are_alike = |one: usize, other: usize| {
            let is_blind = |condition: &Condition| {
                condition.measure.legs() >> one & 1 == condition.measure.legs() >> other & 1
            };
            self.leg_kind(one) == self.leg_kind(other)
                && self.request.conditions.iter().all(is_blind)
        };
        let first = |leg| (0..leg).find(|&other| are_alike(leg, other)).unwrap_or(leg);
        (0..self.request.externals.len()).map(first).collect()
    }

    /// The exchanges of whole classes that keep the selections, each as the image of every class.
    /// `Channel[{1,3}]` of four legs is kept by exchanging 1 with 2, and 3 with 4.
    fn class_symmetries(&self, classes: &[usize]) -> Result<Vec<Vec<usize>>> {
        let members = |class: usize| {
            (0..classes.len()).filter(|&leg| classes[leg] == class).map(|leg| 1 << leg).sum::<u64>()
        };
        let mut all = vec![Vec::new()];
        for class in 0..classes.len() {
            // A leg that begins no class has no members, and stays.
            let may_replace = |other: usize| match members(class).count_ones() {
                0 => other == class,
                size => {
                    members(other).count_ones() == size
                        && self.leg_kind(other) == self.leg_kind(class)
                }
            };
            for start in std::mem::take(&mut all) {
                let free = (0..classes.len())
                    .filter(|&other| may_replace(other) && !start.contains(&other));
                all.extend(free.map(|other| [&start[..], &[other]].concat()));
            }
            check_count(all.len())?;
        }
        let moved = |condition: &Condition, images: &[usize]| {
            let mut moved = condition.clone();
            let named = (0..classes.len()).filter(|&leg| condition.measure.legs() >> leg & 1 == 1);
            let image = named.fold(0, |set, leg| set | members(images[classes[leg]]));
            match &mut moved.measure {
                Measure::Lines(Place::Channel(legs), _) => {
                    *legs = image.min(!image & ((1 << classes.len()) - 1))
                }
                Measure::LegVertices { legs, .. } => *legs = image,
                _ => {}
            }
            moved
        };
        let conditions = &self.request.conditions;
        let identity = Vec::from_iter(0..classes.len());
        let own: Vec<Condition> =
            conditions.iter().map(|condition| moved(condition, &identity)).collect();
        all.retain(|images| {
            conditions.iter().all(|condition| own.contains(&moved(condition, images)))
        });
        Ok(all)
    }
}

fn check_count(count: usize) -> Result<()> {
    if count > limits::SUBPROCESSES {
        return Err(Error::input(format!(
            "the groups give more combinations than the limit of {}",
            limits::SUBPROCESSES
        )));
    }
    Ok(())
}
