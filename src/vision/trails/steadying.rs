//! From the camera's motion to what undoes its shake: a steady path, and the least zoom that hides the borders.
//!
//! The path is smoothed by local linear regression, so that an even pan stays as it is up to a shot's ends. Where
//! following it would take too much zoom, the path is pulled toward the camera and smoothed again, ever more gently.

use crate::geometry::{Point, Size};
use crate::timeline::Trail;
use nalgebra::Complex;
use std::ops::Mul;

/// Motion that comes and goes within this many standard deviations of the smoothing is all but gone.
const PERIOD_SIGMAS: f64 = 4.0;
const REACH_SIGMAS: f64 = 3.0;
/// In frames. A locked shot that has to give way does so over this.
const GIVING_WAY: f64 = 16.0;
const LEAST_SIGMA: f64 = 0.7;
const BISECTIONS: usize = 16;
/// Pixels by which the picture overlaps the frame where it moves at all, so that filters have no border to smear.
const OVERLAP: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct SteadyingRequest {
    /// In frames. Without it the camera is locked.
    pub smoothing: Option<f64>,
    pub max_zoom: f64,
    pub size: Size,
}

/// z ↦ factor·z + shift, about the frame's centre.
#[derive(Clone, Copy)]
struct Similarity {
    factor: Complex<f64>,
    shift: Complex<f64>,
}

impl Mul for Similarity {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self { factor: self.factor * first.factor, shift: self.factor * first.shift + self.shift }
    }
}

impl Similarity {
    const NONE: Self = Self { factor: Complex::new(1.0, 0.0), shift: Complex::new(0.0, 0.0) };

    fn inverse(self) -> Self {
        Self { factor: self.factor.inv(), shift: -self.shift / self.factor }
    }

    fn weighted_sum(terms: impl Iterator<Item = (Self, f64)>) -> Self {
        terms.fold(Self { factor: Complex::default(), ..Self::NONE }, |sum, (own, weight)| Self {
            factor: sum.factor + own.factor * weight,
            shift: sum.shift + own.shift * weight,
        })
    }

    /// The zoom at which a frame that is moved by this covers all of its old place.
    fn zoom_needed(self, size: Size) -> f64 {
        let (back, half) = (self.inverse(), size.extent() / 2.0);
        let overlap = OVERLAP.min(back.shift.norm() + (back.factor - 1.0).norm() * half.norm());
        let room = half.add_scalar(-overlap) - Point::new(back.shift.re, back.shift.im).abs();
        let (cos, sin) = (back.factor.re.abs(), back.factor.im.abs());
        let reach = Point::new(cos * half.x + sin * half.y, sin * half.x + cos * half.y);
        if room.min() > 0.0 { reach.component_div(&room).max() } else { f64::INFINITY }
    }

    /// As much of it as enlarges by at most `growth`, and needs no more zoom than that leaves of `max_zoom`.
    fn held_within(self, growth: f64, request: &SteadyingRequest) -> Self {
        let part = |fraction: f64| Self::weighted_sum([(self, fraction), (Self::NONE, 1.0 - fraction)].into_iter());
        let fits =
            |own: Self| own.factor.norm() <= growth && own.zoom_needed(request.size) * growth <= request.max_zoom;
        let step = |(low, width): (f64, f64), _| (if fits(part(low + width)) { low + width } else { low }, width / 2.0);
        if fits(self) { self } else { part((0..BISECTIONS).fold((0.0, 0.5), step).0) }
    }
}

