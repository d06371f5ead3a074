//! DIS optical flow, from coarse to fine. Each patch takes the best of its own flow and its neighbours', and refines it
//! by Gauss-Newton steps. The patches' flows are then blended into one for each pixel.
//! After Kroeger et al. (2016), "Fast optical flow using dense inverse search".

use crate::geometry::Size;
use crate::raster::math;
use crate::vision::dense::{Field, Shift};
use crate::vision::grid::Grid;
use wide::{f32x4, f32x8};

const SIDE: usize = 8;
const STRIDE: usize = 4;
/// The fraction of a change in a patch's brightness that is put down to the light.
const MEAN_NORMALISATION: f32 = 0.7;
/// The most Gauss-Newton steps, and the squared gradient that holds a flat patch still.
const STEPS: usize = 4;
const DAMPING: f32 = 3.0;
/// The cost in levels of each pixel by which a flow differs from a neighbour's. Past `TRUNCATION` pixels it is an edge.
const SMOOTHNESS: f32 = 0.5;
const TRUNCATION: f32 = 4.0;
/// Flows closer than this many pixels are not tried apart.
const SAME_FLOW: f32 = 0.2;
/// Passes over a level, forward and backward by turns. In each a patch also tries the flows of those `FAR` behind it.
const PASSES: usize = 2;
const FAR: isize = 3;
/// A level of fewer pixels is cheap enough to search `SEARCH` pixels each way, for small things that flow far.
/// So that a small frame is quick too, it must also be this many times smaller than the frame, or else tiny.
const SMALL_LEVEL: usize = 6000;
const SMALL_RATIO: usize = 8;
const TINY_LEVEL: usize = 1500;
const SEARCH: isize = 4;
/// A residual of fewer levels is noise.
const NOISE: f32 = 1.5;

type Patch = [f32x8; SIDE];

/// Brightness from 0 to 255, with its edge repeated so that a patch can be read anywhere.
pub struct Level {
    pub size: Size,
    pub padded: Grid<f32>,
}

const PADDING: usize = SIDE + 2;

impl Level {
    pub fn new(luma: &Grid<f32>) -> Self {
        let size = Size::new(luma.size.width + 2 * PADDING, luma.size.height + 2 * PADDING);
        let padded = Grid::from_fn(size, |x, y| luma.get(x as isize - PADDING as isize, y as isize - PADDING as isize));
        Self { size: luma.size, padded }
    }

    #[inline(always)]
    pub fn at(&self, place: Shift) -> f32 {
        self.padded.at(place.x + PADDING as f32, place.y + PADDING as f32)
    }

    #[inline(always)]
    pub fn cell(&self, x: usize, y: usize) -> f32 {
        self.padded.cells[(y + PADDING) * self.padded.size.width + x + PADDING]
    }

    #[inline(always)]
    fn row(&self, start: usize) -> f32x8 {
        f32x8::from(*self.padded.cells[start..].first_chunk::<SIDE>().expect("patches are held within the padding"))
    }

    /// The patch whose first pixel is at `corner`.
    #[inline(always)]
    fn patch(&self, corner: Shift) -> Patch {
        let Size { width, height } = self.padded.size;
        let held = |place: f32, length: usize| math::clamp(place + PADDING as f32, 0.0, (length - SIDE - 1) as f32);
        let (x, y) = (held(corner.x, width), held(corner.y, height));
        let (column, row) = (x as i32, y as i32);
        let (across, down) = (x - column as f32, y - row as f32);
        let line = |index: usize| {
            let start = (row as usize + index) * width + column as usize;
            let left = self.row(start);
            left + (self.row(start + 1) - left) * across
        };
        let (mut patch, mut above) = ([f32x8::ZERO; SIDE], line(0));
        for (index, out) in patch.iter_mut().enumerate() {
            let below = line(index + 1);
            (*out, above) = (above + (below - above) * down, below);
        }
        patch
    }

    /// The same at a whole pixel, `offset` cells further on.
    #[inline(always)]
    fn exact_patch(&self, corner: Shift, offset: isize) -> Patch {
        let width = self.padded.size.width;
        let start = (corner.y as usize + PADDING) * width + corner.x as usize + PADDING;
        std::array::from_fn(|row| self.row((start + row * width).wrapping_add_signed(offset)))
    }
}

