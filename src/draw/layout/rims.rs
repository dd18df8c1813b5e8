//! The orders in which a block's vertices could stand around it.

use super::frame::Link;

/// The search for cycles stops after this many steps.
const MOST_STEPS: usize = 3000;
const MOST_RIMS: usize = 14;
pub(super) const CROSSING_COST: f64 = 12.0;

/// A block with a cycle.
pub(super) struct Block {
    pub nodes: Vec<usize>,
    /// Each with its number in the frame.
    pub links: Vec<(usize, Link)>,
    /// The vertices that lead to legs, each with whether one of those belongs to the first side.
    pub ports: Vec<(usize, bool)>,
    /// What it costs if the two sides' legs alternate around it.
    pub mixing_cost: f64,
    pub is_round: bool,
}

impl Block {
    pub fn is_port(&self, node: usize) -> bool {
        self.side_of(node).is_some()
    }

    /// For a port, whether it leads to the first side.
    pub fn side_of(&self, node: usize) -> Option<bool> {
        self.ports.iter().find(|&&(port, _)| port == node).map(|&(_, is_first)| is_first)
    }

    pub fn between(&self, one: usize, other: usize) -> impl Iterator<Item = &(usize, Link)> {
        self.links.iter().filter(move |(_, link)| link.joins(one, other))
    }

    /// The most promising ones. Each has all ports, and neighbours in it need not be joined.
    pub fn rims(&self) -> Vec<Vec<usize>> {
        let mut rims = self.cycles();
        if rims.is_empty() {
            rims.push(self.nodes.clone());
        }
        rims.extend(self.along_fermions());
        for &(port, _) in &self.ports {
            let with_port = |rim: Vec<usize>| {
                if rim.contains(&port) {
                    return vec![rim];
                }
                (0..rim.len()).map(|at| [&rim[..at], &[port], &rim[at..]].concat()).collect()
            };
            rims = self.best(rims.into_iter().flat_map(with_port).collect(), 4 * MOST_RIMS);
        }
        rims = self.best(rims, MOST_RIMS);
        if self.mixing_cost > CROSSING_COST && self.mixing(&rims[0]) > 0 {
            let twisted = |rim: &Vec<usize>| {
                let spans = (0..rim.len()).flat_map(|end| (0..end).map(move |start| start..=end));
                Vec::from_iter(spans.map(|span| {
                    let mut twisted = rim.clone();
                    twisted[span].reverse();
                    twisted
                }))
            };
            rims = self.best(rims.iter().flat_map(twisted).collect(), MOST_RIMS);
        }
        rims
    }

    fn best(&self, mut rims: Vec<Vec<usize>>, most: usize) -> Vec<Vec<usize>> {
        rims.sort_by_cached_key(|rim| {
            (100.0 * (self.cost(rim) + CROSSING_COST * self.crossings(rim) as f64)) as u64
        });
        rims.truncate(most);
        rims
    }

    /// How often the sides change more than they must.
    fn mixing(&self, rim: &[usize]) -> usize {
        let sides: Vec<bool> = rim.iter().filter_map(|&node| self.side_of(node)).collect();
        (0..sides.len())
            .filter(|&at| sides[at] && !sides[(at + 1) % sides.len()])
            .count()
            .saturating_sub(1)
    }

    /// All that counts against a rim before it is drawn, but for crossings.
    pub fn cost(&self, rim: &[usize]) -> f64 {
        let sides = || (0..rim.len()).map(|at| (rim[at], rim[(at + 1) % rim.len()]));
        let is_on_rim = |link: &Link| sides().any(|(one, other)| link.joins(one, other));
        let open =
            sides().filter(|&(one, other)| self.between(one, other).next().is_none()).count();
        let inner = self.links.iter().filter(|(_, link)| link.strand.is_some() && !is_on_rim(link));
        let inner_fermions: f64 = inner.map(|(_, link)| if link.is_open { 4.0 } else { 0.5 }).sum();
        let inner_ports = self.ports.iter().filter(|(port, _)| !rim.contains(port)).count();
        self.mixing_cost * self.mixing(rim) as f64
            + open as f64 * if self.is_round { 8.0 } else { 0.5 }
            + inner_fermions
            + 0.4 * (self.nodes.len() - rim.len()) as f64
            + 0.5 * CROSSING_COST * inner_ports as f64
    }

    /// Those of the links between vertices of the rim.
    fn crossings(&self, rim: &[usize]) -> usize {
        let place = |node: usize| rim.iter().position(|&it| it == node);
        let chord = |(_, link): &(usize, Link)| {
            Some((place(link.ends[0])?, place(link.ends[1])?)).map(|(a, b)| (a.min(b), a.max(b)))
        };
        let chords: Vec<(usize, usize)> = self.links.iter().filter_map(chord).collect();
        chords
            .iter()
            .map(|&(a, b)| chords.iter().filter(|&&(c, d)| a < c && c < b && b < d).count())
            .sum()
    }

    /// The open fermion lines one after another, the last of them either way round.
    fn along_fermions(&self) -> Vec<Vec<usize>> {
        let onward = |node: usize, rim: &[usize]| {
            let own =
                self.links.iter().filter(|(_, link)| link.is_open && link.ends.contains(&node));
            own.map(|(_, link)| link.beyond(node))
                .filter(|next| !rim.contains(next))
                .collect::<Vec<_>>()
        };
        let (mut rim, mut last) = (Vec::new(), 0);
        for &node in &self.nodes {
            if !rim.contains(&node) && onward(node, &[]).len() == 1 {
                last = rim.len();
                rim.push(node);
                while let Some(&next) = onward(rim[rim.len() - 1], &rim).first() {
                    rim.push(next);
                }
            }
        }
        let mut turned = rim.clone();
        turned[last..].reverse();
        [rim, turned].into_iter().filter(|rim| rim.len() > 2).collect()
    }

    fn cycles(&self) -> Vec<Vec<usize>> {
        let (mut found, mut steps) = (Vec::new(), 0);
        self.nodes.iter().for_each(|&start| self.extend(&mut vec![start], &mut steps, &mut found));
        found
    }

    fn extend(&self, path: &mut Vec<usize>, steps: &mut usize, found: &mut Vec<Vec<usize>>) {
        let (first, last) = (path[0], path[path.len() - 1]);
        *steps += 1;
        for &next in self.nodes.iter().filter(|&&next| self.between(last, next).next().is_some()) {
            // Each cycle is found once: from its lowest node, in one direction.
            if next == first && path.len() > 2 && path[1] < last {
                found.push(path.clone());
            } else if next > first && !path.contains(&next) && *steps < MOST_STEPS {
                path.push(next);
                self.extend(path, steps, found);
                path.pop();
            }
        }
    }
}
