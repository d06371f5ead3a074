//! The kernels in fixed point, beside plain floats and another resizer.

use crate::geometry::Size;
use crate::raster::block::{self, BLOCK, CELLS, COLUMNS, Lanes, ROWS, for_each_pixel};
use crate::raster::footprint::Taps;
use crate::raster::kernels::plane;
use crate::raster::pieces::{Pass, Piece, Pieces};
use crate::raster::simd::Backend;
use crate::raster::yuv::Sample;
use crate::raster::{Frame, Sampler};
use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{PixelType, Resizer};
use proptest::prelude::*;
use std::array::from_fn;

type Block = [[u8; BLOCK]; 2];

fn backends() -> impl Iterator<Item = Backend> {
    Backend::available().into_iter().filter(|backend| backend.has_words())
}

fn samplers() -> impl Strategy<Value = Sampler> {
    prop::sample::select(vec![Sampler::Bilinear, Sampler::Bicubic])
}

fn noise(size: Size, seed: u32) -> Frame {
    let level =
        |index: u32| ((index ^ seed).wrapping_mul(0x9e37_79b1).rotate_left(9).wrapping_mul(0x85eb_ca6b) >> 24) as u8;
    Frame::new(size, u8::format(2), (0..2 * size.area() as u32).map(level).collect())
}

/// Both planes at some positions, finer than to a level.
fn exact(sampler: Sampler, planes: &Frame, position: impl Fn(usize, usize) -> f32) -> [Lanes; 2] {
    let words = planes.pixels::<u8>().iter().map(|level| u16::from(*level) * 257).collect();
    let ([xs, ys], mut out) = ([0, 1].map(|axis| [from_fn(|lane| position(axis, lane))]), [[[0u16; BLOCK]; 2]]);
    plane::in_floats(sampler, &Frame::new::<u16>(planes.size, u16::format(2), words), &xs, &ys, &mut out);
    out[0].map(|plane| plane.map(|level| f32::from(level) / 257.0))
}

/// Positions that go on evenly from `corner`.
fn centers(corner: [f32; 2], steps: [f32; 4]) -> [Lanes; 2] {
    let along =
        |axis: usize, lane: usize| steps[axis] * (lane % COLUMNS) as f32 + steps[2 + axis] * (lane / COLUMNS) as f32;
    [0, 1].map(|axis| from_fn(|lane| corner[axis] + along(axis, lane)))
}

fn is_weighted_sum(found: &Block, sampler: Sampler, planes: &Frame, &Taps { centers, step, weights }: &Taps) -> bool {
    let center = exact(sampler, planes, |axis, lane| centers[axis][lane]);
    let mut expected = center;
    for (distance, weights) in
        (1..).zip(weights).flat_map(|(distance, weights)| [(distance, weights), (-distance, weights)])
    {
        let tap =
            exact(Sampler::Bilinear, planes, |axis, lane| centers[axis][lane] + step[axis][lane] * distance as f32);
        for (plane, lane) in (0..2 * BLOCK).map(|index| (index / BLOCK, index % BLOCK)) {
            expected[plane][lane] += (tap[plane][lane] - center[plane][lane]) * weights[lane];
        }
    }
    found.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| is_near(*a, *b))
}

fn is_near(found: u8, expected: f32) -> bool {
    (f32::from(found) - expected).abs() < 1.5
}

