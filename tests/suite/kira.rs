//! The files for Kira keep to its restrictions, and are read back as the families that they stand for.

use feyngrc::families::Families;

use crate::common::Folder;

const PHOTON: &str = r#"--model qed --process "A -> A" --loops 2 --opi"#;

/// The lines of a file that YAML does not take for comments.
fn contents(folder: &Folder, name: &str) -> String {
    folder.text(name).lines().filter(|line| !line.starts_with('#')).collect()
}

#[test]
fn symbols_that_kira_cannot_take_have_stand_ins() {
    let long = "x".repeat(100);
    let vertex = r#"--model qed --process "A -> e- e+" --loops 1 --opi"#;
    for (process, kinematics, refused) in [
        (PHOTON, "--legs Q2,Q2 --mass electron=M^2".to_owned(), "Q2"),
        (PHOTON, "--legs q2,q2 --mass electron=Q2".to_owned(), "Q2"),
        (PHOTON, format!("--legs {long},{long} --mass all=0"), long.as_str()),
        (vertex, "--legs x*m2,m2,m2 --mass electron=m2".to_owned(), "m2*x"),
    ] {
        let folder = Folder::new();
        let remarks = folder.remarks(&format!("grc families {process} {kinematics} --export form"));
        assert!(remarks.contains(&format!("Kira cannot take {refused}")), "{remarks}");
        let [families, own] = ["config/integralfamilies.yaml", "config/kinematics.yaml"];
        assert!(!(contents(&folder, families) + &contents(&folder, own)).contains(refused));
        Families::parse(folder.text(families), folder.text(own)).unwrap();
        assert!(Families::read(folder.path("config")).unwrap().texts()[1].contains(refused));
        let rules = folder.text("config/families.h");
        folder.run(&format!("grc amplitudes {process} --families config"));
        assert_eq!(folder.text("amplitudes/config/families.h"), rules);
    }
}

#[test]
fn each_number_of_loops_has_a_folder_of_its_own() {
    let folder = Folder::new();
    let flags = format!("{PHOTON} --legs s,s --mass electron=m2");
    folder.run(&format!("grc families {flags} --countert"));
    let names = |path: &str| {
        let texts =
            ["integralfamilies", "kinematics"].map(|it| folder.text(&format!("{path}/{it}.yaml")));
        Vec::from_iter(Families::parse(&texts[0], &texts[1]).unwrap().names().map(str::to_owned))
    };
    assert_eq!([names("config"), names("config/loops1/config")], [["F1"], ["F2"]]);
    folder.run(&format!("grc {flags} --countert --families config -o all.jsonl"));
    folder.run(&format!("grc families {flags}"));
    assert!(!folder.path("config/loops1").exists());
}

#[test]
fn a_family_too_large_for_kira_is_named() {
    let folder = Folder::new();
    let flags = r#"--model phi4 --process "phi -> phi" --loops 7 --opi --legs s,s --mass all=0"#;
    let remarks = folder.remarks(&format!("grc families -q {flags} --filter skeleton"));
    assert!(remarks.contains("35 propagators, and Kira takes no more than 31"), "{remarks}");
}

#[test]
fn an_amplitude_needs_its_sectors_among_the_top_ones() {
    let folder = Folder::new();
    let flags = format!("{PHOTON} --legs s,s --mass all=0");
    folder.run(&format!("grc families {flags}"));
    let file = "config/integralfamilies.yaml";
    folder.write(file, folder.text(file).replace("b11111", "b11000"));
    folder.fails(
        &format!("grc amplitudes {flags} --families config"),
        2,
        &["31 of F1", "--extend"],
    );
    folder.run(&format!("grc families {flags} --families config --extend -o more"));
    folder.run(&format!("grc amplitudes {flags} --families more"));
}

#[test]
fn names_of_sympys_are_kept_from_pysecdec() {
    let folder = Folder::new();
    for name in ["E", "Q", "beta", "lambda"] {
        let line = format!("grc families {PHOTON} --legs {name},{name} --export pysecdec");
        folder.fails(&line, 2, &[name, "pySecDec"]);
    }
}
