//! Advects any position along with the points, through a smooth field of velocities.
//! After Schaefer et al. (2006), "Image deformation using moving least squares".

use super::border::Border;
use super::motion::{Paths, STAGES, Trail};
use crate::geometry::thin_plate::ThinPlate;
use crate::geometry::{Point, mean};
use crate::raster::simd::vectorised;
use crate::threads::{cores, joined};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    /// Straight between where thin-plate splines from the middle shape lead on either side.
    Spline,
    /// Along a smooth field of velocities. Such a flow cannot fold, however the points twist.
    Flow,
    /// A flow whose velocities are a thin-plate spline. It spreads a twist over all the room that there is, where
    /// `Flow` gathers it half way between the points, but it is slower, and close points that disagree upset it.
    SplineFlow,
}

/// Midpoint steps from one side to the other. Each looks at the field twice.
const STEPS: usize = 2 * STAGES;

/// In the units of `Advector::cost`.
const WORTH_A_THREAD: usize = 1_000_000;

/// A spline flow solves a system of this size at every half step, in time that grows with its cube.
const MOST_FLOW_KNOTS: usize = 128;

/// The disc around points that turn together. Inside it the border has no say, since it would drag on the object and
/// bend it. Where there is room, their turn dies away evenly from its rim to the nearest place that stays still.
struct Vortex {
    center: Point,
    radians: f64,
    inner: f64,
    outer: f64,
}

impl Vortex {
    fn new(radians: f64, points: &[Point], still: &[Point]) -> Self {
        let center = mean(points);
        let outer = still.iter().map(|at| (at - center).norm()).fold(f64::MAX, f64::min).max(1.0);
        let reach = points.iter().map(|at| (at - center).norm()).fold(0.0, f64::max);
        let room = (7.5 - 10.0 * reach / outer).clamp(0.0, 1.0);
        Self { center, radians: radians * room, inner: reach.min(0.75 * outer), outer }
    }

    fn strength(&self, at: Point) -> f64 {
        ((self.outer - (at - self.center).norm()) / (self.outer - self.inner)).clamp(0.0, 1.0)
    }

    fn velocity(&self, at: Point) -> Point {
        Point::new(self.center.y - at.y, at.x - self.center.x) * (self.radians * self.strength(at))
    }
}

/// A smooth field through positions and their velocities.
enum Velocities {
    LeastSquares(Vec<(Point, Point)>),
    Spline(ThinPlate),
}

impl Velocities {
    fn new(field: Field, samples: &[(Point, Point)]) -> Option<Self> {
        if field != Field::SplineFlow {
            return Some(Self::LeastSquares(samples.to_vec()));
        }
        let (positions, velocities): (Vec<Point>, Vec<Point>) = samples.iter().copied().unzip();
        (samples.len() <= MOST_FLOW_KNOTS).then(|| ThinPlate::fit(&positions, &velocities, 0.0))?.map(Self::Spline)
    }

    fn at(&self, positions: &[Point]) -> [Point; BATCH] {
        match self {
            Self::LeastSquares(samples) => vectorised!(velocities(samples, positions)),
            Self::Spline(spline) => {
                std::array::from_fn(|i| positions.get(i).map_or(Point::zeros(), |at| spline.at(*at)))
            }
        }
    }

    /// About how many nanoseconds one position takes.
    fn cost(&self) -> usize {
        match self {
            Self::LeastSquares(samples) => 2 * samples.len(),
            Self::Spline(spline) => 8 * spline.knots.len(),
        }
    }
}

/// The flow at one time.
struct FlowStep {
    /// Through the points and what stays still, with what the vortex leaves of their velocities.
    all: Velocities,
    /// With the same field through the points alone.
    vortex: Option<(Vortex, Velocities)>,
}

