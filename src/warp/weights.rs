//! How far inside a mask each place is, from 0 to 1, and a map whose displacement is scaled by that.

use super::{Chain, Disc, Map, Step};
use crate::geometry::{Matrix, Point, Rect, Size, inverse};
use crate::raster::simd::vectorised;
use crate::raster::{Grid, math};
use std::sync::{Arc, OnceLock};

/// Positions that are handled at a time.
const SPAN: usize = 64;

/// A mask's pixels, with their number for each pixel of the canvas. They are drawn just before the frame that needs them.
/// Until then, everything counts as inside.
pub type Coverage = OnceLock<(Grid<f32>, Point)>;

pub enum Figure {
    /// With the map from the canvas to its own axes, and half its width and height.
    Ellipse(Matrix, Point),
    Rectangle(Matrix, Point),
    /// Its corners, and how far it is grown past them.
    Polygon(Vec<Point>, f64),
    /// They have their feather already.
    Pixels(Arc<Coverage>),
}

/// As a map, it gives the weight as x.
pub struct Weights {
    figure: Figure,
    feather: f32,
    is_inverted: bool,
    /// Nothing outside this is in the figure.
    bounds: Option<Rect>,
}

impl Weights {
    /// A geometric figure fades over `feather` within its outline.
    pub fn new(figure: Figure, feather: f64, is_inverted: bool) -> Self {
        let bounds = match &figure {
            Figure::Ellipse(to_own, radii) | Figure::Rectangle(to_own, radii) => {
                Some(Rect { low: -radii, high: *radii }.moved(&inverse(to_own).unwrap_or_default()))
            }
            Figure::Polygon(corners, growth) => Some(Rect::around(corners.iter().copied()).grown(*growth)),
            Figure::Pixels(_) => None,
        };
        Self { figure, feather: feather as f32, is_inverted, bounds: bounds.map(|bounds| bounds.grown(1.0)) }
    }

    /// Outside this all weights are 0.
    fn reach(&self) -> Option<Disc> {
        self.bounds.filter(|_| !self.is_inverted).map(Disc::around)
    }

    #[inline(always)]
    fn fill(&self, xs: &[f32], ys: &[f32], out: &mut [f32]) {
        match self.bounds {
            Some(bounds) if !is_any_within(bounds, xs, ys) => out.fill(0.0),
            _ => self.fill_figure(xs, ys, out),
        }
        if self.is_inverted {
            out.iter_mut().for_each(|weight| *weight = 1.0 - *weight);
        }
    }

    #[inline(always)]
    fn fill_figure(&self, xs: &[f32], ys: &[f32], out: &mut [f32]) {
        // An outline without a feather is still smoothed over one pixel.
        let per_pixel = (self.feather + 1.0).recip();
        let faded = |depth: f32| math::smoothstep((depth + 0.5) * per_pixel);
        let positions = out.iter_mut().zip(xs.iter().zip(ys));
        match &self.figure {
            Figure::Ellipse(_, radii) | Figure::Rectangle(_, radii) if radii.min() <= 0.0 => out.fill(0.0),
            Figure::Ellipse(to_own, radii) => {
                let to_circle = Matrix::new_nonuniform_scaling(&radii.map(|radius| radii.min() / radius)) * to_own;
                let (m, radius) = (to_circle.cast::<f32>(), radii.min() as f32);
                for (weight, (x, y)) in positions {
                    let (u, v) = (m.m11 * x + m.m12 * y + m.m13, m.m21 * x + m.m22 * y + m.m23);
                    *weight = faded(radius - (u * u + v * v).sqrt());
                }
            }
            Figure::Rectangle(to_own, radii) => {
                let (m, radii) = (to_own.cast::<f32>(), radii.cast::<f32>());
                for (weight, (x, y)) in positions {
                    let (u, v) = (m.m11 * x + m.m12 * y + m.m13, m.m21 * x + m.m22 * y + m.m23);
                    *weight = faded(radii.x - u.abs()) * faded(radii.y - v.abs());
                }
            }
            Figure::Polygon(corners, growth) => {
                fill_depths(corners, xs, ys, out);
                out.iter_mut().for_each(|weight| *weight = faded(*weight + *growth as f32));
            }
            Figure::Pixels(coverage) => match coverage.get() {
                Some((cells, density)) => {
                    let (across, down) = (density.x as f32, density.y as f32);
                    for (weight, (x, y)) in positions {
                        *weight = cells.at((x + 0.5) * across - 0.5, (y + 0.5) * down - 0.5);
                    }
                }
                None => out.fill(1.0),
            },
        }
    }
}

