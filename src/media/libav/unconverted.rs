//! A decoded frame of planar YUV, from which either RGB or an encoder's planes are made when they are wanted.

use super::decoder::Decoded;
use super::ffi::PlanarLayout;
use super::frames::planar_rgba;
use super::planar::luma_weights;
use super::scaler::Encoded;
use super::turn::Turn;
use crate::geometry::{Matrix, Point, Size, translation};
use crate::media::decoded::to_frame;
use crate::media::facts::Quality;
use crate::raster::simd::vectorised;
use crate::raster::yuv::{BLACK, CHROMA_RANGE, LUMA_RANGE, NEUTRAL, PlanarPicture, Sample, Yuv, YuvFrame};
use crate::raster::{Depth, Frame};
use image::metadata::Orientation;
use std::ops::Range;
use std::sync::Arc;

pub struct Unconverted {
    pub(super) decoded: Arc<Decoded>,
    pub(super) encoded: Encoded,
    pub(super) layout: PlanarLayout,
    pub(super) orientation: Orientation,
    pub(super) is_mirrored: bool,
    pub(super) quality: Quality,
}

struct Luma(Arc<Decoded>);

impl AsRef<[u8]> for Luma {
    fn as_ref(&self) -> &[u8] {
        self.0.frame.data(0)
    }
}

impl Unconverted {
    fn size_of(&self, plane: usize) -> Size {
        Size::new(self.decoded.frame.plane_width(plane) as usize, self.decoded.frame.plane_height(plane) as usize)
    }

    /// The gain and the offset that bring a plane's levels to limited range.
    fn levelling<T: Sample>(&self, plane: usize) -> [f32; 2] {
        let (step, most) = (f64::from(1 << (self.layout.depth - 8)), f64::from((1 << self.layout.depth) - 1));
        let (gain, offset) = match (self.encoded.full_range, plane) {
            (false, _) => (step.recip(), 0.0),
            (true, 0) => (LUMA_RANGE / most, BLACK),
            (true, _) => (CHROMA_RANGE / most, NEUTRAL - NEUTRAL * step * CHROMA_RANGE / most),
        };
        [gain, offset].map(|number| (number * T::STEP) as f32)
    }

    /// Luma, or both of chroma.
    fn planes<T: Sample>(&self, planes: Range<usize>) -> Frame {
        let plane = planes.start;
        let (frame, size, [gain, offset]) = (&self.decoded.frame, self.size_of(plane), self.levelling::<T>(plane));
        let (is_as_wanted, turn) =
            (self.layout.depth == 8 && [gain, offset] == [1.0, 0.0], Turn::of(self.orientation, self.is_mirrored));
        // Chroma is copied even so, because its two planes must lie together.
        if plane == 0 && is_as_wanted && turn.is_none() && frame.stride(0) == size.width {
            return Frame::borrowed(size, T::format(1), Arc::new(Luma(self.decoded.clone())), 0, size.width as isize);
        }
        let (mut levels, mut line) = (Vec::with_capacity(planes.len() * size.area()), vec![T::default(); size.width]);
        let rows = planes.flat_map(|plane| frame.data(plane).chunks(frame.stride(plane)).take(size.height));
        vectorised!(for row in rows {
            if is_as_wanted {
                levels.extend_from_slice(bytemuck::cast_slice(&row[..size.width]));
                continue;
            }
            if self.layout.depth == 8 {
                for (out, level) in line.iter_mut().zip(row) {
                    *out = T::nearest(f32::from(*level) * gain + offset);
                }
            } else {
                for (out, level) in line.iter_mut().zip(row.as_chunks().0) {
                    *out = T::nearest(f32::from(u16::from_le_bytes(*level)) * gain + offset);
                }
            }
            levels.extend_from_slice(&line);
        });
        turn.planes(levels, size)
    }

    /// Of the upright planes.
    fn to_chroma(&self, [luma, chroma]: [Size; 2]) -> Matrix {
        let turn = Turn::of(self.orientation, self.is_mirrored);
        let halved = Point::from(turn.axes([self.layout.half_width, self.layout.half_height]).map(f64::from));
        let (steps, places) = (halved.add_scalar(1.0), turn.axes(self.encoded.chroma_siting()).map(f64::from));
        let first = |axis: usize| {
            let own = halved[axis] * places[axis] / 2.0;
            let last = own + steps[axis] * (chroma.extent()[axis] - 1.0);
            if turn.reverses[axis] { luma.extent()[axis] - 1.0 - last } else { own }
        };
        Matrix::new_nonuniform_scaling(&steps.map(f64::recip)) * translation(-Point::new(first(0), first(1)))
    }
}

impl YuvFrame for Unconverted {
    fn to_rgb(&self) -> Frame {
        let is_deep = self.quality.depth != Depth::Byte && self.layout.depth > 8;
        let mut image =
            planar_rgba(&self.decoded.frame, &self.encoded, is_deep).expect("its layout and matrix are known");
        image.apply_orientation(self.orientation);
        if self.is_mirrored {
            image.apply_orientation(Orientation::FlipHorizontal);
        }
        to_frame(image, self.quality.depth).in_space(self.quality.color_space)
    }

    fn to_planes(&self, yuv: Yuv) -> Option<PlanarPicture> {
        (luma_weights(self.encoded.matrix)? == yuv.gamut.luma_weights()).then(|| {
            let plane = if yuv.depth == Depth::Byte { Self::planes::<u8> } else { Self::planes::<u16> };
            let planes = [0..1, 1..3].map(|own| plane(self, own));
            PlanarPicture {
                to_chroma: self.to_chroma([planes[0].size, planes[1].size]),
                planes: planes.map(Into::into),
            }
        })
    }
}
