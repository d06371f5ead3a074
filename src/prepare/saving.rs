//! Turns what matching found into changes to a project.

use super::prepared::Prepared;
use crate::Result;
use crate::media::change_among;
use crate::project::edit::{Change, path};
use crate::project::found_file::Finder;
use crate::project::node::{Node, Value};
use crate::project::point_keys::{PointKeys, Storage, removal};
use crate::project::{Document, matched};
use crate::text::rounded;
use crate::timeline::{Landmark, Look, Source};
use std::collections::HashSet;

/// What matching does to one source's points.
#[derive(Clone, Default)]
struct Renewal {
    /// Indices of its points.
    replaced: HashSet<usize>,
    /// Those that guide a morph, and so stay even if another would replace them.
    guiding: HashSet<usize>,
    found: Vec<Landmark>,
}

impl Document {
    /// Writes each morph's automatic points, in place of those found before, and turns its `auto` off.
    pub fn match_changes(&self, prepared: &Prepared, storage: Storage) -> Result<Vec<Change>> {
        // The points would be written down as those of the new picture.
        change_among(&prepared.media, "matching").map_or(Ok(()), Err)?;
        let timeline = &prepared.timeline;
        let mut renewals = vec![Renewal::default(); timeline.sources.len()];
        let mut changes = Vec::new();
        for (clip, replaced) in &prepared.replaced {
            let Some(morph) = &timeline.clips[*clip].morph else { continue };
            let sources = [morph.from, *clip].map(|clip| timeline.clips[clip].source);
            // One source cannot hold both ends of a pair under one name.
            if sources[0] == sources[1] {
                continue;
            }
            for (side, source) in sources.into_iter().enumerate() {
                renewals[source].replaced.extend(replaced.iter().map(|pair| pair[side]));
                renewals[source].guiding.extend(morph.links.sites.iter().map(|sites| sites[side].nearest()));
                renewals[source].found.extend(morph.links.found[side].iter().map(|point| point.with_numbers(rounded)));
            }
            let mut set =
                |key: &str, value: Node| changes.push((path(&["clips", &clip.to_string(), "morph", key]), Some(value)));
            set("auto", Value::Bool(false).into());
            // These defaults held only while it found its points.
            match (morph.is_layered, morph.look) {
                (true, Look { layers: None, .. }) => set("layers", "auto".into()),
                (false, Look { outline: None, .. }) if morph.subjects.is_some() => set("outline", "solid".into()),
                _ => {}
            }
        }
        for ((source, media), renewal) in timeline.sources.iter().zip(&prepared.media).zip(renewals) {
            if !renewal.found.is_empty() {
                changes.extend(self.renewed(source, renewal, storage));
                changes.extend(storage.put_signature(&source.name, Finder::Matching, &media.signature()?));
            }
        }
        Ok(self.with_points_moved_in(&timeline.sources, changes))
    }

    /// Whether `match_changes` may replace better points than it writes: those of a source with no record, in which
    /// a correction cannot be told, or any while a model is missing.
    pub fn may_lose_points(&self, prepared: &Prepared) -> bool {
        let timeline = &prepared.timeline;
        let has_record = |clip: usize| {
            let name = &timeline.sources[timeline.clips[clip].source].name;
            self.under_source(name, &["matched"]).is_some()
                || self.found_file().is_ok_and(|found| !found.source(name).is_null())
        };
        let mut renewed = prepared.replaced.iter().filter(|(_, pairs)| !pairs.is_empty());
        renewed.any(|(clip, _)| prepared.lacks_a_model || !has_record(*clip))
    }

    fn renewed(&self, source: &Source, renewal: Renewal, storage: Storage) -> Vec<Change> {
        let Renewal { replaced, guiding, mut found } = renewal;
        let kept = || {
            source.points.iter().enumerate().filter(|(index, _)| !replaced.contains(index) || guiding.contains(index))
        };
        let mut names: HashSet<String> = kept().map(|(_, point)| point.name.clone()).collect();
        found.retain(|point| names.insert(point.name.clone()));

        let write =
            |point: &Landmark| self.point_changes(source, &point.name, PointKeys::of(point, storage), Finder::Matching);
        let gone = source.points.iter().filter(|point| !names.contains(&point.name));
        let mut changes: Vec<Change> =
            found.iter().flat_map(write).chain(gone.flat_map(|point| removal(&source.name, &point.name))).collect();
        let untouched = kept().map(|(_, point)| point).filter(|point| point.is_as_matched && point.is_in_project());
        let record = matched::record(untouched.chain(found.iter().filter(|_| storage == Storage::Project)));
        let is_needed = !record.is_empty() || storage == Storage::Project;
        changes.push((path(&["sources", &source.name, "matched"]), is_needed.then(|| record.as_str().into())));
        changes
    }
}
