//! Style files, against QGRAF's documented rules applied to the printed text.

use std::collections::BTreeMap;

use fastrand::Rng;
use feyngrc::{Destination, Job, Model, Process, Style};

use crate::common::{ALL, Case, Folder, block, cases, collect, process};
use crate::inputs::encodings;

pub fn style(prologue: &str, diagram: &str, epilogue: &str) -> String {
    let section = |text: &str| if text.is_empty() { String::new() } else { format!("{text}\n") };
    format!(
        "<prologue>\n{}<diagram>\n{}<epilogue>\n{}<exit>\n",
        section(prologue),
        section(diagram),
        section(epilogue)
    )
}

fn try_written(process: &Process, text: &str) -> feyngrc::Result<String> {
    let (mut job, folder) = (Job::new(vec![process.clone()]), Folder::new());
    (job.style, job.threads) = (Some(Style::parse("s", text)?), 1);
    job.output = Some(Destination::File(folder.path("out")));
    job.run(|_| {}).map(|_| folder.text("out"))
}

fn diagrams(process: &Process, section: &str) -> Vec<String> {
    try_written(process, &style("", section, "")).unwrap().lines().map(str::to_owned).collect()
}

/// Each name of a sum such as `-k1+p2`, with its coefficient.
fn add_terms(sum: &mut BTreeMap<String, i32>, momentum: &str) {
    for term in momentum.replace('-', "+-").split('+').filter(|term| !["", "0"].contains(term)) {
        *sum.entry(term.replace('-', "")).or_default() +=
            if term.starts_with('-') { -1 } else { 1 };
    }
    sum.retain(|_, coefficient| *coefficient != 0);
}

#[test]
fn signs_indices_and_momenta_obey_qgraf_s_rules() {
    let section = "<sign><vertex_loop>|<ray_loop><field_sign>,<field_index>,<momentum>,<field> <end><back><end>";
    let mut negative = 0;
    for seed in 0..cases(1500) {
        let case = Case::random(&mut Rng::with_seed(seed), 4, 4);
        let process = block(&case.model, &format!("{} {ALL}", case.statements())).unwrap();
        let (initial, legs) = (case.initial.len(), case.incoming().len());
        for line in diagrams(&process, section) {
            let (mut row, mut unbalanced) = (Vec::new(), 0);
            for vertex in line[2..].split('|') {
                let mut sum = BTreeMap::new();
                for ray in vertex.split(' ') {
                    let [sign, index, momentum, field] = ray.split(',').collect::<Vec<_>>()[..]
                    else {
                        panic!("{line}")
                    };
                    let index: i32 = index.parse().unwrap();
                    assert!(
                        index < 0
                            || index % 2 == 0
                            || !case.model.particle(field).unwrap().is_antiparticle()
                    );
                    assert!(
                        index < 0 || 2 * momentum.matches(['p', 'q']).count() <= legs,
                        "{line}"
                    );
                    row.extend((sign == "-").then_some(index));
                    add_terms(&mut sum, momentum);
                }
                unbalanced += usize::from(!sum.is_empty());
                let overall = |(name, sign): (&String, &i32)| {
                    *sign == if name.starts_with('p') { 1 } else { -1 }
                };
                assert!(
                    sum.is_empty() || (sum.len() == legs && sum.iter().all(overall)),
                    "seed {seed}: {line}"
                );
            }
            assert_eq!(unbalanced, usize::from(legs > 0), "seed {seed}: {line}");
            let outgoing = (1..=(legs - initial) as i32).map(|leg| -2 * leg);
            let target =
                outgoing.chain((1..=initial as i32).rev().map(|leg| 1 - 2 * leg)).chain(1..100);
            let mut exchanges = 0;
            for index in target {
                if let Some(place) = row.iter().position(|&it| it == index) {
                    exchanges += place;
                    row.remove(place);
                }
            }
            assert_eq!(line.starts_with('-'), exchanges % 2 == 1, "seed {seed}: {line}");
            negative += exchanges % 2;
        }
    }
    assert!(negative > 300);
}

