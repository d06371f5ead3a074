//! The video formats that can be written, as data.

use super::sink::Encoding;
use crate::geometry::Size;
use crate::{Error, Result};

pub struct Container {
    pub extension: &'static str,
    pub muxer: &'static str,
    pub options: &'static [(&'static str, &'static str)],
    /// ffmpeg's encoder for its sound, if it holds any.
    pub sound: Option<&'static str>,
    /// ffmpeg's names for the codecs of sound and subtitles that are copied into it as they are.
    pub copies: &'static [&'static str],
    /// ffmpeg's encoder for other subtitles that are text.
    pub subtitles: &'static str,
    /// The first is the default.
    pub codecs: &'static [&'static Codec],
}

#[derive(Clone, Copy)]
pub struct Codec {
    pub name: &'static str,
    /// ffmpeg's encoders for it, best first. With none, it is the one that the caller has named.
    pub encoders: &'static [&'static str],
    /// ffmpeg's pixel formats: for opaque frames and for those with alpha, each at 8 bits and deep.
    pub(super) opaque: [&'static str; 2],
    pub(super) alpha: Option<[&'static str; 2]>,
    /// For opaque frames of a wide gamut.
    pub(super) wide: &'static str,
    /// The default and the greatest `--crf`, where it has one.
    pub crf: Option<(f64, f64)>,
    /// Width and height must be even.
    pub(super) even: bool,
}

const H264: Codec = Codec {
    name: "h264",
    encoders: &["libx264"],
    opaque: ["yuv420p"; 2],
    alpha: None,
    wide: "yuv420p10le",
    crf: Some((18.0, 51.0)),
    even: true,
};
const HEVC: Codec =
    Codec { name: "hevc", encoders: &["libx265"], opaque: ["yuv420p", "yuv420p10le"], crf: Some((20.0, 51.0)), ..H264 };
const AV1: Codec = Codec { name: "av1", encoders: &["libsvtav1", "libaom-av1"], crf: Some((24.0, 63.0)), ..HEVC };
const VP9: Codec = Codec {
    name: "vp9",
    encoders: &["libvpx-vp9"],
    alpha: Some(["yuva420p"; 2]),
    crf: Some((22.0, 63.0)),
    even: false,
    ..H264
};
const FFV1: Codec = Codec {
    name: "ffv1",
    encoders: &["ffv1"],
    opaque: ["bgr0", "gbrp16le"],
    alpha: Some(["bgra", "gbrap16le"]),
    wide: "yuv420p10le",
    crf: None,
    even: false,
};
const PRORES: Codec = Codec {
    name: "prores",
    encoders: &["prores_ks"],
    opaque: ["yuv422p10le"; 2],
    alpha: Some(["yuva444p10le"; 2]),
    wide: "yuv422p10le",
    ..FFV1
};
const PRORES_4444: Codec = Codec { name: "prores4444", opaque: ["yuv444p10le"; 2], wide: "yuv444p10le", ..PRORES };
const APNG: Codec = Codec {
    name: "apng",
    encoders: &["apng"],
    opaque: ["rgb24", "rgb48be"],
    alpha: Some(["rgba", "rgba64be"]),
    ..FFV1
};
// libwebp would read YUV as BT.601, so it is given RGB.
const WEBP: Codec = Codec {
    name: "webp",
    encoders: &["libwebp_anim"],
    opaque: ["bgra"; 2],
    alpha: Some(["bgra"; 2]),
    wide: "bgra",
    crf: Some((10.0, 100.0)),
    even: false,
};

const MP4: Container = Container {
    extension: "mp4",
    muxer: "mp4",
    options: &[("movflags", "+faststart")],
    sound: Some("aac"),
    copies: &["aac", "ac3", "eac3", "mp3", "alac", "mov_text"],
    subtitles: "mov_text",
    codecs: &[&H264, &HEVC, &AV1, &VP9_OPAQUE],
};
const VP9_OPAQUE: Codec = Codec { alpha: None, ..VP9 };

pub const CONTAINERS: &[Container] = &[
    MP4,
    Container { extension: "m4v", ..MP4 },
    Container {
        extension: "mov",
        muxer: "mov",
        sound: Some("pcm_s16le"),
        copies: &["aac", "ac3", "eac3", "mp3", "alac", "pcm_s16le", "pcm_s24le", "pcm_s16be", "pcm_s24be", "mov_text"],
        codecs: &[&PRORES, &PRORES_4444, &H264, &HEVC],
        ..MP4
    },
    Container {
        extension: "mkv",
        muxer: "matroska",
        options: &[],
        sound: Some("flac"),
        copies: &[
            "aac",
            "ac3",
            "eac3",
            "mp2",
            "mp3",
            "alac",
            "flac",
            "opus",
            "vorbis",
            "dts",
            "truehd",
            "pcm_s16le",
            "pcm_s24le",
            "pcm_s16be",
            "pcm_s24be",
            "pcm_f32le",
            "subrip",
            "ass",
            "webvtt",
            "dvd_subtitle",
            "dvb_subtitle",
            "hdmv_pgs_subtitle",
        ],
        subtitles: "subrip",
        codecs: &[&FFV1, &H264, &HEVC, &AV1, &VP9, &PRORES, &PRORES_4444],
    },
    Container {
        extension: "webm",
        muxer: "webm",
        options: &[],
        sound: Some("libopus"),
        copies: &["opus", "vorbis", "webvtt"],
        subtitles: "webvtt",
        codecs: &[&VP9, &AV1],
    },
    Container {
        extension: "apng",
        muxer: "apng",
        options: &[("plays", "0")],
        sound: None,
        copies: &[],
        subtitles: "",
        codecs: &[&APNG],
    },
    Container {
        extension: "webp",
        muxer: "webp",
        options: &[("loop", "0")],
        sound: None,
        copies: &[],
        subtitles: "",
        codecs: &[&WEBP],
    },
];

impl Container {
    pub fn codec(&self, encoding: &Encoding) -> Result<Codec> {
        let mut codecs = self.codecs.iter().map(|codec| **codec);
        let Some(name) = encoding.codec.as_deref().map(str::to_lowercase) else {
            let wants_lossy = encoding.crf.is_some() || encoding.preset.is_some() || encoding.bitrate.is_some();
            return Ok(codecs.find(|codec| wants_lossy && codec.crf.is_some()).unwrap_or(*self.codecs[0]));
        };
        let name = if name == "h265" { "hevc".to_owned() } else { name };
        let is_named = |codec: &Codec| codec.name == name || codec.encoders.contains(&&*name);
        if let Some(codec) = codecs.find(is_named) {
            return Ok(codec);
        }
        let mut all = CONTAINERS.iter().flat_map(|container| container.codecs);
        let (is_for_others, names) =
            (all.any(|codec| is_named(codec)), Vec::from_iter(self.codecs.iter().map(|codec| codec.name)));
        let help = format!("use one of: {}", names.join(", "));
        if is_for_others || self.sound.is_none() {
            return Err(Error::new(format!("there is no codec `{name}` for .{} files", self.extension)).help(help));
        }
        #[cfg(feature = "ffmpeg")]
        return super::video::named_codec(self, &name)
            .map_err(|error| error.help(help).hint(", or ", "another that `ffmpeg -encoders` lists"));
        #[cfg(not(feature = "ffmpeg"))]
        Err(Error::new("this build has no ffmpeg"))
    }
}

/// The names of the codecs that this build's ffmpeg cannot write.
#[cfg(feature = "editor")]
pub fn lacking_codecs() -> std::collections::BTreeSet<&'static str> {
    let all = CONTAINERS.iter().flat_map(|container| container.codecs);
    all.filter(|codec| !codec.has_an_encoder()).map(|codec| codec.name).collect()
}

