//! Text to rows of cells, whatever separates them.

use super::numbers::is_number;
use crate::{Error, Result, limits};
use std::io::Cursor;
use std::ops::Range;

/// Stands for any run of white space.
pub const SPACE: u8 = b' ';
/// In order of preference: a comma may be a decimal one, and a space part of a name.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', SPACE];
/// Rows that are looked at to learn a file's layout.
pub const SAMPLE: usize = 64;
/// Room for x, y, depth and confidence of every point.
const CELLS: usize = 4 * limits::POINTS + 16;

#[derive(Clone)]
pub struct Row {
    /// Trimmed, and without the empty ones at the end.
    pub cells: Vec<String>,
    pub span: Range<usize>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// In a header, the column that has this heading, in any letter case.
    pub fn column(&self, heading: &str) -> Option<usize> {
        self.cells.iter().position(|cell| cell.eq_ignore_ascii_case(heading))
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    /// The whole number that is all the row holds.
    pub fn count(&self) -> Option<usize> {
        self.cell(0).parse().ok().filter(|_| self.cells.len() == 1)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(Some(self.span.clone()))
    }

    /// Two numbers in one cell show that the row was split at the wrong places.
    fn is_well_split(&self) -> bool {
        let joined =
            |cell: &String| !is_number(cell) && cell.split_whitespace().filter(|part| is_number(part)).count() > 1;
        self.numbers() >= 2 && !self.cells.iter().any(joined)
    }
}

/// Whether a line is like `#4,30,100`.
pub fn is_numbered_point(line: &str) -> bool {
    let Some(rest) = line.trim_start().strip_prefix('#') else { return false };
    let mut words = rest.trim_end().split(|letter: char| letter.is_ascii() && SEPARATORS.contains(&(letter as u8)));
    words.next().is_some_and(|number| number.parse::<u32>().is_ok())
        && words.filter(|word| is_number(word)).count() >= 2
}

/// Rows, any of which may fail to be read.
pub trait RowIterator: Iterator<Item = Result<Row>> {}
impl<T: Iterator<Item = Result<Row>>> RowIterator for T {}

/// The rows that hold something, read one at a time so that limits are met before memory is taken.
pub struct Rows<'a> {
    text: &'a str,
    offset: usize,
    /// `None` where spaces separate.
    reader: Option<csv::Reader<Cursor<&'a str>>>,
    separator: u8,
    /// Whether a line like `#4,30,100` is a point with a name, and no comment.
    hash_names: bool,
}

/// The separator that gives the most rows of numbers.
pub fn separator(text: &str) -> u8 {
    let rows = |separator: u8| Rows::new(text, separator, true).take(SAMPLE).flatten();
    let score = |separator: &u8| rows(*separator).filter(Row::is_well_split).count();
    let present = |separator: &u8| *separator == SPACE || text.as_bytes().contains(separator);
    SEPARATORS.into_iter().filter(present).rev().max_by_key(score).unwrap_or(SPACE)
}

/// What follows the mark, if the line is a comment. A `#` alone in its cell heads a column of numbers.
pub fn comment(line: &str) -> Option<&str> {
    let rest = ["#", "//", "%", "```"].into_iter().find_map(|mark| line.trim_start().strip_prefix(mark))?;
    (!rest.starts_with([',', ';'])).then_some(rest)
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: u8, hash_names: bool) -> Self {
        let reader = (separator != SPACE).then(|| {
            let mut builder = csv::ReaderBuilder::new();
            builder.delimiter(separator).has_headers(false).flexible(true).buffer_capacity(256);
            builder.from_reader(Cursor::new(text))
        });
        Self { text, offset: 0, reader, separator, hash_names }
    }

    /// The row that starts with `line`. A quoted cell may run on past it.
    fn split(&mut self, line: &str, start: usize) -> Result<Row> {
        let mut row = Row { cells: Vec::new(), span: start..start + line.trim_end().len() };
        if line.split(char::from(self.separator)).nth(CELLS).is_some() {
            return Err(row.error(format!("this row is past the limit of {CELLS} values")).help("use fewer points"));
        }
        let Some(reader) = &mut self.reader else {
            row.cells = words(line).take(CELLS).collect();
            return Ok(row);
        };
        let (mut record, mut position) = (csv::StringRecord::new(), csv::Position::new());
        position.set_byte(start as u64);
        let read = reader.seek(position).and_then(|()| reader.read_record(&mut record));
        read.map_err(|cause| row.error(format!("cannot read this row: {cause}")).help("check its quotes"))?;
        let end = reader.position().byte() as usize;
        if end > self.offset {
            if self.text.get(start..end).is_none_or(|whole| whole.matches('"').count() % 2 == 1) {
                return Err(row.error("a quote in this row is never closed").help("close it or remove it"));
            }
            self.offset = end;
        }
        for cell in record.iter().take(CELLS) {
            match cell.split_once('#').filter(|(before, _)| before.ends_with([' ', '\t']) && is_number(before.trim())) {
                Some((before, _)) => {
                    row.cells.push(clean(before));
                    break;
                }
                None => row.cells.push(clean(cell)),
            }
        }
        Ok(row)
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        loop {
            let (text, start) = (self.text, self.offset);
            let line = text.get(start..)?.split_inclusive('\n').next()?;
            self.offset += line.len();
            let is_named_so = || self.hash_names && is_numbered_point(line);
            if line.trim().is_empty() || (comment(line).is_some() && !is_named_so()) {
                continue;
            }
            let mut row = match self.split(line, start) {
                Ok(row) => row,
                error => return Some(error),
            };
            while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if !row.cells.is_empty() {
                return Some(Ok(row));
            }
        }
    }
}

/// Without the padding, the invisible marks and the quotes that a CSV reader leaves after a space.
fn clean(cell: &str) -> String {
    let cell = cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}'));
    let unquoted = ['"', '\''].into_iter().find_map(|quote| cell.strip_prefix(quote)?.strip_suffix(quote));
    unquoted.unwrap_or(cell).trim().to_owned()
}

/// Splits at white space outside quotes, up to a comment.
fn words(line: &str) -> impl Iterator<Item = String> {
    let mut quoted = false;
    let is_gap = move |letter: char| {
        quoted ^= letter == '"';
        letter.is_whitespace() && !quoted
    };
    let words = line.split(is_gap).filter(|word| !word.is_empty()).enumerate();
    words.take_while(|(index, word)| *index == 0 || !word.starts_with('#')).map(|(_, word)| clean(word))
}
