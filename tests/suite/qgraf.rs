//! `grc qgraf`, and QGRAF's model language.
#![cfg(unix)]

use std::process::Command;

use feyngrc::{Bound, Count, Generator, Model, Process, Switch};

use crate::common::{Folder, block, collect, count, process};
use crate::inputs::encodings;
use crate::styles::style;

const QED: &str = "[e, E, -; w=2]\n[A, A, +; w=-1]\n[E, e, A; g=1]\n";
const CONTROL: &str = "% Møller\n output = 'a' ;\n style = 's' ;\n\n model = 'qed' ;\n in = e[k], A[l] ;\n out = e[m],\n* between\n   A[n] ;  \n loops = 1 ;\n loop_momentum = r ;\n options = onshell, notadpoles ;\n";

fn with_files() -> Folder {
    let folder = Folder::new();
    folder.write("qed", QED);
    folder.write("phi", "[s, s, +] [s, s, s] [s, s, s, s]");
    folder.write(
        "s",
        style(
            "<command_loop><command_line_loop>#<command_data><end><end><back>",
            "<diagram_index><propagator_loop> <momentum><end>",
            "end <diagram_index>",
        ),
    );
    folder.write("qgraf.dat", CONTROL);
    folder
}

fn total(folder: &Folder, statements: &str) -> u64 {
    folder.write("count.dat", format!("loop_momentum = k; {statements}"));
    let screen = folder.run("grc qgraf count.dat");
    screen
        .lines()
        .last()
        .unwrap()
        .strip_prefix("total = ")
        .unwrap()
        .strip_suffix(" connected diagrams")
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn a_link_named_qgraf_runs_the_control_file_and_replaces_nothing() {
    let folder = with_files();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_grc"), folder.path("qgraf")).unwrap();
    let run = |arguments: &[&str]| {
        Command::new(folder.path("qgraf"))
            .args(arguments)
            .current_dir(folder.path(""))
            .output()
            .unwrap()
    };
    // Each of the two trees has four corrections, and the photons may meet on a triangle, either way round.
    assert!(run(&[]).stdout.ends_with(b"total = 10 connected diagrams\n"));
    let written = folder.text("a");
    assert!(written.starts_with("# output = 'a' ;\n# style = 's' ;\n# model = 'qed' ;\n# in = e[k], A[l] ;\n# out = e[m],\n#   A[n] ;\n"));
    assert!(written.contains("r1") && written.contains("k+l") && written.ends_with("end 10\n"));
    let again = run(&[]);
    assert!(
        again.status.code() == Some(2)
            && String::from_utf8_lossy(&again.stdout).contains("error: the output a exists")
    );
    assert_eq!(folder.text("a"), written);
    assert!(run(&["-version"]).status.success());
    for variant in encodings(&format!("config = delete ;\n{CONTROL}")) {
        folder.write("qgraf.dat", variant);
        assert!(
            run(&[]).status.success()
                && folder.text("a").ends_with(written.split_once("notadpoles").unwrap().1)
        );
    }
}

#[test]
fn several_outputs_over_a_range_of_loops_shard_and_merge() {
    let folder = with_files();
    folder.write(
        "in/t",
        style("", "<new_loops><new_topology> <loops> <diagram_index>", "<diagram_index>"),
    );
    folder.write("in/s", folder.text("s"));
    folder.write("to/.keep", "");
    folder.write(
        "qgraf.dat",
        "config = noblanks; output_dir = 'to/'; style_dir = 'in/'; output = 'a b'; style = 's'; style = 't'; output = 'c.gz';
        model = 'qed'; in = e, A; out = e, A; loops = 3 thru 0; loop_momentum = k; options = notadpole; index_offset = 100;",
    );
    let compton = |loops| count(process("qed", "e- A -> e- A", loops).set(Switch::Tadpole, false));
    let total: u64 = (0..=3).map(compton).sum();
    assert!(
        folder
            .run("grc qgraf --verify")
            .ends_with(&format!("total = {total} connected diagrams\n"))
    );
    let whole = ["to/ab", "to/c.gz"].map(|name| folder.bytes(name));
    let second = std::io::read_to_string(flate2::read::MultiGzDecoder::new(&whole[1][..])).unwrap();
    let firsts: Vec<&str> = second.lines().filter(|line| line.starts_with("11 ")).collect();
    assert_eq!(
        (firsts.len(), firsts[0], firsts[3]),
        (4, "11 3 101", &*format!("11 0 {}", total + 99))
    );
    assert!(second.ends_with(&format!("\n{total}\n")) && !folder.text("to/ab").contains("c.gz"));
    folder.fails("grc qgraf --shard 1/3", 2, &["exists already"]);
    for name in ["to/ab", "to/c.gz"] {
        std::fs::remove_file(folder.path(name)).unwrap();
    }
    for shard in 1..=3 {
        folder.run(&format!("grc qgraf --shard {shard}/3 -o {shard}.part"));
    }
    folder.write("to/ab", "");
    folder.fails("grc merge 1.part 2.part 3.part", 2, &["exists already"]);
    std::fs::remove_file(folder.path("to/ab")).unwrap();
    // A run that meets a limit on the size of its files goes on from its checkpoint.
    let limited = [
        "-c",
        "ulimit -f 100; exec \"$0\" qgraf --checkpoint-interval 0",
        env!("CARGO_BIN_EXE_grc"),
    ];
    assert!(
        !Command::new("sh")
            .args(limited)
            .current_dir(folder.path(""))
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(
        String::from_utf8_lossy(&folder.output("grc qgraf --resume").stderr)
            .contains("resuming from")
    );
    for command in ["grc merge 3.part 1.part 2.part", "grc qgraf --estimate"] {
        for (name, bytes) in ["to/ab", "to/c.gz"].iter().zip(&whole) {
            assert!(folder.bytes(name) == *bytes, "{name}");
            std::fs::remove_file(folder.path(name)).unwrap();
        }
        folder.run(command);
    }
}

#[test]
fn functions_and_options_give_the_counts_of_small_cases() {
    let folder = with_files();
    let bhabha = "model = 'qed'; in = e, E; out = e, E; loops = 0;";
    let scalars = "model = 'phi'; in = s, s; out = s, s; loops = 0;";
    for (process, selection, expected) in [
        (bhabha, "true = plink[-1, -3];", 1),
        (bhabha, "false = plink[-2, -4]; false = plink[-1, -2];", 0),
        (bhabha, "true = psum[w, -1, -1];", 2),
        (bhabha, "true = iprop[A, A, 2, 2]; false = vsum[g, 0, 1];", 2),
        (bhabha, "true = rbridge[E, 1, 9];", 0),
        (bhabha, "options = onepi, onepr;", 0),
        (bhabha, "true = iprop[0, 0]; true = iprop[1, 1];", 0),
        (scalars, "true = elink[-1, -2, incl, 1, 1];", 2),
        (scalars, "true = elink[-1, -2, excl, 1, 1];", 1),
        (scalars, "partition = 3^(1+) 4^(0-);", 3),
        (scalars, "options = topol;", 2),
        // The propagator's three-loop skeletons are the ladder, the Benz and the non-planar graph.
        ("model = 'phi'; in = s; out = s; loops = 3;", "partition = 4^0; options = nosigma;", 3),
        ("model = 'phi'; in = s; out = ; loops = 1;", "options = nosnail;", 1),
    ] {
        assert_eq!(total(&folder, &format!("{selection} {process}")), expected, "{selection}");
    }
}

#[test]
fn a_bad_file_gets_its_place_and_touches_no_output() {
    let folder = with_files();
    folder.write("a", "earlier");
    for (good, bad, message) in [
        ("loops = 1 ;", "loops = 1", "qgraf.dat:10:11: expected `;` to end `loops`"),
        ("loops = 1", "lopos = 1", "qgraf.dat:10:2: unknown statement `lopos`"),
        ("loops = 1 ;", "", "the statement `loops = … ;` is missing"),
        ("A[l]", "B[l]", "qgraf.dat:6:13: unknown particle `B`"),
        ("A[l]", "A", "qgraf.dat:6:13: name the momenta of all legs"),
        ("A[l]", "A[r1]", "qgraf.dat:11:2: `r1` would be both"),
        ("onshell", "onshel", "qgraf.dat:12:12: unknown filter `onshel`"),
        ("onshell", "topol", "qgraf.dat:12:2: `topol` needs"),
        ("'qed'", "'qcd'", "qgraf.dat:5:2: cannot read qcd"),
        ("'s'", "'form'", "qgraf.dat:3:2: cannot read form"),
        ("'a'", "'qed'", "is also the output"),
        ("\n\n", "\ntrue = plink[-5];\n", "qgraf.dat:4:14: `-5` is not the index of a leg"),
        ("\n\n", "\ntrue = vsum[h, 1, 1];\n", "qgraf.dat:4:13: unknown vertex function `h`"),
        ("\n\n", "\npartition = 4^1;\n", "qgraf.dat:4:13: the model has no vertex of degree 4"),
    ] {
        folder.write("qgraf.dat", format!("config = delete; {}", CONTROL.replace(good, bad)));
        folder.fails("grc qgraf", 2, &[message]);
        assert!(String::from_utf8_lossy(&folder.output("grc qgraf").stdout).contains("error"));
    }
    assert_eq!(folder.text("a"), "earlier");
    folder.write("qgraf.dat", format!("messages = 'log'; {CONTROL}"));
    folder.fails("grc qgraf", 2, &["exists already"]);
    assert!(folder.text("log").contains("the output a exists"));
}

const EXTENDED: &str = "[ submodels :: one, two ] [ p_sectors :: heavy ] [ v_sector :: yukawa ]
[ constants :: name, kind ] [ name = 'toy' ] [ ; kind = 'plain' ]
[ f_functions :: Q ] [ p_functions :: m ] [ integer v_functions::g ]
[ ;; Q = (0), (-1, 1) ] [ ;; m = 0 ] [ ;; g = 1 ]
submodel[one] [ include :: ] end[one]
submodel[two] [ exclude :: ] [ kind = 'heavy' ] end[two]
[ s, s, + ]
sector[heavy] [ ; m = 'M' ] [ f, F, -, internal ] [ h, h, + ; m = 'mh' ] end[heavy]
[ s, s, s ]
sector[yukawa] [ ; g = 2 ] [ F, f, s ] [ F, f, h ; g = 3 ] end[yukawa]";

#[test]
fn submodels_take_their_sectors_and_the_nearest_default() {
    let folder = Folder::new();
    folder.write("m", EXTENDED);
    let load =
        |submodel: &str| Model::load(format!("{submodel} // {}", folder.path("m").display()));
    let (one, two) = (load("one").unwrap(), load("two").unwrap());
    assert_eq!(
        (one.particles().len(), one.vertices().len(), one.attribute("kind")),
        (1, 1, Some("plain"))
    );
    assert_eq!((two.attribute("kind"), two.attribute("name")), (Some("heavy"), Some("toy")));
    let values =
        |name| two.particles().iter().map(|it| it.attribute(name).unwrap()).collect::<Vec<_>>();
    assert_eq!([values("m"), values("Q")], [["0", "M", "M", "mh"], ["0", "-1", "1", "0"]]);
    assert_eq!(two.vertices().iter().map(|it| it.orders()[0]).collect::<Vec<_>>(), [1, 2, 3]);
    assert!(Process::parse(&two, "f -> f").unwrap_err().to_string().contains("internal"));
    assert_eq!(
        total(&folder, "model = two // 'm'; in = s; out = s; loops = 1; options = onepi;"),
        2
    );
    assert!(load("three").unwrap_err().to_string().contains("unknown submodel"));
    assert!(Model::load(folder.path("m")).unwrap_err().to_string().contains("none is chosen"));
    for (good, bad, message) in [
        ("g = 3", "g = 'x'", "m:10:52: `g` is declared integer"),
        ("end[yukawa]", "", "m:10:8: there is no `end[yukawa]`"),
        ("sector[heavy]", "sector[heavvy]", "m:8:8: unknown sector `heavvy`"),
        ("[ ;; m", "[ ;; mass", "m:4:30: unknown function `mass`"),
    ] {
        folder.write("m", EXTENDED.replace(good, bad));
        let error = load("two").unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn large_and_negative_weights_select_exactly() {
    let text = "[a, a, +; p=9999] [b, b, +; p=-3] [a, a, a; w=10000] [a, a, b; w=1] [b, b, b, b; w=-9999] [a, b, b; w=101]";
    let model = Model::parse("m", text).unwrap();
    assert!(model.warnings()[0].to_string().contains("`w` is not a coupling"));
    let all = block(&model, "Initial={a, a}; Final={b}; Loop=3; selfe=Yes; countert=No;").unwrap();
    let sums = collect(&all, |graph| {
        let number = |text: Option<&str>| text.map_or(0, |text| text.parse::<i32>().unwrap());
        let lines = graph.lines().skip(3).map(|line| number(line.particle.unwrap().attribute("p")));
        [
            graph
                .nodes()
                .map(|node| number(node.vertex.and_then(|it| it.attribute("w"))))
                .sum::<i32>(),
            lines.sum(),
        ]
    });
    for chosen in sums.iter().step_by(sums.len() / 12) {
        for (which, counted) in [Count::VertexSum("w"), Count::LineSum("p")].into_iter().enumerate()
        {
            let (bound, equal) = (
                Bound::signed(Some(chosen[which]), Some(chosen[which])),
                sums.iter().filter(|it| it[which] == chosen[which]).count(),
            );
            assert_eq!(count(all.clone().require(counted, bound).unwrap()), equal as u64);
            assert_eq!(
                count(all.clone().forbid(counted, bound).unwrap()),
                (sums.len() - equal) as u64
            );
        }
    }
    let bounded = block(&model, "Initial={a, a}; Final={b}; Loop=2; selfe=Yes; w<=10202; LineSum[p]!=0..20000; Vertices[4]<=1;").unwrap();
    let verification = Generator::new(&bounded).unwrap().verify().unwrap();
    assert!(verification.passed() && verification.expected() != "0");
}

#[test]
fn wrappers_get_a_true_banner_a_default_loop_momentum_and_no_notes() {
    let folder = with_files();
    let banner =
        format!("feyngrc {}, which reads the files of qgraf-3.6\n", env!("CARGO_PKG_VERSION"));
    assert!(folder.output("grc qgraf absent").stdout.starts_with(banner.as_bytes()));
    assert_eq!(folder.run("grc qgraf --version"), banner);
    let screen = |config: &str| {
        let statements = "output = 'a'; style = 's'; model = 'qed'; in = e; out = e; loops = 1; loop_momentum = ; options = onepi;";
        folder.write("qgraf.dat", format!("config = delete{config}; {statements}"));
        let output = folder.output("grc qgraf");
        assert!(output.status.success() && folder.text("a").contains(" k1"));
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    assert_eq!(
        screen(""),
        [banner + "process 1: 1 graphs\ntotal = 1 connected diagrams\n", String::new()]
    );
    assert_eq!(screen(", noinfo"), ["", ""]);
    assert!(screen(", verbose")[1].contains("options of process 1"));
}
