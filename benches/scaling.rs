//! Simulates 16, 64 and 256 workers, and measures the collector: `cargo bench --bench scaling`.
//! It takes a quarter of an hour, and needs Linux for the collector's CPU time. Further words pick
//! the runs whose names contain them.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use feyngrc::measure::{Replay, Simulation};
use feyngrc::{Destination, Format, Job, Model, Process, Switch};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const WORKERS: [usize; 3] = [16, 64, 256];
/// The graphs in one block of a `.grf`.
const BLOCK_GRAPHS: u64 = 1024;

fn process(model: &str, reaction: &str, loops: u32) -> Process {
    let mut process = Process::parse(&Model::load(model).unwrap(), reaction).unwrap();
    process.set_loops(loops).unwrap();
    process
}

fn report(name: &str, mut simulate: impl FnMut(usize) -> Simulation) {
    if std::env::args().skip(1).any(|word| !word.starts_with('-') && !name.contains(&word)) {
        return;
    }
    for workers in WORKERS {
        let Simulation { work, serial, elapsed, units, bytes } = simulate(workers);
        let efficiency = 100.0 * work.as_secs_f64() / (elapsed.as_secs_f64() * workers as f64);
        let rate = bytes as f64 / elapsed.as_secs_f64() / 1e9;
        println!(
            "{name}, {workers} workers: efficiency {efficiency:.1}%, work {work:.1?} in {units} units, serial {serial:.1?}, {rate:.1} GB/s"
        );
    }
}

fn thread_time() -> Duration {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap();
    Duration::from_nanos(statistics.split(' ').next().unwrap().parse().unwrap())
}

/// The CPU time of the collector, which is the calling thread, and the number of graphs.
fn collect(process: &Process, path: &Path) -> (Duration, u64) {
    let mut job = Job::new(vec![process.clone()]);
    (job.output, job.threads, job.progress_delay) =
        (Some(Destination::File(path.into())), 1, Duration::MAX);
    let before = thread_time();
    let graphs = job.run(|_| {}).unwrap()[0].graphs;
    (thread_time() - before, graphs)
}

/// Returns the collector's time for one block, without a disk.
fn measure_collector() -> Duration {
    let (process, folder) = (
        process("all", "e- e+ -> W+ W-", 2),
        tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(),
    );
    let path = folder.path().join("out.grf");
    let ((to_disk, _), (to_null, graphs)) =
        (collect(&process, &path), collect(&process, Path::new("/dev/null")));
    let bytes = path.metadata().unwrap().len();
    let (began, mut plain, zeros) = (
        Instant::now(),
        std::fs::File::create(folder.path().join("zeros")).unwrap(),
        vec![1; 1 << 20],
    );
    (0..bytes >> 20).for_each(|_| plain.write_all(&zeros).unwrap());
    let copying = began.elapsed();
    plain.sync_data().unwrap();
    let rate = |time: Duration| bytes as f64 / time.as_secs_f64() / 1e9;
    println!(
        "collector: {:.0} GB/s to /dev/null, {:.2} GB/s to a file",
        rate(to_null),
        rate(to_disk)
    );
    println!(
        "plain writes: {:.2} GB/s to a file, {:.2} GB/s to the disk",
        rate(copying),
        rate(began.elapsed())
    );
    to_null / graphs.div_ceil(BLOCK_GRAPHS) as u32
}

fn main() {
    // `cargo test --all-targets` runs this too, without `--bench`.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let collect = measure_collector();
    let counted = [
        (
            "the 1PI gluon self-energy, 7 loops",
            process("qcd", "g -> g", 7).set(Switch::Opi, true).clone(),
        ),
        (
            "phi4 four-point topologies, 10 loops",
            process("phi4", "phi phi -> phi phi", 10).set_assigned(false).clone(),
        ),
        (
            "e+e- -> WWZ, 3 loops, no tadpoles",
            process("all", "e- e+ -> W+ W- Z", 3).set(Switch::Tadpole, false).clone(),
        ),
    ];
    for (name, process) in counted {
        let replay = Replay::new(&process).unwrap();
        report(&format!("counting {name}"), |workers| replay.simulate(workers, None).unwrap());
    }
    let replay = Replay::new(&process("qcd", "g g -> g g", 4)).unwrap();
    report("writing gg -> gg, 4 loops", |workers| {
        replay.simulate(workers, Some((Format::Grf, collect))).unwrap()
    });
}
