use super::*;
use crate::geometry::Size;
use crate::raster::block::COLUMNS;
use crate::raster::{Components, Floats, Frame, PixelFormat, Words};

fn noise(seed: &mut u32) -> u32 {
    *seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
    *seed >> 8
}

fn read(backend: Backend, sampler: Sampler, frame: &Frame, xs: &[f32], ys: &[f32]) -> Vec<Bytes> {
    let mut out = vec![Bytes::default(); xs.len()];
    bytes(backend, sampler, &frame.plane(), xs, ys, &mut out);
    out
}

fn read_deep(backend: Backend, sampler: Sampler, frame: &Frame, xs: &[f32], ys: &[f32]) -> Vec<Floats> {
    let blocks = |all: &[f32]| -> Vec<Lanes> {
        all.chunks(BLOCK).map(|some| std::array::from_fn(|lane| some[lane % some.len()])).collect()
    };
    let mut out = vec![Channels::BLANK; xs.len().div_ceil(BLOCK)];
    match frame.format == Words::FORMAT {
        true => deep(backend, sampler, &frame.plane::<Words>(), &blocks(xs), &blocks(ys), &mut out),
        false => deep(backend, sampler, &frame.plane::<Floats>(), &blocks(xs), &blocks(ys), &mut out),
    }
    (0..xs.len()).map(|index| out[index / BLOCK].pixel(index % BLOCK)).collect()
}

#[test]
fn the_worked_example() {
    let mut levels = vec![0u8; 224 * 400];
    for (x, y, level) in [(221, 396, 18), (221, 397, 45), (222, 396, 52), (222, 397, 36)] {
        levels[y * 224 + x] = level;
    }
    let size = Size::new(224, 400);
    let bytes = Frame::of(size, levels.iter().map(|&level| [level, level, level, 255]).collect());
    let floats = Frame::of(size, levels.iter().map(|&level| [f32::from(level) / 255.0, 0.0, 0.0, 1.0]).collect());
    for backend in Backend::available() {
        assert_eq!(read(backend, Sampler::Nearest, &bytes, &[221.3], &[396.7]), [[45, 45, 45, 255]]);
        assert_eq!(read(backend, Sampler::Nearest, &bytes, &[221.5], &[396.5]), [[36, 36, 36, 255]]);
        assert_eq!(read(backend, Sampler::Bilinear, &bytes, &[221.3], &[396.7]), [[38, 38, 38, 255]]);
        let value = read_deep(backend, Sampler::Bilinear, &floats, &[221.3], &[396.7])[0][0] * 255.0;
        assert!((value - 38.07).abs() < 0.005, "{value}");
    }
}

#[test]
fn bicubic_reproduces_a_parabola() {
    let plane = Frame::of(Size::new(8, 1), (0..8).map(|x| [(x * x) as f32 / 64.0, 0.0, 0.0, 1.0]).collect());
    for backend in Backend::available() {
        assert!((read_deep(backend, Sampler::Bicubic, &plane, &[3.3], &[0.0])[0][0] * 64.0 - 10.89).abs() < 1e-4);
    }
}

/// Runs of positions inside the picture, across its borders, and wild.
fn positions(seed: &mut u32, length: usize) -> Vec<f32> {
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, -1e30, 3e9, -0.5, -1e-9, length as f32 - 1.0];
    let mut position = |index: usize| {
        let fraction = (noise(seed) % 100_000) as f32 / 100_000.0;
        match index / 400 {
            0 => 2.0 + fraction * (length as f32 - 5.0),
            1 => fraction * (length as f32 + 12.0) - 6.0,
            _ if fraction < 0.3 => wild[noise(seed) as usize % wild.len()],
            _ => fraction * length as f32,
        }
    };
    (0..1003).map(&mut position).collect()
}

/// Blocks through affine maps of every turn and size, as real maps give, over the picture and its borders. Now and then
/// one position strays, a little or wildly.
fn blocks(seed: &mut u32, size: Size) -> (Vec<f32>, Vec<f32>) {
    let mut fraction = || (noise(seed) % 10_000) as f32 / 10_000.0;
    let block = |index: usize| {
        let (x, y) = (fraction() * (size.width + 20) as f32 - 18.0, fraction() * (size.height + 8) as f32 - 6.0);
        let far = [-3e9, -1_049_000.0, -5000.0, 5000.0, 1_048_570.0, 3e9].get(index % 100).copied().unwrap_or(0.0);
        let [a, b, c, d] = [1.0, 0.0, 0.0, 1.0].map(|plain| plain + (index % 7) as f32 * 0.7 * (fraction() - 0.5));
        let (stray, by) =
            ((fraction() * 500.0) as usize, [1.5, -3.0, 9.0, f32::NAN, f32::NEG_INFINITY, 1e30][index % 6]);
        (0..BLOCK).map(move |lane| {
            let (across, down) = ((lane % COLUMNS) as f32, (lane / COLUMNS) as f32);
            let strays = |axis: usize| if 2 * lane + axis == stray { by } else { 0.0 };
            (far + x + a * across + b * down + strays(0), y + c * across + d * down + strays(1))
        })
    };
    (0..300).flat_map(block).unzip()
}

