//! Where finished frames go.

mod codecs;
mod gif;
#[cfg(feature = "ffmpeg")]
mod joiner;
mod sink;
mod stills;
mod stream;
#[cfg(feature = "ffmpeg")]
mod video;
mod yuv;

#[cfg(feature = "editor")]
pub use codecs::lacking_codecs;
pub use sink::{Carried, Colour, Encoding, Sink, Stream};

use super::pattern::Pattern;
use super::staged::StagedFile;
use crate::animation::Rate;
use crate::error::phrase;
use crate::geometry::Size;
use crate::media::Media;
use crate::raster::{Depth, Frame, PixelFormat};
use crate::{Error, Result};
use codecs::{CONTAINERS, Codec, Container};
use image::ImageFormat;
use std::path::{Path, PathBuf};
use stills::{SequenceSink, StagedSequence, StillSink};
use stream::StreamFormat;

pub struct Target {
    pub path: PathBuf,
    form: Form,
    pub encoding: Encoding,
}

enum Form {
    Stream(StreamFormat),
    Gif,
    Still(ImageFormat),
    Sequence(ImageFormat, Pattern),
    Video(&'static Container, Codec),
}

impl Target {
    /// The name picks the format, and `-` is standard output.
    pub fn new(path: &Path, encoding: Encoding) -> Result<Self> {
        let form = Form::new(path, &encoding).map_err(Error::wrong_call)?;
        Ok(Self { path: path.to_owned(), form, encoding })
    }

    pub fn is_still(&self) -> bool {
        matches!(self.form, Form::Still(_))
    }

    /// Whether it is meant to be played, unlike a still or raw frames for another program.
    pub fn is_a_film(&self) -> bool {
        !matches!(self.form, Form::Still(_) | Form::Stream(_))
    }

    pub fn is_sequence(&self) -> bool {
        matches!(self.form, Form::Sequence(..))
    }

    /// The usual extension of its format, whatever its name says.
    pub fn extension(&self) -> &'static str {
        match self.form {
            Form::Stream(StreamFormat::Y4m) => "y4m",
            Form::Stream(StreamFormat::Raw) => "raw",
            Form::Stream(StreamFormat::DeepRaw) => "rgba64",
            Form::Gif => "gif",
            Form::Still(format) | Form::Sequence(format, _) => {
                stills::FORMATS.iter().find(|(_, known)| *known == format).map_or("", |(name, _)| name)
            }
            Form::Video(container, _) => container.extension,
        }
    }

    /// All that decides how frames are encoded, with defaults filled in.
    pub fn settings(&self) -> String {
        let Form::Video(_, codec) = self.form else { return self.extension().to_owned() };
        let crf = codec.crf.map(|(usual, _)| self.encoding.crf.unwrap_or(usual));
        let Encoding { bitrate, options, .. } = &self.encoding;
        let named = self.encoding.codec.as_ref().filter(|_| codec.encoders.is_empty());
        let has_more = named.is_some() || bitrate.is_some() || !options.is_empty();
        let more = if has_more { format!(" {named:?} {bitrate:?} {options:?}") } else { String::new() };
        format!("{} {} {crf:?} {}{more}", self.extension(), codec.name, self.encoding.preset())
    }

    /// The files that `frames` are written to.
    pub fn files(&self, frames: std::ops::Range<u64>) -> Vec<PathBuf> {
        let Form::Sequence(_, pattern) = &self.form else { return vec![self.path.clone()] };
        frames.map(|frame| pattern.path(frame)).collect()
    }

    /// The file that holds this frame and no other, if it is written as stills.
    pub fn file_of(&self, frame: u64) -> Option<PathBuf> {
        self.files(frame..frame + 1).pop().filter(|_| self.is_still() || self.is_sequence())
    }

    /// The names of a sequence's files that are there already, of the frames that are `wanted`.
    pub fn files_there(&self, wanted: impl Fn(u64) -> bool) -> Vec<String> {
        let Form::Sequence(_, pattern) = &self.form else { return Vec::new() };
        let numbers = pattern.numbers().into_iter().flatten().filter(|number| wanted(*number));
        numbers.map(|number| pattern.name(number).to_string_lossy().into_owned()).collect()
    }

    pub fn holds_alpha(&self) -> bool {
        match self.form {
            Form::Stream(format) => format != StreamFormat::Y4m,
            Form::Gif => true,
            Form::Still(format) | Form::Sequence(format, _) => stills::holds_alpha(format),
            Form::Video(_, codec) => codec.holds_alpha(),
        }
    }

    /// The warning for a picture with transparency, if it holds none.
    pub fn lost_alpha(&self) -> Error {
        let message = format!("{} cannot hold transparency, so the picture was laid over black", self.path.display());
        Error::new(message)
            .help(phrase!["choose a colour with ", Flag("background")])
            .hint(", or ", "keep the alpha in .png, .webp or .mov")
    }

    /// The warning for settings of a video encoder, where none is used.
    pub fn unused_settings(&self) -> Option<Error> {
        let Encoding { crf, preset, bitrate, options, .. } = &self.encoding;
        let is_tuned = crf.is_some() || preset.is_some() || bitrate.is_some() || !options.is_empty();
        (is_tuned && !matches!(self.form, Form::Video(..))).then(|| {
            let message =
                format!("{} has no video encoder, so its quality and options were not used", self.path.display());
            Error::new(message).help("leave them out, or write .mp4, .mov, .mkv or .webp")
        })
    }

    fn holds_depth(&self) -> bool {
        match self.form {
            Form::Stream(format) => format == StreamFormat::DeepRaw,
            Form::Gif => false,
            Form::Still(format) | Form::Sequence(format, _) => stills::holds_depth(format),
            Form::Video(_, codec) => codec.holds_depth(),
        }
    }

