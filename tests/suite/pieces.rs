//! Outputs in pieces, shares and ranges of a merge, and parts that are read directly.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::process::Command;

use fastrand::Rng;
use feyngrc::grf::{Entry, Reader};
use feyngrc::{Graph, Parts};
use serde_json::Value;

use crate::cluster::{SLOW, finish_despite_kills, run_shards};
use crate::command_line::with_sample;
use crate::common::{Folder, collect};

/// The files whose names begin so, by the rest of their names.
fn files(folder: &Folder, start: &str) -> BTreeMap<String, Vec<u8>> {
    let own = |name: String| Some((name.strip_prefix(start)?.to_owned(), folder.bytes(&name)));
    folder.names().into_iter().filter_map(own).collect()
}

fn records(text: &[u8]) -> Vec<Value> {
    str::from_utf8(text).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each graph's process, number and nodes. The reader checks that the file is complete.
fn read_grf(bytes: &[u8]) -> Vec<(u64, u64, Vec<feyngrc::grf::Node>)> {
    let (mut reader, mut process, mut graphs) =
        (Reader::new(bytes, "piece").unwrap(), 0, Vec::new());
    for entry in &mut reader {
        match entry.unwrap() {
            Entry::Process(header) => process = header.number,
            Entry::Graph(graph) => graphs.push((process, graph.number, graph.nodes)),
        }
    }
    assert!(reader.warnings().is_empty());
    graphs
}

#[test]
fn each_piece_is_complete_and_together_they_are_the_whole() {
    let folder = with_sample();
    for size in [1000, 316, 158, 100, 7] {
        for ending in ["grf.gz", "jsonl", "frm"] {
            folder.run(&format!("grc -o whole.{ending}"));
            folder.run(&format!("grc -o {}-piece.{ending} --split {size}", &ending[..1]));
        }
        let pieces: Vec<_> =
            files(&folder, "g-piece.").values().map(|bytes| read_grf(bytes)).collect();
        assert_eq!(
            pieces,
            read_grf(&folder.bytes("whole.grf.gz")).chunks(size).collect::<Vec<_>>()
        );

        let whole = records(&folder.bytes("whole.jsonl"));
        let expected = whole[1..whole.len() - 1].chunks(size);
        for (bytes, graphs) in files(&folder, "j-piece.").values().zip(expected) {
            let [header, own @ .., end] = &records(bytes)[..] else { panic!() };
            assert_eq!((header, own, &end["graphs"]), (&whole[0], graphs, &graphs.len().into()));
            let process = own[0]["process"].as_u64().unwrap() as usize;
            assert_eq!(end["first"][process - 1], own[0]["graph"]);
        }
    }
    let last = folder.text("f-piece.000046.frm");
    let counts = ["GRAPHS1 \"1\"", "FIRST1 \"316\"", "GRAPHS3 \"2\"", "LAST3 \"2\"", "Vectors"];
    assert!(counts.iter().all(|line| last.contains(line)), "{last}");
    folder.run("grc -o f-piece.frm --split 200");
    assert_eq!(
        Vec::from_iter(files(&folder, "f-piece.").into_keys()),
        ["000001.frm", "000002.frm"]
    );
}

#[test]
fn pieces_need_a_size_and_a_file_and_are_not_named_by_a_run_that_fails() {
    let folder = with_sample();
    folder.fails("grc --split 0", 2, &["--split needs"]);
    folder.fails("grc --split 5 -o -", 2, &["pipe or a device"]);
    folder.write("a.000002.prc", folder.text("in.prc"));
    folder.fails("grc a.000002.prc --split 5 -o a.prc", 2, &["also the output"]);
    folder.run(r#"grc --model qed --process "A -> e-" --split 5 -o none.jsonl"#);
    assert_eq!(records(&folder.bytes("none.000001.jsonl"))[1]["graphs"], 0);
    folder.run("grc --split 300");
    let earlier = files(&folder, "out.");
    assert_eq!(limited(&folder, 40, "--split 310 --tadpole").status.code(), Some(1));
    assert!(files(&folder, "out.0").into_values().eq(earlier.into_values()));
}

/// Runs `grc` with a limit of so many blocks on the size of a file.
fn limited(folder: &Folder, blocks: usize, arguments: &str) -> std::process::Output {
    let line = format!("ulimit -f {blocks}; exec \"$0\" {arguments}");
    Command::new("sh")
        .args(["-c", &line, env!("CARGO_BIN_EXE_grc")])
        .current_dir(folder.path(""))
        .output()
        .unwrap()
}

/// Topologies lie within cells in the first, and span many in the second.
const LARGE: [&str; 2] = [
    r#"--model qcd --process "g -> g" --loops 5 --opi"#,
    r#"--model all --process "e- e+ -> W+ W-" --loops 2 --filter onshell,notadpole"#,
];

#[test]
fn the_shares_of_a_merge_write_the_pieces_of_the_unsharded_run() {
    let folder = with_sample();
    for (arguments, output, size, shares) in [
        (LARGE[0], "jsonl.zst", 9001, 5),
        (LARGE[1], "frm.zst", 14_000, 7),
        (LARGE[1], "txt --style text", 30_000, 2),
        ("", "grf", 50, 9),
        ("--expand=no", "jsonl", 3, 2),
    ] {
        let parts = run_shards(&folder, arguments, 3);
        folder.run(&format!("grc {arguments} --split {size} -o run.{output}"));
        for share in 1..=shares {
            folder.run(&format!(
                "grc merge {parts} --split {size} --shard {share}/{shares} -o merged.{output}"
            ));
        }
        assert!(
            files(&folder, "run.").len() > 1 && files(&folder, "run.") == files(&folder, "merged."),
            "{arguments}"
        );
    }
    folder.fails("grc merge . --shard 1/2", 2, &["needs --split"]);
}

fn outline(graph: &Graph) -> (u64, u64, i64, String) {
    let lines = graph
        .lines()
        .map(|line| format!("{}{}{}", line.from, line.particle.unwrap().name(), line.to));
    (graph.number(), graph.topology(), graph.sfactor(), lines.collect())
}

#[test]
fn parts_give_any_graph_with_the_numbers_of_the_unsharded_run() {
    let rng = &mut Rng::with_seed(4);
    for (arguments, shards) in [(LARGE[0], 2), (LARGE[1], 1), (LARGE[1], 5)] {
        let folder = Folder::new();
        run_shards(&folder, arguments, shards);
        // A part that went through a pipe has no index at its end.
        folder.write(
            "1.part",
            folder.output(&format!("grc {arguments} --shard 1/{shards} -o -")).stdout,
        );
        let parts = Parts::open([folder.path("")]).unwrap();
        let expected = collect(parts.processes().next().unwrap(), outline);
        assert!(parts.counts() == [expected.len() as u64] && expected.len() > 50_000);
        for first in (0..30).map(|_| rng.usize(..expected.len())).chain([0, expected.len() - 1]) {
            let mut found = Vec::new();
            let visit = |graph: &Graph| {
                found.push(outline(graph));
                ControlFlow::Continue(())
            };
            parts.for_each(1, first as u64 + 1..first as u64 + 4, visit).unwrap();
            assert_eq!(found, expected[first..expected.len().min(first + 3)]);
        }
    }
}

#[test]
fn a_range_is_merged_or_drawn_without_reading_the_rest() {
    let folder = Folder::new();
    run_shards(&folder, LARGE[0], 2);
    folder.run(&format!("grc {} -o whole.grf.zst", LARGE[0]));
    let mut damaged = folder.bytes("2.part");
    damaged[20_000] ^= 1;
    folder.write("2.part", damaged);
    folder.fails("grc merge .", 2, &["2.part is damaged"]);
    folder.fails("grc merge . --graphs 1-50000", 2, &["2.part is damaged"]);
    assert_eq!(folder.run("grc merge . --graphs 160001-170000"), "process 1: 500 graphs\n");
    assert_eq!(
        read_grf(&folder.bytes("out.grf")),
        read_grf(&folder.bytes("whole.grf.zst"))[160_000..]
    );
    folder.fails("grc merge . --graphs 170000-", 2, &["the last is number 160500"]);
    folder.fails("grc merge . --process 2", 2, &["no process 2"]);
    folder.run("grcdraw 1.part 2.part --graphs 160004,160001-160002 -o parts.svg");
    folder.run("grcdraw out.grf --graphs 160004,160001-160002 -o text.svg");
    assert_eq!(folder.text("parts.svg"), folder.text("text.svg"));
}

#[test]
fn pieces_and_merges_that_are_killed_end_with_the_same_bytes() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(5));
    folder.write("in.prc", SLOW);
    let merge = format!("grc merge {}", run_shards(&folder, "", 3));
    for (command, output) in
        [("grc", "grf.gz --split 3000"), (&merge, "jsonl.gz --split 3000"), (&merge, "dot")]
    {
        let counts = folder.run(&format!("grc -o whole.{output}"));
        assert_eq!(
            finish_despite_kills(&folder, rng, &format!("{command} -o killed.{output}")),
            counts
        );
        assert!(files(&folder, "whole.") == files(&folder, "killed."), "{command} {output}");
    }
}