/// The manual's formula, with `[vertex_sign]` for the vertices that our convention turns round.
#[test]
fn the_conversion_between_the_two_signs_holds() {
    for seed in 0..cases(1000) {
        let case = Case::random(&mut Rng::with_seed(seed), 4, 4);
        let process = block(&case.model, &format!("{} {ALL}", case.statements())).unwrap();
        let odd = |side: &[usize]| {
            side.iter().copied().filter(|&it| case.theory.anticommutes(it)).collect::<Vec<_>>()
        };
        let (initial, outgoing) = (odd(&case.initial), odd(&case.outgoing));
        let is_anti = |particle: &&usize| case.theory.anti(**particle) < **particle;
        let b = initial.iter().filter(is_anti).count()
            + outgoing.iter().filter(|it| !is_anti(it)).count();
        let s = outgoing.len();
        let overall = s * s.saturating_sub(1) / 2 + b + (initial.len() + s) / 2;
        let printed = diagrams(&process, "<minus><vertex_loop>[vertex_sign]<end>");
        for (line, sfactor) in printed.iter().zip(collect(&process, |graph| graph.sfactor())) {
            assert_eq!((line.matches('-').count() + overall) % 2 == 1, sfactor < 0, "seed {seed}");
        }
    }
}

#[test]
fn every_keyword_prints_what_the_guide_says() {
    let text =
        "[model='it''s' ' QED'] [e,E,-; m='me', Q=('-1','+1')] [A,A,+; m=0, Q=(0)] [E,e,A; g='+1']";
    let mut process = Process::parse(&Model::parse("m", text).unwrap(), "e -> e A").unwrap();
    process.set_loops(1).unwrap().set_filters(&["onepi".parse().unwrap()]);
    for (section, expected) in [
        (
            "<diagram_index> <symmetry_factor> <symmetry_number> <legs><legs_in><legs_out><loops><propagators><vertices>",
            "1 1 1 312133",
        ),
        (
            "<in_loop><field> <dual-field> <field_index> <field_type> <field_sign> <momentum> <dual-momentum> <in_index> <ray_index> [Q] [dual-Q] [m] [g]<end>",
            "e E -1 1 - p1 -p1 1 2 -1 +1 me +1",
        ),
        (
            "<out_loop><field> <field_index> <field_type> <momentum> <out_index> <leg_index> <ray_index> <vertex_degree> [Q];<end>",
            "e -2 2 q1 1 2 1 3 -1;A -4 2 q2 2 3 3 3 0;",
        ),
        (
            "<propagator_loop><propagator_index> <field_index> <dual-field_index> <ray_index><dual-ray_index> <field> [dual-g];<end>",
            "1 1 2 21 e +1;2 3 4 33 A +1;3 5 6 21 e +1;",
        ),
        (
            "<vertex_loop><vertex_index>:<ray_loop><dual-vertex_index><dual-vertex_degree>,<end><back> <end><back>",
            "1:23,00,33 2:33,13,00 3:00,23,13",
        ),
        ("<<a>>[[[model]]]> ] é<back>–<legs><back>  \n<back>", "<a>[it's QED]> ] –"),
        ("<back><back>a<minus><in_loop><field><end><back><back>b  <back>", "b "),
    ] {
        let printed = diagrams(&process, section).concat();
        assert!(printed == expected || printed == format!("a{expected}"), "{section}: {printed}");
    }
}

#[test]
fn other_models_have_masses_spins_colours_and_names() {
    let section = "<out_loop>[symbol] [quoted] [short] [mass] [width] [spin] [color] [charge] [vertex] [ELWK] [pairs];<end>";
    let printed = diagrams(&process("all", "t -> b W+", 0), section).concat();
    let vertex = printed.split(' ').nth(8).unwrap();
    assert_eq!(
        printed,
        format!(
            "b \"b\" b AMBQ 0 1/2 3 -1/3 {vertex} 1 1,2;Wplus \"W-plus\" W+ AMW AGW 1 1 1 {vertex} 1 1,2;"
        )
    );
    let mut topologies = process("qcd", "g -> g g", 0);
    assert_eq!(
        diagrams(
            topologies.set_assigned(false),
            "<sign><vertex_loop>[vertex]<ray_loop> <field><end><end>"
        ),
        ["+undef undef undef undef"]
    );
}

