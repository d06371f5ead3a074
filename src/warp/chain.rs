//! Maps composed into one, so that the source is sampled once.

use super::mesh_map::{Mesh, MeshMap};
use super::{Band, Edge};
use crate::geometry::{Matrix, Size, is_affine};
use crate::raster::simd::vectorised;
use std::ops::Range;
use std::sync::Arc;

/// A backward map over a run of positions. NaN stands for a position that reads nothing.
pub trait Map: Send + Sync {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]);

    /// The disc outside which the map leaves positions alone, if there is one.
    fn reach(&self) -> Option<Disc> {
        None
    }
}

#[derive(Clone, Copy)]
pub struct Disc {
    pub center: [f32; 2],
    pub radius: f32,
}

impl Disc {
    /// Half the length of its chord at height `y`, when grown by `margin`. NaN where it has none.
    fn half_chord(self, y: usize, margin: f32) -> f32 {
        ((self.radius + margin).powi(2) - (y as f32 - self.center[1]).powi(2)).sqrt()
    }
}

struct InDisc<F>(Disc, F);

impl<F: Fn(f32, f32, f32) -> (f32, f32) + Send + Sync + Copy> Map for InDisc<F> {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        const SPAN: usize = 64;
        vectorised!({
            let (Disc { center: [cx, cy], radius }, formula) = (self.0, self.1);
            let square = |x: f32, y: f32| (x - cx) * (x - cx) + (y - cy) * (y - cy);
            for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks_mut(SPAN)) {
                let is_inside = |(x, y): (&f32, &f32)| square(*x, *y) < radius * radius;
                let mut positions = xs.iter().zip(&*ys);
                if !positions.next().is_some_and(is_inside)
                    && positions.map(|at| u32::from(is_inside(at))).sum::<u32>() == 0
                {
                    continue;
                }
                for (x, y) in xs.iter_mut().zip(ys) {
                    let r = square(*x, *y).sqrt();
                    let (dx, dy) = formula(*x - cx, *y - cy, r);
                    (*x, *y) = if r < radius { (cx + dx, cy + dy) } else { (*x, *y) };
                }
            }
        });
    }

    fn reach(&self) -> Option<Disc> {
        Some(self.0)
    }
}

/// Like `pointwise`, inside a disc only. The formula maps an offset from the centre, given with its length.
pub fn in_disc(disc: Disc, formula: impl Fn(f32, f32, f32) -> (f32, f32) + Send + Sync + Copy + 'static) -> Step {
    Step::Map(Arc::new(InDisc(disc, formula)))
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
    /// Shows no picture.
    Nothing,
}

