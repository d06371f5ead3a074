//! `warpline morph`.

use super::building::{Building, choices, named, parse_duration, parse_effect};
use super::results::Results;
use super::warn;
use crate::compose::folders::with_folders_listed;
use crate::compose::morphing::Morphs;
use crate::compose::photos::{Order, Selection, Wanted, usual_clip};
use crate::compose::stimuli::Stimuli;
use crate::media::{Media, Period};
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
    faces: Vec<usize>,
    /// Mirror these inputs, counted from 1, so that their subjects face the other way
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    mirror: Vec<u32>,
    /// Frames in each morph, counting both ends
    #[arg(long, value_name = "N", conflicts_with = "duration", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Seconds that each morph lasts [default: 2]
    #[arg(long, value_name = "S", value_parser = parse_duration)]
    duration: Option<String>,
    /// Seconds that the whole film lasts
    #[arg(long, value_name = "S", conflicts_with_all = ["frames", "duration"], value_parser = parse_duration)]
    length: Option<String>,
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
    /// How each input is laid on the canvas; subject or face gives them all one place and size [default: cover]
    #[arg(long, value_parser = choices(CLIP, "fit"))]
    fit: Option<String>,
    /// blur fills what a picture leaves bare with its blurred self [default: blur with --fit subject or face]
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
    #[command(flatten)]
    time_lapse: TimeLapse,
    /// Give every frame the mean luminance and contrast of the inputs, within the mask
    #[arg(long, alias = "equalise", help_heading = "Stimuli")]
    equalize: bool,
    #[command(flatten)]
    stimuli: super::stimuli::Flags,
    #[command(flatten)]
    results: Results,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Time-lapse")]
struct TimeLapse {
    /// Hold one person's eyes still, even out the colours, and leave out photos that do not show the person
    #[arg(long, value_parser = ["face"], conflicts_with = "fit")]
    align: Option<String>,
    /// A photo of that person [default: whoever is in most of the photos]
    #[arg(long, value_name = "PHOTO", conflicts_with = "fit")]
    person: Option<PathBuf>,
    /// Keep the photos that may show somebody else
    #[arg(long)]
    keep_doubtful: bool,
    /// date goes by EXIF, then by a date in the name, then by the file's time [default: name, or as given]
    #[arg(long, value_parser = named(Order::NAMES))]
    order: Option<Order>,
    /// Keep the best photo of each, in order of date
    #[arg(long, value_parser = named(Period::NAMES))]
    every: Option<Period>,
}

impl TimeLapse {
    fn selection(&self) -> Result<Selection> {
        let person = self.person.as_deref().map(Media::probe_picture).transpose()?.map(Box::new);
        let wanted = if self.align.is_some() || person.is_some() { Wanted::OnePerson(person) } else { Wanted::Nothing };
        Ok(Selection {
            wanted,
            keeps_doubtful: self.keep_doubtful,
            order: self.order.unwrap_or_default(),
            every: self.every,
        })
    }
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let inputs = with_folders_listed(&self.inputs, self.building.output.as_deref())?;
        if inputs.len() < 2 {
            let help = "name another, as in `warpline morph a.jpg b.jpg`";
            return Err(Error::new("a morph needs two or more pictures or videos").help(help).wrong_call());
        }
        if let Some(number) = self.mirror.iter().find(|number| **number as usize > inputs.len()) {
            let error = Error::new(format!("--mirror {number} names no input"));
            return Err(error.help(format!("there are {}", inputs.len())).wrong_call());
        }
        let selection = self.time_lapse.selection()?;
        let mut photos = selection.probe(&inputs, |path| Media::probe_picture(path), &warn)?;
        for photo in &mut photos {
            photo.face = self.faces.get(photo.index).copied();
            photo.media.is_mirrored = self.mirror.contains(&(photo.index as u32 + 1));
        }
        let (mut document, clips, media) = self.building.with_photos(photos, (&selection, 2), &self.points)?;
        let clips: Vec<Node> = clips.into_iter().map(|clip| self.clip(clip, &selection)).collect();
        self.add_clips(&mut document, &clips, &media)?;
        let usual = Stimuli { equalizes: self.equalize, ..Stimuli::default() };
        self.stimuli.apply(&mut document, usual, &self.building.writing)?;
        self.building.finish(document, &self.results, |film| Some(film.frame_count() / 2))
    }

    fn add_clips(&self, document: &mut Document, clips: &[Node], media: &[Media]) -> Result<()> {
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
        let (table, music) = (self.morph_table()?, self.music.as_deref().map(Media::probe).transpose()?);
        let whole = self.length.as_deref().map(|length| ("--length", length));
        let morphs = Morphs { length: &length, whole, hold: ("--hold", &self.hold), looped: self.looped, table, music };
        morphs.add_to(document, clips, media, self.building.writing.fps)
    }

    fn clip(&self, clip: Node, selection: &Selection) -> Node {
        let mut clip = usual_clip(clip, selection, self.stimuli.mask.unwrap_or_default());
        for (key, text) in [("fit", &self.fit), ("fill", &self.fill), ("caption", &self.caption)] {
            text.iter().for_each(|text| clip.set(key, &**text));
        }
        if self.match_color { clip.with("match_color", Value::Bool(true)) } else { clip }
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
