//! Polynomials in one variable, which may have negative powers, and the series of their reciprocals.

use num_rational::BigRational;

use super::integer::Integer;
use super::polynomial::Coefficient;

/// The coefficients share one denominator, so that a sum or a product looks for few common divisors.
#[derive(Clone, Debug)]
pub(crate) struct Laurent {
    lowest: i32,
    /// From the lowest power up. Neither the first nor the last is 0.
    numerators: Vec<Integer>,
    /// It is positive.
    denominator: Integer,
}

impl Laurent {
    /// The denominator must not be 0.
    pub fn new(lowest: i32, mut numerators: Vec<Integer>, mut denominator: Integer) -> Self {
        if denominator.is_negative() {
            denominator = denominator.negated();
            numerators.iter_mut().for_each(|numerator| *numerator = numerator.negated());
        }
        let mut own = Self { lowest, numerators, denominator };
        own.trim();
        own
    }

    fn trim(&mut self) {
        while self.numerators.last().is_some_and(Integer::is_zero) {
            self.numerators.pop();
        }
        let zeros = self.numerators.iter().take_while(|numerator| numerator.is_zero()).count();
        self.numerators.drain(..zeros);
        self.lowest = if self.numerators.is_empty() { 0 } else { self.lowest + zeros as i32 };
    }

    /// The lowest power that occurs.
    pub fn lowest(&self) -> i32 {
        self.lowest
    }

    /// The highest power that occurs.
    pub fn highest(&self) -> i32 {
        self.lowest + self.numerators.len() as i32 - 1
    }

    /// Each power that occurs, from the lowest up, with its coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (i32, BigRational)> {
        let all = (self.lowest..).zip(&self.numerators).filter(|(_, own)| !own.is_zero());
        all.map(|(power, own)| {
            (power, BigRational::new(own.big().into_owned(), self.denominator.big().into_owned()))
        })
    }

    /// Without the powers above `highest`.
    pub fn truncated(mut self, highest: i32) -> Self {
        self.numerators.truncate((highest - self.lowest + 1).max(0) as usize);
        self.trim();
        self
    }

    /// The product, without the powers above `highest`.
    pub fn times_up_to(&self, other: &Self, highest: i32) -> Self {
        let lowest = self.lowest + other.lowest;
        let whole = (self.numerators.len() + other.numerators.len()).saturating_sub(1);
        let wanted = (i64::from(highest) - i64::from(lowest) + 1).max(0) as usize;
        let mut numerators = vec![Integer::ZERO; whole.min(wanted)];
        for (shift, own) in self.numerators.iter().enumerate().take(numerators.len()) {
            for (sum, theirs) in numerators[shift..].iter_mut().zip(&other.numerators) {
                sum.add_product(own, theirs);
            }
        }
        Self::new(lowest, numerators, self.denominator.times(&other.denominator))
    }

    /// The series of the quotient, up to the power `highest`. The divisor must not vanish.
    pub fn over(&self, divisor: &Self, highest: i32) -> Self {
        let lowest = self.lowest - divisor.lowest;
        let length = (highest - lowest + 1).max(0) as usize;
        let first = &divisor.numerators[0];
        // Each step of the long division divides by the first coefficient, which this makes exact.
        let scale = first.power(length as u32);
        let mut quotient = Vec::<Integer>::with_capacity(length);
        for place in 0..length {
            let mut rest =
                self.numerators.get(place).map_or(Integer::ZERO, |own| own.times(&scale));
            for (earlier, theirs) in quotient.iter().rev().zip(&divisor.numerators[1..]) {
                rest.add_product(&earlier.negated(), theirs);
            }
            quotient.push(rest.over(first));
        }
        let numerators = quotient.iter().map(|own| own.times(&divisor.denominator)).collect();
        Self::new(lowest, numerators, self.denominator.times(&scale)).in_lowest_terms()
    }

    fn in_lowest_terms(mut self) -> Self {
        let common = self.numerators.iter().fold(self.denominator.clone(), |common, own| {
            if own.divided_by(&common).is_some() { common } else { common.gcd(own) }
        });
        for number in self.numerators.iter_mut().chain([&mut self.denominator]) {
            *number = number.over(&common);
        }
        self
    }

    /// With a polynomial in the place of the variable. There must be no negative power.
    pub fn substituted(&self, value: &Self) -> Self {
        let zeros = std::iter::repeat_n(&Integer::ZERO, self.lowest.max(0) as usize);
        let mut sum = Self::whole(0);
        for numerator in self.numerators.iter().rev().chain(zeros) {
            sum = sum.times(value);
            sum.increase(&Self::new(0, vec![numerator.clone()], Integer::ONE));
        }
        sum.denominator = sum.denominator.times(&self.denominator);
        sum
    }
}

impl Coefficient for Laurent {
    fn whole(value: i64) -> Self {
        Self::new(0, vec![Integer::Small(value)], Integer::ONE)
    }

    fn vanishes(&self) -> bool {
        self.numerators.is_empty()
    }

    fn increase(&mut self, other: &Self) {
        if self.vanishes() {
            return self.clone_from(other);
        }
        let multiple = self.denominator.divided_by(&other.denominator).unwrap_or_else(|| {
            let common = self.denominator.gcd(&other.denominator);
            let (multiple, growth) =
                (self.denominator.over(&common), other.denominator.over(&common));
            for number in self.numerators.iter_mut().chain([&mut self.denominator]) {
                *number = number.times(&growth);
            }
            multiple
        });
        if other.lowest < self.lowest {
            let zeros = std::iter::repeat_n(Integer::ZERO, (self.lowest - other.lowest) as usize);
            self.numerators.splice(..0, zeros);
            self.lowest = other.lowest;
        }
        let start = (other.lowest - self.lowest) as usize;
        let length = self.numerators.len().max(start + other.numerators.len());
        self.numerators.resize(length, Integer::ZERO);
        for (sum, theirs) in self.numerators[start..].iter_mut().zip(&other.numerators) {
            sum.add_product(theirs, &multiple);
        }
        self.trim();
    }

    fn times(&self, other: &Self) -> Self {
        self.times_up_to(other, i32::MAX)
    }

    fn negated(&self) -> Self {
        self.times(&Self::whole(-1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quotient_times_its_divisor_is_the_dividend_up_to_the_wanted_power() {
        for seed in 0..300 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut random = || {
                let mut numerators = Vec::from_iter((0..rng.usize(..5)).map(|_| rng.i64(-9..10)));
                numerators.push(rng.i64(1..1 << 40));
                let numerators = numerators.into_iter().map(Integer::Small).collect();
                Laurent::new(rng.i32(-3..3), numerators, Integer::Small(-rng.i64(1..50)))
            };
            let (dividend, divisor) = (random(), random());
            let highest = 6 + divisor.lowest();
            let mut rest = dividend.over(&divisor, 6).times(&divisor);
            rest.increase(&dividend.negated());
            assert!(rest.truncated(highest).vanishes(), "seed {seed}");
        }
    }

    #[test]
    fn a_substitution_is_multiplied_out() {
        let of = |lowest, numerators: &[i64], denominator| {
            let numerators = numerators.iter().copied().map(Integer::Small).collect();
            Laurent::new(lowest, numerators, Integer::Small(denominator))
        };
        // D (D − 3) / 2 at D = 4 − 2ε.
        let found = of(1, &[-3, 1], 2).substituted(&of(0, &[4, -2], 1));
        assert!(found.terms().eq(of(0, &[2, -5, 2], 1).terms()));
    }
}
