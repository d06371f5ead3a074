//! Plain rows, CSV and TSV, and telling them from the formats that start with a count.

use super::columns::{self, Columns};
use super::gather::Gathered;
use super::numbers::{Numbers, is_number};
use super::rows::{self, Row, Rows, SAMPLE, SPACE};
use super::{Landmarks, Subject, counted};
use crate::Result;

pub fn read(text: &str, subject: Subject) -> Result<Landmarks> {
    let separator = rows::separator(text);
    let (mut rows, numbers) = (Rows::new(text, separator), Numbers::of(text, separator));
    let sample = rows.by_ref().take(SAMPLE).collect::<Result<Vec<Row>>>()?;
    let from = |index: usize| sample[index..].iter().cloned().map(Ok).chain(rows);

    let bare_numbers = |row: &Row| row.cells.len() >= 2 && row.numbers() == row.cells.len();
    let header = sample.iter().take_while(|row| !bare_numbers(row)).position(columns::is_header);
    let start = header.or_else(|| sample.iter().position(is_data)).unwrap_or(0);
    let Some(first) = sample.get(start) else { return Ok(Landmarks { points: Vec::new(), lines: Vec::new() }) };

    if let Some(index) = sample[..=start].iter().position(counted::is_pts_count) {
        return counted::pts(&sample[index], from(index + 1), numbers);
    }
    let count = start.checked_sub(1).and_then(|index| Some((&sample[index], sample[index].count()?)));
    let (columns, start) = match (header, count) {
        (Some(_), _) => (Columns::from_header(first)?, start + 1),
        (None, Some((row, count))) if first.cells.len() == 2 => return counted::tem(row, count, from(start), numbers),
        (None, Some((row, count))) if first.numbers() >= 7 => {
            return counted::asf(row, count, from(start), numbers, subject.size);
        }
        (None, _) => {
            let titles = &sample[..start - usize::from(count.is_some())];
            titles.iter().try_for_each(|title| columns::check_title(title, first, separator == SPACE))?;
            match commented_header(text, separator, first) {
                Some(header) => (Columns::from_header(&header)?, start),
                None => (Columns::guess(first, &sample[start + 1..])?, start),
            }
        }
    };

    let mut gathered = Gathered::default();
    for row in from(start) {
        let row = row?;
        // Files that were joined repeat their header.
        if header.is_none() || row.cells != first.cells {
            add(&row, &columns, numbers, subject, &mut gathered)?;
        }
    }
    let points = gathered.finish()?;
    match count {
        Some((row, count)) if header.is_none() && count != points.len() => {
            Err(counted::miscount(row, count, points.len()))
        }
        _ => Ok(Landmarks { points, lines: Vec::new() }),
    }
}

/// Two numbers side by side, and more numbers than a title with a date in it would have.
fn is_data(row: &Row) -> bool {
    row.cells.windows(2).any(|pair| pair.iter().all(|cell| is_number(cell))) && row.numbers() * 2 >= row.cells.len()
}

/// NumPy writes the header as a comment.
fn commented_header(text: &str, separator: u8, first: &Row) -> Option<Row> {
    let before = text.get(..first.span.start)?.trim_end();
    let line = rows::comment(before.lines().next_back()?)?;
    let header = Row { span: before.len() - line.len()..before.len(), ..Rows::new(line, separator).next()?.ok()? };
    (columns::is_header(&header) && header.cells.len() == first.cells.len()).then_some(header)
}

fn add(row: &Row, columns: &Columns, numbers: Numbers, subject: Subject, gathered: &mut Gathered) -> Result<()> {
    if row.cells.len() > columns.count {
        return Err(row
            .error(format!("this row has {} values, but the table has {} columns", row.cells.len(), columns.count))
            .help("put quotes around a name that holds the separator, and use semicolons with decimal commas"));
    }
    let time = columns.time.map(|(column, unit)| {
        let seconds = unit.seconds(numbers.read(row, column, "frame or time")?, subject);
        seconds.map_err(|error| error.at(Some(row.span.clone())))
    });
    let time = time.transpose()?;
    for (name, pair) in &columns.pairs {
        let name = name.as_deref().or(columns.name.map(|column| row.cell(column)));
        // A tracker leaves both cells empty while it has lost the point.
        let is_gap = time.is_some() && name.is_some() && pair.iter().all(|column| row.cell(*column).is_empty());
        if !is_gap {
            gathered.add(name, time, numbers.point(row, *pair)?, row.span.clone())?;
        }
    }
    Ok(())
}
