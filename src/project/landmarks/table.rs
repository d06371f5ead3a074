//! Plain rows, CSV and TSV, and telling them from the formats that start with a count.

use super::choosing::{Face, one_face, own_name};
use super::columns::{self, Columns};
use super::found::{Annotated, Landmarks, Scope};
use super::gather::Gathered;
use super::numbers::{is_missing, is_number};
use super::rows::{self, Row, RowIterator, Rows, SAMPLE, SPACE};
use super::sheet::Sheet;
use super::writing::unguarded;
use super::{counted, fiji};
use crate::geometry::Point;
use crate::{Error, Result, text};
use std::collections::{BTreeMap, HashMap, HashSet};

/// What spreadsheets and Fiji call the rows that they add under a table. The first kind is never a point.
#[rustfmt::skip]
const SUMS: &[&str] = &[
    "total", "totals", "sum", "subtotal", "grandtotal", "summe", "gesamt", "ergebnis", "totale", "totaal", "suma",
    "somme",
];
const MEANS: &[&str] = &["mean", "average", "avg", "mittelwert", "moyenne"];
const OTHER_SUMMARIES: &[&str] = &["sd", "std", "stdev", "median", "min", "max", "count"];
const PICTURES: &[&str] =
    &["image", "imageid", "imagename", "img", "file", "filename", "picture", "photo", "path", "label"];

pub fn read(sheet: &Sheet, source: Annotated) -> Result<Landmarks> {
    let Sheet { text, separator, numbers, .. } = *sheet;
    let mut rows = sheet.rows();
    let sample = rows.by_ref().take(SAMPLE).collect::<Result<Vec<Row>>>()?;
    let from = |index: usize| sample[index..].iter().cloned().map(Ok).chain(rows);

    let titles =
        sample.iter().take_while(|row| !is_data(row) && !columns::is_header(row) && row.count().is_none()).count();
    if let [first, next, ..] = &sample[titles..]
        && let Some(columns) = Columns::numbered(first, next).filter(|_| separator != SPACE)
    {
        let mut landmarks = gather(sheet, from(titles + 1), &columns, source)?;
        if !first.cell(0).is_empty() && next.cells.iter().all(|cell| cell.parse::<i64>().is_ok()) {
            let note = first.error("this row was taken for a header");
            landmarks.notes.push(note.help("put `x,y` in its place, or above it if it is a point"));
        }
        return Ok(landmarks);
    }
    let bare_numbers = |row: &Row| row.cells.len() >= 2 && row.numbers() == row.cells.len();
    let header = sample.iter().take_while(|row| !bare_numbers(row)).position(columns::is_header);
    let start = header.or_else(|| sample.iter().position(is_data)).unwrap_or(0);
    let Some(first) = sample.get(start) else { return Ok(Landmarks::default()) };

    if let Some(index) = sample[..=start].iter().position(counted::is_pts_count) {
        return counted::pts(&sample[index], from(index + 1), numbers);
    }
    let count = start.checked_sub(1).and_then(|index| Some((&sample[index], sample[index].count()?)));
    let (columns, start) = match count {
        _ if header.is_some() => {
            let mut columns = Columns::from_header(first)?;
            fiji::adjust(&mut columns, first, &sample[start + 1..], source);
            (columns, start + 1)
        }
        Some((row, count)) if first.cells.len() == 2 => return counted::tem(row, count, from(start), numbers),
        Some((row, count)) if first.numbers() >= 7 => return counted::asf(row, count, from(start), numbers),
        _ => {
            let titles = &sample[..start - usize::from(count.is_some())];
            titles.iter().try_for_each(|title| columns::check_title(title, first, separator == SPACE))?;
            match commented_header(text, separator, first) {
                Some(header) => (Columns::from_header(&header)?, start),
                None => (Columns::guess(first, &sample[start + 1..])?, start),
            }
        }
    };

    // Files that were joined repeat their header.
    let body = from(start).filter(|row| header.is_none() || !row.as_ref().is_ok_and(|row| row.cells == first.cells));
    let mut landmarks = match picture_column(first, &columns).filter(|_| header.is_some()) {
        Some(column) => of_own_picture(sheet, body.collect::<Result<_>>()?, (column, &columns), source)?,
        None => gather(sheet, body, &columns, source)?,
    };
    if header.is_some() && landmarks.scope == Scope::OnePicture && has_unheaded_names(&columns, &sample[start..]) {
        let note =
            first.error("the first column is not known as one of names, so the points are paired in their order");
        landmarks.notes.push(note.help("head it `name` to pair them by it"));
    }
    match count {
        Some((row, count)) if header.is_none() && count != landmarks.listed().count => {
            Err(counted::miscount(row, count, landmarks.listed().count))
        }
        _ => Ok(landmarks),
    }
}

