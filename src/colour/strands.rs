//! A network as a product of sums of Kronecker deltas between triplet indices, which are *strands*.
//!
//! With T_F = 1, tᵃᵢⱼ tᵃₖₗ = δᵢₗ δₖⱼ − δᵢⱼ δₖₗ / N, f = −i (Tr abc − Tr cba) and d = Tr abc + Tr cba.
//! So an octet link is two strands, and so is a sextet link.

use smallvec::{SmallVec, smallvec};

use super::network::{Index, Kind, Network, port};

/// Each occurs twice in a product, or once if it is open. It is named for a port, in one of four
/// ranges, and a conjugate network has four more.
pub(super) type Strand = u16;

const RANGE: Strand = 256;
const COLUMN: Strand = RANGE;
const OPEN_ROW: Strand = 2 * RANGE;
const OPEN_COLUMN: Strand = 3 * RANGE;
pub(super) const STRANDS: usize = 8 * RANGE as usize;

#[derive(Clone)]
pub(super) struct Summand {
    pub sign: i8,
    pub power_of_n: i8,
    pub deltas: SmallVec<[[Strand; 2]; 3]>,
}

fn summand(sign: i8, power_of_n: i8, deltas: &[[Strand; 2]]) -> Summand {
    Summand { sign, power_of_n, deltas: deltas.into() }
}

/// The summands all have the same strands.
pub(super) type Sum = SmallVec<[Summand; 2]>;

/// An open index, or one of an epsilon that no other cancels. Colour flows from a start to an end.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub start: Option<Strand>,
    pub end: Option<Strand>,
}

#[derive(Clone, Default)]
pub(super) struct Product {
    pub sums: Vec<Sum>,
    pub open: Vec<Open>,
    /// The product is to be divided by 2 so often.
    pub halvings: u32,
    /// The indices of each `Epsilon`, and of each `EpsilonBar`.
    epsilons: [Vec<[Strand; 3]>; 2],
}

impl Product {
    /// Without the factors −i. An epsilon's indices follow the network's open ones.
    pub fn new(network: &Network) -> Self {
        let mut product = Self::with_epsilons(network);
        product.pair_epsilons();
        let [plain, barred] = &product.epsilons;
        let ends = plain.as_flattened().iter().map(|&it| Open { start: None, end: Some(it) });
        let starts = barred.as_flattened().iter().map(|&it| Open { start: Some(it), end: None });
        product.open.extend(ends.chain(starts));
        product
    }

    /// A multiple of the network times its conjugate, summed over the open indices.
    pub fn norm(network: &Network) -> Self {
        let mut product = Self::with_epsilons(network);
        let mirrored = |strand: Strand| strand + 4 * RANGE;
        for mut sum in product.sums.clone() {
            sum.iter_mut()
                .flat_map(|it| it.deltas.as_flattened_mut())
                .for_each(|it| *it = mirrored(*it));
            product.sums.push(sum);
        }
        for (barred, own) in product.epsilons.clone().into_iter().enumerate() {
            product.epsilons[1 - barred].extend(own.into_iter().map(|it| it.map(mirrored)));
        }
        for open in std::mem::take(&mut product.open) {
            let sum = match (open.start, open.end) {
                (Some(column), Some(row)) => {
                    fierz([row, column], [mirrored(column), mirrored(row)])
                }
                (start, end) => {
                    Sum::from_iter(start.or(end).map(|it| summand(1, 0, &[[it, mirrored(it)]])))
                }
            };
            product.sums.push(sum);
        }
        product.pair_epsilons();
        product
    }

    /// One flow between these open indices, times the conjugate of another. Those with no leg are
    /// an epsilon's, and two with one leg a sextet's.
    pub fn overlap(open: &[(Kind, Option<usize>)], flows: [&[u8]; 2]) -> Self {
        let mut product = Self::default();
        let [start, end] = [0, COLUMN].map(|range| {
            move |side: usize, place: usize| range + (4 * RANGE) * side as Strand + place as Strand
        });
        let only = |side, place: usize| {
            if open[place].0 == Kind::OpenTriplet { start(side, place) } else { end(side, place) }
        };
        let mut place = 0;
        while let Some(&(kind, leg)) = open.get(place) {
            let across = |one: usize, other: usize| [only(0, place + one), only(1, place + other)];
            place += if leg.is_none() {
                for (side, epsilons) in product.epsilons.iter_mut().enumerate() {
                    epsilons.push([0, 1, 2].map(|step| only(side, place + step)));
                }
                3
            } else if open.get(place + 1) == Some(&(kind, leg)) {
                product.halvings += 1;
                product.sums.push(smallvec![
                    summand(1, 0, &[across(0, 0), across(1, 1)]),
                    summand(1, 0, &[across(0, 1), across(1, 0)])
                ]);
                2
            } else {
                let octet =
                    || fierz([end(0, place), start(0, place)], [start(1, place), end(1, place)]);
                product.sums.push(if kind == Kind::OpenOctet {
                    octet()
                } else {
                    smallvec![summand(1, 0, &[across(0, 0)])]
                });
                1
            };
        }
        for (side, flow) in flows.into_iter().enumerate() {
            let deltas = flow.iter().enumerate().filter(|it| usize::from(*it.1) < open.len());
            product.sums.extend(deltas.map(|(from, &to)| {
                smallvec![summand(1, 0, &[[start(side, from), end(side, to.into())]])]
            }));
        }
        product.pair_epsilons();
        product
    }

