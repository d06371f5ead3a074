//! Turns `--codec`, `--crf`, `--bitrate` and `--preset` into each encoder's own options.

use crate::error::phrase;
use crate::media::libav::ffi_encoding::{set_option, with_complaint};
use crate::media::libav::scaler::{Encoded, SITINGS};
use crate::media::output::codecs::{Codec, Container};
use crate::media::output::sink::{Encoding, Stream};
use crate::{Error, Result};
use av::format::Pixel;
use ffmpeg_next as av;

const PRESETS: [&str; 10] =
    ["ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow", "placebo"];

/// By number, because ffmpeg 7.1.0 refuses their names.
const PRORES_HQ: u8 = 3;
const PRORES_4444: u8 = 4;

/// For an encoder that is told nothing of quality. ffmpeg's own default is far too low.
const BITS_A_PIXEL: f64 = 0.2;
/// What encoders call their constant quality.
const QUALITIES: [&str; 3] = ["crf", "cq", "qp"];

/// With Warpline's options for it, and then the user's.
pub type Candidate = (av::Codec, av::Dictionary<'static>, Vec<(String, String)>);

fn bitrate(encoding: &Encoding) -> Result<Option<i64>> {
    let Some(text) = &encoding.bitrate else { return Ok(None) };
    let units = [(['k', 'K'], 1e3), (['m', 'M'], 1e6), (['g', 'G'], 1e9)];
    let scaled = units.into_iter().find_map(|(letters, unit)| Some((text.strip_suffix(letters)?, unit)));
    let (number, unit) = scaled.unwrap_or((text, 1.0));
    let bits = number.trim().parse().ok().map(|number: f64| number * unit).filter(|bits| (1e3..=1e10).contains(bits));
    let wrong = Error::new(phrase![FlagWith("bitrate", text.clone()), " is no rate from 1k to 10G"]);
    let both = Error::new(phrase![Flag("bitrate"), " and ", Flag("crf"), " both set the quality"]);
    match (bits, encoding.crf) {
        (None, _) => Err(wrong.help("give bits a second, as in 8M or 2500k").wrong_call()),
        (_, Some(_)) => Err(both.help("leave one out").wrong_call()),
        (Some(bits), None) => Ok(Some(bits as i64)),
    }
}

/// The one that the user has named in place of Warpline's choice.
pub fn pixel_format(encoding: &Encoding) -> Result<Option<Pixel>> {
    let Some((_, name)) = encoding.options.iter().rfind(|(key, _)| key == PIXEL_FORMAT) else { return Ok(None) };
    let unknown = || Error::new(format!("there is no pixel format `{name}`")).help("`ffmpeg -pix_fmts` lists them");
    name.parse().map(Some).map_err(|_| unknown().wrong_call())
}

const PIXEL_FORMAT: &str = "pix_fmt";
const X265_PARAMETERS: &str = "x265-params";

/// The encoders of `codec` that this ffmpeg has, best first, with their options.
pub fn encoders(
    container: &Container,
    codec: &Codec,
    encoding: &Encoding,
    to: &Encoded,
    stream: &Stream,
) -> Result<Vec<Candidate>> {
    let asked = encoding.codec.as_deref().map(str::to_lowercase);
    let asked = asked.as_deref().filter(|asked| codec.encoders.is_empty() || codec.encoders.contains(asked));
    let names = asked.map_or(codec.encoders.to_vec(), |asked| vec![asked]);
    let found = names.iter().filter_map(|name| av::encoder::find_by_name(name));
    let candidate = |encoder: av::Codec| {
        let (mut own, mut given) = match codec.encoders {
            [] => (shared_options(encoding, to), named_options(encoder, encoding, stream)?),
            _ => (options(codec, encoder.name(), encoding, to, stream)?, Vec::new()),
        };
        for (key, value) in encoding.options.iter().filter(|(key, _)| key != PIXEL_FORMAT) {
            let before = own.get(key).filter(|_| key == X265_PARAMETERS);
            given.push((key.clone(), before.map_or(value.clone(), |before| format!("{before}:{value}"))));
        }
        own = own.iter().filter(|(key, _)| given.iter().all(|(other, _)| other != key)).collect();
        Ok((encoder, own, given))
    };
    let found = found.map(candidate).collect::<Result<Vec<_>>>()?;
    if found.is_empty() { Err(missing(container, codec.name, &names)) } else { Ok(found) }
}

fn missing(container: &Container, codec: &str, encoders: &[&str]) -> Error {
    let present =
        Vec::from_iter(container.codecs.iter().filter(|codec| codec.has_an_encoder()).map(|codec| codec.name));
    let help = match present.is_empty() {
        true => "write .mp4, .mov or .mkv instead".to_owned(),
        false => format!("for .{} files it has: {}", container.extension, present.join(", ")),
    };
    Error::system(format!("this ffmpeg has no {codec} encoder ({})", encoders.join(", "))).help(help)
}

fn shared_options(encoding: &Encoding, to: &Encoded) -> av::Dictionary<'static> {
    let mut options = av::Dictionary::new();
    options.set("threads", &encoding.threads.to_string());
    let is_subsampled = to.format.descriptor().is_some_and(|format| format.log2_chroma_w() > 0);
    let siting = SITINGS.iter().find(|(location, ..)| is_subsampled && *location == to.siting);
    siting.into_iter().for_each(|(_, name, _)| options.set("chroma_sample_location", name));
    options
}

