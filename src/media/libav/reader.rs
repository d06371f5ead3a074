//! Decodes any frame of a video by its index.

use super::frames::Converter;
use super::{Video, av, damaged, ffi, probe, read_packet, wants_input};
use crate::media::facts::Quality;
use crate::{Error, Result};
use av::format::context::Input;
use image::DynamicImage;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// WebM keeps alpha in a second picture beside the first, which only libvpx decodes.
pub fn has_side_alpha(stream: &av::Stream) -> bool {
    stream.metadata().get("alpha_mode") == Some("1")
}

pub fn open_decoder(path: &Path, stream: &av::Stream, threads: usize) -> Result<av::decoder::Video> {
    let id = stream.parameters().id();
    let decoder = match (id, has_side_alpha(stream)) {
        (av::codec::Id::VP9, true) => av::decoder::find_by_name("libvpx-vp9"),
        (av::codec::Id::VP8, true) => av::decoder::find_by_name("libvpx"),
        _ => av::decoder::find(id),
    };
    let open = || {
        let mut context = av::codec::Context::from_parameters(stream.parameters())?;
        context.set_threading(av::threading::Config {
            kind: av::threading::Type::Frame,
            ..av::threading::Config::count(threads)
        });
        let limit = crate::limits::SOURCE_PIXELS.to_string();
        let options = [("max_pixels", &*limit)].into_iter().collect();
        context.decoder().open_as_with(decoder, options)?.video()
    };
    open().map_err(|cause| {
        Error::file("read", path, format!("this ffmpeg cannot decode its {} picture ({cause})", id.name()))
            .help("convert it to H.264 or FFV1 where it can be played")
    })
}

/// A decoded frame and its index.
type Decoded = (usize, av::frame::Video);

pub struct VideoReader {
    path: PathBuf,
    video: Arc<Video>,
    input: Input,
    decoder: av::decoder::Video,
    converter: Converter,
    /// The latest frame at or before the one asked for, and one that was decoded past it.
    current: Option<Decoded>,
    ahead: Option<Decoded>,
    /// Frames decoded since the start, for files without timestamps.
    counted: usize,
    has_sought: bool,
}

impl VideoReader {
    pub fn open(path: &Path, video: Arc<Video>, quality: Quality) -> Result<Self> {
        let (path, input) = (path.to_owned(), probe::open(path)?);
        let stream = input.stream(video.stream).ok_or_else(|| damaged(&path, "its picture has gone"))?;
        let decoder = open_decoder(&path, &stream, quality.threads)?;
        let converter = Converter::new(video.size, quality.deep && video.deep);
        Ok(Self { path, video, input, decoder, converter, current: None, ahead: None, counted: 0, has_sought: false })
    }

    pub fn frame(&mut self, index: usize) -> Result<DynamicImage> {
        // The first frame is always decoded: only it names the encoder, whose old bugs the decoder must know of.
        if self.current.is_none() && self.ahead.is_none() && !self.has_sought {
            self.advance(0)?;
        }
        let key = self.key_before(index);
        let position = self.current.as_ref().map_or(0, |(index, _)| *index);
        if position > index || key > self.key_before(position + 1) {
            // Demuxers may land after the key frame that was asked for, so try earlier ones until one does not.
            let mut attempts =
                [0, 1, 4, 16].into_iter().filter_map(|back| key.checked_sub(back).filter(|key| *key > 0));
            if !attempts.any(|key| self.seek(key) && self.advance(index).is_ok() && self.is_cleanly_at(index)) {
                self.rewind()?;
            }
        }
        // After a seek into an open group of pictures, a decoder may drop or spoil frames that it would have had.
        if self.has_sought && !(self.advance(index).is_ok() && self.is_cleanly_at(index)) {
            self.rewind()?;
        }
        self.advance(index)?;
        let (_, frame) =
            self.current.as_ref().or(self.ahead.as_ref()).ok_or_else(|| self.fault(index, "is missing"))?;
        if ffi::was_concealed(frame) {
            return Err(self.fault(index, "does not decode cleanly"));
        }
        let mut image = self.converter.convert(frame).map_err(|cause| Error::file("convert", &self.path, cause))?;
        image.apply_orientation(self.video.orientation);
        Ok(image)
    }

