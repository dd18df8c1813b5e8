//! The colour tensors of a vertex: those that the model states, or that leave no doubt.

use super::network::Index;
use super::tensor::Tensor;
use crate::error::{Error, Result};
use crate::model::{Dialect, Model, Particle, ParticleKind, Vertex};
use crate::process::{Process, Switch};

const FOUR_GLUONS: [&str; 3] =
    ["f(1,2,-1)*f(3,4,-1)", "f(1,3,-1)*f(2,4,-1)", "f(1,4,-1)*f(2,3,-1)"];

/// An error if the graphs of this process can have no colour factors.
pub(super) fn check_process(process: &Process) -> Result<()> {
    let model = process.model();
    let is_unreadable = |it: &&Particle| {
        it.details.color.is_none()
            && ["color", "colour"].iter().any(|key| it.attribute(key).is_some())
    };
    let how = match model.dialect() {
        Some(Dialect::Qgraf) => {
            "give the propagators a property, as in [q, Q, -; color=3] and [g, g, +; color=8]"
        }
        Some(Dialect::Ufo) => "give each particle its `color`",
        _ => "give the particles a keyword, as in `Color=3;`, or `Color=1;` for none",
    };
    if !process.request.assigned {
        Err(Error::input("topologies (-a) have no particles, and so no colour"))
    } else if !process.get(Switch::Expand) {
        Err(Error::input("with Expand=No the colour inside a blob is unknown"))
    } else if let Some(particle) = model.particles().iter().find(is_unreadable) {
        Err(Error::input(format!("the colour of `{}` is no number", particle.name()))
            .with_help(how))
    } else if model.particles().iter().all(|it| it.details.color.is_none()) {
        Err(Error::input(format!("the model `{}` gives no particle a colour", model.name()))
            .with_help(how))
    } else {
        Ok(())
    }
}

/// The index of the leg by which this particle enters.
pub(super) fn index_of(model: &Model, particle: &Particle) -> Result<Option<Index>> {
    let (representation, name) = (particle.representation(), particle.name());
    match Index::of_incoming(representation) {
        None if representation != 1 => Err(Error::input(format!(
            "`{name}` has the colour {}, and only 1, 3, 6 and 8 are known",
            particle.color()
        ))),
        Some(index) if index != Index::Octet && model.antiparticle(particle).name() == name => Err(
            Error::input(format!("`{name}` is its own antiparticle, so its colour must be 1 or 8")),
        ),
        index => Ok(index),
    }
}

/// The texts, in which an index counts the vertex's legs from 1.
pub(crate) fn tensors_of(model: &Model, vertex: &Vertex) -> Result<Vec<String>> {
    let legs: Vec<Option<Index>> =
        model.legs(vertex).map(|it| index_of(model, it)).collect::<Result<_>>()?;
    let found = stated(model, vertex)
        .or_else(|| fixed_by_legs(&legs).map(|only| vec![only]))
        .or_else(|| of_plain_qcd(model, vertex));
    found.ok_or_else(|| {
        let own = match model.dialect() {
            Some(Dialect::Qgraf) => "its tensors as a property, as in color='f(1,2,3), d(1,2,3)'",
            Some(Dialect::Ufo) => "its `color`",
            _ => "its tensors, as in `Color={\"f(1,2,3)\", \"d(1,2,3)\"};`",
        };
        let other_way =
            if vertex.loops > 0 { ", or do without counter terms: countert=No" } else { "" };
        let whom = if is_declared(model, vertex) {
            "the vertex"
        } else {
            "the tree vertex with these legs"
        };
        Error::input(format!("the colour of {} is unknown", described(model, vertex))).with_help(
            format!("in the model, give {whom} {own}; an index is the place of a leg{other_way}"),
        )
    })
}

pub(super) fn compiled(model: &Model, vertex: &Vertex) -> Result<Vec<Tensor>> {
    let legs = Vec::from_iter(model.legs(vertex).map(|it| Index::of_incoming(it.representation())));
    let parse = |text: &String| {
        Tensor::parse(text, &legs).map_err(|error| {
            error.while_doing(format_args!(
                "in the colour tensor `{text}` of {}",
                described(model, vertex)
            ))
        })
    };
    tensors_of(model, vertex)?.iter().map(parse).collect()
}

