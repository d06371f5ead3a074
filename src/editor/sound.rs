//! The film's mixed sound for playback, and the sources' peaks for waveforms.

use super::pictures::source_named;
use super::session::Session;
use crate::Result;
use crate::animation::seconds;
use crate::media::SoundReader;
use crate::render::sound::Mixer;
use crate::threads::lock;
use crate::timeline::SAMPLE_RATE;
use std::sync::Mutex;

/// The most sound that one request may mix.
const MAX_SECONDS: f64 = 10.0;
/// Peaks are spread evenly over a source, this many to a second unless that would be too many.
const PEAKS_PER_SECOND: f64 = 100.0;
const MAX_PEAKS: f64 = 200_000.0;

/// Pairs of 32-bit floats for `count` frames from `first`, as an export would have them. Empty if the film is silent.
pub fn mixed(session: &Mutex<Session>, first: u64, count: u64) -> Result<Vec<u8>> {
    let session = lock(session);
    let Some(film) = session.shown.as_ref().map(|shown| &shown.film) else { return Ok(Vec::new()) };
    let Some(mut mixer) = Mixer::new(&film.timeline, &film.media) else { return Ok(Vec::new()) };
    let count = count.min((MAX_SECONDS * film.timeline.rate.per_second()).ceil() as u64);
    let mut samples = Vec::new();
    for frame in first..first.saturating_add(count).min(film.timeline.frame_count) {
        samples.extend(mixer.mix(frame)?);
    }
    Ok(bytemuck::cast_slice(&samples).to_vec())
}

/// The loudest sample in each short stretch of a source, from 0 to 255.
pub fn peaks(session: &Mutex<Session>, source: &str) -> Result<Vec<u8>> {
    let media = source_named(&lock(session), source)?.media;
    let Some((sound, timing)) = media.sound().zip(media.timing.as_ref()) else { return Ok(Vec::new()) };
    let length = seconds(timing.duration);
    let count = (length * PEAKS_PER_SECOND).clamp(1.0, MAX_PEAKS) as i64;
    let start = |peak: i64| (peak as f64 / count as f64 * length * f64::from(SAMPLE_RATE)) as i64;
    let (mut reader, mut samples) = (SoundReader::open(&media.path, sound)?, Vec::new());
    let peak = |index: i64| {
        samples.resize((start(index + 1) - start(index)) as usize, [0.0; 2]);
        // A damaged part is drawn as silence.
        let heard = reader.read(start(index), &mut samples).map_or(&[][..], |()| samples.as_flattened());
        (heard.iter().fold(0.0, |most, value| value.abs().max(most)) * 255.0) as u8
    };
    Ok((0..count).map(peak).collect())
}
