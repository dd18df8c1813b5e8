//! Random models, masses, legs and crossings through both steps of the families.
//!
//! Momenta are two light-cone components modulo a prime here. The identities that are checked hold
//! in any dimension.

use std::collections::BTreeMap;

use fastrand::Rng;
use feyngrc::families::{Families, Survey};
use feyngrc::{Destination, Job, Model, Process, Switch};
use serde_json::Value;

use crate::common::{Case, Folder, block, cases, yes_no};

const PRIME: i64 = (1 << 31) - 1;

type Values = BTreeMap<String, i64>;

fn power(base: i64, exponent: i64) -> i64 {
    let step = |product: i64, bit: i64| {
        product * product % PRIME
            * if exponent >> bit & 1 == 1 { base.rem_euclid(PRIME) } else { 1 }
            % PRIME
    };
    (0..32).rev().fold(1, step)
}

fn inverse(value: i64) -> i64 {
    power(value, PRIME - 2)
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn momentum(terms: &Value, values: &Values) -> i64 {
    let terms = terms.as_object().unwrap().iter();
    terms.map(|(name, factor)| factor.as_i64().unwrap() * values[name]).sum::<i64>() % PRIME
}

/// The components of the momenta. The first also has the masses and the invariants.
type Point = [Values; 2];

fn square(terms: &Value, point: &Point) -> i64 {
    momentum(terms, &point[0]) * momentum(terms, &point[1]) % PRIME
}

/// Of a text such as `4*m1-s`, `1/2*s` or `0`.
fn masses(text: &str, values: &Values) -> i64 {
    let factor = |text: &str| match text.split_once('/') {
        Some((above, below)) => above.parse::<i64>().unwrap() * inverse(below.parse().unwrap()),
        None => text.parse().unwrap_or_else(|_| values[text]),
    };
    let term = |term: &str| term.split('*').fold(1, |all, it| all * (factor(it) % PRIME) % PRIME);
    text.replace('-', "+-1*").split('+').filter(|it| !it.is_empty()).map(term).sum::<i64>() % PRIME
}

/// The family's loop momenta for which `shift` gives those of the graph, by Gauss's elimination.
fn unshifted(shift: &Value, loops: &[String], values: &Values) -> Values {
    let Some(shift) = shift.as_object() else { return values.clone() };
    let mut found = values.clone();
    found.extend(loops.iter().map(|name| (name.clone(), 0)));
    let row = |(name, image): (&String, &Value)| {
        let factors = loops.iter().map(|name| image[name].as_i64().unwrap_or(0));
        Vec::from_iter(factors.chain([(values[name] - momentum(image, &found)) % PRIME]))
    };
    let mut rows: Vec<Vec<i64>> = shift.iter().map(row).collect();
    for column in 0..loops.len() {
        let pivot = (column..rows.len()).find(|&row| rows[row][column] % PRIME != 0).unwrap();
        rows.swap(column, pivot);
        let pivot = Vec::from_iter(
            rows[column].iter().map(|it| it * inverse(rows[column][column]) % PRIME),
        );
        for row in &mut rows {
            *row = row
                .iter()
                .zip(&pivot)
                .map(|(own, other)| (own - row[column] * other) % PRIME)
                .collect();
        }
        rows[column] = pivot;
    }
    found.extend(loops.iter().cloned().zip(rows.iter().map(|row| row[loops.len()])));
    found
}

fn term(integral: &Value, header: &Value, point: &Point) -> i64 {
    let family =
        items(&header["families"]).iter().find(|it| it["name"] == integral["family"]).unwrap();
    let loops = Vec::from_iter(
        items(&family["loop_momenta"]).iter().map(|it| it.as_str().unwrap().to_owned()),
    );
    let (legs, values) = (items(&header["family_legs"]), &point[0]);
    let own = point.each_ref().map(|values| {
        let mut own = unshifted(&integral["shift"], &loops, values);
        for (leg, image) in legs.iter().zip(items(&integral["crossing"])) {
            let image = momentum(&legs[image.as_u64().unwrap() as usize - 1], values);
            if let [(name, sign)] = Vec::from_iter(leg.as_object().unwrap())[..] {
                own.insert(name.clone(), inverse(sign.as_i64().unwrap()) * image % PRIME);
            }
        }
        own
    });
    let propagators = items(&family["propagators"]).iter().zip(items(&integral["powers"])).map(
        |(it, exponent)| {
            let square =
                square(&it["momentum"], &own) - masses(it["mass"].as_str().unwrap(), values);
            power(it["sign"].as_i64().unwrap() * square, exponent.as_i64().unwrap())
        },
    );
    let divisors = items(&integral["divisors"])
        .iter()
        .map(|it| power(masses(it[0].as_str().unwrap(), values), it[1].as_i64().unwrap()));
    let below = propagators.chain(divisors).fold(1, |product, factor| product * factor % PRIME);
    integral["coefficient"].as_i64().unwrap() * inverse(below) % PRIME
}

fn random_process(rng: &mut Rng) -> (Process, BTreeMap<String, &'static str>) {
    let case = loop {
        let case = Case::random(rng, 4, 2);
        if case.loops > 0 {
            break case;
        }
    };
    let options =
        format!("OPI={}; Tadpole=Yes; extself=Yes; selfe=Yes; countert=No;", yes_no(rng.bool()));
    let mut process = block(&case.model, &format!("{} {options}", case.statements())).unwrap();
    let (mut mass_of, legs) = (BTreeMap::new(), case.initial.len() + case.outgoing.len());
    process.set_mass(&["all"], "0").unwrap();
    for particle in (0..case.theory.particles.len()).filter(|&it| it <= case.theory.anti(it)) {
        let mass = rng.choice(["0", "m1", "m2", "m3"]).unwrap();
        process.set_mass(&[&format!("f{particle}")], mass).unwrap();
        mass_of.extend([particle, case.theory.anti(particle)].map(|id| (format!("f{id}"), mass)));
    }
    let mut squares =
        Vec::from_iter((0..legs).map(|_| rng.choice(["0", "0", "m1", "x", "soft"]).unwrap()));
    if squares.iter().filter(|&&it| it != "soft").count() == 2 {
        squares.iter_mut().filter(|it| **it != "soft").for_each(|it| *it = "x");
    }
    process.set_legs(&squares).unwrap();
    (process, mass_of)
}

/// How many graphs were sums, had shifts, and were crossed.
#[derive(Debug, Default)]
struct Seen([usize; 3]);

/// Takes both steps, and compares each graph's terms with its denominators at a point.
fn check(
    process: Process,
    mass_of: &dyn Fn(&str) -> &'static str,
    crossings: bool,
    point: &Point,
    seen: &mut Seen,
) {
    let (folder, case) = (Folder::new(), process.to_string());
    let mut survey = Survey::new(vec![process.clone()]);
    (survey.crossings, survey.threads) = (crossings, 1);
    let (found, summaries) = survey.run(|_| {}).unwrap_or_else(|error| panic!("{case}: {error}"));
    let mut job = Job::new(vec![process]);
    let [families, kinematics] = found.texts();
    job.families = Some(Families::parse(families, kinematics).unwrap().with_crossings(crossings));
    (job.output, job.threads) = (Some(Destination::File(folder.path("a.jsonl"))), 1);
    job.run(|_| {}).unwrap_or_else(|error| panic!("{case}: {error}"));
    let text = folder.text("a.jsonl");
    let records: Vec<Value> =
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [header, graphs @ .., _] = &records[..] else { panic!() };
    let scaleless = graphs.iter().filter(|it| it["scaleless"] == true).count();
    assert_eq!(
        (summaries[0].graphs, summaries[0].scaleless),
        (graphs.len() as u64, scaleless as u64)
    );
    for graph in graphs {
        let integrals = items(&graph["integrals"]);
        // A scaleless term has no family, and so no value to add.
        if integrals.is_empty() || integrals.iter().any(|it| it["family"].is_null()) {
            continue;
        }
        let is_in_loop = |line: &&Value| {
            line["momentum"].as_object().unwrap().keys().any(|name| name.starts_with('k'))
        };
        let denominator = |line: &Value| {
            let mass = masses(mass_of(line["particle"].as_str().unwrap()), &point[0]);
            (square(&line["momentum"], point) - mass) % PRIME
        };
        let lines = items(&graph["lines"]).iter().filter(is_in_loop);
        let product = lines.fold(1, |product, line| product * denominator(line) % PRIME);
        let sum = integrals.iter().map(|it| term(it, header, point)).sum::<i64>() % PRIME;
        assert_eq!((sum * product).rem_euclid(PRIME), 1, "{}: {graph}", header["processes"]);
        seen.0[0] += usize::from(integrals.len() > 1);
        seen.0[1] += usize::from(integrals.iter().any(|it| it["shift"].is_object()));
        seen.0[2] += usize::from(!items(&integrals[0]["crossing"]).is_sorted_by_key(Value::as_u64));
    }
}

fn random_point(rng: &mut Rng) -> Point {
    let names = ["k", "p", "m"]
        .into_iter()
        .flat_map(|letter| (1..=5).map(move |number| format!("{letter}{number}")));
    [(); 2].map(|()| names.clone().map(|name| (name, rng.i64(1..PRIME))).collect())
}

#[test]
fn the_terms_of_each_graph_add_up_to_its_denominators() {
    let mut seen = Seen::default();
    for seed in 0..cases(500) {
        let rng = &mut Rng::with_seed(seed);
        let (process, mass_of) = random_process(rng);
        check(process, &|name| mass_of[name], rng.bool(), &random_point(rng), &mut seen);
    }
    assert!(seen.0[0] > 40 && seen.0[1] > 40 && seen.0[2] > 100, "{seen:?}");
}

#[test]
fn with_related_momenta_the_terms_add_up_too() {
    let particles = ["a", "b", "c"];
    let mut model = "Order={G};\n".to_owned();
    for name in particles {
        model += &format!(
            "Particle={name}; Antiparticle=Particle; PType=Scalar; Charge=0; Color=1; Mass=M{name}; Pend;\n"
        );
    }
    for legs in ["a,a,a", "a,a,b", "a,b,c", "b,b,b"] {
        model += &format!("Vertex={{{legs}}}; G=1; Vend;\n");
    }
    let (model, mut seen) =
        (Model::parse("three.mdl", &(model + "Mend;")).unwrap(), Seen::default());
    for seed in 0..cases(60) {
        let rng = &mut Rng::with_seed(seed);
        let (mut point, x, y) = (random_point(rng), rng.i64(1..1000), rng.i64(1..1000));
        // The independent momenta, and the invariants that they give.
        let (reaction, relation, legs, momenta, [m1, s]): (_, _, &[&str], &[_], _) = match seed % 4
        {
            0 => (
                "a a -> a a",
                "p3=p1",
                &["0", "0", "0", "0"],
                &[("p1", [x, 0]), ("p2", [0, y])],
                [7 * x + 1, x * y],
            ),
            1 => (
                "a a -> a a",
                "p2=p1",
                &["m1", "m1", "0", "0"],
                &[("p1", [x, y]), ("p3", [2 * x, 0])],
                [x * y, 0],
            ),
            2 => ("a a -> b", "p2=2*p1", &["m1", "4*m1", "9*m1"], &[("p1", [x, y])], [x * y, 0]),
            _ => (
                "a b -> a b",
                "p4=p2",
                &["m1", "0", "m1", "0"],
                &[("p1", [x, y]), ("p2", [0, 5])],
                [x * y, x * (y + 5)],
            ),
        };
        for (name, components) in momenta {
            for (values, &it) in point.iter_mut().zip(components) {
                values.insert((*name).to_owned(), it);
            }
        }
        point[0].extend([("m1".to_owned(), m1), ("s".to_owned(), s)]);
        let mut process = Process::parse(&model, reaction).unwrap();
        process.set_loops(1 + u32::from(seed % 3 == 0)).unwrap().set(Switch::Opi, true);
        process.set_legs(legs).unwrap().set_relations(&[relation]).unwrap();
        let masses = particles.map(|_| rng.choice(["0", "m1", "m1", "m2", "4*m1"]).unwrap());
        for (name, mass) in particles.iter().zip(masses) {
            process.set_mass(&[name], mass).unwrap();
        }
        let mass_of = |name: &str| masses[particles.iter().position(|&it| it == name).unwrap()];
        check(process, &mass_of, rng.bool(), &point, &mut seen);
    }
    assert!(seen.0.iter().all(|&it| it > 100), "{seen:?}");
}
