//! Turns one term of a Lorentz structure, in a UFO's notation, into products of [`Tensor`]s.

use std::collections::BTreeMap;

use num_traits::One;

use super::formula::Factor;
use super::tensor::{Gamma, Index, Tensor, transpose};
use crate::algebra::{Number, fraction};
use crate::error::{Error, Result};

/// A term of a rule has no more products than this, once its projectors are multiplied out.
const MOST_PRODUCTS: usize = 1 << 12;

/// A sum of products of γ matrices.
type Matrix = Vec<(Number, Vec<Gamma>)>;

/// A product C Γᵀ C in a monomial.
struct ConjugationPair {
    /// The places of the two C, and those of the matrices of Γᵀ from left to right.
    conjugations: [usize; 2],
    between: Vec<usize>,
    /// Its row and its column.
    ends: [i64; 2],
    /// The product is this times C Γᵀ C⁻¹.
    sign: i64,
}

/// Collects the factors of one term. In a UFO an index is the number of a leg, counted from 1, or a
/// negative number if it is summed. The two indices of spin 2 are 1000 and 2000 more than the leg.
pub(crate) struct TermReader<'a> {
    /// Twice the spin of each leg.
    twice_spins: &'a [u32],
    /// `Sigma` is i [γ, γ] over this number.
    sigma_divisor: Option<u8>,
    number: Number,
    tensors: Vec<Tensor>,
    /// How often each Lorentz index has occurred.
    uses: BTreeMap<i64, usize>,
    /// The summed Lorentz indices, in the order in which they have occurred.
    summed: Vec<i64>,
    /// The matrices in spinor space, each with its row and its column.
    matrices: Vec<([i64; 2], Matrix)>,
    /// The row and the column of each charge conjugation matrix C.
    conjugations: Vec<[i64; 2]>,
}

impl<'a> TermReader<'a> {
    pub fn new(twice_spins: &'a [u32], sigma_divisor: Option<u8>) -> Self {
        Self {
            twice_spins,
            sigma_divisor,
            number: Number::one(),
            tensors: Vec::new(),
            uses: BTreeMap::new(),
            summed: Vec::new(),
            matrices: Vec::new(),
            conjugations: Vec::new(),
        }
    }

    fn index(&mut self, label: i64) -> Result<Index> {
        *self.uses.entry(label).or_default() += 1;
        if label < 0 {
            if !self.summed.contains(&label) {
                self.summed.push(label);
            }
            let place = self.summed.iter().position(|&known| known == label).unwrap_or(0);
            let place = u8::try_from(place).map_err(|_| Error::input("it has too many indices"))?;
            return Ok(Index::Summed(place));
        }
        let leg = ((label % 1000) as usize).wrapping_sub(1);
        match (label / 1000, self.twice_spins.get(leg)) {
            (0, Some(2)) | (1, Some(4)) => Ok(Index::Leg(leg as u8)),
            (2, Some(4)) => Ok(Index::Second(leg as u8)),
            _ => Err(Error::input(format!("no leg has the Lorentz index {label}"))),
        }
    }

    fn gamma(&mut self, label: i64) -> Result<Gamma> {
        self.index(label).map(Gamma::Vector)
    }

    fn add_momentum(&mut self, label: i64, leg: i64) -> Result<()> {
        if !(1..=self.twice_spins.len() as i64).contains(&leg) {
            return Err(Error::input(format!("there is no leg {leg}")));
        }
        let index = self.index(label)?;
        self.tensors.push(Tensor::Momentum(leg as u8 - 1, index));
        Ok(())
    }

