//! Layouts and exports. Other programs check the exports in `tests/tools`.

use feyngrc::grf::{Entry, Graph, Header, Reader};
use feyngrc::measure::crossings;

use crate::command_line::with_sample;
use crate::common::{Folder, cases, process};
use crate::formats::{random_process, written};
use crate::grf_reader::LATER_DIALECT;

/// Whether some cyclic order of the lines at each node gives as many faces as the plane has.
fn is_planar(lines: &[[usize; 2]]) -> bool {
    fn arrange(rings: &mut [Vec<usize>], node: usize, fixed: usize, faces: usize) -> bool {
        let Some(ring) = rings.get(node) else { return count_faces(rings) == faces };
        let length = ring.len();
        (fixed + 1 >= length && arrange(rings, node + 1, 1, faces))
            || (fixed + 1 < length
                && (fixed..length).any(|other| {
                    rings[node].swap(fixed, other);
                    let found = arrange(rings, node, fixed + 1, faces);
                    rings[node].swap(fixed, other);
                    found
                }))
    }
    let mut simple: Vec<[usize; 2]> =
        lines.iter().filter(|[a, b]| a != b).map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    simple.sort();
    simple.dedup();
    let nodes = simple.iter().flatten().max().map_or(0, |last| last + 1);
    let ring = |node| {
        (0..2 * simple.len()).filter(|end| simple[end / 2][end % 2] == node).collect::<Vec<_>>()
    };
    let mut rings: Vec<Vec<usize>> = (0..nodes).map(ring).filter(|ring| !ring.is_empty()).collect();
    let faces = 2 + simple.len() - rings.len();
    simple.is_empty() || arrange(&mut rings, 0, 1, faces)
}

fn count_faces(rings: &[Vec<usize>]) -> usize {
    let mut next = vec![None; rings.iter().map(Vec::len).sum()];
    rings.iter().for_each(|ring| {
        (0..ring.len()).for_each(|at| next[ring[at] ^ 1] = Some(ring[(at + 1) % ring.len()]))
    });
    let mut faces = 0;
    while let Some(mut end) = next.iter().position(Option::is_some) {
        faces += 1;
        while let Some(following) = next[end].take() {
            end = following;
        }
    }
    faces
}

/// With the legs outside: the initial ones on one side, and the final ones on the other.
fn is_planar_between_columns(header: &Header, graph: &Graph) -> bool {
    let column = |leg: usize| graph.nodes.len() + header.externals[leg].0 as usize;
    let mut lines: Vec<[usize; 2]> = graph
        .lines()
        .iter()
        .map(|ends| ends.map(|(node, _)| if node < graph.externals { column(node) } else { node }))
        .collect();
    lines.extend((graph.externals > 0).then_some([graph.nodes.len(), graph.nodes.len() + 1]));
    is_planar(&lines)
}

/// The planar topologies of φ³ + φ⁴, and those of them that are drawn with a crossing.
fn planar_and_crossed(reaction: &str, loops: u32) -> (usize, usize) {
    let text = written(process("phi34", reaction, loops).set_assigned(false), "a.grf");
    let (mut header, mut planar, mut crossed) = (Header::default(), 0, 0);
    for entry in Reader::new(text.as_bytes(), "a.grf").unwrap() {
        match entry.unwrap() {
            Entry::Process(found) => header = found,
            Entry::Graph(graph) if is_planar_between_columns(&header, &graph) => {
                planar += 1;
                crossed += usize::from(crossings(&header, &graph) > 0);
            }
            Entry::Graph(graph) => assert!(
                crossings(&header, &graph) > 0,
                "graph {} cannot be drawn without a crossing",
                graph.number
            ),
        }
    }
    println!(
        "{reaction} at {loops} loops: {crossed} of {planar} planar topologies have a crossing, of {} in all",
        text.matches("Gend").count()
    );
    (planar, crossed)
}

