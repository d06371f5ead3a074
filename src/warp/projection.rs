//! Projections of the unit sphere. Directions have x to the right, y down and z ahead; so does the plane, less z.
//! Whatever has no counterpart becomes NaN.
//! Snyder (1987), "Map projections: a working manual".

use crate::geometry::Point;
use crate::raster::math::{atan2, exp, ln, sin_cos};
use crate::{Error, Result};
use std::f32::consts::{FRAC_PI_2, PI};

const NAN: f32 = f32::NAN;

#[derive(Clone, Copy)]
pub enum Projection {
    Rectilinear,
    /// Equidistant: distance from the centre is the angle from the axis.
    Fisheye,
    Equirectangular,
    Orthographic,
    Stereographic,
    Mercator,
    Lambert(Cone),
}

/// Lambert's conformal cone, centred half way between its standard parallels. A parallel at isometric latitude ψ
/// lies `radius`·exp(−`n`·(ψ − `middle`)) from the apex.
#[derive(Clone, Copy)]
pub struct Cone {
    n: f32,
    radius: f32,
    middle: f32,
}

impl Cone {
    fn new(parallels: Point) -> Result<Self> {
        let (isometric, first, second) = (|latitude: f64| latitude.sin().atanh(), parallels.x, parallels.y);
        let n = match (first - second).abs() < 1e-6 {
            true => first.sin(),
            false => (first.cos() / second.cos()).ln() / (isometric(second) - isometric(first)),
        };
        if n.abs() < 0.01 {
            let message = "standard parallels that lie evenly about the equator make no cone";
            return Err(Error::new(message).help("move `parallels`, or use mercator"));
        }
        let middle = isometric(parallels.mean());
        let radius = first.cos() / n * (n * (isometric(first) - middle)).exp();
        Ok(Self { n: n as f32, radius: radius as f32, middle: middle as f32 })
    }
}

#[inline(always)]
fn length(a: f32, b: f32) -> f32 {
    (a * a + b * b).sqrt()
}

/// The direction at a longitude, given the sine and cosine of its latitude, which counts downward.
#[inline(always)]
fn direction(longitude: f32, (down, level): (f32, f32)) -> [f32; 3] {
    let (sin, cos) = sin_cos(if longitude.abs() <= PI + 1e-5 { longitude } else { NAN });
    [level * sin, down, level * cos]
}

/// The sine and cosine of the latitude that has this isometric latitude.
#[inline(always)]
fn from_isometric(isometric: f32) -> (f32, f32) {
    let small = exp(-isometric.abs());
    (((1.0 - small * small) / (1.0 + small * small)).copysign(isometric), 2.0 * small / (1.0 + small * small))
}

#[inline(always)]
fn to_isometric([x, y, z]: [f32; 3]) -> f32 {
    ln((1.0 + y.abs()) / length(x, z)).copysign(y)
}

macro_rules! each {
    ($xs:ident, $ys:ident, $zs:ident, |$x:ident, $y:ident, $z:pat_param| $result:expr) => {
        for ((x, y), z) in $xs.iter_mut().zip($ys).zip($zs) {
            let ($x, $y, $z) = (*x, *y, *z);
            [*x, *y, *z] = $result;
        }
    };
}

impl Projection {
    pub fn named(name: &str, parallels: Point) -> Result<Self> {
        Ok(match name {
            "fisheye" => Self::Fisheye,
            "equirectangular" => Self::Equirectangular,
            "orthographic" => Self::Orthographic,
            "stereographic" => Self::Stereographic,
            "mercator" => Self::Mercator,
            "lambert" => Self::Lambert(Cone::new(parallels)?),
            _ => Self::Rectilinear,
        })
    }

    /// How far from the plane's centre an angle lies, across or down. For the cone it is the length of that arc of
    /// the middle parallel.
    pub fn distance(self, angle: f64, down: bool) -> f64 {
        match self {
            Self::Rectilinear => angle.tan(),
            Self::Orthographic => angle.sin(),
            Self::Stereographic => 2.0 * (angle / 2.0).tan(),
            Self::Mercator if down => angle.min(1.57).sin().atanh(),
            Self::Lambert(cone) if !down => angle * f64::from(cone.n * cone.radius),
            _ => angle,
        }
    }

    /// From the plane to unit directions.
    #[inline(always)]
    pub fn lift(self, xs: &mut [f32], ys: &mut [f32], zs: &mut [f32]) {
        match self {
            Self::Rectilinear => each!(xs, ys, zs, |x, y, _| {
                let z = 1.0 / (1.0 + x * x + y * y).sqrt();
                [x * z, y * z, z]
            }),
            Self::Fisheye => each!(xs, ys, zs, |x, y, _| {
                let angle = length(x, y) + 1e-12;
                let (sin, cos) = sin_cos(if angle <= PI { angle } else { NAN });
                [x * sin / angle, y * sin / angle, cos]
            }),
            Self::Orthographic => each!(xs, ys, zs, |x, y, _| [x, y, (1.0 - x * x - y * y).sqrt()]),
            Self::Stereographic => each!(xs, ys, zs, |x, y, _| {
                let shrink = 4.0 / (4.0 + x * x + y * y);
                [x * shrink, y * shrink, 2.0 * shrink - 1.0]
            }),
            Self::Equirectangular => {
                each!(xs, ys, zs, |x, y, _| direction(x, sin_cos(if y.abs() <= FRAC_PI_2 + 1e-5 { y } else { NAN })));
            }
            Self::Mercator => each!(xs, ys, zs, |x, y, _| direction(x, from_isometric(y))),
            Self::Lambert(Cone { n, radius, middle }) => each!(xs, ys, zs, |x, y, _| {
                let (across, along) = (x / radius, 1.0 + y / radius);
                direction(atan2(across, along) / n, from_isometric(ln(length(across, along)) / n - middle))
            }),
        }
    }

    /// From unit directions to the plane.
    #[inline(always)]
    pub fn flatten(self, xs: &mut [f32], ys: &mut [f32], zs: &mut [f32]) {
        let scaled = |x: f32, y: f32, scale: f32| [x * scale, y * scale, 0.0];
        match self {
            Self::Rectilinear => each!(xs, ys, zs, |x, y, z| scaled(x, y, if z > 0.0 { 1.0 / z } else { NAN })),
            Self::Fisheye => each!(xs, ys, zs, |x, y, z| {
                let sin = length(x, y) + 1e-12;
                scaled(x, y, atan2(sin, z) / sin)
            }),
            Self::Orthographic => each!(xs, ys, zs, |x, y, z| scaled(x, y, if z >= 0.0 { 1.0 } else { NAN })),
            Self::Stereographic => each!(xs, ys, zs, |x, y, z| scaled(x, y, 2.0 / (1.0 + z))),
            Self::Equirectangular => each!(xs, ys, zs, |x, y, z| [atan2(x, z), atan2(y, length(x, z)), 0.0]),
            Self::Mercator => each!(xs, ys, zs, |x, y, z| [atan2(x, z), to_isometric([x, y, z]), 0.0]),
            Self::Lambert(Cone { n, radius, middle }) => each!(xs, ys, zs, |x, y, z| {
                let (distance, (sin, cos)) = (exp(n * (to_isometric([x, y, z]) + middle)), sin_cos(n * atan2(x, z)));
                [radius * distance * sin, radius * (distance * cos - 1.0), 0.0]
            }),
        }
    }
}
