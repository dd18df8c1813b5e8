//! The scalar products of all momenta, in terms of one family's denominators under one crossing.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_rational::BigRational;
use smallvec::{SmallVec, smallvec};

use crate::algebra::{Coefficient, Integer};
use crate::family::{self, Crossing, Family, Kinematics, Names, Sum, Vector};
use crate::integrand::{Frame, FrameVector, Scalar};

/// The first variables are the family's denominators, each over the routing's scale. These are the others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    /// An invariant, or 1, over the routing's scale.
    Kinematic(Arc<family::Polynomial>),
    Dimension,
    Scalar(Scalar),
    /// The ε tensor with four of the independent momenta.
    Epsilon([Arc<str>; 4]),
}

/// Variables by their places, each with its power.
pub(super) type Monomial = SmallVec<[(u16, i8); 2]>;

/// Any vector that an index can be contracted with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrow {
    Momentum(Vector),
    OfFrame(FrameVector),
}

/// A sum of columns, each by its place and with its coefficient.
pub(super) type LinearForm = Vec<(usize, Integer)>;

pub(crate) struct Routing {
    /// The number of the family's denominators. A tree has none.
    pub(super) denominators: usize,
    pub(super) names: Arc<Names>,
    /// The variables besides the denominators that the scalar products have.
    pub(super) variables: Vec<Variable>,
    /// The products of variables in which the scalar products are linear.
    pub(super) columns: Vec<Monomial>,
    /// The same columns, by the names in them. The denominator `n` has the name `#n`.
    column_names: Vec<family::Monomial>,
    /// What makes all coefficients whole. Mostly it is 2.
    pub(super) scale: Integer,
    /// The product of each two vectors of the basis: the external momenta, the loop momenta, and the
    /// combinations of a frame.
    products: Vec<Vec<LinearForm>>,
    /// For each two loop momenta, the product of their parts that are transverse to the frame's momenta.
    pub(super) transverse_products: Vec<Vec<LinearForm>>,
    /// What those products are still to be multiplied by.
    pub(super) transverse_factor: Scalar,
}

/// The products of a family's momenta in the graphs' external momenta.
struct CrossedFamily<'a> {
    family: &'a Family,
    /// The value of each of [`Names::products`], in the family's own external momenta.
    values: &'a [family::Polynomial],
    kinematics: &'a Kinematics,
    /// The family's external momenta in those of the graphs, and the reverse.
    images: Vec<Sum>,
    inverse_images: Vec<Sum>,
}

impl CrossedFamily<'_> {
    /// The product of a loop momentum and any of the family's momenta.
    fn own_product(&self, one: &String, other: &String) -> family::Polynomial {
        let names = &self.family.names;
        let pair = vec![one.min(other).clone(), one.max(other).clone()];
        let place = names.products().iter().position(|product| *product == pair);
        self.values[place.expect("each product has a value")].replaced(|monomial| {
            let (momenta, invariants) = self.family.factors(monomial);
            let image = |name: &String| {
                Some(self.images[names.external.iter().position(|own| own == name)?])
            };
            let product =
                self.kinematics.product(image(momenta.first()?)?, image(momenta.get(1)?)?);
            Some(
                product
                    * family::Polynomial::term(
                        invariants.into_iter().cloned().collect(),
                        BigRational::whole(1),
                    ),
            )
        })
    }

    /// The products of a loop momentum with the graphs' external momenta, and then with the loop momenta.
    fn row(&self, own: &String) -> Vec<family::Polynomial> {
        let names = &self.family.names;
        let with_external =
            Vec::from_iter(names.external.iter().map(|other| self.own_product(own, other)));
        let mut row = Vec::new();
        for image in &self.inverse_images {
            let mut product = family::Polynomial::default();
            for (place, factor) in image.terms() {
                product.add_multiple(&with_external[place], &BigRational::whole(factor));
            }
            row.push(product);
        }
        row.extend(names.loops.iter().map(|other| self.own_product(own, other)));
        row
    }
}

