//! Forgets found points once their source shows another picture, so that they are found again.
//!
//! The forgetting is a list of changes. Checking makes them to a copy of the project, and whatever writes found points
//! makes them to its file.

use super::Document;
use super::edit::{Change, path};
use super::found_file::Finder;
use super::node::{Node, Value};
use super::plan::Plan;
use super::point_keys::{Storage, removal};
use crate::error::phrase;
use crate::timeline::{Landmark, PointOrigin, Source};
use crate::{Error, Result};
use std::collections::HashSet;

#[derive(Default)]
pub(super) struct Outdated {
    pub changes: Vec<Change>,
    pub notes: Vec<Error>,
}

impl Finder {
    /// Whether a point is of no use in another picture. The user's points stay, whatever has tracked them.
    fn owns(self, point: &Landmark) -> bool {
        match self {
            Self::Matching => point.is_as_matched || point.origin.matched_clip().is_some(),
            Self::Tracking => !point.is_as_matched && point.origin.face().is_some(),
        }
    }

    fn note(self, source: &str) -> Error {
        let (what, command) = match self {
            Self::Matching => ("were matched in, so they are found again", "warpline match"),
            Self::Tracking => ("were tracked in, so its tracks no longer fit", "warpline track"),
        };
        Error::new(format!("`{source}` is not the picture that its points {what}"))
            .help(if self == Self::Matching { "look at any points that you placed" } else { "place your points on it" })
            .hint(", and ", phrase!["run ", Command(command), " to keep new ones"])
    }
}

impl Document {
    pub(super) fn outdated(&self, plan: &Plan) -> Result<Outdated> {
        let (mut outdated, found) = (Outdated::default(), self.found_file()?);
        let mut gone: Vec<HashSet<&str>> = vec![HashSet::new(); plan.media.len()];
        let sources = plan.timeline.sources.iter().zip(self.sources());
        for (((source, table), media), gone) in sources.zip(&plan.media).zip(&mut gone) {
            let (name, beside) = (&source.name, found.source(&source.name));
            for finder in Finder::ALL {
                let key = finder.signature_key();
                let signature = table.get(key).and_then(|node| node.as_text()).or(beside[key].as_str());
                let Some(signature) = signature.filter(|_| media.has_picture() && !media.is_stand_in()) else {
                    continue;
                };
                if self.memo.fits(media, signature)? {
                    continue;
                }

                gone.extend(source.points.iter().filter(|point| finder.owns(point)).map(|point| &*point.name));
                outdated.changes.extend(Storage::Project.put(name, &[key], None));
                outdated.changes.push((path(&["found", name, finder.table()]), None));
                outdated.changes.extend((finder == Finder::Tracking).then(|| (path(&["found", name, "lost"]), None)));
                let span = table.get("path").and_then(|node| node.span.clone());
                outdated.notes.push(finder.note(name).at(span));
            }
            outdated.changes.extend(without(source, gone));
        }
        for morph in &plan.morphs {
            let sides = morph.clips.map(|clip| plan.timeline.clips[clip].source);
            if sides.iter().all(|side| gone[*side].is_empty()) {
                continue;
            }
            let (clip, outgoing) = (morph.clips[1], &plan.timeline.sources[sides[0]]);
            let is_gone = |name: &str| sides.iter().any(|side| gone[*side].contains(name));
            let partners: Vec<&Landmark> =
                (0..morph.links.sites.len()).map(|link| morph.links.point(outgoing, link)).collect();
            if !partners.iter().any(|point| is_gone(&point.name))
                && !morph.found_before.iter().any(|pair| is_gone(&outgoing.points[pair[0]].name))
            {
                continue;
            }
            let under_morph = |keys: &[&str]| path(&[&["clips", &clip.to_string(), "morph"], keys].concat());
            outdated.changes.push((under_morph(&["auto"]), Some(Value::Bool(true).into())));
            // A face's landmarks come back under their names, and other points do not.
            let is_lost = |name: &str| PointOrigin::of_name(name).matched_clip().is_some() && is_gone(name);
            for source in sides.map(|side| &plan.timeline.sources[side]) {
                let lost = source.points.iter().map(|point| &*point.name).filter(|name| is_lost(name));
                outdated.changes.extend(without(source, &lost.collect()));
            }
            for (index, region) in morph.regions.iter().enumerate().rev() {
                let kept: Vec<&str> =
                    region.members.iter().map(|(name, _)| &**name).filter(|name| !is_lost(name)).collect();
                outdated.changes.extend((kept.len() < region.members.len()).then(|| match kept.is_empty() {
                    true => (under_morph(&["regions", &index.to_string()]), None),
                    false => (under_morph(&["regions", &index.to_string(), "points"]), Some(Node::new_list(kept))),
                }));
            }
        }
        Ok(outdated)
    }
}

/// Removes points from a source, with the curves through them.
fn without(source: &Source, names: &HashSet<&str>) -> Vec<Change> {
    if names.is_empty() {
        return Vec::new();
    }
    let is_broken = |through: &Vec<usize>| through.iter().any(|point| names.contains(&*source.points[*point].name));
    let curves = source.curves.iter().filter(|(_, through)| is_broken(through));
    let curves = curves.map(|(curve, _)| (path(&["sources", &source.name, "curves", curve]), None));
    names.iter().flat_map(|name| removal(&source.name, name)).chain(curves).collect()
}
