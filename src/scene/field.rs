//! Reads a value that differs from pixel to pixel, as a local blend or a mask does: the x of a chain.

use crate::geometry::Matrix;
use crate::raster::block::{Aligned, BLOCK, Lanes};
use crate::warp::{Chain, Map, affine_strip};

/// Blocks that are mapped at a time.
const RUN: usize = 16;

/// For the blocks from `first` on, in the strip that starts at row `top`.
pub fn fill(chain: &Chain, top: usize, first: usize, values: &mut [Lanes]) {
    let Aligned(ys) = &mut Aligned([[0.0; BLOCK]; RUN]);
    for (first, values) in (first..).step_by(RUN).zip(values.chunks_mut(RUN)) {
        let ys = &mut ys[..values.len()];
        affine_strip(&Matrix::identity(), first, top, values, ys);
        chain.apply(values.as_flattened_mut(), ys.as_flattened_mut());
    }
}
