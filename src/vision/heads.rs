//! Matches two portraits whose eyes are known. Both are laid on a small canvas of their own, so the result holds for any
//! film that shows them.

use super::dense::{self, Shift};
use super::faces::Eyes;
use super::{Colours, Framing, Grid, Moments, PairAnalysis, Shot, Tools, Wanted, both};
use crate::Result;
use crate::geometry::{Matrix, Point, Rect, Size, fit, ramp, transform};
use crate::raster::Picture;
use crate::timeline::Layering;
use crate::warp::{Lattice, PointPairs};
use std::sync::Arc;

/// It has room for hair and shoulders.
pub const CANVAS: Size = Size::new(576, 672);
const EYE_DISTANCE: f64 = 90.0;
const EYE_HEIGHT: f64 = 270.0;

pub const WANTED: Wanted = Wanted { framing: Framing::Heads, layering: Layering::Never, holds_border: true };

pub fn to_canvas(eyes: Eyes) -> Matrix {
    let places = [-0.5, 0.5].map(|side| Point::new(CANVAS.center().x + side * EYE_DISTANCE, EYE_HEIGHT));
    fit::similarity(&eyes, &places).unwrap_or_else(Matrix::identity)
}

/// For shots that lie on that canvas. The points are in their pictures' pixels.
pub fn matched(shots: &[Shot; 2]) -> Result<PointPairs> {
    let tools = Tools { memory: None, step_done: &|| Ok(()) };
    let mut moments = Moments::default();
    moments.add(&PairAnalysis::new(shots, CANVAS, WANTED, None, &tools)?, Some(&PointPairs::default()));
    let pairs = moments.into_points(None, &[], CANVAS).pair_sets.remove(0);
    Ok([0, 1].map(|side| {
        let to_source = shots[side].to_source();
        pairs[side].iter().map(|at| transform(&to_source, *at)).collect()
    }))
}

/// The backward map that takes the first of two heads, which nearly agree, this `fraction` of the way to the second.
/// It moves nothing at the canvas's border or beyond.
pub fn detail_matched(first: &Colours, second: &Colours, fraction: f32) -> Lattice {
    /// The shorter side of the coarsest level, and the pixels over which the map comes to rest.
    const SMALLEST_LEVEL: usize = 64;
    const BORDER: f64 = 24.0;
    /// Any suppler, and it tears skin to make stubble meet.
    const STIFFNESS: f32 = 0.25;
    let [first, second]: [Vec<_>; 2] =
        both(|side| [first, second][side].clone().pyramid(SMALLEST_LEVEL).iter().map(dense::features).collect());
    let field =
        dense::solve([&first, &second], &Grid::from_fn(CANVAS, |_, _| Shift::zeros()), &[], STIFFNESS).blurred(1);
    let read = |(at, shift): (Point, Shift)| {
        let freedom = ramp(Rect::covering(CANVAS).depth(at), 2.0, BORDER) as f32;
        (at.cast() - shift * 2.0 * fraction * freedom).into()
    };
    Lattice::new(CANVAS, field.placed().map(read).collect())
}

impl Shot {
    /// On the canvas for heads.
    pub fn of_a_head(picture: &Arc<Picture>, eyes: Eyes) -> Self {
        Self { eyes: Some(eyes), to_canvas: to_canvas(eyes), ..Self::of(picture) }
    }
}
