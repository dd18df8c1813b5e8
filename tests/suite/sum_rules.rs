//! The search against zero-dimensional field theory, at sizes that brute force cannot reach.

use fastrand::Rng;
use feyngrc::{Generator, Model, Process, Side, Switch};

use crate::common::{Case, block, cases, collect, count, process, yes_no};

fn verified(process: &Process) -> String {
    let verification = Generator::new(process).unwrap().verify().unwrap();
    assert!(verification.passed(), "{verification} for {process}: {}", process.options());
    verification.generated()
}

#[test]
fn random_processes_meet_their_sum_rules() {
    let mut with_graphs = 0;
    for seed in 0..cases(400) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::random(rng, 6, 4);
        let [opi, tadpole, extself, countert] =
            [rng.u8(..4) == 0, rng.bool(), rng.bool(), rng.bool()].map(yes_no);
        let assigned = rng.u8(..5) > 0;
        let extra = rng
            .choice([
                "",
                "",
                "B=1;",
                "A<=3; B>=1;",
                "Symmetrize={Initial, Final};",
                if assigned { "Exclude={f0};" } else { "" },
            ])
            .unwrap();
        let statements = format!(
            "{} OPI={opi}; Tadpole={tadpole}; extself={extself}; selfe=Yes; countert={countert}; {extra}",
            case.statements()
        );
        let verification =
            Generator::new(block(&case.model, &statements).unwrap().set_assigned(assigned))
                .unwrap()
                .verify()
                .unwrap();
        assert!(
            verification.passed(),
            "seed {seed}: {verification}\n{}{statements}",
            case.theory.mdl()
        );
        with_graphs += u64::from(verification.expected() != "0");
    }
    assert!(with_graphs > cases(400) / 4);
}

/// The vacuum sums are the coefficients of the logarithm of a Gaussian integral.
#[test]
fn known_sums() {
    assert_eq!(verified(&process("phi3", "->", 2)), "5/24");
    assert_eq!(verified(&process("phi3", "->", 3)), "5/16");
    assert_eq!(verified(&process("phi3", "->", 4)), "1105/1152");
    assert_eq!(verified(&process("phi4", "->", 3)), "1/12");
    assert_eq!(verified(&process("qcd", "g -> g", 3)), "37241/24");
}

#[test]
fn highly_symmetric_topologies_meet_their_sum_rules() {
    let model = "Order=G; Particle=s; Antiparticle=s; PType=Scalar; Pend; Vertex={s,s,s}; G=1; Vend; Vertex={s,s,s,s,s,s}; G=4; Vend; Vertex={s}; G=1; Vend; Mend;";
    let model = Model::parse("six", model).unwrap();
    for (reaction, loops) in [("->", 6), ("s ->", 5), ("-> s s s s s s", 2)] {
        for assigned in [true, false] {
            let mut process = Process::parse(&model, reaction).unwrap();
            verified(
                process
                    .set_loops(loops)
                    .unwrap()
                    .set(Switch::CounterTerms, true)
                    .set_symmetrized(&[Side::Final])
                    .set_assigned(assigned),
            );
        }
    }
    verified(process("phi34", "phi ->", 6).set_assigned(false));
    verified(process("phi4", "->", 9).set_assigned(false));
    verified(&process("qcd", "->", 6));
}

#[test]
fn the_standard_model_meets_its_sum_rule_at_two_loops() {
    verified(
        process("all", "e- -> e-", 2).set(Switch::CounterTerms, true).set(Switch::Tadpole, false),
    );
}

#[test]
fn multiplicities_add_up_to_the_plain_count() {
    for (model, reaction, loops) in [
        ("qcd", "g g -> g g g", 1),
        ("qed", "e- e- -> e- e- A A", 1),
        ("phi34", "-> phi phi phi phi phi phi phi phi", 0),
    ] {
        let mut process = process(model, reaction, loops);
        let plain = count(&process);
        let multiplicities =
            collect(process.set_symmetrized(&[Side::Initial, Side::Final]), |graph| {
                graph.multiplicity()
            });
        assert!((multiplicities.len() as u64) < plain);
        assert_eq!(multiplicities.iter().sum::<u64>(), plain);
    }
}

#[test]
fn qgraf_keywords_restrict_the_graphs_and_the_sum_rule_alike() {
    let counts = ["", ", notadpole", ", external"].map(|keyword| {
        let model = Model::parse(
            "qed",
            &format!("[e, E, -] [A, A, +{keyword}] [s, s, +] [E, e, A] [E, e, s]"),
        )
        .unwrap();
        let mut process = Process::parse(&model, "e -> e").unwrap();
        verified(process.set_loops(3).unwrap());
        count(process.set_loops(1).unwrap())
    });
    assert_eq!(counts, [4, 3, 2], "a self-energy and a tadpole for each boson");
}

#[test]
fn a_dropped_graph_fails_the_check() {
    let first = std::sync::Once::new();
    let all_but_one = |_: &feyngrc::Graph| {
        let mut keep = true;
        first.call_once(|| keep = false);
        keep
    };
    assert!(
        !Generator::new(&process("qcd", "g -> g", 3))
            .unwrap()
            .keep(all_but_one)
            .verify()
            .unwrap()
            .passed()
    );
}

#[test]
fn options_without_a_sum_rule_are_refused() {
    let model = Model::load("qcd").unwrap();
    for statements in [
        "",
        "selfe=Yes; Filter=nosnail;",
        "selfe=Yes; Expand=No;",
        "selfe=Yes; FermionLoops=0;",
        "selfe=Yes; Bridges[q]<=2;",
    ] {
        let process = block(&model, &format!("Initial=g; Final=g; Loop=2; {statements}")).unwrap();
        assert!(
            Generator::new(&process)
                .unwrap()
                .verify()
                .unwrap_err()
                .to_string()
                .contains("no sum rule"),
            "{statements}"
        );
    }
}
