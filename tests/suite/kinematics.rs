//! Related momenta, squares as formulas, and families that users wrote.

use serde_json::{Value, json};

use crate::common::Folder;

const GLUONS: &str = r#"--model qcd --process "g g -> g g" --filter onshell,notadpole"#;
const BUBBLE: &str = r#"--model phi3 --process "phi -> phi" --loops 1 --opi"#;
const TRIANGLE: &str = r#"--model phi3 --process "phi phi -> phi" --loops 1 --opi --mass all=0"#;

fn records(folder: &Folder, line: &str) -> Vec<Value> {
    folder.run(&format!("grc {line} -o out.jsonl"));
    folder.text("out.jsonl").lines().map(|it| serde_json::from_str(it).unwrap()).collect()
}

fn with_family(propagators: &str, kinematics: &str) -> Folder {
    let folder = Folder::new();
    let family = format!("{{name: own, loop_momenta: [k], propagators: {propagators}}}");
    folder.write("own/integralfamilies.yaml", format!("integralfamilies: [{family}]"));
    folder.write("own/kinematics.yaml", format!("kinematics: {{{kinematics}}}"));
    folder
}

#[test]
fn two_independent_momenta_give_seven_propagators_at_two_loops() {
    let folder = Folder::new();
    let threshold = r#"--model qed --process "e- e+ -> A A" --opi"#;
    for (run, kinematics) in
        [(threshold, "--relation p2=p1"), (GLUONS, "--relation p3=p1 --mass all=0")]
    {
        folder.run(&format!("grc families {run} --loops 2 {kinematics}"));
        let all = records(&folder, &format!("{run} --loops 2 --families config"));
        let families = all[0]["families"].as_array().unwrap();
        assert!(!families.is_empty());
        assert!(families.iter().all(|it| it["propagators"].as_array().unwrap().len() == 7));
    }
}

