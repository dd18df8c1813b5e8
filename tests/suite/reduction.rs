//! `grc apply` on tables that are made up here. `tests/tools/test_reduction.py` has true ones.

use std::fmt::Write;

use fastrand::Rng;
use feyngrc::ErrorKind;
use feyngrc::amplitudes::Reduction;

use crate::common::{Folder, cases};
use crate::parsers::mutated;

const BOXES: &str = r#"grc compute --model phi3 --process "phi phi -> phi phi" --loops 1 --opi --mass all=0 --crossings"#;
/// Two terms, of which the second has the legs 2 and 3 exchanged. That exchanges s and t.
const RESULT: &str = "Local result =
+family(F1,2,1,1,1)*crossing(1,2,3,4)*(g^4*den(s+2*t))
+family(F1,2,1,1,1)*crossing(1,3,2,4)*(3*g^4*s);
";

/// A folder of massless boxes with that result, and a rule for it in each format.
fn boxes() -> Folder {
    let folder = Folder::new();
    folder.run(&format!("{BOXES} -o boxes"));
    folder.write("boxes/result.h", RESULT);
    folder.write("masters", "F1[1,1,1,1] # 15\n");
    folder.write(
        "kira.m",
        "{\nF1[1,0,0,0] -> \n + 0\n,\nF1[2,1,1,1] -> \n + F1[1,1,1,1]*((-d+5)/(s))\n}\n",
    );
    folder.write(
        "kira.inc",
        "id F1(1,0,0,0) = \n + 0\n;\n\nid F1(2,1,1,1) = \n + F1(1,1,1,1)*(num((-d+5))*den(s))\n;\n",
    );
    folder.write(
        "F1.tables",
        r#"{{{71,{{25,"-((d-5)/(-s))/(-1)"}}},{25,{{25,"1"}}},{9,{}}},
{{71,{1,{2,1,1,1}}},{25,{1,{1,1,1,1}}},{9,{1,{1,0,0,0}}}}}"#,
    );
    folder
}

const TABLES: [&str; 3] = ["kira.m", "kira.inc", "F1.tables"];

fn series(folder: &Folder, table: &str) -> String {
    folder.run(&format!("grc apply boxes --table {table} --at s=2,t=-5 --overwrite -o series"));
    folder.text("series/result.h")
}

#[test]
fn a_rule_is_crossed_with_its_term_and_equal_masters_are_added() {
    let folder = boxes();
    // The box is symmetric in s and t. Its coefficient is (1 + 2ε) (1/(s (s + 2t)) + 3s/t).
    let expected = "* series: up to eps^2 with D=4-2*eps, s=2, t=-5\nLocal result =\n\
        +family(F1,1,1,1,1)*crossing(1,2,3,4)*(\n  +g^4*(-101/80-101/40*eps));\n";
    for table in TABLES {
        assert_eq!(series(&folder, table), expected, "{table}");
    }
    assert_eq!(folder.text("series/masters.txt"), "F1[1,1,1,1]\n");
    folder.run("grcdraw series -o masters.svg");
    assert!(folder.text("masters.svg").contains("F1[1,1,1,1]"));
}

#[test]
fn line_ends_spacing_and_compression_do_not_matter() {
    let folder = boxes();
    let expected = series(&folder, TABLES[0]);
    for table in TABLES {
        let text = folder.text(table);
        let spaced = String::from_iter(text.chars().map(|letter| match letter {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '*' | '/' => format!(" \t{letter}\n "),
            _ => letter.to_string(),
        }));
        let in_utf16 =
            ["\u{feff}", &text].concat().encode_utf16().flat_map(u16::to_le_bytes).collect();
        let variants: [Vec<u8>; 7] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', "").into(),
            spaced.into(),
            format!("\u{feff}{text}\n\n").into(),
            in_utf16,
            zstd::encode_all(text.as_bytes(), 0).unwrap(),
        ];
        for (number, variant) in variants.iter().enumerate() {
            folder.write("F1.variant", variant);
            assert_eq!(series(&folder, "F1.variant"), expected, "{table}, variant {number}");
        }
    }
}

/// The outcome of a run through the library, which has no process to start.
fn applied(folder: &Folder, table: &str) -> feyngrc::Result<String> {
    let mut reduction = Reduction::new(folder.path("boxes"));
    reduction.tables.push(folder.path(table));
    reduction.overwrite = true;
    reduction.threads = 1;
    reduction.set_point("s=2,t=-5")?.write(folder.path("series"), |_| {})?;
    Ok(folder.text("series/result.h"))
}

#[test]
fn a_table_that_is_cut_anywhere_is_an_error_with_its_place() {
    let folder = boxes();
    for table in TABLES {
        let text = folder.text(table);
        for length in 0..text.trim_end().len() {
            folder.write("F1.cut", &text[..length]);
            let error = applied(&folder, "F1.cut").expect_err(&text[..length]);
            // A file for FORM that ends after a rule looks whole, and then the list of masters tells.
            let is_after_rule = text[..length].trim_end().ends_with(';');
            assert!(error.place().is_some() || is_after_rule, "{}: {error}", &text[..length]);
        }
    }
}

