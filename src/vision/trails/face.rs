//! One face through a video.

use super::features::Seen;
use super::steadied::{Sighting, motion_of, steadied};
use crate::Result;
use crate::geometry::{Point, Rect, mean, transform};
use crate::timeline::Trail;
use crate::vision::faces::{CHEEKS, EYES, Eyes, FaceFinder, NOSE_TIP};
use std::sync::Arc;

/// Landmarks of the face mesh.
const OUTLINE: [usize; 18] = [10, 297, 284, 389, 454, 361, 397, 379, 400, 152, 176, 150, 172, 132, 234, 162, 54, 67];
const MOUTH: [usize; 4] = [13, 14, 61, 291];
const FOREHEAD_AND_CHIN: [usize; 2] = [10, 152];
/// A face that is seen from the front has about this width for its height. One that turns aside keeps that much.
const WIDTH_FOR_HEIGHT: f64 = 0.85;
/// A lost face is looked for in each of the next few frames, and then in every so many.
const EAGER_FRAMES: usize = 8;
const FRAMES_APART: usize = 4;

pub struct FaceTracker {
    finder: FaceFinder,
    /// From 1 at the left.
    choice: Option<usize>,
    /// Where it has been found already in the first frame.
    pub eyes: Option<Eyes>,
    /// Whether the trail holds all of its landmarks, and not the spots that effects follow.
    pub keeps_landmarks: bool,
    /// How many faces there were when it was first found.
    company: usize,
    /// Its landmarks when it was last seen, and the frames since.
    latest: Option<Vec<Point>>,
    unseen: usize,
    before: Option<Arc<Seen>>,
    /// The frames since it was last looked for.
    skipped: Vec<Option<Arc<Seen>>>,
    sightings: Vec<Sighting>,
}

/// In the order of `spots`.
fn spots_of(mesh: &[Point]) -> Vec<Point> {
    let middle = |landmarks: &[usize]| mean(&landmarks.iter().map(|index| mesh[*index]).collect::<Vec<_>>());
    let [across, down] = [CHEEKS, FOREHEAD_AND_CHIN].map(|[from, to]| mesh[to] - mesh[from]);
    let half = across * (WIDTH_FOR_HEIGHT * down.norm() / across.norm()).max(1.0) / 2.0;
    let named = [&OUTLINE[..], &EYES[0], &EYES[1], &[NOSE_TIP], &MOUTH].map(middle);
    let all = named.into_iter().chain([named[0] - half, named[0] + half]).chain(OUTLINE.map(|index| mesh[index]));
    all.collect()
}

fn points_of(mesh: &[Point], keeps_landmarks: bool) -> Vec<[f32; 2]> {
    let points = if keeps_landmarks { mesh.to_vec() } else { spots_of(mesh) };
    points.iter().map(|point| point.cast().into()).collect()
}

fn bounds(mesh: &[Point]) -> Rect {
    Rect::around(mesh.iter().copied())
}

impl FaceTracker {
    pub const SIDE: f64 = 640.0;
    /// The standard deviation of the mean over time, in seconds.
    pub const STEADYING: f64 = 0.1;

    pub fn new(choice: Option<usize>) -> Result<Self> {
        Ok(Self {
            finder: FaceFinder::new()?,
            choice,
            eyes: None,
            keeps_landmarks: false,
            company: 0,
            latest: None,
            unseen: 0,
            before: None,
            skipped: Vec::new(),
            sightings: Vec::new(),
        })
    }

    /// A frame that cannot be read is `None`.
    pub fn take(&mut self, frame: Option<Seen>) -> Result<()> {
        let frame = frame.map(Arc::new);
        let followed = self.latest.as_ref().filter(|_| self.unseen == 0);
        let (mut motion, mut mesh) = (None, None);
        if let (Some(latest), Some(before), Some(now)) = (followed, &self.before, &frame) {
            motion = motion_of(bounds(latest), before, now);
            let expected: Vec<Point> =
                latest.iter().map(|point| motion.map_or(*point, |own| transform(&own, *point))).collect();
            mesh = self.finder.follow(&now.picture, &expected)?;
        }
        let is_due = self.unseen < EAGER_FRAMES || self.unseen.is_multiple_of(FRAMES_APART);
        if let Some(now) = frame.as_ref().filter(|_| mesh.is_none() && is_due) {
            (motion, mesh) = (None, self.search(now)?);
            self.catch_up(mesh.clone())?;
        } else if mesh.is_none() {
            self.skipped.push(frame.clone());
            self.skipped.drain(..self.skipped.len().saturating_sub(FRAMES_APART));
        }
        self.sightings
            .push(Sighting { points: mesh.as_deref().map(|mesh| points_of(mesh, self.keeps_landmarks)), motion });
        self.unseen = if mesh.is_some() { 0 } else { self.unseen + 1 };
        (self.latest, self.before) = (mesh.or(self.latest.take()), frame);
        Ok(())
    }

    /// Follows a face that has just been found back through the frames that were skipped.
    fn catch_up(&mut self, mut mesh: Option<Vec<Point>>) -> Result<()> {
        for (frame, sighting) in self.skipped.drain(..).rev().zip(self.sightings.iter_mut().rev()) {
            let Some((frame, later)) = frame.zip(mesh) else { break };
            mesh = self.finder.follow(&frame.picture, &later)?;
            sighting.points = mesh.as_deref().map(|mesh| points_of(mesh, self.keeps_landmarks));
        }
        Ok(())
    }

    fn search(&mut self, frame: &Seen) -> Result<Option<Vec<Point>>> {
        if let Some(eyes) = self.eyes.take() {
            return self.finder.at_eyes(&frame.picture, eyes);
        }
        let faces = self.finder.all(&frame.picture, self.sightings.is_empty())?;
        let Some(latest) = self.latest.as_deref().map(bounds) else {
            self.company = faces.len();
            return self.finder.chosen(&frame.picture, faces, self.choice).or(Ok(None));
        };
        // While fewer faces show than at first, one that lies elsewhere is somebody else's.
        let apart = |face: &Vec<Point>| (bounds(face).center() - latest.center()).norm();
        let nearest = faces.iter().min_by(|a, b| apart(a).total_cmp(&apart(b)));
        let own = nearest.filter(|face| faces.len() >= self.company || apart(face) < latest.extent().x);
        own.map_or(Ok(None), |face| self.finder.follow(&frame.picture, face))
    }

    /// `None` if it was never seen. The frames were `first` and on, at `rate` a second.
    pub fn trail(self, first: usize, rate: f64) -> Option<Trail> {
        let at = |frame: usize| {
            self.sightings[frame].points.as_ref().and(steadied(&self.sightings, frame, Self::STEADYING * rate))
        };
        Trail::holding(first, (0..self.sightings.len()).map(at))
    }
}
