//! The guards of the editor's server. tests/editor drives its page.

use crate::support::*;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

struct Editor {
    desk: Desk,
    child: Child,
    host: String,
    token: String,
}

impl Editor {
    fn start() -> Self {
        let desk = Desk::new();
        desk.save("a.png", &waves((40, 30)));
        desk.save("secret.png", &noise((40, 30), 1));
        let mut child =
            desk.command("edit a.png a.png --no-open").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let [_, _, host, token, ""] = address.split('/').collect::<Vec<_>>()[..] else { panic!("{address}") };
        assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
        Self { desk, child, host: host.to_owned(), token: token.to_owned() }
    }

    fn status(&self, request: &str) -> u16 {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.write_all(request.replace("TOKEN", &self.token).replace("HOST", &self.host).as_bytes()).unwrap();
        BufReader::new(stream).lines().next().unwrap().unwrap()[9..12].parse().unwrap()
    }

    fn get(&self, path: &str, headers: &str) -> u16 {
        self.status(&format!("GET {path} HTTP/1.1\r\n{headers}\r\n\r\n"))
    }

    fn post(&self, body: &str) -> u16 {
        self.status(&format!(
            "POST /TOKEN/action HTTP/1.1\r\nHost: HOST\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        ))
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

#[test]
fn it_wants_its_token_host_and_origin() {
    let editor = Editor::start();
    assert_eq!(editor.get("/TOKEN/state", "Host: HOST\r\nOrigin: http://HOST"), 200);
    for (path, headers) in [
        ("/", "Host: HOST"),
        ("/state", "Host: HOST"),
        ("//state", "Host: HOST"),
        ("/00000000000000000000000000000000/state", "Host: HOST"),
        ("/TOKEN/state", "Host: other.example"),
        ("/TOKEN/state", "Accept: */*"),
        ("/TOKEN/state", "Host: HOST\r\nOrigin: http://other.example"),
        ("/TOKEN/state", "Host: HOST\r\nOrigin: null"),
    ] {
        assert_eq!(editor.get(path, headers), 403, "{path} {headers}");
    }
    assert_ne!(editor.token, Editor::start().token);
}

#[test]
fn it_reads_only_sources_and_writes_only_beside_the_project() {
    let editor = Editor::start();
    for path in ["secret.png", "../secret.png", "..%2fsecret.png", "source?clip=7"] {
        assert!([400, 404].contains(&editor.get(&format!("/TOKEN/{path}"), "Host: HOST")), "{path}");
    }
    let edit = |change: &str| editor.post(&format!(r#"{{"do": "edit", "loads": 1, "changes": [{change}]}}"#));
    assert_eq!(edit(r#"[["sources", "a", "points", "nose"], [1, 2]]"#), 200);
    assert_eq!(edit(r#"[["sources", "a", "path"], "secret.png"]"#), 400);
    assert_eq!(edit(r#"[["sources", "a"], {"path": "a.png", "matte": "secret.png"}]"#), 400);
    std::os::unix::fs::symlink(editor.desk.path("secret.png"), editor.desk.path("link.png")).unwrap();
    for name in ["../out.mp4", "sub/out.mp4", "link.png", "", editor.desk.path("out.mp4").to_str().unwrap()] {
        assert_eq!(editor.post(&format!(r#"{{"do": "render", "name": "{name}"}}"#)), 400, "{name}");
    }
}

#[test]
fn it_limits_requests_and_carries_on() {
    let editor = Editor::start();
    for length in [5_000_000u64, 1 << 50] {
        assert_eq!(
            editor.status(&format!("POST /TOKEN/action HTTP/1.1\r\nHost: HOST\r\nContent-Length: {length}\r\n\r\n")),
            413
        );
    }
    assert_eq!(editor.get("/TOKEN/state", &format!("Host: HOST\r\nPadding: {}", "x".repeat(100_000))), 400);
    // A browser opens connections that it may never use.
    let _idle: Vec<_> = (0..20).map(|_| TcpStream::connect(&editor.host).unwrap()).collect();
    assert_eq!(editor.post("{"), 400);
    assert_eq!(editor.get("/TOKEN/preview?frame=99999", "Host: HOST"), 200);
}
