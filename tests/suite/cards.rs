//! A UFO's restriction cards, gauges, counter terms and rules.

use feyngrc::{CounterTerms, Gauge, Generator, Model, ModelOptions, Process, Switch};
use serde_json::{Value, json};

use crate::common::{Folder, collect, count, process};
use crate::inputs::encodings;

/// A scalar `s` exchanges a scalar `x`, a massive vector `v` or its Goldstone boson `p`.
pub const FILES: [(&str, &str); 10] = [
    ("__init__.py", "gauge = [0, 1]\n"),
    (
        "particles.py",
        "s = Particle(pdg_code=1, name='s', antiname='s', spin=1, color=1, mass=Param.ZERO, width=Param.ZERO)
x = Particle(pdg_code=2, name='x', antiname='x', spin=1, color=1, mass=Param.MX, width=Param.WX)
v = Particle(pdg_code=3, name='v', antiname='v', spin=3, color=1, mass=Param.MV, width=Param.ZERO)
p = Particle(pdg_code=4, name='p', antiname='p', spin=1, color=1, mass=Param.MV, width=Param.ZERO, goldstone=True)
c = Particle(pdg_code=5, name='c', antiname='c~', spin=-1, color=1, mass=Param.MV, width=Param.ZERO)
cbar = c.anti()
",
    ),
    (
        "parameters.py",
        "ZERO = Parameter(name='ZERO', nature='internal', type='real', value='0.0')
a = Parameter(name='a', nature='external', type='real', value=1., lhablock='MIX', lhacode=[1, 1])
b = Parameter(name='b', nature='external', type='real', value=2., lhablock='MIX', lhacode=[1, 2])
MX = Parameter(name='MX', nature='external', type='real', value=5, lhablock='MASS', lhacode=[2])
WX = Parameter(name='WX', nature='external', type='real', value=1, lhablock='DECAY', lhacode=[2])
MV = Parameter(name='MV', nature='internal', type='real', value='cmath.sqrt(a**2 + 1)')
",
    ),
    ("function_library.py", "gap = Function(name='gap', arguments=('y', 'z'), expression='y - z.conjugate()')\n"),
    ("coupling_orders.py", "G = CouplingOrder(name='G', expansion_order=99, hierarchy=1)\nN = CouplingOrder(name='N', expansion_order=1, hierarchy=1)\n"),
    (
        "couplings.py",
        "X = Coupling(name='X', value='complex(0,1)*gap(a, b)', order={'N':1})
V = Coupling(name='V', value='-complex(0,1)*a/MV', order={'G':1})
",
    ),
    ("lorentz.py", "S = Lorentz(name='S', structure='1')\nD = Lorentz(name='D', structure='P(3,1) - P(3,2)')\n"),
    (
        "vertices.py",
        "V_1 = Vertex(name='V_1', particles=[P.s, P.s, P.x], color=['1'], lorentz=[L.S], couplings={(0,0):C.X})
V_2 = Vertex(name='V_2', particles=[P.s, P.s, P.v], color=['1'], lorentz=[L.D], couplings={(0,0):C.V})
V_3 = Vertex(name='V_3', particles=[P.s, P.s, P.p], color=['1'], lorentz=[L.S], couplings={(0,0):C.V})
V_4 = Vertex(name='V_4', particles=[P.cbar, P.c, P.v], color=['1'], lorentz=[L.D], couplings={(0,0):C.V})
V_5 = Vertex(name='V_5', particles=[P.s, P.s, P.x], color=['1'], lorentz=[L.S], couplings={(0,0):C.X})
",
    ),
    (
        "CT_couplings.py",
        "U = Coupling(name='U', value={-1:'a', 0:'b'}, order={'G':3})\nR = Coupling(name='R', value='a - 1', order={'G':3})\n",
    ),
    (
        "CT_vertices.py",
        "UV_1 = CTVertex(name='UV_1', type='UV', particles=[P.s, P.s, P.v], color=['1'], lorentz=[L.D],
    loop_particles=[[[P.s]], [[P.v]]], couplings={(0,0,0):C.U, (0,0,1):C.U})
R2_1 = CTVertex(name='R2_1', type='R2', particles=[P.s, P.s, P.v], color=['1'], lorentz=[L.D],
    loop_particles=[[[P.s]]], couplings={(0,0,0):C.R})
",
    ),
];

