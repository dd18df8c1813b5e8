//! The shapes of drawings, and their crossings and blemishes.

use feyngrc::grf::{Entry, Graph, Header, Reader};
use feyngrc::measure::{Critic, crossings};
use feyngrc::{Model, Process, Switch};

use crate::common::process;
use crate::formats::written;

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

/// With all legs outside, in any order.
fn is_planar_with_legs(graph: &Graph) -> bool {
    let outside = |node: usize| if node < graph.externals { graph.nodes.len() } else { node };
    is_planar(&Vec::from_iter(graph.lines().iter().map(|ends| ends.map(|(node, _)| outside(node)))))
}

fn graphs(process: &Process) -> (Header, Vec<Graph>) {
    let (text, mut found) = (written(process, "a.grf"), (Header::default(), Vec::new()));
    for entry in Reader::new(text.as_bytes(), "a.grf").unwrap() {
        match entry.unwrap() {
            Entry::Process(header) => found.0 = header,
            Entry::Graph(graph) => found.1.push(graph),
        }
    }
    found
}

/// The planar topologies of φ³ + φ⁴, and those of them that are drawn with a crossing.
fn planar_and_crossed(reaction: &str, loops: u32) -> (usize, usize) {
    let text = written(process("phi34", reaction, loops).set_assigned(false), "a.grf");
    let (mut header, mut planar, mut crossed) = (Header::default(), 0, Vec::new());
    for entry in Reader::new(text.as_bytes(), "a.grf").unwrap() {
        match entry.unwrap() {
            Entry::Process(found) => header = found,
            Entry::Graph(graph) if is_planar_with_legs(&graph) => {
                planar += 1;
                crossed.extend((crossings(&header, &graph) > 0).then_some(graph.number));
            }
            Entry::Graph(graph) => assert!(
                crossings(&header, &graph) > 0,
                "graph {} cannot be drawn without a crossing",
                graph.number
            ),
        }
    }
    println!(
        "{reaction} at {loops} loops: {crossed:?} of {planar} planar topologies have a crossing, of {} in all",
        text.matches("Gend").count()
    );
    (planar, crossed.len())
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
        assert!(100 * crossed <= planar, "{reaction}, {loops} loops");
    }
}

#[test]
fn under_one_picture_in_a_hundred_has_a_blemish() {
    for (style, colour) in [("wavy", 1), ("curly", 8)] {
        let text = format!(
            "Order={{G}}; Particle=g; Antiparticle=Particle; PType=Vector; Color={colour}; Pend; Vertex={{g,g,g}}; G=1; Vend; Vertex={{g,g,g,g}}; G=2; Vend; Mend;"
        );
        let model = Model::parse("vector.mdl", &text).unwrap();
        for (reaction, loops) in [("g g -> g g", 2), ("g -> g g", 3)] {
            let (header, graphs) =
                graphs(Process::parse(&model, reaction).unwrap().set_loops(loops).unwrap());
            let (mut critic, mut failing) = (Critic::new(&model), [const { Vec::new() }; 3]);
            for graph in &graphs {
                let found = critic.blemishes(&header, graph, false);
                for (numbers, fails) in failing.iter_mut().zip([
                    found.short_line,
                    found.vertex_on_line,
                    found.touching_label,
                ]) {
                    numbers.extend(fails.then_some(graph.number));
                }
            }
            println!(
                "{reaction}, {loops} loops, {style}, {} graphs; with a short line, a vertex on a line, a touching label: {failing:?}",
                graphs.len()
            );
            assert!(
                graphs.len() > 2000
                    && failing.iter().all(|numbers| 100 * numbers.len() < graphs.len())
            );
        }
    }
}

/// For each graph, where its nodes are drawn, to a tenth of a point.
fn drawn(process: &Process, keeps_sides: bool) -> Vec<(Graph, Vec<[i64; 2]>, usize)> {
    let ((header, graphs), mut critic) = (graphs(process), Critic::new(process.model()));
    let draw = |graph: Graph| {
        let positions = critic
            .positions(&header, &graph, keeps_sides)
            .iter()
            .map(|at| at.map(|it| (10.0 * it + 0.123).round() as i64))
            .collect();
        let crossings = critic.blemishes(&header, &graph, keeps_sides).crossings;
        (graph, positions, crossings)
    };
    graphs.into_iter().map(draw).collect()
}

fn is_mirrored(points: &[[i64; 2]], axis: usize) -> bool {
    let sum = points.iter().map(|at| at[axis]).min().unwrap()
        + points.iter().map(|at| at[axis]).max().unwrap();
    points.iter().all(|at| {
        points.iter().any(|other| {
            (at[axis] + other[axis] - sum).abs() < 3 && (at[1 - axis] - other[1 - axis]).abs() < 3
        })
    })
}

