//! A run patches each graph's text from the last one's, and an excerpt writes every graph afresh.

use std::ops::ControlFlow;

use fastrand::Rng;
use feyngrc::{Destination, Excerpt, Job, Model, Process, Style};

use crate::common::{ALL, Case, Folder, block, cases, count, process};

/// Turns that can be kept, turns that look at other vertices or at the graph, and characters taken
/// back within and across turns.
const SECTIONS: [&str; 4] = [
    "<in_loop><field>(<momentum>)<end><propagator_loop> <field>(<field_index>,<dual-vertex_index>,<dual-momentum>),<end><back>\
     <vertex_loop> [vertex](<ray_loop><dual-field><ray_index>:<dual-field_index>,<end><back>)<end><sign>",
    "<out_loop><ray_index>[vertex]<end><propagator_loop> <ray_index><dual-ray_index>[dual-vertex]<end>\
     <vertex_loop><ray_loop><dual-ray_index><end><end>",
    "<propagator_loop><diagram_index><field><end><vertex_loop><minus><vertex_degree><end>",
    "x<propagator_loop><back><field><momentum><back>éé<back><end><vertex_loop><ray_loop><field><end><back><end>",
];

/// Returns the number of graphs.
fn compare(folder: &Folder, process: &Process, context: &str) -> usize {
    let mut graphs = Vec::new();
    let keep = |graph| {
        graphs.push(graph);
        ControlFlow::Continue(())
    };
    Job::new(vec![process.clone()]).for_each(|_| {}, keep).unwrap();
    let style = |section| {
        let text = format!("<prologue>\n<diagram>\n{section}\n<epilogue>\n<exit>\n");
        ("txt", Some(Style::parse("a.sty", &text).unwrap()))
    };
    let layouts =
        [("grf", None), ("jsonl", None), ("frm", None)].into_iter().chain(SECTIONS.map(style));
    for (number, (ending, style)) in layouts.enumerate().filter(|_| !graphs.is_empty()) {
        let names = ["patched", "afresh"].map(|name| format!("{name}{number}.{ending}"));
        let [patched, afresh] =
            names.each_ref().map(|name| Some(Destination::File(folder.path(name))));
        let (mut job, mut excerpt) = (Job::new(vec![process.clone()]), Excerpt::default());
        (job.output, job.style, job.threads) = (patched, style.clone(), 1);
        (excerpt.output, excerpt.style) = (afresh, style);
        job.run(|_| {}).unwrap();
        graphs.iter().for_each(|graph| excerpt.push(graph).unwrap());
        excerpt.write().unwrap();
        // The end of an excerpt says where it begins.
        let [patched, afresh] = names.map(|name| {
            let text = folder.text(&name);
            let end = text.find(r#"{"type":"end""#).or(text.rfind("*--#] P1G"));
            text[..end.unwrap_or(text.len())].to_owned()
        });
        assert!(patched == afresh, "layout {number} of {context}");
    }
    graphs.len()
}

#[test]
fn random_processes_have_one_text_either_way() {
    let graphs = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::random(rng, 5, 3);
        let Ok(mut process) = block(&case.model, &format!("{} countert=No;", case.statements()))
        else {
            return 0;
        };
        process.set_assigned(rng.u8(..4) > 0);
        if count(&process) > 3000 {
            0
        } else {
            compare(&Folder::new(), &process, &format!("seed {seed}"))
        }
    };
    assert!((0..cases(100)).map(graphs).filter(|&graphs| graphs > 50).count() > 10);
}

#[test]
fn long_names_large_vertices_and_vertices_with_the_same_legs_are_patched_too() {
    let name = "n".repeat(120);
    let long = format!(
        "[{name}, {name}b, -] [a, a, +] [{name}b, {name}, a] [a, a, a] [a, a, a, a, a, a] [a, a, a, a, a, a, a, a, a]"
    );
    let twins = "Order={A, B}; Particle=s; Antiparticle=Particle; PType=Scalar; Pend;
        Vertex={s, s, s}; A=1; FName=X; Vend; Vertex={s, s, s}; B=1; FName=Y; Vend; Mend;";
    for (model, legs) in [
        (&long[..], "Initial=a; Final={a, a}; Loop=3; OPI=Yes;"),
        (twins, "Initial=s; Final=s; Loop=3; OPI=Yes;"),
    ] {
        let process = block(&Model::parse("m", model).unwrap(), &format!("{legs} {ALL}")).unwrap();
        assert!(compare(&Folder::new(), &process, legs) > 100);
    }
    for (reaction, loops) in [("g g -> g g g g", 0), ("q g -> q g", 2)] {
        assert!(compare(&Folder::new(), &process("qcd", reaction, loops), reaction) > 200);
    }
}
