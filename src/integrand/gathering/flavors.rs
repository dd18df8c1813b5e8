//! Symbols that count the loops of a set of flavours.

use rustc_hash::FxHashMap;

use super::vertices::Vertices;
use crate::algebra::fraction;
use crate::colour::tensors_of;
use crate::diagram::{Diagram, End, FermionLines};
use crate::error::{Error, Result};
use crate::family::squared_mass;
use crate::integrand::rules::{Rule, Scalar, Symbols, title};
use crate::model::{ParticleId, ParticleKind, Vertex};
use crate::process::{Measure, Setup};

struct FlavorSet {
    name: String,
    /// The particles, and not their antiparticles.
    members: Vec<ParticleId>,
    /// The factor of a loop of one member, which is the symbol over the number of members. This is
    /// its place among the couplings.
    weight: usize,
    /// Whether a graph so far has had a loop of a member.
    occurs: bool,
}

#[derive(Default)]
pub(crate) struct Flavors {
    sets: Vec<FlavorSet>,
    /// By a vertex and a flavour of it, whether the other flavours of that set have the same vertex.
    is_blind: FxHashMap<(u32, ParticleId), bool>,
}

/// The particle, if `id` is that or its antiparticle.
fn flavor_of(setup: &Setup, id: ParticleId) -> ParticleId {
    id.min(setup.model().anti(id))
}

/// Whether a selection treats two flavours differently. Their loops would get a fraction of the symbol.
fn selection_tells_apart(setup: &Setup, [one, other]: [ParticleId; 2]) -> bool {
    let request = &setup.process.request;
    let bound_differs = request.lines.iter().chain(&request.fermion_loops).any(|bound| {
        let names = |flavor| bound.particles.iter().any(|&id| flavor_of(setup, id) == flavor);
        names(one) != names(other)
    });
    let model = setup.model();
    bound_differs
        || request.conditions.iter().any(|condition| match &condition.measure {
            Measure::Lines(_, weights) => weights.of(model, one) != weights.of(model, other),
            Measure::VertexSum(_, values) => {
                let weighted = || model.vertices().iter().zip(values);
                weighted().any(|(vertex, value)| {
                    let legs = with_other_flavor(setup, vertex, [one, other]);
                    legs != vertex.legs
                        && weighted()
                            .any(|(twin, its_value)| twin.legs == legs && its_value != value)
                })
            }
            _ => false,
        })
}

/// A vertex's legs with another flavour in the place of its own. An antiparticle follows its particle.
fn with_other_flavor(
    setup: &Setup,
    vertex: &Vertex,
    [own, other]: [ParticleId; 2],
) -> Vec<ParticleId> {
    let image =
        |&leg: &ParticleId| if flavor_of(setup, leg) == own { other + leg - own } else { leg };
    vertex.legs.iter().map(image).collect()
}

/// Says why a particle cannot be counted together with the first of its set.
fn objection(setup: &Setup, id: ParticleId, first_id: ParticleId) -> Result<Option<String>> {
    let (process, model) = (&setup.process, setup.model());
    let [own, first] = [id, first_id].map(|id| model.particle_at(id));
    let is_cut_otherwise = setup.final_states().is_some_and(|states| {
        states.tell_apart(id, first_id) || states.tell_apart(model.anti(id), model.anti(first_id))
    });
    let is_fermion = [ParticleKind::Fermion, ParticleKind::Majorana].contains(&own.kind);
    Ok(Some(if !is_fermion || own.is_ghost() {
        "is no fermion".to_owned()
    } else if process.request.excluded.iter().any(|&excluded| flavor_of(setup, excluded) == id) {
        "is excluded".to_owned()
    } else if squared_mass(process, id)? != squared_mass(process, first_id)? {
        format!("has another mass than `{}`; --mass makes them equal", first.name)
    } else if (own.kind, own.representation()) != (first.kind, first.representation()) {
        format!("differs from `{}` in its colour or its kind", first.name)
    } else if is_cut_otherwise {
        format!("is not cut as `{}` is; name them alike in --cut", first.name)
    } else if selection_tells_apart(setup, [id, first_id]) {
        format!("is not selected as `{}` is; name them alike in every selection", first.name)
    } else {
        return Ok(None);
    }))
}

fn members(setup: &Setup, names: &[String]) -> Result<Vec<ParticleId>> {
    let model = setup.model();
    let mut members = Vec::new();
    for name in names {
        members.extend(model.members(name)?.into_iter().map(|id| flavor_of(setup, id)));
    }
    members.sort_unstable();
    members.dedup();
    for &id in &members {
        if let Some(objection) = objection(setup, id, members[0])? {
            return Err(Error::input(format!("`{}` {objection}", model.particle_at(id).name)));
        }
    }
    Ok(members)
}

