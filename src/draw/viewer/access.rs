//! Who may ask the viewer. Every user of a machine can reach its loopback address.

use std::io::{self, Write};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;
use tiny_http::{Method, Request};

use crate::error::{Error, Result};

/// A secret that is the first part of the path of every request.
pub(super) struct Token(String);

impl Token {
    pub fn new() -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes)
            .map_err(|cause| Error::run(format!("cannot make a token for the viewer: {cause}")))?;
        Ok(Self(bytes.iter().map(|byte| format!("{byte:02x}")).collect()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What the request asks for, as its path and query after the token, or why it is refused.
    pub fn admit<'a>(&self, request: &'a Request) -> Result<&'a str, &'static str> {
        let target =
            self.strip(request.url()).ok_or("open the whole address that grcdraw printed")?;
        check_origin(request, target)?;
        Ok(target)
    }

    fn strip<'a>(&self, url: &'a str) -> Option<&'a str> {
        let url = url.strip_prefix('/')?;
        let (given, target) = url.split_at(url.find('/')?);
        // Comparing digests takes a time that says nothing of how much of the token was right.
        (Sha256::digest(given) == Sha256::digest(&self.0)).then_some(target)
    }
}

/// Refuses a request that another site has made the browser send.
fn check_origin(request: &Request, target: &str) -> Result<(), &'static str> {
    let header = |name: &'static str| {
        let found = request.headers().iter().find(|header| header.field.equiv(name));
        found.map(|header| header.value.as_str())
    };
    let host = header("Host").unwrap_or_default();
    // An SSH tunnel may lead here from any port.
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(host, |(name, _)| name);
    if !["127.0.0.1", "localhost", "[::1]"].iter().any(|local| local.eq_ignore_ascii_case(name)) {
        return Err("this server answers only to localhost");
    }
    let is_cross_site = header("Origin")
        .is_some_and(|origin| origin.strip_prefix("http://") != Some(host))
        || header("Sec-Fetch-Site").is_some_and(|site| !["same-origin", "none"].contains(&site));
    let opens_page = target == "/" && *request.method() == Method::Get;
    if is_cross_site && !opens_page {
        return Err("requests from other sites are refused");
    }
    Ok(())
}

/// A page that sends the browser on to the address. Only its owner can read it, whereas every user
/// can read the arguments that a browser was started with.
pub(super) fn redirecting_file(url: &str) -> io::Result<NamedTempFile> {
    let mut file = tempfile::Builder::new().prefix("grcdraw-").suffix(".html").tempfile()?;
    write!(
        file,
        r#"<!DOCTYPE html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0;url={url}">
<title>grcdraw</title>
<a href="{url}">Go on to the graphs</a>
"#
    )?;
    Ok(file)
}
