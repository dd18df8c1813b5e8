//! Which fermions share a chain, and which symmetries of the graphs make the basis smaller.

use crate::error::Result;
use crate::integrand::gathering::Chirality;
use crate::integrand::rules::{Frame, Legs, Symbols};
use crate::process::Process;

#[derive(Clone, PartialEq)]
pub(crate) enum Helicity {
    /// The pairs at these places conserve it, each by itself.
    OfPairs(Vec<usize>),
    /// The graphs join four massless fermions in several ways, and conserve only the sum.
    OfAll,
}

pub(crate) struct Symmetries {
    /// The legs of each chain's row and column, in the order of the higher of the two.
    pub pairs: Vec<[usize; 2]>,
    pub has_parity: bool,
    pub helicity: Helicity,
}

/// The pairs that the legs alone suggest: those of one flavour, then of one colour, then along an arrow.
fn pairs_of_legs(fermions: &[usize], process: &Process) -> Vec<[usize; 2]> {
    let &[a, b, c, d] = fermions else { return fermions.as_chunks().0.to_vec() };
    let model = process.model();
    let mismatch = |&pair: &[usize; 2]| {
        let [one, other] = pair.map(|leg| process.incoming(leg));
        let is_other_flavour = model.anti(one) != other;
        let [one, other] = [one, other].map(|id| model.particle_at(id));
        4 * u32::from(is_other_flavour)
            + 2 * u32::from(one.color() != other.color())
            + u32::from(one.is_antiparticle() == other.is_antiparticle())
    };
    let ways = [[[a, b], [c, d]], [[a, c], [b, d]], [[a, d], [b, c]]];
    ways.into_iter()
        .min_by_key(|pairs| pairs.iter().map(mismatch).sum::<u32>())
        .map_or(Vec::new(), Vec::from)
}

impl Symmetries {
    pub(super) fn new(
        legs: &Legs,
        chirality: Option<&Chirality>,
        frame: &Frame,
        symbols: &mut Symbols,
    ) -> Result<Self> {
        let process = symbols.process;
        let fermions =
            Vec::from_iter((0..legs.twice_spins.len()).filter(|&leg| legs.twice_spins[leg] == 1));
        let mut conserving = Vec::new();
        for &leg in &fermions {
            let is_massless = symbols.mass(process.incoming(leg))?.square.is_zero();
            if is_massless
                && legs.are_on_shell[leg]
                && chirality.is_some_and(|own| own.keeps_helicity_of(leg))
            {
                conserving.push(leg);
            }
        }
        let conserves = |pair: &[usize; 2]| pair.iter().all(|leg| conserving.contains(leg));
        let of_graphs =
            chirality.and_then(Chirality::only_pairing).filter(|pairs| pairs.iter().any(conserves));
        let mut pairs = of_graphs.map_or_else(|| pairs_of_legs(&fermions, process), <[_]>::to_vec);
        pairs.sort_by_key(|pair| pair[0].max(pair[1]));
        for pair in &mut pairs {
            // A particle enters by the column. Between two of a kind, that is the lower leg.
            let is_antiparticle =
                |leg| process.model().particle_at(process.incoming(leg)).is_antiparticle();
            pair.sort_by_key(|&leg| std::cmp::Reverse((is_antiparticle(leg), leg)));
        }
        let helicity = match of_graphs {
            Some(_) => Helicity::OfPairs(
                (0..pairs.len()).filter(|&place| conserves(&pairs[place])).collect(),
            ),
            None if conserving.len() == 4 => Helicity::OfAll,
            None => Helicity::OfPairs(Vec::new()),
        };
        let has_parity = frame.normals() > 0 && chirality.is_some_and(|own| !own.breaks_parity);
        Ok(Self { pairs, has_parity, helicity })
    }
}
