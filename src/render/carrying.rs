//! Which clips' further sound tracks, subtitles and chapters go into an output.

use super::Film;
use crate::Error;
use crate::animation::{Track, seconds};
use crate::media::output::{Carried, Target};
use crate::timeline::{TIMESTAMP_SLACK, Tracks};
use std::ops::Range;

impl Film {
    /// What can be carried into these frames, and warnings that name the rest.
    pub(super) fn carried(&self, target: &Target, frames: &Range<u64>) -> (Vec<Carried>, Vec<Error>) {
        let (mut carried, mut left_out, rate) = (Vec::new(), Vec::new(), self.0.timeline.rate);
        for clip in self.0.timeline.clips.iter().filter(|clip| clip.tracks == Tracks::All && target.is_a_film()) {
            let (media, shown) =
                (&self.0.media[clip.source], clip.frames.start.max(frames.start)..clip.frames.end.min(frames.end));
            if shown.is_empty() || media.extras().is_empty() {
                continue;
            }
            let window = [shown.start, shown.end].map(|frame| clip.unwrapped_time(clip.time_at(frame, rate)));
            let length = media.timing.as_ref().map_or(0.0, |timing| seconds(timing.duration));
            let starts_again = clip.period.is_some() && window[1] - rate.seconds_of(1) + TIMESTAMP_SLACK >= length;
            let reason = match () {
                () if !target.holds_sound() => format!("{} cannot take that", target.path.display()),
                () if clip.speed != Track::constant(1.0) || starts_again => "its timing is changed".to_owned(),
                () => {
                    let shift = rate.seconds_of(shown.start - frames.start) - window[0];
                    carried.push(Carried { media: media.clone(), window: window[0]..window[1], shift });
                    continue;
                }
            };
            left_out.extend(Carried::left_out(media, &media.extras(), &reason));
        }
        (carried, left_out)
    }
}
