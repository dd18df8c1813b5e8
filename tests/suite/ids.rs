//! A table keyed by id loses no term.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::cards;
use crate::cluster::run_shards;
use crate::common::{ALL, Case, Folder, block, cases, collect};
use crate::stored::with_fixtures;

fn ids(folder: &Folder, flags: &str) -> Vec<String> {
    let text = folder.run(&format!("grc {flags} --ids --format jsonl -o -"));
    let id =
        |line: &str| Some(serde_json::from_str::<Value>(line).unwrap()["id"].as_str()?.to_owned());
    text.lines().filter_map(id).collect()
}

#[test]
fn graphs_of_models_with_repeated_vertices_have_ids_of_their_own() {
    let mut checked = 0;
    for seed in 0..cases(300) {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, 4, 2);
        let statements =
            format!("{} {}", case.statements(), ALL.replace("countert=No", "countert=Yes"));
        let before = collect(&block(&case.model, &statements).unwrap(), |graph| graph.id());
        assert_eq!(BTreeSet::from_iter(&before).len(), before.len(), "seed {seed}");
        let mut twin = rng.choice(&case.theory.vertices).unwrap().clone();
        rng.shuffle(&mut twin.legs);
        case.theory.vertices.push(twin);
        let mut text = case.theory.mdl();
        if rng.bool() {
            text.insert_str(text.rfind("FName=").unwrap() + "FName=".len(), "twin");
        }
        let model = feyngrc::Model::parse("twins.mdl", &text).unwrap();
        let after = collect(&block(&model, &statements).unwrap(), |graph| graph.id());
        let distinct = BTreeSet::from_iter(&after);
        assert_eq!(distinct.len(), after.len(), "seed {seed}");
        assert!(before.iter().all(|id| distinct.contains(id)), "seed {seed}: an id has changed");
        checked += after.len() - before.len();
    }
    assert!(checked > 1000);
}

#[test]
fn r2_and_uv_terms_have_their_own_ids_in_every_run_and_from_parts() {
    let folder = cards::folder();
    let flags = |kind: &str| {
        format!("--model toy --process \"s -> s v\" --loops 1 --opi --counter-terms {kind}")
    };
    let [uv, r2, both] = ["uv", "r2", "both"].map(|kind| ids(&folder, &flags(kind)));
    assert_eq!(BTreeSet::from_iter(&both).len(), uv.len() + 1);
    assert_eq!(BTreeSet::from_iter(&both), uv.iter().chain(&r2).collect());
    folder.run(&format!("grc {} --shard 1/1 -o 1.part", flags("r2")));
    assert_eq!(ids(&folder, "merge 1.part"), r2);
}

/// A UFO with two vertices of four identical fermions, and a scalar that couples to them.
fn with_four_fermions() -> Folder {
    let folder = Folder::new();
    let pairings = ["Identity(2,1)*Identity(4,3)", "Identity(2,3)*Identity(4,1)"];
    let vertices: [(&str, &str, &[&str]); 3] = [
        ("V", "E e E e", &pairings),
        ("W", "e E e E", &["Identity(1,2)*Identity(3,4)"]),
        ("Y", "E e s", &["Identity(2,1)"]),
    ];
    folder.write_ufo("four", "e/E:2 s/s:1", &vertices);
    folder
}

/// The fixtures have the first digits of the ids that release 0.3.0 gave, some of them several times.
#[test]
fn of_graphs_that_shared_an_id_the_first_keeps_it_and_the_others_get_their_own() {
    let (folder, stored) = (with_four_fermions(), with_fixtures(&["release-0.3/ids"]));
    for (number, flags) in (1..).zip(stored.text("commands").lines()) {
        let (new, old) = (ids(&folder, flags), stored.text(&format!("{number}.txt")));
        assert_eq!(BTreeSet::from_iter(&new).len(), old.lines().count(), "{flags}");
        let mut seen = BTreeSet::new();
        for (new, old) in new.iter().zip(old.lines()) {
            assert_eq!(new.starts_with(old), seen.insert(old), "{flags}");
        }
        assert!(seen.len() < new.len(), "{flags}");
        let parts = run_shards(&folder, flags, 3);
        assert_eq!(ids(&folder, &format!("merge {parts}")), new, "{flags}");
        assert_eq!(ids(&folder, &format!("merge {parts} --graphs 2-")), new[1..], "{flags}");
        assert_eq!(ids(&folder, &format!("{flags} --threads 1")), new, "{flags}");
    }
}

#[test]
fn a_run_of_release_0_3_that_shared_ids_starts_afresh() {
    let (folder, stored) = (with_four_fermions(), with_fixtures(&["release-0.3/ids"]));
    for name in ["a.jsonl.zst.resume", "a.jsonl.zst.partial"] {
        folder.write(name, stored.bytes(name));
    }
    let command = r#"grc --model four --process "e -> e" --loops 4 --ids -o a.jsonl.zst"#;
    assert!(folder.remarks(command).contains("`shared-ids`"));
    assert!(folder.path("a.jsonl.zst.partial.set-aside").exists());
}
