//! Encodes frames into a video file.

use super::accompaniment::Accompaniment;
use super::muxing::{drain, drain_mending, wants_global_header};
use super::{padding, settings};
use crate::error::phrase;
use crate::media::libav::ffi;
use crate::media::libav::scaler::{Encoded, Scaler};
use crate::media::output::codecs::{Codec, Container};
use crate::media::output::sink::{Carried, Encoding, Sink, Stream};
use crate::media::output::yuv::{self, Plane, Siting};
use crate::media::staged::StagedFile;
use crate::raster::Frame;
use crate::timeline::Stereo;
use crate::{Error, Result};
use av::chroma::Location;
use av::color::{Primaries, Range, Space, TransferCharacteristic};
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
    /// The way through swscale, for whatever `yuv::to_420` does not do.
    scaler: Option<(Scaler, av::frame::Video)>,
    siting: Siting,
    written: i64,
    file: StagedFile,
}

fn range_of(to: &Encoded) -> Range {
    if to.full_range { Range::JPEG } else { Range::MPEG }
}

fn open_encoder(
    codec: av::Codec,
    options: av::Dictionary,
    to: &Encoded,
    transfer: TransferCharacteristic,
    rate: av::Rational,
    output: &Output,
) -> Result<av::encoder::Video, av::Error> {
    let mut encoder = av::codec::Context::new_with_codec(codec).encoder().video()?;
    encoder.set_width(to.size.width as u32);
    encoder.set_height(to.size.height as u32);
    encoder.set_format(to.format);
    encoder.set_aspect_ratio((1, 1));
    encoder.set_time_base(rate.invert());
    encoder.set_frame_rate(Some(rate));
    encoder.set_colorspace(to.matrix);
    encoder.set_color_range(range_of(to));
    encoder.set_color_primaries(Primaries::BT709);
    encoder.set_color_transfer_characteristic(transfer);
    encoder.set_flags(wants_global_header(output));
    encoder.open_with(options)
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
        let format =
            codec.pixel_format(stream.format.has_alpha(), stream.format.is_deep()).parse().unwrap_or(Pixel::None);
        let (size, rgb) = (codec.stored_size(stream.size), ffi::pixel_layout(format).rgb);
        // Chroma is centred wherever a tag can say so. Without one, players look for it on the left.
        let is_matroska = matches!(container.muxer, "matroska" | "webm");
        let is_centred = matches!(codec.name, "h264" | "hevc") || (is_matroska && matches!(codec.name, "vp9" | "av1"));
        let (siting, location) =
            if is_centred { (Siting::Centre, Location::Center) } else { (Siting::Left, Location::Left) };
        let matrix = if rgb { Space::RGB } else { Space::BT709 };
        let to = Encoded { size, format, matrix, full_range: rgb, siting: location };
        // Browsers act on a picture's gamma, and show video's curve as sRGB.
        let is_picture = container.sound.is_none();
        let transfer = if is_picture { TransferCharacteristic::IEC61966_2_1 } else { TransferCharacteristic::BT709 };
        if codec.name == "webp" && size.width.max(size.height) > WEBP_SIDE {
            let help = phrase!["use a smaller ", Flag("size"), ", or .apng"];
            return Err(Error::new(format!("WebP holds at most {WEBP_SIDE} pixels a side, not {size}")).help(help));
        }
        let candidates = settings::encoders(container, codec, encoding, &to)?;
        let file = StagedFile::new(path)?;
        let mut output = ffi::open_output(file.path(), container.muxer).map_err(|cause| file.error(cause))?;

        let rate = av::Rational::from(stream.rate.fraction());
        let configure = || -> Result<_, av::Error> {
            // One encoder may refuse a size that the next takes.
            let open = |(codec, options)| open_encoder(codec, options, &to, transfer, rate, &output);
            let mut attempts = candidates.into_iter().map(open);
            let first = attempts.next().ok_or(av::Error::EncoderNotFound)?;
            let encoder = first.or_else(|cause| attempts.find_map(Result::ok).ok_or(cause))?;
            let mut track = output.add_stream_with(&encoder)?;
            track.set_time_base(rate.invert());
            track.set_avg_frame_rate(rate);
            if codec.name == "hevc" && container.muxer != "matroska" {
                // Apple's players take HEVC only under this name.
                ffi::set_tag(&mut track, *b"hvc1");
            }
            let (from, mut frame) = (Encoded::rgba(size, stream.format.is_deep()), to.frame()?);
            frame.set_color_space(to.matrix);
            frame.set_color_range(range_of(&to));
            frame.set_color_primaries(Primaries::BT709);
            frame.set_color_transfer_characteristic(transfer);
            let scaler =
                (format != Pixel::YUV420P).then(|| Ok::<_, av::Error>((Scaler::new(from, to)?, from.frame()?)));
            Ok((encoder, frame, scaler.transpose()?))
        };
        let (encoder, frame, scaler) = configure().map_err(|cause| {
            if cause == (av::Error::Other { errno: av::error::ENOMEM }) {
                return Error::out_of_memory();
            }
            Error::system(format!("the {} encoder refuses {size} at {} frames a second", codec.name, stream.rate))
                .help(phrase!["try another ", Flag("size"), " or ", Flag("codec")])
        })?;
        let rest = Accompaniment::begin(&mut output, container, stream.rate, stream.sound, carried, &file)?;
        Ok(Self { output, encoder, rest, frame, scaler, siting, written: 0, file })
    }

    fn convert(&mut self, image: &Frame) -> Result<(), av::Error> {
        ffi::make_writable(&mut self.frame)?;
        let Some((scaler, rgba)) = &mut self.scaler else {
            let planes = ffi::planes(&mut self.frame).map(|(bytes, stride)| Plane { bytes, stride });
            yuv::to_420(&image.rgba8(), image.size, self.siting, planes);
            padding::repeat_luma_edges(&mut self.frame, image.size);
            return Ok(());
        };
        padding::fill(rgba, image);
        scaler.run(rgba, &mut self.frame)
    }

    fn encode(&mut self, image: &Frame) -> Result<(), av::Error> {
        self.convert(image)?;
        self.frame.set_pts(Some(self.written));
        self.written += 1;
        self.encoder.send_frame(&self.frame)?;
        drain(&mut self.encoder, &mut self.output, 0)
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
        self.encode(image).map_err(|cause| self.file.error(cause))?;
        self.rest.keep_up(self.written, &mut self.output, &self.file)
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
