//! The few calls that `ffmpeg-next` does not wrap, or wraps only for UTF-8 paths.
#![allow(unsafe_code)]

use super::av::format::{Pixel, context};
use super::av::{self, ffi as sys};
use crate::geometry::Size;
use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char, c_int, c_void};
use std::ops::Range;
use std::path::Path;
use std::ptr::null_mut;

pub fn check(status: c_int) -> Result<(), av::Error> {
    if status < 0 { Err(status.into()) } else { Ok(()) }
}

pub struct LogEntry {
    pub position: u64,
    pub is_error: bool,
}

thread_local! {
    /// The demuxer that this thread opened last, and what it has logged.
    static WATCHED: Cell<usize> = const { Cell::new(0) };
    static LOG: RefCell<Vec<LogEntry>> = const { RefCell::new(Vec::new()) };
}

/// Takes the place of ffmpeg's printing.
extern "C" fn log(context: *mut c_void, level: c_int, format: *const c_char, arguments: *mut c_void) {
    if level <= sys::AV_LOG_ERROR {
        // SAFETY: these are what ffmpeg called with, and nothing has read the arguments yet.
        unsafe { super::ffi_encoding::note_complaint(format, arguments) };
    }
    if level <= sys::AV_LOG_WARNING && !context.is_null() && WATCHED.get() == context as usize {
        // SAFETY: whatever logs is live and starts with its class. An address may be used again by something else, so
        // only one with a demuxer's class is read further. Asking for the position does not move it.
        let position = unsafe {
            let demuxer = context.cast::<sys::AVFormatContext>();
            if *context.cast::<*const sys::AVClass>() != sys::avformat_get_class() || (*demuxer).pb.is_null() {
                return;
            }
            sys::avio_seek((*demuxer).pb, 0, libc::SEEK_CUR)
        };
        let is_error = level <= sys::AV_LOG_ERROR;
        LOG.with_borrow_mut(|all| all.extend(position.try_into().map(|position| LogEntry { position, is_error })));
    }
}

/// Where the file that this thread opened last has made its demuxer log errors and warnings.
pub fn take_log() -> Vec<LogEntry> {
    WATCHED.set(0);
    LOG.take()
}

/// SVT-AV1 prints by itself unless its environment says not to. Call this before any thread is started.
pub fn silence_encoders() {
    if std::env::var_os("SVT_LOG").is_none() {
        // SAFETY: the program has only its first thread, so nothing is reading the environment.
        unsafe { std::env::set_var("SVT_LOG", "0") };
    }
}

pub(super) fn take_over_log() {
    static QUIET: std::sync::Once = std::sync::Once::new();
    #[allow(clippy::missing_transmute_annotations, reason = "the type of `va_list` depends on the platform")]
    QUIET.call_once(|| {
        // Without this, ffmpeg's own errors have no words.
        av::error::register_all();
        // SAFETY: the callback differs from ffmpeg's type only in its `va_list`, which it only hands on. That is the last
        // argument, and is passed as a pointer.
        unsafe { sys::av_log_set_callback(Some(std::mem::transmute(log as *const ()))) }
    });
}

/// The prefix keeps a name such as `a:b.mp4` from being taken for a protocol.
fn file_url(path: &Path, bytes: Option<&Range<u64>>) -> Result<CString, av::Error> {
    take_over_log();
    let part = bytes.map(|Range { start, end }| format!("subfile,,start,{start},end,{end},,:")).unwrap_or_default();
    CString::new([part.as_bytes(), b"file:", path.as_os_str().as_encoded_bytes()].concat())
        .map_err(|_| av::Error::InvalidData)
}

// ffmpeg 4 wants the format as a pointer to what may change, and later versions take that too.
pub fn open_input(
    path: &Path,
    bytes: Option<&Range<u64>>,
    options: av::Dictionary,
) -> Result<context::Input, av::Error> {
    let url = file_url(path, bytes)?;
    // SAFETY: the dictionary is owned again after the call. On failure ffmpeg frees the context, and on success
    // the wrapper does.
    unsafe {
        let (mut raw, mut options) = (null_mut(), options.disown());
        let status = sys::avformat_open_input(&mut raw, url.as_ptr(), null_mut(), &mut options);
        av::Dictionary::own(options);
        check(status)?;
        let input = context::Input::wrap(raw);
        WATCHED.set(raw as usize);
        LOG.take();
        Ok(input)
    }
}

/// Reads and decodes the start of each stream, to learn what the header does not say.
pub fn find_stream_info(input: &mut context::Input) -> Result<(), av::Error> {
    // SAFETY: the context is open.
    check(unsafe { sys::avformat_find_stream_info(input.as_mut_ptr(), null_mut()) })
}

