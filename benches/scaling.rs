//! Simulates many workers: `cargo bench --bench scaling`.
//! Further words pick the runs whose names contain them,
//! and numbers replace those of the workers.

use std::io::Write;
use std::time::{Duration, Instant};

use feyngrc::amplitudes::{Computation, Projector};
use feyngrc::measure::{Replay, Simulation, simulate_computation};
use feyngrc::{Model, Process, Switch};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const WORKERS: [usize; 2] = [64, 256];

fn process(model: &str, reaction: &str, loops: u32) -> Process {
    let mut process = Process::parse(&Model::load(model).unwrap(), reaction).unwrap();
    process.set_loops(loops).unwrap();
    process
}

/// The numbers of workers with which the run of this name is wanted.
fn chosen_workers(name: &str) -> Vec<usize> {
    let words = || std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    if words().any(|word| word.parse::<usize>().is_err() && !name.contains(&word)) {
        return Vec::new();
    }
    let chosen: Vec<usize> = words().filter_map(|word| word.parse().ok()).collect();
    if chosen.is_empty() { WORKERS.into() } else { chosen }
}

fn report_computation(name: &str, mut process: Process, projector: Projector) {
    process.set_mass(&["all"], "0").unwrap();
    let mut computation = Computation::new(vec![process]);
    computation.crossings = true;
    computation.options.xi_power = Some(0);
    computation.options.projector = Some(projector);
    for workers in chosen_workers(name) {
        let Simulation { work, serial, elapsed, units, .. } =
            simulate_computation(&computation, workers).unwrap();
        let efficiency = 100.0 * work.div_duration_f64(elapsed) / workers as f64;
        println!(
            "{name}, {workers} workers: efficiency {efficiency:.1}%, work {work:.1?} in {units} units, after {serial:.1?} for the integrands"
        );
    }
}

fn report(name: &str, mut simulate: impl FnMut(usize) -> Simulation) {
    for workers in chosen_workers(name) {
        let Simulation { work, serial, elapsed, units, steals, bytes } = simulate(workers);
        let efficiency = 100.0 * work.as_secs_f64() / (elapsed.as_secs_f64() * workers as f64);
        let (busy, rate) =
            (100.0 * serial.div_duration_f64(elapsed), bytes as f64 / elapsed.as_secs_f64() / 1e9);
        let work = work.as_secs_f64();
        println!(
            "{name}, {workers} workers: efficiency {efficiency:.1}%, work {work:.1}s in {units} units, {steals} stolen, collector {busy:.0}% busy, {rate:.1} GB/s"
        );
    }
}

/// What the collector takes to hand a block to the system and to free it, with no disk behind that.
fn time_for_writing() -> Duration {
    const BLOCKS: u32 = 10_000;
    let (mut null, blocks) =
        (std::fs::File::create("/dev/null").unwrap(), vec![vec![1; 20_000]; BLOCKS as usize]);
    let began = Instant::now();
    for block in blocks {
        null.write_all(&block).unwrap();
    }
    began.elapsed() / BLOCKS
}

fn main() {
    // `cargo test --all-targets` runs this too, without `--bench`.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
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
        report(&format!("counting {name}"), |workers| replay.count(workers).unwrap());
    }
    let (replay, write) =
        (Replay::new(&process("qcd", "g g -> g g", 4)).unwrap(), time_for_writing());
    for name in ["out.grf.zst", "plain.grf"] {
        report(&format!("writing gg -> gg, 4 loops, to {name}"), |workers| {
            replay.write(workers, name, write).unwrap()
        });
    }

    let mut scattering = process("qcd", "g g -> g g", 3);
    scattering.set_filters(&["onshell", "notadpole"].map(|name| name.parse().unwrap()));
    let metrics = Projector::Statements("Multiply d_(lor1,lor2)*d_(lor3,lor4);".into());
    report_computation("computing gg -> gg, 3 loops", scattering, metrics);
    let mut self_energy = process("qcd", "g -> g", 4);
    self_energy.set(Switch::Opi, true).set_legs(&["s", "s"]).unwrap();
    report_computation(
        "computing the gluon self-energy, 4 loops",
        self_energy,
        Projector::Transverse,
    );
}
