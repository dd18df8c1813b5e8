//! One colour tensor of a vertex, from its text in a UFO's syntax.

use num_rational::Ratio;
use num_traits::{CheckedDiv, CheckedMul};

use super::network::{Index, Kind, Network, Port};
use crate::error::{Error, Result};
use crate::syntax::expression::{self, Formula};
use crate::syntax::unknown;

const NAMES: [&str; 10] =
    ["Identity", "T", "Tr", "f", "d", "Epsilon", "EpsilonBar", "K6", "K6Bar", "T6"];

/// The number in front of a tensor.
pub(super) type Scale = Ratio<i64>;

/// Where the index of a vertex's leg leads.
#[derive(Clone, Copy)]
pub(super) enum Inside {
    Singlet,
    Port(Port),
    /// Straight to another leg.
    Leg(u8),
}

pub(super) struct Tensor {
    pub scale: Scale,
    pub kinds: Vec<Kind>,
    pub summed: Vec<[Port; 2]>,
    pub legs: Vec<Inside>,
}

/// An index as it is written: a leg from 1, or a negative number if it is summed.
type Label = i64;

/// Labels that no text can have begin here.
const FRESH: Label = 1 << 30;

/// The numerator and the denominator of a tensor's number are below this.
const MOST_SCALE: i64 = 1 << 20;

struct Reader {
    scale: Scale,
    network: Network,
    uses: Vec<(Label, Index, Inside)>,
    identities: Vec<[Label; 2]>,
    fresh: Label,
}

impl Tensor {
    /// `legs` are the indices of the vertex's legs.
    pub fn parse(text: &str, legs: &[Option<Index>]) -> Result<Self> {
        let mut reader = Reader {
            scale: 1.into(),
            network: Network::default(),
            uses: Vec::new(),
            identities: Vec::new(),
            fresh: FRESH,
        };
        reader.product(&expression::parse(text).map_err(Error::input)?)?;
        reader.finish(legs)
    }

    /// Whether it has no loop, and is all of one piece.
    pub fn is_tree(&self) -> bool {
        let mut piece: Vec<usize> = (0..self.kinds.len()).collect();
        for link in &self.summed {
            let [one, other] = link.map(|port| piece[usize::from(port / 4)]);
            piece.iter_mut().filter(|it| **it == one).for_each(|it| *it = other);
        }
        self.kinds.len() + 2 == self.legs.len()
            && piece.iter().all(|&it| it == piece[0])
            && self.legs.iter().all(|leg| matches!(leg, Inside::Port(_)) || self.kinds.is_empty())
    }
}

impl Reader {
    fn rescale(&mut self, scale: Option<Scale>) -> Result<()> {
        let scale = scale
            .filter(|it| (1..MOST_SCALE).contains(&it.numer().abs()) && *it.denom() < MOST_SCALE);
        self.scale = scale.ok_or_else(|| Error::input("its number is 0, or too large"))?;
        Ok(())
    }

    fn product(&mut self, formula: &Formula) -> Result<()> {
        let malformed = || {
            Error::input(
                "it is no product of tensors and whole numbers; each term of a sum is a tensor of its own",
            )
        };
        if let Some(number) = formula.whole_number() {
            return self.rescale(self.scale.checked_mul(&number.into()));
        }
        match formula {
            Formula::Negative(inner) => {
                self.scale = -self.scale;
                self.product(inner)
            }
            Formula::Chain(first, rest) => {
                self.product(first)?;
                for (operator, factor) in rest {
                    match (*operator, factor.whole_number()) {
                        ("*", _) => self.product(factor)?,
                        ("/", Some(number)) => {
                            self.rescale(self.scale.checked_div(&number.into()))?
                        }
                        _ => return Err(malformed()),
                    }
                }
                Ok(())
            }
            Formula::Call(function, arguments) => {
                let Formula::Name(name) = **function else { return Err(malformed()) };
                let labels: Option<Vec<Label>> =
                    arguments.iter().map(Formula::whole_number).collect();
                self.tensor(
                    name,
                    &labels.ok_or_else(|| Error::input("an index must be a whole number"))?,
                )
            }
            _ => Err(malformed()),
        }
    }

