//! The inputs and the exports of drawings. Other programs check the exports in `tests/tools`.

use crate::command_line::with_sample;
use crate::common::{Folder, cases, process};
use crate::formats::{random_process, written};
use crate::grf_reader::LATER_DIALECT;

/// The text of an SVG, with no spaces.
fn words(svg: &str) -> String {
    svg.split("preserve\">")
        .skip(1)
        .flat_map(|rest| rest.split('<').next().unwrap().split(' '))
        .collect()
}

#[test]
fn every_input_gives_the_same_drawing() {
    let folder = Folder::new();
    for flags in [
        "--model qcd --process \"q q-bar -> g g\" --loops 1 --countert",
        "-a --model phi34 --process \"phi -> phi\" --loops 2",
    ] {
        for output in ["a.grf", "a.jsonl.gz", "a.part --shard 1/1", "direct.svg --verify"] {
            folder.run(&format!("grc {flags} -o {output}"));
        }
        folder.run("grc merge a.part -o merged.svg");
        for options in ["--momenta", "--fixed-sides -a", ""] {
            let [grf, jsonl, part] = ["a.grf", "a.jsonl.gz", "a.part"].map(|input| {
                folder.run(&format!("grcdraw {input} {options} -o a.svg"));
                folder.text("a.svg")
            });
            assert!(grf == part && words(&grf) == words(&jsonl), "{flags} {options}");
        }
        assert!(
            folder.text("direct.svg") == folder.text("a.svg")
                && folder.text("merged.svg") == folder.text("a.svg")
        );
    }
    let earlier = folder.text("direct.svg");
    folder.fails(
        "grc --model qcd --process \"g g -> g g\" --loops 6 -o direct.svg",
        2,
        &["more than 5000 graphs"],
    );
    assert!(folder.text("direct.svg") == earlier);
    folder.run("grc --model qed --process \"A -> A\" --loops 1 --format grf -o named.tex");
    assert!(folder.text("named.tex").contains("Gend;"));
}

#[test]
fn pictures_show_the_momenta_of_the_outputs() {
    let folder = Folder::new();
    let flags = "--model phi3 --process \"phi phi -> phi phi\" --loops 2 --opi --filter nosigma --mass all=0";
    folder.run(&format!("grc families {flags} -o config"));
    for families in ["", "--families config"] {
        folder.run(&format!("grc {flags} {families} -o a.jsonl"));
        folder.run(&format!("grc {flags} {families} -o a.dot"));
        folder.run("grcdraw a.jsonl --graphs 7 --momenta --no-labels --no-titles -o a.svg");
        let dot = folder.text("a.dot");
        let lines = dot.split("digraph").nth(7).unwrap().split("phi\\n").skip(1);
        let momenta: String =
            lines.map(|line| line.split('"').next().unwrap().replace('-', "−")).collect();
        assert_eq!(words(&folder.text("a.svg")), momenta);
    }
    assert_eq!(folder.run("grcdraw a.jsonl -a -o a.svg"), "drew 24 graphs into a.svg\n");
    folder.run("grc --model qcd --process \"g -> g\" --loops 2 --opi");
    assert_eq!(folder.run("grcdraw -a -o a.svg"), "drew 9 graphs into a.svg\n");
    assert!(words(&folder.text("a.svg")).contains("g(p1)g(p2)"));

    let whole = folder.text("a.jsonl");
    for (text, phrase) in [
        (&whole[..whole.len() - 200], "a.jsonl:25:"),
        (&whole.replacen("\"to\":4", "\"to\":99", 1), "do not agree"),
    ] {
        folder.write("a.jsonl", text);
        assert!(
            String::from_utf8_lossy(&folder.output("grcdraw a.jsonl -o a.svg").stderr)
                .contains(phrase)
        );
    }
}

