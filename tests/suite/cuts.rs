//! Cuts of forward graphs: against the naive generator and the sum rule, and through every step of a run.

use std::collections::BTreeMap;

use fastrand::Rng;
use feyngrc::{Generator, Graph};
use serde_json::Value;

use crate::brute_force::as_naive;
use crate::common::{Case, Folder, block, cases, collect, yes_no};
use crate::naive::cuts::{Description, Wanted};
use crate::naive::definitions::passes;
use crate::naive::theory::Theory;
use crate::naive::{self};
use crate::stored::with_fixtures;

const HIGGS: &str = r#"--model heft --process "g g -> g g" --loops 2 --order HIG=2,QED=0 --exclude c,t,d,s,b --tadpole=no --extself=no --cut "h g* u* u~* ghG* ghG~*""#;
/// From trying every set of vertices, in MadGraph's model.
const HIGGS_COUNT: &str = "process 1: 1225 graphs, 1515 cuts\n";

fn described(graph: &Graph) -> Vec<Description> {
    let mut all = Vec::from_iter(graph.cuts().iter().map(|cut| {
        let id = |name: &str| name[1..].parse().unwrap();
        let lines =
            cut.lines.iter().map(|it| (it.particle.map_or(0, |it| id(it.name())), it.raised));
        let mut lines = Vec::from_iter(lines);
        lines.sort_unstable();
        (lines, cut.loops)
    }));
    all.sort();
    all
}

#[test]
fn random_cuts_agree_with_the_naive_generator_and_the_sum_rule() {
    let (mut pairs, mut majoranas, mut verified) = (0, 0, 0);
    for seed in 0..cases(1500) {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, 4, 2);
        case.initial =
            Vec::from_iter((0..rng.usize(1..3)).map(|_| rng.usize(..case.theory.particles.len())));
        case.outgoing.clone_from(&case.initial);
        rng.shuffle(&mut case.outgoing);
        case.loops = 3 - case.initial.len() as u32 - u32::from(rng.u8(..5) == 0);
        let wanted = Wanted::random(rng, &case.theory, case.loops);
        let (assigned, [tadpoles, on_legs, counter_terms]) =
            (rng.u8(..8) > 0, [(); 3].map(|()| rng.bool()));
        let options = [tadpoles, on_legs, counter_terms].map(yes_no);
        let statements = format!(
            "{} {} Tadpole={}; extself={}; countert={};",
            case.statements(),
            wanted.statement(),
            options[0],
            options[1],
            options[2]
        );
        let (mut theory, mut incoming) = (case.theory.clone(), case.incoming());
        theory.vertices.retain(|vertex| vertex.loops == 0);
        if counter_terms {
            let weight = incoming.len() as i32 - 2 + 2 * case.loops as i32;
            theory.vertices.extend(naive::counter_terms(&case.theory, case.loops, weight));
        }
        if !assigned {
            theory = Theory::of_kinds(&theory.vertices);
            incoming.fill(0);
        }
        let all = naive::generate(&theory, &theory.vertices, &incoming, case.loops).into_keys();
        let all = all.filter(|it| {
            (tadpoles || passes(it, &theory, "notadpole"))
                && (on_legs || passes(it, &theory, "onshell"))
        });
        let mut expected =
            BTreeMap::from_iter(all.map(|it| (it.clone(), wanted.cuts(&it, assigned))));
        expected.retain(|_, cuts| !cuts.is_empty());

        let context =
            format!("seed {seed}, assigned {assigned}\n{}{statements}", case.theory.mdl());
        let mut process = block(&case.model, &statements).unwrap();
        process.set_assigned(assigned);
        let found = collect(&process, |it| (as_naive(it, &theory).canonical().0, described(it)));
        assert_eq!(found.len(), expected.len(), "{context}");
        assert_eq!(BTreeMap::from_iter(found), expected, "{context}");
        let (cuts, generator) =
            (expected.values().flatten(), Generator::with_threads(&process, 1).unwrap());
        assert_eq!(generator.count_cuts().unwrap(), cuts.clone().count() as u64, "{context}");
        if let Ok(sums) = generator.verify() {
            assert!(sums.passed(), "{sums}\n{context}");
            verified += usize::from(!expected.is_empty());
        }
        assert_eq!(generator.exhaustive().count().unwrap(), expected.len() as u64, "{context}");
        pairs += cuts.clone().count();
        majoranas +=
            cuts.filter(|it| it.0.iter().any(|it| theory.particles[it.0].0 == "Majorana")).count();
    }
    assert!(pairs > 10_000 && majoranas > 300 && verified > 200, "{pairs} {majoranas} {verified}");
}

