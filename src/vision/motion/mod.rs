//! How a picture moves from one frame of a video to another. Unlike matching it is quick, and lets things pass in front
//! of each other.

mod dis;
mod interpolator;
mod pyramid;

pub use interpolator::{FrameInterpolator, Neighbour};
pub use pyramid::{Change, LumaPyramid};

use super::dense::{Field, Shift};
use super::grid::Grid;
use super::shot::both;
use dis::Level;

/// A pixel's move is half trusted if it misses by this many levels, or if the move back from there ends this many pixels
/// away. That grows by a share of the move's length.
const MISS: f32 = 16.0;
const ASTRAY: f32 = 1.0;
const ASTRAY_SHARE: f32 = 0.25;
/// So that one wild pixel does not cast doubt far around it.
const MOST_DOUBT: f32 = 30.0;
/// A pixel with less trust is unexplained.
const UNEXPLAINED: f32 = 0.2;
/// The whole picture may grow lighter or darker by this many levels, as in a fade.
const MOST_FADE: f32 = 20.0;
/// That is judged by one in so many pixels.
const MEDIAN_STEP: usize = 13;

pub struct Motion {
    /// From each pixel of the first frame to the second, and from each of the second to the first.
    fields: [Field; 2],
    /// How well the other frame bears each of those out, from 0 to 1. It is low for what that frame does not show.
    trusts: [Grid<f32>; 2],
    unexplained: f32,
}

impl Motion {
    /// Of two glimpses of one size.
    pub fn between(frames: [&LumaPyramid; 2]) -> Self {
        let fields = both(|side| dis::flow(&frames[side].levels, &frames[1 - side].levels));
        let misses = both(|side| misses([&frames[side].levels[0], &frames[1 - side].levels[0]], &fields[side]));
        let trusts = both(|side| trust([&fields[side], &fields[1 - side]], &misses[side]));
        let unlike = |side: usize| trusts[side].cells.iter().filter(|trust| **trust < UNEXPLAINED).count();
        Self { unexplained: (unlike(0) + unlike(1)) as f32 / (2 * fields[0].size.area()) as f32, fields, trusts }
    }

    /// The share of the two frames that the other does not bear out.
    pub fn unexplained(&self) -> f32 {
        self.unexplained
    }

    /// A grid over the second frame as it lies on the first, with the trust in each cell.
    pub fn brought_back(&self, values: &Grid<f32>) -> Grid<(f32, f32)> {
        let field = &self.fields[0];
        Grid::from_fn(field.size, |x, y| {
            let index = y * field.size.width + x;
            (values.at(x as f32 + field.cells[index].x, y as f32 + field.cells[index].y), self.trusts[0].cells[index])
        })
    }

    /// The way from the first frame to the second, smoothed, in shares of the frame.
    pub fn drift(&self) -> Field {
        let (field, trust) = (&self.fields[0], &self.trusts[0]);
        let extent: Shift = field.size.extent().cast();
        let sums = field.zip(trust, |shift, trust| shift.component_div(&extent) * trust);
        Grid::filled(&sums.halved().halved().blurred(1), &trust.halved().halved().blurred(1))
    }
}

fn misses([from, to]: [&Level; 2], onward: &Field) -> Grid<f32> {
    let misses = Grid::from_fn(onward.size, |x, y| {
        let here = Shift::new(x as f32, y as f32);
        to.at(here + onward.cells[y * onward.size.width + x]) - from.at(here)
    });
    let mut sample: Vec<f32> = misses.cells.iter().copied().step_by(MEDIAN_STEP).collect();
    let middle = sample.len() / 2;
    let fade = sample.select_nth_unstable_by(middle, f32::total_cmp).1.clamp(-MOST_FADE, MOST_FADE);
    misses.map(|miss| miss - fade)
}

fn trust([onward, back]: [&Field; 2], misses: &Grid<f32>) -> Grid<f32> {
    let doubt = Grid::from_fn(onward.size, |x, y| {
        let index = y * onward.size.width + x;
        let shift = onward.cells[index];
        let astray = shift + back.get((x as f32 + shift.x + 0.5) as isize, (y as f32 + shift.y + 0.5) as isize);
        let allowed = ASTRAY * ASTRAY + ASTRAY_SHARE * ASTRAY_SHARE * shift.norm_squared();
        (astray.norm_squared() / allowed + (misses.cells[index] / MISS).powi(2)).min(MOST_DOUBT)
    });
    doubt.blurred(1).map(|doubt| 1.0 / (1.0 + doubt))
}
