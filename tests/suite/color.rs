//! Colour in runs: published factors, selections, outputs and errors.

use std::collections::BTreeSet;

use fastrand::Rng;
use feyngrc::color::{Evaluator, Networks};
use feyngrc::{ColorPower, Generator, Graph, Model, Process, Switch};
use serde_json::Value;

use crate::color_matrices::{VERTICES, model_of, random_process};
use crate::common::{Folder, cases, collect, count, process};
use crate::parsers::{mutated, survives};

fn casimirs(reaction: &str, loops: u32) -> BTreeSet<String> {
    let mut process = process("qcd", reaction, loops);
    let mut evaluator = Evaluator::new(process.set(Switch::Opi, true)).unwrap();
    let of_graph = |graph: &Graph| {
        let terms = evaluator.structures(graph).unwrap().iter().flat_map(|it| it.terms());
        Vec::from_iter(terms.map(|it| it.casimirs.clone().unwrap_or("none".to_owned())))
    };
    collect(&process, of_graph).concat().into_iter().collect()
}

#[test]
fn self_energies_have_the_textbook_factors() {
    assert_eq!(Vec::from_iter(casimirs("g -> g", 1)), ["-CA", "CA", "TF"]);
    let two_loops = casimirs("q -> q", 2);
    assert!(
        ["CF^2", "CF^2-1/2*CF*CA", "TF*CF"].iter().all(|&it| two_loops.contains(it)),
        "{two_loops:?}"
    );
    // The crossed ladder is (C_F − C_A)(C_F − C_A/2) C_F. Higher invariants begin with d33 of two quark loops.
    let three_loops = casimirs("q -> q", 3);
    assert!(three_loops.contains("CF^3-3/2*CF^2*CA+1/2*CF*CA^2"), "{three_loops:?}");
    assert!(!casimirs("g -> g", 2).contains("none") && casimirs("g -> g", 3).contains("none"));
}

#[test]
fn the_basis_has_a_flow_for_each_permutation_that_leaves_no_gluon_alone() {
    let basis = |reaction| {
        let evaluator = Evaluator::new(&process("qcd", reaction, 0)).unwrap();
        Vec::from_iter(evaluator.basis().elements().map(str::to_owned))
    };
    assert_eq!(
        ["->", "g ->", "g g -> g g", "g g -> g g g g", "q -> q q"].map(|it| basis(it).len()),
        [1, 0, 9, 265, 0]
    );
    assert_eq!(
        BTreeSet::from_iter(basis("q g -> q g")),
        ["Identity(3,1)*Identity(2,4)", "T(2,4,3,1)", "T(4,2,3,1)"].map(String::from).into()
    );
}

/// Each graph's id, with its highest power of N and its quark loops.
fn powers(process: &Process) -> Vec<(String, Option<i32>, i32)> {
    let mut evaluator = Evaluator::new(process).unwrap();
    collect(process, |graph| {
        let terms = evaluator.structures(graph).unwrap().iter().flat_map(|it| it.terms());
        let power = terms.flat_map(|it| it.factor.coefficients()).map(|it| it.0).max();
        let colors = Vec::from_iter(graph.lines().map(|line| line.particle.unwrap().color()));
        let loops = graph
            .fermion_lines()
            .into_iter()
            .filter(|it| it.closed && it.lines.iter().all(|&line| colors[line] == 3));
        (graph.id(), power, loops.count() as i32)
    })
}

