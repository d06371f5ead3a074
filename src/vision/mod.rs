//! Finds points in pictures: dense matching, faces and tracking. All of it is deterministic.

mod align;
mod dense;
pub mod faces;
mod grid;
mod matching;
mod patch;
mod thinning;
pub mod tracking;

pub use matching::{Moment, Shot, find_matches};
