//! With default settings a run gives the right result, or stops with an error that says what to do.

use feyngrc::{Gauge, Model, ModelOptions, NewParticle, ParticleKind, Process};

use crate::common::{Folder, count};

const YUKAWA: &str = r#"Order={Y};
Particle=S; Antiparticle=Particle; PType=Scalar; Color=1; Mass=M; Pend;
Particle=q; Antiparticle=Q; PType=Fermion; Color=3; Massless; Pend;
Vertex={Q,q,S}; Y=1; Lorentz="Identity(1,2)"; Coupling="1j*y"; Vend;
Mend;"#;

fn graphs(folder: &Folder, line: &str) -> u64 {
    folder.run(line).split_whitespace().nth(2).unwrap().parse().unwrap()
}

/// A scalar with a quartic vertex, whose coupling `C` may use `C0` and the inputs `a` and `b`.
fn write_scalar_ufo(folder: &Folder, coupling: &str, more_parameters: &str) {
    let input = |name: &str, value: u32, block: &str| {
        format!(
            "{name} = Parameter(name='{name}', nature='external', type='real', value={value}, lhablock='{block}', lhacode=[1])\n"
        )
    };
    let couplings = format!(
        "C0 = Coupling(name='C0', value='1j*a', order={{'G':2}})\nC = Coupling(name='C', value='{coupling}', order={{'G':2}})"
    );
    for (name, text) in [
        (
            "particles",
            "s = Particle(pdg_code=1, name='s', antiname='s', spin=1, color=1, mass=Param.ZERO)",
        ),
        ("parameters", &(input("a", 2, "FIRST") + &input("b", 3, "OTHER") + more_parameters)),
        ("couplings", &couplings),
        ("lorentz", "L = Lorentz(name='L', structure='1')"),
        (
            "vertices",
            "V = Vertex(name='V', particles=[s,s,s,s], color=['1'], lorentz=[L.L], couplings={(0,0):C.C})",
        ),
    ] {
        folder.write(&format!("toy/{name}.py"), text);
    }
}

/// The value of the scalar's coupling under some flags.
fn coupling(folder: &Folder, flags: &str) -> String {
    let listing =
        folder.run(&format!("grc {flags} --process \"s s -> s s\" --rules --format jsonl -o -"));
    let header: serde_json::Value = serde_json::from_str(listing.lines().next().unwrap()).unwrap();
    header["vertices"][0]["terms"][0]["number"].to_string()
}

#[test]
fn amplitudes_and_families_of_a_file_keep_self_energies() {
    let folder = Folder::new();
    let block = "Initial={e-,e+}; Final={e-,e+}; Loop=1; countert=No; Mass[all]=0;";
    folder.write("in.prc", format!("Model=qed; Process; {block} Pend;"));
    assert_eq!(graphs(&folder, "grc -c"), 8);
    assert_eq!(graphs(&folder, "grc families"), 10);
    assert_eq!(graphs(&folder, "grc amplitudes"), 10);
    assert_eq!(graphs(&folder, "grc amplitudes --selfe=no"), 8);
}

#[test]
fn heft_has_no_top_loops_unless_they_are_bounded() {
    let folder = Folder::new();
    let run = r#"grc -c --model heft --process "g g -> H" --loops 1 --filter onshell,notadpole"#;
    let without = graphs(&folder, run);
    assert_eq!(without, graphs(&folder, &format!("{run} --exclude t")));
    assert_eq!(graphs(&folder, &format!("{run} --fermion-loops t>=0 --verify")), without + 2);
    assert_eq!(graphs(&folder, &format!("{run} --fermion-loops t=1")), 2);
    assert_eq!(graphs(&folder, &format!("{run} --fermion-loops 1")), 2, "the bottom quark's");
    let cut = r#"grc -c --model heft --process "H -> H" --loops 1 --cut "t t~""#;
    folder.fails(cut, 2, &["--fermion-loops"]);
    let saved = Model::parse("saved", &Model::load("heft").unwrap().to_mdl().unwrap()).unwrap();
    let mut process = Process::parse(&saved, "H -> a a").unwrap();
    assert!(process.set_loops(1).unwrap().options().contains("FermionLoops[t]=0"));
}

