//! The average of many pictures, in shape and in colour.

use crate::Result;
use crate::geometry::fit::similarity;
use crate::geometry::{Matrix, Point, Size, inverse, mean, transform};
use crate::media::{Media, Quality};
use crate::raster::{Image, Samples};
use crate::timeline::{Fit, Look, Scene, draw_pixels};
use crate::warp::{Chain, MorphMesh, Recipe, Step};

pub struct Subject {
    pub media: Media,
    /// In the same order for every subject.
    pub points: Vec<Point>,
    /// The weights of all subjects add up to 1.
    pub weight: f64,
}

/// `shape` moved, turned and scaled to lie on `target` as well as it can, and the matrix that does it.
fn aligned(shape: &[Point], target: &[Point]) -> (Vec<Point>, Matrix) {
    let shift = || crate::geometry::translation(mean(target) - mean(shape));
    let matrix = similarity(shape, target).filter(|matrix| inverse(matrix).is_some()).unwrap_or_else(shift);
    (shape.iter().map(|point| transform(&matrix, *point)).collect(), matrix)
}

fn spread(shape: &[Point]) -> f64 {
    let center = mean(shape);
    shape.iter().map(|point| (point - center).norm_squared()).sum::<f64>().sqrt().max(1e-9)
}

/// The generalised Procrustes mean, at the subjects' mean place, turn and size on the canvas.
pub fn mean_shape(subjects: &[Subject], canvas: Size) -> Vec<Point> {
    let on_canvas = |subject: &Subject| {
        let fit = Fit::Cover.to_canvas(subject.media.size, canvas);
        subject.points.iter().map(|point| transform(&fit, *point)).collect()
    };
    let shapes: Vec<Vec<Point>> = subjects.iter().map(on_canvas).collect();
    let weighted = |shapes: &[Vec<Point>]| -> Vec<Point> {
        (0..shapes[0].len())
            .map(|index| shapes.iter().zip(subjects).map(|(shape, subject)| shape[index] * subject.weight).sum())
            .collect()
    };
    let size: f64 = shapes.iter().zip(subjects).map(|(shape, subject)| spread(shape) * subject.weight).sum();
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

/// Warps each subject to `shape` and adds it in, one at a time. Where some have no picture, the rest make it up.
pub fn average(
    subjects: &[Subject],
    shape: &[Point],
    canvas: Size,
    deep: bool,
    mut progress: impl FnMut(u64),
) -> Result<Image> {
    let (mut sums, mut warped) = (vec![[0f32; 4]; canvas.area()], vec![[0u16; 4]; canvas.area()]);
    for (done, Subject { media, points, weight }) in (1..).zip(subjects) {
        let (placed, to_canvas) = aligned(points, shape);
        let pose = [placed, shape.to_vec()];
        let recipe = Recipe::plain(canvas);
        let [mesh, _] = MorphMesh::new(std::slice::from_ref(&pose), &recipe).meshes(&pose, |_| 1.0);
        let chain = Chain::new([mesh.into(), inverse(&to_canvas).map_or(Step::Nothing, Step::Matrix)], canvas);
        let scene = Scene::of_one(chain, media.size, canvas, Look::HOSTED);
        draw_pixels(&scene, &[media.open(Quality { deep, ..Quality::default() })?.picture(0)?], &mut warped);
        for (sum, pixel) in sums.iter_mut().zip(&warped) {
            let share = f32::from(pixel[3]) / 65535.0 * *weight as f32;
            *sum = [0, 1, 2, 3]
                .map(|channel| sum[channel] + share * if channel == 3 { 1.0 } else { pixel[channel].into() });
        }
        progress(done);
    }
    let is_cut_out = subjects.iter().any(|subject| subject.media.has_transparency());
    for (pixel, sum) in warped.iter_mut().zip(sums) {
        let alpha = if is_cut_out { sum[3] * 65535.0 } else { 65535.0 };
        *pixel = [sum[0] / sum[3], sum[1] / sum[3], sum[2] / sum[3], alpha].map(|level| (level + 0.5) as u16);
    }
    let image = Image { size: canvas, samples: Samples::Sixteen(warped) };
    Ok(if deep { image } else { Image { size: canvas, samples: Samples::Eight(image.pixels().into_owned()) } })
}
