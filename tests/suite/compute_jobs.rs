//! `grc compute` as a job: its threads, shards, pieces and folders, and what it refuses.

use crate::common::Folder;

const BOXES: &str = r#"grc compute -q --model qcd --process "g g -> g g" --loops 1 --filter onshell,notadpole
    --mass all=0 --crossings --xi-power 1 --project metric.h"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write(
        "metric.h",
        "Multiply d_(lor1,lor2);\nMultiply d_(lor3,lor4) + p1(lor3)*p2(lor4)/s;\n",
    );
    folder
}

#[test]
fn threads_shards_and_a_stop_do_not_show_in_the_result() {
    let folder = folder();
    folder.run(&format!("{BOXES} --threads 1 -o one"));
    folder.run(&format!("{BOXES} --threads 5 -o five"));
    for shard in [3, 1] {
        folder.run(&format!("{BOXES} --shard {shard}/3 -o shards"));
    }
    // A kill can tear the last piece of a journal.
    let journal = folder.bytes("shards/unfinished/1-of-3");
    folder.write("shards/unfinished/1-of-3", &journal[..journal.len() - 9]);
    folder.fails(
        &format!("{BOXES} --format jsonl -o shards"),
        2,
        &["finished pieces of another run"],
    );
    let remarks = folder.remarks(&format!("{BOXES} -o shards").replace(" -q", ""));
    assert!(remarks.contains("pieces are finished already"), "{remarks}");
    folder.fails(
        &format!("{BOXES} --memory 1K -o small"),
        1,
        &["more memory than the limit", "--memory"],
    );
    folder.run(&format!("{BOXES} -o small"));
    for other in ["five", "shards", "small"] {
        for name in ["result.h", "integrals.txt", "jobs.yaml", "model.h"] {
            assert!(
                folder.bytes(&format!("one/{name}")) == folder.bytes(&format!("{other}/{name}")),
                "{other}/{name}"
            );
        }
        assert!(!folder.path(other).join("unfinished").exists());
    }
}

