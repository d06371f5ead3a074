//! A flat surface through a video, by its texture.
//!
//! Each frame is warped to look like the one that was marked, and patches of the two are matched. What is left over
//! corrects the warp, and patches that disagree are covered. Since it is always the marked frame that is matched, errors
//! do not add up. Only where the surface no longer looks like that does the last good frame stand in.

use super::consensus::{Model, Pair, Square8, agreeing, information_at};
use super::features::{PATCH, Pyramid, Seen, Texture, best_shift};
use super::inertia::Measured;
use crate::geometry::{Matrix, Normaliser, Point, Rect, Size, fit, inverse, signed_area, transform, translation};
use crate::vision::Grid;
use nalgebra::Matrix2;
use rayon::prelude::*;
use std::ops::Range;

/// The surface is looked at with its longer side within these, and with this margin. Lengths below count those pixels.
const SIDES: Range<f64> = 200.0..560.0;
const MARGIN: f64 = 24.0;
const FEATURES: f64 = 600.0;
const TOLERANCE: f64 = 0.4;
const NEARLY: f64 = 1.0;
/// The levels of each round of matching. Tolerances double with each level.
const ROUNDS: [Range<usize>; 4] = [2..4, 1..3, 0..1, 0..1];
/// A round counts if this fraction of as many features agree as in the one before. In a blurred frame fine ones do not.
const KEPT_FRACTION: f64 = 0.3;
/// A round that moves no corner further than this is the last.
const SETTLED: f64 = 0.3;
/// It is found if this many features agree and this fraction of all, and surely so at the last fraction.
const FEWEST: usize = 8;
const LEAST_FRACTION: f64 = 0.12;
const SURE_FRACTION: f64 = 0.4;
/// A search goes this many times the surface's side each way, and further once it has been lost.
const SEARCHED: [f64; 2] = [0.6, 2.5];
const SEARCH_CELLS: usize = 48;

/// How the surface looked, and the places of that which are matched.
struct Look {
    pyramid: Pyramid,
    features: Vec<Point>,
}

struct Sighting {
    /// From the surface's own pixels to the picture's.
    place: Matrix,
    /// With the features that agreed.
    look: Look,
    /// About its corners, in its own pixels.
    information: Square8,
}

pub struct PlaneTracker {
    marked: Look,
    /// In the surface's own pixels.
    corners: [Point; 4],
    spacing: f64,
    marked_place: Matrix,
    latest: Option<Look>,
    /// Where it was last seen, and the step that led there unless it is lost.
    place: Matrix,
    step: Option<Matrix>,
}

/// `size` cells of a frame, through a map to its picture.
fn rectified(frame: &Seen, to_picture: &Matrix, size: Size) -> Grid<f32> {
    let (levels, middle) = (&frame.pyramid.0, size.center());
    let spanned = [Point::zeros(), Point::x(), Point::y()].map(|step| transform(to_picture, middle + step));
    let cell = (spanned[1] - spanned[0]).perp(&(spanned[2] - spanned[0])).abs().sqrt() / frame.to_picture().m11;
    let level = &levels[(cell.log2().max(0.0) as usize).min(levels.len() - 1)];
    let m = (frame.picture.size().stretched_to(level.size) * to_picture).cast::<f32>();
    let mut cells = vec![0.0; size.area()];
    cells.par_chunks_mut(size.width).enumerate().for_each(|(y, row)| {
        let start = m * nalgebra::Vector3::new(0.0, y as f32, 1.0);
        for (x, cell) in (0u16..).map(f32::from).zip(row) {
            let scale = (m.m31 * x + start.z).recip();
            *cell = level.at((m.m11 * x + start.x) * scale, (m.m21 * x + start.y) * scale);
        }
    });
    Grid { size, cells }
}

/// How far inside a convex quadrilateral a place is.
fn depth_in(corners: &[Point; 4], at: Point) -> f64 {
    let sense = signed_area([corners[0], corners[1], corners[2]]).signum();
    let depth = |side: usize| sense * (corners[(side + 1) % 4] - corners[side]).normalize().perp(&(at - corners[side]));
    (0..4).map(depth).fold(f64::MAX, f64::min)
}

impl PlaneTracker {
    pub const SIDE: f64 = 1920.0;