/// `steps` lead to each frame from the one before, and `corrections` from each to its steady picture.
fn smoothed(steps: &[Similarity], corrections: &[Similarity], sigma: f64) -> Vec<Similarity> {
    let reach = (REACH_SIGMAS * sigma).ceil() as usize;
    let bell: Vec<f64> = (0..=reach).map(|apart| (-0.5 * (apart as f64 / sigma).powi(2)).exp()).collect();
    let around = |frame: usize| {
        let carried = |way: &mut Similarity, (other, step): (usize, Similarity)| {
            *way = step * *way;
            Some((corrections[other] * *way, other as f64 - frame as f64, bell[other.abs_diff(frame)]))
        };
        let later =
            (frame + 1..steps.len()).take(reach).map(|other| (other, steps[other])).scan(Similarity::NONE, carried);
        let earlier = (0..frame)
            .rev()
            .take(reach)
            .map(|other| (other, steps[other + 1].inverse()))
            .scan(Similarity::NONE, carried);
        let all: Vec<_> = later.chain(earlier).chain([(corrections[frame], 0.0, 1.0)]).collect();
        let [total, first, second] =
            [0, 1, 2].map(|power| all.iter().map(|(_, apart, weight)| weight * apart.powi(power)).sum::<f64>());
        let spread = total * second - first * first;
        let share = |apart: f64| if spread > f64::EPSILON { (second - first * apart) / spread } else { total.recip() };
        Similarity::weighted_sum(all.iter().map(|(own, apart, weight)| (*own, weight * share(*apart))))
    };
    (0..steps.len()).map(around).collect()
}

/// To the mean of all of a shot's frames.
fn locked(steps: &[Similarity]) -> Vec<Similarity> {
    let onward = |way: &mut Similarity, step: &Similarity| {
        *way = *step * *way;
        Some(*way)
    };
    let path: Vec<Similarity> = steps.iter().scan(Similarity::NONE, onward).collect();
    let mean = Similarity::weighted_sum(path.iter().map(|way| (*way, (steps.len() as f64).recip())));
    path.iter().map(|way| mean * way.inverse()).collect()
}

/// Each frame's correction with the shot's zoom, and whether the zoom's limit left motion in.
fn of_shot(steps: &[Similarity], request: &SteadyingRequest) -> (Vec<Similarity>, bool) {
    let sigma = request.smoothing.map(|period| period / PERIOD_SIGMAS);
    let unmoved = vec![Similarity::NONE; steps.len()];
    let mut corrections =
        sigma.map_or_else(|| locked(steps), |sigma| smoothed(steps, &unmoved, sigma.max(f64::EPSILON)));
    // The shot's zoom comes on top of a correction that enlarges, so such corrections get up to half of the allowance.
    let growth = corrections.iter().map(|own| own.factor.norm()).fold(1.0, f64::max).min(request.max_zoom.sqrt());
    let held = |all: &[Similarity]| all.iter().map(|own| own.held_within(growth, request)).collect::<Vec<_>>();
    let fits = |all: &[Similarity]| {
        all.iter().zip(held(all)).all(|(own, held)| own.shift == held.shift && own.factor == held.factor)
    };
    let (is_limited, mut sigma) = (!fits(&corrections), sigma.unwrap_or(GIVING_WAY));
    while !fits(&corrections) && sigma > LEAST_SIGMA {
        corrections = smoothed(steps, &held(&corrections), sigma);
        sigma *= std::f64::consts::FRAC_1_SQRT_2;
    }
    let corrections = held(&corrections);
    let zoom = corrections.iter().map(|own| own.zoom_needed(request.size)).fold(1.0, f64::max);
    let enlarged = Similarity { factor: zoom.into(), ..Similarity::NONE };
    (corrections.into_iter().map(|own| enlarged * own).collect(), is_limited)
}

/// The shakes of a `Steadying`, from a camera's trail of the same form, and the frames of the shots that it cannot hold.
pub fn steadying(camera: &Trail, request: &SteadyingRequest) -> (Trail, Vec<std::ops::Range<usize>>) {
    let frames: Vec<usize> = camera.frames().collect();
    let (mut points, mut limited) = (Vec::new(), Vec::new());
    for shot in frames.chunk_by(|_, next| !camera.breaks_at(*next)) {
        let step = |frame: &usize| {
            let [factor, shift] =
                [0, 1].map(|point| camera.on_frame(*frame, point)).map(|own| Complex::new(own.x, own.y));
            if *frame == shot[0] { Similarity::NONE } else { Similarity { factor, shift } }
        };
        let (corrections, is_limited) = of_shot(&shot.iter().map(step).collect::<Vec<_>>(), request);
        let shakes = corrections.into_iter().map(Similarity::inverse).flat_map(|shake| [shake.factor, shake.shift]);
        points.extend(shakes.map(|own| [own.re as f32, own.im as f32]));
        limited.extend(is_limited.then(|| shot[0]..shot[0] + shot.len()));
    }
    (Trail { points, ..camera.clone() }, limited)
}
