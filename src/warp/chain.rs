//! Maps composed into one, so that the source is sampled once.

use super::mesh_map::{Mesh, MeshMap};
use super::{Band, Edge};
use crate::geometry::{Matrix, Rect, Size, bounds, is_affine, stretches, transform};
use crate::raster::block::{self, COLUMNS, Coordinates, Lanes, ROWS, STEPS, each};
use crate::raster::pieces::Piece;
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

    /// Whether it has a `reach`, and no detail that could slip between places a few pixels apart.
    fn is_smooth(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub struct Disc {
    pub center: [f32; 2],
    pub radius: f32,
}

impl Disc {
    pub fn around(bounds: Rect) -> Self {
        Self { center: bounds.center().cast().into(), radius: (bounds.extent().norm() / 2.0) as f32 }
    }

    /// Half the length of its chord, when grown by `margin`, in each row of the strip at `top`. 0 where it has none.
    fn half_chords(self, top: usize, margin: f32) -> [f32; ROWS] {
        let square = |y: usize| (self.radius + margin).powi(2) - (y as f32 - self.center[1]).powi(2);
        std::array::from_fn(|row| square(top + row).max(0.0).sqrt())
    }
}

struct InDisc<F> {
    disc: Disc,
    formula: F,
    is_smooth: bool,
}

impl<F: Fn(f32, f32, f32) -> (f32, f32) + Send + Sync + Copy> Map for InDisc<F> {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        const SPAN: usize = 64;
        vectorised!({
            let (Disc { center: [cx, cy], radius }, formula) = (self.disc, self.formula);
            let square = |x: f32, y: f32| (x - cx) * (x - cx) + (y - cy) * (y - cy);
            for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks_mut(SPAN)) {
                // Two short loops keep the processor busier than one long one.
                let (mut distances, mut inside) = ([0.0; SPAN], 0);
                for (r, (x, y)) in distances.iter_mut().zip(xs.iter().zip(&*ys)) {
                    *r = square(*x, *y).sqrt();
                    inside |= u32::from(*r < radius);
                }
                if inside == 0 {
                    continue;
                }
                for (r, (x, y)) in distances.iter().copied().zip(xs.iter_mut().zip(ys)) {
                    let (dx, dy) = formula(*x - cx, *y - cy, r);
                    (*x, *y) = if r < radius { (cx + dx, cy + dy) } else { (*x, *y) };
                }
            }
        });
    }

    fn reach(&self) -> Option<Disc> {
        Some(self.disc)
    }

    fn is_smooth(&self) -> bool {
        self.is_smooth
    }
}

/// Like `pointwise`, inside a disc only. The formula maps an offset from the centre, given with its length.
pub fn in_disc(disc: Disc, formula: impl Fn(f32, f32, f32) -> (f32, f32) + Send + Sync + Copy + 'static) -> Step {
    in_rippled_disc(disc, f32::INFINITY, formula)
}

