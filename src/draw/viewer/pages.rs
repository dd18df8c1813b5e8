//! Answers the page's questions: which graphs come next, and what they look like.

use std::collections::HashMap;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::str::FromStr;

use serde_json::{Value, json};

use super::index::{Index, SharedIndex};
use super::wanted::Wanted;
use crate::draw::MOST_COLUMNS;
use crate::draw::artist::{Artist, Look};
use crate::draw::captions::title;
use crate::draw::render::{postscript, svg};
use crate::draw::sheet::sheet;
use crate::error::{Error, Result};
use crate::format::grf::{Graph, Header, Leg, Momenta, UNASSIGNED};

/// The parameters of a request.
pub(super) struct Query(HashMap<String, String>);

impl Query {
    pub fn parse(text: &str) -> Self {
        Self(
            form_urlencoded::parse(text.as_bytes())
                .into_owned()
                .filter(|(_, value)| !value.is_empty())
                .collect(),
        )
    }

    fn get<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        self.0
            .get(key)
            .map(|value| {
                value.parse().map_err(|_| Error::input(format!("`{key}` has a bad value")))
            })
            .transpose()
    }

    fn look(&self) -> Result<Look> {
        let (internal_names, titles) =
            (self.get("labels")?.unwrap_or(true), self.get("titles")?.unwrap_or(true));
        let (momenta, keeps_sides) =
            (self.get("momenta")?.unwrap_or(false), self.get("sides")?.unwrap_or(false));
        Ok(Look {
            internal_names: internal_names && titles,
            titles,
            node_numbers: false,
            momenta: momenta && titles,
            keeps_sides,
        })
    }
}

pub(super) struct Pages {
    pub name: String,
    pub index: SharedIndex,
    pub artist: Artist,
    pub columns: usize,
}

/// The graphs that a request asks for.
#[derive(Default)]
struct Page {
    header: Header,
    graphs: Vec<(u64, Graph)>,
    columns: usize,
    /// Whether the index has not got that far yet.
    is_pending: bool,
}

impl Pages {
    fn look_up(&self, query: &Query) -> Result<Page> {
        let columns = query.get("columns")?.unwrap_or(self.columns).clamp(1, MOST_COLUMNS);
        let (process, count, mut index) =
            (query.get("process")?.unwrap_or(0), columns * columns, self.index.lock());
        let Some(header) = index.processes.get(process).map(|indexed| indexed.header.clone())
        else {
            return Ok(Page { columns, is_pending: !index.is_complete, ..Page::default() });
        };
        let wanted = Wanted {
            particle: query.get("particle")?,
            topology: query.get("topology")?,
            is_one_each: query.get("topologies")?.unwrap_or(false),
        };
        let from = match (query.get("number")?, query.get("before")?) {
            (Some(number), _) => {
                let from = index.position_of(process, number)?.unwrap_or(u64::MAX);
                match index
                    .find(process, from, false, 1, &wanted)?
                    .first()
                    .filter(|_| wanted.is_one_each)
                {
                    Some((_, graph)) => index
                        .end_of_topology(process, graph, false, &wanted)?
                        .map_or(from, |first| first.0),
                    None => from,
                }
            }
            (None, Some(before)) => index
                .find_shown(process, before, true, count, &wanted)?
                .first()
                .map_or(before, |(position, _)| *position),
            (None, None) => query.get("from")?.unwrap_or(0),
        };
        let graphs = index.find_shown(process, from, false, count, &wanted)?;
        Ok(Page {
            is_pending: graphs.len() < count && !index.has_all_of(process),
            header,
            graphs,
            columns,
        })
    }

