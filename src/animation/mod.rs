//! Time, keys and easing.

mod easing;
mod time;
mod track;

pub use easing::Ease;
pub use time::{Clock, Rate, Tempo, Time, exact, first_time, is_in_beats, seconds};
pub use track::{Key, Track};
