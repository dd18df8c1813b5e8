//! `Expand=No` without the expanded graphs: trees of the model's vertices and of the blobs that exist.
//!
//! A blob exists if one 1PI graph has its legs, loops and orders, which is the question that decides
//! counter terms. That is enough unless an option looks inside the blobs.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::diagram::assignment::Search;
use crate::diagram::counter_terms::{CounterTermSearch, Lattice, Orders};
use crate::diagram::plan::{Plan, Stock};
use crate::error::Result;
use crate::model::{ParticleId, Vertex};
use crate::process::{Property, Setup, Switch};

/// Past any of these, finding the blobs could take longer than listing the graphs.
const MOST_LEGS: usize = 8;
const MOST_PARTICLES: usize = 400;
const MOST_TRIES: usize = 200_000;

pub(crate) struct BlobTrees<'a> {
    setup: &'a Setup,
    /// Its candidates are the blobs.
    pub search: CounterTermSearch<'a>,
}

impl<'a> BlobTrees<'a> {
    /// `None` if the graphs must be expanded, or are so few that they may as well be.
    pub fn new(plan: &'a Plan) -> Result<Option<Self>> {
        let (setup, selection) = (&*plan.setup, plan.demands.selection);
        let (process, request) = (&setup.process, &setup.process.request);
        let on_bridges = [Property::Bridge, Property::Tadpole, Property::ExternalSelfEnergy];
        let looks_inside = selection.mentioned().any(|it| !on_bridges.contains(&it))
            || !request.conditions.is_empty()
            || !request.lines.is_empty()
            || !request.fermion_loops.is_empty();
        if process.get(Switch::Expand)
            || looks_inside
            || !request.assigned
            || plan.censuses.is_empty()
            || setup.loops < 2
            || !(1..=MOST_LEGS).contains(&request.externals.len())
            || setup.anti.len() > MOST_PARTICLES
        {
            return Ok(None);
        }
        let mut legs = Legs::new(plan);
        if legs.group(&process.incoming_particles().collect::<Vec<_>>(), &mut Vec::new()).is_none()
        {
            return Ok(None);
        }
        let most_weight = request.externals.len() as i32 - 2 + 2 * setup.loops as i32;
        let blob = |legs: &Vec<ParticleId>, loops| Vertex {
            blob: true,
            ..Vertex::new(
                "blob".to_owned(),
                legs.clone(),
                Vec::new(),
                loops,
                setup.model().particles(),
            )
        };
        let blobs = legs
            .found
            .iter()
            .flat_map(|legs| (1..=setup.loops as u8).map(move |loops| blob(legs, loops)));
        // Each leg beyond the external ones leads to a tadpole, which has a loop of its own.
        let fits = |blob: &Vertex| {
            blob.legs.len() + usize::from(blob.loops)
                <= request.externals.len() + setup.loops as usize
        };
        let (stock, excluded) = (Stock::new(setup, |_| true)?, request.excluded.clone());
        let search = CounterTermSearch::asking(
            setup,
            stock,
            excluded,
            blobs.filter(fits).collect(),
            most_weight,
        )?;
        Ok(search.is_quick().then_some(Self { setup, search }))
    }

    /// The search for the trees, given each candidate's orders.
    pub fn tree_search(&self, orders: impl Iterator<Item = Orders>) -> Result<Search> {
        let blobs = self.search.candidates.iter().zip(orders);
        let blobs = blobs.flat_map(|(blob, orders)| {
            orders.into_iter().map(|orders| Vertex { orders, ..blob.clone() })
        });
        let mut process = self.setup.process.clone();
        process.set(Switch::CounterTerms, true);
        let setup = Setup::new(process, self.setup.loops, blobs.collect());
        let stock = Stock::new(&setup, |vertex| vertex.loops == 0 || vertex.blob)?;
        let mut plan = Plan::new(Arc::new(setup), &stock, None)?;
        plan.censuses.retain(|census| census.cycles == 0);
        Ok(Search::of(plan, &stock))
    }
}

/// Lists the legs that a blob could have. Each leads to a group of external legs, or to none, and
/// carries what those have of every conserved charge.
struct Legs<'a> {
    plan: &'a Plan,
    lattice: Lattice,
    found: BTreeSet<Vec<ParticleId>>,
    tries: usize,
}

impl<'a> Legs<'a> {
    fn new(plan: &'a Plan) -> Self {
        let setup = &plan.setup;
        let mut legs = Self {
            plan,
            lattice: Lattice::new(setup.anti.len()),
            found: BTreeSet::new(),
            tries: 0,
        };
        for (particle, &anti) in (0..).zip(&setup.anti) {
            legs.lattice.add(legs.point(&[particle, anti]));
        }
        for (_, vertex) in setup.active_vertices() {
            legs.lattice.add(legs.point(&vertex.legs));
        }
        legs
    }

    fn point(&self, particles: &[ParticleId]) -> Vec<i32> {
        let mut point = vec![0; self.plan.setup.anti.len()];
        for &particle in particles {
            point[usize::from(particle)] += 1;
        }
        point
    }

    /// What can come to a blob from these external legs.
    fn carriers(&self, group: &[ParticleId]) -> Vec<ParticleId> {
        let (selection, anti) = (self.plan.demands.selection, &self.plan.setup.anti);
        let bans = |property| selection.bans(property) || selection.bans(Property::Bridge);
        let has_bridge = match group.len() {
            0 => !bans(Property::Tadpole),
            1 => !bans(Property::ExternalSelfEnergy),
            _ => !bans(Property::Bridge),
        };
        let conserves = |&particle: &ParticleId| {
            self.plan.allowed[0].each[usize::from(particle)]
                && self
                    .lattice
                    .contains(self.point(&[group, &[anti[usize::from(particle)]]].concat()))
        };
        let internal = (0..anti.len() as ParticleId).filter(|_| has_bridge).filter(conserves);
        let own = group.iter().copied().filter(|_| group.len() == 1);
        internal.chain(own).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Parts the `rest` into groups in every way. `None` if there are too many.
    fn group(&mut self, rest: &[ParticleId], legs: &mut Vec<ParticleId>) -> Option<()> {
        let Some((&first, others)) = rest.split_first() else {
            return self.add_tadpoles(&self.carriers(&[]), self.plan.setup.loops - 1, legs);
        };
        for choice in 0..1_u32 << others.len() {
            let chosen = |is_in: bool| {
                (0..others.len())
                    .filter(move |at| (choice >> at & 1 == 1) == is_in)
                    .map(|at| others[at])
            };
            let (group, rest): (Vec<_>, Vec<_>) =
                (chosen(true).chain([first]).collect(), chosen(false).collect());
            self.tries += self.plan.setup.anti.len() / 8;
            for carrier in self.carriers(&group) {
                legs.push(carrier);
                self.group(&rest, legs)?;
                legs.pop();
            }
        }
        Some(())
    }

    fn add_tadpoles(
        &mut self,
        neutral: &[ParticleId],
        most: u32,
        legs: &mut Vec<ParticleId>,
    ) -> Option<()> {
        let mut sorted = legs.clone();
        sorted.sort_unstable();
        self.found.insert(sorted);
        self.tries += 1;
        for (index, &particle) in neutral.iter().enumerate().filter(|_| most > 0) {
            legs.push(particle);
            self.add_tadpoles(&neutral[index..], most - 1, legs)?;
            legs.pop();
        }
        (self.tries <= MOST_TRIES).then_some(())
    }
}
