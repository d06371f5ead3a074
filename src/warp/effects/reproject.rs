//! Takes each position to a direction on the sphere through `to`, turns it, and reads it through `from`.

use super::*;
use crate::geometry::{Point, Size};
use crate::raster::simd::vectorised;
use crate::warp::Map;
use crate::warp::projection::Projection;
use nalgebra::{Rotation3, Vector3};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

const PROJECTIONS: &[&str] =
    &["rectilinear", "fisheye", "equirectangular", "orthographic", "stereographic", "mercator", "lambert"];

const FOV_HELP: &str = "Degrees across the picture, and down it if given; 0 is the usual";

pub const REPROJECT: Declaration = Declaration {
    name: "reproject",
    help: "Converts between lens and map projections, looking in any direction",
    parameters: &[
        Parameter::new("from", Kind::Choice(PROJECTIONS), r#""fisheye""#, "The picture's projection"),
        Parameter::choice("to", PROJECTIONS, "The result's projection"),
        Parameter::new("from_fov", Kind::FirstOrTwo, "0", FOV_HELP).within(0.0, 360.0),
        Parameter::new("to_fov", Kind::FirstOrTwo, "0", "The same for the result").within(0.0, 360.0),
        Parameter::new("yaw", Kind::Angle, "0", "Looks to the right"),
        Parameter::new("pitch", Kind::Angle, "0", "Looks up"),
        Parameter::new("roll", Kind::Angle, "0", "Turns the picture"),
        Parameter::new("parallels", Kind::Factors, "[30, 60]", "The standard parallels of Lambert's conformal cone")
            .within(-89.0, 89.0),
    ],
    example: "from=equirectangular to=orthographic pitch=15 yaw=30",
    build: Build::Warp(build, Edge::Transparent),
};

/// A projection laid on the canvas.
struct View {
    projection: Projection,
    /// Pixels for each unit of the projection's plane.
    scale: [f32; 2],
}

impl View {
    fn new(values: &Values, side: &str) -> Result<Self> {
        let (name, key) = (values.choice(side), format!("{side}_fov"));
        let projection = Projection::named(name, values.point("parallels").map(f64::to_radians))?;
        let (given, half) = (values.point(&key).map(f64::to_radians), values.canvas.extent() / 2.0);
        let (usual, widest) = match projection {
            Projection::Rectilinear => (PI / 2.0, PI - 1e-6),
            Projection::Orthographic => (PI, PI),
            Projection::Stereographic => (PI, TAU - 1e-6),
            Projection::Fisheye => (PI, TAU),
            Projection::Equirectangular | Projection::Mercator => (TAU, TAU),
            Projection::Lambert(_) => (TAU / 3.0, TAU),
        };
        if given.max() > widest + 1e-9 {
            let message = format!("a {name} view cannot span {:.1} degrees", given.max().to_degrees());
            return Err(Error::new(message).help(format!("make `{key}` less than {:.0}", widest.to_degrees())));
        }
        let across = if given.x > 0.0 { given.x } else { usual };
        // Left to itself, a round view fits the canvas.
        let span = if given.x == 0.0 && usual == PI { half.min() } else { half.x };
        let mut scale = Point::repeat(span / projection.distance(across / 2.0, false));
        if given.y > 0.0 {
            scale.y = half.y / projection.distance(given.y / 2.0, true);
        } else if matches!(projection, Projection::Equirectangular) && across >= TAU - 1e-9 {
            scale.y = half.y / (PI / 2.0);
        }
        Ok(Self { projection, scale: scale.cast().into() })
    }
}

struct Reprojection {
    from: View,
    to: View,
    turn: [[f32; 3]; 3],
    canvas: Size,
}

impl Map for Reprojection {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        const SPAN: usize = 128;
        let [cx, cy]: [f32; 2] = self.canvas.center().cast().into();
        for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks_mut(SPAN)) {
            let zs = &mut [0.0; SPAN][..xs.len()];
            vectorised!({
                let ([to_x, to_y], [from_x, from_y], [right, down, ahead]) =
                    (self.to.scale, self.from.scale, self.turn);
                xs.iter_mut().zip(&mut *ys).for_each(|(x, y)| (*x, *y) = ((*x - cx) / to_x, (*y - cy) / to_y));
                self.to.projection.lift(xs, ys, zs);
                for ((x, y), z) in xs.iter_mut().zip(&mut *ys).zip(&mut *zs) {
                    [*x, *y, *z] = [0, 1, 2].map(|axis| right[axis] * *x + down[axis] * *y + ahead[axis] * *z);
                }
                self.from.projection.flatten(xs, ys, zs);
                // A hair's breadth inward, so that rounding cannot open the seam of a panorama.
                let (from_x, from_y) = (from_x * 0.999_999, from_y * 0.999_999);
                xs.iter_mut().zip(ys).for_each(|(x, y)| (*x, *y) = (cx + *x * from_x, cy + *y * from_y));
            });
        }
    }
}

fn build(values: &Values) -> Result<Step> {
    let about = |axis, name: &str| Rotation3::from_axis_angle(&axis, values.radians(name));
    let turn = about(Vector3::y_axis(), "yaw") * about(Vector3::x_axis(), "pitch") * about(-Vector3::z_axis(), "roll");
    let (from, to) = (View::new(values, "from")?, View::new(values, "to")?);
    Ok(Step::Map(Arc::new(Reprojection { from, to, turn: turn.into_inner().cast().into(), canvas: values.canvas })))
}
