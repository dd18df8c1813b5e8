//! Answers the page's questions: which graphs come next, and what they look like.

use std::collections::HashMap;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::str::FromStr;

use rayon::ThreadPool;
use serde_json::{Value, json};

use super::counting::Count;
use super::index::{Index, SharedIndex};
use super::source::{Contents, Kind};
use super::wanted::Wanted;
use crate::draw::MOST_COLUMNS;
use crate::draw::artist::{Artist, Look};
use crate::draw::captions::title;
use crate::draw::render::{Document, svg};
use crate::error::{Error, Result};
use crate::format::grf::{Graph, Header, UNASSIGNED};
use crate::model::Model;
use crate::syntax::unknown;

/// The endings of the files that a page can be saved as, with their content types.
const SAVED: [(&str, &str); 4] = [
    ("ps", "application/postscript"),
    ("pdf", "application/pdf"),
    ("svg", "image/svg+xml"),
    ("tex", "text/x-tex"),
];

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

    pub fn get<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        let parse = |value: &String| {
            value.parse().map_err(|_| Error::input(format!("`{value}` is no value for the {key}")))
        };
        self.0.get(key).map(parse).transpose()
    }

    pub fn look(&self) -> Result<Look> {
        let titles = self.get("titles")?.unwrap_or(true);
        Ok(Look {
            internal_names: self.get("labels")?.unwrap_or(true) && titles,
            titles,
            momenta: self.get("momenta")?.unwrap_or(false) && titles,
            keeps_sides: self.get("sides")?.unwrap_or(false),
            ..Look::default()
        })
    }
}

pub(super) struct Pages {
    name: String,
    pub kind: Kind,
    pub index: SharedIndex,
    pub artist: Artist,
    pub model: Option<Model>,
    count: Count,
}

/// The graphs that a request asks for.
#[derive(Default)]
pub(super) struct Page {
    pub process: usize,
    pub header: Header,
    pub graphs: Vec<(u64, Graph)>,
    columns: usize,
    /// Whether the index has not got that far yet.
    is_pending: bool,
}

/// A page or a graph as a file.
pub(super) struct Saved {
    pub extension: &'static str,
    pub content_type: &'static str,
    pub bytes: Vec<u8>,
}

impl Pages {
    pub fn new(Contents { name, kind, index, styles, model }: Contents) -> Self {
        Self { name, kind, index, artist: Artist::new(styles), model, count: Count::default() }
    }

    fn wanted(&self, query: &Query, index: &Index) -> Result<Wanted> {
        let particle =
            query.get::<String>("particle")?.map(|typed| self.particle(typed.trim(), index));
        Ok(Wanted {
            particle: particle.transpose()?,
            topology: query.get("topology")?,
            numbers: query.get("graphs")?,
            is_one_each: query.get("topologies")?.unwrap_or(false),
        })
    }

    /// The input's name for a particle, of which a user may type any name that `grc` takes.
    fn particle(&self, typed: &str, index: &Index) -> Result<String> {
        if index.names.iter().any(|name| &**name == typed) {
            return Ok(typed.to_owned());
        }
        let Some(model) = &self.artist.styles.model else { return Ok(typed.to_owned()) };
        let id = model.particle_id(typed)?;
        let is_same = |name: &&str| model.own_particle_id(name).is_ok_and(|own| own == id);
        Ok(index.names.iter().map(|name| &**name).find(is_same).unwrap_or(typed).to_owned())
    }

