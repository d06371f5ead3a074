//! The `[loop]` table: a morph from the last picture back into the first.
//!
//! It gives the film a closing clip after the project's own, which holds the first frame of the clip that it repeats.

use super::clips::is_rest;
use super::node::{Node, Value};
use super::section::Settings;
use super::sources::Probed;
use super::{Document, settings};
use crate::animation::Track;
use crate::error::phrase;
use crate::timeline::{Clip, Fades, Tracks};
use crate::{Error, Result};
use std::cmp::Reverse;
use std::collections::BTreeMap;

pub const LOOP: &str = "loop";

/// A clip of a picture with a length of its own, as far as it bears on which layer is the main one.
pub struct Contender {
    pub layer: i64,
    /// It is a photograph or a video, and no text, colour or SVG.
    pub is_recorded: bool,
    pub morphs: bool,
}

/// The layer that a loop closes, and that new pictures join: one on which photographs morph, and of equals layer 0.
pub fn main_layer(clips: impl Iterator<Item = Contender>) -> Option<i64> {
    let mut layers: BTreeMap<i64, (bool, usize)> = BTreeMap::new();
    for Contender { layer, is_recorded, morphs } in clips {
        let (has_morphs, recorded) = layers.entry(layer).or_default();
        *has_morphs |= morphs && is_recorded;
        *recorded += usize::from(is_recorded);
    }
    let rank = |(layer, (has_morphs, recorded)): &(i64, (bool, usize))| {
        (*has_morphs, *recorded > 0, *layer == 0, *recorded, Reverse(*layer))
    };
    layers.into_iter().max_by_key(rank).map(|(layer, _)| layer)
}

pub(super) struct Closing {
    /// The clip that it repeats.
    pub first: usize,
    /// As much of a clip's table as gives it its place.
    pub table: Node,
}

/// `uses` has the source of each of the clips' `entries`.
pub(super) fn read(
    root: &Settings,
    entries: &[Settings],
    uses: &[usize],
    sources: &[Probed],
) -> Result<Option<Closing>> {
    let Some(node) = root.get(LOOP) else { return Ok(None) };
    node.entries().map_err(|error| error.help("give it a morph's keys, as in `loop = { duration = 2 }`"))?;
    let length = Settings::of(node, settings::MORPH)?.required("duration")?;
    let layer_of = |entry: &Settings| entry.count("layer").map(Option::unwrap_or_default);
    let layers = entries.iter().map(layer_of).collect::<Result<Vec<_>>>()?;
    let contender = |clip: usize| {
        let (entry, Probed { media, is_generated, .. }) = (&entries[clip], &sources[uses[clip]]);
        let is_recorded = !is_generated && media.drawing().is_none();
        let is_picture = *is_generated || media.has_picture();
        let morphs = entry.get("morph").is_some();
        let has_own_length = !is_rest(entry) && (is_recorded || morphs || entry.get("duration").is_some());
        (is_picture && has_own_length).then_some(Contender { layer: layers[clip], is_recorded, morphs })
    };
    let layer = main_layer((0..entries.len()).filter_map(contender));
    let Some(first) = layers.iter().position(|own| Some(*own) == layer) else {
        let error = node.error("the film has no picture to loop back to");
        return Err(error.help("give a picture a `duration`, or leave the loop out"));
    };
    let copied = ["source", "layer", "caption"].into_iter().filter_map(|key| entries[first].get(key).cloned());
    let table = Node { value: Value::Table(copied.collect()), ..node.clone() };
    Ok(Some(Closing { first, table: table.with("duration", length.clone()).with("morph", node.clone()) }))
}

/// Makes the last clip look as the `first` does on its first frame, and silent.
pub(super) fn repeat(clips: &mut [Clip], first: usize) {
    let [clips @ .., closing] = clips else { return };
    let (opening, stopped) = (clips[first].clone(), Track::constant(0.0));
    *closing = Clip {
        frames: closing.frames.clone(),
        overlap: closing.overlap.clone(),
        lasts_to_the_end: false,
        repeats: Some(first),
        speed: stopped.clone(),
        volume: stopped,
        tracks: Tracks::Main,
        fades: Fades { fall: 0.0, ..opening.fades },
        ..opening
    };
}

/// Warns of what keeps the last frame from being the first: a late start, and a backdrop that runs out.
pub(super) fn seams(entries: &[Settings], clips: &[Clip], sources: &[Probed], first: usize) -> Vec<Error> {
    let end = clips.last().map_or(0, |closing| closing.frames.end);
    let seam = |(index, (entry, clip)): (usize, (&Settings, &Clip))| {
        let name = entry.get("source")?.as_text()?;
        let jump = |cause: &str| entry.node.error(format!("the loop jumps, since `{name}` {cause}"));
        if index == first && clip.frames.start > 0 {
            return Some(jump("starts after the film does").help(phrase![Set("start", "0")]));
        }
        let is_backdrop = clip.layer < clips[first].layer && clip.lasts_to_the_end && clip.frames.start == 0;
        let runs_out = is_backdrop && clip.frames.end < end && sources[clip.source].media.has_picture();
        runs_out.then(|| jump("ends before the film does").help("use a longer video or a still behind it"))
    };
    entries.iter().zip(clips).enumerate().filter_map(seam).collect()
}

impl Document {
    /// Where a path leads in the text. The morph of the closing clip is the `[loop]` table.
    pub(super) fn as_written<'a>(&self, keys: &'a [impl AsRef<str>]) -> Vec<&'a str> {
        let keys: Vec<&str> = keys.iter().map(AsRef::as_ref).collect();
        let closing = || self.root.get(LOOP).and(self.root.get("clips"))?.items("", usize::MAX).ok().map(<[_]>::len);
        match keys[..] {
            ["clips", clip, "morph", ref rest @ ..] if clip.parse().is_ok_and(|clip| Some(clip) == closing()) => {
                [&[LOOP], rest].concat()
            }
            _ => keys,
        }
    }
}
