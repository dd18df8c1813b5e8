//! Momenta and fermion lines on random graphs.

use std::collections::BTreeMap;

use fastrand::Rng;
use feyngrc::{Graph, Line, MomentumSymbol};

use crate::common::{Case, block, cases, collect};

fn check_momenta(graph: &Graph, initial: usize) {
    let lines: Vec<Line> = graph.lines().collect();
    let mut inflow = BTreeMap::<(usize, MomentumSymbol), i32>::new();
    for line in &lines {
        for (symbol, coefficient) in line.momentum.terms() {
            *inflow.entry((line.to, symbol)).or_default() += coefficient;
            *inflow.entry((line.from, symbol)).or_default() -= coefficient;
        }
    }
    assert!(
        inflow.iter().all(|(&(node, _), &sum)| node < graph.externals() || sum == 0),
        "momentum is not conserved"
    );
    for (leg, line) in lines.iter().enumerate().take(graph.externals()) {
        assert_eq!(if leg < initial { line.from } else { line.to }, leg);
        assert!(
            leg + 1 == graph.externals() || line.momentum.to_string() == format!("p{}", leg + 1)
        );
    }
    // Each loop momentum stands alone on a line, so they are independent, and there are no others.
    let loops = (lines.len() + 1 - graph.nodes().len()) as u32;
    assert!(
        (1..=loops)
            .all(|index| lines.iter().any(|line| line.momentum.to_string() == format!("k{index}")))
    );
    assert!(inflow.keys().all(|&(_, symbol)| symbol <= MomentumSymbol::Loop(loops)));
}

fn check_fermion_lines(graph: &Graph) {
    let lines: Vec<Line> = graph.lines().collect();
    let mut covered = Vec::new();
    for chain in graph.fermion_lines() {
        assert_eq!(chain.nodes.len(), chain.lines.len() + usize::from(!chain.closed));
        assert!(
            chain.closed
                || [chain.nodes[0], *chain.nodes.last().unwrap()]
                    .iter()
                    .all(|&end| end < graph.externals())
        );
        for (step, &line) in chain.lines.iter().enumerate() {
            let (here, next) = (chain.nodes[step], chain.nodes[(step + 1) % chain.nodes.len()]);
            assert!([(here, next), (next, here)].contains(&(lines[line].from, lines[line].to)));
        }
        covered.extend(chain.lines);
    }
    covered.sort();
    let anticommutes =
        |&line: &usize| lines[line].particle.is_some_and(|particle| particle.kind().anticommutes());
    assert_eq!(covered, (0..lines.len()).filter(anticommutes).collect::<Vec<_>>());
}

#[test]
fn momenta_and_fermion_lines_are_consistent() {
    let mut checked = 0;
    for seed in 0..cases(300) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::random(rng, 5, 4);
        let mut process = block(
            &case.model,
            &format!("{} Tadpole=Yes; extself=Yes; selfe=Yes;", case.statements()),
        )
        .unwrap();
        let routed = collect(process.set_assigned(rng.u8(..4) > 0), |graph| {
            check_momenta(graph, case.initial.len());
            check_fermion_lines(graph);
            let loops: Vec<u32> = graph.nodes().map(|node| node.loops).collect();
            (
                graph.topology(),
                loops,
                graph.lines().map(|line| (line.from, line.to, line.momentum)).collect::<Vec<_>>(),
            )
        });
        for [one, next] in routed.windows(2).map(|pair| [&pair[0], &pair[1]]) {
            assert_eq!(
                next.0,
                one.0 + u64::from((&one.1, &one.2) != (&next.1, &next.2)),
                "seed {seed}"
            );
        }
        checked += routed.len();
    }
    assert!(checked > 10_000);
}
