//! The trace basis: the ways in which colour can flow between the open indices of a process.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::contraction::{Flow, NONE};
use super::network::{Index, Kind};
use super::polynomial::Polynomial;
use super::strands::Product;
use super::value::polynomials;
use super::vertices::{check_process, index_of};
use crate::error::{Error, Result};
use crate::limits;
use crate::process::Process;

/// What a flow can begin or end at: an octet, a triplet or an antitriplet.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct OpenIndex {
    pub kind: Kind,
    /// Its leg, from 0. A sextet leg has two, and an epsilon's indices have none.
    pub leg: Option<usize>,
}

/// Those of the legs, and then those of the epsilons that balance triplets and antitriplets.
pub(super) fn open_indices(process: &Process, most_flows: usize) -> Result<Vec<OpenIndex>> {
    check_process(process)?;
    let (model, mut open) = (process.model(), Vec::new());
    for (leg, particle) in process.incoming_particles().enumerate() {
        let (kind, count) = match index_of(model, model.particle_at(particle))? {
            None => continue,
            Some(Index::Octet) => (Kind::OpenOctet, 1),
            Some(Index::Triplet) => (Kind::OpenTriplet, 1),
            Some(Index::Antitriplet) => (Kind::OpenAntitriplet, 1),
            Some(Index::Sextet) => (Kind::OpenTriplet, 2),
            Some(Index::Antisextet) => (Kind::OpenAntitriplet, 2),
        };
        open.extend(vec![OpenIndex { kind, leg: Some(leg) }; count]);
    }
    let [ends, starts] = [Kind::OpenTriplet, Kind::OpenAntitriplet]
        .map(|not| open.iter().filter(|it| it.kind != not).count());
    if starts.max(ends) > most_flows {
        return Err(Error::input(format!(
            "the legs have {} lines of colour, and the limit is {most_flows}",
            starts.max(ends)
        ))
        .with_help(format!(
            "each gluon and each pair of quarks is one; a selection by colour alone may have {}",
            limits::SELECTED_COLOR_FLOWS
        )));
    }
    let kind = if starts > ends { Kind::OpenAntitriplet } else { Kind::OpenTriplet };
    open.extend(vec![OpenIndex { kind, leg: None }; starts.abs_diff(ends)]);
    Ok(open)
}

pub(super) struct Element {
    pub text: String,
    flow: Flow,
    /// Its traces of two generators, which are written as T_F times `Identity`.
    pub octet_deltas: i32,
}

/// The products of traces and chains of generators that a process's colour factors are sums of.
///
/// Each is a text in a UFO's syntax, such as `Tr(1,2,3)*T(4,5,6)`, whose indices count the legs from 1.
pub struct Basis {
    pub(super) open: Vec<OpenIndex>,
    pub(super) elements: Vec<Element>,
    /// Each flow's element, and whether it is minus that. A flow that vanishes has none.
    places: FxHashMap<Flow, Option<(usize, bool)>>,
}

impl Basis {
    /// It is an error if the legs have more than eight lines of colour.
    pub fn new(process: &Process) -> Result<Self> {
        let open = open_indices(process, limits::COLOR_FLOWS)?;
        let mut basis = Self { open, elements: Vec::new(), places: FxHashMap::default() };
        if basis.open.iter().filter(|it| it.leg.is_none()).count() % 3 == 0 {
            basis.add_all(&mut Flow::new());
        }
        Ok(basis)
    }