impl Step {
    pub const IDENTITY: Self = Self::Matrix(Matrix::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0));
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
                    let scanned = if stages.is_empty() { output } else { Size::new(0, 0) };
                    stages.push(Stage::Mesh(Box::new(MeshMap::new(&mesh, &before, &after, scanned))));
                    continue;
                }
                Step::Matrix(matrix) => Stage::Map(Arc::new(Pointwise(projective(&matrix)))),
                Step::Edge(edge, canvas) => Stage::Edge(edge, canvas),
                Step::Map(map) => Stage::Map(map),
                Step::Nothing => Stage::Map(Arc::new(Pointwise(|_, _| (f32::NAN, f32::NAN)))),
            };
            stages.extend((!before.is_identity(1e-9)).then_some(Stage::Affine(before)));
            stages.push(stage);
        }
        stages.extend((!affine.is_identity(1e-9)).then_some(Stage::Affine(affine)));
        Self(stages)
    }

    pub fn is_identity(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the whole frame is known to read from within a source of this size, give or take rounding.
    pub fn stays_within(&self, source: Size) -> bool {
        let [Stage::Mesh(mesh)] = &self.0[..] else { return false };
        mesh.reach.0.min() > -0.501 && mesh.reach.1 < source.extent().add_scalar(-0.499)
    }

    /// Adds to `found` the columns, in the band of `BAND_ROWS` rows that holds `y`, where the Jacobian might pass `test`, in no order.
    pub fn columns_where(&self, y: usize, width: usize, test: impl Fn(&Matrix) -> bool, found: &mut Vec<Range<usize>>) {
        match &self.0[..] {
            [] => {}
            [Stage::Affine(matrix)] if !test(matrix) => {}
            [Stage::Mesh(mesh)] => mesh.columns_where(y, width, test, found),
            _ => found.push(0..width),
        }
    }

    /// The columns of row `y` that the chain may move, or that lie within `margin` of a position that it may.
    pub fn moved_columns(&self, y: usize, output: Size, margin: f32) -> Range<usize> {
        let (mut start, mut end) = (output.width, 0);
        for stage in &self.0 {
            let disc = match stage {
                Stage::Edge(_, canvas) if *canvas == output => continue,
                Stage::Map(map) => map.reach(),
                _ => None,
            };
            let Some(disc) = disc else { return 0..output.width };
            let (cx, half) = (disc.center[0], disc.half_chord(y, margin));
            if half > 0.0 {
                (start, end) = (start.min((cx - half) as usize), end.max((cx + half + 1.0) as usize));
            }
        }
        // Whole vectors are cheaper than their remainders.
        let start = if start < end { start / 8 * 8 } else { start };
        start..end.min(output.width).next_multiple_of(8).clamp(start, output.width)
    }

    /// The positions that `columns` of row `y` read. `xs` and `ys` span the whole row, and whatever room they have past
    /// its end may be written over. `band` carries work from row to row.
    pub fn row(&self, y: usize, columns: Range<usize>, xs: &mut [f32], ys: &mut [f32], band: &mut Band) {
        if let Some(Stage::Mesh(mesh)) = self.0.first() {
            debug_assert_eq!(columns.start, 0, "a mesh may move every column");
            mesh.row(y, columns.end, xs, ys, band);
        }
        let (x, xs, ys) = (columns.start, &mut xs[columns.clone()], &mut ys[columns]);
        let rest = match self.0.split_first() {
            Some((Stage::Mesh(_), rest)) => rest,
            Some((Stage::Affine(matrix), rest)) => {
                vectorised!(affine_run(matrix, x, y, xs, ys));
                rest
            }
            // A short chord could slip between the knots.
            Some((Stage::Map(map), rest)) if map.reach().is_some_and(|disc| disc.half_chord(y, 0.0) > 32.0) => {
                super::coarse::row(&**map, x, y, xs, ys);
                rest
            }
            _ => {
                vectorised!(affine_run(&Matrix::identity(), x, y, xs, ys));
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
    let at = |steps: f32| (start_x + step_x * steps, start_y + step_y * steps);
    match xs.len() {
        0..8 => (0..).zip(xs.iter_mut().zip(ys)).for_each(|(index, (x, y))| (*x, *y) = at(index as f32)),
        8..32 => fill_in_blocks::<8>(xs, ys, at),
        _ => fill_in_blocks::<16>(xs, ys, at),
    }
}

/// The last block overlaps the one before, which is cheaper than a remainder.
#[inline(always)]
fn fill_in_blocks<const N: usize>(xs: &mut [f32], ys: &mut [f32], at: impl Fn(f32) -> (f32, f32)) {
    let (lanes, last): ([f32; N], _) = (std::array::from_fn(|lane| lane as f32), xs.len() - N);
    let block = |steps: [f32; N], xs: &mut [f32], ys: &mut [f32]| {
        xs.copy_from_slice(&steps.map(|steps| at(steps).0));
        ys.copy_from_slice(&steps.map(|steps| at(steps).1));
    };
    let mut steps = lanes;
    for (xs, ys) in xs.chunks_exact_mut(N).zip(ys.chunks_exact_mut(N)) {
        block(steps, xs, ys);
        steps = steps.map(|steps| steps + N as f32);
    }
    block(lanes.map(|lane| last as i32 as f32 + lane), &mut xs[last..], &mut ys[last..last + N]);
}
