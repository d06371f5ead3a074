//! Turns what matching and tracking find into changes to a project.

use super::edit::Change;
use super::node::Value;
use super::{Document, Resolved};
use crate::text::rounded;
use crate::timeline::Landmark;
use crate::vision::faces::{self, Models};
use crate::vision::tracking::track;
use crate::{Error, Result};

impl Document {
    /// Writes each morph's automatic points as ordinary ones, and turns its `auto` off.
    pub fn match_changes(&self, resolved: &Resolved) -> Vec<Change> {
        let (timeline, mut changes) = (&resolved.timeline, Vec::new());
        let mut found: Vec<Vec<Landmark>> = vec![Vec::new(); timeline.sources.len()];
        for (index, clip) in timeline.clips.iter().enumerate() {
            let Some(morph) = clip.morph.as_ref().filter(|morph| !morph.links.found[0].is_empty()) else { continue };
            // One source cannot hold both ends of a pair under one name.
            if timeline.clips[morph.from].source == clip.source {
                continue;
            }
            for (source, points) in [timeline.clips[morph.from].source, clip.source].into_iter().zip(&morph.links.found)
            {
                let is_new =
                    |point: &&Landmark| !timeline.sources[source].points.iter().any(|own| own.name == point.name);
                found[source].extend(points.iter().filter(is_new).map(|point| point.with_numbers(rounded)));
            }
            changes.push((
                ["clips", &index.to_string(), "morph", "auto"].map(str::to_owned).to_vec(),
                Some(Value::Bool(false).into()),
            ));
        }
        for (source, points) in timeline.sources.iter().zip(&found).filter(|(_, points)| !points.is_empty()) {
            changes.extend(self.point_changes(source, points));
        }
        changes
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
        let (source, media, face) = self.source(name)?;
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
            let marks = Models::shared()?.landmarks(&media.open(Default::default())?.picture(0)?, face)?;
            let marks = marks.ok_or_else(|| Error::new(format!("the first frame of `{name}` shows no face")))?;
            let all = marks
                .into_iter()
                .enumerate()
                .map(|(index, at)| Landmark::fixed(faces::point_name(index), at.map(rounded)));
            points.extend(all.filter(|mark| !names().any(|name| name == mark.name)));
        }
        if points.is_empty() {
            return Err(
                Error::new(format!("`{name}` has no points to track")).help("place one on any frame, or use --face")
            );
        }
        let tracked = track(&media, &source.frame_times, &points, face, progress)?;
        let lost = tracked.iter().flat_map(|point| {
            point.lost.iter().map(|time| format!("`{}` was lost at {time:.2} s", point.landmark.name))
        });
        let warnings = lost
            .map(|message| Error::new(message).help("give it a key where it shows again, and track once more"))
            .collect();
        let landmarks: Vec<Landmark> = tracked.into_iter().map(|point| point.landmark).collect();
        Ok((self.point_changes(&source, &landmarks), warnings))
    }
}
