//! Planes of bytes, eight pixels at a time.
#![allow(unsafe_code)]

use super::weigh::{catmull_rom, cubic, linear, nearest, widened};
use super::windows::Windows;
use crate::raster::Sampler;
use crate::raster::block::{BLOCK, Lanes};
use crate::raster::kernels::plane::Levels;
use bytemuck::cast;
use std::array::from_fn;
use wide::{i16x8, u8x16};

/// A block of `C` planes, if all that it reads lies inside them. Says whether it does.
pub fn sample<const C: usize>(
    sampler: Sampler,
    planes: Levels<u8>,
    positions: [&Lanes; 2],
    out: &mut [[u8; BLOCK]; C],
) -> bool {
    match sampler {
        Sampler::Bilinear => block(planes, positions, out, |t| t, linear),
        _ => block(planes, positions, out, catmull_rom, cubic),
    }
}

#[inline(always)]
fn block<W: Copy, const N: usize, const C: usize>(
    Levels { all, size }: Levels<u8>,
    positions: [&Lanes; 2],
    out: &mut [[u8; BLOCK]; C],
    weights: impl Fn(i16x8) -> W,
    interpolate: impl Fn(W, [i16x8; N]) -> i16x8,
) -> bool {
    let windows = Windows::<N>::at(positions, size);
    if !windows.are_inside || all.len() != C * size.area() {
        return false;
    }
    (0..C).for_each(|plane| windows.prefetch(all[plane * size.area()..].as_ptr(), size.width));
    for index in 0..BLOCK / 8 {
        let starts: [usize; 8] = from_fn(|lane| windows.start(8 * index + lane, size.width));
        let fractions = |axis: usize| cast(windows.fractions[axis].as_chunks::<2>().0[index]);
        let [across, down] = [0, 1].map(|axis| weights(i16x8::from_i32x8_saturate(fractions(axis))));
        for (plane, out) in out.iter_mut().enumerate() {
            let mut rows = [i16x8::ZERO; N];
            for (down, row) in rows.iter_mut().enumerate() {
                let mut taps = [i16x8::ZERO; N];
                for (pair, taps) in taps.as_chunks_mut().0.iter_mut().enumerate() {
                    let first = all.as_ptr().wrapping_add(plane * size.area() + down * size.width + 2 * pair);
                    // SAFETY: every window was found to lie inside its plane.
                    let two =
                        |lane: usize| i16::from_le_bytes(unsafe { first.add(starts[lane]).cast::<[u8; 2]>().read() });
                    let pairs = i16x8::from([two(0), two(1), two(2), two(3), two(4), two(5), two(6), two(7)]);
                    *taps = [widened(pairs, 0), widened(pairs, 1)];
                }
                *row = interpolate(across, taps);
            }
            let levels = nearest::<N>(interpolate(down, rows));
            out.as_chunks_mut().0[index] = cast::<_, [[u8; 8]; 2]>(u8x16::narrow_i16x8(levels, levels))[0];
        }
    }
    true
}

/// `fraction` has fifteen bits.
pub fn dissolve(levels: &mut [[u8; BLOCK]], others: &[[u8; BLOCK]], fraction: i16) {
    let others = others.as_flattened().as_chunks::<16>().0;
    for (levels, others) in levels.as_flattened_mut().as_chunks_mut::<16>().0.iter_mut().zip(others) {
        let ends = [cast(*levels), cast(*others)];
        let mixed = |byte: usize| nearest::<2>(linear(i16x8::splat(fraction), ends.map(|end| widened(end, byte))));
        *levels = cast::<i16x8, _>(mixed(0) | (mixed(1) << 8));
    }
}
