//! The call that averages faces.

use super::inputs::{Points, face_choices};
use super::{Call, Format, Reel};
use crate::compose::Warn;
use crate::compose::averaging::{normalised, with_faces};
use crate::compose::faces::{Faces, Marks};
use crate::compose::sources::{add_source, document_for};
use crate::media::{Media, change_among};
use crate::project::Output;
use crate::project::landmarks::{self, Landmarks};
use crate::project::node::Node;
use crate::render::average::{Averaging, average, mean_shape};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

impl Call {
    /// One frame, which is the average of the inputs, and its points. `keywords` may hold `points`, `face`, `size` and `texture`.
    pub fn average(&self, inputs: &[PathBuf], weights: &[f64], keywords: &Node) -> Result<(Reel, Vec<[f64; 2]>)> {
        let warn = |warnings: &[Error]| self.warn(warnings);
        let output = super::keywords::with_picked(Node::new_table(), keywords, &["size"]);
        let output = Output::read(Some(&output))?;
        let keeps_texture = keywords.get("texture").map_or(Ok(false), Node::boolean)?;
        let media = self.pictures(inputs)?;
        if media.is_empty() {
            return Err(Error::new("there is nothing to average").help("give one or more pictures"));
        }
        // Each picture counts once for its points and once for its colours.
        let count = media.len() as u64;
        let weights = normalised(weights, media.len(), "`weights`")?;
        let faces = match Points::read(keywords.get("points"), media.len())? {
            Points::Files(named) => {
                let choices = face_choices(keywords, media.len())?;
                Faces::of(&media, &named, &choices, &warn, &mut |done, _| self.report(done, 2 * count))?
            }
            Points::Given(given) => {
                let marks = media.iter().zip(given).map(|(media, points)| marks(media, points, &warn).map(Some));
                Faces::given(marks.collect::<Result<_>>()?, &warn)?
            }
        };
        let mut portraits = with_faces(media, &faces, weights, &warn)?;
        let canvas = output.canvas(Some(portraits[0].upright_size()))?;
        let used: Vec<Media> = portraits.iter().map(|portrait| portrait.media.clone()).collect();
        let pixel_format = Format::pixels_like(&used, || used.iter().any(Media::has_transparency));
        let shape = mean_shape(&portraits, canvas);
        let how = Averaging { canvas, depth: pixel_format.depth, keeps_texture, matches_heads: faces.are_found };
        let progress = &mut |done, total| self.report(count + done * count / total, 2 * count);
        let image = average(&mut portraits, &shape, how, progress)?;
        self.warn(change_among(&used, "the work").as_slice());
        let result = Media::of_array(Path::new("the average"), image)?;
        let reel =
            self.still(&result, pixel_format, Vec::new(), Node::new_table().with("background", "transparent"))?;
        Ok((reel, shape.into_iter().map(Into::into).collect()))
    }
}

/// Points are read as a source's are, so that they may be written in the same ways.
fn marks(media: &Media, points: &Node, warn: Warn) -> Result<Marks> {
    let mut document = document_for(std::slice::from_ref(media));
    let name = add_source(&mut document, &media.path, None, None)?;
    document.set(&["sources", &name, "points"], points.clone())?;
    let (source, ..) = document.source(&name)?;
    if source.points.is_empty() {
        let message = format!("{} has no points", media.path.display());
        return Err(Error::new(message).help("give each picture the same ones"));
    }
    warn(landmarks::doubt(&source.points, media).as_slice());
    Ok((media.path.clone(), Landmarks::of(source.points.to_vec())))
}
