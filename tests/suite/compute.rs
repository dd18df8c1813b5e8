//! Computed amplitudes against explicit matrices and against the textbooks. None of this needs FORM.

use fastrand::Rng;
use feyngrc::amplitudes::{Coefficient, Computation, Computed, Projector};
use feyngrc::{Model, Process, Switch};
use num_complex::{Complex, Complex64};
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::common::{Folder, cases, process};

/// The Lagrangian has −g φ³/3! and −h φ⁴/4!.
const SCALAR: &str = r#"Order={G,H};
Particle=phi; Antiparticle=Particle; PType=Scalar; Color=1; Mass=M; Pend;
Vertex={phi,phi,phi}; G=1; Lorentz="1"; Coupling="-1j*g"; Vend;
Vertex={phi,phi,phi,phi}; H=2; Lorentz="1"; Coupling="-1j*h"; Vend;
Mend;"#;

fn scalar_process(reaction: &str, loops: u32, without: &str) -> Process {
    let folder = Folder::new();
    folder.write("scalar.mdl", SCALAR);
    let model = Model::load(folder.path("scalar.mdl")).unwrap();
    let mut process = Process::parse(&model, reaction).unwrap();
    process.set_loops(loops).unwrap().bound_order(without, feyngrc::Bound::exactly(0)).unwrap();
    process
}

fn computed(process: &Process, set: impl FnOnce(&mut Computation)) -> Computed {
    let mut computation = Computation::new(vec![process.clone()]);
    set(&mut computation);
    computation.values(|_| {}).unwrap().remove(0)
}

fn projected(process: &Process, projector: Projector) -> Computed {
    computed(process, |computation| computation.options.projector = Some(projector))
}

fn self_energy(model: &str, particle: &str, loops: u32, square: &str) -> Process {
    let mut process = process(model, &format!("{particle} -> {particle}"), loops);
    process.set(Switch::Opi, true).set_legs(&[square, square]).unwrap();
    process.set_mass(&["all"], "0").unwrap();
    process
}

/// The value of a symbol, of a sum in brackets such as `(s^2-2*m2)`, or of a power of either.
pub fn value_of_factor(factor: &str, values: &[(&str, f64)]) -> f64 {
    if let Some(&(_, value)) = values.iter().find(|(name, _)| *name == factor) {
        return value;
    }
    if let Some((base, Ok(power))) = factor.rsplit_once('^').map(|(base, end)| (base, end.parse()))
    {
        return value_of_factor(base, values).powi(power);
    }
    let Some(sum) = factor.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else {
        return factor.parse().unwrap_or_else(|_| panic!("no value for {factor}"));
    };
    let term =
        |term: &str| term.split('*').map(|own| value_of_factor(own, values)).product::<f64>();
    sum.replace('-', "+-1*").split('+').filter(|term| !term.is_empty()).map(term).sum()
}

pub fn value(coefficient: &Coefficient, values: &[(&str, f64)]) -> Complex64 {
    let of_monomial = |monomial: &feyngrc::amplitudes::Monomial| {
        let factors = monomial.factors.iter().map(|(factor, power)| match &**factor {
            "I" => Complex64::I,
            _ => value_of_factor(factor, values).powi(*power).into(),
        });
        factors.product::<Complex64>() * monomial.number.to_f64().unwrap()
    };
    coefficient.monomials().iter().map(of_monomial).sum()
}

#[track_caller]
pub fn assert_close(found: Complex64, expected: impl Into<Complex64>, tolerance: f64) {
    let expected = expected.into();
    assert!(
        (found - expected).norm() <= tolerance * expected.norm().max(1.0),
        "{found} for {expected}"
    );
}

type Matrix = [[Complex<i64>; 8]; 8];

fn matrix(entry: impl Fn(usize, usize) -> Complex<i64>) -> Matrix {
    std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)))
}

/// Up to seven matrices that anticommute and have the square 1, as products of three Pauli matrices.
fn euclidean_gamma(mu: usize) -> Matrix {
    let [zero, one, i] = [Complex::new(0, 0), Complex::new(1, 0), Complex::new(0, 1)];
    let pauli = |place: usize| match place.cmp(&(mu / 2)) {
        std::cmp::Ordering::Less => [[one, zero], [zero, -one]],
        std::cmp::Ordering::Equal if mu.is_multiple_of(2) => [[zero, one], [one, zero]],
        std::cmp::Ordering::Equal => [[zero, -i], [i, zero]],
        std::cmp::Ordering::Greater => [[one, zero], [zero, one]],
    };
    matrix(|row, column| {
        (0..3).map(|place| pauli(place)[row >> place & 1][column >> place & 1]).product()
    })
}

