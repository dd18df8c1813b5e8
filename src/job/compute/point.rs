//! The square of a tree at one point, and the guard against digits lost to rounding.

use super::Computation;
use crate::engine::Generator;
use crate::error::{Error, Result};
use crate::integrand::{Amplitude, Closing, Point};
use crate::numerator::HelicityAmplitudes;

/// The greatest relative error that rounding may cause.
const TOLERANCE: f64 = 1e-7;

/// Fails if the sum is so much smaller than one of the trees that its digits are rounding errors.
pub(super) fn all_trees(
    computation: &Computation,
    amplitude: &mut Amplitude,
) -> Result<HelicityAmplitudes> {
    let process = &amplitude.setup.process;
    let generator = Generator::with_threads(process, computation.threads)?;
    let trees = amplitude
        .born_integrands(process, |visit| computation.amplitudes().for_each(generator, visit))?;
    let mut sum = HelicityAmplitudes::default();
    let mut largest_tree: f64 = 0.0;
    if let Closing::Point(point) = &amplitude.closing {
        for tree in &trees {
            let mut own = HelicityAmplitudes::default();
            own.add_integrand(amplitude, point, tree)?;
            largest_tree = largest_tree.max(own.largest());
            sum.add(&own);
        }
    }
    if f64::EPSILON * largest_tree > TOLERANCE * sum.largest() {
        return Err(spoiled());
    }
    Ok(sum)
}

/// Fails if terms cancel beyond what double precision holds, as for longitudinal vectors at very
/// high energies. A rotation keeps the square and changes the rounding, so it also shows the
/// cancellations within one graph.
pub(super) fn check_rounding(
    square: f64,
    momenta: &[[f64; 4]],
    computation: &Computation,
    amplitude: &mut Amplitude,
) -> Result<()> {
    let rotated = Vec::from_iter(momenta.iter().copied().map(rotated));
    let rotated = Point::new(&rotated, &amplitude.legs, &amplitude.tables.symbols)?;
    let given = std::mem::replace(&mut amplitude.closing, Closing::Point(rotated));
    let trees = all_trees(computation, amplitude)?;
    amplitude.closing = given;
    let again = trees.interference(&trees, amplitude)?;
    if (square - again).abs() <= TOLERANCE * square.abs() {
        return Ok(());
    }
    Err(spoiled())
}

fn spoiled() -> Error {
    Error::input("the graphs cancel so far at this point that rounding spoils the square")
        .with_help("--square without --at is exact")
}

/// The angles are arbitrary, but leave no axis in its place.
fn rotated([energy, x, y, z]: [f64; 4]) -> [f64; 4] {
    let turn = |one: f64, other: f64, angle: f64| {
        let (sin, cos) = angle.sin_cos();
        (one * cos - other * sin, one * sin + other * cos)
    };
    let (x, z) = turn(x, z, 0.7);
    let (x, y) = turn(x, y, 1.1);
    [energy, x, y, z]
}
