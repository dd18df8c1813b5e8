//! Parts, checkpoints and pickles that are changed under a checksum which is then made right.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use fastrand::Rng;
use feyngrc::families::{Families, Folder as FamilyFolder, Program, Survey};
use feyngrc::{
    Context, Destination, ErrorKind, Event, Format, Job, Merge, OwnedGraph, Parts, ProcessFile,
    Style,
};
use serde_json::{Value, json};

use crate::common::{Folder, process};
use crate::parsers::{mutated, survives};
use crate::stored::{RELEASE_0_2, with_fixtures};

/// Changes one value, most likely a number far down.
fn change(value: &mut Value, rng: &mut Rng) {
    let inner: Vec<&mut Value> = match value {
        Value::Array(items) if rng.u8(..8) == 0 && !items.is_empty() => {
            let item = items.remove(rng.usize(..items.len()));
            return items.extend(std::iter::repeat_n(item, rng.usize(..3)));
        }
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(entries) => entries.values_mut().collect(),
        Value::Bool(yes) => return *yes ^= true,
        Value::String(text) => return *text = mutated(&format!("{text}x"), rng),
        other => {
            let own = other.as_i64().unwrap_or(0);
            let numbers = [
                0,
                1,
                2,
                own.wrapping_add(1),
                own.wrapping_sub(1),
                63,
                255,
                65535,
                i32::MAX.into(),
                i64::MAX,
            ];
            return *other = rng
                .choice(numbers)
                .map(Value::from)
                .filter(|_| rng.u8(..12) > 0)
                .unwrap_or(json!(u64::MAX));
        }
    };
    // Large values are likelier, though not by their whole size.
    let weights = Vec::from_iter(inner.iter().map(|it| it.to_string().len().isqrt()));
    let mut lot = rng.usize(..weights.iter().sum::<usize>().max(1));
    for (value, weight) in inner.into_iter().zip(weights) {
        match lot.checked_sub(weight) {
            Some(left) => lot = left,
            None => return change(value, rng),
        }
    }
}

fn changed(json: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut value = serde_json::from_slice(json).unwrap();
    change(&mut value, rng);
    serde_json::to_vec(&value).unwrap()
}

fn changed_graphs(payload: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (note, graphs) =
        payload[8..].split_at(u32::from_le_bytes(payload[4..8].try_into().unwrap()) as usize);
    let mut graphs = zstd::decode_all(graphs).unwrap();
    let reach = if rng.bool() { graphs.len() } else { 40.min(graphs.len()) };
    let place = rng.usize(..reach);
    graphs[place] = rng
        .choice([0, 1, 2, 255, graphs[place].wrapping_add(1), graphs[place].wrapping_sub(1)])
        .unwrap();
    [&payload[..8], note, &zstd::bulk::compress(&graphs, 1).unwrap()].concat()
}

/// With one frame changed. The index is dropped, as for a pipe, unless it is that frame.
fn changed_part(part: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (first_line, mut rest) =
        part.split_at(part.iter().position(|&byte| byte == b'\n').unwrap() + 1);
    let mut frames = Vec::new();
    while let [tag, a, b, c, d, after @ ..] = rest {
        let payload;
        (payload, rest) = after.split_at(u32::from_le_bytes([*a, *b, *c, *d]) as usize);
        frames.push((*tag, payload.to_vec()));
    }
    frames.pop();
    let chosen = if rng.u8(..3) == 0 { 0 } else { rng.usize(..frames.len() - 1) };
    let (tag, payload) = &mut frames[chosen];
    *payload = match tag {
        b'G' => changed_graphs(payload, rng),
        _ => zstd::bulk::compress(&changed(&zstd::decode_all(&payload[..]).unwrap(), rng), 1)
            .unwrap(),
    };
    if *tag != b'X' {
        frames.truncate(frames.len() - 2);
    }
    let frame = |(tag, payload): &(u8, Vec<u8>)| {
        [&[*tag], &(payload.len() as u32).to_le_bytes()[..], payload].concat()
    };
    let bytes = Vec::from_iter(first_line.iter().copied().chain(frames.iter().flat_map(frame)));
    [bytes.clone(), frame(&(b'E', crc32fast::hash(&bytes).to_le_bytes().to_vec()))].concat()
}

/// A wrong factor may fail the sum rule, and a run may be cut off here. Neither is a fault.
fn unless_running<T>(outcome: feyngrc::Result<T>) -> feyngrc::Result<()> {
    outcome
        .map(drop)
        .or_else(|error| if error.kind() == ErrorKind::Input { Err(error) } else { Ok(()) })
}

