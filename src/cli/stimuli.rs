//! `warpline stimuli`, and the flags that it shares with `morph`.

use super::building::{Building, named};
use super::faces::FaceChoice;
use super::named_outputs::{files_for, has_name, is_a_folder, make_folder_for};
use super::progress::Meter;
use super::results::Results;
use super::warn;
use super::writing::Writing;
use crate::compose::folders::with_folders_listed;
use crate::compose::morphing::Morphs;
use crate::compose::photos::{Photo, Selection, Wanted, usual_clip};
use crate::compose::stimuli::{FaceMask, Stimuli};
use crate::media::Media;
use crate::project::edit::path;
use crate::project::node::Node;
use crate::project::{Document, shorthand};
use crate::{Error, Film, Result};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Stimuli")]
pub struct Flags {
    /// Show only an oval, or the face's own shape, on mid grey or the --background [default: oval for `stimuli`]
    #[arg(long, value_parser = named(FaceMask::NAMES))]
    pub mask: Option<FaceMask>,
    /// Take out all colour
    #[arg(long, alias = "gray")]
    grey: bool,
    /// Make each face alike on both sides
    #[arg(long)]
    symmetric: bool,
    /// Give every frame this mean level within the mask, from 0 to 255 [default when equalizing: the pictures' mean]
    #[arg(long, value_name = "LEVEL")]
    luminance: Option<f64>,
    /// And this standard deviation
    #[arg(long, value_name = "LEVELS")]
    contrast: Option<f64>,
}

impl Flags {
    /// For a project that has its clips. `usual` says what is done without flags.
    pub fn apply(&self, document: &mut Document, usual: Stimuli, writing: &Writing) -> Result<()> {
        for (key, level) in [("luminance", self.luminance), ("contrast", self.contrast)] {
            level.iter().try_for_each(|level| document.set(&["output", key], *level))?;
        }
        let mask = self.mask.unwrap_or(usual.mask);
        let stimuli = Stimuli { mask, is_grey: self.grey, is_symmetric: self.symmetric, ..usual };
        if stimuli == Stimuli::default() {
            return Ok(());
        }
        if mask != FaceMask::None {
            // Pictures with alpha have made it transparent, and a mask is wanted on grey.
            document.apply(&[(path(&["output", "background"]), None)])?;
        }
        let as_flagged = |document: &Document| {
            let mut copy = document.clone();
            writing.change(&mut copy).and_then(|()| copy.check()).map(|plan| (copy, plan))
        };
        let (copy, plan) = as_flagged(document)?;
        document.apply(&stimuli.changes(&copy, &plan.timeline))?;
        let mut meter = Meter::new(writing.quiet);
        let levels =
            stimuli.level_changes(as_flagged(document)?.1, writing.cache(), &mut |event| meter.watch(event))?;
        document.apply(&levels)
    }
}

