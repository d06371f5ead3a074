//! Small patches of texture, and where each lies in another picture: pyramidal Lucas-Kanade for shifts alone, quick
//! enough for hundreds in every frame. They are chosen after Shi and Tomasi (1994), "Good features to track".

use crate::geometry::{Matrix, Point, Rect, Size, transform};
use crate::raster::Picture;
use crate::raster::simd::vectorised;
use crate::vision::Grid;
use crate::vision::motion::luma_within;
use nalgebra::{Matrix2, Vector2};
use std::ops::Range;
use std::sync::Arc;
use wide::{f32x4, f32x8};

pub const PATCH: usize = 16;
/// The shorter side of a pyramid's coarsest level.
const SMALLEST_LEVEL: usize = 16;
/// Texture is measured in blocks of this side, three by three at a time.
const BLOCK: usize = 4;
/// The mean square slope, in levels of 255 for each pixel, that a patch needs in its weakest direction.
const LEAST_TEXTURE: f32 = 0.3;
/// What an edge counts for beside that.
const EDGE_WORTH: f32 = 0.3;
/// Keeps a patch on a plain edge from sliding along it.
const DAMPING: f32 = 0.01;
/// The least mean square of what two patches differ by, and over how many pixels that is alike.
const LEAST_NOISE: f32 = 0.1;
const ALIKE_PIXELS: f32 = 16.0;
const MOST_ROUNDS: usize = 12;
/// A step of fewer pixels ends the search.
const SETTLED: f32 = 0.01;
/// The correlations at which a patch counts as found, and at which a coarser level's answer is worth passing on.
const FOUND: f32 = 0.8;
const LIKELY: f32 = 0.5;

type Patch = [[f32; PATCH]; PATCH];

/// Brightness from fine to coarse. Positions count the pixels of the finest level.
pub struct Pyramid(pub Vec<Grid<f32>>);

#[derive(Clone, Copy, PartialEq)]
pub enum Texture {
    /// It tells a place in both directions.
    Corners,
    /// Or in one.
    OrEdges,
}

/// A frame of a video.
pub struct Seen {
    pub picture: Arc<Picture>,
    pub pyramid: Pyramid,
}

impl Seen {
    /// Its pyramid's longer side is no more than `side`.
    pub fn new(picture: Arc<Picture>, side: f64) -> Self {
        Self { pyramid: Pyramid::new(&luma_within(&picture, side)), picture }
    }

    /// From its pyramid to its picture.
    pub(super) fn to_picture(&self) -> Matrix {
        self.pyramid.size().stretched_to(self.picture.size())
    }
}

/// The square of `SIDE` pixels whose middle is at a place. Past the picture's edges those repeat.
#[inline(always)]
fn square_at<const SIDE: usize>(level: &Grid<f32>, [x, y]: [f32; 2]) -> [[f32; SIDE]; SIDE] {
    let (Size { width, height }, half) = (level.size, (SIDE - 1) as f32 / 2.0);
    let (left, top) = (x.clamp(-1e6, 1e6) - half, y.clamp(-1e6, 1e6) - half);
    let (column, row) = (left.floor() as isize, top.floor() as isize);
    let (across, down) = (left - left.floor(), top - top.floor());
    let (mut square, mut above, mut repeated) = ([[0.0; SIDE]; SIDE], [0.0; SIDE], [0.0; PATCH + 3]);
    for y in 0..=SIDE {
        let whole = &level.cells[(row + y as isize).clamp(0, height as isize - 1) as usize * width..][..width];
        let cells = if column >= 0 && column as usize + SIDE < width {
            &whole[column as usize..][..=SIDE]
        } else {
            for (x, cell) in (column..).zip(&mut repeated) {
                *cell = whole[x.clamp(0, width as isize - 1) as usize];
            }
            &repeated[..=SIDE]
        };
        let mut here = [0.0; SIDE];
        for (x, value) in here.iter_mut().enumerate() {
            *value = cells[x] + (cells[x + 1] - cells[x]) * across;
        }
        if y > 0 {
            for (x, value) in square[y - 1].iter_mut().enumerate() {
                *value = above[x] + (here[x] - above[x]) * down;
            }
        }
        above = here;
    }
    square
}

