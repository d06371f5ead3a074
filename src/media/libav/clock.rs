//! Lays a file's timestamps on one clock. Where files were joined, theirs starts again.

use super::input::is_mpeg_stream;
use super::scan::{SoundStamp, Stamp};
use std::ops::Range;

/// A clock that goes back by more seconds than this has started again. Less is an overlap.
const BACKWARD: f64 = 0.1;
/// The same where no key frame marks the place, since the stamps in MPEG's streams can be a few frames off.
const FAR_BACKWARD: f64 = 0.5;
/// An MPEG stream that jumps ahead by more seconds than this was joined there, as ffmpeg judges too.
const FORWARD: f64 = 10.0;

/// Packets of the picture over which the file's clock runs on.
pub struct Run {
    /// Added to the file's time, it gives the source's.
    pub shift: f64,
    /// The source's time at its first frame.
    pub start: f64,
    /// Where in the file its first and its middle packet lie.
    pub position: u64,
    pub middle: u64,
}

/// Packets of the sound over which the file's clock runs on.
#[derive(Clone, Copy)]
pub struct Segment {
    pub first_packet: usize,
    pub shift: f64,
    /// The source's time at which the next segment takes over.
    pub until: f64,
}

/// Splits the picture's packets wherever their clock jumps.
pub fn split(stamps: &[Stamp], tick: f64, demuxer: &str, sound: &[SoundStamp]) -> Vec<Range<usize>> {
    let seconds = |ticks: Option<i64>| ticks.map(|ticks| ticks as f64 * tick);
    let is_stream = is_mpeg_stream(demuxer);
    // A picture may stand still for long while its sound goes on.
    let has_sound_at = |time: f64| sound.iter().filter_map(|stamp| stamp.time).any(|own| (own - time).abs() < 1.0);
    let mut starts = vec![0];
    let mut latest_shown = f64::MIN;
    let mut last_decoded = None;
    // MP4 has one clock, whatever its edits make the packets look like.
    for (number, stamp) in stamps.iter().enumerate().filter(|_| demuxer != "mov") {
        let shown = seconds(stamp.pts);
        let decoded = seconds(stamp.dts).filter(|_| is_stream);
        // A key frame is shown after all that was decoded before it.
        let goes_back = stamp.key && shown.is_some_and(|shown| shown < latest_shown - BACKWARD);
        let jumps = decoded.zip(last_decoded).is_some_and(|(now, last): (f64, f64)| {
            now < last - FAR_BACKWARD || (now > last + FORWARD && !has_sound_at(last + FORWARD / 2.0))
        });
        if goes_back || jumps {
            starts.push(number);
            (latest_shown, last_decoded) = (f64::MIN, None);
        }
        latest_shown = latest_shown.max(shown.unwrap_or(f64::MIN));
        last_decoded = decoded.or(last_decoded);
    }
    starts.push(stamps.len());
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Gives each stretch of sound the shift of the picture that it came with. Without one, it follows what went before,
/// and the first has `shift`.
pub fn segments(sound: &[SoundStamp], runs: &[Run], shift: f64) -> Vec<Segment> {
    let run_at = |position: u64| runs.partition_point(|run| run.middle < position);
    let mut segments = vec![Segment { first_packet: 0, shift, until: f64::INFINITY }];
    let mut run = 0;
    let mut previous: Option<Range<f64>> = None;
    for (number, stamp) in sound.iter().enumerate() {
        let Some(time) = stamp.time else { continue };
        let Some(before) = previous.replace(time..time + stamp.length) else {
            // It may lie just ahead of its picture, or the first of the joined files may have been silent.
            run = run_at(stamp.position).min(runs.len().saturating_sub(1));
            let is_late_start = |run: &Run| stamp.position < run.position && time + run.shift > run.start + 1.0;
            run -= usize::from(run > 0 && is_late_start(&runs[run]));
            segments[0].shift = runs.get(run).map_or(shift, |run| run.shift);
            continue;
        };
        let reached = runs.partition_point(|run| run.position <= stamp.position).saturating_sub(1);
        let goes_back = time < before.start - if reached > run { BACKWARD } else { FAR_BACKWARD };
        if !goes_back && time < before.end + FORWARD {
            continue;
        }
        let current = segments.len() - 1;
        let next = (run + 1).max(reached);
        let (shift, start) = match runs.get(next).filter(|_| run_at(stamp.position) > run) {
            Some(picture) => {
                run = next;
                (picture.shift, picture.start.max(time + picture.shift))
            }
            None if goes_back => (before.end + segments[current].shift - time, before.end + segments[current].shift),
            None => continue,
        };
        segments[current].until = start;
        segments.push(Segment { first_packet: number, shift, until: f64::INFINITY });
    }
    segments
}
