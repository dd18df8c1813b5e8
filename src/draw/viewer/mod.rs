//! The viewer's server. It listens on the loopback address only, and each request needs its token.

mod access;
mod archive;
mod index;
mod pages;
mod spool;
mod topologies;
mod wanted;

use std::net::Ipv4Addr;
use std::path::Path;

use tempfile::NamedTempFile;
use tiny_http::{Header, Method, Response, Server};

use super::artist::Artist;
use super::input::Input;
use super::sectors::families_at;
use super::style::Styles;
use crate::error::{Error, ErrorKind, Result};
use crate::job::Parts;
use access::Token;
use index::SharedIndex;
use pages::{Pages, Query};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

/// Shows what an [`Export`](super::Export) can read in a browser, at any size.
pub struct Viewer {
    server: Server,
    token: Token,
    /// The file that a browser was given, until the browser has come.
    redirection: Option<NamedTempFile>,
    pages: Pages,
}

/// A status, a content type and a body.
struct Reply(u16, &'static str, String);

impl Reply {
    fn refusal(status: u16, reason: impl ToString) -> Self {
        Self(status, "text/plain", reason.to_string())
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
        let path = path.as_ref();
        if families_at(path).is_none() && Parts::are_at(path) {
            return Self::of_parts(Parts::open([path])?, port, columns);
        }
        let (reader, styles) = Input::open(path)?;
        styles.warning.iter().for_each(&warn);
        Self::new(
            path.display().to_string(),
            SharedIndex::build(reader, warn)?,
            styles,
            port,
            columns,
        )
    }

    /// As [`Viewer::open`], for the parts of a sharded run. Any page of those is there at once.
    pub fn of_parts(parts: Parts, port: u16, columns: usize) -> Result<Self> {
        let styles = Styles::of(parts.setups[0].model());
        Self::new("parts".to_owned(), SharedIndex::of_parts(parts)?, styles, port, columns)
    }

    fn new(
        name: String,
        index: SharedIndex,
        styles: Styles,
        port: u16,
        columns: usize,
    ) -> Result<Self> {
        super::check_columns(columns)?;
        let server = Server::http((Ipv4Addr::LOCALHOST, port))
            .map_err(|cause| Error::run(format!("cannot listen on port {port}: {cause}")))?;
        let pages = Pages { name, index, artist: Artist::new(styles), columns };
        Ok(Self { server, token: Token::new()?, redirection: None, pages })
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
            let kind = format!("{kind}; charset=utf-8");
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
                Response::from_string(body)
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
        let (query, pages) = (Query::parse(query), &mut self.pages);
        let json = |value: serde_json::Value| ("application/json", value.to_string());
        let answer = match (method, path) {
            (Method::Get, "/") => Ok(("text/html", include_str!("page.html").to_owned())),
            (Method::Get, "/page.css") => Ok(("text/css", include_str!("page.css").to_owned())),
            (Method::Get, "/page.js") => {
                Ok(("text/javascript", include_str!("page.js").to_owned()))
            }
            (Method::Get, "/graphs.ps") => {
                pages.postscript(&query).map(|text| ("application/postscript", text))
            }
            (Method::Get, "/api/status") => pages.status(&query).map(json),
            (Method::Get, "/api/page") => pages.page(&query).map(json),
            (Method::Get, "/api/detail") => pages.detail(&query).map(json),
            (Method::Post, "/api/print") => pages.print(&query).map(json),
            (Method::Post, "/api/quit") => Ok(json(serde_json::Value::Null)),
            _ => return Reply::refusal(404, "there is no such page"),
        };
        answer.map_or_else(
            |error| Reply::refusal(if error.kind() == ErrorKind::Input { 400 } else { 500 }, error),
            |(kind, body)| Reply(200, kind, body),
        )
    }
}