    pub fn look_up(&self, query: &Query) -> Result<Page> {
        // The pictures of integrals have momenta, and so need more room.
        let usual_columns = if self.kind == Kind::Integrals { 2 } else { 4 };
        let columns = query.get("columns")?.unwrap_or(usual_columns).clamp(1, MOST_COLUMNS);
        let (process, count) = (query.get("process")?.unwrap_or(0), columns * columns);
        let mut index = self.index.lock();
        let Some(header) = index.processes.get(process).map(|indexed| indexed.header.clone())
        else {
            return Ok(Page { columns, is_pending: !index.is_complete, ..Page::default() });
        };
        let wanted = self.wanted(query, &index)?;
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
            (None, Some(before)) => {
                let earlier = index.find_shown(process, before, true, count, &wanted)?;
                earlier.first().map_or(before, |(position, _)| *position)
            }
            (None, None) => query.get("from")?.unwrap_or(0),
        };
        let graphs = index.find_shown(process, from, false, count, &wanted)?;
        Ok(Page {
            is_pending: graphs.len() < count && !index.has_all_of(process),
            process,
            header,
            graphs,
            columns,
        })
    }

    pub fn status(&mut self, query: &Query) -> Result<Value> {
        let mut index = self.index.lock();
        let process = query.get("process")?.unwrap_or(0);
        let has_process = process < index.processes.len();
        if has_process {
            let wanted = self.wanted(query, &index)?;
            self.count.advance(&mut index, process, wanted)?;
        }
        let Index { processes, names, warnings, is_complete, .. } = &*index;
        let styles = &self.artist.styles;
        let particles = processes
            .get(process)
            .into_iter()
            .flat_map(|own| &own.particles)
            .map(|&id| &*names[id as usize]);
        let mut particles = Vec::from_iter(
            particles.filter(|name| *name != UNASSIGNED && !styles.get(name).is_antiparticle),
        );
        particles.sort_unstable();
        let processes = processes.iter().map(|own| {
            json!({"number": own.header.number, "title": title(&own.header, styles).text(), "graphs": own.graphs})
        });
        Ok(json!({
            "file": self.name,
            "integrals": self.kind == Kind::Integrals,
            "processes": Value::from_iter(processes),
            "particles": particles,
            "warnings": Value::from_iter(styles.warning.iter().chain(warnings).map(Error::to_string)),
            "indexed": is_complete,
            "matches": if has_process { self.count.graphs } else { 0 },
            "counted": if has_process { self.count.is_complete } else { *is_complete },
        }))
    }

    pub fn page(&self, query: &Query, pool: &ThreadPool) -> Result<Value> {
        let (page, look) = (self.look_up(query)?, query.look()?);
        let graphs = Vec::from_iter(page.graphs.iter().map(|(_, graph)| (graph, look)));
        let pictures = self.artist.pictures(&page.header, &graphs, pool)?;
        let cells = page.graphs.iter().zip(pictures).map(|((position, graph), picture)| {
            json!({"position": position, "number": graph.number, "svg": svg::element(&picture.scene())})
        });
        Ok(
            json!({"graphs": Value::from_iter(cells), "columns": page.columns, "pending": page.is_pending}),
        )
    }

    /// The page as a file, or with `single` its first graph and the chosen cut of that.
    pub fn saved(&self, query: &Query, pool: &ThreadPool) -> Result<Saved> {
        let format = query.get("format")?.unwrap_or("ps".to_owned());
        let Some((extension, content_type)) = SAVED.into_iter().find(|(own, _)| *own == format)
        else {
            return Err(unknown("format", &format, SAVED.map(|(own, _)| own)));
        };
        let (page, is_single) = (self.look_up(query)?, query.get("single")?.unwrap_or(false));
        if page.graphs.is_empty() {
            return Err(Error::input("there are no graphs on this page"));
        }
        let look = Look { cut: query.get("cut")?.filter(|_| is_single), ..query.look()? };
        let shown = page.graphs.iter().take(if is_single { 1 } else { usize::MAX });
        let pictures = self.artist.pictures(
            &page.header,
            &Vec::from_iter(shown.map(|(_, graph)| (graph, look))),
            pool,
        )?;
        let document = Document {
            name: &self.name,
            processes: &[(title(&page.header, &self.artist.styles), pictures)],
            columns: page.columns,
            has_headings: look.titles && !is_single,
        };
        Ok(Saved { extension, content_type, bytes: document.bytes(extension, pool)? })
    }
}

impl Saved {
    /// Writes a new file in the working folder, and returns its name.
    pub fn write(&self) -> Result<String> {
        let mut number = 0;
        loop {
            number += 1;
            let name = format!("grcdraw-{number}.{}", self.extension);
            match File::create_new(&name).and_then(|mut file| file.write_all(&self.bytes)) {
                Ok(()) => return Ok(name),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => {
                    std::fs::remove_file(&name).ok();
                    return Err(Error::writing(name, &cause));
                }
            }
        }
    }
}
