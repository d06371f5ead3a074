//! A new project's sources.

use super::points::PointFile;
use crate::Result;
use crate::media::Media;
use crate::project::memo::Memo;
use crate::project::node::Node;
use crate::project::{Document, landmarks};
use std::path::Path;

/// An empty project that will not probe `inputs` again, which takes a pass over a video.
pub fn document_for(inputs: &[Media]) -> Document {
    let memo = Memo::default();
    inputs.iter().for_each(|media| memo.keep(&media.path, media));
    Document::empty().remembering(memo.into())
}

/// Adds a source that is named after its file, and returns the name.
pub fn add_source(
    document: &mut Document,
    path: &Path,
    points: Option<&PointFile>,
    face: Option<usize>,
) -> Result<String> {
    let (name, mut source) = (document.free_source_name(path), Node::new_table().with("path", path));
    if let Some(points) = points {
        source.set("points", &*points.path);
        points.side.into_iter().for_each(|side| source.set("points_side", landmarks::Reading::SIDES[side].0));
    }
    face.into_iter().for_each(|face| source.set("face", face as f64));
    document.set(&["sources", &name], source)?;
    Ok(name)
}
