//! What `grc slurm` would submit. `tests/tools` has the tests on a real Slurm.

use crate::command_line::with_sample;

#[test]
fn the_merge_waits_for_every_array_and_inherits_nothing_that_is_meant_for_shards() {
    let folder = with_sample();
    let options = "--dep=afterok:7 --time=9:00 --array=1-1500%4 --mem=2G --merge-time 5";
    let printed = folder.run(&format!("grc slurm -n 1500 -o a.grf --dry-run {options} -- in.prc"));
    let jobs: Vec<&str> = printed.lines().filter(|line| line.starts_with("sbatch")).collect();
    let [first, second, merge] = jobs[..] else { panic!("{printed}") };
    let has = |job: &str, words: &[&str]| words.iter().all(|word| job.contains(word));
    assert!(has(first, &["afterok:7", "9:00", "1-1000%4", "2G", "shard.sh 0"]), "{first}");
    assert!(has(second, &["afterany:SHARD1", "9:00", "1-500%4", "shard.sh 1000"]), "{second}");
    assert!(has(merge, &["afterok:SHARD1:SHARD1001", "--time=5", "2G"]), "{merge}");
    assert!(!["afterok:7", "9:00", "--array"].iter().any(|word| merge.contains(word)), "{merge}");
    assert_eq!(folder.names(), ["in.prc"]);
}

#[test]
fn a_run_that_would_fail_is_not_submitted() {
    let folder = with_sample();
    for (arguments, cause) in [
        (r#"-n 2 -- --model qcd --process "g -> gloun""#, "gloun"),
        ("-n 2 -- --style missing", "missing"),
        ("-n 2 -o in.prc -- in.prc", "also the output"),
        ("-n 2 -- -o a.grf", "each shard adds"),
        ("-n 0 --", "K/N"),
        ("-n 4 --array=1-2 --", "--throttle"),
        ("-n 2 --merges 2 --", "--split"),
        ("-n 20000 --", "MaxJobCount"),
    ] {
        folder.fails(&format!("grc slurm {arguments}"), 2, &[cause]);
    }
    assert_eq!(folder.names(), ["in.prc"]);
}
