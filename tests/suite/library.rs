//! Predicates, early stops and cancellation.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use feyngrc::{ErrorKind, Generator, Graph};

use crate::common::{collect, process};

#[test]
fn a_predicate_selects_on_the_workers_and_the_rest_is_numbered_afresh() {
    let (process, caller) = (process("qcd", "g -> g", 4), std::thread::current().id());
    let is_wanted =
        |graph: &Graph| graph.sfactor() < 0 && graph.nodes().any(|node| node.legs.len() == 4);
    let outline = |graph: &Graph| {
        graph
            .lines()
            .map(|line| (line.from, line.to, line.particle.unwrap().name().len()))
            .collect::<Vec<_>>()
    };
    let expected: Vec<_> = collect(&process, |graph| is_wanted(graph).then(|| outline(graph)))
        .into_iter()
        .flatten()
        .collect();
    let generator = Generator::with_threads(&process, 5)
        .unwrap()
        .keep(|graph| std::thread::current().id() != caller && is_wanted(graph));
    let seen = generator.for_each(|graph| {
        assert_eq!(outline(graph), expected[graph.number() as usize - 1]);
        ControlFlow::Continue(())
    });
    assert!(expected.len() > 1000);
    assert_eq!([seen.unwrap(), generator.count().unwrap()], [expected.len() as u64; 2]);
}

#[test]
fn an_endless_run_can_be_stopped_or_cancelled() {
    let (endless, flag) = (process("qcd", "g g -> g g", 9), Arc::new(AtomicBool::new(false)));
    let generator = Generator::new(&endless).unwrap().cancel_on(flag.clone());
    let seen = generator.for_each(|graph| {
        if graph.number() == 3000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(seen.unwrap(), 3000);
    let cancelled = generator.for_each(|_| {
        flag.store(true, Ordering::Relaxed);
        ControlFlow::Continue(())
    });
    assert_eq!(
        [cancelled.unwrap_err().kind(), generator.count().unwrap_err().kind()],
        [ErrorKind::Cancelled; 2]
    );
}

#[test]
#[should_panic(expected = "in the predicate")]
fn a_panic_in_a_predicate_reaches_the_caller() {
    let generator = Generator::with_threads(&process("qcd", "g g -> g g", 9), 4).unwrap();
    generator.keep(|_| panic!("in the predicate")).count().unwrap();
}

#[test]
#[should_panic(expected = "in the callback")]
fn a_panic_in_a_callback_reaches_the_caller() {
    Generator::with_threads(&process("qcd", "g g -> g g", 9), 4)
        .unwrap()
        .for_each(|_| panic!("in the callback"))
        .unwrap();
}
