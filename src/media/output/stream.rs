//! Uncompressed frames, for a pipe.

use super::sink::{Sink, Stream};
use super::yuv::{self, Plane};
use crate::error::phrase;
use crate::media::staged::StagedFile;
use crate::media::tags::{Matrix, Y4M_BT709};
use crate::raster::yuv::{Planes, Siting, Yuv};
use crate::raster::{Depth, Frame, Gamut};
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StreamFormat {
    /// 4:2:0, BT.709, limited range.
    Y4m,
    /// RGBA, 8 bits a channel, straight alpha.
    Raw,
    /// The same with 16 bits a channel, low byte first.
    DeepRaw,
}

impl StreamFormat {
    pub const NAMES: &[(&str, Self)] =
        &[("y4m", Self::Y4m), ("raw", Self::Raw), ("rgba", Self::Raw), ("rgba64", Self::DeepRaw)];
}

pub struct StreamSink {
    out: Box<dyn Write + Send>,
    file: Option<StagedFile>,
    format: StreamFormat,
    planes: Vec<u8>,
}

/// `io::stdout` searches all it is given for line ends.
fn unbuffered_stdout() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(File::from(descriptor));
    }
    #[cfg(windows)]
    if let Ok(handle) = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned() {
        return Box::new(File::from(handle));
    }
    Box::new(io::stdout())
}

impl StreamSink {
    pub fn open(path: &Path, format: StreamFormat, Stream { size, rate, .. }: Stream) -> Result<Self> {
        let file = (path != Path::new("-")).then(|| StagedFile::new(path)).transpose()?;
        let out = match &file {
            Some(file) => Box::new(File::create(file.path()).map_err(|cause| file.error(cause))?),
            None => unbuffered_stdout(),
        };
        let mut sink = Self { out, file, format, planes: Vec::new() };
        if format == StreamFormat::Y4m {
            let ((frames, seconds), (width, height)) = (rate.fraction(), (size.width, size.height));
            let matrix = if matches!(Matrix::usual_for(size), Matrix::Bt709) { "" } else { Y4M_BT709 };
            let header = format!(
                "YUV4MPEG2 W{width} H{height} F{frames}:{seconds} Ip A1:1 C420jpeg XCOLORRANGE=LIMITED{matrix}\n"
            );
            sink.out.write_all(header.as_bytes()).map_err(|cause| sink.error(cause))?;
        }
        Ok(sink)
    }

    fn error(&self, cause: io::Error) -> Error {
        match (&self.file, crate::system::files::is_closed_pipe(&cause)) {
            (Some(file), _) => file.error(cause),
            (None, true) => Error::new("the pipe was closed before the film was complete")
                .of_kind(crate::ErrorKind::File)
                .help("see why the program that reads it stopped")
                .hint(", or ", phrase!["ask for fewer frames with ", Flag("range")]),
            (None, _) => Error::file("write to", Path::new("standard output"), cause),
        }
    }

    fn write_deep(&mut self, image: &Frame) -> io::Result<()> {
        self.planes.clear();
        match image.format.is_deep() {
            true if cfg!(target_endian = "little") => return self.out.write_all(image.pixels()),
            true => self.planes.extend(image.pixels::<u16>().iter().flat_map(|level| level.to_le_bytes())),
            false => self.planes.extend(image.pixels::<u8>().iter().flat_map(|level| [*level; 2])),
        }
        self.out.write_all(&self.planes)
    }

    fn write_y4m(&mut self, image: &Frame) -> io::Result<()> {
        let (size, half) = (image.size, image.size.width.div_ceil(2));
        let chroma_length = half * size.height.div_ceil(2);
        self.planes.resize(size.area() + 2 * chroma_length, 0);
        let (luma, chroma) = self.planes.split_at_mut(size.area());
        let (blue, red) = chroma.split_at_mut(chroma_length);
        let planes = [(luma, size.width), (blue, half), (red, half)].map(|(bytes, stride)| Plane { bytes, stride });
        yuv::to_420(&image.rgba8(), size, Siting::CENTRE, planes);
        write_y4m_frame(&mut self.out, &[&self.planes])
    }
}

fn write_y4m_frame(out: &mut impl Write, planes: &[&[u8]]) -> io::Result<()> {
    out.write_all(b"FRAME\n")?;
    planes.iter().try_for_each(|plane| out.write_all(plane))
}

impl Sink for StreamSink {
    fn write(&mut self, _: u64, image: &Frame) -> Result<()> {
        match self.format {
            StreamFormat::Y4m => self.write_y4m(image),
            StreamFormat::Raw => self.out.write_all(image.rgba8().as_flattened()),
            StreamFormat::DeepRaw => self.write_deep(image),
        }
        .map_err(|cause| self.error(cause))
    }

    fn yuv(&self) -> Option<Yuv> {
        (self.format == StreamFormat::Y4m).then_some(Yuv {
            depth: Depth::Byte,
            gamut: Gamut::Srgb,
            siting: Siting::CENTRE,
        })
    }

    fn write_planes(&mut self, planes: &Planes) -> Result<()> {
        write_y4m_frame(&mut self.out, &planes.each_ref().map(Frame::pixels)).map_err(|cause| self.error(cause))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.out.flush().map_err(|cause| self.error(cause))?;
        self.file.map_or(Ok(()), StagedFile::commit)
    }
}