#[test]
fn mutated_files_give_an_error_or_a_result() {
    let folder = boxes();
    let files =
        [("kira.m", 0), ("kira.inc", 1), ("F1.tables", 2), ("masters", 0), ("boxes/result.h", 0)];
    for (name, table) in files {
        let text = folder.text(name);
        let mut outcomes = [0; 2];
        for seed in 0..cases(150) {
            folder.write(name, mutated(&text, &mut Rng::with_seed(seed)));
            let outcome = applied(&folder, TABLES[table]);
            assert!(
                outcome.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Input),
                "{name}, seed {seed}"
            );
            outcomes[usize::from(outcome.is_ok())] += 1;
        }
        assert!(outcomes[0] > 0 && outcomes[1] > 0, "{name}: {outcomes:?}");
        folder.write(name, text);
    }
}

#[test]
fn a_table_for_other_families_is_refused() {
    let folder = boxes();
    for (rule, phrase) in [
        ("F2[2,1,1,1] -> F1[1,1,1,1]*(1/s)", "unknown family"),
        ("F1[2,1,1] -> F1[1,1,1]*(1/s)", "has 4 propagators"),
        ("F1[2,1,1,1] -> F1[1,1,1,1]*(1/m2)", "only the symbols s, t, d"),
        ("F1[2,1,1,1] -> F1[1,1,1,1]*(1/s^2)", "mass dimension"),
        ("F1[2,1,1,1] -> F1[1,1,1,1]*(1/(t+1))", "--unit"),
        ("F1[2,1,1,1] -> 0", "has a scale"),
        ("F1[2,1,1,1] -> F1[2,1,1,1]*(2)", "lead back"),
    ] {
        folder.write("other.m", format!("{{{rule}}}"));
        folder.fails("grc apply boxes --table other.m", 2, &[phrase]);
    }
    folder.run(&format!("{} -o massive", BOXES.replace("all=0", "all=t")));
    folder.write("massive/results/F1/kira_list.m", folder.text("kira.m"));
    folder.fails("grc apply boxes --table massive/results/F1/kira_list.m", 2, &["other families"]);
    // Nor may a folder get other families while it has tables.
    folder.fails(&format!("{BOXES} --overwrite -o massive"), 2, &["kira_list.m", "other families"]);
    assert!(!folder.path("reduced").exists());
}

#[test]
fn the_files_of_fire_are_never_used_for_other_families() {
    let folder = boxes();
    folder.run(&format!("{} --export fire -o massive", BOXES.replace("all=0", "all=t")));
    folder.write("massive/fire/F1.start", "");
    folder.fails(&format!("{BOXES} --overwrite -o massive"), 2, &["F1.start", "other families"]);
    folder.write("massive/fire/F1.tables", folder.text("F1.tables"));
    folder.fails("grc apply boxes --table massive/fire/F1.tables", 2, &["other families"]);
    folder.write("G7.tables", folder.text("F1.tables"));
    folder.fails("grc apply boxes --table G7.tables", 2, &["which family"]);
}

#[test]
fn the_new_result_replaces_no_input() {
    let folder = boxes();
    folder.fails("grc apply boxes --table kira.m -o boxes/config", 2, &["another folder"]);
    folder.write("new/result.m", folder.text("kira.m"));
    folder.fails("grc apply boxes --table new/result.m --overwrite -o new", 2, &["result.m"]);
    assert_eq!(folder.text("new/result.m"), folder.text("kira.m"));
}

#[test]
fn an_integral_without_a_rule_is_a_master_only_if_no_list_says_otherwise() {
    let folder = boxes();
    folder.write("alone/kira.m", "{F1[1,0,0,0] -> 0}");
    folder.fails(
        "grc apply boxes --table alone/kira.m --masters masters",
        2,
        &["1 integral has no rule", "F1[2,1,1,1]"],
    );
    assert!(
        folder
            .remarks("grc apply boxes -q --table alone/kira.m")
            .contains("taken as masters since they have no rule: F1[2,1,1,1]")
    );

    folder.fails("grc apply boxes -o found", 2, &["has no table"]);
    folder.write("boxes/results/F1/kira_F1.txt.inc", folder.text("kira.inc"));
    folder.write("boxes/results/F1/masters", "F1[1,0,1,0] # 5\n");
    folder.fails("grc apply boxes -o found", 2, &["no rule", "F1[1,1,1,1]"]);
    folder.write("boxes/results/F1/masters.final", folder.text("masters"));
    assert_eq!(
        folder.run("grc apply boxes -o found"),
        "process 1: 1 integrals, 2 rules, 1 masters\n"
    );
}

