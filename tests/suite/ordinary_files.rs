//! Files that other programs write or accept, and files that are mistaken for models.

use feyngrc::{Model, Process, ProcessFile};

use crate::common::{Folder, block, count};

#[test]
fn grace_s_own_process_files_are_read() {
    let parse = |more: &str| {
        let text = format!(
            "Model=\"qed\"; Process; QED=2; Initial={{e- e+}}; Final={{A\nA}}; {more} Pend;"
        );
        ProcessFile::parse("p", &text, None)
    };
    let file = parse("Kinem=\"2201\"; Block=No; AnyCT=no;").unwrap();
    assert_eq!((count(&file.processes[0]), file.notes.len()), (2, 3));
    for refused in ["Block=Yes;", "ExpMax=2;"] {
        assert!(parse(refused).unwrap_err().to_string().contains("may change the graphs"));
    }
}

fn scalars(folder: &Folder, vertices: &str) -> feyngrc::Result<u64> {
    folder.write_ufo("m", "s/s:1 x/x:1", &[]);
    let vertex =
        |legs| format!("V = Vertex(name='V', particles=[{legs}], couplings={{(0,0):C.G}})");
    folder.write(
        "m/vertices.py",
        vertices.replace("SSS", &vertex("s,s,s")).replace("SSX", &vertex("s,s,x")),
    );
    Ok(count(&block(&Model::load(folder.path("m"))?, "Initial={s, s}; Final={s, s}; Loop=0;")?))
}

#[test]
fn an_if_on_the_model_s_own_constants_is_followed() {
    let folder = Folder::new();
    folder.write(
        "m/options.py",
        "on = True\noff = not on\nscheme = 'MW'\nif off:\n  n = 4\nelse:\n  n = 5\nlate = f()\n",
    );
    for (text, graphs) in [
        ("import options\nif options.off:\n\n    SSX\nSSS", 3),
        ("import options as o\nif o.on:\n    SSX\nSSS", 6),
        ("from .options import *\nif n < 5: SSX\nelif scheme == 'MW' and on: SSS\nelse: SSX", 3),
        ("from options import off as no\nif no:\n  if f():\n    SSX\nelse:\n\tSSS\n\tSSX", 6),
        ("mine = 0\nif mine or options.off:\n  SSX\n  SSS", 0),
        ("options.off = True\nif options.off: SSS", 3),
    ] {
        assert_eq!(scalars(&folder, text).unwrap(), graphs, "{text}");
    }
    for text in [
        "if options.late:\n  SSS",
        "if elsewhere.on:\n  SSS",
        "on = False\nif f():\n  on = True\nif on:\n  SSS",
        "on = 0\non += 1\nif on:\n  SSS",
        "if f():\n  pass\nelse:\n  SSS",
    ] {
        assert!(
            scalars(&folder, text).unwrap_err().to_string().contains("by running code"),
            "{text}"
        );
    }
}

#[test]
fn a_ufo_may_have_a_thousand_orders_negative_ones_and_the_order_1() {
    let folder = Folder::new();
    folder.write_ufo("m", "s/s:1", &[]);
    let (mut couplings, mut vertices) = (String::new(), String::new());
    for index in 0..999 {
        couplings += &format!(
            "C{index} = Coupling(name='C', order={{'NP{index}':1, '1':1, 'v':-{}}})\n",
            index % 3
        );
        vertices +=
            &format!("V = Vertex(name='V', particles=[s,s,s,s], couplings={{(0,0):C{index}}})\n");
    }
    folder.write("m/couplings.py", &couplings);
    folder.write("m/vertices.py", vertices);
    let run = r#"grc -c --verify --model m --process "s s -> s s" --loops 0"#;
    assert!(folder.run(run).starts_with("process 1: 999 graphs, verified"));
    assert!(
        folder.run(&format!("{run} --order v=-2")).starts_with("process 1: 333 graphs, verified")
    );
    let model = Model::load(folder.path("m")).unwrap();
    assert_eq!(count(&block(&model, "Initial={s, s}; Final={s, s}; Loop=0; v>=-1;").unwrap()), 666);
    folder.fails(&format!("{run} --order NP1=-1"), 2, &["cannot be negative"]);
    folder.write("m/coupling_orders.py", "X = CouplingOrder(name='X')");
    folder.fails(run, 2, &["limit of 1000"]);
}

