//! What a table's columns mean, from its header or else from its first rows.

use super::gather::TimeUnit;
use super::numbers::{is_missing, is_number};
use super::rows::Row;
use crate::Result;
use crate::error::phrase;
use std::collections::{HashMap, HashSet};

/// Headings of the column that names points, best first.
#[rustfmt::skip]
pub const NAMES: &[&str] = &[
    "name", "pointname", "landmarkname", "label", "landmark", "point", "keypoint", "marker", "bodypart", "pointid",
    "landmarkid", "trackid", "track", "id", "index", "idx", "no", "#",
];
/// Headings of the column that tells faces or animals apart. A track's does where the header names the points.
const OWNERS: &[&str] = &["individual", "individuals", "animal", "animalid", "faceid", "person", "personid"];
const TRACKS: &[&str] = &["track", "trackid"];
const ADD_HEADER: &str = "put a header above the rows, such as `x,y`, `name,x,y` or `frame,name,x,y`";
pub struct Columns {
    pub name: Option<usize>,
    /// Further points under one name at one time are `NAME_1`, `NAME_2` and so on.
    pub may_repeat_names: bool,
    /// The column that says which face or animal a row is about.
    pub owner: Option<usize>,
    pub time: Option<(usize, TimeUnit)>,
    /// The columns of x and y, with their point's name if the header gives it.
    pub pairs: Vec<(Option<String>, [usize; 2])>,
    pub count: usize,
    /// The headings of x columns that are no landmarks.
    pub left_out: Vec<String>,
}

/// A heading without its unit, as in `x (px)`.
fn bare(heading: &str) -> &str {
    let heading = heading.split(['(', '[']).next().unwrap_or("").trim();
    heading.strip_suffix("_px").unwrap_or(heading)
}

/// A heading without what people vary: letter case, spaces and punctuation.
pub fn plain(heading: &str) -> String {
    heading.to_lowercase().chars().filter(|letter| letter.is_alphanumeric() || *letter == '#').collect()
}

/// The point's name and the axis in `x`, `x0`, `x_nose`, `nose_x` or `noseX`.
fn coordinate(heading: &str) -> Option<(&str, usize)> {
    const JOINS: [char; 5] = ['_', '.', ' ', '-', ':'];
    let is_join = |letter: char| JOINS.contains(&letter) || letter.is_ascii_digit();
    let heading = bare(heading);
    let on_axis = |(axis, letters): (usize, [char; 2])| {
        let is_camel = |name: &str| heading.ends_with(letters[1]) && name.ends_with(char::is_lowercase);
        let before =
            heading.strip_suffix(letters).filter(|name| name.is_empty() || name.ends_with(is_join) || is_camel(name));
        let after = heading.strip_prefix(letters).filter(|name| name.starts_with(is_join));
        Some((before.or(after)?.trim_matches(JOINS), axis))
    };
    [['x', 'X'], ['y', 'Y']].into_iter().enumerate().find_map(on_axis)
}

/// Whether a pair of columns is a face's box or the direction of its gaze. `headings` are all the table's, made plain.
fn is_box_or_gaze(point: &str, headings: &HashSet<&String>) -> bool {
    let point = plain(point);
    let has = |width| headings.contains(&format!("{point}{width}")) || headings.contains(&format!("{width}{point}"));
    let is_box = has("w") || has("width") || point.ends_with("rect") || point.contains("bbox");
    is_box || point.contains("gaze") || matches!(&*point, "min" | "max")
}

pub fn is_header(row: &Row) -> bool {
    let has = |axis| row.cells.iter().any(|cell| coordinate(cell).is_some_and(|found| found.1 == axis));
    has(0) && has(1) && row.numbers() < 2
}

impl Columns {
    /// For rows that each hold one point.
    pub fn of_one_point(name: Option<usize>, time: Option<(usize, TimeUnit)>, xy: [usize; 2], count: usize) -> Self {
        Self { name, may_repeat_names: false, owner: None, time, pairs: vec![(None, xy)], count, left_out: Vec::new() }
    }

