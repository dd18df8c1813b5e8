//! Files that earlier releases stored must open in every later one. Never remake these fixtures:
//! a new format version gets new ones beside them.

use std::path::Path;

use crate::common::Folder;

const COUNTS: &str = "process 1: 20 graphs\nprocess 2: 2 graphs\nprocess 3: 5649 graphs\n";
/// The CRC-32 of the `.grf` of `stored.prc` in search order 1.
const CHECKSUM: u32 = 0x7a6c_8d80;

/// A copy of some folders of fixtures, the first of which is the working folder.
pub fn with_fixtures(folders: &[&str]) -> Folder {
    let (folder, all) =
        (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/fixtures"));
    let root = all.join(folders[0]);
    for entry in folders.iter().flat_map(|name| all.join(name).read_dir().unwrap()) {
        let path = entry.unwrap().path();
        if path.is_file() {
            folder.write(
                path.strip_prefix(&root).unwrap().to_str().unwrap(),
                std::fs::read(&path).unwrap(),
            );
        }
    }
    folder
}

#[test]
fn parts_of_format_1_merge_alone_and_with_new_ones() {
    let folder = with_fixtures(&[""]);
    folder.run("grc stored.prc --shard 2/2 -o new.part");
    for second in ["format-1.2.part", "new.part"] {
        assert_eq!(folder.run(&format!("grc merge format-1.1.part {second}")), COUNTS);
        assert_eq!(crc32fast::hash(&folder.bytes("out.grf")), CHECKSUM);
    }
}

#[test]
fn a_checkpoint_of_format_1_resumes() {
    let folder = with_fixtures(&[""]);
    let output = folder.output("grc stored.prc -o format-1.grf.zst --resume");
    assert!(String::from_utf8_lossy(&output.stderr).contains("after 2326 graphs of process 3"));
    assert_eq!(String::from_utf8_lossy(&output.stdout), COUNTS);
    assert_eq!(
        crc32fast::hash(&zstd::decode_all(&folder.bytes("format-1.grf.zst")[..]).unwrap()),
        CHECKSUM
    );
}

#[test]
fn parts_with_an_index_give_ranges_and_merge_with_older_ones() {
    let folder = with_fixtures(&[""]);
    assert_eq!(folder.run("grc merge indexed.1.part format-1.2.part"), COUNTS);
    assert_eq!(crc32fast::hash(&folder.bytes("out.grf")), CHECKSUM);
    folder
        .run("grc merge indexed.1.part indexed.2.part --process 3 --graphs 5000-5001 -o some.grf");
    let some = folder.text("some.grf");
    assert!(
        folder
            .text("out.grf")
            .contains(&some[some.find("Graph=5000;").unwrap()..some.rfind("Gend;").unwrap()])
    );
}

#[test]
fn a_checkpoint_of_format_2_resumes() {
    let folder = with_fixtures(&[""]);
    assert!(folder.text("format-2.count.resume").starts_with("feyngrc checkpoint 2\n"));
    let output = folder
        .output("grc -c --model qcd --process \"g -> g\" --loops 6 --opi -o format-2 --resume");
    assert!(String::from_utf8_lossy(&output.stderr).contains("resuming"));
    assert_eq!(String::from_utf8_lossy(&output.stdout), "process 1: 4615329 graphs\n");
}

/// Runs of release 0.1.0 on models that it misread.
const MISREAD: &[&str] = &["misread", "misread/ufo"];

/// Runs a command where a checkpoint has this fault. The files that are `kept` must be set aside
/// unchanged. Returns the counts, which must be those of a folder with no checkpoint.
fn run_past_fault(fixtures: &[&str], command: &str, fault: &str, kept: &[&str]) -> String {
    let folder = with_fixtures(fixtures);
    let before = Vec::from_iter(kept.iter().map(|name| folder.bytes(name)));
    let output = folder.output(command);
    let remarks = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && remarks.contains(fault), "{command}: {remarks}");
    for (name, bytes) in kept.iter().zip(before) {
        let aside = match name.split_once('/') {
            Some((pieces, piece)) => format!("{pieces}.set-aside/{piece}"),
            None => format!("{name}.set-aside"),
        };
        assert!(folder.bytes(&aside) == bytes && !folder.path(name).exists(), "{name}");
    }
    let afresh = with_fixtures(fixtures);
    let counts = afresh.run(&format!("{command} --restart"));
    assert_eq!(String::from_utf8_lossy(&output.stdout), counts);
    for name in afresh.names().iter().filter(|name| name.ends_with(".zst")) {
        assert!(folder.bytes(name) == afresh.bytes(name), "{name}");
    }
    counts
}

#[test]
fn a_run_on_a_misread_model_is_set_aside_and_starts_afresh() {
    let kept = ["ufo.jsonl.zst.resume", "ufo.jsonl.zst.partial"];
    let command = "grc -q ufo.prc -o ufo.jsonl.zst";
    let counts = run_past_fault(MISREAD, command, "`conjugate-ufo-vertices`", &kept);
    assert_eq!(counts, "process 1: 32 graphs\nprocess 2: 23892 graphs\n");
    let kept = ["ghosts.jsonl.zst.resume", "ghosts.jsonl.zst.partial"];
    run_past_fault(MISREAD, "grc -q ghosts.prc -o ghosts.jsonl.zst", "`ghost-sign`", &kept);
}