#[inline(always)]
fn total(term: impl Fn(usize) -> f32x8) -> f32 {
    let sums = (1..SIDE).fold(term(0), |sum, row| sum + term(row)).to_array();
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

const AREA: f32 = (SIDE * SIDE) as f32;

/// A patch of the first frame, ready to be looked for in the second.
struct Template<'a> {
    corner: Shift,
    levels: Patch,
    target: &'a Level,
}

impl Template<'_> {
    #[inline(always)]
    fn residuals(&self, shift: Shift) -> Patch {
        let found = self.target.patch(self.corner + shift);
        std::array::from_fn(|row| found[row] - self.levels[row])
    }

    /// The mean residual. A change of brightness counts for less than one of detail.
    #[inline(always)]
    fn cost_of(residuals: &Patch) -> f32 {
        let mean = total(|row| residuals[row]) / AREA;
        total(|row| (residuals[row] - mean * MEAN_NORMALISATION).abs()) / AREA
    }

    fn cost(&self, shift: Shift) -> f32 {
        Self::cost_of(&self.residuals(shift))
    }

    /// The best flow near `shift`, by `cost` and `penalty` together.
    fn refined(&self, source: &Level, mut shift: Shift, penalty: impl Fn(Shift) -> f32) -> Shift {
        let gradient = |step: isize| -> Patch {
            let (after, before) = (source.exact_patch(self.corner, step), source.exact_patch(self.corner, -step));
            let gradient: Patch = std::array::from_fn(|row| (after[row] - before[row]) * 0.5);
            let mean = total(|row| gradient[row]) / AREA;
            gradient.map(|row| row - mean * MEAN_NORMALISATION)
        };
        let (across, down) = (gradient(1), gradient(source.padded.size.width as isize));
        let damping = DAMPING * AREA;
        let (xx, yy) = (total(|row| across[row] * across[row]) + damping, total(|row| down[row] * down[row]) + damping);
        let xy = total(|row| across[row] * down[row]);
        let mut best = (f32::MAX, shift);
        for _ in 0..STEPS {
            let residuals = self.residuals(shift);
            let cost = Self::cost_of(&residuals) + penalty(shift);
            if cost >= best.0 {
                break;
            }
            best = (cost, shift);
            let (x, y) = (total(|row| across[row] * residuals[row]), total(|row| down[row] * residuals[row]));
            shift -= Shift::new(yy * x - xy * y, xx * y - xy * x) / (xx * yy - xy * xy);
        }
        best.1
    }
}

/// The first pixel of a patch. The last ones may hang over the edge.
fn corner(column: usize, row: usize) -> Shift {
    Shift::new((column * STRIDE) as f32, (row * STRIDE) as f32)
}

/// For each pixel of `from`, its flow into `to`. Both go from fine to coarse.
pub fn flow(from: &[Level], to: &[Level]) -> Field {
    let mut field = Grid::from_fn(Size::new(1, 1), |_, _| Shift::zeros());
    let small = SMALL_LEVEL.min(from.first().map_or(0, |finest| finest.size.area() / SMALL_RATIO)).max(TINY_LEVEL);
    for (from, to) in from.iter().zip(to).rev() {
        let count = |length: usize| length.saturating_sub(SIDE).div_ceil(STRIDE) + 1;
        let scale: Shift = field.size.extent().component_div(&from.size.extent()).cast();
        let mut flows = Grid::from_fn(Size::new(count(from.size.width), count(from.size.height)), |column, row| {
            let middle = corner(column, row).add_scalar(SIDE as f32 / 2.0).component_mul(&scale);
            field.get(middle.x as isize, middle.y as isize).component_div(&scale)
        });
        let is_small = from.size.area() < small;
        for pass in 0..if is_small { 2 * PASSES } else { PASSES } {
            improve(from, to, &mut flows, pass % 2 == 1, if is_small && pass == 1 { SEARCH } else { 0 });
        }
        field = densify(from, to, &flows);
    }
    field
}

