//! A run with default settings destroys nothing that it did not write.

use std::sync::atomic::Ordering;

use feyngrc::{Destination, ErrorKind, Event, Job};

use crate::common::{Folder, process};

const PHOTON: &str = r#"grc -q --model qed --process "A -> A" --loops 2"#;

#[test]
fn a_default_output_replaces_an_earlier_one_and_nothing_else() {
    let process_file = "Model=\"qed\";\nProcess; Initial={A}; Final={A}; Loop=1; Pend;\n";
    for (flags, name) in [
        ("", "out.grf"),
        ("--format jsonl", "out.jsonl"),
        ("--format form2", "out.form2"),
        ("--format dot", "out.dot"),
        ("--style text", "out.txt"),
        ("--shard 1/2", "out.1-of-2.part"),
    ] {
        let (folder, command) = (Folder::new(), format!("{PHOTON} {flags}"));
        folder.run(&format!("{command} --opi"));
        let earlier = folder.bytes(name);
        folder.run(&command);
        let written = folder.bytes(name);
        assert!(written != earlier, "{name}");
        for mine in ["mine", process_file] {
            folder.write(name, mine);
            folder.fails(&command, 2, &[name, "exists", "-o"]);
            assert_eq!(folder.text(name), mine);
        }
        folder.run(&format!("{command} -o {name}"));
        assert!(folder.bytes(name) == written, "{name}");
    }
}

#[test]
fn the_default_output_of_a_merge_replaces_no_other_file() {
    let folder = Folder::new();
    folder.run(&format!("{PHOTON} --shard 1/1 -o a.part"));
    folder.write("out.grf", "mine");
    folder.fails("grc merge a.part", 2, &["out.grf exists"]);
    assert_eq!(folder.text("out.grf"), "mine");
}

fn visible_names(folder: &Folder) -> Vec<String> {
    folder.names().into_iter().filter(|name| !name.starts_with('.')).collect()
}

#[test]
fn only_pieces_that_grc_wrote_are_removed() {
    for layout in ["--format form", "--style text"] {
        let (folder, command) = (Folder::new(), format!("{PHOTON} --opi {layout} -o a.h"));
        folder.write("a.012026.h", "mine");
        folder.run(&format!("{command} --split 1"));
        assert_eq!(
            visible_names(&folder),
            ["a.000001.h", "a.000002.h", "a.000003.h", "a.012026.h"]
        );
        folder.run(&format!("{command} --split 5"));
        assert_eq!(visible_names(&folder), ["a.000001.h", "a.012026.h"]);

        // This one is only in the way once the run knows how many pieces it has.
        let first = folder.text("a.000001.h");
        folder.write("a.000003.h", "mine");
        folder.fails(&format!("{command} --split 1"), 1, &["a.000003.h has the name of a piece"]);
        assert_eq!([folder.text("a.000001.h"), folder.text("a.000003.h")], [&first, "mine"]);

        folder.write("a.000001.h", first + "* my remark\n");
        folder.fails(&format!("{command} --split 5"), 1, &["a.000001.h has the name of a piece"]);
        assert!(folder.text("a.000001.h").ends_with("remark\n"));
    }
}

#[test]
fn pieces_without_a_ledger_are_removed_if_they_are_those_of_one_run() {
    let (folder, command) = (Folder::new(), format!("{PHOTON} --opi -o a.grf.gz --split"));
    let write_without_ledger = || {
        folder.run(&format!("{command} 1"));
        std::fs::remove_file(folder.path(".a.grf.gz.written")).unwrap();
    };
    write_without_ledger();
    folder.run(&format!("{command} 5"));
    assert_eq!(visible_names(&folder), ["a.000001.grf.gz"]);
    write_without_ledger();
    std::fs::remove_file(folder.path("a.000002.grf.gz")).unwrap();
    folder.fails(&format!("{command} 5"), 1, &["a.000003.grf.gz has the name of a piece"]);
}

/// Runs a job of the library, and returns whether it resumed.
fn run_job(folder: &Folder, loops: u32, is_interrupted: bool) -> feyngrc::Result<bool> {
    let mut job = Job::new(vec![process("qcd", "g -> g", loops)]);
    job.output = Some(Destination::File(folder.path("a.grf")));
    let mut has_resumed = false;
    job.run(|event| match event {
        Event::Started(..) => job.interrupt.store(is_interrupted, Ordering::Relaxed),
        Event::Note(note) => has_resumed |= note.starts_with("resuming"),
        _ => {}
    })?;
    Ok(has_resumed)
}

#[test]
fn a_checkpoint_is_resumed_with_no_flag_and_discarded_only_with_one() {
    let folder = Folder::new();
    let interrupt = || {
        assert_eq!(run_job(&folder, 4, true).unwrap_err().kind(), ErrorKind::Cancelled);
        [folder.bytes("a.grf.resume"), folder.bytes("a.grf.partial")]
    };
    let unfinished = interrupt();
    assert!(run_job(&folder, 1, false).unwrap_err().to_string().contains("another process"));
    folder.fails(&format!("{PHOTON} -o a.grf"), 2, &["another model", "--restart"]);
    folder.fails(&format!("{PHOTON} -o a.grf --split 2"), 2, &["another --split"]);
    let networks = r#"grc networks --model qcd --process "g -> g" --loops 1 -o a.grf"#;
    folder.fails(networks, 2, &["unfinished run"]);
    assert!([folder.bytes("a.grf.resume"), folder.bytes("a.grf.partial")] == unfinished);

    let same = r#"grc --model qcd --process "g -> g" --loops 4"#;
    assert!(folder.remarks(&format!("{same} -o a.grf")).contains("resuming"));
    folder.run(&format!("{same} -o b.grf"));
    assert!(folder.bytes("a.grf") == folder.bytes("b.grf"));
    interrupt();
    assert!(run_job(&folder, 4, false).unwrap());
    interrupt();
    folder.run(&format!("{PHOTON} -o a.grf --restart"));
    assert_eq!(folder.names(), ["a.grf", "b.grf"]);

    folder.write("a.grf.resume", "mine");
    folder.fails(&format!("{PHOTON} -o a.grf"), 2, &["not a feyngrc checkpoint"]);
    assert_eq!(folder.text("a.grf.resume"), "mine");
}