#[derive(clap::Args)]
#[command(mut_arg("output", |output| output.help("A folder, or files as in 'out/{name}.png' or step_%02d.png")))]
pub struct Arguments {
    /// Photos of faces, or a folder of them
    #[arg(required = true, value_name = "PHOTO")]
    photos: Vec<PathBuf>,
    /// Make a continuum of this many steps from each photo to the next, counting both ends
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    frames: Option<u32>,
    /// How far its points move: 0..1 by default, 0 for colour alone
    #[arg(long, value_name = "FROM..TO", allow_hyphen_values = true, requires = "frames")]
    shape: Option<String>,
    /// How far its colours dissolve: 0..1 by default, 0 for shape alone
    #[arg(long, value_name = "FROM..TO", requires = "frames")]
    blend: Option<String>,
    /// A landmark file for each photo, or one for all [default: those beside them, or the faces that are found]
    #[arg(long, num_args = 1.., value_name = "FILE")]
    points: Vec<PathBuf>,
    #[command(flatten)]
    faces: FaceChoice,
    /// Leave each picture its own luminance and contrast
    #[arg(long, alias = "no-equalise")]
    no_equalize: bool,
    #[command(flatten)]
    building: Building,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    results: Results,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        if let Some(output) = self.building.output.as_mut().filter(|output| is_a_folder(output)) {
            let stem = match self.frames {
                _ if self.building.writing.makes_a_sheet() => "sheet",
                Some(_) => "step_%02d",
                None => "{name}",
            };
            output.push(format!("{stem}.{}", self.building.writing.still_ending()));
        }
        let output = self.building.output.clone();
        if self.frames.is_some() && output.as_deref().is_some_and(has_name) {
            let message = "the steps of a continuum have no names for `{name}` to stand for";
            return Err(Error::new(message).help("number them, as in step_%02d.png").wrong_call());
        }
        if output.as_deref() != Some(Path::new("-")) {
            self.results.table.get_or_insert("-".into());
        }
        let (document, pictures) = self.document()?;
        if self.frames.is_none()
            && pictures.len() > 1
            && output.as_deref().is_some_and(|output| !has_name(output))
            && self.building.makes_default_still()?
        {
            let error = Error::new(format!("one still cannot hold {} stimuli", pictures.len()));
            return Err(error.help("name a folder, or files as in 'out/{name}.png', or add --sheet").wrong_call());
        }
        let Some(output) = output.filter(|output| has_name(output)) else {
            return self.building.finish(document, &self.results, |film| Some(film.frame_count() / 2));
        };
        let film = self.building.saved_film(document)?;
        let frames = self.building.writing.frames(&film)?.unwrap_or(0..film.frame_count());
        let files = files_for(&output, pictures.iter().map(|media| &*media.path), &film.0.inputs)?;
        film.check_range(&frames)?;
        self.results.check(&film, &frames, &output)?;
        // `--set` may have made a clip last longer.
        let file_of = |frame: u64| files.get(film.0.timeline.main_clip_at(frame)?).cloned();
        for (frame, file) in frames.clone().filter_map(|frame| Some((frame, file_of(frame)?))) {
            make_folder_for(&file)?;
            self.building.writing.write(Film(film.0.clone()), &file, Some(frame..frame + 1))?;
        }
        self.results.write(&film, frames, file_of, self.building.writing.quiet)
    }

    fn document(&self) -> Result<(Document, Vec<Media>)> {
        let inputs = with_folders_listed(&self.photos, self.building.output.as_deref())?;
        let selection = Selection { wanted: Wanted::Anybody, ..Selection::default() };
        let mut photos = selection.probe(&inputs, |path| Media::probe_picture(path), &warn)?;
        if let Some(Photo { media, .. }) = photos.iter().find(|photo| photo.media.timing.is_some()) {
            let error = Error::new(format!("{} is a video, and stimuli are made of photos", media.path.display()));
            return Err(error.help("leave it out, or use `warpline morph` with --mask and --equalize").wrong_call());
        }
        let choices = self.faces.for_each(inputs.len())?;
        photos.iter_mut().for_each(|photo| photo.face = choices[photo.index]);
        let fewest = if self.frames.is_some() { 2 } else { 1 };
        let (mut document, clips, media) = self.building.with_photos(photos, (&selection, fewest), &self.points)?;
        let clips: Vec<Node> = clips.into_iter().map(|clip| usual_clip(clip, &selection, FaceMask::Oval)).collect();
        match self.frames {
            None => document.set(&["clips"], Node::new_list(clips))?,
            Some(frames) => {
                let mut table = Node::new_table().with("dissolve", "plain");
                for (key, text) in [("shape", &self.shape), ("blend", &self.blend)] {
                    text.iter().for_each(|text| table.set(key, shorthand::animated(text, None)));
                }
                let length = &format!("{frames}f");
                let morphs = Morphs { length, whole: None, hold: ("", "0"), looped: false, table, music: None };
                morphs.add_to(&mut document, &clips, &media, self.building.writing.fps)?;
            }
        }
        let usual = Stimuli { mask: FaceMask::Oval, equalizes: !self.no_equalize, ..Stimuli::default() };
        self.flags.apply(&mut document, usual, &self.building.writing)?;
        Ok((document, media))
    }
}
