//! When a source's frames are shown, and which of them are lost.

use crate::animation::{Rate, Time, seconds};
use crate::error::phrase;
use crate::timeline::TIMESTAMP_SLACK;
use crate::{Error, ErrorKind, Result};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Seconds by which two times may differ and be one, when a container has rounded both.
pub const ROUNDING: f64 = 0.0015;

#[derive(Clone)]
pub struct Timing {
    pub rate: Rate,
    /// Of a file that is cut off, this takes in the part that is missing.
    pub duration: Time,
    /// When each frame starts, in seconds from the first.
    pub frame_times: Arc<[f64]>,
    /// Seconds by which a frame may be shown early, so that a clock which jitters repeats and drops none.
    pub lead: f64,
    /// The seconds that are known to be missing or spoilt, rising. A file that is cut off ends in an endless one.
    pub gaps: Arc<[Range<f64>]>,
}

impl Timing {
    pub fn steady(rate: Rate, frames: u64) -> Self {
        let frame_times = (0..frames).map(|frame| rate.seconds_of(frame)).collect();
        Self { rate, duration: rate.time_of(frames), frame_times, lead: 0.0, gaps: Arc::default() }
    }

    /// When each frame is first shown at the video's own rate, if its clock jitters, or else when it starts.
    pub fn due_times(&self) -> Vec<f64> {
        let slot = |time: f64| {
            self.rate.seconds_of(((time - self.lead - TIMESTAMP_SLACK) * self.rate.per_second()).ceil() as u64)
        };
        self.frame_times.iter().map(|time| if self.lead > 0.0 { slot(*time) } else { *time }).collect()
    }

    /// Refuses a moment that lies in a gap.
    pub fn check(&self, path: &Path, time: f64) -> Result<()> {
        let gap = self.gaps.iter().find(|gap| gap.contains(&(time + ROUNDING)));
        gap.map_or(Ok(()), |gap| Err(self.loss(path, gap)))
    }

    /// Says what is lost, and what can be used.
    pub fn loss(&self, path: &Path, gap: &Range<f64>) -> Error {
        let what = match gap.end.is_finite() {
            true => format!("what lies between {:.2} s and {:.2} s is missing or spoilt", gap.start, gap.end),
            false => format!("all from {:.2} s on is missing or spoilt", gap.start),
        };
        let good_until = self.gaps.first().map_or(gap.start, |first| first.start.min(gap.start));
        let milliseconds = |time: f64| (time * 1e6).round() / 1e3;
        let mut error = damaged_file(path, what);
        if good_until > 0.0 {
            let length = milliseconds(good_until).floor() / 1e3;
            let frames = match self.frame_times.partition_point(|time| time + ROUNDING < good_until) {
                0 => String::new(),
                count => format!(" ({count} frames)"),
            };
            error = error.hint("", format!("the first {length} s{frames} can be used"));
            error =
                error.hint(", ", phrase!["with ", FlagWith("duration", length.to_string()), " or a clip's `duration`"]);
        }
        if gap.end < seconds(self.duration) {
            let trim = milliseconds(gap.end).ceil() / 1e3;
            error = error.hint("; ", format!("a clip with `trim = {trim}` starts after the damage"));
        }
        error.hint("; ", "copy the file again to have it all")
    }
}

fn damaged_file(path: &Path, how: impl std::fmt::Display) -> Error {
    Error::new(phrase![File(path.into()), format!(" is damaged or cut off: {how}")]).of_kind(ErrorKind::File)
}

pub fn damaged(path: &Path, how: impl std::fmt::Display) -> Error {
    let rescue = phrase!["save what is left with ", Command("ffmpeg -i IN OUT.mkv")];
    damaged_file(path, how).help("copy it again").hint(", or ", rescue)
}
