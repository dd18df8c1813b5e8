//! The momenta, spinors and polarisations of one point of phase space, as numbers.
//!
//! The γ matrices are Dirac's, and all Lorentz indices are upper ones.

use num_complex::Complex64 as Complex;

use super::legs::Legs;
use super::symbols::Symbols;
use crate::error::{Error, Result};

/// How far a point may be off its shell, relative to the greatest energy.
const TOLERANCE: f64 = 1e-7;

type Momentum = [f64; 4];
type Spinor = [Complex; 4];

pub(crate) struct Point {
    pub independent: Vec<IndependentMomentum>,
    pub states: Vec<LegStates>,
}

/// One of the independent momenta of the kinematics.
pub(crate) struct IndependentMomentum {
    /// Its place among those.
    pub place: usize,
    pub components: Momentum,
    pub mass: f64,
}

/// The physical states of one leg.
#[expect(clippy::large_enum_variant, reason = "there is one value for each leg")]
pub(crate) enum LegStates {
    Scalar,
    /// For each spin, what closes a chain whose column is this leg, and one whose row it is.
    Fermion {
        columns: [Spinor; 2],
        rows: [Spinor; 2],
    },
    Vector(Vec<Momentum>),
    SpinTwo(Vec<[Momentum; 4]>),
}

impl Point {
    pub fn new(momenta: &[Momentum], legs: &Legs, symbols: &Symbols) -> Result<Self> {
        let request = &symbols.process.request;
        if momenta.len() != request.externals.len() {
            return Err(Error::input(format!(
                "the point has {} momenta, and the process {} legs",
                momenta.len(),
                request.externals.len()
            )));
        }
        let masses: Vec<f64> =
            request.externals.iter().map(|&id| symbols.mass_value(id)).collect::<Result<_>>()?;
        check(momenta, &masses, request.initial)?;
        let mut point = Self { independent: Vec::new(), states: Vec::new() };
        for (leg, (&momentum, &mass)) in momenta.iter().zip(&masses).enumerate() {
            let is_initial = leg < request.initial;
            point.states.push(LegStates::new(legs.twice_spins[leg], momentum, mass, is_initial));
            if let [(place, sign)] = Vec::from_iter(legs.momenta[leg].external.terms())[..]
                && point.independent.iter().all(|known| known.place != place)
            {
                let sign = if is_initial { sign } else { -sign } as f64;
                let components = momentum.map(|component| component * sign);
                point.independent.push(IndependentMomentum { place, components, mass });
            }
        }
        Ok(point)
    }

    pub fn product(one: Momentum, other: Momentum) -> f64 {
        one[0] * other[0] - one[1] * other[1] - one[2] * other[2] - one[3] * other[3]
    }
}

fn check(momenta: &[Momentum], masses: &[f64], initial: usize) -> Result<()> {
    let scale = momenta.iter().map(|momentum| momentum[0].abs()).fold(0.0, f64::max);
    for (leg, (&momentum, mass)) in (1..).zip(momenta.iter().zip(masses)) {
        let square = Point::product(momentum, momentum);
        if momentum[0] <= 0.0 || (square - mass * mass).abs() > TOLERANCE * scale * scale {
            return Err(Error::input(format!(
                "leg {leg} needs a positive energy and the squared momentum {}, and it has {square}",
                mass * mass
            )));
        }
    }
    let total = |legs: &[Momentum], mu: usize| legs.iter().map(|leg| leg[mu]).sum::<f64>();
    let (entering, leaving) = momenta.split_at(initial);
    if (0..4).any(|mu| (total(entering, mu) - total(leaving, mu)).abs() > TOLERANCE * scale) {
        return Err(Error::input("the point does not conserve momentum")
            .with_help("initial momenta enter, and final ones leave"));
    }
    Ok(())
}

impl LegStates {
    fn new(twice_spin: u32, momentum: Momentum, mass: f64, is_initial: bool) -> Self {
        match twice_spin {
            0 => Self::Scalar,
            1 => {
                let u = spinors(momentum, mass);
                let v = u.map(charge_conjugate);
                let (columns, rows) = if is_initial { (u, v) } else { (v, u) };
                Self::Fermion { columns, rows: rows.map(barred) }
            }
            2 => Self::Vector(polarisations(momentum, mass)),
            _ => Self::SpinTwo(traceless_tensors(&polarisations(momentum, mass))),
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Fermion { .. } => 2,
            Self::Vector(states) => states.len(),
            Self::SpinTwo(states) => states.len(),
        }
    }
}

/// Two u whose u ū add up to p̸ + m, also for a negative mass.
fn spinors([energy, x, y, z]: Momentum, mass: f64) -> [Spinor; 2] {
    let root = Complex::from((energy + mass.abs()).sqrt());
    let with_halves = |[a, b]: [Complex; 2], small: [Complex; 2]| {
        let [c, d] = small.map(|entry| entry / root);
        if mass < 0.0 { [c, d, a, b] } else { [a, b, c, d] }
    };
    [
        with_halves([root, Complex::ZERO], [z.into(), Complex::new(x, y)]),
        with_halves([Complex::ZERO, root], [Complex::new(x, -y), (-z).into()]),
    ]
}

/// v = C ūᵀ = iγ² u*.
fn charge_conjugate([a, b, c, d]: Spinor) -> Spinor {
    [d.conj(), -c.conj(), -b.conj(), a.conj()]
}

/// ū = u† γ⁰.
fn barred([a, b, c, d]: Spinor) -> Spinor {
    [a.conj(), b.conj(), -c.conj(), -d.conj()]
}

/// Real polarisations: two across the momentum, and with a mass one along it.
fn polarisations([energy, x, y, z]: Momentum, mass: f64) -> Vec<Momentum> {
    let (sin, cos) = x.hypot(y).atan2(z).sin_cos();
    let (across, along) = y.atan2(x).sin_cos();
    let mut states = vec![[0.0, cos * along, cos * across, -sin], [0.0, -across, along, 0.0]];
    if mass != 0.0 {
        let longitudinal =
            [x.hypot(y).hypot(z), energy * sin * along, energy * sin * across, energy * cos];
        states.push(longitudinal.map(|component| component / mass));
    }
    states
}

/// An orthonormal basis of the symmetric traceless tensors that these polarisations span.
fn traceless_tensors(vectors: &[Momentum]) -> Vec<[Momentum; 4]> {
    let tensor = |entries: &[(usize, usize, f64)]| {
        let component = |mu: usize, nu: usize| {
            let products =
                entries.iter().map(|&(a, b, size)| vectors[a][mu] * vectors[b][nu] * size);
            products.sum()
        };
        std::array::from_fn(|mu| std::array::from_fn(|nu| component(mu, nu)))
    };
    let mut states = Vec::new();
    for row in 1..vectors.len() {
        for column in 0..row {
            states.push(tensor(&[(row, column, 0.5_f64.sqrt()), (column, row, 0.5_f64.sqrt())]));
        }
        let size = ((row * (row + 1)) as f64).sqrt().recip();
        let mut diagonal = Vec::from_iter((0..row).map(|place| (place, place, size)));
        diagonal.push((row, row, -size * row as f64));
        states.push(tensor(&diagonal));
    }
    states
}