impl Flavors {
    /// `sets` has each symbol with the names of its flavours.
    pub(super) fn new(
        setup: &Setup,
        sets: &[(String, Vec<String>)],
        symbols: &mut Symbols,
        vertices: &mut Vertices,
    ) -> Result<Self> {
        let mut flavors = Self::default();
        for (name, particles) in sets {
            let in_set =
                |error: Error| error.while_doing(format_args!("in the flavours of `{name}`"));
            let members = members(setup, particles).map_err(in_set)?;
            if members.iter().any(|&member| flavors.set_of(member).is_some()) {
                return Err(in_set(Error::input("a particle is in an earlier set too")));
            }
            let symbol = symbols.flavors(name).map_err(in_set)?;
            let weight = Scalar::term(vec![symbol], fraction(1, members.len() as i64));
            flavors.sets.push(FlavorSet {
                name: name.clone(),
                members,
                weight: vertices.place_of_coupling(weight),
                occurs: false,
            });
        }
        Ok(flavors)
    }

    fn set_of(&self, flavor: ParticleId) -> Option<usize> {
        self.sets.iter().position(|set| set.members.contains(&flavor))
    }

    /// A coupling for each loop of a flavour. It is an error unless the loop is the same for all of its set.
    pub(super) fn weights(
        &mut self,
        diagram: &Diagram,
        lines: &FermionLines,
        symbols: &mut Symbols,
        vertices: &mut Vertices,
    ) -> Result<Vec<usize>> {
        let setup = diagram.setup;
        let flavor = |&exit: &End| flavor_of(setup, diagram.incoming(exit));
        let mut weights = Vec::new();
        for (exits, _) in lines.chains().filter(|&(_, is_closed)| is_closed) {
            let counted = exits.iter().map(flavor).find_map(|own| Some((own, self.set_of(own)?)));
            let Some((own, place)) = counted else { continue };
            let set = &mut self.sets[place];
            let has_one_flavor = exits.iter().all(|exit| flavor(exit) == own);
            for &exit in exits {
                let id = diagram.vertex_id(diagram.shape.node_at(exit));
                let is_blind = match self.is_blind.get(&(id, own)) {
                    Some(&known) => known,
                    None => is_blind(setup, id, own, &set.members, symbols, vertices)?,
                };
                self.is_blind.insert((id, own), is_blind);
                if !is_blind || !has_one_flavor {
                    return Err(Error::input(format!(
                        "`{}` cannot count the loops of its flavours, since {} tells them apart",
                        set.name,
                        title(setup.model(), setup.vertex(id))
                    ))
                    .with_help("flavours with other charges need a symbol of their own, and no symbol counts a loop in which a W changes the flavour"));
                }
            }
            set.occurs = true;
            weights.push(set.weight);
        }
        Ok(weights)
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        for (own, theirs) in self.sets.iter_mut().zip(&other.sets) {
            own.occurs |= theirs.occurs;
        }
    }

    /// A note for each symbol that has had no loop to count.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let idle = self.sets.iter().filter(|set| !set.occurs);
        idle.map(|set| {
            format!("`{}` does not occur: no graph has a loop of its flavours", set.name)
        })
    }
}

/// Whether the model has this vertex, with the same rule, for each member in the place of `own`.
fn is_blind(
    setup: &Setup,
    id: u32,
    own: ParticleId,
    members: &[ParticleId],
    symbols: &mut Symbols,
    vertices: &mut Vertices,
) -> Result<bool> {
    let (model, vertex) = (setup.model(), setup.vertex(id));
    let color_tensors = tensors_of(model, vertex)?;
    let rule = vertices.rule(setup, id, symbols)?.clone();
    if matches!(rule, Rule::Unknown { .. }) {
        return Ok(members.len() == 1);
    }
    for &member in members.iter().filter(|&&member| member != own) {
        let legs = with_other_flavor(setup, vertex, [own, member]);
        let mut is_found = false;
        for (other_id, other) in (0..).zip(model.vertices()) {
            is_found |= other.legs == legs
                && other.orders == vertex.orders
                && other.pairs == vertex.pairs
                && tensors_of(model, other)? == color_tensors
                && *vertices.rule(setup, other_id, symbols)? == rule;
        }
        if !is_found {
            return Ok(false);
        }
    }
    Ok(true)
}