#[test]
fn selections_keep_what_the_factors_of_all_graphs_say() {
    let usual = [
        ("qcd", "g g -> g g", 2),
        ("qcd", "q -> q", 3),
        ("qcd", "->", 3),
        ("all", "g g -> A A", 1),
        ("all", "u d -> u d", 1),
    ];
    let usual = usual.map(|(model, reaction, loops)| (process(model, reaction, loops), false));
    let random = (0..cases(200))
        .map(|seed| (random_process(&mut Rng::with_seed(seed), seed % 4 == 0), seed % 4 == 0));
    let mut dropped = 0;
    for (process, has_epsilons) in
        usual.into_iter().chain(random).filter(|it| Evaluator::new(&it.0).is_ok())
    {
        let (all, ids) =
            (powers(&process), |selected: &Process| collect(selected, |graph| graph.id()));
        let nonzero = Vec::from_iter(all.iter().filter(|it| it.1.is_some()).map(|it| it.0.clone()));
        assert_eq!(ids(process.clone().set_drop_zero_color(true)), nonzero, "{process}");
        assert_eq!(count(process.clone().set_drop_zero_color(true)), nonzero.len() as u64);
        dropped += all.len() - nonzero.len();
        for with_loops in [false, true].into_iter().filter(|_| !has_epsilons) {
            let power = |it: &(String, Option<i32>, i32)| {
                it.1.map(|own| own + it.2 * i32::from(with_loops))
            };
            let highest = all.iter().filter_map(power).max().unwrap_or(0);
            for (asked, least) in
                [(ColorPower::Leading, highest), (ColorPower::AtLeast(highest - 1), highest - 1)]
            {
                let expected = Vec::from_iter(
                    all.iter().filter(|it| power(it) >= Some(least)).map(|it| it.0.clone()),
                );
                assert_eq!(
                    ids(process
                        .clone()
                        .set_color_power(Some(asked))
                        .set_quark_loop_power(with_loops)),
                    expected,
                    "{process}"
                );
            }
        }
    }
    assert!(dropped > 1000);
}

#[test]
fn the_four_loop_gluon_has_the_reference_zeros_and_few_networks() {
    let mut process = process("qcd", "g -> g", 4);
    assert_eq!(count(process.set(Switch::Opi, true).set_drop_zero_color(true)), 6484 - 337);
    assert_eq!(count(process.set_color_power(Some(ColorPower::Leading))), 3010);
    let networks = Networks::find(&[process.clone()], 2, &false.into()).unwrap();
    let names = BTreeSet::from_iter(networks.expressions().map(|it| it.0.to_owned()));
    let mut evaluator = Evaluator::new(&process).unwrap();
    let used = collect(&process, |graph| {
        Vec::from_iter(
            evaluator
                .structures(graph)
                .unwrap()
                .iter()
                .map(|it| it.network().trim_start_matches('-').to_owned()),
        )
    });
    assert_eq!(BTreeSet::from_iter(used.concat()), names);
    assert!(names.len() < 1000, "{}", names.len());
}

const RUN: &str = r#"--model qcd --process "g g -> q q-bar" --loops 2"#;

