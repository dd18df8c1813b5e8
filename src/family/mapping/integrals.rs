//! A graph in terms of its families.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::family::algebra::{Names, Sum, Vector};

/// A sum of momenta, by the names that the families give them. Prints as `k1-p2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Momentum {
    pub(crate) vector: Vector,
    pub(crate) names: Arc<Names>,
}

impl Momentum {
    /// Each momentum that occurs, with its coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (&str, i64)> {
        self.names.terms(self.vector)
    }
}

impl fmt::Display for Momentum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.names.spell(self.vector))
    }
}

/// One term of the product of a graph's denominators, 1/(q² − m²) for each line with a loop momentum.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Integral {
    /// The term's whole factor.
    pub coefficient: i64,
    /// It is divided by these numbers or sums of invariants, such as `mz2-mw2`, to these powers.
    pub divisors: Vec<(String, u32)>,
    /// `None` for a term that is scaleless. The other fields are then empty.
    pub family: Option<Arc<str>>,
    /// The power of each of the family's propagators.
    pub powers: Vec<u32>,
    /// For each leg of the family, the one that takes its place. Legs count from 1, in the order of
    /// the kinematics, and each stands for the momentum that enters by it.
    pub crossing: Vec<u32>,
    /// What each loop momentum of the graph becomes in this family. Empty if they all stay.
    pub shift: Vec<(String, Momentum)>,
    /// The index of the graph's [cut](crate::Graph::cuts) that it belongs to, if the process has a cut.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut: Option<usize>,
}

/// A graph's momenta in the routing of its family, and its denominators as integrals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mapping {
    /// Whether the graph vanishes in dimensional regularisation, for lack of a scale.
    pub is_scaleless: bool,
    /// Their sum is the product of the denominators. There is one unless the denominators depend
    /// on each other, and none if the graph is scaleless or has no loop. The routing is the first's.
    /// With cuts this holds for the terms of each, and one that has no term vanishes.
    pub integrals: Vec<Integral>,
    pub(crate) momenta: Vec<Vector>,
    pub(crate) names: Arc<Names>,
}

impl Mapping {
    pub(crate) fn has_loops(&self) -> bool {
        self.is_scaleless || !self.integrals.is_empty()
    }

    pub(crate) fn terms_of(&self, cut: Option<usize>) -> &[Integral] {
        let all = &self.integrals;
        let later = &all[all.partition_point(|it| it.cut < cut)..];
        &later[..later.partition_point(|it| it.cut == cut)]
    }

    /// Whether a stored one has so many lines, and a name for each of its momenta.
    pub(crate) fn is_sound(&self, lines: usize) -> bool {
        let is_named = |Momentum { vector, names }: &Momentum| {
            let fits =
                |sum: Sum, names: &[String]| sum.terms().all(|(place, _)| place < names.len());
            fits(vector.loops, &names.loops) && fits(vector.external, &names.external)
        };
        self.momenta.len() == lines
            && self.momenta().all(|momentum| is_named(&momentum))
            && self.integrals.iter().flat_map(|it| &it.shift).all(|(_, image)| is_named(image))
    }

    /// The momentum of each of [`Graph::lines`](crate::Graph::lines), from its start to its end.
    pub fn momenta(&self) -> impl ExactSizeIterator<Item = Momentum> {
        self.momenta.iter().map(|&vector| Momentum { vector, names: self.names.clone() })
    }
}
