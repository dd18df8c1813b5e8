//! The momenta, spinors and polarisations of one point, as numbers for `library/numbers.h`.

use std::fmt::Write;

use num_complex::Complex64 as Complex;

use super::expansion::decimal;
use super::names::Names;
use super::projector::Legs;
use crate::error::{Error, Result};
use crate::family::Setting;
use crate::process::Process;

/// Relative to the greatest energy.
const TOLERANCE: f64 = 1e-7;

type Momentum = [f64; 4];
type Spinor = [Complex; 4];

fn dot(one: Momentum, other: Momentum) -> f64 {
    one[0] * other[0] - one[1] * other[1] - one[2] * other[2] - one[3] * other[3]
}

/// The same in the unit vectors of the library.
fn euclidean(vector: Momentum, index: usize) -> Complex {
    if index == 0 { vector[0].into() } else { Complex::new(0.0, vector[index]) }
}

pub(super) struct Point<'a> {
    process: &'a Process,
    momenta: &'a [Momentum],
    masses: Vec<f64>,
}

impl<'a> Point<'a> {
    pub fn new(process: &'a Process, momenta: &'a [Momentum], names: &Names) -> Result<Self> {
        let request = &process.request;
        if momenta.len() != request.externals.len() {
            return Err(Error::input(format!(
                "the point has {} momenta, and the process {} legs",
                momenta.len(),
                request.externals.len()
            )));
        }
        let masses: Vec<f64> =
            request.externals.iter().map(|&id| names.mass_value(id)).collect::<Result<_>>()?;
        let scale = momenta.iter().map(|it| it[0].abs()).fold(0.0, f64::max);
        for (leg, (&momentum, mass)) in (1..).zip(momenta.iter().zip(&masses)) {
            let square = dot(momentum, momentum);
            if momentum[0] <= 0.0 || (square - mass * mass).abs() > TOLERANCE * scale * scale {
                return Err(Error::input(format!(
                    "leg {leg} needs a positive energy and the squared momentum {}, and it has {square}",
                    mass * mass
                )));
            }
        }
        let total = |legs: &[Momentum], index: usize| legs.iter().map(|it| it[index]).sum::<f64>();
        let (initial, outgoing) = momenta.split_at(request.initial);
        if (0..4)
            .any(|index| (total(initial, index) - total(outgoing, index)).abs() > TOLERANCE * scale)
        {
            return Err(Error::input("the point does not conserve momentum")
                .with_help("initial momenta enter, and final ones leave"));
        }
        Ok(Self { process, momenta, masses })
    }

    /// The statements that give each scalar product its value.
    pub fn products(&self, setting: &Setting, legs: &Legs, names: &Names) -> String {
        let spelling = setting.kinematics.names(Vec::new());
        let single = |leg: usize| match Vec::from_iter(spelling.terms(legs.momenta[leg]))[..] {
            [(name, sign)] => {
                let sign =
                    sign as f64 * if leg < self.process.request.initial { 1.0 } else { -1.0 };
                Some((
                    names.legal.legal(name.to_owned()),
                    self.momenta[leg].map(|it| it * sign),
                    self.masses[leg],
                ))
            }
            _ => None,
        };
        let (vectors, mut text) = (
            Vec::from_iter((0..self.momenta.len()).filter_map(single)),
            "  id N^fgx? = 3^fgx;\n  id TF^fgx? = 2^-fgx;\n".to_owned(),
        );
        for (place, (name, own, mass)) in vectors.iter().enumerate() {
            writeln!(text, "  id {name}.{name} = {}^2;", decimal(mass.into())).ok();
            for (other, theirs, _) in &vectors[..place] {
                writeln!(text, "  id {name}.{other} = {};", decimal(dot(*own, *theirs).into()))
                    .ok();
            }
            text.extend((0..4).map(|index| {
                format!("  id {name}.fgb{index} = {};\n", decimal(euclidean(*own, index)))
            }));
        }
        text.extend((0..4).flat_map(|one| {
            (0..=one).map(move |other| {
                format!("  id fgb{one}.fgb{other} = {};\n", u8::from(one == other))
            })
        }));
        text
    }

