//! The search against the naive generator, on random models with random options.

use std::collections::BTreeMap;

use fastrand::Rng;
use feyngrc::{Filter, Graph, Particle};

use crate::common::{Case, block, cases, collect, count, yes_no};
use crate::naive::definitions::{fermion_loops, internal_particles, passes, shrunk};
use crate::naive::theory::Theory;
use crate::naive::{self, Label, Naive, conditions};

type Test = Box<dyn Fn(&Naive, &Theory) -> bool>;

/// Random demands, as statements for the real generator and as tests for the naive one.
struct Demands {
    statements: String,
    tests: Vec<Test>,
}

impl Demands {
    fn add(&mut self, statement: String, test: impl Fn(&Naive, &Theory) -> bool + 'static) {
        self.statements += &statement;
        self.tests.push(Box::new(test));
    }

    fn random(rng: &mut Rng, theory: &Theory, assigned: bool, class: &[usize]) -> Self {
        let mut demands = Self { statements: String::new(), tests: Vec::new() };
        for (option, restrictive, filter) in [
            ("OPI", true, "onepi"),
            ("Tadpole", false, "notadpole"),
            ("extself", false, "onshell"),
            ("selfe", false, "selfe"),
        ] {
            let restricts = rng.u8(..5) == 0;
            demands.add(
                format!("{option}={};", yes_no(restricts == restrictive)),
                move |graph, theory| !restricts || passes(graph, theory, filter),
            );
        }
        let filters: Vec<Filter> = Filter::all()
            .filter(|it| assigned || !it.name().ends_with("floop") || it.name().contains("self"))
            .collect();
        let chosen: Vec<usize> =
            (0..rng.choice([0, 0, 1, 1, 2]).unwrap()).map(|_| rng.usize(..filters.len())).collect();
        let names: Vec<&str> = chosen.iter().map(|&index| filters[index].name()).collect();
        let passes_all = move |graph: &Naive, theory: &Theory| {
            chosen
                .iter()
                .all(|&index| passes(graph, theory, filters[index & !1].name()) == (index % 2 == 0))
        };
        demands.add(format!("Filter={{{}}};", names.join(",")), passes_all);
        if assigned {
            demands.add_particle_demand(rng, theory);
        }
        if rng.u8(..3) == 0 {
            let (statement, test) = conditions::random(rng, theory, assigned, class);
            demands.add(statement, test);
        }
        demands
    }

    fn add_particle_demand(&mut self, rng: &mut Rng, theory: &Theory) {
        let particle = rng.usize(..theory.particles.len());
        let named = [particle, theory.anti(particle)];
        let (relation, value) = (rng.choice(["=", "<=", ">="]).unwrap(), rng.usize(..3));
        let holds = move |found: usize| {
            (found == value)
                || (relation == "<=" && found < value)
                || (relation == ">=" && found > value)
        };
        let lines = move |graph: &Naive| {
            internal_particles(graph).iter().filter(|particle| named.contains(particle)).count()
        };
        match rng.u8(..9) {
            0 => self.add(format!("Exclude={{f{particle}}};"), move |graph, _| lines(graph) == 0),
            1 => self.add(format!("Lines[f{particle}]{relation}{value};"), move |graph, _| {
                holds(lines(graph))
            }),
            2 | 3 => self.add(format!("B{relation}{value};"), move |graph, _| {
                holds(graph.orders(0..graph.labels.len())[1] as usize)
            }),
            4 => self.add(format!("FermionLoops{relation}{value};"), move |graph, theory| {
                holds(
                    fermion_loops(graph, theory)
                        .iter()
                        .filter(|lines| {
                            lines.iter().any(|&line| theory.particles[line].0 != "Ghost")
                        })
                        .count(),
                )
            }),
            5 if theory.anticommutes(particle) => self.add(
                format!("FermionLoops[f{particle}]{relation}{value};"),
                move |graph, theory| {
                    holds(
                        fermion_loops(graph, theory)
                            .iter()
                            .filter(|lines| lines.iter().any(|line| named.contains(line)))
                            .count(),
                    )
                },
            ),
            _ => {}
        }
    }
}

pub fn as_naive(graph: &Graph, theory: &Theory) -> Naive {
    let label = |(index, node): (usize, feyngrc::Node)| {
        let name =
            node.vertex.filter(|_| node.loops == 0).map_or("", |vertex| vertex.name()).to_owned();
        let orders = node.vertex.map_or(Vec::new(), |vertex| vertex.orders().to_vec());
        if index < graph.externals() {
            Label::External
        } else {
            Label::Vertex { name, loops: node.loops, orders }
        }
    };
    let id = |particle: Option<&Particle>| {
        particle.map_or(0, |particle| particle.name()[1..].parse().unwrap())
    };
    let lines = graph
        .lines()
        .map(|line| [(line.from, theory.anti(id(line.particle))), (line.to, id(line.particle))]);
    Naive { labels: graph.nodes().enumerate().map(label).collect(), lines: lines.collect() }
}