#[test]
fn a_merge_goes_on_after_a_full_disk() {
    let folder = Folder::new();
    run_shards(&folder, LARGE[0], 2);
    folder.run("grc merge . -o whole.dot");
    folder.write("out.dot", "earlier");
    let output = limited(
        &folder,
        folder.bytes("whole.dot").len() / 1024,
        "merge . -o out.dot --checkpoint-interval 0",
    );
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("cannot write out.dot")
    );
    assert_eq!(folder.text("out.dot"), "earlier");
    folder.fails("grc merge . -o out.dot --resume --graphs 5-", 2, &["cannot resume", "--graphs"]);
    assert!(
        String::from_utf8_lossy(&folder.output("grc merge . -o out.dot --resume").stderr)
            .contains("resuming from")
    );
    assert!(folder.bytes("out.dot") == folder.bytes("whole.dot"));
}

#[test]
fn pieces_of_two_runs_never_stand_together() {
    let (folder, flags) = (Folder::new(), r#"--model qcd --process "g g -> g g" --loops 2 --opi"#);
    let numbers = || {
        Vec::from_iter(
            files(&folder, "a.").into_keys().map(|name| name[..6].parse::<u32>().unwrap()),
        )
    };
    folder.run(&format!("grc {flags} --split 100 -o a.frm"));
    folder.write("a.202612.frm", "mine");
    std::fs::remove_file(folder.path("a.000006.frm")).unwrap();
    let parts = run_shards(&folder, &format!("{flags} --exclude q"), 2);
    let share = |share: &str| {
        folder.run(&format!("grc merge {parts} --split 100 --shard {share} -o a.frm"))
    };
    share("1/2");
    assert_eq!(numbers(), [1, 2, 3, 202612]);
    // A share that is done again, or cut otherwise, leaves the others of its merge.
    for again in ["2/2", "1/2", "1/3"] {
        share(again);
        assert_eq!(numbers(), [1, 2, 3, 4, 5, 6, 202612]);
    }
    folder.run(&format!("grc merge {parts} --split 200 --shard 2/2 -o a.frm"));
    assert_eq!(numbers(), [2, 3, 202612]);
    folder.run(&format!("grc {flags} --split 1000 -o a.frm"));
    assert_eq!(numbers(), [1, 202612]);
    assert!(!folder.path(".a.frm.shares").exists());
}
