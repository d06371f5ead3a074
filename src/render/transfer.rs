//! Adds the difference between two faces to a third, in shape and in colour.

use super::average::{Finish, Portrait, aligned, cover_of};
use crate::Result;
use crate::geometry::{Point, Size, mean, ramp};
use crate::raster::{Depth, Frame, Texel, Words};
use crate::vision::Grid;
use crate::warp::Edge;
use nalgebra::Vector3;

/// The colours' difference is whole within the face's outline at this scale, and fades out over this fraction of that.
const WHOLE: f64 = 0.8;
const MARGIN: f64 = 0.2;
/// At this scale the outline holds only skin and features, whatever its points take in.
const MIDDLE: f64 = 0.5;
/// Beyond them hair and shoulders do not line up, so the difference would leave ghosts. It counts there only if the
/// picture is much like the first of the two: wholly within the first of these mean differences, and not beyond the second.
const ALIKE: (f64, f64) = (0.008, 0.025);
/// Otherwise skin takes the face's mean change, up to this fraction of the face's width away, so that the neck and the
/// ears keep its tone.
const SKIN_MARGIN: f64 = 1.0;
/// Skin has the face's hue to within about this, and this much of its brightness or more.
const SKIN_HUE: (f64, f64) = (0.04, 0.08);
const SKIN_BRIGHTNESS: (f64, f64) = (0.3, 0.6);

type Colour = Vector3<f32>;

pub struct Transfer {
    pub face: Portrait,
    /// From and to.
    pub ends: [Portrait; 2],
    /// How much of each difference is added.
    pub shape: f64,
    pub colour: f64,
}

impl Transfer {
    /// Where the face's points go. The two are first laid on it, so that their place, size and tilt drop out.
    pub fn points(&self) -> Vec<Point> {
        let [from, to] = self.ends.each_ref().map(|end| aligned(&end.points, &self.face.points).0);
        let moves = from.iter().zip(to).map(|(from, to)| (to - from) * self.shape);
        self.face.points.iter().zip(moves).map(|(point, by)| point + by).collect()
    }

    pub fn draw(&self, depth: Depth) -> Result<Frame> {
        let (canvas, shape) = (self.face.media.size, self.points());
        let finish = Finish { canvas, depth, edge: Edge::Clamp };
        let warped = |portrait: &Portrait| {
            let mut pixels = vec![[0; 4]; canvas.area()];
            portrait.warp(&self.face.points, &shape, finish, &mut pixels).map(|()| pixels)
        };
        let mut face = warped(&self.face)?;
        if self.colour != 0.0 {
            let (from, to) = (warped(&self.ends[0])?, warped(&self.ends[1])?);
            let changes = changes(&shape, canvas, [&face, &from, &to]);
            for (pixel, change) in face.iter_mut().zip(changes) {
                for (level, change) in pixel.iter_mut().zip(&change) {
                    *level = (f32::from(*level) + change * self.colour as f32 * Words::WHITE + 0.5) as u16;
                }
            }
        }
        Ok(Frame::from_words(canvas, face, depth))
    }
}

fn colour(pixel: [u16; 4]) -> Colour {
    Colour::from_row_slice(&pixel.normalised()[..3])
}

/// What the whole difference adds to each pixel.
fn changes(shape: &[Point], canvas: Size, [face, from, to]: [&[[u16; 4]]; 3]) -> Vec<Colour> {
    let center = mean(shape);
    let scaled = |scale: f64| shape.iter().map(|point| center.lerp(point, scale)).collect::<Vec<Point>>();
    let cover = cover_of(&scaled(WHOLE), canvas, MARGIN);
    let difference = |index: usize| {
        (colour(to[index]) - colour(from[index])) * from[index].normalised()[3].min(to[index].normalised()[3])
    };
    let middle = cover_of(&scaled(MIDDLE), canvas, 0.0);
    let tone = mean_over(&middle, |index| colour(face[index]));
    let mean_change = mean_over(&middle, difference);

    let apart = mean_over(&cover.map(|_| 1.0), |index| (colour(face[index]) - colour(from[index])).abs()).mean();
    let alike = 1.0 - ramp(apart.into(), ALIKE.0, ALIKE.1) as f32;
    let skin = Grid { size: canvas, cells: face.iter().map(|pixel| likeness(colour(*pixel), tone)).collect() };
    let near = cover_of(shape, canvas, SKIN_MARGIN);
    let skin = skin.blurred(1).blurred(2).zip(&near, |skin, near| skin * (2.0 * near).min(1.0));
    let change = |at: usize| (mean_change * skin.cells[at]).lerp(&difference(at), cover.cells[at].max(alike));
    (0..canvas.area()).map(change).collect()
}

fn mean_over(weights: &Grid<f32>, value: impl Fn(usize) -> Colour) -> Colour {
    let sum: Vector3<f64> =
        weights.cells.iter().enumerate().map(|(index, weight)| (value(index) * *weight).cast::<f64>()).sum();
    (sum / weights.cells.iter().map(|weight| f64::from(*weight)).sum::<f64>().max(1.0)).cast()
}

/// How far a colour could be the same skin as `tone`, from 0 to 1.
fn likeness(colour: Colour, tone: Colour) -> f32 {
    let [brightness, usual] = [colour, tone].map(|colour| colour.sum().max(1e-3));
    let hue = (colour / brightness - tone / usual).norm();
    let is_bright = ramp((brightness / usual).into(), SKIN_BRIGHTNESS.0, SKIN_BRIGHTNESS.1);
    (is_bright * (1.0 - ramp(hue.into(), SKIN_HUE.0, SKIN_HUE.1))) as f32
}
