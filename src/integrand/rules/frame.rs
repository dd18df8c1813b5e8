//! Four vectors that span the legs' space-time, while the loops are in D dimensions.
//!
//! The first are the independent external momenta. The others are *normals*: they are orthogonal to
//! those momenta and to each other, and have the square −1. Polarisations, spinors and the γ₅ of an open
//! line are all expressed by this frame. An integral does not change if the normals are rotated in the
//! whole transverse space, so their products with loop momenta are replaced by their averages.

use super::scalar::{Scalar, Symbol};
use crate::algebra::{adjugate, determinant};
use crate::family::{Kinematics, Polynomial, Sum};

/// A vector of the legs' space-time that is no sum of momenta with whole coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameVector {
    Normal(usize),
    /// The one at this place among the frame's [combinations](Frame::combinations).
    Combination(usize),
}

#[derive(Clone)]
pub(crate) struct Frame {
    /// How many of its vectors are momenta.
    pub momenta: usize,
    /// The determinant of the products of those momenta.
    pub gram: Polynomial,
    /// The inverse of the matrix of those products, times its determinant.
    pub adjugate: Vec<Vec<Polynomial>>,
    /// The vectors that projectors use, each as its coefficients of the momenta.
    pub combinations: Vec<Vec<Polynomial>>,
}

/// The products of each two of these momenta.
pub(crate) fn gram_matrix(momenta: &[Sum], kinematics: &Kinematics) -> Vec<Vec<Polynomial>> {
    let row = |&one: &Sum| momenta.iter().map(|&other| kinematics.product(one, other)).collect();
    momenta.iter().map(row).collect()
}

impl Frame {
    /// `None` if the Gram determinant vanishes.
    pub fn new(kinematics: &Kinematics) -> Option<Self> {
        let momenta = kinematics.independent.len().min(4);
        let matrix = gram_matrix(&Vec::from_iter((0..momenta).map(Sum::unit)), kinematics);
        let gram = Some(determinant(&matrix)).filter(|gram| !gram.is_zero())?;
        Some(Self { momenta, gram, adjugate: adjugate(&matrix), combinations: Vec::new() })
    }

    pub fn normals(&self) -> usize {
        4 - self.momenta
    }

    /// The square of [`Symbol::Volume`].
    pub fn squared_volume(&self) -> Polynomial {
        if self.normals() % 2 == 1 { -&self.gram } else { self.gram.clone() }
    }

    /// An ε tensor is this times the determinant of its arguments' products with the frame.
    pub fn inverse_volume(&self) -> Scalar {
        Scalar::atom(Symbol::Volume) * Scalar::over(&self.squared_volume())
    }
}