    /// From the frame that `corners` are marked on. `None` if the surface has too little texture.
    pub fn new(frame: &Seen, corners: [Point; 4]) -> Option<Self> {
        let bounds = Rect::around(corners);
        let density = bounds.extent().max().clamp(SIDES.start, SIDES.end) / bounds.extent().max();
        let extent = (bounds.extent() * density).add_scalar(2.0 * MARGIN).map(f64::ceil);
        let size = Size::new(extent.x as usize, extent.y as usize);
        let place = bounds.grown(MARGIN / density).filled_by(size);
        let (from_picture, pyramid) = (inverse(&place)?, Pyramid::new(&rectified(frame, &place, size)));
        let corners = corners.map(|corner| transform(&from_picture, corner));
        let area = (corners[2] - corners[0]).perp(&(corners[3] - corners[1])).abs() / 2.0;
        let in_view = Rect::covering(frame.picture.size()).grown(-(PATCH as f64) / density);
        let is_wanted =
            |at: Point| depth_in(&corners, at) > PATCH as f64 / 2.0 && in_view.depth(transform(&place, at)) > 0.0;
        let spacing = (area / FEATURES).sqrt().max(PATCH as f64 / 2.0);
        let [corner_features, features] =
            [Texture::Corners, Texture::OrEdges].map(|kind| pyramid.features(kind, spacing, is_wanted));
        let marked = Some(Look { pyramid, features }).filter(|_| corner_features.len() >= FEWEST)?;
        Some(Self {
            marked,
            corners,
            spacing,
            marked_place: place,
            latest: None,
            place,
            step: Some(Matrix::identity()),
        })
    }

    /// Back to the marked frame, to go the other way from there.
    pub fn rewind(&mut self) {
        (self.place, self.step, self.latest) = (self.marked_place, Some(Matrix::identity()), None);
    }

    /// On the frame that it was marked on.
    pub fn as_marked(&self) -> Measured {
        /// In pixels.
        const EXACTLY: f64 = 1e-3;
        Measured::new(self.placed(&self.marked_place), Square8::identity() / (EXACTLY * EXACTLY))
    }

    fn placed(&self, place: &Matrix) -> [Point; 4] {
        self.corners.map(|corner| transform(place, corner))
    }

    /// In the next frame, unless it is lost there.
    pub fn take(&mut self, frame: &Seen) -> Option<Measured> {
        let Some(Sighting { place, look, information }) = self.search(frame) else {
            self.step = None;
            return None;
        };
        // A change of shape is too unsure to go on with.
        let corners = self.placed(&place);
        self.step = self.step.and(fit::similarity(&self.placed(&self.place), &corners)).or(Some(Matrix::identity()));
        self.place = place / place.norm();
        if self.is_sure(&look) {
            self.latest = Some(look);
        }
        let mut from_picture = Square8::zeros();
        for (index, (own, placed)) in self.corners.iter().zip(corners).enumerate() {
            let slopes =
                Matrix2::from_columns(&[Point::x(), Point::y()].map(|step| transform(&place, own + step) - placed));
            from_picture.fixed_view_mut::<2, 2>(2 * index, 2 * index).copy_from(&slopes.try_inverse()?);
        }
        Some(Measured::new(corners, from_picture.transpose() * information * from_picture))
    }

    fn is_sure(&self, look: &Look) -> bool {
        look.features.len() as f64 >= SURE_FRACTION * self.marked.features.len() as f64
    }

    /// The first sighting that is sure, or else the best.
    fn search(&self, frame: &Seen) -> Option<Sighting> {
        let (mut best, expected): (Option<Sighting>, _) = (None, self.step.map(|step| step * self.place));
        let guesses =
            expected.into_iter().chain([self.place]).chain(std::iter::once_with(|| self.shifted_to_fit(frame)));
        for guess in guesses {
            let direct = self.refined(&self.marked, frame, guess);
            // Where the marked frame is not recognised at once, the last good frame may lead to it.
            let led = || {
                let near = self.refined(self.latest.as_ref()?, frame, guess)?;
                let again = self.refined(&self.marked, frame, near.place);
                Some(again.filter(|again| 2 * again.look.features.len() >= near.look.features.len()).unwrap_or(near))
            };
            let second = if direct.as_ref().is_some_and(|own| self.is_sure(&own.look)) { None } else { led() };
            best = [second, direct, best].into_iter().flatten().max_by_key(|own| own.look.features.len());
            if best.as_ref().is_some_and(|best| self.is_sure(&best.look)) {
                break;
            }
        }
        best
    }

