//! One request and one response per connection. That is all a page on the same machine needs, and it lets every
//! request be judged by its head, before any of its body is read.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::net::{Shutdown, TcpStream};
use std::path::Path;
use std::time::Duration;

const MAX_HEAD_BYTES: u64 = 64 << 10;
const TIMEOUT: Duration = Duration::from_secs(30);
const HEADERS: &str = "Content-Security-Policy: default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'\r\n\
    Referrer-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\nConnection: close\r\n";

pub struct Request<'a> {
    pub method: &'a str,
    pub url: &'a str,
    headers: &'a [httparse::Header<'a>],
    pub body: &'a mut dyn Read,
}

impl<'a> Request<'a> {
    /// A value that is not text counts as empty.
    pub fn header(&self, name: &str) -> Option<&'a str> {
        let header = self.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name))?;
        Some(str::from_utf8(header.value).unwrap_or_default())
    }

    pub fn route(&self) -> &'a str {
        self.url.split_once('?').map_or(self.url, |(route, _)| route)
    }

    /// A query parameter, which is empty if it is not there.
    pub fn text(&self, name: &str) -> String {
        let query = self.url.split_once('?').map_or("", |(_, query)| query);
        let mut pairs = form_urlencoded::parse(query.as_bytes());
        pairs.find(|(key, _)| key == name).map(|(_, value)| value.into_owned()).unwrap_or_default()
    }

    pub fn number<T: std::str::FromStr + Default>(&self, name: &str) -> T {
        self.text(name).parse().unwrap_or_default()
    }

    /// `None` unless there is a `Content-Length` of at most `limit`.
    pub fn length(&self, limit: u64) -> Option<u64> {
        self.header("Content-Length")?.parse().ok().filter(|length| *length <= limit)
    }
}

pub struct Reply {
    status: u16,
    /// Each with its line end.
    headers: String,
    length: u64,
    body: Body,
}

enum Body {
    Bytes(Vec<u8>),
    File(File),
}

impl Reply {
    pub fn new(kind: &str, body: Vec<u8>) -> Self {
        let headers = format!("Content-Type: {kind}\r\n");
        Self { status: 200, headers, length: body.len() as u64, body: Body::Bytes(body) }
    }

    pub fn json(value: serde_json::Value) -> Self {
        Self::new("application/json", value.to_string().into())
    }

    pub fn refusal(status: u16, message: impl ToString) -> Self {
        Self { status, ..Self::json(serde_json::json!({ "error": message.to_string() })) }
    }

    /// A file, or the part of it that a `Range` header asks for, as a video player does to seek.
    pub fn file(path: &Path, kind: &str, range: Option<&str>) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let whole = file.metadata()?.len();
        let mut headers = format!("Content-Type: {kind}\r\nAccept-Ranges: bytes\r\n");
        let ends = range.and_then(|range| range.strip_prefix("bytes=")?.split_once('-'));
        let part = ends.and_then(|(first, last)| Some((first.parse().ok()?, last.parse().unwrap_or(u64::MAX))));
        let Some((first, last)) = part.filter(|(first, last): &(u64, u64)| *first < whole && first <= last) else {
            return Ok(Self { status: 200, headers, length: whole, body: Body::File(file) });
        };
        let last = last.min(whole - 1);
        file.seek(SeekFrom::Start(first))?;
        headers += &format!("Content-Range: bytes {first}-{last}/{whole}\r\n");
        Ok(Self { status: 206, headers, length: last + 1 - first, body: Body::File(file) })
    }

    pub fn with_header(mut self, name: &str, value: impl std::fmt::Display) -> Self {
        self.headers += &format!("{name}: {value}\r\n");
        self
    }
}

pub fn serve(mut stream: &TcpStream, answer: impl FnOnce(Request) -> Reply) -> io::Result<()> {
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    stream.set_nodelay(true)?;
    let (mut reader, mut head) = (BufReader::new(stream), Vec::new());
    let mut limited = reader.by_ref().take(MAX_HEAD_BYTES);
    while limited.read_until(b'\n', &mut head)? > "\r\n".len() {}

    let mut headers = [httparse::EMPTY_HEADER; 100];
    let mut parsed = httparse::Request::new(&mut headers);
    let Reply { status, headers, length, body } = match (parsed.parse(&head), parsed.method.zip(parsed.path)) {
        (Ok(httparse::Status::Complete(_)), Some((method, url))) => {
            answer(Request { method, url, headers: parsed.headers, body: &mut reader })
        }
        _ => Reply::refusal(400, "the request's head is malformed or too large"),
    };
    stream.write_all(format!("HTTP/1.1 {status} \r\n{HEADERS}{headers}Content-Length: {length}\r\n\r\n").as_bytes())?;
    match body {
        Body::Bytes(bytes) => stream.write_all(&bytes)?,
        Body::File(file) => io::copy(&mut file.take(length), &mut stream).map(drop)?,
    }
    stream.shutdown(Shutdown::Write)?;
    // Closing with bytes unread would reset the connection, and a refusal could be lost.
    io::copy(&mut reader.take(16 << 20), &mut io::sink()).map(drop)
}
