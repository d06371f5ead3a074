//! `warpline apply`.

use super::building::{Building, parse_duration};
use crate::compose::sources::add_source;
use crate::media::Media;
use crate::project::node::Node;
use crate::project::{self, shorthand};
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A picture or video
    input: PathBuf,
    /// An effect and its values, as in 'twirl angle=0..270 radius=40% ease=in-out'; repeat it for several
    #[arg(short, long = "effect", value_name = "EFFECT")]
    effects: Vec<String>,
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
        let effects = self.effects.iter().map(|text| shorthand::effect(text)).collect::<Result<Vec<_>>>();
        let effects = effects.map_err(Error::wrong_call)?;
        effects.iter().try_for_each(project::effects::check_names).map_err(Error::wrong_call)?;

        let media = Media::probe_picture(&self.input)?;
        let mut document = self.building.document(std::slice::from_ref(&media))?;
        let source = add_source(&mut document, &self.input, None, None)?;
        let mut clip = self.building.clip(&mut document, &source)?;
        self.speed.iter().for_each(|speed| clip.set("speed", shorthand::animated(speed, None)));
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
        document.set(&["clips"], Node::new_list([clip.with("effects", Node::new_list(effects))]))?;
        if self.expand {
            document.set(&["output", "expand"], shorthand::value("true"))?;
        }
        self.building.finish(document, |_| None)
    }
}