/// These keywords look at the graph before, which another worker may have formatted.
#[test]
fn the_new_keywords_compare_with_the_diagram_before() {
    let section = "<new_loops><new_partition><new_topology><new_elinks> <vertices>";
    assert_eq!(
        diagrams(&process("phi34", "phi phi -> phi phi", 0), section),
        ["1111 2", "0001 2", "0001 2", "0111 1"]
    );
    let gluons = process("qcd", "g g -> g g", 2);
    let (printed, topologies) =
        (diagrams(&gluons, section), collect(&gluons, |graph| graph.topology()));
    for (lines, numbers) in printed.windows(2).zip(topologies.windows(2)) {
        let flag = |is_new: bool| if is_new { "1" } else { "0" };
        assert_eq!(&lines[1][..2], format!("0{}", flag(lines[0][5..] != lines[1][5..])));
        assert_eq!(&lines[1][3..4], flag(numbers[0] != numbers[1]));
    }
    let mut unlabelled = process("phi34", "phi phi -> phi phi", 2);
    unlabelled.set_filters(&["topol".parse().unwrap()]);
    assert!(diagrams(&unlabelled, "<new_topology>").iter().all(|line| line == "1"));
}

#[test]
fn a_style_reads_the_same_however_it_is_saved() {
    let (folder, text) =
        (Folder::new(), format!("% Møller\n\n{}", style("a", "<sign> <legs>", "b")));
    for variant in encodings(&text) {
        folder.write("s", variant);
        assert_eq!(
            folder.run(r#"grc --model qed --process "A -> A" --loops 1 --opi --style s -o -"#),
            "a\n- 2\nb\n"
        );
    }
}

#[test]
fn faults_in_a_style_have_a_place_and_a_cause() {
    let photon = process("qed", "A -> A", 1);
    for (text, message) in [
        (style("", "a <signs>", ""), "s:3:4: unknown keyword `signs` (did you mean `sign`?)"),
        (style("", "<field>", ""), "s:3:2: `<field>` cannot stand in the diagram section"),
        (
            style("", "<in_loop><ray_loop><end><end>", ""),
            "s:3:11: `<ray_loop>` cannot stand directly within `<in_loop>`",
        ),
        (
            style("<diagram_index>", "", ""),
            "s:2:2: `<diagram_index>` cannot stand here in the prologue",
        ),
        (style("", "<in_loop>", "<end>"), "s:3:2: this `<in_loop>` has no `<end>`"),
        (style("", "<end>", ""), "s:3:2: this `<end>` closes no loop"),
        (style("", "a < b", ""), "s:3:3: expected a name and `>`"),
        (style("", "[mass]", ""), "s:3:2: the function `mass` has no value here"),
        (style("", "<in_loop>[masss]<end>", ""), "s:3:11: unknown constant or function `masss`"),
        (style("", "<in_loop>[PCode]<end>", ""), "s:3:11: "),
        ("<prologue>\n<epilogue>\n".to_owned(), "s:2:1: `<epilogue>` is out of place"),
        (
            "<prologue>\n<diagram>\n<epilogue>\n".to_owned(),
            "s:3:11: the style ends without a line `<exit>`",
        ),
    ] {
        let error = try_written(&photon, &text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

/// GoSam takes the signs of Majorana fermions from this order.
#[test]
fn equal_fields_of_a_vertex_keep_their_order() {
    let model = Model::parse("m", "[x, x, -] [s, s, +] [x, x, s]").unwrap();
    let section = "<sign><vertex_loop>(<ray_loop><field_index> <end><back>)<end>";
    for (reaction, loops, expected) in [
        (
            "x x -> x x",
            0,
            &["-(-1 -3 2)(-2 -4 1)", "+(-1 -2 2)(-3 -4 1)", "-(-1 -4 2)(-3 -2 1)"][..],
        ),
        ("x -> x s", 1, &["+(-1 2 4)(1 6 -4)(-2 5 3)"]),
        ("s -> s", 1, &["-(2 4 -1)(1 3 -2)"]),
    ] {
        let mut process = Process::parse(&model, reaction).unwrap();
        process.set_loops(loops).unwrap().set(feyngrc::Switch::Opi, loops > 0);
        assert_eq!(diagrams(&process, section), expected);
    }
}
