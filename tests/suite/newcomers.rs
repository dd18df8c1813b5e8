//! The built-in Standard Model, the usual names, and models that include others or are saved.

use feyngrc::{Graph, Model, ModelOptions, NewParticle, ParticleKind, Process};

use crate::common::{Folder, collect, count, process};

#[test]
fn usual_spellings_name_the_same_particles_in_each_model() {
    let spellings: [(&[&str], [&str; 2]); 6] = [
        (&["u~", "ubar", "anti-u", "-2"], ["u~", "u-bar"]),
        (&["gamma", "γ", "a", "photon", "22"], ["a", "photon"]),
        (&["ve", "nu_e", "12"], ["ve", "nu-e"]),
        (&["h", "higgs", "25"], ["H", "Higgs"]),
        (&["e⁺", "positron", "-11"], ["e+", "positron"]),
        (&["mu", "μ⁻"], ["mu-", "muon"]),
    ];
    for (place, model) in ["sm", "all"].map(|name| Model::load(name).unwrap()).iter().enumerate() {
        for (names, meant) in spellings {
            for name in names {
                let found = model.particle(name).unwrap().name();
                assert_eq!(found, model.particle(meant[place]).unwrap().name(), "{name}");
            }
        }
        assert!(model.particle("g~").is_err() && model.particle("u~~").is_err());
    }
}

#[test]
fn a_models_own_name_beats_a_usual_one() {
    let text = "Order={G}; Particle=a; Antiparticle=Particle; PType=Scalar; Pend;
        Particle=photon; Antiparticle=Particle; PType=Vector; Pend; Vertex={a,a,a}; G=1; Vend; Mend;";
    let model = Model::parse("m", text).unwrap();
    assert_eq!(model.particle("a").unwrap().name(), "a");
    assert_eq!(model.particle("gamma").unwrap().name(), "photon");
}