#[test]
fn a_count_of_the_first_release_is_found_under_its_old_name() {
    let command = r#"grc -c --model ghosts.mdl --process "q c -> q c" --loops 6"#;
    let kept = ["grc-count-d51a70d620478803ecedb8ad.resume"];
    let counts = run_past_fault(MISREAD, command, "`ghost-sign`", &kept);
    assert_eq!(counts, "process 1: 203651 graphs\n");
}

#[test]
fn an_old_checkpoint_of_another_command_stops_the_run() {
    let folder = with_fixtures(MISREAD);
    let before = folder.names();
    folder.fails("grc small.prc -o ufo.jsonl.zst", 2, &["another process", "--restart"]);
    assert_eq!(folder.names(), before);
}

#[test]
fn misread_parts_open_only_as_stored_and_never_with_new_ones() {
    let folder = with_fixtures(MISREAD);
    let merge = "grc merge -q ufo.1.part ufo.2.part -o a.jsonl";
    folder.fails(merge, 2, &["`conjugate-ufo-vertices`", "--as-stored"]);
    assert!(!folder.path("a.jsonl").exists());
    folder.run(&format!("{merge} --as-stored"));
    // Apart from the record of the fault, these are the bytes that release 0.1.0 wrote.
    let (text, record) = (folder.text("a.jsonl"), " KnownFault=conjugate-ufo-vertices;");
    assert!(text.lines().next().unwrap().contains(record));
    assert_eq!(crc32fast::hash(text.replace(record, "").as_bytes()), 0x5ddc_c492);
    for shard in [1, 2] {
        folder.run(&format!("grc small.prc --shard {shard}/2 -o new.{shard}.part"));
    }
    let mixed = "grc merge ufo.1.part new.2.part --as-stored";
    folder.fails(mixed, 2, &["never mixed", "as incoming"]);
    assert_eq!(folder.remarks("grc merge -q new.1.part new.2.part"), "");
}

pub const RELEASE_0_2: &[&str] =
    &["release-0.2", "release-0.2/config", "release-0.2/ids.jsonl.zst.pieces.partial"];

#[test]
fn faulty_runs_of_release_0_2_are_set_aside_and_start_afresh() {
    let command = "grc twins.prc --ids --split 700 -o ids.jsonl.zst";
    let kept = ["ids.jsonl.zst.resume", "ids.jsonl.zst.pieces.partial/3"];
    run_past_fault(RELEASE_0_2, command, "`shared-ids`", &kept);
    let command = "grc twins.prc --families config -o g.frm.zst";
    let kept = ["g.frm.zst.resume", "g.frm.zst.partial"];
    run_past_fault(RELEASE_0_2, command, "`form-name-clash`", &kept);
    let command = r#"grc -c --model qcd --process "g -> g" --loops 5 --opi --select Chords[q,q-bar]<=8 -o twice"#;
    let counts =
        run_past_fault(RELEASE_0_2, command, "`line-counted-twice`", &["twice.count.resume"]);
    assert_eq!(counts, "process 1: 154548 graphs\n");
}

#[test]
fn every_output_of_faulty_parts_records_the_fault() {
    let (folder, parts) = (with_fixtures(RELEASE_0_2), "twice.1.part twice.2.part");
    for command in ["grc merge", "grcdraw -o a.svg", "grc merge -o a.svg", "grcdraw --no-open"] {
        folder.fails(&format!("{command} {parts}"), 2, &["`line-counted-twice`", "--as-stored"]);
    }
    for name in ["a.grf", "a.jsonl", "a.frm", "a.dot", "a.svg"] {
        folder.run(&format!("grc merge {parts} --as-stored -o {name}"));
        assert!(folder.text(name).contains("line-counted-twice"), "{name}");
    }
    assert_eq!(folder.text("a.grf").matches("Gend;").count(), 3);
    folder.fails(&format!("grc merge {parts} --as-stored --style text"), 2, &["no header"]);
}

/// Editing a built-in model must not make strangers of the runs that it was used for.
#[test]
fn counts_of_release_0_3_resume_with_each_built_in_model() {
    let folder = with_fixtures(&["release-0.3/counts"]);
    for line in folder.text("commands").lines() {
        let (command, counts) = line.split_once(" # ").unwrap();
        let output = folder.output(command);
        let remarks = String::from_utf8_lossy(&output.stderr);
        assert!(remarks.contains("resuming from"), "{command}: {remarks}");
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end(), counts);
    }
}

#[test]
fn a_folder_of_release_0_2_is_renewed_as_a_whole_unless_it_was_edited() {
    let (folder, again) = (with_fixtures(RELEASE_0_2), "grc families twins.prc --mass t=m2");
    let before = folder.text("config/integralfamilies.yaml");
    folder.write("config/integralfamilies.yaml", before.replace("F1", "mine"));
    folder.fails(again, 2, &["integralfamilies.yaml was written or edited"]);
    folder.write("config/integralfamilies.yaml", before);
    folder.run(again);
    assert!(
        ["config/families.h", "config/fire.m"].iter().all(|name| folder.text(name).contains("m2"))
    );
}