pub fn open_output(path: &Path, muxer: &str) -> Result<context::Output, av::Error> {
    let (url, muxer) = (file_url(path, None)?, CString::new(muxer).map_err(|_| av::Error::MuxerNotFound)?);
    // SAFETY: the context is wrapped as soon as it exists, and the wrapper closes its file.
    unsafe {
        let mut raw = null_mut();
        check(sys::avformat_alloc_output_context2(&mut raw, null_mut(), muxer.as_ptr(), url.as_ptr()))?;
        let output = context::Output::wrap(raw);
        check(sys::avio_open(&mut (*raw).pb, url.as_ptr(), sys::AVIO_FLAG_WRITE))?;
        Ok(output)
    }
}

/// Closes the file and reports what dropping would not: a disk that filled during the last writes.
pub fn close_output(output: &mut context::Output) -> Result<(), av::Error> {
    // SAFETY: the pointer is set to null, which the wrapper's own close accepts.
    check(unsafe { sys::avio_closep(&mut (*output.as_mut_ptr()).pb) })
}

/// Lets the demuxer pass over all other streams.
pub fn keep_only(input: &mut context::Input, kept: &[usize]) {
    for mut stream in input.streams_mut().filter(|stream| !kept.contains(&stream.index())) {
        // SAFETY: sets a field of a live stream.
        unsafe { (*stream.as_mut_ptr()).discard = sys::AVDiscard::AVDISCARD_ALL };
    }
}

/// Sets the four letters by which a container names a stream's codec.
pub fn set_tag(stream: &mut av::StreamMut, tag: [u8; 4]) {
    // SAFETY: a stream always has parameters.
    unsafe { (*(*stream.as_mut_ptr()).codecpar).codec_tag = u32::from_le_bytes(tag) };
}

/// Says whether a track is the one to play, forced, a commentary and so on.
pub fn set_disposition(stream: &mut av::StreamMut, disposition: av::format::stream::Disposition) {
    // SAFETY: sets a field of a live stream.
    unsafe { (*stream.as_mut_ptr()).disposition = disposition.bits() };
}

pub enum SeekTarget {
    Byte(u64),
    /// A key frame of a stream, at or before a timestamp of its own.
    Time(usize, i64),
}

pub fn seek(input: &mut context::Input, place: SeekTarget) -> Result<(), av::Error> {
    let (stream, target, flags) = match place {
        SeekTarget::Byte(position) => (-1, position as i64, sys::AVSEEK_FLAG_BYTE),
        SeekTarget::Time(stream, timestamp) => (stream as c_int, timestamp, sys::AVSEEK_FLAG_BACKWARD),
    };
    // SAFETY: the context is open, and ffmpeg checks the stream's index.
    check(unsafe { sys::av_seek_frame(input.as_mut_ptr(), stream, target, flags) })
}

/// The length in seconds that the file's header states, as opposed to one that ffmpeg guessed.
pub fn stated_duration(input: &context::Input) -> Option<f64> {
    // SAFETY: reads a field of an open context.
    let method = unsafe { (*input.as_ptr()).duration_estimation_method };
    let stated = method == sys::AVDurationEstimationMethod::AVFMT_DURATION_FROM_STREAM && input.duration() > 0;
    stated.then(|| input.duration() as f64 / f64::from(sys::AV_TIME_BASE))
}

fn parameters<'a>(stream: &'a av::Stream) -> &'a sys::AVCodecParameters {
    // SAFETY: a stream always has parameters, which live as long as it does.
    unsafe { &*(*stream.as_ptr()).codecpar }
}

pub fn coded_size(stream: &av::Stream) -> Size {
    Size::new(parameters(stream).width.max(0) as usize, parameters(stream).height.max(0) as usize)
}

/// Frames by which decoding runs ahead of showing.
pub fn delay(stream: &av::Stream) -> usize {
    parameters(stream).video_delay.max(0) as usize
}

pub fn field_order(stream: &av::Stream) -> av::FieldOrder {
    parameters(stream).field_order.into()
}

/// What a decoder is told before the first packet.
pub fn codec_header(stream: &av::Stream) -> Vec<u8> {
    let (data, length) = (parameters(stream).extradata, parameters(stream).extradata_size as usize);
    // SAFETY: extra data that is not null is as long as the parameters say.
    if data.is_null() { Vec::new() } else { unsafe { std::slice::from_raw_parts(data, length) }.to_vec() }
}

