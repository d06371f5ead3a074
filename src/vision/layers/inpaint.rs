//! Fills a hole with texture from the rest of the picture.
//!
//! From coarse to fine, each patch in the hole finds the known patch that is most like it, and those then vote on its pixels.
//! After Wexler et al. (2007), "Space-time completion of video", with the search of Barnes et al. (2009), "PatchMatch",
//! and the texture feature of Newson et al. (2017), "Non-local patch-based image inpainting".

use crate::geometry::{Point, Size};
use crate::vision::grid::{Colours, Grid, luma};
use wide::f32x4;

/// The longer side at which patches are found.
pub const SIDE: f64 = 360.0;
/// A patch reaches this far from its centre. Those that are copied in the end lie as far apart.
const RADIUS: usize = 3;
const COARSEST: usize = 16;
/// A level with fewer known patches has too little to copy from.
const FEWEST_PATCHES: usize = 40;
/// Rounds of searching and voting, at the coarsest level and at the finest.
const MOST_ROUNDS: usize = 6;
const LEAST_ROUNDS: usize = 2;
/// The weight of how rough a place is, without which smooth patches would win everywhere.
const ROUGHNESS: f32 = 3.0;
/// The cost of taking a patch from a whole side away, across and down. Skies and floors run level.
const DISTANCE: [f32; 2] = [0.1, 1.0];

pub struct Inpainting {
    /// From each cell to the one that it copies. `None` if nothing is known but the smooth fill.
    offsets: Option<Grid<[i32; 2]>>,
    smooth: Colours,
}

struct Level {
    /// The fourth channel is the roughness.
    colours: Colours,
    hole: Grid<bool>,
    /// The patches that lie within the picture and wholly outside the hole.
    is_source: Grid<bool>,
    sources: Vec<usize>,
}

/// A fixed sequence, so that a picture is always filled the same way.
struct Xorshift(u32);

impl Xorshift {
    fn below(&mut self, count: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        ((u64::from(self.0) * count as u64) >> 32) as usize
    }
}

impl Level {
    fn new(colours: Colours, hole: Grid<bool>) -> Self {
        let (Size { width, height }, near_hole) = (hole.size, hole.dilated(RADIUS));
        let is_source = Grid::from_fn(hole.size, |x, y| {
            x.min(y) >= RADIUS && x + RADIUS < width && y + RADIUS < height && !near_hole.cells[y * width + x]
        });
        let sources = (0..hole.cells.len()).filter(|cell| is_source.cells[*cell]).collect();
        Self { colours, hole, is_source, sources }
    }

    fn halved(&self) -> Option<Self> {
        let hole = self.hole.map(f32::from).halved().map(|hole| hole > 0.5);
        let half = Self::new(self.colours.halved(), hole);
        (half.hole.size.width.min(half.hole.size.height) >= COARSEST && half.sources.len() >= FEWEST_PATCHES)
            .then_some(half)
    }

    fn place(&self, cell: usize) -> [isize; 2] {
        [cell % self.hole.size.width, cell / self.hole.size.width].map(|place| place as isize)
    }

    fn source_at(&self, [x, y]: [isize; 2]) -> Option<usize> {
        let Size { width, height } = self.hole.size;
        ((x as usize) < width && (y as usize) < height && self.is_source.get(x, y))
            .then(|| y as usize * width + x as usize)
    }

    /// The rows of the patch around `target` that lie in the picture, each with where it starts in the patch around `source`.
    fn rows(&self, target: usize, source: usize) -> impl Iterator<Item = (std::ops::Range<usize>, usize)> + use<> {
        let Size { width, height } = self.hole.size;
        let span = |at: usize, length: usize| at.saturating_sub(RADIUS)..(at + RADIUS + 1).min(length);
        let columns = span(target % width, width);
        span(target / width, height).map(move |row| {
            let cells = row * width + columns.start..row * width + columns.end;
            (cells.clone(), (cells.start + source).wrapping_sub(target))
        })
    }

