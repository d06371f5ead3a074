//! Encodes frames into a video file.

use super::ffi::{self, Encoded, Scaler};
use super::{av, frames, wants_input};
use crate::media::output::codecs::{Codec, Container};
use crate::media::output::{Encoding, Sink, Stream, yuv};
use crate::media::staged::StagedFile;
use crate::raster::{Image, Samples};
use crate::{Error, Result};
use av::color::{Primaries, Range, Space, TransferCharacteristic};
use av::format::Pixel;
use av::format::context::Output;
use std::path::Path;

const PRESETS: [&str; 10] =
    ["ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow", "placebo"];

pub struct VideoSink {
    output: Output,
    encoder: av::encoder::Video,
    frame: av::frame::Video,
    /// The way through swscale, for whatever `yuv::to_420` does not do.
    scaler: Option<(Scaler, av::frame::Video)>,
    written: i64,
    file: StagedFile,
}

fn find_encoder(codec: &Codec, asked: Option<&str>) -> Result<av::Codec> {
    let names = codec
        .encoders
        .iter()
        .filter(|name| asked.is_none_or(|asked| asked == **name || !codec.encoders.contains(&asked)));
    names.clone().find_map(|name| av::encoder::find_by_name(name)).ok_or_else(|| {
        let missing: Vec<&str> = names.copied().collect();
        Error::new(format!("this ffmpeg has no {} encoder ({})", codec.name, missing.join(", ")))
    })
}

fn options(codec: &Codec, encoder: &str, encoding: &Encoding) -> Result<av::Dictionary<'static>> {
    let mut options = av::Dictionary::new();
    options.set("threads", &encoding.threads.to_string());
    let preset = encoding.preset.as_deref().unwrap_or("medium");
    if !PRESETS.contains(&preset) {
        return Err(Error::new(format!("unknown --preset `{preset}`")).suggest(preset, PRESETS).wrong_call());
    }
    if let Some((default, most)) = codec.crf {
        let crf = encoding.crf.unwrap_or(default);
        if !(0.0..=most).contains(&crf) {
            let help = format!("use 0 (best) to {most}; the default is {default}");
            return Err(Error::new(format!("--crf {crf} is out of range for {}", codec.name)).help(help).wrong_call());
        }
        options.set("crf", &crf.to_string());
    }
    match encoder {
        "libx264" => options.set("preset", preset),
        "ffv1" => options.set("g", "1"),
        _ => {}
    }
    Ok(options)
}

impl VideoSink {
    pub fn open(
        path: &Path,
        container: &Container,
        codec: &Codec,
        encoding: &Encoding,
        stream: Stream,
    ) -> Result<Self> {
        let found = find_encoder(codec, encoding.codec.as_deref())?;
        let mut options = options(codec, found.name(), encoding)?;
        let file = StagedFile::new(path)?;
        let mut output = ffi::open_output(file.path(), container.muxer).map_err(|cause| file.error(cause))?;

        let format = codec.pixel_format(stream.alpha, stream.deep).parse().unwrap_or(Pixel::None);
        let (size, rgb) = (codec.stored_size(stream.size), ffi::pixel_layout(format).rgb);
        let to = Encoded { size, format, matrix: if rgb { Space::RGB } else { Space::BT709 }, full_range: rgb };
        let rate = av::Rational::from(stream.rate.fraction());
        if format == Pixel::YUV420P {
            options.set("chroma_sample_location", "center");
        }
        let configure = || -> Result<_, av::Error> {
            let mut encoder = av::codec::Context::new_with_codec(found).encoder().video()?;
            encoder.set_width(size.width as u32);
            encoder.set_height(size.height as u32);
            encoder.set_format(format);
            encoder.set_aspect_ratio((1, 1));
            encoder.set_time_base(rate.invert());
            encoder.set_frame_rate(Some(rate));
            encoder.set_colorspace(to.matrix);
            encoder.set_color_range(if rgb { Range::JPEG } else { Range::MPEG });
            encoder.set_color_primaries(Primaries::BT709);
            encoder.set_color_transfer_characteristic(TransferCharacteristic::BT709);
            if output.format().flags().contains(av::format::Flags::GLOBAL_HEADER) {
                encoder.set_flags(av::codec::Flags::GLOBAL_HEADER);
            }
            let encoder = encoder.open_with(options)?;
            let mut track = output.add_stream_with(&encoder)?;
            track.set_time_base(rate.invert());
            track.set_avg_frame_rate(rate);
            let from = Encoded::rgba(size, stream.deep);
            let scaler =
                (format != Pixel::YUV420P).then(|| Ok::<_, av::Error>((Scaler::new(from, to)?, from.frame()?)));
            Ok((encoder, to.frame()?, scaler.transpose()?))
        };
        let (encoder, frame, scaler) = configure().map_err(|cause| {
            Error::new(format!(
                "the {} encoder refuses {size} at {} frames a second: {cause}",
                found.name(),
                stream.rate
            ))
            .help("try another --size or --codec")
        })?;
        output
            .write_header_with([("movflags", "+faststart")].into_iter().collect())
            .map_err(|cause| file.error(cause))?;
        Ok(Self { output, encoder, frame, scaler, written: 0, file })
    }

    fn convert(&mut self, image: &Image) -> Result<(), av::Error> {
        ffi::make_writable(&mut self.frame)?;
        let Some((scaler, rgba)) = &mut self.scaler else {
            yuv::to_420(&image.pixels(), image.size, ffi::planes(&mut self.frame));
            frames::repeat_luma_edges(&mut self.frame, image.size);
            return Ok(());
        };
        match &image.samples {
            Samples::Eight(pixels) => frames::fill(rgba, pixels, image.size),
            Samples::Sixteen(pixels) => frames::fill(rgba, pixels, image.size),
        }
        scaler.run(rgba, &mut self.frame)
    }

    fn encode(&mut self, image: &Image) -> Result<(), av::Error> {
        self.convert(image)?;
        self.frame.set_pts(Some(self.written));
        self.written += 1;
        self.encoder.send_frame(&self.frame)?;
        drain(&mut self.encoder, &mut self.output, 0)
    }

    fn close(&mut self) -> Result<(), av::Error> {
        self.encoder.send_eof()?;
        drain(&mut self.encoder, &mut self.output, 0)?;
        self.output.write_trailer()?;
        ffi::close_output(&mut self.output)
    }
}

/// Writes all the packets that an encoder has ready.
pub fn drain(encoder: &mut av::encoder::Encoder, output: &mut Output, stream: usize) -> Result<(), av::Error> {
    let time_base = output.stream(stream).ok_or(av::Error::StreamNotFound)?.time_base();
    loop {
        let mut packet = av::Packet::empty();
        match encoder.receive_packet(&mut packet) {
            Err(cause) if cause == av::Error::Eof || wants_input(&cause) => return Ok(()),
            result => result?,
        }
        packet.set_stream(stream);
        // Without a duration an MP4 loses its last frame.
        packet.set_duration(packet.duration().max(1));
        packet.rescale_ts(encoder.time_base(), time_base);
        packet.write_interleaved(output)?;
    }
}

impl Sink for VideoSink {
    fn write(&mut self, _: u64, image: &Image) -> Result<()> {
        self.encode(image).map_err(|cause| self.file.error(cause))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.close().map_err(|cause| self.file.error(cause))?;
        self.file.commit()
    }
}
