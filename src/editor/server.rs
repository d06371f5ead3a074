//! Takes requests, and lets through only those of the page that was opened with the secret address.

use super::routes::{self, Reply};
use super::session::Session;
use crate::{Error, Result};
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Mutex};
use tiny_http::{Header, Method, Request, Response};

const LARGEST_REQUEST: usize = 4 << 20;
const WORKERS: usize = 4;
const HEADERS: [(&str, &str); 4] = [
    ("Content-Security-Policy", "default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'"),
    ("Referrer-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-store"),
];

pub struct Server {
    listener: tiny_http::Server,
    host: String,
    token: String,
    session: Arc<Mutex<Session>>,
}

impl Server {
    /// Port 0 takes any that is free.
    pub fn new(project: &Path, port: u16) -> Result<Self> {
        let session = Arc::new(Mutex::new(Session::open(project)?));
        let listener = tiny_http::Server::http(("127.0.0.1", port)).map_err(|cause| {
            Error::new(format!("cannot listen on port {port}: {cause}")).help("choose another with --port")
        })?;
        let mut secret = [0; 16];
        getrandom::fill(&mut secret).map_err(|cause| Error::new(format!("cannot make a token: {cause}")))?;
        Ok(Self { host: listener.server_addr().to_string(), listener, token: crate::text::hex(&secret), session })
    }

    pub fn address(&self) -> String {
        format!("http://{}/{}/", self.host, self.token)
    }

    /// Serves until the process is ended.
    pub fn run(&self) {
        std::thread::scope(|scope| {
            for _ in 0..WORKERS {
                scope.spawn(|| self.listener.incoming_requests().for_each(|request| self.answer(request)));
            }
        });
    }

    fn answer(&self, mut request: Request) {
        let Reply { status, kind, body } = self.reply(&mut request);
        let headers = HEADERS
            .into_iter()
            .chain([("Content-Type", kind)])
            .filter_map(|(name, value)| Header::from_bytes(name, value).ok());
        let response = headers.fold(Response::from_data(body).with_status_code(status), Response::with_header);
        if request.body_length().is_some_and(|length| length > LARGEST_REQUEST) {
            // Dropping the request would read, and hold, all of the body that it claims.
            let mut writer = request.upgrade("none", response);
            let _ = std::io::Write::flush(&mut writer);
            return std::mem::forget(writer);
        }
        // A page that has gone needs no answer.
        let _ = request.respond(response);
    }

    fn reply(&self, request: &mut Request) -> Reply {
        let header = |name: &'static str| {
            request.headers().iter().find(|header| header.field.equiv(name)).map(|header| header.value.as_str())
        };
        // Another name for this address may be a site that has pointed its own name here.
        let is_own = header("Host") == Some(&self.host)
            && header("Origin").is_none_or(|origin| origin.strip_prefix("http://") == Some(&self.host));
        let url = request.url().to_owned();
        let (token, rest) = url.trim_start_matches('/').split_once('/').unwrap_or_default();
        let differences = token
            .bytes()
            .zip(self.token.bytes())
            .fold(token.len() ^ self.token.len(), |all, (a, b)| all | usize::from(a ^ b));
        if !is_own || differences != 0 {
            return Reply::refusal(403, "open the address that `warpline edit` printed");
        }
        let mut body = Vec::new();
        let is_modest = request.body_length().is_none_or(|length| length <= LARGEST_REQUEST)
            && request
                .as_reader()
                .take(LARGEST_REQUEST as u64 + 1)
                .read_to_end(&mut body)
                .is_ok_and(|length| length <= LARGEST_REQUEST);
        match request.method() {
            _ if !is_modest => Reply::refusal(413, "the request is too large"),
            Method::Get => routes::get(&self.session, rest),
            Method::Post => routes::post(&self.session, rest, &body),
            _ => Reply::refusal(405, "use GET or POST"),
        }
    }
}
