//! Random conditions on counts, each as a statement and as a test of its definition.

use fastrand::Rng;

use super::Naive;
use super::definitions::{degree, propagators, vertices_of};
use super::theory::{Theory, names};

/// `None` where no bound holds.
type Number = Box<dyn Fn(&Naive, &Theory) -> Option<usize>>;

/// Legs of equal `class` are interchangeable, so they are named together.
pub fn random(
    rng: &mut Rng,
    theory: &Theory,
    assigned: bool,
    class: &[usize],
) -> (String, impl Fn(&Naive, &Theory) -> bool + use<>) {
    let (key, number) = count(rng, theory, assigned, class);
    let (least, is_inverse) = (rng.usize(..3), rng.u8(..3) == 0);
    let most = least + [0, 0, 1, 50][rng.usize(..4)];
    let holds = move |graph: &Naive, theory: &Theory| {
        number(graph, theory).is_some_and(|found| (least..=most).contains(&found)) != is_inverse
    };
    (format!("{key}{}{least}..{most};", if is_inverse { "!=" } else { "=" }), holds)
}

fn count(rng: &mut Rng, theory: &Theory, assigned: bool, class: &[usize]) -> (String, Number) {
    let (chosen, all) = (rng.u32(..), (1_u32 << class.len()) - 1);
    let legs: Vec<usize> = (0..class.len()).filter(|&leg| chosen >> class[leg] & 1 == 1).collect();
    let set: u32 = legs.iter().map(|leg| 1 << leg).sum();
    let legs = legs.iter().map(|leg| (leg + 1).to_string()).collect::<Vec<_>>().join(",");
    let named: Vec<usize> = (0..if assigned { rng.usize(..4) } else { 0 })
        .map(|_| rng.usize(..theory.particles.len()))
        .collect();
    let listed = names(&named);
    let lines = |key: String, counts: fn(Option<[u32; 2]>, u32) -> bool| -> (String, Number) {
        let number = move |graph: &Naive, theory: &Theory| {
            let weight = |particle: usize| {
                let is_named = |&it: &usize| it == particle || it == theory.anti(particle);
                usize::from(named.is_empty() || named.iter().any(is_named))
            };
            Some(
                propagators(graph)
                    .into_iter()
                    .filter(|(_, sides)| counts(*sides, set))
                    .map(|(particle, _)| weight(particle))
                    .sum(),
            )
        };
        (key, Box::new(number))
    };
    match rng.u8(..11) {
        0 => lines(format!("Chords[{listed}]"), |sides, _| sides.is_none()),
        1 => lines(format!("RegularBridges[{listed}]"), |sides, _| {
            sides.is_some_and(|it| !it.contains(&0))
        }),
        2 => lines(format!("SingularBridges[{listed}]"), |sides, _| {
            sides.is_some_and(|it| it.contains(&0))
        }),
        3 if !listed.starts_with('f') || listed.contains(',') => {
            lines(format!("Lines[{listed}]"), |_, _| true)
        }
        4 | 5 if set != 0 && set != all => {
            lines(format!("Channel[{{{legs}}}, {listed}]"), |sides, set| {
                sides.is_some_and(|it| it.contains(&set))
            })
        }
        6 if set != 0 => (
            format!("LegVertices[{legs}]"),
            Box::new(move |graph, _| Some(vertices_of(graph, set).count_ones() as usize)),
        ),
        7 if set != 0 => {
            let number = move |graph: &Naive, _: &Theory| {
                let own = vertices_of(graph, set);
                (own & vertices_of(graph, all & !set) == 0).then_some(own.count_ones() as usize)
            };
            (format!("OwnLegVertices[{legs}]"), Box::new(number))
        }
        8 => {
            let legs = rng.usize(3..5);
            let number = move |graph: &Naive, _: &Theory| {
                Some((0..graph.labels.len()).filter(|&node| degree(graph, node) == legs).count())
            };
            (format!("Vertices[{legs}]"), Box::new(number))
        }
        9 if assigned => (
            "VertexSum[B]".to_owned(),
            Box::new(|graph, _| Some(graph.orders(0..graph.labels.len())[1] as usize)),
        ),
        _ => lines(format!("Bridges[{listed}]"), |sides, _| sides.is_some()),
    }
}
