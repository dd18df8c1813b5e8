//! Nothing is lost or mixed up: the names of outputs, interruptions, and what a run leaves behind.
#![cfg(unix)]

use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;
use std::sync::atomic::Ordering;

use feyngrc::{Destination, ErrorKind, Event, Job, Model, Process, Switch};

use crate::common::{Folder, process};

const PHOTON: &str = r#"grc -q --model qed --process "A -> A" --loops 2"#;

#[test]
fn every_name_of_standard_output_acts_as_a_dash() {
    let folder = Folder::new();
    let expected = folder.run(&format!("{PHOTON} -o -"));
    symlink("/dev/stdout", folder.path("link")).unwrap();
    for name in ["/dev/stdout", "/dev/fd/1", "link", "file"] {
        let file = std::fs::File::create(folder.path("file")).unwrap();
        let output = folder.command(&format!("{PHOTON} -o {name}")).stdout(file).output().unwrap();
        assert_eq!(
            (folder.text("file"), &output.stderr[..]),
            (expected.clone(), &b"process 1: 6 graphs\n"[..])
        );
    }
    assert_eq!(folder.run(&format!("{PHOTON} -o link")), expected);
}

#[test]
fn an_output_neither_replaces_an_input_nor_belies_its_ending() {
    let folder = Folder::new();
    folder.write_ufo("m", "s/s:1", &[("V", "s s s", &["1"])]);
    folder.write("phi", "[s, s, +] [s, s, s]");
    folder.write("a.partial", "Model=\"phi\"; Process; Initial=s; Final=s; Loop=1; Pend;");
    symlink("phi", folder.path("link")).unwrap();
    let before = folder.names();
    for output in ["a.partial", "a", "./phi", "link", "m/vertices.py --model m"] {
        folder.fails(&format!("grc a.partial -o {output}"), 2, &["is also the output"]);
    }
    for output in ["x.jsonl.xz", "x.BZ2", "x.zip --format grf", "x.part.xz --shard 1/2"] {
        folder.fails(&format!("grc a.partial -o {output}"), 2, &["not a compression"]);
    }
    assert_eq!(folder.names(), before);
    assert!(
        String::from_utf8_lossy(&folder.output("grc a.partial -o x.csv").stderr)
            .contains("`.csv` names no format")
    );
}

/// A job that writes `name`, and interrupts itself as soon as it can.
fn interrupted(folder: &Folder, process: Process, name: &str) {
    let mut job = Job::new(vec![process]);
    job.output = Some(Destination::File(folder.path(name)));
    let outcome = job.run(|event| {
        if matches!(event, Event::Progress(_) | Event::Note(_)) {
            job.interrupt.store(true, Ordering::Relaxed);
        }
    });
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn two_paths_to_one_model_are_one_model() {
    let folder = Folder::new();
    folder.write("m.mdl", include_str!("../../models/qcd.mdl"));
    let run = r#"--process "g g -> g g" --loops 2"#;
    folder.run(&format!("grc --model m.mdl {run} --shard 1/2 -o 1.part"));
    folder.run(&format!("grc --model ./m {run} --shard 2/2 -o 2.part"));
    assert_eq!(folder.run("grc merge 2.part 1.part"), "process 1: 9842 graphs\n");
    assert!(folder.text("out.grf") == folder.run(&format!("grc --model m.mdl {run} -o -")));

    let mut gluons =
        Process::parse(&Model::load(folder.path("m.mdl")).unwrap(), "g g -> g g").unwrap();
    gluons.set_loops(3).unwrap();
    interrupted(&folder, gluons, "a.grf.zst");
    let output =
        folder.output(r#"grc --model m --process "g g -> g g" --loops 3 -o a.grf.zst --resume"#);
    assert!(String::from_utf8_lossy(&output.stderr).contains("resuming from"));
    assert_eq!(output.stdout, b"process 1: 412265 graphs\n");
}

#[test]
fn a_checkpoint_follows_the_umask_and_its_draft_is_cleared() {
    let folder = Folder::new();
    let script = r#"umask 027; "$0" --model qcd --process "g g -> g g" --loops 7 --fermion-loops 7 --checkpoint-interval 0 &
        while [ ! -e out.grf.resume ]; do sleep 0.01; done; kill -9 $!; wait"#;
    Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_grc")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert_eq!(
        folder.path("out.grf.resume").metadata().unwrap().permissions().mode() & 0o777,
        0o640
    );
    folder.write("out.grf.resume.new", "what a kill within a save leaves");
    folder.write("out.grf.resume.terms.new", "likewise");
    folder.run(&format!("{PHOTON} --restart"));
    assert_eq!(folder.names(), ["out.grf"]);
}

#[test]
fn a_long_search_for_counter_terms_is_told_of_and_saved() {
    // With so many couplings the graphs have to be listed, which would take days.
    let vertices: String = (0..40).map(|index| format!("[s, s, s; g{index}=1]")).collect();
    let model = Model::parse("many", &format!("[s, s, +] {vertices}")).unwrap();
    let mut process = Process::parse(&model, "s -> s").unwrap();
    process.set_loops(5).unwrap().set(Switch::CounterTerms, true);
    let folder = Folder::new();
    interrupted(&folder, process, "a.grf");
    assert!(folder.text("a.grf.resume.terms").contains(r#""processes":[{"0":[["#));
}

#[test]
fn a_huge_job_gets_an_estimate_and_a_warning() {
    let folder = Folder::new();
    let printed =
        folder.run(r#"grc --model qcd --process "g g -> g g g g g g g g" --loops 12 --estimate"#);
    assert!(
        printed.contains("too large") || printed.split(' ').all(|word| word.len() < 15),
        "{printed}"
    );

    let mut job = Job::new(vec![process("qcd", "g g -> g g", 12)]);
    (job.output, job.threads) = (Some(Destination::File(folder.path("a.grf.zst"))), 1);
    let mut warning = String::new();
    let outcome = job.run(|event| {
        if let Event::Warning(text) = event {
            text.clone_into(&mut warning);
            job.interrupt.store(true, Ordering::Relaxed);
        }
    });
    assert!(outcome.is_err() && warning.contains("are free"));
}

#[test]
fn an_interruption_ends_every_phase() {
    let mut with_terms = process("all", "e- e+ -> mu- mu+", 12);
    with_terms.set(Switch::CounterTerms, true);
    let huge = process("all", "e- e+ -> mu- mu+", 12);
    for (process, verify, shard) in
        [(with_terms, false, None), (huge.clone(), true, None), (huge, false, "1/9".parse().ok())]
    {
        let folder = Folder::new();
        let mut job = Job::new(vec![process]);
        (job.output, job.verify, job.shard) =
            (Some(Destination::File(folder.path("a"))), verify, shard);
        job.interrupt.store(true, Ordering::Relaxed);
        assert_eq!(job.run(|_| {}).unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(job.estimate().unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
