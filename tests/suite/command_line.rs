//! `grc` as a user runs it.

use std::io::Read;
use std::process::Stdio;

use crate::common::Folder;

pub const SAMPLE_COUNTS: &str =
    "process 1: 316 graphs\nprocess 2: 4 graphs\nprocess 3: 28 graphs\n";

pub fn with_sample() -> Folder {
    let folder = Folder::new();
    folder.run("grc init");
    folder
}

#[test]
fn the_defaults_run_the_sample_into_out_grf() {
    let folder = with_sample();
    let output = folder.output("grc");
    assert_eq!(String::from_utf8_lossy(&output.stdout), SAMPLE_COUNTS);
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("OPI=No; Tadpole=No; extself=No; selfe=No; countert=Yes; Expand=Yes;")
    );
    assert_eq!(folder.names(), ["in.prc", "out.grf"]);
    let text = folder.text("out.grf");
    let header = "Process=1;\nExternal=4;\n   0= initial electron;\n   1= initial positron;\n   2= final w-plus;\n   3= final w-minus;\nEend;\nelwk=4;Loop=1;\nOPI=No;Expand=Yes;\n";
    for part in [
        "Model=\"all.mdl\";\n",
        header,
        "Graph=1;\nSfactor=1;\nVertex=4;\n   0={    1[positron]};\n",
        "[loop=1;order={2,0}]={",
        "Pend=316;\n",
        "End=3;\n",
    ] {
        assert!(text.contains(part), "{part}");
    }
    assert_eq!(text.matches("[loop=1").count(), 14);
    folder.fails("grc init", 2, &["cannot create in.prc"]);
}

#[test]
fn slurm_limits_the_default_number_of_threads() {
    let folder = with_sample();
    let output = folder.command("grc -c").env("SLURM_CPUS_PER_TASK", "1").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("threads: 1\n"));
}

