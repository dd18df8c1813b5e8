//! What the formats say, against the library's view of the same graphs.

use std::io::Read;

use fastrand::Rng;
use feyngrc::grf::{Entry, Reader};
use feyngrc::{Destination, Graph, Job, Model, Process};
use serde_json::{Value, json};

use crate::command_line::with_sample;
use crate::common::{Case, Folder, block, cases, collect};

pub fn written(process: &Process, name: &str) -> String {
    let (folder, mut job) = (Folder::new(), Job::new(vec![process.clone()]));
    (job.output, job.threads) = (Some(Destination::File(folder.path(name))), 1);
    job.run(|_| {}).unwrap();
    folder.text(name)
}

pub fn random_process(seed: u64) -> Process {
    let rng = &mut Rng::with_seed(seed);
    let case = Case::random(rng, 4, 4);
    let extra = rng
        .choice(["", "", "Expand=No;", "Symmetrize=Final;", "Filter=nosnail; Lines[f0]<=3; B>=1;"])
        .unwrap();
    let mut process = block(
        &case.model,
        &format!("{} Tadpole=Yes; extself=Yes; selfe=Yes; {extra}", case.statements()),
    )
    .unwrap();
    process.set_assigned(extra.contains("Lines") || rng.u8(..4) > 0);
    process
}

fn as_json(graph: &Graph) -> Value {
    let line = |line: feyngrc::Line| {
        let momentum: serde_json::Map<_, _> =
            line.momentum.terms().map(|(symbol, sign)| (symbol.to_string(), json!(sign))).collect();
        json!({"from": line.from, "to": line.to, "particle": line.particle.map(|particle| particle.name()), "momentum": momentum})
    };
    let chains = graph
        .fermion_lines()
        .into_iter()
        .map(|chain| json!({"closed": chain.closed, "nodes": chain.nodes, "lines": chain.lines}));
    let nodes = graph
        .nodes()
        .map(|node| json!([node.vertex.map(|vertex| vertex.name()), node.loops, node.legs]));
    json!([
        graph.number(),
        graph.topology(),
        graph.sfactor(),
        graph.multiplicity(),
        Value::from_iter(nodes),
        Value::from_iter(graph.lines().map(line)),
        Value::from_iter(chains)
    ])
}

#[test]
fn json_lines_say_what_the_library_says() {
    for process in (0..cases(150)).map(random_process) {
        let records: Vec<Value> = written(&process, "a.jsonl")
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        let [header, graphs @ .., end] = &records[..] else { panic!("no header or end") };
        assert_eq!((&header["version"], &end["counts"]), (&json!(1), &json!([graphs.len()])));
        let summary = |graph: &Value| {
            let nodes = graph["nodes"].as_array().unwrap().iter().map(|node| {
                json!([node["vertex"], node["loop"].as_u64().unwrap_or(0), node["legs"]])
            });
            json!([
                graph["graph"],
                graph["topology"],
                graph["sfactor"],
                graph["multiplicity"].as_u64().unwrap_or(1),
                Value::from_iter(nodes),
                graph["lines"],
                graph["fermion_lines"]
            ])
        };
        assert_eq!(graphs.iter().map(summary).collect::<Vec<_>>(), collect(&process, as_json));
    }
}

/// The Wick sign from nothing but the order of legs in a `.grf`, as the manual states it.
fn sign_shown(graph: &feyngrc::grf::Graph, model: &Model, initial: usize) -> i64 {
    let particle = |leg: &feyngrc::grf::Leg| model.particle(&leg.particle).unwrap();
    let mut product: Vec<(u32, bool)> = Vec::new();
    for node in (0..graph.externals).rev().chain(graph.externals..graph.nodes.len()) {
        let mut legs: Vec<_> = graph.nodes[node]
            .legs
            .iter()
            .filter(|leg| particle(leg).kind().anticommutes())
            .collect();
        let is_dirac = |leg| particle(leg).kind() != feyngrc::ParticleKind::Majorana;
        if legs.len() == 2
            && is_dirac(legs[0])
            && !particle(legs[0]).is_antiparticle()
            && particle(legs[1]).is_antiparticle()
        {
            legs.reverse();
        }
        for leg in legs {
            let is_second = product.iter().any(|&(line, _)| line == leg.line);
            let is_end =
                is_second != (initial < leg.line as usize && leg.line as usize <= graph.externals);
            product.push((
                leg.line,
                if is_dirac(leg) { !particle(leg).is_antiparticle() } else { is_end },
            ));
        }
    }
    crate::signs::contract(product)
}