pub const CARD: &str = "# a and b are equal, so x decouples.
Block MIX Q= 91.2
  1 1 1.0e+00 # b, says this comment
  1 2 1.0
BLOCK mass
  2 0.0
DECAY 2 auto
  1.0 2 1 1
";

pub fn folder() -> Folder {
    let folder = Folder::new();
    FILES.iter().for_each(|(name, text)| folder.write(&format!("toy/{name}"), text));
    folder.write("toy/restrict_equal.dat", CARD);
    folder.write("other.dat", CARD.replace("1 2 1.0", "1 2 3.0"));
    folder
}

fn load(folder: &Folder, choose: impl FnOnce(&mut ModelOptions)) -> feyngrc::Result<Model> {
    let mut options = ModelOptions::default();
    choose(&mut options);
    Model::load_with(folder.path("toy"), &options)
}

const SCATTERING: &str = "grc -c --process \"s s -> s s\"";

#[test]
fn each_exchanged_particle_gives_three_graphs() {
    let folder = folder();
    for (flags, statements, graphs) in [
        ("", "", 9),
        ("--restrict equal", "Restrict=equal;", 6),
        ("--restrict other.dat", "Restrict=\"other.dat\";", 9),
        ("--restrict equal --gauge unitary", "Restrict=equal; Gauge=Unitary;", 3),
        // Two choices at each end of an x.
        ("--split-vertices", "SplitVertices=Yes;", 18),
    ] {
        let expected = format!("process 1: {graphs} graphs\n");
        assert_eq!(folder.run(&format!("{SCATTERING} --model toy {flags}")), expected);
        folder.write(
            "in.prc",
            format!(
                "Model=\"toy\"; {statements} Process; Initial={{s,s}}; Final={{s,s}}; Loop=0; Pend;"
            ),
        );
        assert_eq!(folder.run("grc -c"), expected, "{statements}");
    }
    assert_eq!(folder.run(&format!("{SCATTERING} --model toy-equal")), "process 1: 6 graphs\n");
    let notes = ["--restrict takes equal", "--order \"N<=1\"", "Gauge=Feynman;"];
    folder.fails(&format!("{SCATTERING} --model toy"), 0, &notes);
    folder.write("toy/__init__.py", "gauge = [0]\n");
    folder.fails(&format!("{SCATTERING} --model toy"), 0, &["Gauge=Unitary;"]);
    folder.fails(&format!("{SCATTERING} --model toy --gauge feynman"), 0, &["does not allow"]);
}

#[test]
fn a_card_decides_which_masses_are_zero_in_every_encoding() {
    let folder = folder();
    let zeros = |model: Model| {
        let [x, v] = ["x", "v"].map(|name| model.particle(name).unwrap());
        assert_eq!(x.mass().unwrap().symbol(), "MX");
        [x.mass(), x.width(), v.mass(), v.width()].map(|mass| mass.unwrap().is_zero())
    };
    assert_eq!(zeros(load(&folder, |_| {}).unwrap()), [false, false, false, true]);
    for variant in encodings(CARD) {
        folder.write("toy/restrict_equal.dat", variant);
        let model = load(&folder, |options| options.restriction = Some("equal".into())).unwrap();
        assert_eq!((model.vertices().len(), zeros(model)), (3, [true, false, false, true]));
    }
}

#[test]
fn an_unknown_value_is_never_taken_for_zero() {
    for (file, good, bad, message) in [
        ("restrict_equal.dat", "1 2 1.0", "1 2 1,0", "restrict_equal.dat:4:7: expected a number"),
        ("restrict_equal.dat", "1 2 1.0", "1 2 nan", "restrict_equal.dat:4:7:"),
        ("restrict_equal.dat", "1 2 1.0", "1 2 1.0\n1 2 2.0", "two different values"),
        ("restrict_equal.dat", "BLOCK mass", "BLOCK mas", "did you mean"),
        ("couplings.py", "gap(a, b)", "gap(a, d)", "no parameter `d`"),
        ("couplings.py", "gap(a, b)", "1/gap(a, b)", "couplings.py:1:"),
        ("couplings.py", "gap(a, b)", "eval(a)", "`eval`"),
        ("function_library.py", "y - z.conjugate()", "gap(z, y)", "too deeply"),
    ] {
        let (folder, file) = (folder(), format!("toy/{file}"));
        folder.write(&file, folder.text(&file).replace(good, bad));
        folder.fails(&format!("{SCATTERING} --model toy-equal"), 2, &[message]);
    }
    folder().fails(&format!("{SCATTERING} --model toy --restrict equl"), 2, &["equal"]);
    folder().fails("grc -c --model qed --process \"A -> A\" --restrict other.dat", 2, &["UFO"]);
}

