//! Helpers for the tests of shards and of runs that are killed.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use fastrand::Rng;

use crate::common::Folder;

/// Several processes that take a while but write little.
pub const SLOW: &str = "Model=\"qcd\";
Process; Initial={g, g}; Final={g, g}; QCD={6, 8}; Tadpole=Yes; extself=Yes; selfe=Yes; FermionLoops=2; Pend;
Process; Initial={g}; Final={g}; Loop=4; Expand=No; extself=Yes; Pend;
Process; Initial={q, q}; Final={q, q}; Loop=3; selfe=Yes; Pend;";

/// Runs all shards, on differing numbers of threads, and returns their parts in no order.
pub fn run_shards(folder: &Folder, arguments: &str, count: usize) -> String {
    let mut parts: Vec<String> = (1..=count).map(|shard| format!("{shard}.part")).collect();
    for (shard, part) in (1..).zip(&parts) {
        folder.run(&format!(
            "grc {arguments} --shard {shard}/{count} --threads {} -o {part}",
            1 + shard % 3
        ));
    }
    Rng::with_seed(1).shuffle(&mut parts);
    parts.join(" ")
}

pub fn start(folder: &Folder, line: &str) -> Child {
    folder.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

pub fn signal(child: &Child, name: &str) {
    Command::new("sh").args(["-c", &format!("kill -s {name} {}", child.id())]).status().unwrap();
}

/// Kills a command at random times until it has resumed a few times, and then lets it finish.
pub fn finish_despite_kills(folder: &Folder, rng: &mut Rng, line: &str) -> String {
    let (mut resumptions, mut patience) = (0, 100);
    while resumptions < 4 {
        let child = start(
            folder,
            &format!("{line} --resume --checkpoint-interval 0 --threads {}", rng.u8(1..4)),
        );
        std::thread::sleep(Duration::from_millis(rng.u64(..patience)));
        signal(&child, rng.choice(["KILL", "KILL", "TERM"]).unwrap());
        let output = child.wait_with_output().unwrap();
        let notes = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code().is_none_or(|code| code == 0 || notes.contains("interrupted")),
            "{notes}"
        );
        resumptions += u32::from(notes.contains("resuming from"));
        patience = if output.status.success() { patience / 2 + 1 } else { patience + 10 };
    }
    folder.run(&format!("{line} --resume"))
}
