//! The search with shortcuts against the one without, on processes too large for the naive generator.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;

use fastrand::Rng;
use feyngrc::{Bound, Count, Generator, Model, Process};

use crate::brute_force::random_demands;
use crate::cluster::run_shards;
use crate::common::{ALL, Case, Folder, block, cases, count, process, yes_no};

const MOST_GRAPHS: u64 = 20_000;

/// How many graphs there are, and a hash of all of them in their order.
fn listing(generator: &Generator) -> (u64, u64) {
    let mut hasher = DefaultHasher::new();
    let seen = generator.for_each(|graph| {
        (graph.topology(), graph.sfactor(), graph.multiplicity()).hash(&mut hasher);
        for line in graph.lines() {
            (line.from, line.to, line.particle.map(|it| it.name())).hash(&mut hasher);
        }
        for node in graph.nodes() {
            node.vertex.map(|it| it.name()).hash(&mut hasher);
        }
        ControlFlow::Continue(())
    });
    (seen.unwrap(), hasher.finish())
}

fn compare(process: &Process, context: &str) -> u64 {
    let Ok(quick) = Generator::with_threads(process, 2) else { return 0 };
    let graphs = quick.count().unwrap();
    if graphs > MOST_GRAPHS {
        return 0;
    }
    let expected = listing(&Generator::with_threads(process, 1).unwrap().exhaustive());
    assert_eq!((graphs, listing(&quick)), (expected.0, expected), "{context}");
    graphs
}

#[test]
fn shortcuts_keep_the_graphs_of_random_processes_and_their_order() {
    let graphs = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let (case, assigned, expand) = (Case::random(rng, 6, 2), rng.u8(..6) > 0, rng.u8(..5) > 0);
        let statements = format!(
            "{} {} countert=No; Expand={};",
            case.statements(),
            random_demands(rng, &case, assigned),
            yes_no(expand)
        );
        let context = format!("seed {seed}\n{}{statements}", case.theory.mdl());
        block(&case.model, &statements)
            .map_or(0, |mut process| compare(process.set_assigned(assigned), &context))
    };
    assert!((0..cases(400)).map(graphs).filter(|&graphs| graphs > 20).count() > 40);
}

#[test]
fn each_shortcut_gives_the_exhaustive_count_whole_and_in_shards() {
    let folder = Folder::new();
    for flags in [
        r#"-a --model phi34 --process "phi -> phi" --loops 5"#,
        r#"-a --model phi3 --process "->" --loops 7"#,
        r#"-a --model phi4 --process "->" --loops 8"#,
        r#"--model qcd --process "g g -> g g g g g g""#,
        r#"--model qcd --process "g -> g" --loops 5 --opi"#,
        r#"--model qcd --process "g -> g" --loops 5 --opi --fermion-loops 4"#,
        r#"--model qed --process "e- -> e- A" --loops 5 --opi --fermion-loops 0"#,
        r#"--model qed --process "e- e+ -> A A A A A A""#,
        r#"--model all --process "e- e+ -> u u-bar d d-bar c c-bar""#,
        r#"--model all --process "e- e+ -> mu- mu+" --loops 2 --fermion-loops 2"#,
        r#"--model all --process "e- e+ -> W+ W-" --loops 2 --filter onshell,notadpole --expand=no"#,
    ] {
        let exhaustive = folder.run(&format!("grc -c --stats {flags}"));
        let expected = exhaustive.split(',').next().unwrap().to_owned() + "\n";
        assert_eq!(folder.run(&format!("grc -c {flags}")), expected, "{flags}");
        for shard in 1..=3 {
            folder.run(&format!("grc -c {flags} --shard {shard}/3 -o {shard}.part"));
        }
        assert_eq!(folder.run("grc merge 1.part 2.part 3.part"), expected, "{flags}");
    }
}

#[test]
fn a_count_follows_one_order_of_like_legs_unless_a_selection_names_them() {
    let (gluon, named) = (&["g"][..], &[1, 3][..]);
    let channel = |particles| Count::Channel { legs: named, particles };
    let counts = [channel(&[]), channel(gluon), Count::LegVertices(named), Count::Chords(gluon)];
    for (reaction, loops) in [("g g -> g g", 2), ("g q -> g q g", 1), ("q q -> q q g g", 0)] {
        let all = process("qcd", reaction, loops);
        let graphs = compare(&all, reaction);
        for count in counts {
            let [with, without] = [Process::require, Process::forbid].map(|select| {
                compare(select(&mut all.clone(), count, Bound::exactly(1)).unwrap(), reaction)
            });
            assert!(graphs > 0 && with + without == graphs, "{reaction}: {count:?}");
        }
    }
}

#[test]
fn graphs_copied_for_another_order_of_like_legs_are_those_that_an_assignment_gives() {
    let graphs = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, 3, 2);
        // A particle that comes in and one that goes out as its antiparticle are like legs too.
        let Some(&leg) = rng.choice(&case.incoming()) else { return 0 };
        let more = rng.usize(1..3);
        case.initial.extend([leg].repeat(more));
        case.outgoing.extend([rng.choice([leg, case.theory.anti(leg)]).unwrap()].repeat(more));
        case.loops = case.loops.min(1);
        let statements = format!("{} {}", case.statements(), random_demands(rng, &case, true));
        let context = format!("seed {seed}\n{}{statements}", case.theory.mdl());
        block(&case.model, &statements).map_or(0, |process| compare(&process, &context))
    };
    assert!((0..cases(300)).map(graphs).filter(|&graphs| graphs > 50).count() > 30);
}

