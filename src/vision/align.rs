//! A rough first alignment, by trying turns, sizes and shifts on thumbnails.

use super::dense::Features;
use crate::geometry::{Matrix, Point, translation};

/// How well the features agree when `forward` takes the first picture onto the second: -1 to 1.
fn score(a: &Features, b: &Features, forward: &Matrix) -> f32 {
    let (m, mut sums, mut inside) = (forward.cast::<f32>(), [0.0; 3], 0);
    let (right, bottom) = ((b.size.width - 1) as f32, (b.size.height - 1) as f32);
    for (x, y) in (0..a.size.height).step_by(2).flat_map(|y| (0..a.size.width).step_by(2).map(move |x| (x, y))) {
        let (u, v) = (m.m11 * x as f32 + m.m12 * y as f32 + m.m13, m.m21 * x as f32 + m.m22 * y as f32 + m.m23);
        if (0.0..=right).contains(&u) && (0.0..=bottom).contains(&v) {
            let (first, second) = (a.cells[y * a.size.width + x], b.at(u, v));
            sums = [
                sums[0] + (first * second).reduce_add(),
                sums[1] + (first * first).reduce_add(),
                sums[2] + (second * second).reduce_add(),
            ];
            inside += 4;
        }
    }
    // A small overlap can agree by chance.
    sums[0] / (sums[1] * sums[2] + 1e-6).sqrt() * (inside as f32 / a.size.area() as f32).min(1.0).powf(0.3)
}

/// The similarity from the first picture to the second, if one is clearly better than none.
pub fn rough(a: &Features, b: &Features) -> Option<Matrix> {
    let (center, reach) = (a.size.center(), a.size.extent() * 0.3);
    let matrix = |[angle, zoom, x, y]: [f64; 4]| {
        translation(center + Point::new(x, y))
            * Matrix::new_rotation(angle)
            * Matrix::new_scaling(zoom.exp())
            * translation(-center)
    };
    let rated = |guess: [f64; 4]| (score(a, b, &matrix(guess)), guess);
    let best = |guesses: &mut dyn Iterator<Item = [f64; 4]>| guesses.map(rated).max_by(|a, b| a.0.total_cmp(&b.0));
    let unmoved = rated([0.0; 4]).0;
    if unmoved > 0.8 {
        return None;
    }
    let steps = |count: i32, size: f64| (-count..=count).map(move |step| f64::from(step) * size);
    let shifts = || {
        steps((reach.x / 2.0) as i32, 2.0).flat_map(move |x| steps((reach.y / 2.0) as i32, 2.0).map(move |y| (x, y)))
    };
    let pair_sets = steps(3, 0.2).flat_map(|angle| steps(2, 0.18).map(move |zoom| (angle, zoom)));
    let mut found = best(&mut pair_sets.flat_map(|(angle, zoom)| shifts().map(move |(x, y)| [angle, zoom, x, y])))?;
    for size in [1.0, 0.5, 0.25] {
        let (around, sizes) = (found.1, [0.1, 0.09, 1.0, 1.0]);
        let near = |code: i32| {
            [0, 1, 2, 3].map(|i| around[i] + f64::from(code / 3i32.pow(i as u32) % 3 - 1) * sizes[i] * size)
        };
        found = best(&mut (0..81).map(near))?;
    }
    (found.0 > 0.5 && found.0 > unmoved + 0.15).then(|| matrix(found.1))
}