#[test]
fn frames_of_graphs_with_many_flavours_are_nearly_as_small_as_those_of_the_library() {
    let folder = Folder::new();
    let run = r#"grc --model all --process "g g -> H H" --loops 2 --order ELWK=2 --filter onshell,notadpole"#;
    for ending in ["grf", "jsonl", "frm"] {
        folder.run(&format!("{run} -o a.{ending}.zst"));
        let own = folder.bytes(&format!("a.{ending}.zst"));
        let (mut rest, mut theirs) = (&own[..], 0);
        while let Ok(length) = zstd::zstd_safe::find_frame_compressed_size(rest) {
            let text = zstd::decode_all(rest.split_off(..length).unwrap()).unwrap();
            theirs += zstd::bulk::compress(&text, 1).unwrap().len();
        }
        assert!(rest.is_empty() && 100 * own.len() <= 110 * theirs, "{ending}");
    }
}

#[test]
fn a_grf_says_what_the_library_says_and_shows_the_order_of_its_sign() {
    for process in (0..cases(400)).map(random_process) {
        let text = written(&process, "a.grf");
        let graphs = Reader::new(text.as_bytes(), "a.grf").unwrap().filter_map(|entry| {
            if let Entry::Graph(graph) = entry.unwrap() { Some(graph) } else { None }
        });
        let summary = |graph: feyngrc::grf::Graph| {
            let ends = |[one, other]: [(usize, &feyngrc::grf::Leg); 2]| (one.0, other.0);
            if graph.nodes[0].legs.first().is_some_and(|leg| &*leg.particle != "undef") {
                assert_eq!(
                    graph.sfactor.signum(),
                    sign_shown(
                        &graph,
                        process.model(),
                        process.externals(feyngrc::Side::Initial).len()
                    ),
                    "{graph:?}"
                );
            }
            (
                graph.number,
                graph.topology,
                graph.sfactor,
                graph.lines().into_iter().map(ends).collect::<Vec<_>>(),
            )
        };
        let viewed = |graph: &Graph| {
            (
                graph.number(),
                graph.topology(),
                graph.sfactor(),
                graph
                    .lines()
                    .map(|line| (line.from.min(line.to), line.from.max(line.to)))
                    .collect(),
            )
        };
        assert_eq!(graphs.map(summary).collect::<Vec<_>>(), collect(&process, viewed));
    }
}

#[test]
fn frames_of_like_graphs_hold_the_plain_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    for ending in ["grf", "jsonl", "frm"] {
        let run = r#"grc --model qcd --process "g q -> g q" --loops 2 -o"#;
        folder.run(&format!("{run} a.{ending}"));
        let [one, three] = [1, 3].map(|threads| {
            folder.run(&format!("{run} a.{ending}.zst --threads {threads}"));
            folder.bytes(&format!("a.{ending}.zst"))
        });
        let plain = folder.bytes(&format!("a.{ending}"));
        assert!(one == three && zstd::decode_all(&one[..]).unwrap() == plain, "{ending}");
        assert!(plain.len() > 1 << 20 && one.len() < plain.len() / 15, "{ending}");
    }
}

#[test]
fn compressed_files_hold_the_plain_bytes() {
    let folder = with_sample();
    for name in ["a.jsonl", "a.jsonl.gz", "a.jsonl.zst"] {
        folder.run(&format!("grc -o {name}"));
    }
    let mut unzipped = Vec::new();
    flate2::read::MultiGzDecoder::new(&folder.bytes("a.jsonl.gz")[..])
        .read_to_end(&mut unzipped)
        .unwrap();
    assert!(
        unzipped == folder.bytes("a.jsonl")
            && zstd::decode_all(&folder.bytes("a.jsonl.zst")[..]).unwrap() == unzipped
    );
    assert!(folder.run("grc -o - --format jsonl").into_bytes() == unzipped);
}

#[test]
fn long_names_and_large_vertices_are_written_whole() {
    let name = "x".repeat(200);
    let model =
        Model::parse("long", &format!("[{name}, {name}, +] [{}]", [name.as_str(); 20].join(",")))
            .unwrap();
    let mut process = Process::parse(&model, &format!("{name} -> {name}")).unwrap();
    process.set_loops(18).unwrap();
    let lines: usize = collect(&process, |graph| graph.lines().len()).iter().sum();
    assert_eq!(written(&process, "a.grf").matches(&format!("[{name}]")).count(), 2 * lines);
    assert!(
        lines > 100
            && written(&process, "a.jsonl")
                .lines()
                .all(|line| serde_json::from_str::<Value>(line).is_ok())
    );
}

#[test]
fn names_that_would_collide_keep_their_case() {
    let model = Model::parse("case", "[q, Q, -] [Glue, Glue, +] [Q, q, Glue]").unwrap();
    let text =
        written(Process::parse(&model, "q Q -> glue").unwrap().set_loops(0).unwrap(), "a.grf");
    assert!(text.contains("1[q],") && text.contains("2[Q],") && text.contains("3[glue]"), "{text}");
}