/// Three light-like momenta with s = 100 and t = −10, in components for which the metric is a δ.
fn slashed(momentum: usize) -> Matrix {
    let [energy, x, z] = [[5, 0, 5], [5, 0, -5], [5, 3, 4]][momentum];
    let components = [Complex::new(energy, 0), Complex::new(0, x), Complex::new(0, z)];
    let gammas = [0, 1, 2].map(euclidean_gamma);
    matrix(|row, column| (0..3).map(|mu| components[mu] * gammas[mu][row][column]).sum())
}

/// The words `p1` to `p3` are momenta, and `lora` to `lorc` are summed. The trace of 1 is 4.
fn explicit_traces(traces: &[Vec<&str>], dimension: usize) -> f64 {
    let summed = Vec::from_iter(
        ["lora", "lorb", "lorc"].into_iter().filter(|name| traces.concat().contains(name)),
    );
    let mut total = Complex::new(0, 0);
    for choice in 0..dimension.pow(summed.len() as u32) {
        let factor = |word: &&str| match summed.iter().position(|name| name == word) {
            Some(place) => euclidean_gamma(choice / dimension.pow(place as u32) % dimension),
            None => slashed(word[1..].parse::<usize>().unwrap() - 1),
        };
        let trace = |words: &Vec<&str>| {
            let times = |left: Matrix, right: Matrix| {
                matrix(|row, column| (0..8).map(|at| left[row][at] * right[at][column]).sum())
            };
            let product = words.iter().map(factor).reduce(times).unwrap();
            (0..8).map(|place| product[place][place]).sum::<Complex<i64>>() / 2
        };
        total += traces.iter().map(trace).product::<Complex<i64>>();
    }
    total.re as f64
}

#[test]
fn random_traces_are_those_of_explicit_matrices() {
    let mut contact = scalar_process("phi phi -> phi phi", 0, "G");
    contact.set_mass(&["all"], "0").unwrap();
    let mut rng = Rng::with_seed(1);
    let mut nonzero = 0;
    for _ in 0..cases(60) {
        let mut words =
            Vec::from_iter((0..2 * rng.usize(1..4)).map(|_| ["p1", "p2", "p3"][rng.usize(..3)]));
        words.extend(
            ["lora", "lora", "lorb", "lorb", "lorc", "lorc"].iter().take(2 * rng.usize(1..4)),
        );
        rng.shuffle(&mut words);
        let second = words.split_off(2 * rng.usize(1..=words.len() / 2));
        let traces = Vec::from_iter([words, second].into_iter().filter(|trace| !trace.is_empty()));
        let factors =
            Vec::from_iter(traces.iter().map(|trace| format!("trace({})", trace.join(","))));
        let result = projected(
            &contact,
            Projector::Statements(format!("Multiply i_*{};", factors.join("*"))),
        );
        for dimension in [3, 4, 6] {
            let values = [("D", dimension as f64), ("s", 100.0), ("t", -10.0), ("h", 1.0)];
            let found = result.terms.iter().map(|term| value(&term.coefficient, &values)).sum();
            assert_close(found, explicit_traces(&traces, dimension), 1e-12);
        }
        nonzero += result.terms.len();
    }
    assert!(nonzero > 12);
}

#[test]
fn scalars_scatter_in_three_channels_and_a_cut_is_a_positive_rate() {
    let tree = computed(&scalar_process("phi phi -> phi phi", 0, "H"), |_| {});
    let values = [("g", 1.0), ("s", 7.0), ("t", -2.0), ("m2", 1.0)];
    assert_close(
        value(&tree.terms[0].coefficient, &values),
        -Complex64::I * (1.0 / 6.0 - 1.0 / 3.0 - 1.0 / 2.0),
        1e-14,
    );

    let mut bubble = scalar_process("phi -> phi", 1, "H");
    bubble.set(Switch::Opi, true).set_legs(&["s", "s"]).unwrap();
    // These are ½ (−ig)² i², and ½ |−ig|² for two identical particles.
    assert_eq!(computed(&bubble, |_| {}).terms[0].coefficient.to_string(), "1/2*g^2");
    bubble.set_cut("phi phi").unwrap();
    let cut = computed(&bubble, |_| {}).terms.remove(0);
    assert_eq!(
        (cut.coefficient.to_string(), cut.cut, cut.powers),
        ("1/2*g^2".into(), Some([0, 0]), vec![1, 1])
    );
}