#[test]
fn mistakes_point_to_what_is_right() {
    let folder = Folder::new();
    let fails = |flags: &str, phrase| folder.fails(&format!("grc -c {flags}"), 2, &[phrase]);
    fails(
        r#"--model sm --process "g g -> jet""#,
        "`grc models sm` lists the particles, and --define",
    );
    fails(r#"--model all --process "g g -> H" --order QED=1"#, "calls it `ELWK`");
    fails(r#"--model all --process "g g -> H" --loops 1 --counter-terms uv"#, "--countert");
    for command in ["grc -c", "grc families"] {
        let note =
            |reaction| folder.remarks(&format!(r#"{command} --model sm --process "{reaction}""#));
        assert!(note("g g -> H").contains("--loops 1 has some"));
        assert!(!note("e- -> mu- a").contains("--loops 1"));
    }
}

#[test]
fn flags_may_stand_before_a_subcommand() {
    let folder = Folder::new();
    let flags = r#"--model qed --process "A -> A" --loops 2 --opi"#;
    let families = folder.run(&format!("grc -q --threads 1 families {flags}"));
    assert_eq!(families, folder.run(&format!("grc families {flags}")));
    folder.run(&format!("grc {flags} --shard 1/1 -o a.part"));
    assert_eq!(folder.run("grc --threads 4 merge a.part"), "process 1: 3 graphs\n");
}

#[test]
fn a_file_wins_over_a_built_in_model_and_may_include_it() {
    let folder = Folder::new();
    let count =
        |model: &str| folder.run(&format!(r#"grc -c --model {model} --process "H -> g g""#));
    assert_eq!([count("sm"), count("heft")], ["process 1: 0 graphs\n", "process 1: 1 graphs\n"]);
    folder.write("sm.mdl", "Include=sm; Order={X}; Vertex={g,g,H}; X=1; Vend; Mend;");
    assert_eq!([count("sm"), count("heft")], ["process 1: 1 graphs\n"; 2]);
    folder.write("one.mdl", "Include=two; Mend;");
    folder.write("two.mdl", "Include=one; Mend;");
    folder.fails("grc models one", 2, &["circle"]);
}

#[test]
fn a_card_switches_masses_and_mixing_on() {
    let folder = Folder::new();
    folder.write("card.dat", "Block MASS\n 11 5.11e-4\n 5 0\nBlock WOLFENSTEIN\n 1 0.2253\n");
    let mut options = ModelOptions::default();
    options.restriction = Some(folder.path("card.dat"));
    let models = [Model::load("sm").unwrap(), Model::load_with("sm", &options).unwrap()];
    for (reaction, expected) in
        [("H -> e+ e-", [0, 1]), ("H -> b b~", [1, 0]), ("W+ -> u s~", [0, 1])]
    {
        let trees =
            |model: &Model| count(Process::parse(model, reaction).unwrap().set_loops(0).unwrap());
        assert_eq!(models.each_ref().map(trees), expected, "{reaction}");
    }
}

#[test]
fn faulty_parameters_are_refused_with_their_line() {
    for (statement, phrase) in [
        ("Parameter={MT, 1};", "declared twice"),
        ("Parameter={x, y};", "`y`"),
        ("Parameter={x};", "a name and a value"),
        ("Parameter={x, 1, MASS};", "a code"),
        ("Parameter={2x, 1};", "cannot be the name"),
    ] {
        let error = Model::parse("m", &format!("Include=sm;\n{statement} Mend;")).unwrap_err();
        assert!(error.to_string().contains(phrase) && error.place().unwrap().1 == 2, "{error}");
    }
}

#[test]
fn a_saved_model_gives_the_same_graphs_and_saves_alike() {
    let mut editor = Model::load("qcd").unwrap().edit().unwrap();
    editor.add_particle(&NewParticle::new("S", ParticleKind::Scalar)).unwrap();
    editor.add_vertex(&["g", "g", "S"], &[("NP", 2), ("QCD", -1)], 0, Some("a b")).unwrap();
    let loaded = ["sm", "sm-full", "heft", "all"].map(|name| Model::load(name).unwrap());
    for model in loaded.into_iter().chain([editor.finish().unwrap()]) {
        let text = model.to_mdl().unwrap();
        let copy = Model::parse("copy", &text).unwrap();
        assert_eq!((copy.to_mdl().unwrap(), copy.warnings().len()), (text, 0));
        let graphs = |model: &Model| {
            let mut process = Process::parse(model, "g g -> g").unwrap();
            collect(process.set_loops(2).unwrap(), |graph| (graph.id(), graph.sfactor()))
        };
        assert!(graphs(&model) == graphs(&copy), "{}", model.name());
    }
    let error = Model::parse("m", "[A, A, +, notadpole]\n[A, A, A]").unwrap().to_mdl().unwrap_err();
    assert!(error.to_string().contains("for `A`"), "{error}");
}

/// Whether the graph holds together without this line.
fn is_connected_without(graph: &Graph, gone: usize) -> bool {
    let mut part = Vec::from_iter(0..graph.nodes().len());
    for (_, line) in graph.lines().enumerate().filter(|it| it.0 != gone) {
        let (one, other) = (part[line.from], part[line.to]);
        part.iter_mut().filter(|it| **it == other).for_each(|it| *it = one);
    }
    part.iter().all(|&it| it == part[0])
}

#[test]
fn a_graph_knows_its_bridges_loops_and_orders() {
    let mut process = process("qcd", "q g -> q", 2);
    process.set(feyngrc::Switch::CounterTerms, true);
    collect(&process, |graph| {
        let lines = Vec::from_iter(graph.lines());
        let cut = (3..lines.len()).filter(|&line| !is_connected_without(graph, line));
        assert_eq!(graph.bridges(), Vec::from_iter(cut));
        assert_eq!((graph.loops(), graph.orders()), (2, Some(vec![5])));
        let cycles = graph.cycles();
        assert_eq!(cycles.len() as u32 + graph.nodes().map(|it| it.loops).sum::<u32>(), 2);
        for cycle in cycles {
            let step = |at: usize, &line: &usize| {
                let (from, to) = (lines[line].from, lines[line].to);
                [from, to].contains(&at).then(|| from + to - at)
            };
            let is_round = |start| cycle.iter().try_fold(start, step) == Some(start);
            assert!(is_round(lines[cycle[0]].from) || is_round(lines[cycle[0]].to));
        }
    });
}

#[test]
fn a_grf_is_read_with_its_card_or_says_that_it_is_lost() {
    let folder = Folder::new();
    folder.write("light.dat", "Block MASS\n 5 0\n");
    folder.run(r#"grc --model sm --restrict light.dat --process "g -> b b~" -o b.grf.gz"#);
    let read = || {
        let mut graphs =
            feyngrc::grf::Graphs::open_as_stored(folder.path("b.grf.gz"), None).unwrap();
        let model = graphs.next().unwrap().unwrap().view(|it| it.process().model().clone());
        (model.particle("b").unwrap().mass().unwrap().is_zero(), graphs.warning().is_some())
    };
    let opens = || feyngrc::grf::Graphs::open(folder.path("b.grf.gz"), None).is_ok();
    assert_eq!((read(), opens()), ((true, false), true));
    folder.write("light.dat", "Block MASS\n 5 1\n");
    assert_eq!((read(), opens()), ((false, true), false));
    folder.write("light.dat", "");
    folder.fails("grc models sm --restrict light.dat", 2, &["the card is empty"]);
}

#[test]
fn no_mass_and_no_card_is_lost_in_silence() {
    let folder = Folder::new();
    let scalar = "Include=sm; Particle=X; Antiparticle=Particle; PType=Scalar; Mass=MS;";
    folder.write("x.mdl", format!("{scalar} Pend; Mend;"));
    folder.fails("grc models x", 2, &["`MS` is 0"]);
    assert!(folder.run("grc models x-full").contains('X'));
    folder.write("x.mdl", format!("{scalar} MValue=500; Pend; Mend;"));
    folder.fails("grc models x", 2, &["`MS` is 0", "`X`"]);
    let (mut editor, mut new) =
        (Model::load("sm").unwrap().edit().unwrap(), NewParticle::new("X", ParticleKind::Scalar));
    new.mass = Some("MS".to_owned());
    editor.add_particle(&new).unwrap();
    assert!(editor.finish().unwrap().to_mdl().is_err());
    folder.write("v.dat", "Block MASS\n 55 1\n");
    assert!(folder.remarks("grc models sm --restrict v.dat").contains("not used"));
    folder.fails("grc models sm-full --restrict v.dat", 2, &["`full`", "v.dat"]);
}
