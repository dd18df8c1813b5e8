//! Colour factors against explicit matrices, whose indices are summed one by one.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use feyngrc::color::{Evaluator, Term};
use feyngrc::{Graph, Model, Process, Switch};
use num_complex::Complex64 as Complex;

use crate::common::{cases, collect, process};

type Entries = Vec<(Vec<usize>, Complex)>;

#[derive(Clone)]
struct Tensor(Vec<i64>, Entries);

impl Tensor {
    fn times(&self, other: &Self) -> Self {
        let split = |own: &Self, far: &Self, values: &[usize]| {
            let mut shared = Vec::from_iter(own.0.iter().copied().zip(values.iter().copied()));
            let free =
                Vec::from_iter(shared.extract_if(.., |it| !far.0.contains(&it.0)).map(|it| it.1));
            shared.sort();
            (shared, free)
        };
        let (mut by_shared, mut sums) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Complex>::new());
        for (values, number) in &other.1 {
            let (shared, free) = split(other, self, values);
            by_shared.entry(shared).or_default().push((free, number));
        }
        for (values, number) in &self.1 {
            let (shared, free) = split(self, other, values);
            for (more, factor) in by_shared.get(&shared).into_iter().flatten() {
                *sums.entry([&free[..], more].concat()).or_default() += number * *factor;
            }
        }
        let free = |own: &Self, far: &Self| {
            Vec::from_iter(own.0.iter().copied().filter(|it| !far.0.contains(it)))
        };
        Self(
            [free(self, other), free(other, self)].concat(),
            sums.into_iter().filter(|it| it.1.norm() > 1e-12).collect(),
        )
    }

    /// With its indices in ascending order.
    fn sorted(self) -> Entries {
        let mut order = Vec::from_iter(0..self.0.len());
        order.sort_by_key(|&place| self.0[place]);
        self.1
            .into_iter()
            .map(|(values, number)| (order.iter().map(|&it| values[it]).collect(), number))
            .collect()
    }
}