#[test]
fn trees_and_one_loop_graphs_have_no_needless_crossing() {
    let trees = [
        "phi phi -> phi phi phi phi",
        "phi -> phi phi phi phi",
        "phi phi phi -> phi phi",
        "-> phi phi phi phi phi",
    ]
    .map(|reaction| (reaction, 0));
    let loops = [
        "phi ->",
        "phi -> phi",
        "phi -> phi phi phi",
        "phi phi -> phi phi",
        "phi phi -> phi phi phi",
    ]
    .map(|reaction| (reaction, 1));
    for (reaction, loops) in trees.into_iter().chain(loops) {
        let (planar, crossed) = planar_and_crossed(reaction, loops);
        assert!(planar > 0 && crossed == 0, "{reaction}, {loops} loops");
    }
}

#[test]
fn few_planar_graphs_with_more_loops_have_a_crossing() {
    for (reaction, loops) in
        [("phi phi -> phi phi", 2), ("phi -> phi phi", 2), ("phi -> phi", 3), ("->", 3), ("->", 4)]
    {
        let (planar, crossed) = planar_and_crossed(reaction, loops);
        assert!(20 * crossed < planar, "{reaction}, {loops} loops");
    }
}

#[test]
fn exports_draw_the_chosen_graphs_the_same_each_time() {
    let folder = with_sample();
    folder.run("grc -o out.grf.zst");
    for extension in ["ps", "pdf", "svg", "tex", "html"] {
        let [first, second] = [(); 2].map(|()| {
            let command =
                format!("grcdraw out.grf.zst --process 1 --graphs 1-20,35,316- -o a.{extension}");
            assert_eq!(folder.run(&command), format!("drew 22 graphs into a.{extension}\n"));
            folder.bytes(&format!("a.{extension}"))
        });
        assert!(first == second);
    }
    assert!(folder.text("a.ps").contains("%%Pages: 2\n"));
    assert!(
        folder.text("a.svg").contains("Graph 35 ") && !folder.text("a.svg").contains("Graph 21 ")
    );
    let earlier = folder.bytes("a.pdf");
    folder.fails(
        "grcdraw out.grf.zst -o a.pdf --max-graphs 300",
        2,
        &["more than 300 graphs", "--graphs"],
    );
    folder.fails("grcdraw out.grf.zst -o a.pdf --process 4", 2, &["none of the graphs"]);
    folder.fails("grcdraw out.grf.zst -o a.png", 2, &["extension"]);
    folder.fails("grcdraw in.prc -o a.pdf", 2, &["in.prc:"]);
    assert!(folder.bytes("a.pdf") == earlier);
}

#[test]
fn any_graph_can_be_drawn() {
    let folder = Folder::new();
    let vacuum_blobs = process("qcd", "->", 3).set(feyngrc::Switch::Expand, false).clone();
    for process in (0..cases(40)).map(random_process).chain([vacuum_blobs]) {
        let text = written(&process, "a.grf");
        if text.contains("Graph=1;") {
            folder.write("out.grf", text);
            folder.run("grcdraw --graphs 1-12 -o a.svg");
            assert!(!folder.text("a.svg").contains("922337"), "a coordinate is not finite");
        }
    }
}

#[test]
fn a_missing_model_and_a_cut_file_are_warnings() {
    let folder = Folder::new();
    folder.write(
        "out.grf",
        LATER_DIALECT[..LATER_DIALECT.find("Novelty").unwrap()].replace("qed.mdl", "absent.mdl"),
    );
    let output = folder.output("grcdraw -o a.svg");
    let warnings = String::from_utf8_lossy(&output.stderr);
    assert_eq!(String::from_utf8_lossy(&output.stdout), "drew 1 graphs into a.svg\n");
    assert!(
        warnings.contains("plain lines")
            && warnings.contains("out.grf:23:")
            && warnings.contains("cut short"),
        "{warnings}"
    );
}
