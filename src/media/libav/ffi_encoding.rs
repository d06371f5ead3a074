//! The calls around an encoder that `ffmpeg-next` does not wrap.
#![allow(unsafe_code)]

use super::av::format::Pixel;
use super::av::{self, ffi as sys};
use super::ffi::{check, take_over_log};
use crate::media::Mastering;
use crate::raster::Frame;
use crate::raster::yuv::{Planes, chroma_size};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::{null, null_mut};

thread_local! {
    /// The errors that ffmpeg has logged on this thread, while they are wanted.
    static COMPLAINTS: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// # Safety
/// `arguments` must be the unread `va_list` that goes with `format`.
pub(super) unsafe fn note_complaint(format: *const c_char, arguments: *mut c_void) {
    COMPLAINTS.with_borrow_mut(|all| {
        let (Some(all), mut line) = (all, [0u8; 256]) else { return };
        let (room, length) = (line.as_mut_ptr().cast(), line.len() as i32);
        // SAFETY: the caller's promise covers the arguments, whose type depends on the platform. ffmpeg writes no more
        // than `length` bytes, and ends them with a zero.
        unsafe {
            type Print = unsafe extern "C" fn(*mut c_void, i32, *const c_char, *mut c_void, *mut c_char, i32, *mut i32);
            std::mem::transmute::<*const (), Print>(sys::av_log_format_line as *const ())(
                null_mut(),
                0,
                format,
                arguments,
                room,
                length,
                &mut 0,
            );
        }
        all.extend(CStr::from_bytes_until_nul(&line).map(|text| text.to_string_lossy().trim().to_owned()));
    });
}

/// Also gives the first error that ffmpeg logs meanwhile, which says more than its codes do.
pub fn with_complaint<T>(work: impl FnOnce() -> T) -> (T, Option<String>) {
    take_over_log();
    COMPLAINTS.set(Some(Vec::new()));
    (work(), COMPLAINTS.take().into_iter().flatten().find(|line| !line.is_empty()))
}

/// One of a context's own options, or of its codec's.
pub fn set_option(context: &mut av::codec::Context, key: &str, value: &str) -> Result<(), av::Error> {
    let [key, value] = [key, value].map(|text| CString::new(text).map_err(|_| av::Error::InvalidData));
    // SAFETY: the context is a live object with options, and both texts outlive the call.
    check(unsafe {
        sys::av_opt_set(context.as_mut_ptr().cast(), key?.as_ptr(), value?.as_ptr(), sys::AV_OPT_SEARCH_CHILDREN)
    })
}

/// Whether a muxer may take a codec. Some do not say until they are given it.
pub fn may_hold(muxer: &str, codec: av::codec::Id) -> bool {
    let Ok(name) = CString::new(muxer) else { return false };
    // SAFETY: the name outlives the call. Muxers are static, and null is looked at.
    unsafe {
        let format = sys::av_guess_format(name.as_ptr(), null(), null());
        !format.is_null() && sys::avformat_query_codec(format, codec.into(), 0) != 0
    }
}

/// Whether its frames lie on a device.
pub fn is_hardware(format: Pixel) -> bool {
    // SAFETY: descriptors are static, and null for an unknown format.
    let descriptor = unsafe { sys::av_pix_fmt_desc_get(format.into()).as_ref() };
    descriptor.is_none_or(|descriptor| descriptor.flags & sys::AV_PIX_FMT_FLAG_HWACCEL as u64 != 0)
}

/// The one of `formats` that loses least of `wanted`.
pub fn nearest_format(formats: &[Pixel], wanted: Pixel, has_alpha: bool) -> Pixel {
    let list: Vec<sys::AVPixelFormat> = formats.iter().chain([&Pixel::None]).map(|format| (*format).into()).collect();
    // SAFETY: the list ends as ffmpeg expects.
    unsafe { sys::avcodec_find_best_pix_fmt_of_list(list.as_ptr(), wanted.into(), has_alpha.into(), null_mut()) }.into()
}

fn parts(mastering: &Mastering) -> [Option<&[u8]>; 2] {
    [mastering.display.as_ref().map(bytemuck::bytes_of), mastering.light.as_ref().map(bytemuck::bytes_of)]
}

/// For the container to write.
pub fn set_mastering(stream: &mut av::StreamMut, mastering: &Mastering) {
    use sys::AVPacketSideDataType::*;
    let kinds = [AV_PKT_DATA_MASTERING_DISPLAY_METADATA, AV_PKT_DATA_CONTENT_LIGHT_LEVEL];
    for (kind, bytes) in kinds.into_iter().zip(parts(mastering)).filter_map(|(kind, own)| Some((kind, own?))) {
        // SAFETY: the stream is live. It owns the new memory, which has this length or is null.
        unsafe {
            #[cfg(not(ffmpeg_7))]
            let room = sys::av_stream_new_side_data(stream.as_mut_ptr(), kind, bytes.len() as _);
            #[cfg(ffmpeg_7)]
            let room = {
                let own = &mut *(*stream.as_mut_ptr()).codecpar;
                let entry = sys::av_packet_side_data_new(
                    &mut own.coded_side_data,
                    &mut own.nb_coded_side_data,
                    kind,
                    bytes.len(),
                    0,
                );
                entry.as_ref().map_or(null_mut(), |entry| entry.data)
            };
            if !room.is_null() {
                room.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            }
        }
    }
}

/// For an encoder that writes it into its stream.
pub fn set_frame_mastering(frame: &mut av::Frame, mastering: &Mastering) {
    use sys::AVFrameSideDataType::*;
    let kinds = [AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, AV_FRAME_DATA_CONTENT_LIGHT_LEVEL];
    for (kind, bytes) in kinds.into_iter().zip(parts(mastering)).filter_map(|(kind, own)| Some((kind, own?))) {
        // SAFETY: the frame is live. It owns the new entry, which has this length or is null.
        unsafe {
            if let Some(entry) = sys::av_frame_new_side_data(frame.as_mut_ptr(), kind, bytes.len() as _).as_ref() {
                entry.data.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            }
        }
    }
}

/// A frame like `model` whose planes are these, with no copy. They must be 4:2:0 in bytes, of the model's size.
/// Their rows are neither aligned nor padded, which most encoders take for granted.
pub fn lending(model: &av::frame::Video, planes: &Planes) -> Result<av::frame::Video, av::Error> {
    unsafe extern "C" fn release(planes: *mut c_void, _: *mut u8) {
        // SAFETY: it is the box that was given with the buffer, and ffmpeg calls this once.
        drop(unsafe { Box::from_raw(planes.cast::<Planes>()) });
    }
    let (size, [luma, chroma]) = (planes[0].size, planes.each_ref().map(Frame::pixels::<u8>));
    assert!(
        model.format() == Pixel::YUV420P && [model.width(), model.height()] == [size.width as u32, size.height as u32]
    );
    assert!(luma.len() == size.area() && chroma.len() == 2 * chroma_size(size).area());
    let (mut frame, kept) = (av::frame::Video::empty(), Box::into_raw(Box::new(planes.clone())).cast());
    // SAFETY: the clone keeps the pixels in place and unchanged until the buffer is released. The buffer is marked as
    // read-only, so ffmpeg writes through none of these pointers.
    unsafe {
        let (own, first) = (&mut *frame.as_mut_ptr(), luma.as_ptr().cast_mut());
        own.buf[0] = sys::av_buffer_create(first, luma.len() as _, Some(release), kept, sys::AV_BUFFER_FLAG_READONLY);
        if own.buf[0].is_null() {
            release(kept, first);
            return Err(av::Error::Other { errno: av::error::ENOMEM });
        }
        let (blue, red) = chroma.split_at(chroma.len() / 2);
        for (index, (plane, width)) in
            [luma, blue, red].into_iter().zip([0, 1, 1].map(|own| planes[own].size.width)).enumerate()
        {
            (own.data[index], own.linesize[index]) = (plane.as_ptr().cast_mut(), width as i32);
        }
        (own.format, own.width, own.height) = ((*model.as_ptr()).format, size.width as i32, size.height as i32);
        check(sys::av_frame_copy_props(own, model.as_ptr()))?;
    }
    Ok(frame)
}