    /// It stops counting once that passes `limit`.
    fn cost(&self, target: usize, source: usize, limit: f32) -> f32 {
        let ([x, y], [u, v], side) = (self.place(target), self.place(source), self.hole.size.extent().max() as f32);
        let mut cost = (DISTANCE[0] * (x - u).pow(2) as f32 + DISTANCE[1] * (y - v).pow(2) as f32) / (side * side);
        for (cells, start) in self.rows(target, source) {
            let pairs = self.colours.cells[cells].iter().zip(&self.colours.cells[start..]);
            cost += pairs.fold(f32x4::ZERO, |sum, (a, b)| sum + (*a - *b) * (*a - *b)).reduce_add();
            if cost >= limit {
                break;
            }
        }
        cost
    }

    /// Improves each target's source from its neighbours' and at random. Returns their costs.
    fn search(&self, targets: &[usize], nearest: &mut [usize], random: &mut Xorshift) -> Vec<f32> {
        let size = self.hole.size;
        let improve = |&target: &usize| {
            let mut best = (nearest[target], self.cost(target, nearest[target], f32::MAX));
            let consider = |best: &mut (usize, f32), place: [isize; 2]| {
                let other = self.source_at(place).filter(|source| *source != best.0);
                let costed = other.map(|source| (source, self.cost(target, source, best.1)));
                *best = costed.filter(|(_, cost)| *cost < best.1).unwrap_or(*best);
            };
            let [x, y] = self.place(target);
            for next in crate::raster::marching::neighbours(size, target).into_iter().flatten() {
                let ([u, v], [next_x, next_y]) = (self.place(nearest[next]), self.place(next));
                consider(&mut best, [u + x - next_x, v + y - next_y]);
            }
            consider(&mut best, self.place(self.sources[random.below(self.sources.len())]));
            for reach in [24, 6, 2] {
                let near =
                    self.place(best.0).map(|place| place + random.below(2 * reach + 1) as isize - reach as isize);
                consider(&mut best, near);
            }
            nearest[target] = best.0;
            best.1
        };
        targets.iter().map(improve).collect()
    }

    /// Patches that fit well have more say.
    fn vote(&mut self, targets: &[usize], nearest: &[usize], costs: &[f32]) {
        let usual = costs.iter().sum::<f32>() / costs.len() as f32 + f32::EPSILON;
        let mut sums = vec![(f32x4::ZERO, 0.0); self.hole.cells.len()];
        for (&target, cost) in targets.iter().zip(costs) {
            let weight = 1.0 / (1.0 + cost / usual).powi(2);
            for (cells, start) in self.rows(target, nearest[target]) {
                for (sum, colour) in sums[cells].iter_mut().zip(&self.colours.cells[start..]) {
                    *sum = (sum.0 + *colour * weight, sum.1 + weight);
                }
            }
        }
        for (cell, (sum, weight)) in sums.into_iter().enumerate().filter(|(cell, _)| self.hole.cells[*cell]) {
            self.colours.cells[cell] = sum / weight;
        }
    }

    /// The source of each cell's patch.
    fn solve(&mut self, rounds: usize, random: &mut Xorshift) -> Vec<usize> {
        let near_hole = self.hole.dilated(RADIUS);
        let mut targets: Vec<usize> = (0..near_hole.cells.len()).filter(|cell| near_hole.cells[*cell]).collect();
        let coarser = self.halved().map(|mut half| (half.solve((rounds + 1).min(MOST_ROUNDS), random), half));
        let mut nearest: Vec<usize> = (0..near_hole.cells.len()).collect();
        for &target in &targets {
            let inherited = coarser.as_ref().and_then(|(nearest, half)| {
                let [x, y] = self.place(target);
                let [u, v] = half.place(nearest[(y / 2) as usize * half.hole.size.width + (x / 2) as usize]);
                self.source_at([2 * u + x % 2, 2 * v + y % 2])
            });
            nearest[target] = inherited.unwrap_or_else(|| self.sources[random.below(self.sources.len())]);
        }
        if let Some((_, half)) = coarser {
            let guess = half.colours.resized(self.hole.size);
            targets
                .iter()
                .filter(|cell| self.hole.cells[**cell])
                .for_each(|cell| self.colours.cells[*cell] = guess.cells[*cell]);
        }
        for _ in 0..rounds {
            let costs = self.search(&targets, &mut nearest, random);
            self.vote(&targets, &nearest, &costs);
            targets.reverse();
        }
        nearest
    }
}

