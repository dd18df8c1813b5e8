//! Products of Lorentz tensors and γ matrices, in a form in which equal ones can be recognised.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::One;

use super::expansion::Number;
use crate::error::{Error, Result};
use crate::format::text::joined;
use crate::model::is_odd;

/// Legs count from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Index {
    Leg(u8),
    /// The other index of spin 2.
    Second(u8),
    Summed(u8),
}

/// `None` is γ₅.
type Gammas = Vec<Option<Index>>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tensor {
    /// From the leg of its row to that of its column.
    Chain([u8; 2], Gammas),
    /// Of the momentum that leaves by the leg.
    Momentum(u8, Index),
    Metric([Index; 2]),
    /// FORM's `e_`.
    Epsilon([Index; 4]),
}

/// How a vertex sits in a graph.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Seat {
    /// For each leg, its place among the node's ends.
    pub places: Vec<u8>,
    /// The barred legs, as bits, by which the flow enters. Their chains are C Γᵀ C⁻¹.
    pub turned: u32,
    /// The barred legs whose lines are closed.
    pub closed: u32,
}

/// C Γᵀ C⁻¹. Returns whether the sign changes.
fn turn(gammas: &mut Gammas) -> bool {
    gammas.reverse();
    gammas.iter().flatten().count() % 2 == 1
}

/// Takes γ₅ to the end. Returns whether the sign changes.
fn anticommute(gammas: &mut Gammas) -> bool {
    let fives = Vec::from_iter((0..gammas.len()).filter(|&place| gammas[place].is_none()));
    let passed: usize = fives.iter().map(|&place| gammas[place..].iter().flatten().count()).sum();
    gammas.retain(Option::is_some);
    gammas.extend((fives.len() % 2 == 1).then_some(None));
    passed % 2 == 1
}

impl Tensor {
    fn indices(&mut self) -> Vec<&mut Index> {
        match self {
            Self::Chain(_, gammas) => gammas.iter_mut().flatten().collect(),
            Self::Momentum(_, index) => vec![index],
            Self::Metric(all) => all.iter_mut().collect(),
            Self::Epsilon(all) => all.iter_mut().collect(),
        }
    }

    /// Sorts its indices where it may. Returns whether the sign changes.
    fn sort(&mut self) -> bool {
        match self {
            Self::Metric(all) => all.sort(),
            Self::Epsilon(all) => {
                let is_negative = is_odd(all);
                all.sort();
                return is_negative;
            }
            _ => {}
        }
        false
    }

    /// For the procedure of a vertex, whose arguments are named after the legs.
    pub fn text(&self) -> String {
        let index = |index: &Index| match index {
            Index::Leg(leg) => format!("lor`L{}'", leg + 1),
            Index::Second(leg) => format!("lorb`L{}'", leg + 1),
            Index::Summed(number) => format!("lor`V'x{number}"),
        };
        match self {
            Self::Chain([row, column], gammas) => {
                let gammas = gammas.iter().map(|it| it.as_ref().map_or("g5".to_owned(), index));
                let ends = [row, column].map(|leg| format!("spin`L{}'", leg + 1));
                format!("chain({})", joined(ends.into_iter().chain(gammas), ","))
            }
            Self::Momentum(leg, own) => format!("fgP({},`Q{}')", index(own), leg + 1),
            Self::Metric(all) => format!("d_({})", joined(all.iter().map(index), ",")),
            Self::Epsilon(all) => format!("e_({})", joined(all.iter().map(index), ",")),
        }
    }
}