impl Codec {
    pub fn pixel_format(&self, alpha: bool, deep: bool, is_wide: bool) -> &'static str {
        let opaque = if is_wide { self.wide } else { self.opaque[usize::from(deep)] };
        self.alpha.filter(|_| alpha).map_or(opaque, |formats| formats[usize::from(deep)])
    }

    /// Few players take H.264 at 10 bits, so it gives way to HEVC unless it was asked for or that is lacking.
    #[cfg(feature = "ffmpeg")]
    pub fn for_a_wide_gamut(self, encoding: &Encoding) -> Self {
        if self.name == H264.name && encoding.codec.is_none() && HEVC.has_an_encoder() { HEVC } else { self }
    }

    /// Whether this build's ffmpeg can write it.
    #[cfg(feature = "ffmpeg")]
    pub fn has_an_encoder(&self) -> bool {
        self.encoders.iter().any(|name| ffmpeg_next::encoder::find_by_name(name).is_some())
    }

    pub fn holds_a_wide_gamut(&self, alpha: bool) -> bool {
        is_deep(self.pixel_format(alpha, true, true))
    }

    pub fn holds_alpha(&self) -> bool {
        self.alpha.is_some()
    }

    pub fn holds_depth(&self) -> bool {
        is_deep(self.opaque[1])
    }

    pub fn stored_size(&self, size: Size) -> Size {
        let step = if self.even { 2 } else { 1 };
        Size::new(size.width.next_multiple_of(step), size.height.next_multiple_of(step))
    }
}

/// ffmpeg names the byte order only of formats that are deeper than 8 bits.
fn is_deep(format: &str) -> bool {
    format.ends_with("le") || format.ends_with("be")
}
