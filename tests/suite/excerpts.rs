//! Chosen graphs in a file.

use std::ops::ControlFlow;

use feyngrc::{Destination, Excerpt, Job, OwnedGraph, grf};

use crate::common::{Folder, process};

const FLAGS: &str = r#"--model qcd --process "q g -> q" --loops 2"#;

fn graphs(reaction: &str) -> Vec<OwnedGraph> {
    let mut all = Vec::new();
    let keep = |graph| {
        all.push(graph);
        ControlFlow::Continue(())
    };
    Job::new(vec![process("qcd", reaction, 2)]).for_each(|_| {}, keep).unwrap();
    all
}

fn write<'a>(folder: &Folder, name: &str, graphs: impl IntoIterator<Item = &'a OwnedGraph>) {
    let mut excerpt = Excerpt::default();
    excerpt.output = Some(Destination::File(folder.path(name)));
    graphs.into_iter().for_each(|graph| excerpt.push(graph).unwrap());
    excerpt.write().unwrap();
}

#[test]
fn a_range_is_written_as_a_merge_writes_it() {
    let (folder, all) = (Folder::new(), graphs("q g -> q"));
    folder.run(&format!("grc {FLAGS} --shard 1/1 -o a.part"));
    for ending in ["grf", "jsonl", "frm", "dot"] {
        folder.run(&format!("grc merge a.part --graphs 11-200 -o merged.{ending}"));
        write(&folder, &format!("own.{ending}"), &all[10..200]);
        assert!(
            folder.text(&format!("own.{ending}")) == folder.text(&format!("merged.{ending}")),
            "{ending}"
        );
    }
}

#[test]
fn scattered_graphs_keep_their_numbers() {
    let (folder, all) = (Folder::new(), graphs("q g -> q"));
    let chosen = || all.iter().step_by(7).take(3);
    write(&folder, "some.grf.zst", chosen());
    let facts = |graph: &OwnedGraph| graph.view(|it| (it.number(), it.id(), it.sfactor()));
    let read = grf::Graphs::open(folder.path("some.grf.zst"), None).unwrap();
    assert!(read.map(|it| facts(&it.unwrap())).eq(chosen().map(facts)));
    write(&folder, "some.frm", chosen());
    assert!(folder.text("some.frm").contains("#define NUMBERS1 \"1,8,15\""));
    write(&folder, "some.jsonl", chosen());
    folder.run("grcdraw some.jsonl --graphs 8 -o one.svg");
}

#[test]
fn graphs_out_of_order_or_of_another_run_are_refused() {
    let (all, mut excerpt) = (graphs("q -> q"), Excerpt::default());
    excerpt.push(&all[1]).unwrap();
    excerpt.push(&graphs("q -> q")[2]).unwrap();
    assert!(excerpt.push(&all[2]).unwrap_err().to_string().contains("twice"));
    assert!(excerpt.push(&graphs("g -> g")[5]).unwrap_err().to_string().contains("different runs"));
}
