//! Integral families. `tests/tools` also checks them with FORM, pySecDec and exact numbers.
#![cfg(unix)]

use std::collections::BTreeMap;

use fastrand::Rng;
use feyngrc::families::Families;
use serde_json::Value;

use crate::cluster::{finish_despite_kills, run_shards};
use crate::common::{Folder, cases};

const GLUONS: &str =
    r#"--model qcd --process "g g -> g g" --loops 2 --filter onshell,notadpole --mass all=0"#;

/// The planar and the non-planar double box, with all momenta incoming.
const BOXES: &str = "integralfamilies:
  - name: planar
    loop_momenta: [l1, l2]
    top_level_sectors: [b111111100]
    propagators:
      - [l1, 0]
      - [l1+q1, 0]
      - [l1+q1+q2, 0]
      - [l2, 0]
      - [l2+q1+q2, 0]
      - ['-(l2-q4)^2', 0]
      - [l1-l2, 0]
      - [l1+q1+q2+q3, 0]
      - [l2+q1, 0]
  - name: non_planar
    loop_momenta: [l1, l2]
    top_level_sectors: [127]
    propagators:
      - [l1, 0]
      - [l1+q1, 0]
      - [l1+q1+q2, 0]
      - [l2, 0]
      - [l2-q4, 0]
      - [l1-l2, 0]
      - [l1-l2-q3, 0]
      - {bilinear: [[l1, q3], 0]}
      - ['l2*q1', 0]
";
const KINEMATICS: &str = "kinematics:
  incoming_momenta: [q1, q2, q3, q4]
  outgoing_momenta: []
  momentum_conservation: [q4, -q1-q2-q3]
  kinematic_invariants:
    - [s, 2]
    - [t, 2]
  scalarproduct_rules:
    - [[q1, q1], 0]
    - [[q2, q2], 0]
    - [[q3, q3], 0]
    - [[q1+q2, q1+q2], s]
    - [[q2, q3], t/2]
    - [[q4, q4], 0]
";

fn with_boxes() -> Folder {
    let folder = Folder::new();
    folder.write("boxes/integralfamilies.yaml", BOXES);
    folder.write("boxes/kinematics.yaml", KINEMATICS);
    folder
}

