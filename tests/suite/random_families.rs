//! Random models, masses, legs and crossings through both steps of the families.
//!
//! Momenta are numbers modulo a prime here. The identities that are checked hold in any dimension.

use std::collections::BTreeMap;

use fastrand::Rng;
use feyngrc::families::{Families, Survey};
use feyngrc::{Destination, Job, Process};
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

/// Of a text such as `m1-m2` or `0`.
fn masses(text: &str, values: &Values) -> i64 {
    let term = |term: &str| {
        term.strip_prefix('-')
            .map_or_else(|| values.get(term).copied().unwrap_or(0), |name| -values[name])
    };
    text.replace('-', "+-").split('+').map(term).sum()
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

fn term(integral: &Value, header: &Value, values: &Values) -> i64 {
    let family =
        items(&header["families"]).iter().find(|it| it["name"] == integral["family"]).unwrap();
    let loops = Vec::from_iter(
        items(&family["loop_momenta"]).iter().map(|it| it.as_str().unwrap().to_owned()),
    );
    let (mut own, legs) =
        (unshifted(&integral["shift"], &loops, values), items(&header["family_legs"]));
    // The last leg is the eliminated one.
    for (leg, image) in
        legs.iter().zip(items(&integral["crossing"])).take(legs.len().saturating_sub(1))
    {
        let (name, sign) = leg.as_object().unwrap().iter().next().unwrap();
        own.insert(
            name.clone(),
            sign.as_i64().unwrap() * momentum(&legs[image.as_u64().unwrap() as usize - 1], values),
        );
    }
    let propagators = items(&family["propagators"]).iter().zip(items(&integral["powers"])).map(
        |(it, exponent)| {
            let square = power(momentum(&it["momentum"], &own), 2)
                - masses(it["mass"].as_str().unwrap(), values);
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

#[test]
fn the_terms_of_each_graph_add_up_to_its_denominators() {
    let (folder, mut sums, mut shifts, mut crossed) = (Folder::new(), 0, 0, 0);
    for seed in 0..cases(500) {
        let rng = &mut Rng::with_seed(seed);
        let (process, mass_of) = random_process(rng);
        let mut survey = Survey::new(vec![process.clone()]);
        (survey.crossings, survey.threads) = (rng.bool(), 1);
        let (found, summaries) = survey.run(|_| {}).unwrap();
        let mut job = Job::new(vec![process]);
        job.families = Some(
            Families::parse(found.texts()[0], found.texts()[1])
                .unwrap()
                .with_crossings(survey.crossings),
        );
        (job.output, job.threads) = (Some(Destination::File(folder.path("a.jsonl"))), 1);
        job.run(|_| {}).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let records: Vec<Value> = folder
            .text("a.jsonl")
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        let [header, graphs @ .., _] = &records[..] else { panic!() };
        let scaleless = graphs.iter().filter(|it| it["scaleless"] == true).count();
        assert_eq!(
            (summaries[0].graphs, summaries[0].scaleless),
            (graphs.len() as u64, scaleless as u64)
        );
        let names = ["k", "p", "m"]
            .into_iter()
            .flat_map(|letter| (1..=5).map(move |number| format!("{letter}{number}")));
        let values: Values = names.map(|name| (name, rng.i64(1..PRIME))).collect();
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
                power(momentum(&line["momentum"], &values), 2)
                    - masses(mass_of[line["particle"].as_str().unwrap()], &values)
            };
            let product = items(&graph["lines"])
                .iter()
                .filter(is_in_loop)
                .fold(1, |product, line| product * denominator(line) % PRIME);
            let sum = integrals.iter().map(|it| term(it, header, &values)).sum::<i64>() % PRIME;
            assert_eq!((sum * product).rem_euclid(PRIME), 1, "seed {seed}: {graph}");
            sums += usize::from(integrals.len() > 1);
            shifts += usize::from(integrals.iter().any(|it| it["shift"].is_object()));
            crossed +=
                usize::from(!items(&integrals[0]["crossing"]).is_sorted_by_key(Value::as_u64));
        }
    }
    assert!(sums > 40 && shifts > 40 && crossed > 100, "{sums} {shifts} {crossed}");
}
