//! Writes the points of pictures or of frames, in the formats that other programs take. They all read back.

use super::writing::guarded;
use crate::geometry::Point;
use crate::text::{has_extension, rounded};
use crate::{Error, Result};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Csv,
    Json,
    /// It holds one picture's points, without their names.
    Tem,
}

impl Format {
    pub fn of(file: &Path) -> Result<Self> {
        let formats = [("csv", Self::Csv), ("json", Self::Json), ("tem", Self::Tem)];
        let unknown = || Error::new(format!("cannot tell what format to write the points of {} in", file.display()));
        let known = formats.into_iter().find(|(extension, _)| has_extension(file, &[extension]));
        Ok(known.ok_or_else(|| unknown().help("end the name with .csv, .json or .tem").wrong_call())?.1)
    }
}

/// The points of one picture or frame. All entries of a file have an `image` or none does, and so with `frame`.
#[derive(Default)]
pub struct Entry {
    pub image: Option<String>,
    pub frame: Option<u64>,
    pub points: Vec<(String, Point)>,
    /// Contours, as indices of the points.
    pub lines: Vec<Vec<usize>>,
}

pub struct Export<W> {
    format: Format,
    out: W,
    is_empty: bool,
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", guarded(text).replace('"', "\"\""))
}

impl Entry {
    /// One of a film's many. It is known by its `image` if each frame has a file, and else by its number.
    pub fn of_a_result(self, frame: u64, image: Option<String>) -> Self {
        Self { frame: image.is_none().then_some(frame), image, ..self }
    }

    /// The text of a file that holds only this.
    pub fn text(&self, format: Format) -> String {
        let mut export = Export::new(format, Vec::new());
        let written = export.add(self).and_then(|()| export.finish());
        String::from_utf8_lossy(&written.expect("memory takes whatever is written")).into_owned()
    }
}

impl<W: Write> Export<W> {
    pub fn new(format: Format, out: W) -> Self {
        Self { format, out, is_empty: true }
    }

    pub fn add(&mut self, entry: &Entry) -> io::Result<()> {
        let is_first = std::mem::replace(&mut self.is_empty, false);
        match self.format {
            Format::Csv => self.add_rows(entry, is_first),
            Format::Json => self.add_items(entry, is_first),
            Format::Tem => self.add_template(entry),
        }
    }

    fn add_rows(&mut self, Entry { image, frame, points, .. }: &Entry, is_first: bool) -> io::Result<()> {
        let given = [("image", image.as_deref().map(quoted)), ("frame", frame.map(|frame| frame.to_string()))];
        let (columns, cells): (String, String) =
            given.into_iter().filter_map(|(column, cell)| Some((format!("{column},"), cell? + ","))).unzip();
        if is_first {
            writeln!(self.out, "{columns}name,x,y")?;
        }
        let row = |(name, at): &(String, Point)| {
            writeln!(self.out, "{cells}{},{},{}", quoted(name), rounded(at.x), rounded(at.y))
        };
        points.iter().try_for_each(row)
    }

    /// A list of points, or of entries that each hold one. Each item has a line.
    fn add_items(&mut self, Entry { image, frame, points, .. }: &Entry, is_first: bool) -> io::Result<()> {
        let point = |(name, at): &(String, Point)| json!({ "name": name, "x": rounded(at.x), "y": rounded(at.y) });
        let mut items: Vec<Value> = points.iter().map(point).collect();
        if image.is_some() || frame.is_some() {
            let fields = [("image", json!(image)), ("frame", json!(frame)), ("points", items.into())];
            items = vec![fields.into_iter().filter(|(_, value)| !value.is_null()).collect()];
        }
        let lines: Vec<String> = items.iter().map(Value::to_string).collect();
        write!(self.out, "{}\n  {}", if is_first { "[" } else { "," }, lines.join(",\n  "))
    }

    fn add_template(&mut self, Entry { points, lines, .. }: &Entry) -> io::Result<()> {
        writeln!(self.out, "{}", points.len())?;
        points.iter().try_for_each(|(_, at)| writeln!(self.out, "{}\t{}", rounded(at.x), rounded(at.y)))?;
        writeln!(self.out, "{}", lines.len())?;
        lines.iter().try_for_each(|line| {
            writeln!(self.out, "0\n{}\n{}", line.len(), Vec::from_iter(line.iter().map(usize::to_string)).join(" "))
        })
    }

    pub fn finish(mut self) -> io::Result<W> {
        if self.format == Format::Json {
            writeln!(self.out, "{}]", if self.is_empty { "[" } else { "\n" })?;
        }
        self.out.flush().map(|()| self.out)
    }
}