proptest! {
    #[test]
    fn each_piece_draws_its_own_pixels_or_leaves_them_out(
        (sampler, seed) in (samplers(), any::<u32>()),
        borders in prop::array::uniform4(0..=200u32),
        corners in prop::array::uniform2([-5.0..60f32, -5.0..70f32]),
        steps in prop::array::uniform2(prop::array::uniform4(-1.0..1f32)),
        reach in prop::sample::select(vec![0.0, 0.1, 0.3, 0.8, 3.0, f32::NAN]),
        blend in prop::sample::select(vec![1.0, 0.3]),
    ) {
        let (planes, width) = (noise(Size::new(230, 70), seed), 200);
        let piece = |side: usize| {
            let [a, b, c, d] = steps[side].map(|step| step * reach);
            let [starts, ends] = if side == 0 { [[0; ROWS], borders] } else { [borders, [width as u32; ROWS]] };
            let columns = *starts.iter().min().unwrap() as usize..*ends.iter().max().unwrap() as usize;
            Piece { starts, ends, columns, corner: corners[side], steps: [[1.0 + a, b], [c, 1.0 + d]] }
        };
        let (pieces, mut results) = ([piece(0), piece(1)], Vec::new());
        let passes = [Pass { pieces: Pieces::AsTheyAre(&pieces), level: &planes, sampler, blend }];
        for backend in backends() {
            let (mut out, mut left_out) = (vec![[[200; BLOCK]; 2]; block::count(width)], vec![false; block::count(width)]);
            plane::bytes_in_pieces(backend, &passes, &mut out, &mut left_out);
            let drawn: Vec<(usize, Block)> = out.into_iter().enumerate().filter(|(block, _)| !left_out[*block]).collect();
            for (block, found) in &drawn {
                let place = |lane: usize| (block * COLUMNS + lane % COLUMNS, lane / COLUMNS);
                let expected = exact(sampler, &planes, |axis, lane| {
                    let (x, y) = place(lane);
                    let piece = &pieces[usize::from(x >= borders[y] as usize)];
                    piece.at(x)[axis] + piece.steps[1][axis] * y as f32
                });
                let expected = expected.map(|plane| plane.map(|level| 200.0 + (level - 200.0) * blend));
                let mut lanes = (0..BLOCK).filter(|lane| place(*lane).0 < width);
                prop_assert!(lanes.all(|lane| (0..2).all(|plane| is_near(found[plane][lane], expected[plane][lane]))));
            }
            results.push(drawn.into_iter().filter(|(block, _)| (block + 1) * COLUMNS <= width).collect::<Vec<_>>());
        }
        prop_assert!(results.windows(2).all(|pair| pair[0] == pair[1]));
    }

    #[test]
    fn a_row_of_taps_is_their_weighted_sum(
        (sampler, seed) in (samplers(), any::<u32>()),
        corner in [-5.0..120f32, -5.0..110f32],
        steps in prop::array::uniform4(-2.5..2.5f32),
        (angle, pairs) in (0.0..7f32, 1..14usize),
        swerve in prop::sample::select(vec![0.0, 0.002, 0.3]),
    ) {
        let (planes, centers) = (noise(Size::new(130, 120), seed), centers(corner, steps));
        // As finely as the kernel takes them.
        let step = [f32::cos, f32::sin].map(|part| from_fn(|lane| (part(angle + swerve * lane as f32) * 1024.0).round() / 1024.0));
        let weights: Vec<Lanes> = (0..pairs).map(|pair| from_fn(|lane| ((lane + pair) % 5) as f32 / (10 * pairs) as f32)).collect();
        let (taps, mut results) = (Taps { centers: centers.each_ref(), step: &step, weights: &weights }, Vec::new());
        for backend in backends() {
            let mut found: Block = [[0; BLOCK]; 2];
            plane::bytes_smeared(backend, sampler, &planes, &taps, &mut found);
            prop_assert!(is_weighted_sum(&found, sampler, &planes, &taps));
            results.push(found);
        }
        prop_assert!(results.windows(2).all(|pair| pair[0] == pair[1]));
    }

    #[test]
    fn so_is_a_row_for_each_cell_unless_it_is_declined(
        (sampler, seed) in (samplers(), any::<u32>()),
        corner in [-5.0..250f32, -5.0..250f32],
        steps in prop::array::uniform4(-1.0..1f32),
        reach in prop::sample::select(vec![0.3, 1.0, 2.0, 3.0, 4.0, f32::NAN]),
        step in prop::array::uniform2(prop::array::uniform4(-2.02..2.02f32)),
        pairs in 1..10usize,
    ) {
        let (planes, centers) = (noise(Size::new(250, 250), seed), centers(corner, steps.map(|step| step * reach)));
        let weights: Vec<[f32; CELLS]> = (0..pairs).map(|pair| from_fn(|cell| ((cell + pair) % 5) as f32 / (8 * pairs) as f32)).collect();
        let (all_steps, all_weights) = (step.each_ref().map(for_each_pixel), Vec::from_iter(weights.iter().map(for_each_pixel)));
        let (centers, mut results) = (centers.each_ref(), Vec::new());
        let is_inside = centers.iter().all(|axis| axis.iter().all(|position| (20.0..215.0).contains(position)));
        let is_easy = is_inside && reach <= 2.0 && pairs <= 8 && step.as_flattened().iter().all(|step| step.abs() <= 2.0);
        for backend in backends() {
            let mut found: Block = [[0; BLOCK]; 2];
            let is_done = plane::bytes_smeared_by_cells(backend, sampler, &planes, &Taps { centers, step: &step, weights: &weights }, &mut found);
            prop_assert!(is_done || !is_easy);
            let of_pixels = Taps { centers, step: &all_steps, weights: &all_weights };
            prop_assert!(!is_done || is_weighted_sum(&found, sampler, &planes, &of_pixels));
            results.push((is_done, found));
        }
        prop_assert!(results.windows(2).all(|pair| pair[0] == pair[1]));
    }

    #[test]
    fn planes_shrink_as_with_another_lanczos(from in (64..150usize, 1..30usize), scales in [0.5..=1f64, 0.5..=1f64], seed: u32) {
        let side = |length: usize, scale: f64| (length as f64 * scale).ceil() as usize;
        let (from, size) = (Size::new(from.0, from.1), Size::new(side(from.0, scales[0]), side(from.1, scales[1])));
        // Clear of black and white, since what overshoots is clipped after the first pass, whichever that is.
        let levels: Vec<u8> = noise(from, seed).pixels::<u8>().iter().map(|level| 64 + level / 2).collect();
        let resized = |plane: &[u8]| {
            let mut out = Image::new(size.width as u32, size.height as u32, PixelType::U8);
            Resizer::new().resize(&ImageRef::new(from.width as u32, from.height as u32, plane, PixelType::U8).unwrap(), &mut out, None).unwrap();
            out.into_vec()
        };
        let expected: Vec<u8> = levels.chunks(from.area()).flat_map(resized).collect();
        for backend in backends() {
            let found = plane::shrunk_bytes(backend, &Frame::new(from, u8::format(2), levels.clone()), size).unwrap();
            prop_assert!(found.pixels::<u8>().iter().zip(&expected).all(|(a, b)| a.abs_diff(*b) <= 2));
        }
    }

    #[test]
    fn a_dissolve_is_rounded_to_the_nearest_level(seed: u32, fraction in 0..=i16::MAX) {
        let [from, to]: Block = bytemuck::pod_read_unaligned(noise(Size::new(BLOCK, 1), seed).pixels());
        // The portable one rounds twice.
        for (backend, slack) in backends().map(|backend| (backend, 0.5)).chain([(Backend::Portable, 0.55)]) {
            let mut found = [from];
            prop_assert!(plane::dissolve_bytes(backend, &mut found, &[to], fraction));
            let expected = |lane: usize| f64::from(from[lane]) + (f64::from(to[lane]) - f64::from(from[lane])) * f64::from(fraction) / 32768.0;
            prop_assert!((0..BLOCK).all(|lane| (f64::from(found[0][lane]) - expected(lane)).abs() <= slack));
        }
    }
}

#[test]
fn a_piece_that_reads_over_every_edge_is_not_left_out() {
    let (starts, ends, steps) = ([0; ROWS], [160; ROWS], [[1.1, 0.2], [-0.2, 1.1]]);
    let piece = Piece { starts, ends, columns: 0..160, corner: [-5.0, -5.0], steps };
    let passes = [Pass {
        pieces: Pieces::Moved(piece),
        level: &noise(Size::new(150, 20), 1),
        sampler: Sampler::Bicubic,
        blend: 1.0,
    }];
    for backend in backends() {
        let (mut out, mut left_out) = ([[[0; BLOCK]; 2]; 10], [false; 10]);
        plane::bytes_in_pieces(backend, &passes, &mut out, &mut left_out);
        assert_eq!(left_out, [false; 10]);
    }
}
