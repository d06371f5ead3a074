//! Dense matching on the halfway domain: for each position p, the v for which p − v in the first picture looks like
//! p + v in the second, so that neither picture is favoured. It minimises a robust residual plus v's total variation.
//! After Liao et al. (2014), "Automating image morphing using structural similarity on a halfway domain".
//! The solver is after Brox et al. (2004), "High accuracy optical flow estimation based on a theory for warping".

use super::grid::{Cell, Colours, Grid, luma};
use crate::geometry::{Point, Size};
use wide::f32x4;

pub type Shift = nalgebra::Vector2<f32>;
pub type Field = Grid<Shift>;
/// Detail in brightness, in edge strength and in two colour differences, all relative to the local contrast, so that
/// lighting and overall colour drop out.
pub type Features = Grid<f32x4>;

/// Contrast below this, of full scale, is taken for noise and not amplified.
const NOISE: f32 = 0.04;
/// The price of roughness between pictures that agree, and how many times more it is between those that do not.
pub const STIFFNESS: f32 = 0.5;
const EXTRA_STIFFNESS: f32 = 14.0;
const WARPS: usize = 4;
const SWEEPS: usize = 10;

pub fn features(colours: &Colours) -> Features {
    let luma = colours.map(luma);
    let raw = Grid::from_fn(colours.size, |x, y| {
        let (x, y) = (x as isize, y as isize);
        let edge =
            (luma.get(x + 1, y) - luma.get(x - 1, y)).powi(2) + (luma.get(x, y + 1) - luma.get(x, y - 1)).powi(2);
        let ([red, _, blue, _], here) = (colours.get(x, y).to_array(), luma.get(x, y));
        f32x4::from([here, 0.6 * edge.sqrt(), 0.5 * (red - here), 0.5 * (blue - here)])
    });
    let detail = raw.zip(&raw.local_mean(2), |value, mean| value - mean);
    let contrast = detail.map(|value| (value * value).reduce_add()).local_mean(2);
    detail.zip(&contrast, |value, contrast| value / (contrast + NOISE * NOISE).sqrt())
}

pub fn warped<T: Cell>(values: &Grid<T>, field: &Field, sign: f32) -> Grid<T> {
    Grid::from_fn(field.size, |x, y| {
        let shift = field.cells[y * field.size.width + x] * sign;
        values.at(x as f32 + shift.x, y as f32 + shift.y)
    })
}

/// The correlation of the two sides under `field`, weighted by `weight`.
pub fn agreement([a, b]: [&Features; 2], field: &Field, weight: impl Fn(usize) -> f32) -> f32 {
    let (a, b) = (warped(a, field, -1.0), warped(b, field, 1.0));
    let sum = |a: &Features, b: &Features| {
        let products = a.cells.iter().zip(&b.cells).map(|(a, b)| (*a * *b).reduce_add());
        products.enumerate().map(|(index, product)| f64::from(product * weight(index))).sum::<f64>()
    };
    (sum(&a, &b) / ((sum(&a, &a) * sum(&b, &b)).sqrt() + 1e-3)) as f32
}

/// A field at another size, in that size's pixels.
pub fn rescaled(field: &Field, size: Size) -> Field {
    let scale: Shift = size.extent().component_div(&field.size.extent()).cast();
    field.resized(size).map(|shift| shift.component_mul(&scale))
}

/// Improves on `base`, which is held at `pins`, each as firmly as its weight says. `levels` go from fine to coarse.
/// Where the result is no better than chance could make it, the improvement is faded out.
pub fn solve(levels: [&[Features]; 2], base: &Field, pins: &[(Point, f32)], stiffness: f32) -> Field {
    let mut change = Grid::from_fn(Size::new(1, 1), |_, _| Shift::zeros());
    let mut scores = Vec::new();
    for (a, b) in levels[0].iter().zip(levels[1]).rev() {
        let (base_here, scale) = (rescaled(base, a.size), a.size.extent().component_div(&base.size.extent()));
        let mut hold = Grid::from_fn(a.size, |_, _| 0.0);
        for (pin, weight) in pins {
            let pin = pin.add_scalar(0.5).component_mul(&scale);
            if pin.min() >= 0.0 && pin < a.size.extent() {
                hold.cells[pin.y as usize * a.size.width + pin.x as usize] += weight;
            }
        }
        change = rescaled(&change, a.size);
        let score = |change: &Field| agreement([a, b], &base_here.zip(change, |base, change| base + change), |_| 1.0);
        let mismatch = ((0.8 - score(&change).max(scores.last().map_or(0.0, |last| last - 0.1))) / 0.4).clamp(0.0, 1.0);
        let warps = if a.size.area() > 100_000 { WARPS / 2 } else { 2 * WARPS };
        for _ in 0..warps {
            improve([a, b], &base_here, &hold, stiffness * (1.0 + EXTRA_STIFFNESS * mismatch), &mut change);
        }
        scores.push(score(&change));
    }
    // Any two thumbnails can be made to agree, and fine detail differs even between things that match.
    let middle = &scores[scores.len().saturating_sub(3).max(scores.len().min(3) - 1)..];
    let best = middle.iter().copied().fold(0.0, f32::max);
    let confidence = ((best - if pins.is_empty() { 0.3 } else { 0.1 }) / 0.2).clamp(0.0, 1.0);
    base.zip(&change, |base, change| base + change * (confidence * confidence * (3.0 - 2.0 * confidence)))
}