    pub fn from_header(header: &Row) -> Result<Self> {
        let headings: Vec<String> = header.cells.iter().map(|cell| plain(cell)).collect();
        let find = |wanted: &str| headings.iter().position(|heading| heading == wanted);
        let name = NAMES.iter().find_map(|wanted| find(wanted));
        let time = TimeUnit::find(find);

        let (mut found, mut indices) = (Vec::new(), HashMap::new());
        for (column, cell) in header.cells.iter().enumerate() {
            let Some((point, axis)) = coordinate(cell) else { continue };
            let index = *indices.entry(point.to_lowercase()).or_insert(found.len());
            if index == found.len() {
                found.push((point, [None; 2]));
            }
            if found[index].1[axis].replace(column).is_some() {
                return Err(header.error(format!("two columns are headed `{cell}`")).help("rename or remove one"));
            }
        }
        let all_headings = headings.iter().collect();
        let is_no_landmark = |point: &str| is_box_or_gaze(point, &all_headings);
        let mut left_out = Vec::new();
        if found.iter().filter(|(point, _)| !is_no_landmark(point)).count() >= 2 {
            let others = found.extract_if(.., |(point, _)| is_no_landmark(point));
            left_out.extend(others.filter_map(|(_, columns)| Some(format!("`{}`", header.cell(columns[0]?)))));
        }
        // Beside a plain `x` and `y`, a column such as `error_x` is not a point.
        if found.iter().any(|(point, _)| point.is_empty()) {
            found.retain(|(point, _)| point.is_empty());
        }
        let alone = found.len() == 1;
        let pair = |(point, columns): (&str, [Option<usize>; 2])| match columns {
            [Some(x), Some(y)] => {
                let is_general = matches!(&*plain(point), "" | "pos" | "position" | "coord" | "coordinate" | "pixel");
                Ok(((!alone || !is_general && name.is_none()).then(|| point.to_owned()), [x, y]))
            }
            [x, y] => Err(header
                .error(format!("the column `{}` has no partner", header.cell(x.or(y).unwrap_or(0))))
                .help("give each point a column for x and one for y")),
        };
        let pairs = found.into_iter().map(pair).collect::<Result<_>>()?;
        let track = TRACKS
            .iter()
            .find_map(|wanted| find(wanted))
            .filter(|track| time.is_some() && !alone && name == Some(*track));
        let owner = OWNERS.iter().find_map(|wanted| find(wanted)).or(track);
        Ok(Self { name, may_repeat_names: false, owner, time, pairs, count: header.cells.len(), left_out })
    }

    /// pandas heads unnamed columns `0,1` or `0,1,2`, with an empty cell over any index. `next` is the row after.
    pub fn numbered(first: &Row, next: &Row) -> Option<Self> {
        let x = usize::from(first.cell(0).is_empty());
        let is_numbered =
            matches!(first.cells.len() - x, 2 | 3) && first.cells[x..].iter().zip(["0", "1", "2"]).all(|(a, b)| a == b);
        // Then it is point 0 at (1, 2).
        let is_indexed = x == 0 && first.cells.len() == 3 && next.cell(0) == "1";
        let name = (x == 1 && !is_number(next.cell(0))).then_some(0);
        let columns = Self::of_one_point(name, None, [x, x + 1], first.cells.len());
        (is_numbered && !is_indexed && (is_number(next.cell(x)) || is_missing(next.cell(x)))).then_some(columns)
    }

    /// The layout of rows that have no header, where it can be told. `rest` are those after `first`.
    pub fn guess(first: &Row, rest: &[Row]) -> Result<Self> {
        let rows = || [first].into_iter().chain(rest);
        let whole = |row: &Row| row.cell(0).parse::<usize>().ok();
        let counts_from = |start: usize| rows().zip(start..).all(|(row, index)| whole(row) == Some(index));
        let is_complete = |row: &&Row| !row.cells.iter().any(|cell| is_missing(cell));
        let model = if is_complete(&first) { first } else { rows().find(is_complete).unwrap_or(first) };
        let numeric: Vec<bool> = model.cells.iter().map(|cell| is_number(cell)).collect();
        let (name, time, x) = match numeric[..] {
            [_] | [_, _] => (None, None, 0),
            [false, _, _] => (Some(0), None, 1),
            [true, true, false] => (Some(2), None, 0),
            [true, _, _] if counts_from(0) || counts_from(1) => (Some(0), None, 1),
            [true, false, _, _] if rows().all(|row| whole(row).is_some()) => (Some(1), Some((0, TimeUnit::Frames)), 2),
            _ => {
                let message =
                    format!("cannot tell which of these {} values are x and y, or what the others are", numeric.len());
                let sides = phrase![
                    "if they hold both sides, name the file alone after ",
                    Flag("points"),
                    ", or give each source its `points_side`"
                ];
                let error = first.error(message).help(ADD_HEADER);
                return Err(if numeric == [true; 4] { error.hint("; or ", sides) } else { error });
            }
        };
        Ok(Self::of_one_point(name, time, [x, x + 1], numeric.len().max(2)))
    }
}

/// Refuses to pass over a line that may be a damaged point, or a header that puts y first.
pub fn check_title(title: &Row, first: &Row, spaced: bool) -> Result<()> {
    let same_width = title.cells.len() == first.cells.len();
    let last_is_number = title.cells.last().is_some_and(|cell| is_number(cell));
    if is_number(title.cell(0)) && (same_width || !spaced || title.cells.len() == 1)
        || same_width && title.numbers() > 0
        || last_is_number && title.cells.len() + 1 == first.cells.len()
    {
        return Err(title.error("this row is not a point").help("correct it, or start it with # to make it a comment"));
    }
    if same_width && (!spaced || title.cells.iter().any(|cell| plain(cell) == "row")) {
        return Err(title
            .error("this header has no columns named x and y")
            .help("rename those that hold the position"));
    }
    Ok(())
}
