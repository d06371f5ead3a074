//! The middle of a video's subject. The network looks now and then, and the picture's motion carries that between.

use super::features::Seen;
use super::steadied::{Sighting, motion_of, steadied};
use crate::Result;
use crate::geometry::{Point, Rect, mean, transform};
use crate::timeline::Trail;
use crate::vision::Tools;
use crate::vision::subject::mask::inside;
use crate::vision::survey::subject_cover;

/// In seconds: from one look to the next, and the standard deviation of the mean over time.
const LOOKS_APART: f64 = 0.4;
const STEADYING: f64 = 0.4;
/// The fraction of the subject's box, in the middle, whose motion counts.
const CORE: f64 = 0.7;

pub struct SubjectTracker {
    rate: f64,
    /// The subject's core in the frame before, and that frame.
    before: Option<(Rect, Seen)>,
    since_look: usize,
    sightings: Vec<Sighting>,
}

impl SubjectTracker {
    pub const SIDE: f64 = 480.0;

    /// For `rate` frames a second.
    pub fn new(rate: f64) -> Self {
        Self { rate, before: None, since_look: usize::MAX, sightings: Vec::new() }
    }

    /// A frame that cannot be read is `None`.
    pub fn take(&mut self, frame: Option<Seen>, tools: &Tools) -> Result<()> {
        let (before, mut sighting) = (self.before.take(), Sighting::default());
        if let Some(now) = frame {
            sighting.motion = before.as_ref().and_then(|(core, before)| motion_of(*core, before, &now));
            let mut core = before.as_ref().zip(sighting.motion).map(|((core, _), motion)| {
                let shift = transform(&motion, core.center()) - core.center();
                Rect { low: core.low + shift, high: core.high + shift }
            });
            self.since_look = self.since_look.saturating_add(1);
            if self.since_look as f64 >= LOOKS_APART * self.rate || (before.is_some() && core.is_none()) {
                self.since_look = 0;
                let (size, to_picture) = (now.pyramid.size(), now.to_picture());
                if let Some(cover) = subject_cover(&now.picture, size, tools)? {
                    let places: Vec<Point> = inside(&cover).map(|at| transform(&to_picture, at)).collect();
                    let (middle, half) = (mean(&places), Rect::around(places.iter().copied()).extent() * CORE / 2.0);
                    (core, sighting.points) =
                        (Some(Rect { low: middle - half, high: middle + half }), Some(vec![middle.cast().into()]));
                }
            }
            self.before = core.map(|core| (core, now));
        }
        self.sightings.push(sighting);
        Ok(())
    }

    /// `None` if it was never seen. The frames were `first` and on.
    pub fn trail(self, first: usize) -> Option<Trail> {
        Trail::holding(
            first,
            (0..self.sightings.len()).map(|frame| steadied(&self.sightings, frame, STEADYING * self.rate)),
        )
    }
}
