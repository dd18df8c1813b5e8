//! Evaluates a tree at one point, with explicit matrices, spinors and polarisations.
//!
//! A vector has the components (E, i px, i py, i pz), so that the metric is a δ and no index needs lowering.

use std::collections::BTreeMap;

use num_complex::Complex64 as Complex;
use num_traits::ToPrimitive;

use crate::colour::Invariant;
use crate::diagram::End;
use crate::error::{Error, Result};
use crate::family::Vector;
use crate::integrand::{Amplitude, Integrand, LegStates, Point, Scalar, Structure, Symbol};
use crate::model::is_odd;
use crate::model::rules::{Gamma, Index, Tensor};

/// An index of an array. Two arrays that both have it are contracted over it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Axis {
    /// The physical states of a leg.
    State(End),
    Lorentz(End),
    SecondLorentz(End),
    Spinor(End),
    Summed(u8),
    /// The place in a chain after so many of its matrices.
    WithinChain(usize),
}

/// The last axis varies fastest, and the axes are in ascending order.
#[derive(Clone)]
struct Array {
    axes: Vec<(Axis, usize)>,
    entries: Vec<Complex>,
}

impl Array {
    /// `entry` gets the value of each of these axes, which may be in any order.
    fn new<const N: usize>(
        axes: [(Axis, usize); N],
        entry: impl Fn([usize; N]) -> Complex,
    ) -> Self {
        let mut order: [usize; N] = std::array::from_fn(|place| place);
        order.sort_by_key(|&place| axes[place].0);
        let entry_at = |mut position: usize| {
            let mut values = [0; N];
            for &place in order.iter().rev() {
                values[place] = position % axes[place].1;
                position /= axes[place].1;
            }
            entry(values)
        };
        let entries = (0..axes.iter().map(|(_, size)| size).product()).map(entry_at).collect();
        Self { axes: order.iter().map(|&place| axes[place]).collect(), entries }
    }

    fn number(value: Complex) -> Self {
        Self { axes: Vec::new(), entries: vec![value] }
    }

    /// For each value of these axes, how far that moves among the entries.
    fn offsets(&self, axes: &[(Axis, usize)]) -> Vec<usize> {
        let mut offsets = vec![0];
        for &(axis, size) in axes {
            let place = self.axes.iter().position(|&(own, _)| own == axis);
            let stride = place
                .map_or(0, |place| self.axes[place + 1..].iter().map(|(_, size)| size).product());
            offsets = offsets
                .iter()
                .flat_map(|offset| (0..size).map(move |value| offset + value * stride))
                .collect();
        }
        offsets
    }

    fn times(&self, other: &Self) -> Self {
        let (summed, mut axes): (Vec<_>, Vec<_>) =
            self.axes.iter().copied().partition(|axis| other.axes.contains(axis));
        axes.extend(other.axes.iter().filter(|axis| !summed.contains(axis)));
        axes.sort_unstable();
        let pairs = Vec::from_iter(self.offsets(&summed).into_iter().zip(other.offsets(&summed)));
        let entry = |(own, theirs): (usize, usize)| {
            pairs
                .iter()
                .map(|&(left, right)| self.entries[own + left] * other.entries[theirs + right])
                .sum()
        };
        let entries =
            self.offsets(&axes).into_iter().zip(other.offsets(&axes)).map(entry).collect();
        Self { axes, entries }
    }
}

fn add_multiple(sum: &mut Vec<Complex>, term: &[Complex], factor: Complex) {
    sum.resize(term.len(), Complex::ZERO);
    for (sum, entry) in sum.iter_mut().zip(term) {
        *sum += entry * factor;
    }
}

/// The factor of the component μ of a vector.
fn euclidean(mu: usize) -> Complex {
    if mu == 0 { Complex::ONE } else { Complex::I }
}

fn delta([one, other]: [usize; 2]) -> Complex {
    f64::from(u8::from(one == other)).into()
}

/// An entry of Dirac's γ^μ, with the factor that a vector's component has.
fn gamma_entry([mu, row, column]: [usize; 3]) -> Complex {
    let sign = if row < 2 { 1.0 } else { -1.0 };
    if mu == 0 {
        return delta([row, column]) * sign;
    }
    let pauli = match (mu, row % 2, column % 2) {
        _ if row / 2 == column / 2 => Complex::ZERO,
        (1, 0, 1) | (1, 1, 0) | (3, 0, 0) => Complex::ONE,
        (3, 1, 1) => -Complex::ONE,
        (2, 0, 1) => -Complex::I,
        (2, 1, 0) => Complex::I,
        _ => Complex::ZERO,
    };
    pauli * sign * Complex::I
}

