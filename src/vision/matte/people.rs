//! Where a person is, by MediaPipe's selfie segmentation. It keeps the shoulders and clothes that U²-Net often drops.

use crate::Result;
use crate::geometry::{Matrix, Point, Rect, Size, inverse, mean, transform};
use crate::vision::Tools;
use crate::vision::grid::Grid;
use crate::vision::models::PEOPLE_MASK;
use crate::vision::networks::Input;
use crate::vision::shot::Shot;
use crate::vision::subject::mask::{SIZE, doubt};

const INPUT: Size = Size::new(256, 256);
/// The model is made for people near the camera, whose face takes at least this fraction of the picture's height.
const LEAST_FACE: f64 = 0.08;
/// It may be uncertain of this much, over the person's area. More is usual in a painting.
const MOST_DOUBT: f64 = 0.25;

/// Over what `to_plane` leads to from a grid of `SIZE`. `None` unless that clearly shows the person whose face this is.
pub fn cover(shot: &Shot, to_plane: &Matrix, face: &[Point], tools: &Tools) -> Result<Option<Grid<f32>>> {
    let from_plane = inverse(to_plane).unwrap_or_default();
    let face: Vec<Point> = face.iter().map(|at| transform(&from_plane, *at)).collect();
    if Rect::around(face.iter().copied()).extent().y < LEAST_FACE * SIZE.extent().y || PEOPLE_MASK.network().is_err() {
        return Ok(None);
    }
    let input = Input::new(&shot.view(&(to_plane * INPUT.stretched_to(SIZE)), INPUT), |_, level| level);
    let cover = Grid { size: INPUT, cells: tools.run(&PEOPLE_MASK, input)?.remove(0) }.resized(SIZE);
    Ok((cover.at_point(mean(&face)) > 0.5 && doubt(&cover) < MOST_DOUBT).then_some(cover))
}
