//! What a file's header says of its streams.

use super::crop;
use super::frames::signal_of;
use super::framing::{Ending, Framing};
use super::scaler::siting_of;
use super::{av, ffi, input};
use crate::geometry::Size;
use crate::media::Mastering;
use crate::media::display::Signal;
use crate::media::facts::check_size;
use crate::media::tags::FieldOrder;
use crate::raster::yuv::Siting;
use crate::{Result, limits};
use av::codec::Id;
use av::format::context::Input;
use av::format::stream::Disposition;
use image::metadata::Orientation;
use std::path::Path;

#[derive(Clone, Copy)]
pub struct VideoFormat {
    /// After pixel-aspect correction, before cropping and rotation.
    pub size: Size,
    /// The left and top of the part of that which is shown, and its size.
    pub window: ([usize; 2], Size),
    pub deep: bool,
    pub alpha: bool,
    pub signal: Signal,
    pub siting: Siting,
    pub mastering: Mastering,
    pub orientation: Orientation,
    /// For frames that do not say.
    pub field_order: FieldOrder,
    pub may_be_interlaced: bool,
}

pub fn video_format(path: &Path, file: &Input, index: usize) -> Result<VideoFormat> {
    let stream = &input::stream(path, file, index)?;
    let decoder = input::open_decoder(path, stream, 1)?;
    let layout = ffi::pixel_layout(decoder.format());
    let coded = check_size(path, ffi::coded_size(stream))?;
    let place = file.streams().take(index).filter(is_picture).count();
    let track = crop::Track { id: stream.id() as u32, place, coded };
    let crop = Framing::open(path).ok().and_then(|mut bytes| crop::read(&mut bytes, &input::demuxer(file), &track));
    let ([left, top, ..], kept) = crop.map_or(([0; 4], coded), |crop| (crop.margins, crop.applied_to(coded)));
    let stated_aspect = crop.and_then(|crop| crop.shape).map(|shape| shape * kept.height as f64 / kept.width as f64);
    let stretched = |width: usize| (width as f64 * stated_aspect.unwrap_or(ffi::pixel_aspect(stream))).round() as usize;
    let (width, shown) = (stretched(coded.width).max(1), stretched(kept.width).max(1));
    let stated_order = match ffi::field_order(stream) {
        av::FieldOrder::TT | av::FieldOrder::TB => FieldOrder::TopFirst,
        av::FieldOrder::BB | av::FieldOrder::BT => FieldOrder::BottomFirst,
        av::FieldOrder::Unknown | av::FieldOrder::Progressive => FieldOrder::Progressive,
    };
    // These codecs flag each frame, and may mix the two kinds.
    let frames_say = matches!(
        stream.parameters().id(),
        Id::H264 | Id::HEVC | Id::MPEG2VIDEO | Id::MPEG4 | Id::VC1 | Id::DVVIDEO | Id::PRORES | Id::DNXHD
    );
    Ok(VideoFormat {
        size: check_size(path, Size::new(width, coded.height))?,
        window: ([stretched(left).min(width - shown), top], Size::new(shown, kept.height)),
        deep: layout.deep,
        alpha: layout.alpha || input::has_side_alpha(stream),
        signal: signal_of(decoder.color_primaries(), decoder.color_transfer_characteristic()),
        siting: siting_of(decoder.chroma_location()),
        mastering: mastering(stream),
        orientation: orientation(stream),
        field_order: if frames_say { FieldOrder::Progressive } else { stated_order },
        may_be_interlaced: stated_order != FieldOrder::Progressive,
    })
}

/// The seconds that the header says there are: of `stream` in MP4 and AVI, and of the whole file in other formats.
pub fn stated_length(input: &Input, stream: &av::Stream, ending: Ending) -> Option<f64> {
    /// A fragmented MP4 that does not know its length sets all the bits of it, or all but the highest.
    const UNKNOWN_TICKS: i64 = i32::MAX as i64;
    let seconds = |ticks: i64| ticks as f64 * f64::from(stream.time_base());
    let stated = match &*input::demuxer(input) {
        "mov" if stream.duration() >= UNKNOWN_TICKS && !matches!(ending, Ending::Whole | Ending::Cut) => None,
        // The file's own length takes in chapters and subtitles.
        "mov" => Some(seconds(stream.duration())),
        // ffmpeg shortens the length of a file that is cut off, but not its count of frames.
        "avi" => Some(seconds(stream.frames())),
        _ => ffi::stated_duration(input),
    };
    stated.filter(|stated| *stated > 0.0 && *stated <= limits::SECONDS)
}

fn is_picture(stream: &av::Stream) -> bool {
    stream.parameters().medium() == av::media::Type::Video && !stream.disposition().contains(Disposition::ATTACHED_PIC)
}

/// The largest moving picture: phones add stills and depth maps as further streams.
pub fn best_picture(input: &Input) -> Option<usize> {
    let rank = |stream: &av::Stream| {
        let is_default = stream.disposition().contains(Disposition::DEFAULT);
        (stream.frames() != 1, is_default, ffi::coded_size(stream).area(), std::cmp::Reverse(stream.index()))
    };
    input.streams().filter(is_picture).max_by_key(rank).map(|stream| stream.index())
}

pub fn mastering(stream: &av::Stream) -> Mastering {
    use av::packet::side_data::Type;
    let [display, light] = [Type::MasteringDisplayMetadata, Type::ContentLightLevel]
        .map(|kind| stream.side_data().find(|data| data.kind() == kind));
    Mastering::read(display.as_ref().map(|own| own.data()), light.as_ref().map(|own| own.data()))
}

/// The quarter turn or flip nearest to the stream's display matrix, which ffmpeg does not apply by itself.
fn orientation(stream: &av::Stream) -> Orientation {
    let matrix = stream.side_data().find(|data| data.kind() == av::packet::side_data::Type::DisplayMatrix);
    let Some(Ok(m)) = matrix.map(|data| bytemuck::try_pod_read_unaligned::<[i32; 9]>(data.data())) else {
        return Orientation::NoTransforms;
    };
    // A stored (x, y) is shown at (m0·x + m3·y, m1·x + m4·y).
    let is_sideways = m[0].unsigned_abs() < m[1].unsigned_abs();
    let [to_x, to_y] = if is_sideways { [m[3], m[1]] } else { [m[0], m[4]] };
    match (is_sideways, to_x < 0, to_y < 0) {
        (false, false, false) => Orientation::NoTransforms,
        (false, true, false) => Orientation::FlipHorizontal,
        (false, false, true) => Orientation::FlipVertical,
        (false, true, true) => Orientation::Rotate180,
        (true, true, false) => Orientation::Rotate90,
        (true, false, true) => Orientation::Rotate270,
        (true, false, false) => Orientation::Rotate90FlipH,
        (true, true, true) => Orientation::Rotate270FlipH,
    }
}
