//! Files as people save them, messages, and limits.

use feyngrc::{Generator, Model, ParticleKind, Process, ProcessFile};

use crate::common::{Folder, block, count};
use crate::grf_reader::{LATER_DIALECT, graphs};

pub const MODEL: &str = r#"% Schrödinger's toy
Order={QED, Y};
Particle=photon["A"]; Antiparticle=Particle; PType=Vector; Charge=0; Color=1; Massless; PCode=1; Pend;
Particle=electron["e-"]; Antiparticle=positron["e+"]; PType=Fermion; Charge=-1; Color=1;
  Mass=AMEL; MValue="0.511D-3"; Width=0; WValue="0.0D0"; Massive; Pend;
Particle=s; Antiparticle=s-bar; PType=Scalar; Charge=-1; Pend;
Particle=x; Antiparticle=Particle; PType=Majorana; Charge=0; Pend;
Particle=c; Antiparticle=c-bar; PType=Ghost; Charge=2/3; Pend;
Vertex={positron, electron, photon}; QED=1; FName=EEA; FValue={R, " GE", "a;b%c"}; FType="V-A"; Vend;
Vertex={e+, x, s}; Y=1; Vend;
Vertex={x, e-, s-bar}; Y=1; Vend;
Mend;
"#;
pub const PROCESS: &str = "% Møller\nModel=\"toy.mdl\";\nProcess;\n  QED={2, 4};\n  Initial={e-, e-};\n  Final={electron, electron};\n  selfe=Yes;\nPend;\n";
pub const QGRAF: &str = "% Møller\n[ model = 'it''s QED' ]\n* a comment\n[e, E, -; m='me', kind=('u', 'v')]\n# another\n[A, A, +, notadpole;\n m='0']\n[E, e, A; QED='+1', id='eeA']\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The text as other editors and systems would save it. Each is fine in every format.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let latin1 = text.chars().map(|letter| letter as u8).collect();
    let texts = [
        marked.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(", ", ",\t"),
        text.trim_end().to_owned(),
    ];
    let pasted = text
        .replace(", ", ",\u{a0}")
        .replace('-', "−")
        .replace("=\"", "=“")
        .replace('"', "”")
        .replace('\'', "’");
    let others = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        latin1,
        pasted.into_bytes(),
    ];
    texts.map(String::into_bytes).into_iter().chain(others).collect()
}

/// The same statements, typed in other ways.
fn retypings(text: &str) -> Vec<Vec<u8>> {
    let keywords = [
        "Process", "Initial", "Pend", "selfe", "Yes", "Vertex", "Particle", "PType", "Fermion",
        "Graph", "Gend", "initial",
    ];
    let uncommented: Vec<&str> = text.lines().filter(|line| !line.starts_with('%')).collect();
    let texts = [
        keywords
            .iter()
            .fold(text.to_owned(), |text, keyword| text.replace(keyword, &keyword.to_uppercase())),
        text.replace(";\n", "; % a remark; with {all} [sorts] of \"marks\n"),
        text.replace(";\n", ";% tight\n"),
        uncommented.join("\n").replace(", ", ",\n").replace("={", "\n=\n{ "),
        uncommented.join(" "),
        text.replace("};", ",};"),
    ];
    texts.map(String::into_bytes).to_vec()
}

