//! Numbers as spreadsheets write them, with a decimal point or a decimal comma.

use super::rows::{Row, Rows};
use crate::geometry::Point;
use crate::{Result, limits};

/// What a file's other numbers say of one such as `1,234`.
#[derive(Clone, Copy)]
pub struct Numbers {
    decimal_comma: bool,
    decimal_point: bool,
}

/// NaN and infinities count, so that they are not taken for names.
pub fn is_number(cell: &str) -> bool {
    value(cell, decimal_mark(cell)).is_some()
}

/// How programs write a value that they do not have.
pub fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "n/a", "#N/A", "<NA>", "None", "null", "NULL"].contains(&cell)
        || cell.parse().is_ok_and(f64::is_nan)
}

fn decimal_mark(cell: &str) -> char {
    if cell.rfind(',') > cell.rfind('.') { ',' } else { '.' }
}

fn value(cell: &str, mark: char) -> Option<f64> {
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, "0"));
    let groups = [if mark == ',' { '.' } else { ',' }, '\'', '\u{2019}', '\u{a0}', '\u{202f}'];
    let group = groups.into_iter().find(|group| is_grouped(whole, *group));
    let whole = group.map_or(whole.to_owned(), |group| whole.replace(group, ""));
    format!("{whole}.{fraction}").parse().ok().filter(|_| !fraction.is_empty() && !whole.is_empty())
}

/// Whether `mark` could be setting off thousands.
fn is_grouped(cell: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['-', '+', '\u{2212}']).split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && digits(first)
            && rest.split(mark).all(|group| group.len() == 3 && digits(group))
    })
}

impl Numbers {
    pub fn of(rows: Rows, text: &str, separator: u8) -> Self {
        let (mut decimal_comma, mut decimal_point) = (false, false);
        if text.contains(',') {
            let rows = rows.map_while(Result::ok).filter(|row| row.numbers() >= 2);
            for cell in rows.take(limits::KEYS).flat_map(|row| row.cells) {
                let mark = decimal_mark(&cell);
                if cell.contains(mark) && is_number(&cell) && !is_grouped(&cell, mark) {
                    *(if mark == ',' { &mut decimal_comma } else { &mut decimal_point }) = true;
                }
            }
        }
        // Spreadsheets use semicolons where the comma is taken.
        let by_custom = separator == b';' && !decimal_point && text.contains(',') && !text.contains('.');
        Self { decimal_comma: decimal_comma || by_custom, decimal_point }
    }

    pub fn read(self, row: &Row, column: usize, what: &str) -> Result<f64> {
        let cell = row.cell(column);
        let shown = || cell.chars().take(40).collect::<String>();
        let mark = match (decimal_mark(cell), self.decimal_comma, self.decimal_point) {
            (',', false, true) if is_grouped(cell, ',') => '.',
            (mark @ ',', false, false) | (mark @ '.', true, false) if is_grouped(cell, mark) => {
                return Err(row
                    .error(format!("`{}` may be a fraction or a number of thousands", shown()))
                    .help("write all numbers with a decimal point and no separator of thousands"));
            }
            (mark, ..) => mark,
        };
        match value(cell, mark) {
            Some(value) if value.abs() <= limits::MAGNITUDE => Ok(value),
            Some(_) => Err(row
                .error(format!("{what} cannot be {}", shown()))
                .help(format!("use a finite number within the limit of {}", limits::MAGNITUDE))),
            None if cell.is_empty() => {
                Err(row.error(format!("this row has no {what}")).help("complete it or remove it"))
            }
            None => Err(row
                .error(format!("{what} is `{}`, which is not a number", shown()))
                .help("write a number such as 412.5, or start the row with # to make it a comment")),
        }
    }

    pub fn read_if_given(self, row: &Row, column: usize, what: &str) -> Result<Option<f64>> {
        (!is_missing(row.cell(column))).then(|| self.read(row, column, what)).transpose()
    }

    /// `None` if x or y is missing.
    pub fn point(self, row: &Row, [x, y]: [usize; 2]) -> Result<Option<Point>> {
        Ok(self.read_if_given(row, x, "x")?.zip(self.read_if_given(row, y, "y")?).map(|(x, y)| Point::new(x, y)))
    }
}