/// A pixel's width over its height, from the container or else the codec.
pub fn pixel_aspect(stream: &av::Stream) -> f64 {
    // SAFETY: reads a field of a live stream.
    let stated = [unsafe { (*stream.as_ptr()).sample_aspect_ratio }, parameters(stream).sample_aspect_ratio];
    let known = stated.into_iter().find(|ratio| ratio.num > 0 && ratio.den > 0);
    known.map_or(1.0, |ratio| f64::from(ratio.num) / f64::from(ratio.den))
}

/// Packets that an edit list hides are decoded but never shown.
pub fn is_hidden(packet: &av::Packet) -> bool {
    // SAFETY: reads a field of a live packet.
    unsafe { (*av::packet::Ref::as_ptr(packet)).flags & sys::AV_PKT_FLAG_DISCARD != 0 }
}

/// Puts a number in place of a packet's timestamps. Decoders hand it on to the frame that the packet holds.
pub fn label(packet: &mut av::Packet, number: usize) {
    packet.set_pts(Some(number as i64));
    packet.set_dts(None);
}

pub fn label_of(frame: &av::Frame) -> Option<usize> {
    frame.pts()?.try_into().ok()
}

/// Whether the decoder had to make up part of the picture.
pub fn was_concealed(frame: &av::Frame) -> bool {
    // SAFETY: reads a field of a live frame.
    frame.is_corrupt() || unsafe { (*frame.as_ptr()).decode_error_flags != 0 }
}

/// An encoder may keep a frame that it was given, so its buffer is copied if it is still shared.
pub fn make_writable(frame: &mut av::Frame) -> Result<(), av::Error> {
    // SAFETY: the frame is live; one without buffers gives an error.
    check(unsafe { sys::av_frame_make_writable(frame.as_mut_ptr()) })
}

/// The three planes of a frame that has so many, each with its stride.
pub fn planes(frame: &mut av::frame::Video) -> [(&mut [u8], usize); 3] {
    [0, 1, 2].map(|index| {
        let (stride, bytes) = (frame.stride(index), std::ptr::from_mut(frame.data_mut(index)));
        // SAFETY: a frame's planes do not overlap, and the frame stays borrowed for as long as they are.
        (unsafe { &mut *bytes }, stride)
    })
}

#[derive(Clone, Copy, Default)]
pub struct PixelLayout {
    pub deep: bool,
    pub alpha: bool,
    pub rgb: bool,
}

pub fn pixel_layout(format: Pixel) -> PixelLayout {
    // SAFETY: descriptors are static, and null for an unknown format.
    let Some(descriptor) = (unsafe { sys::av_pix_fmt_desc_get(format.into()).as_ref() }) else {
        return PixelLayout::default();
    };
    let has = |flag: c_int| descriptor.flags & flag as u64 != 0;
    let (alpha, palette) = (has(sys::AV_PIX_FMT_FLAG_ALPHA), has(sys::AV_PIX_FMT_FLAG_PAL));
    PixelLayout { deep: descriptor.comp[0].depth > 8, alpha, rgb: palette || has(sys::AV_PIX_FMT_FLAG_RGB) }
}

/// YUV with a plane for each of its parts, whose levels fill the low bits of bytes or of little-endian words.
#[derive(Clone, Copy)]
pub struct PlanarLayout {
    pub depth: u32,
    pub half_width: bool,
    pub half_height: bool,
    pub has_alpha: bool,
}

impl PlanarLayout {
    pub fn of(format: Pixel) -> Option<Self> {
        // SAFETY: descriptors are static, and null for an unknown format.
        let descriptor = unsafe { sys::av_pix_fmt_desc_get(format.into()).as_ref() }?;
        let parts = &descriptor.comp[..descriptor.nb_components.into()];
        let depth = descriptor.comp[0].depth;
        let is_plain = |(plane, part): (c_int, &sys::AVComponentDescriptor)| {
            (part.plane, part.depth, part.step, part.shift, part.offset) == (plane, depth, (depth + 7) / 8, 0, 0)
        };
        let is_yuv = descriptor.flags & !(sys::AV_PIX_FMT_FLAG_ALPHA as u64) == sys::AV_PIX_FMT_FLAG_PLANAR as u64;
        let (across, down) = (descriptor.log2_chroma_w, descriptor.log2_chroma_h);
        let is_known = is_yuv && parts.len() >= 3 && (8..=16).contains(&depth) && across.max(down) <= 1;
        let layout =
            Self { depth: depth as u32, half_width: across == 1, half_height: down == 1, has_alpha: parts.len() == 4 };
        (is_known && (0..).zip(parts).all(is_plain)).then_some(layout)
    }
}
