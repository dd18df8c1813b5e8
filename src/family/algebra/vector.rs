//! Momenta as vectors of small whole numbers.

use std::num::NonZeroU64;
use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use crate::bits::mix;

pub(super) const PLACES: usize = 8;

/// Eight coefficients from −127 to 127, as the digits of one number with the first on top.
///
/// So a sum is one addition, and the order is that of the first coefficient that differs, which no
/// shift changes. A digit may overflow on the way to a result that fits.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Sum(i64);

impl Sum {
    pub const ZERO: Self = Self(0);

    pub fn unit(index: usize) -> Self {
        Self(1 << (8 * (PLACES - 1 - index)))
    }

    #[inline]
    pub fn digits(self) -> [i8; PLACES] {
        const BIAS: u64 = 0x8080_8080_8080_8080;
        ((self.0 as u64).wrapping_add(BIAS) ^ BIAS).to_be_bytes().map(|byte| byte as i8)
    }

    #[inline]
    pub fn get(self, index: usize) -> i64 {
        self.digits()[index % PLACES].into()
    }

    /// The coefficients that are not zero, with their places.
    #[inline]
    pub fn terms(self) -> impl Iterator<Item = (usize, i64)> {
        let mut left = u64::from_le_bytes(self.digits().map(|digit| digit as u8));
        std::iter::from_fn(move || {
            let index = NonZeroU64::new(left)?.trailing_zeros() as usize / 8;
            let factor = (left >> (8 * index)) as i8;
            left &= !(0xff << (8 * index));
            Some((index, factor.into()))
        })
    }

    /// The place, if it is a [unit](Self::unit).
    #[inline]
    pub fn as_unit(self) -> Option<usize> {
        let index = self.0.leading_zeros() as usize / 8 % PLACES;
        (self == Self::unit(index)).then_some(index)
    }

    /// Whether each coefficient is 0 or ±1.
    #[inline]
    pub(super) fn has_unit_terms(self) -> bool {
        const ONES: i64 = 0x0101_0101_0101_0101;
        (self.0.wrapping_add(ONES) | ONES.wrapping_sub(self.0)) & !(3 * ONES) == 0
    }

    /// The places that have a coefficient.
    pub fn support(self) -> u8 {
        self.terms().map(|(index, _)| 1 << index).sum()
    }

    pub fn abs(self) -> Self {
        Self(self.0.wrapping_abs())
    }

    /// The same coefficients so many places later. The last ones must be zero.
    pub fn moved(self, places: usize) -> Self {
        Self(self.0 >> (8 * places))
    }

    /// With each place replaced by its image.
    #[inline]
    pub fn substituted<T: Copy + Default + Add<Output = T> + Mul<i64, Output = T>>(
        self,
        images: &[T],
    ) -> T {
        images
            .iter()
            .zip(self.digits())
            .fold(T::default(), |sum, (&image, factor)| sum + image * factor.into())
    }
}

impl Add for Sum {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Sum {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Neg for Sum {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}

impl Mul<i64> for Sum {
    type Output = Self;

    fn mul(self, factor: i64) -> Self {
        Self(self.0.wrapping_mul(factor))
    }
}

/// The sum of each subset of some terms, by the bytes of its bit mask.
pub(crate) struct Subsets(Vec<[Sum; 256]>);

impl Subsets {
    pub fn new(terms: &[Sum]) -> Self {
        let table = |terms: &[Sum]| {
            let mut sums = [Sum::ZERO; 256];
            for set in 1..1_usize << terms.len() {
                sums[set] = sums[set & (set - 1)] + terms[set.trailing_zeros() as usize];
            }
            sums
        };
        Self(terms.chunks(8).map(table).collect())
    }

    /// The sum of one subset less that of another.
    #[inline(always)]
    pub fn sum(&self, mut plus: u64, mut minus: u64) -> Sum {
        self.0.iter().fold(Sum::ZERO, |sum, sums| {
            let part = sums[plus as usize % 256] - sums[minus as usize % 256];
            (plus, minus) = (plus >> 8, minus >> 8);
            sum + part
        })
    }
}

/// A momentum, by the loop momenta and the independent external ones.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Vector {
    pub loops: Sum,
    pub external: Sum,
}

impl Vector {
    pub fn of_loops(loops: Sum) -> Self {
        Self { loops, external: Sum::ZERO }
    }

    pub fn of_external(external: Sum) -> Self {
        Self { loops: Sum::ZERO, external }
    }

    /// −1 if the first coefficient is negative, else 1.
    pub fn sign(self) -> i64 {
        if self.as_number() < 0 { -1 } else { 1 }
    }

    /// Its order is that of the momenta, and takes no branch.
    #[inline(always)]
    pub fn as_number(self) -> i128 {
        (i128::from(self.loops.0) << 64) + i128::from(self.external.0)
    }

    pub fn abs(self) -> Self {
        self * self.sign()
    }

    pub fn length(self) -> i64 {
        self.loops.terms().chain(self.external.terms()).map(|(_, factor)| factor.abs()).sum()
    }

    /// With each loop momentum replaced by its image.
    pub fn shifted(self, images: &[Self]) -> Self {
        self.loops.substituted(images) + Self::of_external(self.external)
    }

    /// With each external momentum replaced by its image.
    pub fn crossed(self, images: &[Sum]) -> Self {
        Self { external: self.external.substituted(images), ..self }
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { loops: self.loops + other.loops, external: self.external + other.external }
    }
}

impl Mul<i64> for Vector {
    type Output = Self;

    fn mul(self, factor: i64) -> Self {
        Self { loops: self.loops * factor, external: self.external * factor }
    }
}

/// An index into the sorted squared masses of a process.
pub(crate) type MassId = u16;
pub(crate) const MASSLESS: MassId = 0;
/// Marks the mass of a line that is cut, so that no map takes it to one that is not.
pub(crate) const CUT: MassId = 1 << 15;

/// Its momentum has a loop momentum, and begins with a positive coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Denominator {
    pub momentum: Vector,
    pub mass: MassId,
}

impl Denominator {
    pub fn new(momentum: Vector, mass: MassId) -> Self {
        Self { momentum: momentum.abs(), mass }
    }

    pub fn is_cut(self) -> bool {
        self.mass & CUT != 0
    }

    /// The place of its mass among those of the process.
    pub fn mass_place(self) -> usize {
        (self.mass & !CUT).into()
    }

    /// A hash that is the same on every machine.
    #[inline]
    pub fn scrambled(self) -> u64 {
        let [loops, external] =
            [self.momentum.loops, self.momentum.external].map(|sum| sum.0 as u64);
        mix(mix(loops.swap_bytes() ^ u64::from(self.mass) << 48) ^ external.swap_bytes())
    }
}

/// An index into a list of momenta, and whether that momentum is taken with a minus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Signed(pub u8);

impl Signed {
    pub fn new(index: usize, sign: i64) -> Self {
        Self(2 * index as u8 + u8::from(sign < 0))
    }

    pub fn index(self) -> usize {
        usize::from(self.0 / 2)
    }

    pub fn sign(self) -> i64 {
        1 - 2 * i64::from(self.0 % 2)
    }

    pub fn times(self, sign: i64) -> Self {
        Self(self.0 ^ u8::from(sign < 0))
    }

    /// What it stands for, if the list itself points into another.
    pub fn through(self, list: &[Self]) -> Self {
        Self(list[self.index()].0 ^ self.0 & 1)
    }
}

pub(crate) fn count_cuts<'a>(denominators: impl IntoIterator<Item = &'a Denominator>) -> usize {
    denominators.into_iter().filter(|it| it.is_cut()).count()
}