const SIZES: [(usize, usize); 11] =
    [(1, 1), (2, 1), (1, 5), (3, 3), (4, 4), (15, 20), (16, 16), (17, 3), (37, 23), (90, 71), (32_768, 19)];

/// Half the levels are extremes, where fixed-point sums would overflow.
fn harsh(seed: &mut u32, size: Size) -> Frame {
    let mut level = || [0, 255, noise(seed) as u8, noise(seed) as u8][noise(seed) as usize % 4];
    Frame::of(size, (0..size.area()).map(|_| [level(), level(), level(), 255]).collect())
}

/// The same picture in both forms. Its left half is transparent, and its alpha elsewhere as harsh as its colours.
fn harsh_deep(seed: &mut u32, size: Size) -> (Frame, Frame) {
    let mut level = |most: u16| [0, most, noise(seed) as u16, noise(seed) as u16][noise(seed) as usize % 4].min(most);
    let pixel = |index: usize| {
        let alpha = if index % size.width < size.width / 2 { 0 } else { level(u16::MAX) };
        [level(alpha), level(alpha), level(alpha), alpha]
    };
    let words: Vec<Words> = (0..size.area()).map(pixel).collect();
    let floats = words.iter().map(|pixel| pixel.map(|level| f32::from(level) / 65535.0)).collect();
    (Frame::of(size, words), Frame::of(size, floats))
}

fn all_positions(seed: &mut u32, size: Size) -> (Vec<f32>, Vec<f32>) {
    let (xs, ys) = blocks(seed, size);
    ([xs, positions(seed, size.width)].concat(), [ys, positions(seed, size.height)].concat())
}

#[test]
fn a_flat_colour_stays_flat_at_every_fraction() {
    let xs: Vec<f32> = (0..4097).map(|step| 20.0 + step as f32 / 4096.0).collect();
    let ys: Vec<f32> = xs.iter().map(|x| 20.0 + (x * 61.0).fract()).collect();
    for colour in [[0, 255, 128, 255], [1, 254, 127, 255]] {
        let plane = Frame::of(Size::new(50, 50), vec![colour; 2500]);
        let with_samplers = |backend| Sampler::NAMES.iter().map(move |named| (backend, named));
        for (backend, &(name, sampler)) in Backend::available().into_iter().flat_map(with_samplers) {
            assert!(
                read(backend, sampler, &plane, &xs, &ys).iter().all(|pixel| *pixel == colour),
                "{name} {backend:?}"
            );
        }
    }
}

/// So that a farm may mix them.
#[cfg(target_arch = "x86_64")]
#[test]
fn avx2_and_avx512_give_the_same_bytes() {
    let Some(&Backend::Avx512(proof)) = Backend::available().last() else { return };
    let mut seed = 2;
    for size in SIZES.map(|(width, height)| Size::new(width, height)) {
        let (plane, (xs, ys)) = (harsh(&mut seed, size), all_positions(&mut seed, size));
        let (words, floats) = harsh_deep(&mut seed, size);
        for sampler in [Sampler::Bilinear, Sampler::Bicubic, Sampler::Lanczos] {
            let [narrow, wide] = [Backend::Avx2(proof.avx2()), Backend::Avx512(proof)].map(|backend| {
                let deep =
                    [read_deep(backend, sampler, &words, &xs, &ys), read_deep(backend, sampler, &floats, &xs, &ys)];
                (read(backend, sampler, &plane, &xs, &ys), deep)
            });
            assert!(narrow == wide, "{sampler:?} {size}");
        }
    }
}