#[test]
fn unitary_gauge_keeps_only_the_ghosts_of_massless_vectors() {
    let model = load(&folder(), |_| {}).unwrap();
    let mut bubbles = Process::parse(&model, "v -> v").unwrap();
    bubbles.set_loops(1).unwrap().set(Switch::Opi, true);
    assert_eq!((count(&bubbles), count(bubbles.set_gauge(Gauge::Unitary))), (2, 1));
    // The textbook's three graphs of H → γγ, of which the triangle has two directions.
    let mut decay = process("all", "H -> A A", 1);
    decay.set(Switch::Opi, true).set_gauge(Gauge::Unitary);
    decay.bound_fermion_loops(&[], feyngrc::Bound::exactly(0)).unwrap();
    assert_eq!(count(&decay), 3);
    let mut gluon = process("all", "g -> g", 1);
    assert_eq!(count(gluon.set(Switch::Opi, true)), count(gluon.set_gauge(Gauge::Unitary)));
}

#[test]
fn a_models_counter_terms_take_the_place_of_the_automatic_ones() {
    let folder = folder();
    for (kind, card, expected) in [
        (CounterTerms::Uv, None, &["UV_1"][..]),
        (CounterTerms::R2, None, &["R2_1"]),
        (CounterTerms::Both, None, &["R2_1", "UV_1"]),
        (CounterTerms::Both, Some("equal"), &["UV_1"]),
    ] {
        let model = load(&folder, |options| {
            (options.counter_terms, options.restriction) = (Some(kind), card.map(Into::into))
        })
        .unwrap();
        let mut vertex = Process::parse(&model, "s s -> v").unwrap();
        vertex.set_loops(1).unwrap().set(Switch::CounterTerms, true).set(Switch::Opi, true);
        let lone = |graph: &feyngrc::Graph| {
            let node = graph.nodes().last().unwrap();
            (graph.nodes().len() == 4).then(|| node.vertex.unwrap().name().to_owned())
        };
        let mut names: Vec<String> = collect(&vertex, lone).into_iter().flatten().collect();
        names.sort();
        assert_eq!(names, expected);
        assert!(Generator::new(vertex.set_loops(2).unwrap()).unwrap().verify().unwrap().passed());
    }
}

#[test]
fn the_header_has_the_rules_on_request() {
    let folder = folder();
    let run = |flags: &str| -> Vec<Value> {
        let text = folder.run(&format!(
            "grc --model toy-equal --process \"s s -> v\" --format jsonl -o - {flags}"
        ));
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    assert!(run("")[0]["vertices"].is_null());
    let records = run("--rules");
    let place = records[1]["nodes"][3]["rule"].as_u64().unwrap() as usize;
    let term = &records[0]["vertices"][place]["terms"][0];
    assert_eq!((&term["structure"], &term["coupling"]), (&json!("P(3,1) - P(3,2)"), &json!("V")));
    assert!((term["number"][1].as_f64().unwrap() + 0.5f64.sqrt()).abs() < 1e-15);
    assert_eq!(records[0]["particles"][1]["mass"], json!({"symbol": "MX", "zero": true}));
}

#[test]
fn parts_made_with_different_choices_do_not_merge() {
    let folder = folder();
    let shard = |number, flags| {
        let process = "--model toy --process \"s s -> s s\" --loops 1";
        folder.run(&format!("grc {process} {flags} --shard {number}/2 -o {number}.part"))
    };
    for flags in
        ["--restrict equal", "--gauge unitary", "--split-vertices", "--counter-terms uv", "--rules"]
    {
        shard(1, "");
        shard(2, flags);
        folder.fails("grc merge 1.part 2.part -o all.jsonl", 2, &["2.part"]);
        shard(1, flags);
        folder.run("grc merge 1.part 2.part -o merged.jsonl");
        folder.run(&format!(
            "grc --model toy --process \"s s -> s s\" --loops 1 {flags} -o whole.jsonl"
        ));
        assert_eq!(folder.text("merged.jsonl"), folder.text("whole.jsonl"), "{flags}");
    }
}
