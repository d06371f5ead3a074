//! Sizes the frame to hold the whole of the warped picture.

use super::{Locator, Owner, Timeline, spread};
use crate::geometry::{Point, Size, bounds, inverse, transform, translation};
use crate::scene::Transform;
use crate::warp::{Chain, Map, Step};
use crate::{Error, Result};

/// Cells along each side of the grid that is searched where a map has no inverse.
const CELLS: usize = 768;
/// How many canvases wide that grid is.
const SEARCHED: f64 = 6.0;
/// Moments that are looked at for a map with no inverse.
const MOMENTS: u64 = 24;

impl Timeline {
    /// Makes the frame the least rectangle that holds every clip at every moment, and with `keep_canvas` the canvas
    /// too, on whole pixels. Returns where the frame's first pixel lies on the canvas.
    pub fn expand(&mut self, keep_canvas: bool) -> Result<Point> {
        let mut reached = Vec::new();
        for (index, clip) in self.clips.iter().enumerate().filter(|(_, clip)| self.sources[clip.source].has_picture()) {
            let is_constant = clip.effects.iter().chain(&self.effects).all(|effect| effect.is_constant())
                && clip.framing.is_constant();
            let (size, first) = (self.sources[clip.source].size, clip.frames.start);
            let last = if is_constant { first } else { clip.frames.end - 1 };
            let stride = (last - first).div_ceil(MOMENTS).max(1);
            let searched = (first..=last).step_by(stride as usize);
            for frame in spread(first..last + 1).filter(|frame| (frame - first) % stride != 0).chain(searched) {
                let placement = clip.framing.at(size, self.canvas, clip.time_at(frame, self.rate));
                let to_window = inverse(&placement.window.filled_by(size)).unwrap_or_default();
                let locator = Locator::new(self, frame);
                let transforms = [
                    locator.transforms(Owner::Film, 0.0),
                    locator.transforms(Owner::Clip(index), 0.0),
                    vec![Transform::Matrix(to_window * placement.to_source)],
                ];
                let mut steps = Transform::steps(&transforms.concat());
                steps.retain(|step| !matches!(step, Step::Edge(..) | Step::Bounded(_)));
                let search = (frame - first) % stride == 0 || frame == last;
                let (low, high) = bounds(reached.drain(..).chain(outline(steps, size, self.canvas, search)?));
                reached.extend([low, high].into_iter().filter(|corner| corner.x.is_finite()));
            }
        }
        let keep_canvas = keep_canvas || reached.is_empty();
        let (mut low, mut high) =
            bounds(reached.into_iter().chain(self.canvas.corners().into_iter().filter(|_| keep_canvas)));
        if keep_canvas {
            (low, high) = (low.map(|edge| (edge + 0.501).floor() - 0.5), high.map(|edge| (edge + 0.499).ceil() - 0.5));
        }
        let extent = (high - low).map(|length| (length - 1e-3).ceil().max(1.0));
        self.size = Size::new(extent.x as usize, extent.y as usize);
        let origin = (low + high) / 2.0 - self.size.center();
        self.view = translation(origin);
        Ok(origin)
    }
}

fn unbounded() -> Error {
    Error::new("the canvas cannot be expanded: the picture runs to the horizon")
        .help("leave out `expand`, and set a size")
}

/// Canvas positions whose bounds are those of the picture. Without `search`, none if they would be slow to find.
fn outline(steps: Vec<Step>, source: Size, canvas: Size, search: bool) -> Result<Vec<Point>> {
    let matrix = |step: &Step| if let Step::Matrix(matrix) = step { Some(*matrix) } else { None };
    match steps.iter().rev().map(matrix).product::<Option<_>>().and_then(|backward| inverse(&backward)) {
        Some(forward) if source.corners().iter().any(|corner| (forward * corner.push(1.0)).z <= 0.0) => {
            Err(unbounded())
        }
        Some(forward) => Ok(source.corners().map(|corner| transform(&forward, corner)).to_vec()),
        None if search => flood(&Chain::new(steps, Size::new(0, 0)), source, canvas),
        None => Ok(Vec::new()),
    }
}

/// Spreads from the canvas over whatever shows the source, stopping at folds, beyond which it only repeats.
fn flood(chain: &Chain, source: Size, canvas: Size) -> Result<Vec<Point>> {
    let cell = canvas.extent().max() * SEARCHED / CELLS as f64;
    let offset = |step: usize| (step as f64 - CELLS as f64 / 2.0) * cell;
    let place = |index: usize| canvas.center() + Point::new(offset(index % CELLS), offset(index / CELLS));
    let (mut xs, mut ys): (Vec<f32>, Vec<f32>) =
        (0..CELLS * CELLS).map(place).map(|at| (at.x as f32, at.y as f32)).unzip();
    chain.apply(&mut xs, &mut ys);
    let read = |index: usize| Point::new(xs[index].into(), ys[index].into());
    let is_on = |point: Point, size: Size| (point - size.center()).abs() <= size.extent() / 2.0;
    let sense = |index: usize| (read(index + 1) - read(index)).perp(&(read(index + CELLS) - read(index)));

    let mut open: Vec<usize> =
        (0..CELLS * CELLS).filter(|&i| is_on(place(i), canvas) && is_on(read(i), source)).collect();
    let usual: f64 = open.iter().map(|&index| sense(index).signum()).filter(|sign| !sign.is_nan()).sum();
    let (mut seen, mut found) = (vec![false; CELLS * CELLS], Vec::new());
    while let Some(index) = open.pop() {
        if std::mem::replace(&mut seen[index], true) {
            continue;
        }
        if [index % CELLS, index / CELLS].iter().any(|step| !(1..CELLS - 1).contains(step)) {
            return Err(unbounded());
        }
        if is_on(read(index), source) && (sense(index) * usual >= 0.0 || sense(index).is_nan()) {
            open.extend([index - 1, index + 1, index - CELLS, index + CELLS]);
        } else {
            found.push(place(index));
        }
    }
    Ok(found)
}
