//! The counts in Kaneko's paper, and some well-known sequences.

use feyngrc::{Model, Process, ProcessFile, Side, Switch};

use crate::common::{block, count, process};

#[test]
fn the_sample_run() {
    let sample = ProcessFile::parse("sample", ProcessFile::SAMPLE, None).unwrap();
    assert_eq!(sample.processes.iter().map(count).collect::<Vec<_>>(), [316, 4, 28]);
}

#[test]
fn table_1() {
    let rows: [(u32, &[u64]); 7] = [
        (1, &[1, 6, 46, 471, 5961, 90156]),
        (1, &[3, 29, 351, 5076, 84749]),
        (0, &[1, 14, 217, 3729, 70600]),
        (0, &[4, 99, 2214, 50051]),
        (0, &[25, 947, 28365]),
        (0, &[220, 11460]),
        (0, &[2485]),
    ];
    for (others, (first_loops, counts)) in rows.into_iter().enumerate() {
        for (loops, &expected) in (first_loops..).zip(counts) {
            let mut process = process("phi34", &format!("phi -> {}", "phi ".repeat(others)), loops);
            assert_eq!(
                (count(&process), count(process.set_assigned(false))),
                (expected, expected),
                "{process}, {loops} loops"
            );
        }
    }
}

/// The statements are added to a process file's defaults.
fn light(reaction: &str, statements: &str) -> u64 {
    let (initial, outgoing) = reaction.split_once(" -> ").unwrap();
    let [initial, outgoing] = [initial, outgoing].map(|side| side.replace(' ', ","));
    count(
        &block(
            &Model::load("all-light").unwrap(),
            &format!("Initial={{{initial}}}; Final={{{outgoing}}}; {statements}"),
        )
        .unwrap(),
    )
}

#[test]
fn table_2() {
    let from_electrons = [
        ("W+ W- A", 18),
        ("nue ~nue Z", 9),
        ("nue ~nue H", 2),
        ("e+ e- H", 2),
        ("Z Z H", 4),
        ("W+ W- H", 11),
        ("Z Z Z", 9),
        ("W+ W- Z", 20),
        ("t ~t Z", 9),
        ("t ~t H", 6),
        ("H H Z", 6),
        ("nue ~nue W+ W-", 60),
        ("e+ e- W+ W-", 114),
        ("nue ~nue Z Z", 57),
        ("e+ nue W- Z", 88),
        ("e+ e- Z Z", 86),
        ("e+ e- A A", 80),
        ("mu+ mu- A A", 40),
        ("nue ~nue b ~b", 21),
        ("numu ~numu b ~b", 11),
        ("W+ W- A A", 138),
        ("e+ e- b ~b", 50),
    ];
    let others = [("A A -> e+ e- Z", 6), ("A e- -> e- W+ W-", 18), ("A e- -> nue W- H H", 40)]
        .map(|(reaction, count)| (reaction.to_owned(), count));
    for (reaction, expected) in from_electrons
        .map(|(outgoing, count)| (format!("e- e+ -> {outgoing}"), count))
        .into_iter()
        .chain(others)
    {
        assert_eq!(light(&reaction, "Loop=0; QCD=0;"), expected, "{reaction}");
    }
    assert_eq!((light("e- e+ -> H Z", "ELWK=4;"), light("e- e+ -> t ~t", "ELWK=4;")), (89, 50));
}

#[test]
fn table_2_without_goldstone_bosons() {
    let unitary = "ELWK=5; Exclude={chi+, chi3};";
    assert_eq!(light("e- e+ -> mu+ numu ~t b A", unitary), 71);
    assert_eq!(light("e- e+ -> e- ~nue u ~d A", unitary), 142);
}

/// The paper has other numbers for these rows. The values are those of Kaneko's later generator.
#[test]
fn table_2_rows_with_unstated_conventions() {
    let rows = [
        ("e- e+ -> A A A", "ELWK=3;", 6),
        ("e- e+ -> numu ~numu W+ W-", "ELWK=4;", 32),
        ("e- e+ -> e+ nue ~t b", "ELWK=4;", 24),
        ("e- e+ -> e- ~nue u ~d", "ELWK=4;", 20),
        ("e- e+ -> u ~d ~u d", "ELWK=4;", 35),
        ("g g -> u ~u A", "ELWK=1; QCD=2;", 8),
        ("e- e+ -> u ~u g A", "ELWK=3; QCD=1;", 20),
    ];
    rows.into_iter().for_each(|(reaction, orders, expected)| {
        assert_eq!(light(reaction, orders), expected, "{reaction}")
    });
}

/// The connected cubic and quartic multigraphs, self-loops allowed.
#[test]
fn vacuum_graphs() {
    let counts = |model, most| {
        (2..=most).map(|loops| count(&process(model, "->", loops))).collect::<Vec<_>>()
    };
    assert_eq!(counts("phi3", 8), [2, 5, 17, 71, 388, 2592, 21096]);
    assert_eq!(counts("phi4", 9), [1, 2, 4, 10, 28, 97, 359, 1635]);
}

/// The connected simple cubic graphs. Refinement tells none of their nodes apart.
#[test]
fn simple_cubic_graphs() {
    let counts = (3..=8)
        .map(|loops| count(process("phi3", "->", loops).set_filters(&["simple".parse().unwrap()])));
    assert_eq!(counts.collect::<Vec<_>>(), [1, 2, 5, 19, 85, 509]);
}

/// The unlabelled trivalent trees, by their number of leaves.
#[test]
fn trees_with_interchangeable_legs() {
    let trees =
        |legs: usize| -> Process { process("phi3", &format!("-> {}", "phi ".repeat(legs)), 0) };
    let counts = (6..=16).map(|legs| count(trees(legs).set_symmetrized(&[Side::Final])));
    assert_eq!(counts.collect::<Vec<_>>(), [2, 2, 4, 6, 11, 18, 37, 66, 135, 265, 552]);
}

/// The graphs of the electron's anomalous magnetic moment.
#[test]
fn magnetic_moment_graphs() {
    let counts = (1..=4).map(|loops| {
        count(
            process("qed", "e- A -> e-", loops)
                .set(Switch::Opi, true)
                .set_filters(&["floop".parse().unwrap()]),
        )
    });
    assert_eq!(counts.collect::<Vec<_>>(), [1, 7, 72, 891]);
}
