//! The calls that build a project.

use super::inputs::{Points, absolute};
use super::keywords::{self, with_picked};
use super::{Call, Format, Project, Reel};
use crate::compose::matching::{for_points_alone, matching_clips, pairs};
use crate::compose::morphing::Morphs;
use crate::compose::sources::{add_source, document_for};
use crate::media::{Media, change_among};
use crate::project::node::Node;
use crate::project::settings::{CLIP, OUTPUT, PROJECT, SOURCE};
use crate::project::{Document, Output, Plan, effects};
use crate::raster::PixelFormat;
use crate::timeline::Landmark;
use crate::{Error, Film, Result};
use std::path::{Path, PathBuf};

impl Call {
    pub fn film(&self, project: Project) -> Result<Reel> {
        self.reel(project.document()?)
    }

    /// A film that morphs each input into the next.
    pub fn morph(&self, inputs: &[PathBuf], keywords: &Node) -> Result<Reel> {
        keywords::check_for_morph(keywords)?;
        let media = self.pictures(inputs)?;
        if media.len() < 2 {
            return Err(Error::new("a morph needs two or more pictures or videos").help("give another"));
        }
        let mut document = document_for(&media);
        let points = Points::read(keywords.get("points"), media.len())?;
        let sources = self.add_sources(&mut document, &media, Some(points), keywords.get("face"))?;
        for node in keywords::of(SOURCE).iter().filter_map(|key| keywords.get(key)) {
            sources.iter().try_for_each(|source| document.set(&["sources", source, &node.key], node.clone()))?;
        }
        for node in ["mirror", "strokes"].iter().filter_map(|key| keywords.get(key)) {
            let wanted = format!("a list with an entry for each of the {} pictures", sources.len());
            let each = node.items(&*wanted, usize::MAX).ok().filter(|each| each.len() == sources.len());
            for (source, own) in sources.iter().zip(each.ok_or_else(|| node.mismatch(&*wanted))?) {
                document.set(&["sources", source, &node.key], own.clone())?;
            }
        }

        let is_cut_out = keywords.get("cutout").map_or(Ok(false), Node::boolean)? || keywords.get("key").is_some();
        let mut output = with_picked(Node::new_table(), keywords, &keywords::of(OUTPUT));
        if output.get("background").is_none() && (is_cut_out || media.iter().any(Media::has_transparency)) {
            output.set("background", "transparent");
        }
        let clip =
            |source: &String| with_picked(Node::new_table().with("source", &**source), keywords, &keywords::of(CLIP));
        let clips: Vec<Node> = sources.iter().map(clip).collect();
        let hold = keywords.get("hold").map_or(Ok("0".to_owned()), |hold| hold.as_written("a time, such as 0.5"))?;
        let morphs = Morphs {
            length: &keywords::length(keywords)?,
            whole: None,
            hold: ("`hold`", &hold),
            looped: keywords.get("loop").map_or(Ok(false), Node::boolean)?,
            table: keywords::morph_table(keywords),
            music: keywords.get("music").map(|node| Media::probe(&absolute(node.path()?)?)).transpose()?,
        };
        let rate = Output::read(Some(&output))?.rate;
        document.set(&["output"], output)?;
        morphs.add_to(&mut document, &clips, &media, rate)?;
        document.canvas = keywords.get("canvas").map(keywords::canvas).transpose()?;
        document.root = with_picked(document.root, keywords, &keywords::of(PROJECT));
        self.reel(document)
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
        let film = self.prepare_plan(for_points_alone(self.check(&document)?))?;
        self.warn(change_among(&media, "matching").as_slice());
        let at = |point: &Landmark| <[f64; 2]>::from(point.at(0.0));
        let sides: (Vec<_>, Vec<_>) = pairs(&film.0.timeline).into_iter().map(|(a, b)| (at(a), at(b))).unzip();
        Ok(sides.into())
    }

    fn reel(&self, document: Document) -> Result<Reel> {
        Ok(Reel::new(self.prepare(&document)?, &document))
    }

    /// Its paths may then be the names of the call's arrays.
    pub(super) fn lend_arrays(&self, document: &Document) -> Result<()> {
        for (name, _) in &self.arrays {
            document.keep(name, &self.picture(name)?);
        }
        Ok(())
    }

    fn check(&self, document: &Document) -> Result<Plan> {
        self.lend_arrays(document)?;
        document.check()
    }

    fn prepare(&self, document: &Document) -> Result<Film> {
        self.prepare_plan(self.check(document)?)
    }

    fn prepare_plan(&self, plan: Plan) -> Result<Film> {
        let film = Film(plan.prepare_if_short(&mut |done, total| self.report(done, total))?);
        self.warn(film.warnings());
        Ok(film)
    }
}
