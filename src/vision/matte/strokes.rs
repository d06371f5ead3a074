//! Turns a user's strokes into the parts that they lie on.
//!
//! DINOv2 says which patches show the same thing as a stroke, and the colours of those settle the part's outline. In
//! another frame each patch goes as the most similar ones of the painted frame did.
//! After Caron et al. (2021), "Emerging properties in self-supervised vision transformers".

use super::edges::distance;
use crate::Result;
use crate::geometry::{Matrix, Point, Rect, Size};
use crate::media::Stroke;
use crate::raster::simd::vectorised;
use crate::raster::{Picture, math};
use crate::vision::Tools;
use crate::vision::grid::{Colours, Grid};
use crate::vision::networks::dinov2::CHANNELS;
use crate::vision::shot::Shot;
use crate::vision::subject::features::{self, Features, dot, normalise};
use rayon::prelude::*;
use std::sync::Arc;
use wide::f32x4;

/// The longer side at which parts are outlined.
const SIDE: f64 = 320.0;
/// So many cells to each side of a stroke are taken whatever it shows.
const BRUSH: usize = 1;
/// A stroke is described at up to this many places.
const SAMPLES: usize = 24;
/// Colours are counted in this many steps a channel.
const LEVELS: usize = 12;
/// The most that a colour or a patch can say, in log-odds.
const MOST_ODDS: f32 = 3.0;
/// A patch shows the same part as a stroke from this cosine. The log-odds grow by that much for each unit more.
const SAME_PART: f32 = 0.5;
const ODDS_OF_A_COSINE: f32 = 15.0;
/// What the cells of the stroke itself count for among its part's colours.
const ODDS_ON_A_LINE: f32 = 15.0;
/// A part's colours are set against those within this many patches of it, and it reaches no further.
const NEAR: f64 = 2.0;
/// How often a part takes in what is like the mean of its patches.
const WIDENINGS: usize = 2;
/// Fewer cells of one colour are no shape, but a fleck on something else.
const LEAST_SHAPE: usize = 100;
/// A stroke is painted over by one that passes within this many cells of most of it.
const OVER: f64 = 8.0;

/// What strokes say of each place, stretched over the picture: 1 to keep, -1 to remove, or 0.
pub type Verdict = Grid<f32>;

/// A frame as strokes see it.
pub struct Sight {
    colours: Colours,
    /// Its plane is the cells of `colours`.
    features: Features,
}

impl Sight {
    pub fn new(picture: &Arc<Picture>, patches: usize, tools: &Tools) -> Result<Self> {
        let size = picture.size().shrunk_to(Point::repeat(SIDE));
        let shot = Shot::of(picture).moved(&picture.size().stretched_to(size));
        let features = features::describe(&shot, shot.bounds(), &Matrix::identity(), patches, tools)?.normalised(None);
        Ok(Self { colours: shot.view(&Matrix::identity(), size), features })
    }

    fn per_patch(&self, value: impl Fn(Point, &[f32]) -> f32) -> Grid<f32> {
        Grid { size: self.features.size, cells: self.features.patches().map(|(at, own)| value(at, own)).collect() }
    }

    /// A place in each cell along it.
    fn trace(&self, stroke: &Stroke) -> Vec<Point> {
        let (size, inside) = (self.colours.size, Rect::covering(self.colours.size));
        // Far outside, a stroke would be traced for ever.
        let held = |at: &Point| at.map(|own| own.clamp(-1.0, 2.0));
        let path: Vec<Point> =
            stroke.path.iter().map(|at| held(at).component_mul(&size.extent()).add_scalar(-0.5)).collect();
        let between = path.windows(2).flat_map(|ends| {
            let steps = (ends[1] - ends[0]).norm().ceil();
            (1..=steps as usize).map(move |step| ends[0].lerp(&ends[1], step as f64 / steps))
        });
        path.first().copied().into_iter().chain(between).filter(|at| inside.depth(*at) >= 0.0).collect()
    }

