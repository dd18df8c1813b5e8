//! What a run says when it cannot do all that its user may expect.

use serde_json::{Value, json};

use crate::cards;
use crate::common::Folder;

#[test]
fn a_flag_that_the_output_ignores_gets_a_note() {
    let folder = cards::folder();
    let run = r#"grc --model toy --process "s s -> s s""#;
    for (flags, flag) in [
        ("--rules -o a.frm", "--rules"),
        ("-c --format dot", "--format"),
        ("-c --style text", "--style"),
        ("-c --split 2", "--split"),
        ("-c --ids", "--ids"),
        ("--mass all=0", "--mass or --relation"),
        ("-o a.svg --resume", "--resume"),
        ("--estimate --verify", "--verify"),
    ] {
        let remarks = folder.remarks(&format!("{run} {flags}"));
        assert!(remarks.contains(&format!("{flag} has no effect")), "{flags}: {remarks}");
    }
    assert!(
        !folder.remarks(&format!("{run} --rules --ids --split 2 -o a.jsonl")).contains("no effect")
    );
}

#[test]
fn the_header_tells_antitriplets_ghosts_goldstone_bosons_and_own_propagators() {
    let folder = cards::folder();
    let more = "d = Particle(name='d~', antiname='d', spin=2, color=-3, propagator=Prop.odd)\n";
    folder.write("toy/particles.py", folder.text("toy/particles.py") + more);
    let flags = r#"--model toy --process "s s -> s s" --rules"#;
    assert!(folder.remarks(&format!("grc -q {flags} -o a.jsonl")).contains("of their own: d~"));
    folder.run(&format!("grc {flags} --shard 1/1 -o 1.part"));
    assert_eq!(folder.run("grc merge 1.part --format jsonl -o -"), folder.text("a.jsonl"));
    let header: Value =
        serde_json::from_str(folder.text("a.jsonl").lines().next().unwrap()).unwrap();
    let column = |key: &str| {
        Value::from_iter(header["particles"].as_array().unwrap().iter().map(|it| it[key].clone()))
    };
    assert_eq!(column("representation"), json!([1, 1, 1, 1, 1, 1, -3, 3]));
    assert_eq!(column("ghost"), json!([false, false, false, false, true, true, false, false]));
    assert_eq!(column("goldstone")[3], true);
    assert_eq!((&column("propagator")[0], &column("propagator")[7]), (&json!(null), &json!("odd")));
}

#[test]
fn loops_of_gauge_bosons_without_ghosts_must_be_asked_for() {
    let folder = Folder::new();
    folder.write_ufo("m", "g/g:3 s/s:1", &[("V", "g g g", &["1"]), ("S", "s s g", &["1"])]);
    let massless = folder.text("m/particles.py").replace("spin=3", "spin=3, mass=Param.ZERO");
    folder.write("m/particles.py", massless);
    folder.write("m/__init__.py", "gauge = [0]\n");
    let remarks = |reaction: &str| {
        folder.remarks(&format!("grc -qc --model m --process \"{reaction}\" --loops 1 --opi"))
    };
    for command in ["grc -qc", "grc families -q --legs s,s --mass all=0"] {
        let line = format!("{command} --model m --process \"g -> g\" --loops 1 --opi");
        folder.fails(&line, 2, &["no ghost vertex for g", "--without-ghosts"]);
        assert_eq!(folder.remarks(&format!("{line} --without-ghosts")), "");
    }
    assert_eq!(remarks("s -> s"), "");
    assert_eq!(folder.remarks(r#"grc -qc --model all --process "W+ -> W+" --loops 1"#), "");
}

#[test]
fn a_drawing_tells_of_what_follows_the_end_and_of_other_json() {
    let folder = Folder::new();
    let text = folder.run(r#"grc --model phi3 --process "phi phi -> phi phi" --format jsonl -o -"#);
    folder.write("two.jsonl", text.repeat(2));
    folder.fails("grcdraw two.jsonl -o a.svg", 2, &["two.jsonl:6:1: this follows the `end`"]);
    for other in [
        format!("[{}]", text.trim().replace('\n', ",\n")),
        format!("# mine\n{text}"),
        text.replacen('{', "{\n", 1),
    ] {
        folder.write("other.json", other);
        folder.fails("grcdraw other.json -o a.svg", 2, &["other.json:1:1", "JSON Lines"]);
    }
}
