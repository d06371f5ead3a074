//! Takes requests, and lets through only those of the page that was opened with the secret address.

use super::http::{self, Reply, Request};
use super::routes;
use super::session::Session;
use crate::{Error, Result};
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::{Arc, Mutex};

const LARGEST_BODY: usize = 4 << 20;

pub struct Server {
    listener: TcpListener,
    host: String,
    token: String,
    session: Arc<Mutex<Session>>,
}

impl Server {
    /// Port 0 takes any that is free.
    pub fn new(project: &Path, port: u16) -> Result<Self> {
        let session = Arc::new(Mutex::new(Session::open(project)?));
        let bound =
            TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(|listener| Ok((listener.local_addr()?, listener)));
        let (address, listener) = bound.map_err(|cause| {
            Error::new(format!("cannot listen on port {port}: {cause}")).help("choose another with --port")
        })?;
        let mut secret = [0; 16];
        getrandom::fill(&mut secret).map_err(|cause| Error::new(format!("cannot make a token: {cause}")))?;
        Ok(Self { host: address.to_string(), listener, token: crate::text::hex(&secret), session })
    }

    pub fn address(&self) -> String {
        format!("http://{}/{}/", self.host, self.token)
    }

    /// Serves until the process is ended. A connection that fails, or gets no thread, is simply dropped.
    pub fn run(&self) {
        std::thread::scope(|scope| {
            for stream in self.listener.incoming().flatten() {
                let _ = std::thread::Builder::new()
                    .spawn_scoped(scope, move || http::serve(&stream, |request| self.reply(request)));
            }
        });
    }

    fn reply(&self, mut request: Request) -> Reply {
        // Another name for this address may be a site that has pointed its own name here.
        let host = Some(self.host.as_bytes());
        let is_own = request.header("Host") == host
            && request.header("Origin").is_none_or(|origin| origin.strip_prefix(b"http://") == host);
        let (token, rest) = request.url.trim_start_matches('/').split_once('/').unwrap_or_default();
        let differences = token
            .bytes()
            .zip(self.token.bytes())
            .fold(token.len() ^ self.token.len(), |all, (a, b)| all | usize::from(a ^ b));
        match request.method {
            _ if !is_own || differences != 0 => Reply::refusal(403, "open the address that `warpline edit` printed"),
            "GET" => routes::get(&self.session, rest),
            "POST" => match request.body(LARGEST_BODY) {
                Some(body) => routes::post(&self.session, rest, &body),
                None => Reply::refusal(413, "the request is too large, or does not state its length"),
            },
            _ => Reply::refusal(405, "use GET or POST"),
        }
    }
}