fn described(model: &Model, vertex: &Vertex) -> String {
    let legs = Vec::from_iter(model.legs(vertex).map(Particle::name)).join(", ");
    let what = if vertex.loops > 0 { "counter term" } else { "vertex" };
    format!("the {what} {} [{legs}]", vertex.name)
}

fn is_declared(model: &Model, vertex: &Vertex) -> bool {
    model.vertices().as_ptr_range().contains(&std::ptr::from_ref(vertex))
}

/// An automatic counter term has all that the tree vertices with its legs state.
fn stated(model: &Model, vertex: &Vertex) -> Option<Vec<String>> {
    if is_declared(model, vertex) {
        return vertex.stated_colors();
    }
    let is_like = |tree: &&Vertex| {
        tree.loops == 0
            && tree.sorted_legs() == vertex.sorted_legs()
            && tree.paired_particles() == vertex.paired_particles()
            && (tree.family.is_none() || tree.pairs == vertex.pairs)
    };
    let mut all = Vec::new();
    for tree in model.vertices().iter().filter(is_like) {
        for text in tree.stated_colors().filter(|_| tree.legs == vertex.legs)? {
            if !all.contains(&text) {
                all.push(text);
            }
        }
    }
    Some(all).filter(|all| !all.is_empty())
}

/// The tensor, where these representations have only one.
fn fixed_by_legs(legs: &[Option<Index>]) -> Option<String> {
    use Index::{Antisextet, Antitriplet, Octet, Sextet, Triplet};
    const ONLY: [(&str, &[Index]); 9] = [
        ("Identity", &[Octet, Octet]),
        ("Identity", &[Triplet, Antitriplet]),
        ("Identity", &[Sextet, Antisextet]),
        ("T", &[Octet, Triplet, Antitriplet]),
        ("T6", &[Octet, Sextet, Antisextet]),
        ("K6", &[Sextet, Antitriplet, Antitriplet]),
        ("K6Bar", &[Antisextet, Triplet, Triplet]),
        ("Epsilon", &[Triplet; 3]),
        ("EpsilonBar", &[Antitriplet; 3]),
    ];
    if legs.iter().all(Option::is_none) {
        return Some("1".to_owned());
    }
    ONLY.iter().find_map(|(name, indices)| {
        let mut free = legs.to_vec();
        let mut take = |index: &Index| {
            let leg = free.iter().position(|it| *it == Some(*index))?;
            free[leg] = None;
            Some((leg + 1).to_string())
        };
        let labels: Vec<String> = indices.iter().map(&mut take).collect::<Option<_>>()?;
        free.iter().all(Option::is_none).then(|| format!("{name}({})", labels.join(",")))
    })
}

/// In plain QCD the only octets are a gluon and its ghost, and each of their vertices is there once.
fn of_plain_qcd(model: &Model, vertex: &Vertex) -> Option<Vec<String>> {
    let may_have_spin = |it: &Particle, twice| it.twice_spin().is_none_or(|own| own == twice);
    let is_gluon = |it: &Particle| {
        !it.kind.anticommutes()
            && model.antiparticle(it).name() == it.name()
            && may_have_spin(it, 2)
    };
    let is_ghost = |it: &Particle| {
        it.kind.anticommutes() && it.kind != ParticleKind::Majorana && may_have_spin(it, 0)
    };
    let census = |octets: Vec<&Particle>| {
        octets.into_iter().try_fold([0, 0], |[gluons, ghosts], it| match it.color() {
            8 if is_gluon(it) => Some([gluons + 1, ghosts]),
            8 if is_ghost(it) => Some([gluons, ghosts + 1]),
            _ => None,
        })
    };
    let is_twin = |other: &&Vertex| other.loops == 0 && other.sorted_legs() == vertex.sorted_legs();
    let is_plain = model.dialect() != Some(Dialect::Ufo)
        && matches!(
            census(model.particles().iter().filter(|it| it.color() == 8).collect())?,
            [1, 0 | 2]
        )
        && model.vertices().iter().filter(is_twin).count() == 1;
    match census(model.legs(vertex).collect()).filter(|_| is_plain)? {
        [3, 0] | [1, 2] => Some(vec!["f(1,2,3)".to_owned()]),
        [4, 0] if vertex.loops == 0 => Some(FOUR_GLUONS.map(str::to_owned).to_vec()),
        _ => None,
    }
}