#[test]
fn threads_shards_pieces_and_a_process_file_give_the_same_bytes() {
    let folder = Folder::new();
    let flags = format!("{RUN} --colour --color-power leading --quark-loop-power");
    let whole = folder.run(&format!("grc {flags} --threads 1 --format jsonl -o -"));
    assert_eq!(folder.run(&format!("grc {flags} --threads 3 --format jsonl -o -")), whole);
    folder.write("in.prc", "Model=qcd; Process; Initial={g,g}; Final={q,q-bar}; Loop=2; OPI=No; Tadpole=Yes; extself=Yes;
        selfe=Yes; countert=No; Colour=Yes; ColorPower=Leading; QuarkLoopPower=Yes; Pend;");
    assert_eq!(folder.run("grc --format jsonl -o -"), whole);
    for shard in 1..=3 {
        folder.run(&format!("grc {flags} --shard {shard}/3 -o {shard}.part"));
    }
    assert_eq!(folder.run("grc merge 1.part 2.part 3.part --format jsonl -o -"), whole);
    folder.run("grc merge 1.part 2.part 3.part --split 100 -o a.jsonl");
    assert_eq!(folder.text("a.000002.jsonl").lines().nth(1), whole.lines().nth(101));
    let styled = folder.run(&format!("grc {flags} --style form-color -o -"));
    assert_eq!(folder.run("grc merge 1.part 2.part 3.part --style form-color -o -"), styled);
    for other in [
        "--color-power leading --quark-loop-power",
        "--color --color-power leading",
        "--color --drop-zero-color",
    ] {
        folder.run(&format!("grc {RUN} {other} --shard 3/3 -o other.part"));
        folder.fails("grc merge 1.part 2.part other.part", 2, &["other options"]);
    }
    let header: Value = serde_json::from_str(whole.lines().next().unwrap()).unwrap();
    assert!(header["processes"][0]["options"].as_str().unwrap().contains("ColorPower=2;"));
    assert_eq!(header["processes"][0]["color_basis"].as_array().unwrap().len(), 3);
}

#[test]
fn a_style_has_the_factors_with_no_flag() {
    let folder = Folder::new();
    folder.write("s", "<prologue>\n<diagram>\n<color> <color_casimirs><vertex_loop> [vertex_colors]<end>\n<epilogue>\n<exit>");
    folder.write("m", "[Q, q, -; color=(-3, 3)] [g, g, +; color=8] [Q, q, g]");
    let text = folder.run(r#"grc --model m --process "q -> q" --loops 1 --opi --style s -o -"#);
    assert_eq!(text, "((N*TF-N^-1*TF)*Identity(2,1)) ((CF)*Identity(2,1)) T(3,1,2) T(3,1,2)\n");
    let contact = folder.run(r#"grc --model qcd --process "g g -> g g" --opi --style s -o -"#);
    assert!((1..=3).all(|it| contact.contains(&format!("structure({it})*("))), "{contact}");
}

#[test]
fn what_is_unknown_is_an_error_that_says_what_to_add() {
    let folder = Folder::new();
    let fails = |model: &str, flags: &str, phrases: &[&str]| {
        folder.write("m", model);
        for output in [
            "-c --drop-zero-color",
            "--color -o a.jsonl",
            "--color --shard 1/1",
            "--style form-color",
        ] {
            folder.fails(&format!("grc --model m {flags} {output}"), 2, phrases);
        }
    };
    let (quarks, scattering) =
        ("[q, Q, -; color=3] [g, g, +; color=8] [Q, q, g]", r#"--process "q g -> q g""#);
    fails("[q, Q, -] [g, g, +] [Q, q, g]", scattering, &["gives no particle a colour", "color=3"]);
    fails(
        &format!("{quarks} [Q, q, g, g]"),
        scattering,
        &["vertex V2 [Q, q, g, g] is unknown", "color='f(1,2,3)"],
    );
    fails(&format!("[s, s, +; color=8] {quarks} [g, g, g]"), scattering, &["[g, g, g] is unknown"]);
    fails(
        &format!("{quarks} [g, g, g; color='f(1,2,2)']"),
        scattering,
        &["`f(1,2,2)` of the vertex V2", "leg 2"],
    );
    fails(&format!("{quarks} [Q, q, g; color='T(3,2,1)']"), scattering, &["do not fit"]);
    fails(&quarks.replace("=3", "=10"), scattering, &["has the colour 10"]);
    fails(quarks, &format!("{scattering} -a"), &["no colour"]);
    let contact = r#"--process "g g -> g g" --loops 1 --countert -c --drop-zero-color"#;
    folder.write("m", format!("{quarks} [g, g, g] [g, g, g, g]"));
    folder.fails(&format!("grc --model m {contact}"), 2, &["the counter term V3", "countert=No"]);
    folder.run(&format!("grc --model qcd {contact}"));
    folder.fails(
        r#"grc --model qcd --process "g g -> g g g g g g g" --color -o a.jsonl"#,
        2,
        &["9 lines of colour"],
    );
    folder.fails(&format!("grc {RUN} -c --drop-zero-color --verify"), 2, &["selection by colour"]);
    assert!(!folder.names().contains(&"a.jsonl".to_owned()));
    assert!(
        folder
            .remarks(&format!("grc {RUN} --color --quark-loop-power"))
            .matches("has no effect")
            .count()
            == 2
    );
}

#[test]
fn a_subprocess_whose_colour_vanishes_is_left_out() {
    let flags = r#"grc -c --model all --define "v = g A" --process "H -> v v" --loops 1 --opi"#;
    let lines = |more: &str| Folder::new().run(&format!("{flags} {more}")).lines().count();
    assert_eq!([lines(""), lines("--drop-zero-color"), lines("--color-power leading")], [3, 2, 2]);
}

#[test]
fn mutated_tensors_never_panic() {
    survives(3000, |rng| {
        let (legs, tensors) =
            rng.choice(Vec::from_iter(VERTICES.into_iter().filter(|it| !it.1.is_empty()))).unwrap();
        let mut tensors = tensors.to_owned();
        let digits = Vec::from_iter(tensors.match_indices(char::is_numeric).map(|it| it.0));
        let place = rng.choice(digits).unwrap();
        tensors.replace_range(place..=place, &rng.u8(..5).to_string());
        let tensors = if rng.bool() { mutated(&tensors, rng) } else { tensors };
        let model = Model::parse("m", &model_of(&[(legs, &tensors)]))?;
        let mut process = Process::new(&model, &Vec::from_iter(legs.split(',')), &[])?;
        Generator::with_threads(process.set_loops(0)?.set_drop_zero_color(true), 1)?
            .count()
            .map(drop)
    });
}
