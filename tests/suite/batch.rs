//! Shards, merging, resuming and estimates.
#![cfg(unix)]

use std::process::{Child, Command};
use std::time::Duration;

use fastrand::Rng;
use feyngrc::Job;

use crate::cluster::{SLOW, run_shards, signal, start};
use crate::command_line::{SAMPLE_COUNTS, with_sample};
use crate::common::{Folder, process};

#[test]
fn merged_shards_equal_the_unsharded_run() {
    let folder = with_sample();
    let gluons = r#"--model qcd --process "g g -> g g" --loops 2 --countert"#;
    let few = r#"--model qed --process "e- e+ -> e- e+""#;
    let large = r#"--model all --process "Z -> Z" --loops 2 --symmetrize final"#;
    let vacuum = r#"-a --model phi34 --process "->" --loops 7"#;
    for (arguments, count) in
        [("", 1), ("", 3), (gluons, 64), (few, 20), (large, 5), (vacuum, 3), ("--expand=no", 4)]
    {
        let parts = run_shards(&folder, arguments, count);
        for name in ["a.grf", "a.jsonl.gz", "a.frm.zst", "a.dot"] {
            let counts = folder.run(&format!("grc {arguments} -o {name}"));
            assert_eq!(folder.run(&format!("grc merge {parts} -o merged-{name}")), counts);
            assert!(
                folder.bytes(name) == folder.bytes(&format!("merged-{name}")),
                "{arguments} in {count} shards, {name}"
            );
        }
    }
}

#[test]
fn counts_and_sums_merge_to_the_total() {
    let folder = with_sample();
    let arguments = r#"-c --verify --model qcd --process "g -> g" --loops 4"#;
    let merged = folder.run(&format!("grc merge {}", run_shards(&folder, arguments, 7)));
    assert!(merged.contains("verified") && merged == folder.run(&format!("grc {arguments}")));
    assert_eq!(folder.run(&format!("grc merge {}", run_shards(&folder, "-c", 2))), SAMPLE_COUNTS);
    assert!(!folder.path("out.grf").exists());
}

#[test]
fn merge_names_the_faulty_part_and_writes_nothing() {
    let folder = with_sample();
    run_shards(&folder, "", 3);
    folder.write("out.grf", "earlier");
    let merge = |third: &str, phrases: &[&str]| {
        folder.fails(&format!("grc merge {third} 1.part 2.part"), 2, phrases)
    };
    merge("", &["missing", "3/3"]);
    merge("3.part 2.part", &["2.part is repeated"]);
    merge("in.prc", &["in.prc", "not a feyngrc part"]);
    merge("3.part -o 3.part", &["also the output"]);
    let (whole, rng) = (folder.bytes("3.part"), &mut Rng::with_seed(2));
    for _ in 0..20 {
        folder.write("bad.part", &whole[..rng.usize(..whole.len())]);
        merge("bad.part", &["the part bad.part"]);
        let mut damaged = whole.clone();
        damaged[rng.usize(20..whole.len() - 9)] ^= 1 << rng.u8(..8);
        folder.write("bad.part", damaged);
        merge("bad.part", &["bad.part is damaged"]);
    }
    folder.write("bad.part", &whole[..whole.len() - 30]);
    merge("bad.part", &["bad.part is cut"]);
    for (flags, difference) in [
        ("3/3 --model all-light", "another model"),
        ("3/3 --order ELWK=2", "another process"),
        ("3/3 --tadpole", "other options"),
        ("3/4", "number of shards"),
        ("3/3 -c", "-c"),
    ] {
        folder.run(&format!("grc --shard {flags} -o other.part"));
        merge("other.part", &["other.part is foreign", difference]);
    }
    assert_eq!(folder.text("out.grf"), "earlier");
    assert!(folder.names().iter().all(|name| !name.ends_with(".partial")));
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_with_the_same_bytes() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(3));
    folder.write("in.prc", SLOW);
    for (name, flags) in [
        ("a.grf", ""),
        ("a.jsonl.zst", ""),
        ("a.grf.gz", ""),
        ("a.part", "--shard 2/2"),
        ("count", "-c"),
    ] {
        let counts = folder.run(&format!("grc {flags} -o whole-{name}"));
        let (mut kills, mut resumptions, mut patience) = (0, 0, 200);
        while kills < 17 || resumptions < 3 {
            let child = start(
                &folder,
                &format!(
                    "grc {flags} -o {name} --resume --checkpoint-interval 0 --threads {}",
                    rng.u8(1..4)
                ),
            );
            std::thread::sleep(Duration::from_millis(rng.u64(..patience)));
            signal(&child, rng.choice(["KILL", "KILL", "KILL", "INT", "TERM", "USR1"]).unwrap());
            let output = child.wait_with_output().unwrap();
            let notes = String::from_utf8_lossy(&output.stderr);
            resumptions += u32::from(notes.contains("resuming from"));
            assert!(
                output.status.success()
                    || output.status.code().is_none()
                    || notes.contains("interrupted"),
                "{notes}"
            );
            // However slow or fast this machine is, the kills come to fall within the run.
            patience = if output.status.success() { patience / 2 + 1 } else { patience + 10 };
            kills += u32::from(!output.status.success());
            if let Ok(finished) = std::fs::read(folder.path(name)) {
                assert!(
                    finished == folder.bytes(&format!("whole-{name}")),
                    "{name} has its name but not its bytes"
                );
                std::fs::remove_file(folder.path(name)).unwrap();
            }
        }
        assert_eq!(folder.run(&format!("grc {flags} -o {name} --resume")), counts);
        assert!(
            flags == "-c" || folder.bytes(name) == folder.bytes(&format!("whole-{name}")),
            "{name}"
        );
    }
    assert!(
        folder.names().iter().all(|name| !name.ends_with(".partial") && !name.ends_with(".resume")),
        "{:?}",
        folder.names()
    );
}

