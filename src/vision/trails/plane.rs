//! A flat surface through a video, by its texture.
//!
//! Each frame is warped to look like the one that was marked, and patches of the two are matched. What is left over
//! corrects the warp, and patches that disagree are covered. Since it is always the marked frame that is matched, errors
//! do not add up. Only where the surface no longer looks like that does the last good frame stand in.

use super::consensus::{Model, Pair, agreeing};
use super::features::{PATCH, Pyramid, Seen, best_shift};
use crate::geometry::{Matrix, Normaliser, Point, Rect, Size, inverse, signed_area, transform};
use crate::vision::Grid;
use std::ops::Range;

/// The surface is looked at with its longer side within these, and with this margin. Lengths below count those pixels.
const SIDES: Range<f64> = 200.0..560.0;
const MARGIN: f64 = 24.0;
const FEATURES: f64 = 350.0;
const TOLERANCE: f64 = 0.4;
const NEARLY: f64 = 1.0;
/// The levels of each round of matching.
const ROUNDS: [Range<usize>; 3] = [0..4, 0..2, 0..1];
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
}

pub struct PlaneTracker {
    marked: Look,
    /// In the surface's own pixels.
    corners: [Point; 4],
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
    Grid::from_fn(size, |x, y| {
        let (x, y) = (x as f32, y as f32);
        let scale = (m.m31 * x + m.m32 * y + m.m33).recip();
        level.at((m.m11 * x + m.m12 * y + m.m13) * scale, (m.m21 * x + m.m22 * y + m.m23) * scale)
    })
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
        let features = pyramid.features((area / FEATURES).sqrt().max(PATCH as f64 / 2.0), is_wanted);
        let marked = Some(Look { pyramid, features }).filter(|look| look.features.len() >= FEWEST)?;
        Some(Self { marked, corners, marked_place: place, latest: None, place, step: Some(Matrix::identity()) })
    }

    /// Back to the marked frame, to go the other way from there.
    pub fn rewind(&mut self) {
        (self.place, self.step, self.latest) = (self.marked_place, Some(Matrix::identity()), None);
    }

    /// Its corners in the next frame, unless it is lost there.
    pub fn take(&mut self, frame: &Seen) -> Option<Vec<Point>> {
        let Some(Sighting { place, look }) = self.search(frame) else {
            self.step = None;
            return None;
        };
        self.step = Some(self.step.and(inverse(&self.place)).map_or(Matrix::identity(), |back| back * place));
        self.place = place / place.norm();
        if self.is_sure(&look) {
            self.latest = Some(look);
        }
        Some(self.corners.iter().map(|corner| transform(&place, *corner)).collect())
    }

    fn is_sure(&self, look: &Look) -> bool {
        look.features.len() as f64 >= SURE_FRACTION * self.marked.features.len() as f64
    }

    /// The first sighting that is sure, or else the best.
    fn search(&self, frame: &Seen) -> Option<Sighting> {
        let (mut best, expected): (Option<Sighting>, _) = (None, self.step.map(|step| self.place * step));
        let guesses =
            expected.into_iter().chain([self.place]).chain(std::iter::once_with(|| self.shifted_to_fit(frame)));
        for guess in guesses {
            // Where the marked frame is not recognised at once, the last good one may lead to it.
            let led = || {
                let near = self.refined(self.latest.as_ref()?, frame, guess)?;
                let again = self.refined(&self.marked, frame, near.place);
                Some(again.filter(|again| 2 * again.look.features.len() >= near.look.features.len()).unwrap_or(near))
            };
            let direct = self.refined(&self.marked, frame, guess);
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
        let places = self.corners.map(|corner| transform(&self.place, corner));
        let flat = crate::geometry::fit::affine(&self.corners, &places).unwrap_or(self.place) * to_own;
        let around = rectified(frame, &(flat * crate::geometry::translation(Point::repeat(-(reach as f64)))), wide);
        let on_it = level.placed().filter(|(at, _)| depth_in(&self.corners, transform(&to_own, *at)) > 0.0);
        let samples: Vec<_> =
            on_it.map(|(at, value)| ([at.x, at.y].map(|own| own as isize + reach as isize), value)).collect();
        let (shift, _) = best_shift(&samples, &around, reach as isize);
        crate::geometry::translation(transform(&flat, shift) - transform(&flat, Point::zeros())) * self.place
    }

    fn refined(&self, look: &Look, frame: &Seen, mut place: Matrix) -> Option<Sighting> {
        let (model, mut found) = (Model::Perspective(Normaliser::of(&self.corners)?), None);
        let in_view = Rect::covering(frame.picture.size());
        for (round, levels) in ROUNDS.into_iter().enumerate() {
            let pyramid = Pyramid::new(&rectified(frame, &place, look.pyramid.size()));
            let shows = |at: &&Point| {
                Rect { low: **at, high: **at }
                    .grown(PATCH as f64 / 2.0)
                    .corners()
                    .iter()
                    .all(|own| in_view.depth(transform(&place, *own)) > 0.0)
            };
            let follow = |from: &Point| {
                Some(Pair {
                    from: *from,
                    to: look.pyramid.follow(&pyramid, *from, *from, levels.clone())?,
                    weight: 1.0,
                })
            };
            let pairs: Vec<Pair> = look.features.iter().filter(shows).filter_map(follow).collect();
            // The first round's patches are still turned and stretched against one another.
            let slack = if round == 0 { 2.0 } else { 1.0 };
            let change = model.consensus(&pairs, slack * TOLERANCE)?;
            let features: Vec<Point> = agreeing(&pairs, &change, slack * NEARLY).map(|pair| pair.from).collect();
            if features.len() < FEWEST {
                return None;
            }
            (place, found) = (place * change, Some(Look { pyramid, features }));
            if round > 0 && self.corners.iter().all(|corner| (transform(&change, *corner) - corner).norm() < SETTLED) {
                break;
            }
        }
        let is_in_front = self.corners.iter().all(|corner| (place * corner.push(1.0)).z > 0.0);
        let is_enough = |look: &Look| look.features.len() as f64 >= LEAST_FRACTION * self.marked.features.len() as f64;
        let Look { pyramid, features } = found.filter(|look| is_in_front && is_enough(look))?;
        let pyramid = Pyramid::new(&rectified(frame, &place, pyramid.size()));
        Some(Sighting { place, look: Look { pyramid, features } })
    }
}
