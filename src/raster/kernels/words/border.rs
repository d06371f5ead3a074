//! Copies of windows that reach over a plane's edge, with the edge repeated. A kernel reads those as it does any other.

use super::vector::Vector;
use super::window::{WINDOW, can_read};
use crate::geometry::Size;
use crate::raster::block::Aligned;
use crate::raster::kernels::plane::Levels;
use crate::raster::plane::inside;

/// A window's corner, which may lie outside the plane, as one number.
#[inline(always)]
pub fn packed(x: i32, y: i32) -> u32 {
    (x & 0xffff | y << 16) as u32
}

/// Room for so many windows side by side, with `ROWS` in each of `C` planes.
pub struct Copies<const C: usize, const ROWS: usize, const WINDOWS: usize>(
    Aligned<[[[[u8; WINDOW]; WINDOWS]; ROWS]; C]>,
);

impl<const C: usize, const ROWS: usize, const WINDOWS: usize> Copies<C, ROWS, WINDOWS> {
    pub const EMPTY: Self = Self(Aligned([[[[0; WINDOW]; WINDOWS]; ROWS]; C]));

    /// Copies the first `rows` of each window. Its `packed` corner becomes its index in the planes that are returned.
    #[inline(always)]
    pub fn of<V: Vector>(&mut self, like: V, planes: Levels<u8>, corners: &mut [u32], rows: usize) -> Levels<'_, u8> {
        /// Any run of these moves a window's bytes sideways, and repeats its first or its last.
        static SLIDES: [u8; 3 * WINDOW] = {
            let (mut slides, mut byte) = ([0; 3 * WINDOW], WINDOW);
            while byte < 3 * WINDOW {
                slides[byte] = if byte < 2 * WINDOW { byte - WINDOW } else { WINDOW - 1 } as u8;
                byte += 1;
            }
            slides
        };
        let Levels { all, size: size @ Size { width, height } } = planes;
        assert!(can_read::<C>(planes));
        for (vector, corners) in corners.chunks_exact_mut(V::GROUPS).enumerate() {
            let (x, y) = (|group: usize| i32::from(corners[group] as i16), |group: usize| corners[group] as i32 >> 16);
            let left = |group: usize| inside(x(group), width - WINDOW + 1);
            let slide = |group: usize| inside(x(group) - left(group) as i32 + WINDOW as i32, 2 * WINDOW + 1);
            // SAFETY: a slide starts at least a window before the end.
            let order = unsafe {
                like.groups(
                    #[inline(always)]
                    |group| SLIDES.as_ptr().add(slide(group)),
                )
            };
            for row in 0..rows.min(ROWS) {
                let start = |group: usize| inside(y(group) + row as i32, height) * width + left(group);
                for (plane, copies) in self.0.0.iter_mut().enumerate() {
                    // SAFETY: each start was held to a row of the plane, and to a window before its end.
                    let levels = unsafe {
                        like.groups(
                            #[inline(always)]
                            |group| all.as_ptr().add(plane * size.area() + start(group)),
                        )
                    };
                    levels.pick(order).store(copies[row][vector * V::GROUPS..].as_flattened_mut());
                }
            }
        }
        for (window, corner) in (0..).zip(corners) {
            *corner = window * WINDOW as u32;
        }
        Levels {
            all: bytemuck::cast_slice(self.0.0.as_flattened().as_flattened()),
            size: Size::new(WINDOWS * WINDOW, ROWS),
        }
    }
}
