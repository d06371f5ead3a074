//! The keywords and calls for faces: which photos go into a film, stimuli, and landmarks.

use super::inputs::face_choices;
use super::{Call, Reel};
use crate::compose::photos::{Order, Selection, Wanted};
use crate::compose::stimuli::{FaceMask, Stimuli};
use crate::media::{Period, change_among};
use crate::prepare::faces::landmarks;
use crate::prepare::{Cache, Event};
use crate::project::Document;
use crate::project::node::Node;
use crate::render::results::{Examiner, Row};
use crate::{Error, Result};
use std::path::Path;
use std::sync::Arc;

/// Those of each frame, or `None` where no face is seen; and whether they are a video's.
pub type Landmarks = (Vec<Option<Vec<[f64; 2]>>>, bool);

fn choice<T: Copy>(keywords: &Node, key: &str, names: &[(&str, T)]) -> Result<Option<T>> {
    keywords.get(key).map(|node| node.choice(names)).transpose()
}

/// From `mask`, `grey` and `equalize`.
pub(super) fn stimuli(keywords: &Node) -> Result<Stimuli> {
    let is_on = |key: &str| keywords.get(key).map_or(Ok(false), Node::boolean);
    let mask = choice(keywords, "mask", FaceMask::NAMES)?.unwrap_or_default();
    Ok(Stimuli { mask, is_grey: is_on("grey")?, equalizes: is_on("equalize")?, is_symmetric: false })
}

impl Call {
    /// From the keywords of a time-lapse. Without `align` and `person`, the photos must show what is `usual`.
    pub(super) fn selection(&self, keywords: &Node, usual: Wanted) -> Result<Selection> {
        let person = keywords.get("person").map(|node| self.picture(node.path()?).map(Box::new)).transpose()?;
        let is_aligned = choice(keywords, "align", &[("face", ())])?.is_some() || person.is_some();
        Ok(Selection {
            wanted: if is_aligned { Wanted::OnePerson(person) } else { usual },
            keeps_doubtful: keywords.get("keep_doubtful").map_or(Ok(false), Node::boolean)?,
            order: choice(keywords, "order", Order::NAMES)?.unwrap_or_default(),
            every: choice(keywords, "every", Period::NAMES)?,
        })
    }

    pub(super) fn make_stimuli(&self, document: &mut Document, stimuli: Stimuli, cache: &Arc<Cache>) -> Result<()> {
        if stimuli != Stimuli::default() {
            document.apply(&stimuli.changes(document, &self.check(document)?.timeline))?;
            let watcher = &mut |event| self.watch(event);
            document.apply(&stimuli.level_changes(self.check(document)?, cache.clone(), watcher)?)?;
        }
        Ok(())
    }

    pub fn landmarks(&self, input: &Path, keywords: &Node) -> Result<Landmarks> {
        let media = self.picture(input)?;
        let frames = landmarks(&media, face_choices(keywords, 1)?[0], &mut |done, total| self.report(done, total))?;
        self.warn(change_among([&media], "the work").as_slice());
        if frames.iter().all(Option::is_none) {
            return Err(crate::compose::faces::none_in(media.path.display()));
        }
        let plain = |face: Option<Vec<_>>| face.map(|face| face.into_iter().map(Into::into).collect());
        Ok((frames.into_iter().map(plain).collect(), media.timing.is_some()))
    }
}

impl Reel {
    /// A frame's named points, in its own pixels.
    pub fn points(&self, call: &Call, frame: u64) -> Result<Vec<(String, [f64; 2])>> {
        let entry = Examiner::new(&self.film).points(frame, &mut |event| call.watch(event))?;
        Ok(entry.points.into_iter().map(|(name, at)| (name, at.into())).collect())
    }

    /// As JSON, the row of each frame in the table of levels.
    pub fn measure(&self, call: &Call) -> Result<String> {
        let (mut examiner, total) = (Examiner::new(&self.film), self.film.frame_count());
        let row = |frame: u64| {
            let row = examiner.row(frame, &mut |event| call.watch(event))?;
            call.watch(Event::Frame { done: frame + 1, total }).continue_value().ok_or_else(Error::cancelled)?;
            Ok(row)
        };
        let rows = (0..total).map(row).collect::<Result<Vec<Row>>>()?;
        call.warn(Row::misses(&rows, self.film.0.timeline.levels).as_slice());
        Ok(serde_json::json!(rows).to_string())
    }
}