#[test]
fn every_back_end_is_within_one_level_of_the_reference() {
    let mut seed = 1;
    for size in SIZES.map(|(width, height)| Size::new(width, height)) {
        let (bytes, (xs, ys)) = (harsh(&mut seed, size), all_positions(&mut seed, size));
        let floats = bytes.pixels::<Bytes>().iter().map(|pixel| pixel.map(|level| f32::from(level) / 255.0));
        let floats = Frame::of(size, floats.collect());
        for &(name, sampler) in Sampler::NAMES {
            let expected = read(Backend::Scalar, sampler, &bytes, &xs, &ys);
            for backend in Backend::available() {
                let found = read(backend, sampler, &bytes, &xs, &ys);
                let deep = read_deep(backend, sampler, &floats, &xs, &ys);
                for (index, channel) in (0..xs.len()).flat_map(|index| (0..4).map(move |channel| (index, channel))) {
                    let (expected, at) = (expected[index][channel], (name, backend, size, xs[index], ys[index]));
                    assert!(found[index][channel].abs_diff(expected) <= 1, "{at:?}");
                    assert!((deep[index][channel] * 255.0 - f32::from(expected)).abs() < 0.6, "{at:?}");
                }
            }
        }
    }
}

#[test]
fn with_alpha_every_back_end_is_within_a_quarter_of_a_16_bit_level_of_the_reference() {
    let mut seed = 3;
    for size in SIZES.map(|(width, height)| Size::new(width, height)) {
        let ((words, floats), (xs, ys)) = (harsh_deep(&mut seed, size), all_positions(&mut seed, size));
        for &(name, sampler) in Sampler::NAMES {
            let expected = read_deep(Backend::Scalar, sampler, &floats, &xs, &ys);
            for backend in Backend::available() {
                for found in
                    [read_deep(backend, sampler, &words, &xs, &ys), read_deep(backend, sampler, &floats, &xs, &ys)]
                {
                    for (index, (found, expected)) in found.iter().zip(&expected).enumerate() {
                        let is_close = |channel: usize| (found[channel] - expected[channel]).abs() < 0.25 / 65535.0;
                        assert!((0..4).all(is_close), "{:?}", (name, backend, size, xs[index], ys[index]));
                    }
                }
            }
        }
    }
}

/// Noise in -2..2, in padded rows that run upward. One alpha in `rarity` is such noise too, and the others are 1.
fn lent(seed: &mut u32, size: Size, is_straight: bool, rarity: u32) -> Frame {
    struct Memory(Vec<Floats>);
    impl AsRef<[u8]> for Memory {
        fn as_ref(&self) -> &[u8] {
            bytemuck::cast_slice(&self.0)
        }
    }
    let stride = size.width + 3;
    let pixel = |_| {
        let [red, green, blue, alpha] = [(); 4].map(|()| (noise(seed) % 4000) as f32 / 1000.0 - 2.0);
        [red, green, blue, if rarity == 1 || noise(seed).is_multiple_of(rarity) { alpha } else { 1.0 }]
    };
    let memory = std::sync::Arc::new(Memory((0..stride * size.height).map(pixel).collect()));
    let stride = stride * size_of::<Floats>();
    let components = if is_straight { Components::Straight } else { Components::Premultiplied };
    let format = PixelFormat { components, ..Floats::FORMAT };
    Frame::borrowed(size, format, memory, stride * (size.height - 1), -(stride as isize)).to_texels()
}

#[test]
fn lent_floats_of_any_value_are_sampled_as_the_reference_does_it() {
    let mut seed = 4;
    let (small, medium, large) = (Size::new(3, 3), Size::new(37, 23), Size::new(90, 71));
    for (size, is_straight, rarity) in [(small, true, 1), (medium, true, 1), (large, false, 1), (large, true, 200)] {
        let (plane, (xs, ys)) = (lent(&mut seed, size, is_straight, rarity), all_positions(&mut seed, size));
        for &(name, sampler) in Sampler::NAMES {
            let expected = read_deep(Backend::Scalar, sampler, &plane, &xs, &ys);
            assert!(expected.iter().any(|pixel| pixel[0] > 1.2) && expected.iter().any(|pixel| pixel[0] < -1.2));
            for backend in Backend::available() {
                let found = read_deep(backend, sampler, &plane, &xs, &ys);
                for (index, (found, expected)) in found.iter().zip(&expected).enumerate() {
                    // There a kernel may take other taps of no weight, which allow another overshoot.
                    let is_on_a_pixel = [xs[index], ys[index]].iter().any(|at| (at - at.round()).abs() < 1e-4);
                    let is_close = |channel: usize| (found[channel] - expected[channel]).abs() < 1e-4;
                    assert!(is_on_a_pixel || (0..4).all(is_close), "{:?}", (name, backend, size, xs[index], ys[index]));
                }
            }
        }
    }
}
