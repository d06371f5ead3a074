//! From a dense field to points whose mesh follows it and does not fold.

use super::dense::Field;
use crate::geometry::triangulation::triangulate;
use crate::geometry::{Point, signed_area};
use std::collections::BTreeSet;

/// Pixels of the field between nodes where it is plainest. They are halved down to a sixteenth of this.
const COARSEST: f64 = 64.0;

pub fn shift_at(field: &Field, at: Point) -> Point {
    field.at(at.x as f32, at.y as f32).cast()
}

/// The corners of a quadtree that is fine enough for every one of `fields`, to within `tolerance` pixels.
pub fn nodes(fields: &[Field], tolerance: f64) -> Vec<Point> {
    const FINEST: usize = 16;
    let extent = fields[0].size.extent();
    let cells = extent.map(|length| (length / COARSEST).round().max(1.0));
    let place = |x: usize, y: usize| {
        (Point::new(x as f64, y as f64) / FINEST as f64).component_div(&cells).component_mul(&extent).add_scalar(-0.5)
    };
    let mut open: Vec<_> = (0..cells.y as usize)
        .flat_map(|y| (0..cells.x as usize).map(move |x| (x * FINEST, y * FINEST, FINEST)))
        .collect();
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

/// Evens out the shifts of whichever triangles would turn over or be crushed, leaving the first `fixed` as they are.
pub fn untangle(middles: &[Point], shifts: &mut [Point], fixed: usize) {
    let triangles = triangulate(middles, &[]);
    for _ in 0..300 {
        let mut is_tangled = false;
        for triangle in &triangles {
            let area = |sign: f64| signed_area(triangle.map(|vertex| middles[vertex] + shifts[vertex] * sign));
            if area(-1.0).min(area(1.0)) < 0.03 * area(0.0) - 1e-3 && triangle.iter().any(|vertex| *vertex >= fixed) {
                let mean = triangle.iter().map(|vertex| shifts[*vertex]).sum::<Point>() / 3.0;
                triangle
                    .iter()
                    .filter(|vertex| **vertex >= fixed)
                    .for_each(|&vertex| shifts[vertex] = shifts[vertex].lerp(&mean, 0.2));
                is_tangled = true;
            }
        }
        if !is_tangled {
            break;
        }
    }
}
