//! Tells the points that `match` wrote, and may replace, from those that someone has placed or moved since.
//!
//! A source's `matched` holds a short hash of each point as it was written.

use crate::text::LETTERS;
use crate::timeline::{Landmark, PointOrigin};
use sha2::{Digest, Sha256};
use std::collections::HashSet;

/// With 30 bits, a moved point passes for one of 5,000 found ones once in 200,000 times.
const MARK_LETTERS: usize = 5;

fn mark(point: &Landmark) -> [u8; MARK_LETTERS] {
    let mut hasher = Sha256::new().chain_update(&point.name);
    for time in point.key_times() {
        let at = point.at(time);
        // As they are written. Adding 0 turns -0 into 0.
        [time, at.x, at.y].iter().for_each(|number| hasher.update((crate::text::rounded(*number) + 0.0).to_le_bytes()));
    }
    let hash = hasher.finalize();
    std::array::from_fn(|index| LETTERS[usize::from(hash[index]) % LETTERS.len()])
}

/// The value of `matched` for these points.
pub fn record<'a>(points: impl Iterator<Item = &'a Landmark>) -> String {
    points.flat_map(mark).map(char::from).collect()
}

/// Marks the points that are as `match` wrote them. Where there is no record, as in older files, their origin decides.
pub fn mark_untouched(points: &mut [Landmark], record: Option<&str>) {
    let was_matched = points.iter().any(|point| point.origin.matched_clip().is_some());
    let marks: Option<HashSet<&[u8]>> = record.map(|record| record.as_bytes().chunks(MARK_LETTERS).collect());
    for point in points.iter_mut().filter(|point| point.origin != PointOrigin::User) {
        point.is_as_matched = marks.as_ref().map_or(was_matched, |marks| marks.contains(&mark(point)[..]));
    }
}
