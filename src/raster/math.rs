//! Elementary functions without branches or library calls, so that loops over them vectorise.
//! Each is good to a few units in the last place of an `f32`.

use std::f32::consts::FRAC_1_PI;

/// Adding this leaves the nearest whole number in the low bits of the sum.
const ROUNDER: f32 = 12_582_912.0;

/// Like `f32::clamp`, but NaN gives `low`.
#[inline(always)]
pub fn clamp(value: f32, low: f32, high: f32) -> f32 {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}

#[inline(always)]
pub fn floor(value: f32) -> f32 {
    let nearest = (value + ROUNDER) - ROUNDER;
    let below = if nearest > value { nearest - 1.0 } else { nearest };
    if value.abs() < 4e6 { below } else { value }
}

#[inline(always)]
fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    // Even and odd terms are summed apart: two short chains of operations beat one long one.
    let (square, mut sums) = (x * x, [0.0; 2]);
    for power in (0..N).rev() {
        sums[power % 2] =
            if power + 2 < N { sums[power % 2] * square + coefficients[power] } else { coefficients[power] };
    }
    sums[0] + sums[1] * x
}

#[inline(always)]
pub fn sin_cos(radians: f32) -> (f32, f32) {
    let shifted = radians * FRAC_1_PI + ROUNDER;
    let (half_turns, sign) = (shifted - ROUNDER, shifted.to_bits() << 31);
    // Pi in two parts, the first short enough to multiply exactly.
    let rest = clamp((radians - half_turns * 3.140_625) - half_turns * 9.676_536e-4, -1.6, 1.6);
    let square = rest * rest;
    let odd = [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0];
    let even = [1.0, -0.5, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40_320.0, -1.0 / 3_628_800.0, 1.0 / 479_001_600.0];
    // The product is 0, or NaN where the angle is not finite.
    let signed = |value: f32| f32::from_bits(value.to_bits() ^ sign) + radians * 0.0;
    (signed(rest * polynomial(square, odd)), signed(polynomial(square, even)))
}

#[inline(always)]
pub fn sin(radians: f32) -> f32 {
    sin_cos(radians).0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst(range: (f32, f32), ours: impl Fn(f32) -> f32, exact: impl Fn(f64) -> f64) -> f64 {
        let values = (0..=20_000).map(|step| range.0 + (range.1 - range.0) * step as f32 / 20_000.0);
        let errors = values.map(|x| (f64::from(ours(x)) - exact(x.into())).abs() / exact(x.into()).abs().max(1.0));
        errors.max_by(f64::total_cmp).unwrap()
    }

    #[test]
    fn functions_match_the_standard_library() {
        assert!(worst((-300.0, 300.0), sin, f64::sin) < 5e-7);
        assert!(worst((-300.0, 300.0), |x| sin_cos(x).1, f64::cos) < 5e-7);
        assert_eq!(worst((-1000.0, 1000.0), floor, f64::floor), 0.0);
    }
}
