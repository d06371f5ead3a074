//! When each clip is heard, and how loudly.

use super::{Clip, Timeline};
use crate::animation::{Time, seconds};
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

pub const SAMPLE_RATE: u32 = 48_000;
pub type Stereo = [f32; 2];

impl Timeline {
    /// The samples that go with a run of frames. Each end is rounded from exact time, so nothing drifts.
    pub fn samples_of(&self, frames: &Range<u64>) -> Range<i64> {
        let sample =
            |frame: u64| (self.rate.time_of(frame) * Time::from(i128::from(SAMPLE_RATE))).round().to_integer() as i64;
        sample(frames.start)..sample(frames.end)
    }

    /// Seconds from the start of a clip to a sample of the film.
    pub fn clip_time_of_sample(&self, clip: &Clip, sample: i64) -> f64 {
        seconds(Time::new((sample - self.samples_of(&clip.frames).start).into(), SAMPLE_RATE.into()))
    }

    /// A clip's volume at a sample of the film. Over a morph the two sides fade at constant power.
    pub fn gain(&self, index: usize, sample: i64) -> f32 {
        let clip = &self.clips[index];
        let turned = |frames: &Range<u64>| {
            let fade = self.samples_of(frames);
            ((sample - fade.start) as f64 / (fade.end - fade.start) as f64).clamp(0.0, 1.0) * FRAC_PI_2
        };
        let next =
            self.clips[index + 1..].iter().find(|next| next.layer == clip.layer).and_then(|next| next.overlap.as_ref());
        let fade_in = clip.overlap.as_ref().map_or(1.0, |frames| turned(frames).sin());
        let fade_out = next.map_or(1.0, |frames| turned(frames).cos());
        let time = self.clip_time_of_sample(clip, sample);
        let own = clip.volume.at(time).max(0.0) * clip.fades.level(time, clip.time_at(clip.frames.end, self.rate));
        let film = self.fades.level(sample as f64 / f64::from(SAMPLE_RATE), self.rate.seconds_of(self.frame_count));
        (own * film * fade_in * fade_out) as f32
    }
}