#[test]
fn long_listings_with_like_legs_are_the_exhaustive_ones_whole_and_in_shards() {
    let folder = Folder::new();
    for flags in [
        r#"--model qcd --process "g g -> g g" --loops 3 --filter onshell,notadpole"#,
        r#"--model qcd --process "q q -> q q g g" --loops 1 --countert"#,
        r#"--model qcd --process "g g -> g g g" --loops 2 --opi --symmetrize initial"#,
        r#"--model qed --process "A A -> A A" --loops 4 --opi --fermion-loops 2"#,
        r#"--model all --process "Z Z -> W+ W- Z" --loops 1 --opi"#,
    ] {
        folder.run(&format!("grc {flags} --stats -o all.grf"));
        folder.run(&format!("grc {flags} --threads 3 -o quick.grf"));
        folder.run(&format!("grc merge {} -o merged.grf", run_shards(&folder, flags, 3)));
        let [all, others @ ..] = ["all.grf", "quick.grf", "merged.grf"].map(|it| folder.bytes(it));
        assert!(all.len() > 100_000 && others.iter().all(|other| *other == all), "{flags}");
    }
}

#[test]
fn a_topology_with_no_choice_is_filled_as_the_assignment_would_fill_it() {
    for (model, reaction, loops) in [("phi34", "phi -> phi", 4), ("qcd", "g g -> g g g g", 0)] {
        for symmetrize in ["", "Symmetrize=Final;"] {
            let (initial, outgoing) = reaction.split_once(" -> ").unwrap();
            let statements = format!(
                "Initial={{{initial}}}; Final={{{outgoing}}}; Loop={loops}; OPI=No; {ALL} {symmetrize}"
            );
            assert!(compare(&block(&Model::load(model).unwrap(), &statements).unwrap(), model) > 0);
        }
    }
}

#[test]
fn remembered_counts_of_trees_add_up_to_the_double_factorial() {
    let expected: u64 = (1..=2 * 10 - 5).step_by(2).product();
    assert_eq!(count(&process("phi3", &format!("->{}", " phi".repeat(10)), 0)), expected);
}

#[test]
fn quenched_vertex_graphs_are_counted_and_listed_in_their_known_numbers() {
    for (loops, expected) in (1..).zip([1, 6, 50, 518, 6354]) {
        let statements =
            format!("Initial=e-; Final={{e-, A}}; Loop={loops}; OPI=Yes; FermionLoops=0; {ALL}");
        assert_eq!(
            compare(&block(&Model::load("qed").unwrap(), &statements).unwrap(), ""),
            expected
        );
    }
}

#[test]
fn open_fermion_lines_of_several_flavours_cover_the_same_graphs() {
    let model = "[e, E, -] [m, M, -] [n, n, -] [a, a, +] [s, s, +] [E, e, a] [M, m, a]";
    for more in ["", "[E, e, s]", "[n, n, a]", "[M, e, s] [E, m, s]", "[E, e, a, a]"] {
        let model = Model::parse("m", &format!("{model} {more}")).unwrap();
        for reaction in [
            "e E -> e E",
            "e m -> e m a",
            "e e -> e e",
            "e -> e",
            "a -> a",
            "e -> m",
            "e E -> m M",
            "n -> n",
        ] {
            for options in ["", "OPI=Yes;", "Symmetrize=Final;", "Exclude=m;"] {
                let (initial, outgoing) = reaction.split_once(" -> ").unwrap();
                let statements = format!(
                    "Initial={{{initial}}}; Final={{{outgoing}}}; Loop=2; FermionLoops=0; {ALL} {options}"
                );
                let statements =
                    if options.contains("OPI") { statements } else { statements + "OPI=No;" };
                compare(&block(&model, &statements).unwrap(), &format!("{more} {statements}"));
            }
        }
    }
}

#[test]
fn charged_lines_on_bare_topologies_count_the_graphs_that_are_listed() {
    let graphs = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let parts = ["[e, E, -] [E, e, a]", "[m, M, -] [M, m, a]", "[s, S, +] [S, s, a]"];
        let parts = [&parts[..rng.usize(1..=3)], &["[a, a, a]", "[a, a, a, a]", "[a, a, a, a, a]"]]
            .concat();
        let kept = parts.iter().enumerate().filter(|&(place, _)| place == 0 || rng.u8(..4) > 0);
        let (particles, vertices): (Vec<_>, Vec<_>) = kept
            .map(|(_, it)| {
                it.split_once("] ")
                    .map_or((String::new(), *it), |(own, vertex)| (format!("{own}]"), vertex))
            })
            .unzip();
        let model = format!("[a, a, +] {} {}", particles.join(" "), vertices.join(" "));
        let reactions = [
            ("", "", 4),
            ("a", "", 3),
            ("a", "a", 3),
            ("a, a", "a, a", 2),
            ("e", "e", 3),
            ("e, E", "a", 2),
            ("e, e", "e, e", 2),
            ("e, E", "m, M, a", 1),
        ];
        let (initial, outgoing, most_loops) = rng.choice(reactions).unwrap();
        let options = rng.choice(["OPI=Yes;", "OPI=No;", "OPI=No; Symmetrize=Final;"]).unwrap();
        let loops = most_loops + 1 - rng.u8(..2);
        let statements =
            format!("Initial={{{initial}}}; Final={{{outgoing}}}; Loop={loops}; {ALL} {options}");
        let process = block(&Model::parse("m", &model).unwrap(), &statements);
        process.map_or(0, |process| compare(&process, &format!("{model} {statements}")))
    };
    assert!((0..cases(200)).map(graphs).filter(|&graphs| graphs > 50).count() > 60);
}
