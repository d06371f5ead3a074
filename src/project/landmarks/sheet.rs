//! A text read as a table.

use super::found::Annotated;
use super::gather::TimeUnit;
use super::numbers::{Numbers, is_number};
use super::rows::{Row, Rows, SAMPLE, comment, is_numbered_point, separator};
use crate::Result;
use crate::geometry::Point;
use std::ops::Range;

/// Rows that may stand above the header of another program's table.
const TITLES: usize = 4;

/// A text with its separator and its way of writing numbers worked out.
pub struct Sheet<'a> {
    pub text: &'a str,
    pub separator: u8,
    pub numbers: Numbers,
    hash_names: bool,
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str) -> Self {
        let separator = separator(text);
        let mut data = Rows::new(text, separator, false).take(SAMPLE).flatten().filter(|row| row.numbers() >= 2);
        // Among rows that start with a number, `#4,30,100` is one of them that was commented out.
        let hash_names = !data.any(|row| is_number(row.cell(0)));
        let numbers = Numbers::of(Rows::new(text, separator, hash_names), text, separator);
        Self { text, separator, numbers, hash_names }
    }

    pub fn rows(&self) -> Rows<'a> {
        Rows::new(self.text, self.separator, self.hash_names)
    }

    /// The first row that `is_wanted`, under any title.
    pub fn find(&self, is_wanted: impl FnMut(&Row) -> bool) -> Option<Row> {
        self.rows().take(TITLES + 1).map_while(Result::ok).find(is_wanted)
    }

    /// The rows under a header. Files that were joined repeat it.
    pub fn body(&self, header: &Row) -> impl Iterator<Item = Result<Row>> {
        let is_header = |row: &Row| row.span.start <= header.span.start || row.cells == header.cells;
        self.rows().filter(move |row| !row.as_ref().is_ok_and(is_header))
    }

    /// `None` where a program has left a point out, which some do with infinity.
    pub fn point_if_placed(&self, row: &Row, pair: [usize; 2]) -> Result<Option<Point>> {
        let is_infinite = pair.iter().any(|column| row.cell(*column).parse().is_ok_and(f64::is_infinite));
        if is_infinite { Ok(None) } else { self.numbers.point(row, pair) }
    }

    pub fn time(&self, row: &Row, (column, unit): (usize, TimeUnit), source: Annotated) -> Result<f64> {
        let seconds = unit.seconds(self.numbers.read(row, column, "frame or time")?, source);
        seconds.map_err(|error| error.at(Some(row.span.clone())))
    }

    /// The first comment that is shaped like a point whose name starts with the mark, in a table of `width` columns.
    pub fn doubtful_comment(&self, width: usize) -> Option<Range<usize>> {
        let mut end = 0;
        self.text.split_inclusive('\n').find_map(|line| {
            let start = end;
            end += line.len();
            let rest = comment(line).filter(|rest| !rest.starts_with(char::is_whitespace))?;
            let row = Rows::new(rest, self.separator, false).next()?.ok()?;
            let is_read = self.hash_names && is_numbered_point(line);
            (row.cells.len() == width && row.numbers() >= 2 && !is_read).then(|| start..start + line.trim_end().len())
        })
    }
}
