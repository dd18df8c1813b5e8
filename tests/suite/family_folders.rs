//! A folder of families is one whole, and belongs to its process.

use crate::common::Folder;

const BUBBLE: &str = r#"--model phi3 --process "phi -> phi" --loops 1 --opi --legs s,s"#;
const TRIANGLE: &str = "integralfamilies:\n  - {name: tri, loop_momenta: [k], propagators: [[k, 0], [k+pa, 0], [k-pb, 0]]}\n";
const DECAY: &str = "kinematics:
  incoming_momenta: [q]
  outgoing_momenta: [pa, pb]
  momentum_conservation: [q, pa+pb]
  kinematic_invariants: [[mz2, 2]]
  scalarproduct_rules: [[[pa, pa], 0], [[pb, pb], 0], [[q, q], mz2]]
";

fn with_triangle(name: &str) -> Folder {
    let folder = Folder::new();
    folder.write(&format!("{name}/integralfamilies.yaml"), TRIANGLE);
    folder.write(&format!("{name}/kinematics.yaml"), DECAY);
    folder
}

#[test]
fn legs_in_another_order_or_off_shell_must_be_stated() {
    let folder = with_triangle("k");
    let flags = "--model all-light --order ELWK=1,QCD=2 --opi --mass all=0 --families k";
    for command in ["grc families", "grc -c", "grc -o a.jsonl", "grc --shard 1/2"] {
        let line = format!("{command} {flags} --mass Z=mz2 --process \"u u-bar -> Z\"");
        folder.fails(&line, 2, &["leg 1 has the squared momentum 0 on shell", "--legs"]);
        let decay = format!("{command} -q {flags} --process \"Z -> u u-bar\"");
        folder.fails(&decay, 2, &["leg 1", "--legs"]);
        assert_eq!(folder.remarks(&format!("{decay} --legs mz2,0,0")), "");
        assert_eq!(folder.remarks(&format!("{decay} --mass Z=mz2")), "");
    }
}

#[test]
fn no_file_of_the_users_is_replaced_unasked() {
    let (folder, run) = (with_triangle("config"), format!("grc families {BUBBLE} --mass all=0"));
    folder.fails(&run, 2, &["integralfamilies.yaml", "--overwrite"]);
    assert_eq!(folder.text("config/integralfamilies.yaml"), TRIANGLE);
    folder.write("config/fire.m", "mine");
    folder.run(&format!("{run} --overwrite"));
    folder.fails(&format!("{run} --export fire"), 2, &["fire.m"]);
    folder.run(&run);
    assert_eq!(folder.text("config/fire.m"), "mine");
    // An edit that leaves the layout as it was.
    folder.write(
        "config/kinematics.yaml",
        folder.text("config/kinematics.yaml").replace("\"s\"", "\"x\""),
    );
    folder.fails(&run, 2, &["kinematics.yaml"]);
}

#[test]
fn earlier_exports_are_renewed_with_the_families() {
    let folder = Folder::new();
    folder.run(&format!("grc families {BUBBLE} --mass all=0 --export form,fire,litered,pysecdec"));
    folder.run(&format!("grc families {BUBBLE} --mass all=m2"));
    let have = |mass: &str| {
        ["families.h", "fire.m", "litered.m", "families.py"]
            .iter()
            .all(|name| folder.text(&format!("config/{name}")).contains(mass))
    };
    assert!(have("m2"));
    for name in ["config/integralfamilies.yaml", "config/kinematics.yaml"] {
        folder.write(name, folder.text(name).replace("m2", "mw2"));
    }
    assert_eq!(folder.run("grc families --families config"), "config: 1 family\n");
    assert!(have("mw2"));
    folder.fails(
        &format!("grc families {BUBBLE} --mass all=m_2 --overwrite"),
        2,
        &["cannot renew", "fire.m"],
    );
    assert!(folder.text("config/kinematics.yaml").contains("mw2"));
}

#[test]
fn a_folder_is_exported_with_no_process() {
    let folder = with_triangle("k");
    folder.run("grc families --families k --export fire");
    assert!(folder.text("k/fire.m").contains("MakeStart[\"tri\"]"));
    folder.fails("grc families --families k --loops 1", 2, &["no in.prc"]);
    folder.write("k/kinematics.yaml", DECAY.replace("mz2", "E"));
    folder.fails("grc families --families k --export fire", 2, &["`E` has a meaning"]);
}

#[test]
fn aliases_cannot_make_a_short_file_endless() {
    let rules =
        format!("    - &r [[p, p], s{}]\n{}", "+s-s".repeat(2000), "    - *r\n".repeat(2000));
    let kinematics = format!(
        "kinematics:\n  incoming_momenta: [p]\n  kinematic_invariants: [[s, 2]]\n  scalarproduct_rules:\n{rules}"
    );
    let error = feyngrc::families::Families::parse("integralfamilies: []", kinematics).unwrap_err();
    assert!(
        error.to_string().contains("kinematics.yaml:5:")
            && error.to_string().contains("too many operations")
    );
}

#[test]
fn an_edited_export_is_neither_lost_nor_left_outdated() {
    for has_record in [true, false] {
        let (folder, run) = (Folder::new(), format!("grc families {BUBBLE} --mass all="));
        folder.run(&format!("{run}0 --export fire"));
        let edited = folder.text("config/fire.m") + "(* mine *)\n";
        folder.write("config/fire.m", &edited);
        if !has_record {
            std::fs::remove_file(folder.path("config/feyngrc.json")).unwrap();
        }
        folder.run("grc families --families config");
        folder.fails(&format!("{run}m2"), 2, &["fire.m was written or edited"]);
        assert_eq!(folder.text("config/fire.m"), edited);
        assert!(!folder.text("config/kinematics.yaml").contains("m2"));
    }
}

#[test]
fn an_export_in_place_keeps_the_crossings() {
    let folder = Folder::new();
    let flags = r#"--model phi3 --process "phi phi -> phi phi" --loops 1 --opi --mass all=0"#;
    folder.run(&format!("grc families {flags} --crossings --export form"));
    let crossed = folder.text("config/families.h");
    for _ in ["with the record", "without"] {
        folder.run("grc families --families config --export fire");
        assert_eq!(folder.text("config/families.h"), crossed);
        std::fs::remove_file(folder.path("config/feyngrc.json")).unwrap();
    }
    folder.run(&format!("grc families {flags}"));
    assert!(folder.text("config/families.h").contains("without --crossings"));
}
