//! Matches each portrait of an average with their mean, so that ears, hairlines and necks line up as the faces do.
//! After Guimond, Meunier and Thirion (2000), "Average brain models: a convergence study".

use super::average::{Portrait, aligned};
use crate::Result;
use crate::geometry::{Matrix, Point, Size, inverse, transform};
use crate::raster::{Depth, Frame, Picture};
use crate::scene::Transform;
use crate::vision::faces::eyes_of;
use crate::vision::heads::{self, CANVAS};
use crate::vision::{Colours, Grid, Shot, warped_view};
use std::sync::Arc;

/// Each round matches with a sharper mean.
const ROUNDS: u64 = 2;
/// How often each picture is gone through.
pub const PASSES: u64 = 2 * ROUNDS + 1;
/// The portraits' mean shape is worked out on this grid.
const SHAPE_GRID: Size = Size::new(96, 112);

/// The average of some portraits, on the canvas for heads.
pub struct MeanHead {
    colours: Colours,
    /// From there to the average's own canvas.
    to_canvas: Matrix,
    canvas: Size,
}

type StepDone<'a> = &'a mut dyn FnMut() -> Result<()>;

impl MeanHead {
    /// Gives each portrait its matches on the way.
    pub fn new(portraits: &mut [Portrait], shape: &[Point], canvas: Size, step_done: StepDone) -> Result<Self> {
        let to_heads = heads::to_canvas(eyes_of(shape));
        let to_canvas = inverse(&to_heads).unwrap_or_default();
        let mut mean = Self { colours: Grid::from_fn(CANVAS, |_, _| Default::default()), to_canvas, canvas };
        mean.draw(portraits, shape, step_done)?;
        for _ in 0..ROUNDS {
            let levels =
                mean.colours.cells.iter().map(|pixel| pixel.to_array().map(|level| (level * 255.0).round() as u8));
            let eyes = eyes_of(shape).map(|eye| transform(&to_heads, eye));
            let shot = Shot::of_a_head(&Picture::new(Frame::of(CANVAS, levels.collect())), eyes);
            for portrait in portraits.iter_mut() {
                let own = Shot::of_a_head(&portrait.picture(Depth::Byte)?, eyes_of(&portrait.points));
                let [own, places] = heads::matched(&[own, shot.clone()])?;
                portrait.matches = Some([own, places.iter().map(|at| transform(&to_canvas, *at)).collect()]);
                step_done()?;
            }
            mean.take_mean_shape(portraits, shape);
            mean.draw(portraits, shape, step_done)?;
        }
        Ok(mean)
    }

    /// `steps` lead from the average's canvas to the picture.
    fn view(&self, picture: &Arc<Picture>, steps: &[Transform]) -> Colours {
        warped_view(picture, &[&[Transform::Matrix(self.to_canvas)], steps].concat(), CANVAS)
    }

    fn draw(&mut self, portraits: &[Portrait], shape: &[Point], step_done: StepDone) -> Result<()> {
        self.colours.cells.fill(Default::default());
        for portrait in portraits {
            let own = self.view(&portrait.picture(Depth::Byte)?, &portrait.steps(shape, shape, self.canvas));
            self.colours = self.colours.zip(&own, |sum, own| sum + own * portrait.weight as f32);
            step_done()?;
        }
        Ok(())
    }

    /// A blurred mean has the outline of its largest hair. So each place goes where the portraits have it on average.
    fn take_mean_shape(&self, portraits: &mut [Portrait], shape: &[Point]) {
        let from_grid = self.to_canvas * SHAPE_GRID.stretched_to(CANVAS);
        let mut shifts = Grid::from_fn(SHAPE_GRID, |_, _| Point::zeros().cast::<f32>());
        for portrait in portraits.iter() {
            let (mut steps, to_canvas) =
                (portrait.steps(shape, shape, self.canvas), aligned(&portrait.points, shape).1);
            steps.splice(..0, [Transform::Matrix(from_grid)]);
            steps.push(Transform::Matrix(to_canvas));
            for (index, place) in Transform::positions(&steps, SHAPE_GRID).into_iter().enumerate() {
                let shift = nalgebra::Vector2::from(place) - transform(&from_grid, SHAPE_GRID.position(index)).cast();
                shifts.cells[index] += shift * portrait.weight as f32;
            }
        }
        let to_grid = inverse(&from_grid).unwrap_or_default();
        for [_, places] in portraits.iter_mut().flat_map(|portrait| &mut portrait.matches) {
            places.iter_mut().for_each(|at| *at += shifts.at_point(transform(&to_grid, *at)).cast());
        }
    }

    /// What comes before `steps` to lay a portrait's fine detail on that of the others.
    pub fn correction(&self, picture: &Arc<Picture>, steps: &[Transform], weight: f64) -> Vec<Transform> {
        let (own, rest) = (self.view(picture, steps), 1.0 - weight as f32);
        // It would find its own ghost in the mean.
        let others = self.colours.zip(&own, |mean, own| (mean - own * weight as f32) / rest.max(f32::EPSILON));
        let lattice = heads::detail_matched(&own, &others, rest);
        let to_heads = inverse(&self.to_canvas).unwrap_or_default();
        vec![Transform::Matrix(to_heads), Transform::Lattice(lattice), Transform::Matrix(self.to_canvas)]
    }
}