/// One linearisation, and sweeps of over-relaxation on it.
fn improve([a, b]: [&Features; 2], base: &Field, hold: &Grid<f32>, stiffness: f32, change: &mut Field) {
    let (field, Size { width, height }) = (base.zip(change, |base, change| base + change), base.size);
    let (first, second) = (warped(a, &field, -1.0), warped(b, &field, 1.0));
    let sum = first.zip(&second, |a, b| a + b);
    // Total variation lets the field break at an object's edge. Each cell's weight binds it to its right and below.
    let diffusivity = Grid::from_fn(base.size, |x, y| {
        let (x, y) = (x as isize, y as isize);
        let rough = (change.get(x + 1, y) - change.get(x, y)).norm_squared()
            + (change.get(x, y + 1) - change.get(x, y)).norm_squared();
        stiffness / (rough + 0.05 * 0.05).sqrt()
    });
    // For each cell: the inverse of its 2×2 system, and the system's right side without the neighbours.
    let systems = Grid::from_fn(base.size, |x, y| {
        let (index, now, shift) = (y * width + x, change.cells[y * width + x], field.cells[y * width + x]);
        let is_seen = x as f32 >= shift.x.abs()
            && (width - 1 - x) as f32 >= shift.x.abs()
            && y as f32 >= shift.y.abs()
            && (height - 1 - y) as f32 >= shift.y.abs();
        let (x, y) = (x as isize, y as isize);
        let (dx, dy) = ((sum.get(x + 1, y) - sum.get(x - 1, y)) * 0.5, (sum.get(x, y + 1) - sum.get(x, y - 1)) * 0.5);
        let residual = second.cells[index] - first.cells[index];
        let weight = f32::from(is_seen) / ((residual * residual).reduce_add() + 0.01).sqrt();
        let [xx, xy, yy, mx, my] =
            [dx * dx, dx * dy, dy * dy, dx * residual, dy * residual].map(|product| product.reduce_add() * weight);
        // A little damping keeps each step within the linearisation's reach.
        const DAMPING: f32 = 0.1;
        let smoothing = 2.0 * diffusivity.cells[index] + diffusivity.get(x - 1, y) + diffusivity.get(x, y - 1);
        let diagonal = smoothing + hold.cells[index] + DAMPING;
        let scale = 1.0 / ((xx + diagonal) * (yy + diagonal) - xy * xy);
        let right = Shift::new(xx * now.x + xy * now.y - mx, xy * now.x + yy * now.y - my) + now * DAMPING;
        ([(yy + diagonal) * scale, -xy * scale, (xx + diagonal) * scale], right)
    });
    for (colour, y) in (0..2 * SWEEPS).flat_map(|sweep| (0..height).map(move |y| (sweep % 2, y))) {
        let (row, above, below) = (y * width, y.saturating_sub(1) * width, (y + 1).min(height - 1) * width);
        for x in ((y + colour) % 2..width).step_by(2) {
            let (cells, left, ([xx, xy, yy], right)) =
                (&mut change.cells, row + x.saturating_sub(1), systems.cells[row + x]);
            let rhs = right
                + (cells[row + (x + 1).min(width - 1)] + cells[below + x]) * diffusivity.cells[row + x]
                + cells[left] * diffusivity.cells[left]
                + cells[above + x] * diffusivity.cells[above + x];
            let now = cells[row + x];
            cells[row + x] = now + (Shift::new(xx * rhs.x + xy * rhs.y, xy * rhs.x + yy * rhs.y) - now) * 1.8;
        }
    }
}