#[test]
fn repeated_ufo_vertices_get_one_line() {
    let folder = Folder::new();
    folder.write_ufo("m", "s/s:1", &[("V", "s s s", &["1"][..]); 30]);
    let output = folder.output(r#"grc -cq --model m --process "s s -> s s""#);
    let warning = String::from_utf8(output.stderr).unwrap();
    assert!(warning.lines().count() == 1 && warning.contains("m/vertices.py"), "{warning}");
    assert_eq!(output.stdout, b"process 1: 3 graphs\n");
}

#[test]
fn a_byte_that_is_not_utf8_is_harmless_in_a_comment_and_elsewhere_named() {
    let folder = Folder::new();
    let latin1 = |text: String| Vec::from_iter(text.chars().map(|letter| letter as u8));
    let process = "--process \"phi -> phi phi\" --model";
    let cases = [
        (
            "m.mdl",
            "% C\nOrder=G; Particle=X; Antiparticle=X; PType=Scalar; Pend; Mend;",
            "grc models m.mdl",
        ),
        ("m.qg", "% C\n[X, X, +]\n[X, X, X]\n", "grc models m.qg"),
        (
            "s.sty",
            "% C\n<prologue>\nX\n<diagram>\n<epilogue>\n<exit>\n",
            &format!("grc {process} phi3 --style s.sty -o -"),
        ),
        ("c.dat", "# C\nBlock MASS\n 5 0X\n", "grc models sm --restrict c.dat"),
    ];
    for (name, text, command) in cases {
        folder.write(name, latin1(text.replace("C\n", "Møller\n").replace('X', "e0")));
        folder.run(command);
        folder.write(name, latin1(text.replace('X', "eø")));
        folder.fails(command, 2, &[name, "not valid UTF-8"]);
    }
    let unmarked = Vec::from_iter("Order=G;".encode_utf16().flat_map(u16::to_le_bytes));
    folder.write("m.mdl", unmarked);
    folder.fails("grc models m.mdl", 2, &["encoding UTF-8"]);
}

#[test]
fn a_projector_keeps_its_punctuation() {
    use feyngrc::amplitudes::Projector;
    let folder = Folder::new();
    let text = "#message “soft” — p ≤ q\nmultiply 2;\n";
    folder.write("p.h", text);
    assert_eq!(Projector::load(folder.path("p.h")).unwrap(), Projector::Statements(text.into()));
}

#[test]
fn what_is_no_model_is_named_and_never_echoed() {
    let folder = Folder::new();
    for (name, bytes, what) in [
        ("m.tgz", &b"\x1f\x8b\x08\x00\x1b[2J"[..], "unpack it"),
        ("m.zip", b"PK\x03\x04\x14\x00\x1b[2J", "unpack it"),
        ("m.bin", b"\x7fELF\x00\x1b[2J", "not a text file"),
        ("m.json", b" {\"particles\": []}", "is JSON"),
        ("particles.py", b"a = Particle()", "named by its folder"),
        (
            "m.mdl",
            b"Order=G; Particle=a; Antiparticle=a; PType=\"\x1b[2J\"; Pend;",
            "unknown PType",
        ),
    ] {
        folder.write(name, bytes);
        folder.fails(&format!("grc models {name}"), 2, &[what]);
        assert!(!folder.output(&format!("grc models {name}")).stderr.contains(&0x1b));
    }
    folder.write(
        "m.mdl",
        "Order=G; Particle=a[\"\x1b[2J\"]; Antiparticle=a; PType=Scalar; Pend; Mend;",
    );
    assert!(!folder.run("grc models m.mdl").contains('\x1b'));
}

#[test]
fn a_suggestion_is_near_what_was_typed() {
    let model = Model::load("all").unwrap();
    let message = |name: &str| Process::new(&model, &[name], &[]).unwrap_err().to_string();
    for far in ["x", "$", "jet"] {
        assert!(!message(far).contains("did you mean"), "{}", message(far));
    }
    assert!(message("elektron").contains("did you mean `electron`?"));
    assert!(message("W").contains("did you mean `W+` or `W-`?"), "{}", message("W"));
    let coupling = block(&model, "Initial=Z; Final=Z; QED=2;").unwrap_err().to_string();
    assert!(coupling.contains("ELWK, QCD") && !coupling.contains("did you mean"), "{coupling}");
}
