//! The viewer's server. It listens on the loopback address only, and each request needs its token.

mod access;
mod archive;
mod counting;
mod detail;
mod index;
mod pages;
mod source;
mod spool;
mod topologies;
mod wanted;

use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};

use rayon::ThreadPool;
use serde_json::{Value, json};
use tempfile::NamedTempFile;
use tiny_http::{Header, Method, Response, Server};

use super::GraphNumbers;
use crate::engine::{check_threads, default_threads, thread_pool};
use crate::error::{Error, ErrorKind, Result};
use crate::job::Parts;
use access::Token;
use pages::{Pages, Query};
use source::{Contents, Source};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

/// The files of the page: path, content type and text.
const PAGE: [(&str, &str, &str); 9] = [
    ("/", "text/html", include_str!("page/index.html")),
    ("/style.css", "text/css", include_str!("page/style.css")),
    ("/elements.js", "text/javascript", include_str!("page/elements.js")),
    ("/grid.js", "text/javascript", include_str!("page/grid.js")),
    ("/large.js", "text/javascript", include_str!("page/large.js")),
    ("/load.js", "text/javascript", include_str!("page/load.js")),
    ("/main.js", "text/javascript", include_str!("page/main.js")),
    ("/place.js", "text/javascript", include_str!("page/place.js")),
    ("/server.js", "text/javascript", include_str!("page/server.js")),
];

/// Shows what an [`Export`](super::Export) can read in a browser, at any size.
pub struct Viewer {
    server: Server,
    token: Token,
    /// The file that a browser was given, until the browser has come.
    redirection: Option<NamedTempFile>,
    pages: Pages,
    /// Without one, the graphs cannot be read again.
    source: Option<Source>,
    first_page: FirstPage,
    pool: ThreadPool,
}

/// What the viewer shows first. The fields are those of an [`Export`](super::Export).
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the export explains them")]
pub struct FirstPage {
    pub process: Option<u64>,
    pub graphs: Option<GraphNumbers>,
    pub columns: Option<usize>,
    pub internal_names: bool,
    pub titles: bool,
    pub momenta: bool,
    pub fixed_sides: bool,
    pub topologies: bool,
}

impl Default for FirstPage {
    fn default() -> Self {
        Self {
            process: None,
            graphs: None,
            columns: None,
            internal_names: true,
            titles: true,
            momenta: false,
            fixed_sides: false,
            topologies: false,
        }
    }
}

impl FirstPage {
    /// Under the names that the page has for them.
    fn parameters(&self) -> Value {
        json!({
            "processNumber": self.process,
            "graphs": self.graphs.as_ref().map(GraphNumbers::to_string),
            "columns": self.columns,
            "labels": self.internal_names,
            "titles": self.titles,
            "momenta": self.momenta,
            "sides": self.fixed_sides,
            "topologies": self.topologies,
        })
    }
}

