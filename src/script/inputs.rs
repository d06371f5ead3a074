//! From a call's pictures and points to the sources of a project.

use super::Call;
use crate::compose::folders::with_folders_listed;
use crate::compose::points::point_files;
use crate::compose::sources::add_source;
use crate::media::Media;
use crate::project::Document;
use crate::project::node::{Node, Value};
use crate::text::count;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// A film reads its files late, when the script may have changed its folder.
pub fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|cause| Error::file("find", path, cause))
}

/// The points that a call gives.
pub enum Points<'a> {
    /// With none, those beside the pictures.
    Files(Vec<PathBuf>),
    /// For each picture, what its source's `points` holds.
    Given(&'a [Node]),
}

impl<'a> Points<'a> {
    pub fn read(node: Option<&'a Node>, pictures: usize) -> Result<Self> {
        let Some(node) = node else { return Ok(Self::Files(Vec::new())) };
        let items = one_or_many(node);
        match items.iter().map(|item| item.path().map(Path::to_owned)).collect() {
            Ok(files) => Ok(Self::Files(files)),
            Err(_) => for_each_picture(items, pictures).map(Self::Given),
        }
    }
}

fn one_or_many(node: &Node) -> &[Node] {
    if let Value::List(items) = &node.value { items } else { std::slice::from_ref(node) }
}

fn for_each_picture(items: &[Node], pictures: usize) -> Result<&[Node]> {
    let Some(item) = items.first().filter(|_| items.len() != pictures) else { return Ok(items) };
    let message = format!("`{}` holds {} for {}", item.key, items.len(), count(pictures, "picture"));
    Err(Error::new(message).help("give one for each, in the same order"))
}

/// From a call's `face`.
pub fn face_choices(keywords: &Node, pictures: usize) -> Result<Vec<Option<usize>>> {
    let number = |node: &Node| match node.integer()? {
        number @ 1.. => Ok(number as usize),
        _ => Err(node.mismatch("a whole number from 1")),
    };
    let numbers = keywords.get("face").map(one_or_many).unwrap_or_default().iter().map(number);
    crate::compose::faces::choices(&numbers.collect::<Result<Vec<_>>>()?, pictures, "`face`")
}

impl Call {
    pub(super) fn picture(&self, input: &Path) -> Result<Media> {
        match self.arrays.iter().find(|(name, _)| name == input) {
            Some((name, array)) => Media::of_array(name, array.clone()),
            None => Media::probe_picture(&absolute(input)?),
        }
    }

    /// A folder stands for the pictures in it.
    pub(super) fn pictures(&self, inputs: &[PathBuf]) -> Result<Vec<Media>> {
        with_folders_listed(inputs, None)?.iter().map(|input| self.picture(input)).collect()
    }

    /// Adds a source for each picture, and returns their names. `face` is one number for all, or a list.
    pub(super) fn add_sources(
        &self,
        document: &mut Document,
        pictures: &[Media],
        points: Option<Points>,
        face: Option<&Node>,
    ) -> Result<Vec<String>> {
        let files = match &points {
            Some(Points::Files(named)) => point_files(named, pictures, &|warnings| self.warn(warnings))?,
            _ => vec![None; pictures.len()],
        };
        let names =
            pictures.iter().zip(&files).map(|(media, file)| add_source(document, &media.path, file.as_ref(), None));
        let names = names.collect::<Result<Vec<_>>>()?;
        let given = if let Some(Points::Given(given)) = points { given } else { &[] };
        let faces = match face.map(one_or_many).unwrap_or_default() {
            one @ [_] => one,
            many => for_each_picture(many, pictures.len())?,
        };
        for (name, node) in names.iter().zip(given).chain(names.iter().zip(faces.iter().cycle())) {
            document.set(&["sources", name, &node.key], node.clone())?;
        }
        Ok(names)
    }
}
