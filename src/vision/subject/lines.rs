//! Finds a picture's straight edges, and keeps the net from bending them.

use super::equations::{Equations, along, evenly};
use super::mask::Mask;
use super::stiffness::{Curvature, Material};
use crate::geometry::{Point, Rect, ramp, transform};
use crate::vision::grid::{Grid, luma};
use crate::vision::shot::Shot;
use nalgebra::Matrix2;

/// Pixels of the picture that is searched.
const AREA: usize = 448 * 448;
/// The least slope of an edge, in full scales for each pixel.
const FAINTEST: f64 = 0.008;
/// An edge grows over pixels whose slope points within this many degrees of its own.
const TOLERANCE: f64 = 20.0;
/// In pixels: its least length, and the most that its pixels spread around a straight line.
const SHORTEST: f64 = 24.0;
const WIDEST: f64 = 1.3;
/// Of bending across a line, for each unit of its length; and the share of that against uneven stretching along it.
const WEIGHT: f64 = 0.05;
const LENGTHWISE: f64 = 0.002;
/// The squared lengths of a subject's lines over its area, in fur or a face and in a building.
const ORGANIC: f64 = 1.2;
const BUILT: f64 = 3.0;
/// Longer lines show a bend sooner, so they weigh more or less than one of this length.
const USUAL_LENGTH: f64 = 0.1;

pub struct Line {
    pub ends: [Point; 2],
}

/// Regions of pixels whose slopes point the same way, as in von Gioi's line segment detector.
pub fn find(shot: &Shot, frame: Rect) -> Vec<Line> {
    let size = frame.size_near(AREA, 1);
    let to_plane = frame.filled_by(size);
    let grey = shot.view(&to_plane, size).map(luma).blurred(1);
    let slopes = Grid::from_fn(size, |x, y| grey.slope(x, y));
    let strengths = slopes.map(|slope| slope.norm());
    let mut open = strengths.map(|strength| strength > FAINTEST);
    let mut seeds: Vec<usize> = (0..size.area()).filter(|cell| open.cells[*cell]).collect();
    seeds.sort_unstable_by_key(|cell| (std::cmp::Reverse(strengths.cells[*cell].to_bits()), *cell));
    let least_cosine = TOLERANCE.to_radians().cos();
    let grow = |seed: usize| {
        let mut sum = slopes.cells[seed];
        let region = open.flood(seed, |cell| {
            let joins = slopes.cells[cell].dot(&sum) > least_cosine * strengths.cells[cell] * sum.norm();
            sum += slopes.cells[cell] * f64::from(joins);
            joins
        });
        straight_line(&region, &strengths)
    };
    seeds.into_iter().filter_map(grow).map(|ends| Line { ends: ends.map(|end| transform(&to_plane, end)) }).collect()
}

/// The ends of the line that a region lies along, if it is long and straight.
fn straight_line(region: &[usize], strengths: &Grid<f64>) -> Option<[Point; 2]> {
    if (region.len() as f64) < SHORTEST {
        return None;
    }
    let width = strengths.size.width;
    let pixels =
        region.iter().map(|cell| (Point::new((cell % width) as f64, (cell / width) as f64), strengths.cells[*cell]));
    let total: f64 = pixels.clone().map(|(_, weight)| weight).sum();
    let center = pixels.clone().map(|(at, weight)| at * weight).sum::<Point>() / total;
    let spread: Matrix2<f64> = pixels.clone().map(|(at, weight)| along(at - center, weight / total)).sum();
    let axes = spread.symmetric_eigen();
    let direction: Point = axes.eigenvectors.column(axes.eigenvalues.imax()).into();
    let steps = pixels.map(|(at, _)| (at - center).dot(&direction));
    let (first, last) = steps.fold((0.0, 0.0), |(first, last), step| (step.min(first), step.max(last)));
    let is_line = last - first > SHORTEST && axes.eigenvalues.min().sqrt() < WIDEST;
    is_line.then(|| [first, last].map(|step| center + direction * step))
}

/// How much a subject is made of straight lines, as buildings and cars are: from 0 to 1. Without a mask it fills `frame`.
pub fn straightness(lines: &[Line], mask: Option<&Mask>, frame: Rect) -> f64 {
    let counted = |line: &Line| line.length().powi(2) * mask.map_or(1.0, |mask| mask.at(line.center()));
    let area = mask.map_or(frame.extent().product(), |mask| mask.area);
    ramp(lines.iter().map(counted).sum::<f64>() / area, ORGANIC, BUILT)
}

impl Line {
    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }

    pub fn center(&self) -> Point {
        (self.ends[0] + self.ends[1]) / 2.0
    }

    /// A line on one side stays straight all through the morph if the shift changes evenly along it.
    pub fn keep_straight(&self, side: usize, equations: &mut Equations, materials: &[Material], strength: f64) {
        let net = equations.net;
        let [from, to] = self.ends;
        let length = self.length();
        let steps = (length / net.spacing.min()).ceil();
        let weight = strength * WEIGHT * (length / USUAL_LENGTH).powi(2) * length / steps;
        for step in 0..steps as usize {
            let middle = net.middle_of(side, from.lerp(&to, (step as f64 + 0.5) / steps));
            let direction = net.direction_from(side, middle, (to - from) / length);
            let normal = Point::new(-direction.y, direction.x);
            let weight = along(normal, weight) + evenly(LENGTHWISE * weight);
            for (node, share) in net.around(middle) {
                // A line that runs into a margin must not keep it from stretching.
                let hold = 1.0 - materials[node].margin.dot(&direction.component_mul(&direction)).sqrt();
                equations.wish(
                    &Curvature::at(net, node).toward(direction),
                    Point::zeros(),
                    weight * (share * hold * hold),
                );
            }
        }
    }
}
