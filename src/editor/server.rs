//! Takes requests, and lets through only those of the page that was opened with the secret address.

use super::http::{self, Reply, Request};
use super::project_file::ProjectFile;
use super::routes::Editor;
use super::session::Session;
use super::{drafts, start};
use crate::threads::lock;
use crate::{Error, Result};
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};

/// The names that only this machine can have. The port may be any, since it may be forwarded.
const LOOPBACK_HOSTS: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

pub struct Server {
    listener: TcpListener,
    host: String,
    token: String,
    editor: Editor,
}

/// Whether the user's work is saved.
pub struct Standing {
    pub project: PathBuf,
    /// What to type to open it again.
    pub command: String,
    pub is_dirty: bool,
    /// Why unsaved work could not be kept.
    pub hazard: Option<Error>,
}

impl Server {
    /// Without a project it starts an empty one. Port 0 takes any that is free.
    pub fn new(project: Option<&Path>, port: u16) -> Result<Self> {
        let may_be_new = project.is_none_or(ProjectFile::has_unsaved_work);
        let project = project.map_or_else(start::untitled, Path::to_owned);
        let file = ProjectFile::open(&project, may_be_new.then_some(start::NEW_PROJECT))?;
        let bound =
            TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(|listener| Ok((listener.local_addr()?, listener)));
        let (address, listener) = bound.map_err(|cause| {
            Error::system(format!("cannot listen on port {port}: {cause}")).help("choose another with --port")
        })?;
        let mut secret = [0; 16];
        getrandom::fill(&mut secret).map_err(|cause| Error::system(format!("cannot make a token: {cause}")))?;
        let editor = Editor::new(Session::new(file))?;
        Ok(Self { host: address.to_string(), listener, token: crate::text::hex(&secret), editor })
    }

    pub fn address(&self) -> String {
        format!("http://{}/{}/", self.host, self.token)
    }

    pub fn standing(&self) -> Standing {
        let mut session = lock(&self.editor.session);
        session.notice_changes();
        let is_dirty = session.is_dirty() || session.file.offered.is_some();
        let file = &session.file;
        Standing { project: file.path.clone(), command: file.command(), is_dirty, hazard: file.hazard.clone() }
    }

    /// Serves until the process is ended. A connection that fails, or gets no thread, is simply dropped.
    pub fn run(&self) {
        std::thread::scope(|scope| {
            scope.spawn(|| drafts::keep_finishing(&self.editor.session));
            for stream in self.listener.incoming().flatten() {
                let _ = std::thread::Builder::new()
                    .spawn_scoped(scope, move || http::serve(&stream, |request| self.reply(request)));
            }
        });
    }

    fn reply(&self, mut request: Request) -> Reply {
        let (token, rest) = request.url.trim_start_matches('/').split_once('/').unwrap_or_default();
        // Compared in constant time.
        let pairs = token.bytes().zip(self.token.bytes());
        let differences = pairs.fold(token.len() ^ self.token.len(), |all, (a, b)| all | usize::from(a ^ b));
        if !is_same_origin(&request) || differences != 0 {
            return Reply::refusal(403, "open the address that `warpline edit` printed");
        }
        request.url = rest;
        self.editor.answer(request)
    }
}

/// Checking `Host` stops DNS rebinding, and checking `Origin` stops cross-site requests.
fn is_same_origin(request: &Request) -> bool {
    let Some(host) = request.header("Host") else { return false };
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    LOOPBACK_HOSTS.iter().any(|own| name.eq_ignore_ascii_case(own))
        && request.header("Origin").is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
}
