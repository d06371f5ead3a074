//! Rows that hold both sides: ImageMagick's `x,y x,y`, and with a name in front what `warpline match` prints.

use super::{lines, number, position};
use crate::project::landmarks::convention::{Convention, Origin};
use crate::project::landmarks::found::{Annotated, Landmarks, Scope};
use crate::project::landmarks::gather::Gathered;
use crate::project::landmarks::rows::{SAMPLE, comment};
use crate::project::landmarks::sheet::Sheet;
use crate::project::landmarks::writing::name_from_tabbed;
use crate::{Error, Result};

fn numbers(text: &str) -> Option<Vec<f64>> {
    let words = text.split(|letter: char| letter.is_whitespace() || matches!(letter, ',' | ';' | '"'));
    words.filter(|word| !word.is_empty()).map(number).collect()
}

/// A line's name, if it has one, and its numbers in fours.
fn split(line: &str) -> Option<(Option<String>, Vec<f64>)> {
    let (name, rest) = match line.split_once('\t').filter(|_| line.matches('\t').count() == 4) {
        Some((name, rest)) => (Some(name_from_tabbed(name)), rest),
        None => (None, line),
    };
    Some((name, numbers(rest).filter(|numbers| !numbers.is_empty() && numbers.len() % 4 == 0)?))
}

/// Four numbers could mean other things, so they are read as pairs only when a side is asked for.
pub fn read(sheet: &Sheet, source: Annotated) -> Option<Result<Landmarks>> {
    let side = source.reading.side?;
    let rows = || lines(sheet.text).filter(|(line, _)| comment(line).is_none());
    let (name, first) = split(rows().next()?.0)?;
    // A header or a first column that counts belongs to another kind of table.
    let counts = |numbers: &[f64]| {
        numbers.len() > 2 && numbers[0] <= 1.0 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    };
    let column: Vec<f64> = rows().take(SAMPLE).filter_map(|(line, _)| Some(split(line)?.1[0])).collect();
    if name.is_none() && (counts(&first) || counts(&column)) {
        return None;
    }
    // Only ImageMagick joins x and y with a comma, and the points with spaces.
    let is_pair = |word: &str| numbers(word).is_some_and(|numbers| numbers.len() == 2) && word.contains(',');
    let origin = (name.is_none() && rows().next()?.0.split_whitespace().all(is_pair)).then_some(Origin::Corner);
    let parse = || {
        let mut gathered = Gathered::default();
        for (line, span) in rows() {
            let malformed =
                || Error::new("this row is not a pair of points").help("write `x,y x,y`").at(Some(span.clone()));
            let (name, numbers) = split(line).ok_or_else(malformed)?;
            for pair in numbers.chunks(4) {
                let at = position(Some(pair[2 * side]), Some(pair[2 * side + 1]))
                    .map_err(|error| error.at(Some(span.clone())))?;
                gathered.add(name.as_deref(), None, at, span.clone())?;
            }
        }
        Ok(Landmarks {
            scope: Scope::BothSides,
            convention: Convention { origin, ..Convention::default() },
            ..gathered.finish()?
        })
    };
    Some(parse())
}