    fn with_epsilons(network: &Network) -> Self {
        let mut product = Self::default();
        for node in 0..network.nodes {
            product.add(network, node);
        }
        let [octets, triplets, sextets] = network.loops.map(usize::from);
        let dimensions: [(usize, Sum); 3] = [
            (octets, smallvec![summand(1, 2, &[]), summand(-1, 0, &[])]),
            (triplets, smallvec![summand(1, 1, &[])]),
            (sextets, smallvec![summand(1, 2, &[]), summand(1, 1, &[])]),
        ];
        product.sums.extend(dimensions.into_iter().flat_map(|(loops, sum)| vec![sum; loops]));
        product.halvings += sextets as u32;
        product
    }

    fn add(&mut self, network: &Network, node: usize) {
        let kind = network.kinds[node];
        // The two strands of each index. A triplet's has one, which comes twice.
        let mut strands = [[0; 2]; 3];
        for (place, &index) in kind.indices().iter().enumerate() {
            let [own, far] = [port(node, place), network.link(node, place)].map(Strand::from);
            // The U(1) part of a link drops out of an f, and the basis has none.
            let keeps_trace = |kind| matches!(kind, Kind::T | Kind::D);
            strands[place] = match index {
                Index::Triplet | Index::Antitriplet => [own.min(far); 2],
                Index::Octet
                    if keeps_trace(kind) && keeps_trace(network.kinds[usize::from(far / 4)]) =>
                {
                    self.sums.extend(
                        (own < far).then(|| fierz([own, COLUMN + own], [far, COLUMN + far])),
                    );
                    [own, COLUMN + own]
                }
                _ => [own, far],
            };
        }
        let [[a, a_column], [b, b_column], [c, c_column]] = strands;
        let traces = |sign| -> Sum {
            smallvec![
                summand(1, 0, &[[a_column, b], [b_column, c], [c_column, a]]),
                summand(sign, 0, &[[c_column, b], [b_column, a], [a_column, c]]),
            ]
        };
        let [row, column] =
            [OPEN_ROW, OPEN_COLUMN].map(|range| range + Strand::from(port(node, 0)));
        let single = |deltas: &[[Strand; 2]]| -> Sum { smallvec![summand(1, 0, deltas)] };
        let (sum, open) = match kind {
            Kind::OpenOctet => {
                (single(&[[a, column], [a_column, row]]), Some((Some(column), Some(row))))
            }
            Kind::OpenTriplet => (single(&[[a, column]]), Some((Some(column), None))),
            Kind::OpenAntitriplet => (single(&[[a, row]]), Some((None, Some(row)))),
            // Every sextet link has one K6, so that alone symmetrises.
            Kind::T | Kind::K6Bar => (single(&[[b, a], [c, a_column]]), None),
            Kind::K6 => {
                self.halvings += 1;
                (
                    smallvec![
                        summand(1, 0, &[[b, a], [c, a_column]]),
                        summand(1, 0, &[[c, a], [b, a_column]])
                    ],
                    None,
                )
            }
            Kind::F => (traces(-1), None),
            Kind::D => (traces(1), None),
            Kind::Epsilon | Kind::EpsilonBar => {
                return self.epsilons[usize::from(kind == Kind::EpsilonBar)].push([a, b, c]);
            }
        };
        self.sums.push(sum);
        self.open.extend(open.map(|(start, end)| Open { start, end }));
    }

    /// An epsilon times a barred one is a determinant of deltas.
    fn pair_epsilons(&mut self) {
        while let [[.., own], [.., barred]] = self.epsilons.each_ref().map(|it| &it[..]) {
            let term = |(order, sign): ([usize; 3], i8)| {
                summand(sign, 0, &[0, 1, 2].map(|place| [own[place], barred[order[place]]]))
            };
            let even = [[0, 1, 2], [1, 2, 0], [2, 0, 1]];
            self.sums.push(
                even.into_iter()
                    .flat_map(|[i, j, k]| [([i, j, k], 1), ([j, i, k], -1)])
                    .map(term)
                    .collect(),
            );
            for list in &mut self.epsilons {
                list.pop();
            }
        }
    }
}

/// The sum over the octet index of two generators, each with its row and its column.
fn fierz([i, j]: [Strand; 2], [k, l]: [Strand; 2]) -> Sum {
    smallvec![summand(1, 0, &[[i, l], [k, j]]), summand(-1, -1, &[[i, j], [k, l]])]
}
