//! The part of the momenta's space that is orthogonal to one or two given momenta.

use num_rational::BigRational;

use super::singular;
use crate::algebra::{Coefficient, Number, adjugate, determinant, rank};
use crate::error::Result;
use crate::family::{Kinematics, Polynomial, Sum};
use crate::integrand::rules::{
    Frame, FrameVector, Scalar, Structure, component, gram_matrix, scalar,
};
use crate::model::rules::Index;

/// What stands for each independent momentum at one index, as its coefficients of those momenta. At a
/// polarisation, for one, the leg's own momentum can be left out.
#[derive(Clone)]
pub(super) struct Reduction(Vec<Vec<BigRational>>);

pub(super) struct Complement {
    /// A basis, whose coefficients are polynomials.
    pub vectors: Vec<FrameVector>,
    duals: Vec<Dual>,
    /// The products of the given momenta and the further ones, which have the vectors as their other parts.
    products: Vec<Vec<Polynomial>>,
    /// One over their determinant.
    over_gram: Scalar,
    /// It leaves out the given momenta.
    pub reduction: Reduction,
}

/// The vector of the complement whose product is 1 with one vector of the basis, and 0 with the others.
/// It is its coefficients of the independent momenta, times its scale, over the Gram determinant.
struct Dual {
    scale: Scalar,
    coefficients: Vec<Polynomial>,
}

fn coordinates(momentum: Sum, frame: &Frame) -> Vec<i64> {
    (0..frame.momenta).map(|place| momentum.get(place)).collect()
}

pub(super) fn are_independent(momenta: &[Sum], frame: &Frame) -> bool {
    rank(momenta.iter().map(|&momentum| coordinates(momentum, frame))) == momenta.len()
}

/// The given momenta, and as many of the independent ones as make a basis with them.
pub(super) fn completed(given: &[Sum], frame: &Frame) -> Vec<Sum> {
    let mut basis = given.to_vec();
    for unit in (0..frame.momenta).map(Sum::unit) {
        basis.push(unit);
        if !are_independent(&basis, frame) {
            basis.pop();
        }
    }
    basis
}

/// A sum of momenta with these factors, as its coefficients of the independent ones.
fn combined(momenta: &[Sum], factors: &[Polynomial], frame: &Frame) -> Vec<Polynomial> {
    let mut sum = vec![Polynomial::default(); frame.momenta];
    for (momentum, factor) in momenta.iter().zip(factors) {
        for (place, multiple) in momentum.terms() {
            sum[place].add_multiple(factor, &BigRational::whole(multiple));
        }
    }
    sum
}

/// The inverse of the given momenta's products, as a matrix over a polynomial.
fn inverse_products(
    given: &[Sum],
    kinematics: &Kinematics,
) -> Result<(Vec<Vec<Polynomial>>, Polynomial)> {
    let products = gram_matrix(given, kinematics);
    let (matrix, divisor) = match &products[..] {
        // For two light-like momenta, the determinant has a factor in common with the adjugate.
        [first, second] if first[0].is_zero() && second[1].is_zero() => {
            let row = |entries: [i64; 2]| entries.map(Polynomial::number).into();
            (vec![row([0, 1]), row([1, 0])], first[1].clone())
        }
        _ => (adjugate(&products), determinant(&products)),
    };
    if divisor.is_zero() {
        return Err(singular("the two fermions of a line are collinear, or at their threshold"));
    }
    Ok((matrix, divisor))
}

impl Reduction {
    /// It leaves out nothing.
    pub fn none(frame: &Frame) -> Self {
        let unit = |place| {
            coordinates(Sum::unit(place), frame).into_iter().map(BigRational::whole).collect()
        };
        Self((0..frame.momenta).map(unit).collect())
    }

    /// It keeps the momenta of the basis from the place `first` on.
    fn within(basis: &[Sum], first: usize, frame: &Frame) -> Self {
        let exact = |&momentum: &Sum| {
            coordinates(momentum, frame).into_iter().map(BigRational::whole).collect()
        };
        let rows: Vec<Vec<BigRational>> = basis.iter().map(exact).collect();
        let divisor = determinant(&rows);
        let reduced = |in_basis: Vec<BigRational>| {
            let entry = |place: usize| {
                (first..basis.len()).map(|own| &in_basis[own] * &rows[own][place] / &divisor).sum()
            };
            (0..frame.momenta).map(entry).collect()
        };
        Self(adjugate(&rows).into_iter().map(reduced).collect())
    }

