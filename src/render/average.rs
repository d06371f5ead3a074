//! The average of many pictures, in shape and in colour.
//! The mean shape follows Gower, "Generalized Procrustes analysis" (1975).

use super::heads::{self, MeanHead};
use super::texture::Texture;
use crate::geometry::fit::similarity;
use crate::geometry::{Matrix, Point, Rect, Size, inverse, mean, ramp, transform, translation};
use crate::media::{Media, Quality};
use crate::prepare::Progress;
use crate::raster::{Depth, Frame, FrameMut, Picture, PixelFormat};
use crate::scene::{RenderSettings, Scene, Transform};
use crate::timeline::{Fit, Outline};
use crate::vision::Grid;
use crate::vision::faces::eyes_of;
use crate::warp::{Edge, MorphMesh, PointPairs, Recipe};
use crate::{Error, Result};
use rayon::prelude::*;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// How far around the points pictures keep some of their exact weight, in widths of the points' outline.
const AROUND_FACE: f64 = 0.1;
/// In degrees. A head that is tilted by no more is as its owner holds it, and counts so in the mean.
const MOST_TILT: f64 = 15.0;

pub struct Portrait {
    pub media: Media,
    /// In the same order for every portrait.
    pub points: Vec<Point>,
    /// The weights of all portraits add up to 1.
    pub weight: f64,
    /// Its points are a face's landmarks, which tell which way is up.
    pub is_a_face: bool,
    /// Once it has been matched with the mean: places all over its picture, and where on the canvas they go.
    pub matches: Option<PointPairs>,
}

/// How an average is made.
#[derive(Clone, Copy)]
pub struct Averaging {
    pub canvas: Size,
    pub depth: Depth,
    pub keeps_texture: bool,
    /// Landmarks that were found cover only the face, so the rest of each head is matched with the mean.
    pub matches_heads: bool,
}

/// `shape` moved, turned and scaled to lie on `target` as well as it can, and the matrix that does it.
pub(super) fn aligned(shape: &[Point], target: &[Point]) -> (Vec<Point>, Matrix) {
    let shift = || crate::geometry::translation(mean(target) - mean(shape));
    let matrix = similarity(shape, target).filter(|matrix| inverse(matrix).is_some()).unwrap_or_else(shift);
    (shape.iter().map(|point| transform(&matrix, *point)).collect(), matrix)
}

fn spread(shape: &[Point]) -> f64 {
    let center = mean(shape);
    shape.iter().map(|point| (point - center).norm_squared()).sum::<f64>().sqrt().max(1e-9)
}

/// The generalised Procrustes mean, at the portraits' mean place, turn and size on the canvas.
pub fn mean_shape(portraits: &[Portrait], canvas: Size) -> Vec<Point> {
    let on_canvas = |portrait: &Portrait| {
        let (size, upright) = (portrait.media.size, portrait.upright_size());
        let turn = translation(upright.center()) * Matrix::new_rotation(-portrait.lean()) * translation(-size.center());
        let fit = Fit::Cover.to_canvas(upright, canvas) * turn;
        portrait.points.iter().map(|point| transform(&fit, *point)).collect()
    };
    let shapes: Vec<Vec<Point>> = portraits.iter().map(on_canvas).collect();
    let weights: Vec<f64> = portraits.iter().map(|portrait| portrait.weight).collect();
    let weighted = |shapes: &[Vec<Point>]| -> Vec<Point> {
        let point = |index: usize| shapes.iter().zip(&weights).map(|(shape, weight)| shape[index] * *weight).sum();
        (0..shapes[0].len()).map(point).collect()
    };
    let size: f64 = shapes.iter().zip(&weights).map(|(shape, weight)| spread(shape) * weight).sum();
    let plain = weighted(&shapes);
    let restored = |shape: Vec<Point>| -> Vec<Point> {
        let (center, scale) = (mean(&shape), size / spread(&shape));
        shape.iter().map(|point| mean(&plain) + (point - center) * scale).collect()
    };
    let improve = |target: Vec<Point>, _| {
        restored(weighted(&shapes.iter().map(|shape| aligned(shape, &target).0).collect::<Vec<_>>()))
    };
    restored(aligned(&(0..10).fold(shapes[0].clone(), improve), &plain).0)
}

