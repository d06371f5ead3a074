//! Reads a stretch of a source for one tracker, while that works on the frame before.

use super::cutout::Cutout;
use crate::geometry::{Point, transform};
use crate::media::Quality;
use crate::threads::revived;
use crate::timeline::Trail;
use crate::vision::Tools;
use crate::vision::trails::{CameraTracker, FaceTracker, PlaneTracker, Seen, SubjectTracker, with_inertia};
use crate::{Error, Result};
use std::ops::Range;
use std::sync::mpsc::sync_channel;

/// Video is decoded forward, so to go backward this many bytes of frames are read at a time.
const BLOCK_BYTES: usize = 128 << 20;

pub struct Stretch<'a> {
    pub cutout: Cutout,
    /// The source's own.
    pub frames: Range<usize>,
    pub rate: f64,
    pub size: crate::geometry::Size,
    /// Called after each frame. Its error ends the work.
    pub frame_done: &'a mut dyn FnMut() -> Result<()>,
}

impl Stretch<'_> {
    /// Gives `take` the frames of each of `blocks`, last to first if they `are_reversed`. One that cannot be read is `None`,
    /// since it may not be shown at all, unless that is so for every frame.
    fn read(
        &mut self,
        (blocks, are_reversed): (Vec<Range<usize>>, bool),
        side: f64,
        mut take: impl FnMut(Option<Seen>) -> Result<()>,
    ) -> Result<()> {
        let (mut reader, (frames_in, frames)) = (self.cutout.open(Quality::default())?, sync_channel(1));
        let decode = move || {
            for block in blocks {
                let pictures = block.map(|index| reader.picture(index));
                let mut pictures: Box<dyn Iterator<Item = _>> = match are_reversed {
                    true => Box::new(pictures.collect::<Vec<_>>().into_iter().rev()),
                    false => Box::new(pictures),
                };
                pictures
                    .try_for_each(|picture| frames_in.send(picture.map(|picture| Seen::new(picture, side))).ok())?;
            }
            Some(())
        };
        std::thread::scope(|scope| {
            scope.spawn(|| revived(decode));
            let (mut failure, mut has_any): (Option<Error>, _) = (None, false);
            for frame in frames {
                has_any |= frame.is_ok();
                take(frame.map_err(|error| failure.get_or_insert(error).clone()).ok())?;
                (self.frame_done)()?;
            }
            failure.filter(|_| !has_any).map_or(Ok(()), Err)
        })
    }

    fn read_forward(
        &mut self,
        frames: Range<usize>,
        side: f64,
        take: impl FnMut(Option<Seen>) -> Result<()>,
    ) -> Result<()> {
        self.read((vec![frames], false), side, take)
    }

    /// Each frame's step from the one before, about the centre, as a complex factor and a shift.
    pub fn camera(&mut self) -> Result<Trail> {
        let (mut tracker, center, first) = (CameraTracker::default(), self.size.center(), self.frames.start);
        let mut trail = Trail { first, width: 2, ..Trail::default() };
        self.read_forward(self.frames.clone(), CameraTracker::SIDE, |frame| {
            let (step, index) = (frame.and_then(|frame| tracker.take(frame)), trail.frames().end);
            let points = step.map_or([Point::x(), Point::zeros()], |step| {
                [Point::new(step.m11, step.m21), transform(&step, center) - center]
            });
            trail.points.extend(points.map(|point| <[f32; 2]>::from(point.cast())));
            trail.breaks.extend(step.is_none().then_some(index..index + 1));
            Ok(())
        })?;
        Ok(trail)
    }

    pub fn face(&mut self, mut tracker: FaceTracker) -> Result<Option<Trail>> {
        self.read_forward(self.frames.clone(), FaceTracker::SIDE, |frame| tracker.take(frame))?;
        Ok(tracker.trail(self.frames.start, self.rate).map(|trail| self.in_source(trail)))
    }

    pub fn subject(&mut self) -> Result<Option<Trail>> {
        let (mut tracker, tools) = (SubjectTracker::new(self.rate), Tools { memory: None, step_done: &|| Ok(()) });
        self.read_forward(self.frames.clone(), SubjectTracker::SIDE, |frame| tracker.take(frame, &tools))?;
        Ok(tracker.trail(self.frames.start).map(|trail| self.in_source(trail)))
    }

    /// A drawing is looked at in a size of its own.
    fn in_source(&self, mut trail: Trail) -> Trail {
        let to_source = self.cutout.media.size.stretched_to(self.size);
        trail
            .points
            .iter_mut()
            .for_each(|point| *point = transform(&to_source, Point::from(point.map(f64::from))).cast().into());
        trail
    }

    /// From frame `marked` on, and then back from there. `None` if the surface has too little texture.
    pub fn surface(&mut self, marked: usize, corners: [Point; 4]) -> Result<Option<Trail>> {
        let first = Seen::new(self.cutout.open(Quality::default())?.picture(marked)?, PlaneTracker::SIDE);
        let Some(mut tracker) = PlaneTracker::new(&first, corners) else { return Ok(None) };
        drop(first);
        let (Range { start, end }, length) = (self.frames.clone(), (BLOCK_BYTES / (4 * self.size.area())).max(1));
        let earlier =
            (start..marked).rev().step_by(length).map(|last| (last + 1).saturating_sub(length).max(start)..last + 1);
        let mut ways = Vec::new();
        for blocks in [(earlier.collect(), true), (std::iter::once(marked + 1..end).collect(), false)] {
            let mut found = vec![Some(tracker.as_marked())];
            tracker.rewind();
            self.read(blocks, PlaneTracker::SIDE, |frame| {
                found.push(frame.and_then(|frame| tracker.take(&frame)));
                Ok(())
            })?;
            ways.push(found);
        }
        let all: Vec<_> = ways[0].iter().rev().chain(&ways[1][1..]).cloned().collect();
        Ok(Trail::holding(start, with_inertia(&all).iter().cloned()))
    }
}
