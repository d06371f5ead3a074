//! `warpline transfer`.

use super::faces::{Backdrop, FaceChoice, write_with_points};
use crate::compose::faces::no_face;
use crate::media::Media;
use crate::media::output::{Encoding, Target};
use crate::render::average::Portrait;
use crate::render::transfer::Transfer;
use crate::{Error, Result};
use std::path::PathBuf;

/// Further than this no face is left.
const MOST_AMOUNT: f64 = 10.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// The face to change
    face: PathBuf,
    /// The face that the difference is taken from, such as an average of young people
    #[arg(long, value_name = "A")]
    from: PathBuf,
    /// The face that it leads to, such as an average of old people
    #[arg(long, value_name = "B")]
    to: PathBuf,
    /// How much of the difference in shape is added; below 0 it is taken away
    #[arg(long, value_name = "S", default_value = "1", allow_hyphen_values = true, value_parser = parse_amount)]
    shape: f64,
    /// The same for the difference in colour
    #[arg(long, alias = "colour", value_name = "C", default_value = "1", allow_hyphen_values = true, value_parser = parse_amount)]
    color: f64,
    /// The changed picture. Its points are written beside it
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Landmark files for FACE, A and B, or one for all [default: those beside them, or the faces that are found]
    #[arg(long, num_args = 1.., value_name = "FILE")]
    points: Vec<PathBuf>,
    #[command(flatten)]
    faces: FaceChoice,
    #[command(flatten)]
    backdrop: Backdrop,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

fn parse_amount(text: &str) -> Result<f64> {
    let amount = text.strip_suffix('%').map_or(text.parse(), |number| number.parse().map(|number: f64| number / 100.0));
    let wanted =
        || Error::new(format!("give a number from -{MOST_AMOUNT} to {MOST_AMOUNT}, where 1 or 100% is all of it"));
    amount.ok().filter(|amount| amount.abs() <= MOST_AMOUNT).ok_or_else(wanted)
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let target = Target::new(&self.output, Encoding::default())?;
        let media = [&self.face, &self.from, &self.to].into_iter().map(|path| Media::probe_picture(path));
        let media = media.collect::<Result<Vec<_>>>()?;
        let faces = self.faces.find(&media, &self.points, self.quiet)?;
        let portrait = |index: usize| {
            let missing = || Error::new(no_face(&media[index])).help("name landmark files with --points");
            let points = faces.points[index].clone().ok_or_else(missing)?;
            Ok::<_, Error>(Portrait::new(media[index].clone(), points))
        };
        let (face, ends) = (portrait(0)?, [portrait(1)?, portrait(2)?]);
        let transfer = Transfer { face, ends, shape: self.shape, colour: self.color };
        let depth = target.depth_for(&media);
        let result = Media::stand_in(&self.output, media[0].size);
        write_with_points((&faces, &media), &result, &transfer.points(), (&target, &self.backdrop), || {
            transfer.draw(depth)
        })
    }
}
