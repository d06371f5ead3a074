//! Turns `--codec`, `--crf` and `--preset` into each encoder's own options.

use crate::error::phrase;
use crate::media::libav::scaler::Encoded;
use crate::media::output::codecs::{Codec, Container};
use crate::media::output::sink::Encoding;
use crate::{Error, Result};
use av::format::Pixel;
use ffmpeg_next as av;

const PRESETS: [&str; 10] =
    ["ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow", "placebo"];

/// By number, because ffmpeg 7.1.0 refuses their names.
const PRORES_HQ: u8 = 3;
const PRORES_4444: u8 = 4;

type Candidate = (av::Codec, av::Dictionary<'static>);

/// The encoders of `codec` that this ffmpeg has, best first, with their options.
pub fn encoders(container: &Container, codec: &Codec, encoding: &Encoding, to: &Encoded) -> Result<Vec<Candidate>> {
    let asked = encoding.codec.as_deref().filter(|asked| codec.encoders.contains(asked));
    let names = asked.map_or(codec.encoders.to_vec(), |asked| vec![asked]);
    let found = names.iter().filter_map(|name| av::encoder::find_by_name(name));
    let candidate = |encoder: av::Codec| Ok((encoder, options(codec, encoder.name(), encoding, to)?));
    let found = found.map(candidate).collect::<Result<Vec<_>>>()?;
    if found.is_empty() { Err(missing(container, codec.name, &names)) } else { Ok(found) }
}

fn missing(container: &Container, codec: &str, encoders: &[&str]) -> Error {
    let is_there = |codec: &&&Codec| codec.encoders.iter().any(|name| av::encoder::find_by_name(name).is_some());
    let present: Vec<&str> = container.codecs.iter().filter(is_there).map(|codec| codec.name).collect();
    let present = if present.is_empty() { "none".to_owned() } else { present.join(", ") };
    Error::system(format!("this ffmpeg has no {codec} encoder ({})", encoders.join(", ")))
        .help(format!("for .{} files it has: {present}", container.extension))
}

fn options(codec: &Codec, encoder: &str, encoding: &Encoding, to: &Encoded) -> Result<av::Dictionary<'static>> {
    let format = to.format;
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

    let mut options = av::Dictionary::new();
    let mut set =
        |all: &[(&str, &dyn ToString)]| all.iter().for_each(|(key, value)| options.set(key, &value.to_string()));
    set(&[("threads", &encoding.threads)]);
    if format.descriptor().is_some_and(|format| format.log2_chroma_w() > 0) {
        set(&[("chroma_sample_location", &if to.siting == av::chroma::Location::Center { "center" } else { "left" })]);
    }
    let by_quality: [(&str, &dyn ToString); 2] = [("crf", &crf.round()), ("b", &0)];
    match encoder {
        "libx264" => set(&[("crf", &crf), ("preset", &preset)]),
        "libx265" => {
            // Its note on the machine that it ran on would make the headers of a film's parts differ, and its
            // look-ahead writes past a buffer when the picture is narrow.
            let own = format!("log-level=none:info=0:cutree={}", u8::from(to.size.width >= 64));
            set(&[("crf", &crf), ("preset", &preset), ("x265-params", &own)]);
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
    Ok(options)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::media::output::codecs::CONTAINERS;

    #[test]
    fn a_missing_encoder_is_named_beside_those_present() {
        let container = CONTAINERS.iter().find(|container| container.extension == "mkv").unwrap();
        let mut codec = container.codecs[1].clone();
        codec.encoders = &["libabsent"];
        let to = Encoded::rgba(crate::geometry::Size::new(2, 2), false);
        let message = encoders(container, &codec, &Encoding::default(), &to).err().unwrap().to_string();
        assert!(message.contains("no h264 encoder (libabsent)") && message.contains("it has: ffv1"), "{message}");
    }
}
