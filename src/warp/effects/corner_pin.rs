//! The inverse of the perspective or bilinear map that takes the corners of `from` to `corners`.

use super::*;
use crate::geometry::{Point, Size, fit, inverse, signed_area};
use crate::warp::Chain;
use std::sync::Arc;

const CANVAS_CORNERS: &str = r#"[["0%", "0%"], ["100%", "0%"], ["100%", "100%"], ["0%", "100%"]]"#;
const CORNERS_HELP: &str = "Where the outer top left, top right, bottom right and bottom left go";
const FROM_HELP: &str = "The corners that are pinned, of which \"picture\" is the clip's own";
const USUAL_FROM: &str = "the picture's if `corners` names a surface or points, and else the canvas's";
const MAPPING_HELP: &str = "Keeps lines straight, or keeps spacing along the sides even";

pub const CORNER_PIN: Declaration = Declaration {
    name: "corner_pin",
    help: "Pins the picture's four corners to new places",
    parameters: &[
        Parameter::new("corners", Kind::Positions(Some(4)), CANVAS_CORNERS, CORNERS_HELP),
        Parameter::choice("mapping", &["perspective", "bilinear"], MAPPING_HELP),
        Parameter::derived("from", Kind::Positions(Some(4)), USUAL_FROM, FROM_HELP).not_in_plugins(),
    ],
    example: "corners=30%,15%;75%,5%;95%,95%;5%,80%",
    build: Build::Warp(build, Edge::Transparent),
};

fn unusable(key: &str, how: &str) -> Error {
    Error::new(format!("the quadrilateral of `{key}` {how}"))
        .help("list top left, top right, bottom right, bottom left")
}

/// Which way round the corners go, as 1 or -1, if they make a convex quadrilateral.
pub fn sense_of(corners: &[Point], key: &str) -> Result<f64> {
    let turns = [0, 1, 2, 3].map(|first| signed_area([0, 1, 2].map(|step| corners[(first + step) % 4])));
    match turns.iter().filter(|turn| **turn > 0.0).count() {
        _ if turns.iter().any(|turn| turn.abs() < 1e-6) => Err(unusable(key, "is degenerate: three lie on one line")),
        0 | 4 => Ok(turns[0].signum()),
        2 => Err(unusable(key, "crosses itself")),
        _ => Err(unusable(key, "is not convex")),
    }
}

fn build(values: &Values) -> Result<Step> {
    let (corners, given, canvas) = (values.points("corners"), values.points("from"), values.canvas);
    let from = if given.is_empty() { canvas.corners().to_vec() } else { given.clone() };
    let (sense, too_thin) = (sense_of(&corners, "corners")?, |key| unusable(key, "is too thin"));
    sense_of(&from, "from")?;
    if values.choice("mapping") == "perspective" {
        let backward = fit::projective(&from, &corners).as_ref().and_then(inverse);
        return backward.map(Step::Matrix).ok_or_else(|| too_thin("corners"));
    }
    let to_canvas = inverse_bilinear(&corners, sense as f32, canvas.extent());
    if given.is_empty() {
        return Ok(to_canvas);
    }
    let onward = fit::projective(&canvas.corners(), &from).ok_or_else(|| too_thin("from"))?;
    Ok(Step::Map(Arc::new(Chain::new([to_canvas, Step::Matrix(onward)], Size::new(0, 0)))))
}

/// Solves p = a + e·u + f·v + g·u·v, which is quadratic in v. The quadrilateral's `sense` picks the root.
fn inverse_bilinear(corners: &[Point], sense: f32, extent: Point) -> Step {
    let (a, b, c, d) = (corners[0], corners[1], corners[2], corners[3]);
    let [a, e, f, g, extent]: [[f32; 2]; 5] =
        [a, b - a, d - a, a - b + c - d, extent].map(|vector| vector.cast().into());
    let cross = |p: [f32; 2], q: [f32; 2]| sense * (p[0] * q[1] - p[1] * q[0]);
    let (k2, area) = (cross(g, f), cross(e, f));
    pointwise(
        #[inline(always)]
        move |x, y| {
            let h = [x - a[0], y - a[1]];
            let (k1, k0) = (area + sense * (h[0] * g[1] - h[1] * g[0]), sense * (h[0] * e[1] - h[1] * e[0]));
            let root = (k1 * k1 - 4.0 * k2 * k0).sqrt();
            // Two forms of the same root, each free of cancellation on its own side.
            let v = if k1 > 0.0 { -2.0 * k0 / (k1 + root) } else { (root - k1) / (2.0 * k2) };
            let along = [e[0] + g[0] * v, e[1] + g[1] * v];
            let u = ((h[0] - f[0] * v) * along[0] + (h[1] - f[1] * v) * along[1])
                / (along[0] * along[0] + along[1] * along[1]);
            (u * extent[0] - 0.5, v * extent[1] - 0.5)
        },
    )
}
