//! A frame as small and grey as its motion needs.

use super::dis::Level;
use crate::geometry::{Point, Size};
use crate::raster::{ColorSpace, Picture, Texel, with_plane};
use crate::vision::grid::{Grid, luma};
use wide::f32x8;

/// A frame is halved, within these longer sides. More pixels than that follow motion no better.
const USUAL_SIDE: std::ops::Range<f64> = 480.0..640.0;
/// The shorter side of the coarsest level.
const SMALLEST_LEVEL: usize = 12;
/// What shows through transparency, so that an outline of any colour has an edge.
const BEHIND: f32 = 0.37;

pub struct LumaPyramid {
    /// From fine to coarse.
    pub(super) levels: Vec<Level>,
}

/// How two frames differ where they lie, in levels of 255.
#[derive(Clone, Copy)]
pub struct Change {
    mean_square: f32,
    peak: f32,
}

impl Change {
    pub fn is_none(self) -> bool {
        self.peak == 0.0
    }

    /// No more than encoding the same picture again would make.
    pub fn is_slight(self) -> bool {
        const MOST: Change = Change { mean_square: 0.3, peak: 24.0 };
        self.mean_square < MOST.mean_square && self.peak < MOST.peak
    }

    /// Whether something moves here, and so much more than in `other` that it must have stood still there.
    pub fn dwarfs(self, other: Self) -> bool {
        const LEAST_PEAK: f32 = 32.0;
        const LEAST_RATIO: f32 = 25.0;
        self.peak > LEAST_PEAK && self.mean_square > LEAST_RATIO * other.mean_square
    }
}

pub(super) fn levels_of(luma: Grid<f32>) -> Vec<Level> {
    luma.pyramid(SMALLEST_LEVEL).iter().map(Level::new).collect()
}

/// In levels of 255, with a longer side of at most `side`.
pub fn luma_within(picture: &Picture, side: f64) -> Grid<f32> {
    let size = picture.size().shrunk_to(Point::repeat(side));
    let level = |pixel: [f32; 4]| {
        let level = luma(pixel.into()) + BEHIND * (1.0 - pixel[3]);
        255.0 * if picture.frame().color_space == ColorSpace::Linear { level.sqrt() } else { level }
    };
    let cells = with_plane!(&picture.level(size, 0), plane => plane.pixels().iter().map(|pixel| level(pixel.normalised())).collect());
    Grid { size, cells }
}

impl LumaPyramid {
    pub fn of(picture: &Picture) -> Self {
        let half = picture.size().extent().max() / 2.0;
        Self::within(picture, half.clamp(USUAL_SIDE.start, USUAL_SIDE.end))
    }

    /// With a longer side of at most `side`.
    pub fn within(picture: &Picture, side: f64) -> Self {
        Self { levels: levels_of(luma_within(picture, side)) }
    }

    pub fn size(&self) -> Size {
        self.levels[0].size
    }

    /// Of two pyramids of one size.
    pub fn change_to(&self, other: &Self) -> Change {
        let [own, others] = [self, other].map(|frame| frame.levels[0].padded.cells.as_chunks::<8>().0);
        let steps = own.iter().zip(others).map(|(a, b)| (f32x8::from(*a) - f32x8::from(*b)).abs());
        let (sums, peaks) =
            steps.fold((f32x8::ZERO, f32x8::ZERO), |(sum, peak), step| (sum + step * step, peak.fast_max(step)));
        let (sum, peak) = (sums.to_array().into_iter().sum::<f32>(), peaks.to_array().into_iter().fold(0.0, f32::max));
        Change { mean_square: sum / self.size().area() as f32, peak }
    }
}