/// The same for a formula that has waves of this length.
pub fn in_rippled_disc(
    disc: Disc,
    wavelength: f32,
    formula: impl Fn(f32, f32, f32) -> (f32, f32) + Send + Sync + Copy + 'static,
) -> Step {
    Step::Map(Arc::new(InDisc { disc, formula, is_smooth: wavelength >= super::coarse::FINEST_DETAIL }))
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
    /// What the next steps show ends at the canvas, even where a transparent edge has let a position leave it.
    Bounded(Size),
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
pub struct Chain {
    stages: Vec<Stage>,
    output: Size,
    /// The discs outside which it leaves the output's pixels alone, if there are such.
    discs: Option<Vec<Disc>>,
}

impl Chain {
    /// Affine steps are multiplied out in double precision, and into any mesh beside them.
    pub fn new(steps: impl IntoIterator<Item = Step>, output: Size) -> Self {
        let mut stages = Vec::new();
        let mut affine = Matrix::identity();
        let mut steps = without_idle_edges(steps).peekable();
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
                Step::Bounded(canvas) => Stage::Map(Arc::new(Pointwise(within(canvas)))),
                Step::Map(map) => Stage::Map(map),
                Step::Nothing => Stage::Map(Arc::new(Pointwise(|_, _| (f32::NAN, f32::NAN)))),
            };
            stages.extend((!before.is_identity(1e-9)).then_some(Stage::Affine(before)));
            stages.push(stage);
        }
        stages.extend((!affine.is_identity(1e-9)).then_some(Stage::Affine(affine)));
        let moving = stages.iter().filter(|stage| !matches!(stage, Stage::Edge(_, canvas) if *canvas == output));
        let discs = moving.map(|stage| if let Stage::Map(map) = stage { map.reach() } else { None }).collect();
        Self { stages, output, discs }
    }

    /// The chain of these `steps` for a smaller plane, such as chroma. `from_plane` leads from its `output` to this
    /// one's, and `to_plane` from this one's source to its own.
    pub fn for_a_plane(&self, steps: &[Step], [from_plane, to_plane]: [Matrix; 2], output: Size) -> Self {
        let [first, last] = [from_plane, to_plane].map(Step::Matrix);
        let chain = Self::new([&[first], steps, &[last]].concat(), output);
        let in_plane = |disc: &Disc| Disc {
            center: transform(&to_plane, disc.center.map(f64::from).into()).cast().into(),
            radius: disc.radius * stretches(&to_plane).max() as f32,
        };
        let discs = self.discs.as_ref().filter(|_| (to_plane * from_plane).is_identity(1e-9));
        Self { discs: discs.map(|discs| discs.iter().map(in_plane).collect()), ..chain }
    }

    pub fn is_identity(&self) -> bool {
        self.stages.is_empty()
    }

    /// All of it as one matrix, if it is affine.
    pub fn as_matrix(&self) -> Option<Matrix> {
        match &self.stages[..] {
            [] => Some(Matrix::identity()),
            [Stage::Affine(matrix)] => Some(*matrix),
            _ => None,
        }
    }

    /// Whether the whole frame is known to read from within a source of this size, give or take rounding.
    pub fn stays_within(&self, source: Size) -> bool {
        let (least, most) = match &self.stages[..] {
            [Stage::Mesh(mesh)] => mesh.reach,
            [Stage::Affine(matrix)] => bounds(self.output.corners().map(|corner| transform(matrix, corner))),
            _ => return false,
        };
        least.min() > -0.501 && most < source.extent().add_scalar(-0.499)
    }

    /// Says whether the strip at `top` is made of a few affine pieces. It may `add` some even if not.
    pub fn pieces(&self, top: usize, band: &mut Band, mut add: impl FnMut(Piece)) -> bool {
        match &self.stages[..] {
            [Stage::Affine(matrix)] => {
                let (corner, steps) = (transform(matrix, [0.0, top as f64].into()).cast().into(), steps_of(matrix));
                let width = self.output.width.next_multiple_of(COLUMNS);
                let (starts, ends) = ([0; ROWS], [width as u32; ROWS]);
                add(Piece { starts, ends, columns: 0..width, corner, steps });
                true
            }
            [Stage::Mesh(mesh)] if mesh.has_few_triangles(top) => {
                mesh.scan(top, band);
                band.pieces(top, add)
            }
            _ => false,
        }
    }

    /// Says for each block of the strip at `top` whether its steps to the right and down might pass `test`.
    pub fn mark_blocks(&self, top: usize, band: &mut Band, test: impl Fn([[f32; 2]; 2]) -> bool, marks: &mut [bool]) {
        let passes = |matrix: &Matrix| test(steps_of(matrix));
        match &self.stages[..] {
            [] => marks.fill(false),
            [Stage::Affine(matrix)] => marks.fill(passes(matrix)),
            [Stage::Mesh(mesh)] => {
                marks.fill(passes(&mesh.outside));
                mesh.scan(top, band);
                band.mark(top, &test, marks);
            }
            _ => marks.fill(true),
        }
    }

    /// The blocks of the strip at `top` in which the chain may move a pixel, or one within `margin` of it.
    pub fn moved_blocks(&self, top: usize, margin: f32) -> Range<usize> {
        let count = block::count(self.output.width);
        let (mut start, mut end) = (count, 0);
        let Some(discs) = &self.discs else { return 0..count };
        for disc in discs {
            let (cx, half) = (disc.center[0], disc.half_chords(top, margin).into_iter().fold(0.0, f32::max));
            if half > 0.0 {
                start = start.min((cx - half) as usize / COLUMNS);
                end = end.max(((cx + half + 1.0) as usize).div_ceil(COLUMNS));
            }
        }
        start..end.clamp(start, count)
    }

    /// What each pixel of the output reads, row by row.
    pub fn positions(&self) -> Vec<[f32; 2]> {
        let output = self.output;
        let ([mut xs, mut ys], mut band) = ([output.width; 2].map(Coordinates::new), Band::default());
        let mut positions = Vec::with_capacity(output.area());
        for top in (0..output.height).step_by(ROWS) {
            self.strip(top, 0, &mut xs, &mut ys, &mut band);
            for row in 0..ROWS.min(output.height - top) {
                positions.extend(xs.row(row).zip(ys.row(row)).take(output.width).map(<[f32; 2]>::from));
            }
        }
        positions
    }

    /// Whether every pixel reads itself, give or take rounding.
    pub fn moves_nothing(&self, output: Size) -> bool {
        /// As a fraction of the output's longer side: a few units in the last place of a position.
        const ROUNDING: f64 = 1e-6;
        let slack = (ROUNDING * output.extent().max()) as f32;
        let ([mut xs, mut ys], mut band) = ([output.width; 2].map(Coordinates::new), Band::default());
        let mut tops = (0..output.height).step_by(ROWS).filter(|top| !self.moved_blocks(*top, 0.0).is_empty());
        tops.all(|top| {
            self.strip(top, 0, &mut xs, &mut ys, &mut band);
            (0..ROWS.min(output.height - top)).all(|row| {
                let mut positions = (0..output.width).zip(xs.row(row).zip(ys.row(row)));
                positions.all(|(column, (x, y))| (x - column as f32).abs() + (y - (top + row) as f32).abs() < slack)
            })
        })
    }

    /// The same as `strip` for some of its `blocks`. Pixels beyond the frame read what the nearest inside it do.
    pub fn blocks(&self, top: usize, blocks: Range<usize>, [xs, ys]: &mut [Coordinates; 2], band: &mut Band) {
        self.strip(top, blocks.start, &mut xs[blocks.clone()], &mut ys[blocks.clone()], band);
        let first_cut = if top + ROWS > self.output.height { 0 } else { self.output.width / COLUMNS };
        for index in first_cut.max(blocks.start)..blocks.end {
            let extent = block::extent(self.output, top, index);
            [&mut xs[index], &mut ys[index]].into_iter().for_each(|lanes| block::repeat_edges(lanes, extent));
        }
    }

    /// The positions that the strip at `top` reads, from block `first` on. `band` carries work from strip to strip.
    pub fn strip(&self, top: usize, first: usize, xs: &mut [Lanes], ys: &mut [Lanes], band: &mut Band) {
        // A short chord could slip between the knots.
        let has_long_chords = |disc: Disc| disc.half_chords(top, 0.0).iter().all(|half| *half > 32.0);
        let rest = match self.stages.split_first() {
            Some((Stage::Mesh(mesh), rest)) => {
                mesh.scan(top, band);
                band.strip(top, first, &mesh.outside, xs, ys);
                rest
            }
            Some((Stage::Affine(matrix), rest)) => {
                affine_strip(matrix, first, top, xs, ys);
                rest
            }
            Some((Stage::Map(map), rest)) if map.is_smooth() && map.reach().is_some_and(has_long_chords) => {
                super::coarse::strip(&**map, first, top, xs, ys);
                rest
            }
            _ => {
                affine_strip(&Matrix::identity(), first, top, xs, ys);
                &self.stages
            }
        };
        rest.iter().for_each(|stage| stage.apply(xs.as_flattened_mut(), ys.as_flattened_mut()));
    }
}

