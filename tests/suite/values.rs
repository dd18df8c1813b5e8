//! Ids, graphs that are kept or read back, and models made by a program.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use feyngrc::{
    Context, Job, Model, ModelEditor, NewParticle, OwnedGraph, ParticleKind, Process, grf,
};

use crate::common::{Folder, cases, collect, process};
use crate::formats::{random_process, written};

fn ids(process: &Process) -> BTreeSet<String> {
    collect(process, |graph| graph.id()).into_iter().collect()
}

/// Users store ids, so these must never change. The Python tests compute ids from the manual's words.
#[test]
fn known_ids_stay() {
    let known = [
        (
            process("qed", "A -> A", 1).set(feyngrc::Switch::Opi, true).clone(),
            "951e7b8391b04e123e0687e737d2d7de",
        ),
        (
            process("qcd", "g g -> g g", 0),
            "1316f77584594d38fae50fbc261c3a3a 69ae5bf63dc5ef961c2dda90f64ba18a \
             9048d106d497627a3c8412e26f5c0286 dba0ba6c1dae48d8a2aab5f8393b59d8",
        ),
        (
            process("phi34", "->", 2),
            "2641f414f3d92c022578ad41e38e646d 597b963b6a3b5f3d7bdf8de28e079bd3 \
             b33b4a16e1c1986d356286cd092e8eb2",
        ),
        (
            process("phi3", "phi -> phi", 1).set_assigned(false).clone(),
            "764c9e0d6a1b716c60333c4b505c03c8 fad95f636bac84efad77e68c3fd075d6",
        ),
    ];
    let found = known.each_ref().map(|(process, _)| Vec::from_iter(ids(process)).join(" "));
    assert_eq!(found, known.map(|(_, ids)| ids));
}

/// Another order of the model changes the numbering of graphs, nodes and lines.
#[test]
fn ids_do_not_depend_on_the_order_of_a_model() {
    let particles = ["[q, Q, -]", "[g, g, +]", "[c, C, -]"];
    let vertices = ["[Q, q, g]", "[g, g, g, g]", "[C, c, g]", "[g, g, g]"];
    let forward = [&particles[..], &vertices[..]].concat().join("\n");
    let backward =
        particles.iter().rev().chain(vertices.iter().rev()).copied().collect::<Vec<_>>().join("\n");
    for (reaction, loops) in [("q -> q g", 2), ("->", 4)] {
        let [one, other] = [&forward, &backward].map(|text| {
            let mut process =
                Process::parse(&Model::parse("qcd", text).unwrap(), reaction).unwrap();
            collect(process.set_loops(loops).unwrap(), |graph| graph.id())
        });
        assert!(one != other && BTreeSet::from_iter(&one) == BTreeSet::from_iter(&other));
        assert_eq!(BTreeSet::from_iter(&one).len(), one.len());
    }
}

#[test]
fn graphs_read_back_or_unpacked_are_the_generated_ones() {
    let folder = Folder::new();
    let facts = |graph: &OwnedGraph| {
        graph.view(|it| {
            (
                it.id(),
                it.number(),
                it.sfactor(),
                Vec::from_iter(it.lines().map(|line| line.momentum)),
            )
        })
    };
    let mut compared = 0;
    for process in (0..cases(60)).map(random_process) {
        let mut kept = Vec::new();
        let keep = |graph| {
            kept.push(graph);
            if kept.len() < 300 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        Job::new(vec![process.clone()]).for_each(|_| {}, keep).unwrap();
        folder.write("a.grf", written(&process, "a.grf"));
        let read = grf::Graphs::open(folder.path("a.grf"), Some(process.model().clone())).unwrap();
        assert_eq!(
            Vec::from_iter(read.take(300).map(|graph| facts(&graph.unwrap()))),
            Vec::from_iter(kept.iter().map(facts)),
            "{}",
            process.options()
        );
        if let Some(last) = kept.last() {
            let context = Context::from_bytes(&last.context().to_bytes()).unwrap();
            assert_eq!(
                facts(&OwnedGraph::from_bytes(context, &last.to_bytes()).unwrap()),
                facts(last)
            );
        }
        compared += kept.len();
    }
    assert!(compared > 500);
}

#[test]
fn an_edited_model_gives_the_graphs_of_the_stated_one() {
    let mut editor = ModelEditor::new("own");
    let mut electron = NewParticle::new("electron", ParticleKind::Fermion);
    electron.antiparticle = Some("positron".to_owned());
    editor
        .add_particle(&electron)
        .unwrap()
        .add_particle(&NewParticle::new("photon", ParticleKind::Vector))
        .unwrap();
    assert!(editor.add_particle(&electron).is_err());
    editor.add_vertex(&["positron", "electron", "photon"], &[("QED", 1)], 0, None).unwrap();
    assert!(editor.add_vertex(&["electron", "photon", "photon"], &[("QED", 1)], 0, None).is_err());
    let mut own = Process::parse(&editor.finish().unwrap(), "photon -> photon").unwrap();
    assert_eq!(ids(own.set_loops(3).unwrap()), ids(&process("qed", "A -> A", 3)));

    let mut editor = Model::load("qcd").unwrap().edit().unwrap();
    editor.remove_particles(&["q"]).unwrap();
    let mut pure = Process::parse(&editor.finish().unwrap(), "g -> g").unwrap();
    assert_eq!(
        ids(pure.set_loops(2).unwrap()),
        ids(process("qcd", "g -> g", 2).set_excluded(&["q"]).unwrap())
    );
}