    /// Of strokes that were painted on this frame. The later ones win.
    pub fn painted(&self, strokes: &[&Stroke]) -> Verdict {
        let traced: Vec<(&Stroke, Vec<Point>)> = strokes.iter().map(|stroke| (*stroke, self.trace(stroke))).collect();
        let in_force = (0..traced.len()).filter(|index| !is_painted_over(&traced[*index..]));
        let (strokes, traces): (Vec<&Stroke>, Vec<&Vec<Point>>) =
            in_force.map(|at| (traced[at].0, &traced[at].1)).unzip();
        let likenesses: Vec<[Grid<f32>; 2]> = traces.par_iter().map(|trace| self.likeness(trace)).collect();
        let part = |index: usize| {
            let line = brushed(traces[index], self.colours.size);
            if let Some(shape) = self.flat_shape(traces[index]) {
                return (shape, line);
            }
            let [similarity, claim] = &likenesses[index];
            let rivals = strokes.iter().zip(&likenesses).filter(|(other, _)| other.keeps != strokes[index].keeps);
            let margin = Grid::from_index(claim.size, |cell| {
                let rival = rivals.clone().map(|(_, [_, theirs])| theirs.cells[cell]).fold(f32::MIN, f32::max);
                (similarity.cells[cell] - SAME_PART).min(claim.cells[cell] - rival)
            });
            let mut open = self.outlined(&margin.map(|own| own * ODDS_OF_A_COSINE), Some(&line));
            let starts = (0..line.cells.len()).filter(|cell| line.cells[*cell]);
            (starts.flat_map(|start| open.flood(start, |_| true)).collect(), line)
        };
        let parts: Vec<(Vec<usize>, _)> = (0..strokes.len()).into_par_iter().map(part).collect();
        let mut verdict = self.colours.map(|_| 0.0);
        let sign = |stroke: &Stroke| if stroke.keeps { 1.0 } else { -1.0 };
        for (stroke, (part, _)) in strokes.iter().zip(&parts) {
            part.iter().for_each(|cell| verdict.cells[*cell] = sign(stroke));
        }
        for (stroke, (_, line)) in strokes.iter().zip(&parts) {
            verdict = verdict.zip(line, |own, is_on_line| if is_on_line { sign(stroke) } else { own });
        }
        verdict
    }

    /// The cells of a drawn shape of one colour, with its rim, if a stroke lies within one.
    fn flat_shape(&self, trace: &[Point]) -> Option<Vec<usize>> {
        /// A shape ends at this distance from its colour, and this fraction of it is within that one.
        const RIM: f32 = 0.15;
        const MOSTLY: f64 = 0.7;
        const FLAT: f32 = 0.02;
        let (size, start) = (self.colours.size, cell_at(*trace.first()?, self.colours.size));
        let distances = self.colours.map(|colour| distance(colour, self.colours.cells[start]));
        let mut outside = distances.map(|_| true);
        let shape = outside.flood(start, |cell| distances.cells[cell] < RIM);
        let is_flat =
            shape.iter().filter(|cell| distances.cells[**cell] < FLAT).count() as f64 > MOSTLY * shape.len() as f64;
        let is_inner = |cell: &usize| !distances.is_on_border(*cell);
        let holds_stroke = trace.iter().all(|at| !outside.cells[cell_at(*at, size)]);
        let with_rim = outside.map(|own| !own).dilated(1);
        (is_flat && holds_stroke && shape.len() > LEAST_SHAPE && shape.iter().all(is_inner))
            .then(|| (0..size.area()).filter(|cell| with_rim.cells[*cell]).collect())
    }

    /// For each patch, its cosine with the most similar place of a stroke or with its part as a whole, and that less
    /// the way to the stroke.
    fn likeness(&self, trace: &[Point]) -> [Grid<f32>; 2] {
        /// What a way across the picture costs.
        const DISTANCE_COST: f64 = 1.0;
        let samples = trace.iter().step_by(trace.len().div_ceil(SAMPLES).max(1));
        let samples: Vec<(Point, Vec<f32>)> = samples.map(|at| (*at, self.features.at(*at))).collect();
        let mut similarity = self
            .per_patch(|_, own| samples.iter().map(|(_, sample)| vectorised!(dot(own, sample))).fold(-1.0, f32::max));
        // What a shirt's patches have in common is found in its sleeves too.
        for _ in 0..WIDENINGS {
            let mut whole = vec![0.0; CHANNELS];
            for ((_, own), _) in self.features.patches().zip(&similarity.cells).filter(|(_, like)| **like > SAME_PART) {
                whole.iter_mut().zip(own).for_each(|(sum, value)| *sum += value);
            }
            normalise(&mut whole);
            similarity = similarity.zip(&self.per_patch(|_, own| vectorised!(dot(own, &whole))), f32::max);
        }
        let cost = self.per_patch(|at, _| {
            let way = samples.iter().map(|(place, _)| (place - at).norm()).fold(SIDE, f64::min);
            (DISTANCE_COST * way / SIDE) as f32
        });
        let claim = similarity.zip(&cost, |similarity, cost| similarity - cost);
        [similarity, claim]
    }

    /// What the `verdict` on another frame of the video means for this one.
    pub fn carried_from(&self, other: &Self, verdict: &Verdict) -> Verdict {
        /// The patches that are nearly the most similar share in the say, by this scale of their cosines.
        const SOFTNESS: f32 = 0.04;
        /// A patch that is less like any of the other frame's shows something new.
        const LEAST_SIMILARITY: f32 = 0.5;
        let labels = verdict.shrunk(other.features.size);
        let votes = self.per_patch(|_, own| {
            let weights = other.features.patches().map(|(_, theirs)| vectorised!(dot(own, theirs)));
            let weights = weights.map(|similarity| math::exp((similarity - LEAST_SIMILARITY) / SOFTNESS));
            let sums =
                weights.zip(&labels.cells).fold([0.0, 1.0], |[sum, total], (w, label)| [sum + w * label, total + w]);
            sums[0] / sums[1]
        });
        let [kept, removed] =
            [1.0, -1.0].map(|sign| self.outlined(&votes.map(|vote| (sign * vote - 0.5) * 2.0 * MOST_ODDS), None));
        kept.zip(&removed, |is_kept, is_removed| f32::from(is_kept) - f32::from(is_removed))
    }

