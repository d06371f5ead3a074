//! Downloads through the user's proxy, with the system's certificates. One that breaks off goes on where it was.

use std::collections::HashMap;
use std::io::Read;
use std::ops::ControlFlow;
use std::time::Duration;
use ureq::http::{StatusCode, Uri};
use ureq::tls::{RootCerts, TlsConfig};

/// So many tries in a row may bring nothing new. The pause between them doubles.
const TRIES: u32 = 3;
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const TO_CONNECT: Duration = Duration::from_secs(15);
/// A transfer is started again after this, since it may have stalled. It doubles for a server that cannot resume.
const TO_RECEIVE: Duration = Duration::from_secs(60);
/// Nothing that is asked for is nearly so long.
const MOST_BYTES: usize = 256 << 20;

#[derive(Clone)]
pub enum Failure {
    Cancelled,
    Because(String),
}

/// Told how many bytes have come, and of how many if the server says.
pub type Watcher<'a> = &'a mut dyn FnMut(u64, Option<u64>) -> ControlFlow<()>;

pub struct Client {
    agent: ureq::Agent,
    /// Why each host that never answered did not. It is not tried for further files.
    silent: HashMap<String, String>,
}

struct Transfer {
    bytes: Vec<u8>,
    patience: Duration,
    has_answer: bool,
}

impl Client {
    pub fn new() -> Self {
        #[allow(deprecated, reason = "the files are public and known by hash, and the other provider is slow to build")]
        let provider = rustls::crypto::ring::default_provider().into();
        let tls =
            TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).unversioned_rustls_crypto_provider(provider);
        let config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("warpline/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(Some(TO_CONNECT))
            .timeout_connect(Some(TO_CONNECT))
            .timeout_recv_response(Some(TO_RECEIVE));
        Self { agent: config.build().into(), silent: HashMap::new() }
    }

    pub fn get(&mut self, address: &str, watcher: Watcher) -> Result<Vec<u8>, Failure> {
        let host = address.parse::<Uri>().ok().and_then(|uri| Some((uri.host()?.to_owned(), uri.port_u16())));
        let host = match host.ok_or_else(|| Failure::Because(format!("{address} is not an address")))? {
            (name, Some(port)) => format!("{name}:{port}"),
            (name, None) => name,
        };
        if let Some(cause) = self.silent.get(&host) {
            return Err(Failure::Because(cause.clone()));
        }
        let mut transfer = Transfer { bytes: Vec::new(), patience: TO_RECEIVE, has_answer: false };
        let (mut furthest, mut failures) = (0, 0);
        loop {
            let error = match self.go_on(address, &mut transfer, watcher) {
                Ok(ControlFlow::Continue(())) => return Ok(transfer.bytes),
                Ok(ControlFlow::Break(())) => return Err(Failure::Cancelled),
                Err(error) => error,
            };
            failures = if transfer.bytes.len() > furthest { 0 } else { failures + 1 };
            furthest = furthest.max(transfer.bytes.len());
            if failures == TRIES || !may_pass(&error) {
                let cause = format!("{host}: {error}");
                if !transfer.has_answer && !matches!(error, ureq::Error::StatusCode(_)) {
                    self.silent.insert(host, cause.clone());
                }
                return Err(Failure::Because(cause));
            }
            std::thread::sleep(FIRST_PAUSE * (1 << failures) / 2);
        }
    }

    fn go_on(&self, address: &str, transfer: &mut Transfer, watcher: Watcher) -> Result<ControlFlow<()>, ureq::Error> {
        let Transfer { bytes, patience, has_answer } = transfer;
        let mut request = self.agent.get(address).config().timeout_recv_body(Some(*patience)).build();
        if !bytes.is_empty() {
            request = request.header("Range", format!("bytes={}-", bytes.len()));
        }
        let response = request.call()?;
        *has_answer = true;
        if response.status() != StatusCode::PARTIAL_CONTENT && !bytes.is_empty() {
            bytes.clear();
            *patience *= 2;
        }
        let length = response.body().content_length().map(|rest| bytes.len() as u64 + rest);
        let (mut body, mut piece) = (response.into_body().into_reader(), vec![0; 1 << 16]);
        while bytes.len() <= MOST_BYTES {
            let count = body.read(&mut piece)?;
            bytes.extend(&piece[..count]);
            let flow = watcher(bytes.len() as u64, length);
            if count == 0 || flow.is_break() {
                return Ok(flow);
            }
        }
        Err(ureq::Error::BodyExceedsLimit(MOST_BYTES as u64))
    }
}

/// Whether trying again may help.
fn may_pass(error: &ureq::Error) -> bool {
    use ureq::Error::{ConnectionFailed, Io, Protocol, StatusCode, Timeout};
    matches!(error, Io(_) | Timeout(_) | Protocol(_) | ConnectionFailed | StatusCode(408 | 429 | 500..))
}

/// Where a link leads from the page at `base`, which ends in a slash.
pub fn resolved(base: &str, link: &str) -> String {
    if link.contains("://") {
        return link.to_owned();
    }
    /// The scheme, nothing, and the host.
    const ORIGIN_PARTS: usize = 3;
    let mut parts: Vec<&str> = base.trim_end_matches('/').split('/').collect();
    if link.starts_with('/') {
        parts.truncate(ORIGIN_PARTS);
    }
    for part in link.split('/') {
        match part {
            "" | "." => {}
            ".." => parts.truncate((parts.len() - 1).max(ORIGIN_PARTS)),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

#[test]
fn links_lead_where_rfc_3986_says() {
    let cases = [("g", "b/c/g"), ("./g", "b/c/g"), ("/g", "g"), ("../g", "b/g"), ("../../../g", "g")];
    for (link, path) in cases {
        assert_eq!(resolved("http://a/b/c/", link), format!("http://a/{path}"));
    }
    assert_eq!(resolved("http://a/b/c/", "https://d/e"), "https://d/e");
}