#[inline(always)]
fn dot(first: &Patch, second: &Patch) -> f32 {
    let (first, second) = (first.as_flattened().as_chunks::<8>().0, second.as_flattened().as_chunks::<8>().0);
    let mut sums = [f32x8::ZERO; 4];
    for (index, (first, second)) in first.iter().zip(second).enumerate() {
        sums[index % 4] += f32x8::from(*first) * f32x8::from(*second);
    }
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_add()
}

/// Gives it a mean of 0.
#[inline(always)]
fn centre(patch: &mut Patch) {
    let mean = dot(patch, &[[1.0; PATCH]; PATCH]) / (PATCH * PATCH) as f32;
    for value in patch.as_flattened_mut() {
        *value -= mean;
    }
}

/// Where a patch has been found.
#[derive(Clone, Copy)]
pub struct Match {
    pub place: Point,
    /// Of that place. Along a plain edge it is large.
    pub covariance: Matrix2<f64>,
    correlation: f32,
}

/// Where the patch of `from` around `at` lies in `to`, starting from `place`. Brightness and contrast drop out.
#[inline(always)]
fn aligned(from: &Grid<f32>, to: &Grid<f32>, at: [f32; 2], mut place: [f32; 2]) -> Option<Match> {
    let wider = square_at::<{ PATCH + 2 }>(from, at);
    let [template, across, down] = &mut [[[0.0; PATCH]; PATCH]; 3];
    for y in 0..PATCH {
        for x in 0..PATCH {
            template[y][x] = wider[y + 1][x + 1];
            across[y][x] = (wider[y + 1][x + 2] - wider[y + 1][x]) / 2.0;
            down[y][x] = (wider[y + 2][x + 1] - wider[y][x + 1]) / 2.0;
        }
    }
    for patch in [&mut *template, &mut *across, &mut *down] {
        centre(patch);
    }
    let power = dot(template, template);
    let hessian = Matrix2::new(dot(across, across), dot(across, down), dot(across, down), dot(down, down));
    let inverse = (hessian + Matrix2::identity() * (DAMPING * hessian.trace())).try_inverse()?;
    let (own, mut correlation) = (Vector2::new(dot(across, template), dot(down, template)), 0.0);
    for _ in 0..MOST_ROUNDS {
        let mut found = square_at(to, place);
        centre(&mut found);
        let gain = (power / dot(&found, &found)).sqrt();
        let step = inverse * (Vector2::new(dot(across, &found), dot(down, &found)) * gain - own);
        correlation = dot(&found, template) * gain / power;
        if !step.norm().is_finite() {
            return None;
        }
        place = [place[0] - step.x, place[1] - step.y];
        if step.norm() < SETTLED {
            break;
        }
    }
    let noise = (2.0 * (1.0 - correlation) * power / (PATCH * PATCH) as f32).max(LEAST_NOISE) * ALIKE_PIXELS;
    // What an edge seems to say about the direction along it is mostly its own noise.
    let information = hessian.symmetric_eigen();
    let variances = information
        .eigenvalues
        .map(|slope| noise / (slope - DAMPING * hessian.trace()).max(noise / (PATCH * PATCH) as f32));
    let covariance =
        information.eigenvectors * Matrix2::from_diagonal(&variances) * information.eigenvectors.transpose();
    Some(Match { place: Point::from(place.map(f64::from)), covariance: covariance.cast(), correlation })
}

impl Pyramid {
    pub fn new(luma: &Grid<f32>) -> Self {
        Self(luma.blurred(1).pyramid(SMALLEST_LEVEL))
    }

    pub fn size(&self) -> Size {
        self.0[0].size
    }

    /// Where the patch around `at` lies in `other`, which has the same size, from a guess. It goes through `levels`.
    pub fn follow(&self, other: &Self, at: Point, guess: Point, levels: Range<usize>) -> Option<Match> {
        let (mut place, mut latest) = (guess, None);
        for (from, to) in self.0.iter().zip(&other.0).take(levels.end).skip(levels.start).rev() {
            let [here, start] = [at, place].map(|at| transform(&self.size().stretched_to(from.size), at).cast().into());
            let back = from.size.stretched_to(self.size());
            latest = vectorised!(aligned(from, to, here, start)).map(|found| Match {
                place: transform(&back, found.place),
                covariance: found.covariance * back.m11 * back.m22,
                ..found
            });
            place = latest.filter(|found| found.correlation > LIKELY).map_or(place, |found| found.place);
        }
        latest.filter(|found| found.correlation > FOUND && self.inner().depth(found.place) >= 0.0)
    }