#[test]
fn known_processes_have_their_known_sectors() {
    let folder = Folder::new();
    let self_energy = r#"--model phi3 --process "phi -> phi" --opi --legs s,s --mass all=0"#;
    for (flags, expected) in [
        (format!("{GLUONS} --crossings"), "1924 graphs, 405 scaleless, 23 sectors, 3 maximal, 1 family"),
        (GLUONS.to_owned(), "181 sectors, 24 maximal"),
        // The ladder, the Benz graph and the non-planar one, as in Mincer; and Forcer's eleven.
        (format!("{self_energy} --loops 3"), "3 maximal, 1 family"),
        (format!("{self_energy} --loops 4"), "11 maximal"),
        (r#"--model phi3 --process "->" --loops 4 --opi"#.to_owned(), "2 maximal, 1 family"),
        (r#"--model qed --process "A e- -> e-" --loops 2 --opi --filter floop --legs soft,m^2,m^2 --mass e-=m^2"#.to_owned(), "3 sectors, 1 maximal"),
        (r#"--model qed --process "e- e+ -> A A""#.to_owned(), "2 graphs, 0 scaleless, 0 sectors, 0 maximal, 0 families"),
    ] {
        let summary = folder.run(&format!("grc families {flags} --threads 1 -o one"));
        assert!(summary.contains(expected), "{flags}: {summary}");
        assert_eq!(folder.run(&format!("grc families {flags} --threads 5 -o five")), summary);
        assert_eq!(folder.text("one/integralfamilies.yaml"), folder.text("five/integralfamilies.yaml"));
    }
}

type Sum = BTreeMap<String, i64>;

fn sum(terms: impl IntoIterator<Item = (i64, Value)>) -> Sum {
    let mut sum = Sum::new();
    for (factor, momentum) in terms {
        for (name, own) in momentum.as_object().unwrap() {
            *sum.entry(name.clone()).or_default() += factor * own.as_i64().unwrap();
        }
    }
    sum.retain(|_, factor| *factor != 0);
    sum
}

fn up_to_sign(sum: Sum) -> Sum {
    sum.iter().map(|(name, factor)| (name.clone(), -factor)).collect::<Sum>().max(sum)
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Checks that momentum is conserved and that the lines are the family's propagators. Returns the graphs.
fn check_routing(text: &str) -> Vec<Value> {
    let mut records: Vec<Value> =
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let (_, header) = (records.pop(), records.remove(0));
    let legs = items(&header["family_legs"]);
    for graph in &records {
        let lines = items(&graph["lines"]);
        for (node, _) in
            items(&graph["nodes"]).iter().enumerate().filter(|(_, it)| it.get("external").is_none())
        {
            let flow = |line: &Value| {
                (
                    i64::from(line["to"] == node) - i64::from(line["from"] == node),
                    line["momentum"].clone(),
                )
            };
            assert_eq!(sum(lines.iter().map(flow)), Sum::new(), "{graph}");
        }
        let [integral] = items(&graph["integrals"]) else { continue };
        let family =
            items(&header["families"]).iter().find(|it| it["name"] == integral["family"]).unwrap();
        let is_loop =
            |name: &String| items(&family["loop_momenta"]).contains(&name.as_str().into());
        let crossed = |(name, factor): (&String, &Value)| {
            let Some(leg) = legs.iter().position(|leg| leg.as_object().unwrap().keys().eq([name]))
            else {
                return (factor.as_i64().unwrap(), serde_json::json!({name: 1}));
            };
            let image = integral["crossing"][leg].as_u64().unwrap() as usize;
            (factor.as_i64().unwrap() * legs[leg][name].as_i64().unwrap(), legs[image - 1].clone())
        };
        let (mut expected, mut sign) = (Vec::new(), 1);
        for (propagator, power) in
            items(&family["propagators"]).iter().zip(items(&integral["powers"]))
        {
            for _ in 0..power.as_u64().unwrap() {
                expected.push(up_to_sign(sum(propagator["momentum"]
                    .as_object()
                    .unwrap()
                    .iter()
                    .map(crossed))));
                sign *= propagator["sign"].as_i64().unwrap();
            }
        }
        let momenta = lines.iter().map(|line| up_to_sign(sum([(1, line["momentum"].clone())])));
        let mut found: Vec<Sum> = momenta.filter(|momentum| momentum.keys().any(is_loop)).collect();
        expected.sort();
        found.sort();
        assert_eq!((found, sign), (expected, integral["coefficient"].as_i64().unwrap()), "{graph}");
    }
    records
}

#[test]
fn every_graph_is_routed_in_the_families_that_were_made_for_it() {
    let folder = Folder::new();
    for flags in [
        GLUONS,
        r#"--model qcd --process "g g -> q q-bar" --loops 2 --crossings --countert"#,
        r#"--model qcd --process "g g -> g g g" --loops 2 --opi --crossings -a --mass all=0"#,
        r#"--model qcd --process "g -> g" --loops 4 --legs s,s --mass q=0"#,
        r#"--model qed --process "A e- -> e-" --loops 3 --opi --legs soft,amel2,amel2"#,
        r#"--model phi34 --process "->" --loops 5"#,
        r#"--model phi3 --process "phi ->" --loops 3"#,
        r#"--model phi3 --process "phi phi -> phi phi phi phi" --loops 1 --crossings"#,
        r#"--model phi4 --process "phi -> phi" --loops 6 --opi --legs s,s --mass all=0"#,
    ] {
        let summary = folder.run(&format!("grc families {flags}"));
        let graphs = check_routing(
            &folder.run(&format!("grc {flags} --families config --format jsonl -o -")),
        );
        let scaleless = graphs.iter().filter(|graph| graph["scaleless"] == true).count();
        assert!(
            summary.contains(&format!(" {} graphs, {scaleless} scaleless", graphs.len())),
            "{flags}"
        );
        assert!(graphs.iter().any(|graph| items(&graph["integrals"]).len() == 1), "{flags}");
    }
}

#[test]
fn the_usual_boxes_take_all_graphs_with_their_names_and_signs() {
    let folder = with_boxes();
    let output = folder.output(&format!("grc {GLUONS} --families boxes --crossings -o gg.jsonl"));
    // The graphs with a pentagon use a place that the planar family lists as a numerator.
    assert!(String::from_utf8_lossy(&output.stderr).contains("no top_level_sectors"));
    let graphs = check_routing(&folder.text("gg.jsonl"));
    let count = |key: &str, value: Value| {
        graphs.iter().filter(|graph| graph["integrals"][0][key] == value).count()
    };
    assert_eq!(count("family", "planar".into()) + count("family", "non_planar".into()), 1924 - 405);
    assert!(count("family", "non_planar".into()) > 0 && count("coefficient", (-1).into()) > 0);
    assert_eq!(graphs[0]["lines"][2]["momentum"], serde_json::json!({"q3": -1}));

    folder.write("gg.frm", "earlier");
    for output in ["-o gg.frm", "-c", "--shard 1/1"] {
        folder.fails(
            &format!("grc {GLUONS} --families boxes {output}"),
            2,
            &["fits no family", "(l1", "--crossings"],
        );
    }
    folder.fails(
        &format!("grc {GLUONS} --mass q=m2 --families boxes --crossings -c"),
        2,
        &["squared mass m2"],
    );
    assert_eq!((folder.text("gg.frm").as_str(), folder.names().len()), ("earlier", 3));
    let summary =
        folder.run(&format!("grc families {GLUONS} --families boxes --crossings --export form"));
    assert!(
        summary.contains("2 families") && folder.text("boxes/families.h").contains("[non_planar]")
    );
    assert_eq!(folder.text("boxes/integralfamilies.yaml"), BOXES);
}

#[test]
fn threads_shards_pieces_and_kills_leave_the_routing_as_it_is() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(6));
    let flags = r#"--model qcd --process "g g -> g g" --loops 3 --filter onshell,notadpole --mass all=0 --crossings"#;
    folder.run(&format!("grc families {flags}"));
    for more in ["", "--drop-scaleless"] {
        let flags = format!("{flags} --families config {more}");
        let counts = folder.run(&format!("grc {flags} --threads 1 --split 30000 -o one.frm.zst"));
        assert_eq!(counts.contains("55611"), more.is_empty());
        assert_eq!(
            finish_despite_kills(
                &folder,
                rng,
                &format!("grc {flags} --split 30000 -o killed.frm.zst")
            ),
            counts
        );
        let parts = run_shards(&folder, &flags, 3);
        folder.run(&format!("grc merge {parts} --split 30000 --shard 2/2 -o merged.frm.zst"));
        for other in ["killed", "merged"] {
            assert!(
                folder.bytes("one.000002.frm.zst")
                    == folder.bytes(&format!("{other}.000002.frm.zst"))
            );
        }
    }
}

#[test]
fn styles_show_the_family_and_refuse_to_hide_a_sum() {
    let folder = Folder::new();
    let diagram = "<scaleless> <family>[[<powers>]] <crossing><propagator_loop> <momentum><end>";
    folder.write("s", format!("<prologue>\n<diagram>\n{diagram}\n<epilogue>\n<exit>"));
    folder.write("in.prc", "Model=qed; Process; Initial=e-; Final=e-; Loop=1; OPI=Yes; Legs={s,s}; Mass[all]=0; Mass[e-]=m2; Pend;");
    folder.fails("grc --style s", 2, &["s:3:2", "needs --families"]);
    folder.run("grc families");
    assert!(folder.text("config/integralfamilies.yaml").contains("m2"));
    let line = folder.run("grc --families config --style s -o -");
    assert!(line.starts_with("0 F1[1,1] 1,2 ") && line.matches("k1").count() == 2, "{line}");
    let mixing = r#"--model all-light --process "t -> t" --loops 2 --opi --legs s,s"#;
    folder.run(&format!("grc families {mixing}"));
    folder.fails(&format!("grc {mixing} --families config --style s"), 2, &["use <integrals>"]);
}

#[test]
fn bad_families_and_kinematics_get_their_place_and_cause() {
    for (from, to, place, cause) in [
        ("      - [l2+q1, 0]\n", "", "families.yaml:6:", "incomplete: it has 8"),
        ("[l2+q1, 0]", "[l2, s]", "families.yaml:14:", "depends linearly"),
        ("[l2+q1, 0]", "[l2+p1, 0]", "families.yaml:14:10", "unknown momentum or invariant `p1`"),
        ("[l2+q1, 0]", "[l2+s, 0]", "families.yaml:14:10", "expected a sum of momenta"),
        ("[l2+q1, 0]", "[l2+q1, q1]", "families.yaml:14:17", "no momentum"),
        ("[l2+q1, 0]", "[l2+q1, 0", "families.yaml:1", "not valid YAML"),
        ("top_level_sectors: [127]", "top_sectors: [127]", "families.yaml:17:5", "unknown key"),
        ("top_level_sectors: [127]", "cut_propagators: [10]", "families.yaml:17:", "propagator"),
        ("[127]", "[512]", "families.yaml:17:25", "sector of 9"),
        ("non_planar", "planar", "families.yaml:15:11", "used twice"),
        ("-q1-q2-q3", "-q1-q2-q5", "kinematics.yaml:4:", "`q5`"),
        ("    - [[q4, q4], 0]\n", "", "kinematics.yaml:9:", "do not fix the product"),
        ("[[q4, q4], 0]", "[[q1, q1], s]", "kinematics.yaml:14:", "contradicts"),
        ("t/2", "s/q1", "kinematics.yaml:13:", "divided by a momentum"),
    ] {
        let error = Families::parse(BOXES.replace(from, to), KINEMATICS.replace(from, to))
            .unwrap_err()
            .to_string();
        assert!(error.contains(place) && error.contains(cause), "{to}: {error}");
    }
    let folder = with_boxes();
    for (flags, cause) in [
        ("--legs 0,0,0", "4 legs"),
        ("--legs 0,0,0,s+", "cannot be a square"),
        ("--legs 0,0,0,k1", "names a momentum"),
        ("--legs 0,0,0,s --families boxes", "leg 4"),
        ("--legs 0,0,0,soft --families boxes", "have 4 legs"),
        ("--mass top=m2", "unknown particle"),
        ("--mass q=m2 -a", "one mass"),
        ("--export kite", "unknown program"),
    ] {
        folder.fails(&format!("grc families {GLUONS} {flags}"), 2, &[cause]);
    }
    assert_eq!(folder.names(), ["boxes"]);
}

#[test]
fn damaged_files_never_panic() {
    for seed in 0..cases(600) {
        let (rng, mut texts) = (&mut Rng::with_seed(seed), [BOXES, KINEMATICS].map(str::to_owned));
        for _ in 0..rng.usize(1..4) {
            let text = &mut texts[rng.usize(..2)];
            let start = rng.usize(..text.len() - 4);
            let pieces = [
                "", "[", "]", "{", "&a ", "*a", "^9", "^8", "/0", "99*", "-", "\n", "---\n", ":",
                "l1", "(", "1e300",
            ];
            text.replace_range(start..start + rng.usize(..4), rng.choice(pieces).unwrap());
        }
        if let Err(error) = Families::parse(&texts[0], &texts[1]) {
            assert!(error.to_string().contains(".yaml:"), "{error}");
        }
    }
}