const ENDLESS: &str =
    r#"grc --model qcd --process "g g -> g g" --loops 6 --fermion-loops 3 -o a.grf --threads 1"#;

/// Starts a run that would take hours, and waits for its first checkpoint.
fn start_endless(folder: &Folder) -> Child {
    let child = start(folder, &format!("{ENDLESS} --checkpoint-interval 0.1"));
    while !folder.path("a.grf.resume").exists() {
        std::thread::sleep(Duration::from_millis(10));
    }
    child
}

#[test]
fn a_foreign_or_damaged_checkpoint_is_refused_and_kept() {
    let folder = Folder::new();
    let child = start_endless(&folder);
    folder.fails(ENDLESS, 1, &["another run is writing a.grf"]);
    signal(&child, "TERM");
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    assert_eq!(folder.names(), ["a.grf.partial", "a.grf.resume"]);
    let (checkpoint, partial) = (folder.text("a.grf.resume"), folder.bytes("a.grf.partial"));
    let refused = |flags: &str, reason| {
        folder.fails(&format!("{ENDLESS} --resume {flags}"), 2, &["cannot resume", reason])
    };
    refused("--opi", "other options");
    refused("--format dot", "another output format");
    folder.write("a.grf.resume", checkpoint.replace("\"numbered\":", "\"numbered\":1"));
    refused("", "is damaged");
    folder.write("a.grf.resume", checkpoint.replace("checkpoint 1", "checkpoint 7"));
    refused("", "format version 7");
    assert!(folder.bytes("a.grf.partial") == partial);
    folder.write("a.grf.resume", checkpoint);
    folder.write("a.grf.partial", [b"#", &partial[1..]].concat());
    refused("", "does not match the unfinished output");
}

#[test]
fn a_run_goes_on_after_a_full_disk() {
    let folder = Folder::new();
    folder.write("in.prc", SLOW);
    folder.run("grc -o whole.grf");
    let earlier = "Model=\"earlier\"; End=0;";
    folder.write("out.grf", earlier);
    let blocks = folder.bytes("whole.grf").len() / 2048;
    let limited = format!("ulimit -f {blocks}; exec \"$0\" --checkpoint-interval 0");
    let output = Command::new("sh")
        .args(["-c", &limited, env!("CARGO_BIN_EXE_grc")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("cannot write out.grf")
    );
    assert_eq!(folder.text("out.grf"), earlier);
    assert!(
        String::from_utf8_lossy(&folder.output("grc --resume").stderr).contains("resuming from")
    );
    assert!(folder.bytes("out.grf") == folder.bytes("whole.grf"));
}

#[test]
fn an_estimate_is_near_the_true_count_and_size() {
    let folder = Folder::new();
    folder.run(r#"grc --model qcd --process "g -> g" --loops 4"#);
    let estimate = Job::new(vec![process("qcd", "g -> g", 4)]).estimate().unwrap()[0];
    let graphs = folder.text("out.grf").matches("Gend").count();
    for ratio in [
        estimate.graphs.value / graphs as f64,
        estimate.bytes.value / folder.bytes("out.grf").len() as f64,
    ] {
        assert!((1.0 / 1.5..1.5).contains(&ratio), "{estimate:?}");
    }
}

/// Each assignment of particles stands for 12⁴ graphs here, more than fit into one unit of work.
#[test]
fn a_model_with_many_vertices_of_equal_legs_is_split_and_estimated() {
    let folder = Folder::new();
    folder.write(
        "m",
        (0..12).fold("[s, s, +]".to_owned(), |text, index| text + &format!("[s, s, s; g={index}]")),
    );
    let run = r#"--model m --process "s -> s" --loops 2 --verify --order "g<=30""#;
    let counts = folder.run(&format!("grc {run} --threads 1 -o one.grf.zst"));
    assert_eq!(
        folder.run(&format!("grc merge {} -o all.grf.zst", run_shards(&folder, run, 3))),
        counts
    );
    assert!(
        counts.contains("verified") && folder.bytes("one.grf.zst") == folder.bytes("all.grf.zst")
    );
    let number =
        |text: &str, word: usize| text.split(' ').nth(word).unwrap().parse::<f64>().unwrap();
    let ratio = number(&folder.run(&format!("grc {run} --estimate")), 3) / number(&counts, 2);
    assert!((0.8..1.25).contains(&ratio), "{ratio}");
}

#[test]
fn a_shard_that_is_resumed_leaves_its_complete_part_alone() {
    let (folder, line) = (with_sample(), "grc --shard 2/3 -o a.part");
    let counts = folder.run(line);
    let is_redone = |flags: &str| {
        let output = folder.output(&format!("{line} {flags}"));
        assert!(!flags.ends_with("--resume") || output.stdout == counts.as_bytes());
        !String::from_utf8_lossy(&output.stderr).contains("nothing to do")
    };
    let (written, modified) =
        (folder.bytes("a.part"), || folder.path("a.part").metadata().unwrap().modified().unwrap());
    let before = modified();
    assert!(!is_redone("--resume") && modified() == before);
    assert!(
        !is_redone("")
            && is_redone("--restart")
            && is_redone("--split 5")
            && is_redone("--resume --tadpole")
            && is_redone("--resume")
    );
    folder.write("a.part", [&written[..100], b"?", &written[101..]].concat());
    assert!(is_redone("--resume") && folder.bytes("a.part") == written);
    folder.run("grc --shard 1/3 -o a.part");
    assert!(is_redone("--resume"));
}