#[test]
fn shards_pieces_and_threads_give_the_same_cuts() {
    let folder = Folder::new();
    assert_eq!(folder.run(&format!("grc {HIGGS} --threads 1 -o whole.jsonl")), HIGGS_COUNT);
    for shard in 1..=3 {
        folder.run(&format!("grc {HIGGS} --threads 3 --shard {shard}/3 -o {shard}.part"));
    }
    assert_eq!(folder.run("grc merge 1.part 2.part 3.part -o merged.jsonl"), HIGGS_COUNT);
    assert_eq!(folder.text("merged.jsonl"), folder.text("whole.jsonl"));
    assert_eq!(folder.run(&format!("grc {HIGGS} --split 500 -o piece.grf")), HIGGS_COUNT);
    folder.run(&format!("grc {HIGGS} -o whole.grf"));
    let read = feyngrc::grf::Graphs::open(folder.path("whole.grf"), None).unwrap();
    assert_eq!(read.map(|it| it.unwrap().view(|it| it.cuts().len())).sum::<usize>(), 1515);
    assert_eq!(folder.text("whole.grf").matches("\nCut={").count(), 1515);
}

#[test]
fn parts_with_cuts_of_release_0_3_merge() {
    let folder = with_fixtures(&["release-0.3", "release-0.3/config"]);
    let counts = folder.run("grc merge jets.1.part jets.2.part -o merged.jsonl");
    assert_eq!(counts, "process 1: 3 graphs, 10 cuts\n");
    folder.run("grc jets.prc --families config -o fresh.jsonl");
    assert_eq!(folder.text("merged.jsonl"), folder.text("fresh.jsonl"));
}

#[test]
fn the_momenta_of_a_cut_add_up_to_the_initial_ones_in_its_families() {
    let folder = Folder::new();
    folder.run(&format!("grc families {HIGGS} --crossings"));
    assert!(folder.text("config/integralfamilies.yaml").contains("cut_propagators: ["));
    folder.run(&format!("grc {HIGGS} --families config -o a.jsonl"));
    let text = folder.text("a.jsonl");
    let records: Vec<Value> = text.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let (items, mut terms) = (|value: &Value| value.as_array().cloned().unwrap_or_default(), 0);
    let families = items(&records[0]["families"]);
    for graph in &records[1..] {
        for (place, cut) in items(&graph["cuts"]).iter().enumerate() {
            let lines = items(&cut["lines"]).into_iter().zip(items(&cut["directions"]));
            for (name, total) in [("p1", 1), ("p2", 1), ("k1", 0), ("k2", 0)] {
                let share = |(line, sign): (Value, Value)| {
                    let momentum = &graph["lines"][line.as_u64().unwrap() as usize]["momentum"];
                    sign.as_i64().unwrap() * momentum[name].as_i64().unwrap_or(0)
                };
                assert_eq!(lines.clone().map(share).sum::<i64>(), total, "{graph}");
            }
            for term in items(&graph["integrals"]).iter().filter(|it| it["cut"] == place) {
                let Some(family) = families.iter().find(|it| it["name"] == term["family"]) else {
                    continue;
                };
                let places = items(&family["cut_propagators"]);
                assert_eq!(places.len(), if lines.len() > 1 { lines.len() } else { 0 }, "{graph}");
                assert!(
                    places.iter().all(|it| term["powers"][it.as_u64().unwrap() as usize - 1] != 0)
                );
                assert!(
                    [[1, 2, 3, 4], [2, 1, 4, 3]].iter().any(|it| items(&term["crossing"]) == it)
                );
                terms += 1;
            }
        }
    }
    assert!(terms > 1000, "{terms}");
}