fn external_products(kinematics: &Kinematics) -> Vec<Vec<family::Polynomial>> {
    let units = || (0..kinematics.independent.len()).map(Sum::unit);
    units().map(|one| units().map(|other| kinematics.product(one, other)).collect()).collect()
}

fn common_denominator(matrix: &[Vec<family::Polynomial>]) -> Integer {
    let terms = matrix.iter().flatten().flat_map(family::Polynomial::terms);
    terms.fold(Integer::ONE, |common, (_, factor)| common.lcm(&factor.denom().clone().into()))
}

/// The product of a vector, which has this row of products, with a combination of the first momenta.
fn with_combination(
    row: &[family::Polynomial],
    combination: &[family::Polynomial],
) -> family::Polynomial {
    row.iter()
        .zip(combination)
        .fold(Default::default(), |sum, (product, factor)| sum + product * factor)
}

/// Makes a combination of the first momenta a further vector of the matrix of products.
fn add_combination(
    products: &mut Vec<Vec<family::Polynomial>>,
    combination: &[family::Polynomial],
) {
    let mut own = Vec::from_iter(products.iter().map(|row| with_combination(row, combination)));
    for (row, product) in products.iter_mut().zip(&own) {
        row.push(product.clone());
    }
    own.push(with_combination(&own, combination));
    products.push(own);
}

/// The product of two momenta's transverse parts, times the frame's Gram determinant.
fn transverse_product(
    products: &[Vec<family::Polynomial>],
    [one, other]: [usize; 2],
    frame: &Frame,
) -> family::Polynomial {
    let in_plane =
        Vec::from_iter(frame.adjugate.iter().map(|row| with_combination(&products[other], row)));
    &frame.gram * &products[one][other] - with_combination(&products[one], &in_plane)
}

impl Routing {
    pub fn of_tree(kinematics: &Kinematics, frame: Option<&Frame>) -> Self {
        Self::new(0, kinematics.names(Vec::new()).into(), external_products(kinematics), frame)
    }

    /// `values` are the family's [products](Family::products), which do not depend on the crossing.
    pub fn of_family(
        family: &Family,
        values: &[family::Polynomial],
        crossing: &Crossing,
        kinematics: &Kinematics,
        frame: Option<&Frame>,
    ) -> Self {
        let crossed = CrossedFamily {
            family,
            values,
            kinematics,
            images: crossing.images(kinematics),
            inverse_images: crossing.inverse().images(kinematics),
        };
        let loop_rows = Vec::from_iter(family.names.loops.iter().map(|name| crossed.row(name)));
        let mut products = external_products(kinematics);
        for (external, row) in products.iter_mut().enumerate() {
            row.extend(loop_rows.iter().map(|loop_row| loop_row[external].clone()));
        }
        products.extend(loop_rows);
        Self::new(family.propagators.len(), family.names.clone(), products, frame)
    }

    fn new(
        denominators: usize,
        names: Arc<Names>,
        mut products: Vec<Vec<family::Polynomial>>,
        frame: Option<&Frame>,
    ) -> Self {
        let scale = common_denominator(&products);
        let mut transverse = Vec::new();
        let mut transverse_factor = Scalar::number(1);
        if let Some(frame) = frame {
            let loops = names.external.len()..products.len();
            let row = |one| {
                loops
                    .clone()
                    .map(|other| transverse_product(&products, [one, other], frame))
                    .collect()
            };
            transverse = loops.clone().filter(|_| frame.normals() > 0).map(row).collect();
            let whole = BigRational::from(common_denominator(&transverse).big().into_owned());
            for product in transverse.iter_mut().flatten() {
                *product = product.scaled(&whole);
            }
            transverse_factor = Scalar::over(&frame.gram.scaled(&whole));
            for combination in &frame.combinations {
                add_combination(&mut products, combination);
            }
        }
        let combinations = frame.iter().flat_map(|frame| &frame.combinations);
        let terms = products
            .iter()
            .chain(&transverse)
            .chain(combinations)
            .flatten()
            .flat_map(family::Polynomial::terms);
        let column_names =
            Vec::from_iter(BTreeSet::from_iter(terms.map(|(names, _)| names.clone())));
        let mut routing = Self {
            denominators,
            names,
            variables: Vec::new(),
            columns: Vec::new(),
            column_names: column_names.clone(),
            scale,
            products: Vec::new(),
            transverse_products: Vec::new(),
            transverse_factor,
        };
        routing.columns = column_names.iter().map(|names| routing.column(names)).collect();
        let form = |value| routing.linear_form(value).expect("the columns were made for these");
        [routing.products, routing.transverse_products] = [&products, &transverse]
            .map(|matrix| matrix.iter().map(|row| row.iter().map(form).collect()).collect());
        routing
    }

