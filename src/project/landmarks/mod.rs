//! Files of points: plain `x y` rows and `.tem`.

mod pairing;

pub use pairing::{check_lengths, pair_by_name};

use super::text_file;
use crate::geometry::Point;
use crate::timeline::Landmark;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// The landmark file that lies beside a picture: `a.tem` or `a.jpg.txt` for `a.jpg`.
pub fn beside(picture: &Path) -> Option<PathBuf> {
    let names = |extension| [picture.with_added_extension(extension), picture.with_extension(extension)];
    ["tem", "txt"].into_iter().flat_map(names).find(|path| path.is_file())
}

pub fn read(path: &Path, _picture: &crate::media::Media) -> Result<Vec<Landmark>> {
    let text = text_file::read(path)?;
    let mut rows = text.lines().filter(|line| !line.trim().is_empty()).peekable();
    let count = rows.next_if(|row| row.trim().parse::<usize>().is_ok()).and_then(|row| row.trim().parse().ok());
    let point = |(index, row): (usize, &str)| match row.split_whitespace().map(str::parse).collect::<Vec<_>>()[..] {
        [Ok(x), Ok(y)] => Ok(Landmark::fixed(index.to_string(), Point::new(x, y))),
        _ => {
            let start = row.as_ptr() as usize - text.as_ptr() as usize;
            Err(Error::new("this row is not a point")
                .at(Some(start..start + row.len()))
                .in_text(path, &text)
                .help("write `x y`"))
        }
    };
    rows.take(count.unwrap_or(usize::MAX)).enumerate().map(point).collect()
}