/// The known colours, spread smoothly over the hole.
fn spread(colours: &Colours, hole: &Grid<bool>) -> Colours {
    let known = hole.map(|is_hole| f32::from(!is_hole));
    let filled = Grid::filled(&colours.zip(&known, |colour, known| colour * known), &known).blurred(1).blurred(2);
    Grid::from_index(hole.size, |cell| if hole.cells[cell] { filled.cells[cell] } else { colours.cells[cell] })
}

impl Inpainting {
    /// `hole` is over a half where the picture is to be filled. It has the size of `colours`.
    pub fn new(colours: &Colours, hole: &Grid<f32>) -> Self {
        let size = colours.size.shrunk_to(Point::repeat(SIDE));
        let (colours, hole) = (colours.shrunk(size), hole.shrunk(size).map(|hole| hole > 0.25));
        let smooth = spread(&colours, &hole);
        let lumas = smooth.map(luma);
        let slopes = Grid::from_fn(size, |x, y| f32x4::splat(lumas.gradient(x, y).norm() as f32));
        let roughness = spread(&slopes, &hole.dilated(1)).blurred(1).blurred(2);
        let rough = smooth.zip(&roughness, |colour, roughness| {
            let [red, green, blue, _] = colour.to_array();
            f32x4::from([red, green, blue, ROUGHNESS * roughness.to_array()[0]])
        });
        let mut level = Level::new(rough, hole);
        let offsets = (level.sources.len() >= FEWEST_PATCHES && level.hole.cells.contains(&true)).then(|| {
            let nearest = level.solve(LEAST_ROUNDS, &mut Xorshift(1));
            let offset =
                |cell: usize| [0, 1].map(|axis| (level.place(nearest[cell])[axis] - level.place(cell)[axis]) as i32);
            Grid::from_index(size, offset)
        });
        Self { offsets, smooth }
    }

    /// The fill at a pixel of the picture in any `size`, whose nearest pixel to a place `picture` gives.
    #[inline]
    pub fn at(&self, size: Size, [x, y]: [usize; 2], picture: impl Fn(i32, i32) -> f32x4) -> f32x4 {
        let scale =
            [size.width as f32 / self.smooth.size.width as f32, size.height as f32 / self.smooth.size.height as f32];
        let place = [(x as f32 + 0.5) / scale[0] - 0.5, (y as f32 + 0.5) / scale[1] - 0.5];
        let Some(offsets) = &self.offsets else { return self.smooth.at(place[0], place[1]) };
        let [columns, rows] = place.map(|place| {
            let place = place.max(0.0) / RADIUS as f32;
            let (first, part) = (place as isize * RADIUS as isize, place - (place as i32) as f32);
            let eased = part * part * (3.0 - 2.0 * part);
            [(first, 1.0 - eased), (first + RADIUS as isize, eased)]
        });
        let mut sum = f32x4::ZERO;
        for (row, down) in rows {
            for (column, across) in columns {
                let moved =
                    |at: usize, axis: usize| at as i32 + (offsets.get(column, row)[axis] as f32 * scale[axis]) as i32;
                sum += picture(moved(x, 0), moved(y, 1)) * (across * down);
            }
        }
        sum
    }
}