#[test]
fn counting_and_devices_leave_no_file() {
    let folder = with_sample();
    assert_eq!(folder.run("grc -c"), SAMPLE_COUNTS);
    assert_eq!(folder.run("grc -o /dev/null"), SAMPLE_COUNTS);
    let piped = folder.output("grc -q -o -");
    assert_eq!(folder.names(), ["in.prc"]);
    assert_eq!(String::from_utf8_lossy(&piped.stderr), SAMPLE_COUNTS);
    folder.run("grc");
    assert!(piped.stdout == folder.bytes("out.grf"));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let folder = Folder::new();
    let runs = [
        ("a.grf", r#"--model qcd --process "g g -> g g" --loops 2 --countert"#),
        ("a.grf.gz", r#"--model phi34 --process "phi -> phi" --loops 5 -a"#),
        ("a.jsonl.zst", r#"--model all --process "Z -> Z" --loops 2"#),
        ("a.frm", r#"--model qcd --process "->" --loops 5"#),
        ("a.dot", r#"--model all --process "e- e+ -> W+ W-" --loops 1 --expand=no"#),
    ];
    for (name, arguments) in runs {
        let [one, others @ ..] = [1, 2, 7, 64].map(|threads| {
            folder.run(&format!("grc {arguments} --threads {threads} -o {name}"));
            folder.bytes(name)
        });
        assert!(one.len() > 10_000 && others.iter().all(|other| *other == one), "{name}");
    }
}

#[test]
fn flags_describe_a_process_and_override_a_file() {
    let folder = with_sample();
    let count = |arguments: &str| {
        folder
            .run(&format!("grc -c {arguments}"))
            .replace("process 1: ", "")
            .replace(" graphs\n", "")
    };
    let gluon = r#"--model qcd --process "g -> g""#;
    for (arguments, expected) in [
        ("--loops 2", "127"),
        ("--order QCD=4", "127"),
        ("--loops 2 --opi", "23"),
        ("--loops 2 --tadpole no", "39"),
        ("--loops 2 --extself=No", "78"),
        ("--loops 2 --selfe=no", "73"),
        ("--loops 2 --countert", "168"),
        ("--loops 2 --filter notadpole,onshell", "23"),
        ("--loops 1 --opi --exclude q,cg", "2"),
        ("--loops 1 --opi --lines q,cg>=1", "2"),
        ("--loops 1 --opi --fermion-loops 0", "3"),
        ("--loops 1 --opi -a", "2"),
        ("--loops 2 --opi --expand=no", "1"),
    ] {
        assert_eq!(count(&format!("{gluon} {arguments}")), expected, "{arguments}");
    }
    assert_eq!(count(r#"--model all --process "u ~u -> d ~d" --order QCD<=2,ELWK<=0"#), "1");
    assert_eq!(
        folder.run("grc -c --order ELWK=2 --model all-light"),
        "process 1: 3 graphs\nprocess 2: 0 graphs\n"
    );
    assert!(
        folder.run("grc -c --opi in.prc").ends_with("process 2: 0 graphs\nprocess 3: 0 graphs\n")
    );
}

#[test]
fn bad_input_leaves_the_earlier_output() {
    let folder = Folder::new();
    let earlier = "Model=\"earlier\"; End=0;";
    folder.write("out.grf", earlier);
    folder.fails("grc", 2, &["no in.prc", "grc init"]);
    folder.fails("grc absent.prc", 2, &["cannot read absent.prc"]);
    folder.write("in.prc", "Model=\"all\";\nProcess;\n  Initial={elektron}; Final={};\nPend;\n");
    folder.fails(
        "grc",
        2,
        &["in.prc:3:12: unknown particle `elektron`", "^^^^^^^^", "did you mean `electron`?"],
    );
    let gluon = r#"grc --model qcd --process "g -> g" --loops 1"#;
    folder.fails(&format!("{gluon} --filter onepi,onepr"), 2, &["contradicts"]);
    folder.fails(&format!("{gluon} --filter nosnale"), 2, &["did you mean `nosnail`?"]);
    folder.fails(&format!("{gluon} --order QCD=-2"), 2, &["negative"]);
    folder.fails(&format!("{gluon} --order QCD=2 --order QCD=4"), 2, &["contradict"]);
    folder.fails(&format!("{gluon} --threads 0"), 2, &["threads"]);
    folder.fails(&format!("{gluon} --verify --filter simple"), 2, &["no sum rule"]);
    folder.fails(&format!("{gluon} -o absent/out.grf"), 2, &["cannot write absent/out.grf"]);
    assert_eq!((folder.text("out.grf"), folder.names().len()), (earlier.to_owned(), 2));
}

#[test]
fn a_process_without_graphs_says_why() {
    let folder = Folder::new();
    for (arguments, reason) in [
        (r#""e- -> A" --loops 1"#, "charge"),
        (r#""nue -> A Z""#, "fermion number"),
        (r#""e- -> mu- A" --loops 1"#, "flavour"),
        (r#""e- e+ -> A A" --order ELWK=3,QCD=0 --loops 0"#, "total order is 3"),
        (r#""e- e+ -> A A" --opi"#, "OPI=Yes"),
    ] {
        let output = folder.output(&format!("grc -c --model all --process {arguments}"));
        assert_eq!(String::from_utf8_lossy(&output.stdout), "process 1: 0 graphs\n");
        assert!(
            String::from_utf8_lossy(&output.stderr)
                .split_once("no graphs")
                .unwrap()
                .1
                .contains(reason),
            "{arguments}"
        );
    }
}

#[test]
fn verifying_prints_both_sums_and_stats_the_orderly_checks() {
    let line = Folder::new()
        .run(r#"grc -c -a --model phi34 --process "phi ->" --loops 3 --verify --stats"#);
    assert!(line.starts_with("process 1: 46 graphs, verified: sum of 1/|Sfactor| = 341/48, sum rule = 341/48, 46 reached"), "{line}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    with_sample().fails("grc -o /dev/full", 1, &["cannot write /dev/full", "No space left"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    let mut command = folder.command(r#"grc -q --model qcd --process "g g -> g g" --loops 7 -o -"#);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100_000]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn it_describes_itself_and_its_models() {
    let folder = Folder::new();
    for (command, phrase) in [
        ("grc -h", "Examples:"),
        ("grc --version", env!("CARGO_PKG_VERSION")),
        ("grc man", ".TH grc"),
        ("grc completions bash", "--fermion-loops"),
        ("grc models", "phi34"),
        ("grc models qcd", "q-bar q gluon"),
        ("grcdraw --man", ".TH grcdraw"),
        ("grcdraw --completions zsh", "--graphs"),
    ] {
        assert!(folder.run(command).contains(phrase), "{command}");
    }
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_has_the_rest() {
    let folder = Folder::new();
    let [short, long] = ["grc -h", "grc --help"].map(|command| folder.run(command));
    assert!(
        short.lines().count() <= 50 && short.lines().all(|line| line.chars().count() <= 80),
        "{short}"
    );
    assert!(short.contains("--model") && !short.contains("--stats"));
    assert!(long.find("--resume").unwrap() < long.find("--stats").unwrap());
    assert!(folder.run("grc families -h").contains("--legs"));
}

#[test]
fn the_short_help_of_each_subcommand_begins_with_the_process_and_has_an_example() {
    let folder = Folder::new();
    let overview = folder.run("grc -h");
    let listed = overview.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    for subcommand in listed.lines().map(|line| line.split_whitespace().next().unwrap()) {
        let help = folder.run(&format!("grc {subcommand} -h"));
        assert!(help.lines().count() <= 50, "{help}");
        assert!(help.split_once("Example").unwrap().1.contains(&format!("grc {subcommand}")));
        let first_section = help.split("\n\n").nth(2).unwrap();
        let has_no_process =
            ["models", "merge", "apply", "export", "completions", "man"].contains(&subcommand);
        assert!(first_section.starts_with("Process") || has_no_process, "{help}");
    }
}

#[test]
fn no_help_offers_a_flag_that_its_subcommand_refuses() {
    let folder = Folder::new();
    let flags = "--topologies --symmetrize=final --expand=no --color=no --countert --opi \
        --drop-zero-color --color-power=leading --split-vertices --without-ghosts";
    for subcommand in ["families", "amplitudes", "networks"] {
        let helps = ["-h", "--help"].map(|help| folder.run(&format!("grc {subcommand} {help}")));
        for (number, flag) in flags.split_whitespace().enumerate() {
            let name = flag.split('=').next().unwrap();
            let offers = |line: &str| line.split([' ', '[']).any(|word| word == name);
            let mut lines = helps.iter().flat_map(|help| help.lines());
            if lines.any(|line| line.trim_start().starts_with('-') && offers(line)) {
                let masses = if subcommand == "networks" { "" } else { "--mass all=0" };
                let process = format!(r#"--model qcd --process "g -> g" --loops 1 {masses}"#);
                folder.run(&format!("grc {subcommand} {process} {flag} -o {subcommand}{number}"));
            }
        }
    }
}

#[test]
fn a_model_is_found_beside_the_file_then_here_then_built_in() {
    let folder = Folder::new();
    folder.write(
        "a folder/in.prc",
        "Model=\"phi34.mdl\"; Process; Initial={phi, phi}; Final={phi, phi}; Loop=0; Pend;",
    );
    let count = || folder.run(r#"grc -c "a folder/in.prc""#);
    assert_eq!(count(), "process 1: 4 graphs\n");
    folder.write("phi34.mdl", include_str!("../../models/phi3.mdl"));
    assert_eq!(count(), "process 1: 3 graphs\n");
    folder.write("a folder/phi34.mdl", include_str!("../../models/phi4.mdl"));
    assert_eq!(count(), "process 1: 1 graphs\n");
}