    /// Multiplies the term by a factor. Any but a tensor is the caller's business, and is passed over.
    pub fn add(&mut self, factor: &Factor) -> Result<()> {
        let Factor::Tensor(name, indices) = factor else { return Ok(()) };
        match (name.as_str(), &indices[..]) {
            ("P", &[label, leg]) => self.add_momentum(label, leg)?,
            ("Metric" | "IdentityL", &[one, other]) => {
                let metric = Tensor::Metric([self.index(one)?, self.index(other)?]);
                self.tensors.push(metric);
            }
            ("Epsilon", &[a, b, c, d]) => {
                let indices = [self.index(a)?, self.index(b)?, self.index(c)?, self.index(d)?];
                self.tensors.push(Tensor::Epsilon(indices));
                self.number *= -Number::i();
            }
            ("C", &[row, column]) => self.conjugations.push([row, column]),
            _ => {
                let matrix = self.matrix(name, indices)?;
                self.matrices.push((factor.spinor_indices().ok_or_else(unpaired)?, matrix));
            }
        }
        Ok(())
    }

    fn matrix(&mut self, name: &str, indices: &[i64]) -> Result<Matrix> {
        let product = |gammas: Vec<Gamma>| vec![(Number::one(), gammas)];
        let projector =
            |sign| vec![(fraction(1, 2), Vec::new()), (fraction(sign, 2), vec![Gamma::Five])];
        Ok(match (name, indices) {
            ("Gamma", &[label, _, _]) => product(vec![self.gamma(label)?]),
            ("PSlash", &[_, _, leg]) => {
                let unused_label = i64::MIN + self.summed.len() as i64;
                self.add_momentum(unused_label, leg)?;
                product(vec![self.gamma(unused_label)?])
            }
            ("Identity", [_, _]) => product(Vec::new()),
            ("Gamma5", [_, _]) => product(vec![Gamma::Five]),
            ("ProjP", [_, _]) => projector(1),
            ("ProjM", [_, _]) => projector(-1),
            ("Sigma", &[one, other, _, _]) => {
                let divisor = self.sigma_divisor.ok_or_else(|| {
                    Error::input("`Sigma` has no agreed normalisation").with_help("give --sigma 2 if it is i/2 times the commutator, as in FeynRules, or --sigma 4, as in MadGraph")
                })?;
                let (one, other) = (self.gamma(one)?, self.gamma(other)?);
                let factor = Number::i() * fraction(1, divisor.into());
                vec![(factor.clone(), vec![one, other]), (-factor, vec![other, one])]
            }
            _ => {
                return Err(Error::input(format!(
                    "there is no rule for `{name}` with {} indices",
                    indices.len()
                )));
            }
        })
    }

    /// Multiplies the term out, with one chain for each of these pairs of fermion legs.
    pub fn finish(mut self, pairs: &[[u8; 2]]) -> Result<Vec<(Number, Vec<Tensor>)>> {
        let open_indices: usize = self.twice_spins.iter().map(|&twice| twice as usize / 2).sum();
        if self.uses.iter().any(|(&label, &uses)| uses != 1 + usize::from(label < 0))
            || self.uses.len() != open_indices + self.summed.len()
        {
            return Err(Error::input(
                "a term does not have each leg's Lorentz index once, and each summed one twice",
            ));
        }
        self.remove_conjugations()?;
        let mut sum = vec![(self.number.clone(), std::mem::take(&mut self.tensors))];
        for &pair in pairs {
            let chain = self.take_chain(pair).ok_or_else(unpaired)?;
            let as_tensor = |(number, gammas)| (number, vec![Tensor::Chain(pair, gammas)]);
            let chain = Vec::from_iter(chain.into_iter().map(as_tensor));
            sum = ordered_product(&sum, &chain).ok_or_else(unpaired)?;
        }
        if self.matrices.is_empty() { Ok(sum) } else { Err(unpaired()) }
    }

