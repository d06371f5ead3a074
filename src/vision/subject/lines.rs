//! The energy's term for straight edges: finds them, and keeps the grid from bending them.
//! After Grompone von Gioi et al. (2010), "LSD: a fast line segment detector with a false detection control".

use super::control_grid::ControlGrid;
use super::equations::{Equations, along};
use super::mask::Mask;
use super::stiffness::{Curvature, Material};
use crate::geometry::{Point, Rect, ramp, transform};
use crate::vision::grid::{Grid, luma};
use crate::vision::shot::Shot;
use nalgebra::Matrix2;

/// Pixels of the picture that is searched.
const AREA: usize = 448 * 448;
/// The least gradient of an edge, in full scales for each pixel.
const FAINTEST: f64 = 0.008;
/// An edge grows over pixels whose gradient points within this many degrees of its own.
const TOLERANCE: f64 = 20.0;
/// In pixels: its least length, and the most that its pixels spread around a straight line.
const SHORTEST: f64 = 24.0;
const WIDEST: f64 = 1.3;
/// Of bending across a line, for each unit of its length; and the fraction of that against uneven stretching along it.
const WEIGHT: f64 = 0.05;
const LENGTHWISE: f64 = 0.002;
/// The squared lengths of a subject's lines over its area, in fur or a face and in a building.
const ORGANIC: f64 = 1.2;
const BUILT: f64 = 3.0;
/// A line counts as slanted in full from the reciprocal of this, in radians.
const SLANT: f64 = 8.0;
/// Against the tilting of a line in the background, for each unit of its length, once that is `LONG`.
const LEVELLING: f64 = 5.0;
const LONG: f64 = 0.15;
/// Longer lines show a bend sooner, so they weigh more or less than one of this length.
const USUAL_LENGTH: f64 = 0.1;

pub struct Line {
    pub ends: [Point; 2],
}

/// Regions of pixels whose gradients point the same way.
pub fn find(shot: &Shot, frame: Rect) -> Vec<Line> {
    let size = frame.size_near(AREA, 1);
    let to_plane = frame.filled_by(size);
    let grey = shot.view(&to_plane, size).map(luma).blurred(1);
    let gradients = Grid::from_fn(size, |x, y| grey.gradient(x, y));
    let strengths = gradients.map(|gradient| gradient.norm());
    let mut open = strengths.map(|strength| strength > FAINTEST);
    let mut seeds: Vec<usize> = (0..size.area()).filter(|cell| open.cells[*cell]).collect();
    seeds.sort_unstable_by_key(|cell| (std::cmp::Reverse(strengths.cells[*cell].to_bits()), *cell));
    let least_cosine = TOLERANCE.to_radians().cos();
    let grow = |seed: usize| {
        let mut sum = gradients.cells[seed];
        let region = open.flood(seed, |cell| {
            let joins = gradients.cells[cell].dot(&sum) > least_cosine * strengths.cells[cell] * sum.norm();
            sum += gradients.cells[cell] * f64::from(joins);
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
    let pixels = region.iter().map(|cell| (strengths.size.position(*cell), strengths.cells[*cell]));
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

/// How much a subject is made of straight lines, as a building is: from 0 to 1. Without a mask it fills `frame`.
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

    /// Short segments of the line, as the grid carries them from `side` to the halfway picture.
    fn segments(&self, side: usize, grid: &ControlGrid) -> impl Iterator<Item = Segment> {
        let [from, to] = self.ends;
        let steps = (self.length() / grid.spacing.min()).ceil();
        (0..steps as usize).map(move |step| {
            let middle = grid.middle_of(side, from.lerp(&to, (step as f64 + 0.5) / steps));
            let direction = grid.direction_from(side, middle, (to - from) / self.length());
            Segment { middle, direction, length: self.length() / steps }
        })
    }

    /// A line on one side stays straight all through the morph if the shift changes evenly along it.
    pub fn keep_straight(&self, side: usize, equations: &mut Equations, materials: &[Material], strength: f64) {
        let grid = equations.grid;
        let weight = strength * WEIGHT * (self.length() / USUAL_LENGTH).powi(2);
        for segment in self.segments(side, grid) {
            for (node, part) in grid.around(segment.middle) {
                let margin = materials[node].margin;
                let hold = segment.hold_across(margin) + segment.hold_along(margin) * LENGTHWISE;
                let bend = Curvature::at(grid, node).toward(segment.direction);
                equations.add_residual(&bend, Point::zeros(), hold * (weight * segment.length * part));
            }
        }
    }

    /// Keeps a line in the background from tilting, unless the whole picture does so by `usual`. The two halves
    /// of a horizon then stay in line behind a subject.
    pub fn keep_level(&self, side: usize, equations: &mut Equations, materials: &[Material], usual: &Matrix2<f64>) {
        let grid = equations.grid;
        let weight = LEVELLING * ramp(self.length(), 0.0, LONG);
        for segment in self.segments(side, grid) {
            let step = segment.direction * grid.spacing.min() / 2.0;
            if grid.frame.depth(segment.middle) < step.norm() {
                continue;
            }
            let ends = [-1.0, 1.0]
                .map(|sign| grid.around(segment.middle + step * sign).map(|(node, part)| (node, sign * part)));
            let Material { subject, margin, .. } = materials[ends[0][0].0];
            let hold = segment.hold_across(margin) * (weight * (1.0 - subject).powi(2) * segment.length);
            equations.add_residual(ends.as_flattened(), usual * step * 2.0, hold / (4.0 * step.norm_squared()));
        }
    }
}

struct Segment {
    middle: Point,
    direction: Point,
    length: f64,
}

/// A margin must be free to stretch. That lengthens a line that runs into it, and bends a slanted one.
impl Segment {
    fn hold_across(&self, margin: Point) -> Matrix2<f64> {
        let bending = (SLANT * margin.max() * self.direction.product().abs()).min(1.0);
        along(Point::new(-self.direction.y, self.direction.x), (1.0 - bending).powi(2))
    }

    fn hold_along(&self, margin: Point) -> Matrix2<f64> {
        let lengthening = margin.dot(&self.direction.component_mul(&self.direction)).sqrt();
        along(self.direction, (1.0 - lengthening).powi(2))
    }
}