#[test]
fn files_as_people_save_them_give_the_same_graphs() {
    let folder = Folder::new();
    for (name, clean, command) in [
        ("toy.mdl", MODEL, ""),
        ("in.prc", PROCESS, ""),
        ("qed", QGRAF, r#"--model qed --process "e -> e" --loops 2"#),
    ] {
        folder.write("toy.mdl", MODEL);
        folder.write("in.prc", PROCESS);
        folder.write(name, clean);
        let expected = folder.run(&format!("grc -o - {command}"));
        assert!(expected.contains("Graph=4;"));
        for variant in encodings(clean).into_iter().chain(if name == "qed" {
            Vec::new()
        } else {
            retypings(clean)
        }) {
            folder.write(name, &variant);
            assert!(
                folder.run(&format!("grc -o - {command}")) == expected,
                "{}",
                String::from_utf8_lossy(&variant)
            );
        }
    }
    let expected = graphs(LATER_DIALECT.as_bytes()).unwrap();
    for variant in encodings(LATER_DIALECT).into_iter().chain(retypings(LATER_DIALECT)) {
        assert_eq!(graphs(&variant).unwrap(), expected, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn every_arrow_works_and_an_ambiguous_one_is_named() {
    let model = Model::parse("toy", MODEL).unwrap();
    for text in [
        "e+ e- -> A A",
        "e+ e- --> A A",
        "e+ e- > A A",
        "e+ e− → A A",
        "e+,e-→A,A",
        "e+ e-->A A",
        "e+ e->A A",
        "Positron ELECTRON -> a photon",
    ] {
        assert_eq!(
            Process::parse(&model, text).unwrap().to_string(),
            "positron electron -> photon photon",
            "{text}"
        );
    }
    let model = Model::parse("hyphens", "[w, w, +] [w-, w+, +] [Z, z, +] [ab, AB, +]").unwrap();
    for (text, message) in [
        ("w->w", "could be `w` or `w-`"),
        ("w w", "one arrow"),
        ("Ab -> w", "could be `ab` or `AB`"),
    ] {
        assert!(Process::parse(&model, text).unwrap_err().to_string().contains(message), "{text}");
    }
}

#[test]
fn attributes_are_kept() {
    let model = Model::parse(
        "toy",
        &MODEL.replace("PCode=1;", "PCode=1; Gauge={a, {b}};").replace("Massive;", "Gauge=2;"),
    )
    .unwrap();
    let (photon, positron) = (model.particle("A").unwrap(), model.particle("e+").unwrap());
    assert_eq!(
        [photon.attribute("massless"), photon.attribute("PCode"), photon.attribute("Gauge")],
        [Some(""), Some("1"), Some("{a, {b}}")]
    );
    assert_eq!(
        (positron.attribute("MValue"), positron.charge(), positron.kind()),
        (Some("0.511D-3"), Some((1, 1)), ParticleKind::Fermion)
    );
    assert_eq!(
        (model.vertices()[0].name(), model.vertices()[0].attribute("FType")),
        ("EEA", Some("V-A"))
    );
    assert_eq!(model.warnings().len(), 1, "one warning for each unknown keyword");

    let model = Model::parse("qed", QGRAF).unwrap();
    assert_eq!(
        (model.couplings(), model.particle("E").unwrap().attribute("kind")),
        (&["QED".to_owned()][..], Some("v"))
    );
}

#[test]
fn a_repeated_vertex_with_a_name_gets_a_warning() {
    let model = Model::parse(
        "toy",
        &MODEL.replace("Mend;", "Vertex={s, x, e+}; Y=1; FName=again; Vend; Mend;"),
    )
    .unwrap();
    assert!(model.warnings()[0].to_string().starts_with("toy:12:1: this vertex repeats"));
}

#[test]
fn faults_in_a_model_have_a_place_and_a_cause() {
    for (text, good, bad, message) in [
        (MODEL, "{e+, x, s}", "{e-, x, s}", "10:1: this vertex breaks charge"),
        (MODEL, "{e+, x, s}", "{e+, A, s}", "10:1: this vertex has an odd number of fermions"),
        (MODEL, "{e+, x, s}", "{e+, x, ss}", "10:16: unknown particle `ss`"),
        (MODEL, "{e+, x, s}", "{e+, x=s}", "10:14: expected `,` or `}`"),
        (MODEL, "QED=1;", "QDE=1;", "9:38: unknown coupling `QDE` (did you mean `QED`?)"),
        (MODEL, "QED=1;", "QED=-1;", "9:42: an order cannot be negative"),
        (MODEL, "QED=1;", "QED=2;", "9:1: a vertex with 3 legs cannot have total order 2"),
        (MODEL, "QED=1;", "QED=1; qed=3;", "9:45: `qed` is given twice"),
        (MODEL, "Particle=x;", "Particle=s;", "7:10: the particle `s` is declared twice"),
        (MODEL, "PType=Ghost", "PType=Gost", "8:39: unknown PType `Gost` (did you mean `Ghost`?)"),
        (MODEL, "PType=Majorana", "PType=Fermion", "7:10: `x` is its own antiparticle"),
        (MODEL, "2/3", "2/0", "8:53: expected a charge"),
        (
            MODEL,
            "Mend;",
            "Vertex={x, x}; Vend; Mend;",
            "12:1: a tree vertex with fewer than three legs and no order",
        ),
        (MODEL, "Mend;", "", "11:34: the model ends without `Mend;`"),
        (MODEL, "PCode=1; Pend;", "PCode=1;", "3:1: this `Particle` has no closing `Pend;`"),
        (QGRAF, "notadpole", "notadpol", "6:11: unknown propagator keyword `notadpol`"),
        (QGRAF, "[E, e, A;", "[E, e, B;", "8:8: unknown particle `B`"),
        (QGRAF, "'eeA']", "'eeA]", "8:24: this string has no closing quote"),
    ] {
        let error = Model::parse("m", &text.replace(good, bad)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("m:{message}")), "{bad}: {error}");
    }
}

#[test]
fn faults_in_a_process_file_have_a_place_and_a_cause() {
    let model = Model::parse("toy", MODEL).unwrap();
    for (good, bad, message) in [
        ("selfe=Yes", "self=Yes", "7:3: unknown option or coupling `self` (did you mean `selfe`?)"),
        ("selfe=Yes", "selfe=Yse", "7:9: expected `Yes` or `No`"),
        ("selfe=Yes;", "selfe=Yes", "7:12: expected `;`"),
        ("selfe=Yes;", "selfe=Yes; Selfe=No;", "7:14: `Selfe` is given twice"),
        (
            "selfe=Yes",
            "Filter={bipart, nonbipart}",
            "7:3: the filter `nonbipart` contradicts `bipart`",
        ),
        ("selfe=Yes", "Lines[e-]<=1; Lines[e+]>=2", "7:17: the bounds"),
        ("selfe=Yes", "Loop=33", "7:8: the number of loops is past the limit of 32"),
        ("{2, 4}", "{2, -4}", "4:11: an order cannot be negative"),
        ("{2, 4}", "99999999999999999999", "4:7: an order is past the limit"),
        ("  Initial={e-, e-};\n", "", "3:1: this process has no `Initial`"),
        (
            "Initial=",
            "Inital=",
            "5:3: unknown option or coupling `Inital` (did you mean `Initial`?)",
        ),
        ("Pend;", "", "3:1: this `Process` has no closing `Pend;`"),
    ] {
        let error = ProcessFile::parse("p", &PROCESS.replace(good, bad), Some(model.clone()))
            .unwrap_err()
            .to_string();
        assert!(error.starts_with(&format!("p:{message}")), "{bad}: {error}");
    }
    assert!(
        ProcessFile::parse("p", PROCESS, None)
            .unwrap_err()
            .to_string()
            .starts_with("p:2:8: cannot find the model `toy.mdl`")
    );
}

#[test]
fn insertions_with_two_legs_need_a_bound() {
    let model = Model::parse("mass", "[s, s, +] [s, s, s; g=1] [s, s; m=1]").unwrap();
    let with = |bound: &str| {
        block(&model, &format!("Initial={{s, s}}; Final={{s, s}}; Loop=0; {bound}")).unwrap()
    };
    assert!(Generator::new(&with("")).err().unwrap().to_string().contains("endless"));
    // Each of the three trees has one internal line to put them on.
    assert_eq!([count(&with("m=2;")), count(&with("m<=2;"))], [3, 9]);
    assert_eq!(count(&with("m=1; extself=Yes;")), 15);
}

#[test]
fn the_documented_sizes_work() {
    let particles = (0..1000)
        .map(|index| format!("Particle=s{index}; Antiparticle=Particle; PType=Scalar; Pend;\n"));
    let vertices = (0..100_000).map(|index| {
        format!(
            "Vertex={{s{0}, s{0}, s{1}}}; c{2}=1; Vend;\n",
            index / 100,
            (index / 100 + index % 100) % 1000,
            index % 16
        )
    });
    let couplings: Vec<String> = (0..16).map(|index| format!("c{index}")).collect();
    let text: String = [format!("Order={{{}}};", couplings.join(","))]
        .into_iter()
        .chain(particles)
        .chain(vertices)
        .chain(["Mend;".to_owned()])
        .collect();
    let model = Model::parse("large", &text).unwrap();
    let scattering = |orders: &str| {
        count(&block(&model, &format!("Initial={{s0, s0}}; Final={{s0, s0}}; {orders}")).unwrap())
    };
    assert_eq!([scattering("Loop=0;"), scattering("c0=2;"), scattering("c15=2;")], [300, 21, 18]);
    let all_bounded: String = couplings.iter().map(|name| format!("{name}<=1;")).collect();
    assert_eq!(scattering(&format!("Loop=0; {all_bounded}")), 0);

    // A chain of 62 insertions between two legs has 64 nodes.
    let chain = Model::parse("chain", "[s, s, +] [s, s; m=1]").unwrap();
    let with = |order: u32| {
        Generator::new(
            &block(&chain, &format!("Initial=s; Final=s; Loop=0; m={order}; extself=Yes;"))
                .unwrap(),
        )
    };
    assert_eq!(with(62).unwrap().count().unwrap(), 1);
    assert!(with(63).err().unwrap().to_string().contains("65 nodes, past the limit of 64"));
}

#[test]
fn sizes_past_the_limits_are_refused() {
    let refusal = |text: String| Model::parse("m", &text).unwrap_err().to_string();
    assert!(refusal(format!("Order={};", "{".repeat(100_000))).contains("nest deeper"));
    assert!(
        refusal(format!("Order={{{}}};", "a,".repeat(3_000_000))).contains("longer than the limit")
    );
    assert!(refusal(format!("[s, s, +] [{}]", ["s"; 21].join(","))).contains("21 legs"));
    assert!(
        refusal((0..20_001).map(|index| format!("[s{index}, s{index}, +]")).collect())
            .contains("limit of 20000")
    );
    let folder = Folder::new();
    folder.fails(r#"grc --model phi3 --process "phi -> phi" --loops 32"#, 2, &["66 nodes"]);
    folder.fails(
        &format!(r#"grc --model phi3 --process "-> {}" --symmetrize final"#, "phi ".repeat(21)),
        2,
        &["multiplicity"],
    );
    folder.write("rose", format!("[s, s, +] [{}]", ["s"; 20].join(",")));
    folder.fails(
        r#"grc --model rose --process "->" --loops 28"#,
        1,
        &["symmetry factor does not fit"],
    );
    assert_eq!(folder.names(), ["rose"]);
}
