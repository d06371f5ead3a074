//! Clean plates: a video's background at each key frame, with the subject's place filled from the others.

use super::inpaint::Inpainting;
use super::split::wide_hole;
use crate::Result;
use crate::geometry::{Matrix, Point, Rect, inverse, ramp, transform};
use crate::raster::{Bytes, Frame, Picture, Texel};
use crate::vision::grid::{Colours, Grid, view};
use crate::vision::matte::{OTHER_SHOT, VIDEO_SIDE};
use crate::vision::motion::{LumaPyramid, Motion};
use std::sync::Arc;
use wide::f32x4;

/// A plate's longer side. A morph keeps up to 34 of them.
pub const SIDE: f64 = 960.0;
/// What one frame shows fades into what another does over this many pixels from its border.
const FEATHER: f64 = 3.0;

/// A key frame while its plate is made.
pub struct Plate {
    /// Small, for finding the motion to other frames.
    pub picture: Arc<Picture>,
    colours: Colours,
    /// From 0 to 1.
    known: Grid<f32>,
    pyramid: LumaPyramid,
    cover: Grid<f32>,
}

pub fn as_picture(colours: &Colours) -> Arc<Picture> {
    Picture::new(Frame::of(colours.size, colours.cells.iter().map(|colour| Bytes::store(*colour * 255.0)).collect()))
}

impl Plate {
    pub fn new(picture: &Arc<Picture>, cover: &Grid<f32>) -> Self {
        let (size, colours) = (picture.size(), view(picture, &Matrix::identity(), picture.size()));
        let small = colours.shrunk(size.shrunk_to(Point::repeat(VIDEO_SIDE)));
        let known = wide_hole(&cover.resized(small.size)).resized(size).map(|hole| 1.0 - hole);
        let picture = as_picture(&small);
        Self { pyramid: LumaPyramid::within(&picture, VIDEO_SIDE), picture, colours, known, cover: cover.clone() }
    }

    /// From its pixels to those of another plate of its size. `None` across a cut.
    fn camera_to(&self, other: &Self) -> Option<Matrix> {
        let (small, size) = (self.pyramid.size(), self.colours.size);
        let motion = (other.colours.size == size).then(|| Motion::between([&self.pyramid, &other.pyramid]))?;
        let camera = motion.camera(&self.pyramid, &self.cover.resized(small));
        (motion.unexplained < OTHER_SHOT).then(|| small.stretched_to(size) * camera * size.stretched_to(small))
    }

    /// Where it knows nothing itself.
    fn take_from(&mut self, other: &Self, camera: &Matrix) {
        let frame = Rect::covering(other.colours.size);
        for cell in (0..self.known.cells.len()).filter(|cell| self.known.cells[*cell] < 1.0).collect::<Vec<_>>() {
            let at = transform(camera, self.known.size.position(cell));
            let theirs = other.known.at_point(at) * ramp(frame.depth(at), -FEATHER, 0.0) as f32;
            self.add(cell, other.colours.at_point(at), theirs);
        }
    }

    fn add(&mut self, cell: usize, colour: f32x4, known: f32) {
        let (own, added) = (self.known.cells[cell], known * (1.0 - self.known.cells[cell]));
        if added > 0.0 {
            self.colours.cells[cell] = (self.colours.cells[cell] * own + colour * added) / (own + added);
            self.known.cells[cell] = own + added;
        }
    }

    fn inpaint(&mut self) {
        let holes: Vec<usize> = (0..self.known.cells.len()).filter(|cell| self.known.cells[*cell] < 0.99).collect();
        if holes.is_empty() {
            return;
        }
        let (colours, size) = (self.colours.clone(), self.colours.size);
        let inpainting = Inpainting::new(&colours, &self.known.map(|known| f32::from(known < 0.9)));
        for cell in holes {
            let fill =
                inpainting.at(size, [cell % size.width, cell / size.width], |x, y| colours.get(x as isize, y as isize));
            self.add(cell, fill, 1.0);
        }
    }

    pub fn finished(&self) -> Arc<Picture> {
        as_picture(&self.colours)
    }
}

/// Each takes what later ones show, and then what the one before it has. Only what none shows is made up, and only once.
pub fn complete(plates: &mut [Plate], go_on: &dyn Fn() -> Result<()>) -> Result<()> {
    let mut cameras = vec![None; plates.len()];
    for later in (1..plates.len()).rev() {
        let (before, after) = plates.split_at_mut(later);
        cameras[later] = before[later - 1].camera_to(&after[0]);
        cameras[later].iter().for_each(|camera| before[later - 1].take_from(&after[0], camera));
        go_on()?;
    }
    for (index, camera) in cameras.iter().enumerate() {
        let (before, after) = plates.split_at_mut(index);
        camera.as_ref().and_then(inverse).iter().for_each(|back| after[0].take_from(&before[index - 1], back));
        after[0].inpaint();
        go_on()?;
    }
    Ok(())
}