    /// The procedures `numbers` and `rowspinors`.
    pub fn procedures(&self, legs: &Legs) -> String {
        let (mut columns, mut rows, mut bosons, mut stride) =
            (String::new(), String::new(), String::new(), 1_usize);
        for (leg, &twice) in legs.spins.iter().enumerate().filter(|it| *it.1 > 0) {
            let (label, is_initial) = (leg + 1, leg < self.process.request.initial);
            let tagged = |values: Vec<Complex>| {
                let terms = values
                    .into_iter()
                    .enumerate()
                    .map(|(state, value)| format!("+{}*fgh^{}", decimal(value), state * stride));
                format!("({})", String::from_iter(terms))
            };
            let states = if twice == 1 {
                let particles = spinors(self.momenta[leg], self.masses[leg]);
                let [entering, leaving] = [is_initial, !is_initial]
                    .map(|is_u| if is_u { particles } else { particles.map(charge_conjugate) });
                write!(columns, "  id chain(spinx?,spin{label},?a) = 0").ok();
                for index in 0..4 {
                    write!(
                        columns,
                        "\n    +{}*fgcolumn(spinx,{},?a)",
                        tagged(entering.map(|it| it[index]).to_vec()),
                        index + 1
                    )
                    .ok();
                    let barred =
                        leaving.map(|it| it[index].conj() * if index < 2 { 1.0 } else { -1.0 });
                    writeln!(
                        rows,
                        "  id fgcolumn(spin{label},{}) = {};",
                        index + 1,
                        tagged(barred.to_vec())
                    )
                    .ok();
                }
                columns += ";\n  #call applychain\n";
                2
            } else {
                let vectors = polarisations(self.momenta[leg], self.masses[leg]);
                let tensors = if twice == 2 { Vec::new() } else { traceless(vectors.len()) };
                bosons += "  Multiply 0";
                for one in 0..4 {
                    if twice == 2 {
                        write!(
                            bosons,
                            "\n    +{}*fgb{one}(lor{label})",
                            tagged(vectors.iter().map(|&it| euclidean(it, one)).collect())
                        )
                        .ok();
                    }
                    for other in (0..4).filter(|_| twice == 4) {
                        let entry = |&(a, b, size): &(usize, usize, f64)| {
                            euclidean(vectors[a], one) * euclidean(vectors[b], other) * size
                        };
                        let values = tensors.iter().map(|it| it.iter().map(entry).sum()).collect();
                        write!(
                            bosons,
                            "\n    +{}*fgb{one}(lor{label})*fgb{other}(lorb{label})",
                            tagged(values)
                        )
                        .ok();
                    }
                }
                bosons += ";\n  #call components\n";
                if twice == 2 { vectors.len() } else { tensors.len() }
            };
            stride *= states;
        }
        format!(
            "#procedure numbers\n{columns}{bosons}  #call epsilons\n#endprocedure\n\n#procedure rowspinors\n{rows}#endprocedure\n\n"
        )
    }
}

/// Two u whose u ū add up to p̸ + m, also for a negative mass.
fn spinors([energy, x, y, z]: Momentum, mass: f64) -> [Spinor; 2] {
    let (root, zero) = (Complex::from((energy + mass.abs()).sqrt()), Complex::ZERO);
    let halves = [
        ([root, zero], [z.into(), Complex::new(x, y)]),
        ([zero, root], [Complex::new(x, -y), (-z).into()]),
    ];
    halves.map(|([a, b], small): (_, [Complex; 2])| {
        let [c, d] = small.map(|it| it / root);
        if mass < 0.0 { [c, d, a, b] } else { [a, b, c, d] }
    })
}

/// v = C ūᵀ = iγ² u*.
fn charge_conjugate([a, b, c, d]: Spinor) -> Spinor {
    [d.conj(), -c.conj(), -b.conj(), a.conj()]
}

/// Real ones: two across the momentum, and with a mass one along it.
fn polarisations([energy, x, y, z]: Momentum, mass: f64) -> Vec<Momentum> {
    let (polar, azimuth) = (x.hypot(y).atan2(z), y.atan2(x));
    let ((sin, cos), (across, along)) = (polar.sin_cos(), azimuth.sin_cos());
    let mut all = vec![[0.0, cos * along, cos * across, -sin], [0.0, -across, along, 0.0]];
    let longitudinal =
        [x.hypot(y).hypot(z), energy * sin * along, energy * sin * across, energy * cos];
    all.extend((mass != 0.0).then(|| longitudinal.map(|it| it / mass)));
    all
}

/// An orthonormal basis of the symmetric traceless tensors, by their entries.
fn traceless(size: usize) -> Vec<Vec<(usize, usize, f64)>> {
    let mut all = Vec::new();
    for row in 1..size {
        all.extend(
            (0..row)
                .map(|column| vec![(row, column, 0.5_f64.sqrt()), (column, row, 0.5_f64.sqrt())]),
        );
        let entry = ((row * (row + 1)) as f64).sqrt().recip();
        all.push(
            (0..=row)
                .map(|it| (it, it, if it < row { entry } else { -entry * row as f64 }))
                .collect(),
        );
    }
    all
}
