//! Opens files and decoders.

use super::{av, ffi};
use crate::error::phrase;
use crate::media::timing::damaged;
use crate::{Error, Result};
use av::format::context::Input;
use std::ops::Range;
use std::path::Path;

/// Demuxers that read their own file and nothing else. Playlists, which could name any address, are not among them.
const DEMUXERS: &str = "mov,matroska,avi,mpegts,mpeg,mpegvideo,flv,asf,ogg,mxf,nut,dv,ivf,yuv4mpegpipe,gif,apng,\
    tiff_pipe,rm,wtv,swf,h264,hevc,m4v,obu,wav,w64,aiff,caf,mp3,aac,ac3,eac3,dts,flac,au,amr,wv";

/// Opens a file, or some of its bytes as if they were one.
pub fn open(path: &Path, bytes: Option<&Range<u64>>) -> Result<Input> {
    open_with(path, bytes, ffi::find_stream_info)
}

/// The same for reading a stream whose parameters an earlier opening has found. That saves decoding a frame.
pub fn reopen(path: &Path, bytes: Option<&Range<u64>>, stream: usize, found: &av::codec::Parameters) -> Result<Input> {
    open_with(path, bytes, |input| {
        input.stream_mut(stream).into_iter().for_each(|mut stream| stream.set_parameters(found.clone()));
        Ok(())
    })
}

/// Whether its header lists all streams and its packets come with their times, so that it can be `reopen`ed.
pub fn has_full_header(demuxer: &str) -> bool {
    matches!(demuxer, "mov" | "matroska")
}

fn open_with(
    path: &Path,
    bytes: Option<&Range<u64>>,
    complete: impl FnOnce(&mut Input) -> Result<(), av::Error>,
) -> Result<Input> {
    let protocols = if bytes.is_some() { "subfile,file" } else { "file" };
    // Joined transport streams may number their tracks differently.
    let options = [("protocol_whitelist", protocols), ("format_whitelist", DEMUXERS), ("merge_pmt_versions", "1")];
    let opened = ffi::open_input(path, bytes, options.into_iter().collect());
    opened.and_then(|mut input| complete(&mut input).map(|()| input)).map_err(|cause| {
        // That is how ffmpeg refuses a demuxer that is not on the list.
        let how = match cause {
            av::Error::Other { errno: av::error::EINVAL } => {
                "it is a playlist or another format that is not opened".to_owned()
            }
            _ => format!("it is damaged, cut off, or not a picture, video or sound that can be read ({cause})"),
        };
        Error::file("read", path, how)
            .help("if it plays elsewhere, convert it")
            .hint(", ", phrase!["as with ", Command("ffmpeg -i IN OUT.mkv")])
    })
}

/// When a video says that it was filmed: in the local time that a phone notes, or else in UTC.
pub fn creation_time(path: &Path) -> Option<String> {
    let input = open(path, None).ok()?;
    let tags = input.metadata();
    ["com.apple.quicktime.creationdate", "creation_time"].into_iter().find_map(|key| Some(tags.get(key)?.to_owned()))
}

/// The first of the names that ffmpeg has for the file's format.
pub fn demuxer(input: &Input) -> String {
    input.format().name().split(',').next().unwrap_or_default().to_owned()
}

/// MPEG's streams have no index and no length, and are cut and joined as plain bytes.
pub fn is_mpeg_stream(demuxer: &str) -> bool {
    matches!(demuxer, "mpeg" | "mpegts" | "mpegvideo")
}

pub fn stream<'a>(path: &Path, input: &'a Input, index: usize) -> Result<av::Stream<'a>> {
    input.stream(index).ok_or_else(|| damaged(path, "one of its streams has gone"))
}

/// The next packet, or `None` at the end. Unlike `Input::packets`, this reports read errors.
pub fn read_packet(input: &mut Input) -> Result<Option<av::Packet>, av::Error> {
    loop {
        let mut packet = av::Packet::empty();
        match packet.read(input) {
            Ok(()) => return Ok(Some(packet)),
            Err(av::Error::Eof) => return Ok(None),
            // MPEG-TS says so while it looks for its next packet.
            Err(cause) if wants_input(&cause) && demuxer(input) == "mpegts" => {}
            Err(cause) => return Err(cause),
        }
    }
}

/// Whether a codec wants more input before it can give output.
pub fn wants_input(error: &av::Error) -> bool {
    matches!(error, av::Error::Other { errno: av::error::EAGAIN })
}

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
