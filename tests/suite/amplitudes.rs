//! What `grc amplitudes` refuses, and how it treats its folder. `tests/tools` runs the folders in FORM.

use feyngrc::amplitudes::Amplitudes;
use feyngrc::{Model, Process};

use crate::common::Folder;
use crate::parsers::{mutated, survives};

const RULE: &str = r#"Lorentz="Gamma(3,1,-1)*ProjM(-1,2)/2 + P(3,1)*Identity(1,2)"; Coupling="-complex(0,1)*e**2/cmath.sqrt(2)";"#;
const VERTEX: &str = "grc amplitudes --model m.mdl --process \"f V -> f\" --loops 0 -o out";
const PHOTON: &str = "grc amplitudes --model qed --process \"A -> A\" --loops 2 --opi --legs s,s";

fn model(rule: &str) -> String {
    format!(
        "Order={{G}};
        Particle=V; Antiparticle=Particle; PType=Vector; Color=1; Massless; Pend;
        Particle=f; Antiparticle=F; PType=Fermion; Massless; Pend;
        Vertex={{F, f, V}}; G=1; FName=FFV; {rule} Vend;
        Vertex={{V, V, V}}; G=1; Lorentz=\"Metric(1,2)*P(3,1)\"; Coupling=g; Vend;
        Mend;"
    )
}

#[test]
fn a_rule_that_cannot_be_right_is_refused_by_name() {
    let folder = Folder::new();
    let with = |lorentz: &str| format!("Lorentz=\"{lorentz}\"; Coupling=e;");
    for (rule, phrase) in [
        (String::new(), "no rule"),
        (with("F1*Gamma(3,1,2)"), "form factor"),
        (with("F1(P(-1,3)**2)*Gamma(3,1,2)"), "form factor"),
        (with("Sigma(3,-1,1,2)*P(-1,3)"), "--sigma"),
        (with("Identity(1,2)"), "Lorentz index"),
        (with("Gamma(3,1,-1)"), "spinor indices"),
    ] {
        folder.write("m.mdl", model(&rule));
        folder.fails(VERTEX, 2, &["FFV", phrase]);
        assert_eq!(folder.names(), ["m.mdl"]);
    }
    folder.write("m.mdl", model(&with("Sigma(3,-1,1,2)*P(-1,3)")));
    folder.run(&format!("{VERTEX} --sigma 2"));
}

#[test]
fn flavours_that_a_property_of_their_vertices_selects_apart_are_refused() {
    let folder = Folder::new();
    let (mut particles, mut vertices) = (String::new(), String::new());
    for (name, tag) in [("u", 1), ("d", 1), ("s", 0)] {
        particles +=
            &format!("Particle={name}; Antiparticle={name}b; PType=Fermion; Massless; Pend;");
        vertices += &format!(
            r#"Vertex={{{name}b, {name}, V}}; G=1; Tag={tag}; Lorentz="Gamma(3,1,2)"; Coupling=g; Vend;"#
        );
    }
    let vector = "Particle=V; Antiparticle=Particle; PType=Vector; Color=1; Massless; Pend;";
    folder.write("m.mdl", format!("Order={{G}}; {vector} {particles} {vertices} Mend;"));
    let run =
        r#"grc amplitudes --model m.mdl --process "V -> V" --loops 1 --opi --legs s,s -o out"#;
    folder.fails(&format!("{run} --select VertexSum[Tag]=2 --flavors nf=u,s"), 2, &["alike"]);
    folder.run(&format!("{run} --select VertexSum[Tag]=2 --flavors nf=u,d"));
    folder.run(&format!("{run} --flavors nf=u,s"));
}

#[test]
fn gauge_loops_need_their_ghosts() {
    let folder = Folder::new();
    folder.write("m.mdl", model(RULE));
    let line =
        "grc amplitudes --model m.mdl --process \"V -> V\" --loops 1 --opi --legs s,s -o out";
    folder.fails(line, 2, &["ghost", "`V`"]);
    folder.run(&line.replace("V -> V", "f -> f"));
}

#[test]
fn options_that_do_not_suit_are_refused() {
    let folder = Folder::new();
    for (flags, phrase) in [
        ("--project vector", "does not suit"),
        ("--project pauli", "two Dirac fermions"),
        ("--project transvers", "transverse"),
        ("--dimension 4", "D dimensions"),
        ("--square", "no tree graph"),
    ] {
        folder.fails(&format!("{PHOTON} {flags} -o out"), 2, &[phrase]);
    }
    for legs in ["0,0", "soft,soft"] {
        let line = format!("{} --project longitudinal -o out", PHOTON.replace("s,s", legs));
        folder.fails(&line, 2, &["divides", "--legs"]);
    }
    let vertex = "grc amplitudes --model qed --process \"e- A -> e-\" --loops 1 --opi";
    folder.fails(&format!("{vertex} --project pauli -o out"), 2, &["leg 2", "--legs"]);
    assert!(folder.names().is_empty());
}

#[test]
fn a_users_file_that_form_would_replace_is_noticed() {
    let folder = Folder::new();
    folder.write("out/jobs.yaml", "mine");
    folder.fails(&format!("{PHOTON} -o out"), 2, &["jobs.yaml", "--overwrite"]);
}

