//! Values of amplitudes that need no contraction, against what the textbooks give.

use std::ops::ControlFlow;

use super::rules::{Dimension, Propagator};
use super::*;
use crate::algebra::{Number, fraction};
use crate::engine::Generator;
use crate::job::Survey;
use crate::model::Model;
use crate::model::rules::{Index, Tensor};
use crate::process::{Process, Switch};

/// The Lagrangian has −g φ³/3!, with a mass.
const CUBIC: &str = r#"Order={G};
Particle=phi; Antiparticle=Particle; PType=Scalar; Color=1; Mass=M; Pend;
Vertex={phi,phi,phi}; G=1; Lorentz="1"; Coupling="-1j*g"; Vend;
Mend;"#;

fn cubic(reaction: &str, loops: u32) -> Process {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cubic.mdl");
    std::fs::write(&path, CUBIC).unwrap();
    let mut process = Process::parse(&Model::load(&path).unwrap(), reaction).unwrap();
    process.set_loops(loops).unwrap();
    process
}

/// Gives `look` each integrand of a process.
fn for_each_integrand(process: &Process, mut look: impl FnMut(&Amplitude, &Integrand)) {
    let (families, _) = Survey::new(vec![process.clone()]).run(|_| {}).unwrap();
    let generator = Generator::with_threads(process, 1).unwrap();
    let options = AmplitudeOptions::default();
    let mut amplitude = Amplitude::new(&generator.search.plan.setup, &options, &families).unwrap();
    let mut integrands = Vec::new();
    let gather = |graph: &crate::Graph| {
        integrands.extend(amplitude.add(graph).unwrap());
        ControlFlow::Continue(())
    };
    generator.for_each(gather).unwrap();
    integrands.extend(amplitude.finish());
    for integrand in &integrands {
        look(&amplitude, integrand);
    }
}

/// An integrand of scalars without its denominators.
fn numerator(amplitude: &Amplitude, integrand: &Integrand) -> Scalar {
    let [term] = &integrand.terms[..] else { panic!("a scalar vertex has one rule") };
    let mut product = integrand.prefactors[term.prefactor][&0].scaled(&term.number);
    for &rule in &term.rules {
        let VertexRule::Known { structure, .. } = &amplitude.tables.vertices.rules[rule] else {
            panic!("the model has its rules")
        };
        product = product * structure.constant().unwrap();
    }
    for line in &integrand.lines.internal {
        let propagator = &amplitude.tables.propagators.numerators[line.propagator];
        product = product * propagator.structure.constant().unwrap();
    }
    product
}

fn coupling_squared_times(number: Number) -> Scalar {
    Scalar::term(vec![Symbol::Parameter { name: "g".into(), is_conjugate: false }; 2], number)
}

#[test]
fn two_scalars_scatter_in_three_channels() {
    let mut poles = Vec::new();
    for_each_integrand(&cubic("phi phi -> phi phi", 0), |amplitude, integrand| {
        assert_eq!(numerator(amplitude, integrand), coupling_squared_times(-Number::i()));
        let [line] = &integrand.lines.internal[..] else { panic!("a tree has one line") };
        let square =
            amplitude.setting.kinematics.square(integrand.lines.leaving(line.start).external);
        let mass = &amplitude.tables.symbols.squared_masses[line.own_denominator.unwrap()];
        poles.push((&square - mass).to_string());
    });
    poles.sort();
    assert_eq!(poles, ["-m2+s", "-m2+t", "3*m2-s-t"]);
}

#[test]
fn the_bubble_has_its_symmetry_factor_and_its_cut_is_a_positive_rate() {
    let mut process = cubic("phi -> phi", 1);
    process.set(Switch::Opi, true).set_legs(&["s", "s"]).unwrap();
    let mut values = Vec::new();
    let mut note_value = |amplitude: &Amplitude, integrand: &Integrand| {
        let [term] = &integrand.lines.measure[..] else { panic!("a bubble has one cut") };
        assert_eq!(term.integrals[0].integral.powers, [1, 1]);
        values.push(numerator(amplitude, integrand).scaled(&term.factor));
    };
    for_each_integrand(&process, &mut note_value);
    process.set_cut("phi phi").unwrap();
    for_each_integrand(&process, &mut note_value);
    // These are ½ (−ig)² i², and ½ |−ig|² for two identical particles.
    assert_eq!(values, vec![coupling_squared_times(fraction(1, 2)); 2]);
}

#[test]
fn the_two_triangles_of_three_photons_cancel() {
    let mut process = Process::parse(&Model::load("qed").unwrap(), "A -> A A").unwrap();
    process.set_loops(1).unwrap().set(Switch::Opi, true).set_legs(&["s", "s", "s"]).unwrap();
    let mut found = Vec::new();
    for_each_integrand(&process, |_, integrand| {
        found.push((integrand.graphs.len(), integrand.terms.len()))
    });
    assert_eq!(found, [(2, 0)]);
}

/// The component of a propagator with these Lorentz indices, for a vector at rest with the mass 2.
fn component_at_rest(numerator: &Structure, first: [usize; 2], second: [usize; 2]) -> Number {
    let value = |index: &Index| match *index {
        Index::Leg(leg) => first[usize::from(leg)],
        Index::Second(leg) => second[usize::from(leg)],
        Index::Summed(_) => panic!("a boson's propagator has no summed index"),
    };
    let factor = |tensor: &Tensor| match tensor {
        Tensor::Metric([mu, nu]) if value(mu) == value(nu) => [1, -1, -1, -1][value(mu)],
        Tensor::Momentum(_, mu) if value(mu) == 0 => 2,
        _ => 0,
    };
    let terms = numerator.terms().map(|(tensors, coefficient)| {
        coefficient.constant().unwrap() * fraction(tensors.iter().map(factor).product(), 1)
    });
    terms.sum::<Number>() / Number::i()
}

#[test]
fn a_massive_boson_on_its_shell_propagates_its_physical_states() {
    let squared_mass = crate::family::Polynomial::number(4);
    let vector =
        Propagator::Unitary { squared_mass: squared_mass.clone() }.numerator(Dimension::Four);
    let diagonal = [0, 1, 2, 3].map(|mu| component_at_rest(&vector, [mu, mu], [0, 0]));
    assert_eq!(diagonal, [0, 1, 1, 1].map(|states| fraction(states, 1)));

    let tensor = Propagator::SpinTwo { squared_mass }.numerator(Dimension::Four);
    let pairs = (0..4).flat_map(|mu| (0..4).map(move |nu| (mu, nu)));
    let states: Number = pairs.map(|(mu, nu)| component_at_rest(&tensor, [mu, mu], [nu, nu])).sum();
    assert_eq!(states, fraction(5, 1));
}
