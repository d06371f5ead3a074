//! Optical flow between two frames. Unlike matching it is quick, and allows for occlusion by a forward-backward check.
//! After Sundaram et al. (2010), "Dense point trajectories by GPU-accelerated large displacement optical flow".

use super::dis::{self, Level};
use super::pyramid::LumaPyramid;
use crate::vision::dense::{Field, Shift, warped};
use crate::vision::grid::Grid;
use crate::vision::shot::both;

/// A flow's confidence is a half if its residual is this many levels, or if the flow back from there ends this many
/// pixels away. That allowance grows by a fraction of the flow's length.
const RESIDUAL: f32 = 16.0;
const ROUND_TRIP: f32 = 1.0;
const ROUND_TRIP_FRACTION: f32 = 0.25;
/// So that one wild pixel does not lower the confidence far around it.
const MOST_ERROR: f32 = 30.0;
/// A pixel with less confidence is unexplained.
pub const UNEXPLAINED: f32 = 0.2;
/// The whole picture may grow lighter or darker by this many levels, as in a fade.
const MOST_FADE: f32 = 20.0;
/// That is judged by one in so many pixels.
const MEDIAN_STEP: usize = 13;

pub struct Motion {
    /// From each pixel of the first frame to the second, and from each of the second to the first.
    pub(super) fields: [Field; 2],
    /// The confidence in each of those, from 0 to 1. It is low for what that frame does not show.
    pub(super) confidences: [Grid<f32>; 2],
    /// The fraction of the two frames that the other does not explain.
    pub unexplained: f32,
}

impl Motion {
    /// Of two pyramids of one size.
    pub fn between(frames: [&LumaPyramid; 2]) -> Self {
        Self::of_levels(frames.map(|frame| &frame.levels[..]))
    }

    pub(super) fn of_levels(frames: [&[Level]; 2]) -> Self {
        let fields = both(|side| dis::flow(frames[side], frames[1 - side]));
        let residuals = both(|side| residuals([&frames[side][0], &frames[1 - side][0]], &fields[side]));
        let confidences = both(|side| confidence([&fields[side], &fields[1 - side]], &residuals[side]));
        let unlike = |side: usize| confidences[side].cells.iter().filter(|c| **c < UNEXPLAINED).count();
        Self { unexplained: (unlike(0) + unlike(1)) as f32 / (2 * fields[0].size.area()) as f32, fields, confidences }
    }

    /// A grid over the second frame as it lies on the first, with the confidence in each cell.
    pub fn warped_back(&self, values: &Grid<f32>) -> Grid<(f32, f32)> {
        warped(values, &self.fields[0], 1.0).zip(&self.confidences[0], |value, confidence| (value, confidence))
    }

    /// The flow from the first frame to the second, smoothed, in fractions of the frame.
    pub fn drift(&self) -> Field {
        let (field, confidence) = (&self.fields[0], &self.confidences[0]);
        let extent: Shift = field.size.extent().cast();
        let sums = field.zip(confidence, |shift, confidence| shift.component_div(&extent) * confidence);
        Grid::filled(&sums.halved().halved().blurred(1), &confidence.halved().halved().blurred(1))
    }
}

fn residuals([from, to]: [&Level; 2], onward: &Field) -> Grid<f32> {
    let residuals = Grid::from_fn(onward.size, |x, y| {
        let here = Shift::new(x as f32, y as f32);
        to.at(here + onward.cells[y * onward.size.width + x]) - from.at(here)
    });
    let mut sample: Vec<f32> = residuals.cells.iter().copied().step_by(MEDIAN_STEP).collect();
    let middle = sample.len() / 2;
    let fade = sample.select_nth_unstable_by(middle, f32::total_cmp).1.clamp(-MOST_FADE, MOST_FADE);
    residuals.map(|residual| residual - fade)
}

fn confidence([onward, back]: [&Field; 2], residuals: &Grid<f32>) -> Grid<f32> {
    let error = Grid::from_fn(onward.size, |x, y| {
        let index = y * onward.size.width + x;
        let shift = onward.cells[index];
        let round_trip = shift + back.get((x as f32 + shift.x + 0.5) as isize, (y as f32 + shift.y + 0.5) as isize);
        let allowed = ROUND_TRIP * ROUND_TRIP + ROUND_TRIP_FRACTION * ROUND_TRIP_FRACTION * shift.norm_squared();
        (round_trip.norm_squared() / allowed + (residuals.cells[index] / RESIDUAL).powi(2)).min(MOST_ERROR)
    });
    error.blurred(1).map(|error| 1.0 / (1.0 + error))
}
