//! Mixes the sound of the clips in play.

use crate::Result;
use crate::media::{Media, SoundReader};
use crate::raster::math;
use crate::timeline::{SAMPLE_RATE, Stereo, Timeline};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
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
    readers: HashMap<usize, SoundReader>,
}

impl<'a> Mixer<'a> {
    /// `None` if the film is silent.
    pub fn new(timeline: &'a Timeline, media: &'a [Media]) -> Option<Self> {
        let is_audible = |index: &usize| {
            let clip = &timeline.clips[*index];
            media[clip.source].sound().is_some() && !(clip.volume.is_constant() && clip.volume.at(0.0) == 0.0)
        };
        let audible: Vec<usize> = (0..timeline.clips.len()).filter(is_audible).collect();
        (!audible.is_empty()).then(|| Self { timeline, media, audible, readers: HashMap::new() })
    }

    /// The sound of one frame. Frames must come in rising order.
    pub fn mix(&mut self, frame: u64) -> Result<Vec<Stereo>> {
        let timeline = self.timeline;
        let samples = timeline.samples_of(&(frame..frame + 1));
        let mut mixed = vec![[0.0; 2]; (samples.end - samples.start) as usize];
        self.readers.retain(|index, _| timeline.clips[*index].frames.contains(&frame));
        for &index in self.audible.iter().filter(|index| timeline.clips[**index].frames.contains(&frame)) {
            let media = &self.media[timeline.clips[index].source];
            let reader = match (self.readers.entry(index), media.sound()) {
                (Entry::Occupied(entry), _) => entry.into_mut(),
                (Entry::Vacant(entry), Some(sound)) => entry.insert(SoundReader::open(&media.path, sound)?),
                (Entry::Vacant(_), None) => continue,
            };
            for (start, out) in samples.clone().step_by(BLOCK as usize).zip(mixed.chunks_mut(BLOCK as usize)) {
                add_block(timeline, index, start, reader, out)?;
            }
        }
        mixed.as_flattened_mut().iter_mut().for_each(|value| *value = math::clamp(*value, -1.0, 1.0));
        Ok(mixed)
    }
}

/// Adds a clip's sound to `out`, which begins at sample `at` of the film.
fn add_block(timeline: &Timeline, index: usize, at: i64, reader: &mut SoundReader, out: &mut [Stereo]) -> Result<()> {
    let (clip, ends) = (&timeline.clips[index], [at, at + out.len() as i64]);
    let [from, to] =
        ends.map(|sample| clip.source_time(timeline.clip_time_of_sample(clip, sample)) * f64::from(SAMPLE_RATE));
    let ([gain, last_gain], length) = (ends.map(|sample| timeline.gain(index, sample)), out.len() as f32);
    let speed = (to - from) / f64::from(length);
    if speed < 1e-3 {
        return Ok(());
    }
    let first = from as i64 - MARGIN;
    let mut source = vec![[0.0; 2]; (to as i64 + MARGIN + 2 - first) as usize];
    reader.read(first, &mut source)?;
    let is_plain = (speed - 1.0).abs() < 1e-7;
    for (step, out) in out.iter_mut().enumerate() {
        let position = from + speed * step as f64 - first as f64;
        let value = if is_plain { source[(position + 0.499) as usize] } else { between(&source, position, speed) };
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
