//! The calls that build a project.

use super::inputs::{Points, absolute, face_choices};
use super::keywords::{self, with_picked};
use super::{Call, Format, Project, Reel, photos};
use crate::compose::folders::with_folders_listed;
use crate::compose::matching::{for_points_alone, matching_clips, pairs};
use crate::compose::morphing::Morphs;
use crate::compose::photos::{Wanted, canvas_for, point_files_of, usual_clip};
use crate::compose::sources::{add_source, document_for};
use crate::compose::stimuli::FaceMask;
use crate::media::{Media, change_among};
use crate::prepare::Cache;
use crate::project::node::Node;
use crate::project::settings::{CLIP, OUTPUT, PROJECT, SOURCE};
use crate::project::{Document, Output, Plan, effects};
use crate::raster::PixelFormat;
use crate::timeline::Landmark;
use crate::{Error, Film, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl Call {
    pub fn film(&self, project: Project) -> Result<Reel> {
        let document = project.document()?;
        Ok(Reel::new(self.prepare(&document)?, &document))
    }

    /// A film that morphs each input into the next.
    pub fn morph(&self, inputs: &[PathBuf], keywords: &Node) -> Result<Reel> {
        keywords::check_for_morph(keywords, "morph()")?;
        self.film_of_photos(inputs, keywords, Wanted::Nothing, true)
    }

    /// The same for faces that are aligned. Without `frames` there are no morphs, and each has one frame.
    pub fn stimuli(&self, inputs: &[PathBuf], keywords: &Node) -> Result<Reel> {
        keywords::check_for_morph(keywords, "stimuli()")?;
        let usual = Node::new_table().with("dissolve", "plain");
        let keywords = keywords.entries()?.iter().fold(usual, |all, node| all.with(&node.key, node.clone()));
        self.film_of_photos(inputs, &keywords, Wanted::Anybody, keywords.get("frames").is_some())
    }

    fn film_of_photos(&self, inputs: &[PathBuf], keywords: &Node, wanted: Wanted, has_morphs: bool) -> Result<Reel> {
        let (inputs, selection) = (with_folders_listed(inputs, None)?, self.selection(keywords, wanted)?);
        if inputs.len() < 2 && has_morphs {
            return Err(Error::new("a morph needs two or more pictures or videos").help("give another"));
        }
        let (cache, warn) = (Arc::new(Cache::for_one_film()), |warnings: &[Error]| self.warn(warnings));
        let each = |node: &'_ Node| {
            let wanted = format!("a list with an entry for each of the {} pictures", inputs.len());
            let each = node.items(&*wanted, usize::MAX).ok().filter(|each| each.len() == inputs.len());
            each.map(<[Node]>::to_vec).ok_or_else(|| node.mismatch(&*wanted))
        };
        let [mirrors, strokes] = ["mirror", "strokes"].map(|key| keywords.get(key).map(each).transpose());
        let (mirrors, strokes, faces) = (mirrors?, strokes?, face_choices(keywords, inputs.len())?);
        let mut photos = selection.probe(&inputs, |input| self.picture(input), &warn)?;
        for photo in &mut photos {
            photo.face = faces[photo.index];
            photo.media.is_mirrored = mirrors.as_ref().map_or(Ok(false), |mirrors| mirrors[photo.index].boolean())?;
        }
        let given: Vec<(usize, Media)> = photos.iter().map(|photo| (photo.index, photo.media.clone())).collect();
        let progress = &mut |done, total| self.report(done, total);
        let photos = selection.of(photos, 1 + usize::from(has_morphs), &cache, &warn, progress)?;
        let media: Vec<Media> = photos.iter().map(|photo| photo.media.clone()).collect();
        let mut document = document_for(&media);
        let (files, points) = match Points::read(keywords.get("points"), inputs.len())? {
            Points::Files(named) => (point_files_of(&photos, &given, &named, &selection, &warn)?, None),
            Points::Given(points) => (vec![None; photos.len()], Some(points)),
        };
        let mut sources = Vec::new();
        for (photo, file) in photos.iter().zip(&files) {
            let source = add_source(&mut document, &photo.media.path, file.as_ref(), photo.face)?;
            for own in [points, mirrors.as_deref(), strokes.as_deref()].into_iter().flatten() {
                document.set(&["sources", &source, &own[photo.index].key], own[photo.index].clone())?;
            }
            sources.push(source);
        }
        for node in keywords::of(SOURCE).iter().filter_map(|key| keywords.get(key)) {
            sources.iter().try_for_each(|source| document.set(&["sources", source, &node.key], node.clone()))?;
        }

        let is_cut_out = keywords.get("cutout").map_or(Ok(false), Node::boolean)? || keywords.get("key").is_some();
        let mut output = with_picked(Node::new_table(), keywords, &keywords::of(OUTPUT));
        let stimuli = photos::stimuli(keywords)?;
        let has_background = output.get("background").is_some() || stimuli.mask != FaceMask::None;
        if !has_background && (is_cut_out || media.iter().any(Media::has_transparency)) {
            output.set("background", "transparent");
        }
        if selection.looks_at_faces() && output.get("size").is_none() {
            output.set("size", Node::new_point(canvas_for(&photos).extent()));
        }
        let clip = |source: &String| {
            with_picked(
                usual_clip(Node::new_table().with("source", &**source), &selection, stimuli.mask),
                keywords,
                &keywords::of(CLIP),
            )
        };
        let whole = keywords.get("length").map(|length| length.as_written("a time, such as 60")).transpose()?;
        let clips: Vec<Node> = sources.iter().map(clip).collect();
        let hold = keywords.get("hold").map_or(Ok("0".to_owned()), |hold| hold.as_written("a time, such as 0.5"))?;
        let morphs = Morphs {
            length: &keywords::length(keywords)?,
            whole: whole.as_deref().map(|length| ("`length`", length)),
            hold: ("`hold`", &hold),
            looped: keywords.get("loop").map_or(Ok(false), Node::boolean)?,
            table: keywords::morph_table(keywords),
            music: keywords.get("music").map(|node| Media::probe(&absolute(node.path()?)?)).transpose()?,
        };
        let rate = Output::read(Some(&output))?.rate;
        document.set(&["output"], output)?;
        match has_morphs {
            true => morphs.add_to(&mut document, &clips, &media, rate)?,
            false => document.set(&["clips"], Node::new_list(clips))?,
        }
        document.canvas = keywords.get("canvas").map(keywords::canvas).transpose()?;
        document.root = with_picked(document.root, keywords, &keywords::of(PROJECT));
        self.make_stimuli(&mut document, stimuli, &cache)?;
        Ok(Reel::new(self.prepare_plan(self.check(&document)?, cache)?, &document))
    }

    /// One frame: a still under an effect. `keywords` are its parameters, and keys of `[output]`.
    pub fn apply(&self, input: &Path, effect: &str, keywords: &Node) -> Result<Reel> {
        let mut effect = Node::new_table().with("type", &*effect.replace('-', "_"));
        // Over nothing, whatever the effect leaves alone is copied exactly.
        let mut output = Node::new_table().with("background", "transparent");
        if let Some(node) = keywords.get("type") {
            return Err(node.error("`type` names the effect a second time").help("leave it out"));
        }
        for node in keywords.entries()? {
            let is_parameter = || effects::check_names(&effect.clone().with(&node.key, node.clone())).is_ok();
            let owner = if OUTPUT.keys().contains(&&*node.key) && !is_parameter() { &mut output } else { &mut effect };
            owner.set(&node.key, node.clone());
        }
        effects::check_names(&effect)?;
        let media = self.picture(input)?;
        if media.timing.is_some() {
            return Err(Error::file("apply an effect to", &media.path, "it moves, and apply() gives one picture")
                .help("make a Film of a project that has this clip and the effect"));
        }
        let [.., alpha] = Output::read(Some(&output))?.settings.background;
        let asks_for_alpha = keywords.get("background").is_some() && alpha < 1.0;
        let pixel_format = Format::pixels_like([&media], || asks_for_alpha || media.has_transparency());
        self.still(&media, pixel_format, vec![effect], output)
    }

    pub(super) fn still(&self, media: &Media, format: PixelFormat, effects: Vec<Node>, output: Node) -> Result<Reel> {
        let mut document = document_for(std::slice::from_ref(media));
        let source = add_source(&mut document, &media.path, None, None)?;
        let clip = Node::new_table().with("source", &*source).with("effects", Node::new_list(effects));
        document.set(&["clips"], Node::new_list([clip]))?;
        document.set(&["output"], output)?;
        Ok(Reel::in_format(self.prepare(&document)?, format, &document))
    }

    /// The points that two pictures have in common, each in its own picture's pixels.
    pub fn matches(&self, inputs: &[PathBuf; 2], keywords: &Node) -> Result<[Vec<[f64; 2]>; 2]> {
        let media = [self.picture(&inputs[0])?, self.picture(&inputs[1])?];
        let mut document = document_for(&media);
        let points = keywords.get("points").map(|node| Points::read(Some(node), media.len())).transpose()?;
        let sources = self.add_sources(&mut document, &media, points, keywords.get("face"))?;
        document.set(&["clips"], matching_clips([&sources[0], &sources[1]], "1f".into()))?;
        let film = self.prepare_plan(for_points_alone(self.check(&document)?), Cache::for_one_film().into())?;
        self.warn(change_among(&media, "matching").as_slice());
        let at = |point: &Landmark| <[f64; 2]>::from(point.at(0.0));
        let sides: (Vec<_>, Vec<_>) = pairs(&film.0.timeline).into_iter().map(|(a, b)| (at(a), at(b))).unzip();
        Ok(sides.into())
    }

    /// Its paths may then be the names of the call's arrays.
    pub(super) fn lend_arrays(&self, document: &Document) -> Result<()> {
        for (name, _) in &self.arrays {
            document.keep(name, &self.picture(name)?);
        }
        Ok(())
    }

    pub(super) fn check(&self, document: &Document) -> Result<Plan> {
        self.lend_arrays(document)?;
        document.check()
    }

    fn prepare(&self, document: &Document) -> Result<Film> {
        self.prepare_plan(self.check(document)?, Cache::for_one_film().into())
    }

    fn prepare_plan(&self, plan: Plan, cache: Arc<Cache>) -> Result<Film> {
        let film = Film(plan.prepare_with_if_short(cache, &mut |done, total| self.report(done, total))?);
        self.warn(film.warnings());
        Ok(film)
    }
}
