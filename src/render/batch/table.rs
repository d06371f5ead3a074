//! The table of a batch, as spreadsheets save it.

use crate::project::text_file;
use crate::{Error, Result, limits};
use std::path::Path;

const SEPARATORS: [u8; 4] = *b"|\t;,";
/// Rows that may stand above the header.
const TITLES: usize = 10;
/// A last line that shows whether a quote has swallowed the rest.
const SENTINEL: &str = "\u{1}";

pub struct Table {
    /// What messages call it.
    pub name: String,
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
    pub separator: u8,
}

#[derive(Clone)]
pub struct Row {
    /// As a spreadsheet counts, from 1.
    pub number: usize,
    /// Without empty ones at the end.
    pub cells: Vec<String>,
}

/// Excel writes `="007"` to keep a number's zeros.
fn plain(cell: &str) -> String {
    let cell = cell.trim();
    cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).to_owned()
}

/// Those that are not empty, and the number of one whose quote is never closed.
fn rows(text: &str, separator: u8) -> (Vec<Row>, Option<usize>) {
    let marked = format!("{text}\n{SENTINEL}");
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(marked.as_bytes());
    let (mut rows, mut number) = (Vec::new(), 0);
    for record in reader.records().flatten().take(4 * limits::ROWS + TITLES) {
        // The reader passes over empty lines, which a spreadsheet counts.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        number += 1 + marked[start..].bytes().take_while(|byte| *byte == b'\n').count();
        if record.iter().any(|cell| cell.ends_with(SENTINEL)) {
            return (rows, (&record[0] != SENTINEL).then_some(number));
        }
        let mut cells: Vec<String> = record.iter().map(plain).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        rows.extend((!cells.is_empty()).then_some(Row { number, cells }));
    }
    (rows, None)
}

impl Table {
    /// The header is the first row that has most columns which are `wanted`. That tells the separator too.
    pub fn read(path: &Path, is_wanted: impl Fn(&str) -> bool) -> Result<Self> {
        let text = text_file::read(path)
            .map_err(|error| if path.is_file() { error.instead("save the table as CSV") } else { error })?;
        let stated = text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
        let text = if stated.is_some() { text.split_once('\n').unwrap_or_default().1 } else { &text };
        let reading = |separator: u8| {
            let (mut rows, unclosed) = rows(text, separator);
            let merit = |row: &Row| (row.cells.iter().filter(|cell| is_wanted(cell)).count(), row.cells.len());
            let wanted = |(index, row): &(usize, &Row)| (merit(row).0, std::cmp::Reverse(*index));
            let header = rows.iter().enumerate().take(TITLES + 1).max_by_key(wanted).map_or(0, |(index, _)| index);
            let body = rows.split_off(rows.len().min(header + 1));
            let header = rows.pop().unwrap_or(Row { number: 1, cells: Vec::new() });
            let fitting = body.iter().filter(|row| row.cells.len() <= header.cells.len()).count();
            ((merit(&header), fitting), unclosed, header.cells, body, separator)
        };
        let readings = SEPARATORS.into_iter().filter(|known| stated.is_none_or(|stated| stated == *known)).map(reading);
        let best = readings.max_by_key(|(merit, ..)| *merit).unwrap_or_else(|| reading(stated.unwrap_or(b',')));
        let (_, unclosed, columns, mut body, separator) = best;
        if let Some(number) = unclosed {
            let cause = format!("a quote in row {number} is never closed");
            return Err(Error::file("read", path, cause).help("close it, and write a quote within a cell twice"));
        }
        // Tables that were joined repeat their header.
        body.retain(|row| row.cells != columns);
        Self { name: path.display().to_string(), columns, rows: body, separator }.checked()
    }

    /// From a script, whose rows count from 1.
    pub fn of(columns: Vec<String>, rows: Vec<Vec<String>>) -> Result<Self> {
        let rows = (1..).zip(rows).map(|(number, cells)| Row { number, cells }).collect();
        Self { name: "the table".to_owned(), columns, rows, separator: b',' }.checked()
    }

    fn checked(self) -> Result<Self> {
        match self.rows.len() {
            0 => Err(Error::new(format!("{} has no rows", self.name))
                .help("write the columns' names, and under them a row for each film")),
            1..=limits::ROWS => Ok(self),
            _ => Err(Error::new(format!("{} is past the limit of {} rows", self.name, limits::ROWS)).help("split it")),
        }
    }
}
