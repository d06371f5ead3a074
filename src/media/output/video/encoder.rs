//! Encodes frames into a video file.

use super::accompaniment::Accompaniment;
use super::muxing::{drain, drain_mending};
use super::starting::{Tagged, refusal};
use super::{padding, planes, settings};
use crate::error::phrase;
use crate::geometry::Size;
use crate::media::libav::ffi;
use crate::media::libav::ffi_encoding::{lending, set_frame_mastering, set_mastering};
use crate::media::libav::scaler::{Encoded, Scaler, siting_of};
use crate::media::output::codecs::{Codec, Container};
use crate::media::output::sink::{Carried, Colour, Encoding, Sink, Stream};
use crate::media::output::yuv::{self, Plane};
use crate::media::staged::StagedFile;
use crate::raster::yuv::{Planes, Yuv};
use crate::raster::{Frame, Gamut};
use crate::timeline::Stereo;
use crate::{Error, Result};
use av::format::Pixel;
use av::format::context::Output;
use ffmpeg_next as av;
use std::path::Path;

/// libwebp refuses more only when it is given the first frame.
const WEBP_SIDE: usize = 16_383;
/// x265 has no decoding times for a film of up to this many frames, and gives whatever lay in its memory.
/// So few frames are never reordered.
const X265_DELAY: i64 = 2;

pub struct VideoSink {
    output: Output,
    encoder: av::encoder::Video,
    rest: Accompaniment,
    frame: av::frame::Video,
    way: Way,
    written: i64,
    file: StagedFile,
}

/// How a picture gets into the encoder's frame.
enum Way {
    Planes(Yuv),
    /// Through a frame of RGBA.
    Swscale(Scaler, av::frame::Video),
}

impl VideoSink {
    pub fn open(
        path: &Path,
        container: &Container,
        codec: &Codec,
        encoding: &Encoding,
        stream: Stream,
        carried: &[Carried],
    ) -> Result<Self> {
        let tagged = Tagged::new(container, codec, encoding, &stream)?;
        let (to, Colour { gamut, mastering, .. }) = (tagged.encoded, stream.colour);
        if codec.name == "webp" && to.size.width.max(to.size.height) > WEBP_SIDE {
            let help = phrase!["use a smaller ", Flag("size"), ", or .apng"];
            return Err(Error::new(format!("WebP holds at most {WEBP_SIDE} pixels a side, not {}", to.size)).help(help));
        }
        let candidates = settings::encoders(container, codec, encoding, &to, &stream)?;
        let file = StagedFile::new(path)?;
        let mut output = ffi::open_output(file.path(), container.muxer).map_err(|cause| file.error(cause))?;

        // One encoder may refuse a size that the next takes.
        let mut attempts = candidates.into_iter().map(|candidate| tagged.start(candidate, stream.rate, &output));
        let first = attempts.next().expect("an encoder that is missing has been named");
        let encoder = first.or_else(|error| attempts.find_map(Result::ok).ok_or(error))?;
        let mut configure = || -> Result<_, av::Error> {
            let (mut track, rate) = (output.add_stream_with(&encoder)?, av::Rational::from(stream.rate.fraction()));
            track.set_time_base(rate.invert());
            track.set_avg_frame_rate(rate);
            set_mastering(&mut track, &mastering);
            if codec.name == "hevc" && container.muxer != "matroska" {
                // Apple's players take HEVC only under this name.
                ffi::set_tag(&mut track, *b"hvc1");
            }
            let (from, mut frame) = (Encoded::rgba(to.size, stream.format.is_deep()), tagged.frame()?);
            set_frame_mastering(&mut frame, &mastering);
            let way = match planes::depth_for(to.format).filter(|_| to.matrix != av::color::Space::BT470BG) {
                Some(depth) => Way::Planes(Yuv { depth, gamut, siting: siting_of(to.siting) }),
                None => Way::Swscale(Scaler::new(from, to)?, from.frame()?),
            };
            Ok((frame, way))
        };
        let (frame, way) = configure().map_err(|cause| refusal(codec.name, &to, stream.rate, cause, None))?;
        let rest = Accompaniment::begin(&mut output, container, stream.rate, stream.sound, carried, &file)?;
        Ok(Self { output, encoder, rest, frame, way, written: 0, file })
    }

    fn convert(&mut self, image: &Frame) -> Result<(), av::Error> {
        match &mut self.way {
            Way::Planes(Yuv { gamut: Gamut::Srgb, siting, .. }) if self.frame.format() == Pixel::YUV420P => {
                let planes = ffi::planes(&mut self.frame).map(|(bytes, stride)| Plane { bytes, stride });
                yuv::to_420(&image.rgba8(), image.size, *siting, planes);
                padding::repeat_luma_edges(&mut self.frame, image.size);
            }
            Way::Planes(yuv) => planes::fill(&mut self.frame, &yuv.planes_of(image)),
            Way::Swscale(scaler, rgba) => {
                padding::fill(rgba, image);
                scaler.run(rgba, &mut self.frame)?;
            }
        }
        Ok(())
    }

    /// `fill` puts the picture into the encoder's frame, or else gives another.
    fn encode(&mut self, fill: impl FnOnce(&mut Self) -> Result<Option<av::frame::Video>, av::Error>) -> Result<()> {
        let send = || {
            ffi::make_writable(&mut self.frame)?;
            let mut other = fill(self)?;
            let frame = other.as_mut().unwrap_or(&mut self.frame);
            frame.set_pts(Some(self.written));
            self.written += 1;
            self.encoder.send_frame(frame)?;
            drain(&mut self.encoder, &mut self.output, 0)
        };
        send().map_err(|cause| self.file.error(cause))?;
        self.rest.keep_up(self.written, &mut self.output, &self.file)
    }

    /// x264 makes its own copy of each frame, from rows of any alignment.
    fn takes_unpadded(&self, size: Size) -> bool {
        let is_x264 = self.encoder.codec().is_some_and(|codec| codec.name() == "libx264");
        let own = Size::new(self.frame.width() as usize, self.frame.height() as usize);
        is_x264 && self.frame.format() == Pixel::YUV420P && own == size
    }

    fn close(&mut self) -> Result<(), av::Error> {
        self.encoder.send_eof()?;
        let is_untimed = self.encoder.id() == av::codec::Id::HEVC && self.written <= X265_DELAY;
        drain_mending(&mut self.encoder, &mut self.output, 0, |packet| {
            if is_untimed {
                packet.set_dts(packet.pts());
            }
        })
    }
}

impl Sink for VideoSink {
    fn write(&mut self, _: u64, image: &Frame) -> Result<()> {
        self.encode(|sink| sink.convert(image).map(|()| None))
    }

    fn yuv(&self) -> Option<Yuv> {
        if let Way::Planes(yuv) = self.way { Some(yuv) } else { None }
    }

    fn write_planes(&mut self, planes: &Planes) -> Result<()> {
        self.encode(|sink| {
            if sink.takes_unpadded(planes[0].size) {
                return lending(&sink.frame, planes).map(Some);
            }
            planes::fill(&mut sink.frame, planes);
            Ok(None)
        })
    }

    fn write_sound(&mut self, samples: &[Stereo]) -> Result<()> {
        self.rest.write_sound(samples, &mut self.output, &self.file)
    }

    fn left_out(&self) -> Vec<Error> {
        self.rest.left_out.clone()
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.close().map_err(|cause| self.file.error(cause))?;
        self.rest.end(&mut self.output, self.file)
    }
}
