//! Elementary functions without branches or library calls, so that loops over them vectorise.
//! Each is good to a few units in the last place of an `f32`.

use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

/// Adding this leaves the nearest whole number in the low bits of the sum.
pub const ROUNDER: f32 = 12_582_912.0;

/// One instruction, unlike `f32::max`. NaN in either gives `other`.
#[inline(always)]
pub fn max(value: f32, other: f32) -> f32 {
    if value > other { value } else { other }
}

#[inline(always)]
pub fn min(value: f32, other: f32) -> f32 {
    if value < other { value } else { other }
}

/// Like `f32::clamp`, but NaN gives `low`.
#[inline(always)]
pub fn clamp(value: f32, low: f32, high: f32) -> f32 {
    min(max(value, low), high)
}

/// From 0 up to 0 to 1 from 1 on, with no kink at either end. NaN gives 0.
#[inline(always)]
pub fn smoothstep(value: f32) -> f32 {
    let held = clamp(value, 0.0, 1.0);
    held * held * (3.0 - 2.0 * held)
}

/// The nearest whole number to one of under 2²². Ties go to the even one.
#[inline(always)]
pub fn nearest(number: f32) -> i32 {
    (number + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i32
}

/// The nearest level to a fraction of `white`, which is one less than a power of two.
#[inline(always)]
pub fn level(fraction: f32, white: f32) -> u32 {
    (clamp(fraction, 0.0, 1.0) * white + ROUNDER).to_bits() & white as u32
}

#[inline(always)]
pub fn floor(value: f32) -> f32 {
    let nearest = (value + ROUNDER) - ROUNDER;
    let below = if nearest > value { nearest - 1.0 } else { nearest };
    if value.abs() < 4e6 { below } else { value }
}

#[inline(always)]
pub fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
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

#[inline(always)]
pub fn tan(radians: f32) -> f32 {
    let (sin, cos) = sin_cos(radians);
    sin / cos
}

#[inline(always)]
pub fn atan2(y: f32, x: f32) -> f32 {
    let steep = y.abs() > x.abs();
    let (small, large) = if steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    // Past a sixteenth of a turn the angle is measured from the diagonal, so the series stays short.
    let (start, over, under) =
        if small > large * (SQRT_2 - 1.0) { (FRAC_PI_4, small - large, small + large) } else { (0.0, small, large) };
    let t = over / (under + f32::MIN_POSITIVE);
    let octant = start
        + t * polynomial(t * t, [1.0, -1.0 / 3.0, 0.2, -1.0 / 7.0, 1.0 / 9.0, -1.0 / 11.0, 1.0 / 13.0, -1.0 / 15.0]);
    let quadrant = if steep { FRAC_PI_2 - octant } else { octant };
    (if x < 0.0 { PI - quadrant } else { quadrant }).copysign(y)
}

#[inline(always)]
pub fn asin(sine: f32) -> f32 {
    atan2(sine, ((1.0 - sine) * (1.0 + sine)).sqrt())
}

#[inline(always)]
pub fn exp(power: f32) -> f32 {
    let held = clamp(power, -87.0, 88.0);
    let shifted = held * LOG2_E + ROUNDER;
    // ln 2 in two parts, the first short enough to multiply exactly.
    let rest = (held - (shifted - ROUNDER) * 0.693_359_4) + (shifted - ROUNDER) * 2.121_944_4e-4;
    let series = polynomial(rest, [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0]);
    if power.is_nan() { power } else { series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23) }
}

#[inline(always)]
pub fn ln(value: f32) -> f32 {
    let exponent = (value.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i32) >> 23;
    let mantissa = f32::from_bits(value.to_bits().wrapping_sub((exponent << 23) as u32));
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let logarithm = exponent as f32 * LN_2 + t * polynomial(t * t, [2.0, 2.0 / 3.0, 0.4, 2.0 / 7.0, 2.0 / 9.0]);
    if value >= 0.0 { logarithm } else { f32::NAN }
}

#[inline(always)]
pub fn pow(base: f32, power: f32) -> f32 {
    let size = exp(power * ln(base.abs()));
    let sign = if floor(power / 2.0) * 2.0 == power {
        1.0
    } else if floor(power) == power {
        -1.0
    } else {
        f32::NAN
    };
    if base < 0.0 { sign * size } else { size }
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
        assert!(worst((-1.4, 1.4), tan, f64::tan) < 2e-6);
        assert!(worst((-4.0, 4.0), |x| atan2(x.sin(), x.cos()), |x| x.sin().atan2(x.cos())) < 5e-7);
        assert!(worst((-1.0, 1.0), asin, f64::asin) < 5e-7);
        assert!(worst((-20.0, 20.0), exp, f64::exp) < 5e-7);
        assert!(worst((1e-6, 2.0), ln, f64::ln).max(worst((1.0, 1e9), ln, f64::ln)) < 5e-7);
        assert!(worst((-9.0, 9.0), |x| pow(x, 3.0), |x| x.powi(3)) < 2e-6);
        assert_eq!(worst((-1000.0, 1000.0), floor, f64::floor), 0.0);
    }
}
