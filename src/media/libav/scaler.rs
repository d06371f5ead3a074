//! swscale, told all that it would otherwise assume: BT.601, and chroma in the middle of its pixels.
#![allow(unsafe_code)]

use super::av::{self, ffi as sys};
use super::ffi::check;
use crate::geometry::Size;
use crate::raster::yuv::Siting;
use av::chroma::Location;
use av::format::Pixel;
use std::ffi::{CStr, c_int};
use std::ptr::{NonNull, null_mut};

/// With ffmpeg's names for them.
pub const SITINGS: [(Location, &str, Siting); 6] = [
    (Location::Left, "left", Siting::LEFT),
    (Location::Center, "center", Siting::CENTRE),
    (Location::TopLeft, "topleft", Siting([0, 0])),
    (Location::Top, "top", Siting([1, 0])),
    (Location::BottomLeft, "bottomleft", Siting([0, 2])),
    (Location::Bottom, "bottom", Siting([1, 2])),
];

/// Untagged video has its chroma on the left, as players take it.
pub fn siting_of(location: Location) -> Siting {
    SITINGS.iter().find(|(own, ..)| *own == location).unwrap_or(&SITINGS[0]).2
}

/// One end of a conversion.
#[derive(Clone, Copy, PartialEq)]
pub struct Encoded {
    pub size: Size,
    pub format: Pixel,
    pub matrix: av::color::Space,
    pub full_range: bool,
    pub siting: Location,
}

impl Encoded {
    pub fn rgba(size: Size, deep: bool) -> Self {
        let native = if cfg!(target_endian = "big") { Pixel::RGBA64BE } else { Pixel::RGBA64LE };
        let format = if deep { native } else { Pixel::RGBA };
        Self { size, format, matrix: av::color::Space::RGB, full_range: true, siting: Location::Unspecified }
    }

    fn describes(&self, frame: &av::frame::Video) -> bool {
        let size = Size::new(frame.width() as usize, frame.height() as usize);
        frame.format() == self.format && size == self.size && frame.planes() > 0
    }

    /// ffmpeg gives an empty frame when it is too large.
    pub fn frame(&self) -> Result<av::frame::Video, av::Error> {
        let frame = av::frame::Video::new(self.format, self.size.width as u32, self.size.height as u32);
        // SAFETY: reads a field of a live frame.
        if unsafe { frame.is_empty() } { Err(av::Error::Other { errno: av::error::ENOMEM }) } else { Ok(frame) }
    }

    pub fn chroma_siting(&self) -> [u8; 2] {
        siting_of(self.siting).0
    }

    /// The same in 256ths of a pixel, along each axis on which chroma is subsampled.
    fn chroma_offsets(&self) -> [Option<i64>; 2] {
        let shifts = self.format.descriptor().map_or([0; 2], |format| [format.log2_chroma_w(), format.log2_chroma_h()]);
        let place = self.chroma_siting();
        [0, 1].map(|axis| (shifts[axis] > 0).then(|| 128 * i64::from(place[axis]) * ((1 << shifts[axis]) - 1)))
    }

    /// Values for swscale's options, whose names are given in this order: width, height, format, chroma's offsets.
    fn options(&self, names: [&'static CStr; 5]) -> impl Iterator<Item = (&'static CStr, i64)> {
        let [across, down] = self.chroma_offsets();
        let format = sys::AVPixelFormat::from(self.format) as i64;
        let values = [Some(self.size.width as i64), Some(self.size.height as i64), Some(format), across, down];
        names.into_iter().zip(values).filter_map(|(name, value)| Some((name, value?)))
    }
}

pub struct Scaler {
    context: NonNull<sys::SwsContext>,
    pub from: Encoded,
    pub to: Encoded,
}

// SAFETY: the context is owned and has no tie to the thread that made it.
unsafe impl Send for Scaler {}

impl Scaler {
    pub fn new(from: Encoded, to: Encoded) -> Result<Self, av::Error> {
        // SAFETY: takes nothing, and null is refused.
        let context = NonNull::new(unsafe { sys::sws_alloc_context() });
        let scaler = Self { context: context.ok_or(av::Error::Other { errno: av::error::ENOMEM })?, from, to };
        let context = scaler.context.as_ptr();
        let source = from.options([c"srcw", c"srch", c"src_format", c"src_h_chr_pos", c"src_v_chr_pos"]);
        let target = to.options([c"dstw", c"dsth", c"dst_format", c"dst_h_chr_pos", c"dst_v_chr_pos"]);
        let flags = c"bicubic+accurate_rnd+full_chroma_int+full_chroma_inp";
        // SAFETY: the context is an object with options. The tables are static, and any number gives one. The last call
        // fails harmlessly between RGB formats.
        unsafe {
            for (name, value) in source.chain(target) {
                check(sys::av_opt_set_int(context.cast(), name.as_ptr(), value, 0))?;
            }
            check(sys::av_opt_set(context.cast(), c"sws_flags".as_ptr(), flags.as_ptr(), 0))?;
            check(sys::sws_init_context(context, null_mut(), null_mut()))?;
            let tables = [from, to].map(|end| sys::sws_getCoefficients(sys::AVColorSpace::from(end.matrix) as c_int));
            let ranges = [from, to].map(|end| c_int::from(end.full_range));
            let one = 1 << 16;
            sys::sws_setColorspaceDetails(context, tables[0], ranges[0], tables[1], ranges[1], 0, one, one);
        }
        Ok(scaler)
    }

    pub fn run(&mut self, input: &av::frame::Video, output: &mut av::frame::Video) -> Result<(), av::Error> {
        if !self.from.describes(input) || !self.to.describes(output) {
            return Err(av::Error::InputChanged);
        }
        // SAFETY: both frames are live, with the sizes and formats that the context was made for.
        check(unsafe {
            let (input, output) = (&*input.as_ptr(), &*output.as_mut_ptr());
            let (planes, strides) = (input.data.as_ptr().cast(), input.linesize.as_ptr());
            let context = self.context.as_ptr();
            sys::sws_scale(context, planes, strides, 0, input.height, output.data.as_ptr(), output.linesize.as_ptr())
        })
    }
}

impl Drop for Scaler {
    fn drop(&mut self) {
        // SAFETY: the context is owned.
        unsafe { sys::sws_freeContext(self.context.as_ptr()) };
    }
}
