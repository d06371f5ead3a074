//! Decodes a source's sound to stereo at the mixing rate, placed by its timestamps.

use super::{av, damaged, ffi, probe, read_packet, wants_input};
use crate::timeline::{SAMPLE_RATE, Stereo};
use crate::{Error, Result};
use av::ChannelLayout;
use av::format::{Sample, sample};
use av::software::resampling;
use std::path::{Path, PathBuf};

/// A sound stream of a file.
#[derive(Clone, Copy)]
pub struct Sound {
    pub stream: usize,
    /// The timestamp, in seconds, that is the source's time 0.
    pub origin: f64,
}

/// Timestamps may stray this far, in seconds, from the count of samples before a gap is filled or an overlap cut.
const DRIFT: f64 = 0.005;
/// Seconds decoded ahead of what is wanted, so that the codec has settled.
const RUN_UP: f64 = 0.5;
/// Packets that may fail to decode, as the first and last of a cut stream do.
const BAD_PACKETS: usize = 3;

/// Reads forward only. Packets are skipped, not sought, because seeking in many sound formats is a guess.
pub struct SoundReader {
    path: PathBuf,
    sound: Sound,
    input: av::format::context::Input,
    decoder: av::decoder::Audio,
    resampler: Option<resampling::Context>,
    tick: f64,
    /// Decoded samples, and the number of the first.
    samples: Vec<Stereo>,
    first: i64,
    /// The source time at which the next decoded frame should start.
    clock: Option<f64>,
    /// A frame that lies beyond a gap.
    waiting: Option<av::frame::Audio>,
    bad_packets: usize,
}

impl SoundReader {
    pub fn open(path: &Path, sound: Sound) -> Result<Self> {
        let mut input = probe::open(path)?;
        ffi::keep_only(&mut input, sound.stream);
        let stream = input.stream(sound.stream).ok_or_else(|| damaged(path, "its sound has gone"))?;
        let (time_base, id) = (stream.time_base(), stream.parameters().id());
        let open = || {
            let options = [("pkt_timebase", &*time_base.to_string())].into_iter().collect();
            av::codec::Context::from_parameters(stream.parameters())?
                .decoder()
                .open_as_with(av::decoder::find(id), options)?
                .audio()
        };
        let decoder = open().map_err(|cause: av::Error| {
            Error::file("read", path, format!("this ffmpeg cannot decode its {} sound ({cause})", id.name()))
                .help("give the clip `volume = 0`, or convert the file")
        })?;
        let (path, tick) = (path.to_owned(), time_base.into());
        Ok(Self {
            path,
            sound,
            input,
            decoder,
            resampler: None,
            tick,
            samples: Vec::new(),
            first: 0,
            clock: None,
            waiting: None,
            bad_packets: 0,
        })
    }

    /// Fills `out` from sample number `start`, which must not fall from call to call. Where there is no sound it is silent.
    pub fn read(&mut self, start: i64, out: &mut [Stereo]) -> Result<()> {
        let end = start + out.len() as i64;
        while self.clock.is_none() || self.first + (self.samples.len() as i64) < end {
            self.forget_before(start);
            if !self
                .decode(start, end)
                .map_err(|cause| damaged(&self.path, format!("its sound cannot be decoded ({cause})")))?
            {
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
    fn decode(&mut self, start: i64, end: i64) -> Result<bool, av::Error> {
        let rate = f64::from(SAMPLE_RATE);
        let Some(mut frame) = self.next_frame(start as f64 / rate - RUN_UP)? else { return Ok(false) };
        let stamped = frame.timestamp().map(|stamp| stamp as f64 * self.tick - self.sound.origin);
        let time = match (self.clock, stamped) {
            (Some(clock), stamped) if stamped.is_none_or(|time| (time - clock).abs() < DRIFT) => clock,
            (_, stamped) => {
                let (time, number) = (stamped.unwrap_or(0.0), (stamped.unwrap_or(0.0) * rate).round() as i64);
                if number >= end {
                    self.waiting = Some(frame);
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
        self.resample(&mut frame)?;
        Ok(true)
    }

    fn resample(&mut self, frame: &mut av::frame::Audio) -> Result<(), av::Error> {
        if frame.channel_layout().is_empty() {
            frame.set_channel_layout(ChannelLayout::default(frame.channels().into()));
        }
        // swresample would make mono quieter on its way to stereo.
        let layout = if frame.channels() == 1 { ChannelLayout::MONO } else { ChannelLayout::STEREO };
        let (format, from) =
            (Sample::F32(sample::Type::Planar), (frame.format(), frame.channel_layout(), frame.rate()));
        let fits = |resampler: &resampling::Context| {
            (resampler.input().format, resampler.input().channel_layout, resampler.input().rate) == from
        };
        let resampler = match self.resampler.take().filter(fits) {
            Some(resampler) => resampler,
            None => resampling::Context::get(from.0, from.1, from.2, format, layout, SAMPLE_RATE)?,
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

    fn next_frame(&mut self, skip_until: f64) -> Result<Option<av::frame::Audio>, av::Error> {
        if self.waiting.is_some() {
            return Ok(self.waiting.take());
        }
        let mut frame = av::frame::Audio::empty();
        loop {
            let outcome = match self.decoder.receive_frame(&mut frame) {
                Ok(()) => return Ok(Some(frame)),
                Err(av::Error::Eof) => return Ok(None),
                Err(cause) if wants_input(&cause) => match read_packet(&mut self.input)? {
                    None => self.decoder.send_eof(),
                    Some(packet) => {
                        let end = packet
                            .pts()
                            .map(|pts| (pts as f64 + packet.duration() as f64) * self.tick - self.sound.origin);
                        let is_early = self.clock.is_none() && end.is_some_and(|end| end < skip_until);
                        let is_wanted = packet.stream() == self.sound.stream && packet.size() > 0 && !is_early;
                        if is_wanted { self.decoder.send_packet(&packet) } else { Ok(()) }
                    }
                },
                failure => failure,
            };
            self.bad_packets += usize::from(outcome.is_err());
            if self.bad_packets > BAD_PACKETS {
                outcome?;
            }
        }
    }
}