    /// Where a whole patch fits.
    pub fn inner(&self) -> Rect {
        Rect::covering(self.size()).grown(-(PATCH as f64) / 2.0)
    }

    /// The place with the most texture in each square of `spacing` pixels, among those that are `wanted`.
    pub fn features(&self, kind: Texture, spacing: f64, wanted: impl Fn(Point) -> bool) -> Vec<Point> {
        let (tensors, inner) = (structure_tensors(&self.0[0]), self.inner());
        let cells = self.size().extent().map(|side| (side / spacing) as usize + 1);
        let mut best: Vec<Option<(f32, Point)>> = vec![None; cells.product()];
        for (block, [xx, xy, yy, _]) in tensors.placed() {
            let (at, spread) = (block.add_scalar(0.5) * BLOCK as f64, (((xx - yy) / 2.0).powi(2) + xy * xy).sqrt());
            let texture = (xx + yy) / 2.0 - spread + if kind == Texture::OrEdges { EDGE_WORTH * spread } else { 0.0 };
            let cell = &mut best[(at.y / spacing) as usize * cells.x + (at.x / spacing) as usize];
            if texture > cell.map_or(LEAST_TEXTURE, |(most, _)| most) && inner.depth(at) >= 0.0 && wanted(at) {
                *cell = Some((texture, at));
            }
        }
        best.into_iter().flatten().map(|(_, at)| at).collect()
    }
}

/// The means of the slopes' products around each block.
fn structure_tensors(luma: &Grid<f32>) -> Grid<[f32; 4]> {
    let Size { width, height } = luma.size;
    let size = Size::new(width / BLOCK, height / BLOCK);
    let row = |y: usize| &luma.cells[y.min(height - 1) * width..][..width];
    let (mut sums, mut columns) = (Vec::with_capacity(size.area()), [(); 3].map(|()| vec![0.0f32; width]));
    vectorised!(for top in (0..size.height).map(|block| block * BLOCK) {
        let [xx, xy, yy] = &mut columns;
        for y in top..top + BLOCK {
            let across = row(y).iter().zip(row(y).iter().skip(2));
            let down = row(y.saturating_sub(1)).iter().zip(row(y + 1)).skip(1);
            let products = xx.iter_mut().zip(xy.iter_mut()).zip(yy.iter_mut()).skip(1);
            for (((xx, xy), yy), ((left, right), (above, below))) in products.zip(across.zip(down)) {
                let (dx, dy) = ((right - left) / 2.0, (below - above) / 2.0);
                (*xx, *xy, *yy) = (*xx + dx * dx, *xy + dx * dy, *yy + dy * dy);
            }
        }
        sums.extend(
            (0..size.width).map(|x| columns.each_ref().map(|own| own[x * BLOCK..][..BLOCK].iter().sum::<f32>())),
        );
        columns.iter_mut().for_each(|own| own.fill(0.0));
    });
    let per_pixel = ((BLOCK * BLOCK) as f32).recip();
    Grid { size, cells: sums }
        .map(|[xx, xy, yy]| f32x4::from([xx, xy, yy, 0.0]) * per_pixel)
        .blurred(1)
        .map(f32x4::to_array)
}

/// The whole shift of up to `reach` cells at which `samples`, each a cell's place and value, are most like `level`, and
/// their correlation there.
pub fn best_shift(samples: &[([isize; 2], f32)], level: &Grid<f32>, reach: isize) -> (Point, f32) {
    let count = samples.len() as f32;
    let mean = samples.iter().map(|(_, value)| value).sum::<f32>() / count;
    let power: f32 = samples.iter().map(|(_, value)| (value - mean).powi(2)).sum();
    let correlation = |[right, down]: [isize; 2]| {
        let [sum, squares, product] = samples.iter().fold([0.0; 3], |[sum, squares, product], ([x, y], value)| {
            let found = level.get(x + right, y + down) - mean;
            [sum + found, squares + found * found, product + found * (value - mean)]
        });
        (Point::new(right as f64, down as f64), product / (power * (squares - sum * sum / count)).sqrt())
    };
    let shifts = (-reach..=reach).flat_map(|down| (-reach..=reach).map(move |right| [right, down]));
    shifts.map(correlation).fold((Point::zeros(), 0.0), |best, other| if other.1 > best.1 { other } else { best })
}