#[test]
fn a_default_never_loses_real_emission_and_a_choice_must_be_meant() {
    let folder = Folder::new();
    let file = |more: &str| {
        format!("Model=qcd; Process; Initial=g; Final=g; Loop=2; countert=No; {more} Pend;")
    };
    let all = folder.run(
        r#"grc -c --model qcd --process "g -> g" --loops 2 --tadpole=no --extself=no --cut *"#,
    );
    for (statements, flags) in
        [("Cut=\"*\";", ""), ("", "--cut *"), ("selfe=No;", "--cut * --selfe")]
    {
        folder.write("in.prc", file(statements));
        assert_eq!(folder.run(&format!("grc -c {flags}")), all);
        assert!(!folder.remarks(&format!("grc -c {flags}")).contains("warning"));
    }
    for (statements, flags, word) in [
        ("selfe=No; Cut=\"*\";", "", "real emission"),
        ("Cut=\"*\"; selfe=No;", "", "real emission"),
        ("selfe=No;", "--cut *", "real emission"),
        ("", "--cut * --selfe=no", "real emission"),
        ("Filter=skeleton;", "--cut *", "real emission"),
    ] {
        folder.write("in.prc", file(statements));
        folder.fails(&format!("grc -q -c {flags}"), 2, &[word]);
    }
}

#[test]
fn options_that_would_spoil_a_rate_are_refused() {
    let folder = Folder::new();
    let moller = r#"--model qed --process "e- e- -> e- e-" --loops 1 --opi --symmetrize final"#;
    folder.fails(&format!(r#"grc families {moller} --cut "e- e-; partial""#), 2, &["--symmetrize"]);
    folder.fails(&format!("grc -c {moller} --relation p3=p1 --drop-poles"), 2, &["--symmetrize"]);
    let gluon =
        r#"grc amplitudes --model sm --process "g -> g" --loops 1 --legs -Q2,-Q2 --flavors nf=u,d"#;
    folder.fails(&format!(r#"{gluon} --cut "u u~""#), 2, &["alike"]);
    folder.run(&format!(r#"{gluon} --cut "u | d u~|d~""#));
    let top =
        r#"grc families --model sm --process "t -> t" --loops 1 --cut "b W+|G+" --mass W+=M2"#;
    folder.run(top);
    folder.write("config/feyngrc.json", "{");
    folder.fails(&format!("{top} --families config -o other"), 2, &["feyngrc.json is damaged"]);
}

#[test]
fn bad_cuts_get_their_cause() {
    let folder = Folder::new();
    for (flags, cause) in [
        (r#"--process "g g -> q q~" --cut g*"#, "forward"),
        (r#"--process "g -> g" --cut top"#, "unknown particle"),
        (r#"--process "g -> g" --cut "; amputated""#, "name the particles"),
        (r#"--process "g -> g" --cut "g*; amputate""#, "amputated"),
        (r#"--process "g -> g" --cut "g*; lines>2""#, "lines>=2"),
        (r#"--process "g -> g" --cut "g*; loops=1""#, "loops=2,0"),
        (r#"--process "g -> g" --cut g* --expand=no"#, "blobs"),
        (r#"--process "g -> g" --cut "g*; disconnected" --verify"#, "no sum rule"),
    ] {
        folder.fails(&format!("grc -c --model qcd --loops 1 {flags}"), 2, &[cause]);
    }
}
