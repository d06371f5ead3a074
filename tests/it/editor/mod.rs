//! The editor's server. tests/editor drives its page.

mod arranging;
mod found;
mod guards;
mod keeping;
mod loops;
mod points;
mod projects;
mod retiming;
mod rules;
mod subjects;

use crate::support::*;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

struct Editor {
    child: Child,
    host: String,
    token: String,
}

impl Editor {
    fn start(desk: &Desk, inputs: &str) -> Self {
        Self::run(desk.command(&format!("edit --no-open {inputs}")))
    }

    fn run(mut command: Command) -> Self {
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

    /// The message with which an action is refused.
    fn refusal(&self, action: Value) -> String {
        let (status, answer) = self.send("action", action.to_string().as_bytes());
        assert_eq!(status, 400, "{action}");
        answer["error"].as_str().unwrap().to_owned()
    }

    /// `path` is as in `clips.0.opacity`.
    fn set(&self, path: &str, value: Value) -> Value {
        self.act(json!({ "do": "edit", "changes": [[path.split('.').collect::<Vec<_>>(), value]] }))
    }

    fn arrange(&self, mut arrangement: Value) -> Value {
        arrangement["do"] = "arrange".into();
        self.act(arrangement)
    }

    /// Lets the page name these files of the desk.
    fn upload(&self, desk: &Desk, names: &[&str]) {
        names.iter().for_each(|name| assert_eq!(self.send(&format!("upload?name={name}"), &desk.read(name)).0, 200));
    }

    fn fetch(&self, route: &str) -> Vec<u8> {
        let (status, body) = self.exchange(&format!("GET /TOKEN/{route} HTTP/1.1\r\nHost: HOST"), b"");
        assert_eq!(status, 200, "{route}: {}", String::from_utf8_lossy(&body));
        body
    }

    fn ask(&self, route: &str) -> Value {
        serde_json::from_slice(&self.fetch(route)).unwrap()
    }

    fn state(&self) -> Value {
        self.ask("state?clip=1")
    }

    fn project(&self) -> Value {
        self.state()["film"]["project"].take()
    }

    /// Rows of RGBA, as the viewer gets them.
    fn frame(&self, frame: u64) -> Vec<u8> {
        self.fetch(&format!("film-pixels?frame={frame}&width=9999&height=9999"))
    }

    /// Each clip's source, first frame and end.
    fn spans(&self) -> Vec<(String, u64, u64)> {
        let span = |clip: &Value| {
            (
                clip["source"].as_str().unwrap().to_owned(),
                clip["start"].as_u64().unwrap(),
                clip["end"].as_u64().unwrap(),
            )
        };
        self.state()["film"]["clips"].as_array().map_or(Vec::new(), |clips| clips.iter().map(span).collect())
    }

    #[track_caller]
    fn assert_spans(&self, expected: &[(&str, u64, u64)]) {
        let found = self.spans();
        assert_eq!(found.iter().map(|(name, start, end)| (&**name, *start, *end)).collect::<Vec<_>>(), expected);
    }

    /// Polls its status until that is as wanted.
    fn status_once(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + Duration::from_secs(120);
        loop {
            match self.ask("status") {
                status if is_wanted(&status) => return status,
                status => assert!(Instant::now() < deadline, "{status}"),
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Starts a job, and gives what it says once it has succeeded.
    fn finish(&self, action: Value) -> String {
        self.act(action);
        let status = self.status_once(|status| !status["job"]["outcome"].is_null());
        assert_eq!(status["job"]["failed"], false, "{status}");
        status["job"]["outcome"].as_str().unwrap().to_owned()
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

/// With two stills, a video of 3 s at `rate`, and music of 6 s.
fn studio(rate: &str) -> Desk {
    let desk = desk_with(&["a.png", "b.png"]);
    desk.ffmpeg(&format!("-f lavfi -i testsrc=s=40x30:r={rate}:d=3 -c:v ffv1 v.mkv"));
    desk.ffmpeg("-f lavfi -i sine=d=6 m.wav");
    desk
}

/// Drops files on an empty project of 10 frames a second.
fn with_files(desk: &Desk, names: &[&str]) -> Editor {
    desk.write("p.toml", "version = 1\noutput.fps = 10\n");
    let editor = Editor::start(desk, "p.toml");
    editor.upload(desk, names);
    editor.act(json!({ "do": "import", "names": names }));
    editor
}

/// The text of p.toml with any unsaved work.
fn present_text(desk: &Desk) -> String {
    desk.text(if desk.path(".p.toml.unsaved").exists() { ".p.toml.unsaved" } else { "p.toml" })
}
