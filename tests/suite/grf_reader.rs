//! Reading `.grf` files.

use feyngrc::grf::{Entry, Graph, Reader, Writer};

use crate::command_line::with_sample;
use crate::common::cases;
use crate::formats::{random_process, written};

/// Made up after the dialect that later versions of GRACE write.
pub const LATER_DIALECT: &str = "% a comment
Version={2,2,0,0};
Model=\"./qed.mdl\";
Process=7;
External=2;
   0= initial photon;
   1= final   photon;
Eend;
QED=2;  Loop=1;
OPI=Yes; Assign=Yes; ExpMin=0; ExpMax=-1; AnyCT=No;Undefp=No;
Graph=1;
% AGraph=1;
Gtype=4;
Sfactor=-1;
Vertex=2;
   0={   1[photon]};
   1={   2[photon]};
   2={   1[photon],    3[electron],    4[positron]};
   3={   2[photon],    3[positron],    4[electron]};
%    0[Loop]=[3, 4];
Vend;
Gend;
Graph=2; Gtype=9; Sfactor=1; Vertex=1; Novelty={1, 2};
   0={1[photon]}; 1={2[photon]}; 2[loop=1,order={2}]={1[photon], 2[photon]};
Vend; Gend;
Pend=7;
End=1;
";

pub fn graphs(bytes: &[u8]) -> feyngrc::Result<Vec<Graph>> {
    let entries = Reader::new(bytes, "a.grf")?.collect::<feyngrc::Result<Vec<_>>>()?;
    Ok(entries
        .into_iter()
        .filter_map(|entry| if let Entry::Graph(graph) = entry { Some(graph) } else { None })
        .collect())
}

fn rewritten(bytes: &[u8]) -> Vec<u8> {
    let reader = Reader::new(bytes, "a.grf").unwrap();
    let mut writer = Writer::new(Vec::new(), reader.model().unwrap()).unwrap();
    reader.for_each(|entry| writer.write(&entry.unwrap()).unwrap());
    writer.finish().unwrap()
}

#[test]
fn writing_what_was_read_gives_the_same_file() {
    let folder = with_sample();
    for name in ["a.grf", "a.grf.gz", "a.grf.zst"] {
        folder.run(&format!("grc -o {name}"));
        assert!(rewritten(&folder.bytes(name)) == folder.bytes("a.grf"), "{name}");
    }
    for text in (0..cases(150)).map(|seed| written(&random_process(seed), "a.grf")) {
        assert_eq!(String::from_utf8(rewritten(text.as_bytes())).unwrap(), text);
    }
}

#[test]
fn reads_the_later_dialect() {
    let found = graphs(LATER_DIALECT.as_bytes()).unwrap();
    assert_eq!(
        found.iter().map(|graph| (graph.topology, graph.sfactor)).collect::<Vec<_>>(),
        [(4, -1), (9, 1)]
    );
    assert_eq!((found[1].nodes[2].loops, &found[1].nodes[2].orders[..]), (1, &[2][..]));
}

#[test]
fn reads_a_listing_with_graphs_left_out() {
    let text = LATER_DIALECT
        .replace("Version={2,2,0,0};", "")
        .replace("Graph=2;", "Graph=2;\n\n    ...\n\n%---\nGraph=316;")
        .replace("Pend=7", "Pend=316");
    assert_eq!(
        graphs(text.as_bytes()).unwrap().iter().map(|graph| graph.number).collect::<Vec<_>>(),
        [1, 316]
    );
}

#[test]
fn a_file_cut_anywhere_is_an_error_that_says_where() {
    let whole = LATER_DIALECT.trim_end();
    for length in 0..whole.len() {
        let message = graphs(&whole.as_bytes()[..length]).unwrap_err().to_string();
        assert!(message.starts_with("a.grf:") && message.contains("cut"), "{length}: {message}");
    }
    let folder = with_sample();
    for name in ["a.grf.gz", "a.grf.zst"] {
        folder.run(&format!("grc -o {name}"));
        let whole = folder.bytes(name);
        assert!(
            [whole.len() / 2, whole.len() - 1]
                .iter()
                .all(|&length| graphs(&whole[..length]).is_err()),
            "{name}"
        );
    }
}

#[test]
fn damage_is_named() {
    let counted = LATER_DIALECT.replace("Version={2,2,0,0};", "").replace("Pend=7", "Pend=2");
    for (good, bad, message) in [
        (
            "3[positron],  ",
            "5[positron],  ",
            "a.grf:22:1: graph 1 has a line that does not have two ends",
        ),
        ("Vertex=2", "Vertex=3", "stated numbers"),
        ("Sfactor=-1", "Sfactor=x", "a.grf:14:1: this statement needs a whole number"),
        ("   1={   2[photon]};", "   1={   2[photon];", "a.grf:17:4: expected a node"),
        ("Pend=2", "Pend=3", "has 2 graphs, but its `Pend` says 3"),
        ("Vend;\nGend;", "", "the rest of graph 1"),
    ] {
        let error = graphs(counted.replace(good, bad).as_bytes()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