    /// Replaces each C Γᵀ C by a product of γ matrices, with Cᵀ = C⁻¹ = −C. The sign and the phase of a
    /// lone C depend on the representation of the γ matrices, which a UFO does not state.
    fn remove_conjugations(&mut self) -> Result<()> {
        while !self.conjugations.is_empty() {
            let mut sides = (0..self.conjugations.len()).flat_map(|first| [(first, 0), (first, 1)]);
            let Some(pair) = sides.find_map(|(first, side)| self.pair_from(first, side)) else {
                return Err(Error::input(
                    "a lone `C` depends on the representation of the γ matrices",
                )
                .with_help("it is read in pairs, as in C(1,-1)*Gamma(3,-2,-1)*C(-2,2)"));
            };
            self.conjugations.remove(pair.conjugations[0].max(pair.conjugations[1]));
            self.conjugations.remove(pair.conjugations[0].min(pair.conjugations[1]));
            self.number *= fraction(pair.sign, 1);
            let [mut at, end] = pair.ends;
            for place in pair.between {
                let (ends, matrix) = &mut self.matrices[place];
                *ends = [at, ends[0]];
                at = ends[1];
                for (number, gammas) in matrix {
                    if transpose(gammas) {
                        *number = -&*number;
                    }
                }
            }
            self.identify([at, end]);
        }
        Ok(())
    }

    /// Multiplies by the unit matrix with these two indices.
    fn identify(&mut self, ends: [i64; 2]) {
        let (summed, other) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        if summed > 0 {
            return self.matrices.push((ends, vec![(Number::one(), Vec::new())]));
        }
        let all = self.matrices.iter_mut().map(|(ends, _)| ends).chain(&mut self.conjugations);
        for index in all.flatten().filter(|index| **index == summed) {
            *index = other;
        }
    }

    /// The pair that begins with this C, if transposed matrices lead from its index `side` to another.
    fn pair_from(&self, first: usize, side: usize) -> Option<ConjugationPair> {
        let mut at = self.conjugations[first][side];
        let mut between = Vec::new();
        while at < 0 && between.len() <= self.matrices.len() {
            let mut others =
                self.conjugations.iter().enumerate().filter(|(place, _)| *place != first);
            if let Some((second, ends)) = others.find(|(_, ends)| ends.contains(&at)) {
                let exit = usize::from(ends[0] == at);
                return Some(ConjugationPair {
                    conjugations: [first, second],
                    between,
                    ends: [self.conjugations[first][1 - side], ends[exit]],
                    sign: if side == exit { -1 } else { 1 },
                });
            }
            let next = self.matrices.iter().position(|(ends, _)| ends[1] == at)?;
            between.push(next);
            at = self.matrices[next].0[0];
        }
        None
    }

    /// Takes the matrices that join a pair of legs, which may be written from the other end.
    fn take_chain(&mut self, pair: [u8; 2]) -> Option<Matrix> {
        let [first, second] = pair.map(|leg| i64::from(leg) + 1);
        let is_transposed = !self.matrices.iter().any(|([row, _], _)| *row == first);
        let (mut at, end) = if is_transposed { (second, first) } else { (first, second) };
        let mut chain: Matrix = vec![(Number::one(), Vec::new())];
        while at != end {
            let next = self.matrices.iter().position(|([row, _], _)| *row == at)?;
            let ([_, column], matrix) = self.matrices.remove(next);
            if column >= 0 && column != end {
                return None;
            }
            chain = ordered_product(&chain, &matrix)?;
            at = column;
        }
        for (number, gammas) in &mut chain {
            if is_transposed && transpose(gammas) {
                *number = -&*number;
            }
        }
        Some(chain)
    }
}

/// The product of two sums whose factors do not commute. `None` if it has too many terms.
fn ordered_product<T: Clone>(
    left: &[(Number, Vec<T>)],
    right: &[(Number, Vec<T>)],
) -> Option<Vec<(Number, Vec<T>)>> {
    if left.len() * right.len() >= MOST_PRODUCTS {
        return None;
    }
    let mut product = Vec::new();
    for (left_number, left_factors) in left {
        for (right_number, right_factors) in right {
            product.push((left_number * right_number, [&left_factors[..], right_factors].concat()));
        }
    }
    Some(product)
}

fn unpaired() -> Error {
    Error::input("its spinor indices do not join the fermions in their pairs")
}
