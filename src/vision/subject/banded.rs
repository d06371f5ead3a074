//! Solves symmetric, positive definite equations whose coefficients lie in a band around the diagonal.

use crate::raster::simd::vectorised;

/// Columns that are subtracted in one pass, which saves reading and writing the column that they change.
const AT_ONCE: usize = 4;
/// Runs are rounded up to this many numbers, so that vector loops have no tail.
const LANES: usize = 16;
/// Rounding in single precision could leave the matrix slightly indefinite, so its diagonal is raised by this fraction.
const SAFETY: f32 = 1e-6;

/// Each column is held from the diagonal down, with zeros after the band.
pub struct Banded {
    reach: usize,
    stride: usize,
    values: Vec<f32>,
}

impl Banded {
    /// No coefficient lies more than `reach` below the diagonal.
    pub fn new(unknowns: usize, reach: usize) -> Self {
        let stride = reach + 1 + AT_ONCE + LANES;
        Self { reach, stride, values: vec![0.0; unknowns * stride] }
    }

    /// Whatever lies above the diagonal is left out, as it is known from below.
    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        if row >= column {
            debug_assert!(row - column <= self.reach);
            self.values[column * self.stride + row - column] += value as f32;
        }
    }

    /// Parts an unknown from all others, so that it comes out as its right side.
    pub fn isolate(&mut self, unknown: usize) {
        for column in unknown.saturating_sub(self.reach)..unknown {
            self.values[column * self.stride + unknown - column] = 0.0;
        }
        self.values[unknown * self.stride..][..self.stride].fill(0.0);
        self.values[unknown * self.stride] = 1.0;
    }

    /// Replaces the right side by the solution.
    pub fn solve(mut self, right: &mut [f32]) {
        vectorised!(self.factor());
        let columns = self.values.chunks(self.stride).map(|column| &column[..=self.reach]).enumerate();
        for (index, column) in columns.clone() {
            let known = right[index] / column[0];
            right[index..].iter_mut().zip(column).for_each(|(value, factor)| *value -= factor * known);
            right[index] = known;
        }
        for (index, column) in columns.rev() {
            let known: f32 = right[index..].iter().zip(column).skip(1).map(|(value, factor)| value * factor).sum();
            right[index] = (right[index] - known) / column[0];
        }
    }

    /// Cholesky, a column at a time.
    #[inline(always)]
    fn factor(&mut self) {
        let Self { reach, stride, .. } = *self;
        for index in 0..self.values.len() / stride {
            let (done, column) = self.values.split_at_mut(index * stride);
            let floor = column[0] * SAFETY;
            for nearest in (1..=reach.min(index)).step_by(AT_ONCE) {
                let length = (reach + 1 - nearest).next_multiple_of(LANES);
                let earlier = |step: usize| match index.checked_sub(nearest + step) {
                    Some(other) => {
                        let run = &done[other * stride + nearest + step..][..length];
                        (run, run[0])
                    }
                    None => (&done[..length], 0.0),
                };
                let [(a, by_a), (b, by_b), (c, by_c), (d, by_d)] = [earlier(0), earlier(1), earlier(2), earlier(3)];
                let [a, b, c, d] = [a, b, c, d].map(|run| run.as_chunks::<LANES>().0);
                for (at, values) in column[..length].as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                    let (a, b, c, d) = (a[at], b[at], c[at], d[at]);
                    for lane in 0..LANES {
                        values[lane] -= (a[lane] * by_a + b[lane] * by_b) + (c[lane] * by_c + d[lane] * by_d);
                    }
                }
            }
            let pivot = (column[0].max(0.0) + floor).sqrt();
            // Numbers that are too small to matter would soon be subnormal, and those are slow.
            for value in &mut column[1..=reach] {
                *value = if value.abs() > 1e-12 * pivot * pivot { *value / pivot } else { 0.0 };
            }
            column[0] = pivot;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_unknowns_that_gave_the_right_side() {
        for (count, reach) in [(1, 1), (7, 2), (60, 5), (90, 37)] {
            let coefficient = |row: usize, column: usize| match row.abs_diff(column) {
                0 => 2.0 * reach as f64 + 1.0,
                apart if apart <= reach => ((row * column) as f64).sin(),
                _ => 0.0,
            };
            let unknown = |index: usize| (index as f64).cos();
            let mut matrix = Banded::new(count, reach);
            for column in 0..count {
                (column..count.min(column + reach + 1))
                    .for_each(|row| matrix.add(row, column, coefficient(row, column)));
            }
            let product = |row| (0..count).map(|column| coefficient(row, column) * unknown(column)).sum::<f64>() as f32;
            let mut right: Vec<f32> = (0..count).map(product).collect();
            matrix.solve(&mut right);
            assert!(right.iter().enumerate().all(|(index, found)| (f64::from(*found) - unknown(index)).abs() < 1e-4));
        }
    }
}