#[test]
fn another_result_is_replaced_only_on_request() {
    let folder = boxes();
    let command = "grc apply boxes --table kira.m --export pysecdec";
    folder.run(command);
    folder.run(command);
    let first = folder.text("reduced/result.h");
    folder.fails("grc apply boxes --table kira.m --at s=1,t=2", 2, &["--overwrite"]);
    folder.fails(
        "grc apply boxes --table kira.m --at s=0,t=2 --overwrite",
        2,
        &["kira.m:6:", "vanishes"],
    );
    folder.fails("grc apply boxes --table kira.m --overwrite -o boxes/.", 2, &["another folder"]);
    assert_eq!(folder.text("reduced/result.h"), first);
    folder.run("grc apply boxes --table kira.m --at s=1,t=2 --overwrite");
    assert!(!folder.path("reduced/pysecdec/sums.json").exists());
    folder.fails("grc apply reduced -o again", 2, &["is a series"]);
}

/// A random formula with the mass dimension of this power of s.
fn formula(rng: &mut Rng, dimension: i32, depth: u32) -> String {
    if depth == 0 {
        let of_t = rng.i32(-2..3);
        return format!(
            "({}*d-{})*t^({of_t})*s^({})",
            rng.u8(1..4),
            4 * rng.u8(..4),
            dimension - of_t
        );
    }
    let (part, power) = (rng.i32(-1..2), rng.choice([-2, -1, -1, 1, 2]).unwrap());
    let mut inner = |dimension| formula(rng, dimension, depth - 1);
    format!(
        "({})*({})^({power})+{}/7",
        inner(dimension - part * power),
        inner(part),
        format_args!("({})", inner(dimension))
    )
}

#[test]
fn the_series_is_the_same_through_the_exact_result_and_with_a_unit() {
    let folder = boxes();
    for seed in 0..cases(12) {
        let rng = &mut Rng::with_seed(seed);
        let mut table = "{F1[2,1,1,1] ->".to_owned();
        write!(
            table,
            " F1[1,1,1,1]*({}) - F1[1,2,1,0]*({}),",
            formula(rng, -1, 3),
            formula(rng, -1, 2)
        )
        .unwrap();
        write!(table, " F1[1,2,1,0] -> F1[1,1,1,1]*({})}}", formula(rng, 0, 2)).unwrap();
        folder.write("random.m", &table);
        folder.write("unit.m", table.replace('s', "1"));
        let direct = series(&folder, "random.m");
        assert!(direct.contains("eps^2"), "seed {seed}");
        assert_eq!(series(&folder, "unit.m --unit s"), direct, "seed {seed}");
        folder.run("grc apply boxes --table unit.m --unit s --overwrite -o exact");
        folder.run("grc apply exact --at s=2,t=-5 --overwrite -o later");
        assert_eq!(folder.text("later/result.h"), direct, "seed {seed}");
    }
}

#[test]
fn the_vertices_of_top_sectors_conserve_momentum() {
    let folder = Folder::new();
    let process = r#"--model qcd --process "g g -> g g" --loops 2 --opi --mass all=0"#;
    folder.run(&format!("grc families {process}"));
    let text = folder.run(&format!("grc {process} --families config --format jsonl -o -"));
    let header: serde_json::Value = serde_json::from_str(text.lines().next().unwrap()).unwrap();
    let list = |value: &serde_json::Value| value.as_array().unwrap().clone();
    assert!(list(&header["top_sectors"]).len() > 3);
    for sector in list(&header["top_sectors"]) {
        let family = list(&header["families"])
            .into_iter()
            .find(|own| own["name"] == sector["family"])
            .unwrap();
        assert_eq!(
            list(&sector["vertices"]).len() as u32,
            sector["sector"].as_u64().unwrap().count_ones() - 1
        );
        for (vertex, name) in list(&sector["vertices"])
            .iter()
            .flat_map(|own| ["k1", "k2", "p1", "p2", "p3"].map(|name| (own, name)))
        {
            let part = |momentum: &serde_json::Value| momentum[name].as_i64().unwrap_or(0);
            let place = |number: i64| number.unsigned_abs() as usize - 1;
            let numbers =
                |key: &str| list(&vertex[key]).into_iter().map(|number| number.as_i64().unwrap());
            let legs = numbers("legs").map(|leg| part(&header["family_legs"][place(leg)]));
            let lines = numbers("propagators")
                .map(|line| line.signum() * part(&family["propagators"][place(line)]["momentum"]));
            assert_eq!(legs.chain(lines).sum::<i64>(), 0, "{sector}");
        }
    }
}

#[test]
fn exports_keep_edits_and_refuse_what_their_program_cannot_take() {
    let folder = boxes();
    folder.fails("grc export boxes forcer", 2, &["two legs"]);
    folder.fails(&format!("{BOXES} --export forcer -o early"), 2, &["two legs"]);
    folder.run("grc export boxes fire");
    assert_eq!(folder.text("boxes/fire/F1.integrals.m"), "{\n{1,{2,1,1,1}}\n}\n");
    let edited = format!("#threads 8\n{}", folder.text("boxes/fire/F1.config"));
    folder.write("boxes/fire/F1.config", &edited);
    folder.run("grc export boxes fire");
    assert_eq!(folder.text("boxes/fire/F1.config"), edited);
    folder.write("boxes/fire/F1.tables", folder.text("F1.tables"));
    assert_eq!(folder.run("grc apply boxes"), "process 1: 1 integrals, 2 rules, 1 masters\n");
}