#[test]
fn compton_scattering_is_short_and_has_only_its_two_poles() {
    let mut compton = process("qed", "e- A -> e- A", 0);
    compton.set_mass(&["electron"], "m2").unwrap();
    let square =
        &computed(&compton, |computation| computation.options.square = true).terms[0].coefficient;
    let (s, t, m2) = (7.0, -2.0, 1.5);
    let (before, after) = ((s - m2) / 2.0, (s + t - m2) / 2.0);
    let difference: f64 = 1.0 / before - 1.0 / after;
    let expected =
        8.0 * (after / before + before / after + 2.0 * m2 * difference + (m2 * difference).powi(2));
    assert_close(value(square, &[("e", 1.0), ("s", s), ("t", t), ("m2", m2)]), expected, 1e-12);
    assert!(square.to_string().len() < 400, "{square}");
    for (factor, power) in square.monomials().iter().flat_map(|monomial| &monomial.factors) {
        assert!(*power > 0 || ["(s-m2)", "(t+s-m2)"].contains(&&**factor), "{square}");
    }
}

/// Γ(x + n) / Γ(x).
fn rising(x: f64, n: i32) -> f64 {
    (0..n).map(|step| x + f64::from(step)).product::<f64>()
        / (1..=-n).map(|step| x - f64::from(step)).product::<f64>()
}

/// The pole of a one-loop self-energy in Landau gauge, in units of the bubble's.
fn pole_in_landau_gauge(particle: &str, projector: Projector, [ca, tf]: [f64; 2]) -> Complex64 {
    let dimension = 4.0 + 1e-7;
    let half = dimension / 2.0;
    let values = [("D", dimension), ("s", 1.0), ("g", 1.0), ("xi", 0.0), ("CA", ca), ("TF", tf)];
    let term = |term: &feyngrc::amplitudes::IntegralTerm| {
        let [a, b] = [term.powers[0] - 1, term.powers[1] - 1];
        let above = rising(half - 1.0, -a) * rising(half - 1.0, -b) * rising(2.0 - half, a + b);
        value(&term.coefficient, &values) * above
            / (rising(1.0, a) * rising(1.0, b) * rising(dimension - 2.0, -a - b))
    };
    projected(&self_energy("qcd", particle, 1, "s"), projector).terms.iter().map(term).sum()
}

/// In Landau gauge the ghost's vertex is finite, so two self-energies give the running of the coupling.
#[test]
fn the_beta_function_of_qcd_begins_with_eleven_thirds() {
    for (colour, expected) in [([1.0, 0.0], 11.0 / 3.0), ([0.0, 1.0], -4.0 / 3.0)] {
        let gluon = pole_in_landau_gauge("g", Projector::Transverse, colour);
        let ghost = pole_in_landau_gauge("c-g", Projector::Scalar, colour);
        // The bubble has a factor i.
        assert_close(Complex64::I * (gluon + 2.0 * ghost), expected, 1e-5);
    }
}