    pub fn momentum(&self, momentum: Sum, index: Index) -> Structure {
        self.component(&momentum.digits().map(|digit| Polynomial::number(digit.into())), index)
    }

    /// The component of a sum of the independent momenta.
    pub fn component(&self, coefficients: &[Polynomial], index: Index) -> Structure {
        let mut sum = Structure::default();
        for (coefficient, image) in coefficients.iter().zip(&self.0) {
            for (place, multiple) in (0..).zip(image) {
                let factor =
                    Scalar::of_kinematics(coefficient).scaled(&Number::from(multiple.clone()));
                sum.add_multiple(&component(place, index), &factor);
            }
        }
        sum
    }
}

impl Complement {
    /// The given momenta must be independent. The vectors of the basis are added to the frame.
    pub fn new(given: &[Sum], frame: &mut Frame, kinematics: &Kinematics) -> Result<Self> {
        let basis = completed(given, frame);
        let products = gram_matrix(&basis, kinematics);
        let inverse = adjugate(&products);
        let over_gram = Scalar::over_factors(&determinant(&products));
        let (inverse_of_given, divisor) = inverse_products(given, kinematics)?;

        let mut vectors = Vec::new();
        let mut duals = Vec::new();
        for own in given.len()..basis.len() {
            // This is the momentum less its part along the given ones, times the divisor.
            let mut factors = vec![Polynomial::default(); basis.len()];
            factors[own] = divisor.clone();
            for (factor, row) in factors.iter_mut().zip(&inverse_of_given) {
                for (entry, product) in row.iter().zip(&products[own]) {
                    *factor += &-&(entry * product);
                }
            }
            let coefficients = combined(&basis, &factors, frame);
            let content = Polynomial::content(&coefficients);
            let over_content = content.reciprocal();
            frame.combinations.push(coefficients.iter().map(|own| own * &over_content).collect());
            vectors.push(FrameVector::Combination(frame.combinations.len() - 1));
            let scale = Scalar::of_kinematics(&content) * Scalar::over_factors(&divisor);
            duals.push(Dual { scale, coefficients: combined(&basis, &inverse[own], frame) });
        }
        Ok(Self {
            vectors,
            duals,
            products,
            over_gram,
            reduction: Reduction::within(&basis, given.len(), frame),
        })
    }

    pub fn dual(&self, place: usize, index: Index, reduction: &Reduction) -> [Structure; 2] {
        let Dual { scale, coefficients } = &self.duals[place];
        [reduction.component(coefficients, index), scalar(&(scale * &self.over_gram))]
    }

    /// The product of two antisymmetrised products of duals, as its factors. By Jacobi's theorem, a minor
    /// of the inverse is the complementary minor over the determinant.
    pub fn product_of_duals(&self, one: &[usize], other: &[usize]) -> Vec<Scalar> {
        if one.len() != other.len() || one.is_empty() {
            return vec![Scalar::number(i64::from(one.len() == other.len()))];
        }
        let given = self.products.len() - self.vectors.len();
        let without = |places: &[usize]| {
            Vec::from_iter(
                (0..self.products.len())
                    .filter(|own| !places.iter().any(|place| given + place == *own)),
            )
        };
        let row = |row: usize| {
            without(other).into_iter().map(|column| self.products[row][column].clone()).collect()
        };
        let minor = determinant(&Vec::from_iter(without(one).into_iter().map(row)));
        let sign = if one.iter().chain(other).sum::<usize>() % 2 == 1 { -1 } else { 1 };
        let mut factors =
            vec![Scalar::of_kinematics(&minor), Scalar::number(sign), self.over_gram.clone()];
        factors.extend(one.iter().chain(other).map(|&place| self.duals[place].scale.clone()));
        factors
    }
}
