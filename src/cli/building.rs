//! What the commands that build a project of their own have in common.

use super::progress::{Meter, prepare_if_short};
use super::results::Results;
use super::warn;
use super::writing::{Writing, is_nearly_shaped_like};
use crate::animation::{Clock, Rate, Tempo};
use crate::compose::photos::{Photo, Selection, canvas_for, point_files_of};
use crate::compose::sources::{add_source, document_for};
use crate::geometry::{Point, Size};
use crate::media::Media;
use crate::media::output::Target;
use crate::parameter::Section;
use crate::project::effects::check_names;
use crate::project::node::{Node, Value, spellings};
use crate::project::{Document, settings, shorthand};
use crate::timeline::{Anchor, Fit};
use crate::{Error, Film, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use rayon::prelude::*;
use std::path::PathBuf;

const FIRST_FEW: usize = 8;

#[derive(clap::Args)]
pub struct Building {
    /// A video, a still, a sequence such as f_%03d.png, or - for standard output
    #[arg(short, long, value_name = "OUT", required_unless_present = "save")]
    pub output: Option<PathBuf>,
    /// Write the project too, to change by hand and render again
    #[arg(long, value_name = "PROJECT")]
    save: Option<PathBuf>,
    /// What a video shows between its own frames, at a slower speed or a higher rate [default: nearest]
    #[arg(long, value_parser = choices(settings::CLIP, "between"))]
    between: Option<String>,
    /// Blur motion over this much of a frame, in degrees: 180 is usual
    #[arg(long, value_name = "DEGREES", value_parser = parse_shutter)]
    shutter: Option<f64>,
    /// Find each input's subject, and make the rest transparent
    #[arg(long)]
    cutout: bool,
    #[command(flatten)]
    pub writing: Writing,
}

/// A flag's time, checked here so that a bad one counts as a wrong call.
pub fn parse_duration(text: &str) -> Result<String> {
    match Clock::new(Rate::DEFAULT).with_tempo(Some(Tempo::ONE_A_SECOND)).parse(text)? > 0.into() {
        true => Ok(text.to_owned()),
        false => Err(Error::new("it must be more than 0")),
    }
}

/// A flag's effect, whose names are checked here for the same reason.
pub fn parse_effect(text: &str) -> Result<Node> {
    shorthand::effect(text).and_then(|effect| check_names(&effect).map(|()| effect)).map_err(Error::wrong_call)
}

fn parse_shutter(text: &str) -> Result<f64> {
    let (least, most) = settings::OUTPUT.setting("shutter").range;
    let degrees = text.parse().ok().filter(|degrees| (least..=most).contains(degrees));
    degrees.ok_or_else(|| Error::new(format!("give a number from {least} to {most}")))
}

/// For a flag that sets a key.
pub fn choices(section: &Section, key: &str) -> Vec<PossibleValue> {
    spelled(section.setting(key).choices())
}

/// For a flag whose values have names.
pub fn named<T: Copy + Send + Sync + 'static>(choices: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(spelled(&Vec::from_iter(choices.iter().map(|(name, _)| *name))));
    names.try_map(|name| Node::from(&*name).choice(choices))
}

