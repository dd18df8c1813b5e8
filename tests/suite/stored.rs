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

/// Runs of release 0.1.0 on models that it misread. The checksums are of its own complete outputs.
const MISREAD: &[&str] = &["misread", "misread/ufo"];

#[test]
fn a_run_on_a_misread_model_ends_as_it_began_with_a_warning() {
    let folder = with_fixtures(MISREAD);
    for (name, checksum, fault) in
        [("ufo", 0xcb6a_0631, "as incoming"), ("ghosts", 0x2f5e_910c, "ghosts between")]
    {
        let run = format!("grc -q {name}.prc -o {name}.jsonl.zst --resume");
        let written = || {
            crc32fast::hash(
                &zstd::decode_all(&folder.bytes(&format!("{name}.jsonl.zst"))[..]).unwrap(),
            )
        };
        assert!(folder.remarks(&run).contains(fault));
        assert_eq!(written(), checksum);
        assert!(!folder.remarks(&run).contains(fault));
        assert_ne!(written(), checksum);
    }
}

#[test]
fn a_count_of_the_first_release_resumes_under_another_path() {
    let folder = with_fixtures(MISREAD);
    let output =
        folder.output(r#"grc -c --model ghosts.mdl --process "q c -> q c" --loops 6 --resume"#);
    assert!(String::from_utf8_lossy(&output.stderr).contains("resuming from grc-count-d51a70"));
    assert_eq!(output.stdout, b"process 1: 203651 graphs\n");
}

#[test]
fn misread_parts_merge_with_a_warning_and_never_with_new_ones() {
    let folder = with_fixtures(MISREAD);
    assert!(
        folder.remarks("grc merge -q ufo.1.part ufo.2.part -o a.jsonl").contains("as incoming")
    );
    assert_eq!(crc32fast::hash(&folder.bytes("a.jsonl")), 0x5ddc_c492);
    for shard in [1, 2] {
        folder.run(&format!("grc small.prc --shard {shard}/2 -o new.{shard}.part"));
    }
    folder.fails("grc merge ufo.1.part new.2.part", 2, &["never mixed", "as incoming"]);
    assert_eq!(folder.remarks("grc merge -q new.1.part new.2.part"), "");
}

pub const RELEASE_0_2: &[&str] =
    &["release-0.2", "release-0.2/config", "release-0.2/ids.jsonl.zst.pieces.partial"];

/// The checksums are of that release's own complete outputs.
#[test]
fn runs_of_release_0_2_end_as_they_began_with_a_warning() {
    let folder = with_fixtures(RELEASE_0_2);
    let written = |start: &str| {
        let names = folder.names().into_iter().filter(|name| name.starts_with(start));
        crc32fast::hash(
            &zstd::decode_all(&Vec::from_iter(names.flat_map(|it| folder.bytes(&it)))[..]).unwrap(),
        )
    };
    for (flags, name, checksum, fault) in [
        ("--ids --split 700 -o ids.jsonl.zst", "ids.", 0xa3d5_b8d3, "one id"),
        ("--families config -o g.frm.zst", "g.", 0xd95c_f6e6, "one name in FORM"),
    ] {
        let run = format!("grc twins.prc {flags} --resume");
        let remarks = folder.remarks(&run);
        assert!(remarks.contains(fault) && remarks.contains("resuming"), "{remarks}");
        assert_eq!(written(name), checksum);
        assert!(!folder.remarks(&run).contains(fault));
        assert_ne!(written(name), checksum);
    }
    let count = r#"grc -c --model qcd --process "g -> g" --loops 5 --opi --select Chords[q,q-bar]<=8 -o twice --resume"#;
    let output = folder.output(count);
    assert!(String::from_utf8_lossy(&output.stderr).contains("counted a line twice"));
    assert_eq!(output.stdout, b"process 1: 118062 graphs\n");
    assert_eq!(folder.run(count), "process 1: 154548 graphs\n");
    assert!(folder.remarks("grc merge twice.1.part twice.2.part").contains("counted a line twice"));
    assert_eq!(folder.text("out.grf").matches("Gend;").count(), 3);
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
