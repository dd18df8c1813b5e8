//! A table keyed by id loses no term.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::cards;
use crate::common::{ALL, Case, Folder, block, cases, collect};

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
        if BTreeSet::from_iter(&before).len() < before.len() {
            let repeats = |it: &feyngrc::Error| it.to_string().contains("repeats an earlier one");
            assert!(case.model.warnings().iter().any(repeats), "seed {seed}");
            continue;
        }
        let mut twin = rng.choice(&case.theory.vertices).unwrap().clone();
        rng.shuffle(&mut twin.legs);
        case.theory.vertices.push(twin);
        let mut text = case.theory.mdl();
        text.insert_str(text.rfind("Vend;").unwrap(), "FName=twin; ");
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

#[test]
fn a_graph_that_is_listed_twice_keeps_its_id_and_gets_a_warning() {
    let folder = Folder::new();
    let pairings = ["Identity(2,1)*Identity(4,3)", "Identity(2,3)*Identity(4,1)"];
    folder.write_ufo("four", "e/E:2", &[("V", "E e E e", &pairings)]);
    let flags = "--model four --process \"e e -> e e\" --symmetrize final";
    let found = ids(&folder, flags);
    assert!(found.len() == 2 && found[0] == found[1]);
    assert!(folder.remarks(&format!("grc -q {flags} --ids -o a.jsonl")).contains("listed twice"));
    assert_eq!(folder.remarks(&format!("grc -q {flags} -o a.jsonl")), "");
}
