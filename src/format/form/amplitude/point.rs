//! The momenta, spinors and polarisations of one point, as statements for `library/numbers.h`.

use std::fmt::Write;

use num_complex::Complex64 as Complex;

use super::expression::{Spelling, decimal};
use crate::family::Kinematics;
use crate::format::form::procedure;
use crate::integrand::{LegStates, Point};

/// The factor of a component in the library's unit vectors, in which the metric is a δ.
fn euclidean(mu: usize) -> Complex {
    if mu == 0 { Complex::ONE } else { Complex::I }
}

/// The statements that give each scalar product and each colour symbol its value.
pub(super) fn values(point: &Point, kinematics: &Kinematics, spelling: &Spelling) -> String {
    let name_at = |place: usize| spelling.families.legal(kinematics.independent[place].clone());
    let mut text = "  id N^fgx? = 3^fgx;\n  id TF^fgx? = 2^-fgx;\n".to_owned();
    for (count, own) in point.independent.iter().enumerate() {
        let name = name_at(own.place);
        writeln!(text, "  id {name}.{name} = {}^2;", decimal(own.mass)).ok();
        for other in &point.independent[..count] {
            let product = Point::product(own.components, other.components);
            writeln!(text, "  id {name}.{} = {};", name_at(other.place), decimal(product)).ok();
        }
        for (mu, component) in own.components.iter().enumerate() {
            writeln!(text, "  id {name}.fgb{mu} = {};", decimal(component * euclidean(mu))).ok();
        }
    }
    for mu in 0..4 {
        for nu in 0..=mu {
            writeln!(text, "  id fgb{mu}.fgb{nu} = {};", u8::from(mu == nu)).ok();
        }
    }
    text
}

/// One component in all states of a leg. The power of `fgh` numbers the states of all legs together.
fn in_all_states(values: impl Iterator<Item = Complex>, stride: usize) -> String {
    let term = |(state, value)| format!("+{}*fgh^{}", decimal(value), state * stride);
    format!("({})", String::from_iter(values.enumerate().map(term)))
}

/// The procedures `numbers` and `rowspinors`, which close the legs.
pub(super) fn procedures(point: &Point) -> String {
    let (mut fermions, mut row_spinors, mut bosons) = (String::new(), String::new(), String::new());
    let mut stride = 1;
    for (label, states) in (1..).zip(&point.states) {
        let mut terms = String::new();
        match states {
            LegStates::Scalar => {}
            LegStates::Fermion { columns, rows } => {
                write!(fermions, "  id chain(spinx?,spin{label},?a) = 0").ok();
                for entry in 0..4 {
                    let [column, row] = [columns, rows].map(|spinors| {
                        in_all_states(spinors.iter().map(|spinor| spinor[entry]), stride)
                    });
                    write!(fermions, "\n    +{column}*fgcolumn(spinx,{},?a)", entry + 1).ok();
                    writeln!(row_spinors, "  id fgcolumn(spin{label},{}) = {row};", entry + 1).ok();
                }
                fermions += ";\n  #call applychain\n";
            }
            LegStates::Vector(vectors) => {
                for mu in 0..4 {
                    let values = vectors.iter().map(|vector| vector[mu] * euclidean(mu));
                    write!(terms, "\n    +{}*fgb{mu}(lor{label})", in_all_states(values, stride))
                        .ok();
                }
            }
            LegStates::SpinTwo(tensors) => {
                for (mu, nu) in (0..16).map(|both| (both / 4, both % 4)) {
                    let factor = euclidean(mu) * euclidean(nu);
                    let values =
                        in_all_states(tensors.iter().map(|tensor| tensor[mu][nu] * factor), stride);
                    write!(terms, "\n    +{values}*fgb{mu}(lor{label})*fgb{nu}(lorb{label})").ok();
                }
            }
        }
        if !terms.is_empty() {
            writeln!(bosons, "  Multiply 0{terms};\n  #call components").ok();
        }
        stride *= states.count();
    }
    procedure("numbers", &format!("{fermions}{bosons}  #call epsilons\n"))
        + &procedure("rowspinors", &row_spinors)
}
