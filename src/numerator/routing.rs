//! The scalar products of all momenta, in terms of one family's denominators under one crossing.

use std::sync::Arc;

use num_rational::BigRational;
use smallvec::{SmallVec, smallvec};

use crate::algebra::{Coefficient, Integer};
use crate::family::{self, Crossing, Family, Kinematics, Names, Sum, Vector};
use crate::integrand::Scalar;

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
    /// The product of each two momenta of the basis, which has the external ones first.
    products: Vec<Vec<LinearForm>>,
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

impl Routing {
    pub fn of_tree(kinematics: &Kinematics) -> Self {
        Self::new(0, kinematics.names(Vec::new()).into(), &external_products(kinematics))
    }

    /// `values` are the family's [products](Family::products), which do not depend on the crossing.
    pub fn of_family(
        family: &Family,
        values: &[family::Polynomial],
        crossing: &Crossing,
        kinematics: &Kinematics,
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
        Self::new(family.propagators.len(), family.names.clone(), &products)
    }

    fn new(denominators: usize, names: Arc<Names>, products: &[Vec<family::Polynomial>]) -> Self {
        let mut column_names = Vec::new();
        let mut scale = Integer::ONE;
        for (monomial, factor) in products.iter().flatten().flat_map(family::Polynomial::terms) {
            scale = scale.lcm(&factor.denom().clone().into());
            if !column_names.contains(monomial) {
                column_names.push(monomial.clone());
            }
        }
        let mut routing = Self {
            denominators,
            names,
            variables: Vec::new(),
            columns: Vec::new(),
            column_names: column_names.clone(),
            scale,
            products: Vec::new(),
        };
        routing.columns = column_names.iter().map(|names| routing.column(names)).collect();
        let form = |value| routing.linear_form(value).expect("the columns were made for these");
        routing.products = products.iter().map(|row| row.iter().map(form).collect()).collect();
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
            let place = self.column_names.iter().position(|known| known == names)?;
            let scale = self.scale.power(names.len().max(1) as u32);
            let scaled = Integer::from(factor.numer().clone()).times(&scale);
            Some((place, scaled.divided_by(&factor.denom().clone().into())?))
        };
        value.terms().map(term).collect()
    }

    /// A momentum's coefficients that are not 0, by their places in the basis.
    pub(super) fn coordinates(&self, momentum: Vector) -> SmallVec<[(usize, i64); 8]> {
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

    /// The coefficient of each column in the product of two momenta.
    pub(super) fn product(&self, one: Vector, other: Vector) -> SmallVec<[Integer; 24]> {
        let mut sum = SmallVec::<[Integer; 24]>::from_elem(Integer::ZERO, self.columns.len());
        let others = self.coordinates(other);
        for (row, row_factor) in self.coordinates(one) {
            for &(column, factor) in &others {
                let factor = Integer::Small(row_factor * factor);
                for (place, coefficient) in &self.products[row][column] {
                    sum[*place].add_product(coefficient, &factor);
                }
            }
        }
        sum
    }
}
