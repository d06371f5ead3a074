//! Loops that are closed by a copy of their first clip, as `morph --loop` writes them.
//!
//! A change to the first clip would leave the copy behind, so the editor makes it a `[loop]` first.

use super::shown::Shown;
use crate::Result;
use crate::project::Document;
use crate::project::edit::{Change, Move, path};
use crate::project::looping::{Contender, LOOP, main_layer};
use crate::project::node::Node;
use crate::timeline::{Clip, SourceKind};

/// The keys in which a copy may differ from the clip that it repeats.
const TIMING: [&str; 4] = ["duration", "start", "speed", "morph"];

#[derive(Clone, Copy)]
pub struct CopiedLoop {
    first: usize,
    pub copy: usize,
}

impl CopiedLoop {
    /// The last clip of the main layer, if it does nothing but morph back into the very picture that the first begins with.
    pub fn of(Shown { document, film, .. }: &Shown) -> Option<Self> {
        let (clips, sources) = (&film.timeline.clips, &film.timeline.sources);
        let pictures = clips.iter().filter(|clip| sources[clip.source].has_picture() && !clip.lasts_to_the_end);
        let layer = main_layer(pictures.map(|clip| Contender {
            layer: clip.layer,
            is_recorded: sources[clip.source].kind == SourceKind::Recorded,
            morphs: clip.overlap.is_some(),
        }))?;
        let lane: Vec<usize> = (0..clips.len()).filter(|clip| clips[*clip].layer == layer).collect();
        let (&[first, _, .., copy], None) = (&lane[..], film.timeline.closing_clip()) else { return None };
        let Clip { source, frames, overlap, speed, .. } = &clips[copy];
        let only_morphs = overlap.as_ref() == Some(frames) && (!sources[*source].is_video() || speed.most() == 0.0);
        let looks = |clip: usize| {
            let settings = document.list(&["clips"])[clip].entries().unwrap_or_default().iter();
            let own = settings.filter(|own| !TIMING.contains(&&*own.key));
            own.map(|own: &Node| (own.key.to_string(), own.to_json())).collect::<serde_json::Value>()
        };
        (only_morphs && looks(first) == looks(copy) && clips[copy].effects.is_empty()).then_some(Self { first, copy })
    }

    /// Whether some changes would make the first clip and its copy differ.
    pub fn is_upset_by(self, changes: &[Change]) -> bool {
        let touches =
            |clip: usize| changes.iter().any(|(keys, _)| keys.len() > 2 && keys[..2] == ["clips", &clip.to_string()]);
        touches(self.first) && !touches(self.copy)
    }

    pub fn as_table(self, document: &Document) -> Result<Document> {
        let copy = path(&["clips", &self.copy.to_string()]);
        let morph = Move { from: [&copy[..], &path(&["morph"])].concat(), to: path(&[LOOP]) };
        document.relocated(vec![morph])?.after(&[(copy, None)])
    }

    /// A clip's index once the copy has gone, and `count` clips are left.
    pub fn renumbered(self, clip: usize, count: usize) -> usize {
        if clip == self.copy { count } else { clip - usize::from(clip > self.copy) }
    }
}
