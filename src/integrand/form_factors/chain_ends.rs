//! The two legs of a chain of γ matrices, with what their spinors give to a projector.

use crate::algebra::signed_orders;
use crate::error::Result;
use crate::family::{Sum, Vector};
use crate::integrand::rules::{
    Factor, Label, Legs, Mass, Structure, Symbols, chain, rational, slash_plus_mass,
};
use crate::model::rules::{Gamma, Index};

/// One end of the chain.
pub(super) struct Fermion {
    pub leg: usize,
    /// The momentum along the chain, from the column to the row.
    pub momentum: Sum,
    pub mass: Mass,
    pub is_on_shell: bool,
}

pub(super) struct ChainEnds {
    pub row: Fermion,
    pub column: Fermion,
    /// The sign by which the sums over both legs' spins differ from the two factors q̸ + m.
    pub sign_of_spin_sums: i64,
}

/// The antisymmetrised product of the matrices with these indices, as its orders with their weights.
pub(super) fn antisymmetrised(indices: &[Index]) -> Vec<(Vec<Gamma>, Structure)> {
    let orders = signed_orders(&Vec::from_iter(indices.iter().copied().map(Gamma::Vector)));
    let count = orders.len() as i64;
    orders.into_iter().map(|(order, sign)| (order, rational(sign, count))).collect()
}

impl Fermion {
    fn new(leg: usize, sign: i64, legs: &Legs, symbols: &mut Symbols) -> Result<Self> {
        Ok(Self {
            leg,
            momentum: legs.momenta[leg].external * sign,
            mass: symbols.mass(symbols.process.incoming(leg))?,
            is_on_shell: legs.are_on_shell[leg],
        })
    }

    fn is_massless_on_shell(&self) -> bool {
        self.is_on_shell && self.mass.square.is_zero()
    }

    fn factor(&self, labels: [Label; 2]) -> Factor {
        let structure = if self.is_on_shell {
            slash_plus_mass([0, 1], 0, &self.mass.value)
        } else {
            chain([0, 1], &[])
        };
        Factor::new(structure, labels.into(), vec![Vector::of_external(self.momentum)])
    }
}

impl ChainEnds {
    pub fn new([row, column]: [usize; 2], legs: &Legs, symbols: &mut Symbols) -> Result<Self> {
        let initial = symbols.process.request.initial;
        Ok(Self {
            row: Fermion::new(row, -1, legs, symbols)?,
            column: Fermion::new(column, 1, legs, symbols)?,
            sign_of_spin_sums: if (row < initial) == (column < initial) { -1 } else { 1 },
        })
    }

    /// The row's leg and the column's, as a chain has them.
    pub fn legs(&self) -> [u8; 2] {
        [self.row.leg as u8, self.column.leg as u8]
    }

    pub fn are_on_shell(&self) -> bool {
        self.row.is_on_shell && self.column.is_on_shell
    }

    pub fn are_massless_on_shell(&self) -> bool {
        self.row.is_massless_on_shell() && self.column.is_massless_on_shell()
    }

    /// A projector's three factors, from the column's leg to the row's. The middle one has no labels yet.
    pub fn around(&self, mut middle: Factor) -> Vec<Factor> {
        let [row, column] = [self.row.leg, self.column.leg];
        middle.labels = vec![Label::Conjugate(column), Label::Conjugate(row)];
        vec![
            self.column.factor([Label::Leg(column), Label::Conjugate(column)]),
            middle,
            self.row.factor([Label::Conjugate(row), Label::Leg(row)]),
        ]
    }
}
