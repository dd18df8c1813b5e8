//! Monomials as fields of bits, and coefficients as words. The narrowest that cannot overflow are used.

use std::hash::Hash;

use crate::algebra::Integer;

pub(super) const WORDS: usize = 8;

/// The powers of all variables. No field lies across two words.
type Words = [u64; WORDS];

/// The first words of a monomial. Multiplying two monomials adds them.
pub(crate) trait Key: Copy + Default + Eq + Hash {
    fn from_words(words: &Words) -> Self;
    fn word(self, place: usize) -> u64;
    fn plus(self, other: Self) -> Self;
    fn masked(self, mask: Self) -> Self;
    /// Whether it is neither 0 nor the other key. This takes no branch.
    fn is_third_to(self, other: Self) -> bool;
    /// A linear hash, whose highest bits depend on all others.
    fn scrambled(self) -> u64;
}

impl<const N: usize> Key for [u64; N]
where
    Self: Default,
{
    fn from_words(words: &Words) -> Self {
        std::array::from_fn(|place| words[place])
    }

    fn word(self, place: usize) -> u64 {
        self[place]
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let mut sum = self;
        for place in 0..N {
            sum[place] = self[place].wrapping_add(other[place]);
        }
        sum
    }

    #[inline(always)]
    fn masked(self, mask: Self) -> Self {
        std::array::from_fn(|place| self[place] & mask[place])
    }

    #[inline(always)]
    fn is_third_to(self, other: Self) -> bool {
        let difference = (0..N).fold(0, |bits, place| bits | (self[place] ^ other[place]));
        // A key is odd or 0. The compiler would turn any plainer test into two branches.
        difference.wrapping_mul(self[0]) != 0
    }

    #[inline(always)]
    fn scrambled(self) -> u64 {
        self.iter()
            .fold(0, |hash: u64, word| hash.wrapping_add(*word).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }
}

/// A coefficient. Words wrap round, which does no harm as long as the final coefficients fit.
pub(crate) trait Word: Clone {
    const ZERO: Self;

    fn from_integer(value: &Integer) -> Self;
    fn to_integer(&self) -> Integer;
    fn vanishes(&self) -> bool;
    fn product(&self, other: &Self) -> Self;
    fn increase(&mut self, one: &Self, other: &Self);
}

macro_rules! wrapping_word {
    ($word:ty) => {
        impl Word for $word {
            const ZERO: Self = 0;

            fn from_integer(value: &Integer) -> Self {
                match value {
                    &Integer::Small(small) => small as Self,
                    Integer::Big(big) => {
                        let mut digits = big.iter_u64_digits().map(u128::from);
                        let size = digits.next().unwrap_or(0) | digits.next().unwrap_or(0) << 64;
                        if value.is_negative() {
                            (size as Self).wrapping_neg()
                        } else {
                            size as Self
                        }
                    }
                }
            }

            fn to_integer(&self) -> Integer {
                i128::from(*self).into()
            }

            #[inline(always)]
            fn vanishes(&self) -> bool {
                *self == 0
            }

            #[inline(always)]
            fn product(&self, other: &Self) -> Self {
                self.wrapping_mul(*other)
            }

            #[inline(always)]
            fn increase(&mut self, one: &Self, other: &Self) {
                *self = self.wrapping_add(one.wrapping_mul(*other));
            }
        }
    };
}

wrapping_word!(i64);
wrapping_word!(i128);

impl Word for Integer {
    const ZERO: Self = Self::ZERO;

    fn from_integer(value: &Integer) -> Self {
        value.clone()
    }

    fn to_integer(&self) -> Integer {
        self.clone()
    }

    fn vanishes(&self) -> bool {
        self.is_zero()
    }

    fn product(&self, other: &Self) -> Self {
        self.times(other)
    }

    fn increase(&mut self, one: &Self, other: &Self) {
        self.add_product(one, other);
    }
}

/// Where one variable's power is kept.
#[derive(Clone, Copy)]
pub(super) struct Field {
    word: usize,
    shift: u32,
    width: u32,
    /// What is added to the power, so that the field is never negative.
    bias: u16,
}

impl Field {
    pub fn power(self, key: impl Key) -> i16 {
        (key.word(self.word) >> self.shift & ((1 << self.width) - 1)) as i16 - self.bias as i16
    }
}

pub(super) struct Layout {
    pub fields: Vec<Field>,
    pub words: usize,
}

impl Layout {
    /// `ranges` has, for each variable, how far below 0 and how far above it the power can be.
    pub fn new(ranges: impl Iterator<Item = (u16, u16)>) -> Self {
        let (mut word, mut shift) = (0, 1);
        let mut fields = Vec::new();
        for (below, above) in ranges {
            let width = u16::BITS - (below + above).leading_zeros();
            if shift + width > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.push(Field { word, shift: shift % u64::BITS, width, bias: below });
            shift += width;
        }
        Self { fields, words: word + 1 }
    }

    fn pack<K: Key>(&self, amounts: impl Iterator<Item = (usize, i64)>) -> K {
        let mut words = [0_u64; WORDS];
        for (variable, amount) in amounts {
            let Field { word, shift, .. } = self.fields[variable];
            words[word] = words[word].wrapping_add((amount as u64) << shift);
        }
        K::from_words(&words)
    }

    /// The monomial 1. The lowest bit is set in every monomial, so that a key of 0 can stand for none.
    pub fn one<K: Key>(&self) -> K {
        let mut mark = [0; WORDS];
        mark[0] = 1;
        K::from_words(&mark)
            .plus(self.pack(self.fields.iter().map(|field| field.bias.into()).enumerate()))
    }

    /// What multiplying by these powers adds to a monomial.
    pub fn step<K: Key>(&self, powers: &[(u16, i8)]) -> K {
        self.pack(powers.iter().map(|&(variable, power)| (variable.into(), power.into())))
    }

    /// The bits of these variables.
    pub fn mask<K: Key>(&self, variables: std::ops::Range<usize>) -> K {
        self.pack(variables.map(|variable| (variable, (1 << self.fields[variable].width) - 1)))
    }
}
