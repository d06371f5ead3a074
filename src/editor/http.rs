//! One request and one answer on a connection. That is all a page on the same machine needs, and it lets every
//! request be judged by its head, before any of its body is read.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

const LARGEST_HEAD: u64 = 64 << 10;
const PATIENCE: Duration = Duration::from_secs(30);
const HEADERS: &str = "Content-Security-Policy: default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'\r\n\
    Referrer-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\nConnection: close\r\n";

pub struct Request<'a> {
    pub method: &'a str,
    pub url: &'a str,
    headers: &'a [httparse::Header<'a>],
    rest: &'a mut dyn Read,
}

impl Request<'_> {
    pub fn header(&self, name: &str) -> Option<&[u8]> {
        self.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name)).map(|header| header.value)
    }

    /// `None` unless it states a length of at most `limit`, and is that long.
    pub fn body(&mut self, limit: usize) -> Option<Vec<u8>> {
        let length =
            str::from_utf8(self.header("Content-Length")?).ok()?.parse().ok().filter(|length| *length <= limit)?;
        let mut body = vec![0; length];
        self.rest.read_exact(&mut body).ok().map(|()| body)
    }
}

pub struct Reply {
    pub status: u16,
    pub kind: &'static str,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn json(value: serde_json::Value) -> Self {
        Self { status: 200, kind: "application/json", body: value.to_string().into() }
    }

    pub fn refusal(status: u16, message: impl ToString) -> Self {
        Self { status, ..Self::json(serde_json::json!({ "error": message.to_string() })) }
    }
}

pub fn serve(mut stream: &TcpStream, answer: impl FnOnce(Request) -> Reply) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    stream.set_nodelay(true)?;
    let (mut reader, mut head) = (BufReader::new(stream), Vec::new());
    let mut limited = reader.by_ref().take(LARGEST_HEAD);
    while limited.read_until(b'\n', &mut head)? > "\r\n".len() {}

    let mut headers = [httparse::EMPTY_HEADER; 100];
    let mut parsed = httparse::Request::new(&mut headers);
    let Reply { status, kind, body } = match (parsed.parse(&head), parsed.method.zip(parsed.path)) {
        (Ok(httparse::Status::Complete(_)), Some((method, url))) => {
            answer(Request { method, url, headers: parsed.headers, rest: &mut reader })
        }
        _ => Reply::refusal(400, "the request's head is malformed or too large"),
    };
    let head = format!("HTTP/1.1 {status} \r\n{HEADERS}Content-Type: {kind}\r\nContent-Length: {}\r\n\r\n", body.len());
    stream.write_all(head.as_bytes())?;
    stream.write_all(&body)?;
    stream.shutdown(Shutdown::Write)?;
    // Closing with bytes unread would reset the connection, and a refusal could be lost.
    io::copy(&mut reader.take(16 << 20), &mut io::sink()).map(drop)
}
