//! Mixes the sound of the clips in play.

use super::clip_sound::ClipSound;
use super::wsola::Stretcher;
use crate::Result;
use crate::animation::Track;
use crate::media::Media;
use crate::raster::math;
use crate::timeline::{Pitch, SAMPLE_RATE, Stereo, Timeline};
use std::collections::HashMap;
use std::f32::consts::PI;

/// Volume and speed are looked up this many samples apart, and run straight in between.
const BLOCK: i64 = 128;
/// Lobes on each side of the filter that changes a sound's speed.
const LOBES: f32 = 8.0;
/// The filter widens with the speed up to this, so that high notes do not fold down.
const WIDEST: f64 = 8.0;
const MARGIN: i64 = (LOBES as f64 * WIDEST) as i64 + 1;

pub struct Mixer<'a> {
    timeline: &'a Timeline,
    media: &'a [Media],
    audible: Vec<usize>,
    voices: HashMap<usize, Voice<'a>>,
}

/// One clip while it is heard.
struct Voice<'a> {
    sound: ClipSound<'a>,
    /// If it keeps its pitch.
    stretcher: Option<Stretcher>,
}

impl<'a> Mixer<'a> {
    /// `None` if the film is silent.
    pub fn new(timeline: &'a Timeline, media: &'a [Media]) -> Option<Self> {
        let is_audible = |index: &usize| {
            let clip = &timeline.clips[*index];
            media[clip.source].sound().is_some() && !(clip.volume.is_constant() && clip.volume.at(0.0) == 0.0)
        };
        let audible: Vec<usize> = (0..timeline.clips.len()).filter(is_audible).collect();
        (!audible.is_empty()).then(|| Self { timeline, media, audible, voices: HashMap::new() })
    }

    /// The sound of one frame. Frames must come in rising order.
    pub fn mix(&mut self, frame: u64) -> Result<Vec<Stereo>> {
        let timeline = self.timeline;
        let samples = timeline.samples_of(&(frame..frame + 1));
        let mut mixed = vec![[0.0; 2]; (samples.end - samples.start) as usize];
        self.voices.retain(|index, _| timeline.clips[*index].frames.contains(&frame));
        for &index in self.audible.iter().filter(|index| timeline.clips[**index].frames.contains(&frame)) {
            let clip = &timeline.clips[index];
            let voice = self.voices.entry(index).or_insert_with(|| Voice {
                sound: ClipSound::new(&self.media[clip.source], clip.period),
                stretcher: (clip.pitch == Pitch::Keep && clip.speed != Track::constant(1.0)).then(Stretcher::default),
            });
            for (start, out) in samples.clone().step_by(BLOCK as usize).zip(mixed.chunks_mut(BLOCK as usize)) {
                add_block(timeline, index, start, voice, out)?;
            }
        }
        mixed.as_flattened_mut().iter_mut().for_each(|value| *value = math::clamp(*value, -1.0, 1.0));
        Ok(mixed)
    }
}

/// Adds a clip's sound to `out`, which begins at sample `at` of the film.
fn add_block(timeline: &Timeline, index: usize, at: i64, voice: &mut Voice, out: &mut [Stereo]) -> Result<()> {
    let (clip, ends) = (&timeline.clips[index], [at, at + out.len() as i64]);
    let place = |sample: i64| clip.unwrapped_time(timeline.clip_time_of_sample(clip, sample)) * f64::from(SAMPLE_RATE);
    let [from, to] = ends.map(place);
    let ([gain, last_gain], length) = (ends.map(|sample| timeline.gain(index, sample)), out.len() as f32);
    let speed = (to - from) / f64::from(length);
    if speed < 1e-3 {
        return Ok(());
    }
    let values: Vec<Stereo> = match &mut voice.stretcher {
        Some(stretcher) => {
            let start = timeline.samples_of(&clip.frames).start;
            let stretched = |sample: i64| stretcher.sample(sample - start, &|own| place(start + own), &mut voice.sound);
            (ends[0]..ends[1]).map(stretched).collect::<Result<_>>()?
        }
        None => {
            let first = from as i64 - MARGIN;
            let source = voice.sound.read(first, (to as i64 + MARGIN + 2 - first) as usize)?;
            let is_plain = (speed - 1.0).abs() < 1e-7;
            let value = |position: f64| {
                if is_plain { source[(position + 0.499) as usize] } else { between(&source, position, speed) }
            };
            (0..out.len()).map(|step| value(from + speed * step as f64 - first as f64)).collect()
        }
    };
    for (step, (out, value)) in out.iter_mut().zip(values).enumerate() {
        let gain = gain + (last_gain - gain) * step as f32 / length;
        *out = [out[0] + value[0] * gain, out[1] + value[1] * gain];
    }
    Ok(())
}

/// The sound between samples, by a windowed sinc. As on tape, the pitch follows the speed.
fn between(source: &[Stereo], position: f64, speed: f64) -> Stereo {
    let width = speed.clamp(1.0, WIDEST) as f32;
    let first = (position - f64::from(LOBES * width)).ceil() as usize;
    let (mut sum, mut total) = ([0.0; 2], 0.0);
    for (step, sample) in source[first..].iter().take((2.0 * LOBES * width) as usize).enumerate() {
        let angle = PI * ((first + step) as f64 - position) as f32 / width;
        let weight = if angle == 0.0 { 1.0 } else { math::sin(angle) / angle } * (1.0 + math::sin_cos(angle / LOBES).1);
        (sum, total) = ([sum[0] + sample[0] * weight, sum[1] + sample[1] * weight], total + weight);
    }
    sum.map(|value| value / total)
}
