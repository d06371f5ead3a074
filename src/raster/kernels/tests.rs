use super::*;
use crate::geometry::Size;

fn noise(seed: &mut u32) -> u32 {
    *seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
    *seed >> 8
}

fn read<T: Sample>(backend: Backend, sampler: Sampler, plane: &Plane<T>, xs: &[f32], ys: &[f32]) -> Vec<T> {
    let mut out = vec![T::default(); xs.len()];
    T::sample(backend, sampler, plane, xs, ys, &mut out);
    out
}

#[test]
fn the_worked_example() {
    let mut levels = vec![0u8; 224 * 400];
    for (x, y, level) in [(221, 396, 18), (221, 397, 45), (222, 396, 52), (222, 397, 36)] {
        levels[y * 224 + x] = level;
    }
    let size = Size::new(224, 400);
    let bytes = Plane::new(size, levels.iter().map(|&level| [level, level, level, 255]).collect());
    let floats = Plane::new(size, levels.iter().map(|&level| [f32::from(level) / 255.0, 0.0, 0.0, 1.0]).collect());
    for backend in Backend::available() {
        assert_eq!(read(backend, Sampler::Nearest, &bytes, &[221.3], &[396.7]), [[45, 45, 45, 255]]);
        assert_eq!(read(backend, Sampler::Bilinear, &bytes, &[221.3], &[396.7]), [[38, 38, 38, 255]]);
        let value = read(backend, Sampler::Bilinear, &floats, &[221.3], &[396.7])[0][0] * 255.0;
        assert!((value - 38.07).abs() < 0.005, "{value}");
    }
}

#[test]
fn bicubic_reproduces_a_parabola() {
    let plane = Plane::new(Size::new(8, 1), (0..8).map(|x| [(x * x) as f32 / 64.0, 0.0, 0.0, 1.0]).collect());
    for backend in Backend::available() {
        assert!((read(backend, Sampler::Bicubic, &plane, &[3.3], &[0.0])[0][0] * 64.0 - 10.89).abs() < 1e-4);
    }
}

/// Runs of positions inside the picture, across its borders, and wild.
fn positions(seed: &mut u32, length: usize) -> Vec<f32> {
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, -1e30, 3e9, -0.5, -1e-9, length as f32 - 1.0];
    let mut position = |index: usize| {
        let share = (noise(seed) % 100_000) as f32 / 100_000.0;
        match index / 400 {
            0 => 2.0 + share * (length as f32 - 5.0),
            1 => share * (length as f32 + 12.0) - 6.0,
            _ if share < 0.3 => wild[noise(seed) as usize % wild.len()],
            _ => share * length as f32,
        }
    };
    (0..1003).map(&mut position).collect()
}

/// Runs along lines of every slope and spacing, as real maps give, now and then with one stray position.
fn lines(seed: &mut u32, size: Size) -> (Vec<f32>, Vec<f32>) {
    let mut share = || (noise(seed) % 10_000) as f32 / 10_000.0;
    let line = |_| {
        let (x, y) = (share() * size.width as f32, share() * size.height as f32);
        let (dx, dy, stray) = (5.0 * share() - 2.5, 0.7 * share() - 0.35, (share() * 100.0) as usize);
        (0..16).map(move |step| (x + dx * step as f32, y + dy * step as f32 + if step == stray { 1.5 } else { 0.0 }))
    };
    (0..300).flat_map(line).unzip()
}

#[test]
fn every_back_end_is_within_one_level_of_the_reference() {
    let mut seed = 1;
    for (width, height) in [(1, 1), (2, 1), (1, 5), (3, 3), (4, 4), (37, 23), (90, 41), (32_768, 7)] {
        // Half the levels are extremes, where fixed-point sums would overflow.
        let mut level = || [0, 255, noise(&mut seed) as u8, noise(&mut seed) as u8][noise(&mut seed) as usize % 4];
        let pixels: Vec<Bytes> = (0..width * height).map(|_| [level(), level(), level(), 255]).collect();
        let size = Size::new(width, height);
        let floats = Plane::new(size, pixels.iter().map(|pixel| pixel.map(|level| f32::from(level) / 255.0)).collect());
        let bytes = Plane::new(size, pixels);
        let (xs, ys) = lines(&mut seed, size);
        let (xs, ys) = ([xs, positions(&mut seed, width)].concat(), [ys, positions(&mut seed, height)].concat());
        for &(name, sampler) in Sampler::NAMES {
            let expected = read(Backend::Scalar, sampler, &bytes, &xs, &ys);
            for backend in Backend::available() {
                let found = read(backend, sampler, &bytes, &xs, &ys);
                let deep = read(backend, sampler, &floats, &xs, &ys);
                for (index, channel) in (0..xs.len()).flat_map(|index| (0..4).map(move |channel| (index, channel))) {
                    let (expected, at) = (expected[index][channel], (name, backend, size, xs[index], ys[index]));
                    assert!(found[index][channel].abs_diff(expected) <= 1, "{at:?}");
                    assert!((deep[index][channel] * 255.0 - f32::from(expected)).abs() < 0.6, "{at:?}");
                }
            }
        }
    }
}