#[test]
fn the_top_sectors_of_families_are_drawn() {
    let folder = Folder::new();
    for (flags, least) in [
        ("\"g g -> g g\" --loops 2 --crossings --mass all=0", 3),
        ("\"g -> g\" --loops 3 --legs s,s --mass all=0", 2),
        ("\"->\" --loops 3 --mass all=m2", 1),
        ("\"g g -> q q-bar\" --loops 2 --crossings --mass all=0 --mass q=m2", 8),
    ] {
        folder.run(&format!("grc families --model qcd --opi --process {flags} -o config"));
        let output = folder.output("grcdraw config -o a.svg");
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        let text = words(&folder.text("a.svg"));
        assert!(text.matches(",sector").count() >= least && text.contains("k1"), "{flags}");
        let listed = folder.text("config/integralfamilies.yaml");
        let tops = listed
            .lines()
            .filter(|line| line.contains("top_level"))
            .flat_map(|line| line.split(['[', ',', ']', ' ']));
        for bits in
            tops.filter_map(|word| word.strip_prefix('b')).filter(|_| !flags.contains("q=m2"))
        {
            let number = u64::from_str_radix(&String::from_iter(bits.chars().rev()), 2).unwrap();
            assert!(text.contains(&format!("sector{number}")), "{flags}: {number}");
        }
    }
}

#[test]
fn exports_draw_the_chosen_graphs_the_same_each_time() {
    let folder = with_sample();
    folder.run("grc -o out.grf.zst");
    for extension in ["ps", "pdf", "svg", "tex", "html"] {
        let [first, second] = [(); 2].map(|()| {
            let command =
                format!("grcdraw out.grf.zst --process 1 --graphs 1-20,35,316- -o a.{extension}");
            assert_eq!(folder.run(&command), format!("drew 22 graphs into a.{extension}\n"));
            folder.bytes(&format!("a.{extension}"))
        });
        assert!(first == second);
    }
    assert!(folder.text("a.ps").contains("%%Pages: 2\n"));
    assert!(
        folder.text("a.svg").contains("Graph 35 ") && !folder.text("a.svg").contains("Graph 21 ")
    );
    let earlier = folder.bytes("a.pdf");
    folder.fails(
        "grcdraw out.grf.zst -o a.pdf --max-graphs 300",
        2,
        &["more than 300 graphs", "--graphs"],
    );
    folder.fails("grcdraw out.grf.zst -o a.pdf --process 4", 2, &["none of the graphs"]);
    folder.fails("grcdraw out.grf.zst -o a.png", 2, &["extension"]);
    folder.fails("grcdraw in.prc -o a.pdf", 2, &["in.prc:"]);
    assert!(folder.bytes("a.pdf") == earlier);
}

#[test]
fn any_graph_can_be_drawn() {
    let folder = Folder::new();
    let vacuum_blobs = process("qcd", "->", 3).set(feyngrc::Switch::Expand, false).clone();
    for process in (0..cases(40)).map(random_process).chain([vacuum_blobs]) {
        let text = written(&process, "a.grf");
        if text.contains("Graph=1;") {
            folder.write("out.grf", text);
            folder.run("grcdraw --graphs 1-12 -o a.svg");
            assert!(!folder.text("a.svg").contains("922337"), "a coordinate is not finite");
        }
    }
}

#[test]
fn a_cut_file_is_drawn_only_as_stored_and_a_missing_model_gives_plain_lines() {
    let folder = Folder::new();
    folder.write(
        "out.grf",
        LATER_DIALECT[..LATER_DIALECT.find("Novelty").unwrap()].replace("qed.mdl", "absent.mdl"),
    );
    folder.fails("grcdraw -o a.svg", 2, &["cut short", "--as-stored"]);
    assert!(!folder.path("a.svg").exists());
    let output = folder.output("grcdraw -o a.svg --as-stored");
    let warnings = String::from_utf8_lossy(&output.stderr);
    assert_eq!(String::from_utf8_lossy(&output.stdout), "drew 1 graphs into a.svg\n");
    assert!(
        warnings.contains("plain lines")
            && warnings.contains("out.grf:23:")
            && warnings.contains("cut short"),
        "{warnings}"
    );
}