#[test]
fn a_cut_vector_brings_its_ghosts_to_amplitudes_and_not_to_listings() {
    let folder = Folder::new();
    let flags =
        r#"--model qcd --process "q q-bar -> q q-bar" --loops 1 --filter onshell,notadpole"#;
    assert_eq!(graphs(&folder, &format!("grc -c {flags} --cut \"g g\"")), 5);
    assert_eq!(graphs(&folder, &format!("grc families {flags} --cut \"g g\"")), 6);
    assert_eq!(graphs(&folder, &format!("grc amplitudes {flags} --cut \"g g\"")), 6);
    assert_eq!(graphs(&folder, &format!("grc amplitudes {flags} --cut \"g g; literal\"")), 5);
}

#[test]
fn what_would_lose_a_part_of_a_cut_or_of_the_kinematics_must_be_meant() {
    let folder = Folder::new();
    let bhabha = r#"grc --model qed --process "e- e+ -> e- e+" --loops 1 -o out"#;
    for (flags, clause) in
        [("--opi", "partial"), ("--selfe=no", "partial"), ("--style form", "unlisted")]
    {
        folder.fails(&format!("{bhabha} {flags} --cut \"e- e+\""), 2, &[clause]);
        folder.run(&format!("{bhabha} {flags} --cut \"e- e+; {clause}\""));
    }
    folder.fails(&format!("{bhabha} --relation p2=p1 --format form"), 2, &["--families"]);
    let photon = r#"grc amplitudes --model sm --process "a -> a" --loops 1 --opi --legs s,s"#;
    folder.fails(&format!("{photon} --flavors nf=u,d"), 2, &["nf", "tells them apart"]);
    folder.run(&format!("{photon} --flavors nu=u,c --flavors nd=d,s"));
    assert!(folder.remarks(&format!("{photon} -q --color")).contains("--color has no effect"));
}