impl FlowStep {
    fn new(field: Field, paths: &Paths, still: &[Point], shape: f64) -> Option<Self> {
        let (now, soon) = (paths.all_at(shape), paths.all_at(shape + 1e-6));
        let vortex = paths.turn().map(|radians| Vortex::new(radians, &now, still));
        let turning = |at: Point| vortex.as_ref().map_or(Point::zeros(), |vortex| vortex.velocity(at));
        let moving = now.iter().zip(soon).map(|(here, soon)| (*here, (soon - here) * 1e6 - turning(*here)));
        let samples: Vec<_> = moving.chain(still.iter().map(|at| (*at, Point::zeros()))).collect();
        let vortex = match vortex {
            Some(vortex) => Some((vortex, Velocities::new(field, &samples[..now.len()])?)),
            None => None,
        };
        Some(Self { all: Velocities::new(field, &samples)?, vortex })
    }

    fn velocities(&self, positions: &[Point]) -> [Point; BATCH] {
        let mut all = self.all.at(positions);
        if let Some((vortex, free)) = &self.vortex {
            for ((velocity, free), at) in all.iter_mut().zip(free.at(positions)).zip(positions) {
                *velocity = velocity.lerp(&free, vortex.strength(*at)) + vortex.velocity(*at);
            }
        }
        all
    }
}

pub struct Advector<'a> {
    pub field: Field,
    border: &'a Border,
    splines: Option<[ThinPlate; 2]>,
    /// The flow at every half step.
    steps: Vec<FlowStep>,
}

impl<'a> Advector<'a> {
    pub fn new(field: Field, paths: &Paths, border: &'a Border) -> Option<Self> {
        let still = border.still_points();
        let shape = |shape: f64| [paths.all_at(shape), still.clone()].concat();
        if field == Field::Spline {
            let middle = Some(shape(0.5)).filter(|_| paths.len() <= ThinPlate::MOST_POINTS)?;
            let splines = [ThinPlate::fit(&middle, &shape(0.0), 0.0)?, ThinPlate::fit(&middle, &shape(1.0), 0.0)?];
            return Some(Self { field, border, splines: Some(splines), steps: Vec::new() });
        }
        let flow_step = |half_step: usize| FlowStep::new(field, paths, &still, half_step as f64 / (2 * STEPS) as f64);
        Some(Self { field, border, splines: None, steps: (0..=2 * STEPS).map(flow_step).collect::<Option<_>>()? })
    }

    /// About how many nanoseconds one trail takes.
    pub fn cost(&self) -> usize {
        self.splines.as_ref().map_or_else(|| 2 * STEPS * self.steps[0].all.cost(), |[a, _]| 16 * a.knots.len())
    }

    /// The trails of the vertices that lie at `seeds` half way through.
    pub fn trails(&self, seeds: &[Point]) -> Vec<Trail> {
        let threads = match seeds.len() * self.cost() / WORTH_A_THREAD {
            0 | 1 => return self.trails_in_turn(seeds),
            most => cores().min(most),
        };
        // Threads of its own, because rayon's would outlive a plugin that is unloaded.
        std::thread::scope(|scope| {
            let start =
                |seeds| (seeds, std::thread::Builder::new().spawn_scoped(scope, move || self.trails_in_turn(seeds)));
            let parts: Vec<_> =
                seeds.chunks(seeds.len().div_ceil(threads).next_multiple_of(BATCH)).map(start).collect();
            let finished = parts.into_iter().flat_map(|(seeds, thread)| match thread {
                Ok(thread) => joined(thread),
                Err(_) => self.trails_in_turn(seeds),
            });
            finished.collect()
        })
    }

