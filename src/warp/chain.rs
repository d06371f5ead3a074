//! Maps composed into one, so that the source is sampled once.

use super::Edge;
use super::mesh_map::{Mesh, MeshMap};
use crate::geometry::{Matrix, Size, is_affine};
use crate::raster::simd::vectorised;
use std::sync::Arc;

/// A backward map over a run of positions. NaN stands for a position that reads nothing.
pub trait Map: Send + Sync {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]);
}

struct Pointwise<F>(F);

impl<F: Fn(f32, f32) -> (f32, f32) + Send + Sync + Copy> Map for Pointwise<F> {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        vectorised!({
            // A local copy cannot alias the positions, so its constants stay in registers.
            let formula = self.0;
            for (x, y) in xs.iter_mut().zip(ys) {
                (*x, *y) = formula(*x, *y);
            }
        });
    }
}

/// A step from a formula for one position. Mark the closure `#[inline(always)]` so that it vectorises.
pub fn pointwise(formula: impl Fn(f32, f32) -> (f32, f32) + Send + Sync + Copy + 'static) -> Step {
    Step::Map(Arc::new(Pointwise(formula)))
}

#[derive(Clone)]
pub enum Step {
    /// Positions whose third coordinate comes out negative lie behind the horizon, and read nothing.
    Matrix(Matrix),
    Mesh(Mesh),
    Edge(Edge, Size),
    Map(Arc<dyn Map>),
}

impl Step {
    pub const IDENTITY: Self = Self::Matrix(Matrix::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0));

    /// A step that shows no picture.
    pub fn nothing() -> Self {
        pointwise(|_, _| (f32::NAN, f32::NAN))
    }
}

enum Stage {
    Affine(Matrix),
    Mesh(Box<MeshMap>),
    Edge(Edge, Size),
    Map(Arc<dyn Map>),
}

/// Steps in the order they are applied, from the output toward the source.
pub struct Chain(Vec<Stage>);

impl Chain {
    /// Affine steps are multiplied out in double precision, and into any mesh beside them.
    pub fn new(steps: impl IntoIterator<Item = Step>, output: Size) -> Self {
        let mut stages = Vec::new();
        let mut affine = Matrix::identity();
        let mut steps = steps.into_iter().filter(|step| !matches!(step, Step::Edge(Edge::Transparent, _))).peekable();
        let is_affine_step = |step: &Step| matches!(step, Step::Matrix(matrix) if is_affine(matrix));
        while let Some(step) = steps.next() {
            let before = std::mem::replace(&mut affine, Matrix::identity());
            let stage = match step {
                Step::Matrix(matrix) if is_affine(&matrix) => {
                    affine = matrix * before;
                    continue;
                }
                Step::Mesh(mesh) => {
                    let mut after = Matrix::identity();
                    while let Some(Step::Matrix(matrix)) = steps.next_if(is_affine_step) {
                        after = matrix * after;
                    }
                    let rows = if stages.is_empty() { output.height } else { 0 };
                    stages.push(Stage::Mesh(Box::new(MeshMap::new(&mesh, &before, &after, rows))));
                    continue;
                }
                Step::Matrix(matrix) => Stage::Map(Arc::new(Pointwise(projective(&matrix)))),
                Step::Edge(edge, canvas) => Stage::Edge(edge, canvas),
                Step::Map(map) => Stage::Map(map),
            };
            stages.extend((before != Matrix::identity()).then_some(Stage::Affine(before)));
            stages.push(stage);
        }
        stages.extend((affine != Matrix::identity()).then_some(Stage::Affine(affine)));
        Self(stages)
    }

    /// The positions that row `y` of the output reads.
    pub fn row(&self, y: usize, xs: &mut [f32], ys: &mut [f32]) {
        let rest = match self.0.split_first() {
            Some((Stage::Mesh(mesh), rest)) => {
                mesh.row(y, xs, ys);
                rest
            }
            Some((Stage::Affine(matrix), rest)) => {
                vectorised!(affine_run(matrix, 0, y, xs, ys));
                rest
            }
            _ => {
                vectorised!(affine_run(&Matrix::identity(), 0, y, xs, ys));
                &self.0
            }
        };
        rest.iter().for_each(|stage| stage.apply(xs, ys));
    }
}

impl Map for Chain {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        self.0.iter().for_each(|stage| stage.apply(xs, ys));
    }
}

impl Map for Stage {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        match self {
            Self::Affine(matrix) => {
                let m = matrix.cast::<f32>();
                let (a, b, c, d, e, f) = (m.m11, m.m12, m.m13, m.m21, m.m22, m.m23);
                Pointwise(move |x: f32, y: f32| (a * x + b * y + c, d * x + e * y + f)).apply(xs, ys);
            }
            Self::Mesh(mesh) => mesh.apply(xs, ys),
            Self::Edge(edge, canvas) => edge.apply(*canvas, xs, ys),
            Self::Map(map) => map.apply(xs, ys),
        }
    }
}

fn projective(matrix: &Matrix) -> impl Fn(f32, f32) -> (f32, f32) + Copy + use<> {
    let [[a, d, g], [b, e, h], [c, f, i]]: [[f32; 3]; 3] = (matrix / matrix.amax()).cast().into();
    move |x, y| {
        let depth = g * x + h * y + i;
        let scale = if depth > 0.0 { 1.0 / depth } else { f32::NAN };
        ((a * x + b * y + c) * scale, (d * x + e * y + f) * scale)
    }
}

/// Steps an affine map along a row, starting at pixel (x, y).
#[inline(always)]
pub fn affine_run(m: &Matrix, x: usize, y: usize, xs: &mut [f32], ys: &mut [f32]) {
    let (x, y) = (x as i32 as f64, y as i32 as f64);
    let (start_x, start_y) = ((m.m11 * x + m.m12 * y + m.m13) as f32, (m.m21 * x + m.m22 * y + m.m23) as f32);
    let (step_x, step_y) = (m.m11 as f32, m.m21 as f32);
    for (index, (x, y)) in xs.iter_mut().zip(ys).enumerate() {
        let steps = index as i32 as f32;
        (*x, *y) = (start_x + step_x * steps, start_y + step_y * steps);
    }
}
