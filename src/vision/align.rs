//! A rough first alignment, by exhaustive search for a similarity transform between thumbnails.

use super::dense::Features;
use crate::geometry::{Matrix, Point, inverse, translation};

/// How well the features agree when `forward` takes the first picture onto the second: -1 to 1.
fn score(a: &Features, b: &Features, forward: &Matrix) -> f32 {
    let (m, mut sums, mut inside) = (forward.cast::<f32>(), [0.0; 3], 0);
    let (right, bottom) = ((b.size.width - 1) as f32, (b.size.height - 1) as f32);
    for (x, y) in (0..a.size.height).step_by(2).flat_map(|y| (0..a.size.width).step_by(2).map(move |x| (x, y))) {
        let (u, v) = (m.m11 * x as f32 + m.m12 * y as f32 + m.m13, m.m21 * x as f32 + m.m22 * y as f32 + m.m23);
        if (0.0..=right).contains(&u) && (0.0..=bottom).contains(&v) {
            let (first, second) = (a.cells[y * a.size.width + x], b.at(u, v));
            let products = [first * second, first * first, second * second];
            sums = [0, 1, 2].map(|i| sums[i] + products[i].reduce_add());
            inside += 4;
        }
    }
    // A small overlap can agree by chance.
    sums[0] / (sums[1] * sums[2] + 1e-6).sqrt() * (inside as f32 / a.size.area() as f32).min(1.0).powf(0.3)
}

/// Every guess up to `reach` steps from `middle`.
pub fn guesses_around(middle: [f64; 4], steps: [f64; 4], reach: [i32; 4]) -> Vec<[f64; 4]> {
    (0..4).fold(vec![middle], |guesses, axis| {
        let moved = |mut guess: [f64; 4], count: i32| {
            guess[axis] += f64::from(count) * steps[axis];
            guess
        };
        guesses.iter().flat_map(|guess| (-reach[axis]..=reach[axis]).map(|count| moved(*guess, count))).collect()
    })
}

/// The similarity from the first picture to the second, if one is clearly better than none.
pub fn rough(a: &Features, b: &Features) -> Option<Matrix> {
    let (center, reach) = (a.size.center(), a.size.extent() * 0.3);
    let matrix = |[angle, zoom, x, y]: [f64; 4]| {
        let (turn, scale) = (Matrix::new_rotation(angle), Matrix::new_scaling(zoom.exp()));
        translation(center + Point::new(x, y)) * turn * scale * translation(-center)
    };
    let rated = |guess: [f64; 4]| (score(a, b, &matrix(guess)), guess);
    let best = |guesses: Vec<[f64; 4]>| guesses.into_iter().map(rated).max_by(|a, b| a.0.total_cmp(&b.0));
    let unmoved = rated([0.0; 4]).0;
    if unmoved > 0.8 {
        return None;
    }
    let counts = [3, 2, (reach.x / 2.0) as i32, (reach.y / 2.0) as i32];
    let mut found = best(guesses_around([0.0; 4], [0.2, 0.18, 2.0, 2.0], counts))?;
    for size in [1.0, 0.5, 0.25] {
        let (around, sizes) = (found.1, [0.1, 0.09, 1.0, 1.0]);
        let near = |code: i32| {
            [0, 1, 2, 3].map(|i| around[i] + f64::from(code / 3i32.pow(i as u32) % 3 - 1) * sizes[i] * size)
        };
        found = best((0..81).map(near).collect())?;
    }
    (found.0 > 0.5 && found.0 > unmoved + 0.15).then(|| matrix(found.1))
}

/// The maps from the halfway picture to each side, given that from the first side to the second.
pub fn halves(forward: &Matrix) -> Option<[Matrix; 2]> {
    let to_first = inverse(&((forward + Matrix::identity()) / 2.0))?;
    Some([to_first, forward * to_first])
}
