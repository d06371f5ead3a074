//! From a dense field to points whose mesh follows it and does not fold.

use super::dense::Field;
use super::shot::{Correspondence, SIGNS, middles};
use crate::geometry::triangulation::triangulate;
use crate::geometry::{Point, signed_area};
use std::collections::BTreeSet;

/// Pixels of the field between nodes where it is plainest.
const COARSEST: usize = 64;
/// How far each round moves a crushed triangle's shifts toward their mean, and the most rounds.
const EASING: f64 = 0.2;
const EASING_ROUNDS: usize = 300;

/// Lengths are in pixels of the field.
#[derive(Clone, Copy)]
pub struct Fineness {
    /// How far the mesh may stray from the field.
    pub tolerance: f64,
    pub least_spacing: usize,
    /// A triangle is crushed if one side has less than this fraction of its area half way.
    pub crushed: f64,
}

pub fn shift_at(field: &Field, at: Point) -> Point {
    field.at_point(at).cast()
}

/// The place that `offset` leads from to `end`, to within `close` if the field does not fold there.
pub fn middle_of(end: Point, close: f64, offset: impl Fn(Point) -> Point) -> Point {
    const MOST_ROUNDS: usize = 40;
    // Whole steps would swing to and fro where a side is stretched to nearly twice its halfway size.
    const DAMPING: f64 = 0.8;
    let mut middle = end - offset(end);
    for _ in 0..MOST_ROUNDS {
        let residual = middle + offset(middle) - end;
        if residual.norm_squared() < close * close {
            break;
        }
        middle -= residual * DAMPING;
    }
    middle
}

/// The corners of a quadtree that is fine enough for every one of `fields`.
pub fn nodes(fields: &[Field], Fineness { tolerance, least_spacing, .. }: Fineness) -> Vec<Point> {
    let steps = COARSEST / least_spacing;
    let extent = fields[0].size.extent();
    let cells = extent.map(|length| (length / COARSEST as f64).round().max(1.0));
    let place = |x: usize, y: usize| {
        (Point::new(x as f64, y as f64) / steps as f64).component_div(&cells).component_mul(&extent).add_scalar(-0.5)
    };
    let mut open: Vec<_> =
        (0..cells.y as usize).flat_map(|y| (0..cells.x as usize).map(move |x| (x * steps, y * steps, steps))).collect();
    let mut corners = BTreeSet::new();
    while let Some((x, y, side)) = open.pop() {
        let square = [(x, y), (x + side, y), (x, y + side), (x + side, y + side)];
        let strays = |field: &Field| {
            let [a, b, c, d] = square.map(|(x, y)| shift_at(field, place(x, y)));
            let samples = (0..=side).flat_map(|j| (0..=side).map(move |i| (i, j)));
            samples.into_iter().any(|(i, j)| {
                let (u, v) = (i as f64 / side as f64, j as f64 / side as f64);
                (a.lerp(&b, u).lerp(&c.lerp(&d, u), v) - shift_at(field, place(x + i, y + j))).norm() > tolerance
            })
        };
        if side > 1 && fields.iter().any(strays) {
            open.extend([(0, 0), (1, 0), (0, 1), (1, 1)].map(|(i, j)| (x + i * side / 2, y + j * side / 2, side / 2)));
        } else {
            corners.extend(square.map(|(x, y)| (y, x)));
        }
    }
    corners.into_iter().map(|(y, x)| place(x, y)).collect()
}

/// Evens out the shifts of whichever triangles would turn over or be crushed. A correspondence keeps its middle, or
/// else its end on the side that is `still`.
pub fn untangle(pairs: &mut [Correspondence], is_fixed: &[bool], still: Option<usize>, crushed: f64) {
    let triangles = triangulate(&middles(pairs), &[]);
    let kept_sign = still.map_or(0.0, |side| SIGNS[side]);
    for _ in 0..EASING_ROUNDS {
        let mut is_tangled = false;
        for triangle in &triangles {
            let area = |sign: f64| signed_area(triangle.map(|i| pairs[i].middle + pairs[i].shift * sign));
            if area(-1.0).min(area(1.0)) >= crushed * area(0.0) - 1e-3 {
                continue;
            }
            let mean = triangle.iter().map(|vertex| pairs[*vertex].shift).sum::<Point>() / 3.0;
            for &vertex in triangle.iter().filter(|vertex| !is_fixed[**vertex]) {
                let change = (mean - pairs[vertex].shift) * EASING;
                pairs[vertex].shift += change;
                pairs[vertex].middle -= change * kept_sign;
                is_tangled = true;
            }
        }
        if !is_tangled {
            break;
        }
    }
}
