//! Symbols that count the loops of a set of flavours.

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::coupling::Coupling;
use super::names::Names;
use super::rules::{Rule, title};
use super::vertices::Vertices;
use crate::colour::tensors_of;
use crate::diagram::{Diagram, End, FermionLines};
use crate::error::{Error, Result};
use crate::family::squared_mass;
use crate::model::{ParticleId, ParticleKind, Vertex};
use crate::process::{Measure, Setup};

struct Set {
    name: String,
    /// The particles, and not their antiparticles.
    members: Vec<ParticleId>,
    /// The place of the symbol over the number of members, among the couplings.
    weight: usize,
    /// Whether a graph so far has had a loop of its members.
    occurs: bool,
}

#[derive(Default)]
pub(super) struct Flavors {
    sets: Vec<Set>,
    /// Whether a vertex is the same for each flavour in the place of this one.
    is_blind: FxHashMap<(u32, ParticleId), bool>,
}

fn particle(setup: &Setup, id: ParticleId) -> ParticleId {
    id.min(setup.model().anti(id))
}

/// The loops of such flavours would get a fraction of the symbol.
fn selection_tells_apart(setup: &Setup, pair: [ParticleId; 2]) -> bool {
    let request = &setup.process.request;
    let differ = |value: &dyn Fn(ParticleId) -> i32| value(pair[0]) != value(pair[1]);
    let mut named = request.lines.iter().chain(&request.fermion_loops).map(|it| &it.particles);
    named.any(|all| differ(&|id| all.iter().any(|&it| particle(setup, it) == id).into()))
        || request.conditions.iter().any(|it| match &it.measure {
            Measure::Lines(_, weights) => differ(&|id| weights.of(setup.model(), id)),
            Measure::VertexSum(_, values) => {
                let all = || setup.model().vertices().iter().zip(values);
                all().any(|(vertex, value)| {
                    let legs = exchanged(setup, vertex, pair);
                    legs != vertex.legs && all().any(|it| it.0.legs == legs && it.1 != value)
                })
            }
            _ => false,
        })
}

/// A vertex's legs with another flavour in the place of its own.
fn exchanged(setup: &Setup, vertex: &Vertex, [own, other]: [ParticleId; 2]) -> Vec<ParticleId> {
    let image =
        |&leg: &ParticleId| if particle(setup, leg) == own { other + leg - own } else { leg };
    vertex.legs.iter().map(image).collect()
}

fn members(setup: &Setup, names: &[String]) -> Result<Vec<ParticleId>> {
    let (model, mut members) = (setup.model(), Vec::new());
    for name in names {
        members.extend(model.members(name)?.into_iter().map(|id| particle(setup, id)));
    }
    members.sort_unstable();
    members.dedup();
    for &id in &members {
        let [own, first] = [id, members[0]].map(|id| model.particle_at(id));
        let fault = if ![ParticleKind::Fermion, ParticleKind::Majorana].contains(&own.kind)
            || own.is_ghost()
        {
            "is no fermion".to_owned()
        } else if setup.process.request.excluded.iter().any(|&it| particle(setup, it) == id) {
            "is excluded".to_owned()
        } else if squared_mass(&setup.process, id)? != squared_mass(&setup.process, members[0])? {
            format!("has another mass than `{}`; --mass makes them equal", first.name)
        } else if (own.kind, own.representation()) != (first.kind, first.representation()) {
            format!("differs from `{}` in its colour or its kind", first.name)
        } else if setup.final_states().is_some_and(|it| {
            it.tell_apart(id, members[0]) || it.tell_apart(model.anti(id), model.anti(members[0]))
        }) {
            format!("is not cut as `{}` is; name them alike in --cut", first.name)
        } else if selection_tells_apart(setup, [id, members[0]]) {
            format!("is not selected as `{}` is; name them alike in every selection", first.name)
        } else {
            continue;
        };
        return Err(Error::input(format!("`{}` {fault}", own.name)));
    }
    Ok(members)
}

impl Flavors {
    pub fn new(
        setup: &Setup,
        sets: &[(String, Vec<String>)],
        names: &mut Names,
        vertices: &mut Vertices,
    ) -> Result<Self> {
        let mut own = Self::default();
        for (name, particles) in sets {
            let in_set =
                |error: Error| error.while_doing(format_args!("in the flavours of `{name}`"));
            let members = members(setup, particles).map_err(in_set)?;
            if own.sets.iter().any(|it| it.members.iter().any(|id| members.contains(id))) {
                return Err(in_set(Error::input("a particle is in an earlier set too")));
            }
            let share = BigRational::new(1.into(), members.len().into());
            let weight =
                Coupling::symbol(names.new_symbol(name).map_err(in_set)?, 1).scaled(&share.into());
            own.sets.push(Set {
                name: name.clone(),
                members,
                weight: vertices.coupling(weight),
                occurs: false,
            });
        }
        Ok(own)
    }

    /// A coupling for each loop of a flavour. It is an error unless the loop is the same for all of its set.
    pub fn weights(
        &mut self,
        diagram: &Diagram,
        lines: &FermionLines,
        names: &mut Names,
        vertices: &mut Vertices,
    ) -> Result<Vec<usize>> {
        let (setup, mut weights) = (diagram.setup, Vec::new());
        for (exits, _) in lines.chains().filter(|&(_, is_closed)| is_closed) {
            let flavor = |&exit: &End| particle(setup, diagram.incoming(exit));
            let counted = exits.iter().map(flavor).find_map(|own| {
                Some((own, self.sets.iter().position(|set| set.members.contains(&own))?))
            });
            let Some((own, place)) = counted else { continue };
            let set = &mut self.sets[place];
            for exit in exits {
                let id = diagram.vertex_id(diagram.shape.node_at(*exit));
                let is_blind = match self.is_blind.get(&(id, own)) {
                    Some(&known) => known,
                    None => is_blind(setup, id, own, &set.members, names, vertices)?,
                };
                self.is_blind.insert((id, own), is_blind);
                if !is_blind || exits.iter().any(|exit| flavor(exit) != own) {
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

    /// One for each symbol that has no loop to count.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let idle = self.sets.iter().filter(|set| !set.occurs);
        idle.map(|set| {
            format!("`{}` does not occur: no graph has a loop of its flavours", set.name)
        })
    }
}

/// Whether each member in the place of `own` has a vertex with the same rule.
fn is_blind(
    setup: &Setup,
    id: u32,
    own: ParticleId,
    members: &[ParticleId],
    names: &mut Names,
    vertices: &mut Vertices,
) -> Result<bool> {
    let (model, vertex) = (setup.model(), setup.vertex(id));
    let tensors = tensors_of(model, vertex)?;
    let Rule::Sums(sums) = vertices.rule(setup, id, names)? else { return Ok(members.len() == 1) };
    let rule = Rule::Sums(sums.clone());
    for &member in members.iter().filter(|&&it| it != own) {
        let legs = exchanged(setup, vertex, [own, member]);
        let mut is_found = false;
        for (id, other) in (0..).zip(model.vertices()) {
            is_found |= (&other.legs, &other.orders, &other.pairs)
                == (&legs, &vertex.orders, &vertex.pairs)
                && tensors_of(model, other)? == tensors
                && *vertices.rule(setup, id, names)? == rule;
        }
        if !is_found {
            return Ok(false);
        }
    }
    Ok(true)
}
