//! A clip's source's samples, which in a loop start again at its end.

use crate::Result;
use crate::media::{Media, SoundReader};
use crate::timeline::{SAMPLE_RATE, Stereo};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

pub struct ClipSound<'a> {
    media: &'a Media,
    /// In samples.
    period: Option<i64>,
    /// By the round of the loop, since a reader goes only forward.
    readers: BTreeMap<i64, SoundReader>,
}

impl<'a> ClipSound<'a> {
    pub fn new(media: &'a Media, period: Option<f64>) -> Self {
        let period = period.map(|period| ((period * f64::from(SAMPLE_RATE)).round() as i64).max(1));
        Self { media, period, readers: BTreeMap::new() }
    }

    /// `count` samples from number `start`, which must not fall from call to call.
    pub fn read(&mut self, start: i64, count: usize) -> Result<Vec<Stereo>> {
        let mut samples = vec![[0.0; 2]; count];
        let Some(sound) = self.media.sound() else { return Ok(samples) };
        let period = self.period.unwrap_or(i64::MAX / 2);
        self.readers.retain(|round, _| *round >= start / period);
        let (mut at, mut rest) = (start, &mut samples[..]);
        while !rest.is_empty() {
            let round = at.max(0) / period;
            let reader = match self.readers.entry(round) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(SoundReader::open(&self.media.path, sound.clone())?),
            };
            let length = ((round + 1) * period - at).min(rest.len() as i64);
            let (out, after) = rest.split_at_mut(length as usize);
            reader.read(at - round * period, out)?;
            (at, rest) = (at + length, after);
        }
        Ok(samples)
    }
}
