//! `warpline apply`.

use super::building::{Building, parse_duration, parse_effect};
use crate::compose::sources::add_source;
use crate::media::Media;
use crate::project::node::Node;
use crate::project::{Document, REST, shorthand};
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A picture or video
    input: PathBuf,
    /// An effect and its values, as in 'twirl angle=0..270 radius=40% ease=in-out'; repeat it for several
    #[arg(short, long = "effect", value_name = "EFFECT")]
    effects: Vec<String>,
    /// Which face the effects follow, counted from the left [default: the largest]
    #[arg(long, visible_alias = "faces", value_name = "N", value_parser = super::faces::face_number)]
    face: Option<usize>,
    /// A picture or video to pin to a flat surface of the input, which is tracked
    #[arg(long, value_name = "FILE", requires = "corners")]
    pin: Option<PathBuf>,
    /// That surface's top left, top right, bottom right and bottom left, as in '10,20;90,25;85,70;12,80'. Effects call it surface
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    corners: Option<String>,
    /// The time in the input of the frame that they are marked on [default: 0]
    #[arg(long, value_name = "S", requires = "corners")]
    corners_at: Option<String>,
    /// A line over a part that the cut-out must keep, as in '120,300;180,310', on the first frame that is used; repeat it for several
    #[arg(long, value_name = "LIST", requires = "cutout", allow_hyphen_values = true)]
    keep: Vec<String>,
    /// The same for a part that it must remove
    #[arg(long, value_name = "LIST", requires = "cutout", allow_hyphen_values = true)]
    remove: Vec<String>,
    /// Seconds of a video to skip at its start
    #[arg(long, value_name = "S")]
    trim: Option<String>,
    /// Seconds that the film lasts [default: all of a video, 2 for a picture]
    #[arg(long, value_name = "S", value_parser = parse_duration)]
    duration: Option<String>,
    /// How fast a video plays: 0.25, or with --duration a ramp such as 1..0.1
    #[arg(long, allow_hyphen_values = true)]
    speed: Option<String>,
    /// Keep the sound's pitch at any speed
    #[arg(long)]
    keep_pitch: bool,
    /// Go on from a video's last frame into its first [default: for a GIF or APNG that loops]
    #[arg(long = "loop")]
    looped: bool,
    /// Size the result to hold all of the warped picture
    #[arg(long)]
    expand: bool,
    #[command(flatten)]
    building: Building,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let is_still = self.building.makes_default_still()?;
        if self.duration.is_none() && self.speed.as_ref().is_some_and(|speed| speed.contains("..")) {
            return Err(Error::new("a ramp of --speed needs a length to run over").help("add --duration").wrong_call());
        }
        let effects = self.effects.iter().map(|text| parse_effect(text)).collect::<Result<Vec<_>>>()?;

        let media = Media::probe_picture(&self.input)?;
        let mut document = self.building.document(std::slice::from_ref(&media))?;
        let source = add_source(&mut document, &self.input, None, self.face)?;
        if let strokes @ [_, ..] = &self.strokes()[..] {
            document.set(&["sources", &source, "strokes"], Node::new_list(strokes.to_vec()))?;
        }
        let mut clip = self.building.clip(&mut document, &source)?;
        self.speed.iter().for_each(|speed| clip.set("speed", shorthand::animated(speed, None)));
        self.trim.iter().for_each(|trim| clip.set("trim", shorthand::value(trim)));
        let settings = [
            ("pitch", "keep", self.keep_pitch),
            ("loop", "true", self.looped),
            ("tracks", "all", !media.extras().is_empty()),
        ];
        for (key, value, _) in settings.into_iter().filter(|(.., is_wanted)| *is_wanted) {
            clip.set(key, shorthand::value(value));
        }
        if let Some(duration) = self.duration.as_deref().or((media.timing.is_none() && !is_still).then_some("2")) {
            clip.set("duration", shorthand::value(duration));
        }
        let pinned = self.pinned_clip(&mut document, &source)?;
        document.set(
            &["clips"],
            Node::new_list([clip.with("effects", Node::new_list(effects))].into_iter().chain(pinned)),
        )?;
        if self.expand {
            document.set(&["output", "expand"], shorthand::value("true"))?;
        }
        self.building.finish(document, &Default::default(), |_| None)
    }

    fn strokes(&self) -> Vec<Node> {
        let stroke = |key: &str, text: &str| {
            let line = shorthand::value(text);
            // A single point is no list of points.
            let line = if text.contains([';', '[']) { line } else { Node::new_list([line]) };
            self.trim.iter().fold(Node::new_table().with(key, line), |own, trim| own.with("at", shorthand::value(trim)))
        };
        let [kept, removed] = [("keep", &self.keep), ("remove", &self.remove)]
            .map(|(key, lines)| lines.iter().map(move |line| stroke(key, line)));
        kept.chain(removed).collect()
    }

    /// Gives `source` its surface too.
    fn pinned_clip(&self, document: &mut Document, source: &str) -> Result<Option<Node>> {
        const SURFACE: &str = "surface";
        for (key, text) in [("corners", &self.corners), ("at", &self.corners_at)] {
            text.iter().try_for_each(|text| {
                document.set(&["sources", source, "surfaces", SURFACE, key], shorthand::value(text))
            })?;
        }
        let Some(file) = &self.pin else { return Ok(None) };
        let (moves, pinned) = (Media::probe_picture(file)?.timing.is_some(), add_source(document, file, None, None)?);
        let effect = Node::new_table().with("type", "corner_pin").with("corners", &*format!("{source}.{SURFACE}"));
        let clip = Node::new_table().with("source", &*pinned).with("layer", 1.0).with("duration", REST);
        let clip = if moves { clip.with("loop", shorthand::value("true")) } else { clip };
        Ok(Some(clip.with("effects", Node::new_list([effect]))))
    }
}