#[test]
fn boxes_are_rectangles_with_at_most_one_crossing() {
    let mut boxes = process("phi3", "phi phi -> phi phi", 2);
    boxes.set(Switch::Opi, true).set_filters(&["nosigma".parse().unwrap()]);
    let (mut crossed, mut symmetric) = (0, 0);
    for (graph, at, crossings) in drawn(&boxes, false) {
        let corners: Vec<[i64; 2]> =
            graph.lines()[..4].iter().map(|[_, (vertex, _)]| at[*vertex]).collect();
        assert!(is_mirrored(&corners, 0) && is_mirrored(&corners, 1), "graph {}", graph.number);
        assert_eq!(crossings, usize::from(!is_planar_with_legs(&graph)));
        crossed += crossings;
        symmetric += usize::from(is_mirrored(&at, 0) || is_mirrored(&at, 1));
    }
    // The six planar and six non-planar double boxes. The other twelve are symmetric about a diagonal.
    assert_eq!((crossed, symmetric), (6, 12));
    for (_, at, _) in drawn(&boxes, true) {
        assert!(at[0][0].max(at[1][0]) < at[2][0].min(at[3][0]));
    }
}

#[test]
fn vacuum_graphs_and_one_loop_graphs_are_symmetric() {
    for (reaction, loops) in
        [("->", 2), ("->", 3), ("phi -> phi", 2), ("phi -> phi phi", 1), ("phi phi -> phi phi", 1)]
    {
        for (graph, at, _) in drawn(process("phi3", reaction, loops).set(Switch::Opi, true), false)
        {
            assert!(
                is_mirrored(&at, 0) || is_mirrored(&at, 1),
                "{reaction}: graph {}",
                graph.number
            );
        }
    }
}

#[test]
fn a_fermion_line_that_goes_through_is_straight() {
    for loops in [3, 4] {
        let all = drawn(process("qed", "e- -> e- A", loops).set(Switch::Opi, true), false);
        let is_level = |(graph, at, _): &&(Graph, Vec<[i64; 2]>, usize)| {
            let (lines, mut node) = (graph.lines(), 0);
            while node != 1 && at[node][1] == at[1][1] {
                let mut ways = lines.iter().flat_map(|&[one, other]| [(one, other), (other, one)]);
                node = ways
                    .find(|((from, _), (_, leg))| *from == node && &*leg.particle == "electron")
                    .unwrap()
                    .1
                    .0;
            }
            node == 1
        };
        let bent: Vec<u64> = all.iter().filter(|it| !is_level(it)).map(|it| it.0.number).collect();
        println!("{loops} loops: {bent:?} of {} graphs; have a bent electron", all.len());
        assert!(50 * bent.len() < all.len());
    }
}

/// How often two paths cross.
fn meetings(one: &[[f64; 2]], other: &[[f64; 2]]) -> usize {
    let separates = |line: &[[f64; 2]], ends: &[[f64; 2]]| {
        let ([x, y], [to_x, to_y]) = (line[0], line[1]);
        let is_left = |at: [f64; 2]| (to_x - x) * (at[1] - y) > (to_y - y) * (at[0] - x);
        is_left(ends[0]) != is_left(ends[1])
    };
    let count =
        |own| other.windows(2).filter(|it| separates(own, it) && separates(it, own)).count();
    one.windows(2).map(count).sum()
}

/// Whether two lines cross away from their ends.
fn have_crossing(lines: &[Vec<[f64; 2]>]) -> bool {
    let inner = Vec::from_iter(lines.iter().map(|line| &line[1..line.len() - 1]));
    (0..inner.len()).any(|one| inner[..one].iter().any(|other| meetings(inner[one], other) > 0))
}

#[test]
fn each_cut_is_one_stroke_that_crosses_just_its_lines_if_the_picture_allows() {
    let folder = crate::common::Folder::new();
    folder.run(
        r#"grc --model heft --process "g g -> g g" --loops 2 --order HIG=2,QED=0 --exclude c,t,d,s,b --tadpole=no --extself=no --define "X = g u u~ ghG ghG~" --cut "H X*" -o a.grf"#,
    );
    let text = folder.text("a.grf");
    let (mut header, mut critic) = (Header::default(), Critic::new(&Model::load("heft").unwrap()));
    let (mut cuts, mut failing) = (0, Vec::new());
    for entry in Reader::new(text.as_bytes(), "a.grf").unwrap() {
        let graph = match entry.unwrap() {
            Entry::Process(found) => {
                header = found;
                continue;
            }
            Entry::Graph(graph) => graph,
        };
        let [lines, strokes] = critic.lines_and_strokes(&header, &graph);
        assert_eq!(strokes.len(), graph.cuts.len(), "graph {}", graph.number);
        for (cut, stroke) in graph.cuts.iter().zip(&strokes) {
            let wanted =
                graph.lines().into_iter().map(|[(_, leg), _]| usize::from(cut.contains(&leg.line)));
            if !wanted.eq(lines.iter().map(|line| meetings(stroke, line))) {
                // Where lines of the two sides cross each other, no stroke can pass between them.
                assert!(have_crossing(&lines), "graph {}", graph.number);
                failing.push(graph.number);
            }
            cuts += 1;
        }
    }
    assert!(cuts == 1515 && failing.len() <= 6, "{cuts} cuts, failing in {failing:?}");
}
