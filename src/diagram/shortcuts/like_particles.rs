//! Particles that the model treats alike, such as light flavours, or a quark and its antiquark.
//!
//! While neither of two such particles has occurred in a graph, exchanging them maps the graphs
//! that go on with one onto those that go on with the other. A count need only follow one.

use crate::bits::{PerNode, bit};
use crate::diagram::plan::{DEAD, Plan, State, kind_of};
use crate::model::ParticleId;

/// For each particle of a dense table: itself, and those that it can be exchanged with, along with
/// their antiparticles.
pub(crate) fn like_particles(plan: &Plan) -> PerNode<u64> {
    let (table, anti) = (&*plan.table, &plan.setup.anti);
    let mut with_leg: Vec<Vec<State>> = vec![Vec::new(); anti.len()];
    for state in (0..table.masks.len() as State).filter(|&state| !table.vertices(state).is_empty())
    {
        for &leg in &plan.setup.vertex(table.first_vertex[state as usize]).legs {
            with_leg[usize::from(leg)].push(state);
        }
    }
    let are_alike = |one: usize, other: usize| {
        let (anti_one, anti_other) = (usize::from(anti[one]), usize::from(anti[other]));
        let exchanged = |leg: ParticleId| match usize::from(leg) {
            leg if leg == one => other,
            leg if leg == other => one,
            leg if leg == anti_one => anti_other,
            leg if leg == anti_other => anti_one,
            leg => leg,
        };
        let has_image = |&state: &State| {
            let vertex = plan.setup.vertex(table.first_vertex[state as usize]);
            let enter = |state, &leg| table.next::<true>(state, exchanged(leg) as ParticleId);
            let image = vertex.legs.iter().fold(table.root(kind_of(vertex)), enter);
            image != DEAD && table.floor[image as usize] == table.floor[state as usize]
        };
        (one == anti_one) == (other == anti_other)
            && with_leg[one].len() == with_leg[other].len()
            && plan.allowed.iter().all(|allowed| allowed.each[one] == allowed.each[other])
            && [one, other, anti_one, anti_other]
                .iter()
                .all(|&leg| with_leg[leg].iter().all(has_image))
    };
    let alike = |one: usize| {
        (0..anti.len()).filter(|&other| one == other || are_alike(one, other)).map(bit).sum()
    };
    PerNode(std::array::from_fn(|one| if one < anti.len() { alike(one) } else { 0 }))
}
