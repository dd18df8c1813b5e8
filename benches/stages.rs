//! Each stage of the work on its own: `cargo bench --bench stages`.

use criterion::{Criterion, Throughput};
use feyngrc::measure::{Replay, TiedGraphs};
use feyngrc::{Format, Generator, Process, ProcessFile};

fn workload(name: &str) -> Process {
    let path = format!("{}/benches/workloads/{name}.prc", env!("CARGO_MANIFEST_DIR"));
    ProcessFile::read(path, None).unwrap().processes.remove(0)
}

fn symmetry(criterion: &mut Criterion) {
    let tied = TiedGraphs::of(&workload("phi34-5")).unwrap();
    let mut group = criterion.benchmark_group("graphs with tied twins");
    group.throughput(Throughput::Elements(tied.count()));
    group.bench_function("refinement", |bencher| bencher.iter(|| tied.refine()));
    group.bench_function("orderly check", |bencher| bencher.iter(|| tied.check()));
}

fn search(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("search");
    for (stage, name, assigned) in [
        ("topologies", "phi34-5", false),
        ("assignment", "gluon-5", true),
        ("assignment", "ee-ww-2", true),
    ] {
        let generator = Generator::with_threads(workload(name).set_assigned(assigned), 1).unwrap();
        group.throughput(Throughput::Elements(generator.count().unwrap()));
        group.bench_function(format!("{stage} of {name}"), |bencher| {
            bencher.iter(|| generator.count().unwrap())
        });
    }
}

fn writing(criterion: &mut Criterion) {
    let replay = Replay::new(&workload("gluon-5")).unwrap();
    let blocks = replay.blocks().unwrap();
    let mut group = criterion.benchmark_group("writing");
    for format in [Format::Grf, Format::Jsonl, Format::Form, Format::Dot] {
        group.throughput(Throughput::Bytes(blocks.format(format).unwrap() as u64));
        group.bench_function(format.name(), |bencher| {
            bencher.iter(|| blocks.format(format).unwrap())
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    symmetry(&mut criterion);
    search(&mut criterion);
    writing(&mut criterion);
    criterion.final_summary();
}