impl Portrait {
    pub fn new(media: Media, points: Vec<Point>) -> Self {
        Self { media, points, weight: 1.0, is_a_face: false, matches: None }
    }

    /// In radians, how far it must be turned back to count as upright.
    fn lean(&self) -> f64 {
        let across = self.is_a_face.then(|| eyes_of(&self.points)).map_or(Point::x(), |[left, right]| right - left);
        let angle = across.y.atan2(across.x);
        let quarters = (angle / FRAC_PI_2).round() * FRAC_PI_2;
        if (angle - quarters).abs() <= MOST_TILT.to_radians() { quarters } else { angle }
    }

    pub fn upright_size(&self) -> Size {
        let (Size { width, height }, (sine, cosine)) = (self.media.size, self.lean().sin_cos());
        if sine.abs() > cosine.abs() { Size::new(height, width) } else { self.media.size }
    }

    pub(super) fn picture(&self, depth: Depth) -> Result<Arc<Picture>> {
        self.media.open(Quality { depth, ..Quality::default() })?.picture(0)
    }

    /// Draws it with its points on `shape`, with straight alpha. They are first laid on `guide` by a turn, a scale and a
    /// shift, which is all that happens to the picture far from them.
    pub(super) fn warp(&self, guide: &[Point], shape: &[Point], finish: Finish, out: &mut [[u16; 4]]) -> Result<()> {
        let Finish { canvas, depth, edge } = finish;
        draw(&self.picture(depth)?, &self.steps(guide, shape, canvas), (canvas, edge), out);
        Ok(())
    }

    /// From the canvas to its picture.
    pub(super) fn steps(&self, guide: &[Point], shape: &[Point], canvas: Size) -> Vec<Transform> {
        let (placed, to_canvas) = aligned(&self.points, guide);
        let pairs = match &self.matches {
            Some([own, places]) => [own.iter().map(|at| transform(&to_canvas, *at)).collect(), places.clone()],
            None => [placed, shape.to_vec()],
        };
        let [mesh, _] = MorphMesh::new(std::slice::from_ref(&pairs), &Recipe::plain(canvas)).meshes(&pairs, |_| 1.0);
        vec![Transform::Mesh(mesh), Transform::Matrix(inverse(&to_canvas).unwrap_or_default())]
    }
}

fn draw(picture: &Arc<Picture>, steps: &[Transform], (canvas, edge): (Size, Edge), out: &mut [[u16; 4]]) {
    let (size, out) = (picture.size(), &mut FrameMut::packed(out, canvas.width, PixelFormat::RGBA16));
    Scene::resample(
        picture,
        size,
        [steps, &[Transform::Edge(edge, size)]].concat().into(),
        RenderSettings::HOSTED,
        out,
    );
}

/// Draws an opaque picture with how much it counts as its alpha. That fades towards its border, so that no seam
/// shows, but never to 0, so that borders fill what no picture reaches. On the `face` it keeps its exact weight.
fn draw_fading(picture: &Arc<Picture>, steps: &[Transform], face: &Grid<f32>, out: &mut [[u16; 4]]) {
    /// In fractions of the picture's shorter side.
    const FADE: f64 = 0.08;
    let positions = Transform::positions(steps, face.size);
    draw(picture, steps, (face.size, Edge::Clamp), out);
    let (center, extent) = (picture.size().center(), picture.size().extent());
    out.par_iter_mut().zip(positions).zip(&face.cells).for_each(|((pixel, [x, y]), on_face)| {
        let depth = (extent / 2.0 - (Point::new(x.into(), y.into()) - center).abs()).min();
        let least = if depth > 0.0 { f64::from(*on_face) } else { 0.0 };
        pixel[3] = ((ramp(depth, 0.0, FADE * extent.min()).max(least) * 65535.0).round() as u16).max(1);
    });
}