    fn tensor(&mut self, name: &str, labels: &[Label]) -> Result<()> {
        match (name, labels) {
            ("Identity" | "T" | "T6", &[one, other]) => self.identities.push([one, other]),
            ("T", &[ref octets @ .., first, last]) => self.chain(octets, first, last)?,
            ("Tr", [_, ..]) => {
                let around = self.fresh();
                self.chain(labels, around, around)?;
            }
            ("f", &[a, b, c]) => self.add(Kind::F, [a, b, c])?,
            ("d", &[a, b, c]) => self.add(Kind::D, [a, b, c])?,
            ("Epsilon", &[i, j, k]) => self.add(Kind::Epsilon, [i, j, k])?,
            ("EpsilonBar", &[i, j, k]) => self.add(Kind::EpsilonBar, [i, j, k])?,
            ("K6", &[m, i, j]) => self.add(Kind::K6, [m, i, j])?,
            ("K6Bar", &[m, i, j]) => self.add(Kind::K6Bar, [m, i, j])?,
            // The generator acts on either of a sextet's two triplets.
            ("T6", &[a, m, n]) => {
                let [i, j, k] = [(); 3].map(|()| self.fresh());
                self.rescale(Some(self.scale * 2))?;
                self.add(Kind::K6, [m, i, j])?;
                self.add(Kind::T, [a, j, k])?;
                self.add(Kind::K6Bar, [n, k, i])?;
            }
            _ if NAMES.contains(&name) => {
                return Err(Error::input(format!("`{name}` cannot have {} indices", labels.len())));
            }
            _ => return Err(unknown("colour tensor", name, NAMES)),
        }
        Ok(())
    }

    fn fresh(&mut self) -> Label {
        self.fresh += 1;
        -self.fresh
    }

    /// The product of the generators with these octet indices.
    fn chain(&mut self, octets: &[Label], mut row: Label, last: Label) -> Result<()> {
        for (place, &octet) in octets.iter().enumerate() {
            let column = if place + 1 == octets.len() { last } else { self.fresh() };
            self.add(Kind::T, [octet, row, column])?;
            row = column;
        }
        Ok(())
    }

    fn add(&mut self, kind: Kind, labels: [Label; 3]) -> Result<()> {
        let ports = (self.network.add(&[kind])?..=Port::MAX).map(Inside::Port);
        let uses = labels.into_iter().zip(kind.indices()).zip(ports);
        self.uses.extend(uses.map(|((label, &index), port)| (label, index, port)));
        Ok(())
    }

    fn finish(mut self, legs: &[Option<Index>]) -> Result<Tensor> {
        let leg = |label: Label| legs.get(usize::try_from(label - 1).ok()?);
        self.identities.retain(|labels| labels.iter().any(|&it| leg(it) != Some(&None)));
        let written =
            Vec::from_iter(self.uses.iter().map(|it| it.0).chain(self.identities.concat()));
        for label in written.iter().copied().chain(1..=legs.len() as Label) {
            let fault = match (leg(label), written.iter().filter(|&&it| it == label).count()) {
                (Some(Some(_)), 1) | (Some(None), 0) => continue,
                (Some(Some(_)), _) => format!("leg {label} has colour, so it must occur once"),
                (Some(None), _) => format!("leg {label} has no colour"),
                (None, _) if label >= 0 => format!("there is no leg {label}"),
                (None, 2) => continue,
                (None, _) => format!("the summed index {label} must occur twice"),
            };
            return Err(Error::input(fault));
        }
        for (leg, index) in (0..).zip(legs) {
            self.uses.extend(index.map(|it| (Label::from(leg) + 1, it.dual(), Inside::Leg(leg))));
        }
        // A leg's label wins, so that a fault names the leg.
        while let Some([one, other]) = self.identities.pop() {
            if one == other {
                return Err(Error::input("a closed `Identity` does not say what it runs over"));
            }
            let labels =
                self.uses.iter_mut().map(|it| &mut it.0).chain(self.identities.as_flattened_mut());
            labels.filter(|it| **it == one.min(other)).for_each(|it| *it = one.max(other));
        }
        self.uses.sort_by_key(|it| it.0);
        let mut tensor = Tensor {
            scale: self.scale,
            kinds: self.network.kinds().to_vec(),
            summed: Vec::new(),
            legs: vec![Inside::Singlet; legs.len()],
        };
        for &[(label, index, one), (_, dual, other)] in self.uses.as_chunks().0 {
            if index.dual() != dual {
                return Err(Error::input(format!(
                    "the index {label} joins representations that do not fit"
                )));
            }
            if let (Inside::Port(one), Inside::Port(other)) = (one, other) {
                tensor.summed.push([one, other]);
            }
            for (own, far) in [(one, other), (other, one)] {
                if let Inside::Leg(leg) = own {
                    tensor.legs[usize::from(leg)] = far;
                }
            }
        }
        Ok(tensor)
    }
}