/// A status, a content type and a body.
struct Reply(u16, &'static str, Vec<u8>);

impl Reply {
    fn refusal(status: u16, reason: impl ToString) -> Self {
        Self(status, "text/plain", reason.to_string().into())
    }
}

impl Viewer {
    /// Listens on 127.0.0.1, on any free port if `port` is 0, with `columns` graphs across a page.
    /// The file is read in the background, and `warn` hears of a missing model or of damage.
    pub fn open(
        path: impl AsRef<Path>,
        port: u16,
        columns: usize,
        warn: impl Fn(&Error) + Send + 'static,
    ) -> Result<Self> {
        let first_page = FirstPage { columns: Some(columns), ..FirstPage::default() };
        Self::open_at(&[path.as_ref().to_owned()], false, first_page, port, warn)
    }

    /// As [`Viewer::open`], for one input or for several parts, beginning at `first_page`. With
    /// `as_stored`, parts may have a [known fault](Parts::known_fault).
    pub fn open_at(
        paths: &[PathBuf],
        as_stored: bool,
        first_page: FirstPage,
        port: u16,
        warn: impl Fn(&Error) + Send + 'static,
    ) -> Result<Self> {
        let mut source = Source::new(paths.to_vec(), as_stored, warn);
        Self::new(source.open()?, Some(source), first_page, port)
    }

    /// As [`Viewer::open`], for the parts of a sharded run. Any page of those is there at once.
    pub fn of_parts(parts: Parts, port: u16, columns: usize) -> Result<Self> {
        Self::new(
            Contents::of_parts(parts)?,
            None,
            FirstPage { columns: Some(columns), ..FirstPage::default() },
            port,
        )
    }

    fn new(
        contents: Contents,
        source: Option<Source>,
        first_page: FirstPage,
        port: u16,
    ) -> Result<Self> {
        first_page.columns.map_or(Ok(()), super::check_columns)?;
        let server = Server::http((Ipv4Addr::LOCALHOST, port))
            .map_err(|cause| Error::run(format!("cannot listen on port {port}: {cause}")))?;
        // A page has few pictures.
        let pool = thread_pool(default_threads().min(8))?;
        Ok(Self {
            server,
            token: Token::new()?,
            redirection: None,
            pages: Pages::new(contents),
            source,
            first_page,
            pool,
        })
    }

    /// Sets the number of threads that draw.
    pub fn set_threads(&mut self, threads: usize) -> Result<()> {
        check_threads(threads)?;
        self.pool = thread_pool(threads)?;
        Ok(())
    }

    /// A page begins with this request, so a reload shows the files as they are now.
    fn begin_page(&mut self) -> Result<Value> {
        if let Some(source) = self.source.as_mut().filter(|source| source.has_changed()) {
            self.pages = Pages::new(source.open()?);
        }
        Ok(self.first_page.parameters())
    }

    /// The address for the browser. It ends in a secret token, so keep it off command lines.
    pub fn url(&self) -> String {
        format!("http://{}/{}/", self.server.server_addr(), self.token.as_str())
    }

    /// Starts the user's browser, in a way that does not show the token to other users.
    pub fn open_browser(&mut self) -> Result<()> {
        let failed = |cause| {
            Error::run(format!("cannot open a browser, so open that address yourself: {cause}"))
        };
        let file = access::redirecting_file(&self.url()).map_err(failed)?;
        open::that_detached(file.path()).map_err(failed)?;
        self.redirection = Some(file);
        Ok(())
    }

    /// Answers requests until the user quits.
    pub fn serve(mut self) -> Result<()> {
        loop {
            let request = self
                .server
                .recv()
                .map_err(|cause| Error::run(format!("cannot accept a connection: {cause}")))?;
            let target = self.token.admit(&request);
            let Reply(status, kind, body) = match target {
                Ok(target) => {
                    self.redirection = None;
                    self.route(request.method(), target)
                }
                Err(reason) => Reply::refusal(403, reason),
            };
            let quits = status == 200
                && target.is_ok_and(|target| target.split('?').next() == Some("/api/quit"));
            let kind = if kind == "application/pdf" {
                kind.to_owned()
            } else {
                format!("{kind}; charset=utf-8")
            };
            let headers = [
                ("Content-Type", &*kind),
                ("Content-Security-Policy", POLICY),
                ("X-Content-Type-Options", "nosniff"),
                ("Referrer-Policy", "same-origin"),
                ("Cache-Control", "no-store"),
            ];
            let headers = headers
                .into_iter()
                .filter_map(|(name, value)| Header::from_bytes(name, value).ok());
            let response = headers.fold(
                Response::from_data(body)
                    .with_status_code(status)
                    .with_chunked_threshold(usize::MAX),
                Response::with_header,
            );
            // A browser may close a connection at any time.
            request.respond(response).ok();
            if quits {
                return Ok(());
            }
        }
    }

    fn route(&mut self, method: &Method, target: &str) -> Reply {
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        if let (Method::Get, Some(&(_, kind, text))) =
            (method, PAGE.iter().find(|file| file.0 == path))
        {
            return Reply(200, kind, text.into());
        }
        let (query, pages, pool) = (Query::parse(query), &mut self.pages, &self.pool);
        let json = |value: Value| ("application/json", value.to_string().into());
        let answer = match (method, path) {
            (Method::Get, "/download") => {
                pages.saved(&query, pool).map(|saved| (saved.content_type, saved.bytes))
            }
            (Method::Get, "/api/begin") => self.begin_page().map(json),
            (Method::Get, "/api/status") => pages.status(&query).map(json),
            (Method::Get, "/api/page") => pages.page(&query, pool).map(json),
            (Method::Get, "/api/detail") => pages.detail(&query).map(json),
            (Method::Post, "/api/save") => pages
                .saved(&query, pool)
                .and_then(|saved| saved.write())
                .map(|name| json(json!({"file": name}))),
            (Method::Post, "/api/quit") => Ok(json(Value::Null)),
            _ => return Reply::refusal(404, "there is no such page"),
        };
        answer.map_or_else(
            |error| Reply::refusal(if error.kind() == ErrorKind::Input { 400 } else { 500 }, error),
            |(kind, body)| Reply(200, kind, body),
        )
    }
}