/// How portraits are drawn.
#[derive(Clone, Copy)]
pub(super) struct Finish {
    pub canvas: Size,
    pub depth: Depth,
    /// What shows beyond their pictures.
    pub edge: Edge,
}

/// Warps each portrait to `shape` and adds it in, one at a time. Where some have no picture, the rest make it up.
/// `progress` is told of each time that a picture is gone through.
pub fn average(portraits: &mut [Portrait], shape: &[Point], how: Averaging, progress: Progress) -> Result<Frame> {
    let Averaging { canvas, depth, keeps_texture, matches_heads } = how;
    let matches_heads = matches_heads && portraits.iter().filter(|portrait| portrait.weight > 0.0).count() > 1;
    let (mut done, total) = (0, portraits.len() as u64 * if matches_heads { heads::PASSES + 1 } else { 1 });
    let step_done = &mut || {
        done += 1;
        progress(done, total).continue_value().ok_or_else(Error::cancelled)
    };
    let mean_head = matches_heads.then(|| MeanHead::new(portraits, shape, canvas, step_done)).transpose()?;
    let (mut sums, mut warped) = (vec![[0f32; 4]; canvas.area()], vec![[0u16; 4]; canvas.area()]);
    let mut texture = keeps_texture.then(|| Texture::new(shape, canvas));
    let is_cut_out = portraits.iter().any(|portrait| portrait.media.has_transparency());
    let face = (!is_cut_out).then(|| cover_of(shape, canvas, AROUND_FACE));
    for portrait in portraits {
        let (picture, mut steps) = (portrait.picture(depth)?, portrait.steps(shape, shape, canvas));
        if let Some(mean) = &mean_head {
            steps = [mean.correction(&picture, &steps, portrait.weight), steps].concat();
        }
        match &face {
            Some(face) => draw_fading(&picture, &steps, face, &mut warped),
            None => draw(&picture, &steps, (canvas, Edge::Transparent), &mut warped),
        }
        for (sum, pixel) in sums.iter_mut().zip(&warped) {
            let weight = f32::from(pixel[3]) / 65535.0 * portrait.weight as f32;
            let levels = [pixel[0].into(), pixel[1].into(), pixel[2].into(), 1.0];
            sum.iter_mut().zip(levels).for_each(|(sum, level)| *sum += weight * level);
        }
        texture.iter_mut().for_each(|texture| texture.add(&warped, portrait.weight as f32));
        step_done()?;
    }
    for (pixel, sum) in warped.iter_mut().zip(sums) {
        let alpha = if is_cut_out { sum[3] * 65535.0 } else { 65535.0 };
        *pixel = [sum[0] / sum[3], sum[1] / sum[3], sum[2] / sum[3], alpha].map(|level| (level + 0.5) as u16);
    }
    texture.iter().for_each(|texture| texture.restore(&mut warped));
    Ok(Frame::from_words(canvas, warped, depth))
}

/// 1 within the outline of `points`, and falling to 0 over `margin` times its width outside.
pub(super) fn cover_of(points: &[Point], canvas: Size, margin: f64) -> Grid<f32> {
    /// It is smooth, so it is worked out at this size.
    const SIDE: f64 = 200.0;
    let (outline, reach) = (Outline::around(points), margin * Rect::around(points.iter().copied()).extent().max());
    let size = canvas.shrunk_to(Point::repeat(SIDE));
    let to_canvas = size.stretched_to(canvas);
    let distance = |x: usize, y: usize| outline.distance(transform(&to_canvas, Point::new(x as f64, y as f64)));
    Grid::from_fn(size, |x, y| 1.0 - ramp(distance(x, y), 0.0, reach.max(1.0)) as f32).resized(canvas)
}
