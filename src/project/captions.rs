//! The clips' captions. Each becomes a source of its own.

use super::node::Node;
use super::section::Settings;
use super::{Context, generated, placeholders, settings};
use crate::media::Media;
use crate::text::list;
use crate::timeline::{Fit, Source, SourceKind, Timeline};
use crate::{Error, Result};
use std::collections::HashMap;

/// What a caption knows of its clip.
pub const PLACEHOLDERS: [&str; 2] = ["name", "date"];
/// How far down the canvas it lies. On an upright one that is clear of what phones lay over a film.
const HEIGHT: f64 = 0.9;
const UPRIGHT_HEIGHT: f64 = 0.8;
/// There it would cover the mouth of a face that is fitted.
const UNDER_A_FACE: f64 = 0.94;

/// `entries` are the clips' tables, and `media` has the sources'.
pub fn add(
    root: &Settings,
    entries: &[Settings],
    (timeline, media): (&mut Timeline, &mut Vec<Media>),
    context: &mut Context,
) -> Result<()> {
    let (empty, canvas) = (Node::new_table(), context.canvas);
    let table = Settings::of(root.get("captions").unwrap_or(&empty), settings::CAPTIONS)?;
    let height = if canvas.height > canvas.width { UPRIGHT_HEIGHT } else { HEIGHT };
    let has_faces = timeline.clips.iter().any(|clip| clip.framing.fit == Fit::Face);
    let style = generated::style(&table, if has_faces { UNDER_A_FACE } else { height }, context)?;
    let (mut known, mut guessed) = (HashMap::new(), Vec::new());
    for (clip, entry) in timeline.clips.iter_mut().zip(entries) {
        let Some(node) = entry.get("caption") else { continue };
        let (own, name) = (&media[clip.source], &timeline.sources[clip.source].name);
        let words = placeholders::filled(&generated::words(node)?, |placeholder| match placeholder {
            "name" if own.is_generated() || own.is_sequence() || own.array().is_some() => Some(name.clone()),
            "name" => Some(own.path.file_stem()?.to_string_lossy().into_owned()),
            "date" => {
                let date = own.date().filter(|_| !own.is_generated())?;
                guessed.extend((date.is_guessed && !guessed.contains(name)).then(|| name.clone()));
                Some(date.to_string())
            }
            _ => None,
        });
        if words.trim().is_empty() || !own.has_picture() {
            continue;
        }
        if !known.contains_key(&words) {
            known.insert(words.clone(), media.len());
            media.push(generated::text("a caption", &words, node, style.clone(), context)?);
            timeline.sources.push(Source::still(String::new(), SourceKind::Caption, canvas));
        }
        clip.caption = known.get(&words).copied();
    }
    let warning = format!(
        "`{{date}}` is the day on which the file was written, since it has none of its own: {}",
        list(&guessed)
    );
    let help = "put the day in the file's name, as in 2024-05-17, or write it in the caption";
    context.warnings.extend((!guessed.is_empty()).then(|| Error::new(warning).help(help)));
    Ok(())
}
