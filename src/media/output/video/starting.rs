//! Chooses how a video's colours are stored and tagged, and starts its encoder.

use super::muxing::wants_global_header;
use super::settings::{self, Candidate};
use crate::animation::Rate;
use crate::error::phrase;
use crate::media::libav::ffi;
use crate::media::libav::ffi_encoding::{set_option, with_complaint};
use crate::media::libav::scaler::{Encoded, SITINGS};
use crate::media::output::codecs::{Codec, Container};
use crate::media::output::sink::{Colour, Encoding, Stream};
use crate::raster::Gamut;
use crate::raster::yuv::Siting;
use crate::{Error, Result};
use av::color::{Primaries, Range, Space, TransferCharacteristic as Transfer};
use av::format::Pixel;
use av::format::context::Output;
use ffmpeg_next as av;

pub struct Tagged {
    pub encoded: Encoded,
    primaries: Primaries,
    transfer: Transfer,
}

/// Without a tag, players look for chroma on the left. With one it stays where a video has it, or else is centred.
fn siting(container: &Container, codec: &Codec, Colour { gamut, siting, .. }: Colour) -> Siting {
    let is_matroska = matches!(container.muxer, "matroska" | "webm");
    let has_a_tag =
        matches!(codec.name, "h264" | "hevc") || (is_matroska && matches!(codec.name, "vp9" | "av1" | "ffv1"));
    // The quick way from RGB knows only two.
    let is_wanted = |siting: &Siting| has_a_tag && (gamut.is_wide() || *siting == Siting::CENTRE);
    Some(siting.unwrap_or(Siting::CENTRE)).filter(is_wanted).unwrap_or(Siting::LEFT)
}

impl Tagged {
    pub fn new(container: &Container, codec: &Codec, encoding: &Encoding, stream: &Stream) -> Result<Self> {
        let gamut = stream.colour.gamut;
        let usual = codec.pixel_format(stream.format.has_alpha(), stream.format.is_deep(), gamut.is_wide());
        let format = settings::pixel_format(encoding)?.unwrap_or(usual.parse().unwrap_or(Pixel::None));
        let (primaries, transfer, matrix) = match gamut {
            // Browsers act on a picture's gamma, and show video's curve as sRGB.
            Gamut::Srgb if container.sound.is_none() => (Primaries::BT709, Transfer::IEC61966_2_1, Space::BT709),
            Gamut::Srgb => (Primaries::BT709, Transfer::BT709, Space::BT709),
            Gamut::DisplayP3 => (Primaries::SMPTE432, Transfer::BT709, Space::BT709),
            Gamut::Hlg => (Primaries::BT2020, Transfer::ARIB_STD_B67, Space::BT2020NCL),
            Gamut::Pq => (Primaries::BT2020, Transfer::SMPTE2084, Space::BT2020NCL),
        };
        // Some codecs are always read as BT.601, and JPEG in full range too.
        let (is_rgb, is_jpeg) = (ffi::pixel_layout(format).rgb, matches!(codec.name, "mjpeg" | "amv"));
        let is_bt601 = is_jpeg || matches!(codec.name, "vp8" | "theora" | "flv1");
        let matrix = if is_bt601 {
            Space::BT470BG
        } else if is_rgb {
            Space::RGB
        } else {
            matrix
        };
        let wanted = if is_jpeg { Siting::CENTRE } else { siting(container, codec, stream.colour) };
        let (siting, ..) = *SITINGS.iter().find(|(.., own)| *own == wanted).unwrap_or(&SITINGS[0]);
        let encoded =
            Encoded { size: codec.stored_size(stream.size), format, matrix, full_range: is_rgb || is_jpeg, siting };
        Ok(Self { encoded, primaries, transfer })
    }

    fn range(&self) -> Range {
        if self.encoded.full_range { Range::JPEG } else { Range::MPEG }
    }

    pub fn frame(&self) -> Result<av::frame::Video, av::Error> {
        let mut frame = self.encoded.frame()?;
        frame.set_color_space(self.encoded.matrix);
        frame.set_color_range(self.range());
        frame.set_color_primaries(self.primaries);
        frame.set_color_transfer_characteristic(self.transfer);
        Ok(frame)
    }

    pub fn start(&self, (codec, own, given): Candidate, rate: Rate, output: &Output) -> Result<av::encoder::Video> {
        let (to, name, fraction) = (&self.encoded, codec.name(), av::Rational::from(rate.fraction()));
        let context = av::codec::Context::new_with_codec(codec);
        let mut encoder = context.encoder().video().map_err(|cause| refusal(name, to, rate, cause, None))?;
        encoder.set_width(to.size.width as u32);
        encoder.set_height(to.size.height as u32);
        encoder.set_format(to.format);
        encoder.set_aspect_ratio((1, 1));
        encoder.set_time_base(fraction.invert());
        encoder.set_frame_rate(Some(fraction));
        encoder.set_colorspace(to.matrix);
        encoder.set_color_range(self.range());
        encoder.set_color_primaries(self.primaries);
        encoder.set_color_transfer_characteristic(self.transfer);
        encoder.set_flags(wants_global_header(output));
        for (key, value) in &given {
            let message = match set_option(&mut encoder, key, value) {
                Ok(()) => continue,
                Err(av::Error::OptionNotFound) => format!("`{name}` has no option `{key}`"),
                Err(_) => format!("the option `{key}` of `{name}` cannot be `{value}`"),
            };
            return Err(Error::new(message).help(format!("`ffmpeg -h encoder={name}` lists its options")).wrong_call());
        }
        let (opened, complaint) = with_complaint(|| encoder.open_with(own));
        opened.map_err(|cause| match refusal(name, to, rate, cause, complaint) {
            error if given.is_empty() => error,
            error => error.hint(", or ", format!("check the options that `{name}` was given")),
        })
    }
}

pub fn refusal(encoder: &str, to: &Encoded, rate: Rate, cause: av::Error, complaint: Option<String>) -> Error {
    if cause == (av::Error::Other { errno: av::error::ENOMEM }) {
        return Error::out_of_memory();
    }
    let reason = complaint.unwrap_or(cause.to_string());
    let message = format!("the {encoder} encoder cannot start for {} at {rate} frames a second: {reason}", to.size);
    let help = phrase!["try another ", Flag("codec")];
    Error::system(message).help(help).hint(", or ", phrase!["another ", Flag("size"), " or ", Flag("fps")])
}