fn has_unheaded_names(columns: &Columns, rows: &[Row]) -> bool {
    let names: HashSet<&str> = rows.iter().map(|row| row.cell(0)).filter(|cell| !is_number(cell)).collect();
    columns.name.is_none() && columns.pairs[0].0.is_none() && rows.len() > 1 && names.len() == rows.len()
}

/// The column that may say which picture a row is about. Fiji's is `Label`.
fn picture_column(header: &Row, columns: &Columns) -> Option<usize> {
    let names_pictures =
        |(column, cell): &(usize, &String)| PICTURES.contains(&&*columns::plain(cell)) && Some(*column) != columns.name;
    header.cells.iter().enumerate().find(names_pictures).map(|(column, _)| column).filter(|_| columns.time.is_none())
}

/// The rows that name the source's picture in `column`, or all if none does.
fn of_own_picture(
    sheet: &Sheet,
    rows: Vec<Row>,
    (column, columns): (usize, &Columns),
    source: Annotated,
) -> Result<Landmarks> {
    // Fiji adds a selection's name to the picture's.
    fn picture(row: &Row, column: usize) -> &str {
        let cell = row.cell(column);
        cell.rsplit_once(':').filter(|(before, _)| before.contains('.')).map_or(cell, |(before, _)| before)
    }
    let is_of_many = rows.iter().any(|row| picture(row, column) != picture(&rows[0], column));
    let Some(Ok((name, note))) = is_of_many.then(|| own_name(rows.iter().map(|row| picture(row, column)), source))
    else {
        return gather(sheet, rows.into_iter().map(Ok), columns, source);
    };
    let own = rows.iter().filter(|row| picture(row, column) == name).cloned().map(Ok);
    Ok(gather(sheet, own, columns, source)?.of_named_picture(note))
}

fn is_called(row: &Row, names: &[&str]) -> bool {
    row.cells.iter().take(2).any(|cell| names.contains(&&*columns::plain(cell)))
}

pub fn gather(sheet: &Sheet, rows: impl RowIterator, columns: &Columns, source: Annotated) -> Result<Landmarks> {
    let mut gathered =
        Gathering { sheet, columns, source, plain: Gathered::default(), owned: BTreeMap::new(), uses: HashMap::new() };
    let mut left_out = Vec::new();
    // Rows that are summaries if nothing else follows them.
    let mut held = Vec::new();
    for row in rows {
        let row = row?;
        if is_called(&row, SUMS) {
            left_out.push(row);
        } else if held.len() < SAMPLE && (is_called(&row, MEANS) || is_called(&row, OTHER_SUMMARIES)) {
            held.push(row);
        } else {
            held.drain(..).chain([row]).try_for_each(|row| gathered.add(&row))?;
        }
    }
    if !left_out.is_empty() || held.iter().any(|row| is_called(row, MEANS)) {
        left_out.append(&mut held);
    }
    held.iter().try_for_each(|row| gathered.add(row))?;

    let mut landmarks = gathered.finish()?;
    if let Some(row) = left_out.first() {
        let note = row.error(format!("leaving out {} of totals or means", text::count(left_out.len(), "row")));
        landmarks.notes.push(note.help("if it is a point, give it another name"));
    }
    if !columns.left_out.is_empty() {
        let note = format!("leaving out columns that are no landmarks: {}", text::list(&columns.left_out));
        landmarks.notes.push(Error::new(note));
    }
    if let Some(span) = columns.name.filter(|column| *column == 0).and_then(|_| sheet.doubtful_comment(columns.count)) {
        let note = Error::new("this row was taken for a comment, though it looks like a point").at(Some(span));
        landmarks.notes.push(note.help("put a space after its first mark, or quotes round its name if it is a point"));
    }
    Ok(landmarks)
}

