//! Decodes a source's sound frame by frame, with each one's time on the source's clock.

use super::input::{self, read_packet, wants_input};
use super::tracks::{Sound, SoundLink};
use super::{av, ffi};
use crate::media::timing::damaged;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// Packets that may fail to decode close together, as they do at a cut or a join.
const BAD_PACKETS: usize = 3;
/// Failures are forgotten after this many good frames.
const RECOVERY: usize = 8;

pub struct SoundFrames {
    pub path: PathBuf,
    sound: Sound,
    link: usize,
    input: av::format::context::Input,
    decoder: av::decoder::Audio,
    tick: f64,
    /// Packets of the link that have been read.
    count: usize,
    bad_packets: usize,
    good_frames: usize,
}

fn open_decoder(path: &Path, stream: &av::Stream) -> Result<av::decoder::Audio> {
    let id = stream.parameters().id();
    let open = || {
        let options = [("pkt_timebase", &*stream.time_base().to_string())].into_iter().collect();
        let context = av::codec::Context::from_parameters(stream.parameters())?;
        context.decoder().open_as_with(av::decoder::find(id), options)?.audio()
    };
    open().map_err(|cause: av::Error| {
        Error::file("read", path, format!("this ffmpeg cannot decode its {} sound ({cause})", id.name()))
            .help("give the clip `volume = 0`, or convert the file")
    })
}

impl SoundFrames {
    /// Starts at one of the sound's links, and goes on through the rest.
    pub fn open(path: &Path, sound: Sound, link: usize) -> Result<Self> {
        let SoundLink { bytes, stream, .. } = &sound[link];
        let mut input = input::open(path, bytes.as_ref())?;
        ffi::keep_only(&mut input, &[*stream]);
        let stream = input::stream(path, &input, *stream)?;
        let decoder = open_decoder(path, &stream)?;
        let tick = stream.time_base().into();
        Ok(Self { path: path.to_owned(), sound, link, input, decoder, tick, count: 0, bad_packets: 0, good_frames: 0 })
    }

    /// The next frame and when it starts. Packets that end before `skip_until` are not decoded.
    pub fn next(&mut self, skip_until: Option<f64>) -> Result<Option<(av::frame::Audio, Option<f64>)>> {
        let mut frame = av::frame::Audio::empty();
        loop {
            let outcome = match self.decoder.receive_frame(&mut frame) {
                Ok(()) => break,
                Err(av::Error::Eof) if self.link + 1 == self.sound.len() => return Ok(None),
                Err(av::Error::Eof) => {
                    *self = Self::open(&self.path, self.sound.clone(), self.link + 1)?;
                    Ok(())
                }
                Err(cause) if wants_input(&cause) => self.feed(skip_until),
                failure => failure,
            };
            if let Err(cause) = outcome {
                self.bad_packets = if self.good_frames >= RECOVERY { 1 } else { self.bad_packets + 1 };
                self.good_frames = 0;
                if self.bad_packets > BAD_PACKETS {
                    return Err(damaged(&self.path, format!("its sound cannot be decoded ({cause})"))
                        .help("copy it again, or give the clip `volume = 0`"));
                }
            }
        }
        self.good_frames += 1;
        let time = frame.pts().map(|ticks| ticks as f64 * self.tick + self.sound[self.link].segments[0].shift);
        Ok(Some((frame, time)))
    }

    fn feed(&mut self, skip_until: Option<f64>) -> Result<(), av::Error> {
        let link = &self.sound[self.link];
        // Probing has met any error already, and judged what it means.
        let Ok(Some(mut packet)) = read_packet(&mut self.input) else { return self.decoder.send_eof() };
        if packet.stream() != link.stream || packet.size() == 0 {
            return Ok(());
        }
        let segment = link.segments[link.segments.partition_point(|segment| segment.first_packet <= self.count) - 1];
        self.count += 1;
        let stamp = packet.pts().or(packet.dts());
        if let Some(start) = stamp.map(|ticks| ticks as f64 * self.tick + segment.shift) {
            let end = start + super::scan::duration(&packet) as f64 * self.tick;
            if start >= segment.until || skip_until.is_some_and(|wanted| end < wanted) {
                return Ok(());
            }
        }
        // All go on the clock of the first segment, so that the decoder sees it run on.
        let moved = ((segment.shift - link.segments[0].shift) / self.tick).round() as i64;
        packet.set_pts(stamp.map(|ticks| ticks.saturating_add(moved)));
        packet.set_dts(packet.pts());
        self.decoder.send_packet(&packet)
    }
}
