//! Decodes a source's sound to stereo at the mixing rate, placed by its timestamps.

use super::sound_frames::SoundFrames;
use super::tracks::Sound;
use super::{av, channels};
use crate::Result;
use crate::media::timing::damaged;
use crate::timeline::{SAMPLE_RATE, Stereo};
use av::ChannelLayout;
use av::format::{Sample, sample};
use av::software::resampling;
use std::path::Path;

/// Timestamps may stray this far, in seconds, from the count of samples before a gap is filled or an overlap cut.
const DRIFT: f64 = 0.005;
/// Seconds decoded ahead of what is wanted, so that the codec has settled.
const PRE_ROLL: f64 = 0.5;

/// Reads forward only. Packets are skipped, not sought, because seeking in many sound formats is a guess.
pub struct SoundReader {
    frames: SoundFrames,
    resampler: Option<resampling::Context>,
    /// Decoded samples, and the number of the first.
    samples: Vec<Stereo>,
    first: i64,
    /// The source time at which the next decoded frame should start.
    clock: Option<f64>,
    /// A frame that lies beyond a gap.
    waiting: Option<(av::frame::Audio, Option<f64>)>,
}

impl SoundReader {
    pub fn open(path: &Path, sound: Sound) -> Result<Self> {
        let frames = SoundFrames::open(path, sound, 0)?;
        Ok(Self { frames, resampler: None, samples: Vec::new(), first: 0, clock: None, waiting: None })
    }

    /// Fills `out` from sample number `start`, which must not fall from call to call. Gaps are silent.
    pub fn read(&mut self, start: i64, out: &mut [Stereo]) -> Result<()> {
        let end = start + out.len() as i64;
        while self.clock.is_none() || self.first + (self.samples.len() as i64) < end {
            self.forget_before(start);
            if !self.decode(start, end)? {
                break;
            }
        }
        for (number, out) in (start - self.first..).zip(out) {
            *out = usize::try_from(number).ok().and_then(|index| self.samples.get(index)).copied().unwrap_or_default();
        }
        Ok(())
    }

    fn forget_before(&mut self, start: i64) {
        let stale = (start - self.first).clamp(0, self.samples.len() as i64);
        self.samples.drain(..stale as usize);
        self.first += stale;
    }

    /// Adds one frame's samples, unless there are no more before `end`.
    fn decode(&mut self, start: i64, end: i64) -> Result<bool> {
        let rate = f64::from(SAMPLE_RATE);
        let next = match self.waiting.take() {
            None => self.frames.next(self.clock.is_none().then_some(start as f64 / rate - PRE_ROLL))?,
            waiting => waiting,
        };
        let Some((mut frame, stamped)) = next else { return Ok(false) };
        let time = match (self.clock, stamped) {
            (Some(clock), stamped) if stamped.is_none_or(|time| (time - clock).abs() < DRIFT) => clock,
            (_, stamped) => {
                let (time, number) = (stamped.unwrap_or(0.0), (stamped.unwrap_or(0.0) * rate).round() as i64);
                if number >= end {
                    self.waiting = Some((frame, stamped));
                    return Ok(false);
                }
                if self.samples.is_empty() || number < self.first {
                    self.first = number;
                }
                self.samples.resize((number - self.first) as usize, [0.0; 2]);
                self.resampler = None;
                time
            }
        };
        self.clock = Some(time + frame.samples() as f64 / f64::from(frame.rate().max(1)));
        self.resample(&mut frame)
            .map_err(|cause| damaged(&self.frames.path, format!("its sound cannot be mixed ({cause})")))?;
        Ok(true)
    }

    fn resample(&mut self, frame: &mut av::frame::Audio) -> Result<(), av::Error> {
        channels::make_plain(frame)?;
        // swresample would make mono quieter on its way to stereo.
        let layout = if frame.channels() == 1 { ChannelLayout::MONO } else { ChannelLayout::STEREO };
        let (format, from) =
            (Sample::F32(sample::Type::Planar), (frame.format(), frame.channel_layout(), frame.rate()));
        let fits = |resampler: &resampling::Context| {
            (resampler.input().format, resampler.input().channel_layout, resampler.input().rate) == from
        };
        let resampler = match self.resampler.take().filter(fits) {
            Some(resampler) => resampler,
            None => {
                // Left alone, it scales a downmix to fit only if the result is in whole numbers.
                let options = [("rematrix_maxval", "1")].into_iter().collect();
                resampling::Context::get_with(from.0, from.1, from.2, format, layout, SAMPLE_RATE, options)?
            }
        };
        let room = frame.samples() * SAMPLE_RATE as usize / from.2.max(1) as usize + 256;
        let mut converted = av::frame::Audio::new(format, room, layout);
        self.resampler.insert(resampler).run(frame, &mut converted)?;
        if converted.samples() > 0 {
            let (left, right) = (converted.plane::<f32>(0), converted.plane::<f32>(converted.planes() - 1));
            self.samples.extend(left.iter().zip(right).map(|(left, right)| [*left, *right]));
        }
        Ok(())
    }
}