/// Rewrites a product for its seat, and returns whether its sign changes. Equal results are equal
/// products, but summed indices may hide that two are.
pub(super) fn seat(product: &mut [Tensor], seat: &Seat) -> bool {
    let (place, mut is_negative) = (|leg: &mut u8| *leg = seat.places[usize::from(*leg)], false);
    for tensor in product.iter_mut() {
        for index in tensor.indices() {
            if let Index::Leg(leg) | Index::Second(leg) = index {
                place(leg);
            }
        }
        match tensor {
            Tensor::Chain(ends, gammas) => {
                let [is_turned, is_closed] =
                    [seat.turned, seat.closed].map(|it| it >> ends[0] & 1 == 1);
                if is_turned {
                    ends.reverse();
                    is_negative ^= turn(gammas);
                }
                // Then an axial vertex is γ γ₅ in either direction of a loop. An open chain needs a scheme.
                is_negative ^= is_closed && anticommute(gammas);
                ends.iter_mut().for_each(place);
            }
            Tensor::Momentum(leg, _) => place(leg),
            _ => {}
        }
        is_negative ^= tensor.sort();
    }
    product.sort();
    let mut seen = Vec::new();
    for index in product.iter_mut().flat_map(Tensor::indices) {
        if let Index::Summed(number) = index {
            seen.extend((!seen.contains(number)).then_some(*number));
            *number = seen.iter().position(|it| it == number).unwrap_or(0) as u8;
        }
    }
    product.iter_mut().for_each(|tensor| is_negative ^= tensor.sort());
    product.sort();
    is_negative
}

/// The number of its summed indices.
pub(super) fn summed(product: &[Tensor]) -> usize {
    let mut product = product.to_vec();
    let all = product.iter_mut().flat_map(Tensor::indices);
    all.filter(|it| matches!(it, Index::Summed(_))).count() / 2
}

/// A sum of products of γ matrices.
type Matrix = Vec<(Number, Gammas)>;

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

/// Reads one monomial of a UFO's Lorentz structure.
pub(super) struct Reader {
    number: Number,
    tensors: Vec<Tensor>,
    spins: Vec<u32>,
    /// How often each Lorentz index occurs, and the summed ones in their order.
    uses: BTreeMap<i64, usize>,
    summed: Vec<i64>,
    /// Each with its row and its column.
    matrices: Vec<([i64; 2], Matrix)>,
    /// The row and the column of each charge conjugation matrix C.
    conjugations: Vec<[i64; 2]>,
}

fn real(top: i64, bottom: i64) -> Number {
    BigRational::new(top.into(), bottom.into()).into()
}

impl Reader {
    /// `spins` has twice that of each leg.
    pub fn new(spins: Vec<u32>) -> Self {
        let (tensors, uses, summed, matrices, conjugations) = Default::default();
        Self { number: Number::one(), tensors, spins, uses, summed, matrices, conjugations }
    }

    fn index(&mut self, label: i64) -> Result<Index> {
        *self.uses.entry(label).or_default() += 1;
        if label < 0 {
            self.summed.extend((!self.summed.contains(&label)).then_some(label));
            let place = self.summed.iter().position(|&it| it == label).unwrap_or(0);
            let place = u8::try_from(place).map_err(|_| Error::input("it has too many indices"))?;
            return Ok(Index::Summed(place));
        }
        let leg = ((label % 1000) as usize).wrapping_sub(1);
        match (label / 1000, self.spins.get(leg)) {
            (0, Some(2)) | (1, Some(4)) => Ok(Index::Leg(leg as u8)),
            (2, Some(4)) => Ok(Index::Second(leg as u8)),
            _ => Err(Error::input(format!("no leg has the Lorentz index {label}"))),
        }
    }

    fn momentum(&mut self, label: i64, leg: i64) -> Result<()> {
        if !(1..=self.spins.len() as i64).contains(&leg) {
            return Err(Error::input(format!("there is no leg {leg}")));
        }
        let index = self.index(label)?;
        self.tensors.push(Tensor::Momentum(leg as u8 - 1, index));
        Ok(())
    }