    fn trails_in_turn(&self, seeds: &[Point]) -> Vec<Trail> {
        if let Some(splines) = &self.splines {
            let trail = |seed: &Point| {
                let [a, b] = splines.each_ref().map(|spline| (spline.at(*seed) - seed) * self.border.freedom(*seed));
                Trail(std::array::from_fn(|stage| seed + a.lerp(&b, stage as f64 / STAGES as f64)))
            };
            return seeds.iter().map(trail).collect();
        }
        let mut trails: Vec<Trail> = seeds.iter().copied().map(Trail::still).collect();
        for direction in [-1, 1] {
            let (mut positions, mut half_step) = (seeds.to_vec(), STEPS);
            while (1..2 * STEPS).contains(&half_step) {
                half_step = self.step(&mut positions, half_step, direction);
                if half_step % (2 * STEPS / STAGES) == 0 {
                    let stage = half_step * STAGES / (2 * STEPS);
                    trails.iter_mut().zip(&positions).for_each(|(trail, at)| trail.0[stage] = *at);
                }
            }
        }
        trails
    }

    /// Takes positions all the way from the first side to the second, along a flow.
    pub fn advect(&self, positions: &mut [Point]) {
        (0..STEPS).fold(0, |half_step, _| self.step(positions, half_step, 1));
    }

    fn step(&self, positions: &mut [Point], half_step: usize, direction: isize) -> usize {
        let length = direction as f64 / STEPS as f64;
        for positions in positions.chunks_mut(BATCH) {
            let mut halfway = [Point::zeros(); BATCH];
            let first = self.steps[half_step].velocities(positions);
            for (i, at) in positions.iter().enumerate() {
                halfway[i] = at + first[i] * (self.border.freedom(*at) * length / 2.0);
            }
            let second = self.steps[half_step.wrapping_add_signed(direction)].velocities(&halfway);
            for (i, at) in positions.iter_mut().enumerate() {
                *at += second[i] * (self.border.freedom(halfway[i]) * length);
            }
        }
        half_step.wrapping_add_signed(2 * direction)
    }
}

/// The values at `positions` of a smooth field through `samples`.
pub fn smooth_values(samples: &[(Point, Point)], positions: &[Point]) -> Vec<Point> {
    let values = |batch: &[Point]| vectorised!(velocities(samples, batch)).into_iter().take(batch.len());
    positions.chunks(BATCH).flat_map(values).collect()
}

const BATCH: usize = 16;

/// Moving least squares: at each position, the value of the linear field that best fits the nearer samples. Unlike a
/// spline it needs no solving, and two close samples that disagree disturb only their own surroundings.
#[inline(always)]
fn velocities(samples: &[(Point, Point)], positions: &[Point]) -> [Point; BATCH] {
    let [xs, ys]: [[f64; BATCH]; 2] =
        [0, 1].map(|axis| std::array::from_fn(|i| positions[i.min(positions.len() - 1)][axis]));
    let mut sums = [[0.0; BATCH]; 12];
    for (at, velocity) in samples {
        let (x, y, u, v) = (at.x, at.y, velocity.x, velocity.y);
        for i in 0..BATCH {
            let (dx, dy) = (x - xs[i], y - ys[i]);
            let square = dx * dx + dy * dy + 1e-4;
            let weight = 1.0 / (square * square);
            let (wx, wy) = (weight * dx, weight * dy);
            let terms =
                [weight, wx, wy, wx * dx, wx * dy, wy * dy, weight * u, wx * u, wy * u, weight * v, wx * v, wy * v];
            for (sums, term) in sums.iter_mut().zip(terms) {
                sums[i] += term;
            }
        }
    }
    std::array::from_fn(|i| {
        let scale = 1.0 / sums[0][i];
        let [_, x, y, xx, xy, yy, u, ux, uy, v, vx, vy] = sums.each_ref().map(|sums| sums[i] * scale);
        let (xx, xy, yy) = (xx - x * x, xy - x * y, yy - y * y);
        // A little stiffness keeps samples in a row from giving a wild slope across it.
        let slack = 1e-3 * (xx + yy) + 1e-12;
        let (xx, yy) = (xx + slack, yy + slack);
        let lean = Point::new(yy * x - xy * y, xx * y - xy * x) / (xx * yy - xy * xy);
        Point::new(u - lean.x * (ux - u * x) - lean.y * (uy - u * y), v - lean.x * (vx - v * x) - lean.y * (vy - v * y))
    })
}