#[inline(always)]
pub(super) fn is_any_within(bounds: Rect, xs: &[f32], ys: &[f32]) -> bool {
    let (low, high) = (bounds.low.cast::<f32>(), bounds.high.cast::<f32>());
    let is_within = |(x, y): (&f32, &f32)| (*x > low.x) & (*x < high.x) & (*y > low.y) & (*y < high.y);
    xs.iter().zip(ys).map(|at| u32::from(is_within(at))).sum::<u32>() > 0
}

/// How far inside a polygon's nearest edge each position is, by the even-odd rule. It is negative outside.
#[inline(always)]
fn fill_depths(corners: &[Point], xs: &[f32], ys: &[f32], out: &mut [f32]) {
    let (mut squares, mut signs) = ([f32::MAX; SPAN], [-1.0f32; SPAN]);
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (from, to) = (from.cast::<f32>(), to.cast::<f32>());
        let (edge, per_square) = (to - from, ((to - from).norm_squared() + f32::MIN_POSITIVE).recip());
        for ((square, sign), (x, y)) in squares.iter_mut().zip(&mut signs).zip(xs.iter().zip(ys)) {
            let (dx, dy) = (x - from.x, y - from.y);
            let along = math::clamp((dx * edge.x + dy * edge.y) * per_square, 0.0, 1.0);
            let (off_x, off_y) = (dx - edge.x * along, dy - edge.y * along);
            *square = math::min(off_x * off_x + off_y * off_y, *square);
            let crosses = ((*y >= from.y) != (*y >= to.y)) & ((dx * edge.y < dy * edge.x) == (edge.y > 0.0));
            *sign = if crosses { -*sign } else { *sign };
        }
    }
    out.iter_mut().zip(squares.iter().zip(signs)).for_each(|(depth, (square, sign))| *depth = sign * square.sqrt());
}

impl Map for Weights {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        vectorised!(for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks(SPAN)) {
            let weights = &mut [0.0; SPAN][..xs.len()];
            self.fill(xs, ys, weights);
            xs.copy_from_slice(weights);
        });
    }
}

struct Scaled {
    whole: Chain,
    weights: Option<Weights>,
    scale: f32,
    reach: Option<Disc>,
}

impl Map for Scaled {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        vectorised!(for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks_mut(SPAN)) {
            let mut buffers = [[1.0; SPAN]; 3];
            let [weights, read_xs, read_ys] = buffers.each_mut().map(|buffer| &mut buffer[..xs.len()]);
            if let Some(mask) = &self.weights {
                mask.fill(xs, ys, weights);
            }
            if weights.iter().fold(0, |bits, weight| bits | weight.to_bits()) == 0 {
                continue;
            }
            read_xs.copy_from_slice(xs);
            read_ys.copy_from_slice(ys);
            self.whole.apply(read_xs, read_ys);
            for (own, read) in [(xs, read_xs), (ys, read_ys)] {
                for ((own, read), weight) in own.iter_mut().zip(&*read).zip(&*weights) {
                    // What reads nothing must not spread to where the weight is 0.
                    *own = if *weight > 0.0 { *own + (read - *own) * (weight * self.scale) } else { *own };
                }
            }
        });
    }

    fn reach(&self) -> Option<Disc> {
        self.reach
    }
}

/// `step` with its displacement multiplied by `scale`, and by the weights at each place of its result.
pub fn scaled(step: Step, weights: Option<Weights>, scale: f64) -> Step {
    let own_reach = match &step {
        _ if weights.is_none() && scale == 1.0 => return step,
        Step::Matrix(matrix) if *matrix == Matrix::identity() => return Step::IDENTITY,
        Step::Map(map) => map.reach(),
        _ => None,
    };
    let reaches = own_reach.into_iter().chain(weights.as_ref().and_then(Weights::reach));
    let reach = reaches.min_by(|a, b| a.radius.total_cmp(&b.radius));
    Step::Map(Arc::new(Scaled { whole: Chain::new([step], Size::new(0, 0)), weights, scale: scale as f32, reach }))
}