    /// In the order by which a [`Term`](super::Term) names them.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = &str> {
        self.elements.iter().map(|element| element.text.as_str())
    }

    /// One element times the conjugate of another, summed over all indices. `None` if that is 0.
    pub(crate) fn overlap(&self, own: usize, conjugate: usize) -> Result<Option<Polynomial>> {
        let [own, conjugate] = [own, conjugate].map(|place| &self.elements[place]);
        let ends = Vec::from_iter(self.open.iter().map(|it| (it.kind, it.leg)));
        let has_epsilon = self.open.iter().any(|it| it.leg.is_none());
        let found = polynomials(
            &Product::overlap(&ends, [&own.flow, &conjugate.flow]),
            false,
            has_epsilon,
        )?
        .pop();
        let octets = self.open.iter().filter(|it| it.kind == Kind::OpenOctet).count() as i32;
        Ok(found.map(|(_, sum)| {
            Polynomial::new(sum, octets - own.octet_deltas - conjugate.octet_deltas, false)
        }))
    }

    /// The element in which the colour of each initial leg goes on to its partner.
    pub(crate) fn forward_element(&self, partners: &[usize]) -> Option<usize> {
        let of_leg = |leg| (0..self.open.len()).filter(move |&it| self.open[it].leg == Some(leg));
        let mut flow: Flow = self.open.iter().map(|_| NONE).collect();
        for (one, other) in
            partners.iter().enumerate().flat_map(|(leg, &it)| of_leg(leg).zip(of_leg(it)))
        {
            for [start, end] in [[one, other], [other, one]] {
                if self.open[start].kind != Kind::OpenAntitriplet {
                    flow[start] = end as u8;
                }
            }
        }
        self.place(&flow).map(|it| it.0)
    }

    pub(crate) fn text(&self, element: usize) -> &str {
        &self.elements[element].text
    }

    pub(super) fn place(&self, flow: &Flow) -> Option<(usize, bool)> {
        *self.places.get(flow)?
    }

    fn add_all(&mut self, flow: &mut Flow) {
        let Some(own) = self.open.get(flow.len()) else { return self.add(flow.clone()) };
        let is_free = |&end: &u8| {
            self.open[usize::from(end)].kind != Kind::OpenTriplet
                && usize::from(end) != flow.len()
                && !flow.contains(&end)
        };
        let ends = if own.kind == Kind::OpenAntitriplet {
            vec![NONE]
        } else {
            (0..self.open.len() as u8).filter(is_free).collect()
        };
        for end in ends {
            flow.push(end);
            self.add_all(flow);
            flow.pop();
        }
    }

    /// Adds a flow with all that are the same element, unless it is one of an earlier one's.
    fn add(&mut self, flow: Flow) {
        if self.places.contains_key(&flow) {
            return;
        }
        let (exchanges, mut vanishes) = (self.exchanges(), false);
        let mut signs = FxHashMap::from_iter([(flow.clone(), false)]);
        let mut pending = vec![(flow.clone(), false)];
        while let Some((flow, is_negative)) = pending.pop() {
            for (pairs, is_odd) in &exchanges {
                let mut image = flow.clone();
                for &[one, other] in pairs {
                    image.swap(one.into(), other.into());
                    image
                        .iter_mut()
                        .filter(|it| [one, other].contains(it))
                        .for_each(|it| *it ^= one ^ other);
                }
                match signs.entry(image.clone()) {
                    Entry::Occupied(known) => vanishes |= *known.get() != is_negative ^ is_odd,
                    Entry::Vacant(new) => pending.push((image, *new.insert(is_negative ^ is_odd))),
                }
            }
        }
        let place = (!vanishes).then_some(self.elements.len());
        self.places.extend(
            signs.into_iter().map(|(flow, is_negative)| (flow, place.map(|it| (it, is_negative)))),
        );
        self.elements.extend(place.map(|_| written(&self.open, &flow)));
    }

    /// Those of a sextet's two triplets, of an epsilon's indices and of whole epsilons, with their signs.
    fn exchanges(&self) -> Vec<(Vec<[u8; 2]>, bool)> {
        let first_epsilon = self.open.iter().filter(|it| it.leg.is_some()).count() as u8;
        let mut all = Vec::new();
        for (later, pair) in (1..).zip(self.open.windows(2)) {
            match pair[1].leg {
                Some(_) if pair[0] == pair[1] => all.push((vec![[later - 1, later]], false)),
                None if !(later - first_epsilon).is_multiple_of(3) => {
                    all.push((vec![[later - 1, later]], true))
                }
                None if later > first_epsilon => {
                    all.push(((later..later + 3).map(|it| [it - 3, it]).collect(), false))
                }
                _ => {}
            }
        }
        all
    }
}

fn written(open: &[OpenIndex], flow: &Flow) -> Element {
    // An index that is not a leg's own is summed with a K6 or an epsilon.
    let is_summed = |place: usize| {
        open[place].leg.is_none() || open.iter().filter(|it| **it == open[place]).count() > 1
    };
    let label = |place: usize| match open[place].leg {
        Some(leg) if !is_summed(place) => leg as i64 + 1,
        _ => -((0..=place).filter(|&it| is_summed(it)).count() as i64),
    };
    let tensor = |name: &str, labels: Vec<i64>| {
        format!("{name}({})", Vec::from_iter(labels.iter().map(i64::to_string)).join(","))
    };
    let (mut factors, mut octet_deltas, mut is_done) = (Vec::new(), 0, vec![false; open.len()]);
    let of_kind = |kind| (0..open.len()).filter(move |&place| open[place].kind == kind);
    for start in of_kind(Kind::OpenTriplet).chain(of_kind(Kind::OpenOctet)) {
        let (mut path, mut place) = (Vec::new(), start);
        while is_done.get_mut(place).is_some_and(|it| !std::mem::replace(it, true)) {
            path.push(label(place));
            place = flow[place].into();
        }
        match path[..] {
            [] => {}
            [_, _] => {
                octet_deltas += i32::from(open[start].kind == Kind::OpenOctet);
                factors.push(tensor("Identity", path));
            }
            _ if open[start].kind == Kind::OpenOctet => factors.push(tensor("Tr", path)),
            [first, ref octets @ .., last] => {
                factors.push(tensor("T", [octets, &[first, last]].concat()))
            }
            [_] => {}
        }
    }
    let mut summed = (0..open.len()).filter(|&place| is_summed(place));
    while let Some(first) = summed.next() {
        let (names, leg) = match open[first].leg {
            Some(leg) => (["K6", "K6Bar"], Some(leg as i64 + 1)),
            None => (["EpsilonBar", "Epsilon"], None),
        };
        let others = summed.by_ref().take(2 - usize::from(leg.is_some()));
        let labels = leg.into_iter().chain([first].into_iter().chain(others).map(label)).collect();
        factors.push(tensor(names[usize::from(open[first].kind == Kind::OpenAntitriplet)], labels));
    }
    Element {
        flow: flow.clone(),
        text: if factors.is_empty() { "1".to_owned() } else { factors.join("*") },
        octet_deltas,
    }
}