    fn fault(&self, index: usize, how: &str) -> Error {
        damaged(&self.path, format!("frame {index} {how}"))
    }

    fn is_at(&self, index: usize) -> bool {
        self.current.as_ref().is_some_and(|(current, _)| *current == index)
    }

    fn is_cleanly_at(&self, index: usize) -> bool {
        self.current.as_ref().is_some_and(|(current, frame)| *current == index && !ffi::was_concealed(frame))
    }

    /// Which key frame a frame is decoded from.
    fn key_before(&self, index: usize) -> usize {
        let timestamp = self.video.timestamps.as_ref().and_then(|all| all.get(index).or(all.last()));
        timestamp.map_or(0, |timestamp| self.video.keys.partition_point(|(pts, _)| pts <= timestamp).saturating_sub(1))
    }

    fn forget(&mut self) {
        self.decoder.flush();
        (self.current, self.ahead, self.counted) = (None, None, 0);
    }

    fn seek(&mut self, key: usize) -> bool {
        self.forget();
        self.has_sought = true;
        let (pts, dts) = self.video.keys[key];
        let by_decoding_time = self.input.format().name().starts_with("mpeg");
        ffi::seek(&mut self.input, self.video.stream, if by_decoding_time { dts } else { pts }).is_ok()
    }

    fn rewind(&mut self) -> Result<()> {
        self.forget();
        (self.input, self.has_sought) = (probe::open(&self.path)?, false);
        Ok(())
    }

    /// Decodes up to frame `index`. A packet need not hold a picture, so an earlier frame may stay current.
    fn advance(&mut self, index: usize) -> Result<()> {
        while !self.is_at(index) {
            let next = match self.ahead.take() {
                None => self.decode().map_err(|cause| self.fault(index, &format!("cannot be decoded ({cause})")))?,
                ahead => ahead,
            };
            match next {
                Some(next) if next.0 > index => {
                    self.ahead = Some(next);
                    break;
                }
                Some(next) => self.current = Some(next),
                // The two fields of an interlaced frame may have been listed as two.
                None if index > 0 && self.is_at(index - 1) => break,
                None => return Err(self.fault(index, "is missing")),
            }
        }
        Ok(())
    }

    fn decode(&mut self) -> Result<Option<Decoded>, av::Error> {
        let mut frame = av::frame::Video::empty();
        loop {
            match self.decoder.receive_frame(&mut frame) {
                Ok(()) => {
                    self.counted += 1;
                    let index = match (&self.video.timestamps, frame.pts().or(frame.timestamp())) {
                        (Some(all), Some(pts)) => all.partition_point(|listed| *listed <= pts).checked_sub(1),
                        _ => Some(self.counted - 1),
                    };
                    if let Some(index) = index {
                        return Ok(Some((index, frame)));
                    }
                }
                Err(av::Error::Eof) => return Ok(None),
                Err(cause) if wants_input(&cause) => self.feed()?,
                Err(cause) => return Err(cause),
            }
        }
    }

    fn feed(&mut self) -> Result<(), av::Error> {
        while let Some(packet) = read_packet(&mut self.input)? {
            // A broadcast capture starts wherever it likes, and what precedes its first key frame cannot be decoded.
            let early =
                packet.dts().zip(self.video.keys.first()).is_some_and(|(dts, key)| dts < key.1) && !packet.is_key();
            if packet.stream() == self.video.stream && packet.size() > 0 && !early {
                return self.decoder.send_packet(&packet);
            }
        }
        self.decoder.send_eof()
    }
}