    /// Its last place, shifted to where it is most like the frame in a coarse view.
    fn shifted_to_fit(&self, frame: &Seen) -> Matrix {
        let levels = &self.marked.pyramid.0;
        let level = levels
            .iter()
            .find(|level| level.size.extent().max() <= SEARCH_CELLS as f64)
            .unwrap_or(&levels[levels.len() - 1]);
        let reach =
            (SEARCHED[usize::from(self.step.is_none())] * level.size.extent().max().min(SEARCH_CELLS as f64)) as usize;
        let (to_own, wide) = (
            level.size.stretched_to(levels[0].size),
            Size::new(level.size.width + 2 * reach, level.size.height + 2 * reach),
        );
        // The perspective is that of where it was, and does not hold far from there.
        let flat = fit::affine(&self.corners, &self.placed(&self.place)).unwrap_or(self.place) * to_own;
        let around = rectified(frame, &(flat * translation(Point::repeat(-(reach as f64)))), wide);
        let on_it = level.placed().filter(|(at, _)| depth_in(&self.corners, transform(&to_own, *at)) > 0.0);
        let samples: Vec<_> =
            on_it.map(|(at, value)| ([at.x, at.y].map(|own| own as isize + reach as isize), value)).collect();
        let (shift, _) = best_shift(&samples, &around, reach as isize);
        translation(transform(&flat, shift) - transform(&flat, Point::zeros())) * self.place
    }

    /// From coarse to fine.
    fn refined(&self, look: &Look, frame: &Seen, mut place: Matrix) -> Option<Sighting> {
        let (model, size) = (Model::Perspective(Normaliser::of(&self.corners)?), look.pyramid.size());
        let (in_view, mut found) = (Rect::covering(frame.picture.size()), None::<(Vec<Point>, usize, Square8)>);
        let mut pyramid = Pyramid::new(&rectified(frame, &place, size));
        for levels in ROUNDS.into_iter().filter(|levels| levels.start < look.pyramid.0.len()) {
            let shows = |at: &&Point| {
                let patch = Rect { low: **at, high: **at }.grown(PATCH as f64 / 2.0);
                patch.corners().iter().all(|corner| in_view.depth(transform(&place, *corner)) > 0.0)
            };
            let follow = |from: &Point| {
                Some(Pair::measured(*from, look.pyramid.follow(&pyramid, *from, *from, levels.clone())?))
            };
            let pairs: Vec<Pair> = look.features.par_iter().filter(shows).filter_map(follow).collect();
            let slack = f64::from(1 << levels.start);
            let Some(change) = model.consensus(&pairs, slack * TOLERANCE) else { continue };
            let features: Vec<Point> = agreeing(&pairs, &change, slack * NEARLY).map(|pair| pair.from).collect();
            let before = found.as_ref().map_or(0, |(features, ..)| features.len());
            if features.len() < FEWEST.max((KEPT_FRACTION * before as f64) as usize) {
                continue;
            }
            // Patches that overlap tell the same twice, and the fewer that agree, the less those are to be trusted.
            let repeats = (PATCH as f64 / self.spacing).powi(2).max(1.0);
            let trust = (features.len() as f64 / self.marked.features.len() as f64).powi(2) / repeats;
            let information = information_at(&self.corners, &pairs, &change, slack * TOLERANCE)? * trust;
            (place, found) = (place * change, Some((features, levels.start, information)));
            pyramid = Pyramid::new(&rectified(frame, &place, size));
            if levels.start == 0
                && self.corners.iter().all(|corner| (transform(&change, *corner) - corner).norm() < SETTLED)
            {
                break;
            }
        }
        let (features, level, information) = found?;
        let is_in_front = self.corners.iter().all(|corner| (place * corner.push(1.0)).z > 0.0);
        // Coarse patches agree more easily by chance.
        let is_enough =
            features.len() as f64 >= LEAST_FRACTION * (1 + level) as f64 * self.marked.features.len() as f64;
        (is_in_front && is_enough).then_some(Sighting { place, look: Look { pyramid, features }, information })
    }
}
