//! Tells the points that `match` wrote, and may replace, from those that someone has placed or moved since.
//!
//! A source's `matched` holds a short hash of each point as it was written.

use crate::timeline::{Landmark, found};
use sha2::{Digest, Sha256};
use std::collections::HashSet;

const LETTERS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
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

/// For each point, whether it is as `match` wrote it. Where there is no record, as in older files, names decide.
pub fn untouched(points: &[Landmark], record: Option<&str>) -> Vec<bool> {
    let is_auto = |point: &Landmark| found::auto_clip(&point.name).is_some();
    let Some(record) = record else {
        let was_matched = points.iter().any(is_auto);
        return points
            .iter()
            .map(|point| is_auto(point) || was_matched && found::face_index(&point.name).is_some())
            .collect();
    };
    let marks: HashSet<&[u8]> = record.as_bytes().chunks(MARK_LETTERS).collect();
    points.iter().map(|point| found::is_found(&point.name) && marks.contains(&mark(point)[..])).collect()
}
