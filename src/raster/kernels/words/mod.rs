//! Kernels for bytes in fixed point, written once for vectors of any width.
//!
//! Everything here is inlined into a function that is compiled for its vector's instructions, closures too.
#![allow(unsafe_code)]

pub mod affine;
mod border;
pub mod cells;
pub mod dissolve;
pub mod scattered;
pub mod shrink;
pub mod smear;
#[cfg(test)]
mod tests;
pub mod vector;
pub mod weigh;
pub mod window;

use vector::Vector;

/// Work that can be done on vectors of any width.
pub trait Kernel {
    /// `like` is any vector of the kind to use, and a block has so many of them.
    fn run<V: Vector, const VECTORS: usize>(self, like: V);
}

/// A loop of up to eight turns, which the compiler might otherwise find too long to unroll.
macro_rules! unrolled {
    ($index:ident in $count:expr, $body:expr) => {
        $crate::raster::kernels::words::unroll(
            $count,
            #[inline(always)]
            |$index| $body,
        )
    };
}
pub(super) use unrolled;

#[inline(always)]
pub fn unroll(count: usize, mut turn: impl FnMut(usize)) {
    macro_rules! turns {
        ($($index:literal)*) => {
            $(if $index < count {
                turn($index);
            })*
        };
    }
    assert!(count <= 8);
    turns!(0 1 2 3 4 5 6 7);
}