    pub(super) fn inverse_scale(&self) -> BigRational {
        BigRational::new_raw(1.into(), self.scale.big().into_owned())
    }

    /// The variables of a product of names. A number has the variable that stands for 1 over the scale.
    fn column(&mut self, names: &[String]) -> Monomial {
        if names.is_empty() {
            return smallvec![(self.variable(names), 1)];
        }
        let equal_names = names.chunk_by(|one, other| one == other);
        equal_names.map(|equal| (self.variable(&equal[..1]), equal.len() as i8)).collect()
    }

    /// The place of the variable for one name, or for none.
    fn variable(&mut self, name: &[String]) -> u16 {
        let number = name.first().and_then(|name| name.strip_prefix('#')?.parse::<u16>().ok());
        if let Some(number) = number {
            return number - 1;
        }
        let value = family::Polynomial::term(name.to_vec(), self.inverse_scale());
        let variable = Variable::Kinematic(value.into());
        let known = self.variables.iter().position(|known| *known == variable);
        let place = known.unwrap_or(self.variables.len());
        if known.is_none() {
            self.variables.push(variable);
        }
        (self.denominators + place) as u16
    }

    /// `None` if the polynomial is no sum of columns with whole coefficients.
    pub(super) fn linear_form(&self, value: &family::Polynomial) -> Option<LinearForm> {
        let term = |(names, factor): (&family::Monomial, &BigRational)| {
            let place = self.column_names.binary_search(names).ok()?;
            let scale = self.scale.power(names.len().max(1) as u32);
            let scaled = Integer::from(factor.numer().clone()).times(&scale);
            Some((place, scaled.divided_by(&factor.denom().clone().into())?))
        };
        value.terms().map(term).collect()
    }

    /// A vector's coefficients that are not 0, by their places in the basis. A normal has none.
    pub(super) fn coordinates(&self, vector: Arrow) -> SmallVec<[(usize, i64); 8]> {
        let momentum = match vector {
            Arrow::Momentum(momentum) => momentum,
            Arrow::OfFrame(FrameVector::Normal(_)) => return SmallVec::new(),
            Arrow::OfFrame(FrameVector::Combination(place)) => {
                return smallvec![(self.names.external.len() + self.names.loops.len() + place, 1)];
            }
        };
        let loops = momentum
            .loops
            .terms()
            .map(|(place, factor)| (self.names.external.len() + place, factor));
        momentum.external.terms().chain(loops).collect()
    }

    pub(super) fn name_in_basis(&self, place: usize) -> &str {
        let mut names = self.names.external.iter().chain(&self.names.loops);
        names.nth(place).expect("the place is one of the basis")
    }

    /// The product of two vectors, in which a column may have the coefficient 0.
    pub(super) fn product(&self, one: Arrow, other: Arrow) -> LinearForm {
        let mut sum = LinearForm::new();
        let others = self.coordinates(other);
        for (row, row_factor) in self.coordinates(one) {
            for &(column, factor) in &others {
                let factor = Integer::Small(row_factor * factor);
                for (place, coefficient) in &self.products[row][column] {
                    match sum.iter_mut().find(|(known, _)| known == place) {
                        Some((_, own)) => own.add_product(coefficient, &factor),
                        None => sum.push((*place, coefficient.times(&factor))),
                    }
                }
            }
        }
        sum
    }
}
