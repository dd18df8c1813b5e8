//! The viewer's server. It listens on the loopback address only.

mod archive;
mod index;
mod pages;
mod spool;
mod topologies;
mod wanted;

use std::net::Ipv4Addr;
use std::path::Path;

use tiny_http::{Header, Method, Request, Response, Server};

use super::artist::Artist;
use super::input::{Input, families_at};
use super::style::Styles;
use crate::error::{Error, ErrorKind, Result};
use crate::job::Parts;
use index::SharedIndex;
use pages::{Pages, Query};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

/// Shows what an [`Export`](super::Export) can read in a browser, at any size.
pub struct Viewer {
    server: Server,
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
        Ok(Self { server, pages: Pages { name, index, artist: Artist::new(styles), columns } })
    }

    /// The address for the browser.
    pub fn url(&self) -> String {
        format!("http://{}/", self.server.server_addr())
    }

    /// Answers requests until the user quits.
    pub fn serve(mut self) -> Result<()> {
        loop {
            let request = self
                .server
                .recv()
                .map_err(|cause| Error::run(format!("cannot accept a connection: {cause}")))?;
            let Reply(status, kind, body) =
                foreign(&request).unwrap_or_else(|| self.route(&request));
            let quits = status == 200 && request.url().split('?').next() == Some("/api/quit");
            let kind = format!("{kind}; charset=utf-8");
            let headers = [
                ("Content-Type", &*kind),
                ("Content-Security-Policy", POLICY),
                ("X-Content-Type-Options", "nosniff"),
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

    fn route(&mut self, request: &Request) -> Reply {
        let (path, query) = request.url().split_once('?').unwrap_or((request.url(), ""));
        let (query, pages) = (Query::parse(query), &mut self.pages);
        let json = |value: serde_json::Value| ("application/json", value.to_string());
        let answer = match (request.method(), path) {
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

/// The refusal of a request that another site has made the browser send.
fn foreign(request: &Request) -> Option<Reply> {
    let header = |name: &'static str| {
        request
            .headers()
            .iter()
            .find(|header| header.field.equiv(name))
            .map(|header| header.value.as_str())
    };
    let host = header("Host").unwrap_or_default();
    // An SSH tunnel may lead here from any port.
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(host, |(name, _)| name);
    if !["127.0.0.1", "localhost", "[::1]"].iter().any(|local| local.eq_ignore_ascii_case(name)) {
        return Some(Reply::refusal(403, "this server answers only to localhost"));
    }
    let is_cross_site = header("Origin")
        .is_some_and(|origin| origin.strip_prefix("http://") != Some(host))
        || header("Sec-Fetch-Site").is_some_and(|site| !["same-origin", "none"].contains(&site));
    (is_cross_site && (request.url() != "/" || *request.method() != Method::Get))
        .then(|| Reply::refusal(403, "requests from other sites are refused"))
}