#[test]
fn parts() {
    let folder = Folder::new();
    let reaction = r#"--model qed --process "e- A -> e- A" --loops 1 --countert"#;
    folder.run(&format!("grc families {reaction}"));
    let runs = [
        "--verify --style text",
        "--expand=no --symmetrize both",
        "--families config --select Chords[e-]<=9 --lines A<=4",
        "-a",
        "-c --verify",
    ];
    let originals = runs.map(|flags| {
        [1, 2].map(|shard| {
            folder.run(&format!("grc {reaction} {flags} --shard {shard}/2 -o a.part"));
            folder.bytes("a.part")
        })
    });
    survives(1500, |rng| {
        let (parts, chosen) = (rng.choice(&originals).unwrap(), rng.usize(..4) / 3);
        folder.write("1.part", changed_part(&parts[chosen], rng));
        folder.write("2.part", &parts[1 - chosen]);
        let mut merge = Merge::new(vec![folder.path("1.part"), folder.path("2.part")]);
        (merge.output, merge.threads) = (Some(Destination::File(folder.path("merged"))), 1);
        merge.format =
            rng.choice([None, Some(Format::Jsonl), Some(Format::Form), Some(Format::Dot)]).unwrap();
        merge.style = rng
            .bool()
            .then(|| Style::load("form-routed").unwrap())
            .filter(|_| merge.format.is_none());
        (merge.ids, merge.graphs) =
            (merge.format == Some(Format::Jsonl), rng.bool().then_some(5..=20));
        unless_running(merge.run(|event| {
            if let Event::Finished(report) = event {
                drop((report.process.options(), report.process.why_empty()));
            }
        }))?;
        unless_running(Parts::open(&merge.parts)?.for_each_owned(1, 3.., |graph| {
            graph.view(look_at);
            ControlFlow::Continue(())
        }))
    });
}

fn look_at(graph: &feyngrc::Graph) {
    assert!(graph.nodes().count() <= graph.lines().count() + 1);
    drop((graph.id(), graph.fermion_lines(), graph.process().options()));
}

#[test]
fn checkpoints() {
    survives(150, |rng| {
        let is_split = rng.bool();
        let folder = with_fixtures(if is_split { RELEASE_0_2 } else { &[""] });
        let (file, output) = if is_split {
            ("twins.prc", "ids.jsonl.zst")
        } else {
            ("stored.prc", "format-1.grf.zst")
        };
        let name = format!("{output}.resume");
        let body = changed(folder.text(&name).lines().nth(2).unwrap().as_bytes(), rng);
        folder.write(
            &name,
            [format!("feyngrc checkpoint 2\n{:08x}\n", crc32fast::hash(&body)).into_bytes(), body]
                .concat(),
        );
        let mut job = Job::new(ProcessFile::read(folder.path(file), None)?.processes);
        job.output = Some(Destination::File(folder.path(output)));
        (job.resume, job.threads, job.ids, job.split) =
            (true, rng.usize(1..3), is_split, is_split.then_some(700));
        let mut ticks = 0;
        unless_running(job.run(|event| {
            ticks += u32::from(matches!(event, Event::Progress(_)));
            job.interrupt.store(ticks > 1, Ordering::Relaxed);
        }))
    });
}

#[test]
fn pickles() {
    let process = process("qed", "e- A -> e- A", 1);
    let (mut job, mut graphs) = (Job::new(vec![process.clone()]), Vec::new());
    job.families = Some(Survey::new(vec![process]).run(|_| {}).unwrap().0);
    let keep = |graph| {
        graphs.push(graph);
        ControlFlow::Continue(())
    };
    job.for_each(|_| {}, keep).unwrap();
    survives(4000, |rng| {
        let graph: &OwnedGraph = rng.choice(&graphs).unwrap();
        let (mut both, chosen) = ([graph.context().to_bytes(), graph.to_bytes()], rng.usize(..2));
        let json = changed(&both[chosen][4..], rng);
        both[chosen] = [&crc32fast::hash(&json).to_le_bytes()[..], &json].concat();
        let graph = OwnedGraph::from_bytes(Context::from_bytes(&both[0])?, &both[1])?;
        graph.view(look_at);
        graph
            .mapping()
            .into_iter()
            .flat_map(|it| it.momenta())
            .for_each(|it| assert_ne!(it.to_string(), ""));
        Ok(())
    });
}

#[test]
fn records_of_folders() {
    let folder = with_fixtures(RELEASE_0_2);
    let (families, target) = (
        Families::read(folder.path("config")).unwrap(),
        FamilyFolder::new(folder.path("new"), &[Program::Kira]),
    );
    target.write(&families).unwrap();
    let record = folder.text("new/feyngrc.json");
    survives(300, |rng| {
        folder.write("new/feyngrc.json", mutated(&record, rng));
        target.check()
    });
}

#[test]
fn a_damaged_graph_is_blamed_on_its_part() {
    let folder = Folder::new();
    for shard in [1, 2] {
        folder.run(&format!(
            "grc --model qcd --process \"g g -> g g\" --loops 1 --shard {shard}/2 -o {shard}.part"
        ));
    }
    let original = folder.bytes("2.part");
    let messages = (0..40).map(|seed| {
        folder.write("2.part", changed_part(&original, &mut Rng::with_seed(seed)));
        String::from_utf8(folder.output("grc merge 1.part 2.part").stderr).unwrap()
    });
    let about_graphs = Vec::from_iter(messages.filter(|it| it.contains("none of its process")));
    assert!(
        !about_graphs.is_empty() && about_graphs.iter().all(|it| it.contains("2.part is damaged"))
    );
}
