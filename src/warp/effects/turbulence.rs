//! Reads further on by a sum of plane waves, a·sin(k·(p − `drift`·t) + ωt + φ), whose directions, lengths, rates and phases
//! come from `seed`. Each level of `detail` adds waves of half the length and half the height. With `loop`, each wave's
//! rate is rounded to a whole number of cycles in that time. The sum is worked out on a lattice.

use super::*;
use crate::geometry::{Point, Size};
use crate::raster::simd::vectorised;
use crate::warp::{Lattice, Map};
use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

/// At each level, for each of the two directions of displacement. With this many no pattern shows.
const WAVES: usize = 10;
/// The lattice has this many cells in a wave of the finest level, as far as they are no smaller than `LEAST_CELL` pixels.
const CELLS_IN_A_WAVE: f64 = 20.0;
const LEAST_CELL: f64 = 2.0;

pub const TURBULENCE: Declaration = Declaration {
    name: "turbulence",
    help: "Stirs the picture with noise that changes, like heat haze, a flag or water",
    parameters: &[
        Parameter::new("amplitude", Kind::Lengths, r#""1%""#, "How far it typically moves, across and down")
            .resting_at(0.0),
        Parameter::new("size", Kind::Lengths, r#""30%""#, "The length of its largest waves, across and down")
            .at_least(0.01),
        Parameter::new("detail", Kind::Count, "2", "Levels of ever finer waves").within(1.0, 5.0),
        Parameter::new("speed", Kind::Number, "0.7", "About how often a second it changes; 0 freezes it")
            .usually(0.0, 10.0),
        Parameter::new("drift", Kind::Lengths, "[0, 0]", "How far it travels in a second, to the right and down"),
        Parameter::new("loop", Kind::Time, "0", "The time after which it repeats; at 0 it never does")
            .at_least(0.0)
            .usually(0.0, 20.0),
        Parameter::new("seed", Kind::Count, "0", "Another number gives other noise").at_least(0.0).usually(0.0, 100.0),
    ],
    example: "amplitude=1.5% size=40%",
    build: Build::Warp(build, Edge::Mirror),
};

struct Wave {
    height: f64,
    /// In radians for each pixel.
    slope: Point,
    phase: f64,
}

struct Noise {
    /// For each direction of displacement.
    waves: [Vec<Wave>; 2],
    cell: Point,
    canvas: Size,
    /// Made when it is first read, since checking a project builds the map of every frame.
    lattice: OnceLock<Lattice>,
}

/// Numbers from 0 to 1, by SplitMix64 (Steele, Lea and Flood, 2014).
fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }
}

fn waves(values: &Values, axis: usize) -> Vec<Wave> {
    let (size, drift, levels) = (values.point("size"), values.point("drift"), values.number("detail") as usize);
    let (speed, period) = (values.number("speed"), values.number("loop"));
    let mut next = random(2 * values.number("seed") as u64 + axis as u64);
    // So that `amplitude` is the root mean square.
    let power: f64 = (0..levels).map(|level| 0.25f64.powi(level as i32) * WAVES as f64 / 2.0).sum();
    let wave = |index: usize| {
        let fineness = f64::from(1 << (index / WAVES));
        let (sin, cos) = (TAU / 2.0 * (index as f64 + next()) / WAVES as f64).sin_cos();
        let slope = Point::new(cos, sin).component_div(&size) * TAU * fineness * (next() - 0.5).exp2();
        let own_rate = speed * fineness.sqrt() * (0.5 + next()).copysign(next() - 0.5);
        let rate = own_rate - slope.dot(&drift) / TAU;
        let cycles = match period > 0.0 && rate != 0.0 {
            true => (rate * period).round().abs().max(1.0).copysign(rate) * (values.time / period).rem_euclid(1.0),
            false => rate * values.time,
        };
        Wave {
            height: values.point("amplitude")[axis] / fineness / power.sqrt(),
            slope,
            phase: TAU * (cycles + next()),
        }
    };
    (0..levels * WAVES).map(wave).collect()
}

impl Noise {
    /// A plane wave is a sum of two products of a wave across and a wave down, so a row takes no sines.
    fn sampled(&self) -> Lattice {
        let cells = self.canvas.extent().component_div(&self.cell).map(f64::ceil);
        let size = Size::new(cells.x as usize + 1, cells.y as usize + 1);
        let mut values = vec![[0.0f32; 2]; size.area()];
        for (axis, waves) in self.waves.iter().enumerate() {
            let across = |wave: &Wave| -> (Vec<f32>, Vec<f32>) {
                let angles = (0..size.width).map(|column| wave.slope.x * self.cell.x * column as f64);
                angles.map(|angle| math::sin_cos((angle % TAU) as f32)).unzip()
            };
            let (across, mut sums): (Vec<_>, _) = (waves.iter().map(across).collect(), vec![0.0; size.width]);
            vectorised!(for (row, values) in values.chunks_mut(size.width).enumerate() {
                sums.fill(0.0);
                for (wave, (sines, cosines)) in waves.iter().zip(&across) {
                    let (sin, cos) = (wave.slope.y * self.cell.y * row as f64 + wave.phase).sin_cos();
                    let (sin, cos) = ((wave.height * sin) as f32, (wave.height * cos) as f32);
                    for (sum, (sine, cosine)) in sums.iter_mut().zip(sines.iter().zip(cosines)) {
                        *sum += sine * cos + cosine * sin;
                    }
                }
                for (column, (value, sum)) in values.iter_mut().zip(&sums).enumerate() {
                    value[axis] = [column, row][axis] as f32 * self.cell[axis] as f32 + sum;
                }
            });
        }
        Lattice::new(size, values.into()).spanning(Point::zeros(), cells.component_mul(&self.cell))
    }
}

impl Map for Noise {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        self.lattice.get_or_init(|| self.sampled()).apply(xs, ys);
    }
}

fn build(values: &Values) -> Result<Step> {
    if values.point("amplitude") == Point::zeros() {
        return Ok(Step::IDENTITY);
    }
    let finest = values.point("size") / (values.number("detail") - 1.0).exp2();
    let cell = (finest / CELLS_IN_A_WAVE).map(|side| side.max(LEAST_CELL));
    let waves = [0, 1].map(|axis| waves(values, axis));
    Ok(Step::Map(Arc::new(Noise { waves, cell, canvas: values.canvas, lattice: OnceLock::new() })))
}
