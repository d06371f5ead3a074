//! The operations of a formula, each a loop over a span.

use crate::raster::math;
use crate::raster::simd::vectorised;
use std::f32::consts::FRAC_PI_2;

#[derive(Clone, Copy, Debug)]
pub struct Operation<F> {
    pub name: &'static str,
    pub apply: F,
}

pub type Unary = Operation<fn(&mut [f32])>;
/// It leaves its results in the first span.
pub type Binary = Operation<fn(&mut [f32], &[f32])>;

/// An operation from its name and its formula for one value.
macro_rules! operation {
    ($name:literal, |$v:ident| $result:expr) => {
        Unary {
            name: $name,
            apply: |values| {
                vectorised!(for slot in values {
                    let $v = *slot;
                    *slot = $result;
                })
            },
        }
    };
    ($name:literal, |$a:ident, $b:ident| $result:expr) => {
        Binary {
            name: $name,
            apply: |left, right| {
                vectorised!(for (slot, &$b) in left.iter_mut().zip(right) {
                    let $a = *slot;
                    *slot = $result;
                })
            },
        }
    };
}

pub const NEGATE: Unary = operation!("-", |v| -v);
pub const SQUARE: Unary = operation!("^2", |v| v * v);
pub const UNARY_FUNCTIONS: &[Unary] = &[
    operation!("abs", |v| v.abs()),
    operation!("sign", |v| if v == 0.0 { 0.0 } else { v.signum() }),
    operation!("sqrt", |v| v.sqrt()),
    operation!("floor", |v| math::floor(v)),
    operation!("ceil", |v| -math::floor(-v)),
    operation!("round", |v| math::floor(v + 0.5)),
    operation!("exp", |v| math::exp(v)),
    operation!("ln", |v| math::ln(v)),
    operation!("log", |v| math::ln(v)),
    operation!("sin", |v| math::sin(v)),
    operation!("cos", |v| math::sin_cos(v).1),
    operation!("tan", |v| math::tan(v)),
    operation!("asin", |v| math::asin(v)),
    operation!("acos", |v| FRAC_PI_2 - math::asin(v)),
    operation!("atan", |v| math::atan2(v, 1.0)),
];

pub const ADD: Binary = operation!("+", |a, b| a + b);
pub const SUBTRACT: Binary = operation!("-", |a, b| a - b);
pub const MULTIPLY: Binary = operation!("*", |a, b| a * b);
pub const DIVIDE: Binary = operation!("/", |a, b| a / b);
pub const MODULO: Binary = operation!("mod", |a, b| a - b * math::floor(a / b));
pub const POWER: Binary = operation!("pow", |a, b| math::pow(a, b));
pub const MIN: Binary = operation!("min", |a, b| a.min(b));
pub const MAX: Binary = operation!("max", |a, b| a.max(b));
const HYPOT: Binary = operation!("hypot", |a, b| (a * a + b * b).sqrt());
const ATAN2: Binary = operation!("atan2", |a, b| math::atan2(a, b));
pub const BINARY_FUNCTIONS: &[Binary] = &[MIN, MAX, MODULO, POWER, HYPOT, ATAN2];