impl Map for Chain {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        self.stages.iter().for_each(|stage| stage.apply(xs, ys));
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

/// For a step to the right, and for one down.
fn steps_of(matrix: &Matrix) -> [[f32; 2]; 2] {
    matrix.fixed_view::<2, 2>(0, 0).map(|step| step as f32).into()
}

/// A transparent edge moves nothing, and a bound has work only after one.
fn without_idle_edges(steps: impl IntoIterator<Item = Step>) -> impl Iterator<Item = Step> {
    let mut may_be_outside = false;
    steps.into_iter().filter(move |step| match step {
        Step::Edge(edge, _) => {
            may_be_outside = *edge == Edge::Transparent;
            !may_be_outside
        }
        Step::Bounded(_) => may_be_outside,
        _ => true,
    })
}

fn within(canvas: Size) -> impl Fn(f32, f32) -> (f32, f32) + Copy {
    let (right, bottom) = (canvas.width as f32 - 0.5, canvas.height as f32 - 0.5);
    move |x, y| if (x >= -0.5) & (x < right) & (y >= -0.5) & (y < bottom) { (x, y) } else { (f32::NAN, f32::NAN) }
}

fn projective(matrix: &Matrix) -> impl Fn(f32, f32) -> (f32, f32) + Copy + use<> {
    let [[a, d, g], [b, e, h], [c, f, i]]: [[f32; 3]; 3] = (matrix / matrix.amax()).cast().into();
    move |x, y| {
        let depth = g * x + h * y + i;
        let scale = if depth > 0.0 { 1.0 / depth } else { f32::NAN };
        ((a * x + b * y + c) * scale, (d * x + e * y + f) * scale)
    }
}

/// Steps an affine map along the strip at `top`, from block `first` on.
pub fn affine_strip(matrix: &Matrix, first: usize, top: usize, xs: &mut [Lanes], ys: &mut [Lanes]) {
    vectorised!(for (axis, blocks) in [xs, ys].into_iter().enumerate() {
        let [across, down, origin] = [0, 1, 2].map(|term| matrix[(axis, term)]);
        let mut offsets = [STEPS; ROWS];
        for (row, offsets) in (0..).zip(&mut offsets) {
            offsets.iter_mut().for_each(|step| *step = across as f32 * *step + (down * f64::from(row)) as f32);
        }
        // Counting in floats keeps the compiler from vectorising across blocks, which needs scatters.
        let mut column = (first * COLUMNS) as f64;
        for lanes in blocks {
            let corner = (across * column + (down * top as f64 + origin)) as f32;
            column += COLUMNS as f64;
            for (row, offsets) in lanes.as_chunks_mut().0.iter_mut().zip(&offsets) {
                *row = each(|lane| corner + offsets[lane]);
            }
        }
    });
}