    pub fn status(&self, query: &Query) -> Result<Value> {
        let index = self.index.lock();
        let Index { processes, names, warnings, is_complete, .. } = &*index;
        let shown = processes.get(query.get::<usize>("process")?.unwrap_or(0));
        let particles =
            shown.iter().flat_map(|process| &process.particles).map(|&id| &*names[id as usize]);
        let mut particles: Vec<&str> = particles
            .filter(|name| *name != UNASSIGNED && !self.artist.styles.get(name).is_antiparticle)
            .collect();
        particles.sort_unstable();
        let warnings: Vec<String> =
            self.artist.styles.warning.iter().chain(warnings).map(Error::to_string).collect();
        let processes: Vec<Value> = processes
            .iter()
            .map(|process| json!({"title": title(&process.header, &self.artist.styles).text(), "graphs": process.graphs}))
            .collect();
        Ok(
            json!({"file": self.name, "processes": processes, "particles": particles, "warnings": warnings, "indexed": is_complete}),
        )
    }

    pub fn page(&mut self, query: &Query) -> Result<Value> {
        let (page, look) = (self.look_up(query)?, query.look()?);
        let mut draw = |(position, graph): &(u64, Graph)| json!({"position": position, "number": graph.number, "svg": svg::element(&self.artist.picture(&page.header, graph, look).scene())});
        Ok(
            json!({"graphs": page.graphs.iter().map(&mut draw).collect::<Vec<_>>(), "columns": page.columns, "pending": page.is_pending}),
        )
    }

    /// The first graph of the page, with its node numbers and its lines.
    pub fn detail(&mut self, query: &Query) -> Result<Value> {
        let page = self.look_up(query)?;
        let (_, graph) =
            page.graphs.first().ok_or_else(|| Error::input("there is no such graph"))?;
        let picture = self.artist.picture(
            &page.header,
            graph,
            Look { internal_names: true, titles: true, node_numbers: true, ..query.look()? },
        );
        let momenta = Momenta::of(&page.header, graph);
        let line = |(index, mut ends): (usize, [(usize, &Leg); 2])| {
            let (start, momentum) =
                momenta.as_ref().map_or((ends[0].0, ""), |all| (all.0[index].0, &all.0[index].1));
            if ends[0].0 != start {
                ends.reverse();
            }
            let [(from, leg), (to, onward)] = ends;
            json!([leg.line, from, to, &*onward.particle, momentum])
        };
        let lines: Vec<Value> = graph.lines().into_iter().enumerate().map(line).collect();
        let vertices: Vec<Value> = graph
            .nodes
            .iter()
            .enumerate()
            .skip(graph.externals)
            .map(|(index, node)| json!([index, node.loops, node.orders]))
            .collect();
        Ok(json!({
            "number": graph.number, "topology": graph.topology, "sfactor": graph.sfactor.to_string(),
            "multiplicity": graph.multiplicity.map(|count| count.to_string()), "lines": lines, "vertices": vertices, "svg": svg::element(&picture.scene()),
        }))
    }

    pub fn postscript(&mut self, query: &Query) -> Result<String> {
        let (page, look) = (self.look_up(query)?, query.look()?);
        if page.graphs.is_empty() {
            return Err(Error::input("there are no graphs on this page"));
        }
        let pictures: Vec<_> = page
            .graphs
            .iter()
            .map(|(_, graph)| self.artist.picture(&page.header, graph, look))
            .collect();
        let heading = look.titles.then(|| title(&page.header, &self.artist.styles));
        Ok(postscript::document(&[sheet(heading.as_ref(), &pictures, page.columns)]))
    }

    /// Writes the page to a new file in the working folder.
    pub fn print(&mut self, query: &Query) -> Result<Value> {
        let text = self.postscript(query)?;
        let mut number = 0;
        loop {
            number += 1;
            let name = format!("grcdraw-{number}.ps");
            match File::create_new(&name).and_then(|mut file| file.write_all(text.as_bytes())) {
                Ok(()) => return Ok(json!({"file": name})),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => {
                    std::fs::remove_file(&name).ok();
                    return Err(Error::writing(name, &cause));
                }
            }
        }
    }
}