#[test]
fn results_are_removed_only_when_that_is_asked_for() {
    let folder = Folder::new();
    folder.run(PHOTON);
    folder.write("amplitudes/result.h", "earlier");
    folder.run("grc families --families amplitudes/config --export fire");
    folder.run(PHOTON);
    let other = format!("{PHOTON} --mass electron=m2");
    folder.fails(&other, 2, &["result.h", "--overwrite"]);
    assert_eq!(folder.text("amplitudes/result.h"), "earlier");
    folder.run(&format!("{other} --overwrite"));
    assert!(!folder.path("amplitudes/result.h").exists());
    assert!(folder.text("amplitudes/config/fire.m").contains("m2"));
    folder.run(r#"grc amplitudes --model qed --process "e- A -> e-""#);
    assert!(!folder.path("amplitudes/config").exists());
}

#[test]
fn families_and_amplitudes_share_a_folder_and_its_lock() {
    let folder = Folder::new();
    let families = format!("{} -o out", PHOTON.replace("amplitudes", "families"));
    for line in [&families, &format!("{PHOTON} -o out"), &format!("{families} --mass all=0")] {
        folder.run(line);
    }
    assert!(folder.path("out/run.frm").exists() && folder.path("out/kinematics.yaml").exists());
    let lock = std::fs::File::create(folder.path("out/.feyngrc.lock")).unwrap();
    lock.lock().unwrap();
    folder.fails(&families, 1, &["another run"]);
    folder.fails(&format!("{PHOTON} -o out"), 1, &["another run"]);
}

#[test]
fn a_folder_of_release_0_3_is_renewed() {
    let folder = Folder::new();
    let fixture = std::path::Path::new("tests/suite/fixtures/release-0.3/amplitudes");
    for name in ["", "config"] {
        for entry in fixture.join(name).read_dir().unwrap().flatten() {
            if let Ok(bytes) = std::fs::read(entry.path()) {
                folder.write(&format!("out/{name}/{}", entry.file_name().display()), bytes);
            }
        }
    }
    let line = format!("{} -o out", PHOTON.replace("--loops 2", "--loops 1"));
    folder.run(&format!("{line} --families out/config").replace("-o out", "-o other"));
    folder.fails(&line, 2, &["result.h"]);
    for result in ["result.h", "integrals.txt", "jobs.yaml"] {
        std::fs::remove_file(folder.path("out").join(result)).unwrap();
    }
    folder.run(&format!("{line} --mass all=0"));
    assert!(!folder.text("out/config/families.h").contains("amel2"));
}

#[test]
fn a_second_run_keeps_edits_and_removes_what_it_outdates() {
    let folder = Folder::new();
    let line = format!("{PHOTON} -o out");
    folder.run(&format!("{line} --split 1"));
    folder.write("out/run.frm", "mine");
    folder.write("out/result.h", "earlier");
    folder.run(&format!("{line} --split 1"));
    folder.fails(&format!("{line} --project transverse"), 2, &["run.frm", "--overwrite"]);
    assert_eq!([folder.text("out/run.frm"), folder.text("out/result.h")], ["mine", "earlier"]);
    assert!(folder.path("out/graphs.2.h").exists());
    folder.run(&format!("{line} --project transverse --overwrite"));
    assert!(folder.text("out/run.frm").contains("#call project"));
    assert!(!folder.path("out/result.h").exists() && !folder.path("out/graphs.2.h").exists());
}

#[test]
fn the_folder_is_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    let line = "grc amplitudes --model qcd --process \"g g -> q q-bar\" --loops 1 --filter onshell,notadpole";
    folder.run(&format!("{line} --threads 1 -o one"));
    folder.run(&format!("{line} --threads 5 -o five"));
    assert_eq!(folder.text("one/feyngrc.json"), folder.text("five/feyngrc.json"));
}

#[test]
fn mutated_rules_do_not_panic() {
    let folder = Folder::new();
    survives(400, |rng| {
        folder.write("m.mdl", model(&mutated(RULE, rng)));
        let mut process = Process::parse(&Model::load(folder.path("m.mdl"))?, "f V -> f")?;
        process.set_loops(0)?;
        Amplitudes::new(vec![process]).write(folder.path("out"), |_| {}).map(drop)
    });
}

#[test]
fn spin_three_halves_is_refused() {
    let folder = Folder::new();
    let particles = "S = Particle(name='S', antiname='S', spin=1, color=1)
G = Particle(name='G', antiname='G', spin=4, color=1)";
    let vertex = "V = Vertex(name='V', particles=[G, G, S], color=['1'], lorentz=[L.L], couplings={(0,0):C.G})";
    for (name, text) in [
        ("particles", particles),
        ("vertices", vertex),
        ("lorentz", "L = Lorentz(name='L', structure='Metric(1,2)*Identity(1,2)')"),
        ("couplings", "G = Coupling(name='G', value='1', order={'G':1})"),
        ("parameters", ""),
    ] {
        folder.write(&format!("m/{name}.py"), text);
    }
    let line = "grc amplitudes --model m --process \"S -> G G\" --loops 0 --mass all=0 -o out";
    folder.fails(line, 2, &["`G` has spin 3/2"]);
}
