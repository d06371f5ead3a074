//! Tracks a source's points, as changes to a project.

use super::cutout::{Cutout, CutoutReader};
use crate::error::phrase;
use crate::project::edit::Change;
use crate::project::{Document, lost};
use crate::scene::Matte;
use crate::text::rounded;
use crate::timeline::{Landmark, Source, found};
use crate::vision::faces::FaceFinder;
use crate::vision::tracking::{Tracked, track};
use crate::{Error, Result};

impl Document {
    /// A source, its frames, and its choice of face. Finding its subject would take longer than tracking.
    pub(super) fn open_for_tracking(&self, name: &str) -> Result<(Source, CutoutReader, Option<usize>)> {
        let (source, media, face) = self.source(name)?;
        let mattes = source.mattes.iter().copied().filter(|matte| *matte != Matte::Subject).collect();
        Ok((source, Cutout { media, mattes }.open(Default::default())?, face))
    }

    /// Tracks a source's points: those named in `only`, or else all. With `add_face`, a face's landmarks join them.
    /// Also returns a warning for each point that was lost.
    pub fn track_changes(
        &self,
        name: &str,
        only: &[String],
        add_face: bool,
        progress: impl FnMut(u64, u64) -> std::ops::ControlFlow<()>,
    ) -> Result<(Vec<Change>, Vec<Error>)> {
        let (source, mut reader, face) = self.open_for_tracking(name)?;
        if source.frame_times.len() < 2 {
            return Err(Error::new(format!("`{name}` is not a video, so there is nothing to track")));
        }
        let names = || source.points.iter().map(|point| &*point.name);
        if let Some(unknown) = only.iter().find(|wanted| !names().any(|name| name == *wanted)) {
            return Err(Error::new(format!("`{name}` has no point `{unknown}`")).suggest(unknown, names()));
        }
        let mut points: Vec<Landmark> =
            source.points.iter().filter(|point| only.is_empty() || only.contains(&point.name)).cloned().collect();
        if add_face {
            let marks = FaceFinder::new()?.landmarks(&reader.picture(0)?, face)?;
            let marks = marks.ok_or_else(|| Error::new(format!("the first frame of `{name}` shows no face")))?;
            let all = marks
                .into_iter()
                .enumerate()
                .map(|(index, at)| Landmark::fixed(found::face_name(index), at.map(rounded)));
            points.extend(all.filter(|mark| !names().any(|name| name == mark.name)));
        }
        if points.is_empty() {
            return Err(Error::new(format!("`{name}` has no points to track"))
                .help("place one on any frame")
                .hint(", or ", phrase!["use ", Flag("face")]));
        }
        let tracked = track(
            &mut |index| reader.picture(index),
            &source.frame_times,
            0..source.frame_times.len(),
            &points,
            face,
            progress,
        )?;
        let lost = tracked.iter().flat_map(|point| {
            point.lost.iter().map(|time| format!("`{}` was lost at {time:.2} s", point.landmark.name))
        });
        let warnings = lost
            .map(|message| Error::new(message).help("give it a key where it shows again, and track once more"))
            .collect();
        let is_news = |point: &&Tracked| !point.gaps.is_empty() || self.lost(name, &point.landmark.name).is_some();
        let gaps =
            tracked.iter().filter(is_news).map(|point| lost::change(name, &point.landmark.name, &point.gaps)).collect();
        let landmarks: Vec<Landmark> = tracked.into_iter().map(|point| point.landmark).collect();
        Ok(([self.point_changes(&source, &landmarks), gaps].concat(), warnings))
    }
}