    pub fn add(&mut self, name: &str, indices: &[i64], sigma: Option<u8>) -> Result<()> {
        let only = |gammas: Gammas| vec![(Number::one(), gammas)];
        let projector = |sign| vec![(real(1, 2), Vec::new()), (real(sign, 2), vec![None])];
        let (ends, matrix) = match (name, indices) {
            ("P", &[label, leg]) => return self.momentum(label, leg),
            ("Metric" | "IdentityL", &[one, other]) => {
                let tensor = Tensor::Metric([self.index(one)?, self.index(other)?]);
                self.tensors.push(tensor);
                return Ok(());
            }
            ("Epsilon", &[a, b, c, d]) => {
                let all = [self.index(a)?, self.index(b)?, self.index(c)?, self.index(d)?];
                self.tensors.push(Tensor::Epsilon(all));
                self.number = -Number::i() * &self.number;
                return Ok(());
            }
            ("C", &[row, column]) => {
                self.conjugations.push([row, column]);
                return Ok(());
            }
            ("Gamma", &[label, row, column]) => {
                ([row, column], only(vec![Some(self.index(label)?)]))
            }
            ("PSlash", &[row, column, leg]) => {
                let fresh = i64::MIN + self.summed.len() as i64;
                self.momentum(fresh, leg)?;
                ([row, column], only(vec![Some(self.index(fresh)?)]))
            }
            ("Identity", &[row, column]) => ([row, column], only(Vec::new())),
            ("Gamma5", &[row, column]) => ([row, column], only(vec![None])),
            ("ProjP", &[row, column]) => ([row, column], projector(1)),
            ("ProjM", &[row, column]) => ([row, column], projector(-1)),
            ("Sigma", &[one, other, row, column]) => {
                let divisor = sigma.ok_or_else(|| {
                    Error::input("`Sigma` has no agreed normalisation").with_help("give --sigma 2 if it is i/2 times the commutator, as in FeynRules, or --sigma 4, as in MadGraph")
                })?;
                let (one, other) = (Some(self.index(one)?), Some(self.index(other)?));
                let factor = Number::i() * real(1, divisor.into());
                (
                    [row, column],
                    vec![(factor.clone(), vec![one, other]), (-factor, vec![other, one])],
                )
            }
            _ => {
                return Err(Error::input(format!(
                    "there is no rule for `{name}` with {} indices",
                    indices.len()
                )));
            }
        };
        self.matrices.push((ends, matrix));
        Ok(())
    }

    /// Multiplies it out, with one chain for each pair of fermions.
    pub fn finish(mut self, pairs: &[[u8; 2]]) -> Result<Vec<(Number, Vec<Tensor>)>> {
        let open = self.spins.iter().map(|&twice| twice as usize / 2).sum::<usize>();
        if self.uses.iter().any(|(&label, &uses)| uses != 1 + usize::from(label < 0))
            || self.uses.len() != open + self.summed.len()
        {
            return Err(Error::input(
                "a term does not have each leg's Lorentz index once, and each summed one twice",
            ));
        }
        self.remove_conjugations()?;
        let mut sum = vec![(self.number.clone(), std::mem::take(&mut self.tensors))];
        for &pair in pairs {
            let chain = self.chain(pair).filter(|it| it.len() * sum.len() < 1 << 12);
            let chain = chain.ok_or_else(unpaired)?;
            let times = |(number, tensors): &(Number, Vec<Tensor>),
                         (factor, gammas): &(Number, Gammas)| {
                (number * factor, [&tensors[..], &[Tensor::Chain(pair, gammas.clone())]].concat())
            };
            sum = sum.iter().flat_map(|one| chain.iter().map(|other| times(one, other))).collect();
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
            self.number *= real(pair.sign, 1);
            let [mut at, end] = pair.ends;
            for place in pair.between {
                let (ends, matrix) = &mut self.matrices[place];
                *ends = [at, ends[0]];
                at = ends[1];
                for (number, gammas) in matrix {
                    if turn(gammas) {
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

    /// Takes the matrices that join a pair. They may be written the other way round.
    fn chain(&mut self, pair: [u8; 2]) -> Option<Matrix> {
        let [first, second] = pair.map(|leg| i64::from(leg) + 1);
        let is_turned = !self.matrices.iter().any(|it| it.0[0] == first);
        let (mut at, end) = if is_turned { (second, first) } else { (first, second) };
        let mut chain: Matrix = vec![(Number::one(), Vec::new())];
        while at != end {
            let next = self.matrices.iter().position(|it| it.0[0] == at)?;
            let ([_, column], matrix) = self.matrices.remove(next);
            let times = |one: &(Number, Gammas), other: &(Number, Gammas)| {
                (&one.0 * &other.0, [&one.1[..], &other.1].concat())
            };
            chain =
                chain.iter().flat_map(|one| matrix.iter().map(move |it| times(one, it))).collect();
            at = Some(column).filter(|&it| (it < 0 || it == end) && chain.len() < 1 << 10)?;
        }
        for (number, gammas) in &mut chain {
            if is_turned && turn(gammas) {
                *number = -&*number;
            }
        }
        Some(chain)
    }
}

fn unpaired() -> Error {
    Error::input("its spinor indices do not join the fermions in their pairs")
}