    /// It takes a video with tags and 10 bits.
    pub fn holds_a_wide_gamut(&self, alpha: bool) -> bool {
        self.holds_sound() && matches!(self.form, Form::Video(_, codec) if codec.holds_a_wide_gamut(alpha))
    }

    pub fn holds_sound(&self) -> bool {
        matches!(self.form, Form::Video(container, _) if container.sound.is_some())
    }

    /// What has to be changed for frames of this size and rate to be stored.
    pub fn compromise(&self, size: Size, rate: Rate) -> Option<String> {
        match self.form {
            Form::Video(_, codec) => {
                let stored = Some(codec.stored_size(size)).filter(|stored| *stored != size)?;
                Some(format!("needs an even size, so {size} was padded to {stored} by repeating its edge"))
            }
            Form::Gif if rate.per_second() > gif::FASTEST_RATE => {
                Some(format!("can show only {} frames a second, so some were left out", gif::FASTEST_RATE))
            }
            _ => None,
        }
    }

    /// Whether writing `frames` would replace `file`, under any of its names.
    pub fn overwrites(&self, file: &Path, frames: &std::ops::Range<u64>) -> bool {
        let is_file = |path: &Path| path.is_file() && same_file::is_same_file(path, file).unwrap_or(false);
        match &self.form {
            Form::Sequence(_, pattern) => {
                let real = dunce::canonicalize(file).unwrap_or_else(|_| file.to_owned());
                let numbers = [file, &real].map(|path| pattern.number(path.file_name()?));
                numbers.iter().flatten().any(|n| frames.contains(n) && is_file(&pattern.path(*n)))
            }
            _ => is_file(&self.path),
        }
    }

    /// The most that it holds of what `sources` have.
    pub fn depth_for<'a>(&self, sources: impl IntoIterator<Item = &'a Media>) -> Depth {
        let is_deep = self.holds_depth() && sources.into_iter().any(|media| media.format.is_deep());
        if is_deep { Depth::Word } else { Depth::Byte }
    }

    pub fn write_one(&self, image: &Frame, has_alpha: bool) -> Result<()> {
        let format = PixelFormat::colour(image.format.depth, has_alpha);
        let stream = Stream { size: image.size, rate: Rate::DEFAULT, format, sound: false, colour: Colour::default() };
        let mut sink = self.open(stream, &[])?;
        sink.write(0, image)?;
        sink.finish()
    }

    /// Only a format that holds sound takes what is `carried`.
    #[cfg_attr(not(feature = "ffmpeg"), allow(unused_variables))]
    pub fn open(&self, stream: Stream, carried: &[Carried]) -> Result<Box<dyn Sink>> {
        let alpha = stream.format.has_alpha();
        Ok(match &self.form {
            Form::Stream(format) => Box::new(stream::StreamSink::open(&self.path, *format, stream)?),
            Form::Gif => Box::new(gif::GifSink::open(&self.path, stream)?),
            Form::Still(format) => Box::new(StillSink { file: StagedFile::new(&self.path)?, format: *format, alpha }),
            Form::Sequence(format, pattern) => {
                Box::new(SequenceSink { files: StagedSequence::new(pattern)?, format: *format, alpha })
            }
            #[cfg(feature = "ffmpeg")]
            Form::Video(container, codec) => {
                let codec = if stream.colour.gamut.is_wide() { codec.for_a_wide_gamut(&self.encoding) } else { *codec };
                Box::new(video::VideoSink::open(&self.path, container, &codec, &self.encoding, stream, carried)?)
            }
            #[cfg(not(feature = "ffmpeg"))]
            Form::Video(..) => return Err(Error::file("write", &self.path, "this build has no ffmpeg")),
        })
    }
}

impl Form {
    fn new(path: &Path, encoding: &Encoding) -> Result<Self> {
        let standard_output = path == Path::new("-");
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let name =
            encoding.format.as_deref().unwrap_or(if standard_output { "y4m" } else { &extension }).to_lowercase();
        if let Some((_, format)) = StreamFormat::NAMES.iter().find(|(known, _)| *known == name) {
            return Ok(Self::Stream(*format));
        }
        if standard_output {
            let help = phrase!["use ", Flag("format"), " y4m, raw or rgba64"];
            return Err(Error::new(format!("standard output cannot take `{name}`")).help(help));
        }
        let name = if name == "png" && encoding.codec.as_deref() == Some("apng") { "apng" } else { &name };
        let still = stills::FORMATS.iter().find(|(known, _)| *known == name).map(|(_, format)| *format);
        match (still, Pattern::parse(path), CONTAINERS.iter().find(|container| container.extension == name)) {
            (Some(format), Some(pattern), _) => return Ok(Self::Sequence(format, pattern)),
            (_, _, Some(container)) => return Ok(Self::Video(container, container.codec(encoding)?)),
            (Some(format), ..) => return Ok(Self::Still(format)),
            _ if name == "gif" => return Ok(Self::Gif),
            _ => {}
        }
        let videos = CONTAINERS.iter().map(|container| container.extension);
        let stills = stills::FORMATS.iter().map(|(name, _)| *name).filter(|name| *name != "webp");
        let known: Vec<&str> = videos.chain(["gif", "y4m"]).chain(stills).collect();
        let fault =
            if name.is_empty() { "its name has no extension".to_owned() } else { format!("`{name}` is not one") };
        Err(Error::new(format!("cannot tell what format to write {} in: {fault}", path.display()))
            .help(format!("end the name with one of: .{}", known.join(" ."))))
    }
}

pub fn encode_png(image: &Frame) -> Result<Vec<u8>> {
    stills::encode(image, ImageFormat::Png, true).map_err(|cause| Error::new(format!("cannot encode a PNG: {cause}")))
}