#[test]
fn a_bridge_on_its_pole_is_reported_and_dropped_on_request() {
    let (folder, run) =
        (Folder::new(), format!("{GLUONS} --loops 1 --mass all=0 --relation p3=p1"));
    assert!(folder.remarks(&format!("grc families {run}")).contains("on its pole"));
    let count = |more: &str| folder.run(&format!("grc -c {run} {more}"));
    assert_ne!(count(""), count("--drop-poles"));
    assert_eq!(count("--drop-poles"), count(r#"--select "Channel[{1,3}]=0""#));
}

#[test]
fn masses_may_be_formulas_and_numbers_are_in_the_unit() {
    let kinematics = "incoming_momenta: [p], kinematic_invariants: [[s, 2], [m2, 2], [x, 0]], \
        scalarproduct_rules: [[[p, p], s]], symbol_to_replace_by_one: m2";
    for (propagators, mass) in [
        ("[[k, m2], [k+p, m2]]", "1"),
        ("[[k, 1], [k+p, 1]]", "m2"),
        ("[[k, x*m2], [k+p, m2*x]]", "x*m2"),
        ("[[k, 4*m2], [k+p, 4*m2]]", "2*(m2+m2)"),
        ("[[k+p/2, m2], [k-p/2, m2]]", "m2"),
    ] {
        let folder = with_family(propagators, kinematics);
        let all =
            records(&folder, &format!("{BUBBLE} --legs s,s --mass all={mass} --families own"));
        assert_eq!(all[1]["integrals"][0]["powers"], json!([1, 1]), "{propagators}");
        folder.fails(
            &format!("grc {BUBBLE} --legs s,s --mass all=3*m2 --families own"),
            2,
            &["no family"],
        );
    }
}

#[test]
fn kinematics_are_read_however_the_momenta_are_listed() {
    let rules = |product: &str| {
        format!(
            "kinematic_invariants: [[s, 2], [x, 0]], scalarproduct_rules: [[[a, a], 0], [[b, b], 0], [[a, b], {product}]]"
        )
    };
    for (momenta, product) in [
        ("incoming_momenta: [a, b, c], momentum_conservation: [c, a+b]", "s/2"),
        ("incoming_momenta: [a, b], momentum_conservation: [c, -a-b]", "s/2"),
        ("incoming_momenta: [a, b], outgoing_momenta: [a, b]", "s/x"),
        ("<<: {incoming_momenta: [a, b]}", "s/2"),
    ] {
        let folder =
            with_family("[[k, 0], [k+a, 0], [k-b, 0]]", &format!("{momenta}, {}", rules(product)));
        let all = records(&folder, &format!("{TRIANGLE} --legs 0,0,2*{product} --families own"));
        assert_eq!(all[1]["integrals"][0]["powers"], json!([1, 1, 1]), "{momenta}");
    }
}

#[test]
fn extending_keeps_the_given_families_and_adds_the_rest() {
    let kinematics = "incoming_momenta: [a, b, c, d], momentum_conservation: [d, -a-b-c], \
        kinematic_invariants: [[s, 2], [t, 2]], scalarproduct_rules: [[[a, a], 0], [[b, b], 0], [[c, c], 0], \
        [[a, b], s/2], [[b, c], t/2], [[a, c], -s/2-t/2]]";
    let folder = with_family("[]", kinematics);
    let planar = "integralfamilies:\n  - name: planar\n    loop_momenta: [k, l]\n    top_level_sectors: [127]\n    \
        propagators: [[k, 0], [k+a, 0], [k+a+b, 0], [l+a+b, 0], [l+a+b+c, 0], [l, 0], [k-l, 0], [k+a+b+c, 0], [l+a, 0]]\n";
    folder.write("own/integralfamilies.yaml", planar);
    let run = format!("{GLUONS} --loops 2 --mass all=0");
    folder.fails(
        &format!("grc families {run} --families own"),
        2,
        &["sectors fit no family", "--extend"],
    );
    folder.run(&format!("grc families {run} --families own --extend -o more"));
    assert!(folder.text("more/integralfamilies.yaml").starts_with(planar));
    assert!(
        !folder.remarks(&format!("grc {run} --families more -o all.jsonl")).contains("warning")
    );
    folder.run(&format!("grc families {run} --families more --extend -o again"));
    assert_eq!(
        folder.text("again/integralfamilies.yaml"),
        folder.text("more/integralfamilies.yaml")
    );
}

#[test]
fn loose_packing_has_one_family_for_each_maximal_sector() {
    let line = format!("grc families {GLUONS} --loops 2 --mass all=0 --crossings --loose");
    assert!(Folder::new().run(&line).ends_with("3 maximal, 3 families\n"));
}

#[test]
fn a_folder_remembers_its_kinematics_and_tells_what_crossings_do() {
    let (folder, run) = (Folder::new(), format!("{GLUONS} --loops 1"));
    let kinematics = "--legs 0,0,0,0 --mass all=0 --mass q=m2 --crossings";
    folder.run(&format!("grc families {run} {kinematics} --export fire"));
    let remembered = records(&folder, &format!("{run} --families config"));
    assert_eq!(remembered, records(&folder, &format!("{run} {kinematics} --families config")));
    folder.fails(&format!("grc {run} --families config --crossings=no"), 2, &["no family"]);
    folder.fails(&format!("grc {run} --families config --mass q=mt2"), 2, &["mt2"]);
    let crossings = remembered[0]["crossings"].as_array().unwrap();
    let of = |legs: [u8; 4]| &crossings.iter().find(|it| it["crossing"] == json!(legs)).unwrap()["invariants"];
    assert_eq!(*of([1, 2, 4, 3]), json!({"t": "-s-t"}));
    assert_eq!(*of([1, 3, 2, 4]), json!({"s": "t", "t": "s"}));
    assert!(
        folder.text("config/fire.m").contains("CrossedInvariants[{1, 2, 4, 3}] = {t -> -s-t};")
    );
}