/// At a point, the only symbols are those of colour.
fn value_of(scalar: &Scalar) -> Result<Complex> {
    let of_symbol = |symbol: &Symbol| {
        let value: f64 = match symbol.reciprocal_or_self() {
            Symbol::Color(Invariant::N) => 3.0,
            Symbol::Color(Invariant::TF) => 0.5,
            _ => return Err(Error::input("a rule has a symbol without a value")),
        };
        Ok(if matches!(symbol, Symbol::Reciprocal(_)) { value.recip() } else { value })
    };
    let mut sum = Complex::ZERO;
    for (symbols, number) in scalar.terms() {
        let [re, im] = [&number.re, &number.im].map(|part| part.to_f64().unwrap_or(f64::NAN));
        sum += Complex::new(re, im) * symbols.iter().map(of_symbol).product::<Result<f64>>()?;
    }
    Ok(sum)
}

/// A structure in its place in a tree.
struct Placed<'a> {
    ends: &'a [End],
    momenta: Vec<[f64; 4]>,
}

impl Placed<'_> {
    fn axis(&self, index: Index) -> (Axis, usize) {
        let axis = match index {
            Index::Leg(leg) => Axis::Lorentz(self.ends[usize::from(leg)]),
            Index::Second(leg) => Axis::SecondLorentz(self.ends[usize::from(leg)]),
            Index::Summed(number) => Axis::Summed(number),
        };
        (axis, 4)
    }

    fn chain(&self, legs: [u8; 2], gammas: &[Gamma]) -> Array {
        let [row, column] = legs.map(|leg| (Axis::Spinor(self.ends[usize::from(leg)]), 4));
        let after = |matrices: usize| (Axis::WithinChain(matrices), 4);
        let mut product = Array::new([row, after(0)], delta);
        for (place, gamma) in gammas.iter().enumerate() {
            let (left, right) = (after(place), after(place + 1));
            product = product.times(&match *gamma {
                Gamma::Five => Array::new([left, right], |[row, column]| delta([row ^ 2, column])),
                Gamma::Vector(index) => Array::new([self.axis(index), left, right], gamma_entry),
            });
        }
        product.times(&Array::new([after(gammas.len()), column], delta))
    }

    fn tensor(&self, tensor: &Tensor) -> Array {
        match *tensor {
            Tensor::Chain(legs, ref gammas) => self.chain(legs, gammas),
            Tensor::Momentum(number, index) => Array::new([self.axis(index)], |[mu]| {
                self.momenta[usize::from(number)][mu] * euclidean(mu)
            }),
            Tensor::Metric([mu, nu]) if mu == nu => Array::number(4.0.into()),
            Tensor::Metric(indices) => Array::new(indices.map(|index| self.axis(index)), delta),
            // In these components the tensor is −1 where its indices are in order.
            Tensor::Epsilon(indices) => {
                Array::new(indices.map(|index| self.axis(index)), |values| {
                    let are_distinct = (0..4).all(|value| values.contains(&value));
                    Complex::from(if !are_distinct {
                        0.0
                    } else if is_odd(&values) {
                        1.0
                    } else {
                        -1.0
                    })
                })
            }
        }
    }

    fn array(&self, structure: &Structure) -> Result<Array> {
        let mut sum = Array { axes: Vec::new(), entries: Vec::new() };
        for (tensors, coefficient) in structure.terms() {
            let product = tensors.iter().fold(Array::number(Complex::ONE), |product, tensor| {
                product.times(&self.tensor(tensor))
            });
            add_multiple(&mut sum.entries, &product.entries, value_of(coefficient)?);
            sum.axes = product.axes;
        }
        Ok(sum)
    }
}

/// What closes a leg. `is_row` says whether a fermion's leg is the row of its chain.
fn wave_function(states: &LegStates, end: End, is_row: bool) -> Array {
    let state = (Axis::State(end / 2), states.count());
    let [mu, nu] = [Axis::Lorentz(end), Axis::SecondLorentz(end)].map(|axis| (axis, 4));
    match states {
        LegStates::Scalar => Array::number(Complex::ONE),
        LegStates::Fermion { columns, rows } => {
            let spinors = if is_row { rows } else { columns };
            Array::new([state, (Axis::Spinor(end), 4)], |[spin, entry]| spinors[spin][entry])
        }
        LegStates::Vector(vectors) => {
            Array::new([state, mu], |[state, mu]| vectors[state][mu] * euclidean(mu))
        }
        LegStates::SpinTwo(tensors) => Array::new([state, mu, nu], |[state, mu, nu]| {
            tensors[state][mu][nu] * euclidean(mu) * euclidean(nu)
        }),
    }
}

