//! The operations of a formula, each a loop over a span.

use crate::raster::math;
use crate::raster::simd::vectorised;
use std::f32::consts::FRAC_PI_2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Negate,
    Square,
    Abs,
    Sign,
    Sqrt,
    Floor,
    Ceil,
    Round,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Min,
    Max,
    Hypot,
    Atan2,
}

impl Unary {
    pub const NAMES: &[(&str, Self)] = &[
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("sqrt", Self::Sqrt),
        ("floor", Self::Floor),
        ("ceil", Self::Ceil),
        ("round", Self::Round),
        ("exp", Self::Exp),
        ("ln", Self::Ln),
        ("log", Self::Ln),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
    ];

    pub fn apply(self, values: &mut [f32]) {
        macro_rules! each {
            ($value:ident => $result:expr) => {
                vectorised!(for slot in values {
                    let $value = *slot;
                    *slot = $result;
                })
            };
        }
        match self {
            Self::Negate => each!(v => -v),
            Self::Square => each!(v => v * v),
            Self::Abs => each!(v => v.abs()),
            Self::Sign => each!(v => if v == 0.0 { 0.0 } else { v.signum() }),
            Self::Sqrt => each!(v => v.sqrt()),
            Self::Floor => each!(v => math::floor(v)),
            Self::Ceil => each!(v => -math::floor(-v)),
            Self::Round => each!(v => math::floor(v + 0.5)),
            Self::Exp => each!(v => math::exp(v)),
            Self::Ln => each!(v => math::ln(v)),
            Self::Sin => each!(v => math::sin(v)),
            Self::Cos => each!(v => math::sin_cos(v).1),
            Self::Tan => each!(v => math::tan(v)),
            Self::Asin => each!(v => math::asin(v)),
            Self::Acos => each!(v => FRAC_PI_2 - math::asin(v)),
            Self::Atan => each!(v => math::atan2(v, 1.0)),
        }
    }
}

impl Binary {
    pub const NAMES: &[(&str, Self)] = &[
        ("min", Self::Min),
        ("max", Self::Max),
        ("mod", Self::Modulo),
        ("pow", Self::Power),
        ("hypot", Self::Hypot),
        ("atan2", Self::Atan2),
    ];

    /// Leaves the results in `left`.
    pub fn apply(self, left: &mut [f32], right: &[f32]) {
        macro_rules! each {
            ($a:ident, $b:ident => $result:expr) => {
                vectorised!(for (slot, &$b) in left.iter_mut().zip(right) {
                    let $a = *slot;
                    *slot = $result;
                })
            };
        }
        match self {
            Self::Add => each!(a, b => a + b),
            Self::Subtract => each!(a, b => a - b),
            Self::Multiply => each!(a, b => a * b),
            Self::Divide => each!(a, b => a / b),
            Self::Modulo => each!(a, b => a - b * math::floor(a / b)),
            Self::Power => each!(a, b => math::pow(a, b)),
            Self::Min => each!(a, b => a.min(b)),
            Self::Max => each!(a, b => a.max(b)),
            Self::Hypot => each!(a, b => (a * a + b * b).sqrt()),
            Self::Atan2 => each!(a, b => math::atan2(a, b)),
        }
    }
}