#[test]
fn a_mass_that_would_make_the_result_depend_on_the_gauge_is_refused() {
    let folder = Folder::new();
    let run = |flags: &str| format!("grc amplitudes --model sm {flags}");
    for flags in [
        r#"--process "b b~ -> Z H" --mass b=0"#,
        r#"--process "b b~ -> Z H" --mass b=0 --gauge unitary"#,
        r#"--process "t -> b ta+ vt" --mass b=0"#,
        r#"--process "mu- mu+ -> Z H" --mass mu-=m2"#,
    ] {
        folder.fails(&run(flags), 2, &["depend on the gauge", "--restrict"]);
    }
    for flags in [
        r#"--process "b b~ -> H" --mass b=0 --loops 2 --order QED=1 --filter onshell,notadpole"#,
        r#"--process "b b~ -> e+ e-" --mass b=0"#,
        r#"--process "e+ e- -> mu+ mu-" --mass mu-=m2"#,
        r#"--process "t -> t" --loops 1 --opi --cut "b W+" --mass b=0 --gauge unitary"#,
    ] {
        folder.run(&run(flags));
    }
    let triangle = run(r#"--process "H -> a a" --loops 1 --opi --exclude t,b,ta- --mass W+=m2"#);
    folder.run(&triangle);
    assert!(!folder.text("amplitudes/config/integralfamilies.yaml").contains("mw2"));
    assert!(!folder.text("amplitudes/model.h").contains("MW"));
    folder.fails(&format!("{triangle} --mass G+=x2"), 2, &["`G+` cannot have x2"]);
}

#[test]
fn a_square_needs_legs_on_shell_and_selections_that_trees_can_have() {
    let folder = Folder::new();
    let tops = r#"grc amplitudes --model sm --process "u u~ -> t t~" --order QCD=2 --square"#;
    folder.fails(&format!("{tops} --legs 0,0,0,0"), 2, &["leg 3", "--mass"]);
    let decay = r#"grc amplitudes --model sm --process "t -> b W+" --square"#;
    folder.fails(&format!("{decay} --legs mt2,mb2,0"), 2, &["leg 3"]);
    let higgs = r#"grc amplitudes --model sm --process "t t~ -> H H" --loops 1 --order QCD=2 --filter onshell,notadpole --square"#;
    for (flags, trees) in
        [("", 3), ("--lines H=0", 2), ("--select Bridges[t]<=0", 1), ("--select Chords[g]>=1", 3)]
    {
        assert!(
            folder.run(&format!("{higgs} {flags}")).contains(&format!(", {trees} trees")),
            "{flags}"
        );
    }
    folder.fails(&format!("{higgs} --lines H>=1"), 2, &["cannot apply to the trees"]);
}

#[test]
fn a_goldstone_boson_is_one_that_is_declared() {
    let folder = Folder::new();
    let scalar = "Particle=S; Antiparticle=Particle; PType=Scalar; Charge=0; Color=1; Mass=MZ;";
    folder
        .write("m.mdl", format!("Include=sm; {scalar} Pend; Vertex={{S,S,H}}; QED=1; Vend; Mend;"));
    let run =
        r#"grc -c --model m.mdl --process "H -> H" --loops 1 --opi --lines S>=1 --gauge unitary"#;
    assert_eq!(graphs(&folder, run), 1);

    let others = "Particle=V; Antiparticle=Particle; PType=Vector; Mass=MZ; Pend;
        Particle=H; Antiparticle=Particle; PType=Scalar; Mass=MH; Pend;";
    let ghost = "Particle=c; Antiparticle=C; PType=Ghost; Mass=MZ; Pend;";
    let write = |keyword: &str, more: &str| {
        let vertex = "Vertex={S,S,H}; G=1; Vend;";
        folder.write(
            "m.mdl",
            format!("Order={{G}}; {others} {more} {scalar} {keyword} Pend; {vertex} Mend;"),
        );
    };
    write("", "");
    folder.fails(run, 2, &["`S`", "Goldstone=Yes"]);
    for (keyword, more, expected) in
        [("Goldstone=No;", "", 1), ("Goldstone=Yes;", "", 0), ("", ghost, 0)]
    {
        write(keyword, more);
        assert_eq!(graphs(&folder, run), expected, "{keyword}{more}");
    }
}

#[test]
fn an_edited_model_keeps_its_goldstone_bosons() {
    let mut editor = Model::load("sm").unwrap().edit().unwrap();
    editor.remove_particles(&["Z"]).unwrap();
    let mut twin = NewParticle::new("S", ParticleKind::Scalar);
    twin.mass = Some("MW".to_owned());
    editor.add_particle(&twin).unwrap();
    assert!(editor.add_vertex(&["H", "H", "H"], &[("QED", 1)], 0, None).is_err());
    let model = editor.finish().unwrap();
    assert!(!model.particle("S").unwrap().is_gauge_artefact());
    let mut process = Process::parse(&model, "b b~ -> t t~").unwrap();
    assert_eq!(count(process.set_loops(0).unwrap().set_gauge(Gauge::Unitary)), 4, "a, g, H and W");
}

#[test]
fn a_saved_ufo_keeps_its_gauge_and_has_each_colour_tensor_once() {
    let folder = Folder::new();
    folder.write_ufo(
        "m",
        "Z/Z:3 G/G:1 f/F:2",
        &[("V", "F f Z", &["Gamma(3,2,1)", "P(3,1)*Identity(2,1)"])],
    );
    let particles =
        folder.text("m/particles.py").replace("spin=3", "spin=3, color=1, mass=Param.M");
    folder.write(
        "m/particles.py",
        particles.replace("spin=1", "spin=1, mass=Param.M, goldstone=True"),
    );
    folder.write(
        "m/vertices.py",
        folder.text("m/vertices.py").replace("lorentz=", "color=['1'], lorentz="),
    );
    folder.write("m/couplings.py", "G = Coupling(name='G', value='1', order={'G':1})");
    folder.write("m/parameters.py", "");
    let mut options = ModelOptions::default();
    options.rules = Some(true);
    Model::load_with(folder.path("m"), &options)
        .unwrap()
        .save(folder.path("saved.mdl"), false)
        .unwrap();
    let run = |model| {
        folder
            .run(&format!("grc --model {model} --process \"f F -> Z\" --color --format jsonl -o -"))
    };
    assert!(run("saved.mdl").contains("Gauge=Unitary"));
    assert_eq!(run("saved.mdl").matches("\"choice\"").count(), 1);
    assert_eq!(run("m").lines().nth(2), run("saved.mdl").lines().nth(2));
}

#[test]
fn a_slip_in_a_model_is_an_error_and_a_keyword_of_its_own_is_not() {
    let folder = Folder::new();
    let run = r#"grc -c --model m.mdl --process "S -> q Q""#;
    let vertex = YUKAWA.lines().nth(3).unwrap();
    for (old, new, phrase) in [
        ("Color=3", "Colr=3", "`Color`"),
        ("Massless", "Masless", "`Massless`"),
        ("Lorentz", "Lorenz", "`Lorentz`"),
        ("Mend;", &format!("{vertex} Mend;"), "FName"),
    ] {
        folder.write("m.mdl", YUKAWA.replace(old, new));
        folder.fails(run, 2, &[phrase]);
    }
    let named = vertex.replace("Y=1;", "Y=1; FName=again;");
    folder.write(
        "m.mdl",
        YUKAWA.replace("Mend;", &format!("{named} Mend;")).replace("Mass=M;", "Mass=M; Parity=1;"),
    );
    assert_eq!(graphs(&folder, run), 2);

    let scalar =
        "Include=sm; Particle=S; Antiparticle=Particle; PType=Scalar; Mass=MS; Pend; Mend;";
    folder.write("m.mdl", scalar);
    folder.fails("grc models m.mdl", 2, &["`MS` is 0", "Massless"]);
    folder.write("m.mdl", scalar.replace("Pend;", "Massless; Pend;"));
    folder.run("grc models m.mdl");
}

#[test]
fn a_card_may_repeat_a_mass_but_not_contradict_it() {
    let folder = Folder::new();
    let run = r#"grc -c --model sm --restrict card.dat --process "H -> b b~""#;
    for (card, phrase) in [
        ("Block MASSES\n 5 0\n", "`MASS`"),
        ("Block MASS\n 24 80.4\n", "80.419"),
        ("Block MASS\n 12 0.1\n", "`ve`"),
        ("Block MODSEL\n 1 1\nBlok MASS\n 5 0\n", "expected `Block`"),
    ] {
        folder.write("card.dat", card);
        folder.fails(run, 2, &[phrase]);
    }
    let cross_section =
        "XSECTION 1.3E+04 2212 2212 2 6 -6\n 0 0 0 1.0E+00 1.0E+00 0 5.0E+02 code 1.0\n";
    let card = format!("Block MODSEL\n 1 1\n{cross_section}Block MASS\n 24 8.041900e+01\n 5 0\n");
    for text in [card.clone(), format!("<header>\n<slha>\n{card}</slha>\n</header>\n")] {
        folder.write("card.dat", text);
        assert_eq!(graphs(&folder, run), 0);
    }
}

#[test]
fn what_a_card_lacks_is_as_in_the_restriction_or_else_in_the_model() {
    let folder = Folder::new();
    write_scalar_ufo(&folder, "b*C0", "");
    folder.write("mine.dat", "Block FIRST\n 1 5\n");
    assert_eq!(coupling(&folder, "--model toy"), "[0.0,6.0]");
    assert_eq!(coupling(&folder, "--model toy --restrict mine.dat"), "[0.0,15.0]");
    folder.write("toy/restrict_default.dat", "Block FIRST\n 1 1\nBlock OTHER\n 1 7\n");
    folder.write("toy/restrict_more.dat", "Block FIRST\n 1 1\nBlock OTHER\n 1 11\n");
    assert_eq!(coupling(&folder, "--model toy --restrict mine.dat"), "[0.0,35.0]");
    assert_eq!(coupling(&folder, "--model toy-more --restrict mine.dat"), "[0.0,55.0]");
}

#[test]
fn a_ufo_defines_each_name_once() {
    let folder = Folder::new();
    let run = r#"grc amplitudes --model toy --process "s s -> s s" --square"#;
    let again =
        |value| format!("a = Parameter(name='a', nature='internal', type='real', value='{value}')");
    write_scalar_ufo(&folder, "3*C0", &again(2));
    folder.run(run);
    assert!(!folder.text("amplitudes/model.h").contains("C0"));
    write_scalar_ufo(&folder, "3*C0", &again(3));
    folder.fails(run, 2, &["parameters.py:3", "defined twice"]);
    write_scalar_ufo(&folder, "3*unknown", "");
    folder.fails(run, 2, &["no parameter `unknown`"]);
}

#[test]
fn a_built_in_style_has_the_relative_signs_of_a_ufos_rules() {
    let folder = Folder::new();
    let vertices: [(&str, &str, &[&str]); 2] =
        [("V", "F f s", &["Identity(2,1)"]), ("W", "s s s", &["1"])];
    folder.write_ufo("m", "s/s:1 f/F:2", &vertices);
    let run = r#"grc --model m --process "s s -> f F" -o -"#;
    let styled = folder.run(&format!("{run} --style form"));
    let listed = folder.run(&format!("{run} --format jsonl"));
    let own =
        styled.lines().filter(|line| line.contains("*diagram(")).map(|it| it.starts_with('-'));
    let theirs = listed.split("\"sfactor\":").skip(1).map(|rest| rest.starts_with('-'));
    let differ = Vec::from_iter(own.zip(theirs).map(|(one, other)| one != other));
    assert_eq!(differ, [differ[0]; 3]);
}

#[test]
fn a_model_may_add_an_octet_to_qcd() {
    let folder = Folder::new();
    let octet =
        "Particle=B; Antiparticle=Particle; PType=Vector; Charge=0; Color=8; Massless; Pend;";
    for included in ["qcd", "all"] {
        folder.write("m.mdl", format!("Include={included}; {octet} Mend;"));
        let run = r#"grc -c --model m.mdl --process "g -> g" --loops 1 --opi --drop-zero-color --exclude B"#;
        assert_eq!(
            graphs(&folder, run),
            graphs(&folder, &run.replace("m.mdl", included).replace(" --exclude B", ""))
        );
    }
}

#[test]
fn input_past_a_limit_is_refused_by_the_limits_name() {
    let folder = Folder::new();
    let run = r#"grc amplitudes --model m.mdl --process "S -> q Q""#;
    folder.write("m.mdl", YUKAWA);
    folder.fails(&format!("{run} --order Y<=100000001"), 2, &["limit of 100000000"]);
    for (coupling, phrase) in
        [("(a+b)**60".to_owned(), "limit of 20"), ("1+".repeat(2_200_000), "4 MiB")]
    {
        folder.write("m.mdl", YUKAWA.replace("1j*y", &coupling));
        folder.fails(run, 2, &[phrase]);
    }
    let mut model = "Order={G};".to_owned();
    model.extend(
        (0..50).map(|it| format!("Particle=s{it}; Antiparticle=Particle; PType=Scalar; Pend;")),
    );
    for first in 0..30 {
        let legs = Vec::from_iter((first..first + 20).map(|it| format!("s{it}")));
        model += &format!("Vertex={{{}}}; G=18; Vend;", legs.join(","));
    }
    folder.write("m.mdl", model + "Mend;");
    let vacuum = r#"grc -c --model m.mdl --process "->" --loops 19"#;
    folder.fails(vacuum, 2, &["subsets of legs", "4000000"]);
}

#[test]
fn a_result_that_would_be_a_guess_is_refused() {
    let folder = Folder::new();
    let refused = |line: &str, cause: &str| folder.fails(&format!("grc {line}"), 2, &[cause]);
    let photons = "--model heft --process \"H -> a a\" --loops 1 --filter onshell,notadpole";
    refused(&format!("{photons} -c"), "but not those that lead to the leg `a`");
    assert_eq!(graphs(&folder, &format!("grc {photons} -c --fermion-loops t>=0")), 32);
    for flavors in ["nu=u,c", "nd=d,s"] {
        let line =
            "amplitudes --model sm --process \"W+ -> W+\" --loops 1 --opi --legs s,s --flavors";
        refused(&format!("{line} {flavors}"), "tells them apart");
    }
    folder.write("yukawa.dat", "Block YUKAWA\n 6 160\n");
    let point = "500 0 0 469.11725613113; 500 0 0 -469.11725613113";
    let tops = format!(
        "amplitudes --model sm --restrict yukawa.dat --process \"t t~ -> t t~\" --square --at \"{point}; 500 0 469.11725613113 0; 500 0 -469.11725613113 0\""
    );
    refused(&tops, "is not that of its mass");
    folder.run(&format!("grc {tops} --gauge unitary"));
}

#[test]
fn an_excluded_vector_takes_its_goldstone_boson_and_ghosts_out_of_an_amplitude() {
    let folder = Folder::new();
    let photons =
        "grc amplitudes --model sm --process \"H -> a a\" --loops 1 --filter onshell,notadpole";
    assert!(folder.run(&format!("{photons} --exclude W+,b,ta- -o tops")).contains(" 2 graphs"));
    let gaugeless = folder.run(&format!("{photons} --exclude b,ta- --lines W+=0 -o all"));
    assert!(gaugeless.contains(" 9 graphs"), "{gaugeless}");
    let other = "grc families --model qed --process A->A --loops 2 --legs s,s --opi";
    folder.fails(&format!("{other} -o all/config"), 2, &["folder of amplitudes"]);
}