fn product(mut tensors: Vec<Tensor>) -> Tensor {
    while tensors.len() > 1 {
        let cost = |&(one, other): &(usize, usize)| {
            let (one, other) = (&tensors[one].0, &tensors[other].0);
            let shared = one.iter().filter(|it| other.contains(it)).count();
            (shared == 0, one.len() + other.len() - 2 * shared)
        };
        let pairs = (0..tensors.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
        let (one, other) = pairs.min_by_key(cost).unwrap();
        tensors[other] = tensors.remove(one).times(&tensors[other]);
    }
    tensors.pop().unwrap_or(Tensor(Vec::new(), vec![(Vec::new(), 1.0.into())]))
}

fn number(tensors: Vec<Tensor>) -> Complex {
    product(tensors).1.iter().map(|it| it.1).sum()
}

fn of(entries: &Entries, labels: &[i64]) -> Tensor {
    Tensor(labels.to_vec(), entries.clone())
}

fn scaled(entries: Entries, factor: Complex) -> Entries {
    entries.into_iter().map(|(values, number)| (values, number * factor)).collect()
}

/// The dimensions of the representations 3, 6 and 8, and each tensor by its name.
struct Group {
    sizes: [usize; 3],
    tf: f64,
    tensors: HashMap<&'static str, Entries>,
}

impl Group {
    /// The generators are `T(a,i,j)`, orthogonal and of one length.
    fn new(t: Entries) -> Self {
        let [octets, n] = [0, 1].map(|place| t.iter().map(|it| it.0[place] + 1).max().unwrap());
        let tf = number(vec![of(&t, &[1, 2, 3]), of(&t, &[1, 3, 2])]).re / octets as f64;
        let trace = |[a, b, c]: [i64; 3], factor: Complex| {
            scaled(
                product(vec![of(&t, &[a, -1, -2]), of(&t, &[b, -2, -3]), of(&t, &[c, -3, -1])])
                    .sorted(),
                factor / tf,
            )
        };
        let i = Complex::i();
        let pairs = (0..n).flat_map(|one| (0..=one).map(move |other| [one, other]));
        let clebsch = |(m, [i, j]): (usize, [usize; 2])| {
            let size = if i == j { 0.5 } else { 0.5_f64.sqrt() };
            [(vec![m, i, j], size.into()), (vec![m, j, i], size.into())]
        };
        let k6: Entries = pairs.enumerate().flat_map(clebsch).collect();
        let on_either = [[-1, -2, -3, -2], [-2, -1, -2, -3]].map(|[i, j, k, l]| {
            product(vec![of(&k6, &[2, i, j]), of(&t, &[1, -1, -3]), of(&k6, &[3, k, l])]).sorted()
        });
        let turned = |i: usize| {
            [
                (vec![i, (i + 1) % 3, (i + 2) % 3], 1.0.into()),
                (vec![i, (i + 2) % 3, (i + 1) % 3], (-1.0).into()),
            ]
        };
        let epsilon: Entries = (0..3).flat_map(turned).collect();
        let tensors = [
            ("f", [trace([1, 2, 3], -i), trace([2, 1, 3], i)].concat()),
            ("d", [trace([1, 2, 3], 1.0.into()), trace([2, 1, 3], 1.0.into())].concat()),
            ("T6", on_either.concat()),
            ("K6", k6.clone()),
            ("K6Bar", k6),
            ("Epsilon", epsilon.clone()),
            ("EpsilonBar", epsilon),
            ("T", t),
        ];
        Self { sizes: [n, n * (n + 1) / 2, octets], tf, tensors: tensors.into() }
    }

    /// Gell-Mann's matrices, with a T_F that is not 1/2. Their imaginary ones alone generate SO(n).
    fn of_matrices(n: usize, is_unitary: bool) -> Self {
        let mut all: Vec<Vec<([usize; 2], Complex)>> = Vec::new();
        for row in 1..n {
            for column in 0..row {
                all.push(vec![([row, column], Complex::i()), ([column, row], -Complex::i())]);
                all.extend(
                    is_unitary
                        .then(|| vec![([row, column], 1.0.into()), ([column, row], 1.0.into())]),
                );
            }
            let size = (2.0 / (row * (row + 1)) as f64).sqrt();
            let diagonal = (0..=row)
                .map(|it| ([it, it], (if it < row { size } else { -size * row as f64 }).into()));
            all.extend(is_unitary.then(|| diagonal.collect()));
        }
        let entries = all.into_iter().enumerate().flat_map(|(a, it)| {
            it.into_iter().map(move |([i, j], number)| (vec![a, i, j], number * 0.6))
        });
        Self::new(entries.collect())
    }

    fn size(&self, color: u32) -> usize {
        [3, 6, 8].iter().position(|&it| it == color).map_or(1, |place| self.sizes[place])
    }

    fn delta(&self, color: u32, labels: &[i64]) -> Tensor {
        Tensor(
            labels.to_vec(),
            (0..self.size(color)).map(|it| (vec![it, it], 1.0.into())).collect(),
        )
    }

    /// The tensors of a text, whose legs have these colours. `base` keeps its labels apart from others'.
    fn read(&self, text: &str, colors: &[u32], base: i64) -> Vec<Tensor> {
        let (mut all, mut fresh) = (Vec::new(), base + 100);
        for factor in text.split('*') {
            let Some((name, rest)) = factor.split_once('(') else {
                all.push(Tensor(Vec::new(), vec![(Vec::new(), fraction(factor).into())]));
                continue;
            };
            let own = Vec::from_iter(
                rest.trim_end_matches(')').split(',').map(|it| it.parse::<i64>().unwrap()),
            );
            let labels = Vec::from_iter(own.iter().map(|it| it + base));
            let (octets, ends) = match (name, &labels[..]) {
                ("Identity", _) => {
                    all.push(self.delta(
                        own.iter().find(|&&it| it > 0).map_or(3, |&leg| colors[leg as usize - 1]),
                        &labels,
                    ));
                    continue;
                }
                ("T", [octets @ .., first, last]) => (octets, [*first, *last]),
                ("Tr", octets) => (octets, [fresh; 2]),
                _ => {
                    all.push(of(&self.tensors[name], &labels));
                    continue;
                }
            };
            let chain = Vec::from_iter(
                [ends[0]]
                    .into_iter()
                    .chain(fresh + 1..fresh + octets.len() as i64)
                    .chain([ends[1]]),
            );
            all.extend(
                octets
                    .iter()
                    .zip(chain.windows(2))
                    .map(|(&a, it)| of(&self.tensors["T"], &[a, it[0], it[1]])),
            );
            fresh += 20;
        }
        all
    }
}

fn fraction(text: &str) -> f64 {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    top.parse::<f64>().unwrap() / bottom.parse::<f64>().unwrap()
}

/// The value of a sum of monomials.
fn value(text: &str, symbols: &[(&str, f64)]) -> Complex {
    let factor = |text: &str| {
        let (base, power) = text.split_once('^').unwrap_or((text, "1"));
        let own = symbols
            .iter()
            .find(|it| it.0 == base)
            .map(|it| it.1.powi(power.replace('~', "-").parse().unwrap()));
        if base == "I" { Complex::i() } else { own.unwrap_or_else(|| fraction(base)).into() }
    };
    let text = text.replace("^-", "^~").replace('-', "+-1*");
    text.split('+')
        .filter(|it| !it.is_empty())
        .map(|term| term.split('*').map(factor).product::<Complex>())
        .sum()
}

/// One structure, with all that is needed to sum it.
struct Sample {
    /// Each vertex's tensor, and the lines of its legs.
    vertices: Vec<(String, Vec<usize>)>,
    colors: Vec<u32>,
    externals: usize,
    terms: Vec<(String, Term)>,
}

fn samples(process: &Process, most: usize, rng: &mut Rng) -> Vec<Sample> {
    let mut evaluator = Evaluator::new(process).unwrap();
    let basis = Vec::from_iter(evaluator.basis().elements().map(str::to_owned));
    let of_graph = |graph: &Graph| {
        let structure = rng.choice(evaluator.structures(graph).unwrap()).unwrap();
        let chosen = Evaluator::tensors(graph)
            .unwrap()
            .into_iter()
            .zip(structure.choice())
            .map(|(all, &it)| all[it as usize].clone());
        Sample {
            vertices: chosen
                .zip(graph.nodes().skip(graph.externals()).map(|node| node.legs))
                .collect(),
            colors: graph.lines().map(|line| line.particle.unwrap().color()).collect(),
            externals: graph.externals(),
            terms: structure
                .terms()
                .iter()
                .map(|term| (basis[term.basis].clone(), term.clone()))
                .collect(),
        }
    };
    let mut all = collect(process, of_graph);
    rng.shuffle(&mut all);
    all.truncate(most);
    all
}

impl Sample {
    /// Both sides are contracted with one random vector on each leg.
    fn check(&self, group: &Group, coefficient: impl Fn(&Term) -> Complex, rng: &mut Rng) {
        let mut vector = |leg: usize| {
            let entries = (0..group.size(self.colors[leg]))
                .map(|it| (vec![it], Complex::new(rng.f64() - 0.5, rng.f64() - 0.5)));
            Tensor(vec![leg as i64 + 1], entries.collect())
        };
        let vectors = Vec::from_iter(
            (0..self.externals).filter(|&leg| self.colors[leg] > 1).map(&mut vector),
        );
        let (mut tensors, mut ends) = (vectors.clone(), vec![Vec::new(); self.colors.len()]);
        for (base, (text, lines)) in (1000..).step_by(1000).zip(&self.vertices) {
            tensors.extend(group.read(
                text,
                &Vec::from_iter(lines.iter().map(|&it| self.colors[it])),
                base,
            ));
            (base + 1..).zip(lines).for_each(|(label, &line)| ends[line].push(label));
        }
        for (line, mut ends) in ends.into_iter().enumerate().filter(|it| self.colors[it.0] > 1) {
            ends.extend((line < self.externals).then_some(line as i64 + 1));
            tensors.push(group.delta(self.colors[line], &ends));
        }
        let term = |(text, term): &(String, Term)| {
            coefficient(term)
                * number([group.read(text, &self.colors, 0), vectors.clone()].concat())
        };
        let (summed, ours) = (number(tensors), self.terms.iter().map(term).sum::<Complex>());
        let is_near = (summed - ours).norm() < 1e-8 * (1.0 + summed.norm());
        assert!(
            is_near,
            "{:?}, N = {}: {summed} and {ours} of {:?}",
            self.vertices, group.sizes[0], self.terms
        );
    }
}

pub const PARTICLES: &str = "Order={G};
    Particle=g; Antiparticle=Particle; PType=Scalar; Color=8; Pend;
    Particle=h; Antiparticle=Particle; PType=Scalar; Pend;
    Particle=q; Antiparticle=qb; PType=Scalar; Color=3; Pend;
    Particle=r; Antiparticle=rb; PType=Scalar; Color=-3; Pend;
    Particle=x; Antiparticle=xb; PType=Scalar; Color=6; Pend;";

/// Those with no tensors leave them to their legs.
pub const VERTICES: [(&str, &str); 21] = [
    ("g,g,g", r#""f(1,2,3)", "d(1,2,3)", "Tr(1,3,2)""#),
    (
        "g,g,g,g",
        r#""f(1,2,-1)*f(3,4,-1)", "f(-1,3,1)*d(4,-1,2)", "Identity(1,4)*Tr(2,3)", "-3/2*Tr(1,2,3,4)""#,
    ),
    ("g,h,g", ""),
    ("q,g,qb", ""),
    ("r,g,rb", ""),
    ("q,h,qb", ""),
    ("q,r,g", ""),
    ("qb,rb,g", ""),
    (
        "qb,q,g,g",
        r#""T(3,4,1,2)", "T(4,1,-1)*Identity(-1,-2)*T(3,-2,2)", "2*Identity(2,1)*Identity(3,4)", "f(3,4,-1)*T(-1,1,2)""#,
    ),
    (
        "qb,q,rb,r",
        r#""Identity(1,2)*Identity(3,4)", "T(-1,1,3)*T(-1,4,2)", "K6(-1,2,3)*K6Bar(-1,1,4)""#,
    ),
    ("x,g,xb", ""),
    ("x,h,xb", ""),
    ("xb,q,q", ""),
    ("x,qb,qb", ""),
    ("xb,x,g,g", r#""T6(3,1,-1)*T6(4,-1,2)", "Identity(1,2)*Identity(3,4)""#),
    ("xb,q,rb,g", r#""K6(1,2,-1)*T(4,-1,3)""#),
    ("h,h,h", ""),
    ("q,q,rb", ""),
    ("qb,r,qb", ""),
    ("qb,r,r,g", r#""Epsilon(1,2,-1)*T(4,3,-1)""#),
    ("q,rb,rb,g", r#""EpsilonBar(-1,1,2)*T(4,-1,3)""#),
];

pub fn model_of(vertices: &[(&str, &str)]) -> String {
    let vertex = |(legs, tensors): &(&str, &str)| {
        let color =
            if tensors.is_empty() { String::new() } else { format!("Color={{{tensors}}};") };
        format!("Vertex={{{legs}}}; G={}; {color} Vend;\n", legs.split(',').count() - 2)
    };
    format!("{PARTICLES}\n{}Mend;", String::from_iter(vertices.iter().map(vertex)))
}

/// Some of those vertices, and a process that may have graphs.
pub fn random_process(rng: &mut Rng, with_epsilons: bool) -> Process {
    let vertices = Vec::from_iter(
        VERTICES[..if with_epsilons { 21 } else { 17 }].iter().copied().filter(|_| rng.u8(..5) < 2),
    );
    let model = Model::parse("m", &model_of(&vertices)).unwrap();
    // Mostly these conserve colour, as incoming particles.
    let groups = [
        "g", "g g", "g g", "h", "q qb", "r rb", "q r", "x xb", "xb q q", "x r r", "q q rb",
        "r qb r",
    ];
    let mut legs = Vec::from_iter(
        (0..rng.usize(..4))
            .flat_map(|_| {
                rng.choice(&groups[..if with_epsilons { 12 } else { 10 }]).unwrap().split(' ')
            })
            .take(6),
    );
    rng.shuffle(&mut legs);
    let initial = rng.usize(..=legs.len());
    for leg in &mut legs[initial..] {
        *leg = model.antiparticle(model.particle(leg).unwrap()).name();
    }
    let (initial, outgoing) = legs.split_at(initial);
    let mut process = Process::new(&model, initial, outgoing).unwrap();
    process.set_loops([3, 2, 2, 1, 1, 0, 0][legs.len()]).unwrap();
    process
}

#[test]
fn every_tensor_agrees_with_its_matrices_for_two_three_and_four_colours() {
    let groups = [2, 3, 4].map(|n| Group::of_matrices(n, true));
    let (mut in_vertices, mut in_bases, mut vanishing) = (BTreeSet::new(), BTreeSet::new(), 0);
    let names = |text: &str| {
        Vec::from_iter(text.split('*').filter_map(|it| Some(it.split_once('(')?.0.to_owned())))
    };
    for seed in 0..cases(400) {
        let rng = &mut Rng::with_seed(seed);
        let process = random_process(rng, seed % 3 == 0);
        // Six sextets have too many lines of colour.
        for sample in Evaluator::new(&process)
            .into_iter()
            .flat_map(|_| samples(&process, 5, rng))
            .collect::<Vec<_>>()
        {
            let has_epsilon = sample.vertices.iter().any(|it| it.0.contains("Epsilon"));
            for group in groups.iter().filter(|it| !has_epsilon || it.sizes[0] == 3) {
                let symbols = [("N", group.sizes[0] as f64), ("TF", group.tf)];
                sample.check(group, |term| value(&term.factor.to_string(), &symbols), rng);
            }
            vanishing += usize::from(sample.terms.is_empty());
            in_vertices.extend(
                sample
                    .vertices
                    .iter()
                    .filter(|_| !sample.terms.is_empty())
                    .flat_map(|it| names(&it.0)),
            );
            in_bases.extend(sample.terms.iter().flat_map(|it| names(&it.0)));
        }
    }
    assert_eq!((in_vertices.len(), in_bases.len()), (10, 7), "{in_vertices:?} {in_bases:?}");
    assert!(vanishing > 20);
}

/// SO(5) tells a quartic invariant from its imitation, and the sextet of SU(3) a cubic one.
#[test]
fn casimirs_hold_for_other_groups_and_representations() {
    let groups = [
        Group::of_matrices(5, false),
        Group::new(Group::of_matrices(3, true).tensors["T6"].clone()),
    ];
    let (rng, mut counts) = (&mut Rng::with_seed(1), [0; 2]);
    for (model, reaction, loops) in [
        ("qcd", "g -> g", 3),
        ("qcd", "q -> q", 3),
        ("qcd", "q -> q", 4),
        ("qcd", "g -> g", 4),
        ("qcd", "->", 4),
        ("all", "A -> A", 2),
    ] {
        let mut process = process(model, reaction, loops);
        process.set(Switch::Opi, true);
        for sample in
            samples(&process, cases(60) as usize, rng).iter().filter(|it| !it.terms.is_empty())
        {
            let has_casimirs = sample.terms[0].1.casimirs.is_some();
            counts[usize::from(has_casimirs)] += 1;
            for group in groups.iter().filter(|_| has_casimirs) {
                let [n, _, octets] = group.sizes.map(|it| it as f64);
                let ca = number(vec![of(&group.tensors["f"], &[1, 2, 3]); 2]).re / octets;
                let symbols = [
                    ("N", n),
                    ("NA", octets),
                    ("TF", group.tf),
                    ("CF", group.tf * octets / n),
                    ("CA", ca),
                ];
                sample.check(group, |term| value(term.casimirs.as_ref().unwrap(), &symbols), rng);
            }
        }
    }
    assert!(counts[0] > 0 && counts[1] > 10 * counts[0], "{counts:?}");
}
