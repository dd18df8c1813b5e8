//! Groups of particles, and what a user of MadGraph types.

use crate::common::Folder;

const PARTONS: &str = "--model all --define \"q = u d u-bar d-bar\" --define \"p = g q\"";

#[test]
fn a_group_gives_each_distinct_subprocess_that_has_a_graph() {
    let folder = Folder::new();
    let printed =
        folder.run(&format!("grc -c {PARTONS} --process \"p p -> t t-bar\" --order QCD=2"));
    let expected = [
        "process 1: 3 graphs, gluon gluon -> t t-bar",
        "process 2: 1 graph, u u-bar -> t t-bar",
        "process 3: 1 graph, d d-bar -> t t-bar",
    ];
    assert_eq!(printed.replace("1 graphs", "1 graph").lines().collect::<Vec<_>>(), expected);
    folder.write(
        "in.prc",
        "Model=\"all\"; Define[q]={u, d, u-bar, d-bar}; Define[p]={g, q};
        Process; Initial={p, p}; Final={t, t-bar}; QCD=2; Pend;",
    );
    assert_eq!(folder.run("grc -c"), printed);
}

#[test]
fn a_group_stands_for_its_members_in_selections() {
    let folder = Folder::new();
    let run = |flags: &str| {
        folder.run(&format!("grc -c {PARTONS} --process \"Z -> Z\" --loops 2 {flags}"))
    };
    assert_eq!(run("--exclude p"), run("--exclude g,u,d"));
    assert_eq!(run("--lines q=2"), run("--lines u,d=2"));
    assert_ne!(run("--exclude p"), run(""));
    folder.fails(
        "grc -c --model all --define \"Z = u d\" --process \"Z -> Z\"",
        2,
        &["is a particle"],
    );
    folder.fails("grc -c --model all --define \"j = u jet\" --process \"Z -> j j\"", 2, &["`jet`"]);
}

#[test]
fn the_hint_for_madgraphs_syntax_is_a_command_that_runs() {
    let folder = Folder::new();
    // γ, Z and ν exchange; then the gluon, γ, Z, H and χ³ between the quarks.
    for (typed, first_count) in
        [("e+ e- > W+ W- / H", "3"), ("u u-bar > t t-bar QCD=2", "5"), ("p p > t t-bar", "3")]
    {
        let refusal = folder.output(&format!("grc -c --model all --process \"{typed}\""));
        let message = String::from_utf8(refusal.stderr).unwrap();
        let (_, hint) = message.split_once("help: write ").expect(&message);
        let printed = folder.run(&format!("grc -c --model all {hint}"));
        assert_eq!(printed.split(' ').nth(2), Some(first_count), "{hint}");
    }
    for typed in ["e+ e- > e+ e- $ Z", "e+ e- > Z > mu+ mu-"] {
        folder.fails(&format!("grc -c --model all --process \"{typed}\""), 2, &["no equivalent"]);
    }
    folder.fails("grc -c --model all --process \"g g > t t-bar [QCD]\"", 2, &["--loops 1"]);
    folder.fails("grc -c --model qcd --process \"g g > g g\" --order QCD=4", 0, &["<="]);
}

#[test]
fn a_list_of_particles_is_a_set_except_for_qgraf() {
    let folder = Folder::new();
    let count = |condition: &str| {
        let flags = r#"--model all --define "w = W+ Z" --process "e- e+ -> nu-e nu-e-bar""#;
        folder.run(&format!("grc -c {flags} --select \"{condition}\""))
    };
    // One tree each has a Z, a W and a charged Goldstone boson inside.
    for (condition, graphs) in [
        ("Bridges[W+,W-]<=1", 3),
        ("Lines[W+,W-]=1", 1),
        ("Lines[W+,W+]!=1", 2),
        ("RegularBridges[w,W-,Z]=1", 2),
        ("Channel[{1,3},W+,W-]=1", 1),
    ] {
        assert_eq!(count(condition), format!("process 1: {graphs} graphs\n"), "{condition}");
    }
    folder.write("m", "[e, E, -] [A, A, +] [E, e, A]");
    folder.write(
        "qgraf.dat",
        "model = 'm'; in = e, A; out = e, A; loops = 0; true = iprop[e, E, 2, 2];",
    );
    assert!(folder.run("grc qgraf").ends_with("total = 2 connected diagrams\n"));
}

/// Each order of the legs by itself is the reference. The selections here keep no exchange of legs
/// but those that are stated.
#[test]
fn a_selection_that_tells_legs_apart_loses_no_subprocess_and_doubles_none() {
    let folder = Folder::new();
    folder.write("m", "[q, Q, -] [g, g, +] [Q, q, g] [g, g, g]");
    let listed = |groups: &str, reaction: &str, flags: &str| {
        let printed =
            folder.run(&format!("grc -c --model m {groups} --process \"{reaction}\" {flags}"));
        let mut all = Vec::from_iter(
            printed.lines().map(|line| line.rsplit(", ").next().unwrap().to_owned()),
        );
        all.sort();
        all
    };
    for j in ["q g", "g q"] {
        let groups = format!("--define \"p = g q\" --define \"j = {j}\"");
        let channel = listed(&groups, "p p -> j j", "--select Channel[{1,3},g]=1");
        assert_eq!(channel, ["g g -> g g", "g q -> g q", "q q -> q q"]);
        // Both channels together are blind to the order again.
        let both =
            listed(&groups, "p p -> j j", "--select \"Channel[{1,3},Q]<=1; Channel[{1,4},Q]<=1\"");
        assert_eq!(both.len(), listed(&groups, "p p -> j j", "").len());
        let attached = listed(&groups, "q -> j j j", "--select LegVertices[1,2]=1");
        assert_eq!(Vec::from_iter(attached.iter().map(|it| &it[..6])), ["q -> g", "q -> q"]);
        assert_eq!(listed(&groups, "q -> j j", "--legs 0,0,m2"), ["q -> g q", "q -> q g"]);
    }
}

#[test]
fn both_sides_can_be_symmetrized_by_one_word() {
    let folder = Folder::new();
    folder.write(
        "in.prc",
        "Model=qcd; Process; Initial={g,g}; Final={g,g}; Loop=0; Symmetrize=Both; Pend;",
    );
    assert_eq!(folder.run("grc -c"), "process 1: 3 graphs\n");
    let flags = r#"-c --model qcd --process "g g -> g g" --loops 1 --symmetrize"#;
    assert_eq!(
        folder.run(&format!("grc {flags} both")),
        folder.run(&format!("grc {flags} initial,final"))
    );
    folder.fails(&format!("grc {flags} all"), 2, &["unknown side", "Both"]);
}
