//! The graphs of integrals: the top sectors of some families, or the masters of a reduced result.

use std::path::Path;

use super::captions::{FAMILY, MASTERS, caption_key};
use super::style::Styles;
use crate::error::{Error, Result};
use crate::family::{CrossedIntegral, FAMILIES_FILE, Families, TopSector, View};
use crate::format::grf::{Entry, Graph, Header, Leg, Node, UNASSIGNED};
use crate::process::Side;
use crate::reduction::{MASTERS_FILE, list_of_masters, read_masters};

/// The folder of the families that a path names, if it does.
pub(super) fn families_at(path: &Path) -> Option<&Path> {
    let folder = if path.ends_with(FAMILIES_FILE) || path.ends_with(MASTERS_FILE) {
        path.parent()?
    } else {
        path
    };
    [folder.join(FAMILIES_FILE), folder.join("config").join(FAMILIES_FILE)]
        .iter()
        .any(|file| file.exists())
        .then_some(folder)
}

#[derive(Default)]
pub(super) struct Sectors {
    pub entries: Vec<Entry>,
    pub styles: Styles,
    pub warnings: Vec<Error>,
}

impl Sectors {
    /// The masters in a folder that has some, and otherwise its families.
    pub fn read(folder: &Path) -> Result<Self> {
        let mut own = Self::default();
        let list = folder.join(MASTERS_FILE);
        if list.is_file() {
            let families = Families::read_view(folder, View::Original)?;
            own.add_masters(&read_masters(&list, &families)?, &families);
        } else {
            own.add_families(&Families::read(folder)?);
        }
        Ok(own)
    }

    /// A family is a process, and a sector a graph with its number.
    fn add_families(&mut self, families: &Families) {
        for (number, family) in (1..).zip(&*families.list) {
            let (sectors, unrealised) = family.top_sectors(&families.kinematics);
            for top in unrealised {
                self.warnings.push(Error::input(format!(
                    "no graph was found for the sector {top} of {}",
                    family.name
                )));
            }
            self.add_header(number, vec![format!("{FAMILY}={}", family.name)], families);
            for (topology, sector) in (1..).zip(sectors) {
                let graph = self.graph(&sector, &[]);
                self.entries.push(Entry::Graph(Graph { number: sector.number, topology, ..graph }));
            }
        }
    }

    /// Each master is a graph, which has the number of its line in the list.
    fn add_masters(&mut self, masters: &[CrossedIntegral], families: &Families) {
        let names = list_of_masters(masters, families);
        let captions = (1..)
            .zip(&names)
            .map(|(number, name)| format!("{}={}", caption_key(number), name.replace(" #", "")));
        self.add_header(
            1,
            [format!("{MASTERS}=Yes")].into_iter().chain(captions).collect(),
            families,
        );
        for ((number, CrossedIntegral { integral, crossing }), name) in
            (1..).zip(masters).zip(&names)
        {
            let family = crossing.family(&families.list[integral.family], &families.kinematics);
            match family.graph_of(integral.sector(), &families.kinematics) {
                Some(sector) => {
                    let graph = self.graph(&sector, &integral.powers);
                    self.entries.push(Entry::Graph(Graph { number, topology: number, ..graph }));
                }
                None => self
                    .warnings
                    .push(Error::input(format!("no graph was found for the master {name}"))),
            }
        }
    }

    fn add_header(&mut self, number: u64, statements: Vec<String>, families: &Families) {
        let kinematics = &families.kinematics;
        let side =
            |leg: usize| if leg < kinematics.initial() { Side::Initial } else { Side::Final };
        let externals =
            (0..kinematics.legs.len()).map(|leg| (side(leg), UNASSIGNED.to_owned())).collect();
        self.entries.push(Entry::Process(Header { number, externals, statements }));
    }

    /// A line that has none of these `powers` has the power 1.
    fn graph(&mut self, sector: &TopSector, powers: &[i16]) -> Graph {
        let externals = sector.lines.iter().filter(|line| line.place.is_none()).count();
        let mut graph = Graph {
            sfactor: 1,
            externals,
            nodes: vec![Node::default(); sector.nodes],
            ..Graph::default()
        };
        for (line, own) in (1..).zip(&sector.lines) {
            let particle = own.place.map_or(UNASSIGNED.into(), |place| {
                self.styles.add_denominator(
                    place + 1,
                    own.mass.as_deref(),
                    powers.get(place).copied().unwrap_or(1),
                )
            });
            graph.nodes[own.ends[0]].legs.push(Leg {
                line,
                particle: particle.clone(),
                momentum: None,
            });
            graph.nodes[own.ends[1]].legs.push(Leg {
                line,
                particle,
                momentum: Some(own.momentum.as_str().into()),
            });
        }
        graph
    }
}