/// For each element of the colour basis, the amplitude of each choice of all legs' states.
#[derive(Default)]
pub(crate) struct HelicityAmplitudes(BTreeMap<usize, Vec<Complex>>);

struct Tree<'a> {
    amplitude: &'a Amplitude<'a>,
    point: &'a Point,
    integrand: &'a Integrand,
}

impl Tree<'_> {
    fn components(&self, momentum: Vector) -> [f64; 4] {
        let term = |mu: usize| {
            let parts = self.point.independent.iter();
            parts.map(|own| own.components[mu] * momentum.external.get(own.place) as f64).sum()
        };
        std::array::from_fn(term)
    }

    fn placed<'e>(&self, ends: &'e [End]) -> Placed<'e> {
        Placed {
            ends,
            momenta: ends
                .iter()
                .map(|&end| self.components(self.integrand.lines.leaving(end)))
                .collect(),
        }
    }

    fn propagator(&self, end: End) -> Result<Array> {
        let (tables, line) = (&self.amplitude.tables, self.integrand.lines.line_of(end));
        let ends = [line.start, line.start ^ 1];
        let placed = self.placed(&ends);
        let squared_mass = line
            .own_denominator
            .and_then(|mass| tables.symbols.squared_masses[mass].constant()?.to_f64());
        let denominator =
            Point::product(placed.momenta[0], placed.momenta[0]) - squared_mass.unwrap_or(0.0);
        if denominator == 0.0 {
            return Err(Error::input("a denominator is zero at this point"));
        }
        let numerator =
            tables.propagators.numerators[line.propagator].structure.truncated_in_gauge(Some(0));
        Ok(placed.array(&numerator)?.times(&Array::number(denominator.recip().into())))
    }

    /// One rule of a vertex, with the wave functions of its legs and the propagators of the lines that start there.
    fn vertex(&self, vertex: usize, rule: usize) -> Result<Array> {
        let ends = &self.integrand.topology.vertices[vertex];
        let structure = self.amplitude.tables.vertices.rules[rule].structure()?;
        let mut array = self.placed(ends).array(structure)?;
        for (leg, &end) in (0..).zip(ends) {
            if self.integrand.topology.is_leg(end) {
                let is_row = structure
                    .atoms()
                    .any(|tensor| matches!(tensor, Tensor::Chain([row, _], _) if *row == leg));
                array = array.times(&wave_function(
                    &self.point.states[usize::from(end / 2)],
                    end,
                    is_row,
                ));
            } else if end % 2 == 0 {
                array = array.times(&self.propagator(end)?);
            }
        }
        Ok(array)
    }
}

impl HelicityAmplitudes {
    pub fn add_integrand(
        &mut self,
        amplitude: &Amplitude,
        point: &Point,
        integrand: &Integrand,
    ) -> Result<()> {
        let tree = Tree { amplitude, point, integrand };
        let mut vertices = BTreeMap::new();
        for vertex in 0..integrand.topology.vertices.len() {
            for rule in integrand.rules_at(vertex) {
                vertices.insert((vertex, rule), tree.vertex(vertex, rule)?);
            }
        }
        for term in &integrand.terms {
            let mut product = Array::number(value_of(&term.number.clone().into())?);
            for &vertex in &integrand.topology.order {
                product = product.times(&vertices[&(vertex, term.rules[vertex])]);
            }
            for (&color, coefficient) in &*integrand.prefactors[term.prefactor] {
                add_multiple(
                    self.0.entry(color).or_default(),
                    &product.entries,
                    value_of(coefficient)?,
                );
            }
        }
        Ok(())
    }

    pub fn add(&mut self, other: &Self) {
        for (&color, amplitudes) in &other.0 {
            add_multiple(self.0.entry(color).or_default(), amplitudes, Complex::ONE);
        }
    }

    /// The greatest modulus of any amplitude.
    pub fn largest(&self) -> f64 {
        self.0.values().flatten().map(|value| value.norm()).fold(0.0, f64::max)
    }

    /// The real part of the product with the conjugate of others, summed over all colours and states.
    pub fn interference(&self, others: &Self, amplitude: &Amplitude) -> Result<f64> {
        let mut total = Complex::ZERO;
        for (&own, own_values) in &self.0 {
            for (&conjugate, conjugate_values) in &others.0 {
                if let Some(overlap) = amplitude.color_basis().overlap(own, conjugate)? {
                    let products = own_values
                        .iter()
                        .zip(conjugate_values)
                        .map(|(own, theirs)| own * theirs.conj());
                    total += products.sum::<Complex>() * value_of(&Scalar::of_color(&overlap))?;
                }
            }
        }
        Ok(total.re)
    }
}
