//! When a source's frames are shown.

use crate::animation::{Rate, Time};
use std::sync::Arc;

#[derive(Clone)]
pub struct Timing {
    pub rate: Rate,
    pub duration: Time,
    /// When each frame starts, in seconds from the first.
    pub frame_times: Arc<[f64]>,
}

impl Timing {
    pub fn steady(rate: Rate, frames: u64) -> Self {
        Self {
            rate,
            duration: rate.time_of(frames),
            frame_times: (0..frames).map(|frame| rate.seconds_of(frame)).collect(),
        }
    }
}