#[test]
fn the_electron_has_schwingers_moment() {
    let vertex = |loops: u32| {
        let mut vertex = process("qed", "e- A -> e-", loops);
        vertex
            .set(Switch::Opi, true)
            .set_legs(&["m2", "s", "m2"])
            .unwrap()
            .set_mass(&["electron"], "m2")
            .unwrap();
        vertex
    };
    let (dimension, s) = (4.0 + 1e-5, 1e-3_f64);
    let values = [("D", dimension), ("s", s), ("e", 1.0), ("m2", 1.0), ("xi", 1.0)];
    let charge = value(&projected(&vertex(0), Projector::Dirac).terms[0].coefficient, &values);
    let pauli = projected(&vertex(1), Projector::Pauli);
    let lines = pauli.families.texts()[0].lines().filter(|line| line.contains("- [\""));
    let photon = Vec::from_iter(lines).iter().position(|line| !line.contains("m2")).unwrap();

    // With Feynman parameters, each integral is a series in s. The factor i/16π² is left out.
    let term = |term: &feyngrc::amplitudes::IntegralTerm| {
        let mut powers = term.powers.clone();
        let (total, light): (i32, i32) = (powers.iter().sum(), powers.remove(photon));
        let order = |n: i32| {
            let heavy = total - light + 2 * n;
            let above = rising(3.0 - dimension / 2.0, total - 3 + n)
                * rising(powers[0].into(), n)
                * rising(powers[1].into(), n);
            if heavy < 1 {
                0.0
            } else {
                s.powi(n) * above / (rising(1.0, n) * rising(1.0, heavy - 1))
            }
        };
        let series: f64 = (0..5).map(order).sum();
        value(&term.coefficient, &values)
            * series
            * (-1_f64).powi(total)
            * rising(dimension - f64::from(total), -light)
    };
    // α/2π is 2 e²/16π².
    assert_close(
        Complex64::I * pauli.terms.iter().map(term).sum::<Complex64>() / charge,
        2.0,
        1e-3,
    );
}

/// A large number in the place of an invariant takes the coefficients past 64 bits, and then past 128.
#[test]
fn no_coefficient_overflows() {
    let result = |square: &str| {
        computed(&self_energy("qed", "A", 3, square), |computation| {
            computation.options.projector = Some(Projector::Statements(
                "Multiply p1(lor1)*p1(lor2) - p1.p1*d_(lor1,lor2);".into(),
            ));
            computation.options.xi_power = Some(1);
        })
    };
    // Each integral's coefficient as an exact number, at D = 7 and with 1 for the other symbols.
    let numbers = |result: &Computed, square: i64| {
        let of_monomial = |monomial: &feyngrc::amplitudes::Monomial| {
            let factors = monomial.factors.iter().map(|(name, power)| match &**name {
                "s" => BigRational::from_integer(square.into()).pow(*power),
                "D" => BigRational::from_integer(7.into()).pow(*power),
                _ => BigRational::from_integer(1.into()),
            });
            factors.product::<BigRational>() * &monomial.number
        };
        let sums = result
            .terms
            .iter()
            .map(|term| term.coefficient.monomials().iter().map(of_monomial).sum::<BigRational>());
        let mut sums = Vec::from_iter(sums.filter(|sum| !sum.is_zero()));
        sums.sort();
        sums
    };
    let symbolic = result("s");
    for (square, bits) in [(1_000_003, 64), (999_999_999_999_989, 128)] {
        let found = numbers(&result(&square.to_string()), square);
        assert!(found.iter().any(|number| number.numer().bits() > bits));
        assert!(found == numbers(&symbolic, square));
    }
}

/// The symbolic square has sums over spins and traces, and the value at a point explicit spinors.
#[test]
fn a_symbolic_square_has_the_value_that_explicit_spinors_give() {
    let mut scattering = process("sm", "u u~ -> g g", 0);
    let symbolic = computed(&scattering, |computation| computation.options.square = true);
    let at = |process: &Process, point: &str| {
        let total = computed(process, |computation| {
            computation.options.square = true;
            computation.options.set_point(point).unwrap();
        });
        total.summary.total.unwrap()
    };
    let with = |t: f64| {
        value(
            &symbolic.terms[0].coefficient,
            &[("gs", 1.0), ("N", 3.0), ("TF", 0.5), ("s", 100.0), ("t", t)],
        )
    };
    scattering.set_mass(&["u"], "0").unwrap();
    let ratio = at(&scattering, "5 0 0 5; 5 0 0 -5; 5 3 0 4; 5 -3 0 -4")
        / at(&scattering, "5 0 0 5; 5 0 0 -5; 5 4 0 3; 5 -4 0 -3");
    assert_close(with(-10.0) / with(-20.0), ratio, 1e-12);
    let (s, t, u) = (100.0_f64, -10.0_f64, -90.0_f64);
    assert_close(
        with(t),
        36.0 * (t * t + u * u) * (32.0 / 27.0 / (t * u) - 8.0 / 3.0 / (s * s)),
        1e-12,
    );
}
