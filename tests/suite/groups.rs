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