/// Returns the number of graphs compared.
fn compare(seed: u64, weight: usize) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let case = Case::random(rng, weight, 2);
    let (assigned, with_counter_terms, expand) =
        (rng.u8(..5) > 0, rng.u8(..3) == 0, rng.u8(..5) > 0);
    let sides = [rng.u8(..3) == 0, rng.u8(..3) == 0];
    let symmetrized: Vec<&str> = ["Initial", "Final"]
        .into_iter()
        .zip(sides)
        .filter(|(_, chosen)| *chosen)
        .map(|(name, _)| name)
        .collect();
    let mut incoming = case.incoming();
    let first_equal = |leg: usize| {
        (0..=leg).find(|&other| {
            incoming[other] == incoming[leg]
                && (other < case.initial.len()) == (leg < case.initial.len())
        })
    };
    let class: Vec<usize> = (0..incoming.len())
        .map(|leg| {
            first_equal(leg)
                .filter(|_| sides[usize::from(leg >= case.initial.len())])
                .unwrap_or(leg)
        })
        .collect();
    let demands = Demands::random(rng, &case.theory, assigned, &class);
    let (counter_terms, expanded) = (yes_no(with_counter_terms), yes_no(expand));
    let statements = format!(
        "{} {} countert={counter_terms}; Expand={expanded}; Symmetrize={{{}}};",
        case.statements(),
        demands.statements,
        symmetrized.join(",")
    );

    let mut theory = case.theory.clone();
    theory.vertices.retain(|vertex| vertex.loops == 0);
    if with_counter_terms {
        theory.vertices.extend(naive::counter_terms(
            &case.theory,
            case.loops,
            incoming.len() as i32 - 2 + 2 * case.loops as i32,
        ));
    }
    if !assigned {
        theory = Theory::of_kinds(&theory.vertices);
        incoming.fill(0);
    }
    let mut expected = naive::generate(&theory, &theory.vertices, &incoming, case.loops);
    expected.retain(|graph, _| demands.tests.iter().all(|test| test(graph, &theory)));
    if !expand {
        expected = expected.keys().map(|graph| shrunk(graph).canonical()).collect();
    }

    let context = format!("seed {seed}, assigned {assigned}\n{}{statements}", case.theory.mdl());
    let checked = block(&case.model, &statements).and_then(|mut process| {
        feyngrc::Generator::with_threads(process.set_assigned(assigned), 1).map(|_| process)
    });
    let process = match checked {
        Ok(process) => process,
        Err(error) => {
            assert!(
                error.to_string().contains("contradicts") && expected.is_empty(),
                "{error}\n{context}"
            );
            return 0;
        }
    };
    let graphs = collect(&process, |graph| {
        (as_naive(graph, &theory), graph.sfactor().unsigned_abs(), graph.multiplicity())
    });
    assert_eq!(count(&process), graphs.len() as u64, "{context}");
    let mut found = BTreeMap::new();
    for (graph, sfactor, multiplicity) in graphs {
        let orbit = graph.orbit(&class);
        assert_eq!(orbit.len() as u64, multiplicity, "{graph:?}\n{context}");
        assert!(
            orbit.into_iter().all(|form| found.insert(form, sfactor).is_none()),
            "{graph:?} is there twice\n{context}"
        );
    }
    let differs = |one: &BTreeMap<Naive, u64>, other: &BTreeMap<Naive, u64>| {
        one.clone().into_iter().find(|(graph, order)| other.get(graph) != Some(order))
    };
    assert_eq!((differs(&expected, &found), differs(&found, &expected)), (None, None), "{context}");
    found.len()
}

#[test]
fn small_processes_match_the_naive_generator() {
    let compared: Vec<usize> = (0..cases(4000)).map(|seed| compare(seed, 4)).collect();
    assert!(
        compared.iter().filter(|&&graphs| graphs > 0).count() > compared.len() / 4,
        "too many cases have no graph"
    );
}

#[test]
fn larger_processes_match_the_naive_generator() {
    assert!((0..cases(60)).map(|seed| compare(1 << 32 | seed, 5)).sum::<usize>() > 1000);
}

/// Random statements of every kind, for a test that has another reference than the naive generator.
pub fn random_demands(rng: &mut Rng, case: &Case, assigned: bool) -> String {
    let class: Vec<usize> = (0..case.incoming().len()).collect();
    Demands::random(rng, &case.theory, assigned, &class).statements
}