pub fn spelled(names: &[&'static str]) -> Vec<PossibleValue> {
    names.iter().map(|name| PossibleValue::new(name).aliases(spellings(name).skip(1))).collect()
}

impl Building {
    /// Whether the output is a still, and no flag says which frame it shows.
    pub fn makes_default_still(&self) -> Result<bool> {
        Ok(self.target()?.is_some_and(|target| target.is_still()) && !self.writing.picks_frames())
    }

    fn target(&self) -> Result<Option<Target>> {
        self.output.as_ref().map(|output| self.writing.target(output)).transpose()
    }

    /// An empty project that keeps whatever transparency `inputs` have.
    pub fn document(&self, inputs: &[Media]) -> Result<Document> {
        let mut document = document_for(inputs);
        // Where alpha cannot be written only a warning is at stake, which is not worth decoding every input for.
        let looked_at = if self.target()?.is_none_or(|target| target.holds_alpha()) { inputs.len() } else { FIRST_FEW };
        let may_have_alpha: Vec<&Media> =
            inputs.iter().filter(|media| media.format.has_alpha()).take(looked_at).collect();
        let has_alpha = || self.cutout || may_have_alpha.par_iter().any(|media| media.has_transparency());
        if self.writing.background.is_none() && has_alpha() {
            document.set(&["output", "background"], "transparent")?;
        }
        if let Some(shutter) = self.shutter {
            document.set(&["output", "shutter"], shutter)?;
        }
        Ok(document)
    }

    /// A project with a source for each photo that is selected, a clip that is yet to be added for each, and their media.
    pub fn with_photos(
        &self,
        photos: Vec<Photo>,
        (selection, fewest): (&Selection, usize),
        named_points: &[PathBuf],
    ) -> Result<(Document, Vec<Node>, Vec<Media>)> {
        let given: Vec<(usize, Media)> = photos.iter().map(|photo| (photo.index, photo.media.clone())).collect();
        if selection.looks_at_faces() {
            super::models::offer_to_fetch(self.writing.quiet);
        }
        let mut progress = Meter::counting(self.writing.quiet, "photos").into_callback();
        let photos = selection.of(photos, fewest, &self.writing.cache(), &warn, &mut progress)?;
        drop(progress);
        let files = point_files_of(&photos, &given, named_points, selection, &warn)?;
        let media: Vec<Media> = photos.iter().map(|photo| photo.media.clone()).collect();
        let (mut document, mut clips) = (self.document(&media)?, Vec::new());
        for (Photo { media, face, .. }, file) in photos.iter().zip(&files) {
            let source = add_source(&mut document, &media.path, file.as_ref(), *face)?;
            if media.is_mirrored {
                document.set(&["sources", &source, "mirror"], Value::Bool(true))?;
            }
            clips.push(self.clip(&mut document, &source)?);
        }
        if selection.looks_at_faces() {
            let size = self.writing.exact_size().unwrap_or_else(|| canvas_for(&photos));
            document.set(&["output", "size"], Node::new_point(size.extent()))?;
        }
        Ok((document, clips, media))
    }

    /// A clip of one of the document's sources, with what the flags say of both.
    pub fn clip(&self, document: &mut Document, source: &str) -> Result<Node> {
        if self.cutout {
            document.set(&["sources", source, "cutout"], shorthand::value("true"))?;
        }
        let mut clip = Node::new_table().with("source", source);
        self.between.iter().for_each(|between| clip.set("between", &**between));
        Ok(clip)
    }

    /// The project with the canvas that `--canvas` asks for, or that `--size` scales its frames to.
    fn at_its_size(&self, mut document: Document, film: &Film) -> Result<Document> {
        let timeline = &film.0.timeline;
        if document.canvas.take().is_some() {
            document.set(&["output", "size"], Node::new_point(timeline.canvas.extent()))?;
            for (index, clip) in timeline.clips.iter().enumerate().filter(|(_, clip)| clip.framing.fit == Fit::Cover) {
                document.set(&["clips", &index.to_string(), "fit"], "cover")?;
                if clip.framing.anchor == Anchor::Subject {
                    document.set(&["clips", &index.to_string(), "anchor"], "subject")?;
                }
            }
        }
        let scaled = timeline.canvas.extent().component_div(&Point::new(timeline.view.m11, timeline.view.m22));
        let size = Size::new(scaled.x.round().max(1.0) as usize, scaled.y.round().max(1.0) as usize);
        if size == timeline.canvas {
            return Ok(document);
        }
        document.set(&["output", "size"], Node::new_point(size.extent()))?;
        let mut differs =
            timeline.effects.len() + timeline.clips.iter().map(|clip| clip.effects.len()).sum::<usize>() > 0;
        for (index, clip) in timeline.clips.iter().enumerate() {
            let source = timeline.sources[clip.source].size;
            let is_shaped_like = |canvas: Size| Fit::Contain.fills(source, canvas);
            if is_shaped_like(timeline.canvas) && !is_shaped_like(size) {
                document.set(&["clips", &index.to_string(), "fit"], "stretch")?;
            }
            differs |= !is_shaped_like(timeline.canvas) && !is_nearly_shaped_like(timeline.canvas, size);
        }
        if differs {
            let message = format!("the saved project has a canvas of {size}, on which it may look different");
            warn(&[Error::new(message).help("lengths in pixels are not scaled, and pictures are fitted anew")]);
        }
        Ok(document)
    }

    /// The film of a project, which is saved if that is asked for.
    pub fn saved_film(&self, mut document: Document) -> Result<Film> {
        let film = self.writing.film(&mut document)?;
        if self.output.is_none() {
            // No frame will be drawn, which would bring out the warnings about its morphs.
            let known = film.warnings();
            let prepared = prepare_if_short(document.check()?, self.writing.quiet)?;
            warn(&prepared.warnings().iter().filter(|warning| !known.contains(warning)).cloned().collect::<Vec<_>>());
        }
        if let Some(project) = &self.save {
            film.refuse_overwriting(project)?;
            if self.output.as_ref() == Some(project) {
                return Err(Error::new("--save and -o name the same file").help("give each its own").wrong_call());
            }
            super::saving::save_project(&self.at_its_size(document, &film)?, project)?;
        }
        Ok(film)
    }

    /// Saves and renders. A still shows the frame that `still` picks, unless a flag picks one.
    pub fn finish(
        &self,
        document: Document,
        results: &Results,
        still: impl FnOnce(&Film) -> Option<u64>,
    ) -> Result<()> {
        let film = self.saved_film(document)?;
        let Some(output) = &self.output else {
            let frames = self.writing.frames(&film)?.unwrap_or(0..film.frame_count());
            return results.write(&film, frames, |_| None, self.writing.quiet);
        };
        let frames = match self.makes_default_still()? {
            true => still(&film).map(|frame| frame..frame + 1),
            false => self.writing.frames(&film)?,
        };
        self.writing.write_with_results(film, output, frames, results)
    }
}