/// Two numbers side by side, and more numbers than a title with a date in it would have.
fn is_data(row: &Row) -> bool {
    let is_value = |cell: &String| is_number(cell) || (is_missing(cell) && !cell.is_empty());
    let values = row.cells.iter().filter(|cell| is_value(cell)).count();
    row.cells.windows(2).any(|pair| pair.iter().all(is_value)) && values * 2 >= row.cells.len()
}

/// NumPy writes the header as a comment.
fn commented_header(text: &str, separator: u8, first: &Row) -> Option<Row> {
    let before = text.get(..first.span.start)?.trim_end();
    let line = rows::comment(before.lines().next_back()?)?;
    let span = before.len() - line.len()..before.len();
    let header = Row { span, ..Rows::new(line, separator, false).next()?.ok()? };
    (columns::is_header(&header) && header.cells.len() == first.cells.len()).then_some(header)
}

/// Takes a table's rows one at a time.
struct Gathering<'a> {
    sheet: &'a Sheet<'a>,
    columns: &'a Columns,
    source: Annotated<'a>,
    plain: Gathered,
    /// Where the rows say whose they are: by the bits of each time, and by owner.
    owned: BTreeMap<Option<u64>, BTreeMap<String, Face>>,
    /// Of each name at each time, if names may repeat.
    uses: HashMap<(Option<u64>, String), usize>,
}

impl Gathering<'_> {
    fn add(&mut self, row: &Row) -> Result<()> {
        let Self { sheet, columns, .. } = *self;
        if row.cells.len() > columns.count {
            return Err(row
                .error(format!("this row has {} values, but the table has {} columns", row.cells.len(), columns.count))
                .help("put quotes around a name that holds the separator, and use semicolons with decimal commas"));
        }
        let time = columns.time.map(|column| sheet.time(row, column, self.source)).transpose()?;
        for (name, pair) in &columns.pairs {
            let name = name.as_deref().or(columns.name.map(|column| unguarded(row.cell(column))));
            let mut name = name.map(str::to_owned);
            if let Some(name) = name.as_mut().filter(|_| columns.may_repeat_names) {
                let uses =
                    self.uses.entry((time.map(f64::to_bits), name.clone())).and_modify(|uses| *uses += 1).or_default();
                *name = if *uses == 0 { name.clone() } else { format!("{name}_{uses}") };
            }
            self.add_point(row, name, time, sheet.numbers.point(row, *pair)?)?;
        }
        Ok(())
    }

    fn add_point(&mut self, row: &Row, name: Option<String>, time: Option<f64>, at: Option<Point>) -> Result<()> {
        let Some(owner) = self.columns.owner.map(|column| row.cell(column).to_owned()) else {
            return self.plain.add(name.as_deref(), time, at, row.span.clone());
        };
        let new = || Face { identity: Some(owner.clone()), span: row.span.clone(), ..Face::default() };
        let face = self.owned.entry(time.map(f64::to_bits)).or_default().entry(owner.clone()).or_insert_with(new);
        face.add(name.unwrap_or_else(|| (face.points.len() + face.absent).to_string()), at);
        Ok(())
    }

    fn finish(self) -> Result<Landmarks> {
        let frames =
            self.owned.into_iter().map(|(time, faces)| (time.map(f64::from_bits), faces.into_values().collect()));
        let landmarks =
            if self.columns.owner.is_some() { one_face(frames.collect(), self.source) } else { self.plain.finish() };
        Ok(Landmarks { is_labelled: self.columns.name.is_some(), ..landmarks? })
    }
}
