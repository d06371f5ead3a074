//! The editor's server. tests/editor drives its page.

mod arranging;
mod found;
mod guards;
mod projects;

use crate::support::*;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::{Child, Stdio};

struct Editor {
    child: Child,
    host: String,
    token: String,
}

impl Editor {
    fn start(desk: &Desk, inputs: &str) -> Self {
        let mut command = desk.command(&format!("edit --no-open {inputs}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let [_, _, host, token, ""] = address.split('/').collect::<Vec<_>>()[..] else { panic!("{address}") };
        assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
        Self { child, host: host.to_owned(), token: token.to_owned() }
    }

    fn exchange(&self, head: &str, body: &[u8]) -> (u16, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let head = head.replace("TOKEN", &self.token).replace("HOST", &self.host);
        stream.write_all(&[head.as_bytes(), b"\r\n\r\n", body].concat()).unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        let body = answer.windows(4).position(|window| window == b"\r\n\r\n").unwrap() + 4;
        (str::from_utf8(&answer[9..12]).unwrap().parse().unwrap(), answer[body..].to_vec())
    }

    fn get(&self, path: &str, headers: &str) -> u16 {
        self.exchange(&format!("GET {path} HTTP/1.1\r\n{headers}"), b"").0
    }

    fn send(&self, route: &str, body: &[u8]) -> (u16, Value) {
        let head = format!("POST /TOKEN/{route} HTTP/1.1\r\nHost: HOST\r\nContent-Length: {}", body.len());
        let (status, answer) = self.exchange(&head, body);
        (status, serde_json::from_slice(&answer).unwrap())
    }

    fn post(&self, body: &str) -> u16 {
        self.send("action", body.as_bytes()).0
    }

    fn act(&self, action: Value) -> Value {
        let (status, answer) = self.send("action", action.to_string().as_bytes());
        assert_eq!(status, 200, "{action}: {answer}");
        answer
    }

    fn state(&self) -> Value {
        serde_json::from_slice(&self.exchange("GET /TOKEN/state?clip=1 HTTP/1.1\r\nHost: HOST", b"").1).unwrap()
    }

    fn save(&self) {
        self.act(json!({ "do": "save", "force": false }));
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

/// With a small picture for each name.
fn desk_with(names: &[&str]) -> Desk {
    let desk = Desk::new();
    names.iter().zip(1..).for_each(|(name, seed)| desk.save(name, &noise((40, 30), seed)));
    desk
}