/// One pass over the patches. Each also tries all whole-pixel flows within `reach` of its own, unless those
/// could gain no more than noise.
fn improve(from: &Level, to: &Level, flows: &mut Field, is_backward: bool, reach: isize) {
    let count = flows.size.area();
    for index in (0..count).map(|index| if is_backward { count - 1 - index } else { index }) {
        let (column, row) = (index % flows.size.width, index / flows.size.width);
        let template =
            Template { corner: corner(column, row), levels: from.exact_patch(corner(column, row), 0), target: to };
        let near = |across: isize, down: isize| flows.get(column as isize + across, row as isize + down);
        let around = [near(-1, 0), near(1, 0), near(0, -1), near(0, 1)];
        let (xs, ys) = (f32x4::from(around.map(|flow| flow.x)), f32x4::from(around.map(|flow| flow.y)));
        let penalty = |shift: Shift| {
            let [a, b, c, d] = ((xs - shift.x).abs() + (ys - shift.y).abs()).fast_min(TRUNCATION.into()).to_array();
            ((a + b) + (c + d)) * SMOOTHNESS
        };
        let own = flows.cells[index];
        let mut best = (template.cost(own) + penalty(own), own);
        let mut consider = |shift: Shift| {
            if (shift - best.1).abs().sum() > SAME_FLOW && penalty(shift) < best.0 {
                let cost = template.cost(shift) + penalty(shift);
                best = if cost < best.0 { (cost, shift) } else { best };
            }
        };
        around.into_iter().for_each(&mut consider);
        let far = if is_backward { FAR } else { -FAR };
        [near(far, 0), near(0, far), Shift::zeros()].into_iter().for_each(&mut consider);
        // Whole pixels need no interpolation, which makes so many tries affordable.
        let (middle, last) = (corner(column, row) + own.map(f32::round), to.size.extent().cast::<f32>());
        let span = |axis: usize| {
            (middle[axis] as isize - reach).max(-(SIDE as isize))
                ..=(middle[axis] as isize + reach).min(last[axis] as isize)
        };
        for y in span(1).filter(|_| reach > 0) {
            for x in span(0) {
                let shift = Shift::new(x as f32, y as f32) - corner(column, row);
                if penalty(shift) + NOISE < best.0 {
                    let found = to.exact_patch(Shift::zeros(), y * to.padded.size.width as isize + x);
                    let cost = Template::cost_of(&std::array::from_fn(|row| found[row] - template.levels[row]))
                        + penalty(shift);
                    best = if cost < best.0 { (cost, shift) } else { best };
                }
            }
        }
        flows.cells[index] = template.refined(from, best.1, penalty);
    }
}

/// Each pixel takes the flows of the patches over it, each as far as it suits that pixel.
fn densify(from: &Level, to: &Level, flows: &Field) -> Field {
    let size = Size::new((flows.size.width - 1) * STRIDE + SIDE, (flows.size.height - 1) * STRIDE + SIDE);
    let mut sums = [0, 1, 2].map(|_| vec![0.0f32; size.area()]);
    let window = [1.0, 2.0, 3.0, 4.0, 4.0, 3.0, 2.0, 1.0];
    for (index, shift) in flows.cells.iter().enumerate() {
        let (column, row) = (index % flows.size.width, index / flows.size.width);
        let template =
            Template { corner: corner(column, row), levels: from.exact_patch(corner(column, row), 0), target: to };
        for (line, residuals) in template.residuals(*shift).into_iter().enumerate() {
            let weights = f32x8::from(window) * window[line] / (residuals * residuals + NOISE * NOISE);
            let start = (row * STRIDE + line) * size.width + column * STRIDE;
            for (sums, value) in sums.iter_mut().zip([shift.x, shift.y, 1.0]) {
                let sums: &mut [f32; SIDE] =
                    sums[start..].first_chunk_mut().expect("the sums have room for every patch");
                *sums = (f32x8::from(*sums) + weights * value).to_array();
            }
        }
    }
    Grid::from_fn(from.size, |x, y| {
        let index = y * size.width + x;
        Shift::new(sums[0][index], sums[1][index]) / sums[2][index]
    })
}