    /// The cells of a part, from the log-odds that each patch is of it, and some cells that certainly are.
    fn outlined(&self, patch_odds: &Grid<f32>, line: Option<&Grid<bool>>) -> Grid<bool> {
        let held = |odds: f32| odds.clamp(-MOST_ODDS, MOST_ODDS);
        let size = self.colours.size;
        let is_on_line = |cell: usize| line.is_some_and(|line| line.cells[cell]);
        let odds = patch_odds.map(held).resized(size);
        let is_near = Grid::from_index(size, |cell| odds.cells[cell] > 0.0 || is_on_line(cell));
        let is_near = is_near.dilated((NEAR * self.features.spacing()) as usize);
        let bin = |colour: f32x4| {
            let step = |level: &f32| ((level * LEVELS as f32) as usize).min(LEVELS - 1);
            colour.as_array()[..3].iter().fold(0, |bin, level| bin * LEVELS + step(level))
        };
        // Those of the part, and those of its surroundings.
        let (mut counts, mut totals) = (vec![[0.0f32; 2]; LEVELS.pow(3)], [1e-3f32; 2]);
        for cell in (0..size.area()).filter(|cell| is_near.cells[*cell]) {
            let own = if is_on_line(cell) { ODDS_ON_A_LINE } else { odds.cells[cell] };
            counts[bin(self.colours.cells[cell])][usize::from(own < 0.0)] += own * own;
            totals[usize::from(own < 0.0)] += own * own;
        }
        let by_colour = |[inside, outside]: &[f32; 2]| {
            /// The share that a colour has if it was never seen.
            const RARE: f32 = 1e-3;
            held(((inside / totals[0] + RARE) / (outside / totals[1] + RARE)).ln())
        };
        let colour_odds: Vec<f32> = counts.iter().map(by_colour).collect();
        let both = Grid::from_index(size, |cell| match is_near.cells[cell] {
            true => odds.cells[cell] + colour_odds[bin(self.colours.cells[cell])],
            false => -MOST_ODDS,
        });
        let smooth = smoothed_within_edges(both, &self.colours);
        Grid::from_index(size, |cell| smooth.cells[cell] > 0.0 || is_on_line(cell))
    }
}

/// Whether the first of these strokes is painted over by the later ones of the other kind.
fn is_painted_over(traced: &[(&Stroke, Vec<Point>)]) -> bool {
    let (stroke, trace) = &traced[0];
    let others = traced.iter().filter(|(other, _)| other.keeps != stroke.keeps).flat_map(|(_, trace)| trace);
    2 * trace.iter().filter(|at| others.clone().any(|other| (other - *at).norm() < OVER)).count() > trace.len()
}

fn cell_at(at: Point, size: Size) -> usize {
    let [x, y] = [(at.x, size.width), (at.y, size.height)].map(|(at, length)| (at.round() as usize).min(length - 1));
    y * size.width + x
}

fn brushed(trace: &[Point], size: Size) -> Grid<bool> {
    let mut line = Grid::from_index(size, |_| false);
    trace.iter().for_each(|at| line.cells[cell_at(*at, size)] = true);
    line.dilated(BRUSH)
}

/// Gastal and Oliveira (2011), "Domain transform for edge-aware image and video processing".
fn smoothed_within_edges(mut values: Grid<f32>, colours: &Colours) -> Grid<f32> {
    /// How far a value spreads over one colour, in cells, and the step in colour that is as long a way.
    const REACH: f32 = 10.0;
    const STEP: f32 = 0.25;
    let Size { width, height } = values.size;
    let link =
        |from: usize, to: usize| math::exp(-1.0 / REACH - distance(colours.cells[from], colours.cells[to]) / STEP);
    let cells = 0..width * height;
    let across: Vec<f32> = cells.clone().map(|to| if to % width > 0 { link(to - 1, to) } else { 0.0 }).collect();
    let down: Vec<f32> = cells.clone().map(|to| if to >= width { link(to - width, to) } else { 0.0 }).collect();
    for (links, stride) in [(&across, 1), (&down, width)].repeat(2) {
        let mut draw = |cell: usize, toward: usize, by: f32| {
            values.cells[cell] += (values.cells[toward] - values.cells[cell]) * by
        };
        (stride..cells.end).for_each(|to| draw(to, to - stride, links[to]));
        (stride..cells.end).rev().for_each(|to| draw(to - stride, to, links[to]));
    }
    values
}
