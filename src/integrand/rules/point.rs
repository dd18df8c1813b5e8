//! The momenta, spinors and polarisations of one point of phase space, as numbers.
//!
//! The γ matrices are Dirac's, and all Lorentz indices are upper ones.

use num_complex::Complex64 as Complex;

use super::legs::Legs;
use super::symbols::Symbols;
use crate::error::{Error, Result};

/// How far a point may be off its shell, relative to the greatest energy.
const TOLERANCE: f64 = 1e-7;
/// How far a component may move to bring the point onto its shell, relative to the greatest energy.
const GREATEST_MOVE: f64 = 1e-5;
const NEWTON_STEPS: usize = 20;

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
        let momenta = moved_onto_shells(momenta, &masses, request.initial)?;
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

/// The nearby point that is on its shells and conserves momentum to the last digit. Gauge
/// cancellations would make a large error of the digits that a user left out.
fn moved_onto_shells(given: &[Momentum], masses: &[f64], initial: usize) -> Result<Vec<Momentum>> {
    let scale = given.iter().map(|momentum| momentum[0]).fold(0.0, f64::max);
    let legs = given.len() as f64;
    let sign = |leg: usize| if leg < initial { 1.0 } else { -1.0 };
    let excess = |momenta: &[Momentum], mu: usize| -> f64 {
        momenta.iter().enumerate().map(|(leg, momentum)| sign(leg) * momentum[mu]).sum()
    };
    let mut momenta = given.to_vec();
    for _ in 0..NEWTON_STEPS {
        for mu in 1..4 {
            let share = excess(&momenta, mu) / legs;
            for (leg, momentum) in momenta.iter_mut().enumerate() {
                momentum[mu] -= sign(leg) * share;
            }
        }
        for ([energy, x, y, z], mass) in momenta.iter_mut().zip(masses) {
            *energy = (*x * *x + *y * *y + *z * *z + mass * mass).sqrt();
        }
        let excess_energy = excess(&momenta, 0);
        if excess_energy.abs() <= legs * f64::EPSILON * scale {
            let mut components = momenta.iter().flatten().zip(given.iter().flatten());
            if components.all(|(new, old)| (new - old).abs() <= GREATEST_MOVE * scale) {
                return Ok(momenta);
            }
            break;
        }
        // A leg's energy changes with its velocity. Steps along the velocities, less their mean,
        // remove the excess and keep the spatial momentum conserved.
        let velocity = |leg: &Momentum, mu: usize| leg[mu] / leg[0];
        let mean =
            [1, 2, 3].map(|mu| momenta.iter().map(|leg| velocity(leg, mu)).sum::<f64>() / legs);
        let directions = Vec::from_iter(
            momenta.iter().map(|leg| [1, 2, 3].map(|mu| velocity(leg, mu) - mean[mu - 1])),
        );
        let slope: f64 = directions.iter().flatten().map(|entry| entry * entry).sum();
        for (leg, direction) in directions.iter().enumerate() {
            for mu in 1..4 {
                momenta[leg][mu] -= sign(leg) * direction[mu - 1] * excess_energy / slope;
            }
        }
    }
    Err(Error::input("no point that is on shell and conserves momentum is close to this one")
        .with_help("give the momenta with more digits"))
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
