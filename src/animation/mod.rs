//! Time, keys and easing.

mod easing;
mod time;
mod track;

pub use easing::Ease;
pub use time::{Clock, Rate, Time, exact, seconds};
pub use track::{Key, Track};