/// For an encoder that Warpline does not know.
fn named_options(encoder: av::Codec, encoding: &Encoding, stream: &Stream) -> Result<Vec<(String, String)>> {
    let is_given = |name: &&str| encoding.options.iter().any(|(key, _)| key == name);
    let quality = match (bitrate(encoding)?, encoding.crf) {
        (Some(bits), _) => vec![("b", bits.to_string())],
        (_, Some(crf)) => {
            let has = |key: &&str| {
                set_option(&mut av::codec::Context::new_with_codec(encoder), key, "") != Err(av::Error::OptionNotFound)
            };
            let key = with_complaint(|| QUALITIES.into_iter().find(has)).0;
            let key = key.or(encoder.name().ends_with("_qsv").then_some("global_quality"));
            let none = Error::new(phrase![format!("`{}` takes no ", encoder.name()), Flag("crf")]);
            vec![
                (key.ok_or(none.help(phrase!["use ", Flag("bitrate")]).wrong_call())?, crf.to_string()),
                ("b", "0".to_owned()),
            ]
        }
        _ if QUALITIES.iter().chain(&["global_quality"]).any(is_given) => vec![("b", "0".to_owned())],
        _ => vec![("b", (BITS_A_PIXEL * stream.size.area() as f64 * stream.rate.per_second()).ceil().to_string())],
    };
    let all = quality.into_iter().chain(encoding.preset.clone().map(|preset| ("preset", preset)));
    Ok(all.map(|(key, value)| (key.to_owned(), value)).collect())
}

fn options(
    codec: &Codec,
    encoder: &str,
    encoding: &Encoding,
    to: &Encoded,
    stream: &Stream,
) -> Result<av::Dictionary<'static>> {
    let (format, bitrate) = (to.format, bitrate(encoding)?);
    if bitrate.is_some() && (codec.crf.is_none() || codec.name == "webp") {
        let error = Error::new(phrase![codec.name, " takes no ", Flag("bitrate")]);
        return Err(error.help(phrase!["leave it out, or choose another ", Flag("codec")]).wrong_call());
    }
    let preset = encoding.preset();
    let unknown = || {
        Error::new(phrase!["unknown ", FlagWith("preset", format!("`{preset}`"))]).suggest(preset, PRESETS).wrong_call()
    };
    let effort = PRESETS.iter().position(|name| *name == preset).ok_or_else(unknown)?;
    let (default, most) = codec.crf.unwrap_or((0.0, f64::MAX));
    let crf = encoding.crf.unwrap_or(default);
    if !(0.0..=most).contains(&crf) {
        let help = format!("use 0 (best) to {most}; the default is {default}");
        let message = phrase![FlagWith("crf", crf.to_string()), " is out of range for ", codec.name];
        return Err(Error::new(message).help(help).wrong_call());
    }

    let mut options = shared_options(encoding, to);
    let mut set = |all: &[(&str, &dyn ToString)]| {
        let kept = all.iter().filter(|(key, _)| bitrate.is_none() || *key != "crf");
        kept.for_each(|(key, value)| options.set(key, &value.to_string()));
    };
    let by_quality: [(&str, &dyn ToString); 2] = [("crf", &crf.round()), ("b", &0)];
    match encoder {
        "libx264" => set(&[("crf", &crf), ("preset", &preset)]),
        "libx265" => {
            // Its note on the machine that it ran on would make the headers of a film's parts differ, and its
            // look-ahead writes past a buffer when the picture is narrow.
            let own = format!("log-level=none:info=0:cutree={}", u8::from(to.size.width >= 64));
            set(&[("crf", &crf), ("preset", &preset), (X265_PARAMETERS, &(own + &stream.colour.mastering.for_x265()))]);
        }
        "libsvtav1" => set(&[("crf", &crf.round().max(1.0)), ("b", &0), ("preset", &(12 - effort))]),
        "libaom-av1" => set(&[by_quality[0], by_quality[1], ("cpu-used", &(11 - effort).min(8)), ("row-mt", &1)]),
        "libvpx-vp9" => set(&[by_quality[0], by_quality[1], ("cpu-used", &(9 - effort).min(5)), ("row-mt", &1)]),
        "libwebp_anim" => set(&[("quality", &(100.0 - crf)), ("lossless", &u8::from(crf == 0.0))]),
        "prores_ks" if format == Pixel::YUV422P10LE => set(&[("profile", &PRORES_HQ), ("vendor", &"apl0")]),
        "prores_ks" => set(&[("profile", &PRORES_4444), ("vendor", &"apl0")]),
        "ffv1" => set(&[("g", &1)]),
        _ => {}
    }
    bitrate.iter().for_each(|bits| set(&[("b", bits)]));
    Ok(options)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::media::output::codecs::CONTAINERS;

    #[test]
    fn a_missing_encoder_is_named_beside_those_present() {
        let container = CONTAINERS.iter().find(|container| container.extension == "mkv").unwrap();
        let mut codec = *container.codecs[1];
        codec.encoders = &["libabsent"];
        let to = Encoded::rgba(crate::geometry::Size::new(2, 2), false);
        let (rate, format) = (crate::animation::Rate::DEFAULT, crate::raster::PixelFormat::RGBA8);
        let stream = Stream { size: to.size, rate, format, sound: false, colour: Default::default() };
        let message = encoders(container, &codec, &Encoding::default(), &to, &stream).err().unwrap().to_string();
        assert!(message.contains("no h264 encoder (libabsent)") && message.contains("it has: ffv1"), "{message}");
    }
}
