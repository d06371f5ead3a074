//! `warpline morph`.

use super::building::{Building, choices, parse_duration, parse_effect};
use super::warn;
use crate::compose::folders::with_folders_listed;
use crate::compose::morphing::Morphs;
use crate::compose::points::point_files;
use crate::compose::sources::add_source;
use crate::media::Media;
use crate::project::node::{Node, Value};
use crate::project::settings::{CLIP, MORPH};
use crate::project::{Document, shorthand};
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Two or more pictures or videos, or a folder of pictures
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A landmark file for each input, or one for all [default: those beside them, such as a.tem or a.jpg.txt]
    #[arg(long, num_args = 1.., value_name = "FILE")]
    points: Vec<PathBuf>,
    /// Which face to match in each input, counted from the left [default: the largest]
    #[arg(long, num_args = 1.., value_name = "N")]
    faces: Vec<u32>,
    /// Mirror these inputs, counted from 1, so that their subjects face the other way
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    mirror: Vec<u32>,
    /// Frames in each morph, counting both ends
    #[arg(long, value_name = "N", conflicts_with = "duration", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Seconds that each morph lasts [default: 2]
    #[arg(long, value_name = "S", value_parser = parse_duration)]
    duration: Option<String>,
    /// How far the points move: 0..1 by default, -0.5..0 for a caricature, 0 for colour alone
    #[arg(long, value_name = "FROM..TO", allow_hyphen_values = true)]
    shape: Option<String>,
    /// How far the colours dissolve: 0..1 by default, 0 for shape alone
    #[arg(long, value_name = "FROM..TO")]
    blend: Option<String>,
    /// linear, in, out, in-out, or x1,y1,x2,y2
    #[arg(long)]
    ease: Option<String>,
    /// Morph the subjects alone, over backgrounds that rest [default: auto where points are found]
    #[arg(long, value_parser = choices(MORPH, "layers"))]
    layers: Option<String>,
    /// solid keeps the subjects one opaque shape [default: solid in layers, and between found points on pictures with alpha]
    #[arg(long, value_parser = choices(MORPH, "outline"))]
    outline: Option<String>,
    /// crisp keeps contrast and detail in the middle [default: crisp where points are found, without --shape or --blend]
    #[arg(long, value_parser = choices(MORPH, "dissolve"))]
    dissolve: Option<String>,
    /// How the picture between the points follows them
    #[arg(long, value_parser = choices(MORPH, "method"))]
    method: Option<String>,
    /// rigid keeps the size of something that turns
    #[arg(long, value_parser = choices(MORPH, "motion"))]
    motion: Option<String>,
    /// An effect that swells and dies away across each morph, as in twirl or 'twirl angle=360'
    #[arg(short, long, value_name = "EFFECT")]
    effect: Option<String>,
    /// Find no points: without landmark files, the inputs only dissolve
    #[arg(long)]
    no_auto: bool,
    /// Seconds to rest on each input
    #[arg(long, value_name = "S", default_value = "0")]
    hold: String,
    /// Morph the last input back into the first
    #[arg(long = "loop")]
    looped: bool,
    /// How each input is laid on the canvas; subject gives them all one place and size [default: cover]
    #[arg(long, value_parser = choices(CLIP, "fit"))]
    fit: Option<String>,
    /// blur fills what a picture leaves bare with its blurred self [default: blur with --fit subject]
    #[arg(long, value_parser = choices(CLIP, "fill"))]
    fill: Option<String>,
    /// Even out the subjects' colour and brightness
    #[arg(long, alias = "match-colour")]
    match_color: bool,
    /// Words under each picture, in which {name} is its file's name and {date} its day
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    caption: Option<String>,
    /// Seconds over which the film fades in, and out
    #[arg(long, value_name = "S", value_parser = parse_duration)]
    fade: Option<String>,
    /// A sound file to play under the film, which fades out at the end
    #[arg(long, value_name = "FILE")]
    music: Option<PathBuf>,
    /// Its beats a minute, so that times can be given as 4b
    #[arg(long, value_name = "N")]
    bpm: Option<f64>,
    /// Seconds until its first beat [default: 0]
    #[arg(long, value_name = "S", requires = "bpm")]
    first_beat: Option<String>,
    #[command(flatten)]
    building: Building,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let inputs = with_folders_listed(&self.inputs, self.building.output.as_deref())?;
        if inputs.len() < 2 {
            let help = "name another, as in `warpline morph a.jpg b.jpg`";
            return Err(Error::new("a morph needs two or more pictures or videos").help(help).wrong_call());
        }
        let media = inputs.iter().map(|path| Media::probe_picture(path)).collect::<Result<Vec<_>>>()?;
        let points = point_files(&self.points, &media, &warn)?;
        let mut document = self.building.document(&media)?;
        let sources = inputs.iter().zip(&points).enumerate().map(|(index, (input, points))| {
            add_source(&mut document, input, points.as_ref(), self.faces.get(index).copied())
        });
        let sources = sources.collect::<Result<Vec<_>>>()?;
        for number in &self.mirror {
            let beyond =
                || Error::new(format!("--mirror {number} names no input")).help(format!("there are {}", sources.len()));
            let source = sources.get(*number as usize - 1).ok_or_else(|| beyond().wrong_call())?;
            document.set(&["sources", source, "mirror"], Value::Bool(true))?;
        }
        self.add_clips(&mut document, &sources, &media)?;
        self.building.finish(document, |film| Some(film.frame_count() / 2))
    }

    fn add_clips(&self, document: &mut Document, sources: &[String], media: &[Media]) -> Result<()> {
        let halfway_only = self.building.makes_default_still()?;
        let length = match (self.frames, &self.duration) {
            (Some(frames), _) => format!("{frames}f"),
            (_, Some(duration)) => duration.clone(),
            _ => if halfway_only { "1f" } else { "2" }.to_owned(),
        };
        let bpm = self.bpm.map(|bpm| bpm.to_string());
        for (key, text) in
            [("bpm", &bpm), ("first_beat", &self.first_beat), ("fade_in", &self.fade), ("fade_out", &self.fade)]
        {
            text.iter().try_for_each(|text| document.set(&["output", key], shorthand::value(text)))?;
        }
        let clips = sources.iter().map(|source| self.clip(document, source)).collect::<Result<Vec<_>>>()?;
        let (table, music) = (self.morph_table()?, self.music.as_deref().map(Media::probe).transpose()?);
        let morphs = Morphs { length: &length, hold: ("--hold", &self.hold), looped: self.looped, table, music };
        morphs.add_to(document, &clips, media, self.building.writing.fps)
    }

    fn clip(&self, document: &mut Document, source: &str) -> Result<Node> {
        let mut clip = self.building.clip(document, source)?;
        for (key, text) in [("fit", &self.fit), ("fill", &self.fill), ("caption", &self.caption)] {
            text.iter().for_each(|text| clip.set(key, &**text));
        }
        Ok(if self.match_color { clip.with("match_color", Value::Bool(true)) } else { clip })
    }

    fn morph_table(&self) -> Result<Node> {
        let mut table = Node::new_table();
        let Self { ease, shape, blend, method, motion, layers, outline, dissolve, .. } = self;
        let settings = [("ease", ease), ("shape", shape), ("blend", blend), ("method", method), ("motion", motion)];
        for (key, text) in
            settings.into_iter().chain([("layers", layers), ("outline", outline), ("dissolve", dissolve)])
        {
            text.iter().for_each(|text| table.set(key, shorthand::animated(text, ease.as_deref())));
        }
        if self.no_auto {
            table.set("auto", Value::Bool(false));
        }
        self.effect
            .as_deref()
            .map(parse_effect)
            .transpose()?
            .into_iter()
            .for_each(|effect| table.set("effect", effect));
        Ok(table)
    }
}
