//! A project as a script gives it.

use super::inputs::absolute;
use super::keywords;
use crate::Result;
use crate::project::node::Node;
use crate::project::{Document, VERSION};
use std::path::PathBuf;

pub struct Project {
    /// Without it, `path` is a project file. With it, that is the folder that its paths count from.
    pub root: Option<Node>,
    pub path: PathBuf,
    /// Another canvas to lay it out on.
    pub canvas: Option<Node>,
}

impl Project {
    pub(super) fn document(self) -> Result<Document> {
        let mut document = match self.root {
            None => Document::load(&absolute(&self.path)?)?,
            Some(root) if root.get("version").is_none() => {
                Document::of(root.with("version", VERSION as f64), &absolute(&self.path)?)
            }
            Some(root) => Document::of(root, &absolute(&self.path)?),
        };
        document.canvas = self.canvas.map(|canvas| keywords::canvas(&canvas.named("canvas"))).transpose()?;
        Ok(document)
    }
}