#[test]
fn the_pieces_together_are_the_result() {
    let folder = folder();
    folder.run(&format!("{BOXES} --format jsonl -o whole"));
    folder.run(&format!("{BOXES} --format jsonl --pieces -o pieces"));
    let terms = |text: &str| {
        Vec::from_iter(
            text.lines().filter(|line| line.contains(r#""type":"term""#)).map(str::to_owned),
        )
    };
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder.path("pieces/result")).unwrap() {
        let text = zstd::decode_all(&std::fs::read(entry.unwrap().path()).unwrap()[..]).unwrap();
        found.extend(terms(&String::from_utf8(text).unwrap()));
    }
    let mut expected = terms(&folder.text("whole/result.jsonl"));
    found.sort();
    expected.sort();
    assert!(found == expected && found.len() > 50);
    let listed = folder.text("whole/integrals.txt");
    for line in expected {
        let term: serde_json::Value = serde_json::from_str(&line).unwrap();
        assert!(listed.contains(&format!(
            "{}{}\n",
            term["family"].as_str().unwrap(),
            term["powers"]
        )));
    }
}

#[test]
fn another_runs_result_is_replaced_only_with_a_flag() {
    let folder = folder();
    let compton = r#"grc compute -q --model qed --process "e- A -> e- A" --square"#;
    folder.run(BOXES);
    let result = folder.bytes("computed/result.h");
    folder.run(BOXES);
    folder.fails(compton, 2, &["result.h is a result that this run would outdate", "--overwrite"]);
    folder.fails(
        &format!("{} -o computed", compton.replace("compute", "amplitudes")),
        2,
        &["outdate"],
    );
    assert!(folder.bytes("computed/result.h") == result);
    folder.run(&format!("{compton} --overwrite --format mathematica"));
    let names =
        std::fs::read_dir(folder.path("computed")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names = Vec::from_iter(names);
    names.sort();
    assert_eq!(names, ["feyngrc.json", "request.txt", "result.m"]);
}

#[test]
fn what_does_not_end_in_scalars_is_refused() {
    let folder = Folder::new();
    let electron = r#"grc compute --model qed --process "e- A -> e-" --loops 1 --opi --legs s,s,s"#;
    for (statements, cause) in [
        ("Multiply chain(spin1,spin3,lor2); id D = 4;", "line 1 of the projector is not"),
        ("Multiply chain(spin1,spin3);", "Lorentz index is left open"),
        ("Multiply chain(spin3,spin1,lor2);", "chain is left open"),
        ("Multiply chain(spin1,spin3,lor2,lora);", "not exactly twice"),
        ("Multiply chain(spin1,spin3,lor2)*x;", "`x` is no symbol"),
        ("Multiply chain(spin1,spin3,lor2,k1);", "one external momentum"),
        ("Multiply chain(spin1,spin3,lor2)/(s-s);", "divides by zero"),
        ("* Mine\nMultiply 2;\nMultiply y;", "in line 3 of the projector"),
        ("* Nothing", "only comments"),
    ] {
        folder.write("mine.h", statements);
        folder.fails(&format!("{electron} --project mine.h"), 2, &[cause]);
    }
    let counter_terms = r#"grc compute --model qed --process "A -> A" --loops 2 --opi --countert --legs s,s --project transverse"#;
    folder.fails(counter_terms, 2, &["no rule for a counter term", "grc amplitudes"]);
    let on_shell = r#"grc compute --model qed --process "e- A -> e-" --loops 1 --legs m2,s,m2 --mass electron=m2 --project dirac"#;
    folder.fails(on_shell, 2, &["a denominator is zero"]);
    // Here the numerator vanishes at the pole too.
    let forward = r#"--model qed --process "e- A -> e- A" --mass all=0 --relation p4=p1"#;
    for line in [
        format!("compute {forward}"),
        format!("compute {forward} --square"),
        format!("amplitudes {forward} --square"),
    ] {
        folder.fails(&format!("grc {line}"), 2, &["a denominator is zero", "--drop-poles"]);
    }
    assert_eq!(folder.names(), ["mine.h"]);
}

#[test]
fn a_discarded_result_has_the_same_summary_and_leaves_no_file() {
    let folder = Folder::new();
    let gluon = r#"grc compute --model qcd --process "g -> g" --loops 2 --opi --legs s,s --project transverse"#;
    let discarded = folder.run(&format!("{gluon} -o /dev/null"));
    assert!(folder.names().is_empty());
    assert_eq!(discarded, folder.run(gluon));
}

#[test]
fn a_damaged_result_does_not_pass_for_the_new_one() {
    let folder = Folder::new();
    let compton = r#"grc compute --model qed --process "e- A -> e- A" --square -o out"#;
    folder.run(compton);
    let result = folder.bytes("out/result.h");
    std::fs::write(folder.path("out/result.h"), "").unwrap();
    folder.fails(compton, 2, &["result.h", "--overwrite"]);
    folder.run(&format!("{compton} --overwrite"));
    assert!(folder.bytes("out/result.h") == result);
}

#[test]
fn gauge_cancellations_magnify_neither_missing_digits_nor_rounding() {
    let folder = Folder::new();
    let at = |energy: &str, along: &str, x: &str, z: &str| {
        format!(
            "--model sm --process \"w+ w- -> w+ w-\" --square --at \"{energy} 0 0 {along}; \
             {energy} 0 0 -{along}; {energy} {x} 0 {z}; {energy} -{x} 0 -{z}\""
        )
    };
    let typed = at("7000", "6999.538", "4199.7228", "5599.6304");
    folder.run(&format!("grc compute {typed} --format jsonl -o typed"));
    let text = String::from_utf8(folder.bytes("typed/result.jsonl")).unwrap();
    let term: serde_json::Value = serde_json::from_str(text.lines().nth(1).unwrap()).unwrap();
    let fraction = term["coefficient"].as_str().unwrap();
    let numbers = fraction.split('/').map(|number| number.parse::<f64>().unwrap());
    // FORM gives this value for the same angle and energy, with momenta of sixteen digits.
    let total = numbers.reduce(|above, below| above / below).unwrap();
    assert!((total - 304.625).abs() < 1e-3, "{total}");

    let too_high = at("1000000", "1000000", "600000", "800000");
    for command in ["compute", "amplitudes"] {
        folder.fails(&format!("grc {command} {too_high} -o high"), 2, &["rounding spoils"]);
    }
}
